//! The static conditions of the literature. Each suffices for something, and none is needed, so they are only advice.

use std::collections::VecDeque;

use super::proof::{Finder, Front};
use super::ranks::{Exit, Ranks, UNRANKED};
use super::wiring::{Way, Wiring};
use crate::control::Control;
use crate::error::Result;
use crate::model::{Network, RouterId, SessionKind};
use crate::text::{join, keywords};

keywords! {
    pub enum Condition {
        OneSided = "one-sided-session",
        Clashing = "clashing-session",
        Cycle = "hierarchy-cycle",
        WhitePath = "no-white-path",
        SpuriousPeer = "spurious-peer",
        PreferClient = "prefer-client",
    }
}

/// The first place where a condition is not met.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Advice {
    pub condition: Condition,
    pub router: RouterId,
    pub detail: String,
    /// How many such places there are in all.
    pub places: usize,
}

fn first<T>(
    condition: Condition,
    places: impl IntoIterator<Item = (RouterId, T)>,
    detail: impl FnOnce(T) -> String,
) -> Option<Advice> {
    let mut places = places.into_iter();
    let (router, example) = places.next()?;
    Some(Advice { condition, router, detail: detail(example), places: 1 + places.count() })
}

pub fn advise(network: &Network, exits: &[RouterId], control: &Control) -> Result<Vec<Advice>> {
    let (wiring, ranks) = (Wiring::new(network, network.ibgp()), Ranks::new(network, exits, None));
    let name = |router: RouterId| network.name_of(router);
    let one_sided = network.ibgp().flat_map(|session| {
        (0..2)
            .filter(|&side| session.ends[side].missing)
            .map(|side| (session.routers()[1 - side], session.routers()[side]))
    });
    let mutual =
        network.ibgp().filter(|session| session.kind == SessionKind::Mutual).map(|session| (session.a, session.b));
    let is_client = |router: RouterId| wiring.toward(router, Way::Up).next().is_some();
    let spurious = wiring
        .edges()
        .filter(|edge| edge.2 == Way::Over)
        .filter_map(|(a, b, _)| [(a, b), (b, a)].into_iter().find(|pair| is_client(pair.0)));
    let advice = [
        first(Condition::OneSided, one_sided, |other| {
            format!("has a session with {}, which has none with it, so it never comes up", name(other))
        }),
        first(Condition::Clashing, mutual, |other| format!("and {} are each other's clients", name(other))),
        first(Condition::Cycle, wiring.cycle().map(|cycle| (cycle[0], cycle)), |cycle| {
            format!("is in a ring of clients: {}", join(network.names(&cycle), " > "))
        }),
        first(Condition::WhitePath, without_white_path(&wiring, &ranks, control)?, |exit| {
            format!("has no white path from {}", name(exits[exit]))
        }),
        first(Condition::SpuriousPeer, spurious, |other| format!("is a client, yet peers with {}", name(other))),
        first(Condition::PreferClient, prefer_non_client(network, &wiring, &ranks), |[heard, below]| {
            let (heard, below) = (name(exits[heard]), name(exits[below]));
            format!("may prefer a non-client's route through {heard} to a client's through {below}")
        }),
    ];
    Ok(advice.into_iter().flatten().collect())
}

/// Buob's condition for full-mesh optimality (the thesis's 4.1).
fn without_white_path(wiring: &Wiring, ranks: &Ranks, control: &Control) -> Result<Vec<(RouterId, Exit)>> {
    let (mut finder, mut lacking) = (Finder::default(), Vec::new());
    for router in ranks.graph.nodes() {
        control.check()?;
        ranks.sweep(router, &ranks.level, |group, best_rival| {
            let mut has_path = |exit: Exit| {
                finder.find(
                    wiring,
                    [ranks.exits[exit], router],
                    |other| ranks.level[exit][other] < best_rival[other],
                    Front::valid_step,
                )
            };
            lacking.extend(group.iter().filter(|&&exit| !has_path(exit)).map(|&exit| (router, exit)));
        });
    }
    Ok(lacking)
}

/// For each router, the fewest sessions over which its route can come to `reflector` from one of the `senders`.
///
/// A route is dropped where it meets a cluster id again, so none counts that the reflector's own cluster passes on.
fn sessions_away(network: &Network, wiring: &Wiring, reflector: RouterId, senders: &[Way]) -> Vec<Option<u32>> {
    let cluster = network.routers[reflector].cluster();
    // A router passes any route down to its clients, but only its clients' routes up or over.
    let mut seen = vec![[false; 2]; wiring.len()];
    let mut away = vec![None; wiring.len()];
    let first = wiring.neighbours(reflector).iter().filter(|(_, way)| senders.contains(way));
    let mut open: VecDeque<_> = first.map(|&(sender, way)| (sender, way == Way::Up, 1)).collect();
    while let Some((router, passes_any, sessions)) = open.pop_front() {
        if router == reflector || std::mem::replace(&mut seen[router][usize::from(passes_any)], true) {
            continue;
        }
        away[router].get_or_insert(sessions);
        if network.routers[router].cluster() != cluster {
            let sources = wiring.neighbours(router).iter().filter(|(_, way)| passes_any || *way == Way::Down);
            open.extend(sources.map(|&(source, way)| (source, way == Way::Up, sessions + 1)));
        }
    }
    away
}

/// Griffin and Wilfong's condition (the thesis's 2.6): a reflector prefers every route from a client to any other.
///
/// It is about paths and not exits: an exit below the reflector may be heard from a non-client too.
fn prefer_non_client(network: &Network, wiring: &Wiring, ranks: &Ranks) -> Vec<(RouterId, [Exit; 2])> {
    let breach = |reflector: RouterId| {
        wiring.toward(reflector, Way::Down).next()?;
        let routes = |senders: &[Way]| {
            let away = sessions_away(network, wiring, reflector, senders);
            let route = move |exit: Exit| {
                let level = Some(ranks.level[exit][reflector]).filter(|&level| level != UNRANKED)?;
                Some((level, away[ranks.exits[exit]]?, exit))
            };
            (0..ranks.exits.len()).filter_map(route).collect::<Vec<_>>()
        };
        let (mut heard, mut below) = (routes(&[Way::Up, Way::Over]), routes(&[Way::Down]));
        heard.sort_unstable();
        below.sort_unstable_by_key(|&route| std::cmp::Reverse(route));
        // The two best against the two worst suffice to find a pair with different exits, if there is one.
        let mut pairs = heard.iter().take(2).flat_map(|heard| below.iter().take(2).map(move |below| (heard, below)));
        let (heard, below) = pairs.find(|(heard, below)| {
            // Two routes through one exit tie up to the length of the cluster list.
            if heard.2 == below.2 { heard.1 <= below.1 } else { heard.0 <= below.0 }
        })?;
        Some((reflector, [heard.2, below.2]))
    };
    ranks.graph.nodes().filter_map(breach).collect()
}
