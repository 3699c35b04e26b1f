//! Which views a simulation has, and what each needs from the run.

use super::playback::{Engine, Playback};
use super::rib::Query;
use super::tables::{self, introduced};
use super::{ABOUT, BESIDE, DATABASE, MODES, PROTOCOLS, RIBS, ROUTES, SUMMARY, Simulate, WHY};
use crate::model::RouterId;
use crate::report::explain::Question;
use crate::report::rib::Rib;
use crate::report::{self, Block, Report};
use crate::text::folded;
use crate::tui::input::action::Action;
use crate::tui::part::{Build, Context, View, build, note};
use crate::tui::widget::sheet::Content;
use crate::tui::workspace::shared::listings;

fn rib(which: Rib, playback: &Playback, router: RouterId, context: &Context<'_>) -> Option<Build> {
    let (timeline, filter) = (playback.timeline()?.clone(), folded(&context.sight.filter));
    let (page, order) = (context.sight.page, context.sight.order);
    let query = Query { timeline, rib: which, router, step: playback.step, filter };
    let [step, end] = [Action::Step, Action::ToEnd].map(|action| context.key(action));
    Some(Box::new(move |control| {
        let mut rows = match order {
            Some(order) => query.sorted(order, page, control)?,
            None => query.page(page, control)?,
        };
        if query.step < query.timeline.last() {
            rows.if_empty = format!("No routes here yet: {step} delivers the next message, {end} runs to the end.");
        }
        Ok(Content::Rows(rows))
    }))
}

/// An interior protocol's tables are made at once, since its player is too large to copy for each step.
fn of_interior(playback: &Playback, make: impl FnOnce(&crate::igp::Player) -> Content) -> Option<Build> {
    let Engine::Igp(player) = &playback.engine else { return None };
    let content = make(player);
    Some(build(|| content))
}

fn messages(playback: &Playback) -> Option<Build> {
    let (timeline, step) = (playback.timeline()?.clone(), playback.step);
    Some(build(move || tables::messages(&timeline, step)))
}

fn updates(playback: &Playback) -> Option<Build> {
    let (Some(timeline), stage) = (playback.timeline().cloned(), playback.stage()) else {
        return of_interior(playback, |player| {
            tables::activity(player.machine.stage, &player.recording.stages[player.machine.stage].activity)
        });
    };
    Some(build(move || tables::activity(stage, &timeline.activity(stage))))
}

impl Simulate {
    /// What a scenario or a counterexample says of itself. A lesson has its text in view already.
    fn introduction(&self, context: &Context<'_>) -> String {
        let played = self.played(context);
        if played.scenario.is_some() && played.captions().is_empty() {
            played.network.description.replace('\n', " ")
        } else {
            String::new()
        }
    }

    fn summary(&self, playback: &Playback, context: &Context<'_>) -> Build {
        let introduction = self.introduction(context);
        match &playback.engine {
            Engine::Bgp(_) if let Some(run) = &playback.real => self.real_summary(run.clone(), context),
            Engine::Bgp(timeline) => {
                let timeline = timeline.clone();
                build(move || introduced(&introduction, report::bgp::outcome(&timeline.simulation, &timeline.outcome)))
            }
            Engine::Igp(player) => {
                let recording = player.recording.clone();
                build(move || introduced(&introduction, report::igp::outcome(&recording)))
            }
        }
    }

    fn why(&self, playback: &Playback, router: RouterId, context: &Context<'_>) -> Option<Build> {
        let (timeline, &Playback { step, prefix, exit, .. }) = (playback.timeline()?.clone(), playback);
        let question =
            Question { step, router, prefix, destination: *timeline.simulation.prefixes().get(prefix)?, exit };
        let finding = self.counterexample(context).map(|played| played.network.description.clone());
        Some(build(move || {
            let mut report = report::explain::why(&timeline, question);
            report.blocks.splice(1..1, finding.map(Block::Text));
            Content::Report(report)
        }))
    }

