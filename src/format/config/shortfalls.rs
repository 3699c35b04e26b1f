//! What a network has, and a make of router cannot be told or does otherwise.

use super::interior::Instance;
use super::{Deployment, Target};
use crate::model::{
    Action, AnnouncementKind, Area, AreaKind, Cost, Family, Filter, Learned, Match, Policy, Private, Process, Range,
    Selection, Zone,
};
use crate::text::join;

/// The makes that fall short, whether the network has the thing, and what it is.
type Row = (&'static [Target], bool, &'static str);

const FRR: &[Target] = &[Target::Frr];
const IOS: &[Target] = &[Target::Ios];
const JUNOS: &[Target] = &[Target::Junos];
const BUT_FRR: &[Target] = &[Target::Ios, Target::Junos];
const BUT_IOS: &[Target] = &[Target::Frr, Target::Junos];
const BUT_JUNOS: &[Target] = &[Target::Frr, Target::Ios];
const ALL: &[Target] = &[Target::Frr, Target::Ios, Target::Junos];

fn stops_all(filter: &Filter) -> bool {
    filter.into == Zone::Level2 && filter.prefix.prefix_len() == 0 && !filter.exact
}

fn of_ports(deployment: &Deployment<'_>, instances: &[Instance]) -> Vec<Row> {
    let on_ports = instances.iter().flat_map(|each| {
        deployment.ports[each.router].iter().map(move |port| (each, port, deployment.parts(each, port)))
    });
    let on_ports: Vec<_> = on_ports.filter(|each| !each.2.is_empty()).collect();
    let any = |holds: &dyn Fn(&Instance, &super::Port, &[super::interior::Part]) -> bool| {
        on_ports.iter().any(|(instance, port, parts)| holds(instance, port, parts))
    };
    let is_ospf = |instance: &Instance| instance.process.ospf().is_some();
    let has_subnet = |instance: &Instance, port: &super::Port| {
        port.of_family(instance.family).iter().any(|own| own.prefix_len() < own.max_prefix_len())
    };
    let is_plain = deployment.network.has_plain_igp();
    let differs = |a: &Instance, port: &super::Port, parts: &[super::interior::Part]| {
        let other = Instance { family: Family::Ipv4, ..a.clone() };
        a.family == Family::Ipv6 && !port.addresses.is_empty() && deployment.parts(&other, port) != parts
    };
    vec![
        (
            IOS,
            any(&|own, _, parts| is_ospf(own) && parts[0].metric == 0),
            "loopbacks that cost nothing in OSPF, which cost 1",
        ),
        (
            BUT_IOS,
            any(&|own, port, parts| is_ospf(own) && !port.is_loopback && parts[0].metric == 0),
            "subnets that cost nothing in OSPF, which cost 1",
        ),
        (BUT_IOS, any(&|_, _, parts| parts[0].is_hidden), "hidden subnets"),
        (BUT_IOS, any(&|own, port, parts| parts[0].as_host && has_subnet(own, port)), "addresses announced as hosts"),
        (
            FRR,
            any(&|own, port, parts| {
                !is_plain && !is_ospf(own) && own.process.zone.is_none() && !port.is_made_up && parts.len() == 1
            }),
            "keeping a subnet to one of its router's two levels",
        ),
        (
            BUT_FRR,
            any(&|_, _, parts| parts.iter().any(|part| part.is_passive != parts[0].is_passive)),
            "interfaces that are passive in one level only",
        ),
        (ALL, any(&|own, _, parts| is_ospf(own) && parts.len() > 1), "interfaces in several areas"),
        (
            BUT_IOS,
            any(&|own, port, parts| !is_ospf(own) && differs(own, port, parts)),
            "IS-IS that differs between IPv4 and IPv6",
        ),
    ]
}

