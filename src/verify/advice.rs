//! The static conditions of the literature. Each suffices for something, and none is needed, so they are only advice.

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
        first(Condition::PreferClient, prefer_non_client(&wiring, &ranks), |[near, far]| {
            format!(
                "is no nearer to {}, which is below it, than to {}, which is not",
                name(exits[far]),
                name(exits[near])
            )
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

/// Griffin and Wilfong's condition: a reflector is nearer to each exit below it than to any other.
fn prefer_non_client(wiring: &Wiring, ranks: &Ranks) -> Vec<(RouterId, [Exit; 2])> {
    let breach = |reflector: RouterId| {
        wiring.toward(reflector, Way::Down).next()?;
        let (mut below, mut open) = (vec![false; wiring.len()], vec![reflector]);
        below[reflector] = true;
        while let Some(router) = open.pop() {
            open.extend(
                wiring.toward(router, Way::Down).filter(|&client| !std::mem::replace(&mut below[client], true)),
            );
        }
        let level = |exit: &Exit| ranks.level[*exit][reflector];
        let (inside, outside): (Vec<Exit>, Vec<Exit>) =
            (0..ranks.exits.len()).filter(|exit| level(exit) != UNRANKED).partition(|&exit| below[ranks.exits[exit]]);
        let (near, far) = (outside.into_iter().min_by_key(level)?, inside.into_iter().max_by_key(level)?);
        (level(&near) <= level(&far)).then_some((reflector, [near, far]))
    };
    ranks.graph.nodes().filter_map(breach).collect()
}
