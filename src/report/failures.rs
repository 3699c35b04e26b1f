//! Failures of a routing: their ranking, each link's worst case, one in full, and the plan that mends them.

use rustc_hash::FxHashMap;
use serde_json::{Value, json};

use super::{Cell, Report, Table, number, row};
use crate::model::{ArcId, Network, Rate};
use crate::te::{CapacityPlan, Damage, Deployed, Fate, Impact, Ranking, is_overload, peak, utilisation};
use crate::text::{count, grouped, join, percent};

/// An earlier ranking, by the failures' names, since the network may have been edited since.
#[derive(Debug)]
pub struct Before {
    /// As "under ecmp", or "before the change".
    pub name: String,
    pub worst: f64,
    by_name: FxHashMap<String, f64>,
}

/// Each failure's name. Those of parallel links are numbered.
fn names(network: &Network, impacts: &[Impact]) -> Vec<String> {
    let mut order: Vec<usize> = (0..impacts.len()).collect();
    order.sort_by_key(|&at| impacts[at].outage.failures());
    let (mut names, mut seen) = (vec![String::new(); impacts.len()], FxHashMap::<String, usize>::default());
    for at in order {
        let name = impacts[at].outage.name(network);
        let times = *seen.entry(name.clone()).and_modify(|times| *times += 1).or_insert(1);
        names[at] = if times > 1 { format!("{name} ({times})") } else { name };
    }
    names
}

impl Before {
    pub fn new(name: String, network: &Network, ranking: &Ranking) -> Self {
        let figures = ranking.impacts.iter().map(|impact| impact.max_utilisation);
        Self {
            name,
            worst: ranking.max_utilisation(),
            by_name: names(network, &ranking.impacts).into_iter().zip(figures).collect(),
        }
    }
}

fn matrix_name(deployed: &Deployed, matrix: Option<usize>) -> &str {
    matrix.map_or("", |at| &deployed.matrices()[at])
}

pub fn is_bad_news(ranking: &Ranking) -> bool {
    is_overload(ranking.max_utilisation())
}

pub fn headline(deployed: &Deployed, ranking: &Ranking, before: Option<&Before>) -> String {
    let cutting = ranking.impacts.iter().filter(|impact| impact.lost > 0.0).count();
    let was = before.map_or(String::new(), |before| format!(", from {} {}", percent(before.worst), before.name));
    let cuts = if cutting > 0 { format!("; traffic is cut off in {}", grouped(cutting)) } else { String::new() };
    let (worst, failures) = (percent(ranking.max_utilisation()), count(ranking.impacts.len(), "failure"));
    format!("at worst {worst} in {failures} under {}{was}{cuts}", deployed.name)
}

pub fn ranking_table(deployed: &Deployed, ranking: &Ranking, before: Option<&Before>, most: usize) -> Table {
    let (network, impacts) = (&deployed.network, ranking.impacts.iter().take(most));
    let row = |(impact, name): (&Impact, String)| {
        let was =
            before.and_then(|before| before.by_name.get(&name)).map_or(Cell::default(), |&used| Cell::percent(used));
        let on = impact.busiest.map_or(String::new(), |arc| network.arc_name(arc));
        row![
            name,
            was,
            Cell::percent(impact.max_utilisation),
            on,
            Cell::rate(impact.lost),
            matrix_name(deployed, impact.matrix)
        ]
    };
    let rows = impacts.clone().zip(names(network, &ranking.impacts)).map(row);
    Table::new(&["failure", "before", "busiest", "on", "cut off", "matrix"], rows)
        .without_empty(&["before", "matrix"])
        .alarming(impacts.map(|impact| is_overload(impact.max_utilisation)))
}

/// The arcs between routers, the one that gets busiest first.
pub fn by_worst_case(network: &Network, ranking: &Ranking) -> Vec<ArcId> {
    let mut arcs: Vec<ArcId> = network.arcs().filter(|arc| network.is_internal(arc.link())).collect();
    arcs.sort_by(|&a, &b| ranking.worst_utilisation(b).total_cmp(&ranking.worst_utilisation(a)));
    arcs
}

fn worst_failure(network: &Network, ranking: &Ranking, arc: ArcId) -> Option<String> {
    ranking.worst_cases[arc].impact.map(|at| ranking.impacts[at].outage.name(network))
}

