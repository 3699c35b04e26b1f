//! What every topology reader needs: unique names, arcs paired into links, and notes on what was assumed.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::error::{Result, bad};
use crate::model::{ArcId, Cost, Direction, Document, Link, Network, Projection, Role, Router, RouterId};
use crate::text::{count, excerpt, printable};

/// Stands in a [`Direction`] for a metric that the file does not give.
pub const NO_METRIC: Cost = Cost::UNREACHABLE;

pub struct Builder {
    pub network: Network,
    pub warnings: Vec<String>,
    /// Missing metrics come from distance where they can, and are otherwise 1.
    pub metrics_from_distance: bool,
    ids: FxHashMap<String, RouterId>,
    /// The ways back that no arc of the file has filled yet, by their ends.
    unfilled: FxHashMap<[RouterId; 2], VecDeque<ArcId>>,
}

impl Builder {
    pub fn new(name: &str) -> Self {
        let (ids, unfilled) = Default::default();
        Self {
            network: Network::new(printable(name.trim())),
            warnings: Vec::new(),
            metrics_from_distance: false,
            ids,
            unfilled,
        }
    }

    /// Adds a router that the file calls `id`.
    pub fn router(&mut self, id: &str, mut router: Router) -> Result<RouterId> {
        router.name = printable(router.name.trim()).into_owned();
        if self.ids.insert(id.trim().to_owned(), RouterId::new(self.network.routers.len())).is_some() {
            return Err(bad!("there are two routers `{}`", excerpt(id)));
        }
        Ok(self.network.add_router(router))
    }

    pub fn get(&self, id: &str) -> Option<RouterId> {
        self.ids.get(id.trim()).copied()
    }

    pub fn find(&self, id: &str) -> Result<RouterId> {
        let in_other_case = || {
            self.ids
                .iter()
                .filter(|(known, _)| known.to_lowercase() == id.trim().to_lowercase())
                .map(|pair| *pair.1)
                .min()
        };
        let known = self.network.routers.iter().map(|router| router.name.as_str());
        self.get(id)
            .or_else(in_other_case)
            .ok_or_else(|| bad!("there is no router `{}`", excerpt(id)).suggest(id, known))
    }

    /// For files that name routers only in their links. Letter case does not tell two routers apart.
    pub fn find_or_add(&mut self, name: &str) -> Result<RouterId> {
        let id = name.trim().to_lowercase();
        if id.is_empty() {
            return Err(bad!("a router's name is missing"));
        }
        self.get(&id).map_or_else(|| self.router(&id, Router::new(name)), Ok)
    }

    /// Adds one direction. It joins the earliest opposite arc that is still alone, or else is mirrored.
    pub fn arc(&mut self, from: RouterId, to: RouterId, direction: Direction) -> ArcId {
        if let Some(arc) = self.unfilled.get_mut(&[from, to]).and_then(VecDeque::pop_front) {
            *self.network.direction_mut(arc) = direction;
            return arc;
        }
        let [forward, back] = self.network.add_link(Link::new(from, to, direction)).arcs();
        self.unfilled.entry([to, from]).or_default().push_back(back);
        forward
    }

    /// In a list where no link has its way back, mirroring is what the author meant, and needs no note.
    pub fn excuse_one_way_listing(&mut self) {
        if self.unfilled.values().map(VecDeque::len).sum::<usize>() == self.network.links.len() {
            self.unfilled.clear();
        }
    }

    /// Takes coordinates that cannot be degrees as `otherwise`, and ignores ones that are all the same.
    pub fn judge_coordinates(&mut self, otherwise: Projection) {
        let positions: Vec<_> = self.network.routers.iter().filter_map(|router| router.position).collect();
        if positions.len() > 1 && positions.iter().all(|&at| at == positions[0]) {
            self.network.routers.iter_mut().for_each(|router| router.position = None);
        } else if positions.iter().any(|at| at.x.abs() > 180.0 || at.y.abs() > 90.0) {
            self.network.projection = otherwise;
        }
    }

