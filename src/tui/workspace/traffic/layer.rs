//! The map's utilisation layer.

use ratatui::style::Color;

use crate::graph::Availability;
use crate::model::{Demand, Network};
use crate::te::Routing;
use crate::text::rounded;
use crate::tui::widget::canvas::Pen;
use crate::tui::widget::glyph::Glyph;
use crate::tui::widget::paint::{BAD, BOLD, FAINT, GOOD, PLAIN};
use crate::tui::widget::scene::{Label, Mark, Scene};

/// So many of the hottest links are labelled before most routers are, and more if they are over the high threshold.
const HOTTEST: usize = 3;
const MOST_URGENT: usize = 10;

/// The shares of a link's capacity from which it is drawn double, and heavy.
#[derive(Debug, Clone, Copy)]
pub struct Thresholds {
    pub low: f64,
    pub high: f64,
}

/// The edge routers are the LERs, or if none is marked, those at which traffic enters or leaves.
fn mark_edges(scene: &mut Scene, network: &Network, demands: &[Demand]) {
    let mut is_edge: Vec<bool> = network.routers.iter().map(|router| router.ler).collect();
    if !is_edge.contains(&true) {
        demands.iter().flat_map(|demand| [demand.from, demand.to]).for_each(|end| is_edge[end] = true);
    }
    for router in network.routers() {
        let (glyph, rank) = if is_edge[router] { (Glyph::EDGE, 1) } else { (Glyph::ROUTER, 0) };
        scene.mark(router, glyph, BOLD, rank);
    }
    scene.explain_mark(Glyph::EDGE, "edge");
    scene.explain_mark(Glyph::ROUTER, "core");
}

pub fn utilisation(
    network: &Network,
    demands: &[Demand],
    routing: &Routing,
    title: String,
    thresholds: Thresholds,
) -> Scene {
    let (Thresholds { low, high }, state) = (thresholds, Availability::of(network));
    let mut scene = Scene::new(network, title);
    let bands = [(Pen::Solid, GOOD.dim()), (Pen::Double, PLAIN.fg(Color::Yellow)), (Pen::Heavy, BAD)];
    let mut links: Vec<_> = network
        .link_ids()
        .map(|link| (link, link.arcs().map(|arc| routing.utilisation(arc)).into_iter().fold(0.0, f64::max)))
        .collect();
    links.sort_by(|a, b| a.1.total_cmp(&b.1));
    let hottest = links.last().filter(|(_, used)| *used > 0.0).map(|&(link, _)| network.links[link].ends);
    for (hotter, (link, used)) in (0..links.len()).rev().zip(links) {
        let Some(line) = scene.link(network, link, &state).filter(|_| used > 0.0) else { continue };
        (line.pen, line.style) = bands[usize::from(used >= low) + usize::from(used >= high)];
        line.label = Label::Load(used);
        line.is_urgent = hotter < if used >= high { MOST_URGENT } else { HOTTEST };
    }
    let [low, high] = [low, high].map(|share| rounded(share * 100.0, 1));
    let names = [format!("<{low}%"), format!("<{high}%"), "more".to_owned()];
    for ((pen, style), name) in bands.into_iter().zip(names).rev() {
        scene.explain(Glyph::of(pen), name, style);
    }
    mark_edges(&mut scene, network, demands);
    for end in hottest.into_iter().flatten() {
        scene.marks[end].rank = Mark::FOREMOST;
    }
    scene.explain(Glyph::of(Pen::Solid), "idle", FAINT);
    scene
}
