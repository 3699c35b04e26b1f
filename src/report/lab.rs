//! Real routers' tables and messages beside the simulator's.

use serde_json::{Value, json};

use super::{Cell, Report, Table, multipath, row};
use crate::bgp::multipath::tally_at_end;
use crate::live::lab::{Evidence, Observation, Observed, Packets, RealRun, StageRun, needs_speaker};
use crate::model::{Network, Prefix, RouterId, path_text};
use crate::text::{count, grouped, join};

pub fn table<'a>(network: &Network, observations: impl IntoIterator<Item = &'a Observation>) -> Table {
    let row = |seen: &Observation| {
        let [simulated, real] = [&seen.simulated, &seen.real]
            .map(|route| route.as_ref().map_or("no route".to_owned(), ToString::to_string));
        let result = if seen.agrees() { "same" } else { "DIFFERS" };
        row![seen.stage + 1, network.name_of(seen.router), seen.prefix, seen.evidence(), result, simulated, real]
    };
    Table::new(&["stage", "router", "prefix", "what", "result", "simulated", "real"], observations.into_iter().map(row))
}

/// `on FRR`, or with our speaker.
fn ground(network: &Network) -> String {
    match network.routers().filter(|&router| needs_speaker(network, router)).count() {
        0 => "on FRR".to_owned(),
        all if all == network.routers().count() => format!("on {}", count(all, "speaker")),
        some => format!("on FRR and {}", count(some, "speaker")),
    }
}

/// How the real sessions ended up, and whether that is good.
pub fn ending(run: &RealRun) -> (&'static str, bool) {
    match run.stages.last().and_then(|stage| stage.settled) {
        _ if !run.is_settled() => ("flapping", false),
        None => ("running", true),
        Some(_) => ("settled", true),
    }
}

/// The multipath report's measures, and the time that each stage took.
pub fn real_run(run: &RealRun) -> Report {
    let (simulation, mut report) = (&run.real.simulation, Report::default());
    (report.warnings, report.bad_news) = (run.notes.clone(), !run.is_settled());
    let (network, verdict) = (simulation.network(), super::bgp::verdict(&run.simulated.outcome));
    let stage_row = |(at, stage): (usize, &StageRun)| {
        let result = stage.settled.map_or("running", |is_settled| if is_settled { "settled" } else { "flapping" });
        row![
            at + 1,
            simulation.scenario.describe(network, at),
            result,
            grouped(stage.updates),
            Cell::fixed(stage.seconds, 3)
        ]
    };
    let stages =
        Table::new(&["stage", "what", "result", "UPDATEs", "seconds"], run.stages.iter().enumerate().map(stage_row));
    report.table(
        &format!("Real sessions {}", ground(network)),
        stages.alarming(run.stages.iter().map(|stage| stage.settled == Some(false))),
    );
    let flapping =
        || run.stages.iter().enumerate().flat_map(|(at, stage)| stage.flapping.iter().map(move |one| (at + 1, one)));
    let rows = flapping()
        .take(40)
        .map(|(stage, (&(prefix, router), &messages))| row![stage, prefix, network.name_of(router), grouped(messages)]);
    report.start_of_table(
        "Still changing at the end",
        Table::new(&["stage", "prefix", "router", "messages"], rows),
        flapping().count(),
    );
    let entry = |(stage, (&(prefix, router), messages)): (usize, (&(Prefix, RouterId), &u64))| json!({ "stage": stage, "prefix": prefix.to_string(), "router": network.name_of(router), "messages": messages });
    let stage =
        |stage: &StageRun| json!({ "settled": stage.settled, "updates": stage.updates, "seconds": stage.seconds });
    report.set(json!({
        "settled": run.is_settled(), "simulator_converged": run.simulated.outcome.converged(),
        "convergence": run.stages.iter().map(stage).collect::<Value>(), "flapping": flapping().map(entry).collect::<Value>(),
    }));
    if ending(run).0 != "running" {
        let [real, simulated] = [&run.real, &run.simulated].map(|timeline| tally_at_end(timeline));
        let rows = [
            multipath::tally_row(&["real", ending(run).0], &real),
            multipath::tally_row(&["simulated", verdict], &simulated),
        ];
        report.table(
            "At the end, where a message is about one prefix",
            Table::new(&[&["run", "result"][..], &multipath::MEASURES].concat(), rows),
        );
        report.set(json!({ "measures": { "real": multipath::tally_json(&real), "simulated": multipath::tally_json(&simulated) } }));
    }
    report
}

