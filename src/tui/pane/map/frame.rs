//! What the pane's edges say: the title, the legend, and what is not in sight.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::style::Style;
use unicode_width::UnicodeWidthStr;

use super::draw::Drawn;
use super::plan::{Content, Plan, Whereabouts};
use super::viewport::{Arrangement, Scope, Viewport};
use crate::text::{count, grouped, join};
use crate::tui::documents::Tab;
use crate::tui::widget::canvas::Pen;
use crate::tui::widget::glyph::Glyph;
use crate::tui::widget::paint::{self, BOLD, FAINT, Frame, PLAIN};
use crate::tui::widget::scene::{FAILURE, LineKind, Scene};

pub fn title(viewport: &Viewport, scene: &Scene) -> String {
    let kind = match viewport.arrangement {
        Arrangement::Fitted => "Map",
        Arrangement::Schematic => "Schematic",
        Arrangement::ToScale => "Map to scale",
        Arrangement::Hierarchy => "Hierarchy",
    };
    let scope = match viewport.scope {
        Scope::All => String::new(),
        Scope::Near(hops) => format!(", within {}", count(hops, "hop")),
        Scope::Path if scene.path.is_empty() => ", no path, so its neighbours".to_owned(),
        Scope::Path => ", one path".to_owned(),
    };
    format!("{kind}{scope}: {}", scene.title)
}

/// Failures come first, since the end may be cut off.
fn legend(scene: &Scene, plan: &Plan, drawn: &Drawn) -> Vec<(Glyph, String, Style)> {
    let links = scene.lines.iter().filter(|line| line.kind == LineKind::FailedLink).count();
    let routers = scene.marks.iter().filter(|mark| mark.glyph == Glyph::DOWN).count();
    let failures = (links + routers > 0)
        .then(|| (Glyph::DOWN, amounts([(routers, "router"), (links, "link")]) + " down", FAILURE));
    let has = |is_kind: fn(&Content) -> bool| plan.nodes.iter().any(|node| is_kind(&node.content));
    let groups = has(|content| matches!(content, Content::Group(_))).then(|| (Glyph::GROUP, "group".to_owned(), BOLD));
    let feeds =
        has(|content| matches!(content, Content::Feeds(_))).then(|| (Glyph::EXTERNAL, "feed".to_owned(), PLAIN));
    // A layer may have another use for them.
    let is_explained = scene.legend.iter().any(|(glyph, ..)| *glyph == Glyph::of(Pen::Dashed));
    let dashes = (drawn.has_dashes && !is_explained).then(|| (Glyph::of(Pen::Dashed), "eBGP".to_owned(), FAINT));
    failures.into_iter().chain(groups).chain(scene.legend.iter().cloned()).chain(dashes).chain(feeds).collect()
}

fn amounts<const N: usize>(parts: [(usize, &str); N]) -> String {
    join(parts.into_iter().filter(|part| part.0 > 0).map(|(amount, noun)| count(amount, noun)), ", ")
}

fn out_of_sight(scene: &Scene, plan: &Plan, drawn: &Drawn) -> String {
    let beyond = plan.whereabouts.iter().filter(|at| !matches!(at, Whereabouts::Node(_))).count();
    let feeds_shown =
        plan.nodes.iter().map(|node| if let Content::Feeds(feeds) = &node.content { feeds.len() } else { 0 });
    let feeds =
        scene.feeds.iter().filter(|feed| plan.node_of(feed.router).is_some()).count() - feeds_shown.sum::<usize>();
    let hidden = Some(amounts([(drawn.lines_left_out, "line"), (feeds, "feed")])).filter(|text| !text.is_empty());
    join(
        hidden
            .map(|text| text + " hidden")
            .into_iter()
            .chain((beyond > 0).then(|| format!("{} outside", grouped(beyond)))),
        ", ",
    )
}

fn put_legend(buffer: &mut Buffer, mut edge: Rect, entries: Vec<(Glyph, String, Style)>, ascii: bool) {
    for (to_come, (glyph, text, style)) in (0..entries.len()).rev().zip(entries) {
        if usize::from(edge.width) < text.width() + if to_come > 0 { 5 } else { 3 } {
            paint::put(buffer, edge, "…", PLAIN);
            return;
        }
        edge = paint::put(buffer, edge, " ", PLAIN);
        edge = paint::put(buffer, edge, &glyph.shown(ascii).to_string(), style);
        edge = paint::put(buffer, edge, &format!(" {text}"), PLAIN);
        edge = paint::put(buffer, edge, " ", PLAIN);
    }
}

pub fn annotate(buffer: &mut Buffer, frame: Frame, scene: &Scene, plan: &Plan, drawn: &Drawn, tab: &Tab) {
    let (mut top, mut bottom) = (frame.top, frame.bottom);
    if let Some(router) = tab.router.filter(|_| !drawn.selected_is_named) {
        top = paint::put_right(
            buffer,
            top,
            &format!(" [{}]{} ", tab.network().name_of(router), scene.marks[router].note),
            BOLD,
        );
    }
    let missing = out_of_sight(scene, plan, drawn);
    if !missing.is_empty() {
        // This matters more than the end of the legend.
        let edge = if missing.width() + 2 <= top.width.into() { &mut top } else { &mut bottom };
        *edge = paint::put_right(buffer, *edge, &format!(" {missing} "), FAINT);
    }
    put_legend(buffer, bottom, legend(scene, plan, drawn), plan.brief.ascii);
}
