//! LSPs and demands.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::ordinal;
use crate::error::{AtLine, Result, bad};
use crate::format::plumbing::toml_tree::{Inline, Value, put_list, quoted_list};
use crate::format::plumbing::values::{self, rate_text};
use crate::model::{ArcId, Demand, Document, Lsp, Names, Network, Priority, Rider, RouterId};
use crate::text::{count, printable};

const LSP_KEYS: &[&str] =
    &["name", "bandwidth", "path", "parallel", "backup", "backup-parallel", "setup", "hold", "demand", "nth-demand"];
const DEMAND_KEYS: &[&str] = &[
    "name",
    "from",
    "to",
    "rate",
    "rates",
    "weight",
    "min",
    "max",
    "affinity",
    "setup",
    "hold",
    "path",
    "waypoints",
    "assumed",
];

fn read_priority(item: &Value<'_>) -> Result<Priority> {
    Priority::new(item.parse("setup", values::integer)?, item.parse("hold", values::integer)?).at(item.line)
}

pub fn read_lsps(root: &Value<'_>, network: &Network, names: &Names<'_>) -> Result<Vec<Lsp>> {
    let mut arcs: FxHashMap<[RouterId; 2], Vec<ArcId>> = FxHashMap::default();
    for arc in network.arcs().filter(|_| root.get("lsps").is_some()) {
        arcs.entry([network.tail(arc), network.head(arc)]).or_default().push(arc);
    }
    let read_path = |item: &Value<'_>, key: &str, parallel: &str| {
        let routers = item.parse_list(key, |name| names.router(name))?;
        let ordinals = item.parse_list(parallel, values::integer::<usize>)?;
        let hop = |(at, ends): (usize, &[RouterId])| {
            let arc = arcs
                .get(ends)
                .and_then(|parallel| parallel.get(ordinals.get(at).map_or(0, |ordinal| ordinal.wrapping_sub(1))));
            arc.copied().ok_or_else(|| {
                bad!("there is no such link from {} to {}", network.name_of(ends[0]), network.name_of(ends[1]))
            })
        };
        routers.windows(2).enumerate().map(hop).collect::<Result<Vec<_>>>().at(item.line)
    };
    let read = |(number, item): (u32, &Value<'_>)| {
        item.allow(&[LSP_KEYS])?;
        let (path, backup) = (read_path(item, "path", "parallel")?, read_path(item, "backup", "backup-parallel")?);
        if path.is_empty() {
            return Err(bad!("an LSP's `path` needs two routers or more").at(item.line));
        }
        let ends =
            |path: &[ArcId]| path.first().map(|&arc| network.tail(arc)).zip(path.last().map(|&arc| network.head(arc)));
        if item.get("backup").is_some() && ends(&backup) != ends(&path) {
            return Err(bad!("an LSP's `backup` must have the ends of its `path`").at(item.line));
        }
        let by_name = item.parse("demand", |name| Ok(Rider::Named(printable(name).into_owned())))?;
        Ok(Lsp {
            name: item.string("name")?.unwrap_or_else(|| format!("lsp-{number}")),
            bandwidth: item.parse("bandwidth", values::rate)?.unwrap_or(0.0),
            path,
            backup,
            priority: read_priority(item)?,
            rider: by_name.or(item.parse("nth-demand", values::integer)?.map(Rider::Nth)),
        })
    };
    (1..).zip(root.list("lsps")).map(read).collect()
}

