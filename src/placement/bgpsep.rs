//! BGPSep (the thesis's 4.2), and BGPSepD (4.2.1), which first takes the pendant routers away.

use super::separators::{self, Splitter};
use super::{Control, Design, Network, Parameter, Placer, Result, Values, islands};

pub enum BgpSep {
    Plain,
    WithoutPendants,
}

impl Placer for BgpSep {
    fn name(&self) -> &'static str {
        match self {
            Self::Plain => "bgpsep",
            Self::WithoutPendants => "bgpsep-d",
        }
    }

    fn summary(&self) -> &'static str {
        match self {
            Self::Plain => {
                "Routers that split the network reflect for the rest, and so on in each part. Safe under any failure."
            }
            Self::WithoutPendants => {
                "BGPSep, after making each router with one neighbour its client. Safe, with fewer sessions."
            }
        }
    }

    fn parameters(&self) -> Vec<Parameter> {
        separators::parameters("0")
    }

    fn place(&self, network: &Network, values: &Values, control: &Control) -> Result<Design> {
        let (graph, islands) = islands(network);
        let mut splitter = Splitter::new(network, &graph, values, control)?;
        for island in islands {
            let core = if matches!(self, Self::Plain) { island } else { splitter.peel(&island) };
            splitter.recurse(core, 1)?;
        }
        Ok(splitter.finish())
    }
}
