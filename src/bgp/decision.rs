//! The decision process of RFC 4271, 9.1.2.2, with RFC 4456's changes. Every part of the product uses this one.

use super::fabric::ChannelId;
use super::route::RouteId;
use crate::model::{Asn, Cost, MedMode, Options, Origin, TieBreak};
use crate::text::keywords;

keywords! {
    /// The steps, in order.
    pub enum Step {
        OwnRoute = "own route",
        Weight = "weight",
        LocalPref = "LOCAL_PREF",
        PathLength = "AS path length",
        Origin = "ORIGIN",
        Med = "MED",
        External = "eBGP over iBGP",
        IgpCost = "IGP cost",
        Age = "the older route stays",
        RouterId = "router id",
        ClusterList = "cluster list length",
        NeighbourAddress = "neighbour address",
    }
}

/// The steps before MED, packed so that less is better.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Merit(u64);

impl Merit {
    const LONGEST_PATH: u32 = (1 << 13) - 1;

    #[inline]
    pub fn new(own: bool, weight: u16, local_pref: u32, path_length: u32, origin: Origin) -> Self {
        let preference = u64::from(!own) << 63 | u64::from(!weight) << 47 | u64::from(!local_pref) << 15;
        Self(preference | u64::from(path_length.min(Self::LONGEST_PATH)) << 2 | origin as u64)
    }

    pub fn path_length(self) -> u32 {
        (self.0 >> 2) as u32 & Self::LONGEST_PATH
    }

    /// The first step at which two differ.
    fn difference(self, other: Self) -> Option<Step> {
        (self.0 ^ other.0).checked_ilog2().map(|bit| match bit {
            63 => Step::OwnRoute,
            47.. => Step::Weight,
            15.. => Step::LocalPref,
            2.. => Step::PathLength,
            _ => Step::Origin,
        })
    }
}

/// A usable route in an Adj-RIB-In, after import policy.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Candidate {
    pub merit: Merit,
    pub cost: Cost,
    pub channel: ChannelId,
    pub route: RouteId,
    pub med: u32,
    pub neighbour_as: Asn,
    /// The ORIGINATOR_ID if there is one, else the neighbour's id.
    pub router_id: u32,
    pub neighbour_address: u32,
    pub cluster_length: u32,
    pub internal: bool,
}

impl Candidate {
    /// The steps after MED. Less is better.
    #[inline]
    pub fn tie_break(&self) -> (bool, Cost, u32, u32, u32) {
        (self.internal, self.cost, self.router_id, self.cluster_length, self.neighbour_address)
    }

    /// MED is no total order, so a route loses on it to any equal rival, even one that later loses itself.
    #[inline]
    fn loses_on_med(&self, all: &[Self], mode: MedMode) -> bool {
        let comparable = |other: &Self| {
            other.merit == self.merit && (mode == MedMode::Always || other.neighbour_as == self.neighbour_as)
        };
        self.med > 0 && all.iter().any(|other| other.med < self.med && comparable(other))
    }

    /// The step at which this one is eliminated from `all`, of which `best` wins.
    pub fn lost_at(&self, best: &Self, all: &[Self], mode: MedMode) -> Step {
        if let Some(step) = self.merit.difference(best.merit) {
            return step;
        }
        let steps = [
            (self.loses_on_med(all, mode), Step::Med),
            (self.internal != best.internal, Step::External),
            (self.cost != best.cost, Step::IgpCost),
            // Only its age lets a route stay that would lose the steps below.
            (self.tie_break() < best.tie_break(), Step::Age),
            (self.router_id != best.router_id, Step::RouterId),
            (self.cluster_length != best.cluster_length, Step::ClusterList),
        ];
        steps.into_iter().find(|step| step.0).map_or(Step::NeighbourAddress, |step| step.1)
    }
}

/// RFC 5004: the eBGP route in use, which came over `channel`, stays unless `winner` beats it before the router id.
fn keep_oldest<'a>(all: &'a [Candidate], winner: &'a Candidate, channel: ChannelId, mode: MedMode) -> &'a Candidate {
    let stays = |old: &&Candidate| !old.internal && old.lost_at(winner, all, mode) == Step::RouterId;
    all.iter().find(|old| old.channel == channel).filter(stays).unwrap_or(winner)
}

#[inline]
pub fn decide(all: &[Candidate], mode: MedMode) -> Option<&Candidate> {
    let mut best: Option<&Candidate> = None;
    for candidate in all {
        // Each level of merit has a route that survives MED, so skipping those that do not cannot skip a level.
        let beats = |best: &Candidate| {
            candidate.merit < best.merit || candidate.merit == best.merit && candidate.tie_break() < best.tie_break()
        };
        if best.is_none_or(beats) && !candidate.loses_on_med(all, mode) {
            best = Some(candidate);
        }
    }
    best
}

/// The whole process, for a router whose best route so far came over `in_use`.
#[inline]
pub fn choose_best(all: &[Candidate], options: &Options, in_use: Option<ChannelId>) -> Option<Candidate> {
    let winner = decide(all, options.med)?;
    let oldest = in_use.filter(|_| options.tie_break == TieBreak::Oldest);
    Some(*oldest.map_or(winner, |channel| keep_oldest(all, winner, channel, options.med)))
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;

    /// The RFC's own wording: at each step, remove all but the best.
    #[test]
    fn agrees_with_elimination_step_by_step() {
        for seed in 0..2000 {
            let mut rng = crate::control::rng(seed, 0);
            let mode = MedMode::ALL[rng.random_range(0..2)];
            let keys: Vec<[u32; 12]> = (0..6)
                .map(|at| {
                    std::array::from_fn(|key| {
                        if key == 10 { at } else { u32::from(rng.random_bool(if key < 5 { 0.15 } else { 0.5 })) }
                    })
                })
                .collect();
            let candidate = |key: &[u32; 12]| Candidate {
                merit: Merit::new(key[0] == 0, 1 - key[1] as u16, 100 - key[2], key[3], Origin::ALL[key[4] as usize]),
                med: key[5],
                internal: key[6] == 1,
                cost: Cost::whole(key[7]),
                router_id: key[8],
                cluster_length: key[9],
                neighbour_address: key[10],
                neighbour_as: key[11],
                channel: ChannelId::new(0),
                route: RouteId::NONE,
            };
            let all: Vec<Candidate> = keys.iter().map(candidate).collect();
            let best = decide(&all, mode).unwrap();
            let mut alive = keys.clone();
            for (at, &step) in Step::ALL.iter().filter(|&&step| step != Step::Age).enumerate() {
                let rivals = alive.clone();
                let comparable =
                    |a: &[u32; 12], b: &[u32; 12]| step != Step::Med || mode == MedMode::Always || a[11] == b[11];
                for loser in
                    alive.extract_if(.., |key| rivals.iter().any(|rival| comparable(key, rival) && rival[at] < key[at]))
                {
                    assert_eq!(candidate(&loser).lost_at(best, &all, mode), step);
                }
            }
            assert_eq!(alive.iter().map(candidate).collect::<Vec<_>>(), [*best]);
        }
    }
}
