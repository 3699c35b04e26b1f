//! The table, its explanation, and the lists of settings.

use std::sync::Arc;

use super::{ABOUT, Routes, TABLE, Tables, WHY};
use crate::format::records::List;
use crate::model::{Network, RouterId};
use crate::report::{self, Cell, Report, Table};
use crate::text::folded;
use crate::tui::documents::Target;
use crate::tui::editor::records::view_of;
use crate::tui::input::action::Action;
use crate::tui::part::{Context, View, build, note};
use crate::tui::widget::sheet::{Content, Rows};
use crate::tui::workspace::shared::listings;

const MOST_ROWS: usize = 50_000;

/// The filter is applied here, so that it finds what lies beyond the first rows.
fn table(tables: &Tables, router: RouterId, filter: &str) -> Content {
    let (network, mut rows) =
        (&tables.routing.network, Rows { table: Table::new(report::routes::COLUMNS, []), ..Rows::default() });
    for route in tables.routing.table(router) {
        let cells = report::routes::row(network, router, &route);
        if rows.targets.len() >= MOST_ROWS
            && !cells.iter().any(|cell| !filter.is_empty() && folded(cell).contains(filter))
        {
            rows.left_out += 1;
            continue;
        }
        rows.targets.push(Target::Own(tables.prefixes.partition_point(|other| *other < route.prefix)));
        rows.table.rows.push(cells);
    }
    Content::Rows(Rows { if_empty: "It has no route: it is down, or of another network.".to_owned(), ..rows })
}

/// Only the fields that some record sets have a column.
fn records(network: &Network, list: List, none: String) -> Content {
    let (places, records): (Vec<_>, Vec<_>) = list.records(network).unzip();
    let mut fields = list.fields();
    let is_set = |name: &str, default: &str| records.iter().any(|record| record.text(name) != default);
    fields.retain(|field| {
        field.name == "router"
            || matches!(field.name, "protocol" | "kind" | "from")
            || is_set(field.name, field.default)
    });
    let rows = records.iter().map(|record| fields.iter().map(|field| Cell::from(record.text(field.name))).collect());
    let table = Table::of(fields.iter().map(|field| field.name.to_owned()).collect(), rows.collect());
    Content::rows(table, places.into_iter().map(Target::Record), none)
}

impl Routes {
    pub(super) fn of_tables<'a>(
        &'a self,
        name: &'static str,
        context: &'a Context<'_>,
        show: impl FnOnce(&Tables, RouterId) -> Content + Send + 'static,
    ) -> View<'a> {
        View::new(name, move || {
            let made = self.results.of(context).tables.as_ref().and_then(|made| made.fresh(context)).map(Arc::clone);
            let Some((made, router)) = made.zip(context.tab().router) else {
                return note(ABOUT.invitation("work them out", context));
            };
            let run = context.key(Action::Run);
            build(move || match &*made {
                Ok(tables) if tables.only.is_some_and(|only| only != router) => Content::note(format!(
                    "There are too many BGP routes to keep each router's: {run} works out this one's."
                )),
                Ok(tables) => show(tables, router),
                Err(error) => Content::note(error.to_string()),
            })
        })
    }

    pub(super) fn all_views<'a>(&'a self, context: &'a Context<'_>) -> Vec<View<'a>> {
        let (filter, destination, document) =
            (folded(&context.sight.filter), self.results.of(context).destination, context.document());
        let sources = document.sources.clone();
        let why = move |tables: &Tables, router| match destination {
            Some(destination) => {
                Content::Report(report::routes::why(&tables.routing, sources.as_deref(), router, destination))
            }
            None => Content::note("Open a row of the table, or give the form an address to look up."),
        };
        let notes = move |tables: &Tables, _| {
            let mut report = Report::default();
            let later = tables.notes.iter().filter(|note| !document.warnings.contains(note));
            document.warnings.iter().chain(later).for_each(|note| report.text(note));
            if report.blocks.is_empty() {
                Content::note("Nothing was assumed or left out.")
            } else {
                Content::Report(report)
            }
        };
        let mut views = vec![
            self.of_tables(TABLE, context, move |tables, router| table(tables, router, &filter))
                .depending_on(context.sight.filter.clone())
                .about_router()
                .opening("why"),
            self.of_tables(WHY, context, why).depending_on(format!("{destination:?}")).about_router(),
        ];
        views.extend(self.views_of_trust(context));
        views.extend([self.of_tables("Notes", context, notes), listings::links(context)]);
        let is_listed = |list: &&List| **list == List::Interfaces || list.is_used(context.network());
        views.extend(List::ALL.iter().filter(is_listed).map(|&list| {
            View::new(view_of(list), move || {
                let (document, none) =
                    (context.document(), format!("None yet: {} adds one.", context.key(Action::Add)));
                build(move || records(&document.network, list, none))
            })
        }));
        views
    }
}
