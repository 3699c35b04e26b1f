//! Findings in configurations, the lines that they cite, and the differences from real routers' tables.

use std::collections::BTreeMap;

use serde_json::{Value, json};

use super::{Block, Report, Table, row};
use crate::audit::{Comparison, Difference, Mismatch};
use crate::format::shown::Shown;
use crate::model::{Citation, Document, Fates, Network, Remark, RouteSource, Severity, Sources};
use crate::routing::Route;
use crate::text::{count, grouped, join, percent, putln, some_of};

/// A terminal's worth of each kind.
const MOST_ROWS: usize = 50;

fn place(remark: &Remark) -> String {
    remark.at.as_ref().map(Citation::to_string).unwrap_or_default()
}

fn quote<'a>(document: &'a Document, remark: &Remark) -> Option<&'a str> {
    document.sources.as_ref()?.quote(remark.at.as_ref()?)
}

pub fn remarks_table(remarks: &[Remark]) -> Table {
    let rows = remarks.iter().map(|remark| row![remark.severity, remark.router, place(remark), remark.message]);
    Table::new(&["kind", "router", "line", "what"], rows)
        .alarming(remarks.iter().map(|remark| remark.severity == Severity::Mistake))
}

pub fn files_table(sources: &Sources) -> Table {
    let row = |listing: &crate::model::Listing| {
        let Fates { understood, harmless, apart, not_modelled } = listing.fates;
        row![listing.router, listing.vendor, listing.file, understood, harmless, apart, not_modelled]
    };
    Table::new(
        &["router", "read as", "file", "understood", "harmless", "apart", "not modelled"],
        sources.listings.iter().map(row),
    )
}

fn totals(sources: &Sources, report: &mut Report) {
    let sum = |part: fn(&Fates) -> usize| sources.listings.iter().map(|listing| part(&listing.fates)).sum::<usize>();
    let [understood, harmless] = [sum(|fates| fates.understood), sum(|fates| fates.harmless)];
    let [apart, not_modelled] = [sum(|fates| fates.apart), sum(|fates| fates.not_modelled)];
    let mut makes: BTreeMap<&str, usize> = BTreeMap::new();
    sources.listings.iter().for_each(|listing| *makes.entry(listing.vendor).or_default() += 1);
    report.fact("files", join(makes.iter().map(|(make, files)| format!("{} of {make}", grouped(*files))), ", "));
    let fates = [
        (understood, "understood"),
        (harmless, "not about routing"),
        (apart, "apart from the tables"),
        (not_modelled, "not modelled"),
    ];
    report.fact("statements", join(fates.map(|(number, fate)| format!("{} {fate}", grouped(number))), ", "));
    let file = |listing: &crate::model::Listing| json!({ "router": listing.router, "file": &*listing.file, "vendor": listing.vendor });
    report.set(json!({
        "files": sources.listings.iter().map(file).collect::<Value>(),
        "statements": { "understood": understood, "harmless": harmless, "apart": apart, "not_modelled": not_modelled },
    }));
}

/// Those with one reason together, with the first places of each.
fn by_reason(remarks: &[Remark], report: &mut Report) {
    let mut places: BTreeMap<&str, Vec<String>> = BTreeMap::new();
    for remark in remarks {
        let reason = if remarks.len() > 5 { remark.message.split(" (").next() } else { None };
        places.entry(reason.unwrap_or(&remark.message)).or_default().push(place(remark));
    }
    let mut text = String::new();
    for (reason, places) in places {
        putln!(text, "{reason}");
        text.extend((!places[0].is_empty()).then(|| format!("    {}\n", some_of(&places, 3))));
    }
    report.blocks.push(Block::Verbatim(text));
}

/// With `all`, each remark is listed however many there are.
pub fn check(document: &Document, remarks: &[Remark], all: bool) -> Report {
    let (mut report, network) = (Report::default(), &document.network);
    let mistakes = remarks.iter().filter(|remark| remark.severity == Severity::Mistake).count();
    let news = if mistakes == 0 { "no mistake found".to_owned() } else { count(mistakes, "mistake") };
    report.heading(format!("{}: {}, {news}", network.name, count(network.routers().count(), "router")));
    document.sources.iter().for_each(|sources| totals(sources, &mut report));
    for group in remarks.chunk_by(|a, b| a.severity == b.severity) {
        report.heading(match group[0].severity {
            Severity::Mistake => "Mistakes",
            Severity::Doubt => "Perhaps not meant",
            Severity::NotModelled => "Not modelled, and could change routes",
            Severity::Assumed => "Assumed",
            Severity::Apart => "Not modelled, and apart from the tables shown",
        });
        if group[0].severity >= Severity::Assumed && !all {
            by_reason(group, &mut report);
            continue;
        }
        let mut text = String::new();
        for remark in group.iter().take(if all { usize::MAX } else { MOST_ROWS }) {
            let whose = [place(remark), remark.router.clone()].into_iter().filter(|part| !part.is_empty());
            putln!(text, "{}", join(whose.chain([remark.message.clone()]), ": "));
            text.extend(quote(document, remark).filter(|line| line.len() > 4).map(|line| format!("    {line}\n")));
        }
        text.extend(
            (!all && group.len() > MOST_ROWS)
                .then(|| format!("and {} more, which --all lists", grouped(group.len() - MOST_ROWS))),
        );
        report.blocks.push(Block::Verbatim(text));
    }
    let as_json = |remark: &Remark| {
        json!({
            "kind": remark.severity.word(), "router": Some(&remark.router).filter(|name| !name.is_empty()),
            "file": remark.at.as_ref().map(|at| &*at.file), "line": remark.at.as_ref().map(|at| at.line),
            "message": remark.message, "text": quote(document, remark),
        })
    };
    report.set(json!({ "remarks": remarks.iter().map(as_json).collect::<Value>() }));
    report.bad_news = mistakes > 0;
    report
}

