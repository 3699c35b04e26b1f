//! Traffic demands in a table: a list or a matrix.

use rustc_hash::FxHashMap;

use super::matrix;
use crate::error::{AtLine, Error, Result, bad};
use crate::format::plumbing::delimited::{Sheet, is_missing, is_one_of};
use crate::format::plumbing::input::lines;
use crate::format::plumbing::rows::{Row, write_csv};
use crate::format::plumbing::values;
use crate::model::{Demand, Document, Names, Network, Priority};
use crate::text::{count, excerpt, join, printable, some_of};

/// Headings that only a table of demands has.
const RATE: &[&str] = &["rate", "demand", "traffic", "volume"];
/// Those of the name, the affinity, the two priorities and the matrix.
const OTHER_COLUMNS: [&[&str]; 5] = [
    &["name", "label", "id"],
    &["affinity", "admin-group"],
    &["setup", "setup-priority"],
    &["hold", "hold-priority", "holding"],
    &["matrix", "time", "timestamp", "date", "period"],
];

pub fn looks_like_demands(text: &str) -> bool {
    let mut top_cells = lines(text).take(3).flat_map(|(_, line)| line.split([',', ';', '\t']));
    top_cells.any(|cell| is_one_of(cell.trim_matches(['"', ' ']), RATE)) || matrix::recognise(text).is_some()
}

pub fn not_a_topology() -> Error {
    bad!("this file holds demands, not a topology").hint("give it with one: routelab te TOPOLOGY --demands FILE")
}

pub fn read(text: &str, document: &Document, warnings: &mut Vec<String>) -> Result<Vec<Demand>> {
    let network = &document.network;
    match (matrix::recognise(text), matrix::recognise_bare(text)) {
        (Some(sheet), _) => matrix::read(&sheet, network, warnings),
        (_, Some(bare)) if bare.rows[0].cells.len() > matrix::WIDEST_LIST => {
            matrix::read_bare(&bare, network, warnings)
        }
        // Routers may have numbers for names, so a narrow table of numbers is first tried as a list.
        (_, Some(bare)) if matrix::fits(&bare, network) && values::number(bare.rows[0].cell(0)).ok() == Some(0.0) => {
            read_list(text, network, warnings).or_else(|_| matrix::read_bare(&bare, network, warnings))
        }
        _ => read_list(text, network, warnings),
    }
}

