//! A network's settings as records. Patterns here have no `..`, so that the compiler finds a new field.

use std::fmt::Display;

use super::{List, Place};
use crate::control::Values;
use crate::model::{
    Aggregate, Announcement, Area, Cost, Filter, IgpSettings, Interface, Isis, Membership, Network, Ospf, Process,
    Range, Redistribution, Router, RouterId, Speaker, StaticRoute, Zone,
};
use crate::text::join;

#[derive(Clone)]
struct Record(Values);

impl Record {
    fn with(mut self, field: &str, value: impl Display) -> Self {
        let outcome = self.0.set(field, &value.to_string());
        debug_assert_eq!(outcome, Ok(()));
        self
    }

    fn maybe(self, field: &str, value: Option<impl Display>) -> Self {
        match value {
            Some(value) => self.with(field, value),
            None => self,
        }
    }

    fn metric(self, field: &str, metric: Option<Cost>) -> Self {
        self.maybe(field, metric.map(Cost::value))
    }

    fn zone(self, zone: Option<Zone>) -> Self {
        match zone.map(Zone::parts) {
            Some((field, number)) => self.with(field, number),
            None => self,
        }
    }

    /// The first process needs no name.
    fn process(self, field: &str, router: &Router, at: usize) -> Self {
        self.maybe(field, router.processes.get(at).filter(|_| at > 0).map(|process| &process.name))
    }

    fn membership(self, router: &Router, membership: &Membership) -> Self {
        let Membership { process, zone, family, metric, passive, hidden, as_host } = *membership;
        let named = self.process("process", router, process).zone(zone).maybe("family", family);
        named.metric("metric", metric).with("passive", passive).with("hidden", hidden).with("as-host", as_host)
    }

    fn redistribution(self, redistribution: &Redistribution) -> Self {
        let Redistribution { from, only, metric, adds_up, policy, zone } = redistribution;
        let kind = adds_up.map(|adds_up| if adds_up { 1 } else { 2 });
        self.maybe("policy", policy.as_ref().map(|policy| &policy.name))
            .with("from", from)
            .with("only", join(only, " "))
            .metric("metric", *metric)
            .maybe("type", kind)
            .zone(*zone)
    }

    fn speaker(self, speaker: &Speaker) -> Self {
        let Speaker {
            confederation,
            distances,
            paths,
            same_as,
            checks_networks,
            only_active,
            origination,
            aggregates: _,
        } = speaker;
        let record =
            self.with("ebgp-distance", distances[0]).with("ibgp-distance", distances[1]).with("same-as", same_as);
        let record =
            record.maybe("ebgp-paths", paths[0]).maybe("ibgp-paths", paths[1]).with("checks-networks", checks_networks);
        record
            .with("only-active", only_active)
            .maybe("confederation", *confederation)
            .maybe("origination", origination.as_ref().map(|policy| &policy.name))
    }

    fn aggregate(self, aggregate: &Aggregate) -> Self {
        let Aggregate { prefix, summary_only, as_set, from_table, distance } = aggregate;
        let record = self.with("prefix", prefix).with("summary-only", summary_only).with("as-set", as_set);
        record.with("from-table", from_table).with("distance", distance)
    }

    fn settings(self, process: &Process) -> Self {
        let Process {
            name,
            settings,
            zone,
            distance,
            external_distance,
            max_paths,
            ranges: _,
            filters: _,
            announcements: _,
            redistribute: _,
        } = process;
        let record = self
            .with("protocol", process.kind())
            .zone(*zone)
            .maybe("distance", *distance)
            .maybe("external-distance", *external_distance)
            .maybe("max-paths", *max_paths);
        let record = record.maybe("name", Some(name).filter(|name| *name != process.kind().word()));
        match settings {
            IgpSettings::Ospf(Ospf { rfc1583, rfc3509 }) => record.with("rfc1583", rfc1583).with("rfc3509", rfc3509),
            IgpSettings::Isis(Isis { areas, overload, attached, metric_style, leak }) => record
                .with("areas", join(areas, " "))
                .with("overload", overload)
                .maybe("attached", attached.map(|bit| if bit { "yes" } else { "no" }))
                .with("metric-style", metric_style)
                .with("leak", join(leak, " ")),
        }
    }

