//! The tables and reports of a run, apart from the RIBs.

use std::collections::BTreeMap;

use crate::bgp::Timeline;
use crate::igp::{Episode, Player};
use crate::model::RouterId;
use crate::report::{self, Block, Plot, Report, Table, row};
use crate::text::{count, grouped};
use crate::tui::documents::Target;
use crate::tui::widget::sheet::{Content, Rows};

/// How many steps either side of the cursor the Messages view lists.
const MESSAGES_AROUND: u64 = 40;

fn step_row(step: u64) -> Target {
    Target::Own(step as usize)
}

/// A row stands for its step.
pub fn messages(timeline: &Timeline, now: u64) -> Content {
    let (simulation, steps) =
        (&timeline.simulation, now.saturating_sub(MESSAGES_AROUND)..=timeline.last().min(now + MESSAGES_AROUND));
    let mut run = simulation.new_run();
    let row = |step| {
        let stage = timeline.cursor(step).stage;
        let what = timeline.event(&mut run, step).map(|event| report::bgp::delivery(simulation, &event));
        row![step, what.unwrap_or_else(|| simulation.scenario.headline(simulation.network(), stage))]
    };
    let (table, here) = (Table::new(&["step", "what"], steps.clone().map(row)), (now - steps.start()) as usize);
    Content::Rows(Rows {
        table,
        targets: steps.map(step_row).collect(),
        changed: vec![here],
        focus: Some(here),
        ..Rows::default()
    })
}

pub fn activity(stage: usize, activity: &BTreeMap<u64, u64>) -> Content {
    let mut report = Report::default();
    report.heading(format!("Stage {}: {} over time", stage + 1, count(activity.values().sum::<u64>(), "message")));
    let points = activity.iter().map(|(&time, &messages)| (time as f64, messages as f64)).collect();
    report.blocks.push(Block::Plot(Plot {
        x_label: "time".to_owned(),
        y_label: "messages".to_owned(),
        y_suffix: "",
        curves: vec![("messages".to_owned(), points)],
    }));
    report.table(
        "",
        Table::new(&["time", "messages"], activity.iter().map(|(time, &messages)| row![time, grouped(messages)])),
    );
    Content::Report(report)
}

pub fn introduced(description: &str, rest: Report) -> Content {
    let mut report = Report::default();
    report.blocks.extend((!description.is_empty()).then(|| Block::Text(description.to_owned())));
    report.append(rest);
    Content::Report(report)
}

/// A row stands for its destination.
pub fn routes(player: &Player, router: RouterId) -> Content {
    Content::Rows(Rows {
        table: report::igp::routes(&player.machine, router),
        targets: player.machine.network.nodes().map(|destination| Target::Own(destination.index())).collect(),
        changed: player.changed_at(router).map(RouterId::index).collect(),
        ..Rows::default()
    })
}

pub fn database(player: &Player, router: RouterId) -> Content {
    if player.machine.infinity().is_some() {
        return Content::note("Only link state keeps a database.");
    }
    Content::rows(report::igp::database(&player.machine, router), [], "")
}

/// A row stands for the step at which its episode begins.
pub fn episodes(player: &Player) -> Content {
    let episodes = &player.recording.episodes;
    let row = |episode: &Episode| row![episode.steps[0], report::igp::episode(&player.machine.network, episode)];
    let steps = episodes.iter().map(|episode| step_row(episode.steps[0]));
    Content::rows(
        Table::new(&["step", "what"], episodes.iter().map(row)),
        steps,
        "No loop, and no counting to infinity.",
    )
}
