//! Vertex separators: a few routers whose removal splits a connected graph into parts of like size.

mod evolution;
mod grasp;

pub use evolution::{Evolution, Fitness};
pub use grasp::Grasp;

use super::Graph;
use crate::control::{Control, Rng};
use crate::error::Result;
use crate::model::{Position, RouterId};

#[derive(Debug, Clone)]
pub enum Method {
    Grasp(Grasp),
    /// With the position of every router, to cut along.
    Evolution(Evolution, Vec<Position>),
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Separator {
    pub routers: Vec<RouterId>,
    pub parts: Vec<Vec<RouterId>>,
}

impl Separator {
    /// The thesis's balance: how far the parts' sizes are from their mean, added up. Zero is best.
    pub fn imbalance(&self) -> f64 {
        imbalance(self.parts.iter().map(Vec::len))
    }
}

fn imbalance(sizes: impl ExactSizeIterator<Item = usize> + Clone) -> f64 {
    let mean = sizes.clone().sum::<usize>() as f64 / sizes.len().max(1) as f64;
    sizes.map(|size| (size as f64 - mean).abs()).sum()
}

/// The graph to split, with its routers numbered from 0.
struct Subgraph {
    neighbours: Vec<Vec<u32>>,
}

impl Subgraph {
    fn len(&self) -> usize {
        self.neighbours.len()
    }
}

impl Method {
    /// Splits the connected subgraph on `members`, which are in id order. A complete graph has no separator.
    pub fn split(
        &self,
        graph: &Graph,
        members: &[RouterId],
        rng: &mut Rng,
        control: &Control,
    ) -> Result<Option<Separator>> {
        let local = |router| members.binary_search(&router).ok().map(|at| at as u32);
        let subgraph = Subgraph {
            neighbours: members.iter().map(|&router| graph.neighbours(router).filter_map(local).collect()).collect(),
        };
        if subgraph.neighbours.iter().all(|around| around.len() + 1 == members.len()) {
            return Ok(None);
        }
        let chosen = match self {
            Self::Grasp(grasp) => grasp.search(&subgraph, rng, control)?,
            Self::Evolution(evolution, positions) => {
                let positions: Vec<Position> = members.iter().map(|&router| positions[router]).collect();
                match evolution.search(&subgraph, &positions, rng, control)? {
                    Some(chosen) => chosen,
                    // No individual split the graph. One round of GRASP always does.
                    None => {
                        Grasp { iterations: 1, alpha: 0.0, beta: 0.0, gamma: 1.0 }.search(&subgraph, rng, control)?
                    }
                }
            }
        };
        let having = |inside: bool| -> Vec<RouterId> {
            members.iter().zip(&chosen).filter(|pair| *pair.1 == inside).map(|pair| *pair.0).collect()
        };
        Ok(Some(Separator { routers: having(true), parts: graph.components(&having(false)) }))
    }
}
