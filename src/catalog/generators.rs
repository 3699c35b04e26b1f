//! The generators and their parameters.

use crate::control::{Control, Parameter, Rng, Values, rng};
use crate::error::{Result, bad};
use crate::graph::generate::{self, FeedPlan};
use crate::model::{AsGraph, Demand, Network, Scenario};
use crate::te;

pub enum Generated {
    Network(Network),
    AsGraph(AsGraph),
    Demands(Vec<Demand>),
    Scenario(Scenario),
}

enum Make {
    Alone(fn(&Values, &mut Rng, &Control) -> Result<Generated>),
    ForNetwork(fn(&Network, &Values, &mut Rng) -> Result<Generated>),
}

pub struct Generator {
    pub name: &'static str,
    pub summary: &'static str,
    pub parameters: &'static [Parameter],
    make: Make,
}

impl Generator {
    pub fn needs_network(&self) -> bool {
        matches!(self.make, Make::ForNetwork(_))
    }

    pub fn run(&self, network: Option<&Network>, values: &Values, control: &Control) -> Result<Generated> {
        let mut rng = rng(values.get("seed").unwrap_or(1), 0);
        match (&self.make, network) {
            (Make::Alone(make), _) => make(values, &mut rng, control),
            (Make::ForNetwork(make), Some(network)) => make(network, values, &mut rng),
            (Make::ForNetwork(_), None) => Err(bad!("{} are made for a topology", self.name)
                .hint(format!("routelab generate {} TOPOLOGY -o FILE", self.name))),
        }
    }
}

const fn routers(most: u64, default: &'static str) -> Parameter {
    Parameter::integer("routers", 1, most, default, "How many routers.").also("n")
}

pub const GENERATORS: &[Generator] = &[
    Generator {
        name: "ring",
        summary: "Routers in a circle.",
        parameters: &[routers(1_000_000, "12")],
        make: Make::Alone(|values, _, _| Ok(Generated::Network(generate::ring(values.get("routers")?)))),
    },
    Generator {
        name: "grid",
        summary: "Routers in rows and columns.",
        parameters: &[
            routers(1_000_000, "25"),
            Parameter::integer("width", 0, 1_000_000, "0", "Routers in a row. 0 makes it square."),
        ],
        make: Make::Alone(|values, _, _| {
            let (routers, width): (usize, usize) = (values.get("routers")?, values.get("width")?);
            Ok(Generated::Network(generate::grid(routers, if width == 0 { (routers - 1).isqrt() + 1 } else { width })))
        }),
    },
    Generator {
        name: "waxman",
        summary: "Scattered routers, the nearer the likelier to be linked. Metrics are distances.",
        parameters: &[
            routers(50_000, "40"),
            Parameter::real(
                "alpha",
                0.0,
                1.0,
                "0",
                "The chance of a link at no distance. 0 aims at about four links a router.",
            ),
            Parameter::real(
                "beta",
                0.001,
                10.0,
                "0.1",
                "The share of the map's diagonal over which that chance falls to 1/e.",
            ),
            Parameter::SEED,
        ],
        make: Make::Alone(|values, rng, control| {
            let (routers, alpha, beta): (usize, f64, f64) =
                (values.get("routers")?, values.get("alpha")?, values.get("beta")?);
            let alpha =
                if alpha > 0.0 { alpha } else { (3.5 / routers as f64 / (8.0 * beta * beta).min(1.0)).min(1.0) };
            if alpha * (8.0 * beta * beta).min(1.0) * (routers * routers) as f64 > 1e7 {
                return Err(bad!("that would be over five million links").hint("lower `alpha` or `beta`"));
            }
            generate::waxman(routers, alpha, beta, rng, control).map(Generated::Network)
        }),
    },
    Generator {
        name: "barabasi-albert",
        summary: "Growth by preferential attachment, which gives a few routers many links.",
        parameters: &[
            routers(1_000_000, "40"),
            Parameter::integer("links", 1, 10, "2", "Links that each new router makes.").also("m"),
            Parameter::SEED,
        ],
        make: Make::Alone(|values, rng, _| {
            Ok(Generated::Network(generate::barabasi_albert(values.get("routers")?, values.get("links")?, rng)))
        }),
    },
    Generator {
        name: "isp",
        summary: "PoPs of two core routers and dual-homed access routers, on a backbone, with border routers.",
        parameters: &[
            Parameter::integer("pops", 1, 10_000, "6", "Points of presence."),
            Parameter::integer("pop-size", 2, 100, "5", "Routers in each."),
            Parameter::integer("borders", 0, 1_000_000, "6", "Border routers, spread over the PoPs."),
            Parameter::SEED,
        ],
        make: Make::Alone(|values, rng, _| {
            Ok(Generated::Network(generate::isp(
                values.get("pops")?,
                values.get("pop-size")?,
                values.get("borders")?,
                rng,
            )))
        }),
    },
    Generator {
        name: "as-graph",
        summary: "An Internet of tier-1, transit and stub ASes, in CAIDA's format.",
        parameters: &[
            Parameter::integer("ases", 2, 2_000_000, "2000", "How many ASes.").also("n"),
            Parameter::real("transit", 0.0, 1.0, "0.15", "The share of them that sell transit."),
            Parameter::real("peerings", 0.0, 20.0, "0.8", "Peerings to try for each AS."),
            Parameter::SEED,
        ],
        make: Make::Alone(|values, rng, _| {
            Ok(Generated::AsGraph(generate::as_graph(
                values.get("ases")?,
                values.get("transit")?,
                values.get("peerings")?,
                rng,
            )))
        }),
    },
    Generator {
        name: "demands",
        summary: "Demands between a topology's LERs, by the gravity model.",
        parameters: &[
            Parameter::real(
                "load",
                0.001,
                1000.0,
                "0.9",
                "The utilisation of the busiest link under plain IGP routing.",
            ),
            Parameter::integer("count", 1, 10_000_000, "10000", "The most demands to make."),
            Parameter::SEED,
        ],
        make: Make::ForNetwork(|network, values, _| {
            Ok(Generated::Demands(te::gravity_demands(
                network,
                values.get("load")?,
                values.get("count")?,
                values.get("seed")?,
            )))
        }),
    },
    Generator {
        name: "feeds",
        summary: "A BGP feed for each of a topology's border routers.",
        parameters: &[
            Parameter::integer("prefixes", 1, 5_000_000, "10", "Prefixes that each border router hears."),
            Parameter::integer("shared", 0, 5_000_000, "5", "How many of them all border routers hear."),
            Parameter::integer("longest-path", 2, 100, "3", "Paths have from 2 to this many ASes, at random."),
            Parameter::SEED,
        ],
        make: Make::ForNetwork(|network, values, rng| {
            let plan = FeedPlan {
                prefixes: values.get("prefixes")?,
                shared: values.get("shared")?,
                longest_path: values.get("longest-path")?,
            };
            let borders = network.borders().len();
            if plan.prefixes * borders > 50_000_000 || plan.prefixes.saturating_sub(plan.shared) * borders > 5_000_000 {
                return Err(bad!("that would be over 50 million routes or 5 million prefixes")
                    .hint("mark fewer border routers"));
            }
            Ok(Generated::Scenario(generate::feeds(network, plan, rng)))
        }),
    },
];
