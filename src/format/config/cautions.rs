//! Where real routers have a setting, but do something else with it than the simulator does.

use super::{Deployment, Target, limits};
use crate::model::{Action, Community, MissingMed, Mode, Multipath, RouterId};
use crate::text::{join, some_of};

/// Communities that FRR acts on by itself: `internet`, `graceful-shutdown`, `llgr-stale` and `blackhole`.
const ACTED_ON: [u32; 4] = [0, 0xFFFF_0000, 0xFFFF_0006, 0xFFFF_029A];

pub fn cautions(deployment: &Deployment<'_>, target: Target) -> Vec<String> {
    let network = deployment.network;
    let at = |applies: &dyn Fn(Multipath) -> bool, what: &str| {
        let routers: Vec<RouterId> =
            network.routers().filter(|&router| applies(network.routers[router].multipath)).collect();
        (!routers.is_empty())
            .then(|| format!("{what}, so routes may differ: at {}", some_of(network.names(&routers), 5)))
    };
    let sends_over = |most: u8| move |own: Multipath| own.mode == Mode::AddPath && own.max_paths > most;
    let uses_over =
        |most: u8| move |own: Multipath| matches!(own.mode, Mode::Ecmp | Mode::AddPath) && own.max_paths > most;
    let found = match target {
        Target::Frr | Target::Containerlab => vec![
            at(&sends_over(1), "with ADD-PATH, FRR sends all paths and not only the best max-paths"),
            at(&uses_over(limits::FRR_EQUAL_PATHS), "FRR uses at most 64 equal paths"),
            missing_med(deployment),
            special_communities(deployment),
            parallel_peerings(deployment),
            (target == Target::Containerlab
                && deployment.ports.iter().flatten().any(|port| port.arcs.len() != 1 && !port.is_loopback))
            .then(|| "the topology has no LANs, or interfaces without a link: add those yourself".to_owned()),
        ],
        Target::Ios => vec![
            at(&sends_over(limits::IOS_BEST_PATHS), "with ADD-PATH and max-paths over 3, IOS sends all paths"),
            at(&uses_over(limits::IOS_EQUAL_PATHS), "IOS uses at most 32 equal paths"),
        ],
        Target::Junos => vec![
            at(&sends_over(limits::JUNOS_SENT_PATHS), "with ADD-PATH, Junos sends at most 64 paths"),
            at(&uses_over(1), "Junos limits equal paths by its chassis and not by max-paths"),
        ],
    };
    found.into_iter().chain([super::shortfalls::note(deployment)]).flatten().collect()
}

fn missing_med(deployment: &Deployment<'_>) -> Option<String> {
    let applies =
        deployment.options.missing_med() == MissingMed::Worst && deployment.network.reflectors().contains(&true);
    applies.then(|| {
        "FRR's reflectors turn a missing MED into 0: these routers send the largest MED instead of none, but others may not"
            .to_owned()
    })
}

fn special_communities(deployment: &Deployment<'_>) -> Option<String> {
    let scenario = deployment.scenario;
    let mut used: Vec<Community> = Vec::new();
    for rule in deployment.filters.rules() {
        used.extend(rule.condition.communities());
        used.extend(rule.actions.iter().filter_map(Action::community));
    }
    let announced = scenario.stages.iter().flat_map(|stage| &stage.updates).filter_map(|update| update.attributes);
    used.extend(announced.flat_map(|id| scenario.attributes.get(id).communities));
    let special = join(ACTED_ON.map(Community::Standard).iter().filter(|community| used.contains(community)), ", ");
    (!special.is_empty()).then(|| format!("FRR gives a meaning of its own to the community {special}"))
}

fn parallel_peerings(deployment: &Deployment<'_>) -> Option<String> {
    let network = deployment.network;
    let links = |a: RouterId, b: RouterId| deployment.arcs(a).filter(|&arc| network.head(arc) == b).count();
    let pairs = network
        .sessions
        .iter()
        .filter(|session| !session.is_internal() && session.has_own_addresses() && links(session.a, session.b) > 1);
    let names = some_of(pairs.map(|session| join(network.names(&session.routers()), " - ")), 5);
    (!names.is_empty()).then(|| format!("of parallel links, eBGP runs on the first only and fails with it: {names}"))
}
