//! What the map shows, as lines and marks.

use std::fmt;

use ratatui::style::{Color, Style};

use super::canvas::Pen;
use super::glyph::Glyph;
use super::paint::{BAD, BOLD, FAINT, GOOD};
use crate::graph::Availability;
use crate::model::{ArcId, Asn, Cost, Document, LinkId, Network, Role, RouterId};

pub const HIGHLIGHT: Style = BOLD.fg(Color::Magenta);
pub const FAILURE: Style = BAD.reversed();

/// It becomes text only if it is drawn, which few of a large network's are.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Label {
    None,
    /// There and back.
    Metrics([Cost; 2]),
    /// A share of the capacity.
    Load(f64),
    /// The same, before and after.
    Loads([f64; 2]),
}

impl Label {
    pub fn is_load(self) -> bool {
        matches!(self, Self::Load(_) | Self::Loads(_))
    }
}

impl fmt::Display for Label {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::None => Ok(()),
            Self::Metrics([out, back]) if out == back => write!(f, "{out}"),
            Self::Metrics([out, back]) => write!(f, "{out}/{back}"),
            Self::Load(share) => write!(f, "{:.0}%", share * 100.0),
            Self::Loads([before, after]) => write!(f, "{:.0}→{:.0}%", before * 100.0, after * 100.0),
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum LineKind {
    /// A link inside an AS.
    Link,
    ExternalLink,
    FailedLink,
    /// A session, a next hop or a highlight.
    Overlay,
}

#[derive(Debug, Clone)]
pub struct Line {
    pub ends: [RouterId; 2],
    pub kind: LineKind,
    pub pen: Pen,
    pub style: Style,
    pub arrow: bool,
    pub label: Label,
    /// Where there is no room for all lines, those of the highest detail are left out first. Those of 0 and 1 never are,
    /// unless routers are folded or out of sight.
    pub detail: u8,
    /// It is never left out, it is labelled before most routers, and it shows on a group that hides it.
    pub is_urgent: bool,
}

#[derive(Debug, Clone)]
pub struct Mark {
    pub glyph: Glyph,
    pub style: Style,
    /// The higher, the sooner it gets a label.
    pub rank: u8,
    /// Text after its name.
    pub note: String,
}

impl Mark {
    /// From this rank on, a name is written before any line's label.
    pub const FOREMOST: u8 = 4;
    const PLAIN: Self = Self { glyph: Glyph::ROUTER, style: BOLD, rank: 0, note: String::new() };

    /// Such a mark shows on a group that hides its router.
    pub fn is_alarm(&self) -> bool {
        self.style.fg == BAD.fg
    }
}

/// A feed, and the look of the line to it.
#[derive(Debug, Clone)]
pub struct Neighbour {
    pub router: RouterId,
    pub asn: Asn,
    pub pen: Pen,
    pub style: Style,
    /// Whether an arrow points at the router, and at the feed.
    pub arrows: [bool; 2],
}

#[derive(Debug, Clone)]
pub struct Scene {
    pub title: String,
    /// Later lines lie on top.
    pub lines: Vec<Line>,
    /// Lines that were too many to be worth listing.
    pub left_out: usize,
    pub marks: Vec<Mark>,
    pub feeds: Vec<Neighbour>,
    /// The routers on the path that it is about, or in the finding.
    pub path: Vec<RouterId>,
    pub legend: Vec<(Glyph, String, Style)>,
}

impl Scene {
    /// The routers by role, and no lines.
    pub fn new(network: &Network, title: impl Into<String>) -> Self {
        let (lines, feeds, path, legend) = Default::default();
        let marks = vec![Mark::PLAIN; network.routers.len()];
        let mut scene = Self { title: title.into(), lines, left_out: 0, marks, feeds, path, legend };
        let has_borders = !network.has_assumed_borders();
        for (id, router) in network.nodes().zip(&network.routers) {
            match router.role {
                _ if router.down => scene.fail_router(id),
                Role::Border => scene.mark(id, Glyph::BORDER, GOOD, 1),
                Role::External => scene.mark(id, Glyph::EXTERNAL, FAINT, 0),
                Role::Core if router.fed && has_borders => scene.mark(id, Glyph::BORDER, GOOD, 1),
                Role::Core => {}
            }
        }
        scene
    }

    /// A router that has failed keeps that mark.
    pub fn mark(&mut self, router: RouterId, glyph: Glyph, style: Style, rank: u8) {
        let mark = &mut self.marks[router];
        if mark.glyph != Glyph::DOWN {
            (mark.glyph, mark.style, mark.rank) = (glyph, style, rank);
        }
    }

    pub fn fail_router(&mut self, router: RouterId) {
        self.marks[router] = Mark { glyph: Glyph::DOWN, style: FAILURE, rank: 5, note: " down".to_owned() };
    }

