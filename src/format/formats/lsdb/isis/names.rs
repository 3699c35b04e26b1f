//! Telling which router each name or system id means, and putting each one's fragments together.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;

use super::{Contents, Database, Lsp, Node, Section, is_system_id};
use crate::error::{Result, bad};
use crate::format::formats::lsdb::vendor::{Vendor, isis_advice};
use crate::model::Zone;
use crate::text::excerpt;

/// An instance and a level.
pub type Scope = (String, Zone);
/// Each node's LSP, with its neighbours by their nodes here.
pub type Level = BTreeMap<Node, Contents>;

/// The LSPs that are one router's. Its first fragment comes first.
fn by_router(lsps: &mut [Lsp]) -> Vec<&mut [Lsp]> {
    lsps.chunk_by_mut(|a, b| a.node.system == b.node.system && (b.node.circuit, b.fragment) != (0, 0)).collect()
}

impl Section {
    /// FRR heads LSPs with names, and lists neighbours by system id. But it prints the LSPs in the order of those ids.
    fn ids_by_order(&mut self) -> Option<Vec<String>> {
        let neighbours = self.lsps.iter().flat_map(|lsp| &lsp.contents.neighbours);
        let ids: BTreeSet<String> = neighbours.map(|each| each.node.system.to_ascii_lowercase()).collect();
        (ids.len() == by_router(&mut self.lsps).len() && ids.iter().all(|id| is_system_id(id)))
            .then(|| ids.into_iter().collect())
    }

    /// Gives each router one name wherever it stands: its host name, with its system id if another has that name too.
    fn unify_names(&mut self, hosts: &BTreeMap<String, String>) -> Result<()> {
        let (vendor, ids) = (self.vendor, (self.vendor == Vendor::Frr).then(|| self.ids_by_order()).flatten());
        let mut routers = by_router(&mut self.lsps);
        let host_of =
            |lsps: &[Lsp]| lsps.iter().find_map(|lsp| lsp.contents.host.clone()).unwrap_or(lsps[0].node.system.clone());
        let mut uses: FxHashMap<String, usize> = FxHashMap::default();
        for lsps in &routers {
            *uses.entry(host_of(lsps)).or_default() += usize::from(lsps[0].fragment == 0 && lsps[0].node.circuit == 0);
        }
        let mut meanings: FxHashMap<String, Option<String>> = FxHashMap::default();
        for (at, lsps) in routers.iter_mut().enumerate() {
            let (host, label, id) =
                (host_of(lsps), lsps[0].node.system.clone(), ids.as_ref().map(|ids| ids[at].clone()));
            let id = id.or(Some(label.clone()).filter(|label| is_system_id(label)));
            let name = id.as_ref().filter(|_| uses[&host] > 1).map_or(host.clone(), |id| format!("{host} {id}"));
            if uses[&host] > 1 && id.is_none() {
                return Err(bad!(
                    "two routers have the name `{}`, so their links cannot be told apart",
                    excerpt(&host)
                ));
            }
            for word in [Some(label), Some(host), id].into_iter().flatten() {
                meanings
                    .entry(word)
                    .and_modify(|known| *known = known.take().filter(|known| *known == name))
                    .or_insert(Some(name.clone()));
            }
            lsps.iter_mut().for_each(|lsp| lsp.node.system.clone_from(&name));
        }
        for neighbour in self.lsps.iter_mut().flat_map(|lsp| &mut lsp.contents.neighbours) {
            let word = &neighbour.node.system;
            match meanings.get(word).or_else(|| meanings.get(hosts.get(word)?)) {
                Some(Some(name)) => neighbour.node.system.clone_from(name),
                Some(None) => {
                    return Err(bad!(
                        "`{}` is the start of several routers' names, so their links cannot be told apart",
                        excerpt(word)
                    )
                    .hint("turn dynamic host names off on the router that prints the database"));
                }
                None if vendor == Vendor::Frr
                    && hosts.is_empty()
                    && meanings.keys().any(|name| !is_system_id(name)) =>
                {
                    return Err(bad!("nothing says which router has the system id {}", excerpt(word))
                        .hint(isis_advice(Some(vendor))));
                }
                None => {}
            }
        }
        Ok(())
    }
}

fn append(whole: &mut Contents, fragment: Contents) {
    (whole.host, whole.router_id) = (whole.host.take().or(fragment.host), whole.router_id.or(fragment.router_id));
    whole.areas.extend(fragment.areas);
    whole.addresses.extend(fragment.addresses);
    whole.neighbours.extend(fragment.neighbours);
    whole.prefixes.extend(fragment.prefixes);
}

impl Database {
    /// Also returns the number of fragments that count for nothing, as their first one is missing.
    pub(super) fn levels(&mut self) -> Result<(BTreeMap<Scope, Level>, usize)> {
        let mut newest: BTreeMap<(Scope, Node, u8), Lsp> = BTreeMap::new();
        for mut section in std::mem::take(&mut self.sections) {
            // A log may have a summary of the database before the whole.
            section.lsps.retain(|lsp| !lsp.contents.is_empty() || lsp.contents.host.is_some());
            section.unify_names(&self.hosts)?;
            let scope = (if self.has_instances { section.instance } else { String::new() }, section.level);
            for lsp in section.lsps {
                let key = (scope.clone(), lsp.node.clone(), lsp.fragment);
                if newest.get(&key).is_none_or(|known| known.sequence <= lsp.sequence) {
                    newest.insert(key, lsp);
                }
            }
        }
        let (mut levels, mut orphans) = (BTreeMap::<Scope, Level>::new(), 0);
        for ((scope, node, fragment), lsp) in newest {
            let level = levels.entry(scope).or_default();
            match level.get_mut(&node) {
                Some(whole) => append(whole, lsp.contents),
                None if fragment == 0 => _ = level.insert(node, lsp.contents),
                None => orphans += 1,
            }
        }
        levels.values_mut().flat_map(BTreeMap::values_mut).for_each(Contents::keep_best_style);
        Ok((levels, orphans))
    }
}

impl Contents {
    fn keep_best_style(&mut self) {
        self.styles = self.neighbours.iter().filter(|each| !each.is_ipv6).map(|each| each.style).collect();
        let best = [false, true]
            .map(|is_ipv6| self.neighbours.iter().filter(|each| each.is_ipv6 == is_ipv6).map(|each| each.style).max());
        self.neighbours.retain(|each| Some(each.style) == best[usize::from(each.is_ipv6)]);
        self.prefixes.sort_by_key(|each| (each.prefix, std::cmp::Reverse(each.style), each.is_down, each.metric));
        self.prefixes.dedup_by_key(|each| each.prefix);
    }
}
