//! The measures by which the multipath report compares modes.

use crate::bgp::{Ending, Fate, Forwarding, Hop, Simulation, State, Timeline};
use crate::control::Control;
use crate::error::Result;
use crate::model::{Asn, RouterId};

/// Sums over prefixes, for one router or for all.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub struct Tally {
    pub messages: u64,
    /// Routes dropped because they had been here before.
    pub loops_detected: u64,
    /// Prefixes that it has learned a route to.
    pub routes: u64,
    pub paths: u64,
    pub path_lengths: u64,
    /// The distinct ASes on the installed paths of each prefix.
    pub ases_used: u64,
    /// Routes that still lead to the destination when the link to any one next hop fails, before any message is sent.
    pub protected: u64,
}

impl Tally {
    fn add(&mut self, other: &Self) {
        self.messages += other.messages;
        self.loops_detected += other.loops_detected;
        self.routes += other.routes;
        self.paths += other.paths;
        self.path_lengths += other.path_lengths;
        self.ases_used += other.ases_used;
        self.protected += other.protected;
    }

    pub fn per_route(&self, sum: u64) -> f64 {
        sum as f64 / self.routes.max(1) as f64
    }

    pub fn mean_path_length(&self) -> f64 {
        self.path_lengths as f64 / self.paths.max(1) as f64
    }
}

#[derive(Debug, Clone, PartialEq, Eq, Default)]
pub struct Measures {
    pub routers: Vec<Tally>,
    pub total: Tally,
    /// Counts of prefixes.
    pub oscillating: u64,
    pub undecided: u64,
    pub forwarding_loops: u64,
    /// Prefixes that some router has no route to, though others have.
    pub black_holes: u64,
}

#[derive(Debug, Clone)]
pub struct Comparison {
    pub results: Vec<(crate::model::Mode, Measures)>,
    /// What was assumed.
    pub notes: Vec<String>,
}

fn tally(state: &State<'_>, forwarding: &Forwarding, router: RouterId, ases: &mut Vec<Asn>) -> Tally {
    let speaker = &state.run.speakers[router];
    let heard = Tally { messages: speaker.messages.into(), loops_detected: speaker.loops.into(), ..Tally::default() };
    let hops = forwarding.hops(router);
    if hops.is_empty() || hops.contains(&Hop::Delivered) {
        return heard;
    }
    ases.clear();
    ases.extend(
        speaker
            .installed()
            .iter()
            .flat_map(|path| state.run.arena.items(state.run.arena.route(path.route).path))
            .map(crate::model::PathElement::asn),
    );
    ases.sort_unstable();
    ases.dedup();
    let arrives = |hop: &&Hop| !matches!(hop, Hop::Via(next, _) if forwarding.fate(*next) > Fate::Deflected);
    Tally {
        routes: 1,
        paths: speaker.installed().len() as u64,
        path_lengths: speaker.installed().iter().map(|path| u64::from(path.merit.path_length())).sum(),
        ases_used: ases.len() as u64,
        protected: (hops.iter().filter(arrives).count() > 1).into(),
        ..heard
    }
}

/// Runs the whole scenario and measures its end.
pub fn measure(simulation: &Simulation, control: &Control) -> Result<Measures> {
    let blank =
        || Measures { routers: vec![Tally::default(); simulation.network().routers.len()], ..Measures::default() };
    let parts = simulation.visit(
        control,
        || (blank(), None),
        |(sum, counted), state, ending| {
            // A prefix counts once, for the first stage that did not settle.
            if ending.is_unsettled() && counted.replace(state.index) != Some(state.index) {
                *if ending == Ending::Undecided { &mut sum.undecided } else { &mut sum.oscillating } += 1;
            }
            if state.stage + 1 < simulation.stages() {
                return;
            }
            let (forwarding, mut ases) = (Forwarding::of(&[&*state]), Vec::new());
            simulation
                .network()
                .nodes()
                .for_each(|router| sum.routers[router].add(&tally(state, &forwarding, router, &mut ases)));

            let ends_with = |fate: Fate| ending == Ending::Quiet && forwarding.routers_with(fate).next().is_some();
            sum.forwarding_loops += u64::from(ends_with(Fate::Loop));
            sum.black_holes += u64::from(ends_with(Fate::NoRoute) || ends_with(Fate::BlackHole));
        },
    )?;
    let mut all = blank();
    for (part, _) in parts {
        all.routers.iter_mut().zip(&part.routers).for_each(|(sum, more)| sum.add(more));
        part.routers.iter().for_each(|more| all.total.add(more));
        all.oscillating += part.oscillating;
        all.undecided += part.undecided;
        all.forwarding_loops += part.forwarding_loops;
        all.black_holes += part.black_holes;
    }
    Ok(all)
}

/// The same sums for all routers, at the end of a timeline.
pub fn tally_at_end(timeline: &Timeline) -> Tally {
    let (simulation, mut sum, mut ases) = (&timeline.simulation, Tally::default(), Vec::new());
    let mut run = simulation.new_run();
    for index in 0..simulation.prefixes().len() {
        let state = timeline.state(&mut run, timeline.last(), index);
        let forwarding = Forwarding::of(&[&state]);
        simulation.network().nodes().for_each(|router| sum.add(&tally(&state, &forwarding, router, &mut ases)));
    }
    sum
}
