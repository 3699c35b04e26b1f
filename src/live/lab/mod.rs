//! Running a network on FRR and our own speaker in private namespaces, and comparing its routes with the simulator's.

mod build;
mod feeds;
mod forwarding;
mod interior;
mod observation;
mod observe;
mod records;
mod replay;
mod sandbox;
mod speakers;
mod stages;
mod vty;

use std::collections::BTreeSet;
use std::io::Read;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

pub use forwarding::Packets;
pub use observation::{Evidence, Observation};
pub use records::Records;
pub use replay::{RealRun, StageRun};
pub use speakers::needs_speaker;

use self::records::Span;
use self::sandbox::Sandbox;
use crate::bgp::{Simulation, Timeline};
use crate::control::Control;
use crate::error::{Error, Result, bad};
use crate::format::config::{Deployment, Target, cautions};
use crate::format::settings::{self, Writer};
use crate::format::wire::record::now;
use crate::format::{self, Format};
use crate::model::{ArcId, Cut, Document, Event, PathElement, Prefix, RouterId, Scenario, Source};
use crate::text::{count, shell_word, some_of};

/// Of one router's messages.
const LARGEST_RECORD: u64 = 32 << 20;

#[derive(Debug, Clone, Default)]
pub struct Settings {
    /// Run snmpd on each router, with this configuration after the lab's own.
    pub snmp: Option<String>,
    /// Further lines of FRR configuration, each list for one router.
    pub extra: Vec<(RouterId, Vec<String>)>,
    /// How long a stage that does not settle runs.
    pub seconds: Option<Duration>,
}

#[derive(Debug, Clone)]
pub struct Observed {
    pub observations: Vec<Observation>,
    pub packets: Packets,
    pub run: RealRun,
    pub notes: Vec<String>,
}

/// A running lab. Dropping it ends every process and namespace in it.
pub struct Lab<'a> {
    deployment: Deployment<'a>,
    timeline: &'a Arc<Timeline>,
    sandbox: Sandbox,
    control: &'a Control,
    notes: Vec<String>,
    seconds: Option<Duration>,
    /// Without the messages, which are in the routers' files.
    records: Records,
    /// It is shown the run so far, now and then.
    pub watcher: Option<Box<dyn Fn(RealRun) + 'a>>,
}

/// Refuses, by name, what FRR or the lab cannot do.
fn check(simulation: &Simulation) -> Result<()> {
    let (network, scenario) = (simulation.network(), &simulation.scenario);
    let updates = || scenario.stages.iter().flat_map(|stage| &stage.updates);
    let refused = [
        (network.routers().count() + scenario.feeds.len() > 250, "more than 250 routers and feeds"),
        (updates().count() > 20_000, "more than 20,000 routes"),
        (simulation.prefixes().iter().any(|prefix| prefix.addr().is_ipv6()), "IPv6 prefixes"),
        (
            scenario
                .stages
                .iter()
                .flat_map(|stage| &stage.events)
                .any(|event| matches!(event, Event::Reconfigure { .. })),
            "a change of policy on the way",
        ),
        (
            scenario.stages.iter().any(|stage| matches!(stage.cut, Some(Cut::At { .. }))),
            "an event that interrupts convergence",
        ),
        (scenario.feeds.iter().any(|feed| feed.asn == network.asn_of(feed.router)), "a feed from inside the AS"),
        (
            (updates().filter(|update| matches!(update.source, Source::Feed(_))))
                .filter_map(|update| update.attributes)
                .any(|id| scenario.attributes.get(id).local_pref.is_some()),
            "a LOCAL_PREF given with a feed's route (set it in a policy)",
        ),
    ];
    refused.iter().find(|refusal| refusal.0).map_or(Ok(()), |refusal| Err(bad!("the lab cannot run {}", refusal.1)))
}

