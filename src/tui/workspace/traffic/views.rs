//! Traffic's tables.

use super::{ABOUT, Routed, Traffic, demands_of, shown_routing};
use crate::model::{ArcId, Document, LinkId};
use crate::report::{self, Block, Report};
use crate::te;
use crate::text::join;
use crate::tui::documents::Target;
use crate::tui::input::action::Action;
use crate::tui::part::{Build, Context, Made, build, note};
use crate::tui::widget::sheet::Content;

const BUSIEST_LINKS: usize = 10;

pub fn links(Document { network, .. }: &Document, routed: Option<&Routed>) -> Content {
    let routing = shown_routing(routed, network);
    let arcs = report::traffic::by_load(network, &routing);
    let targets = arcs.iter().map(|arc| Target::Link(arc.link()));
    Content::rows(report::traffic::links(network, &routing, &arcs), targets, "No links.")
}

pub fn routers(Document { network, .. }: &Document, routed: Option<&Routed>) -> Content {
    let table = report::traffic::routers(network, &shown_routing(routed, network));
    Content::rows(table, network.routers().map(Target::Router), "No routers.")
}

pub fn demands(document: &Document, routed: Option<&Routed>) -> Content {
    let table = match routed {
        Some(routed) => report::traffic::demands(&document.network, &routed.demands, Some(&routed.routing)),
        None => report::traffic::demands(&document.network, &demands_of(document), None),
    };
    Content::rows(table, (0..).map(Target::Demand), "No demands.")
}

/// The saved LSPs, and then the proposed ones, which stand for their places among the result's flows.
fn lsps(Document { network, .. }: &Document, routed: Option<&Routed>, across: Option<LinkId>, none: String) -> Content {
    let routing = shown_routing(routed, network);
    let wanted = |path: &[ArcId]| across.is_none_or(|link| path.iter().any(|arc| arc.link() == link));
    let saved = network.lsps.iter().enumerate().filter(|(_, lsp)| wanted(&lsp.path));
    let proposed = routing.flows.iter().enumerate().filter(|(_, flow)| wanted(&flow.path));
    let targets = saved.clone().map(|(at, _)| Target::Lsp(at)).chain(proposed.clone().map(|(at, _)| Target::Own(at)));
    let table = report::traffic::lsps(network, saved.map(|(_, lsp)| lsp), proposed.map(|(_, flow)| flow));
    Content::rows(table, targets, none)
}

fn summary(made: &Made<Routed>) -> Content {
    let Routed { algorithm, demands, routing, .. } = &*made.value;
    let mut report = report::traffic::routed(&made.on.network, algorithm, demands, routing, BUSIEST_LINKS);
    report.warnings.extend(made.on.demands.is_empty().then(|| te::DEFAULT_DEMANDS.to_owned()));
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
        let (document, routed) = (context.document(), self.routed(context).cloned());
        build(move || make(&document, routed.as_deref()))
    }

    pub(super) fn lsps_view(&self, context: &Context<'_>) -> Build {
        let none =
            format!("None: run an algorithm, or press {} to build one by hand.", context.key(Action::ExplicitRoute));
        let across = self.crossed_link(context);
        self.loaded(context, move |document, routed| lsps(document, routed, across, none))
    }

    pub(super) fn summary_view(&self, context: &Context<'_>) -> Build {
        match self.results.of(context).routed.clone() {
            Some(made) => build(move || summary(&made)),
            None if context.tab().document().demands.is_empty() => {
                note(ABOUT.invitation("route demands made by the gravity model", context))
            }
            None => {
                let invitation = ABOUT.invitation("route its demands", context);
                note(format!("{}\n{invitation}", context.network().description).trim())
            }
        }
    }

    pub(super) fn failures_view(&self, context: &Context<'_>) -> Build {
        let Some(Made { on, value }) = self.results.of(context).failures.clone() else {
            return note(format!("Press {} to rank the single failures.", context.key(Action::WorstFailures)));
        };
        build(move || {
            Content::rows(report::traffic::failure_table(&on.network, &value), [], "There is nothing to fail.")
        })
    }

    pub(super) fn side_by_side_view(&self, context: &Context<'_>) -> Build {
        let Some(made) = self.results.of(context).side_by_side.clone() else {
            return note(format!("Press {} to compare algorithms.", context.key(Action::CompareTraffic)));
        };
        build(move || Content::Report(Report::clone(&made.value)))
    }
}
