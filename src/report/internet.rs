//! AS graphs and their path inflation.

use serde_json::{Value, json};

use super::{Bars, Block, Cell, Plot, Report, Table, row};
use crate::graph::measures::mean_index;
use crate::interdomain::{Change, Check, Comparison, Inflation, Profile};
use crate::model::{AsGraph, AsIndex, Relation};
use crate::text::{count, grouped, join, some_of};

fn share(part: u64, whole: u64) -> String {
    format!("{:.2}%", 100.0 * part as f64 / whole.max(1) as f64)
}

fn names<'a>(graph: &'a AsGraph, indices: &'a [AsIndex]) -> impl Iterator<Item = String> {
    indices.iter().map(|&index| format!("AS{}", graph.asn(index)))
}

fn connectivity(check: &Check) -> String {
    let examples = join(check.missing_peerings.iter().take(3).map(|[a, b]| format!("AS{a} - AS{b}")), ", ");
    let peerings = count(check.missing_count, "peering");
    match (check.missing_count, check.top_cycles) {
        (0, 0) => "all tier-1s are peers".to_owned(),
        (0, _) => "every pair has a route, some by way of a provider cycle".to_owned(),
        (_, 0) => format!("not commercially connected: {peerings} between tier-1s would mend it, such as {examples}"),
        (_, cycles) => format!(
            "not commercially connected: no tier-1 stands above {}. Counting those as tier-1s, it lacks {peerings}, \
             such as {examples}",
            count(cycles, "provider cycle")
        ),
    }
}

pub fn graph(graph: &AsGraph) -> Report {
    let (check, mut report) = (Check::of(graph), Report::default());
    report.fact(
        "ASes",
        format!(
            "{}: {} tier-1 (no provider), {} transit, {} stubs",
            grouped(graph.len()),
            grouped(check.tier_one),
            grouped(check.transit),
            grouped(check.stubs)
        ),
    );
    report.fact(
        "links",
        format!("{} provider to customer, {} peer to peer", grouped(check.transit_links), grouped(check.peerings)),
    );
    let cycle = check.provider_cycle.as_ref().map(|cycle| {
        format!(
            "each is a customer of the next: {}",
            some_of(cycle.iter().chain(&cycle[..1]).map(|asn| format!("AS{asn}")), 20)
        )
    });
    report.fact("provider cycle", cycle.as_deref().unwrap_or("none"));
    report.fact("connectivity", connectivity(&check));
    report.set(json!({
        "ases": graph.len(), "p2c_links": check.transit_links, "p2p_links": check.peerings, "tier1": check.tier_one, "transit": check.transit, "stubs": check.stubs,
        "provider_cycle": check.provider_cycle, "missing_peering_count": check.missing_count, "missing_peerings": check.missing_peerings,
    }));
    report
}

fn shares(inflation: &Inflation) -> Table {
    let row = |name: &str, pairs: u64, lengths: &[u64]| {
        let (mean, longest) = if lengths.is_empty() {
            Default::default()
        } else {
            (Cell::fixed(mean_index(lengths), 2), (lengths.len() - 1).to_string())
        };
        let part = Cell::percent_as(share(pairs, inflation.pairs), pairs as f64 / inflation.pairs.max(1) as f64);
        row![name, grouped(pairs), part, mean, longest]
    };
    let by_kind = Relation::ALL
        .iter()
        .map(|&kind| row(&format!("{kind} route"), inflation.routes(kind), &inflation.lengths[kind as usize]));
    let rest = [
        row("no route", inflation.without_route(), &[]),
        row("any policy route", inflation.pairs - inflation.without_route(), &inflation.commercial()),
        row("shortest path", inflation.pairs - inflation.disconnected(), &inflation.shortest),
        row(
            "inflated, by extra hops",
            inflation.extra.iter().skip(1).sum(),
            &if inflation.extra.len() > 1 { [&[0], &inflation.extra[1..]].concat() } else { Vec::new() },
        ),
    ];
    Table::new(&["ordered pairs", "count", "share", "mean hops", "most"], by_kind.chain(rest))
}

/// Every histogram, a row for each number of hops.
pub fn histograms(inflation: &Inflation) -> Table {
    let [customer, peer, provider] = &inflation.lengths;
    let columns = [customer, peer, provider, &inflation.commercial(), &inflation.shortest, &inflation.extra];
    let row = |hops: usize| {
        [hops as u64]
            .into_iter()
            .chain(columns.iter().map(|counts| counts.get(hops).copied().unwrap_or(0)))
            .map(|pairs| grouped(pairs).into())
            .collect()
    };
    Table::new(
        &["hops", "customer", "peer", "provider", "commercial", "shortest", "inflation"],
        (0..columns.iter().map(|counts| counts.len()).max().unwrap_or(0)).map(row),
    )
}

