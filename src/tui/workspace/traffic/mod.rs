//! Traffic: routing demands over the links' capacities, setting up LSPs, and planning for failures.

mod by_hand;
mod layer;
mod map;
mod planning;
mod results;
mod runs;
#[cfg(test)]
mod tests;
mod views;

use std::sync::Arc;

use self::layer::Thresholds;
use self::results::{Results, Routed};
use super::{About, MapUse, Notice, Progress, Workspace, shared};
use crate::catalog::Category;
use crate::control::Parameter;
use crate::error::{Result, bad};
use crate::model::{ArcId, Demand, Document, LinkId};
use crate::te::{Matrices, Scope};
use crate::text::{percent, rounded};
use crate::tui::documents::Target;
use crate::tui::input::action::{Action, Hint, TRAFFIC};
use crate::tui::part::{
    Command, Commands, Context, Dialog, Edit, Listing, Made, Pane, PerTab, Reply, Request, View, build, note,
};
use crate::tui::widget::form::Form;
use crate::tui::widget::scene::Scene;
use crate::tui::widget::sheet::Content;
use crate::tui::widget::tuner::Tuner;

const ABOUT: About = About {
    name: TRAFFIC,
    purpose: "Traffic routes demands over the links' capacities.",
    listing: Listing::Networks,
    map: MapUse::OwnLayer,
};
const LINKS: &str = "Links";
const LSPS: &str = "LSPs";
const FAILURES: &str = "Failures";
const FAILURE: &str = "Moved";
const WORST: &str = "Worst";
const PLAN: &str = "Plan";
const PROTECTION: &str = "Reroute";
const REPAIRS: &str = "Repairs";
const SERIES: &str = "Series";
const SIDE_BY_SIDE: &str = "Compared";

pub struct Traffic {
    tuner: Tuner,
    results: PerTab<Results>,
    /// The hops so far of the LSP that is being built by hand.
    drafted: Vec<ArcId>,
    /// The LSPs view shows only those that cross this link.
    crossing: Option<LinkId>,
    thresholds: Thresholds,
    /// What the ranking and the plan try.
    scope: Scope,
    matrices: Matrices,
    /// The caption that was last gone to.
    visited: Option<usize>,
}

fn matrix_name(demands: &[Demand], matrix: Option<usize>) -> String {
    let names = Demand::matrices(demands);
    matrix.map_or("the peak".to_owned(), |at| format!("{} ({} of {})", names[at], at + 1, names.len()))
}

/// A view that exists once there is such a result.
fn view_of<'a, T: Send + Sync + 'static>(
    name: &'static str,
    (results, made): (&Results, Option<&'a Made<results::About<T>>>),
    table: fn(&results::About<T>) -> Content,
    subject: impl FnOnce(&results::About<T>) -> String,
    context: &Context<'_>,
) -> Option<View<'a>> {
    let about = made?.value.clone();
    let (subject, detail) = (subject(&about), format!("{:p}", Arc::as_ptr(&about)));
    let view = View::new(name, move || build(move || table(&about)));
    Some(view.about(Some(subject)).depending_on(detail).stale_if(results.is_stale(made, context)))
}

impl Traffic {
    pub fn new() -> Self {
        Self {
            tuner: shared::tuner_for(Category::Traffic, "cspf"),
            results: PerTab::default(),
            drafted: Vec::new(),
            crossing: None,
            visited: None,
            scope: Scope::ALL,
            matrices: Matrices::InView,
            thresholds: Thresholds { low: 0.5, high: 0.8 },
        }
    }

    fn routed(&self, context: &Context<'_>) -> Option<&Arc<Routed>> {
        self.results.of(context).routed(context)
    }

    fn crossed_link(&self, context: &Context<'_>) -> Option<LinkId> {
        self.crossing.filter(|link| link.index() < context.network().links.len())
    }

    fn ask_for_thresholds(&self) -> Dialog {
        const FIELDS: [Parameter; 2] = [
            Parameter::real("low", 0.0, 1000.0, "50", "From this percentage on a link is drawn double."),
            Parameter::real("high", 0.0, 1000.0, "80", "From this percentage on it is drawn heavy."),
        ];
        let [low, high] = [self.thresholds.low, self.thresholds.high].map(|share| rounded(share * 100.0, 2));
        let form = Form::new(&FIELDS).with("low", low).with("high", high);
        Dialog::form_for("Utilisation thresholds", form, |traffic: &mut Self, _, values| {
            let [low, high]: [f64; 2] = [values.get("low")?, values.get("high")?];
            if low > high {
                return Err(bad!("low is above high"));
            }
            traffic.thresholds = Thresholds { low: low / 100.0, high: high / 100.0 };
            Ok(Vec::new())
        })
    }
}

