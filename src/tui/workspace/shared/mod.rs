//! What several workspaces have: a form for each algorithm of a kind, and the views of the document itself.

use crate::catalog::{Algorithm, Category};
use crate::model::{Document, FeedId, Session};
use crate::report::{self, Report, row};
use crate::tui::documents::Target;
use crate::tui::input::action::Action;
use crate::tui::part::{Context, View, build};
use crate::tui::widget::form::Form;
use crate::tui::widget::sheet::Content;
use crate::tui::widget::tuner::{Choice, Tuner};

/// An assumed mesh of more sessions takes one row.
const MOST_ASSUMED: usize = 5000;

pub fn tuner_for(category: Category, first: &str) -> Tuner {
    let choice = |algorithm: Algorithm| Choice {
        name: algorithm.name(),
        summary: algorithm.summary(),
        form: Form::new(&algorithm.parameters()),
    };
    Tuner::new(Algorithm::all().filter(|algorithm| algorithm.category() == category).map(choice), first)
}

/// `make` is given the document, and what to say if it has none of the things listed.
fn of_document<'a>(name: &'static str, context: &'a Context<'_>, make: fn(&Document, String) -> Content) -> View<'a> {
    View::new(name, move || {
        let (document, none) = (context.document(), format!("None yet: {} adds one.", context.key(Action::Add)));
        build(move || make(&document, none))
    })
}

pub fn details<'a>(context: &'a Context<'_>) -> View<'a> {
    of_document("Details", context, |document, _| {
        Content::Report(Report { warnings: document.warnings.clone(), ..report::topology::info(document) })
    })
}

pub fn routers<'a>(context: &'a Context<'_>) -> View<'a> {
    of_document("Routers", context, |Document { network, .. }, none| {
        Content::rows(report::topology::routers(network), network.nodes().map(Target::Router), none)
    })
}

pub fn links<'a>(context: &'a Context<'_>) -> View<'a> {
    of_document("Links", context, |Document { network, .. }, none| {
        Content::rows(report::topology::links(network), network.link_ids().map(Target::Link), none)
    })
}

pub fn sessions<'a>(context: &'a Context<'_>) -> View<'a> {
    of_document("Sessions", context, |Document { network, .. }, none| {
        let meshes = network.assumed_meshes();
        let is_listed = meshes.iter().map(|routers| routers.len().pow(2) / 2).sum::<usize>() <= MOST_ASSUMED;
        let mut assumed = network.assumed_ebgp();
        assumed.extend(meshes.iter().filter(|_| is_listed).flat_map(|routers| Session::mesh(routers)));
        let mut table = report::design::sessions(network, &network.sessions);
        for mut row in report::design::sessions(network, &assumed).rows {
            row[1] = format!("{} (assumed)", &*row[1]).into();
            table.rows.push(row);
        }
        let real = (0..network.sessions.len()).map(Target::Session);
        let targets = real.chain(assumed.iter().map(|session| Target::AssumedSession(session.routers())));
        if !is_listed {
            table.rows.push(row!["the rest", "full mesh (assumed)", ""]);
        }
        Content::rows(table, targets, none)
    })
}

pub fn feeds<'a>(context: &'a Context<'_>) -> View<'a> {
    of_document("Feeds", context, |document, none| {
        Content::rows(
            report::topology::feeds(&document.network, &document.scenario.clone().unwrap_or_default()),
            (0..).map(FeedId::new).map(Target::Feed),
            format!("{none} Without any, each border router hears ten seeded prefixes."),
        )
    })
}
