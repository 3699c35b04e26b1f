//! Every algorithm, once. Forms, `--param`, sweeps and the manual are all made from this list.

mod generators;
mod protocols;

pub use generators::{GENERATORS, Generated, Generator};
pub use protocols::{VERIFY, bgp_simulation, igp_options, protocol_values, scenario_of, verify_options};

use crate::control::{Control, Parameter, Values};
use crate::error::{Result, bad};
use crate::model::{Network, Protocol};
use crate::placement::{Bates, BgpSep, BgpSepB, BgpSepS, Design, FullMesh, Lean, Optimal, Placer, Zhang};
use crate::te::{Cspf, Ecmp, Engineer, Fair, IgpWeights, Mira, OptimalFlow};
use crate::text::{excerpt, join, same_word};

pub const PLACERS: &[&dyn Placer] = &[
    &FullMesh,
    &BgpSep::Plain,
    &BgpSep::WithoutPendants,
    &BgpSepS,
    &BgpSepB,
    &Bates::Random,
    &Bates::Y,
    &Bates::Z,
    &Zhang,
    &Optimal,
    &Lean,
];

pub const ENGINEERS: &[&dyn Engineer] = &[
    &Ecmp,
    &OptimalFlow,
    &IgpWeights,
    &Cspf,
    &Mira,
    &Fair { multipath: false, bounded: false },
    &Fair { multipath: false, bounded: true },
    &Fair { multipath: true, bounded: false },
    &Fair { multipath: true, bounded: true },
];

#[derive(Clone, Copy)]
pub enum Algorithm {
    Placement(&'static dyn Placer),
    Traffic(&'static dyn Engineer),
    Protocol(Protocol),
    Generator(&'static Generator),
}

impl Algorithm {
    pub fn all() -> impl Iterator<Item = Self> + Clone {
        let (placers, engineers) =
            (PLACERS.iter().copied().map(Self::Placement), ENGINEERS.iter().copied().map(Self::Traffic));
        placers
            .chain(engineers)
            .chain(Protocol::ALL.iter().copied().map(Self::Protocol))
            .chain(GENERATORS.iter().map(Self::Generator))
    }

    /// By name among some kinds. Letter case and hyphens do not count, which covers the thesis's spellings.
    pub fn find(name: &str, kinds: &[&str]) -> Result<Self> {
        let candidates = Self::all().filter(|algorithm| kinds.contains(&algorithm.kind()));
        candidates.clone().find(|algorithm| same_word(algorithm.name(), name)).ok_or_else(|| {
            let names = candidates.map(Self::name);
            bad!("there is no {} algorithm `{}`", join(kinds, " or "), excerpt(name))
                .hint(format!("there are: {}", join(names, ", ")))
        })
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Placement(placer) => placer.name(),
            Self::Traffic(engineer) => engineer.name(),
            Self::Protocol(protocol) => protocol.word(),
            Self::Generator(generator) => generator.name,
        }
    }

    pub fn kind(self) -> &'static str {
        match self {
            Self::Placement(_) => "placement",
            Self::Traffic(_) => "traffic",
            Self::Protocol(_) => "protocol",
            Self::Generator(_) => "generator",
        }
    }

    pub fn summary(self) -> &'static str {
        match self {
            Self::Placement(placer) => placer.summary(),
            Self::Traffic(engineer) => engineer.summary(),
            Self::Protocol(protocol) => protocols::summary(protocol),
            Self::Generator(generator) => generator.summary,
        }
    }

    pub fn parameters(self) -> Vec<Parameter> {
        match self {
            Self::Placement(placer) => placer.parameters(),
            Self::Traffic(engineer) => engineer.parameters(),
            Self::Protocol(protocol) => protocols::parameters(protocol),
            Self::Generator(generator) => generator.parameters.to_vec(),
        }
    }

    pub fn defaults(self) -> Values {
        Values::defaults(&self.parameters())
    }
}

pub fn placer(name: &str) -> Result<&'static dyn Placer> {
    let found = Algorithm::find(name, &["placement"])?;
    if let Algorithm::Placement(placer) = found { Ok(placer) } else { Err(bad!("`{name}` does not place reflectors")) }
}

/// Runs a placer, which may be a caller's own, and checks what it returns.
pub fn place(placer: &dyn Placer, network: &Network, values: &Values, control: &Control) -> Result<Design> {
    let design = placer.place(network, values, control)?;
    design.sessions.iter().try_for_each(|session| network.check_session(session)).map(|()| design)
}