/// A switch cannot keep two of its routers apart, or give one of them a metric for each of the others.
fn check_lans(simulation: &Simulation, deployment: &Deployment<'_>) -> Result<()> {
    let network = simulation.network();
    for state in (0..simulation.stages()).map(|stage| &simulation.epoch(stage).state) {
        let is_up = |arc: ArcId| {
            deployment.port(arc).is_some_and(|port| stages::is_up(network, state, network.tail(arc), port))
        };
        for arcs in deployment.ports.iter().flatten().map(|port| &port.arcs).filter(|arcs| arcs.len() > 1) {
            let is_odd = |arc: &&ArcId| {
                state.metrics[**arc] != state.metrics[arcs[0]]
                    || !state.link_up[arc.link()] && is_up(**arc) && is_up(arc.reversed())
            };
            if let Some(arc) = arcs.iter().find(is_odd) {
                return Err(bad!("the lab cannot change {} alone, as it is on a LAN", network.link_name(arc.link())));
            }
        }
    }
    Ok(())
}

/// What the real routers will lack, or do otherwise.
fn departures(deployment: &Deployment<'_>) -> Vec<String> {
    let scenario = deployment.scenario;
    let left_out = settings::Settings::of_run(deployment.network, scenario).left_out_by(Writer::Lab);
    let announced = scenario.stages.iter().flat_map(|stage| &stage.updates).filter_map(|update| update.attributes);
    let mut paths = announced.flat_map(|id| scenario.attributes.get(id).path);
    let sets = paths.any(|element| !matches!(element, PathElement::Hop(_)));
    let mut notes = cautions(deployment, Target::Frr);
    notes.extend(left_out.map(|left_out| format!("the lab leaves out: {left_out}")));
    notes.extend(sets.then(|| "the lab cannot announce an AS_SET: its first member stands for it".to_owned()));
    notes
}

/// The network with all that was assumed or given as a parameter.
fn as_run(simulation: &Simulation) -> Result<String> {
    let (mut document, mut scenario) =
        (Document::new(simulation.network().clone()), Scenario::clone(&simulation.scenario));
    (scenario.options, scenario.captions) = (simulation.fabric.options, Vec::new());
    document.set_scenario(scenario);
    format::render(&document, Format::Toml).map(|(text, _)| text)
}

impl<'a> Lab<'a> {
    pub fn start(timeline: &'a Arc<Timeline>, settings: &Settings, control: &'a Control) -> Result<Self> {
        let simulation = &timeline.simulation;
        check(simulation)?;
        let (network, scenario, mut notes) = (simulation.network(), &simulation.scenario, simulation.notes.clone());
        let deployment = Deployment::new(network, scenario, simulation.fabric.options, &mut notes)?;
        check_lans(simulation, &deployment)?;
        notes.extend(departures(&deployment));
        let programs = build::Programs::find(settings.snmp.is_some())?;
        control.begin("starting the routers", 0);
        let stages = vec![Span { began: now(), ended: now(), settled: None }];
        let (records, seconds) =
            (Records { network: as_run(simulation)?, messages: Vec::new(), stages }, settings.seconds);
        let mut lab =
            Self { deployment, timeline, sandbox: Sandbox::new()?, control, notes, seconds, records, watcher: None };
        lab.build(&programs, settings)?;
        for (router, lines) in &settings.extra {
            lab.vtysh(*router, lines)?;
        }
        Ok(lab)
    }

    fn run_so_far(&self) -> Result<RealRun> {
        let read = |router: RouterId| {
            let (path, mut bytes) = (self.record_of(router), Vec::new());
            let read = std::fs::File::open(&path).and_then(|file| file.take(LARGEST_RECORD).read_to_end(&mut bytes));
            read.map(|_| (format!("{}.mrt", self.deployment.hosts[router]), bytes))
                .map_err(|error| Error::io(&path, &error))
        };
        let mut records = self.records.clone();
        records.stages.iter_mut().filter(|span| span.settled.is_none()).for_each(|span| span.ended = now());
        records.messages = self.deployment.network.routers().map(read).collect::<Result<_>>()?;
        RealRun::new(records, self.timeline.clone())
    }

    fn give_glimpse(&self) -> Result<()> {
        self.watcher.as_ref().map_or(Ok(()), |watcher| self.run_so_far().map(watcher))
    }

