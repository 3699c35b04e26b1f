//! The parts of a scenario that change nothing, which is rarely what its author meant.

use super::epoch::Epoch;
use super::simulation::Simulation;
use crate::graph::Availability;
use crate::model::{Event, Prefix, Source};
use crate::text::count;

const MOST_NAMED: usize = 3;

impl Simulation {
    /// A note on each of the first few, and a count of the rest. `first` is the state before any event.
    pub(super) fn notes_on_idle_steps(&self, first: &Epoch) -> Vec<String> {
        let mut notes = self.idle_events(first);
        let mut total = notes.len();
        for (stage, source, prefix) in self.idle_withdrawals() {
            total += 1;
            if notes.len() < MOST_NAMED {
                notes.push(self.note_on_withdrawal(stage, source, prefix));
            }
        }
        notes.truncate(MOST_NAMED);
        let more = total - notes.len();
        notes.extend((more > 0).then(|| format!("{} of the scenario change nothing either", count(more, "more step"))));
        notes
    }

    fn note_on_withdrawal(&self, stage: usize, source: Source, prefix: Prefix) -> String {
        let name = self.scenario.source_name(self.network(), source);
        let hint = match source {
            Source::Router(router) if !self.fabric.feeds_at[router].is_empty() => {
                format!("; to have its feed withdraw it, write `feed = \"{name}\"`")
            }
            _ => String::new(),
        };
        let verb = if matches!(source, Source::Router(_)) { "originate" } else { "announce" };
        format!("stage {}: {name} does not {verb} {prefix}, so withdrawing it changes nothing{hint}", stage + 1)
    }

    fn idle_events(&self, first: &Epoch) -> Vec<String> {
        let (mut notes, mut before) = (Vec::new(), first);
        for (stage, content) in self.scenario.stages.iter().enumerate() {
            for event in &content.events {
                // One event of a pair may restate what holds, as when a metric changes in one direction.
                let is_alone = content.events.len() == 1;
                let reason = self.why_idle(event, &before.state, is_alone);
                notes.extend(
                    reason.map(|reason| format!("stage {}: {reason}, so the event changes nothing", stage + 1)),
                );
            }
            before = self.epoch(stage);
        }
        notes
    }

    fn why_idle(&self, event: &Event, before: &Availability, is_alone: bool) -> Option<String> {
        let (network, state) = (self.network(), |up: bool| if up { "up" } else { "down" });
        match *event {
            Event::Link { link, up } => (is_alone && before.link_up[link] == up)
                .then(|| format!("the link {} is {} already", network.link_name(link), state(up))),
            Event::Router { router, up } => (is_alone && before.router_up[router] == up)
                .then(|| format!("{} is {} already", network.name_of(router), state(up))),
            Event::Metric { arc, .. } => (!network.runs_igp(arc.link()) && arc.side() == 0)
                .then(|| format!("the link {} runs no IGP", network.link_name(arc.link()))),
            Event::Session { router, neighbour, address, .. }
            | Event::Reconfigure { router, neighbour, address, .. } => {
                let other = self.scenario.source_name(network, neighbour);
                let at = address.map(|address| format!(" at {address}")).unwrap_or_default();
                let channels = self.fabric.channels_from(&self.epoch(0).channels, router, neighbour, address);
                channels.is_empty().then(|| format!("{} and {other}{at} have no session", network.name_of(router)))
            }
        }
    }
}
