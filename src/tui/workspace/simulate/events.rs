//! Events that the user adds at the timeline's cursor. Each becomes a stage of the scenario.

use std::sync::Arc;

use super::{Simulate, Start};
use crate::catalog;
use crate::error::Result;
use crate::model::Scenario;
use crate::text::join;
use crate::tui::documents::Target;
use crate::tui::editor::events::EventKind;
use crate::tui::input::action::CHANGES;
use crate::tui::part::{Command, Commands, Context, Dialog, Edit, Reply, Request};
use crate::tui::widget::form::Form;

impl Simulate {
    /// Asks for an event of this kind, or else first for the kind.
    pub(super) fn ask_for_event(&mut self, kind: Option<EventKind>, context: &Context<'_>) -> Result<Commands> {
        self.playing = None;
        if let Some(kind) = kind {
            return self.event_dialog(kind, context);
        }
        let items = EventKind::ALL.iter().map(|kind| (kind.word(), kind.title()));
        let choose =
            |simulate: &mut Self, context: &Context<'_>, at: usize| simulate.event_dialog(EventKind::ALL[at], context);
        Ok(vec![Dialog::choice_for("Add an event", items, choose).into()])
    }

    /// The form, filled in with what the user is looking at.
    fn event_form(&self, kind: EventKind, scenario: &Scenario, context: &Context<'_>) -> Result<Form> {
        let (playback, router, network) = (self.fresh_playback(context), context.router()?, context.network());
        let link = match context.tab().target {
            Some(Target::Link(link)) => Some(&network.links[link]),
            _ => network.links.iter().find(|link| link.ends.contains(&router)),
        };
        // A route is withdrawn where it enters.
        let forwarding =
            playback.and_then(|playback| playback.forwarding.as_ref()).filter(|_| kind == EventKind::Withdraw);
        let exit = forwarding.and_then(|forwarding| *forwarding.exits.get(router.index())?);
        let prefix = playback.and_then(|playback| playback.timeline()?.simulation.prefixes().get(playback.prefix));
        Ok(kind
            .form(&context.document(), scenario)
            .with("link", link.map_or(String::new(), |link| join(network.names(&link.ends), ",")))
            .with("router", network.name_of(exit.unwrap_or(router)))
            .with("prefix", prefix.map(ToString::to_string).unwrap_or_default()))
    }

    /// Without a run of the document as it is, the event comes after all the others.
    fn event_dialog(&self, kind: EventKind, context: &Context<'_>) -> Result<Commands> {
        let (before, playback) = (context.document(), self.fresh_playback(context));
        let timeline = playback.and_then(|playback| playback.timeline());
        let played = match timeline {
            Some(timeline) => timeline.simulation.scenario.clone(),
            None => catalog::scenario_in_effect(&before)?,
        };
        let stage = playback.map_or(played.stages.len() - 1, super::Playback::stage);
        let cut = timeline.zip(playback).and_then(|(timeline, playback)| timeline.cut_at(playback.step));
        let dialog = Dialog::form(kind.title(), self.event_form(kind, &played, context)?, move |context, typed| {
            context.require_unchanged(&before)?;
            let (played, typed) = (played.clone(), typed.clone());
            let edit = Edit::new(format!("add an event: {kind}"), move |document| {
                let mut scenario = Arc::unwrap_or_clone(played);
                let added = kind.stage(&typed, document, &mut scenario)?;
                scenario.stages[stage].cut = cut;
                scenario.insert_stage(stage + 1, added);
                document.set_scenario(scenario);
                Ok(())
            });
            let again = Reply::to(move |simulate: &mut Self, context| simulate.start(Start::Stage(stage + 1), context));
            Ok(vec![edit.into(), Command::Hand(CHANGES, Request::EventAdded(stage + 1)), Command::Then(again)])
        });
        Ok(vec![dialog.into()])
    }
}
