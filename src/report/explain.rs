//! Why a router has its route, and where its packets go.

use serde_json::{Value, json};

use super::bgp::way_out;
use super::rib::{Rib, entry_json};
use super::{Report, Table, policy, row};
use crate::bgp::{Entry, Fate, Forwarding, OtherExit, Simulation, State, Status, Stop, Timeline};
use crate::model::{Prefix, RouterId, Source};
use crate::text::{count, join, some_of};

/// What is asked of a run.
#[derive(Debug, Clone, Copy)]
pub struct Question {
    pub step: u64,
    pub router: RouterId,
    /// The prefix whose route is explained, by its index, and where the packet is sent: to that, or into it.
    pub prefix: usize,
    pub destination: Prefix,
    /// An exit to go into in full.
    pub exit: Option<RouterId>,
}

fn place(simulation: &Simulation, stop: &Stop) -> String {
    let next = stop.toward.map(|next| format!(" > {}", simulation.network().name_of(next)));
    simulation.name_of(stop.at) + &next.unwrap_or_default()
}

fn stop_text(simulation: &Simulation, stop: &Stop) -> String {
    format!("stops at {} ({})", place(simulation, stop), stop.reason)
}

fn stops_json(simulation: &Simulation, stops: &[Stop]) -> Value {
    let toward = |stop: &Stop| stop.toward.map(|next| simulation.network().name_of(next));
    stops
        .iter()
        .map(|stop| json!({ "at": simulation.name_of(stop.at), "toward": toward(stop), "reason": stop.reason }))
        .collect()
}

/// What there is to tell of one router's route.
struct Facts<'a> {
    simulation: &'a Simulation,
    router: RouterId,
    prefix: Prefix,
    /// All that it has heard, the best first.
    routes: Vec<Entry>,
    others: Vec<OtherExit>,
    /// If it has no route, where that stopped.
    stops: Vec<Stop>,
}

impl Facts<'_> {
    fn best(&self) -> Option<&Entry> {
        self.routes.first().filter(|entry| entry.status == Status::Best)
    }

    /// `via E`, or at the exit itself, `from AS7`.
    fn source(&self, route: &Entry) -> String {
        if route.exit == self.router {
            format!("from {}", self.simulation.name_of(route.neighbour))
        } else {
            format!("via {}", self.simulation.network().name_of(route.exit))
        }
    }

    /// A nearer exit whose route never arrived is the surprise, if there is one. Else it is the closest contest.
    fn reason(&self, best: &Entry) -> String {
        let (simulation, network) = (self.simulation, self.simulation.network());
        let is_unheard = |other: &&OtherExit| self.routes.iter().all(|route| route.exit != other.exit);
        let nearer = self.others.iter().filter(is_unheard).find(|other| Some(other.cost) < best.cost);
        if let Some(OtherExit { exit, stops, .. }) = nearer {
            let fate =
                stops.first().map_or("has no chain of sessions to it".to_owned(), |stop| stop_text(simulation, stop));
            return format!("though {} is nearer: that route {fate}", network.name_of(*exit));
        }
        let is_rival = |route: &&Entry| self.source(route) != self.source(best);
        match self.routes.iter().find(is_rival).map(|rival| (self.source(rival), &rival.status)) {
            Some((rival, Status::Lost(step))) => format!("since the one {rival} loses at {step}"),
            Some((rival, Status::Rejected(reason))) => format!("since the one {rival} is rejected: {reason}"),
            Some((rival, _)) => format!("and the one {rival} beside it"),
            None => "the only way that it has heard of".to_owned(),
        }
    }

    fn sentence(&self, fate: Fate, is_oscillating: bool) -> String {
        let (own, prefix) = (self.simulation.network().name_of(self.router), self.prefix);
        let choice = match (self.best(), self.stops.first()) {
            (Some(best), _) if best.neighbour == Source::Router(self.router) => {
                format!("{own} originates {prefix} itself")
            }
            (Some(best), _) => {
                format!("{own} takes the route to {prefix} {}, {}", self.source(best), self.reason(best))
            }
            (None, Some(stop)) => format!("{own} has no route to {prefix}: it {}", stop_text(self.simulation, stop)),
            (None, None) => {
                format!("{own} has no route to {prefix}, and nobody with a chain of sessions to it has one")
            }
        };
        match fate {
            _ if is_oscillating => format!("BGP never settles on this prefix; at this step {choice}."),
            Fate::Loop => format!("Its packets loop: {choice}."),
            Fate::BlackHole => format!("Its packets are dropped on the way: {choice}."),
            Fate::Deflected => format!("Its packets are turned aside on the way: {choice}."),
            Fate::Delivered | Fate::NoRoute => format!("{choice}."),
        }
    }

    fn other_exits(&self, report: &mut Report) {
        let (simulation, network) = (self.simulation, self.simulation.network());
        if !self.others.is_empty() {
            report.heading(format!("The ways out that it does not use, at {}", count(self.others.len(), "exit")));
        }
        for OtherExit { exit, cost, stops } in &self.others {
            let fate = some_of(stops.iter().map(|stop| stop_text(simulation, stop)), 3);
            let fate = if stops.is_empty() { "no chain of sessions leads from it" } else { &fate };
            report.fact(&format!("{}, cost {cost}", network.name_of(*exit)), fate);
        }
        let other = |other: &OtherExit| json!({ "exit": network.name_of(other.exit), "stops": stops_json(simulation, &other.stops) });
        report.set(json!({ "other_exits": self.others.iter().map(other).collect::<Value>() }));
    }
}