pub fn worst_pairs(graph: &AsGraph, inflation: &Inflation) -> Table {
    Table::new(
        &["from", "to", "extra hops"],
        inflation.worst.iter().map(|pair| {
            row![format!("AS{}", graph.asn(pair.from)), format!("AS{}", graph.asn(pair.to)), pair.extra_hops.0]
        }),
    )
}

pub fn summary(graph: &AsGraph, inflation: &Inflation) -> Report {
    let mut report = self::graph(graph);
    report.table("", shares(inflation));
    let [customer, peer, provider] = &inflation.lengths;
    let worst = inflation
        .worst
        .iter()
        .map(|pair| json!({ "from": graph.asn(pair.from), "to": graph.asn(pair.to), "inflation": pair.extra_hops.0 }));
    report.set(json!({
        "destinations": graph.len(), "self_pairs_included": inflation.shortest.first().is_some_and(|&own| own > 0), "ordered_pairs": inflation.pairs,
        "customer": inflation.routes(Relation::Customer), "peer": inflation.routes(Relation::Peer), "provider": inflation.routes(Relation::Provider),
        "no_route": inflation.without_route(), "disconnected": inflation.disconnected(), "commercially_connected": inflation.without_route() == 0,
        "customer_length_hist": customer, "peer_length_hist": peer, "provider_length_hist": provider, "commercial_length_hist": inflation.commercial(),
        "inflation_hist": inflation.extra, "shortest_length_hist": inflation.shortest, "most_inflated": worst.collect::<Value>(),
    }));
    report
}

/// The report's curves: the share of pairs whose path has at least so many hops.
fn at_least(curves: &[(&str, &[u64])]) -> Plot {
    let curve = |&(name, counts): &(&str, &[u64])| {
        let (total, mut left) = (counts.iter().sum::<u64>().max(1) as f64, counts.iter().sum::<u64>());
        let point = |(hops, pairs): (usize, &u64)| {
            left -= pairs;
            (hops as f64 + 1.0, 100.0 * left as f64 / total)
        };
        (name.to_owned(), counts.iter().enumerate().map(point).collect())
    };
    Plot {
        x_label: "at least so many hops".to_owned(),
        y_label: "share of the pairs that have such a path".to_owned(),
        y_suffix: "%",
        curves: curves.iter().filter(|curve| !curve.1.is_empty()).map(curve).collect(),
    }
}

pub fn charts(inflation: &Inflation) -> Report {
    let (commercial, mut report) = (inflation.commercial(), Report::default());
    let by_kind: Vec<(&str, &[u64])> =
        Relation::ALL.iter().map(|&kind| (kind.word(), &inflation.lengths[kind as usize][..])).collect();
    report.heading("Pairs whose path has at least so many hops");
    report.blocks.push(Block::Plot(at_least(&[("by policy", &commercial), ("shortest", &inflation.shortest)])));
    report.bars("Inflation: extra hops that policy costs", Bars::histogram(&inflation.extra, 12));
    report.heading("The same curve for each type of route");
    report.blocks.push(Block::Plot(at_least(&by_kind)));
    report.bars("Hops by policy", Bars::histogram(&commercial, 12));
    report.bars("Hops of the shortest path", Bars::histogram(&inflation.shortest, 12));
    report
}

pub fn profile(graph: &AsGraph, index: AsIndex) -> Report {
    let (profile, mut report) = (Profile::of(graph, index), Report::default());
    let listed = |indices: &[AsIndex]| {
        if indices.is_empty() {
            "none".to_owned()
        } else {
            format!("{}: {}", grouped(indices.len()), some_of(names(graph, indices), 12))
        }
    };
    let others = graph.len() as u64 - 1;
    report.heading(format!("AS{}", graph.asn(index)));
    Relation::ALL
        .iter()
        .rev()
        .for_each(|&relation| report.fact(&format!("{relation}s"), listed(graph.neighbours(index, relation))));
    report.fact("customer cone", listed(&profile.cone));
    let kinds =
        Relation::ALL.iter().zip(profile.routes_out).map(|(kind, routes)| format!("{} {kind}", share(routes, others)));
    report.fact(
        "its own routes",
        format!("{}, {} none", join(kinds, ", "), share(others - profile.routes_out.iter().sum::<u64>(), others)),
    );
    report.table("The other ASes' routes to it", shares(&profile.routes_in));
    let numbers = |indices: &[AsIndex]| indices.iter().map(|&index| graph.asn(index)).collect::<Vec<_>>();
    let [customer, peer, provider] = profile.routes_out;
    report.set(json!({ "as": {
        "asn": graph.asn(index), "providers": numbers(graph.providers.of(index)), "peers": numbers(graph.peers.of(index)), "customers": numbers(graph.customers.of(index)), "cone": numbers(&profile.cone),
        "routes_out": { "customer": customer, "peer": peer, "provider": provider }, "inflation_hist_in": profile.routes_in.extra,
    } }));
    report
}

