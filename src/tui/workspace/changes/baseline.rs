//! What the document is compared with.

use std::path::PathBuf;
use std::sync::Arc;

use crate::change::{Moments, Settings};
use crate::control::{Control, Kind, Parameter, Values};
use crate::error::{Result, bad};
use crate::format;
use crate::model::Document;
use crate::tui::documents::paths::typed_path;
use crate::tui::part::{Context, Made, Request};
use crate::tui::widget::form::Form;
use crate::tui::widget::tuner::Choice;

const FIELDS: [Parameter; 3] = [
    Parameter::choice(
        "since",
        &["latest", "saved", "event", "file"],
        "The last edit or event, the file as it was saved, one stage of the scenario, or another file.",
    ),
    Parameter::integer("stage", 0, 1_000_000, "0", "Its number. 0 is the one that Simulate is in, or else the last.")
        .when("since", "event"),
    Parameter::new("file", Kind::Path, "", "The network as it was.").when("since", "file"),
];

pub fn choice() -> Choice {
    let summary = "Simulates both states, and lists the routes and loads that differ, the worst first.";
    Choice { name: "diff", summary, form: Form::new(&FIELDS) }
}

/// What Simulate has told of a tab.
#[derive(Default)]
pub struct History {
    pub settings: Vec<(String, String)>,
    watched_stage: usize,
    /// The stage that an edit added, with the document that it made.
    added_stage: Option<Made<usize>>,
}

impl History {
    /// Returns whether it is news.
    pub fn learn(&mut self, request: Request, context: &Context<'_>) -> bool {
        match request {
            Request::EventAdded(stage) => self.added_stage = Some(Made::new(context.document(), stage)),
            Request::Watched { settings, stage } if (&settings, stage) != (&self.settings, self.watched_stage) => {
                (self.settings, self.watched_stage) = (settings, stage);
            }
            _ => return false,
        }
        true
    }
}

pub enum Baseline {
    /// An earlier form of the document, and what it is called.
    Earlier(Arc<Document>, String),
    File(PathBuf),
    Stage(usize),
}

impl Baseline {
    pub fn chosen(values: &Values, history: &History, context: &Context<'_>) -> Result<Self> {
        let (tab, document) = (context.tab(), context.document());
        let last = document.scenario.as_ref().map_or(0, |scenario| scenario.stages.len() - 1);
        let watched = if (1..=last).contains(&history.watched_stage) { history.watched_stage } else { last };
        let added = history.added_stage.as_ref().and_then(|added| added.fresh(context));
        Ok(match (values.text("since"), added, tab.before_last_edit()) {
            ("saved", ..) => Self::Earlier(tab.saved().clone(), "since it was saved".to_owned()),
            ("file", ..) => {
                Self::File(values.optional("file", |text| Ok(typed_path(text)))?.ok_or_else(|| bad!("file: name one"))?)
            }
            ("event", ..) => Self::Stage(values.get::<usize>("stage")?.checked_sub(1).unwrap_or(watched)),
            (_, Some(stage), _) => Self::Stage(**stage),
            (_, _, Some((before, edit))) => Self::Earlier(before.clone(), edit.clone()),
            _ if last > 0 => Self::Stage(watched),
            _ => return Err(bad!("There has been no edit yet, and the scenario has no event.")),
        })
    }

    /// No command line repeats a comparison with what is in no file.
    pub fn command(&self, settings: &Settings, context: &Context<'_>) -> Option<String> {
        let Self::Stage(stage) = self else { return None };
        let parameters = settings.iter().flat_map(|(name, value)| ["-p".to_owned(), format!("{name}={value}")]);
        let flags: Vec<String> =
            ["--stage".to_owned(), (stage + 1).to_string()].into_iter().chain(parameters).collect();
        Some(context.tab().command("diff", &flags.iter().map(String::as_str).collect::<Vec<_>>(), None))
    }

    /// The two states, and a few words on what lies between them.
    pub fn moments(self, now: &Document, settings: &Settings, control: &Control) -> Result<(String, Moments)> {
        let since = |before: &Document| Moments::of_documents([before, now], settings, control);
        Ok(match self {
            Self::Earlier(before, title) => (title, since(&before)?),
            Self::File(path) => (format!("since {}", path.display()), since(&format::load(&path)?)?),
            Self::Stage(stage) => {
                let moments = Moments::around_stage(now, stage, settings, control)?;
                (moments.sides[1].timeline.simulation.scenario.headline(&now.network, stage), moments)
            }
        })
    }
}
