//! BGPSepB: Bates Z inside each PoP, and BGPSepD among the PoPs' reflectors.

use super::pops::{self, POPS};
use super::separators::{self, Splitter};
use super::{Control, Design, Graph, Network, Parameter, Placer, Result, RouterId, Values, clients_of, improve};
use crate::model::{Cost, Direction, Link};
use crate::text::count;

pub struct BgpSepB;

impl Placer for BgpSepB {
    fn name(&self) -> &'static str {
        "bgpsep-b"
    }

    fn summary(&self) -> &'static str {
        "Two reflectors in each PoP, BGPSepD among those, and then the sessions that make it safe."
    }

    fn parameters(&self) -> Vec<Parameter> {
        let mend = Parameter::flag(
            "mend",
            true,
            "Add sessions until the design is proved safe. The published design often is not.",
        );
        [vec![POPS, mend], separators::parameters("0")].concat()
    }

    fn place(&self, network: &Network, values: &Values, control: &Control) -> Result<Design> {
        let (graph, islands) = pops::find(network, values, control)?;
        let (mut sessions, mut reflectors) = (Vec::new(), Vec::new());
        // The backbone has the reflectors alone. A link to a client counts as one to each of its reflectors.
        let mut stands_for: Vec<Vec<RouterId>> = vec![Vec::new(); graph.len()];
        let mut backbone = Network { links: Vec::new(), ..network.clone() };
        for pop in islands.iter().flatten() {
            let (top, clients) = pop.split_at(pop.len().min(2));
            sessions.extend(clients_of(clients, top));
            reflectors.extend(top);
            for &client in clients {
                stands_for[client] = top.to_vec();
            }
            for &reflector in top {
                stands_for[reflector] = vec![reflector];
            }
            backbone.add_link(Link::new(top[0], top[top.len() - 1], Direction::new(Cost::ONE)));
        }
        for (from, to) in
            graph.nodes().flat_map(|from| graph.neighbours(from).filter(move |&to| from < to).map(move |to| (from, to)))
        {
            let pairs = stands_for[from].iter().flat_map(|&a| stands_for[to].iter().map(move |&b| (a, b)));
            backbone.links.extend(pairs.map(|(a, b)| Link::new(a, b, Direction::new(Cost::ONE))));
        }
        let backbone = Graph::igp(&backbone);
        let mut splitter = Splitter::new(network, &backbone, values, control)?;
        splitter.sessions = sessions;
        for connected in backbone.components(&reflectors) {
            let core = splitter.peel(&connected);
            splitter.recurse(core, 1)?;
        }
        let mut design = splitter.finish();
        if values.get("mend")? {
            let mended = improve::mend(network, &design.sessions, values.get("seed")?, control)?;
            design.notes.push(format!(
                "added {} to make the published design safe",
                count(mended.len() - design.sessions.len(), "session")
            ));
            design.sessions = Design::new(mended).sessions;
        }
        Ok(design)
    }
}
