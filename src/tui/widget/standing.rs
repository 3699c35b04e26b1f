//! How a result looks when it is good, bad, stale or cancelled. Every pane asks here.

use ratatui::style::Style;

use super::paint::{ACCENT, BAD, FAINT, GOOD, PLAIN};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Standing {
    /// It is still being worked out.
    Pending,
    /// It is being played.
    Playing,
    /// It waits for the user to go on.
    Paused,
    Good,
    Bad,
    /// The network has changed since.
    Stale,
    /// It was stopped with nothing to show.
    Cancelled,
}

/// What stands before bad news, where there is no colour to tell it by.
pub const ALARM: char = '!';

/// One line for the user.
#[derive(Debug, Clone, Default)]
pub struct Status {
    pub text: String,
    pub is_bad_news: bool,
}

impl Status {
    pub fn marked(&self) -> String {
        if self.is_bad_news { format!("{ALARM} {}", self.text) } else { self.text.clone() }
    }
}

impl From<String> for Status {
    fn from(text: String) -> Self {
        Self { text, is_bad_news: false }
    }
}

impl Standing {
    pub fn good_if(good: bool) -> Self {
        if good { Self::Good } else { Self::Bad }
    }

    pub fn style(self) -> Style {
        match self {
            Self::Pending => PLAIN,
            Self::Playing => ACCENT,
            Self::Paused => FAINT,
            Self::Good => GOOD,
            Self::Bad | Self::Stale | Self::Cancelled => BAD,
        }
    }

    /// What to show for a result that would itself say `own`.
    pub fn words(self, own: &str) -> &str {
        match self {
            Self::Stale => "stale",
            Self::Cancelled => "cancelled",
            Self::Pending | Self::Playing | Self::Paused | Self::Good | Self::Bad => own,
        }
    }
}
