//! The user's word on which column, or which attribute of the edges, holds the metric, the capacity or the delay.

use super::Record;
use super::fields::{self, scalar};
use crate::error::{Error, Result, bad};
use crate::format::plumbing::delimited::{Sheet, is_missing, is_one_of, split_heading};
use crate::format::plumbing::input::Columns;
use crate::format::plumbing::rows::looks_numeric;
use crate::format::plumbing::values;
use crate::text::{excerpt, same_word, some_of};

/// One choice, once it has been found among a file's names.
struct Found {
    /// The names that would otherwise be taken for this setting, ours first.
    rivals: &'static [&'static str],
    at: usize,
    unit: Option<String>,
}

fn not_found(wanted: &str, setting: &str, known: &[String]) -> Error {
    let listed = some_of(known.iter().map(|name| format!("`{}`", excerpt(name))), 12);
    bad!("the links have no `{}` to take as the {setting}", excerpt(wanted)).hint(if known.is_empty() {
        "they have no attributes".to_owned()
    } else {
        format!("they have {listed}")
    })
}

/// Whether a name must make way: it would compete with a choice, or be the metric though it was chosen for another use.
fn makes_way(name: &str, at: usize, found: &[Found]) -> bool {
    found.iter().any(|one| is_one_of(name, one.rivals) || one.at == at && is_one_of(name, fields::METRIC))
}

fn set_aside(name: &str) -> String {
    format!("original_{name}")
}

impl Columns {
    /// The settings that have a column chosen, each with the choice.
    pub fn chosen(&self) -> impl Iterator<Item = (&'static [&'static str], &str)> {
        [(fields::METRIC, &self.metric), (fields::CAPACITY, &self.capacity), (fields::DELAY, &self.delay)]
            .into_iter()
            .filter_map(|(names, wanted)| Some((names, wanted.as_deref()?)))
    }

    fn find(&self, known: &[String], by_number: bool) -> Result<Vec<Found>> {
        let find = |(rivals, wanted): (&'static [&'static str], &str)| {
            let whole = known.iter().position(|name| same_word(name, wanted));
            let (name, unit) = if whole.is_some() { (wanted, None) } else { split_heading(wanted) };
            let numbered = || name.parse::<usize>().ok()?.checked_sub(1).filter(|&at| by_number && at < known.len());
            let at = whole
                .or_else(|| known.iter().position(|other| same_word(other, name) || is_one_of(other, &[name])))
                .or_else(numbered)
                .ok_or_else(|| not_found(wanted, rivals[0], known))?;
            let own_unit =
                if is_one_of(&known[at], fields::RAW_SPEED) { Some("bps") } else { split_heading(&known[at]).1 };
            Ok(Found { rivals, at, unit: unit.or(own_unit).filter(|_| rivals != fields::METRIC).map(str::to_owned) })
        };
        self.chosen().map(find).collect()
    }

    /// Copies each chosen column to the end, under our own name. Returns the columns that it copied.
    ///
    /// Under headings that were only assumed, a chosen column means nothing else.
    pub fn apply_to_table(&self, sheet: &mut Sheet, assumed: bool) -> Result<Vec<usize>> {
        let found = self.find(&sheet.header, true)?;
        for (at, heading) in sheet.header.iter_mut().enumerate() {
            let displaced = makes_way(heading, at, &found);
            if assumed && (displaced || found.iter().any(|one| one.at == at)) {
                *heading = format!("column {}", at + 1);
            } else if displaced {
                *heading = set_aside(heading);
            }
        }
        for Found { rivals, at, unit } in &found {
            for row in &mut sheet.rows {
                let cell = row.cell(*at).to_owned();
                row.cells.resize(sheet.header.len(), String::new());
                row.cells.push(cell);
            }
            sheet.header.push(unit.as_ref().map_or(rivals[0].to_owned(), |unit| format!("{} ({unit})", rivals[0])));
        }
        Ok(found.iter().map(|one| one.at).collect())
    }

    /// Copies each chosen attribute to our own name.
    pub fn apply_to_edges(&self, edges: &mut [Record]) -> Result<()> {
        let known = attribute_names(edges);
        let found = self.find(&known, false)?;
        for edge in edges {
            let value = |one: &Found| {
                let text = scalar(edge.fields.get(&known[one.at]).filter(|value| !value.is_null())?);
                let is_bare = looks_numeric(&text) && values::split_unit(&text).1.is_empty();
                let unit = one.unit.as_deref().filter(|_| is_bare).unwrap_or_default();
                (!is_missing(&text)).then(|| (one.rivals[0].to_owned(), super::typed(&(text + unit))))
            };
            let copies: Vec<_> = found.iter().filter_map(value).collect();
            for (at, name) in known.iter().enumerate().filter(|&(at, name)| makes_way(name, at, &found)) {
                let is_ours = found.iter().any(|one| one.at == at && one.rivals[0] == name);
                let old = edge.fields.shift_remove(name).filter(|_| !is_ours);
                edge.fields.extend(old.map(|value| (set_aside(name), value)));
            }
            edge.fields.extend(copies);
        }
        Ok(())
    }
}

/// In order of first appearance.
pub fn attribute_names(edges: &[Record]) -> Vec<String> {
    let mut seen = rustc_hash::FxHashSet::default();
    let names = edges.iter().flat_map(|edge| edge.fields.keys());
    names.filter(|name| !super::is_private(name) && seen.insert(*name)).cloned().collect()
}
