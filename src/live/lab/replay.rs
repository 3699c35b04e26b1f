//! Putting the real routers' messages on a timeline.

use std::collections::{BTreeMap, BTreeSet};
use std::net::IpAddr;
use std::sync::Arc;
use std::time::Duration;

use super::records::{Records, Span};
use crate::bgp::{Arrival, Recording, Simulation, Timeline};
use crate::control::Control;
use crate::error::{Result, bad};
use crate::format::config::Deployment;
use crate::format::wire::record::{ESTABLISHED, Happening, Record};
use crate::format::wire::{Agreed, Kinship, Message, Update, WireRoute};
use crate::live::speaker::port_addresses;
use crate::model::{Document, Options, Prefix, RouterId, Schedule, Source};
use crate::text::{count, grouped};

const MOST_STEPS: usize = 200_000;

/// How long nothing may happen before the routers count as quiet.
pub(super) fn quiet_time(options: &Options) -> Duration {
    Duration::from_secs_f64(3.0 + if options.schedule == Schedule::Timed { options.mrai.min(3600.0) } else { 0.0 })
}

#[derive(Debug, Clone)]
pub struct StageRun {
    /// UPDATE messages, each of which may be about many prefixes.
    pub updates: u64,
    /// From its events, or in the first stage from the first route, to the last message that says something new.
    pub seconds: f64,
    /// `None` while it goes on.
    pub settled: Option<bool>,
    /// If it did not settle: how often each router heard of each prefix that was still changing at the end.
    pub flapping: BTreeMap<(Prefix, RouterId), u64>,
}

#[derive(Debug, Clone)]
pub struct RealRun {
    pub records: Arc<Records>,
    pub real: Arc<Timeline>,
    pub simulated: Arc<Timeline>,
    pub stages: Vec<StageRun>,
    pub notes: Vec<String>,
}

/// What one neighbour has told one router.
struct Told {
    from: Source,
    address: IpAddr,
    kinship: Kinship,
    routes: BTreeMap<Prefix, BTreeMap<u32, WireRoute>>,
}

impl Told {
    /// Returns the prefixes that it is about, and whether it says anything new.
    fn take(&mut self, update: Update) -> (BTreeSet<Prefix>, bool) {
        let (mut touched, mut is_news) = (BTreeSet::new(), false);
        for (prefix, id) in update.withdrawn {
            is_news |= self.routes.entry(prefix).or_default().remove(&id).is_some();
            touched.insert(prefix);
        }
        for (route, paths) in update.announced {
            for (prefix, id) in paths {
                is_news |= self.routes.entry(prefix).or_default().insert(id, route.clone()).as_ref() != Some(&route);
                touched.insert(prefix);
            }
        }
        (touched, is_news)
    }
}

/// The arrivals of one message, or of a session's end, with the time since 1970.
struct Heard {
    time: u64,
    is_message: bool,
    /// FRR repeats its routes some seconds after it has been configured.
    is_news: bool,
    arrivals: Vec<Arrival>,
}

fn heard_by(deployment: &Deployment<'_>, to: RouterId, mut bytes: &[u8], unreadable: &mut usize) -> Result<Vec<Heard>> {
    let (mut neighbours, mut all) = (BTreeMap::new(), Vec::new());
    for one in &deployment.neighbours[to] {
        let kinship = if one.external && !one.confederate { Kinship::Foreign } else { Kinship::Internal };
        let told = Told { from: one.source, address: one.filed_address(), kinship, routes: BTreeMap::new() };
        neighbours.insert(deployment.peering_address(to, one)?, told);
    }
    while let Some(Record { time, neighbour, what, .. }) = Record::take(&mut bytes).filter(|_| all.len() <= MOST_STEPS)
    {
        let Some(told) = neighbours.get_mut(&neighbour.0) else { continue };
        let (prefixes, is_news) = match what {
            Happening::Message { bytes, is_sent: false, has_wide_asns, has_path_ids } => {
                let paths_in = [has_path_ids; 2];
                let agreed =
                    Agreed { kinship: told.kinship, has_wide_asns, families: [true; 2], paths_in, ..Agreed::default() };
                let message = Message::read(bytes, agreed);
                *unreadable += usize::from(message.is_err());
                if let Ok(Message::Update(update)) = message { told.take(update) } else { continue }
            }
            Happening::Change([ESTABLISHED, _]) => (
                std::mem::take(&mut told.routes)
                    .into_iter()
                    .filter(|held| !held.1.is_empty())
                    .map(|held| held.0)
                    .collect(),
                true,
            ),
            _ => continue,
        };
        let arrival = |prefix| {
            let routes = told.routes.get(&prefix).into_iter().flat_map(BTreeMap::values).cloned().collect();
            Arrival { time, to, from: told.from, address: told.address, prefix, routes }
        };
        let (is_message, arrivals) =
            (matches!(what, Happening::Message { .. }), prefixes.into_iter().map(arrival).collect::<Vec<_>>());
        all.extend((!arrivals.is_empty()).then_some(Heard { time, is_message, is_news, arrivals }));
    }
    *unreadable += usize::from(!bytes.is_empty() && all.len() <= MOST_STEPS);
    Ok(all)
}