fn of_processes(deployment: &Deployment<'_>, instances: &[Instance]) -> Vec<Row> {
    let network = deployment.network;
    let processes = || instances.iter().map(|each| &each.process);
    let (isis, ospf) =
        (|| processes().filter(|each| each.isis().is_some()), || processes().filter(|each| each.ospf().is_some()));
    let passes_up = |process: &Process| process.zone.is_none() && !process.filters.iter().any(stops_all);
    let is_kept_out = |process: &Process, range: &Range| {
        let has_no_summaries = |area: &Area| area.no_summary && Zone::Area(area.id) != range.from;
        network.areas.iter().any(has_no_summaries)
            || process.filters.iter().any(|filter| filter.into != range.from && filter.prefix.contains(&range.prefix))
    };
    let is_second = |(at, each): (usize, &Instance)| {
        instances[..at]
            .iter()
            .rev()
            .take_while(|other| other.router == each.router)
            .any(|other| other.family == each.family && other.process.kind() == each.process.kind())
    };
    let is_recorded = |each: &crate::model::Announcement| {
        matches!(each.kind, AnnouncementKind::Summary | AnnouncementKind::Boundary) || each.forward.is_some()
    };
    let rules = || processes().flat_map(|each| &each.redistribute);
    let defaults = |process: &Process| {
        process.redistribute.iter().any(|rule| rule.from >= Selection::Default)
            || process.announcements.iter().any(|each| each.prefix.prefix_len() == 0)
    };
    vec![
        (
            FRR,
            ospf().any(|each| each.ranges.iter().any(|range| is_kept_out(each, range))),
            "keeping a range out of an area by a filter or by no-summary",
        ),
        (JUNOS, ospf().any(|each| !each.filters.is_empty()), "filters between areas"),
        (
            FRR,
            network.areas.iter().any(|area| area.kind == AreaKind::Nssa && area.default_route_cost().is_none()),
            "an NSSA without a default route",
        ),
        (
            BUT_IOS,
            ospf().flat_map(|each| &each.redistribute).any(|rule| rule.zone.is_some()),
            "redistribution into one area",
        ),
        (
            JUNOS,
            rules().any(|rule| rule.from == Selection::DefaultAlways),
            "a default route that is announced without one in the table",
        ),
        (
            JUNOS,
            isis()
                .flat_map(|each| each.redistribute.iter().map(move |rule| (each, rule)))
                .any(|(own, rule)| own.zone.is_none() && rule.zone == Some(Zone::Level1)),
            "redistribution into one level",
        ),
        (IOS, isis().any(defaults), "the level, the metric and the condition of IS-IS's default route"),
        (FRR, !network.has_plain_igp() && isis().any(passes_up), "passing routes from level 1 into level 2"),
        (BUT_FRR, isis().any(|each| each.zone.is_none() && !each.filters.is_empty()), "filters between levels"),
        (FRR, isis().any(|each| !each.filters.iter().all(stops_all)), "filters between levels"),
        (
            BUT_IOS,
            isis().any(|each| !each.ranges.is_empty() || each.isis().is_some_and(|isis| !isis.leak.is_empty())),
            "IS-IS's ranges and leaking",
        ),
        (IOS, isis().flat_map(|each| &each.ranges).any(|range| range.hidden), "hidden ranges of IS-IS"),
        (
            FRR,
            isis().any(|each| each.distance.is_some() || each.isis().is_some_and(|isis| isis.attached == Some(true))),
            "IS-IS's distance and forced attached bit",
        ),
        (
            BUT_FRR,
            isis().any(|each| each.isis().is_some_and(|isis| isis.attached.is_some())),
            "an attached bit that is forced on or off",
        ),
        (BUT_JUNOS, isis().any(|each| each.external_distance.is_some()), "the distance of IS-IS's external routes"),
        (
            JUNOS,
            processes().any(|each| each.max_paths.is_some_and(|most| most.get() != 16)),
            "limits on the IGP's equal paths",
        ),
        (FRR, isis().any(|each| each.max_paths.is_some_and(|most| most.get() != 64)), "limits on IS-IS's equal paths"),
        (BUT_IOS, instances.iter().enumerate().any(is_second), "a router's second process of one protocol"),
        (
            ALL,
            processes().flat_map(|each| &each.announcements).any(is_recorded),
            "recorded summaries and forwarding addresses",
        ),
    ]
}

