//! A network and a scenario made ready to play, one prefix at a time.

use std::net::IpAddr;
use std::sync::Arc;

use rayon::prelude::*;

use super::epoch::{Context, Epoch};
use super::fabric::Fabric;
use super::inputs::{self, Content, Input};
use super::queue::Message;
use super::run::{Ending, Run};
use crate::control::Control;
use crate::error::Result;
use crate::model::{
    AttributePool, Attributes, Cut, Dialect, Learned, Network, Options, Origin, Prefix, Scenario, Schedule, Source,
};

/// Routes that bring a session up may bring up another, or take the first down again.
const DEEPEST_UNDERLAY: usize = 5;

#[derive(Debug)]
pub struct Simulation {
    pub fabric: Fabric,
    pub scenario: Arc<Scenario>,
    /// What was assumed.
    pub notes: Vec<String>,
    epochs: Vec<Arc<Epoch>>,
    /// In ascending order. Elsewhere a prefix is its index here.
    prefixes: Vec<Prefix>,
    /// Each prefix's inputs are `inputs[starts[i]..starts[i + 1]]`, in the scenario's order.
    starts: Vec<u32>,
    inputs: Vec<Input>,
    /// The aggregates'.
    attributes: AttributePool,
}

/// One prefix at one moment.
#[derive(Debug)]
pub struct State<'a> {
    pub context: Context<'a>,
    pub run: &'a mut Run,
    pub stage: usize,
    /// The prefix's index.
    pub index: usize,
}

impl Simulation {
    pub fn new(network: &Network, scenario: Arc<Scenario>, options: Options) -> Result<Self> {
        let mut network = network.clone();
        let notes = if options.dialect == Dialect::Rfc { network.add_default_sessions()? } else { Vec::new() };
        let (fabric, first) = Epoch::first(Arc::new(network), &scenario.feeds, options);
        let first = Arc::new(first);
        let mut current = first.clone();
        let next_epoch = |stage: &crate::model::Stage| {
            if !stage.events.is_empty() {
                current = Arc::new(current.after(&fabric, &stage.events));
            }
            current.clone()
        };
        let epochs: Vec<_> = scenario.stages.iter().map(next_epoch).collect();
        let (prefixes, starts, inputs, attributes) = Default::default();
        let mut simulation = Self { fabric, scenario, notes, epochs, prefixes, starts, inputs, attributes };
        simulation.gather_inputs();
        if simulation.network().is_complete {
            simulation.build_on_own_routes();
        }
        simulation.notes.extend(
            first.igp.note_on_lost_sessions(&simulation.fabric.network).filter(|_| !simulation.network().is_complete),
        );
        simulation.notes.extend(simulation.notes_on_idle_steps(&first));
        simulation.notes.extend(simulation.network().note_on_unmodelled());
        Ok(simulation)
    }

    fn gather_inputs(&mut self) {
        let mut configured = inputs::configured(&self.fabric, &self.epochs);
        self.arrange(&configured);
        for length in self.aggregate_lengths() {
            let mut pool = self.attributes.clone();
            configured.extend(self.aggregate_inputs(length, &mut pool));
            self.attributes = pool;
            self.arrange(&configured);
        }
    }

    fn build_on_own_routes(&mut self) {
        let mut before = vec![Vec::new(); self.stages()];
        for _ in 0..DEEPEST_UNDERLAY {
            let underlay = self.underlay(&before);
            if underlay == before {
                return;
            }
            for (epoch, routes) in self.epochs.iter_mut().zip(&underlay) {
                *epoch = Arc::new(epoch.with_underlay(&self.fabric, routes.clone()));
            }
            self.gather_inputs();
            before = underlay;
        }
        self.notes.push("BGP's next hops and sessions rest on its own routes, and do not settle".to_owned());
    }