    fn interface(self, router: &Router, Interface { name, addresses, igp }: &Interface) -> Self {
        let record = self.with("name", name).with("addresses", join(addresses, " "));
        match igp.first() {
            Some(first) => record.membership(router, first),
            None => record.with("igp", false),
        }
    }

    fn static_route(self, router: &Router, route: &StaticRoute) -> Self {
        let StaticRoute { prefix, via, interface, metric, distance } = *route;
        let interface = interface.map(|id| &router.interfaces[id].name);
        let target = self.maybe("via", via).maybe("interface", interface).with("discard", route.discards());
        target.with("prefix", prefix).metric("metric", Some(metric)).with("distance", distance)
    }
}

fn of_process(list: List, blank: &Record, process: &Process) -> Vec<Record> {
    let range = |&Range { prefix, from, metric, hidden }: &Range| {
        blank.clone().with("prefix", prefix).zone(Some(from)).metric("metric", metric).with("hidden", hidden)
    };
    let announcement = |&Announcement { prefix, kind, metric, zone, forward }: &Announcement| {
        let record = blank.clone().with("prefix", prefix).with("kind", kind).metric("metric", Some(metric));
        record.zone(zone).maybe("forward", forward)
    };
    match list {
        List::Ranges => process.ranges.iter().map(range).collect(),
        List::Filters => process
            .filters
            .iter()
            .map(|&Filter { prefix, into, exact }| {
                blank.clone().with("prefix", prefix).zone(Some(into)).with("exact", exact)
            })
            .collect(),
        List::Announcements => process.announcements.iter().map(announcement).collect(),
        _ => process.redistribute.iter().map(|each| blank.clone().redistribution(each)).collect(),
    }
}

impl List {
    /// All of the network's.
    pub fn records(self, network: &Network) -> impl Iterator<Item = (Place, Values)> {
        let routers = network.nodes().map(Some);
        [None].into_iter().chain(routers).flat_map(move |router| self.records_at(network, router))
    }

    /// One router's, or for `None` those of no router.
    pub fn records_at(self, network: &Network, router: Option<RouterId>) -> Vec<(Place, Values)> {
        let mut found = Vec::new();
        let mut add = |owner: Option<usize>, first: usize, records: Vec<Record>| {
            let placed = (first..).zip(records).map(|(at, record)| (Place { list: self, router, owner, at }, record.0));
            found.extend(placed);
        };
        let Some(own) = router.map(|router| &network.routers[router]) else {
            let area = |&Area { id, kind, no_summary, default_cost }: &Area| {
                let record = Record(self.blank()).zone(Some(Zone::Area(id))).with("kind", kind);
                record.with("no-summary", no_summary).metric("default-cost", default_cost)
            };
            add(None, 0, network.areas.iter().filter(|_| self == Self::Areas).map(area).collect());
            return found;
        };
        let blank = || Record(self.blank()).with("router", &own.name);
        match self {
            Self::Areas => {}
            Self::Processes => add(None, 0, own.processes.iter().map(|process| blank().settings(process)).collect()),
            Self::Interfaces => add(None, 0, own.interfaces.iter().map(|each| blank().interface(own, each)).collect()),
            Self::Speakers => add(None, 0, Vec::from_iter(own.bgp.is_special().then(|| blank().speaker(&own.bgp)))),
            Self::Aggregates => add(None, 0, own.bgp.aggregates.iter().map(|each| blank().aggregate(each)).collect()),
            Self::Statics => {
                add(None, 0, own.static_routes.iter().map(|each| blank().static_route(own, each)).collect());
            }
            Self::Memberships => {
                for (at, interface) in own.interfaces.iter().enumerate() {
                    let further = |each| blank().with("interface", &interface.name).membership(own, each);
                    add(Some(at), 1, interface.igp.iter().skip(1).map(further).collect());
                }
            }
            Self::Ranges | Self::Filters | Self::Announcements | Self::Redistribute => {
                let field = if self == Self::Redistribute { "into" } else { "process" };
                for (at, process) in own.processes.iter().enumerate() {
                    add(Some(at), 0, of_process(self, &blank().process(field, own, at), process));
                }
                let into_bgp = own.redistribute.iter().filter(|_| self == Self::Redistribute);
                add(None, 0, into_bgp.map(|each| blank().with("into", "bgp").redistribution(each)).collect());
            }
        }
        found
    }
}
