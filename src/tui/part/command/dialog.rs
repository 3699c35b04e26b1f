//! Something to show or to ask, over the panes.

use std::any::Any;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError};

use super::{Command, Commands, Reply};
use crate::control::{Kind, Parameter, Values};
use crate::error::{Result, bad};
use crate::report::Report;
use crate::tui::documents::paths::typed_path;
use crate::tui::input::action::Action;
use crate::tui::part::context::Context;
use crate::tui::widget::form::Form;
use crate::tui::widget::sheet::Content;

pub enum Question {
    Text(Content),
    Choice {
        /// Each a name, and a few words on it.
        items: Vec<(String, String)>,
        first: usize,
        /// It stands at the side, so that the map stays in sight.
        aside: bool,
        choose: Box<dyn FnOnce(usize) -> Reply>,
    },
    /// It stays open, with what was typed, for as long as the reply or one of its commands fails.
    Form {
        form: Form,
        submit: Box<dyn Fn(Values) -> Reply>,
    },
}

pub struct Dialog {
    pub title: String,
    pub question: Question,
}

/// Each dialog comes in two kinds: for a part `P` to be changed by the answer, and for a part without state.
impl Dialog {
    pub fn text(title: &str, text: String) -> Self {
        Self { title: title.to_owned(), question: Question::Text(Content::note(text)) }
    }

    pub fn report(title: &str, report: Report) -> Self {
        Self { title: title.to_owned(), question: Question::Text(Content::Report(report)) }
    }

    pub fn choice_for<P: Any>(
        title: &str,
        items: impl IntoIterator<Item = (impl Into<String>, impl Into<String>)>,
        choose: impl FnOnce(&mut P, &Context<'_>, usize) -> Result<Commands> + Send + 'static,
    ) -> Self {
        let items = items.into_iter().map(|(name, detail)| (name.into(), detail.into())).collect();
        let choose = Box::new(|at| Reply::to(move |part, context| choose(part, context, at)));
        Self { title: title.to_owned(), question: Question::Choice { items, first: 0, aside: false, choose } }
    }

    pub fn choice(
        title: &str,
        items: impl IntoIterator<Item = (impl Into<String>, impl Into<String>)>,
        choose: impl FnOnce(&Context<'_>, usize) -> Result<Commands> + Send + 'static,
    ) -> Self {
        Self::choice_for(title, items, |(): &mut (), context, at| choose(context, at))
    }

    /// Puts a choice's cursor on an item.
    pub fn starting_at(mut self, item: usize) -> Self {
        if let Question::Choice { first, .. } = &mut self.question {
            *first = item;
        }
        self
    }

    /// Has a choice stand at the side.
    pub fn aside(mut self) -> Self {
        if let Question::Choice { aside, .. } = &mut self.question {
            *aside = true;
        }
        self
    }

    pub fn form_for<P: Any>(
        title: &str,
        form: Form,
        submit: impl Fn(&mut P, &Context<'_>, &Values) -> Result<Commands> + Send + Sync + 'static,
    ) -> Self {
        let shared = Arc::new(submit);
        let submit = Box::new(move |values: Values| {
            let submit = shared.clone();
            Reply::to(move |part, context| submit(part, context, &values))
        });
        Self { title: title.to_owned(), question: Question::Form { form, submit } }
    }

    pub fn form(
        title: &str,
        form: Form,
        submit: impl Fn(&Context<'_>, &Values) -> Result<Commands> + Send + Sync + 'static,
    ) -> Self {
        Self::form_for(title, form, move |(): &mut (), context, values| submit(context, values))
    }

    /// Asks for a file to write. Replacing one that exists takes a second Enter.
    pub fn file_for<P: Any>(
        title: &str,
        suggestion: &str,
        help: &'static str,
        write: impl Fn(&mut P, &Context<'_>, PathBuf) -> Result<Commands> + Send + Sync + 'static,
    ) -> Self {
        let form = Form::new(&[Parameter::new("name", Kind::Path, "", help)]).with("name", suggestion);
        let warned_of = Mutex::new(PathBuf::new());
        Self::form_for(title, form, move |part, context, values| {
            let path = typed_path(values.text("name"));
            if path.as_os_str().is_empty() {
                return Err(bad!("give it a name"));
            }
            let mut warned_of = warned_of.lock().unwrap_or_else(PoisonError::into_inner);
            if path.exists() && *warned_of != path {
                warned_of.clone_from(&path);
                return Err(bad!(
                    "{} exists. Press {} again to replace it.",
                    path.display(),
                    context.key(Action::Accept)
                ));
            }
            write(part, context, path)
        })
    }

    pub fn file(
        title: &str,
        suggestion: &str,
        help: &'static str,
        write: impl Fn(&Context<'_>, PathBuf) -> Result<Commands> + Send + Sync + 'static,
    ) -> Self {
        Self::file_for(title, suggestion, help, move |(): &mut (), context, path| write(context, path))
    }
}

impl From<Dialog> for Command {
    fn from(dialog: Dialog) -> Self {
        Self::Ask(dialog)
    }
}
