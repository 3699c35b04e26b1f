//! Demands as a square table: a row for each source, and a column for each destination.

use crate::error::{AtLine, Result, bad};
use crate::format::plumbing::delimited::{Sheet, is_missing};
use crate::format::plumbing::rows::{Row, delimiter, drop_margin, looks_numeric, split_rows};
use crate::format::plumbing::values;
use crate::model::{Demand, Names, Network};
use crate::text::{folded, some_of};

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

/// A list of demands has from, to, rate, weight, min and max.
pub const WIDEST_LIST: usize = 6;

/// The table, if it holds nothing but numbers.
pub fn recognise_bare(text: &str) -> Option<Sheet> {
    let delimiter = delimiter(text);
    let rows = split_rows(text, delimiter).ok()?;
    let is_bare = !rows.is_empty() && rows.iter().flat_map(|row| &row.cells).all(|cell| looks_numeric(cell));
    is_bare.then(|| Sheet::new(Vec::new(), Vec::new(), rows, delimiter))
}

/// Whether there is a row and a column for each router, or a whole matrix on each line.
pub fn fits(sheet: &Sheet, network: &Network) -> bool {
    let size = network.routers().count();
    let all_have = |width: usize| sheet.rows.iter().all(|row| row.cells.len() == width);
    all_have(size * size) || sheet.rows.len() == size && all_have(size)
}

/// A matrix without names, which must have the routers in the network's own order.
pub fn read_bare(sheet: &Sheet, network: &Network, warnings: &mut Vec<String>) -> Result<Vec<Demand>> {
    let (routers, first): (Vec<_>, _) = (network.routers().collect(), &sheet.rows[0]);
    let size = routers.len();
    if !fits(sheet, network) {
        return Err(bad!("these numbers are no matrix of {size} by {size} routers, square or on one line")
            .hint("begin each row and each column of a matrix with a router's name")
            .at(first.line));
    }
    let cells = sheet.rows.iter().flat_map(|row| (0..row.cells.len()).map(move |column| (row, column)));
    let pairs = routers.iter().flat_map(|&from| routers.iter().map(move |&to| (from, to)));
    let mut demands = Vec::new();
    for ((from, to), (row, column)) in pairs.zip(cells).filter(|((from, to), _)| from != to) {
        let rate = values::rate(&sheet.quantity(row, column)?).at(row.line)?;
        demands.extend((rate > 0.0).then(|| Demand::new(from, to, rate)));
    }
    let order = some_of(network.names(&routers), 4);
    warnings
        .push(format!("a matrix without names: took it row by row, in Mbit/s, with the routers in the order {order}"));
    if first.cells.len() > size && sheet.rows.len() > 1 {
        warnings.push(format!("each of the {} lines is a matrix: took the first", sheet.rows.len()));
    }
    Ok(demands)
}