fn figures(span: Span, is_first: bool, heard: &[Heard], quiet: Duration) -> (StageRun, Vec<Arrival>) {
    let began = heard.first().filter(|_| is_first).map_or(span.began, |first| first.time);
    let last = heard.iter().rfind(|one| one.is_news).map_or(began, |last| last.time);
    let arrivals: Vec<Arrival> = heard
        .iter()
        .flat_map(|one| &one.arrivals)
        .map(|one| Arrival { time: one.time - began, ..one.clone() })
        .collect();
    let mut flapping = BTreeMap::new();
    if span.settled == Some(false) {
        // In a flood of messages the record ends soon, so its second half stands for the last moments.
        let since = (last - began).saturating_sub(quiet.as_micros() as u64).max((last - began) / 2);
        let late: BTreeSet<Prefix> = arrivals.iter().filter(|one| one.time >= since).map(|one| one.prefix).collect();
        for one in arrivals.iter().filter(|one| late.contains(&one.prefix)) {
            *flapping.entry((one.prefix, one.to)).or_default() += 1;
        }
    }
    let updates = heard.iter().filter(|one| one.is_message).count() as u64;
    (StageRun { updates, seconds: (last - began) as f64 / 1e6, settled: span.settled, flapping }, arrivals)
}

impl RealRun {
    pub fn new(records: Records, simulated: Arc<Timeline>) -> Result<Self> {
        let (simulation, mut heard, mut unreadable) = (&simulated.simulation, Vec::new(), 0);
        let (network, options) = (simulation.network(), simulation.fabric.options);
        if records.messages.len() != network.routers().count() || records.stages.len() > simulation.stages() {
            return Err(bad!("the run is not of this network"));
        }
        let deployment = Deployment::new(network, &simulation.scenario, options, &mut Vec::new())?;
        for (router, (_, bytes)) in network.routers().zip(&records.messages) {
            heard.extend(heard_by(&deployment, router, bytes, &mut unreadable)?);
        }
        heard.sort_by_key(|one| one.time);
        let mut notes = Vec::from_iter(
            (heard.len() > MOST_STEPS)
                .then(|| format!("only the first {} messages are on the timeline", grouped(MOST_STEPS))),
        );
        heard.truncate(MOST_STEPS);
        let until = |time: u64| heard.partition_point(|one| one.time < time);
        let of_stage = |(stage, &span): (usize, &Span)| {
            let (first, end) =
                (until(span.began), until(records.stages.get(stage + 1).map_or(span.ended, |next| next.began)));
            figures(span, stage == 0, &heard[first..end.max(first)], quiet_time(&options))
        };
        let (stages, arrivals) = records.stages.iter().enumerate().map(of_stage).unzip();
        let recording = Recording::new(simulation, arrivals, port_addresses(&deployment));
        // While routers still write, a record may end in the middle of a message.
        let is_at_rest = records.stages.last().is_some_and(|span| span.settled == Some(true));
        let faults = count(unreadable, "place");
        notes.extend(
            (unreadable > 0 && is_at_rest).then(|| format!("the records are damaged or cut short in {faults}")),
        );
        let strange = count(recording.left_out, "route");
        notes.extend(
            (recording.left_out > 0)
                .then(|| format!("the timeline leaves out {strange} to prefixes that the network lacks")),
        );
        Ok(Self {
            real: Arc::new(simulated.with_recording(recording)),
            records: Arc::new(records),
            simulated,
            stages,
            notes,
        })
    }

    /// A run that was kept.
    pub fn open(folder: &std::path::Path, control: &Control) -> Result<Self> {
        let (records, file) = (Records::load(folder)?, Records::network_in(folder));
        let document = Document::read(records.network.as_bytes()).map_err(|error| error.in_file(file.display()))?;
        let scenario = document.scenario.clone().unwrap_or_default();
        let simulated =
            Timeline::new(Simulation::new(&document.network, scenario.clone(), scenario.options)?, control)?;
        Self::new(records, Arc::new(simulated)).map_err(|error| error.in_file(folder.display()))
    }

    pub fn is_settled(&self) -> bool {
        self.stages.iter().all(|stage| stage.settled != Some(false))
    }
}
