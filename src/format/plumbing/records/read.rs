//! Putting a record into a network.

use std::num::NonZeroU8;
use std::sync::Arc;

use super::fields::zone;
use super::{List, Place};
use crate::control::Values;
use crate::error::{Result, bad};
use crate::format::plumbing::policy;
use crate::format::plumbing::values;
use crate::model::{
    Aggregate, Announcement, AnnouncementKind, Area, AreaKind, Filter, IgpKind, IgpSettings, Interface, Isis,
    Membership, Network, Ospf, Policy, Prefix, Process, Range, Redistribution, Router, RouterId, Selection, Speaker,
    StaticRoute, Zone,
};
use crate::text::{excerpt, printable};

fn required<T>(record: &Values, field: &str, parse: impl FnOnce(&str) -> Result<T>) -> Result<T> {
    record.optional(field, parse)?.ok_or_else(|| bad!("`{field}` is missing"))
}

fn several<T>(record: &Values, field: &str, parse: impl Fn(&str) -> Result<T>) -> Result<Vec<T>> {
    let words = record.text(field).split([' ', ',']).filter(|word| !word.is_empty());
    words.map(parse).collect::<Result<_>>().map_err(|error| error.about(field))
}

/// Adds `item`, or puts it in the place of the one at `at`.
fn place<T>(list: &mut Vec<T>, at: Option<usize>, item: T) {
    match at {
        Some(at) => list[at] = item,
        None => list.push(item),
    }
}

fn is_taken<T>(list: &[T], except: Option<usize>, is_same: impl Fn(&T) -> bool) -> bool {
    list.iter().enumerate().any(|(at, other)| Some(at) != except && is_same(other))
}

fn put_area(network: &mut Network, record: &Values, at: Option<usize>) -> Result<()> {
    let area = Area {
        id: required(record, "area", values::identifier)?.into(),
        kind: record.get("kind")?,
        no_summary: record.get("no-summary")?,
        default_cost: record.optional("default-cost", values::metric)?,
    };
    if area.id == 0 && area.kind != AreaKind::Normal {
        return Err(bad!("the backbone cannot be a stub area or an NSSA"));
    } else if area.kind == AreaKind::Normal && (area.no_summary || area.default_cost.is_some()) {
        return Err(bad!("only a stub area or an NSSA has `no-summary` or a `default-cost`"));
    } else if is_taken(&network.areas, at, |other| other.id == area.id) {
        return Err(bad!("{} is listed already", Zone::Area(area.id)));
    }
    place(&mut network.areas, at, area);
    Ok(())
}

fn put_process(router: &mut Router, record: &Values, at: Option<usize>) -> Result<()> {
    let kind: IgpKind = record.get("protocol")?;
    let (settings, zone) = match kind {
        IgpKind::Ospf => {
            let ospf = Ospf { rfc1583: record.get("rfc1583")?, rfc3509: record.get("rfc3509")? };
            (IgpSettings::Ospf(ospf), super::zone_of(record.text("area"), "")?)
        }
        IgpKind::Isis => {
            let isis = Isis {
                areas: several(record, "areas", |area| Ok(printable(area).to_lowercase()))?,
                overload: record.get("overload")?,
                attached: values::flag(record.text("attached")).ok(),
                metric_style: record.get("metric-style")?,
                leak: several(record, "leak", values::prefix)?,
            };
            (IgpSettings::Isis(isis), super::zone_of("", record.text("level"))?)
        }
    };
    let name = record.optional("name", |name| Ok(printable(name).into_owned()))?.unwrap_or(kind.to_string());
    if name == "bgp" || is_taken(&router.processes, at, |other| other.name == name) {
        return Err(bad!("{} has a process `{name}` already", router.name).hint("give this one another `name`"));
    }
    let before = at.map_or(Process::new(kind), |at| router.processes[at].clone());
    let distance = record.optional("distance", values::integer)?;
    let external_distance = record.optional("external-distance", values::integer)?;
    let max_paths = record.optional("max-paths", values::integer)?;
    place(
        &mut router.processes,
        at,
        Process { name, settings, zone, distance, external_distance, max_paths, ..before },
    );
    Ok(())
}

