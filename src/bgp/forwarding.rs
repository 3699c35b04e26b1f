//! Where packets go: longest match at each router, hop by hop, over every equal-cost path.

use super::decision::Candidate;
use super::simulation::State;
use crate::model::{Cost, FeedId, LinkId, RouterId, Source};
use crate::routing::{Route, Routing};
use crate::text::keywords;

keywords! {
    /// The worst that can happen to a packet from a router, from harmless to grave.
    pub enum Fate {
        Delivered = "delivered",
        /// A router on the way sends it to another exit than the one before it meant.
        Deflected = "deflection",
        /// The router itself has no route, though others have.
        NoRoute = "no-route",
        /// It reaches a router that has no route.
        BlackHole = "black-hole",
        Loop = "loop",
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Hop {
    /// The router originates the prefix.
    Delivered,
    Out(FeedId),
    Via(RouterId, LinkId),
}

/// The forwarding graph toward one destination.
#[derive(Debug, Clone, PartialEq, Eq, Default)]
pub struct Forwarding {
    starts: Vec<u32>,
    hops: Vec<Hop>,
    pub exits: Vec<Option<RouterId>>,
    /// Routers that hand the packet to one with another exit in mind.
    deflects: Vec<bool>,
    fates: Vec<Fate>,
}

/// One way that a packet can take.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Trace {
    pub routers: Vec<RouterId>,
    pub fate: Fate,
    /// The feed that it leaves by.
    pub leaves_by: Option<FeedId>,
}

impl State<'_> {
    /// Adds the next hops of one installed route.
    pub(super) fn next_hops(&self, router: RouterId, route: &Candidate, hops: &mut Vec<Hop>) {
        let (fabric, epoch) = (self.context.fabric, self.context.epoch);
        let (next_hop, came) = (self.run.arena.route(route.route).next_hop, &epoch.channels[route.channel]);
        let direct = |hops: &mut Vec<Hop>, wanted: &dyn Fn(RouterId) -> bool| {
            hops.extend(
                epoch
                    .physical
                    .edges(router)
                    .iter()
                    .filter(|edge| wanted(edge.to))
                    .map(|edge| Hop::Via(edge.to, edge.arc.link())),
            );
        };
        let by_table = |hops: &mut Vec<Hop>| {
            let arcs = &epoch.way(fabric, router, next_hop).1;
            hops.extend(arcs.iter().map(|&arc| Hop::Via(fabric.network.head(arc), arc.link())));
        };
        let (before, has_tables) = (hops.len(), epoch.igp.routing().is_some());
        if fabric.alias(next_hop).is_some() {
            by_table(hops);
            return hops.extend((hops.len() == before).then_some(Hop::Delivered));
        }
        // An eBGP session without addresses runs over the links to its neighbour, whatever other route there is.
        let is_unnumbered =
            |target| has_tables && came.external && next_hop == came.from && epoch.physical.adjacent(router, target);
        match fabric.source(next_hop) {
            Source::Router(target) if target == router => hops.push(Hop::Delivered),
            Source::Feed(feed) if fabric.feeds[feed].router == router => hops.push(Hop::Out(feed)),
            Source::Router(target)
                if epoch.igp.has_route(router, target)
                    && (!is_unnumbered(target) || epoch.igp.delivers(router, target)) =>
            {
                hops.extend(epoch.igp.next_hops(router, target).map(|edge| Hop::Via(edge.to, edge.arc.link())));
            }
            Source::Router(target) => direct(hops, &|other| other == target),
            Source::Feed(_) if has_tables => by_table(hops),
            Source::Feed(_) => {}
        }
        if hops.len() == before {
            let address = std::net::IpAddr::from(fabric.address(next_hop));
            let statics = &fabric.network.routers[router].static_routes;
            direct(hops, &|other| {
                statics.iter().any(|route| {
                    route.prefix.contains(&address) && route.via == Some(fabric.network.routers[other].address.into())
                })
            });
        }
    }

    /// The administrative distance of a router's best route. Its own yields to whatever it was made from.
    pub(super) fn distance(&self, router: RouterId) -> Option<u8> {
        let channel = &self.context.epoch.channels[self.run.speakers[router].best?.channel];
        Some(self.context.fabric.network.routers[router].bgp.distances[usize::from(!channel.is_foreign())])
    }

    fn originates(&self, router: RouterId) -> bool {
        self.run.speakers[router].best.is_some_and(|best| self.context.epoch.channels[best.channel].is_own())
    }

    /// A quick test that suffices for a converged prefix: every router has one route, and its next hops share its exit.
    pub(super) fn forwards_plainly(&self) -> bool {
        let (igp, speakers) = (&self.context.epoch.igp, &self.run.speakers);
        // Areas can bend a path past a nearer exit, and another protocol may have the prefix too.
        if self.context.epoch.rival_routing(self.context.fabric).is_some() {
            return speakers.iter().all(|speaker| speaker.best.is_none());
        }
        speakers.iter().all(|speaker| speaker.best.is_none())
            || RouterId::range(speakers.len()).filter(|&router| self.context.epoch.state.router_up[router]).all(
                |router| {
                    let Some(best) = speakers[router].best.as_ref().filter(|_| speakers[router].choice.is_none())
                    else {
                        return false;
                    };
                    let route = self.run.arena.route(best.route);
                    let agrees = |edge: &crate::graph::Edge| self.run.exit(edge.to) == Some(route.exit);
                    route.exit == router
                        || route.next_hop == route.exit.into() && igp.next_hops(router, route.exit).all(agrees)
                },
            )
    }
}

