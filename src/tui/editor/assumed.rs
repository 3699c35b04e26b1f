//! What an edit does to the routes and exits that were only assumed.

use std::sync::Arc;

use crate::catalog;
use crate::control::Parameter;
use crate::error::Result;
use crate::model::{Document, Scenario};
use crate::text::count;
use crate::tui::part::{Commands, Context, Dialog, Edit, Record};

const KEEP: &str = "Make them the network's own, beside the new ones";
const DROP: &str = "Go on with only the routes that I give";

/// The field for a form that would end the assumed routes. Whoever draws a network from nothing has not asked for them.
pub fn field(context: &Context<'_>) -> Parameter {
    let help = "The routes that were assumed so far: keep makes them real, drop starts from nothing.";
    Parameter::choice("assumed", &["keep", "drop"], help).or(if is_drawn_by_hand(context) { "drop" } else { "keep" })
}

fn is_drawn_by_hand(context: &Context<'_>) -> bool {
    context.tab().saved().network.routers.is_empty()
}

/// The document's scenario, to be changed. If it has none, the assumed one becomes its own.
pub fn keep_routes(document: &mut Document) -> Result<&mut Scenario> {
    let scenario = catalog::scenario_in_effect(document)?;
    Ok(Arc::make_mut(document.scenario.insert(scenario)))
}

/// A router's first prefix of its own ends the assumed routes, so this offers to keep them.
pub fn ask_if_ended(before: &Arc<Document>, context: &Context<'_>) -> Commands {
    if !before.has_assumed_routes() || context.document().has_assumed_routes() || is_drawn_by_hand(context) {
        return Vec::new();
    }
    let (before, now) = (before.clone(), context.document());
    let dialog =
        Dialog::choice("The routes so far were assumed", [("keep", KEEP), ("drop", DROP)], move |context, at| {
            context.require_unchanged(&now)?;
            let keep = Edit::new("keep the assumed routes", move |document| {
                document.set_scenario(catalog::scenario_in_effect(&before)?);
                Ok(())
            });
            Ok((at == 0).then(|| keep.recorded(Record::Continued).into()).into_iter().collect())
        });
    vec![dialog.into()]
}

fn news_of_routes(before: &Document, after: &Document) -> Option<String> {
    if !before.has_assumed_routes() || after.has_assumed_routes() {
        return None;
    }
    let assumed = catalog::scenario_in_effect(before).ok()?;
    let last = assumed.prefixes().last()?;
    let are_kept = after
        .scenario
        .as_ref()
        .is_some_and(|own| own.prefixes().contains(last) || own.prefixes().contains(&assumed.prefixes()[0]));
    Some((if are_kept { "the assumed routes are real now" } else { "the assumed routes have ended" }).to_owned())
}

/// What an edit has done to the assumptions, which the user did not ask for.
pub fn news(before: &Document, after: &Document) -> Vec<String> {
    let (old, new) = (&before.network, &after.network);
    let others = || new.routers().count() - new.borders().len();
    let of_borders = match (old.has_assumed_borders(), new.has_assumed_borders()) {
        (true, false) if others() > 0 => Some(format!("{} no longer assumed to be exits", count(others(), "router"))),
        (false, true) => Some("with none marked, all routers are assumed to be exits".to_owned()),
        _ => None,
    };
    let has_lost_design = old.ibgp().next().is_some() && new.ibgp().next().is_none() && new.full_mesh_size() > 0;
    let of_sessions = has_lost_design.then(|| "with no iBGP session left, a full mesh is assumed".to_owned());
    let has_gained = before.demands.is_empty() && after.demands.iter().any(|demand| demand.is_assumed);
    let of_demands = has_gained.then(|| "the assumed demands stay as they were".to_owned());
    [news_of_routes(before, after), of_borders, of_sessions, of_demands].into_iter().flatten().collect()
}
