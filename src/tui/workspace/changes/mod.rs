//! Changes: what the last event, edit or design did to the routes and the loads. It compares by itself when it is in sight.

mod baseline;
mod layer;

use std::sync::Arc;

use self::baseline::{Baseline, History};
use self::layer::Shown;
use super::{About, MapUse, Notice, Workspace};
use crate::change::Changes;
use crate::control::Control;
use crate::error::Result;
use crate::report;
use crate::tui::documents::Target;
use crate::tui::input::action::{Action, CHANGES, Hint};
use crate::tui::part::{
    Build, Command, Commands, Context, Job, Listing, Made, PerTab, Reply, Request, View, build, note,
};
use crate::tui::widget::scene::Scene;
use crate::tui::widget::sheet::{Content, Rows};
use crate::tui::widget::tuner::Tuner;

const ABOUT: About = About {
    name: CHANGES,
    purpose: "Changes lists the routes and loads that an event, an edit or a new design has changed.",
    listing: Listing::Networks,
    map: MapUse::OwnLayer,
};
const MOST_ROWS: usize = 20_000;

struct Compared {
    /// What the changes are of: `remove Denver`, or `stage 2: link A - B down`.
    title: String,
    changes: Changes,
}

#[derive(Default)]
struct Results {
    history: History,
    /// Or why there is nothing to compare.
    compared: Option<Made<Result<Compared>>>,
    /// What the map shows, for the row at the cursor.
    shown: Shown,
}

pub struct WhatChanged {
    tuner: Tuner,
    results: PerTab<Results>,
    /// The comparison that is under way.
    comparing: Option<Control>,
}

impl WhatChanged {
    pub fn new() -> Self {
        Self { tuner: Tuner::new([baseline::choice()], ""), results: PerTab::default(), comparing: None }
    }

    fn compared(&self, context: &Context<'_>) -> Option<&Compared> {
        self.results.of(context).compared.as_ref()?.fresh(context)?.as_ref().as_ref().ok()
    }

    /// One that the user has not asked for is no listed job, and keeps its error for the table.
    fn compare(&mut self, is_asked: bool, context: &Context<'_>) -> Result<Job> {
        let (on, history) = (context.document(), &self.results.of(context).history);
        let baseline =
            self.tuner.settings(context.network()).and_then(|(_, chosen)| Baseline::chosen(&chosen, history, context));
        let command = baseline.as_ref().ok().and_then(|baseline| baseline.command(&history.settings, context));
        let (baseline, settings) = (if is_asked { Ok(baseline?) } else { baseline }, history.settings.clone());
        let work = move |control: &Control| {
            let compared = baseline.and_then(|baseline| {
                let (title, moments) = baseline.moments(&on, &settings, control)?;
                Ok(Compared { title, changes: Changes::between(moments, control)? })
            });
            let compared = if is_asked { Ok(compared?) } else { compared };
            let shown = compared.as_ref().map(|compared| Shown::of(&compared.changes, 0)).unwrap_or_default();
            Ok(Reply::to(move |this: &mut Self, context| Ok(this.finished(Made::new(on, compared), shown, context))))
        };
        let job = if is_asked { Job::listed("diff", command, work) } else { Job::chore("comparing", work) };
        if let Some(earlier) = self.comparing.replace(job.control.clone()) {
            earlier.cancel();
        }
        Ok(job)
    }

    fn finished(&mut self, compared: Made<Result<Compared>>, shown: Shown, context: &Context<'_>) -> Commands {
        let summary = compared.value.as_ref().as_ref().ok().filter(|_| context.sight.is_open);
        let summary = summary
            .map(|Compared { changes, .. }| Command::warn_if(changes.has_loss(), report::change::headline(changes)));
        let results = self.results.of_mut(context);
        (results.compared, results.shown) = (Some(compared), shown);
        [Command::Refresh, Command::DrawAttention].into_iter().chain(summary).collect()
    }

    fn view<'a>(&'a self, name: &'static str, make: fn(&Compared) -> Content, context: &'a Context<'_>) -> View<'a> {
        let prepare = move || -> Build {
            let Some(compared) =
                self.results.of(context).compared.as_ref().and_then(|made| made.fresh(context)).map(Arc::clone)
            else {
                return note(ABOUT.invitation("compare", context));
            };
            build(move || match &*compared {
                Ok(compared) => make(compared),
                Err(error) => Content::note(format!("{}\n{error}", ABOUT.purpose)),
            })
        };
        View::new(name, prepare).about(self.compared(context).map(|compared| report::clip(&compared.title, 48)))
    }
}

fn rows(Compared { changes, .. }: &Compared) -> Content {
    let table = report::change::table(changes, MOST_ROWS);
    Content::Rows(Rows {
        targets: (0..table.rows.len()).map(Target::Own).collect(),
        left_out: changes.list.len() - table.rows.len(),
        if_empty: "No route and no load changed.".to_owned(),
        table,
        ..Rows::default()
    })
}

/// Its JSON is that of `routelab diff`.
fn notes(Compared { title, changes }: &Compared) -> Content {
    let mut report = report::change::report(changes, title, 0);
    report.text("The loads are those of the demands on the IGP's paths, on top of any saved LSPs.");
    Content::Report(report)
}

impl Workspace for WhatChanged {
    fn about(&self) -> About {
        ABOUT
    }

    fn tuner(&mut self) -> &mut Tuner {
        &mut self.tuner
    }

    fn run(&mut self, context: &Context<'_>) -> Result<Commands> {
        Ok(vec![self.compare(true, context)?.into()])
    }

    fn views<'a>(&'a self, context: &'a Context<'_>) -> Vec<View<'a>> {
        vec![self.view("Changes", rows, context), self.view("Notes", notes, context)]
    }

    fn hints(&self, context: &Context<'_>) -> &'static [Hint] {
        let has_notes = self.compared(context).is_some_and(|compared| !compared.changes.notes.is_empty());
        if has_notes && context.sight.view == "Changes" { &[(Action::NextView, "what was assumed")] } else { &[] }
    }

    fn point_at(&mut self, row: usize, context: &Context<'_>) {
        if let Some(shown) = self.compared(context).map(|compared| Shown::of(&compared.changes, row)) {
            self.results.of_mut(context).shown = shown;
        }
    }

    fn scene(&self, context: &Context<'_>) -> Option<Scene> {
        let drawn = |compared: &Compared| {
            layer::both_states(&compared.changes, &self.results.of(context).shown, context.tab().document())
        };
        Some(
            self.compared(context).map_or_else(|| Scene::igp(context.network(), "IGP; nothing is compared yet"), drawn),
        )
    }

    fn receive(&mut self, request: Request, context: &Context<'_>) -> Result<Commands> {
        let results = self.results.of_mut(context);
        if results.history.learn(request, context) {
            results.compared = None;
        }
        Ok(Vec::new())
    }

    fn notice(&mut self, notice: Notice, context: &Context<'_>) -> Commands {
        let is_fresh = self.results.of(context).compared.as_ref().is_some_and(|made| made.fresh(context).is_some());
        if !context.sight.is_open || is_fresh || matches!(notice, Notice::ViewChanged | Notice::Pause) {
            return Vec::new();
        }
        self.compare(false, context).into_iter().map(Command::from).collect()
    }
}
