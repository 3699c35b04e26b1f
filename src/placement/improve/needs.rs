//! The proof of safety as a list of needs, each of which some signalling paths must meet.

use std::sync::Arc;

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashSet;

use crate::control::Control;
use crate::error::{Result, bad};
use crate::graph::{Failures, Graph, NO_HOPS};
use crate::model::{Network, RouterId, Session};
use crate::verify::ranks::{Exit, Ranks};

#[derive(Debug, Clone, Copy)]
pub struct Rules {
    /// The most sessions at one router.
    pub cap: usize,
    pub two_reflectors: bool,
    pub cycles: bool,
}

impl Rules {
    pub const FREE: Self = Self { cap: usize::MAX, two_reflectors: false, cycles: true };
}

/// `router` must hear one of any subset of `exits`, which are equally near to it.
pub struct Need {
    pub router: RouterId,
    pub exits: Vec<Exit>,
    /// For each of them, the routers that prefer it to all farther ones.
    whites: Vec<FixedBitSet>,
    ranks: Arc<Ranks>,
}

impl Need {
    /// The test for routers that pass `exit` on while `rivals` are announced too.
    pub fn white<'a>(&'a self, exit: Exit, rivals: &'a [Exit]) -> impl Fn(RouterId) -> bool + 'a {
        let whites = &self.whites[self.exits.iter().position(|&other| other == exit).unwrap_or(0)];
        move |router| whites.contains(router.index()) && (rivals.len() == 1 || self.ranks.prefers(router, exit, rivals))
    }

    /// All that the need depends on, so that a failure that leaves it as it was adds nothing.
    fn identity(&self) -> (RouterId, Vec<Exit>, Vec<FixedBitSet>, Vec<bool>) {
        let rank = &self.ranks.rank;
        let pairs = self.exits.iter().zip(&self.whites).flat_map(|(&exit, whites)| {
            self.exits.iter().filter(move |&&rival| rival != exit).map(move |&rival| (exit, rival, whites))
        });
        let ties = pairs.flat_map(|(exit, rival, whites)| {
            whites.ones().map(move |router| rank[exit][router] < rank[rival][router])
        });
        (self.router, self.exits.clone(), self.whites.clone(), ties.collect())
    }
}

pub struct Problem<'a> {
    pub network: &'a Network,
    pub rules: Rules,
    pub graph: Graph,
    pub exits: Vec<RouterId>,
    pub needs: Vec<Need>,
    pub hops: Vec<Vec<u32>>,
    /// For each router, the few that a new session would most likely go to.
    pub near: Vec<Vec<RouterId>>,
    /// It takes a session for each router but one to join an island that has an exit.
    pub least_cost: u64,
}

impl<'a> Problem<'a> {
    pub fn new(network: &'a Network, failures: Failures, rules: Rules, control: &Control) -> Result<Self> {
        const MOST_BYTES: usize = 2 << 30;
        let (exits, graph) = (Ranks::exits_of(network)?, Graph::igp(network));
        let too_large = || {
            bad!("the proof for this network would take more than 2 GiB")
                .hint("mark fewer border routers, leave out failures, or use bgpsep-d")
        };
        let size = graph.len();
        let mut bytes = 6 * size * size;
        let (cases, mut needs, mut known) = (failures.cases(network), Vec::new(), FxHashSet::default());
        control.begin("listing what each router must hear", cases.len() * size);
        for &failure in &cases {
            let ranks = Arc::new(Ranks::new(network, &exits, failure));
            bytes += 12 * size * exits.len();
            for router in graph.nodes() {
                control.check()?;
                control.advance(1);
                ranks.sweep(router, &ranks.rank, |group, best_rival| {
                    let white_set = |&exit: &Exit| {
                        let block = |(own, rivals): (&[u16], &[u16])| {
                            own.iter()
                                .zip(rivals)
                                .enumerate()
                                .map(|(bit, (own, rival))| usize::from(own < rival) << bit)
                                .sum()
                        };
                        let width = usize::BITS as usize;
                        FixedBitSet::with_capacity_and_blocks(
                            size,
                            ranks.rank[exit].chunks(width).zip(best_rival.chunks(width)).map(block),
                        )
                    };
                    let need = Need {
                        router,
                        exits: group.to_vec(),
                        whites: group.iter().map(white_set).collect(),
                        ranks: ranks.clone(),
                    };
                    if cases.len() == 1 || known.insert(need.identity()) {
                        bytes += group.len() * (size / 4 + 300);
                        needs.push(need);
                    }
                });
                if bytes > MOST_BYTES {
                    return Err(too_large());
                }
            }
        }
        let hops: Vec<Vec<u32>> = graph.nodes().map(|router| graph.hops_from(router)).collect();
        let nearest = |router: RouterId| {
            let mut others: Vec<RouterId> =
                graph.nodes().filter(|&other| other != router && hops[router][other] != NO_HOPS).collect();
            others.sort_by_key(|&other| hops[router][other]);
            others.truncate(graph.neighbours(router).count() + if rules.cap == usize::MAX { 8 } else { 30 });
            others
        };
        let near = graph.nodes().map(nearest).collect();
        let served = graph
            .components(&network.routers().collect::<Vec<_>>())
            .into_iter()
            .filter(|island| island.iter().any(|router| exits.binary_search(router).is_ok()));
        let least_cost = served.map(|island| island.len() as u64 - 1).sum();
        Ok(Self { network, rules, graph, exits, needs, hops, near, least_cost })
    }

    pub fn cost(&self, sessions: &[Session]) -> u64 {
        sessions
            .iter()
            .map(|session| self.hops[session.a][session.b])
            .filter(|&hops| hops != NO_HOPS)
            .map(u64::from)
            .sum()
    }
}
