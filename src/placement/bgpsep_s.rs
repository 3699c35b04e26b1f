//! BGPSepS (the thesis's 4.2.2): one separator, widened along shortest paths, with clients of only the nearest of it.

use super::separators::{self, Splitter};
use super::{Control, Design, Graph, Network, Parameter, Placer, Result, RouterId, Session, Values, islands};
use crate::graph::{Edge, Search};
use crate::model::Cost;

pub struct BgpSepS;

impl Placer for BgpSepS {
    fn name(&self) -> &'static str {
        "bgpsep-s"
    }

    fn summary(&self) -> &'static str {
        "Meshes a separator and the shortest paths to it; the rest are clients of the first on their paths. Safe."
    }

    fn parameters(&self) -> Vec<Parameter> {
        separators::parameters("1")
    }

    fn place(&self, network: &Network, values: &Values, control: &Control) -> Result<Design> {
        let (graph, islands) = islands(network);
        let mut splitter = Splitter::new(network, &graph, values, control)?;
        for island in islands {
            let core = splitter.peel(&island);
            let Some(separator) = splitter.split(&core, 1)? else { continue };
            let mut inner = vec![false; graph.len()];
            separator.routers.iter().for_each(|&router| inner[router] = true);
            let mut paths = Paths { network, graph: &graph, search: Search::default() };
            for router in separator.parts.concat() {
                control.check()?;
                if !inner[router] {
                    paths
                        .to(router, &separator.routers, |edge| edge.cost)
                        .concat()
                        .into_iter()
                        .for_each(|on_path| inner[on_path] = true);
                }
            }
            let (widened, outer): (Vec<RouterId>, Vec<RouterId>) = core.iter().partition(|&&router| inner[router]);
            splitter.mesh(&widened)?;
            for &router in &outer {
                control.check()?;
                // With asymmetric metrics, routes come in by other paths than packets go out by.
                let both_ways =
                    [paths.to(router, &widened, |edge| edge.cost), paths.to(router, &widened, |edge| edge.cost_back)]
                        .concat();
                splitter.sessions.extend(
                    both_ways
                        .iter()
                        .filter_map(|path| path.iter().find(|&&hop| inner[hop]))
                        .map(|&first| Session::client(router, first)),
                );
            }
            for part in separator.parts {
                let rest: Vec<RouterId> = part.into_iter().filter(|&router| !inner[router]).collect();
                if splitter.allows(2) {
                    graph.components(&rest).into_iter().try_for_each(|piece| splitter.recurse(piece, 2))
                } else {
                    splitter.mesh(&rest)
                }?;
            }
        }
        Ok(splitter.finish())
    }
}

struct Paths<'a> {
    network: &'a Network,
    graph: &'a Graph,
    search: Search,
}

impl Paths<'_> {
    /// A shortest path to each target, without `source` itself.
    fn to(&mut self, source: RouterId, targets: &[RouterId], length: fn(&Edge) -> Cost) -> Vec<Vec<RouterId>> {
        self.search.run(self.graph, source, None, |edge| Some(length(edge)));
        targets
            .iter()
            .filter_map(|&target| self.search.path_to(target))
            .map(|path| path.into_iter().map(|arc| self.network.head(arc)).collect())
            .collect()
    }
}