/// A cited line among those around it that are about routing.
pub fn excerpt(sources: &Sources, at: &Citation) -> Report {
    const AROUND: usize = 8;
    let (mut report, lines) = (Report::default(), sources.listing(&at.file).map_or(&[][..], |listing| &listing.lines));
    let middle = lines.partition_point(|line| line.0 < at.line);
    let mut text = String::new();
    for (number, line) in &lines[middle.saturating_sub(AROUND)..lines.len().min(middle + AROUND + 1)] {
        putln!(text, "{} {number:>5}  {line}", if *number == at.line { '>' } else { ' ' });
    }
    sources
        .remarks
        .iter()
        .filter(|remark| remark.at.as_ref() == Some(at))
        .for_each(|remark| report.text(&remark.message));
    report.blocks.push(Block::Verbatim(text));
    report.text("Only the lines about routing are kept, and none past a password or a key.");
    report
}

fn route_text(source: Option<RouteSource>, metric: Option<String>, hops: &str) -> String {
    let metric = metric.filter(|_| matches!(source, Some(RouteSource::Ospf | RouteSource::Isis)));
    let via = (!hops.is_empty() && source != Some(RouteSource::Connected)).then(|| format!("via {hops}"));
    join([source.map_or("other", RouteSource::word).to_owned()].into_iter().chain(metric).chain(via), " ")
}

fn sides(difference: &Difference) -> [Option<String>; 2] {
    let real = |real: &Shown| {
        route_text(real.source, real.metric.map(|metric| metric.to_string()), &join(&real.next_hops, " "))
    };
    let modelled = |route: &Route| {
        route_text(
            Some(route.source),
            Some(route.metric.to_string()),
            &join(route.hops.iter().filter_map(|hop| hop.address), " "),
        )
    };
    [difference.real.as_ref().map(real), difference.modelled.as_ref().map(modelled)]
}

pub fn differences_table(network: &Network, comparison: &Comparison) -> Table {
    let row = |each: &Difference| {
        let [real, modelled] = sides(each).map(Option::unwrap_or_default);
        row![
            network.name_of(each.router),
            each.prefix,
            each.mismatch,
            real,
            modelled,
            each.cause.as_deref().unwrap_or_default()
        ]
    };
    Table::new(
        &["router", "prefix", "differs", "on the router", "in the model", "possible cause"],
        comparison.differences.iter().map(row),
    )
}

pub fn agreement(comparison: &Comparison) -> String {
    let Comparison { learned, alike, .. } = *comparison;
    let extra = comparison.differences.iter().filter(|each| each.mismatch == Mismatch::Extra).count();
    let share = if learned > 0 { format!(" ({})", percent(alike as f64 / learned as f64)) } else { String::new() };
    let (routers, theirs) = (count(comparison.routers.len(), "router"), count(learned, "learned route"));
    format!(
        "{routers}: the model has {} of their {theirs}{share}, and {} that they lack",
        grouped(alike),
        count(extra, "route")
    )
}

pub fn against(network: &Network, comparison: &Comparison) -> Report {
    let mut report = Report {
        warnings: comparison.notes.clone(),
        bad_news: !comparison.differences.is_empty(),
        ..Report::default()
    };
    report.heading(agreement(comparison));
    report.table("", differences_table(network, comparison));
    let as_json = |each: &Difference| {
        let [real, modelled] = sides(each);
        json!({
            "router": network.name_of(each.router), "prefix": each.prefix.to_string(), "differs": each.mismatch.word(),
            "real": real, "modelled": modelled, "cause": each.cause,
        })
    };
    let differences: Value = comparison.differences.iter().map(as_json).collect();
    report.set(json!({ "against": { "routers": comparison.routers.len(), "learned": comparison.learned, "alike": comparison.alike, "differences": differences } }));
    report
}
