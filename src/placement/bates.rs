//! Bates's rule of thumb and its two variants (the thesis's 4.3): reflectors in each PoP, all meshed with each other.

use rand::seq::SliceRandom;

use super::pops::{self, POPS};
use super::{Control, Design, Network, Parameter, Placer, Result, Values, clients_of, mesh};
use crate::control::rng;

pub enum Bates {
    Random,
    Y,
    Z,
}

impl Placer for Bates {
    fn name(&self) -> &'static str {
        match self {
            Self::Random => "bates",
            Self::Y => "bates-y",
            Self::Z => "bates-z",
        }
    }

    fn summary(&self) -> &'static str {
        match self {
            Self::Random => "Random reflectors in each PoP, with their clients meshed. Not always safe.",
            Self::Y => "The best-connected router of each PoP reflects, with its clients meshed. Not always safe.",
            Self::Z => "The two best-connected routers of each PoP reflect. Not always safe.",
        }
    }

    fn parameters(&self) -> Vec<Parameter> {
        let reflectors = matches!(self, Self::Random)
            .then_some(Parameter::integer("reflectors", 1, 1000, "2", "Reflectors in each PoP.").also("k"));
        [POPS].into_iter().chain(reflectors).chain([Parameter::SEED]).collect()
    }

    fn place(&self, network: &Network, values: &Values, control: &Control) -> Result<Design> {
        let (mut sessions, mut rng) = (Vec::new(), rng(values.get("seed")?, 0));
        for island in pops::find(network, values, control)?.1 {
            let mut backbone = Vec::new();
            for mut pop in island {
                control.check()?;
                let wanted = match self {
                    Self::Random => {
                        pop.shuffle(&mut rng);
                        values.get("reflectors")?
                    }
                    Self::Y => 1,
                    Self::Z => 2,
                };
                let (reflectors, clients) = pop.split_at(pop.len().min(wanted));
                backbone.extend(reflectors);
                sessions.extend(clients_of(clients, reflectors));
                sessions.extend(mesh(if matches!(self, Self::Z) { &[] } else { clients })?);
            }
            sessions.extend(mesh(&backbone)?);
        }
        Ok(Design::new(sessions))
    }
}