    /// Lists the prefixes, each with its inputs.
    fn arrange(&mut self, configured: &[(Prefix, Input)]) {
        let scenario = &self.scenario;
        let mut prefixes: Vec<Prefix> =
            scenario.prefixes().iter().copied().chain(configured.iter().map(|pair| pair.0)).collect();
        prefixes.sort_by_key(order);
        prefixes.dedup();
        let index_of = |prefix: &Prefix| prefixes.partition_point(|other| order(other) < order(prefix));
        let ranks: Vec<u32> = scenario.prefixes().iter().map(|prefix| index_of(prefix) as u32).collect();
        let all = || {
            let given = (0..)
                .zip(&scenario.stages)
                .flat_map(|(stage, content)| content.updates.iter().map(move |update| (stage, update)));
            let given = given.map(|(stage, update)| {
                (
                    ranks[update.prefix] as usize,
                    Input {
                        stage,
                        source: update.source,
                        content: update.attributes.map_or(Content::Withdrawn, Content::Given),
                    },
                )
            });
            configured.iter().map(|&(prefix, input)| (index_of(&prefix), input)).chain(given)
        };
        let mut starts = vec![0u32; prefixes.len() + 1];
        all().for_each(|(index, _)| starts[index + 1] += 1);
        (1..starts.len()).for_each(|at| starts[at] += starts[at - 1]);
        let mut inputs: Vec<Input> =
            all().next().map_or_else(Vec::new, |(_, filler)| vec![filler; starts[prefixes.len()] as usize]);
        let mut next = starts.clone();
        all().for_each(|(index, input)| {
            inputs[next[index] as usize] = input;
            next[index] += 1;
        });
        for (prefix, _) in configured.iter().filter(|own| own.1.stage > 0) {
            let index = index_of(prefix);
            inputs[starts[index] as usize..starts[index + 1] as usize].sort_by_key(|input| input.stage);
        }
        (self.prefixes, self.starts, self.inputs) = (prefixes, starts, inputs);
    }

    /// A router's name, or a feed's AS.
    pub fn name_of(&self, source: Source) -> String {
        self.scenario.source_name(self.network(), source)
    }

    /// With any sessions that were assumed.
    pub fn network(&self) -> &Network {
        &self.fabric.network
    }

    pub fn prefixes(&self) -> &[Prefix] {
        &self.prefixes
    }

    pub fn find(&self, prefix: Prefix) -> Option<usize> {
        self.prefixes.binary_search_by_key(&order(&prefix), order).ok()
    }

    /// The prefixes that contain `prefix`, longest first.
    pub fn covering(&self, prefix: Prefix) -> Vec<usize> {
        std::iter::successors(Some(prefix), Prefix::supernet).filter_map(|wider| self.find(wider)).collect()
    }

    /// Each is there twice, once from either end.
    pub fn sessions_down(&self, stage: usize) -> Vec<[crate::model::RouterId; 2]> {
        let down = self.epochs[stage].channels.iter().filter(|channel| !channel.up && !channel.is_own());
        down.filter_map(|channel| Some([self.fabric.router(channel.from)?, self.fabric.router(channel.to)?])).collect()
    }

    pub fn stages(&self) -> usize {
        self.epochs.len()
    }

    pub fn epoch(&self, stage: usize) -> &Epoch {
        &self.epochs[stage]
    }

