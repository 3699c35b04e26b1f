//! Finding the fewest sessions that mend a finding.

use std::sync::Arc;

use rayon::prelude::*;

use super::ranks::Exit;
use super::trial::{Bench, Symptom};
use super::{Finding, Options, search};
use crate::control::Control;
use crate::graph::NO_HOPS;
use crate::model::{Network, RouterId, Session, SessionEnd};

/// No larger set is looked for by trying them all.
const LARGEST_TRIED: usize = 3;

/// Sessions that were set up and seen to mend a counterexample, and to bring no new fault to it.
#[derive(Debug, Clone, PartialEq)]
pub struct Remedy {
    /// Each is new, or takes the place of the one between its ends.
    pub sessions: Vec<Session>,
    /// Every smaller set was tried. Otherwise it is only known that none of these can be left out.
    pub is_smallest: bool,
}

impl Remedy {
    pub fn apply(&self, network: &mut Network) {
        set_up(&self.sessions, network);
    }
}

fn set_up(sessions: &[Session], network: &mut Network) {
    network.sessions.retain(|old| sessions.iter().all(|new| new.pair() != old.pair()));
    network.sessions.extend_from_slice(sessions);
}

struct Mender<'a> {
    network: &'a Network,
    finding: &'a Finding,
    orders: &'a [Option<u64>],
    control: &'a Control,
    /// The network as it is, and its faults.
    bench: Bench,
    before: Vec<Symptom>,
}

