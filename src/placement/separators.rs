//! What the BGPSep family shares: the separator's parameters, the recursion, and the removal of pendant routers.

use super::{
    Control, Design, Graph, Network, Parameter, Result, RouterId, Separator, Session, Values, clients_of, mesh,
};
use crate::control::{Rng, rng};
use crate::graph::layout;
use crate::graph::separator::{Evolution, Fitness, Grasp, Method};

const DEPTH: Parameter =
    Parameter::integer("depth", 0, 1000, "0", "Levels of separators before the rest is meshed. 0 is no limit.");

const GRASP: [Parameter; 4] = [
    Parameter::integer("iterations", 1, 10_000_000, "2000", "Restarts of the search, for each separator.")
        .also("max_iter"),
    Parameter::real("alpha", 0.0, 1.0, "0.045", "How much worse the balance may get for a smaller separator.")
        .rare()
        .also("alfa"),
    Parameter::real("beta", 0.0, 1.0, "0.015", "How much larger the separator may get for a better balance.").rare(),
    Parameter::real("gamma", 0.0, 1.0, "0.125", "How far one side may outgrow the other.").rare().also("gama"),
];

const EVOLUTION: [Parameter; 7] = [
    Parameter::integer("runs", 1, 100_000, "10", "Independent runs, of which the best counts.").also("nb_run"),
    Parameter::integer("generations", 1, 10_000_000, "25", "Generations in each run.").also("n_gen"),
    Parameter::integer("population", 2, 10_000, "100", "Individuals in a generation.").also("sizeP"),
    Parameter::integer("offspring", 1, 10_000, "60", "Children that the next generation is drawn from.")
        .rare()
        .also("sizeOf"),
    Parameter::real("mutation", 0.0, 1.0, "0.02", "The chance that a router changes sides in a child.")
        .rare()
        .also("pmut"),
    Parameter::real("crossover", 0.0, 1.0, "0.25", "The chance that two children swap a stretch of routers.")
        .rare()
        .also("pcross"),
    Parameter::choice(
        "fitness",
        Fitness::WORDS,
        "`small` prefers small, balanced separators; `published` is the thesis's, which prefers large ones.",
    ),
];

pub fn parameters(default_depth: &'static str) -> Vec<Parameter> {
    let method = Parameter::choice(
        "separator",
        &["grasp", "evolutionary"],
        "How to search for the routers that split the network.",
    );
    let grasp = GRASP.map(|parameter| parameter.when("separator", "grasp"));
    let evolution = EVOLUTION.map(|parameter| parameter.when("separator", "evolutionary"));
    [&[method, DEPTH.or(default_depth)][..], &grasp, &evolution, &[Parameter::SEED]].concat()
}

/// Builds up a design from separators.
pub struct Splitter<'a> {
    pub graph: &'a Graph,
    pub sessions: Vec<Session>,
    method: Method,
    depth_limit: usize,
    rng: Rng,
    control: &'a Control,
    separators: Vec<(usize, Separator)>,
}

impl<'a> Splitter<'a> {
    pub fn new(network: &Network, graph: &'a Graph, values: &Values, control: &'a Control) -> Result<Self> {
        let method = if values.text("separator") == "grasp" {
            Method::Grasp(Grasp {
                iterations: values.get("iterations")?,
                alpha: values.get("alpha")?,
                beta: values.get("beta")?,
                gamma: values.get("gamma")?,
            })
        } else {
            let evolution = Evolution {
                runs: values.get("runs")?,
                generations: values.get("generations")?,
                population: values.get("population")?,
                offspring: values.get("offspring")?,
                mutation: values.get("mutation")?,
                crossover: values.get("crossover")?,
                fitness: values.get("fitness")?,
            };
            Method::Evolution(evolution, layout::map(network))
        };
        control.begin("finding separators", network.routers().count());
        let depth_limit = Some(values.get("depth")?).filter(|&depth| depth > 0).unwrap_or(usize::MAX);
        Ok(Self {
            graph,
            sessions: Vec::new(),
            method,
            depth_limit,
            rng: rng(values.get("seed")?, 0),
            control,
            separators: Vec::new(),
        })
    }

    pub fn allows(&self, depth: usize) -> bool {
        depth <= self.depth_limit
    }

    pub fn mesh(&mut self, routers: &[RouterId]) -> Result<()> {
        self.control.advance(routers.len());
        self.sessions.extend(mesh(routers)?);
        Ok(())
    }

    /// Finds a separator of connected `routers`. Where there is none, or the depth allows none, it meshes them.
    pub fn split(&mut self, routers: &[RouterId], depth: usize) -> Result<Option<Separator>> {
        let found = if self.allows(depth) {
            self.method.split(self.graph, routers, &mut self.rng, self.control)?
        } else {
            None
        };
        match &found {
            Some(separator) => self.separators.push((depth, separator.clone())),
            None => self.mesh(routers)?,
        }
        Ok(found)
    }

    /// BGPSep (4.2): the separator is meshed and reflects for all the rest, and then the same in each part.
    pub fn recurse(&mut self, routers: Vec<RouterId>, depth: usize) -> Result<()> {
        let mut open = std::collections::VecDeque::from([(routers, depth)]);
        while let Some((routers, depth)) = open.pop_front() {
            if let Some(Separator { routers: reflectors, parts }) = self.split(&routers, depth)? {
                self.mesh(&reflectors)?;
                for part in &parts {
                    self.sessions.extend(clients_of(part, &reflectors));
                }
                open.extend(parts.into_iter().map(|part| (part, depth + 1)));
            }
        }
        Ok(())
    }

    /// Makes each router with one neighbour its client, again and again, and returns the rest.
    /// A whole layer goes at a time, so that a tree ends at its centre.
    pub fn peel(&mut self, routers: &[RouterId]) -> Vec<RouterId> {
        let mut left: std::collections::BTreeSet<RouterId> = routers.iter().copied().collect();
        let mut layer = routers.to_vec();
        while !layer.is_empty() {
            let only_neighbour = |router: RouterId| {
                let mut around = self.graph.neighbours(router).filter(|other| left.contains(other));
                around
                    .next()
                    .filter(|_| around.next().is_none() && left.contains(&router))
                    .map(|parent| (router, parent))
            };
            let pendants: Vec<_> = layer.drain(..).filter_map(only_neighbour).collect();
            for (router, parent) in pendants {
                // The last two routers of a tree hang from each other, and only one may go.
                if left.contains(&parent) && left.remove(&router) {
                    self.sessions.push(Session::client(router, parent));
                    layer.push(parent);
                }
            }
            layer.sort_unstable();
            layer.dedup();
        }
        self.control.advance(routers.len() - left.len());
        left.into_iter().collect()
    }

    pub fn finish(self) -> Design {
        Design { separators: self.separators, ..Design::new(self.sessions) }
    }
}