pub fn read_demands(root: &Value<'_>, network: &Network) -> Result<Vec<Demand>> {
    let names = Names::of(network);
    let router = |name: &str| names.router(name);
    let matrices: Arc<[String]> = root.parse_list("matrices", |name| Ok(printable(name).into_owned()))?.into();
    let read = |item: &Value<'_>| {
        item.allow(&[DEMAND_KEYS])?;
        let blank = Demand {
            name: item.parse("name", |name| Ok(printable(name).into_owned()))?.filter(|name| !name.is_empty()),
            ..Demand::new(item.require("from", router)?, item.require("to", router)?, 0.0)
        };
        let settings = || -> Result<Demand> {
            let mut demand = Demand {
                weight: item.parse("weight", values::number)?.unwrap_or(1.0),
                least: item.parse("min", values::rate)?.unwrap_or(0.0),
                most: item.parse("max", values::rate)?,
                affinity: item.parse("affinity", values::mask)?.unwrap_or(0),
                priority: read_priority(item)?,
                path: item.parse_list("path", router)?,
                waypoints: item.parse_list("waypoints", router)?,
                is_assumed: item.parse("assumed", values::flag)?.unwrap_or(false),
                ..blank.clone()
            };
            let rates = item.parse_list("rates", values::rate)?;
            if rates.is_empty() {
                demand.rate = item.require("rate", values::rate)?;
            } else if item.get("rate").is_some() {
                return Err(bad!("give either `rate` or `rates`").at(item.line));
            } else if rates.len() == matrices.len() {
                demand.set_series(&matrices, rates);
            } else {
                let given = count(rates.len(), "rate");
                return Err(bad!("it has {given}, and `matrices` names {}", matrices.len()).at(item.line));
            }
            Ok(demand)
        };
        let demand = settings().map_err(|error| error.about(format!("demand {}", blank.name(network))))?;
        demand.check(network).at(item.line).map(|()| demand)
    };
    root.list("demands").iter().map(read).collect()
}

fn with_priority(table: Inline, priority: Priority) -> Inline {
    table.raw("setup", priority.if_set().map(|own| own.setup)).raw("hold", priority.if_set().map(|own| own.hold))
}

fn with_routers(table: Inline, key: &str, network: &Network, routers: &[RouterId]) -> Inline {
    table.raw(key, (!routers.is_empty()).then(|| quoted_list(network.names(routers))))
}

pub fn put_traffic(out: &mut String, Document { network, demands, .. }: &Document) {
    let mut ordinals = FxHashMap::default();
    let mut with_path = |table: Inline, key: &str, parallel: &str, path: &[ArcId]| {
        let ordinals: Vec<usize> =
            path.iter().map(|&arc| *ordinals.entry(arc).or_insert_with(|| ordinal(network, arc).0)).collect();
        with_routers(table, key, network, &network.routers_on(path))
            .raw(parallel, ordinals.iter().any(|&ordinal| ordinal > 1).then(|| format!("{ordinals:?}")))
    };
    let lsp = |Lsp { name, bandwidth, path, backup, priority, rider }: &Lsp| {
        let table = Inline::default().text("name", Some(name)).text("bandwidth", Some(rate_text(*bandwidth)));
        let table = with_path(table, "path", "parallel", path);
        let table = with_priority(with_path(table, "backup", "backup-parallel", backup), *priority);
        match rider {
            Some(Rider::Named(name)) => table.text("demand", Some(name)),
            Some(Rider::Nth(place)) => table.raw("nth-demand", Some(place)),
            None => table,
        }
    };
    put_list(out, "lsps", network.lsps.iter().map(lsp));
    put_list(out, "matrices", Demand::matrices(demands).iter().map(|name| crate::format::toml_tree::quoted(name)));
    put_list(out, "demands", demands.iter().map(|item| demand(network, item)));
}

fn demand(network: &Network, demand: &Demand) -> Inline {
    let Demand { name, from, to, rate, series, weight, least, most, affinity, priority, path, waypoints, is_assumed } =
        demand;
    let table = Inline::default()
        .text("name", name.as_ref())
        .text("from", Some(network.name_of(*from)))
        .text("to", Some(network.name_of(*to)))
        .text("rate", series.is_none().then(|| rate_text(*rate)))
        .raw("rates", series.as_ref().map(|series| quoted_list(series.rates.iter().copied().map(rate_text))))
        .raw("weight", Some(weight).filter(|weight| weight.total_cmp(&1.0).is_ne()))
        .text("min", (*least > 0.0).then(|| rate_text(*least)))
        .text("max", most.map(rate_text))
        .raw("affinity", (*affinity != 0).then(|| format!("{affinity:#x}")));
    let table = with_routers(with_priority(table, *priority), "path", network, path);
    with_routers(table, "waypoints", network, waypoints).flag("assumed", *is_assumed)
}
