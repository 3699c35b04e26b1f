//! Writing TOTEM domains.
//!
//! A document that came from TOTEM starts from its own tree, and only what the user changed is patched into it.

use std::fmt::Display;

use rustc_hash::{FxHashMap, FxHashSet};

use super::protection::{LSP, RiskGroups, protected_by, write_backup, write_priority};
use super::read::{Speakers, read};
use super::{delay_unit, rate_unit};
use crate::format::plumbing::values::Unit;
use crate::format::plumbing::xml::{self, Element};
use crate::model::{ArcId, Cost, Direction, Document, Network, Role, Router, RouterId};

const DOMAIN: &[&str] = &["info", "topology", "mpls", "igp", "bgp"];
const INFO: &[&str] = &["title", "date", "author", "description", "units", "diff-serv", "classes-of-service", "srlgs"];
const NODE: &[&str] = &["status", "rid", "description", "type", "location", "interfaces"];
const LINK: &[&str] = &["from", "to", "status", "description", "type", "bw", "technology", "delay", "srlgs"];
const STATIC: &[&str] = &["metric", "te-metric", "mrbw", "mbw", "admingroup", "diff-serv"];
const SPEAKER: &[&str] = &["rid", "networks", "neighbors"];

pub fn write(document: &Document) -> String {
    let network = &document.network;
    let tree = document.original.as_deref().and_then(|text| xml::parse(text).ok()).filter(|root| root.is("domain"));
    let original = tree.and_then(|root| read(&root, &network.name).ok().map(|before| (root, before.network)));
    let asn_before = original.as_ref().map(|(_, before)| before.asn);
    let (mut root, before) = original.unwrap_or_else(|| (blank(), Network::new("")));
    let writer = Writer {
        unit: rate_unit(&root).ok().flatten().unwrap_or(Unit::MEGABIT),
        milliseconds: delay_unit(&root).unwrap_or(1.0),
        old_routers: before
            .nodes()
            .filter_map(|router| Some((before.routers[router].source_id.as_deref()?, router)))
            .collect(),
        network,
        before: &before,
    };
    if asn_before != Some(network.asn) {
        root.set("ASID", network.asn);
    }
    for (name, new, old) in
        [("title", &network.name, &before.name), ("description", &network.description, &before.description)]
    {
        patch(root.ensure("info", DOMAIN), name, INFO, Some(new), Some(old));
    }
    // Sessions name routers by address, so new ones need every address written.
    let bgp_changed = writer.bgp_changed();
    if bgp_changed {
        writer.bgp(&mut root);
    }
    writer.nodes(root.ensure("topology", DOMAIN).ensure("nodes", &["nodes", "links"]), bgp_changed);
    let ids = writer.links(&mut root);
    writer.lsps(&mut root, &ids);
    root.to_document()
}

fn blank() -> Element {
    let mut root = Element::new("domain");
    let units = root.add("info").add("units");
    units.add("unit").set("type", "bandwidth").set("value", "mbps");
    units.add("unit").set("type", "delay").set("value", "ms");
    root
}

/// Makes the child `name` say `new`, unless it said so already.
#[allow(clippy::needless_pass_by_value, reason = "callers pass numbers and references")]
fn patch<T: PartialEq + Display>(parent: &mut Element, name: &str, order: &[&str], new: Option<T>, old: Option<T>) {
    match &new {
        _ if new == old => {}
        Some(value) => _ = parent.ensure(name, order).set_text(value),
        None => drop(parent.take(name)),
    }
}

fn by_id(parent: &mut Element, name: &str) -> FxHashMap<String, Element> {
    parent
        .take(name)
        .into_iter()
        .rev()
        .filter_map(|element| Some((element.attribute("id")?.to_owned(), element)))
        .collect()
}

fn reuse(elements: &mut FxHashMap<String, Element>, old_id: Option<&str>, name: &str, id: &str) -> Element {
    let mut element = old_id.and_then(|old| elements.remove(old)).unwrap_or_else(|| Element::new(name));
    element.set("id", id);
    element
}

struct Writer<'a> {
    network: &'a Network,
    /// What the tree says.
    before: &'a Network,
    old_routers: FxHashMap<&'a str, RouterId>,
    unit: Unit,
    milliseconds: f64,
}

