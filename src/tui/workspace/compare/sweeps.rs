//! Running a sweep, from the form or from a plan, with its rows in sight as they come.

use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use super::Compare;
use super::comparison::{Comparison, MadeBy};
use crate::catalog::Algorithm;
use crate::control::{Control, Kind, Parameter, Values};
use crate::error::{Error, Result, bad};
use crate::sweep::slurm::Cluster;
use crate::sweep::{self, Outline, Overrides, Plan, Row, Run, Store, results};
use crate::text::{count, grouped, join};
use crate::tui::documents::Home;
use crate::tui::documents::command_line::command_line;
use crate::tui::documents::paths::typed_path;
use crate::tui::input::action::{Action, COMPARE};
use crate::tui::part::{Command, Commands, Context, Job, Pane, Reply};
use crate::tui::widget::form::{Assistant, Completions, Form};
use crate::tui::widget::tuner::Choice;

pub const FROM_FORM: &str = "sweep";
pub const FROM_PLAN: &str = "plan";
const SHORTEST_PAUSE: Duration = Duration::from_millis(200);

const fn words(name: &'static str, default: &'static str, help: &'static str) -> Parameter {
    Parameter::new(name, Kind::Text, default, help)
}

const OUTLINE: [Parameter; 7] = [
    words("topologies", "", "Built-in names, files or globs, with spaces between. Empty is the open network."),
    words("algorithms", "full-mesh bgpsep-d bates-z", "Of placement, traffic or protocols, with spaces between."),
    words("vary", "", "Parameters to vary, as iterations=10,100 depth=1..4."),
    words("seeds", "1", "As 1,2,3 or 1..10."),
    Parameter::flag("simulate", true, "Whether each design is simulated."),
    Parameter::flag("verify", true, "Whether each design is verified."),
    Parameter::real("time-limit", 0.1, 86400.0, "60", "Seconds for each run."),
];
const PLACE: [Parameter; 3] = [
    Parameter::new(
        "results",
        Kind::Path,
        "sweep-results",
        "The folder for the results. Running into it again resumes.",
    ),
    Parameter::choice(
        "where",
        &["here", "slurm"],
        "For Slurm, the folder and routelab must be on a shared file system.",
    ),
    words("sbatch", "", "Options for sbatch, as --partition=short --time=30.").when("where", "slurm"),
];

