//! Comparing designs for the open network: those of the chosen algorithms, and those that the user has already.

use std::time::Duration;

use super::Compare;
use super::comparison::{Comparison, MadeBy};
use crate::catalog::{Algorithm, Category, PLACERS};
use crate::control::{Parameter, Values};
use crate::error::{Result, bad};
use crate::model::Network;
use crate::sweep::measure::{self, Entrant};
use crate::sweep::results;
use crate::text::{count, join};
use crate::tui::documents::Tab;
use crate::tui::part::{Command, Context, Job, Reply};
use crate::tui::widget::form::Form;
use crate::tui::widget::tuner::Choice;

pub const NAME: &str = "compare";
/// The name of the design on the map, where it is no other row's.
const EDITED: &str = "edited";

/// What Design last ran on a tab.
pub struct LastRun {
    pub algorithm: &'static str,
    pub values: Values,
    /// With the design that it made.
    pub network: Network,
}

pub fn choice() -> Choice {
    let limit = Parameter::real("time-limit", 0.1, 86400.0, "10", "Seconds for each algorithm.");
    let flags = PLACERS.iter().map(|placer| Parameter::flag(placer.name(), true, placer.summary()));
    let form = Form::new(&flags.chain([limit, Parameter::SEED]).collect::<Vec<_>>());
    let summary =
        "Places, verifies and simulates with each chosen algorithm and the last one run, beside the file's own design.";
    Choice { name: NAME, summary, form }
}

/// The file's design, as long as its routers are still there, and the one on the map if that was changed by hand.
fn given(tab: &Tab, last_run: Option<&LastRun>) -> Vec<Entrant> {
    let (now, saved, mut entrants) = (tab.network(), &tab.saved().network, Vec::new());
    let facts = |network: &Network| -> Vec<_> {
        network.nodes().map(|router| (network.name_of(router).to_owned(), network.asn_of(router))).collect()
    };
    let has_own = saved.ibgp().next().is_some() && facts(saved) == facts(now);
    if has_own {
        let mut network = now.clone();
        network.take_design_of(saved);
        entrants.push(Entrant::Given(Entrant::OWN, Box::new(network)));
    }
    let is_listed = has_own && now.has_design_of(saved) || last_run.is_some_and(|run| now.has_design_of(&run.network));
    if now.ibgp().next().is_some() && !is_listed {
        entrants.push(Entrant::Given(EDITED, Box::new(now.clone())));
    }
    entrants
}

fn placed(chosen: &Values, last_run: Option<&LastRun>) -> Result<Vec<Entrant>> {
    let mut entrants = Vec::new();
    for algorithm in Algorithm::all().filter(|algorithm| chosen.text(algorithm.name()) == "yes") {
        let mut values = algorithm.defaults();
        values.set_all(values.has("seed").then(|| ("seed", chosen.text("seed"))))?;
        entrants.push(Entrant::Placed(algorithm, values));
    }
    if let Some(LastRun { algorithm, values, .. }) = last_run {
        let again = Entrant::Placed(Algorithm::find(algorithm, &[Category::Placement])?, values.clone());
        if entrants.iter().all(|entrant| entrant.spelled() != again.spelled()) {
            entrants.push(again);
        }
    }
    Ok(entrants)
}

impl Compare {
    pub(super) fn compare_designs(&self, chosen: &Values, context: &Context<'_>) -> Result<Job> {
        let (on, last_run) = (context.document(), self.last_run.of(context).as_ref());
        let (seed, limit) = (chosen.get("seed")?, Duration::from_secs_f64(chosen.get("time-limit")?));
        let mut entrants = placed(chosen, last_run)?;
        if entrants.is_empty() {
            return Err(bad!("choose at least one algorithm in the form"));
        }
        entrants.extend(given(context.tab(), last_run));
        // No file has the edited design yet.
        let names = join(entrants.iter().map(Entrant::spelled).filter(|name| name != EDITED), ",");
        let flags = ["-a", &names, "--time-limit", chosen.text("time-limit"), "--seed", chosen.text("seed")];
        Ok(Job::listed(NAME, context.tab().command("compare", &flags, None), move |control| {
            let (rows, designed): (Vec<_>, _) =
                measure::compare(&on, &entrants, seed, limit, control).into_iter().unzip();
            let losses = results::note_on_forwarding(&rows.iter().collect::<Vec<_>>());
            let bad = rows.iter().filter(|row| results::is_bad_news(row)).count();
            let designs_made = count(rows.len(), "design")
                + &if bad > 0 { format!(", {bad} unsafe or failed") } else { String::new() };
            let summary = join([designs_made].into_iter().chain(losses), "; ");
            Ok(Reply::to(move |compare: &mut Self, context| {
                compare.comparison = Some(Comparison::new(MadeBy::Run { tab: context.sight.tab, on, designed }, rows));
                Ok(vec![Command::DrawAttention, Command::warn_if(bad > 0, summary)])
            }))
        }))
    }
}
