//! Reading TOTEM domains and traffic matrices.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::protection::{RiskGroups, protected_by, read_priority};
use super::{delay_unit, rate_unit};
use crate::error::{AtLine, Result, bad};
use crate::format::plumbing::builder::{Builder, NO_METRIC};
use crate::format::plumbing::values::{self, Unit};
use crate::format::plumbing::xml::{self, Element};
use crate::model::{
    ArcId, Demand, Direction, Document, Lsp, Names, Network, Position, Priority, Projection, Role, Router, RouterId,
    Session,
};
use crate::text::{choose, count, excerpt};

pub fn read(root: &Element, stem: &str) -> Result<Document> {
    let title = root.child("info/title").map(Element::text).filter(|title| !title.is_empty());
    let mut builder = Builder::new(title.or(root.attribute("name")).unwrap_or(stem));
    builder.network.asn = root.parse_attribute("ASID", values::asn)?.unwrap_or(Network::DEFAULT_ASN);
    root.child("info/description").map_or("", Element::text).clone_into(&mut builder.network.description);
    let unit = rate_unit(root)?.unwrap_or(Unit::MEGABIT);
    for node in root.require_child("topology")?.all("nodes", "node") {
        builder.router(node.require("id")?, router(node)?).at(node.line)?;
    }
    builder.judge_coordinates(Projection::Screen);
    let arcs = read_links(root, unit, &mut builder)?;
    read_lsps(root, unit, &arcs, &mut builder);
    read_bgp(root, &mut builder)?;
    let not_addresses = root
        .all("topology/nodes", "node")
        .filter_map(|node| node.child("rid"))
        .any(|rid| values::ipv4(rid.text()).is_err());
    if not_addresses && builder.network.routers.iter().all(|router| router.address.is_unspecified()) {
        builder.warnings.push("the router ids are not addresses: numbered from 10.0.0.1".to_owned());
    }
    builder.finish()
}

fn is_down(element: &Element) -> bool {
    element.child("status").is_some_and(|status| status.text().eq_ignore_ascii_case("down"))
}

fn router(node: &Element) -> Result<Router> {
    let id = node.require("id")?;
    let mut router = Router { source_id: Some(id.to_owned()), down: is_down(node), ..Router::new(id) };
    router.address = node.child("rid").and_then(|rid| values::ipv4(rid.text()).ok()).unwrap_or(router.address);
    let kind = node.parse_child("type", |text| choose(text, &["CORE", "EDGE", "NEIGH", "VIRTUAL"]))?;
    router.role = [Role::Core, Role::Border, Role::External, Role::External][kind.unwrap_or(0)];
    if let Some(location) = node.child("location") {
        let [x, y] = ["longitude", "latitude"].map(|name| location.parse_attribute(name, values::coordinate));
        router.position = x?.zip(y?).map(|(x, y)| Position { x, y });
    }
    Ok(router)
}

fn read_links<'a>(root: &'a Element, unit: Unit, builder: &mut Builder) -> Result<FxHashMap<&'a str, ArcId>> {
    let mut settings = FxHashMap::default();
    for link in root.all("igp/links", "link") {
        settings.insert(link.require("id")?, link);
    }
    let (milliseconds, none) = (delay_unit(root)?, Element::default());
    let rate = |text: &str| values::rate_in(text, unit);
    let (mut arcs, groups) = (FxHashMap::default(), RiskGroups::of(root));
    for link in root.all("topology/links", "link") {
        let id = link.require("id")?;
        let [from, to] = ["from", "to"]
            .map(|name| link.require_child(name).and_then(|end| builder.find(end.require("node")?).at(end.line)));
        let igp = settings.get(id).and_then(|igp| igp.child("static")).unwrap_or(&none);
        let direction = Direction {
            capacity: igp
                .parse_child("mrbw", rate)?
                .or(igp.parse_child("mbw", rate)?)
                .or(link.parse_child("bw", rate)?),
            weight: igp.parse_child("te-metric", values::metric)?,
            affinity: igp.parse_child("admingroup", values::mask)?.unwrap_or(0),
            risks: groups.read(link),
            delay: link.parse_child("delay", values::amount)?.map(|delay| delay * milliseconds),
            source_id: Some(id.to_owned()),
            ..Direction::new(igp.parse_child("metric", values::metric)?.unwrap_or(NO_METRIC))
        };
        let arc = builder.arc(from?, to?, direction);
        builder.network.links[arc.link()].down |= is_down(link);
        arcs.entry(id).or_insert(arc);
    }
    Ok(arcs)
}

