//! The rules of the policies, with the routes that they match at the end of the stage that is being watched.

use std::sync::Arc;

use super::Simulate;
use crate::bgp::Simulation;
use crate::report;
use crate::tui::editor::POLICIES;
use crate::tui::input::action::Action;
use crate::tui::part::{Command, Commands, Context, View, note};
use crate::tui::widget::sheet::{Content, Rows};
use crate::tui::workspace::shared::listings;

const MATCHES: &str = "Matches";

impl Simulate {
    /// The run of the document as it is, and the stage that the cursor is in.
    fn watched(&self, context: &Context<'_>) -> Option<(Arc<Simulation>, usize)> {
        let playback = self.fresh_playback(context)?;
        Some((playback.timeline()?.simulation.clone(), playback.stage()))
    }

    pub(super) fn policies<'a>(&'a self, context: &'a Context<'_>) -> View<'a> {
        let Some((simulation, stage)) = self.watched(context) else {
            return listings::policies(context).opening("its routes");
        };
        let view = View::new(POLICIES, move || {
            let (document, none) = (context.document(), listings::no_policies(context));
            Box::new(move |control| {
                let matched = simulation.rule_matches(stage, control)?;
                let count = |name: &str, at: usize| report::policy::count_of(matched.get(&(name.to_owned(), at)));
                Ok(listings::rules(&document, Some(&count), none))
            })
        });
        view.depending_on(stage.to_string()).opening("its routes")
    }

    pub(super) fn show_matches(&mut self, policy: usize, at: usize, context: &Context<'_>) -> Commands {
        self.results.of_mut(context).rule = Some((context.document().policies()[policy].name.clone(), at));
        vec![Command::Show(MATCHES)]
    }

    /// It is on offer once a rule has been opened.
    pub(super) fn matches<'a>(&'a self, context: &'a Context<'_>) -> Option<View<'a>> {
        let (rule, watched) = (self.results.of(context).rule.clone()?, self.watched(context));
        let (subject, stage) =
            (format!("rule {} of {}", rule.1 + 1, rule.0), watched.as_ref().map(|(_, stage)| *stage));
        let view = View::new(MATCHES, move || {
            let Some((simulation, stage)) = watched else {
                return note(format!("{} simulates the network as it is now.", context.key(Action::Run)));
            };
            Box::new(move |control| {
                let matched = simulation.rule_matches(stage, control)?.remove(&rule).unwrap_or_default();
                Ok(Content::Rows(Rows {
                    table: report::policy::routes(&simulation, &matched),
                    left_out: matched.count as usize - matched.first.len(),
                    if_empty: format!("It matches no route at the end of stage {}.", stage + 1),
                    ..Rows::default()
                }))
            })
        });
        Some(view.depending_on(format!("{stage:?}")).about(Some(subject)))
    }
}