    /// A view of the run. Where `prepare` has nothing to show, the summary stands in.
    fn of_run<'a>(
        &'a self,
        name: &'static str,
        context: &'a Context<'_>,
        prepare: impl FnOnce(&Playback, RouterId) -> Option<Build> + 'a,
    ) -> View<'a> {
        let playback = self.results.of(context).playback.as_ref();
        let view = View::new(name, move || {
            let Some(playback) = playback else {
                let (introduction, mut report) = (self.introduction(context), Report::default());
                report.text(ABOUT.invitation("run it", context));
                return build(move || introduced(&introduction, report));
            };
            let Some(router) = self.simulated_router(context) else {
                return note("This router was not in the simulation.");
            };
            prepare(playback, router).unwrap_or_else(|| self.summary(playback, context))
        });
        view.made_on(playback.map(|playback| &playback.on), context).keeping_rows()
    }

    /// A view of the run as it is at the cursor.
    fn at_step<'a>(
        &'a self,
        name: &'static str,
        context: &'a Context<'_>,
        prepare: impl FnOnce(&Playback, RouterId) -> Option<Build> + 'a,
    ) -> View<'a> {
        let detail = match &self.results.of(context).playback {
            Some(playback) if name == WHY => format!("{} {} {:?}", playback.step, playback.prefix, playback.exit),
            Some(playback) => playback.step.to_string(),
            None => String::new(),
        };
        self.of_run(name, context, prepare).depending_on(detail)
    }

    fn variants<'a>(&'a self, name: &'static str, context: &'a Context<'_>) -> View<'a> {
        let compared = self.results.of(context).variants.as_ref();
        let view = View::new(name, move || match compared.cloned() {
            Some(made) => build(move || Content::Report(Report::clone(&made.value))),
            None => note(format!("Press {} to compare them on this network.", context.key(Action::CompareModes))),
        });
        view.made_on(compared.map(|made| &made.on), context)
    }

    pub(super) fn interior_views<'a>(&'a self, context: &'a Context<'_>) -> Vec<View<'a>> {
        let routes = |playback: &Playback, router| of_interior(playback, |player| tables::routes(player, router));
        let database = |playback: &Playback, router| of_interior(playback, |player| tables::database(player, router));
        vec![
            self.of_run(SUMMARY, context, |_, _| None),
            self.at_step(ROUTES, context, routes).about_router(),
            self.at_step(DATABASE, context, database).about_router(),
            self.of_run("Episodes", context, |playback, _| of_interior(playback, tables::episodes)).opening("go there"),
            self.at_step("Updates", context, |playback, _| updates(playback)),
            listings::events(context),
            self.variants(PROTOCOLS, context),
        ]
    }

    pub(super) fn bgp_views<'a>(&'a self, context: &'a Context<'_>) -> Vec<View<'a>> {
        let has_run = self.results.of(context).playback.is_some();
        let mut views = vec![self.of_run(SUMMARY, context, |_, _| None)];
        views.extend(self.output(context));
        let is_real = self.results.of(context).playback.as_ref().is_some_and(|playback| playback.real.is_some());
        views.extend(is_real.then(|| self.at_step(BESIDE, context, super::lab::beside).about_router().opening("why")));
        views.extend(RIBS.map(|(name, which)| {
            let view = self.at_step(name, context, move |playback, router| rib(which, playback, router, context));
            view.about_router().paged_if(has_run).opening("why")
        }));
        views.extend([
            self.at_step(WHY, context, |playback, router| self.why(playback, router, context)).about_router(),
            self.at_step("Messages", context, |playback, _| messages(playback)).opening("go there"),
            self.at_step("Updates", context, |playback, _| updates(playback)),
            listings::events(context),
            listings::feeds(context),
            listings::sessions(context),
            self.policies(context),
        ]);
        views.extend(self.matches(context));
        views.extend([self.variants(MODES, context), self.lab(context)]);
        views
    }
}
