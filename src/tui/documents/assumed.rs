//! The demands and the capacity that were assumed when a tab's traffic was first looked at.
//!
//! Looking is no edit, so they join the document only with the next one, or when it is saved.

use std::sync::{Arc, Mutex, PoisonError};

use crate::model::Document;
use crate::te::{Assumptions, DEFAULT_SEED};

/// Clones share what has been fixed, so that a job can fix it.
#[derive(Debug, Clone, Default)]
pub struct AssumedTraffic(Arc<Mutex<Option<Arc<Assumptions>>>>);

impl AssumedTraffic {
    fn fixed(&self) -> Option<Arc<Assumptions>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }

    /// Gives the document what it lacks of what has been fixed so far.
    pub fn fill(&self, document: &mut Document) {
        self.fixed().iter().for_each(|assumptions| assumptions.fill(document));
    }

    /// Whether [`Self::fill`] has something to add.
    pub fn adds_to(&self, document: &Document) -> bool {
        self.fixed().is_some() && Assumptions::are_lacking_in(document)
    }

    /// The document with all that routing needs. What has to be assumed for that is fixed from now on.
    pub fn use_on(&self, document: &Arc<Document>) -> Arc<Document> {
        if !Assumptions::are_lacking_in(document) {
            return document.clone();
        }
        let mut filled = Document::clone(document);
        self.fill(&mut filled);
        if Assumptions::are_lacking_in(&filled) {
            let assumptions = Assumptions::of(&filled, DEFAULT_SEED);
            assumptions.fill(&mut filled);
            *self.0.lock().unwrap_or_else(PoisonError::into_inner) = Some(Arc::new(assumptions));
        }
        Arc::new(filled)
    }
}