fn read_lsps(root: &Element, unit: Unit, arcs: &FxHashMap<&str, ArcId>, builder: &mut Builder) {
    let (mut backups, Builder { network, warnings, .. }) = (Vec::new(), builder);
    for element in root.all("mpls", "lsp") {
        let priority = read_priority(element).unwrap_or_else(|error| {
            warnings.push(format!("{error}: took the weakest priority"));
            Priority::WEAKEST
        });
        match (read_lsp(element, unit, arcs, network), element.child("backup")) {
            (Ok(lsp), None) => network.lsps.push(Lsp { priority, ..lsp }),
            (Ok(lsp), Some(_)) => backups.push((element, Lsp { priority, ..lsp })),
            (Err(error), _) => warnings.push(format!("{}: left out", error.at(element.line))),
        }
    }
    let mut others = 0;
    for (element, backup) in backups {
        let is_protected = |lsp: &Lsp| {
            Some(lsp.name.as_str()) == protected_by(element)
                && lsp.backup.is_empty()
                && network.ends_of(lsp) == network.ends_of(&backup)
        };
        if let Some(at) = network.lsps.iter().position(is_protected) {
            network.lsps[at].backup = backup.path;
        } else {
            others += 1;
            network.lsps.push(backup);
        }
    }
    let others = (others > 0).then(|| count(others, "backup LSP"));
    warnings.extend(others.map(|lsps| format!("{lsps} not the first of an LSP from end to end: taken as ordinary")));
}

fn read_lsp(lsp: &Element, unit: Unit, arcs: &FxHashMap<&str, ArcId>, network: &Network) -> Result<Lsp> {
    let name = lsp.require("id")?;
    let arc = |link: &Element| {
        arcs.get(link.text()).copied().ok_or_else(|| {
            bad!("LSP `{}` uses the unknown link `{}`", excerpt(name), excerpt(link.text())).at(link.line)
        })
    };
    let path = lsp.all("path", "link").map(arc).collect::<Result<Vec<_>>>()?;
    if path.is_empty() || path.windows(2).any(|pair| network.head(pair[0]) != network.tail(pair[1])) {
        return Err(bad!("the links of LSP `{}` do not form a path", excerpt(name)));
    }
    let bandwidth = lsp.parse_child("bw", |text| values::rate_in(text, unit))?.unwrap_or(0.0);
    Ok(Lsp { name: name.to_owned(), ..Lsp::new(bandwidth, path) })
}

/// Finds the router of the domain that a `<neighbor>` means.
pub struct Speakers<'a> {
    by_address: FxHashMap<&'a str, RouterId>,
    asn: u32,
}

impl<'a> Speakers<'a> {
    pub fn of(root: &'a Element, asn: u32, find: impl Fn(&str) -> Option<RouterId>) -> Self {
        let mut by_address = FxHashMap::default();
        for owner in root.all("bgp/routers", "router").chain(root.all("topology/nodes", "node")) {
            let interfaces = owner.all("interfaces", "interface").filter_map(|interface| interface.child("ip"));
            for (address, router) in owner
                .child("rid")
                .into_iter()
                .chain(interfaces)
                .zip(owner.attribute("id").and_then(&find).into_iter().cycle())
            {
                by_address.entry(address.text()).or_insert(router);
            }
        }
        Self { by_address, asn }
    }

    pub fn is_internal(&self, neighbor: &Element) -> bool {
        neighbor.attribute("as").is_none_or(|asn| values::asn(asn) == Ok(self.asn))
    }

    pub fn find(&self, neighbor: &Element) -> Option<RouterId> {
        self.by_address.get(neighbor.attribute("ip")?).copied().filter(|_| self.is_internal(neighbor))
    }
}