pub fn worst_cases(deployed: &Deployed, ranking: &Ranking, arcs: &[ArcId]) -> Table {
    let network = &deployed.network;
    let row = |&arc: &ArcId| {
        row![
            network.arc_name(arc),
            Cell::percent(utilisation(ranking.intact[arc], ranking.capacities[arc])),
            Cell::percent(ranking.worst_utilisation(arc)),
            worst_failure(network, ranking, arc).unwrap_or("nothing".to_owned()),
            matrix_name(deployed, ranking.worst_cases[arc].matrix)
        ]
    };
    Table::new(&["link", "intact", "at worst", "when this fails", "matrix"], arcs.iter().map(row))
        .without_empty(&["matrix"])
        .alarming(arcs.iter().map(|&arc| is_overload(ranking.worst_utilisation(arc))))
}

fn ends(network: &Network, arc: ArcId) -> [&str; 2] {
    [network.tail(arc), network.head(arc)].map(|end| network.name_of(end))
}

/// Tables are cut to `most` rows.
pub fn ranking(deployed: &Deployed, ranking: &Ranking, before: Option<&Before>, most: usize) -> Report {
    let (network, mut report) = (&deployed.network, Report { warnings: deployed.notes.clone(), ..Report::default() });
    let (title, arcs) = (format!("Failures under {}, the worst first", deployed.name), by_worst_case(network, ranking));
    report.start_of_table(&title, ranking_table(deployed, ranking, before, most), ranking.impacts.len());
    report.start_of_table(
        "Each link's worst case",
        worst_cases(deployed, ranking, &arcs[..arcs.len().min(most)]),
        arcs.len(),
    );
    report.text(headline(deployed, ranking, before));
    let matrix = |matrix: Option<usize>| matrix.map(|_| matrix_name(deployed, matrix));
    let impact = |(impact, name): (&Impact, String)| {
        json!({
            "failure": impact.outage.name(network), "max_utilization": impact.max_utilisation, "lost": number(impact.lost),
            "busiest": impact.busiest.map(|arc| ends(network, arc)), "matrix": matrix(impact.matrix),
            "before": before.and_then(|before| before.by_name.get(&name)),
        })
    };
    let worst_case = |&arc: &ArcId| {
        let [from, to] = ends(network, arc);
        json!({
            "from": from, "to": to, "load": number(ranking.worst_cases[arc].load), "utilization": ranking.worst_utilisation(arc),
            "failure": worst_failure(network, ranking, arc), "matrix": matrix(ranking.worst_cases[arc].matrix),
        })
    };
    report.set(json!({
        "ranked": deployed.name,
        "failures": ranking.impacts.iter().zip(names(network, &ranking.impacts)).map(impact).collect::<Value>(),
        "worst_cases": arcs.iter().map(worst_case).collect::<Value>(),
    }));
    report
}

fn total(damage: &Damage, is_counted: impl Fn(Fate) -> bool) -> (usize, f64) {
    let counted = damage.casualties.iter().filter(|casualty| is_counted(casualty.fate));
    counted.fold((0, 0.0), |(number, rate), casualty| (number + 1, rate + casualty.rate))
}

pub fn damage_headline(network: &Network, damage: &Damage) -> String {
    let totals = [
        ("moved", total(damage, |fate| !matches!(fate, Fate::Lost | Fate::EndDown))),
        ("lost", total(damage, |fate| fate == Fate::Lost)),
    ];
    let totals = totals.map(|(word, (number, rate))| {
        if number == 0 { format!("none {word}") } else { format!("{} {word} ({})", grouped(number), Rate(rate)) }
    });
    let [before, after] = damage.loads.each_ref().map(|loads| percent(peak(loads, &damage.capacities)));
    format!("{} down: busiest link {after}, from {before}; {}", damage.outage.name(network), join(totals, ", "))
}

pub fn casualties(damage: &Damage, most: usize) -> Table {
    let listed = damage.casualties.iter().take(most);
    Table::new(&["demand", "rate", "now"], listed.clone().map(|own| row![own.name, Cell::rate(own.rate), own.fate]))
        .alarming(listed.map(|casualty| casualty.fate == Fate::Lost))
}

