//! Traffic: routing demands over the links' capacities, and setting up LSPs.

mod by_hand;
mod layer;
mod runs;
#[cfg(test)]
mod tests;
mod views;

use std::borrow::Cow;
use std::sync::Arc;

use self::layer::Thresholds;
use super::{About, MapUse, Notice, Progress, Workspace, shared};
use crate::catalog::Category;
use crate::control::Parameter;
use crate::error::{Result, bad};
use crate::lesson::Mark;
use crate::model::{ArcId, Demand, Document, LinkId, Network};
use crate::report::Report;
use crate::te::{self, FailureImpact, Ledger, Routing};
use crate::text::{count, percent, rounded};
use crate::tui::documents::Target;
use crate::tui::input::action::{Action, Hint, TRAFFIC};
use crate::tui::part::{Command, Commands, Context, Dialog, Edit, Listing, Made, Pane, PerTab, Reply, Request, View};
use crate::tui::widget::form::Form;
use crate::tui::widget::scene::Scene;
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
const SIDE_BY_SIDE: &str = "Compared";

struct Routed {
    algorithm: &'static str,
    demands: Vec<Demand>,
    routing: Routing,
    /// The captions that are about it.
    marks: Vec<Mark>,
}

#[derive(Default)]
struct Results {
    routed: Option<Made<Routed>>,
    failures: Option<Made<Vec<FailureImpact>>>,
    side_by_side: Option<Made<Report>>,
}

pub struct Traffic {
    tuner: Tuner,
    results: PerTab<Results>,
    /// The hops so far of the LSP that is being built by hand.
    drafted: Vec<ArcId>,
    /// The LSPs view shows only those that cross this link.
    crossing: Option<LinkId>,
    thresholds: Thresholds,
    /// The caption that was last gone to.
    visited: Option<usize>,
}

fn demands_of(document: &Document) -> Vec<Demand> {
    te::demands_of(document, te::DEFAULT_SEED).into_owned()
}

/// The result's loads, or else those of the saved LSPs.
fn shown_routing<'a>(routed: Option<&'a Routed>, network: &Network) -> Cow<'a, Routing> {
    routed.map_or_else(|| Cow::Owned(Ledger::new(network).routing()), |routed| Cow::Borrowed(&routed.routing))
}

impl Traffic {
    pub fn new() -> Self {
        Self {
            tuner: shared::tuner_for(Category::Traffic, "cspf"),
            results: PerTab::default(),
            drafted: Vec::new(),
            crossing: None,
            visited: None,
            thresholds: Thresholds { low: 0.5, high: 0.8 },
        }
    }

    fn routed(&self, context: &Context<'_>) -> Option<&Arc<Routed>> {
        self.results.of(context).routed.as_ref()?.fresh(context)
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
        let (Results { routed, failures, side_by_side }, network) = (self.results.of(context), context.network());
        let across = self.crossed_link(context).map(|link| format!("across {}", network.link_name(link)));
        let on_top = (!network.lsps.is_empty()).then(|| format!("on top of {}", count(network.lsps.len(), "LSP")));
        vec![
            View::new("Summary", || self.summary_view(context)).made_on(routed.as_ref().map(|made| &made.on), context),
            View::new(LINKS, || self.loaded(context, views::links)).opening("its LSPs"),
            View::new(LSPS, || self.lsps_view(context)).about(across),
            View::new("Demands", || self.loaded(context, views::demands)).opening("its paths"),
            View::new("Routers", || self.loaded(context, views::routers)),
            View::new(FAILURES, || self.failures_view(context))
                .about(on_top)
                .made_on(failures.as_ref().map(|made| &made.on), context),
            View::new(SIDE_BY_SIDE, || self.side_by_side_view(context))
                .made_on(side_by_side.as_ref().map(|made| &made.on), context),
        ]
    }

    fn act(&mut self, action: Action, context: &Context<'_>) -> Result<Commands> {
        let tear_down = |document: &mut Document| {
            document.network.lsps.clear();
            Ok(())
        };
        Ok(match action {
            Action::Commit => self.keep(context)?,
            Action::TearDownAll => vec![Edit::new("tear down every LSP", tear_down).into()],
            Action::ExplicitRoute => vec![by_hand::ask_for_bandwidth(context)?.into()],
            Action::Thresholds => vec![self.ask_for_thresholds().into()],
            Action::WorstFailures => vec![runs::rank_failures(context).into()],
            Action::CompareTraffic => {
                let last_run = self.results.of(context).routed.as_ref().map(|made| made.value.algorithm);
                vec![runs::ask_to_compare(last_run).into()]
            }
            _ => Vec::new(),
        })
    }

    fn hints(&self, context: &Context<'_>) -> &'static [Hint] {
        if context.sight.focus == Pane::Map || self.results.of(context).routed.is_none() {
            return &[];
        }
        &[(Action::Commit, "keep"), (Action::WorstFailures, "failures")]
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
            _ => Ok(Vec::new()),
        }
    }

    fn scene(&self, context: &Context<'_>) -> Option<Scene> {
        let (network, routed) = (context.network(), self.routed(context).map(Arc::as_ref));
        let routing = shown_routing(routed, network);
        let under = routed.map_or("the saved LSPs", |routed| routed.algorithm);
        let title = if routed.is_none() && network.lsps.is_empty() {
            "utilisation; route some traffic to see it".to_owned()
        } else {
            format!("{} at most, under {under}", percent(routing.max_utilisation()))
        };
        let demands = routed.map_or(&context.tab().document().demands, |routed| &routed.demands);
        let mut scene = layer::utilisation(network, demands, &routing, title, self.thresholds);
        if context.sight.has_dialog && self.drafted.iter().all(|arc| arc.index() < network.arcs().len()) {
            scene.highlight_path(network, &self.drafted);
        }
        Some(scene)
    }

    fn highlight(&self, scene: &mut Scene, row: Target, context: &Context<'_>) {
        let Some(routed) = self.routed(context) else { return };
        for (at, flow) in routed.routing.flows.iter().enumerate() {
            if row == Target::Own(at) || row == Target::Demand(flow.demand) {
                scene.highlight_path(context.network(), &flow.path);
            }
        }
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
