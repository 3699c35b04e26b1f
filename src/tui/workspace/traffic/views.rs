//! Traffic's tables.

use std::borrow::Cow;

use super::results::{About, Ranked, Routed};
use super::{ABOUT, Traffic};
use crate::model::{ArcId, Document, LinkId};
use crate::report::{self, Block, Report};
use crate::te::{self, Routing};
use crate::text::join;
use crate::tui::documents::Target;
use crate::tui::input::action::Action;
use crate::tui::part::{Build, Context, Made, build, note};
use crate::tui::widget::sheet::Content;

const BUSIEST_LINKS: usize = 10;

/// The result's loads, or else those of the kept LSPs.
fn shown_routing<'a>(routed: Option<&'a Routed>, Document { network, demands, .. }: &Document) -> Cow<'a, Routing> {
    routed.map_or_else(
        || Cow::Owned(te::Traffic::new(network, demands).routing()),
        |routed| Cow::Borrowed(&routed.routing),
    )
}

pub fn links(document: &Document, routed: Option<&Routed>) -> Content {
    let (network, routing) = (&document.network, shown_routing(routed, document));
    let arcs = report::traffic::by_load(network, &routing);
    let targets = arcs.iter().map(|arc| Target::Link(arc.link()));
    Content::rows(report::traffic::links(network, &routing, &arcs), targets, "No links.")
}

pub fn routers(document: &Document, routed: Option<&Routed>) -> Content {
    let table = report::traffic::routers(&document.network, &shown_routing(routed, document));
    Content::rows(table, document.network.routers().map(Target::Router), "No routers.")
}

pub fn demands(Document { network, demands, .. }: &Document, routed: Option<&Routed>) -> Content {
    let table =
        report::traffic::demands(network, routed.map_or(demands, |own| &own.demands), routed.map(|own| &own.routing));
    Content::rows(table, (0..).map(Target::Demand), "No demands.")
}

pub fn steered(Document { network, demands, .. }: &Document, routed: Option<&Routed>) -> Content {
    let (demands, routing) = (routed.map_or(demands, |own| &own.demands), routed.map(|own| &own.routing));
    let places = report::traffic::steered(demands, routing);
    let table = report::traffic::policies(network, demands, routing, &places);
    Content::rows(table, places.into_iter().map(Target::Demand), "No demand has waypoints.")
}

pub fn series(_: &Document, routed: Option<&Routed>) -> Content {
    match routed.filter(|routed| !routed.series.is_empty()) {
        Some(routed) => {
            Content::rows(report::series::table(&routed.deployed, &routed.series), (0..).map(Target::Own), "")
        }
        None => {
            Content::note("Route the demands to see what each matrix does to that routing. Fair shares depend on none.")
        }
    }
}

pub fn failures(About { deployed, value: Ranked { ranking, before }, .. }: &About<Ranked>) -> Content {
    let table = report::failures::ranking_table(deployed, ranking, before.as_deref(), usize::MAX);
    Content::rows(table, (0..).map(Target::Own), "There is nothing to fail.")
}

/// A row stands for its arc's number.
pub fn worst_cases(About { deployed, value: Ranked { ranking, .. }, .. }: &About<Ranked>) -> Content {
    let arcs = report::failures::by_worst_case(&deployed.network, ranking);
    Content::rows(
        report::failures::worst_cases(deployed, ranking, &arcs),
        arcs.iter().map(|arc| Target::Own(arc.index())),
        "No links.",
    )
}

pub fn damage(about: &About<te::Damage>) -> Content {
    Content::rows(
        report::failures::casualties(&about.value, usize::MAX),
        (0..).map(Target::Own),
        "No demand moves, and none is lost.",
    )
}

pub fn plan(About { deployed, value: plan, .. }: &About<te::CapacityPlan>) -> Content {
    let targets =
        report::failures::upgraded_arcs(&deployed.network, plan).into_iter().map(|arc| Target::Link(arc.link()));
    Content::rows(report::failures::upgrades(&deployed.network, plan), targets, report::failures::plan_headline(plan))
}