impl Writer<'_> {
    fn old(&self, router: &Router) -> Option<&Router> {
        Some(&self.before.routers[*self.old_routers.get(router.source_id.as_deref()?)?])
    }

    fn nodes(&self, parent: &mut Element, all_addresses: bool) {
        let mut elements = by_id(parent, "node");
        let kind = |router: &Router| match router.role {
            Role::Core => "CORE",
            Role::Border => "EDGE",
            Role::External => "NEIGH",
        };
        for router in &self.network.routers {
            let old = self.old(router);
            let mut node = reuse(&mut elements, router.source_id.as_deref(), "node", &router.name);
            patch(
                &mut node,
                "status",
                NODE,
                router.down.then_some("DOWN"),
                old.and_then(|old| old.down.then_some("DOWN")),
            );
            patch(&mut node, "rid", NODE, Some(router.address), old.filter(|_| !all_addresses).map(|old| old.address));
            patch(&mut node, "type", NODE, Some(kind(router)), old.map(kind));
            match router.position {
                position if position == old.and_then(|old| old.position) => {}
                Some(at) => _ = node.ensure("location", NODE).set("latitude", at.y).set("longitude", at.x),
                None => drop(node.take("location")),
            }
            parent.push(node);
        }
    }

    /// Returns the id of each arc that is written.
    fn links(&self, root: &mut Element) -> Vec<Option<String>> {
        let (network, before) = (self.network, self.before);
        let old_arcs: FxHashMap<&str, ArcId> =
            before.arcs().rev().filter_map(|arc| Some((before.direction(arc).source_id.as_deref()?, arc))).collect();
        let old = |arc: ArcId| network.direction(arc).source_id.as_deref().and_then(|id| old_arcs.get(id)).copied();
        let used: FxHashSet<ArcId> =
            network.lsps.iter().flat_map(|lsp| lsp.path.iter().chain(&lsp.backup).copied()).collect();
        let groups = RiskGroups::declare(root, INFO, network);
        let mut taken: FxHashSet<String> = FxHashSet::default();
        let had_igp = root.child("igp").is_some();
        let mut elements = by_id(root.ensure("topology", DOMAIN).ensure("links", &[]), "link");
        let mut settings = by_id(root.ensure("igp", DOMAIN).ensure("links", &[]), "link");
        let mut ids = vec![None; network.arcs().len()];
        let (mut links, mut igp_links) = (Vec::new(), Vec::new());
        for arc in network.arcs() {
            let mirrored_on_reading = old(arc).is_none() && old(arc.reversed()).is_some();
            if mirrored_on_reading && network.links[arc.link()].is_symmetric() && !used.contains(&arc) {
                continue;
            }
            let [from, to] = [network.tail(arc), network.head(arc)].map(|end| network.name_of(end));
            let old_id = old(arc).and(network.direction(arc).source_id.as_deref());
            let fresh =
                (1..).map(|number| if number == 1 { format!("{from}-{to}") } else { format!("{from}-{to}-{number}") });
            let mut candidates =
                old_id.map(str::to_owned).into_iter().chain(fresh.filter(|id| !old_arcs.contains_key(id.as_str())));
            let id = candidates.find(|id| taken.insert(id.clone())).unwrap_or_default();
            let was = old(arc).filter(|_| old_id == Some(&id));
            let mut link = reuse(&mut elements, old_id, "link", &id);
            link.ensure("from", LINK).set("node", from);
            link.ensure("to", LINK).set("node", to);
            let down = |network: &Network, arc: ArcId| network.links[arc.link()].down.then_some("DOWN");
            patch(&mut link, "status", LINK, down(network, arc), was.and_then(|was| down(before, was)));
            let mut igp = reuse(&mut settings, old_id, "link", &id);
            self.direction(
                &mut link,
                igp.ensure("static", &["static", "dynamic"]),
                network.direction(arc),
                was.map(|was| before.direction(was)),
            );
            groups.write(&mut link, LINK, network.direction(arc), was.map(|was| before.direction(was)));
            links.push((was.and(Some(link.line)).unwrap_or(usize::MAX), link));
            igp_links.extend(
                (igp.line > 0 || igp.child("static").is_some_and(|values| !values.nodes.is_empty())).then_some(igp),
            );
            ids[arc] = Some(id);
        }
        links.sort_by_key(|(line, _)| *line);
        igp_links.sort_by_key(|igp| igp.line.wrapping_sub(1));
        root.ensure("topology", DOMAIN)
            .ensure("links", &[])
            .nodes
            .extend(links.into_iter().map(|(_, link)| xml::Node::Element(link)));
        if igp_links.is_empty() && !had_igp {
            root.take("igp");
        } else {
            root.ensure("igp", DOMAIN).ensure("links", &[]).nodes.extend(igp_links.into_iter().map(xml::Node::Element));
        }
        ids
    }

    fn direction(&self, link: &mut Element, igp: &mut Element, new: &Direction, old: Option<&Direction>) {
        let update = |parent: &mut Element, name: &str, order: &[&str], value: &dyn Fn(&Direction) -> Option<f64>| {
            patch(parent, name, order, value(new), old.and_then(value));
        };
        let capacity = |way: &Direction| way.capacity.map(|capacity| self.unit.express(capacity));
        update(link, "bw", LINK, &capacity);
        update(link, "delay", LINK, &|way| way.delay.map(|delay| delay / self.milliseconds));
        update(igp, "metric", STATIC, &|way| Some(way.metric.value()));
        update(igp, "te-metric", STATIC, &|way| way.weight.map(Cost::value));
        update(igp, "mrbw", STATIC, &capacity);
        update(igp, "mbw", STATIC, &capacity);
        update(igp, "admingroup", STATIC, &|way| (way.affinity != 0).then_some(f64::from(way.affinity)));
    }

    fn lsps(&self, root: &mut Element, ids: &[Option<String>]) {
        if self.network.lsps.is_empty() && self.before.lsps.is_empty() {
            return;
        }
        let parent = root.ensure("mpls", DOMAIN);
        let mut elements = by_id(parent, "lsp");
        let old: FxHashMap<&str, f64> =
            self.before.lsps.iter().map(|lsp| (lsp.name.as_str(), self.unit.express(lsp.bandwidth))).collect();
        for lsp in &self.network.lsps {
            let mut element = reuse(&mut elements, Some(&lsp.name), "lsp", &lsp.name);
            let path = element.ensure("path", &["path", "bw"]);
            path.take("link");
            lsp.path.iter().filter_map(|&arc| ids[arc].as_ref()).for_each(|id| _ = path.add("link").set_text(id));
            patch(&mut element, "bw", LSP, Some(self.unit.express(lsp.bandwidth)), old.get(lsp.name.as_str()).copied());
            write_priority(&mut element, lsp.priority);
            parent.push(element);
        }
        let names: FxHashSet<&str> = self.network.lsps.iter().map(|lsp| lsp.name.as_str()).collect();
        let had_backup: FxHashSet<&str> =
            self.before.lsps.iter().filter(|lsp| !lsp.backup.is_empty()).map(|lsp| lsp.name.as_str()).collect();
        for lsp in
            self.network.lsps.iter().filter(|lsp| !lsp.backup.is_empty() || had_backup.contains(lsp.name.as_str()))
        {
            parent.nodes.extend(write_backup(lsp, ids, &mut elements, |name| !names.contains(name)));
        }
        // The backup of an LSP that has been torn down goes with it.
        elements.retain(|_, element| {
            protected_by(element).is_none_or(|name| names.contains(name) || !old.contains_key(name))
        });
        // What the reader had to leave out goes back as it was.
        let mut unread: Vec<(String, Element)> =
            elements.into_iter().filter(|(id, _)| !old.contains_key(id.as_str())).collect();
        unread.sort_by_key(|(_, element)| element.line);
        parent.nodes.extend(unread.into_iter().map(|(_, element)| xml::Node::Element(element)));
        if parent.nodes.is_empty() {
            root.take("mpls");
        }
    }

    fn bgp_changed(&self) -> bool {
        let speaks = |network: &Network| {
            network.ibgp().next().is_some() || network.routers.iter().any(|router| !router.networks.is_empty())
        };
        let identity = |network: &Network| -> Vec<_> {
            network
                .routers
                .iter()
                .map(|router| (router.name.clone(), router.address, router.networks.clone()))
                .collect()
        };
        (speaks(self.network) || speaks(self.before))
            && (!self.network.ibgp().eq(self.before.ibgp())
                || identity(self.network) != identity(self.before)
                || self.network.asn != self.before.asn)
    }

    /// `reflector-client` goes on the client's entry for its reflector, as xTotem has it.
    fn bgp(&self, root: &mut Element) {
        let network = self.network;
        let tree = root.clone();
        let speakers = Speakers::of(&tree, self.before.asn, |id| self.old_routers.get(id).copied());
        let mut neighbours: Vec<Vec<(RouterId, bool)>> = vec![Vec::new(); network.routers.len()];
        for session in network.ibgp() {
            for side in (0..2).filter(|&side| !session.ends[side].missing) {
                neighbours[session.routers()[side]].push((session.routers()[1 - side], session.is_client(side)));
            }
        }
        let reflectors = network.reflectors();
        let parent = root.ensure("bgp", DOMAIN).ensure("routers", &[]);
        let mut elements = by_id(parent, "router");
        for id in network.nodes() {
            let router = &network.routers[id];
            let mut element = reuse(&mut elements, router.source_id.as_deref(), "router", &router.name);
            if router.role == Role::External && element.line == 0 {
                continue;
            }
            element.mark("reflector", reflectors[id]);
            element.ensure("rid", SPEAKER).set_text(router.address);
            if self.old(router).map_or(&[][..], |old| &old.networks) != router.networks {
                element.take("networks");
                router
                    .networks
                    .iter()
                    .for_each(|prefix| _ = element.ensure("networks", SPEAKER).add("network").set("prefix", prefix));
            }
            let list = element.ensure("neighbors", SPEAKER);
            let mut entries = FxHashMap::default();
            for entry in list.take("neighbor") {
                match speakers.find(&entry) {
                    Some(other) => drop(entries.insert(self.before.routers[other].source_id.as_deref(), entry)),
                    None => list.push(entry),
                }
            }
            for &(other, is_client) in &neighbours[id] {
                let other = &network.routers[other];
                let mut entry = entries.remove(&other.source_id.as_deref()).unwrap_or_else(|| Element::new("neighbor"));
                entry.set("as", network.asn).set("ip", other.address).mark("reflector-client", is_client);
                list.push(entry);
            }
            if list.nodes.is_empty() {
                element.take("neighbors");
            }
            parent.push(element);
        }
    }
}