pub fn damage(deployed: &Deployed, damage: &Damage, most: usize) -> Report {
    let (network, mut report) = (&deployed.network, Report { warnings: deployed.notes.clone(), ..Report::default() });
    let used = |side: usize, arc: ArcId| utilisation(damage.loads[side][arc], damage.capacities[arc]);
    let mut arcs: Vec<ArcId> = network
        .arcs()
        .filter(|arc| network.is_internal(arc.link()) && damage.state.works(network, arc.link()))
        .collect();
    arcs.sort_by(|&a, &b| used(1, b).total_cmp(&used(1, a)));
    let row = |&arc: &ArcId| row![network.arc_name(arc), Cell::percent(used(0, arc)), Cell::percent(used(1, arc))];
    let links = Table::new(&["link", "before", "after"], arcs.iter().take(most).map(row));
    report.heading(format!("Under {}, with {}", deployed.name, damage_headline(network, damage)));
    report.start_of_table(
        "Links after the failure",
        links.alarming(arcs.iter().map(|&arc| is_overload(used(1, arc)))),
        arcs.len(),
    );
    report.start_of_table("Lost or moved", casualties(damage, most), damage.casualties.len());
    let link = |&arc: &ArcId| {
        let [from, to] = ends(network, arc);
        json!({ "from": from, "to": to, "load": number(damage.loads[1][arc]), "utilization": used(1, arc), "before": used(0, arc) })
    };
    let affected = damage
        .casualties
        .iter()
        .map(|own| json!({ "demand": own.name, "bandwidth": number(own.rate), "fate": own.fate.word() }));
    report.set(json!({ "failure": {
        "name": damage.outage.name(network), "max_utilization": arcs.first().map_or(0.0, |&arc| used(1, arc)),
        "lost": number(total(damage, |fate| fate == Fate::Lost).1),
        "links": arcs.iter().map(link).collect::<Value>(), "demands": affected.collect::<Value>(),
    }}));
    report
}

pub fn plan_headline(plan: &CapacityPlan) -> String {
    let [before, after, target] =
        [plan.before.max_utilisation(), plan.after.max_utilisation(), plan.target.utilisation].map(percent);
    let upgrades = count(plan.upgrades.len(), "upgrade");
    let cutting = plan.after.impacts.iter().filter(|impact| impact.lost > 0.0).count();
    let cuts = if cutting > 0 {
        format!("; only new links can mend the {} with traffic cut off", count(cutting, "failure"))
    } else {
        String::new()
    };
    match (plan.holds(), plan.upgrades.is_empty(), plan.is_fewest) {
        (false, ..) => format!("found no plan that stays within {target}: {upgrades} leave the worst case at {after}"),
        (true, true, _) => format!("no upgrade is needed: the worst case is {before}, within {target}{cuts}"),
        (true, false, true) => {
            format!("{upgrades}, the fewest for {target}: the worst case goes from {before} to {after}{cuts}")
        }
        (true, false, false) => {
            format!("{upgrades} for {target}, none of them spare: the worst case goes from {before} to {after}{cuts}")
        }
    }
}

/// For each upgrade, the direction that needs it most. The busiest come first.
pub fn upgraded_arcs(network: &Network, plan: &CapacityPlan) -> Vec<ArcId> {
    let mut seen = rustc_hash::FxHashSet::default();
    let mut arcs = by_worst_case(network, &plan.before);
    arcs.retain(|arc| plan.upgrades.contains_key(&arc.link()) && seen.insert(arc.link()));
    arcs
}

pub fn upgrades(network: &Network, plan: &CapacityPlan) -> Table {
    let CapacityPlan { before, after, .. } = plan;
    let row = |arc: ArcId| {
        let busier = |ranking: &Ranking| {
            Cell::percent(ranking.worst_utilisation(arc).max(ranking.worst_utilisation(arc.reversed())))
        };
        let cause = worst_failure(network, before, arc).unwrap_or("nothing".to_owned());
        row![
            network.link_name(arc.link()),
            Cell::rate(before.capacities[arc]),
            Cell::rate(after.capacities[arc]),
            busier(before),
            busier(after),
            cause
        ]
    };
    Table::new(
        &["link", "has", "needs", "worst now", "then", "when this fails"],
        upgraded_arcs(network, plan).into_iter().map(row),
    )
}

pub fn plan(deployed: &Deployed, plan: &CapacityPlan) -> Report {
    let (network, mut report) = (&deployed.network, Report::default());
    report.heading(format!("Capacity plan under {}", deployed.name));
    report.table("", upgrades(network, plan));
    report.text(plan_headline(plan));
    let upgrade = |arc: ArcId| {
        let ([from, to], [old, new]) =
            (ends(network, arc), [&plan.before, &plan.after].map(|ranking| number(ranking.capacities[arc])));
        json!({ "from": from, "to": to, "capacity": old, "new_capacity": new, "before": plan.before.worst_utilisation(arc), "after": plan.after.worst_utilisation(arc) })
    };
    report.set(json!({ "plan": {
        "target": plan.target.utilisation, "holds": plan.holds(), "fewest": plan.is_fewest,
        "before": plan.before.max_utilisation(), "after": plan.after.max_utilisation(),
        "upgrades": upgraded_arcs(network, plan).into_iter().map(upgrade).collect::<Value>(),
    }}));
    report
}
