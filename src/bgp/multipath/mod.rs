//! Multipath BGP. A variant is one file that implements [`Variant`], and a line in [`variant`].

mod add_path;
mod deploy;
mod ecmp;
mod lp_bgp;
mod measures;
mod mpass;

pub use deploy::deploy;
pub use measures::{Comparison, Measures, Tally, measure, tally_at_end};

use super::decision::{Candidate, Step, decide};
use super::epoch::Context;
use super::route::Arena;
use super::rules::Offer;
use crate::model::{Mode, Multipath};

/// What a variant chooses from.
pub(super) struct Field<'a> {
    pub context: Context<'a>,
    pub settings: Multipath,
    pub best: &'a Candidate,
    pub candidates: &'a [Candidate],
}

impl Field<'_> {
    fn lost_at(&self, rival: &Candidate) -> Step {
        rival.lost_at(self.best, self.candidates, self.context.fabric.options.med)
    }

    /// The best route, then the rivals that pass `keep`, from better to worse.
    fn ranked(&self, keep: impl Fn(&Candidate) -> bool) -> Vec<Candidate> {
        let mut ranked = vec![*self.best];
        ranked.extend(self.candidates.iter().filter(|&rival| rival != self.best && keep(rival)));
        ranked[1..].sort_by_key(|rival| (rival.merit, rival.tie_break(), rival.route));
        // MED is no total order, so each place goes to the winner among those that are left.
        if ranked.iter().any(|route| route.med != self.best.med) {
            for place in 1..ranked.len() {
                let rest = &ranked[place..];
                let winner = decide(rest, self.context.fabric.options.med);
                let offset = rest.iter().position(|route| Some(route) == winner).unwrap_or(0);
                ranked[place..=place + offset].rotate_right(1);
            }
        }
        ranked
    }

    /// The filter of LP-BGP and MpASS: the best LOCAL_PREF, and a path at most `slack` longer than the shortest.
    ///
    /// Inside an AS packets are forwarded hop by hop, where only exits of equal cost are safe to mix.
    fn is_within_slack(&self, rival: &Candidate) -> bool {
        if self.best.internal || rival.internal {
            return self.lost_at(rival) > Step::IgpCost;
        }
        self.lost_at(rival) > Step::LocalPref
            && rival.merit.path_length() <= self.best.merit.path_length() + u32::from(self.settings.slack)
    }
}

pub(super) trait Variant {
    /// Whether a route may be used beside the best one.
    fn installs(&self, field: &Field<'_>, rival: &Candidate) -> bool;

    /// What to tell the neighbours, given the routes in use, of which the best is first.
    fn offers(&self, field: &Field<'_>, installed: &[Candidate], arena: &mut Arena) -> Vec<Offer>;
}

fn variant(mode: Mode) -> Option<&'static dyn Variant> {
    match mode {
        Mode::Plain => None,
        Mode::Ecmp => Some(&ecmp::Ecmp),
        Mode::LpBgp => Some(&lp_bgp::LpBgp),
        Mode::Mpass => Some(&mpass::Mpass),
        Mode::AddPath => Some(&add_path::AddPath),
    }
}

#[derive(Debug, Clone, PartialEq, Eq, Default)]
pub(super) struct Choice {
    pub installed: Vec<Candidate>,
    pub offers: Vec<Offer>,
}

/// The first `most` routes that have a next hop of their own.
fn distinct(ranked: &[Candidate], most: u8, arena: &Arena) -> Vec<Candidate> {
    let mut kept: Vec<Candidate> = Vec::new();
    for rival in ranked {
        if kept.len() < usize::from(most.max(1))
            && kept.iter().all(|other| arena.route(other.route).next_hop != arena.route(rival.route).next_hop)
        {
            kept.push(*rival);
        }
    }
    kept
}

pub(super) fn choose(
    context: Context<'_>,
    arena: &mut Arena,
    settings: Multipath,
    best: Option<&Candidate>,
    candidates: &[Candidate],
) -> Choice {
    let Some((variant, best)) = variant(settings.mode).zip(best) else { return Choice::default() };
    let field = Field { context, settings, best, candidates };
    let own = &context.fabric.network.routers[context.epoch.channels[best.channel].receiver()].bgp;
    let may_join = |rival: &Candidate| !own.same_as || rival.neighbour_as == best.neighbour_as;
    let most = own.paths[usize::from(best.internal)].unwrap_or(settings.max_paths);
    let installed = distinct(&field.ranked(|rival| may_join(rival) && variant.installs(&field, rival)), most, arena);
    Choice { offers: variant.offers(&field, &installed, arena), installed }
}
