//! What several workspaces have: a form for each algorithm of a kind, and the views of the document itself.

pub mod listings;

use crate::catalog::{Algorithm, Category};
use crate::tui::widget::form::Form;
use crate::tui::widget::tuner::{Choice, Tuner};

pub fn tuner_for(category: Category, first: &str) -> Tuner {
    let choice = |algorithm: Algorithm| Choice {
        name: algorithm.name(),
        summary: algorithm.summary(),
        form: Form::new(&algorithm.parameters()),
    };
    Tuner::new(Algorithm::all().filter(|algorithm| algorithm.category() == category).map(choice), first)
}
