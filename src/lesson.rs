//! Finding the step that a caption is about, and checking what it claims there.

use std::sync::Arc;

use crate::bgp::{Fate, Hop, Timeline};
use crate::catalog::{self, Algorithm, Category};
use crate::control::{Control, Values};
use crate::error::{Result, bad};
use crate::igp::Player;
use crate::model::{Caption, Claim, Document, Fact, Protocol, RouterId, Source, Toward, path_text};
use crate::te::{self, Routing};
use crate::text::join;

/// The value of a fact that a router lacks, such as the exit where it has no route.
const NONE: &str = "none";

/// The tables that a caption can open on: of BGP, of an interior protocol, and of a traffic algorithm.
pub const VIEWS: [&[&str]; 3] = [
    &[
        "Summary",
        "Loc-RIB",
        "Adj-RIB-In",
        "Adj-RIB-Out",
        "FIB",
        "Why",
        "Messages",
        "Updates",
        "Events",
        "Feeds",
        "Sessions",
        "Policies",
    ],
    &["Summary", "Routes", "Database", "Episodes", "Updates", "Events"],
    &["Summary", "Links", "LSPs", "Demands", "Routers"],
];

/// What a caption is played with.
pub fn setup(document: &Document, caption: &Caption) -> Result<(Algorithm, Values)> {
    let scenario = document.scenario.as_deref();
    let algorithm = match &caption.algorithm {
        Some(name) => Algorithm::find(name, &[Category::Protocol, Category::Traffic])?,
        None => Algorithm::Protocol(scenario.map(|scenario| scenario.options.protocol).unwrap_or_default()),
    };
    let mut values = match algorithm {
        Algorithm::Protocol(protocol) => catalog::protocol_values(protocol, scenario),
        _ => algorithm.defaults(),
    };
    values.set_all(caption.settings.iter().map(|(name, value)| (name.as_str(), value.as_str())))?;
    Ok((algorithm, values))
}