    /// The prefixes that have no final state to compare, here or in the simulator.
    fn restless_prefixes(&mut self, stage: usize, is_settled: bool) -> Result<BTreeSet<Prefix>> {
        let (outcome, mut restless) = (&self.timeline.outcome, BTreeSet::new());
        let troubled = outcome.oscillating.iter().chain(&outcome.undecided);
        restless.extend(troubled.filter(|&&prefix| self.timeline.is_unsettled(stage, prefix)));
        if !is_settled {
            restless.extend(self.run_so_far()?.stages[stage].flapping.keys().map(|key| key.0));
        }
        let prefixes = count(restless.len(), "prefix");
        let note = || {
            format!("stage {}: not compared, for want of a final state here or in the simulator: {prefixes}", stage + 1)
        };
        self.notes.extend((!restless.is_empty()).then(note));
        Ok(restless)
    }

    /// Plays each stage, waits until the routers are quiet, and reads them.
    pub fn play(&mut self) -> Result<Observed> {
        let (stages, mut observations, mut packets) =
            (self.timeline.simulation.stages(), Vec::new(), Packets::default());
        for stage in 0..stages {
            self.control.set_progress(stage as u64, stages as u64);
            self.records.stages.extend((stage > 0).then(|| Span { began: now(), ended: now(), settled: None }));
            self.apply_events(stage)?;
            if stage == 0 {
                self.control.set_status("waiting for the IGP and the sessions");
                self.wait(stage, true)?;
            }
            self.apply_updates(stage)?;
            self.control.set_status(format!("stage {} of {stages}: waiting until it is quiet", stage + 1));
            let is_settled = self.wait(stage, false)?;
            (self.records.stages[stage].ended, self.records.stages[stage].settled) = (now(), Some(is_settled));
            let restless = self.restless_prefixes(stage, is_settled)?;
            let mut seen = self.compare(stage, &self.read_tables(stage)?);
            seen.extend(self.compare_interior(stage, &self.simulated_interior(stage)?)?);
            seen.extend(self.compare_kernels(stage)?);
            seen.extend(self.compare_packets(stage, &restless, &mut packets)?);
            observations.extend(seen.into_iter().filter(|one| !restless.contains(&one.prefix)));
        }
        let (run, mut notes) = (self.run_so_far()?, self.notes.clone());
        notes.extend(self.note_on_other_states(&run, &observations));
        Ok(Observed { observations, packets, run, notes })
    }

    fn note_on_other_states(&self, run: &RealRun, observations: &[Observation]) -> Option<String> {
        let differing: BTreeSet<_> =
            observations.iter().filter(|one| !one.agrees()).map(|one| (one.stage, one.prefix)).collect();
        let rests = |&&(stage, prefix): &&(usize, Prefix)| {
            let index = self.timeline.simulation.find(prefix);
            index.is_some_and(|index| run.real.rests_otherwise(self.timeline, stage, index, self.control))
        };
        let prefixes: BTreeSet<Prefix> = differing.iter().filter(rests).map(|key| key.1).collect();
        let named = some_of(&prefixes, 3);
        (!prefixes.is_empty()).then(|| format!("the order of the real messages led to another stable state: {named}"))
    }

    /// The folder to give to `vtysh --vty_socket`.
    pub fn folder(&self, router: RouterId) -> PathBuf {
        self.sandbox.path().join(format!("r{}", router.index()))
    }

    /// Runs a shell command inside a router's network. Returns whether it succeeded, and what it printed.
    pub fn execute(&mut self, router: RouterId, command: &str) -> Result<(bool, String)> {
        self.control.set_status("running the command");
        let folder = std::env::current_dir().unwrap_or_default();
        self.sandbox.try_run(
            &format!(
                "cd {} && inside r{} sh -c {}",
                shell_word(folder.to_string_lossy()),
                router.index(),
                shell_word(command)
            ),
            self.control,
        )
    }

    fn vtysh(&mut self, router: RouterId, lines: &[String]) -> Result<()> {
        let commands: String = lines.iter().flat_map(|line| [" -c ".to_owned(), shell_word(line)]).collect();
        let script = format!(
            "vtysh --vty_socket {0} --config_dir {0} -c 'configure terminal'{commands}",
            shell_word(self.folder(router).to_string_lossy())
        );
        self.sandbox.run(&script, self.control)
    }
}
