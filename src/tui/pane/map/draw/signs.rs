//! How each node looks: its sign, and the texts that may be written beside it.

use ratatui::style::Style;

use super::systems::Systems;
use crate::report::clip;
use crate::tui::documents::Tab;
use crate::tui::pane::map::grid::Length;
use crate::tui::pane::map::plan::{Content, Node, Plan, spaced};
use crate::tui::widget::glyph::Glyph;
use crate::tui::widget::paint::{BOLD, FAINT, PLAIN};
use crate::tui::widget::scene::{FAILURE, Line, LineKind, Mark, Scene};

/// The longest that the selected router's name is written.
const SELECTED_NAME: usize = 24;

pub struct Sign<'a> {
    pub node: &'a Node,
    pub mark: Mark,
    /// The selected router's name, if it is this node or in it.
    pub selected: Option<&'a str>,
}

/// A group shows the worst that is in it, and else has the colour of its foremost router.
fn group_mark(node: &Node, inside: Option<&Line>, scene: &Scene) -> Mark {
    let marks = node.routers().iter().map(|&router| &scene.marks[router]);
    let foremost = marks.max_by_key(|mark| (mark.is_alarm(), mark.rank)).unwrap_or(&scene.marks[node.lead]);
    let mark = |glyph, style, rank, note| Mark { glyph, style, rank, note };
    match inside {
        _ if foremost.glyph == Glyph::DOWN => {
            let down = node.routers().iter().filter(|&&router| scene.marks[router].glyph == Glyph::DOWN).count();
            Mark { note: format!(", {down} down"), ..foremost.clone() }
        }
        Some(line) if line.kind == LineKind::FailedLink => mark(Glyph::DOWN, FAILURE, 5, ", link down".to_owned()),
        _ if foremost.is_alarm() => Mark { note: String::new(), ..foremost.clone() },
        Some(&Line { label, style, .. }) if label.is_load() => {
            mark(Glyph::GROUP, style.bold(), Mark::FOREMOST, format!(" {label}"))
        }
        Some(line) => mark(Glyph::GROUP, line.style, 3, String::new()),
        None => mark(Glyph::GROUP, foremost.style.not_dim(), foremost.rank.min(1), String::new()),
    }
}

impl<'a> Sign<'a> {
    /// `inside` is the last urgent line between two of its routers.
    pub fn new(node: &'a Node, inside: Option<&Line>, scene: &Scene, tab: &'a Tab) -> Self {
        let mark = match node.content {
            Content::Router => scene.marks[node.lead].clone(),
            Content::Group(_) => group_mark(node, inside, scene),
            Content::Feeds(_) => Mark { glyph: Glyph::EXTERNAL, style: PLAIN, rank: 0, note: String::new() },
        };
        let selected = tab.router.filter(|router| node.routers().contains(router));
        Self { node, mark, selected: selected.map(|router| tab.network().name_of(router)) }
    }

    /// Its name comes before all other text, and may push others aside.
    pub fn matters(&self) -> bool {
        self.mark.rank >= Mark::FOREMOST
    }

    /// The best first. Those that have its note come before any that has not.
    pub fn texts(&self, plan: &Plan, systems: &Systems<'_>) -> Vec<String> {
        let (node, remark) = (self.node, &self.mark.note);
        let tag = if node.asn.is_some_and(|asn| systems.has_title(asn)) { String::new() } else { node.tag() };
        let planned = node.seat.name.map_or(Length::Long, |name| name.length);
        let forms = Length::ALL
            .into_iter()
            .filter(|&length| length >= planned)
            .map(|length| node.text(&node.name, length, plan.longest_name));
        let mut names = Vec::new();
        if let Some(name) = self.selected {
            for longest in [SELECTED_NAME, plan.longest_name] {
                let bracketed = format!("[{}]", clip(name, longest));
                names.push(node.text(&bracketed, Length::Long, usize::MAX));
            }
        }
        names.extend(forms);
        let mut texts: Vec<String> =
            names.iter().filter(|_| !remark.is_empty()).map(|name| format!("{name}{remark}{tag}")).collect();
        texts.extend(names.iter().map(|name| format!("{name}{tag}")));
        texts.extend(names.into_iter().filter(|_| !tag.is_empty()));
        texts.dedup();
        texts.iter().map(|text| spaced(text, plan.brief.ascii)).collect()
    }

    pub fn name_style(&self, systems: &Systems<'_>) -> Style {
        let style = match self.node.content {
            _ if self.mark.is_alarm() => return self.mark.style.not_reversed(),
            Content::Feeds(_) => return FAINT,
            _ if self.selected.is_some() || self.mark.rank > 1 => BOLD,
            _ => PLAIN,
        };
        self.node.asn.map_or(style, |asn| style.patch(systems.style(asn)))
    }
}
