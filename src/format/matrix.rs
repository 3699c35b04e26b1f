//! Demands as a square table: a row for each source, and a column for each destination.

use super::delimited::{Sheet, is_missing};
use super::rows::{Row, delimiter, drop_margin, looks_numeric, split_rows};
use super::values;
use crate::error::{AtLine, Result, bad};
use crate::model::{Demand, Names, Network};
use crate::text::folded;

/// The table, if each row begins with one of the names that head the columns.
pub fn recognise(text: &str) -> Option<Sheet> {
    let delimiter = delimiter(text);
    let mut rows = split_rows(text, delimiter).ok()?;
    drop_margin(&mut rows);
    let heads = |at: usize| {
        let (names, below) = (rows[at].cells.get(1..).unwrap_or_default(), &rows[at + 1..]);
        let folded_names: rustc_hash::FxHashSet<String> = names.iter().map(|name| folded(name)).collect();
        let fits = |row: &Row| folded_names.contains(&folded(row.cell(0))) || is_total(row.cell(0));
        if looks_numeric(rows[at].cell(0)) || !below.iter().all(fits) {
            return false;
        }
        let sources: rustc_hash::FxHashSet<String> = below.iter().map(|row| folded(row.cell(0))).collect();
        let square: Vec<usize> = (1..=names.len())
            .filter(|&column| !is_total(&names[column - 1]) && sources.contains(&folded(&names[column - 1])))
            .collect();
        let is_cell = |cell: &str| looks_numeric(cell) || is_missing(cell);
        // A stray cell is an error to report, but a list of links has a name in every row.
        let numeric = below.iter().filter(|row| square.iter().all(|&column| is_cell(row.cell(column)))).count();
        square.len() >= 2 && numeric * 2 >= below.len()
    };
    let at = (0..rows.len().min(10)).find(|&at| heads(at))?;
    let titles = rows.drain(..at).collect();
    let header = rows.remove(0).cells;
    Some(Sheet::new(titles, header, rows, delimiter))
}

fn is_total(name: &str) -> bool {
    ["total", "sum"].iter().any(|word| name.eq_ignore_ascii_case(word))
}

/// The corner may give the unit, as `Gbps` or `from/to (Gbps)`.
pub fn read(sheet: &Sheet, network: &Network, warnings: &mut Vec<String>) -> Result<Vec<Demand>> {
    let names = Names::of(network);
    let router =
        |name: &str| if is_total(name) && names.get(name).is_none() { Ok(None) } else { names.router(name).map(Some) };
    let heading_line = sheet.rows[0].line - 1;
    let columns = sheet.header[1..].iter().map(|name| router(name).at(heading_line)).collect::<Result<Vec<_>>>()?;
    let mut demands = Vec::new();
    for row in &sheet.rows {
        if row.cells.len() > sheet.header.len() {
            return Err(bad!("this row has more cells than the table has columns").at(row.line));
        }
        let from = router(row.cell(0)).at(row.line)?;
        for (column, &to) in (1..).zip(&columns).filter(|&(column, _)| !is_missing(row.cell(column))) {
            let Some((from, to)) = from.zip(to).filter(|(from, to)| from != to) else { continue };
            let about =
                |error: crate::Error| error.about(format!("demand {}", Demand::new(from, to, 0.0).name(network)));
            let rate =
                values::rate(&sheet.quantity_under(row, column, &sheet.header[0])?).map_err(about).at(row.line)?;
            demands.extend((rate > 0.0).then(|| Demand::new(from, to, rate)));
        }
    }
    warnings.extend(sheet.note());
    warnings.push("read as a square matrix, from each row's router to each column's".to_owned());
    Ok(demands)
}
