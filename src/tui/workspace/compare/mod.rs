//! Compare: placement algorithms side by side, and the results of sweeps.

mod comparison;
mod reopen;
#[cfg(test)]
mod tests;

use std::time::Duration;

use self::comparison::{Comparison, MadeBy};
use super::{About, MapUse, Workspace};
use crate::catalog::{Algorithm, PLACERS};
use crate::control::Parameter;
use crate::error::{Result, bad};
use crate::sweep::{self, measure, results};
use crate::text::{count, join};
use crate::tui::documents::Target;
use crate::tui::input::action::{Action, COMPARE, Hint};
use crate::tui::part::{Command, Commands, Context, Dialog, Job, Listing, Pane, Reply, Request, View, build, note};
use crate::tui::widget::form::Form;
use crate::tui::widget::sheet::Content;
use crate::tui::widget::tuner::{Choice, Tuner};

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
}

impl Compare {
    pub fn new() -> Self {
        let limit = Parameter::real("time-limit", 0.1, 86400.0, "10", "Seconds for each algorithm.");
        let flags = PLACERS.iter().map(|placer| Parameter::flag(placer.name(), true, placer.summary()));
        let form = Form::new(&flags.chain([limit, Parameter::SEED]).collect::<Vec<_>>());
        let summary = "Places, verifies and simulates with each chosen algorithm.";
        Self { tuner: Tuner::new([Choice { name: "compare", summary, form }], ""), comparison: None }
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
        let ((_, chosen), on) = (self.tuner.settings(context.network())?, context.document());
        let (seed, limit) = (chosen.get("seed")?, Duration::from_secs_f64(chosen.get("time-limit")?));
        let setting = |algorithm: Algorithm| {
            let mut values = algorithm.defaults();
            let seed = values.has("seed").then(|| ("seed", chosen.text("seed")));
            values.set_all(seed).map(|()| (algorithm, values))
        };
        let settings = Algorithm::all()
            .filter(|algorithm| chosen.text(algorithm.name()) == "yes")
            .map(setting)
            .collect::<Result<Vec<_>>>()?;
        if settings.is_empty() {
            return Err(bad!("choose at least one algorithm in the form"));
        }
        let names = join(settings.iter().map(|setting| setting.0.name()), ",");
        let flags = ["-a", &names, "--time-limit", chosen.text("time-limit"), "--seed", chosen.text("seed")];
        let job = Job::listed("compare", context.tab().command("compare", &flags, None), move |control| {
            let (rows, designs): (Vec<_>, _) =
                measure::compare(&on, &settings, seed, limit, control).into_iter().unzip();
            let losses = results::note_on_forwarding(&rows.iter().collect::<Vec<_>>());
            let bad = rows.iter().filter(|row| results::is_bad_news(row)).count();
            let designs_made = count(rows.len(), "design")
                + &if bad > 0 { format!(", {bad} unsafe or failed") } else { String::new() };
            let summary = join([designs_made].into_iter().chain(losses), "; ");
            Ok(Reply::to(move |compare: &mut Self, context| {
                compare.comparison = Some(Comparison::new(MadeBy::Run { tab: context.sight.tab, on, designs }, rows));
                Ok(vec![Command::DrawAttention, Command::warn_if(bad > 0, summary)])
            }))
        });
        Ok(vec![job.into()])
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

    fn receive(&mut self, request: Request, _: &Context<'_>) -> Result<Commands> {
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