/// A finished run.
pub enum Played<'a> {
    Bgp(&'a Timeline),
    Igp(&'a mut Player),
    Traffic(&'a Routing),
}

/// A caption, as it stands in one run.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Mark {
    /// Its place among the captions.
    pub caption: usize,
    pub step: u64,
    /// The index of the prefix or the router that it is about.
    pub toward: usize,
    /// What is not as it claims.
    pub failures: Vec<String>,
}

fn or_none(text: String) -> String {
    if text.is_empty() { NONE.to_owned() } else { text }
}

fn in_bgp(timeline: &Timeline, mark: &Mark, fact: Fact, router: Option<RouterId>) -> Result<String> {
    let (simulation, mut run) = (&timeline.simulation, timeline.simulation.new_run());
    let (network, prefix) =
        (simulation.network(), *simulation.prefixes().get(mark.toward).ok_or_else(|| bad!("there is no prefix"))?);
    if fact == Fact::Ending {
        let oscillates = timeline.outcome.oscillating.contains(&prefix);
        return Ok((if timeline.outcome.converged() {
            "converged"
        } else if oscillates {
            "oscillates"
        } else {
            "undecided"
        })
        .to_owned());
    } else if fact == Fact::Message {
        let message = timeline.event(&mut run, mark.step);
        return Ok(message
            .map(|sent| format!("{} > {}", simulation.name_of(sent.from), network.name_of(sent.to)))
            .unwrap_or_default());
    }
    let router = router.ok_or_else(|| bad!("it needs a `router`"))?;
    let (mut state, forwarding) =
        (timeline.state(&mut run, mark.step, mark.toward), timeline.forwarding(mark.step, prefix));
    let used = state.loc_rib(router);
    let hop = |hop: &Hop| match *hop {
        Hop::Delivered => network.name_of(router).to_owned(),
        Hop::Out(feed) => simulation.name_of(Source::Feed(feed)),
        Hop::Via(next, _) => network.name_of(next).to_owned(),
    };
    Ok(match (fact, used.first()) {
        (Fact::Heard, _) => state.adj_rib_in(router).len().to_string(),
        (Fact::Paths, _) => used.len().to_string(),
        (Fact::Rejected, _) => return Err(bad!("BGP has no such thing")),
        (Fact::Fate, None) => Fate::NoRoute.to_string(),
        (Fact::Fate, _) => forwarding.fate(router).to_string(),
        (Fact::NextHop, _) => join(forwarding.hops(router).iter().map(hop), " "),
        (Fact::Exit, Some(best)) => network.name_of(best.exit).to_owned(),
        (Fact::From, Some(best)) => simulation.name_of(best.neighbour),
        (Fact::Path, Some(best)) => path_text(best.attributes.path.iter().copied()),
        (Fact::Cost, Some(best)) => best.cost.unwrap_or_default().to_string(),
        _ => String::new(),
    })
}

fn in_igp(player: &mut Player, mark: &Mark, fact: Fact, router: Option<RouterId>) -> Result<String> {
    player.seek(mark.step);
    let (machine, destination) = (&player.machine, RouterId::new(mark.toward));
    let (network, router) = (&machine.network, || router.ok_or_else(|| bad!("it needs a `router`")));
    Ok(match fact {
        Fact::Ending => (if player.recording.converged { "converged" } else { "undecided" }).to_owned(),
        Fact::Message => {
            machine.last.message().map(|(from, to, _)| join(network.names(&[from, to]), " > ")).unwrap_or_default()
        }
        Fact::Cost => machine.route(router()?, destination).cost.to_string(),
        Fact::NextHop => join(network.names(&machine.route(router()?, destination).next_hops), " "),
        Fact::Fate if machine.loop_from(router()?, destination).is_some() => Fate::Loop.to_string(),
        Fact::Fate if machine.route(router()?, destination).cost.is_reachable() => Fate::Delivered.to_string(),
        Fact::Fate => Fate::NoRoute.to_string(),
        _ => return Err(bad!("an interior protocol has no such thing")),
    })
}

impl Played<'_> {
    /// The first and the last step of a stage. A run that was given up on may not have reached it.
    fn steps_of(&self, stage: usize) -> Option<[u64; 2]> {
        match self {
            Self::Bgp(timeline) => Some([timeline.stage_start(stage), timeline.stage_end(stage)]),
            Self::Igp(player) => {
                let start = |stage: usize| player.recording.stages.get(stage).map(|stage| stage.first_step);
                Some([start(stage)?, start(stage + 1).map_or(player.recording.end.step, |next| next - 1)])
            }
            Self::Traffic(_) => Some([0, 0]),
        }
    }

    fn index_of(&self, toward: Option<Toward>) -> Option<usize> {
        match (self, toward) {
            (_, None) => Some(0),
            (Self::Bgp(timeline), Some(Toward::Prefix(prefix))) => timeline.simulation.find(prefix),
            (Self::Igp(_), Some(Toward::Router(router))) => Some(router.index()),
            _ => None,
        }
    }

    fn observe(&mut self, mark: &Mark, fact: Fact, router: Option<RouterId>) -> Result<String> {
        match self {
            Self::Bgp(timeline) => in_bgp(timeline, mark, fact, router),
            Self::Igp(player) => in_igp(player, mark, fact, router),
            Self::Traffic(routing) if fact == Fact::Rejected => Ok(routing.rejected.len().to_string()),
            Self::Traffic(_) => Err(bad!("a traffic algorithm has no such thing")),
        }
        .map(or_none)
    }

    fn mark(&mut self, document: &Document, at: usize) -> Mark {
        let caption = &document.captions()[at];
        let (steps, toward) = (self.steps_of(caption.stage), self.index_of(caption.toward));
        let [first, last] = steps.unwrap_or_default();
        let step = caption.after.map_or(last, |after| first.saturating_add(after));
        let mut mark = Mark { caption: at, step: step.min(last), toward: toward.unwrap_or(0), failures: Vec::new() };
        mark.failures.extend((steps.is_none() || step > last).then(|| "the run has no such step".to_owned()));
        mark.failures.extend(toward.is_none().then(|| "the run has no such destination".to_owned()));
        for Claim { fact, value, router } in &caption.claims {
            let router = router.or(caption.router);
            let whose = router
                .filter(|_| *fact < Fact::Message)
                .map(|router| format!(" of {}", document.network.name_of(router)));
            let subject = format!("`{fact}`{}", whose.unwrap_or_default());
            match self.observe(&mark, *fact, router) {
                Ok(seen) if seen == *value => {}
                Ok(seen) => mark.failures.push(format!("{subject} is {seen}, not {value}")),
                Err(error) => mark.failures.push(format!("{subject}: {error}")),
            }
        }
        mark
    }

    /// Those of the document's captions that are for this run: of `algorithm`, with `values`.
    pub fn marks(&mut self, document: &Document, algorithm: &str, values: &Values) -> Vec<Mark> {
        let is_for_this = |&at: &usize| {
            let wanted = setup(document, &document.captions()[at]);
            wanted.is_ok_and(|(own, wanted)| own.name() == algorithm && values.differences_from(&wanted).is_empty())
        };
        (0..document.captions().len()).filter(is_for_this).map(|at| self.mark(document, at)).collect()
    }
}

/// Plays each caption.
pub fn check(document: &Document, control: &Control) -> Result<Vec<Mark>> {
    let play = |at: usize| {
        let (algorithm, values) = setup(document, &document.captions()[at])?;
        let views = match algorithm {
            Algorithm::Protocol(Protocol::Bgp) => VIEWS[0],
            Algorithm::Protocol(_) => VIEWS[1],
            _ => VIEWS[2],
        };
        let view = document.captions()[at].view.as_ref().map(|view| crate::text::choose(view, views));
        view.transpose().map_err(|error| error.about("view"))?;
        Ok(match algorithm {
            Algorithm::Protocol(Protocol::Bgp) => {
                Played::Bgp(&Timeline::new(catalog::bgp_simulation(document, &values)?, control)?).mark(document, at)
            }
            Algorithm::Protocol(protocol) => {
                let recording = Arc::new(catalog::igp_recording(document, protocol, &values, control)?);
                Played::Igp(&mut Player::new(recording)).mark(document, at)
            }
            _ => {
                let (engineer, demands) =
                    (catalog::engineer(algorithm.name())?, te::demands_of(document, te::DEFAULT_SEED));
                Played::Traffic(&te::run(engineer, &document.network, &demands, &values, control)?).mark(document, at)
            }
        })
    };
    let in_turn = |at: usize| play(at).map_err(|error: crate::Error| error.about(format!("caption {}", at + 1)));
    (0..document.captions().len()).map(in_turn).collect()
}