pub fn protection(About { deployed, value, .. }: &About<te::Protection>) -> Content {
    Content::rows(
        report::protection::coverage(&deployed.network, &value.coverage),
        (0..).map(Target::Own),
        "No link runs the IGP.",
    )
}

/// The saved LSPs, and then the proposed ones, which stand for their places among the result's flows.
fn lsps(
    Document { network, demands, .. }: &Document,
    routed: Option<&Routed>,
    across: Option<LinkId>,
    none: String,
) -> Content {
    let wanted = |path: &[ArcId]| across.is_none_or(|link| path.iter().any(|arc| arc.link() == link));
    let saved = network.lsps.iter().enumerate().filter(|(_, lsp)| wanted(&lsp.path));
    let proposed =
        routed.iter().flat_map(|routed| &routed.routing.flows).enumerate().filter(|(_, flow)| wanted(&flow.path));
    let targets = saved.clone().map(|(at, _)| Target::Lsp(at)).chain(proposed.clone().map(|(at, _)| Target::Own(at)));
    let table = report::traffic::lsps(network, demands, saved.map(|(_, lsp)| lsp), proposed.map(|(_, flow)| flow));
    Content::rows(table, targets, none)
}

fn summary(made: &Made<Routed>, matrix: Option<usize>) -> Content {
    let Routed { algorithm, demands, routing, made_for, .. } = &*made.value;
    let mut report = report::traffic::routed(&made.on.network, algorithm, demands, routing, BUSIEST_LINKS);
    report.warnings.extend(made.on.demands.is_empty().then(|| te::DEFAULT_DEMANDS.to_owned()));
    let is_series = !crate::model::Demand::matrices(demands).is_empty();
    let [routed, shown] = [*made_for, matrix].map(|matrix| super::matrix_name(demands, matrix));
    report.warnings.extend(is_series.then(|| format!("routed for {routed}; these are its figures for {shown}")));
    // What was assumed decides the figures, so it comes before them.
    let notes = join(report.warnings.drain(..).map(|note| format!("note: {note}")), "\n");
    if !notes.is_empty() {
        report.blocks.insert(0, Block::Text(notes));
    }
    Content::Report(report)
}

impl Traffic {
    /// A view of the document under the result, if there is a fresh one.
    pub(super) fn loaded(
        &self,
        context: &Context<'_>,
        make: impl FnOnce(&Document, Option<&Routed>) -> Content + Send + 'static,
    ) -> Build {
        let (traffic, routed) = (context.tab().traffic(), self.routed(context).cloned());
        build(move || make(&traffic(), routed.as_deref()))
    }

    pub(super) fn lsps_view(&self, context: &Context<'_>) -> Build {
        let none =
            format!("None: run an algorithm, or press {} to build one by hand.", context.key(Action::ExplicitRoute));
        let across = self.crossed_link(context);
        self.loaded(context, move |document, routed| lsps(document, routed, across, none))
    }

    pub(super) fn summary_view(&self, context: &Context<'_>) -> Build {
        match self.results.of(context).routed.clone() {
            Some(made) => {
                let matrix = self.results.of(context).matrix(&made.on);
                build(move || summary(&made, matrix))
            }
            None if context.tab().document().demands.is_empty() => {
                note(ABOUT.invitation("route demands made by the gravity model", context))
            }
            None => {
                let invitation = ABOUT.invitation("route its demands", context);
                note(format!("{}\n{invitation}", context.network().description).trim())
            }
        }
    }

    pub(super) fn repairs_view(&self, context: &Context<'_>) -> Build {
        let results = self.results.of(context);
        let Some((made, repairs)) = results.protection.clone().zip(results.repairs.clone()) else { return note("") };
        build(move || {
            let table = report::protection::repairs(&made.value.deployed.network, &repairs.1);
            Content::rows(table, (0..).map(Target::Own), "No shortest path starts on this link.")
        })
    }

    pub(super) fn side_by_side_view(&self, context: &Context<'_>) -> Build {
        let Some(made) = self.results.of(context).side_by_side.clone() else {
            return note(format!("Press {} to compare algorithms.", context.key(Action::CompareTraffic)));
        };
        build(move || Content::Report(Report::clone(&made.value)))
    }
}