fn read_bgp(root: &Element, builder: &mut Builder) -> Result<()> {
    let speakers = Speakers::of(root, builder.network.asn, |id| builder.get(id));
    let mut reflectors = vec![false; builder.network.routers.len()];
    // For each pair, lower id first: whether each end has an entry for the other, and whether it is flagged.
    let mut entries: BTreeMap<[RouterId; 2], [Option<bool>; 2]> = BTreeMap::new();
    let mut strangers = 0;
    for element in root.all("bgp/routers", "router") {
        let router = builder.find(element.require("id")?).at(element.line)?;
        reflectors[router] = element.parse_attribute("reflector", values::flag)?.unwrap_or(false);
        let own = &mut builder.network.routers[router];
        if own.address.is_unspecified() {
            own.address = element.child("rid").and_then(|rid| values::ipv4(rid.text()).ok()).unwrap_or(own.address);
        }
        for network in element.all("networks", "network") {
            own.networks.extend(network.parse_attribute("prefix", values::prefix)?);
        }
        for neighbor in element.all("neighbors", "neighbor").filter(|neighbor| speakers.is_internal(neighbor)) {
            let flagged = neighbor.parse_attribute("reflector-client", values::flag)?.unwrap_or(false);
            match speakers.find(neighbor).filter(|&other| other != router) {
                Some(other) => {
                    let entry = &mut entries.entry([router.min(other), router.max(other)]).or_default()
                        [usize::from(router > other)];
                    *entry = Some(flagged || *entry == Some(true));
                }
                None => strangers += 1,
            }
        }
    }
    if strangers > 0 {
        builder.warnings.push(format!("{} matching no other router: ignored", count(strangers, "iBGP neighbour")));
    }
    let flagged = |votes_for_client: bool| {
        let flags = entries.iter().flat_map(|(ends, flags)| {
            (0..2).filter(|&side| flags[side] == Some(true)).map(|side| [ends[side], ends[1 - side]])
        });
        flags
            .filter(|&[owner, other]| reflectors[other] == votes_for_client && reflectors[owner] != votes_for_client)
            .count()
    };
    let (on_client, on_reflector) = (flagged(true), flagged(false));
    if on_client == on_reflector && entries.values().flatten().any(|flag| *flag == Some(true)) {
        builder.warnings.push(
            "the file does not show which end `reflector-client` marks: took it as the client's entry, as xTotem does"
                .to_owned(),
        );
    }
    for ([a, b], flags) in entries {
        let side = usize::from(on_reflector > on_client);
        let mut session = Session::between(a, b, [flags[side], flags[1 - side]].map(|flag| flag == Some(true)));
        session.ends[usize::from(session.a != a)].missing = flags[0].is_none();
        session.ends[usize::from(session.a == a)].missing = flags[1].is_none();
        builder.network.sessions.push(session);
    }
    Ok(())
}

/// A matrix that declares no unit is in its domain's.
pub fn read_matrix(root: &Element, document: &Document, warnings: &mut Vec<String>) -> Result<Vec<Demand>> {
    let of_domain = || rate_unit(&xml::parse(document.original.as_deref()?).ok()?).ok()?;
    let unit = rate_unit(root)?.or_else(of_domain).unwrap_or_else(|| {
        warnings.push("the matrix declares no unit: took Mbit/s".to_owned());
        Unit::MEGABIT
    });
    let names = Names::of(&document.network);
    let mut demands = Vec::new();
    for source in root.require_child("IntraTM")?.children("src") {
        let from = names.router(source.require("id")?).at(source.line)?;
        for target in source.children("dst") {
            let to = names.router(target.require("id")?).at(target.line)?;
            let rate = values::rate_in(target.text(), unit);
            let rate = rate.map_err(|error| {
                error.about(format!("demand {}", Demand::new(from, to, 0.0).name(&document.network))).at(target.line)
            })?;
            demands.extend((from != to && rate > 0.0).then(|| Demand::new(from, to, rate)));
        }
    }
    Ok(demands)
}
