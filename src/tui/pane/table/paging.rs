//! Moving through a table of which only a page is built at a time.

use super::TablePane;
use crate::tui::documents::Target;
use crate::tui::input::action::Action;
use crate::tui::part::Page;

/// Below any row, and far from overflowing.
const BOTTOM: usize = usize::MAX / 2;

impl TablePane {
    pub fn page(&self) -> Page {
        self.page
    }

    pub fn turn_to(&mut self, page: Page) {
        self.page = page;
    }

    /// The page stays as it is, and no longer pulls the cursor to the row that it was built around.
    pub fn hold_page(&mut self) {
        if let (Page::Around(_), Some((covered, _))) =
            (self.page, self.sheet.rows().and_then(|rows| rows.page.as_ref()))
        {
            self.page = Page::From(covered.start);
        }
    }

    /// Turns the page when the cursor runs off it, and returns whether it did.
    pub(super) fn turn_page(&mut self, action: Action) -> bool {
        let sheet = &mut self.sheet;
        let Some((covered, all)) = sheet.rows().and_then(|rows| rows.page.clone()) else { return false };
        let off_the_end = matches!(action, Action::Down | Action::PageDown) && sheet.cursor.at + 1 >= sheet.len();
        let off_the_top = matches!(action, Action::Up | Action::PageUp) && sheet.cursor.at == 0;
        let (has_later, has_earlier) = (covered.end < all, covered.start > 0);
        // The next page begins half-way down this one, so that the rows seem to go on.
        if let Some(Target::Own(middle)) = sheet.target_at(sheet.len() / 2) {
            let later = (off_the_end && has_later && middle > covered.start).then_some(Page::From(middle));
            let earlier = (off_the_top && has_earlier && middle + 1 < covered.end).then_some(Page::Before(middle + 1));
            if let Some(next) = later.or(earlier) {
                self.page = next;
                sheet.pending = Some(action);
                return true;
            }
        }
        (self.page, sheet.cursor.at) = match action {
            _ if off_the_end && has_later => (Page::From(covered.end), 0),
            _ if off_the_top && has_earlier => (Page::Before(covered.start), BOTTOM),
            Action::First if has_earlier => (Page::From(0), 0),
            Action::Last if has_later => (Page::Before(all), BOTTOM),
            _ => return false,
        };
        true
    }
}