impl Workspace for Traffic {
    fn about(&self) -> About {
        ABOUT
    }

    fn tuner(&mut self) -> &mut Tuner {
        &mut self.tuner
    }

    fn run(&mut self, context: &Context<'_>) -> Result<Commands> {
        Ok(vec![self.route(context)?.into()])
    }

    fn views<'a>(&'a self, context: &'a Context<'_>) -> Vec<View<'a>> {
        let (results, network, document) = (self.results.of(context), context.network(), context.tab().document());
        let Results { routed, ranked, damage, plan, protection, repairs, side_by_side, .. } = results;
        let across = self.crossed_link(context).map(|link| format!("across {}", network.link_name(link)));
        let has_waypoints = self.routed(context).is_some_and(|routed| routed.routing.waypoints.is_some())
            || document.demands.iter().any(|demand| !demand.waypoints.is_empty());
        let has_series = !Demand::matrices(&document.demands).is_empty();
        let under = |about: &results::About<_>| format!("under {}", about.deployed.name);
        let unranked = || {
            View::new(FAILURES, || note(format!("Press {} to rank the failures.", context.key(Action::WorstFailures))))
        };
        let failed = |about: &results::About<crate::te::Damage>| {
            format!("{} down", about.value.outage.name(&about.deployed.network))
        };
        let gain = |about: &results::About<crate::te::CapacityPlan>| {
            format!(
                "at worst {}, from {}",
                percent(about.value.after.max_utilisation()),
                percent(about.value.before.max_utilisation())
            )
        };
        let views = [
            Some(
                View::new("Summary", || self.summary_view(context))
                    .made_on(routed.as_ref().map(|made| &made.on), context),
            ),
            Some(View::new(LINKS, || self.loaded(context, views::links)).opening("its LSPs")),
            Some(View::new(LSPS, || self.lsps_view(context)).about(across)),
            Some(View::new("Demands", || self.loaded(context, views::demands)).opening("its paths")),
            has_waypoints.then(|| View::new("Steered", || self.loaded(context, views::steered))),
            has_series.then(|| View::new(SERIES, || self.loaded(context, views::series)).opening("show it")),
            Some(View::new("Routers", || self.loaded(context, views::routers))),
            Some(
                view_of(FAILURES, (results, ranked.as_ref()), views::failures, under, context)
                    .map_or_else(unranked, |view| view.opening("what moves")),
            ),
            view_of(FAILURE, (results, damage.as_ref()), views::damage, failed, context),
            view_of(WORST, (results, ranked.as_ref()), views::worst_cases, under, context)
                .map(|view| view.opening("that failure")),
            view_of(PLAN, (results, plan.as_ref()), views::plan, gain, context),
            view_of(
                PROTECTION,
                (results, protection.as_ref()),
                views::protection,
                |_| "LFA and TI-LFA".to_owned(),
                context,
            )
            .map(|view| view.opening("its repairs")),
            protection.as_ref().zip(repairs.as_ref()).map(|(made, repairs)| {
                let link = made.value.deployed.network.arc_name(repairs.0);
                let view =
                    View::new(REPAIRS, || self.repairs_view(context)).depending_on(repairs.0.index().to_string());
                view.about(Some(link)).stale_if(results.is_stale(Some(made), context))
            }),
            Some(
                View::new(SIDE_BY_SIDE, || self.side_by_side_view(context))
                    .made_on(side_by_side.as_ref().map(|made| &made.on), context),
            ),
        ];
        views.into_iter().flatten().collect()
    }

    fn act(&mut self, action: Action, context: &Context<'_>) -> Result<Commands> {
        let tear_down = |document: &mut Document| {
            document.network.lsps.clear();
            Ok(())
        };
        Ok(match action {
            Action::Commit if context.sight.view == PLAN => self.keep_plan(context)?,
            Action::Commit => self.keep(context)?,
            Action::TearDownAll => vec![Edit::new("tear down every LSP", tear_down).into()],
            Action::ExplicitRoute => vec![by_hand::ask_for_bandwidth(context)?.into()],
            Action::Thresholds => vec![self.ask_for_thresholds().into()],
            Action::WorstFailures => vec![self.rank_failures(context).into()],
            Action::ChooseFailures => vec![self.ask_what_fails(context).into()],
            Action::PlanCapacity => vec![self.ask_for_plan().into()],
            Action::FastReroute => vec![self.check_protection(context).into()],
            Action::AddBackups => vec![planning::ask_for_backups(context)?.into()],
            Action::NextMatrix | Action::PreviousMatrix => self.step_matrix(action == Action::NextMatrix, context)?,
            Action::CompareTraffic => {
                let last_run = self.results.of(context).routed.as_ref().map(|made| made.value.algorithm);
                vec![runs::ask_to_compare(last_run).into()]
            }
            _ => Vec::new(),
        })
    }

    fn hints(&self, context: &Context<'_>) -> &'static [Hint] {
        match context.sight.view {
            _ if context.sight.focus == Pane::Map => &[],
            PLAN => &[(Action::Commit, "make them")],
            SERIES => &[(Action::NextMatrix, "next"), (Action::PreviousMatrix, "back")],
            FAILURES | FAILURE | WORST => &[
                (Action::PlanCapacity, "plan"),
                (Action::ChooseFailures, "what fails"),
                (Action::FastReroute, "reroute"),
            ],
            _ if self.results.of(context).routed.is_some() => {
                &[(Action::Commit, "keep"), (Action::WorstFailures, "failures")]
            }
            _ => &[],
        }
    }

    fn open_row(&mut self, row: Target, context: &Context<'_>) -> Result<Commands> {
        match row {
            Target::Link(link) => {
                // A change of view forgets the link, so that comes first.
                let narrow = Reply::to(move |traffic: &mut Self, _| {
                    traffic.crossing = Some(link);
                    Ok(Vec::new())
                });
                Ok(vec![Command::Show(LSPS), Command::Then(narrow)])
            }
            Target::Demand(at) => Ok(vec![self.offer_paths(at, context)?.into()]),
            Target::Own(at) => {
                let ranking = self.results.of(context).ranked.as_ref().map(|made| &made.value.value.ranking);
                match (context.sight.view, ranking) {
                    (FAILURES, Some(ranking)) => Ok(self.inspect(at, ranking.impacts[at].matrix, context)),
                    (WORST, Some(ranking)) => {
                        let worst = ranking.worst_cases[at];
                        let impact = worst.impact.ok_or_else(|| bad!("no failure adds to this link's load"))?;
                        Ok(self.inspect(impact, worst.matrix, context))
                    }
                    (PROTECTION, _) => Ok(self.show_repairs(at, context)),
                    (SERIES, _) => self.turn_to(Some(at), context),
                    _ => Ok(Vec::new()),
                }
            }
            _ => Ok(Vec::new()),
        }
    }

    fn scene(&self, context: &Context<'_>) -> Option<Scene> {
        Some(self.layer(context))
    }

    fn highlight(&self, scene: &mut Scene, row: Target, context: &Context<'_>) {
        self.show_row(scene, row, context);
    }

    fn progress(&self, context: &Context<'_>) -> Option<Progress<'_>> {
        let marks = self.routed(context).map_or(&[][..], |routed| &routed.marks);
        Some(marks.iter().min_by_key(|mark| Some(mark.caption) != self.visited).map_or(Progress::Astray, Progress::At))
    }

    fn receive(&mut self, request: Request, context: &Context<'_>) -> Result<Commands> {
        let Request::Caption(at) = request else { return Ok(Vec::new()) };
        shared::tune_for_caption(&mut self.tuner, at, context)?;
        self.visited = Some(at);
        Ok([self.route(context)?.into()].into_iter().chain(shared::look_at_caption(self, at, context)).collect())
    }

    fn notice(&mut self, notice: Notice, _: &Context<'_>) -> Commands {
        match notice {
            Notice::TabChanged => self.drafted.clear(),
            Notice::ViewChanged => self.crossing = None,
            Notice::WorkspaceChanged | Notice::DocumentChanged | Notice::Pause => {}
        }
        Vec::new()
    }
}
