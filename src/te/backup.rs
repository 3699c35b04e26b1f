//! Standby paths that no one failure takes down together with their LSP.

use super::paths::{Path, Terrain};
use super::{Ledger, Need, Request};
use crate::control::{Parameter, Values};
use crate::error::Result;
use crate::graph::Search;
use crate::model::{ArcId, Demand, Network};
use crate::text::{count, keywords, some_of};

keywords! {
    /// What a backup has none of in common with its LSP. It never shares a risk group or an interface either.
    pub enum Disjoint {
        Links = "links",
        Routers = "routers",
    }
}

pub const BACKUP: Parameter = Parameter::choice(
    "backup",
    &["none", "links", "routers"],
    "Give each LSP a standby path that shares no links, or no routers, with it.",
);

/// How many paths are tried for an LSP whose best one leaves no backup.
const ALTERNATIVES: usize = 16;

pub struct Backups<'a> {
    network: &'a Network,
    request: &'a Request,
    disjoint: Disjoint,
}

impl<'a> Backups<'a> {
    pub fn wanted(network: &'a Network, request: &'a Request, values: &Values) -> Result<Option<Self>> {
        let disjoint = (values.text("backup") != "none").then(|| values.get("backup")).transpose()?;
        Ok(disjoint.map(|disjoint| Self { network, request, disjoint }))
    }

    fn fail_together(&self, a: ArcId, b: ArcId) -> bool {
        let network = self.network;
        let share = |a: ArcId, b: ArcId| {
            let (one, other) = (network.direction(a), network.direction(b));
            one.risks.iter().any(|risk| other.risks.contains(risk))
                || one.interface.is_some() && one.interface == other.interface && network.tail(a) == network.tail(b)
        };
        a.link() == b.link() || a.link().arcs().into_iter().any(|a| b.link().arcs().into_iter().any(|b| share(a, b)))
    }

    /// The shortest with room, or else the shortest.
    pub fn find(&self, ledger: &Ledger<'_>, need: &Need<'_>, primary: &[ArcId]) -> Option<Path> {
        let (network, mut search) = (self.network, Search::default());
        let on_the_way = network.routers_on(primary);
        let avoided = if self.disjoint == Disjoint::Routers { &on_the_way[1..primary.len()] } else { &[] };
        [need.bandwidth, f64::NEG_INFINITY].into_iter().find_map(|bandwidth| {
            let need = Need { bandwidth, path: &[], ..*need };
            let open = self.request.terrain(ledger, &need);
            let length = |arc| (open.length)(arc).filter(|_| !primary.iter().any(|&own| self.fail_together(own, arc)));
            Terrain { network, graph: &ledger.graph, length }.shortest(&mut search, need.ends, avoided, &[])
        })
    }

    /// A longer path that has a backup, if `best` has none.
    pub fn instead_of(&self, ledger: &Ledger<'_>, need: &Need<'_>, best: &[ArcId]) -> Option<Path> {
        if self.request.has_required_link() || self.find(ledger, need, best).is_some() {
            return None;
        }
        // No path has a backup if one link of the best is on all of them, which is common and quick to see.
        let (terrain, mut search) = (self.request.terrain(ledger, need), Search::default());
        let is_bridge = |&arc: &ArcId| self.find_round(ledger, need, arc, &mut search).is_none();
        if best.iter().any(is_bridge) {
            return None;
        }
        let others = terrain.k_shortest(&mut search, need.ends, ALTERNATIVES);
        others.into_iter().find(|path| self.find(ledger, need, path).is_some())
    }

    fn find_round(&self, ledger: &Ledger<'_>, need: &Need<'_>, arc: ArcId, search: &mut Search) -> Option<Path> {
        let need = Need { bandwidth: f64::NEG_INFINITY, path: &[], ..*need };
        self.request.terrain(ledger, &need).shortest(search, need.ends, &[], &[arc])
    }
}

pub fn note_on_unprotected(names: &[String]) -> Option<String> {
    (!names.is_empty()).then(|| format!("found no backup for {}: {}", count(names.len(), "LSP"), some_of(names, 3)))
}

/// Gives each kept LSP a new backup.
pub fn add_backups(network: &mut Network, demands: &[Demand], disjoint: Disjoint) {
    let (ledger, request) = (Ledger::new(network), Request::unconstrained());
    let backups = Backups { network, request: &request, disjoint };
    let find = |(lsp, rider): (&crate::model::Lsp, Option<usize>)| {
        let need = Need::of_lsp(network, lsp, rider.map(|at| &demands[at]));
        backups.find(&ledger, &need, &lsp.path).unwrap_or_default()
    };
    let found: Vec<Path> = network.lsps.iter().zip(network.riding(demands)).map(find).collect();
    network.lsps.iter_mut().zip(found).for_each(|(lsp, backup)| lsp.backup = backup);
}

pub fn note_on_lsps_without_backup(network: &Network) -> Option<String> {
    let unprotected = network.lsps.iter().filter(|lsp| lsp.backup.is_empty());
    note_on_unprotected(&unprotected.map(|lsp| lsp.name.clone()).collect::<Vec<_>>())
}
