//! The views of the document itself, which several workspaces offer. What is only assumed is listed as such.

use crate::catalog;
use crate::model::{Document, Event, FeedId, Network, Scenario, Session, Source, path_text};
use crate::report::{self, Cell, Report, Table, row};
use crate::text::count;
use crate::tui::documents::Target;
use crate::tui::editor::POLICIES;
use crate::tui::input::action::Action;
use crate::tui::part::{Context, View, build};
use crate::tui::widget::sheet::{Content, Rows};

/// An assumed mesh of more sessions takes one row, and so many events are listed.
const MOST_LISTED: usize = 5000;

fn assumed(cell: &str) -> Cell {
    format!("{cell} (assumed)").into()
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
        let in_meshes: usize = meshes.iter().map(|routers| routers.len() * (routers.len() - 1) / 2).sum();
        let (mut all, real) = ([network.sessions.clone(), network.assumed_ebgp()].concat(), network.sessions.len());
        all.extend(meshes.iter().filter(|_| in_meshes <= MOST_LISTED).flat_map(|routers| Session::mesh(routers)));
        let mut table = report::design::sessions(network, &all);
        table.rows[real..].iter_mut().for_each(|row| row[1] = assumed(&row[1]));
        if in_meshes > MOST_LISTED {
            table.rows.push(row![count(in_meshes, "session"), assumed("full mesh"), ""]);
        }
        let others = all[real..].iter().map(|session| Target::AssumedSession(session.routers()));
        Content::rows(table, (0..real).map(Target::Session).chain(others), none)
    })
}

/// A view of the document's scenario, or of the assumed one.
fn of_scenario<'a>(
    name: &'static str,
    context: &'a Context<'_>,
    make: fn(&Network, &Scenario) -> Rows,
    none: impl FnOnce() -> String + 'a,
) -> View<'a> {
    View::new(name, move || {
        let (document, if_empty) = (context.document(), none());
        Box::new(move |_| {
            let mut rows = make(&document.network, &*catalog::scenario_in_effect(&document)?);
            if document.scenario.is_none() {
                rows.table.rows.iter_mut().for_each(|row| row[1] = assumed(&row[1]));
            }
            Ok(Content::Rows(Rows { if_empty, ..rows }))
        })
    })
}

pub fn feeds<'a>(context: &'a Context<'_>) -> View<'a> {
    let make = |network: &Network, scenario: &Scenario| Rows {
        table: report::topology::feeds(network, scenario),
        targets: FeedId::range(scenario.feeds.len()).map(Target::Feed).collect(),
        ..Rows::default()
    };
    of_scenario("Feeds", context, make, || format!("None yet: {} adds one.", context.key(Action::Add)))
}

/// Every event and update, but for the feeds' first routes, which are listed with the feeds.
fn event_rows(network: &Network, scenario: &Scenario) -> Rows {
    let mut rows = Rows { table: Table::new(&["stage", "what happens"], []), ..Rows::default() };
    let mut add = |stage: usize, target: Target, text: &dyn Fn() -> String| {
        if rows.targets.len() < MOST_LISTED {
            rows.table.rows.push(row![stage + 1, text()]);
            rows.targets.push(target);
        } else {
            rows.left_out += 1;
        }
    };
    for (stage, content) in scenario.stages.iter().enumerate() {
        let mut at = 0;
        while let Some(event) = content.events.get(at) {
            let span = content.span_at(at);
            let more = match event {
                Event::Reconfigure { settings, .. } => format!(": {}", report::policy::settings(settings)),
                _ if span.len() > 1 => ", both ways".to_owned(),
                _ => String::new(),
            };
            add(stage, Target::Event { stage, at }, &|| {
                scenario.event_text(network, event) + more.trim_end_matches(": ")
            });
            at = span.end;
        }
        for (at, &update) in content.updates.iter().enumerate() {
            let text = || {
                let path = update.attributes.map(|id| scenario.attributes.get(id).path).filter(|path| !path.is_empty());
                scenario.update_text(network, update)
                    + &path.map_or(String::new(), |path| format!(", path {}", path_text(path)))
            };
            if stage > 0 || matches!(update.source, Source::Router(_)) {
                add(stage, Target::Update { stage, at }, &text);
            }
        }
    }
    rows
}

pub fn events<'a>(context: &'a Context<'_>) -> View<'a> {
    let none = || format!("None yet: {} adds one at the timeline's cursor.", context.key(Action::AddEvent));
    of_scenario("Events", context, event_rows, none)
}

pub fn no_policies(context: &Context<'_>) -> String {
    format!("None yet: {} and then `rule` writes one, and applies it to a session or a feed.", context.key(Action::Add))
}

/// Says what a policy's rule matches, by the policy's name and the rule's place.
pub type Matching<'a> = &'a dyn Fn(&str, usize) -> String;

pub fn rules(document: &Document, matching: Option<Matching<'_>>, none: String) -> Content {
    let (policies, mut targets) = (document.policies(), Vec::new());
    let has_lines = policies.iter().any(|policy| !policy.lines.is_empty());
    let optional = [has_lines.then_some("line"), matching.map(|_| "matches")].into_iter().flatten();
    let columns: Vec<&str> = ["policy", "applied at", "place"].into_iter().chain(optional).chain(["rule"]).collect();
    let mut table = Table::new(&columns, []);
    for (number, (policy, places)) in policies.iter().zip(report::policy::places(document, &policies)).enumerate() {
        for at in 0..policy.rules.len().max(1) {
            let mut cells = row![policy.name, places, at + 1];
            cells.extend(has_lines.then(|| policy.line_of(at).map(ToString::to_string).unwrap_or_default().into()));
            cells.extend(matching.map(|matching| matching(&policy.name, at).into()));
            cells.push(policy.rules.get(at).map_or("none: all routes pass".into(), |rule| Cell::from(rule.in_brief())));
            table.rows.push(cells);
            targets.push(Target::Rule { policy: number, at });
        }
    }
    Content::rows(table, targets, none)
}

pub fn policies<'a>(context: &'a Context<'_>) -> View<'a> {
    View::new(POLICIES, move || {
        let (document, none) = (context.document(), no_policies(context));
        build(move || rules(&document, None, none))
    })
}
