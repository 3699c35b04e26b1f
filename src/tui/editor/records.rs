//! Adding and changing interfaces, static routes and the IGP's settings.

use super::ask_to_edit;
use crate::control::Values;
use crate::error::{Result, bad};
use crate::format::records::{List, Place};
use crate::model::Document;
use crate::tui::input::action::{Action, ROUTES};
use crate::tui::part::fields::named;
use crate::tui::part::{Commands, Context};
use crate::tui::widget::form::Form;

/// Each list with the action that adds to it, and the view that shows it.
pub const LISTS: [(List, Action, &str); 11] = [
    (List::Interfaces, Action::AddInterface, "Interfaces"),
    (List::Statics, Action::AddStatic, "Static"),
    (List::Areas, Action::AddArea, "Areas"),
    (List::Processes, Action::AddProcess, "Processes"),
    (List::Memberships, Action::AddMembership, "Memberships"),
    (List::Ranges, Action::AddRange, "Ranges"),
    (List::Filters, Action::AddFilter, "Filters"),
    (List::Announcements, Action::AddAnnouncement, "Announced"),
    (List::Redistribute, Action::AddRedistribution, "Redistributed"),
    (List::Speakers, Action::AddBgpSettings, "BGP"),
    (List::Aggregates, Action::AddAggregate, "Aggregates"),
];

pub fn view_of(list: List) -> &'static str {
    LISTS.iter().find(|row| row.0 == list).map_or(ROUTES, |row| row.2)
}

fn ask(title: &str, list: List, record: &Values, old: Option<Place>, context: &Context<'_>) -> Commands {
    // A dialog has no way to unfold a field.
    let fields: Vec<_> =
        list.fields().into_iter().map(|field| crate::control::Parameter { is_rare: false, ..field }).collect();
    let mut form = Form::new(&fields);
    form.fill(record);
    form.cursor.at = usize::from(record.has("router"));
    ask_to_edit(title, form, context, move |Document { network, .. }, record| {
        let router = record.has("router").then(|| named(network, record, "router")).transpose()?;
        list.put(network, router, record, old)
    })
}

pub fn add(list: List, context: &Context<'_>) -> Result<Commands> {
    let mut record = list.blank();
    if record.has("router") {
        record.set("router", context.network().name_of(context.router()?))?;
    }
    if record.has("protocol") {
        record.set("protocol", context.network().igp.word())?;
    }
    Ok(ask(&format!("Add {}", list.noun()), list, &record, None, context))
}

pub fn change(place: Place, context: &Context<'_>) -> Result<Commands> {
    let record = place.record(context.network()).ok_or_else(|| bad!("this row is no longer there"))?;
    Ok(ask(&format!("Change {}", place.list.noun()), place.list, &record, Some(place), context))
}