/// In the order in which they arrived.
pub fn messages(run: &RealRun) -> Report {
    let (simulation, mut report, mut rows) = (&run.real.simulation, Report::default(), Vec::new());
    let mut entries = Vec::new();
    for (stage, steps) in (1..).zip(run.real.recording.iter().flat_map(|recording| &recording.stages)) {
        for arrival in steps.iter().map(|step| &step.arrival) {
            let (from, to, seconds) =
                (simulation.name_of(arrival.from), simulation.network().name_of(arrival.to), arrival.time as f64 / 1e6);
            let paths: Vec<String> =
                arrival.routes.iter().map(|route| path_text(route.attributes.path.iter().copied())).collect();
            let said = if paths.is_empty() {
                "withdrawn".to_owned()
            } else {
                join(paths.iter().map(|path| format!("[{path}]")), " ")
            };
            rows.push(row![stage, Cell::fixed(seconds, 6), from, to, arrival.prefix, said]);
            entries.push(json!({ "stage": stage, "seconds": seconds, "from": from, "to": to, "prefix": arrival.prefix.to_string(), "paths": paths }));
        }
    }
    report.table("Messages", Table::new(&["stage", "seconds", "from", "to", "prefix", "paths"], rows));
    report.set(json!({ "messages": entries }));
    report
}

/// A router's routes at a real step, beside the simulator's at the end of that stage. Each row comes with its prefix's index.
pub fn beside(run: &RealRun, step: u64, router: RouterId) -> (Table, Vec<usize>) {
    let (simulation, stage) = (&run.real.simulation, run.real.cursor(step).stage);
    let (mut scratch, mut rows, mut indices) = ([simulation.new_run(), simulation.new_run()], Vec::new(), Vec::new());
    for (index, prefix) in simulation.prefixes().iter().enumerate() {
        let [first, second] = &mut scratch;
        let states =
            [run.real.state(first, step, index), run.simulated.state(second, run.simulated.stage_end(stage), index)];
        let [real, simulated] = states.map(|state| {
            let route = |entry: crate::bgp::Entry| {
                format!("{} [{}]", simulation.name_of(entry.neighbour), path_text(entry.attributes.path))
            };
            join(state.loc_rib(router).into_iter().map(route), " + ")
        });
        if !real.is_empty() || !simulated.is_empty() {
            let result = if real == simulated { "same" } else { "differs" };
            let [real, simulated] =
                [real, simulated].map(|text| if text.is_empty() { "no route".to_owned() } else { text });
            rows.push(row![prefix, result, real, simulated]);
            indices.push(index);
        }
    }
    (Table::new(&["prefix", "result", "real, now", "simulated, at the stage's end"], rows), indices)
}

fn packet_facts(packets: Packets, report: &mut Report) {
    let Packets { sent, looped, lost, paths, paths_taken, prefixes, prefixes_passed_over: others } = packets;
    let passed_over = if others > 0 { format!(" of {}", grouped(prefixes + others)) } else { String::new() };
    let (to, arrived) = (count(prefixes, "prefix"), grouped(sent - looped - lost));
    report.fact(
        "packets",
        format!(
            "{} to {to}{passed_over}: {arrived} arrived, {} looped, {} lost",
            grouped(sent),
            grouped(looped),
            grouped(lost)
        ),
    );
    report.fact("paths that carried some", format!("{} of {}", grouped(paths_taken), grouped(paths)));
    report.set(json!({ "packets": {
        "sent": sent, "looped": looped, "lost": lost, "paths": paths, "paths_taken": paths_taken, "prefixes": prefixes, "prefixes_passed_over": others,
    } }));
}

/// With `all`, what agrees is listed too.
pub fn observed(observed: &Observed, all: bool) -> Report {
    let network = observed.run.real.simulation.network();
    let of_kind = |kind: Evidence| observed.observations.iter().filter(move |seen| seen.evidence() == kind);
    let differences = || observed.observations.iter().filter(|seen| !seen.agrees());
    let (differing, compared) = (differences().count(), of_kind(Evidence::Route).count());
    let mut report = Report { warnings: observed.notes.clone(), bad_news: differing > 0, ..Report::default() };
    let verdict = match differing {
        0 if !observed.run.is_settled() => "the routers do not settle".to_owned(),
        0 if !observed.run.simulated.outcome.converged() => {
            "the routers settle, though the simulator does not".to_owned()
        }
        0 => "the same routes as in the simulator".to_owned(),
        _ => count(differing, "difference"),
    };
    report.heading(format!("{} {}: {verdict}", network.name, ground(network)));
    report.fact("routes compared", grouped(compared));
    report.fact("in the kernels", grouped(of_kind(Evidence::Kernel).count()));
    packet_facts(observed.packets, &mut report);
    if all {
        report.table("", table(network, &observed.observations));
    } else {
        report.start_of_table("", table(network, differences().take(40)), differing);
    }
    let entry = |seen: &Observation| {
        let (router, prefix, what) = (network.name_of(seen.router), seen.prefix.to_string(), seen.evidence().word());
        json!({ "stage": seen.stage + 1, "router": router, "prefix": prefix, "what": what, "simulated": seen.simulated, "frr": seen.real })
    };
    report.set(json!({
        "matches": differing == 0, "differences": differences().map(entry).collect::<Value>(), "compared": compared,
        "kernel_compared": of_kind(Evidence::Kernel).count(), "stages": observed.run.stages.len(),
    }));
    if all {
        let [routes, kernel] =
            [Evidence::Route, Evidence::Kernel].map(|kind| of_kind(kind).map(entry).collect::<Value>());
        report.set(json!({ "routes": routes, "kernel": kernel }));
    }
    report.append(real_run(&observed.run));
    report
}
