//! Compare: placement algorithms side by side, and the results of sweeps.

mod comparison;
mod entrants;
mod reopen;
#[cfg(test)]
mod tests;

use self::comparison::{Comparison, MadeBy};
use self::entrants::LastRun;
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
    purpose: "Compare sets placement algorithms side by side, and opens the results of sweeps.",
    listing: Listing::Networks,
    map: MapUse::None,
};
const TABLE: &str = "Table";
const GROUPS: &str = "Groups";
const CHARTS: &str = "Charts";

pub struct Compare {
    tuner: Tuner,
    comparison: Option<Comparison>,
    last_run: PerTab<Option<LastRun>>,
}

impl Compare {
    pub fn new() -> Self {
        Self { tuner: Tuner::new([entrants::choice()], entrants::NAME), comparison: None, last_run: PerTab::default() }
    }

    fn view<'a>(&'a self, name: &'static str, make: fn(&Comparison) -> Content, context: &'a Context<'_>) -> View<'a> {
        let prepare = move || {
            let Some(comparison) = self.comparison.clone() else {
                let invitation = ABOUT.invitation("compare the algorithms in the form", context);
                return note(format!("{invitation} {} opens a sweep's folder.", context.key(Action::Open)));
            };
            build(move || make(&comparison))
        };
        let is_stale = self.comparison.as_ref().is_some_and(|comparison| comparison.is_stale(context.tabs));
        View::new(name, prepare).stale_if(is_stale).keeping_rows()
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
        let (_, chosen) = self.tuner.settings(context.network())?;
        Ok(vec![self.compare_designs(&chosen, context)?.into()])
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
        let rows = self.comparison.as_ref().ok_or_else(|| bad!("there is nothing to compare yet"))?.all();
        let dialog = match action {
            Action::Group => {
                Self::ask_for_column("Group by", &results::varying(&rows), |comparison, column, context| {
                    comparison.group = column;
                    if context.sight.view == CHARTS { CHARTS } else { GROUPS }
                })
            }
            Action::Measure => Self::ask_for_column("Chart", &results::measures(&rows), |comparison, column, _| {
                comparison.measure = column;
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
        match (&self.comparison, row) {
            (Some(comparison), Target::Own(at)) => reopen::row(comparison, at, context),
            _ => Ok(Vec::new()),
        }
    }

    fn receive(&mut self, request: Request, context: &Context<'_>) -> Result<Commands> {
        if let Request::Placed(algorithm, values) = request {
            *self.last_run.of_mut(context) = Some(LastRun { algorithm, values, network: context.network().clone() });
            return Ok(Vec::new());
        }
        let Request::Sweep(folder) = request else { return Ok(Vec::new()) };
        let job = Job::chore("reading the results", move |_| {
            let rows = sweep::read_rows(&folder)?;
            Ok(Reply::to(|compare: &mut Self, _| {
                compare.comparison = Some(Comparison::new(MadeBy::Sweep(folder), rows));
                Ok(vec![Command::GoTo(COMPARE), Command::Focus(Pane::Sheet), Command::Show(TABLE)])
            }))
        });
        Ok(vec![job.into()])
    }
}
