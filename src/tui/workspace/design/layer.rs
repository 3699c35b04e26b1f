//! Drawing a separator or a finding on the map.

use ratatui::style::Color;

use crate::graph::Failure;
use crate::graph::separator::Separator;
use crate::model::Network;
use crate::text::rounded;
use crate::tui::widget::canvas::Pen;
use crate::tui::widget::glyph::Glyph;
use crate::tui::widget::paint::{BAD, BOLD, FAINT};
use crate::tui::widget::scene::{HIGHLIGHT, Label, LineKind, Scene};
use crate::verify::Finding;

pub fn separator(network: &Network, separator: &Separator) -> Scene {
    let (size, imbalance) = (separator.routers.len(), rounded(separator.imbalance(), 1));
    let mut scene = Scene::igp(network, &format!("a separator of {size}, imbalance {imbalance}"));
    scene.lines.iter_mut().for_each(|line| line.label = Label::None);
    scene.legend.clear();
    network.routers().for_each(|router| scene.mark(router, Glyph::SPECK, FAINT, 0));
    for (number, part) in separator.parts.iter().enumerate() {
        let (glyph, style) = Glyph::of_group(number, true);
        for &router in part {
            scene.mark(router, glyph, style, 1);
        }
        scene.explain(glyph, format!("part of {}", part.len()), style);
    }
    separator.routers.iter().for_each(|&router| scene.mark(router, Glyph::STAR, BAD, 3));
    scene.explain_mark(Glyph::SPECK, "placed before");
    scene.legend.insert(0, (Glyph::STAR, "separator".to_owned(), BAD));
    scene
}

pub fn finding(scene: &mut Scene, network: &Network, finding: &Finding) {
    finding.exits.iter().for_each(|&exit| scene.mark(exit, Glyph::STAR, BOLD.fg(Color::Green), 3));
    scene.mark(finding.router, Glyph::ALERT, BAD, 4);
    scene.path = finding.exits.iter().copied().chain([finding.router]).collect();
    scene.legend.clear();
    scene.explain_mark(Glyph::ALERT, finding.fault.word());
    scene.explain_mark(Glyph::STAR, "exit");
    if let Some(failure) = finding.failure {
        scene.title = format!("{} down", failure.name(network));
        if let Failure::Router(router) = failure {
            scene.fail_router(router);
            scene.path.push(router);
        }
        for event in failure.events(network) {
            let crate::model::Event::Link { link, .. } = event else { continue };
            let ends = network.links[link].ends;
            // The IGP's layer has it as a link that works.
            if let Some(at) = scene.lines.iter().position(|line| line.ends == ends && line.kind == LineKind::Link) {
                scene.lines.remove(at);
            }
            scene.failed_link(ends);
            scene.path.extend(ends);
        }
    }
    let sessions = finding.remedy.as_ref().map_or(&[][..], |remedy| &remedy.sessions);
    for session in sessions {
        scene.path.extend(session.routers());
        scene.highlight(session.routers());
    }
    if !sessions.is_empty() {
        scene.explain(Glyph::of(Pen::Heavy), "what mends it", HIGHLIGHT);
    }
}
