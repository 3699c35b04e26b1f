//! Keeping results: for each tab, and with the document that they were computed on.

use std::sync::{Arc, Mutex, PoisonError};

use rustc_hash::FxHashMap;

use super::context::Context;
use crate::model::Document;
use crate::tui::documents::TabId;

#[derive(Debug)]
pub struct Made<T> {
    pub on: Arc<Document>,
    pub value: Arc<T>,
}

impl<T> Made<T> {
    pub fn new(on: Arc<Document>, value: T) -> Self {
        Self { on, value: Arc::new(value) }
    }

    /// The result, unless the document has changed since.
    pub fn fresh(&self, context: &Context<'_>) -> Option<&Arc<T>> {
        context.tab().is_current(&self.on).then_some(&self.value)
    }
}

impl<T> Clone for Made<T> {
    fn clone(&self) -> Self {
        Self { on: self.on.clone(), value: self.value.clone() }
    }
}

/// One `T` for each tab.
#[derive(Debug, Default)]
pub struct PerTab<T> {
    kept: FxHashMap<TabId, T>,
    /// For a tab that has none yet.
    blank: T,
}

impl<T: Default> PerTab<T> {
    pub fn of(&self, context: &Context<'_>) -> &T {
        self.kept.get(&context.sight.tab).unwrap_or(&self.blank)
    }

    pub fn of_mut(&mut self, context: &Context<'_>) -> &mut T {
        self.kept.entry(context.sight.tab).or_default()
    }
}

/// Where a job leaves how far it has come, for a part to take. What is newer replaces what was not taken.
#[derive(Debug)]
pub struct Mailbox<T>(Arc<Mutex<Option<T>>>);

impl<T> Mailbox<T> {
    pub fn put(&self, value: T) {
        *self.0.lock().unwrap_or_else(PoisonError::into_inner) = Some(value);
    }

    pub fn take(&self) -> Option<T> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).take()
    }
}

impl<T> Default for Mailbox<T> {
    fn default() -> Self {
        Self(Arc::default())
    }
}

impl<T> Clone for Mailbox<T> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}