/// The process that a field names, and the record's zone, which must suit it.
fn process_of(network: &Network, router: RouterId, record: &Values, field: &str) -> Result<(usize, Option<Zone>)> {
    let (processes, name, zone) = (network.processes(router), record.text(field), zone(record)?);
    let found = processes.iter().position(|process| name.is_empty() || process.name == name);
    let at = found.ok_or_else(|| bad!("{} has no process `{}`", network.name_of(router), excerpt(name)))?;
    match zone {
        Some(zone) if zone.kind() != processes[at].kind() => {
            Err(bad!("{} runs {}, which has no {zone}", network.name_of(router), processes[at].kind())
                .hint("set the network's `igp`, or give the router a process of the other protocol"))
        }
        _ => Ok((at, zone)),
    }
}

fn membership(network: &Network, router: RouterId, record: &Values) -> Result<Membership> {
    let (process, zone) = process_of(network, router, record, "process")?;
    Ok(Membership {
        process,
        zone,
        family: record.text("family").parse().ok(),
        metric: record.optional("metric", values::metric)?,
        passive: record.get("passive")?,
        hidden: record.get("hidden")?,
        as_host: record.get("as-host")?,
    })
}

fn put_interface(network: &mut Network, router: RouterId, record: &Values, at: Option<usize>) -> Result<()> {
    let first = record.get::<bool>("igp")?.then(|| membership(network, router, record)).transpose()?;
    let (name, own) =
        (required(record, "name", |name| Ok(printable(name).into_owned()))?, &mut network.routers[router]);
    if is_taken(&own.interfaces, at, |other| other.name == name) {
        return Err(bad!("{} has an interface `{name}` already", own.name));
    }
    let further = at.filter(|_| first.is_some()).into_iter().flat_map(|at| own.interfaces[at].igp.iter().skip(1));
    let igp = first.into_iter().chain(further.copied()).collect();
    place(
        &mut own.interfaces,
        at,
        Interface { name, addresses: several(record, "addresses", values::on_subnet)?, igp },
    );
    Ok(())
}

fn static_route(router: &Router, record: &Values) -> Result<StaticRoute> {
    let route = StaticRoute {
        prefix: required(record, "prefix", values::prefix)?,
        via: record.optional("via", values::address)?,
        interface: record.optional("interface", |name| router.find_interface(name))?,
        metric: record.optional("metric", values::metric)?.unwrap_or_default(),
        distance: record.get("distance")?,
    };
    if route.discards() == record.get::<bool>("discard")? {
        return Ok(route);
    }
    Err(bad!("a static route has either `via` or `interface`, or else `discard`"))
}

fn redistribution(record: &Values, policies: &[Arc<Policy>]) -> Result<Redistribution> {
    let adds_up = |text: &str| crate::text::choose(text, &["1", "2"]).map(|at| at == 0);
    Ok(Redistribution {
        from: record.get("from")?,
        only: several(record, "only", values::prefix)?,
        metric: record.optional("metric", values::metric)?,
        adds_up: record.optional("type", adds_up)?,
        policy: record.optional("policy", |name| policy::find(name, policies))?,
        zone: zone(record)?,
    })
}

fn put_into_bgp(router: &mut Router, record: &Values, at: Option<usize>) -> Result<()> {
    if !record.text("policy").is_empty() {
        return Err(bad!("policy: for BGP it is the router's `origination`, in the list `bgp`"));
    }
    let new = redistribution(record, &[])?;
    if new.from >= Selection::Bgp || new.adds_up.is_some() || new.zone.is_some() {
        return Err(bad!("BGP takes connected, static, ospf and isis routes, with no `type` or `level`"));
    }
    place(&mut router.redistribute, at, new);
    Ok(())
}

