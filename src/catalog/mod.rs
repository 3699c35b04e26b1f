//! Every algorithm, once. Forms, `--param`, sweeps and the manual are all made from this list.

mod generators;
mod protocols;

pub use generators::{GENERATORS, Generated, Generator};
pub use protocols::{
    VERIFY, bgp_simulation, igp_comparison, igp_recording, multipath_comparison, protocol_values, remarks, routing,
    scenario_in_effect, scenario_of, verify_options,
};

use crate::control::{Control, Parameter, Values};
use crate::error::{Result, bad};
use crate::graph::Failures;
use crate::model::{Document, Network, Protocol};
use crate::placement::{Bates, BgpSep, BgpSepB, BgpSepS, Design, FullMesh, Lean, Optimal, Placer, Zhang};
use crate::te::{Cspf, Ecmp, Engineer, Fair, IgpWeights, Mira, OptimalFlow, SegmentRouting};
use crate::text::{excerpt, join, keywords, same_word};
use crate::verify::{self, Verification};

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
    &SegmentRouting,
    &Cspf,
    &Mira,
    &Fair { multipath: false, bounded: false },
    &Fair { multipath: false, bounded: true },
    &Fair { multipath: true, bounded: false },
    &Fair { multipath: true, bounded: true },
];

keywords! {
    pub enum Category {
        Placement = "placement",
        Traffic = "traffic",
        Protocol = "protocol",
        Generator = "generator",
    }
}

/// By name. Letter case and hyphens do not count, which covers the thesis's spellings.
fn find<T: Copy>(name: &str, categories: &[Category], all: &[T], name_of: fn(T) -> &'static str) -> Result<T> {
    all.iter().copied().find(|&one| same_word(name_of(one), name)).ok_or_else(|| {
        bad!("there is no {} algorithm `{}`", join(categories, " or "), excerpt(name))
            .hint(format!("there are: {}", join(all.iter().copied().map(name_of), ", ")))
    })
}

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

    pub fn find(name: &str, categories: &[Category]) -> Result<Self> {
        let candidates: Vec<_> = Self::all().filter(|algorithm| categories.contains(&algorithm.category())).collect();
        find(name, categories, &candidates, Self::name)
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Placement(placer) => placer.name(),
            Self::Traffic(engineer) => engineer.name(),
            Self::Protocol(protocol) => protocol.word(),
            Self::Generator(generator) => generator.name,
        }
    }

    pub fn category(self) -> Category {
        match self {
            Self::Placement(_) => Category::Placement,
            Self::Traffic(_) => Category::Traffic,
            Self::Protocol(_) => Category::Protocol,
            Self::Generator(_) => Category::Generator,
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
    find(name, &[Category::Placement], PLACERS, Placer::name)
}

pub fn engineer(name: &str) -> Result<&'static dyn Engineer> {
    find(name, &[Category::Traffic], ENGINEERS, Engineer::name)
}

pub fn generator(name: &str) -> Result<&'static Generator> {
    let aliases = [("ba", "barabasi-albert"), ("as", "as-graph")];
    let name = aliases.iter().find(|alias| alias.0 == name).map_or(name, |alias| alias.1);
    find(name, &[Category::Generator], &Vec::from_iter(GENERATORS), |generator| generator.name)
}

/// Runs a placer, which may be a caller's own, and checks what it returns.
pub fn place(placer: &dyn Placer, network: &Network, values: &Values, control: &Control) -> Result<Design> {
    let mut design = placer.place(network, values, control)?;
    design.sessions.iter().try_for_each(|session| network.check_session(session))?;
    let has_clusters = network.routers.iter().any(|router| router.cluster_id.is_some());
    design.notes.extend(has_clusters.then(|| "the cluster ids go with the old design".to_owned()));
    let has_settings =
        network.ibgp().flat_map(|session| &session.ends).any(|end| end.import.is_some() || end.export.is_some());
    design.notes.extend(has_settings.then(|| "the policies on iBGP sessions go with the old design".to_owned()));
    design.notes.extend(network.note_on_exits());
    if !network.has_plain_igp() && !crate::routing::Igp::of(network).is_flat_toward(&network.exits()) {
        design.notes.push(
            "the routes to the exits are not plain shortest paths, so no design is safe by construction: verify it"
                .to_owned(),
        );
        (design.lower_bound, design.proven_optimal) = (None, design.proven_optimal.map(|_| false));
    }
    Ok(design)
}

/// Judges a design that has just been placed with `values`, under the failures that it was made for.
pub fn verify_placed(document: &Document, values: &Values, control: &Control) -> Result<Verification> {
    // A search that was stopped still has a design, and that deserves a verdict.
    let control = if control.should_stop() { &Control::default() } else { control };
    let options = verify::Options { failures: failures_of(values), ..verify::Options::default() };
    let mut verification = verify::verify(&document.network, options, control)?;
    verification.notes.extend(verify::beyond_the_verdict(document));
    Ok(verification)
}

/// The failures that a placement algorithm was asked to withstand.
pub fn failures_of(values: &Values) -> Failures {
    values.get("failures").unwrap_or_default()
}