    pub fn finish(mut self) -> Result<Document> {
        let mirrored: usize = self.unfilled.values().map(VecDeque::len).sum();
        if mirrored > 0 {
            self.warnings.push(format!("{} listed one way only: mirrored", count(mirrored, "link")));
        }
        self.make_names_unique();
        self.fill_metrics();
        self.network.check_metrics()?;
        let given = self.network.routers.iter().filter(|router| !router.address.is_unspecified()).count();
        let numbered = self.network.number_routers();
        if given > 0 && numbered > 0 {
            self.warnings.push(format!(
                "{} had no address, or a repeated one: numbered from 10.0.0.1",
                count(numbered, "router")
            ));
        }
        Ok(Document { warnings: self.warnings, ..Document::new(self.network) })
    }

    /// The neighbours of other networks' nodes are border routers.
    pub fn mark_borders_by_externals(&mut self) {
        let mut marked = 0;
        for arc in self.network.arcs() {
            let (from, to) = (self.network.tail(arc), self.network.head(arc));
            if (self.network.routers[from].role, self.network.routers[to].role) == (Role::Core, Role::External) {
                self.network.routers[from].role = Role::Border;
                marked += 1;
            }
        }
        self.warnings.extend(
            (marked > 0)
                .then(|| format!("{} next to other networks: taken as border routers", count(marked, "router"))),
        );
    }

    fn make_names_unique(&mut self) {
        let mut taken: FxHashSet<String> = FxHashSet::default();
        let repeated: Vec<&mut Router> = self
            .network
            .routers
            .iter_mut()
            .filter_map(|router| (router.name.is_empty() || !taken.insert(router.name.clone())).then_some(router))
            .collect();
        self.warnings.extend(
            (!repeated.is_empty())
                .then(|| format!("{} repeated or empty: added a number", count(repeated.len(), "router name"))),
        );
        let mut next_number: FxHashMap<String, u32> = FxHashMap::default();
        for router in repeated {
            let stem = if router.name.is_empty() { "router".to_owned() } else { router.name.clone() };
            let number = next_number.entry(stem.clone()).or_insert(1);
            loop {
                *number += 1;
                router.name = format!("{stem} {number}");
                if taken.insert(router.name.clone()) {
                    break;
                }
            }
        }
    }

    fn fill_metrics(&mut self) {
        let network = &self.network;
        let lacking: Vec<ArcId> = network.arcs().filter(|&arc| network.direction(arc).metric == NO_METRIC).collect();
        if lacking.is_empty() {
            return;
        }
        let length = |arc: ArcId| {
            let [from, to] = [network.tail(arc), network.head(arc)].map(|end| network.routers[end].position);
            Some(Cost::whole(from?.kilometres(to?).round().max(1.0) as u32))
        };
        let all = lacking.len() == network.arcs().len();
        let lengths: Vec<Option<Cost>> = lacking.iter().map(|&arc| length(arc)).collect();
        let mut known: Vec<Cost> = lengths.iter().flatten().copied().collect();
        known.sort_unstable();
        let by_distance = self.metrics_from_distance
            && all
            && network.projection == Projection::Geographic
            && known.len() * 2 > lacking.len();
        self.warnings.push(match (by_distance, all) {
            (true, _) if known.len() == lacking.len() => "no metrics: took each link's length in km".to_owned(),
            (true, _) => {
                "no metrics: took each link's length in km, or the median where a router has no coordinates".to_owned()
            }
            (false, true) => "no metrics: took 1 for each link".to_owned(),
            (false, false) => format!(
                "{} without a metric: took 1",
                count(lacking.chunk_by(|a, b| a.link() == b.link()).count(), "link")
            ),
        });
        for (arc, length) in lacking.into_iter().zip(lengths) {
            self.network.direction_mut(arc).metric =
                if by_distance { length.unwrap_or(known[known.len() / 2]) } else { Cost::ONE };
        }
    }
}