/// Completes the last of several names. What they name is checked by the run.
#[derive(Debug)]
struct Names(Vec<&'static str>);

impl Assistant for Names {
    fn check(&self, text: &str) -> Result<()> {
        split(text).map(drop)
    }

    fn completions(&self, text: &str) -> Completions {
        Completions::of_last_item(text, &[' '], self.0.iter().copied())
    }
}

fn split(text: &str) -> Result<Vec<String>> {
    shlex::split(text).ok_or_else(|| bad!("a quote is not closed"))
}

pub fn choices() -> [Choice; 2] {
    let algorithms = || Algorithm::all().filter(|algorithm| sweep::CATEGORIES.contains(&algorithm.category()));
    let mut parameters: Vec<_> = algorithms().flat_map(Algorithm::parameters).map(|parameter| parameter.name).collect();
    parameters.sort_unstable();
    parameters.dedup();
    let form = Form::new(&[&OUTLINE[..], &PLACE].concat())
        .assisted(&["topologies"], Names(crate::format::library::topologies().iter().map(|entry| entry.name).collect()))
        .assisted(&["algorithms"], Names(algorithms().map(Algorithm::name).collect()))
        .assisted(&["vary"], Names(parameters));
    let plan = Parameter::new("plan", Kind::Path, "quick-sweep", "A plan's file, or a built-in plan's name.");
    [
        Choice {
            name: FROM_FORM,
            summary: "Runs a grid of networks, algorithms, parameters and seeds, and keeps its plan with the results.",
            form,
        },
        Choice {
            name: FROM_PLAN,
            summary: "Runs a plan that is in a file, or goes on with it.",
            form: Form::new(&[&[plan][..], &PLACE].concat()),
        },
    ]
}

/// What a sweep under way has done so far. Its rows are only added to, so the table's cursor keeps its meaning.
#[derive(Debug, Clone, Default)]
pub struct Live(Arc<Mutex<(Arc<Vec<Row>>, usize)>>);

impl Live {
    /// The rows, and how many are planned.
    pub fn now(&self) -> (Arc<Vec<Row>>, usize) {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }

    /// Reads the journals, whoever writes them, until `ended` closes.
    fn follow(&self, runs: &[Run], mut store: Store, ended: &Receiver<()>) {
        let (mut rows, mut awaited): (Vec<Row>, Vec<&Run>) = (Vec::new(), runs.iter().collect());
        loop {
            let began = Instant::now();
            store.refresh();
            awaited.retain(|run| store.rows.remove(&run.id).map(|row| rows.push(row)).is_none());
            *self.0.lock().unwrap_or_else(PoisonError::into_inner) = (Arc::new(rows.clone()), runs.len());
            // A large sweep is looked at less often, so that its tables get built in between.
            if ended.recv_timeout(SHORTEST_PAUSE.max(began.elapsed() * 20)) != Err(RecvTimeoutError::Timeout) {
                break;
            }
        }
    }
}

fn load(path: &Path) -> Result<(Plan, Vec<Run>)> {
    let plan = Plan::load(path, &Overrides::default())?;
    let runs = sweep::expand(&plan).map_err(|error| error.in_file(path.display()))?;
    Ok((plan, runs))
}

fn comparison(folder: &Path, rows: Vec<Row>, planned: usize, notes: Vec<String>) -> Comparison {
    Comparison::new(MadeBy::Sweep { folder: folder.to_owned(), planned, notes }, rows)
}

/// `sbatch` is `None` for this machine. Returns the rows, and what there is to tell beside them.
fn run(
    path: &Path,
    folder: &Path,
    sbatch: Option<Vec<String>>,
    live: &Live,
    control: &Control,
) -> Result<(Comparison, Vec<String>)> {
    let ((plan, runs), mut store, mut news) = (load(path)?, Store::open(folder)?, Vec::new());
    // So that the folder opens as results, however this ends.
    store.merge(&runs, &plan.folder)?;
    let (watched, (running, ended)) = (Store::open(folder)?, mpsc::channel());
    let outcome = std::thread::scope(|scope| {
        let (runs, _running) = (&runs, running);
        scope.spawn(move || live.follow(runs, watched, &ended));
        let Some(sbatch_options) = sbatch else { return sweep::run(&plan, &store.pending(runs), &store, control) };
        let program = std::env::current_exe().map_err(Error::system)?;
        let command = vec![program.into(), "sweep".into(), path.into(), "--output".into(), folder.into()];
        Cluster { command, sbatch_options, runs_per_task: None }.run(runs, &mut store, control, &mut news)
    });
    let rows = store.merge(&runs, &plan.folder)?.into_iter().cloned().collect();
    outcome.map(|()| (comparison(folder, rows, runs.len(), sweep::notes(&runs)), news))
}

fn outline(values: &Values, context: &Context<'_>) -> Result<Outline> {
    let mut topologies = split(values.text("topologies"))?;
    if topologies.is_empty() {
        topologies.push(match &context.tab().home {
            Home::BuiltIn(name) if !context.tab().is_unsaved() => (*name).to_owned(),
            Home::File(path) if !context.tab().is_unsaved() => path.to_string_lossy().into_owned(),
            _ => {
                return Err(
                    bad!("a sweep reads its networks from files").hint("save this one, or name some in `topologies`")
                );
            }
        });
    }
    Ok(Outline {
        topologies,
        algorithms: split(&values.text("algorithms").replace(',', " "))?,
        axes: split(values.text("vary"))?,
        seeds: values.text("seeds").to_owned(),
        simulate: values.get("simulate")?,
        verify: values.get("verify")?,
        time_limit: values.get("time-limit")?,
    })
}

fn summary(comparison: &Comparison, news: Vec<String>, context: &Context<'_>) -> Command {
    let (rows, planned) = (comparison.all(), comparison.planned());
    let bad = rows.iter().filter(|row| results::is_bad_news(row)).count();
    let done = match rows.len() {
        done if done < planned => {
            format!("{} of {} done; {} goes on", grouped(done), count(planned, "run"), context.key(Action::Run))
        }
        _ => count(planned, "run"),
    };
    let of_bad = (bad > 0).then(|| format!("{bad} unsafe, overloaded or failed"));
    Command::warn_if(bad > 0, join([done].into_iter().chain(of_bad).chain(news), "; "))
}

impl Compare {
    /// Its tables show one thing at a time.
    pub(super) fn require_no_sweep(&self) -> Result<()> {
        if self.live.is_some() { Err(bad!("a sweep is running").hint("wait for it, or cancel it")) } else { Ok(()) }
    }

    pub(super) fn tune_to_plan(&mut self, plan: &Path, folder: &Path) {
        self.tuner.choose(FROM_PLAN);
        self.tuner.form().set("plan", &plan.to_string_lossy());
        self.tuner.form().set("results", &folder.to_string_lossy());
    }

    pub(super) fn sweep(&mut self, choice: &str, values: &Values, context: &Context<'_>) -> Result<Commands> {
        let folder =
            values.optional("results", |text| Ok(typed_path(text)))?.ok_or_else(|| bad!("results: name a folder"))?;
        let sbatch = (values.text("where") == "slurm").then(|| split(values.text("sbatch"))).transpose()?;
        let path = if choice == FROM_FORM {
            outline(values, context)?.write(&folder)?
        } else {
            typed_path(values.text("plan"))
        };
        let [plan_text, folder_text] = [&path, &folder].map(|path| path.to_string_lossy());
        let on_slurm =
            sbatch.iter().flat_map(|options| ["--slurm", "--"].into_iter().chain(options.iter().map(String::as_str)));
        let command = command_line(
            &["sweep", &plan_text, "-o", &folder_text].into_iter().chain(on_slurm).collect::<Vec<_>>(),
            None,
        );
        let live = self.live.insert(Live::default()).clone();
        self.comparison = Some(comparison(&folder, Vec::new(), 0, Vec::new()));
        let job = Job::listed("sweep", command, move |control| {
            let outcome = crate::control::contain_panic(|| run(&path, &folder, sbatch, &live, control));
            Ok(Reply::to(move |compare: &mut Self, context| {
                // What was seen of it stays, also after a failure.
                compare.comparison = compare.current();
                compare.live = None;
                let (finished, news) = outcome?;
                let summary = summary(&finished, news, context);
                compare.comparison = Some(finished.looked_at_like(compare.comparison.as_ref()));
                Ok(vec![summary])
            }))
        });
        Ok(vec![job.having_subject(false).into(), Command::Refresh, Command::DrawAttention])
    }
}

/// Puts a plan in the form, and shows the rows that its folder has already.
pub fn open_plan(path: PathBuf) -> Job {
    Job::chore("reading the plan", move |_| {
        let beside = path.parent().filter(|&folder| path.ends_with(sweep::PLAN) && sweep::is_results_folder(folder));
        let named = || path.with_file_name(format!("{}-results", path.file_stem().unwrap_or_default().display()));
        let folder = beside
            .map_or_else(named, |folder| if folder.as_os_str().is_empty() { ".".into() } else { folder.to_owned() });
        let ((_, runs), mut store) = (load(&path)?, Store::open(&folder)?);
        let rows = runs.iter().filter_map(|run| store.rows.remove(&run.id)).collect();
        let so_far = comparison(&folder, rows, runs.len(), sweep::notes(&runs));
        Ok(Reply::to(move |compare: &mut Compare, context| {
            compare.require_no_sweep()?;
            compare.tune_to_plan(&path, &folder);
            let summary = summary(&so_far, Vec::new(), context);
            compare.comparison = Some(so_far);
            Ok(vec![Command::GoTo(COMPARE), Command::Focus(Pane::Form), Command::Refresh, summary])
        }))
    })
}
