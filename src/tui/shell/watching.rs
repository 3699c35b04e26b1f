//! Noticing that the open file has changed. It is looked at when a key comes, so that an idle explorer never wakes.

use super::{App, Mode};
use crate::tui::files::save;
use crate::tui::part::{Command, Pane, TabCommand};
use crate::tui::widget::standing::Status;

impl App {
    /// Reads a changed file again, or asks if there is unsaved work. Returns whether there was a change.
    fn notice_changed_file(&mut self) -> bool {
        let is_busy =
            self.dialogs.is_open() || matches!(self.mode, Mode::Moving { .. }) || self.tuner().typing.is_some();
        if is_busy || !self.tab_mut().take_news_of_file() {
            return false;
        }
        let command = if self.tab().is_unsaved() {
            save::ask_about_changed_file(None, &self.context()).into()
        } else {
            Command::Tab(TabCommand::Reload)
        };
        // A file that is half edited is no reason to stop the user.
        if let Err(error) = self.carry_out(vec![command], self.open) {
            let text = format!("The file has changed, but cannot be read: {error}").replace('\n', "; ");
            self.status = Status { text, is_bad_news: true };
        }
        true
    }

    /// Does what a key asks for, on the file as it is now.
    pub(super) fn with_fresh_file(&mut self, act: impl FnOnce(&mut Self)) {
        if !self.notice_changed_file() {
            act(self);
            // The key may have gone to another tab, or closed a dialog.
            self.notice_changed_file();
        } else if !self.dialogs.is_open() && self.focus != Pane::Sheet {
            // In the table, the row that the key was meant for may be another now.
            let news = std::mem::take(&mut self.status);
            act(self);
            self.status = Status { text: format!("{} {}", news.text, self.status.text).trim_end().to_owned(), ..news };
        }
    }
}
