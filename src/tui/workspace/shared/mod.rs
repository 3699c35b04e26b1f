//! What several workspaces have: a form for each algorithm of a kind, captions, and the views of the document itself.

pub mod listings;

use super::Workspace;
use crate::catalog::{Algorithm, Category};
use crate::error::Result;
use crate::lesson;
use crate::model::MapLayer;
use crate::text::same_word;
use crate::tui::part::{Command, Commands, Context, Layer, Pane};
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

/// Sets the form to what a caption is played with.
pub fn tune_for_caption(tuner: &mut Tuner, at: usize, context: &Context<'_>) -> Result<()> {
    let document = context.document();
    let (algorithm, values) = lesson::setup(&document, &document.captions()[at])?;
    tuner.choose(algorithm.name());
    tuner.form().fill(&values);
    Ok(())
}

/// Goes to a caption's router, table and layer.
pub fn look_at_caption(workspace: &dyn Workspace, at: usize, context: &Context<'_>) -> Commands {
    let document = context.document();
    let Some(caption) = document.captions().get(at).filter(|_| context.sight.is_open) else { return Vec::new() };
    let layer = match caption.layer {
        MapLayer::Routes => Layer::Of(workspace.about().name),
        MapLayer::Igp => Layer::Igp,
        MapLayer::Sessions => Layer::Ibgp,
    };
    let mut commands: Commands = caption.router.map(Command::Select).into_iter().collect();
    commands.extend([Command::Layer(layer), Command::Focus(Pane::Sheet)]);
    if let Some(wanted) = &caption.view {
        let view = workspace.views(context).into_iter().find(|view| same_word(view.name, wanted));
        let unknown = || Command::Warn(format!("The caption names a view that is not here: {wanted}."));
        commands.push(view.map_or_else(unknown, |view| Command::Show(view.name)));
    }
    commands
}
