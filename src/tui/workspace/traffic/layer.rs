//! The map's layers: utilisation, in any state of the network, and fast reroute.

use ratatui::style::Color;

use crate::graph::Availability;
use crate::model::{ArcId, Demand, Network};
use crate::te::{Outage, Protection};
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
    state: &Availability,
    used: impl Fn(ArcId) -> f64,
    title: String,
    thresholds: Thresholds,
) -> Scene {
    let (Thresholds { low, high }, mut scene) = (thresholds, Scene::new(network, title));
    network.routers().filter(|&router| !state.router_up[router]).for_each(|router| scene.fail_router(router));
    let bands = [(Pen::Solid, GOOD.dim()), (Pen::Double, PLAIN.fg(Color::Yellow)), (Pen::Heavy, BAD)];
    let mut links: Vec<_> =
        network.link_ids().map(|link| (link, link.arcs().map(&used).into_iter().fold(0.0, f64::max))).collect();
    links.sort_by(|a, b| a.1.total_cmp(&b.1));
    let hottest = links.last().filter(|(_, used)| *used > 0.0).map(|&(link, _)| network.links[link].ends);
    for (hotter, (link, used)) in (0..links.len()).rev().zip(links) {
        let Some(line) = scene.link(network, link, state).filter(|_| used > 0.0) else { continue };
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

/// Marks what an outage takes down, on top of any layer.
pub fn point_out(scene: &mut Scene, network: &Network, outage: &Outage) {
    let (saved, state) = (Availability::of(network), outage.state(network));
    for link in network.link_ids().filter(|&link| saved.link_up[link] && !state.link_up[link]) {
        scene.highlight(network.links[link].ends);
    }
    network
        .routers()
        .filter(|&router| saved.router_up[router] && !state.router_up[router])
        .for_each(|router| scene.fail_router(router));
}

/// Each link by the worse of its two directions.
pub fn coverage(network: &Network, protection: &Protection) -> Scene {
    let looks = [
        (Pen::Solid, GOOD, "LFA"),
        (Pen::Double, PLAIN.fg(Color::Yellow), "needs TI-LFA"),
        (Pen::Heavy, BAD, "no repair"),
    ];
    let (mut scene, state) = (Scene::new(network, "fast reroute"), Availability::of(network));
    let mut grades = vec![None; network.links.len()];
    for own in &protection.coverage {
        let grade = usize::from(own.lfa < own.destinations) + usize::from(own.ti_lfa < own.destinations);
        grades[own.arc.link()] = grades[own.arc.link()].max(Some(grade));
    }
    for link in network.link_ids() {
        if let Some((line, grade)) = scene.link(network, link, &state).zip(grades[link]) {
            (line.pen, line.style) = (looks[grade].0, looks[grade].1);
        }
    }
    for (pen, style, text) in looks {
        scene.explain(Glyph::of(pen), text, style);
    }
    scene
}

/// The ground on which one link's repair paths are drawn.
pub fn without(network: &Network, arc: ArcId) -> Scene {
    let mut state = Availability::of(network);
    network.sharing_interface(arc).for_each(|own| state.link_up[own.link()] = false);
    let mut scene = Scene::under(network, &state);
    scene.title = format!("repair paths when {} fails", network.arc_name(arc));
    scene.mark(network.tail(arc), Glyph::STAR, BOLD, Mark::FOREMOST);
    scene.explain_mark(Glyph::STAR, "repairs");
    scene
}
