//! Traffic's tables, and the map's utilisation layer.

use std::borrow::Cow;

use ratatui::style::Color;

use super::traffic::{Routed, demands_of};
use super::{Build, View, build, note};
use crate::model::{ArcId, LinkId};
use crate::report::{self, Report};
use crate::te::{self, Ledger};
use crate::text::percent;
use crate::tui::action::Action;
use crate::tui::app::App;
use crate::tui::map::{Glyph, Pen, Scene};
use crate::tui::paint::{BAD, GOOD, PLAIN};
use crate::tui::tab::Target;
use crate::tui::widget::sheet::Content;

/// The result's loads, or else those of the saved LSPs.
fn shown_routing<'a>(
    routed: Option<&'a std::sync::Arc<Routed>>,
    network: &crate::model::Network,
) -> Cow<'a, te::Routing> {
    routed.map_or_else(|| Cow::Owned(Ledger::new(network).routing()), |routed| Cow::Borrowed(&routed.routing))
}

impl App {
    pub(super) fn routed(&self) -> Option<&std::sync::Arc<Routed>> {
        self.tab().fresh(self.tab().results.routed.as_ref())
    }

    pub(super) fn crossed_link(&self) -> Option<LinkId> {
        self.desk.crossing.filter(|link| self.view() == View::Lsps && link.index() < self.tab().network().links.len())
    }

    fn traffic_report(&self) -> Build {
        let results = &self.tab().results;
        match (self.view(), results.routed.clone(), results.failures.clone(), results.side_by_side.clone()) {
            (View::Summary, Some(made), ..) => build(move || {
                let Routed { algorithm, demands, routing } = &*made.value;
                let mut report = report::traffic::routed(&made.on.network, algorithm, demands, routing, 10);
                report.warnings.extend(made.on.demands.is_empty().then(|| te::DEFAULT_DEMANDS.to_owned()));
                // What was assumed decides the figures, so it comes before them.
                let notes = report.warnings.drain(..).map(|note| format!("note: {note}"));
                let notes = Some(crate::text::join(notes, "\n")).filter(|notes| !notes.is_empty());
                report.blocks.splice(0..0, notes.map(report::Block::Text));
                Content::Report(report)
            }),
            (View::Failures, _, Some(made), _) => build(move || {
                Content::rows(
                    report::traffic::failure_table(&made.on.network, &made.value),
                    [],
                    "There is nothing to fail.",
                )
            }),
            (View::SideBySide, _, _, Some(made)) => build(move || Content::Report(Report::clone(&made.value))),
            (View::Failures, ..) => {
                note(format!("Press {} to rank the single failures.", self.key(Action::WorstFailures)))
            }
            (View::SideBySide, ..) => {
                note(format!("Press {} to compare algorithms.", self.key(Action::CompareTraffic)))
            }
            _ if self.tab().document.demands.is_empty() => {
                note(self.invitation("route demands made by the gravity model"))
            }
            _ => note(
                format!("{}\n{}", self.tab().network().description, self.invitation("route its demands"))
                    .trim()
                    .to_owned(),
            ),
        }
    }

    pub(super) fn traffic_view(&self) -> Build {
        let (view, document, crossed) = (self.view(), self.document(), self.crossed_link());
        if matches!(view, View::Summary | View::Failures | View::SideBySide) {
            return self.traffic_report();
        }
        let routed = self.routed().cloned();
        let no_lsp =
            format!("None: run an algorithm, or press {} to build one by hand.", self.key(Action::ExplicitRoute));
        build(move || {
            let network = &document.network;
            let routing = &*shown_routing(routed.as_ref(), network);
            match view {
                View::Links => {
                    let arcs = report::traffic::by_load(network, routing);
                    Content::rows(
                        report::traffic::links(network, routing, &arcs),
                        arcs.iter().map(|arc| Target::Link(arc.link())),
                        "No links.",
                    )
                }
                View::Routers => Content::rows(
                    report::traffic::routers(network, routing),
                    network.routers().map(Target::Router),
                    "No routers.",
                ),
                View::Demands => {
                    let demands =
                        routed.as_ref().map_or_else(|| demands_of(&document), |routed| routed.demands.clone());
                    let table = report::traffic::demands(network, &demands, routed.as_ref().map(|_| routing));
                    Content::rows(table, (0..).map(Target::Demand), "No demands.")
                }
                _ => {
                    let wanted = |path: &[ArcId]| crossed.is_none_or(|link| path.iter().any(|arc| arc.link() == link));
                    let lsps = network.lsps.iter().enumerate().filter(|(_, lsp)| wanted(&lsp.path));
                    let flows = routing.flows.iter().enumerate().filter(|(_, flow)| wanted(&flow.path));
                    let targets = lsps
                        .clone()
                        .map(|lsp| Target::Lsp(lsp.0))
                        .chain(flows.clone().map(|flow| Target::Flow(flow.0)));
                    Content::rows(
                        report::traffic::lsps(network, lsps.map(|lsp| lsp.1), flows.map(|flow| flow.1)),
                        targets,
                        no_lsp,
                    )
                }
            }
        })
    }

    pub fn traffic_scene(&self) -> Scene {
        let (network, [low, high]) = (self.tab().network(), self.desk.thresholds);
        let routing = shown_routing(self.routed(), network);
        let under = self.routed().map_or("the saved LSPs", |routed| routed.algorithm);
        let title = if self.routed().is_none() && network.lsps.is_empty() {
            "utilisation; route some traffic to see it".to_owned()
        } else {
            format!("{} at most, under {under}", percent(routing.max_utilisation()))
        };
        let mut scene = Scene::new(network, title);
        let bands = [(Pen::Dotted, GOOD), (Pen::Solid, PLAIN.fg(Color::Yellow)), (Pen::Heavy, BAD)];
        let mut links: Vec<_> = network
            .link_ids()
            .map(|link| (link, link.arcs().map(|arc| routing.utilisation(arc)).into_iter().fold(0.0, f64::max)))
            .collect();
        links.sort_by(|a, b| a.1.total_cmp(&b.1));
        for (link, used) in links {
            let (pen, style) = bands[usize::from(used >= low) + usize::from(used >= high)];
            scene.line(network.links[link].ends, pen, style).label =
                if used > 0.0 { format!("{:.0}%", used * 100.0) } else { String::new() };
        }
        let names = [format!("under {}", percent(low)), format!("under {}", percent(high)), "more".to_owned()];
        for ((pen, style), name) in bands.into_iter().zip(names) {
            scene.explain(Glyph::of(pen), name, style);
        }
        if let Some(path) = self
            .desk
            .explicit
            .as_ref()
            .filter(|path| self.overlay.is_some() && path.iter().all(|arc| arc.index() < network.arcs().len()))
        {
            scene.highlight_path(network, path);
        }
        scene
    }

    pub fn highlight_traffic(&self, scene: &mut Scene, target: Target) {
        let flows = self.routed().into_iter().flat_map(|routed| routed.routing.flows.iter().enumerate());
        for (_, flow) in flows.filter(|&(at, flow)| target == Target::Flow(at) || target == Target::Demand(flow.demand))
        {
            scene.highlight_path(self.tab().network(), &flow.path);
        }
    }
}