fn read_list(text: &str, network: &Network, warnings: &mut Vec<String>) -> Result<Vec<Demand>> {
    let (sheet, names) = (Sheet::parse(text)?, Names::of(network));
    warnings.extend(sheet.note());
    if sheet.header.is_empty() {
        let widest = sheet.rows.iter().map(|row| row.cells.len()).max().unwrap_or(0);
        let taken = ["from", "to", "rate", "weight", "min", "max"].into_iter().take(widest);
        warnings.extend((widest > 3).then(|| format!("no heading: took the columns as {}", join(taken, ", "))));
    }
    let ends = sheet.ends();
    let column =
        |names: &[&str], position: usize| if sheet.header.is_empty() { Some(position) } else { sheet.column(names) };
    let only_other = (sheet.header.len() == 3).then(|| 3 - ends[0] - ends[1]);
    let rate = column(&[RATE, &["bandwidth", "bw", "value"]].concat(), 2).or(only_other);
    let rate = rate.ok_or_else(|| bad!("no column is called `rate`, `demand` or `bandwidth`").at(1))?;
    let amounts = [
        column(&["weight", "priority"], 3),
        column(&["min", "lower", "minimum"], 4),
        column(&["max", "upper", "maximum"], 5),
    ];
    let others = OTHER_COLUMNS.map(|names| sheet.column(names).filter(|at| !ends.contains(at)));
    let is_used =
        |at: &usize| ends.contains(at) || *at == rate || amounts.contains(&Some(*at)) || others.contains(&Some(*at));
    let unused: Vec<String> = (0..sheet.header.len())
        .filter(|at| !is_used(at))
        .map(|at| format!("`{}`", excerpt(&sheet.header[at])))
        .collect();
    warnings
        .extend((!unused.is_empty()).then(|| format!("columns that a demand has no use for: {}", some_of(&unused, 8))));
    let read = |row: &Row| {
        if row.cells.len() > if sheet.header.is_empty() { matrix::WIDEST_LIST } else { sheet.header.len() } {
            return Err(bad!("this row has more cells than the table has columns")
                .hint("put quotes round a name or a number that holds a comma"));
        }
        if ends.iter().any(|&end| row.cell(end).is_empty()) {
            return Err(bad!("a demand needs two routers").hint("write one demand a row: from, to, rate"));
        }
        let filled = |column: Option<usize>| column.filter(|&at| at != rate && !is_missing(row.cell(at)));
        let [weight, least, most] = amounts.map(filled);
        let [name, affinity, setup, hold, matrix] = others.map(|column| filled(column).map(|at| row.cell(at)));
        // A column of whole numbers with gaps comes out of pandas as 1.0.
        let [affinity, setup, hold] =
            [affinity, setup, hold].map(|cell| cell.map(|text| text.strip_suffix(".0").unwrap_or(text)));
        let blank = Demand {
            name: name.map(|name| printable(name).into_owned()),
            ..Demand::new(names.router(row.cell(ends[0]))?, names.router(row.cell(ends[1]))?, 0.0)
        };
        let bound = |column: Option<usize>| column.map(|at| values::rate(&sheet.quantity(row, at)?)).transpose();
        let settings = || -> Result<Demand> {
            Ok(Demand {
                rate: values::rate(&sheet.quantity(row, rate)?)?,
                weight: weight.map_or(Ok(1.0), |at| values::number(&sheet.number(row, at)?))?,
                least: bound(least)?.unwrap_or(0.0),
                most: bound(most)?,
                affinity: affinity.map_or(Ok(0), values::mask).map_err(|error| error.about("affinity"))?,
                priority: Priority::new(
                    setup.map(values::integer).transpose()?,
                    hold.map(values::integer).transpose()?,
                )?,
                ..blank.clone()
            })
        };
        let demand = settings().map_err(|error| error.about(format!("demand {}", blank.name(network))))?;
        if demand.from != demand.to {
            demand.check(network)?;
        }
        Ok((matrix.map(|name| printable(name).into_owned()), demand))
    };
    let mut demands = sheet.rows.iter().map(|row| read(row).at(row.line)).collect::<Result<Vec<_>>>()?;
    if demands.iter().any(|(matrix, _)| matrix.is_some())
        && let Some(at) = demands.iter().position(|(matrix, _)| matrix.is_none())
    {
        return Err(bad!("this row names no matrix or time, and others do").at(sheet.rows[at].line));
    }
    let local = demands.extract_if(.., |(_, demand)| demand.from == demand.to).count();
    warnings.extend((local > 0).then(|| format!("{} from a router to itself: ignored", count(local, "demand"))));
    Ok(by_matrix(demands))
}

/// A series, in the order in which the matrices first appear, if the rows name several.
fn by_matrix(rows: Vec<(Option<String>, Demand)>) -> Vec<Demand> {
    let (mut lists, mut places) = (Vec::<(String, Vec<Demand>)>::new(), FxHashMap::default());
    for (matrix, demand) in rows {
        let place = *places.entry(matrix.clone()).or_insert(lists.len());
        lists.extend((place == lists.len()).then(|| (matrix.unwrap_or_default(), Vec::new())));
        lists[place].1.push(demand);
    }
    if lists.len() > 1 { Demand::series_of(lists) } else { lists.pop().unwrap_or_default().1 }
}

/// For demands that have been generated, and so have no other settings.
pub fn write(network: &Network, demands: &[Demand]) -> String {
    let header = ["from", "to", "rate (Mbit/s)", "weight", "min (Mbit/s)", "max (Mbit/s)"].map(str::to_owned);
    let row = |demand: &Demand| {
        let [from, to] = [demand.from, demand.to].map(|end| network.name_of(end).to_owned());
        [
            from,
            to,
            demand.rate.to_string(),
            demand.weight.to_string(),
            demand.least.to_string(),
            demand.most.map_or(String::new(), |most| most.to_string()),
        ]
    };
    write_csv([header].into_iter().chain(demands.iter().map(row)))
}
