//! Writing the topology part of our TOML.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::policies::{put_policies, with_end};
use super::write_scenario::{put_events, put_options_and_feeds};
use super::{comments, ordinal};
use crate::format::formats::attributed;
use crate::format::plumbing::toml_tree::{FORMAT, Inline, is_toml, put_list, quoted, quoted_list};
use crate::format::plumbing::values::rate_text;
use crate::model::Extras;
use crate::model::{Cost, Demand, Direction, Document, Link, Lsp, Multipath, Network, Policy, Role, Router, Session};
use crate::text::join;

pub fn write(document: &Document) -> String {
    let network = &document.network;
    let placed = network.routers.iter().any(|router| router.position.is_some());
    let mut out = Inline::default()
        .raw("format", Some(FORMAT))
        .text("name", Some(&network.name))
        .text("description", Some(&network.description).filter(|text| !text.is_empty()))
        .raw("as", Some(network.asn))
        .text("coordinates", placed.then_some(network.projection))
        .lines();
    put_list(&mut out, "routers", network.routers.iter().map(router));
    put_list(&mut out, "links", network.links.iter().map(|item| link(network, item)));
    put_list(&mut out, "sessions", network.sessions.iter().map(|item| session(network, item)));
    let mut ordinals = FxHashMap::default();
    put_list(
        &mut out,
        "lsps",
        network
            .lsps
            .iter()
            .map(|item| lsp(network, item, |arc| *ordinals.entry(arc).or_insert_with(|| ordinal(network, arc).0))),
    );
    put_list(&mut out, "demands", document.demands.iter().map(|item| demand(network, item)));
    let ends = network.sessions.iter().flat_map(|session| &session.ends);
    let mut policies: Vec<&Arc<Policy>> =
        network.policies.iter().chain(ends.flat_map(|end| end.import.iter().chain(&end.export))).collect();
    if let Some(scenario) = &document.scenario {
        put_events(&mut out, network, scenario);
        put_options_and_feeds(&mut out, network, scenario);
        policies.extend(scenario.policies());
    }
    put_policies(&mut out, policies);
    match document.original.as_deref().filter(|text| is_toml(text)) {
        Some(original) => comments::carry_over(original, &out),
        None => out,
    }
}

/// The attributes from another format that mean nothing to us.
fn others(extras: &Extras, is_setting: fn(&str) -> bool) -> Inline {
    attributed::others(extras, is_setting).fold(Inline::default(), |table, (key, text)| table.text(&quoted(key), text))
}

fn router(router: &Router) -> Inline {
    let (own, usual) = (router.multipath, Multipath::default());
    let statics = router.static_routes.iter().map(|route| {
        Inline::default()
            .text("prefix", Some(route.prefix))
            .text("via", Some(route.via))
            .raw("metric", Some(route.metric.value()))
    });
    Inline::default()
        .text("name", Some(&router.name))
        .text("address", Some(router.address))
        .raw("as", router.asn)
        .text("role", Some(router.role).filter(|&role| role != Role::Core))
        .raw("at", router.position.map(|at| format!("[{}, {}]", at.x, at.y)))
        .raw("pin", router.pin.map(|pin| format!("[{}, {}]", pin.x, pin.y)))
        .text("pop", router.pop.as_ref())
        .text("cluster-id", router.cluster_id)
        .flag("ler", router.ler)
        .flag("down", router.down)
        .text("mode", Some(own.mode).filter(|&mode| mode != usual.mode))
        .raw("max-paths", Some(own.max_paths).filter(|&paths| paths != usual.max_paths))
        .raw("slack", Some(own.slack).filter(|&slack| slack != usual.slack))
        .raw("networks", (!router.networks.is_empty()).then(|| quoted_list(&router.networks)))
        .raw("static", (!router.static_routes.is_empty()).then(|| format!("[{}]", join(statics, ", "))))
        .table("other", others(&router.extras, attributed::is_router_setting))
}

/// Adds the settings in which `way` differs from `base`.
fn direction(table: Inline, way: &Direction, base: &Direction) -> Inline {
    let fields = |way: &Direction| {
        [
            ("metric", Some(way.metric.value().to_string())),
            ("capacity", way.capacity.map(|capacity| quoted(&rate_text(capacity)))),
            ("reserved", Some(quoted(&rate_text(way.reserved)))),
            ("weight", way.weight.map(|weight| weight.value().to_string())),
            ("affinity", Some(format!("{:#x}", way.affinity))),
            ("delay", way.delay.map(|delay| delay.to_string())),
        ]
    };
    let changed = fields(way).into_iter().zip(fields(base)).filter(|(own, base)| own != base);
    changed
        .fold(table, |table, ((key, value), _)| table.raw(key, Some(value.unwrap_or_else(|| quoted("none")))))
        .table("other", others(&way.extras, attributed::is_link_setting))
}

fn link(network: &Network, link: &Link) -> Inline {
    let [forward, back] = &link.directions;
    let ends =
        Inline::default().text("a", Some(network.name_of(link.ends[0]))).text("b", Some(network.name_of(link.ends[1])));
    direction(ends, forward, &Direction::new(Cost::UNREACHABLE))
        .table("back", direction(Inline::default(), back, forward))
        .flag("down", link.down)
        .raw("igp", link.igp)
}

fn session(network: &Network, session: &Session) -> Inline {
    Inline::default()
        .text("a", Some(network.name_of(session.a)))
        .text("b", Some(network.name_of(session.b)))
        .text("kind", Some(session.kind))
        .table("at-a", with_end(Inline::default(), &session.ends[0]))
        .table("at-b", with_end(Inline::default(), &session.ends[1]))
}

fn lsp(network: &Network, lsp: &Lsp, ordinal: impl FnMut(crate::model::ArcId) -> usize) -> Inline {
    let ordinals: Vec<usize> = lsp.path.iter().copied().map(ordinal).collect();
    Inline::default()
        .text("name", Some(&lsp.name))
        .text("bandwidth", Some(rate_text(lsp.bandwidth)))
        .raw("path", Some(quoted_list(network.names(&network.routers_on(&lsp.path)))))
        .raw("parallel", ordinals.iter().any(|&ordinal| ordinal > 1).then(|| format!("{ordinals:?}")))
}

fn demand(network: &Network, demand: &Demand) -> Inline {
    Inline::default()
        .text("from", Some(network.name_of(demand.from)))
        .text("to", Some(network.name_of(demand.to)))
        .text("rate", Some(rate_text(demand.rate)))
        .raw("weight", Some(demand.weight).filter(|weight| weight.total_cmp(&1.0).is_ne()))
        .text("min", (demand.least > 0.0).then(|| rate_text(demand.least)))
        .text("max", demand.most.map(rate_text))
}
