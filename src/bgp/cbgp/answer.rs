//! What the prefixes add to a `show`, one after another.

use std::collections::BTreeMap;
use std::net::Ipv4Addr;

use super::Show;
use super::route_text::put_route;
use crate::bgp::decision::{Candidate, Step};
use crate::bgp::policy::Filtering;
use crate::bgp::simulation::State;
use crate::bgp::tables::{Entry, Status};
use crate::format::cbgp::{Query, Selector};
use crate::model::{Match, Prefix, RouterId, Source};
use crate::text::putln;

/// C-BGP's steps, and its names for them.
pub const RULES: [(Step, &str); 9] = [
    (Step::LocalPref, "Highest LOCAL-PREF"),
    (Step::PathLength, "Shortest AS-PATH"),
    (Step::Origin, "Lowest ORIGIN"),
    (Step::Med, "Lowest MED"),
    (Step::External, "eBGP over iBGP"),
    (Step::IgpCost, "Nearest NEXT-HOP"),
    (Step::RouterId, "Lowest ROUTER-ID"),
    (Step::ClusterList, "Shortest CLUSTER-ID-LIST"),
    (Step::NeighbourAddress, "Lowest neighbor address"),
];

/// Text that is listed under a peer and a prefix. A router's own tables have no peer.
#[derive(Debug, Clone)]
pub struct Row {
    pub peer: Ipv4Addr,
    pub prefix: Prefix,
    pub text: String,
}

#[derive(Debug, Clone, Default)]
pub struct Answer {
    pub rows: Vec<Row>,
    /// Messages on their way, routes that meet a condition, or the router's own routes, as the query has it.
    pub count: usize,
    /// The best routes: those with no rival, then by the rule that left them alone.
    pub by_rule: [usize; RULES.len() + 1],
    /// Each peer's best routes, and all its routes.
    pub by_peer: BTreeMap<Ipv4Addr, [usize; 2]>,
}

impl Selector {
    pub(super) fn admits(self, prefix: Prefix) -> bool {
        match self {
            Self::All => true,
            Self::Exact(wanted) => wanted == prefix,
            Self::Covering(address) => prefix.contains(&address),
        }
    }
}

fn is_usable(entry: &Entry) -> bool {
    !matches!(entry.status, Status::Rejected(_))
}

impl Answer {
    fn list(&mut self, state: &State<'_>, show: &Show<'_>, peer: Ipv4Addr, entry: &Entry) {
        let mut text = String::new();
        put_route(show.mode, entry, show.router, state.context.fabric, &mut text);
        self.rows.push(Row { peer, prefix: entry.prefix, text });
    }

    pub(super) fn add(&mut self, state: &mut State<'_>, show: &Show<'_>) {
        let (prefix, router, no_peer) = (state.context.prefix, show.router, Ipv4Addr::UNSPECIFIED);
        let is_own = |entry: &Entry| entry.neighbour == Source::Router(router);
        let asked = |peer: &Option<Ipv4Addr>, entry: &Entry| {
            !is_own(entry) && peer.is_none_or(|peer| peer == entry.neighbour_address)
        };
        match show.query {
            Query::Rib(which) if which.admits(prefix) => {
                state.loc_rib(router).iter().for_each(|entry| self.list(state, show, no_peer, entry));
            }
            Query::Networks => {
                let held = state.loc_rib(router);
                held.iter().filter(|entry| is_own(entry)).for_each(|entry| self.list(state, show, no_peer, entry));
            }
            Query::AdjacentIn(peer, which) if which.admits(prefix) => {
                for entry in state.adj_rib_in(router).iter().filter(|entry| asked(peer, entry)) {
                    self.list(state, show, entry.neighbour_address, entry);
                }
            }
            // C-BGP shows the route as it was before export.
            Query::AdjacentOut(peer, which) if which.admits(prefix) => {
                for best in state.loc_rib(router) {
                    for entry in state.adj_rib_out(router).iter().filter(|entry| asked(peer, entry)) {
                        self.list(state, show, entry.neighbour_address, &best);
                    }
                }
            }
            Query::RoutingTable(which, _) if which.admits(prefix) => {
                for entry in state.loc_rib(router).iter().filter(|entry| !is_own(entry)) {
                    self.rows.push(Row {
                        peer: no_peer,
                        prefix,
                        text: format!("{prefix}\t{}\t---\t0\tBGP\n", entry.next_hop),
                    });
                }
            }
            Query::Queue => self.count += state.in_flight().len(),
            Query::Statistics(_) => self.tally(&state.adj_rib_in(router), router),
            Query::Decision(wanted) if *wanted == prefix => {
                let text = decision(
                    &state.adj_rib_in(router),
                    |entry, out| {
                        put_route(show.mode, entry, router, state.context.fabric, out);
                    },
                    router,
                );
                self.rows.push(Row { peer: no_peer, prefix, text });
            }
            Query::HasRoute { prefix: wanted, best_only, condition, prints } if *wanted == prefix => {
                self.count += count_matching(state, router, *best_only, condition);
                let held = if *best_only { state.loc_rib(router) } else { state.adj_rib_in(router) };
                for entry in held.iter().filter(|entry| *prints && is_usable(entry)) {
                    self.list(state, show, entry.neighbour_address, entry);
                }
            }
            _ => {}
        }
    }