pub fn pair(graph: &AsGraph, from: AsIndex, to: AsIndex) -> Report {
    let (paths, mut report) = (Comparison::of(graph, from, to), Report::default());
    let length = |path: &Option<Vec<_>>| path.as_ref().map_or("none".to_owned(), |path| count(path.len(), "hop"));
    let cell = |path: &Option<Vec<(AsIndex, Relation)>>, at: usize| {
        let hop = path.as_ref().and_then(|path| path.get(at));
        hop.map_or(String::new(), |&(index, relation)| {
            let step = match relation {
                Relation::Customer => "down to customer",
                Relation::Peer => "across to peer",
                Relation::Provider => "up to provider",
            };
            format!("{step} AS{}", graph.asn(index))
        })
    };
    let longest = [&paths.policy, &paths.shortest].into_iter().flatten().map(Vec::len).max().unwrap_or(0);
    let mark = |at: usize| match paths.obstacle.as_ref().filter(|obstacle| obstacle.hop == at) {
        Some(obstacle) if obstacle.is_valley => "<- not allowed",
        Some(_) => "<- less preferred",
        None => "",
    };
    let rows = (0..longest).map(|at| row![at + 1, cell(&paths.policy, at), cell(&paths.shortest, at), mark(at)]);
    report.heading(format!("From AS{} to AS{}", graph.asn(from), graph.asn(to)));
    report.text(format!("By policy: {}. Shortest: {}.", length(&paths.policy), length(&paths.shortest)));
    report.table("", Table::new(&["hop", "by policy", "shortest", ""], rows));
    paths.obstacle.iter().for_each(|obstacle| report.text(format!("{}.", obstacle.reason)));
    let hops = |path: &Option<Vec<(AsIndex, Relation)>>| {
        path.as_ref().map(|path| {
            path.iter()
                .map(|&(index, relation)| json!({ "asn": graph.asn(index), "relation": relation.word() }))
                .collect::<Value>()
        })
    };
    let obstacle = paths
        .obstacle
        .as_ref()
        .map(|obstacle| json!({ "hop": obstacle.hop + 1, "reason": obstacle.reason, "valley": obstacle.is_valley }));
    report.set(json!({ "pair": { "from": graph.asn(paths.from), "to": graph.asn(to), "policy": hops(&paths.policy), "shortest": hops(&paths.shortest), "forbidden": obstacle } }));
    report
}

pub fn difference(changes: &[Change], before: &Inflation, after: &Inflation) -> Report {
    let counts = |inflation: &Inflation| {
        let [customer, peer, provider] =
            [Relation::Customer, Relation::Peer, Relation::Provider].map(|kind| inflation.routes(kind));
        let extra_hops = (0..).zip(&inflation.extra).map(|(hops, pairs)| hops * pairs).sum();
        [
            inflation.pairs,
            customer,
            peer,
            provider,
            inflation.without_route(),
            inflation.extra.iter().skip(1).sum(),
            extra_hops,
        ]
    };
    let names = [
        "ordered pairs",
        "customer routes",
        "peer routes",
        "provider routes",
        "no route",
        "inflated pairs",
        "extra hops",
    ];
    let rows = || names.into_iter().zip(counts(before).into_iter().zip(counts(after)));
    let mut report = Report::default();
    let row = |(name, (old, new)): (&str, (u64, u64))| {
        row![
            name,
            grouped(old),
            grouped(new),
            format!("{}{}", if new < old { "-" } else { "+" }, grouped(new.abs_diff(old)))
        ]
    };
    report.table(
        &format!("What if: {}", join(changes, ", ")),
        Table::new(&["", "before", "after", "change"], rows().map(row)),
    );
    report.set(json!({ "difference": rows().map(|(name, (old, new))| (name.replace(' ', "_"), json!(new.cast_signed() - old.cast_signed()))).collect::<Value>() }));
    report
}

#[cfg(test)]
mod tests {
    use crate::model::{AsGraph, AsLink};

    #[test]
    fn only_a_valley_is_called_not_allowed() {
        // 1 reaches 4 down a chain of customers, and has a peering with it. 5 is a customer of 2 and of 6.
        let links = [(1, 2, false), (2, 3, false), (3, 4, false), (1, 4, true), (2, 5, false), (6, 5, false)];
        let graph = AsGraph::new(&links.map(|(a, b, peering)| AsLink { a, b, peering }), &[]);
        let text = |from: u32, to: u32| format!("{:?}", super::pair(&graph, from - 1, to - 1).lines(100));
        assert!(text(1, 4).contains("<- less preferred") && !text(1, 4).contains("not allowed"));
        assert!(text(2, 6).contains("<- not allowed"));
    }
}
