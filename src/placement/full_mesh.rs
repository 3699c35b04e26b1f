//! Every router peers with every other.

use super::{Control, Design, Network, Placer, Result, Values, mesh};

pub struct FullMesh;

impl Placer for FullMesh {
    fn name(&self) -> &'static str {
        "full-mesh"
    }

    fn summary(&self) -> &'static str {
        "Every router peers with every other: always safe, and the most sessions."
    }

    fn place(&self, network: &Network, _: &Values, _: &Control) -> Result<Design> {
        let systems = network.systems();
        Ok(Design::new(systems.iter().map(|routers| mesh(routers)).collect::<Result<Vec<_>>>()?.into_iter().flatten()))
    }
}
