//! The views of a network that was read from configurations: its findings, its files, and how it compares.

use super::{Routes, Tables};
use crate::catalog;
use crate::model::{Document, Names};
use crate::report;
use crate::tui::documents::Target;
use crate::tui::input::action::{Action, FINDINGS};
use crate::tui::part::{Context, View, build};
use crate::tui::widget::sheet::Content;

pub const AGAINST: &str = "Against";

fn findings<'a>(context: &'a Context<'_>) -> View<'a> {
    View::new(FINDINGS, move || {
        let (document, verify) = (context.document(), context.key(Action::Verify));
        Box::new(move |control| {
            let remarks = catalog::remarks(&document, control)?;
            let if_empty = format!("No mistake was found, and no line is left out. {verify} verifies the iBGP design.");
            let names = Names::of(&document.network);
            let targets = remarks
                .iter()
                .enumerate()
                .map(|(at, remark)| names.get(&remark.router).map_or(Target::Own(at), Target::Router));
            Ok(Content::rows(report::audit::remarks_table(&remarks), targets, if_empty))
        })
    })
    .opening("show the line")
}

fn files<'a>(context: &'a Context<'_>) -> View<'a> {
    View::new("Files", move || {
        let document = context.document();
        build(move || {
            let (sources, names) = (document.sources.clone().unwrap_or_default(), Names::of(&document.network));
            let targets = sources
                .listings
                .iter()
                .enumerate()
                .map(|(at, own)| names.get(&own.router).map_or(Target::Own(at), Target::Router));
            Content::rows(report::audit::files_table(&sources), targets, "")
        })
    })
}

fn against(tables: &Tables) -> Content {
    let Some(comparison) = &tables.comparison else { return Content::note("") };
    let table = report::audit::differences_table(&tables.routing.network, comparison);
    Content::rows(
        table,
        comparison.differences.iter().map(|each| Target::Router(each.router)),
        report::audit::agreement(comparison),
    )
}

fn is_from_configurations(document: &Document) -> bool {
    document.sources.is_some() || document.network.is_complete
}

impl Routes {
    pub(super) fn views_of_trust<'a>(&'a self, context: &'a Context<'_>) -> Vec<View<'a>> {
        let (document, mut views) = (context.tab().document(), Vec::new());
        views.extend(is_from_configurations(document).then(|| findings(context)));
        views.extend(document.sources.is_some().then(|| files(context)));
        if self.tables(context).is_some_and(|tables| tables.comparison.is_some()) {
            views.push(self.of_tables(AGAINST, context, |tables, _| against(tables)));
        }
        views
    }
}
