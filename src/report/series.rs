//! One routing under each matrix of a series.

use serde_json::{Value, json};

use super::{Cell, Report, Table, number, row};
use crate::model::ArcId;
use crate::te::{Deployed, Ledger, is_overload, utilisation};
use crate::text::count;

/// Each matrix's name, traffic, greatest utilisation and busiest arc, from [`Deployed::series`].
fn figures<'a>(deployed: &'a Deployed, series: &[(Vec<f64>, f64)]) -> Vec<(&'a str, f64, f64, Option<ArcId>)> {
    let capacities = Ledger::new(&deployed.network).capacities;
    let figures = |(name, (loads, offered)): (&'a String, &(Vec<f64>, f64))| {
        let used = |arc: ArcId| utilisation(loads[arc], capacities[arc]);
        let busiest = deployed.network.arcs().max_by(|&a, &b| used(a).total_cmp(&used(b)));
        (name.as_str(), *offered, busiest.map_or(0.0, used), busiest)
    };
    deployed.matrices().iter().zip(series).map(figures).collect()
}

/// A row for each matrix, in order.
pub fn table(deployed: &Deployed, series: &[(Vec<f64>, f64)]) -> Table {
    let figures = figures(deployed, series);
    let highest = figures.iter().map(|figure| figure.2).fold(0.0, f64::max);
    let row = |&(name, offered, used, busiest): &(&str, f64, f64, Option<ArcId>)| {
        let on = busiest.map_or(String::new(), |arc| deployed.network.arc_name(arc));
        row![name, Cell::rate(offered), Cell::percent(used), on, if used >= highest { "the worst" } else { "" }]
    };
    Table::new(&["matrix", "traffic", "busiest", "on", "note"], figures.iter().map(row))
        .alarming(figures.iter().map(|figure| is_overload(figure.2)))
}

pub fn series(deployed: &Deployed, series: &[(Vec<f64>, f64)], most: usize) -> Report {
    let (mut report, mut whole, figures) = (Report::default(), table(deployed, series), figures(deployed, series));
    let mut highest: Vec<f64> = figures.iter().map(|figure| figure.2).collect();
    highest.sort_by(|a, b| b.total_cmp(a));
    let least = highest.get(most.saturating_sub(1)).copied().unwrap_or(0.0);
    let shown: Vec<usize> = (0..figures.len()).filter(|&at| figures[at].2 >= least).take(most).collect();
    whole = Table::of(whole.columns.clone(), shown.iter().map(|&at| whole.rows[at].clone()).collect())
        .alarming(shown.iter().map(|&at| whole.is_alarm(at)));
    let which = if shown.len() < series.len() { format!("the worst {} of", shown.len()) } else { "each of".to_owned() };
    report.table(&format!("{} under {which} {}", deployed.name, count(series.len(), "matrix")), whole);
    let entry = |&(name, offered, used, _): &(&str, f64, f64, _)| json!({ "matrix": name, "traffic": number(offered), "max_utilization": used });
    report.set(json!({ "series": figures.iter().map(entry).collect::<Value>() }));
    report
}
