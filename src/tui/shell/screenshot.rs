//! The explorer without a terminal: press keys, then draw one frame as text or SVG.

use std::path::Path;
use std::sync::Arc;

use crossterm::event::{KeyCode, KeyModifiers};
use ratatui::buffer::Buffer;
use ratatui::layout::Rect;

use super::picture::{Background, as_svg, visible};
use super::{App, Options};
use crate::error::{Result, bad};
use crate::format::output;
use crate::tui::input::key::Key;
use crate::tui::input::keymap::Keymap;

pub(super) struct Headless {
    pub app: App,
    pub size: (u16, u16),
}

impl Headless {
    pub fn new(options: &Options, size: (u16, u16)) -> Result<Self> {
        let app = App::new(options, Keymap::load(options.keymap.as_deref())?, Arc::new(|| ()));
        Ok(Self { app, size })
    }

    /// Waits for every job, and draws.
    pub fn frame(&mut self) -> Buffer {
        self.app.settle(None);
        let mut buffer = Buffer::empty(Rect::new(0, 0, self.size.0, self.size.1));
        self.app.draw(&mut buffer);
        buffer
    }

    /// Presses each word of `keys`. A word that names no key is typed.
    pub fn press(&mut self, keys: &str) {
        for word in keys.split_whitespace() {
            let typed = |_| word.chars().map(|c| Key::new(KeyCode::Char(c), KeyModifiers::NONE)).collect();
            for key in word.parse().map_or_else(typed, |key| vec![key]) {
                self.frame();
                self.app.press(key);
            }
        }
    }
}

pub fn as_text(buffer: &Buffer) -> String {
    let line = |cells| visible(cells).map(|(_, cell)| cell.symbol()).collect::<String>().trim_end().to_owned() + "\n";
    buffer.content.chunks(buffer.area.width.into()).map(line).collect()
}

/// Writes the frame to `destination`, or else returns it as text.
pub fn screenshot(
    options: &Options,
    keys: &str,
    size: &str,
    background: Background,
    destination: Option<&Path>,
) -> Result<String> {
    let length = |text: &str| text.parse().ok().filter(|cells| (1..=1000).contains(cells));
    let size = size.split_once('x').and_then(|(columns, rows)| length(columns).zip(length(rows)));
    let mut explorer =
        Headless::new(options, size.ok_or_else(|| bad!("the size should be like 120x36, at most 1000x1000"))?)?;
    explorer.press(keys);
    let frame = explorer.frame();
    let Some(path) = destination else { return Ok(as_text(&frame)) };
    let is_svg = output::has_extension(path, "svg");
    output::write(path, &if is_svg { as_svg(&frame, background) } else { as_text(&frame) }).map(|()| String::new())
}
