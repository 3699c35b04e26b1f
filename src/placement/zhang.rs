//! Zhang's hierarchy (the thesis's 4.4): in each PoP, every router is a client of the two nearest on the level above.

use super::pops::{self, POPS};
use super::{Control, Design, Network, Parameter, Placer, Result, Session, Values, mesh};

pub struct Zhang;

impl Placer for Zhang {
    fn name(&self) -> &'static str {
        "zhang"
    }

    fn summary(&self) -> &'static str {
        "Two or three levels of reflectors in each PoP, each router a client of the two nearest above. Not always safe."
    }

    fn parameters(&self) -> Vec<Parameter> {
        vec![
            POPS,
            Parameter::choice("levels", &["2", "3"], "Levels of reflectors."),
            Parameter::integer("top", 1, 1000, "2", "Reflectors on a PoP's top level. Those of all PoPs are meshed."),
            Parameter::integer("second", 1, 1000, "2", "Reflectors on a PoP's second level."),
            Parameter::integer("third", 1, 1000, "4", "Reflectors on a PoP's third level.").when("levels", "3"),
            Parameter::SEED,
        ]
    }

    fn place(&self, network: &Network, values: &Values, control: &Control) -> Result<Design> {
        let sizes = ["top", "second", "third"]
            .into_iter()
            .take(values.get("levels")?)
            .map(|name| values.get(name))
            .collect::<Result<Vec<usize>>>()?;
        let (islands, igp) = (pops::find(network, values, control)?.1, crate::routing::Igp::of(network));
        let mut sessions = Vec::new();
        for island in islands {
            let mut backbone = Vec::new();
            for pop in island {
                let (mut above, mut rest) = pop.split_at(pop.len().min(sizes[0]));
                backbone.extend(above);
                for &size in sizes[1..].iter().chain([&usize::MAX]) {
                    let (level, below) = rest.split_at(rest.len().min(size));
                    for &client in level {
                        control.check()?;
                        let (distances, mut nearest) = (igp.distances_from(client), above.to_vec());
                        nearest.sort_by_key(|&reflector| distances[reflector]);
                        sessions
                            .extend(nearest.into_iter().take(2).map(|reflector| Session::client(client, reflector)));
                    }
                    (above, rest) = (level, below);
                }
            }
            sessions.extend(mesh(&backbone)?);
        }
        Ok(Design::new(sessions))
    }
}