    pub fn line(&mut self, ends: [RouterId; 2], pen: Pen, style: Style) -> &mut Line {
        let (kind, label) = (LineKind::Overlay, Label::None);
        self.lines.push_mut(Line { ends, kind, pen, style, arrow: false, label, detail: 0, is_urgent: false })
    }

    /// Draws a link, and returns its line unless it has failed, or a router at its end has.
    pub fn link(&mut self, network: &Network, link: LinkId, state: &Availability) -> Option<&mut Line> {
        let ends = network.links[link].ends;
        if !state.link_up[link] {
            self.failed_link(ends);
            return None;
        }
        let is_cut_off = ends.iter().any(|&end| self.marks[end].glyph == Glyph::DOWN);
        let drawn = self.line(ends, Pen::Solid, FAINT);
        let is_external = network.asn_of(ends[0]) != network.asn_of(ends[1]) || !network.is_internal(link);
        drawn.kind = if is_external && !network.runs_igp(link) { LineKind::ExternalLink } else { LineKind::Link };
        (!is_cut_off).then_some(drawn)
    }

    pub fn failed_link(&mut self, ends: [RouterId; 2]) {
        let line = self.line(ends, Pen::Dotted, BAD);
        (line.kind, line.is_urgent) = (LineKind::FailedLink, true);
    }

    pub fn fail_sessions(&mut self, down: Vec<[RouterId; 2]>) {
        let (down, mut is_any): (rustc_hash::FxHashSet<_>, _) = (down.into_iter().collect(), false);
        for line in self.lines.iter_mut().filter(|line| line.kind == LineKind::Overlay && down.contains(&line.ends)) {
            (line.pen, line.style, line.arrow, line.is_urgent, is_any) = (Pen::Dotted, BAD, false, true, true);
        }
        if is_any {
            self.legend.insert(0, (Glyph::of(Pen::Dotted), "session down".to_owned(), BAD));
        }
    }

    /// Every link, with its metric if it runs the IGP.
    pub fn links(&mut self, network: &Network, state: &Availability, pen: Pen) {
        for link in network.link_ids() {
            if let Some(line) = self.link(network, link, state).filter(|line| line.kind == LineKind::Link) {
                (line.pen, line.label) = (pen, Label::Metrics(link.arcs().map(|arc| state.metrics[arc])));
            }
        }
    }

    pub fn add_feeds(&mut self, document: &Document) {
        let feeds = document.scenario.iter().flat_map(|scenario| &scenario.feeds);
        let (pen, style, arrows) = (Pen::Dashed, FAINT, [false; 2]);
        self.feeds.extend(feeds.map(|feed| Neighbour { router: feed.router, asn: feed.asn, pen, style, arrows }));
    }

    pub fn explain(&mut self, glyph: Glyph, text: impl Into<String>, style: Style) {
        self.legend.push((glyph, text.into(), style));
    }

    /// Adds a sign to the legend if some router has it.
    pub fn explain_mark(&mut self, glyph: Glyph, text: &str) {
        if let Some(style) = self.marks.iter().find(|mark| mark.glyph == glyph).map(|mark| mark.style) {
            self.explain(glyph, text, style);
        }
    }

    pub fn highlight(&mut self, ends: [RouterId; 2]) -> &mut Line {
        for end in ends {
            self.marks[end].rank = self.marks[end].rank.max(3);
        }
        let line = self.line(ends, Pen::Heavy, HIGHLIGHT);
        line.is_urgent = true;
        line
    }

    pub fn highlight_path(&mut self, network: &Network, path: &[ArcId]) {
        for ends in path.iter().map(|&arc| [network.tail(arc), network.head(arc)]) {
            self.highlight(ends).arrow = true;
            self.path.extend(ends);
        }
    }

    /// The links and routers as events have left them, as a ground to draw routes on.
    pub fn under(network: &Network, state: &Availability) -> Self {
        let mut scene = Self::new(network, "");
        for router in network.routers() {
            if state.router_up[router] {
                scene.marks[router] = Mark::PLAIN;
            } else {
                scene.fail_router(router);
            }
        }
        scene.links(network, state, Pen::Dotted);
        scene
    }

    pub fn igp(network: &Network, title: &str) -> Self {
        let mut scene = Self::new(network, title);
        scene.links(network, &Availability::of(network), Pen::Solid);
        scene.explain_roles("router");
        scene
    }

    pub fn explain_roles(&mut self, plain: &str) {
        for (glyph, text) in [(Glyph::ROUTER, plain), (Glyph::BORDER, "exit"), (Glyph::EXTERNAL, "external")] {
            self.explain_mark(glyph, text);
        }
    }
}
