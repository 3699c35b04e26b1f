//! Internet: path inflation over an AS graph.

mod study;
#[cfg(test)]
mod tests;

use std::path::PathBuf;
use std::sync::{Arc, Weak};

use self::study::Study;
use super::{About, MapUse, Subject, Workspace};
use crate::control::{Kind, Parameter};
use crate::error::{Result, bad};
use crate::format;
use crate::interdomain::Change;
use crate::model::{AsIndex, Document};
use crate::text::{count, percent};
use crate::tui::documents::command_line::command_line;
use crate::tui::documents::{Home, Tab, Target};
use crate::tui::input::action::{Action, INTERNET, SIMULATE};
use crate::tui::part::{Build, Command, Commands, Context, Job, Listing, Pane, Reply, Request, View, build, note};
use crate::tui::widget::form::Form;
use crate::tui::widget::sheet::Content;
use crate::tui::widget::tuner::{Choice, Tuner};

const ABOUT: About = About {
    name: INTERNET,
    purpose: "Internet measures how much longer policy makes the paths between ASes.",
    listing: Listing::AsGraphs,
    map: MapUse::None,
};
const SUMMARY: &str = "Summary";
const INFLATED: &str = "Inflated";
const ONE_AS: &str = "AS";
const PAIR: &str = "Pair";
const WHAT_IF: &str = "What-if";

/// A larger graph is no longer legible on the map.
const MOST_SIMULATED: usize = 5000;
const FIELDS: [Parameter; 5] = [
    Parameter::new("as", Kind::Text, "", "An AS number, for the AS view, and where the Pair view starts."),
    Parameter::new("to", Kind::Text, "", "The AS where the Pair view ends."),
    Parameter::new(
        "remove-link",
        Kind::Text,
        "",
        "What if these links were gone: pairs as 174,3356, with spaces between.",
    ),
    Parameter::new("remove-as", Kind::Text, "", "What if these ASes were gone."),
    Parameter::new("add-peering", Kind::Text, "", "What if these pairs peered."),
];

pub struct Internet {
    tuner: Tuner,
    study: Option<Study>,
    task: Weak<Task>,
}

/// What a job is doing. The job holds it, so it is gone however that ends.
#[derive(Debug, PartialEq, Eq)]
enum Task {
    Reading,
    /// With this command line.
    Analysing(String),
}

impl Internet {
    fn begin(&mut self, task: Task) -> Arc<Task> {
        let task = Arc::new(task);
        self.task = Arc::downgrade(&task);
        task
    }

    fn is_at(&self, task: &Task) -> bool {
        self.task.upgrade().is_some_and(|current| *current == *task)
    }

    fn open(&mut self, path: PathBuf) -> Commands {
        let task = self.begin(Task::Reading);
        let job = Job::chore("reading the AS graph", move |_| {
            let mut warnings = Vec::new();
            let graph = format::load_as_graph(&path, &mut warnings)?;
            Ok(Reply::to(move |internet: &mut Self, _| {
                drop(task);
                let mut commands = internet.show(Study::new(path, graph, warnings));
                commands.push(Command::Then(Reply::to(Self::run)));
                Ok(commands)
            }))
        });
        vec![Command::GoTo(INTERNET), job.into()]
    }

    pub fn new() -> Self {
        let summary = "Every pair's route under Gao-Rexford policy, beside its shortest path.";
        Self {
            tuner: Tuner::new([Choice { name: "inflation", summary, form: Form::new(&FIELDS) }], ""),
            study: None,
            task: Weak::new(),
        }
    }

    fn show(&mut self, study: Study) -> Commands {
        // An analysis of the graph before may still run, under the same command line.
        (self.study, self.task) = (Some(study), Weak::new());
        vec![Command::GoTo(INTERNET), Command::Focus(Pane::Sheet), Command::Show(SUMMARY)]
    }

    /// Keeps an analysis, unless another graph has been opened since it began.
    fn analysed(&mut self, study: Study) -> Commands {
        if !self.study.as_ref().is_some_and(|shown| Arc::ptr_eq(&shown.graph, &study.graph)) {
            return Vec::new();
        }
        let commands = if study.what_if.is_some() { vec![Command::Show(WHAT_IF)] } else { Vec::new() };
        self.study = Some(study);
        commands
    }

    fn simulate_graph(&self) -> Result<Job> {
        let Study { name, graph, .. } = self.study.clone().ok_or_else(|| bad!("open an AS graph first"))?;
        if graph.len() > MOST_SIMULATED {
            let size = count(graph.len(), "AS");
            return Err(bad!("this graph has {size}, and the explorer simulates at most {MOST_SIMULATED}"));
        }
        Ok(Job::chore("laying out the graph", move |_| {
            let tab = Tab::new(Document::new(graph.to_network(&name)), Home::Nowhere);
            Ok(Reply::plain(|_| Ok(vec![Command::GoTo(SIMULATE), Command::add_tab(tab)])))
        }))
    }

