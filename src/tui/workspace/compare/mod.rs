//! Compare: placement algorithms side by side, and sweeps.

mod comparison;
mod entrants;
mod reopen;
mod sweeps;
#[cfg(test)]
mod tests;

use std::path::PathBuf;
use std::sync::Arc;

use self::comparison::{Comparison, MadeBy};
use self::entrants::LastRun;
use self::sweeps::Live;
use super::{About, MapUse, Workspace};
use crate::error::{Result, bad};
use crate::sweep::{self, results};
use crate::tui::documents::Target;
use crate::tui::input::action::{Action, COMPARE, Hint};
use crate::tui::part::{
    Command, Commands, Context, Dialog, Job, Listing, Pane, PerTab, Reply, Request, View, build, note,
};
use crate::tui::widget::sheet::Content;
use crate::tui::widget::tuner::Tuner;

const ABOUT: About = About {
    name: COMPARE,
    purpose: "Compare sets placement algorithms side by side, and runs sweeps.",
    listing: Listing::Networks,
    map: MapUse::None,
};
const TABLE: &str = "Table";
const GROUPS: &str = "Groups";
const CHARTS: &str = "Charts";

pub struct Compare {
    tuner: Tuner,
    comparison: Option<Comparison>,
    /// The sweep that is running, whose rows the comparison shows.
    live: Option<Live>,
    last_run: PerTab<Option<LastRun>>,
}

impl Compare {
    pub fn new() -> Self {
        let tuner = Tuner::new([entrants::choice()].into_iter().chain(sweeps::choices()), entrants::NAME);
        Self { tuner, comparison: None, live: None, last_run: PerTab::default() }
    }

    /// The comparison, with the rows that a running sweep has so far.
    fn current(&self) -> Option<Comparison> {
        let comparison = self.comparison.clone()?;
        let (Some(live), MadeBy::Sweep { folder, .. }) = (&self.live, &*comparison.made_by) else {
            return Some(comparison);
        };
        let (rows, planned) = live.now();
        let made_by = Arc::new(MadeBy::Sweep { folder: folder.clone(), planned, notes: Vec::new() });
        Some(Comparison { made_by, rows, ..comparison })
    }

    fn view<'a>(&'a self, name: &'static str, make: fn(&Comparison) -> Content, context: &'a Context<'_>) -> View<'a> {
        let prepare = move || {
            let Some(comparison) = self.current() else {
                let invitation = ABOUT.invitation("compare the algorithms in the form", context);
                return note(format!(
                    "{invitation} For a sweep, choose it as the form's algorithm; {} opens a plan or its results.",
                    context.key(Action::Open)
                ));
            };
            build(move || make(&comparison))
        };
        let is_stale = self.comparison.as_ref().is_some_and(|comparison| comparison.is_stale(context.tabs));
        let progress = self.live.as_ref().map(Live::now).map(|(rows, planned)| (rows.len(), planned));
        View::new(name, prepare).depending_on(format!("{progress:?}")).stale_if(is_stale).keeping_rows()
    }

    /// Offers columns, and hands the chosen one to `keep`, which returns the view to show.
    fn ask_for_column(
        title: &str,
        columns: &[&str],
        keep: fn(&mut Comparison, String, &Context<'_>) -> &'static str,
    ) -> Dialog {
        let mut names: Vec<String> = columns.iter().map(|&name| name.to_owned()).collect();
        Dialog::choice_for(title, columns.iter().map(|&name| (name, "")), move |compare: &mut Self, context, at| {
            let view = compare.comparison.as_mut().map(|comparison| keep(comparison, names.swap_remove(at), context));
            Ok(view.map(Command::Show).into_iter().collect())
        })
    }
}

impl Workspace for Compare {
    fn about(&self) -> About {
        ABOUT
    }

    fn tuner(&mut self) -> &mut Tuner {
        &mut self.tuner
    }

    fn run(&mut self, context: &Context<'_>) -> Result<Commands> {
        self.require_no_sweep()?;
        match self.tuner.settings(context.network())? {
            (entrants::NAME, chosen) => Ok(vec![self.compare_designs(&chosen, context)?.into()]),
            (choice, values) => self.sweep(choice, &values, context),
        }
    }

    fn needs_network(&self) -> bool {
        self.tuner.name() == entrants::NAME
    }

    fn views<'a>(&'a self, context: &'a Context<'_>) -> Vec<View<'a>> {
        vec![
            self.view("Summary", Comparison::summary, context),
            self.view(TABLE, Comparison::table, context).opening("open"),
            self.view(GROUPS, Comparison::groups, context),
            self.view(CHARTS, Comparison::charts, context),
        ]
    }

    fn act(&mut self, action: Action, _: &Context<'_>) -> Result<Commands> {
        let comparison = self.current().ok_or_else(|| bad!("there is nothing to compare yet"))?;
        let rows = comparison.all();
        let dialog = match action {
            Action::Group => {
                Self::ask_for_column("Group by", &results::varying(&rows), |comparison, column, context| {
                    comparison.group = Some(column);
                    if context.sight.view == CHARTS { CHARTS } else { GROUPS }
                })
            }
            Action::Measure => Self::ask_for_column("Chart", &results::measures(&rows), |comparison, column, _| {
                comparison.measure = Some(column);
                CHARTS
            }),
            _ => return Ok(Vec::new()),
        };
        Ok(vec![dialog.into()])
    }

    fn hints(&self, _: &Context<'_>) -> &'static [Hint] {
        if self.comparison.is_some() { &[(Action::Group, "group"), (Action::Measure, "measure")] } else { &[] }
    }

    fn open_row(&mut self, row: Target, context: &Context<'_>) -> Result<Commands> {
        match (&self.current(), row) {
            (Some(comparison), Target::Own(at)) => reopen::row(comparison, at, context),
            _ => Ok(Vec::new()),
        }
    }

    fn receive(&mut self, request: Request, context: &Context<'_>) -> Result<Commands> {
        Ok(match request {
            Request::Placed(algorithm, values) => {
                *self.last_run.of_mut(context) =
                    Some(LastRun { algorithm, values, network: context.network().clone() });
                Vec::new()
            }
            Request::Plan(path) => vec![sweeps::open_plan(path).into()],
            Request::Sweep(folder) => vec![open_results(folder).into()],
            _ => Vec::new(),
        })
    }
}

/// If the folder has its plan, the form is set to go on with that.
fn open_results(folder: PathBuf) -> Job {
    Job::chore("reading the results", move |_| {
        let rows = sweep::read_rows(&folder)?;
        Ok(Reply::to(|compare: &mut Compare, _| {
            compare.require_no_sweep()?;
            if folder.join(sweep::PLAN).is_file() {
                compare.tune_to_plan(&folder.join(sweep::PLAN), &folder);
            }
            compare.comparison =
                Some(Comparison::new(MadeBy::Sweep { folder, planned: rows.len(), notes: Vec::new() }, rows));
            Ok(vec![Command::GoTo(COMPARE), Command::Focus(Pane::Sheet), Command::Show(TABLE)])
        }))
    })
}
