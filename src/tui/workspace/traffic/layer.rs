//! The map's utilisation layer.

use ratatui::style::Color;

use crate::model::Network;
use crate::te::Routing;
use crate::text::percent;
use crate::tui::widget::canvas::Pen;
use crate::tui::widget::paint::{BAD, GOOD, PLAIN};
use crate::tui::widget::scene::{Glyph, Scene};

/// The shares of a link's capacity at which it is drawn solid, and heavy.
#[derive(Debug, Clone, Copy)]
pub struct Thresholds {
    pub low: f64,
    pub high: f64,
}

pub fn utilisation(network: &Network, routing: &Routing, title: String, thresholds: Thresholds) -> Scene {
    let Thresholds { low, high } = thresholds;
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
    scene
}