fn of_routers(deployment: &Deployment<'_>) -> Vec<Row> {
    let (network, routers) = (deployment.network, || deployment.network.routers.iter());
    let ends = || deployment.neighbours.iter().flatten();
    let into_igps = routers()
        .flat_map(|router| &router.processes)
        .flat_map(|process| &process.redistribute)
        .filter_map(|rule| rule.policy.as_ref());
    let mut tells_kinds_apart = false;
    for rule in Policy::closure(into_igps.chain(routers().filter_map(|router| router.bgp.origination.as_ref())))
        .iter()
        .flat_map(|policy| &policy.rules)
    {
        tells_kinds_apart |= matches!(rule.condition, Match::Learned(Learned::Ibgp | Learned::OspfExternal));
    }
    let actions = || deployment.filters.rules().flat_map(|rule| &rule.actions);
    let has_ipv6 = || {
        routers().flat_map(|router| &router.interfaces).flat_map(|each| &each.addresses).any(|own| own.addr().is_ipv6())
            || routers().flat_map(|router| &router.static_routes).any(|route| route.prefix.addr().is_ipv6())
    };
    let is_mixed = |all: &Vec<super::Neighbour>| {
        let mut external =
            all.iter().filter(|each| each.external && !each.confederate).map(super::Neighbour::next_hop_self);
        external.next().is_some_and(|first| external.any(|other| other != first))
    };
    let changes_reflected = |all: &Vec<super::Neighbour>| {
        let policies =
            Policy::closure(all.iter().filter(|each| !each.external).filter_map(|each| each.settings.export.as_ref()));
        let mut actions = policies.iter().flat_map(|policy| &policy.rules).flat_map(|rule| &rule.actions);
        all.iter().any(|each| each.client)
            && actions.any(|action| !action.ends_policy() && !matches!(action, Action::Call(_) | Action::NextHop(_)))
    };
    vec![
        (IOS, deployment.neighbours.iter().any(changes_reflected), "changes to reflected routes"),
        (
            JUNOS,
            routers().any(|router| router.bgp.confederation.is_some()),
            "next-hop-self for routes from another member of a confederation",
        ),
        (FRR, !deployment.has_ipv6 && has_ipv6(), "IPv6"),
        (
            BUT_JUNOS,
            routers().flat_map(|router| &router.static_routes).any(|route| route.metric != Cost::ZERO),
            "the metrics of static routes",
        ),
        (FRR, tells_kinds_apart, "redistributing only some kinds of OSPF's or BGP's routes"),
        (FRR, routers().any(|router| router.bgp.only_active), "holding back BGP routes that the table does not use"),
        (
            BUT_JUNOS,
            routers().flat_map(|router| &router.bgp.aggregates).any(|each| each.from_table),
            "aggregates of routes that are not BGP's",
        ),
        (
            JUNOS,
            routers().flat_map(|router| &router.bgp.aggregates).any(|each| !each.from_table),
            "aggregates of BGP's routes alone",
        ),
        (
            JUNOS,
            ends().any(|each| each.settings.peering.default_route != [false; 2]),
            "default routes that a session sends of itself",
        ),
        (
            BUT_JUNOS,
            actions().any(|action| matches!(action, Action::Lead(_) | Action::RemovePrivate(Private::Leading))),
            "Junos's ways to prepend and to remove private ASes",
        ),
        (
            JUNOS,
            actions().any(|action| matches!(action, Action::PrependPath(_) | Action::RemovePrivate(Private::Only))),
            "Cisco's ways to prepend and to remove private ASes",
        ),
        (
            ALL,
            network.is_complete && deployment.neighbours.iter().any(is_mixed),
            "next-hop-self for only some eBGP sessions",
        ),
    ]
}

pub fn note(deployment: &Deployment<'_>) -> Option<String> {
    let instances: Vec<Instance> =
        deployment.network.routers().flat_map(|router| deployment.instances(router)).collect();
    let (target, make) = match deployment.target {
        Target::Frr | Target::Containerlab => (Target::Frr, "FRR"),
        Target::Ios => (Target::Ios, "IOS"),
        Target::Junos => (Target::Junos, "Junos"),
    };
    let rows =
        [of_ports(deployment, &instances), of_processes(deployment, &instances), of_routers(deployment)].concat();
    let lacking = join(rows.iter().filter(|row| row.1 && row.0.contains(&target)).map(|row| row.2), "; ");
    (!lacking.is_empty()).then(|| format!("{make} is set up without these, so routes may differ: {lacking}"))
}
