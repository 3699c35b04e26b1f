//! What the map shows, as lines and marks. Each layer differs in shape as well as in colour.

use ratatui::style::{Color, Style};

use super::canvas::Pen;
use super::paint::{BAD, BOLD, FAINT, GOOD, PLAIN};
use crate::model::{ArcId, Network, Role, RouterId};

/// A sign in Unicode and in ASCII.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Glyph(pub char, pub char);

impl Glyph {
    pub const ROUTER: Self = Self('○', 'o');
    pub const SPECK: Self = Self('•', '+');
    pub const BORDER: Self = Self('▲', 'A');
    pub const REFLECTOR: Self = Self('◇', 'R');
    pub const BORDER_REFLECTOR: Self = Self('◆', 'B');
    const EXTERNAL: Self = Self('□', 'E');
    pub const CROSS: Self = Self('×', 'x');
    pub const ALERT: Self = Self('!', '!');
    pub const STAR: Self = Self('★', '*');
    pub const ARROW: Self = Self('→', '>');

    pub fn of(pen: Pen) -> Self {
        match pen {
            Pen::Dotted => Self('⠂', '.'),
            Pen::Solid => Self('⠒', '-'),
            Pen::Heavy => Self('⠶', '#'),
        }
    }

    /// The sign and colour of one of several groups. The hollow signs are for followers, the full ones for heads.
    pub fn of_group(group: usize, hollow: bool) -> (Self, Style) {
        const COLOURS: [Color; 4] = [Color::Green, Color::Cyan, Color::Yellow, Color::Blue];
        let shape = [['▲', '△'], ['■', '□'], ['●', '○'], ['◆', '◇'], ['▼', '▽']][group % 5][usize::from(hollow)];
        let letter = char::from(if hollow { b'a' } else { b'A' } + (group % 20) as u8);
        (Self(shape, letter), PLAIN.fg(COLOURS[group % 4]))
    }

    pub fn is_line(self) -> bool {
        [Self::ARROW, Self::of(Pen::Dotted), Self::of(Pen::Solid), Self::of(Pen::Heavy)].contains(&self)
    }

    pub fn shown(self, ascii: bool) -> char {
        if ascii { self.1 } else { self.0 }
    }
}

#[derive(Debug, Clone)]
pub struct Line {
    pub ends: [RouterId; 2],
    pub pen: Pen,
    pub style: Style,
    pub arrow: bool,
    pub label: String,
    /// Where there is no room for all lines, those of the highest detail are left out first. Those of 0 and 1 never are.
    pub detail: u8,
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

#[derive(Debug, Clone)]
pub struct Scene {
    pub title: String,
    /// Later lines lie on top.
    pub lines: Vec<Line>,
    /// Lines that were too many to be worth listing.
    pub left_out: usize,
    pub marks: Vec<Mark>,
    pub legend: Vec<(Glyph, String, Style)>,
}

impl Scene {
    /// The routers by role, and no lines.
    pub fn new(network: &Network, title: impl Into<String>) -> Self {
        let mark = Mark { glyph: Glyph::ROUTER, style: BOLD, rank: 0, note: String::new() };
        let mut scene = Self {
            title: title.into(),
            lines: Vec::new(),
            left_out: 0,
            marks: vec![mark; network.routers.len()],
            legend: Vec::new(),
        };
        let has_borders = network.routers.iter().any(|router| router.role == Role::Border);
        for (id, router) in network.nodes().zip(&network.routers) {
            match router.role {
                _ if router.down => scene.mark(id, Glyph::CROSS, BAD, 0),
                Role::Border => scene.mark(id, Glyph::BORDER, GOOD, 1),
                Role::External => scene.mark(id, Glyph::EXTERNAL, FAINT, 0),
                Role::Core if router.fed && has_borders => scene.mark(id, Glyph::BORDER, GOOD, 1),
                Role::Core => {}
            }
        }
        scene
    }

    pub fn mark(&mut self, router: RouterId, glyph: Glyph, style: Style, rank: u8) {
        let mark = &mut self.marks[router];
        (mark.glyph, mark.style, mark.rank) = (glyph, style, rank);
    }

    pub fn line(&mut self, ends: [RouterId; 2], pen: Pen, style: Style) -> &mut Line {
        self.lines.push_mut(Line { ends, pen, style, arrow: false, label: String::new(), detail: 0 })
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
        self.line(ends, Pen::Heavy, BOLD.fg(Color::Magenta))
    }

    pub fn highlight_path(&mut self, network: &Network, path: &[ArcId]) {
        for &arc in path {
            self.highlight([network.tail(arc), network.head(arc)]).arrow = true;
        }
    }

    pub fn igp(network: &Network, title: &str) -> Self {
        let mut scene = Self::new(network, title);
        for link in &network.links {
            let (pen, style) = if link.down { (Pen::Dotted, BAD) } else { (Pen::Solid, FAINT) };
            scene.line(link.ends, pen, style).label = link.both_ways(|way| way.metric.to_string());
        }
        scene.explain_roles("router");
        scene
    }

    pub fn explain_roles(&mut self, plain: &str) {
        for (glyph, text) in
            [(Glyph::ROUTER, plain), (Glyph::BORDER, "exit"), (Glyph::EXTERNAL, "external"), (Glyph::CROSS, "down")]
        {
            self.explain_mark(glyph, text);
        }
    }
}