    fn view<'a>(
        &'a self,
        name: &'static str,
        context: &'a Context<'_>,
        prepare: impl FnOnce(Study) -> Build + 'a,
    ) -> View<'a> {
        View::new(name, move || {
            let Some(study) = self.study.clone() else {
                let invitation = ABOUT.invitation("analyse the built-in sample", context);
                return note(format!("{invitation} {} opens a file from CAIDA.", context.key(Action::Open)));
            };
            prepare(study)
        })
    }

    fn table<'a>(&'a self, name: &'static str, make: fn(&Study) -> Content, context: &'a Context<'_>) -> View<'a> {
        self.view(name, context, move |study| build(move || make(&study)))
    }

    /// The AS or the pair that the form names.
    fn close_up<'a>(&'a self, name: &'static str, context: &'a Context<'_>) -> View<'a> {
        let [from, to] = ["as", "to"].map(|field| self.tuner.text(field).to_owned());
        let detail = format!("{from} {to}");
        let view = self.view(name, context, move |study| {
            if from.is_empty() {
                return note("Give an AS number in the form, or pick a row under ASes or Inflated.");
            }
            if name == PAIR && to.is_empty() {
                return note("Give a second AS in the form's `to`.");
            }
            Box::new(move |_| study.close_up(&from, (name == PAIR).then_some(&to)))
        });
        view.depending_on(detail).beside_form()
    }
}

fn what_if(study: Study, context: &Context<'_>) -> Build {
    let Some((_, report)) = study.what_if else {
        let key = context.key(Action::Run);
        return note(format!("Name a link or an AS to remove, or a peering to add, in the form, and press {key}."));
    };
    build(|| Content::Report(report))
}

impl Workspace for Internet {
    fn about(&self) -> About {
        ABOUT
    }

    fn tuner(&mut self) -> &mut Tuner {
        &mut self.tuner
    }

    fn run(&mut self, context: &Context<'_>) -> Result<Commands> {
        if self.is_at(&Task::Reading) {
            return Ok(vec![Command::say("The graph is being read, and is analysed next.")]);
        }
        let Some(mut study) = self.study.clone() else { return Ok(self.open(format::SAMPLE_INTERNET.into())) };
        let (_, typed) = self.tuner.settings(context.network())?;
        let (mut words, mut changes) =
            (vec!["inflation".to_owned(), study.source.to_string_lossy().into_owned()], Vec::new());
        for kind in Change::KINDS {
            for text in typed.text(kind).split_whitespace() {
                changes.push(Change::parse(kind, text).map_err(|error| error.about(kind))?);
                words.extend([format!("--{kind}"), text.to_owned()]);
            }
        }
        let command = command_line(&words.iter().map(String::as_str).collect::<Vec<_>>(), None);
        let task = Task::Analysing(command.clone());
        if self.is_at(&task) {
            return Ok(vec![Command::say("This is being worked out already.")]);
        }
        let task = self.begin(task);
        let job = Job::listed("inflation", command, move |control| {
            let summary = format!("{} of pairs are inflated", percent(study.analyse(&changes, control)?));
            Ok(Reply::to(|internet: &mut Self, _| {
                drop(task);
                Ok(internet.analysed(study).into_iter().chain([Command::Say(summary)]).collect())
            }))
        });
        Ok(vec![job.into()])
    }

    fn views<'a>(&'a self, context: &'a Context<'_>) -> Vec<View<'a>> {
        vec![
            self.table(SUMMARY, Study::summary, context),
            self.table("Charts", Study::charts, context),
            self.table("Histograms", Study::histograms, context),
            self.table(INFLATED, Study::inflated, context).opening("open"),
            self.table("ASes", Study::ases, context).opening("open"),
            self.close_up(ONE_AS, context),
            self.close_up(PAIR, context),
            self.view(WHAT_IF, context, |study| what_if(study, context)).beside_form(),
        ]
    }

    fn act(&mut self, action: Action, _: &Context<'_>) -> Result<Commands> {
        if action == Action::SimulateGraph { Ok(vec![self.simulate_graph()?.into()]) } else { Ok(Vec::new()) }
    }

    fn subject(&self, _: &Context<'_>) -> Option<Subject> {
        let study = self.study.as_ref()?;
        Some(Subject { name: study.name.clone(), is_unsaved: false, size: count(study.graph.len(), "AS") })
    }

    fn open_row(&mut self, row: Target, context: &Context<'_>) -> Result<Commands> {
        let (Some(study), Target::Own(at)) = (&self.study, row) else { return Ok(Vec::new()) };
        let mut fill = |field: &str, index: AsIndex| self.tuner.form().set(field, &study.graph.asn(index).to_string());
        let Some(inflation) = study.inflation.as_ref().filter(|_| context.sight.view == INFLATED) else {
            fill("as", at as AsIndex);
            return Ok(vec![Command::Show(ONE_AS)]);
        };
        fill("as", inflation.worst[at].from);
        fill("to", inflation.worst[at].to);
        Ok(vec![Command::Show(PAIR)])
    }

    fn receive(&mut self, request: Request, _: &Context<'_>) -> Result<Commands> {
        Ok(match request {
            Request::AsGraphFile(path) => self.open(path),
            Request::AsGraph(graph) => self.show(Study::new("generated".into(), *graph, Vec::new())),
            _ => Vec::new(),
        })
    }
}