/// The way that the best route came. Returns those who sent it.
fn signalling(simulation: &Simulation, state: &mut State<'_>, router: RouterId, report: &mut Report) -> Vec<String> {
    let (network, explanation) = (simulation.network(), state.why(router));
    let Some(best) = explanation.routes.first().filter(|entry| entry.status == Status::Best) else { return Vec::new() };
    let receivers = explanation.path.iter().skip(1).map(|hop| hop.0).chain([Source::Router(router)]);
    let hops = explanation
        .path
        .iter()
        .zip(receivers)
        .map(|(&(from, how), to)| row![simulation.name_of(from), how, simulation.name_of(to)]);
    report.table(
        &format!("How its route {} came", way_out(network, best, router)),
        Table::new(&["from", "sent", "to"], hops),
    );
    if explanation.stale {
        report.text("The first of these has changed its mind since, and the news is on its way.");
    }
    explanation
        .path
        .iter()
        .map(|hop| hop.0)
        .chain([Source::Router(router)])
        .map(|hop| simulation.name_of(hop))
        .collect()
}

/// Every place where the route of the exit that was asked about stopped.
fn asked_exit(simulation: &Simulation, exit: RouterId, stops: &[Stop], report: &mut Report) {
    report.heading(format!("Why not through {}", simulation.network().name_of(exit)));
    for stop in stops {
        report.fact(&place(simulation, stop), &stop.reason);
    }
    if stops.is_empty() {
        report.text("Nobody that has such a route has a chain of sessions to it: the route is not announced there, or not yet, or no session leads here.");
    }
}

/// One sentence, and then what it rests on.
pub fn why(timeline: &Timeline, Question { step, router, prefix, destination, exit }: Question) -> Report {
    let (simulation, mut run, mut report) = (&*timeline.simulation, timeline.simulation.new_run(), Report::default());
    let (state, forwarding) = (&mut timeline.state(&mut run, step, prefix), timeline.forwarding(step, destination));
    let (routes, others, stops) = (state.adj_rib_in(router), state.other_exits(router), state.why_not(router, None));
    let facts = Facts { simulation, router, prefix: state.context.prefix, routes, others, stops };
    let sentence = facts.sentence(forwarding.fate(router), timeline.is_unsettled(state.stage, facts.prefix));
    report.heading(&sentence);
    // A packet that goes astray is the news, and comes first.
    let mut packet = Some(trace(simulation, &forwarding, router, destination));
    report.append(
        packet.take_if(|_| !matches!(forwarding.fate(router), Fate::Delivered | Fate::NoRoute)).unwrap_or_default(),
    );
    let is_used = |entry: &Entry| {
        matches!(entry.status, Status::Best | Status::Multipath) && exit.is_none_or(|exit| entry.exit == exit)
    };
    if !facts.routes.iter().any(is_used) {
        let stops = state.why_not(router, exit);
        if let Some(exit) = exit {
            asked_exit(simulation, exit, &stops, &mut report);
        }
        report.set(json!({ "why_not": stops_json(simulation, &stops) }));
    }
    facts.other_exits(&mut report);
    report
        .table("The routes that it has heard", Table::new(Rib::In.columns(), Rib::In.rows(simulation, state, router)));
    let (own_rules, earlier_rules) = (state.rule_matches(router), state.rules_on_the_way(router));
    report.table("Its rules that match", policy::matching_rules(simulation, &own_rules));
    let path = signalling(simulation, state, router, &mut report);
    report.table("The rules that it met on the way", policy::matching_rules(simulation, &earlier_rules));
    report.warnings.extend(simulation.network().note_on_unmodelled());
    report.append(packet.unwrap_or_default());
    let routes: Value = facts.routes.iter().map(|entry| entry_json(simulation, entry)).collect();
    report.set(json!({ "why": {
        "router": simulation.network().name_of(router), "prefix": facts.prefix.to_string(), "sentence": sentence,
        "signalling_path": path, "routes": routes,
        "rules": policy::rules_json(simulation, &[earlier_rules, own_rules].concat()),
    } }));
    report
}

fn trace(simulation: &Simulation, forwarding: &Forwarding, source: RouterId, destination: Prefix) -> Report {
    let (network, mut report) = (simulation.network(), Report::default());
    let traces = forwarding.trace(source, 16);
    report.heading(format!("A packet from {} to {destination}", network.name_of(source)));
    for trace in &traces {
        let hops = network
            .names(&trace.routers)
            .map(str::to_owned)
            .chain(trace.leaves_by.map(|feed| simulation.name_of(Source::Feed(feed))));
        report.fact(trace.fate.word(), join(hops, " > "));
    }
    if traces.iter().any(|trace| trace.fate == Fate::Deflected) {
        report.text(format!(
            "It means to leave by {}, but a router on the way prefers another exit.",
            forwarding.exits[source].map_or("", |exit| network.name_of(exit))
        ));
    }
    report.set(json!({ "traces": traces.iter().map(|trace| json!({ "fate": trace.fate.word(), "path": network.names(&trace.routers).collect::<Vec<_>>() })).collect::<Value>() }));
    report
}