impl Forwarding {
    /// `states` are the prefixes that cover the destination, longest first.
    pub fn of(states: &[&State<'_>]) -> Self {
        let routing = states.first().and_then(|first| first.context.epoch.rival_routing(first.context.fabric));
        Self::beside(states, routing)
    }

    /// `routing` has the routes of the other protocols, which win by a longer prefix or a lower distance.
    pub fn beside(states: &[&State<'_>], routing: Option<&Routing>) -> Self {
        let Some(first) = states.first() else { return Self::default() };
        let routers = RouterId::range(first.run.speakers.len());
        let mut matched: Vec<Option<&State<'_>>> = routers
            .clone()
            .map(|router| states.iter().copied().find(|state| state.run.speakers[router].best.is_some()))
            .collect();
        let mut rivals = routing.map(|routing| routing.lookups(first.context.prefix)).unwrap_or_default();
        for (router, rival) in routers.clone().zip(&mut rivals) {
            let wins = |route: &Route| {
                matched[router].is_none_or(|state| {
                    let lengths = route.prefix.prefix_len().cmp(&state.context.prefix.prefix_len());
                    let is_anchor = route.discard && state.originates(router) && lengths.is_eq();
                    !is_anchor && lengths.then(state.distance(router).cmp(&Some(route.distance))).is_ge()
                })
            };
            *rival = rival.take().filter(wins);
            matched[router] = matched[router].filter(|_| rival.is_none());
        }
        let exits_of = |router: RouterId| {
            matched[router].into_iter().flat_map(move |state| {
                state.run.speakers[router].installed().iter().map(|route| state.run.arena.route(route.route).exit)
            })
        };
        let mut graph = Self { starts: vec![0], ..Self::default() };
        let mut own = Vec::new();
        for router in routers.clone() {
            own.clear();
            let mut deflects = false;
            for (route, exit) in matched[router]
                .into_iter()
                .flat_map(|state| state.run.speakers[router].installed())
                .zip(exits_of(router))
            {
                let known = own.len();
                matched[router].into_iter().for_each(|state| state.next_hops(router, route, &mut own));
                let strays = |hop: &Hop| matches!(*hop, Hop::Via(next, _) if matched[next].is_some() && exits_of(next).all(|other| other != exit));
                deflects |= exit != router && own[known..].iter().any(strays);
            }
            let rival = rivals.get(router.index()).and_then(Option::as_ref).filter(|route| !route.discard);
            if let Some((routing, route)) = routing.zip(rival) {
                let arcs = routing.arcs(router, route, first.context.prefix.addr());
                own.extend(arcs.iter().map(|&arc| Hop::Via(routing.network.head(arc), arc.link())));
                own.extend(arcs.is_empty().then_some(Hop::Delivered));
            }
            own.sort_unstable();
            own.dedup();
            graph.hops.extend(&own);
            graph.starts.push(graph.hops.len() as u32);
            graph.exits.push(exits_of(router).next().or(rival.map(|route| route.origin)));
            graph.deflects.push(deflects);
        }
        let is_announced = states.iter().any(|state| state.run.speakers.iter().any(|speaker| speaker.best.is_some()));
        graph.judge(|router| is_announced && first.context.epoch.state.router_up[router]);
        graph
    }

    pub fn hops(&self, router: RouterId) -> &[Hop] {
        self.starts
            .get(router.index()..router.index() + 2)
            .map_or(&[], |bounds| &self.hops[bounds[0] as usize..bounds[1] as usize])
    }

    pub fn next_routers(&self, router: RouterId) -> impl Iterator<Item = RouterId> {
        self.hops(router).iter().filter_map(|hop| if let Hop::Via(next, _) = hop { Some(*next) } else { None })
    }

    pub fn fate(&self, router: RouterId) -> Fate {
        self.fates.get(router.index()).copied().unwrap_or(Fate::Delivered)
    }

    pub fn routers_with(&self, fate: Fate) -> impl Iterator<Item = RouterId> {
        RouterId::range(self.fates.len()).filter(move |&router| self.fates[router] == fate)
    }

    /// Whether a packet from `source` can leave by an exit that is not as near as the one that `source` chose.
    pub fn strays_to_another_distance(&self, source: RouterId, distance: impl Fn(RouterId) -> Cost) -> bool {
        let (meant, mut seen, mut open) =
            (self.exits[source].map(&distance), vec![false; self.exits.len()], vec![source]);
        while let Some(router) = open.pop() {
            if self.exits[router] == Some(router) && Some(distance(router)) != meant {
                return true;
            }
            open.extend(self.next_routers(router).filter(|&next| !std::mem::replace(&mut seen[next], true)));
        }
        false
    }

    /// Works back from where packets end. A router that this never reaches can send a packet into a loop.
    fn judge(&mut self, should_have_route: impl Fn(RouterId) -> bool) {
        let routers = RouterId::range(self.exits.len());
        let edges = routers
            .clone()
            .flat_map(|router| self.next_routers(router).map(move |next| (next.index() as u32, router.index() as u32)))
            .collect::<Vec<_>>();
        let senders = crate::model::Neighbours::new(routers.len(), &edges.iter().copied());
        let mut open: Vec<usize> = routers.clone().map(|router| self.next_routers(router).count()).collect();
        let mut ready: Vec<RouterId> = routers.filter(|&router| open[router] == 0).collect();
        let mut fates = vec![Fate::Loop; open.len()];
        while let Some(router) = ready.pop() {
            let onward = self
                .next_routers(router)
                .map(|next| if fates[next] == Fate::NoRoute { Fate::BlackHole } else { fates[next] });
            fates[router] = match self.exits[router] {
                None if should_have_route(router) => Fate::NoRoute,
                _ => onward.chain(self.deflects[router].then_some(Fate::Deflected)).max().unwrap_or(Fate::Delivered),
            };
            for &sender in senders.of(router.index() as u32) {
                open[sender as usize] -= 1;
                ready.extend((open[sender as usize] == 0).then_some(RouterId::new(sender as usize)));
            }
        }
        self.fates = fates;
    }

    /// Up to `most` of the ways that a packet from `source` can take, the gravest first.
    pub fn trace(&self, source: RouterId, most: usize) -> Vec<Trace> {
        let (mut traces, mut open) = (Vec::new(), vec![vec![source]]);
        while let Some(routers) = open.pop().filter(|_| traces.len() < most) {
            let (last, earlier) = (routers[routers.len() - 1], &routers[..routers.len() - 1]);
            let strayed =
                routers.windows(2).any(|pair| self.deflects[pair[0]] && self.exits[pair[0]] != self.exits[pair[1]]);
            let arrived = if strayed { Fate::Deflected } else { Fate::Delivered };
            let mut end = |fate, leaves_by| traces.push(Trace { routers: routers.clone(), fate, leaves_by });
            if earlier.contains(&last) {
                end(Fate::Loop, None);
                continue;
            }
            if self.exits.get(last.index()).is_none_or(Option::is_none) {
                end(if earlier.is_empty() { Fate::NoRoute } else { Fate::BlackHole }, None);
            } else if self.hops(last).is_empty() {
                end(arrived, None);
            }
            for hop in self.hops(last) {
                match *hop {
                    Hop::Delivered => end(arrived, None),
                    Hop::Out(feed) => end(arrived, Some(feed)),
                    Hop::Via(..) => {}
                }
            }
            let mut onward: Vec<RouterId> = self.next_routers(last).collect();
            onward.dedup();
            onward.sort_by_key(|&next| (self.fate(next), std::cmp::Reverse(next)));
            open.extend(onward.into_iter().map(|next| [&routers[..], &[next]].concat()));
        }
        traces
    }
}
