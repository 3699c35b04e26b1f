//! A change to the document, as a value.

use std::sync::Arc;

use super::Command;
use crate::error::{Result, bad};
use crate::model::Document;
use crate::tui::documents::Tab;

/// How an edit enters the history.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Record {
    /// As a step of undo, which the status line tells of.
    Announced,
    Quiet,
    /// As more of the step before.
    Continued,
}

type Change = Box<dyn FnOnce(&mut Document) -> Result<()>>;

pub struct Edit {
    pub title: String,
    pub record: Record,
    change: Change,
}

impl Edit {
    pub fn new(title: impl Into<String>, change: impl FnOnce(&mut Document) -> Result<()> + 'static) -> Self {
        Self { title: title.into(), record: Record::Announced, change: Box::new(change) }
    }

    pub fn recorded(self, record: Record) -> Self {
        Self { record, ..self }
    }

    /// Keeps what a job made of a tab's document, unless that has changed since the job began.
    pub fn result_of_job(title: String, tab: &Tab, before: &Arc<Document>, after: Document) -> Result<Self> {
        if !tab.is_current(before) {
            return Err(bad!("the network changed while this ran, so the result was not applied"));
        }
        let replace = |document: &mut Document| {
            *document = after;
            Ok(())
        };
        Ok(Self::new(title, replace).recorded(Record::Quiet))
    }

    /// Changes a copy of the tab's document, which takes its place if all goes well.
    pub fn apply(self, tab: &mut Tab) -> Result<()> {
        let mut document = Document::clone(tab.document());
        // Before, for a change to one of the assumed demands, and after, for one that replaces the whole document.
        tab.assumed.fill(&mut document);
        (self.change)(&mut document)?;
        tab.assumed.fill(&mut document);
        match self.record {
            Record::Announced | Record::Quiet => tab.commit(&self.title, Arc::new(document)),
            Record::Continued => drop(tab.swap(Arc::new(document))),
        }
        Ok(())
    }
}

impl From<Edit> for Command {
    fn from(edit: Edit) -> Self {
        Self::Edit(edit)
    }
}
