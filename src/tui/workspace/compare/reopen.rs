//! Going from a row to the design or the run that it stands for.

use std::path::PathBuf;

use super::comparison::{Comparison, MadeBy};
use crate::catalog::Algorithm;
use crate::control::Values;
use crate::error::{Result, bad};
use crate::sweep::{self, Row};
use crate::tui::documents::{Home, Tab};
use crate::tui::input::action::{Action, DESIGN, SIMULATE, TRAFFIC};
use crate::tui::part::{Command, Commands, Context, Edit, Job, Layer, Reply, TabCommand};
use crate::tui::widget::tuner::Tuner;

/// Sets the form of the workspace that is open by then.
fn tune(algorithm: String, values: Option<Values>) -> Command {
    Command::Then(Reply::to(move |tuner: &mut Tuner, _| {
        tuner.choose(&algorithm);
        if let Some(values) = values {
            tuner.form().fill(&values);
        }
        Ok(Vec::new())
    }))
}

pub fn row(comparison: &Comparison, at: usize, context: &Context<'_>) -> Result<Commands> {
    let (tab, designed) = match &*comparison.made_by {
        MadeBy::Sweep { folder, .. } => return Ok(vec![of_sweep(folder.clone(), comparison.rows[at].clone()).into()]),
        MadeBy::Run { tab, designed, .. } => (*tab, designed),
    };
    if comparison.is_stale(context.tabs) {
        return Err(bad!("the network has changed since this comparison"));
    }
    let network = designed[at].clone().ok_or_else(|| bad!("this run gave no design"))?;
    let algorithm = comparison.rows[at].get("algorithm").cloned().unwrap_or_default();
    let edit = Edit::new(format!("take the design of {algorithm}"), move |document| {
        document.network.take_design_of(&network);
        document.refresh_policies();
        Ok(())
    });
    Ok(vec![
        Command::Tab(TabCommand::Switch(tab)),
        Command::GoTo(DESIGN),
        Command::Layer(Layer::Ibgp),
        tune(algorithm.split(':').next().unwrap_or_default().to_owned(), None),
        edit.into(),
    ])
}

/// A sweep that kept no design has its run repeated.
fn of_sweep(folder: PathBuf, row: Row) -> Job {
    Job::chore("opening the run", move |_| {
        let (document, again) = sweep::reopen(&folder, &row)?;
        let tab = Tab::new(document, Home::Nowhere);
        let workspace = match again {
            Some((Algorithm::Traffic(_), _)) => TRAFFIC,
            Some((Algorithm::Protocol(_), _)) => SIMULATE,
            _ => DESIGN,
        };
        Ok(Reply::plain(move |_| {
            let mut commands = vec![Command::GoTo(workspace), Command::add_tab(tab)];
            match again {
                Some((algorithm, values)) => {
                    commands.extend([tune(algorithm.name().to_owned(), Some(values)), Command::Act(Action::Run)]);
                }
                None => commands.push(Command::Layer(Layer::Ibgp)),
            }
            Ok(commands)
        }))
    })
}