    fn tally(&mut self, held: &[Entry], router: RouterId) {
        let rule = |entry: &Entry| RULES.iter().position(|rule| entry.status == Status::Lost(rule.0));
        if held.first().is_some_and(|first| first.status == Status::Best) {
            self.by_rule[held.iter().filter_map(rule).max().map_or(0, |last| last + 1)] += 1;
        }
        for entry in held {
            if entry.neighbour == Source::Router(router) {
                self.count += 1;
            } else {
                let [best, all] = self.by_peer.entry(entry.neighbour_address).or_default();
                (*best, *all) = (*best + usize::from(entry.status == Status::Best), *all + 1);
            }
        }
    }
}

fn count_matching(state: &mut State<'_>, router: RouterId, best_only: bool, condition: &Match) -> usize {
    let speaker = &state.run.speakers[router];
    let held = if best_only { speaker.installed() } else { &speaker.candidates };
    let (context, arena) = (state.context, &mut state.run.arena);
    let meets = |candidate: &&Candidate| {
        let (mut route, asn) = (*arena.route(candidate.route), context.fabric.network.asn_of(router));
        Filtering { context, arena, route: &mut route, asn, own: router.into(), cost: candidate.cost, leading: None }
            .holds(condition)
    };
    held.iter().filter(meets).count()
}

/// What `debug dp` prints below its title, from a router's routes to one prefix.
pub fn decision(held: &[Entry], put: impl Fn(&Entry, &mut String), router: RouterId) -> String {
    let best = held.iter().find(|entry| entry.status == Status::Best);
    let own = best.filter(|best| best.neighbour == Source::Router(router));
    let mut left: Vec<&Entry> = held.iter().filter(|&entry| is_usable(entry) && Some(entry) != own).collect();
    left.sort_by_key(|entry| entry.neighbour_address);
    let put_all = |entries: &[&Entry], out: &mut String| entries.iter().for_each(|entry| put(entry, out));
    let put_or_none = |entries: &[&Entry], out: &mut String| {
        if entries.is_empty() { out.push_str("<none>\n") } else { put_all(entries, out) }
    };
    let mut out = "[ Current Best route: ]\n".to_owned();
    put_or_none(best.as_slice(), &mut out);
    out.push_str("\n[ Eligible routes: ]\n");
    put_all(&[own.as_slice(), &left].concat(), &mut out);
    out.push_str(if own.is_some() { "\n*** local route is preferred ***\n" } else { "\n" });
    for (step, name) in RULES {
        if own.is_none() && left.len() > 1 {
            putln!(out, "[ {name} ]");
            if left.extract_if(.., |entry| entry.status == Status::Lost(step)).count() > 0 {
                put_all(&left, &mut out);
            }
        }
    }
    out.push_str("\n[ Best route ]\n");
    put_or_none(&left, &mut out);
    out
}
