//! One of the tables or reports that a workspace offers.

use std::sync::Arc;

use super::context::Context;
use crate::control::Control;
use crate::error::Result;
use crate::model::Document;
use crate::tui::widget::sheet::Content;

/// Makes a view's content, on another thread.
pub type Build = Box<dyn FnOnce(&Control) -> Result<Content> + Send>;

pub fn build(make: impl FnOnce() -> Content + Send + 'static) -> Build {
    Box::new(|_| Ok(make()))
}

pub fn note(text: impl Into<String>) -> Build {
    let content = Content::note(text);
    build(|| content)
}

/// It is built again after each edit and each job, and when anything changes that it says it depends on.
#[expect(clippy::struct_excessive_bools, reason = "each is a trait of its own, set by a method of that name")]
pub struct View<'a> {
    pub name: &'static str,
    /// Takes the snapshots that the content is made of.
    pub prepare: Box<dyn FnOnce() -> Build + 'a>,
    pub detail: String,
    pub subject: Option<String>,
    pub is_about_router: bool,
    pub is_paged: bool,
    pub is_stale: bool,
    pub keeps_rows: bool,
    pub needs_form: bool,
    pub opens: Option<&'static str>,
}

impl<'a> View<'a> {
    pub fn new(name: &'static str, prepare: impl FnOnce() -> Build + 'a) -> Self {
        Self {
            name,
            prepare: Box::new(prepare),
            detail: String::new(),
            subject: None,
            is_about_router: false,
            is_paged: false,
            is_stale: false,
            keeps_rows: false,
            needs_form: false,
            opens: None,
        }
    }

    /// It depends on whatever `detail` spells out.
    pub fn depending_on(self, detail: String) -> Self {
        Self { detail, ..self }
    }

    /// A few words for the pane's title.
    pub fn about(self, subject: Option<String>) -> Self {
        Self { subject, ..self }
    }

    /// It depends on the selected router.
    pub fn about_router(self) -> Self {
        Self { is_about_router: true, ..self }
    }

    /// It builds only the context's page, and applies the filter and the order itself.
    pub fn paged_if(self, is_paged: bool) -> Self {
        Self { is_paged, ..self }
    }

    pub fn stale_if(self, is_stale: bool) -> Self {
        Self { is_stale, ..self }
    }

    /// It shows a result that was computed on `document`, and so is stale once that has changed.
    pub fn made_on(self, document: Option<&Arc<Document>>, context: &Context<'_>) -> Self {
        self.stale_if(document.is_some_and(|document| !context.tab().is_current(document)))
    }

    /// Its rows can be used while it is stale, since they do not point into the document.
    pub fn keeping_rows(self) -> Self {
        Self { keeps_rows: true, ..self }
    }

    /// The form stays beside it on a narrow screen.
    pub fn beside_form(self) -> Self {
        Self { needs_form: true, ..self }
    }

    /// Enter on a row goes to the workspace, and this is the hint for it.
    pub fn opening(self, hint: &'static str) -> Self {
        Self { opens: Some(hint), ..self }
    }
}
