//! The model's tables against those that the routers print.

use std::collections::{BTreeMap, BTreeSet};
use std::net::IpAddr;
use std::path::Path;

use crate::error::{Result, bad};
use crate::format::input;
use crate::format::shown::{self, Shown};
use crate::model::{Cost, Document, Family, Names, Prefix, RouteSource, RouterId};
use crate::routing::{Kind, Route, Routing};
use crate::text::{count, keywords, some_of};

keywords! {
    pub enum Mismatch {
        /// Only the router has it.
        Missing = "missing",
        /// Only the model has it.
        Extra = "extra",
        Protocol = "protocol",
        Metric = "metric",
        NextHops = "next-hops",
    }
}

#[derive(Debug, Clone)]
pub struct Difference {
    pub router: RouterId,
    pub prefix: Prefix,
    pub mismatch: Mismatch,
    pub real: Option<Shown>,
    pub modelled: Option<Route>,
    /// What could account for it, if anything is known to.
    pub cause: Option<String>,
}

#[derive(Debug, Clone, Default)]
pub struct Comparison {
    pub routers: Vec<RouterId>,
    /// Of the real routers' routes from OSPF, IS-IS and BGP: how many there are, and how many the model has alike.
    pub learned: usize,
    pub alike: usize,
    pub differences: Vec<Difference>,
    pub notes: Vec<String>,
}

fn is_learned(source: Option<RouteSource>) -> bool {
    !matches!(source, Some(RouteSource::Connected | RouteSource::Static))
}

/// Makers differ in which of their own addresses, ranges and aggregates they list, and in what they keep for themselves.
fn is_compared(prefix: Prefix, source: Option<RouteSource>, discards: bool) -> bool {
    let is_host = prefix.prefix_len() == prefix.max_prefix_len();
    let is_special = match prefix.addr() {
        IpAddr::V4(address) => {
            address.is_multicast()
                || address.is_link_local()
                || address.is_loopback()
                || address.is_broadcast()
                || address.is_unspecified() && prefix.prefix_len() > 0
        }
        IpAddr::V6(address) => {
            address.is_multicast()
                || address.is_unicast_link_local()
                || address.is_loopback()
                || address.is_unspecified() && prefix.prefix_len() > 0
        }
    };
    !(is_special || discards || is_host && source == Some(RouteSource::Connected))
}

fn mismatch(real: &Shown, modelled: &Route) -> Option<Mismatch> {
    let shown: BTreeSet<IpAddr> = real.next_hops.iter().copied().collect();
    // Some routers print the next hop that BGP gives, and others what that resolves to.
    let resolved: BTreeSet<IpAddr> = modelled.hops.iter().filter_map(|hop| hop.address).collect();
    let has_metric = matches!(modelled.source, RouteSource::Ospf | RouteSource::Isis);
    if real.source != Some(modelled.source) {
        Some(Mismatch::Protocol)
    } else if has_metric && real.metric.is_some_and(|metric| Cost::whole(metric) != modelled.metric) {
        Some(Mismatch::Metric)
    } else {
        let is_alike = shown.is_empty()
            || modelled.source == RouteSource::Connected
            || shown == resolved
            || shown.iter().eq(&modelled.recursive);
        (!is_alike).then_some(Mismatch::NextHops)
    }
}

fn cause(document: &Document, router: RouterId, real: Option<&Shown>, modelled: Option<&Route>) -> Option<String> {
    let network = &document.network;
    let is_feed =
        |hop: &IpAddr| document.scenario.iter().flat_map(|scenario| &scenario.feeds).any(|feed| *hop == feed.address);
    let left_out = [Some(router), modelled.map(|route| route.origin)]
        .into_iter()
        .flatten()
        .find(|&own| !network.routers[own].unmodelled.is_empty());
    match (real, left_out) {
        (Some(Shown { source: None, .. }), _) => Some("its protocol is not modelled".to_owned()),
        (Some(real), _) if real.source == Some(RouteSource::Bgp) && real.next_hops.iter().any(is_feed) => {
            Some("it is from a neighbour without a configuration".to_owned())
        }
        (_, Some(own)) => Some(format!("not modelled: {}", some_of(&network.routers[own].unmodelled, 2))),
        (Some(real), _) if real.source == Some(RouteSource::Connected) && modelled.is_none() => {
            Some("no configured interface is on it".to_owned())
        }
        (None, _) if modelled.is_some_and(|route| route.source == RouteSource::Connected) => {
            Some("its interface is down on the router".to_owned())
        }
        _ => None,
    }
}

