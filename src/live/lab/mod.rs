//! Running a network on FRR in private namespaces, and comparing its routes with the simulator's.

mod build;
mod feeds;
mod interior;
mod observe;
mod sandbox;
mod stages;
mod vty;

use std::path::PathBuf;

pub use observe::Observation;

use self::sandbox::Sandbox;
use crate::bgp::{Simulation, Timeline};
use crate::control::Control;
use crate::error::{Result, bad};
use crate::format::config::{Deployment, Target, cautions};
use crate::format::settings::{self, Writer};
use crate::model::{ArcId, Cut, Event, PathElement, RouterId, Source};
use crate::text::{count, shell_word};

#[derive(Debug, Clone, Default)]
pub struct Settings {
    /// Run snmpd on each router, with this configuration after the lab's own.
    pub snmp: Option<String>,
    /// Further lines of FRR configuration, each list for one router.
    pub extra: Vec<(RouterId, Vec<String>)>,
}

#[derive(Debug, Clone, Default)]
pub struct Observed {
    pub stages: usize,
    pub observations: Vec<Observation>,
    pub notes: Vec<String>,
}

/// A running lab. Dropping it ends every process and namespace in it.
pub struct Lab<'a> {
    deployment: Deployment<'a>,
    timeline: &'a Timeline,
    sandbox: Sandbox,
    control: &'a Control,
    notes: Vec<String>,
}

/// Refuses, by name, what FRR or the lab cannot do.
fn check(simulation: &Simulation) -> Result<()> {
    let (network, scenario) = (simulation.network(), &simulation.scenario);
    network.routers.iter().try_for_each(crate::format::config::frr::check_mode)?;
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

impl<'a> Lab<'a> {
    pub fn start(timeline: &'a Timeline, settings: &Settings, control: &'a Control) -> Result<Self> {
        let simulation = &timeline.simulation;
        check(simulation)?;
        if !timeline.outcome.converged() {
            return Err(bad!(
                "{} never settle in the simulator, so there is nothing to compare",
                count(timeline.outcome.oscillating.len() + timeline.outcome.undecided.len(), "prefix")
            ));
        }
        let (network, scenario, mut notes) = (simulation.network(), &simulation.scenario, simulation.notes.clone());
        let deployment = Deployment::new(network, scenario, simulation.fabric.options, &mut notes)?;
        check_lans(simulation, &deployment)?;
        notes.extend(departures(&deployment));
        let programs = build::Programs::find(settings.snmp.is_some())?;
        control.begin("starting the routers", 0);
        let mut lab = Self { deployment, timeline, sandbox: Sandbox::new()?, control, notes };
        lab.build(&programs, settings)?;
        for (router, lines) in &settings.extra {
            lab.vtysh(*router, lines)?;
        }
        Ok(lab)
    }

    /// Plays each stage, waits until the routers are quiet, and reads them.
    pub fn play(&mut self) -> Result<Observed> {
        let (stages, mut observations) = (self.timeline.simulation.stages(), Vec::new());
        for stage in 0..stages {
            self.control.set_progress(stage as u64, stages as u64);
            self.apply_events(stage)?;
            if stage == 0 {
                self.control.set_status("waiting for the IGP and the sessions");
                self.wait(stage)?;
            }
            self.apply_updates(stage)?;
            self.control.set_status(format!("stage {} of {stages}: waiting until it is quiet", stage + 1));
            let tables = self.wait(stage)?;
            observations.extend(self.compare(stage, &tables));
            observations.extend(self.compare_interior(stage, &self.simulated_interior(stage)?)?);
        }
        Ok(Observed { stages, observations, notes: self.notes.clone() })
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
