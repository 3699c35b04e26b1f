//! The signs on the map. Each differs in shape as well as in colour.

use ratatui::style::{Color, Style};

use super::canvas::Pen;
use super::paint::PLAIN;

/// A sign in Unicode and in ASCII.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Glyph(pub char, pub char);

impl Glyph {
    pub const ROUTER: Self = Self('○', 'o');
    pub const SPECK: Self = Self('•', '+');
    pub const BORDER: Self = Self('▲', 'A');
    pub const REFLECTOR: Self = Self('◇', 'R');
    pub const BORDER_REFLECTOR: Self = Self('◆', 'B');
    pub const EXTERNAL: Self = Self('□', 'E');
    pub const EDGE: Self = Self('●', '0');
    pub const GROUP: Self = Self('◎', '@');
    pub const DOWN: Self = Self('✕', 'X');
    pub const NO_ROUTE: Self = Self('ø', 'x');
    pub const ALERT: Self = Self('!', '!');
    pub const STAR: Self = Self('★', '*');
    pub const ARROW: Self = Self('→', '>');

    /// Full and hollow.
    pub const SHAPES: [[char; 2]; 9] =
        [['▲', '△'], ['►', '▻'], ['●', '○'], ['◆', '◇'], ['▼', '▽'], ['◄', '◅'], ['★', '☆'], ['♠', '♤'], ['♣', '♧']];

    pub fn of(pen: Pen) -> Self {
        match pen {
            Pen::Dotted => Self('⠂', '.'),
            Pen::Dashed => Self('⠆', '~'),
            Pen::Solid => Self('⠒', '-'),
            Pen::Double => Self('⠶', '='),
            Pen::Heavy => Self('⠿', '#'),
        }
    }

    /// The sign and colour of one of several groups. The hollow signs are for followers, the full ones for heads.
    pub fn of_group(group: usize, hollow: bool) -> (Self, Style) {
        const COLOURS: [Color; 4] = [Color::Green, Color::Cyan, Color::Yellow, Color::Blue];
        let shape = Self::SHAPES[group % Self::SHAPES.len()][usize::from(hollow)];
        let letter = char::from(if hollow { b'a' } else { b'A' } + (group % 20) as u8);
        (Self(shape, letter), PLAIN.fg(COLOURS[group % 4]))
    }

    pub fn is_line(self) -> bool {
        self == Self::ARROW
            || [Pen::Dotted, Pen::Dashed, Pen::Solid, Pen::Double, Pen::Heavy].map(Self::of).contains(&self)
    }

    pub fn shown(self, ascii: bool) -> char {
        if ascii { self.1 } else { self.0 }
    }
}