impl Comparison {
    fn add(&mut self, document: &Document, routing: &Routing, router: RouterId, shown: Vec<Shown>) {
        let families: BTreeSet<Family> = shown
            .iter()
            .filter(|real| is_compared(real.prefix, real.source, real.discards))
            .map(|real| Family::of(real.prefix.addr()))
            .collect();
        let mut both: BTreeMap<Prefix, (Option<Shown>, Option<Route>)> = BTreeMap::new();
        for real in shown {
            let slot = &mut both.entry(real.prefix).or_default().0;
            *slot = slot.take().or(Some(real));
        }
        for route in
            routing.table(router).into_iter().filter(|route| families.contains(&Family::of(route.prefix.addr())))
        {
            let slot = &mut both.entry(route.prefix).or_default().1;
            *slot = Some(route);
        }
        for (prefix, (real, modelled)) in both {
            let counts = real.as_ref().is_some_and(|real| is_compared(prefix, real.source, real.discards));
            if !counts
                && !modelled.as_ref().is_some_and(|route| {
                    is_compared(prefix, Some(route.source), route.discard || route.kind == Kind::Beyond)
                })
            {
                continue;
            }
            let mismatch = match (&real, &modelled) {
                (Some(real), Some(modelled)) => mismatch(real, modelled),
                (Some(_), None) => Some(Mismatch::Missing),
                (None, _) => Some(Mismatch::Extra),
            };
            if counts && real.as_ref().is_some_and(|real| is_learned(real.source)) {
                self.learned += 1;
                self.alike += usize::from(mismatch.is_none());
            }
            if let Some(mismatch) = mismatch {
                let cause = cause(document, router, real.as_ref(), modelled.as_ref());
                self.differences.push(Difference { router, prefix, mismatch, real, modelled, cause });
            }
        }
        self.routers.push(router);
    }
}

/// A file is a router's by its name, less any ending, or by the name of that router's configuration.
fn owner(document: &Document, names: &Names<'_>, file: &Path) -> Option<RouterId> {
    let name = file.file_name()?.to_string_lossy();
    let stems = [&*name].into_iter().chain(name.rmatch_indices(['.', '_', '-']).map(|(at, _)| &name[..at]));
    let listings = || document.sources.iter().flat_map(|sources| &sources.listings);
    let by_file =
        |stem: &str| listings().find(|listing| Path::new(&*listing.file).file_stem().is_some_and(|own| own == stem));
    let mut found = stems.map(|stem| names.get(stem).or_else(|| names.get(&by_file(stem)?.router)));
    found.find_map(|router| router)
}

/// `folder` has a file for each router. `only` narrows it to one.
pub fn compare(document: &Document, routing: &Routing, folder: &Path, only: Option<RouterId>) -> Result<Comparison> {
    let (network, names) = (&document.network, Names::of(&document.network));
    let (mut tables, mut strangers) = (BTreeMap::<RouterId, Vec<Shown>>::new(), Vec::new());
    for file in shown::files(folder)? {
        match owner(document, &names, &file) {
            None => strangers.push(file.file_name().unwrap_or_default().to_string_lossy().into_owned()),
            Some(router) if only.is_some_and(|only| only != router) => {}
            Some(router) => {
                let table =
                    shown::read(&input::read_text(&file)?.content).map_err(|error| error.in_file(file.display()))?;
                tables.entry(router).or_default().extend(table);
            }
        }
    }
    if tables.is_empty() {
        let example = network.routers().next().map_or("r1", |first| network.name_of(only.unwrap_or(first)));
        return Err(bad!("no file here is named after a router")
            .hint(format!("put each one's table in a file such as {example}.txt"))
            .in_file(folder.display()));
    }
    let mut comparison = Comparison::default();
    let lacking: Vec<RouterId> =
        network.routers().filter(|router| only.is_none() && !tables.contains_key(router)).collect();
    comparison.notes.extend(
        (!lacking.is_empty()).then(|| format!("there is no table for {}", some_of(network.names(&lacking), 4))),
    );
    comparison.notes.extend((!strangers.is_empty()).then(|| {
        format!("passed over {} named after no router: {}", count(strangers.len(), "file"), some_of(&strangers, 4))
    }));
    for (router, shown) in tables {
        comparison.add(document, routing, router, shown);
    }
    Ok(comparison)
}