fn put_in_process(
    list: List,
    process: &mut Process,
    record: &Values,
    at: Option<usize>,
    policies: &[Arc<Policy>],
) -> Result<()> {
    let (prefix, zone) = (|| required::<Prefix>(record, "prefix", values::prefix), zone(record)?);
    let (named_zone, metric) =
        (|| zone.ok_or_else(|| bad!("`area` or `level` is missing")), record.optional("metric", values::metric)?);
    match list {
        List::Ranges => {
            let range = Range { prefix: prefix()?, from: named_zone()?, metric, hidden: record.get("hidden")? };
            place(&mut process.ranges, at, range);
        }
        List::Filters => place(
            &mut process.filters,
            at,
            Filter { prefix: prefix()?, into: named_zone()?, exact: record.get("exact")? },
        ),
        List::Announcements => {
            let (kind, forward) = (record.get("kind")?, record.optional("forward", values::address)?);
            if process.kind() == IgpKind::Isis && (kind == AnnouncementKind::Boundary || forward.is_some()) {
                return Err(bad!("IS-IS has no boundary routes or forwarding addresses"));
            }
            let new = Announcement { prefix: prefix()?, kind, metric: metric.unwrap_or_default(), zone, forward };
            place(&mut process.announcements, at, new);
        }
        _ => place(&mut process.redistribute, at, redistribution(record, policies)?),
    }
    Ok(())
}

fn speaker(record: &Values, policies: &[Arc<Policy>]) -> Result<Speaker> {
    let paths = |field| record.optional(field, values::integer::<NonZeroU8>).map(|most| most.map(NonZeroU8::get));
    Ok(Speaker {
        confederation: record.optional("confederation", values::asn)?,
        distances: [record.get("ebgp-distance")?, record.get("ibgp-distance")?],
        paths: [paths("ebgp-paths")?, paths("ibgp-paths")?],
        same_as: record.get("same-as")?,
        checks_networks: record.get("checks-networks")?,
        only_active: record.get("only-active")?,
        origination: record.optional("origination", |name| policy::find(name, policies))?,
        aggregates: Vec::new(),
    })
}

fn aggregate(record: &Values) -> Result<Aggregate> {
    Ok(Aggregate {
        prefix: required(record, "prefix", values::prefix)?,
        summary_only: record.get("summary-only")?,
        as_set: record.get("as-set")?,
        from_table: record.get("from-table")?,
        distance: record.get("distance")?,
    })
}

impl List {
    /// Adds a record, or puts it in the place of `old`. `router` is the one that the record names.
    pub fn put(
        self,
        network: &mut Network,
        router: Option<RouterId>,
        record: &Values,
        old: Option<Place>,
    ) -> Result<()> {
        if self == Self::Areas {
            return put_area(network, record, old.map(|old| old.at));
        }
        let router = router.ok_or_else(|| bad!("`router` is missing"))?;
        let owner = match self {
            Self::Areas | Self::Processes | Self::Interfaces | Self::Statics | Self::Speakers | Self::Aggregates => {
                None
            }
            Self::Memberships => {
                Some(required(record, "interface", |name| network.routers[router].find_interface(name))?.index())
            }
            Self::Redistribute if record.text("into") == "bgp" => None,
            Self::Redistribute => Some(process_of(network, router, record, "into")?.0),
            Self::Ranges | Self::Filters | Self::Announcements => {
                Some(process_of(network, router, record, "process")?.0)
            }
        };
        let stays = |old: &Place| (old.router, old.owner) == (Some(router), owner);
        let at = old.filter(stays).map(|old| old.at);
        old.filter(|old| !stays(old)).into_iter().for_each(|moved| moved.remove(network));
        match (self, owner) {
            (Self::Processes, _) => put_process(&mut network.routers[router], record, at),
            (Self::Interfaces, _) => put_interface(network, router, record, at),
            (Self::Memberships, Some(interface)) => membership(network, router, record)
                .map(|new| place(&mut network.routers[router].interfaces[interface].igp, at, new)),
            (Self::Speakers, _) => {
                let own = &mut network.routers[router].bgp;
                speaker(record, &network.policies)
                    .map(|new| *own = Speaker { aggregates: own.aggregates.clone(), ..new })
            }
            (Self::Aggregates, _) => {
                aggregate(record).map(|new| place(&mut network.routers[router].bgp.aggregates, at, new))
            }
            (Self::Statics, _) => {
                let own = &mut network.routers[router];
                static_route(own, record).map(|route| place(&mut own.static_routes, at, route))
            }
            (_, None) => put_into_bgp(&mut network.routers[router], record, at),
            (_, Some(process)) => {
                let policies = network.policies.clone();
                put_in_process(self, &mut network.processes_mut(router)[process], record, at, &policies)
            }
        }
    }
}