    pub(super) fn context(&self, index: usize, stage: usize) -> Context<'_> {
        Context {
            fabric: &self.fabric,
            epoch: &self.epochs[stage],
            prefix: self.prefixes.get(index).copied().unwrap_or_default(),
        }
    }

    pub fn new_run(&self) -> Run {
        Run::new(self.context(0, 0))
    }

    pub(super) fn new_worker(&self) -> Worker {
        Worker { run: self.new_run(), buffer: Attributes::default(), steps: Vec::new(), times: Vec::new() }
    }

    pub fn state<'a>(&'a self, run: &'a mut Run, index: usize, stage: usize) -> State<'a> {
        State { context: self.context(index, stage), run, stage, index }
    }

    pub(super) fn inputs(&self, index: usize) -> &[Input] {
        &self.inputs[self.starts[index] as usize..self.starts[index + 1] as usize]
    }

    /// Each withdrawal of what its source does not announce at the time, with its stage.
    ///
    /// A recorded stream of updates begins with such ones, so a feed's first stage is left out.
    pub(super) fn idle_withdrawals(&self) -> impl Iterator<Item = (usize, Source, Prefix)> {
        (0..self.prefixes.len()).flat_map(move |index| {
            let inputs = self.inputs(index);
            let is_idle = move |(at, input): &(usize, &Input)| {
                let latest = || inputs[..*at].iter().rfind(|earlier| earlier.source == input.source);
                input.content == Content::Withdrawn
                    && (input.stage > 0 || matches!(input.source, Source::Router(_)))
                    && latest().is_none_or(|earlier| earlier.content == Content::Withdrawn)
            };
            let idle = inputs.iter().enumerate().filter(is_idle);
            idle.map(move |(_, input)| (input.stage as usize, input.source, self.prefixes[index]))
        })
    }

    /// How many messages a prefix gets in a stage before the next one interrupts it.
    pub(super) fn allowance(&self, index: usize, stage: usize) -> Option<u32> {
        match self.scenario.stages[stage].cut? {
            Cut::AfterFeeds => Some(0),
            Cut::At { prefix, messages } => match order(&self.prefixes[index]).cmp(&order(&prefix)) {
                std::cmp::Ordering::Less => None,
                std::cmp::Ordering::Equal => Some(messages),
                std::cmp::Ordering::Greater => Some(0),
            },
        }
    }

    /// Puts an announcement's attributes in `buffer`, and returns how it was learned. `None` if it announces nothing.
    pub(super) fn load(&self, input: Input, buffer: &mut Attributes) -> Option<Learned> {
        let mut learned = if matches!(input.source, Source::Router(_)) { Learned::Network } else { Learned::Ibgp };
        match input.content {
            Content::Given(id) => self.scenario.attributes.load(id, buffer),
            Content::Bare => *buffer = Attributes::default(),
            Content::FromTable(how, med) => {
                let origin = if how == Learned::Network { Origin::Igp } else { Origin::Incomplete };
                (*buffer, learned) = (Attributes { origin, med: Some(med), ..Attributes::default() }, how);
            }
            Content::Aggregate(id) => {
                self.attributes.load(id, buffer);
                learned = Learned::Aggregate;
            }
            Content::Withdrawn | Content::Defaults => return None,
        }
        Some(learned)
    }

    /// Applies a stage's events and inputs. Stage 0 starts afresh.
    pub(super) fn begin(&self, run: &mut Run, index: usize, stage: usize, buffer: &mut Attributes) {
        let (context, options) = (self.context(index, stage), self.fabric.options);
        if stage == 0 {
            run.reset(context);
        }
        run.begin_stage(context, options.schedule, options.seed, stage);
        if stage > 0 && !Arc::ptr_eq(&self.epochs[stage - 1], &self.epochs[stage]) {
            run.refresh(context);
        }
        let inputs = self.inputs(index);
        for input in inputs[inputs.partition_point(|input| (input.stage as usize) < stage)..]
            .iter()
            .take_while(|input| input.stage as usize == stage)
        {
            if let (Content::Defaults, Source::Router(router)) = (input.content, input.source) {
                run.offer_defaults(context, router);
            } else {
                let learned = self.load(*input, buffer);
                run.inject(context, input.source, learned.map(|learned| (&mut *buffer, learned)));
            }
        }
        if self.scenario.stages[stage].cut == Some(Cut::AfterFeeds) {
            run.deliver_inputs(context);
        }
    }

    /// Plays a prefix again from the start, with so many messages in each stage. Returns the last stage's last message.
    pub(super) fn replay(&self, run: &mut Run, index: usize, steps: &[u32]) -> Option<Message> {
        let (mut buffer, mut last) = (Attributes::default(), None);
        for (stage, &count) in steps.iter().enumerate() {
            last = None;
            self.begin(run, index, stage, &mut buffer);
            run.advance(self.context(index, stage), count, |message| last = Some(message));
        }
        last
    }

    /// Plays a prefix through every stage. A stage that oscillates ends where its state first repeats.
    #[inline]
    pub(super) fn play(
        &self,
        worker: &mut Worker,
        index: usize,
        control: &Control,
        mut done: impl FnMut(&mut State<'_>, Ending, &[u64]),
    ) {
        let Worker { run, buffer, steps, times } = worker;
        steps.clear();
        for stage in 0..self.stages() {
            let context = self.context(index, stage);
            self.begin(run, index, stage, buffer);
            times.clear();
            let ending = match self.allowance(index, stage) {
                Some(messages) if run.advance(context, messages, |message| times.push(message.time)) => Ending::Cut,
                Some(_) => Ending::Quiet,
                None => run.settle_observed(context, control, |message| times.push(message.time)),
            };
            steps.push(run.steps);
            if let Ending::Cycle(length) = ending {
                self.rewind_to_first_repeat(run, index, steps, length);
                times.truncate(run.steps as usize);
            }
            done(&mut State { context, run, stage, index }, ending, times);
        }
    }

    fn rewind_to_first_repeat(&self, run: &mut Run, index: usize, steps: &mut [u32], length: u32) {
        let (stage, found) = (steps.len() - 1, run.steps);
        let context = self.context(index, stage);
        // While the order is random, a repeated state proves nothing.
        steps[stage] = if self.fabric.options.schedule == Schedule::Random { run.patience + 1 } else { 0 };
        self.replay(run, index, steps);
        let mut behind = run.clone();
        run.advance(context, behind.steps + length, |_| ());
        while run.steps < found && !run.same_state(&behind) {
            run.step(context);
            behind.step(context);
        }
        steps[stage] = run.steps;
    }

    /// Calls `each` for `0..count` in parallel. Each chunk fills a value of its own, and those come back in order.
    pub(super) fn in_chunks<T: Send>(
        &self,
        count: usize,
        control: &Control,
        blank: impl Fn() -> T + Sync,
        each: impl Fn(&mut T, &mut Worker, usize) + Sync,
    ) -> Result<Vec<T>> {
        // The size depends on nothing but the count, so that results do not depend on the threads.
        let size = count.div_ceil(32).clamp(1, 4096);
        control.begin("simulating", count);
        let chunk = |worker: &mut Worker, chunk: usize| {
            let mut value = blank();
            for item in chunk * size..count.min((chunk + 1) * size) {
                control.check()?;
                each(&mut value, worker, item);
            }
            control.advance(size);
            control.check().map(|()| value)
        };
        (0..count.div_ceil(size)).into_par_iter().map_init(|| self.new_worker(), chunk).collect()
    }

    /// Shows `visit` every prefix at the end of every stage. The values come back in the prefixes' order.
    pub fn visit<T: Send>(
        &self,
        control: &Control,
        blank: impl Fn() -> T + Sync,
        visit: impl Fn(&mut T, &mut State<'_>, Ending) + Sync,
    ) -> Result<Vec<T>> {
        self.in_chunks(self.prefixes.len(), control, blank, |value, worker, index| {
            self.play(worker, index, control, |state, ending, _| visit(value, state, ending));
        })
    }
}

/// The buffers that one thread uses again for each prefix.
pub(super) struct Worker {
    pub run: Run,
    buffer: Attributes,
    steps: Vec<u32>,
    /// When each message of the present stage arrived.
    times: Vec<u64>,
}

/// By address, then by length, with IPv4 first.
fn order(prefix: &Prefix) -> (bool, u128, u8) {
    match prefix.addr() {
        IpAddr::V4(address) => (false, u32::from(address).into(), prefix.prefix_len()),
        IpAddr::V6(address) => (true, address.into(), prefix.prefix_len()),
    }
}
