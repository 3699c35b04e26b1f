//! The lab: running it, following it on the timeline, and keeping a run for later.

use std::path::PathBuf;
use std::sync::Arc;

use super::playback::{Engine, Playback};
use super::{LAB, SUMMARY, Simulate};
use crate::bgp::Timeline;
use crate::catalog;
use crate::error::{Result, bad};
use crate::live::lab::{self, Lab, Observed, RealRun};
use crate::model::{Document, Protocol, RouterId};
use crate::report;
use crate::text::count;
use crate::tui::documents::{Tab, Target};
use crate::tui::input::action::{Action, SIMULATE};
use crate::tui::part::{
    Build, Command, Commands, Context, Dialog, Job, Made, Mailbox, Page, Reply, Request, View, build, note,
};
use crate::tui::widget::sheet::Content;

/// A run that goes on: the document that it was started on, the one that it plays, and how far it has come.
pub struct Running(Arc<Document>, Arc<Document>, Mailbox<RealRun>);

pub fn beside(playback: &Playback, router: RouterId) -> Option<Build> {
    let (run, step) = (playback.real.clone()?, playback.step);
    Some(build(move || {
        let (table, indices) = report::lab::beside(&run, step, router);
        Content::rows(table, indices.into_iter().map(Target::Own), "No routes here, at this step or in the simulator.")
    }))
}

pub fn open(folder: PathBuf) -> Job {
    Job::chore("opening the run", move |control| {
        let request = Request::RealRun(Box::new(RealRun::open(&folder, control)?));
        let tab = Tab::of_file(lab::Records::network_in(&folder), crate::format::Columns::default())?;
        Ok(Reply::plain(|_| Ok(vec![Command::add_tab(tab), Command::GoTo(SIMULATE), Command::Hand(SIMULATE, request)])))
    })
}

impl Simulate {
    /// The cursor follows the newest message, unless the user has stepped back.
    pub(super) fn show_real(
        &mut self,
        [on, played]: [Arc<Document>; 2],
        run: RealRun,
        context: &Context<'_>,
    ) -> Commands {
        let (results, newest) =
            (self.results.of_mut(context), |run: &RealRun| run.real.stage_end(run.stages.len().max(1) - 1));
        let is_same_run =
            |old: &Playback| old.real.as_ref().is_some_and(|old| Arc::ptr_eq(&old.simulated, &run.simulated));
        let old = results.playback.take().filter(is_same_run);
        let step =
            old.as_ref().filter(|old| old.real.as_ref().is_some_and(|run| old.step < newest(run))).map(|old| old.step);
        let mut playback = Playback::new(on, played, Engine::Bgp(run.real.clone()), 0);
        if let Some(old) = &old {
            (playback.prefix, playback.pinned, playback.exit) = (old.prefix, old.pinned, old.exit);
        }
        playback.seek(step.unwrap_or(newest(&run)));
        let first_sight =
            old.is_none().then_some([Command::Show(SUMMARY), Command::Turn(Page::Around(playback.prefix))]);
        results.playback = Some(Playback { real: Some(Arc::new(run)), ..playback });
        first_sight.into_iter().flatten().chain([Command::Refresh]).collect()
    }

    /// Takes in what a running lab has seen since the last time.
    pub(super) fn follow_lab(&mut self, context: &Context<'_>) -> Commands {
        let running = self.results.of(context).running.as_ref();
        let glimpse =
            running.and_then(|Running(on, played, mailbox)| Some(([on.clone(), played.clone()], mailbox.take()?)));
        glimpse.map_or_else(Vec::new, |(documents, run)| self.show_real(documents, run, context))
    }

    fn lab_ended(&mut self, documents: [Arc<Document>; 2], observed: Observed, context: &Context<'_>) -> Commands {
        let differences = observed.observations.iter().filter(|observation| !observation.agrees()).count();
        let (ending, is_good) = report::lab::ending(&observed.run);
        let summary = format!("{ending}, with {} from the simulator", count(differences, "difference"));
        let mut commands = self.show_real(documents.clone(), observed.run.clone(), context);
        let ([on, _], results) = (documents, self.results.of_mut(context));
        (results.lab, results.running) = (Some(Made::new(on, observed)), None);
        commands.push(Command::warn_if(differences > 0 || !is_good, summary));
        commands
    }

    pub(super) fn run_lab(&mut self, context: &Context<'_>) -> Result<Job> {
        let values = self.tuner.values_of(Protocol::Bgp.word(), context.network())?;
        let (document, played, mailbox) = (context.document(), self.played(context), Mailbox::default());
        self.results.of_mut(context).running = Some(Running(document.clone(), played.clone(), mailbox.clone()));
        Ok(Job::listed("lab", self.command("lab", &[], Some(&values), context), move |control| {
            let timeline = Arc::new(Timeline::new(catalog::bgp_simulation(&played, &values)?, control)?);
            let mut lab = Lab::start(&timeline, &lab::Settings::default(), control)?;
            lab.watcher = Some(Box::new(move |run| mailbox.put(run)));
            let observed = lab.play()?;
            Ok(Reply::to(move |simulate: &mut Self, context| {
                Ok(simulate.lab_ended([document, played], observed, context))
            }))
        }))
    }

    pub(super) fn ask_to_keep_run(&self, context: &Context<'_>) -> Result<Dialog> {
        let run = self.results.of(context).playback.as_ref().and_then(|playback| playback.real.clone());
        let run = run.ok_or_else(|| bad!("no run of the lab is on the timeline"))?;
        let help = "A folder for the network and its routers' messages. Opening it brings the run back.";
        Ok(Dialog::file("Keep the run", "lab-run", help, move |_, folder| {
            run.records.save(&folder).map(|()| vec![Command::Say(format!("wrote {}", folder.display()))])
        }))
    }

    /// With the comparison at the end, once there is one.
    pub(super) fn real_summary(&self, run: Arc<RealRun>, context: &Context<'_>) -> Build {
        let observed = self.results.of(context).lab.as_ref().map(|made| made.value.clone());
        match observed.filter(|observed| Arc::ptr_eq(&observed.run.real, &run.real)) {
            Some(observed) => build(move || Content::Report(report::lab::observed(&observed, false))),
            None => build(move || Content::Report(report::lab::real_run(&run))),
        }
    }

    pub(super) fn lab<'a>(&'a self, context: &'a Context<'_>) -> View<'a> {
        let observed = self.results.of(context).lab.as_ref();
        let view = View::new(LAB, move || match observed.cloned() {
            Some(Made { on, value }) => build(move || {
                Content::rows(report::lab::table(&on.network, &value.observations), [], "No router has a route.")
            }),
            None => note(format!(
                "{} runs the scenario on real routers, puts their messages on the timeline, and lists their routes here \
                 beside the simulated ones.",
                context.key(Action::Lab)
            )),
        });
        view.made_on(observed.map(|made| &made.on), context)
    }
}
