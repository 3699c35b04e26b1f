//! A routing as JSON.

use serde_json::{Value, json};

use crate::model::{ArcId, Demand, Lsp, Network, Priority, RouterId};
use crate::report::number;
use crate::te::{Flow, Routing, Share};

pub fn routed_json(network: &Network, all: &[Demand], routing: &Routing) -> Value {
    let name = |router| network.name_of(router);
    let routers = |path: &[ArcId]| network.routers_on(path).into_iter().map(name).collect::<Vec<_>>();
    let lsp = |label: Option<&String>, bandwidth: f64, [path, backup]: [&[ArcId]; 2], priority: Priority| {
        let path = routers(path);
        json!({
            "from": path.first(), "to": path.last(), "bandwidth": number(bandwidth), "path": path, "name": label,
            "backup": (!backup.is_empty()).then(|| routers(backup)), "setup": priority.setup, "hold": priority.hold,
        })
    };
    let proposed = |flow: &Flow| {
        lsp(all[flow.demand].name.as_ref(), flow.bandwidth, [&flow.path, &flow.backup], all[flow.demand].priority)
    };
    let saved = |saved: &Lsp| lsp(Some(&saved.name), saved.bandwidth, [&saved.path, &saved.backup], saved.priority);
    let rejected = |(at, reason): &(usize, String)| {
        let Demand { from, to, rate, name: label, .. } = &all[*at];
        json!({ "from": name(*from), "to": name(*to), "bandwidth": number(*rate), "reason": reason, "name": label })
    };
    let share = |(demand, share): (&Demand, &Share)| {
        let bottleneck = share.bottleneck.map(|arc| routers(&[arc]));
        json!({ "from": name(demand.from), "to": name(demand.to), "bandwidth": number(share.rate), "bottleneck": bottleneck, "name": demand.name })
    };
    let link = |arc: ArcId| {
        let metric = routing.metrics.as_ref().map_or(network.direction(arc).metric, |metrics| metrics[arc]);
        json!({
            "from": name(network.tail(arc)), "to": name(network.head(arc)), "load": number(routing.loads[arc]),
            "capacity": number(routing.capacities[arc]), "utilization": routing.utilisation(arc), "metric": number(metric.value()),
        })
    };
    let policy = |(demand, waypoints): (&Demand, &Vec<RouterId>)| {
        let names: Vec<&str> = network.names(waypoints).collect();
        json!({ "from": name(demand.from), "to": name(demand.to), "waypoints": names, "bandwidth": number(demand.rate), "name": demand.name })
    };
    let policies = all.iter().zip(routing.waypoints.iter().flatten()).filter(|(_, waypoints)| !waypoints.is_empty());
    let preempted = |(at, path): &(usize, Vec<ArcId>)| json!({ "name": network.lsps[*at].name, "path": routers(path) });
    json!({
        "lsps": routing.flows.iter().map(proposed).collect::<Value>(),
        "rejected": routing.rejected.iter().map(rejected).collect::<Value>(),
        "shares": all.iter().zip(&routing.shares).map(share).collect::<Value>(),
        "saved_lsps": network.lsps.iter().map(saved).collect::<Value>(),
        "links": network.arcs().filter(|arc| network.is_internal(arc.link())).map(link).collect::<Value>(),
        "lower_bound": routing.lower_bound,
        "policies": policies.map(policy).collect::<Value>(),
        "preempted": routing.preempted.iter().map(preempted).collect::<Value>(),
        "worst_failure": routing.worst_failure.map(|[before, after]| json!({ "before": before, "after": after })),
    })
}
