//! Lessons: the text that stays in view below the panes, and going from one caption to the next.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::style::Style;

use super::{App, Hit};
use crate::catalog::Algorithm;
use crate::error::{Result, bad};
use crate::lesson;
use crate::model::Document;
use crate::report::wrap;
use crate::text::join;
use crate::tui::documents::Home;
use crate::tui::input::action::{Action, SIMULATE, TRAFFIC};
use crate::tui::pane::library;
use crate::tui::part::{Command, Commands, Request};
use crate::tui::widget::paint::{self, ACCENT, BAD, BOLD, PLAIN};
use crate::tui::workspace::Progress;

/// The workspace that plays a caption.
pub fn workspace_for(document: &Document, at: usize) -> Result<&'static str> {
    let (algorithm, _) = lesson::setup(document, &document.captions()[at])
        .map_err(|error| error.about(format!("caption {}", at + 1)))?;
    Ok(if matches!(algorithm, Algorithm::Traffic(_)) { TRAFFIC } else { SIMULATE })
}

impl App {
    /// After the last caption, the course goes on.
    pub(super) fn turn_caption(&self, is_forward: bool) -> Result<Commands> {
        let document = self.tab().document();
        if document.captions().is_empty() {
            return Err(bad!("this is no lesson: it has no captions")
                .hint(format!("{} lists the lessons", self.key(Action::Lessons))));
        }
        let at = match (self.workspace().progress(&self.context()), is_forward) {
            (Some(Progress::At(mark) | Progress::Past(mark)), true) => mark.caption + 1,
            (Some(Progress::At(mark)), false) => mark.caption.saturating_sub(1),
            (Some(Progress::Past(mark)), false) => mark.caption,
            (Some(Progress::Astray) | None, _) => 0,
        };
        if at == document.captions().len() {
            let finished = if let Home::BuiltIn(name) = self.tab().home { Some(name) } else { None };
            return Ok(vec![library::ask_for_lesson(finished).into()]);
        }
        let workspace = workspace_for(document, at)?;
        Ok(vec![Command::GoTo(workspace), Command::Hand(workspace, Request::Caption(at))])
    }

    /// The lesson's own text and the present caption, in at most `most` lines. The caption is the last to be cut.
    pub(super) fn lesson_lines(&self, width: u16, most: usize) -> Vec<(String, Style)> {
        let (document, context) = (self.tab().document(), self.context());
        let (captions, next) = (document.captions(), self.key(Action::NextCaption));
        let Some(progress) = self.workspace().progress(&context).filter(|_| !captions.is_empty()) else {
            return Vec::new();
        };
        let lines = |text: &str, style: Style| -> Vec<_> {
            wrap(&text.replace('\n', " "), width.saturating_sub(2).into())
                .into_iter()
                .map(|line| (line, style))
                .collect()
        };
        let mut caption = match progress {
            Progress::Astray => {
                lines(&format!("No caption is about this step and these settings: {next} goes to the first."), PLAIN)
            }
            Progress::At(mark) | Progress::Past(mark) => {
                let (number, text) = (format!("{}/{}", mark.caption + 1, captions.len()), &captions[mark.caption].text);
                let mut caption = match progress {
                    Progress::At(_) => lines(&format!("{number}  {text}"), BOLD),
                    _ => lines(&format!("{number}, back at step {}: {text}", mark.step), PLAIN),
                };
                if !mark.failures.is_empty() {
                    caption.extend(lines(&format!("! That does not hold here: {}.", join(&mark.failures, "; ")), BAD));
                }
                caption
            }
        };
        caption.truncate(most);
        let mut all = lines(&document.network.description, ACCENT);
        all.retain(|(line, _)| !line.is_empty());
        all.truncate(most - caption.len());
        [all, caption].concat()
    }

    pub(super) fn draw_lesson(&mut self, buffer: &mut Buffer, area: Rect, lines: &[(String, Style)]) {
        self.hits.push((area, Hit::Action(Action::NextCaption)));
        for (row, (line, style)) in lines.iter().enumerate() {
            paint::put(buffer, paint::row(area, row), &format!(" {line}"), *style);
        }
    }
}