impl Mender<'_> {
    /// `None` if a run did not end.
    fn symptoms_on(&self, bench: &Bench) -> Option<Vec<Symptom>> {
        let set: Vec<Exit> = (0..self.finding.exits.len()).collect();
        let diagnosis = bench.diagnose(&mut bench.new_run(), &set, self.orders, self.control);
        (!diagnosis.undecided).then_some(diagnosis.symptoms)
    }

    /// The finding's own fault if it remains with these sessions, and any new ones.
    fn troubles_with(&self, sessions: &[Session]) -> Option<Vec<Symptom>> {
        let mut mended = self.network.clone();
        set_up(sessions, &mut mended);
        let mut left = self.symptoms_on(&Bench::new(Arc::new(mended), &self.finding.exits, self.finding.failure))?;
        let own = (self.finding.fault, self.finding.router);
        left.retain(|symptom| symptom.key() == own || self.before.iter().all(|old| old.key() != symptom.key()));
        Some(left)
    }

    fn mends(&self, sessions: &[Session]) -> bool {
        !self.control.should_stop() && self.troubles_with(sessions).is_some_and(|troubles| troubles.is_empty())
    }

    fn session_between(&self, a: RouterId, b: RouterId) -> Option<&Session> {
        self.network.sessions.iter().find(|old| old.joins(a, b))
    }

    /// One new session to an exit or to a neighbour, the shortest first.
    fn likely_session(&self) -> Option<Session> {
        let (graph, mut candidates) = (&self.bench.ranks.graph, Vec::new());
        for target in [self.finding.router].into_iter().chain(self.before.iter().map(|symptom| symptom.router).take(3))
        {
            let hops = graph.hops_from(target);
            candidates.extend(self.finding.exits.iter().take(4).map(|&exit| (hops[exit], Session::peer(target, exit))));
            candidates
                .extend(graph.neighbours(target).take(4).map(|neighbour| (1, Session::client(target, neighbour))));
        }
        candidates.retain(|(hops, new)| (1..NO_HOPS).contains(hops) && self.session_between(new.a, new.b).is_none());
        candidates.sort_by_key(|(hops, session)| (*hops, session.routers()));
        candidates.dedup();
        candidates.into_iter().map(|(_, session)| session).find(|session| self.mends(std::slice::from_ref(session)))
    }

    /// Joins each router in trouble to every exit, then all that are astray, and takes back what is not needed.
    fn direct_sessions(&self) -> Option<Vec<Session>> {
        let mut sessions: Vec<Session> = Vec::new();
        loop {
            let troubles = self.troubles_with(&sessions).filter(|_| !self.control.should_stop())?;
            if troubles.is_empty() {
                break;
            }
            let lacking = |router: RouterId| -> Vec<Session> {
                let hops = self.bench.ranks.graph.hops_from(router);
                let exits = self.finding.exits.iter().filter(|&&exit| (1..NO_HOPS).contains(&hops[exit]));
                let is_lacking = |new: &Session| {
                    !sessions.contains(new) && self.session_between(new.a, new.b).is_none_or(|old| !old.is_configured())
                };
                exits.map(|&exit| Session::peer(router, exit)).filter(is_lacking).collect()
            };
            let suspects =
                troubles.iter().chain(&self.before).map(|symptom| symptom.router).chain(self.network.routers());
            let more = suspects.map(lacking).find(|more| !more.is_empty())?;
            sessions.extend(more);
        }
        while let Some(spare) =
            (0..sessions.len()).find(|&at| self.mends(&[&sessions[..at], &sessions[at + 1..]].concat()))
        {
            sessions.remove(spare);
        }
        Some(sessions)
    }

    /// Every session that could be added, or put in place of one that has no settings: the shortest first.
    fn all_sessions(&self) -> Vec<Session> {
        let (graph, mut all) = (&self.bench.ranks.graph, Vec::new());
        for a in self.network.routers() {
            let hops = graph.hops_from(a);
            for b in self.network.routers().filter(|&b| a < b && hops[b] != NO_HOPS) {
                let old = self.session_between(a, b);
                let is_plain = |end: &SessionEnd| *end == SessionEnd { missing: end.missing, ..SessionEnd::default() };
                if old.is_none_or(|old| old.ends.iter().all(is_plain)) {
                    let kinds = [Session::peer(a, b), Session::client(a, b), Session::client(b, a)];
                    all.extend(
                        kinds.into_iter().filter(|new| old != Some(new)).map(|new| (old.is_some(), hops[b], new)),
                    );
                }
            }
        }
        all.sort_by_key(|&(replaces, hops, _)| (replaces, hops));
        all.into_iter().map(|(.., session)| session).collect()
    }

    /// Adds `more` of `pool` to `chosen` in every way, and returns whether one of those mends it.
    fn complete(&self, chosen: &mut Vec<Session>, pool: &[Session], more: usize) -> bool {
        if more == 0 {
            return self.mends(chosen);
        }
        for (at, session) in pool.iter().enumerate() {
            if chosen.iter().all(|other| other.pair() != session.pair()) {
                chosen.push(session.clone());
                if self.complete(chosen, &pool[at + 1..], more - 1) {
                    return true;
                }
                chosen.pop();
            }
        }
        false
    }

    /// It tries about `budget` sets beyond the likely ones.
    fn remedy(&self, budget: usize) -> Option<Remedy> {
        if let Some(session) = self.likely_session() {
            return Some(Remedy { sessions: vec![session], is_smallest: true });
        }
        let (direct, routers) = (self.direct_sessions(), self.network.routers.len());
        let pool = if routers * routers <= budget { self.all_sessions() } else { Vec::new() };
        let (mut tried_up_to, mut sets) = (0, 1);
        for size in 1..direct.as_ref().map_or(usize::MAX, Vec::len).min(LARGEST_TRIED + 1) {
            sets = sets * (pool.len() + 1).saturating_sub(size) / size;
            if pool.is_empty() || sets > budget {
                break;
            }
            let mut sessions = Vec::new();
            if self.complete(&mut sessions, &pool, size) {
                return Some(Remedy { sessions, is_smallest: true });
            }
            tried_up_to = size;
        }
        direct.map(|sessions| Remedy {
            is_smallest: sessions.len() == tried_up_to + 1 && !self.control.should_stop(),
            sessions,
        })
    }
}

pub fn suggest(network: &Arc<Network>, findings: &mut [Finding], options: Options, control: &Control) {
    // Each try compiles the network anew, so a large one gets fewer.
    let affordable = 2_000_000 / (network.sessions.len() + 4 * network.routers.len() + 1);
    let (most, orders) = (affordable.max(10).min(findings.len()), search::orders(options));
    control.begin("looking for remedies", most);
    findings[..most].par_iter_mut().for_each(|finding| {
        let bench = Bench::new(network.clone(), &finding.exits, finding.failure);
        let mut mender = Mender { network, finding, orders: &orders, control, bench, before: Vec::new() };
        let remedy = mender.symptoms_on(&mender.bench).and_then(|before| {
            mender.before = before;
            mender.remedy(affordable / most)
        });
        finding.remedy = remedy.filter(|remedy| !remedy.sessions.is_empty());
        control.advance(1);
    });
}
