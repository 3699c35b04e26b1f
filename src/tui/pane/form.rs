//! The form pane: changing what is at the cursor of a workspace's [`Tuner`].

use crate::model::Network;
use crate::tui::part::{Command, Commands, Dialog};
use crate::tui::widget::line::Line;
use crate::tui::widget::tuner::{Spot, Tuner};

fn choose_algorithm(tuner: &Tuner) -> Dialog {
    let items = tuner.choices.iter().map(|choice| (choice.name, choice.summary));
    let dialog = Dialog::choice_for("Algorithm", items, |tuner: &mut Tuner, _, at| {
        tuner.chosen = at;
        tuner.spot = Spot::Button;
        Ok(Vec::new())
    });
    dialog.starting_at(tuner.chosen)
}

/// Starts typing, flips a flag, or offers the values to pick from.
pub fn change_field(tuner: &mut Tuner, network: &Network) -> Commands {
    match tuner.spot {
        Spot::Button | Spot::Algorithm => return vec![choose_algorithm(tuner).into()],
        Spot::Shortcut => return tuner.shortcut.iter().map(|shortcut| Command::Act(shortcut.action)).collect(),
        Spot::More => {
            tuner.toggle_rare_fields();
            return Vec::new();
        }
        Spot::Field => {}
    }
    let Some(field) = tuner.form().field() else { return Vec::new() };
    let (name, text, mut options) = (field.parameter.name, field.line.text().to_owned(), field.options(network));
    match field.parameter.choices().len() {
        // A router or a link may be left unnamed.
        0 if !options.is_empty() => options.insert(0, String::new()),
        0 => {
            field.line = Line::suggesting(&text);
            tuner.typing = Some(text);
            return Vec::new();
        }
        2 => {
            field.nudge(network, true);
            return Vec::new();
        }
        _ => {}
    }
    let present = options.iter().position(|option| *option == text).unwrap_or(0);
    let items = options.clone().into_iter().map(|option| {
        let detail = if option.is_empty() { "none" } else { "" };
        (option, detail)
    });
    let dialog = Dialog::choice_for(name, items, move |tuner: &mut Tuner, _, at| {
        tuner.form().set(name, &options[at]);
        Ok(Vec::new())
    });
    vec![dialog.starting_at(present).aside().into()]
}
