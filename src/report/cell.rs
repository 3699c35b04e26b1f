//! One cell of a table: the text that people read, and the exact number behind it where that text is rounded.

use std::cmp::Ordering;
use std::fmt::Display;
use std::ops::Deref;

use crate::format::values;
use crate::model::{Cost, Prefix, Rate};
use crate::text::percent;

#[derive(Debug, Clone, PartialEq, Eq, Default)]
pub struct Cell {
    text: String,
    exact: Option<Box<Exact>>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
struct Exact {
    number: String,
    /// For its column's heading.
    unit: Option<&'static str>,
}

/// The number that a text shows, as in `1,200`, `45%` or `2.5G`.
pub fn number_in(text: &str) -> Option<f64> {
    let bare = text.trim_end_matches('%').replace(',', "");
    bare.starts_with(|c: char| c.is_ascii_digit() || c == '-' || c == '+')
        .then(|| bare.parse().ok().or_else(|| values::rate(&bare).ok()))
        .flatten()
}

/// What a text is sorted by: numbers come first, then prefixes, then the rest.
#[derive(Debug, Clone, PartialEq, PartialOrd)]
pub enum SortKey {
    Number(f64),
    Prefix(Prefix),
    Words(String),
}

impl SortKey {
    pub fn of(text: &str) -> Self {
        let number = number_in(text).filter(|number| !number.is_nan());
        let prefix = || text.parse().ok().map(Self::Prefix);
        number.map(Self::Number).or_else(prefix).unwrap_or_else(|| Self::Words(text.to_lowercase()))
    }

    pub fn compare(&self, other: &Self) -> Ordering {
        // No key is NaN.
        self.partial_cmp(other).unwrap_or(Ordering::Equal)
    }
}

impl Cell {
    fn measured(text: String, number: impl Display, unit: Option<&'static str>) -> Self {
        Self { text, exact: Some(Box::new(Exact { number: number.to_string(), unit })) }
    }

    /// `text` stands for `number`.
    pub fn figure(text: String, number: f64) -> Self {
        Self::measured(text, number, None)
    }

    pub fn rounded(number: f64, decimals: usize) -> Self {
        Self::figure(crate::text::rounded(number, decimals), number)
    }

    /// With its trailing zeros, so that a column lines up.
    pub fn fixed(number: f64, decimals: usize) -> Self {
        Self::figure(format!("{number:.decimals$}"), number)
    }

    pub fn cost(cost: Cost) -> Self {
        if cost.is_whole() || !cost.is_reachable() {
            (&cost).into()
        } else {
            Self::figure(cost.to_string(), cost.value())
        }
    }

    pub fn rate(megabits: f64) -> Self {
        Self::rate_as(Rate(megabits).to_string(), megabits)
    }

    pub fn rate_as(text: String, megabits: f64) -> Self {
        Self::measured(text, megabits, Some("Mbit/s"))
    }

    pub fn percent(share: f64) -> Self {
        Self::percent_as(percent(share), share)
    }

    pub fn percent_as(text: String, share: f64) -> Self {
        Self::measured(text, share * 100.0, Some("%"))
    }

    /// Two figures of one kind in one cell.
    pub fn pair([first, second]: [Self; 2], between: &str) -> Self {
        let exact = format!("{}{between}{}", first.exact(), second.exact());
        Self::measured(format!("{}{between}{}", first.text, second.text), exact, first.unit().or(second.unit()))
    }

    /// As a spreadsheet should get it: not rounded, and without commas between the thousands.
    pub fn exact(&self) -> String {
        match &self.exact {
            Some(exact) => exact.number.clone(),
            None if self.text.bytes().all(|byte| byte.is_ascii_digit() || byte == b',') => self.text.replace(',', ""),
            None => self.text.clone(),
        }
    }

    pub fn unit(&self) -> Option<&'static str> {
        self.exact.as_ref()?.unit
    }

    pub fn sort_key(&self) -> SortKey {
        SortKey::of(self.exact.as_ref().map_or(&self.text, |exact| &exact.number))
    }
}

impl Deref for Cell {
    type Target = str;

    fn deref(&self) -> &str {
        &self.text
    }
}

impl AsRef<str> for Cell {
    fn as_ref(&self) -> &str {
        &self.text
    }
}

impl From<String> for Cell {
    fn from(text: String) -> Self {
        Self { text, exact: None }
    }
}

impl<T: Display + ?Sized> From<&T> for Cell {
    fn from(value: &T) -> Self {
        value.to_string().into()
    }
}

/// A cell is not `Display`, so that `row!` can tell it from the rest and keep its exact number.
impl From<&Self> for Cell {
    fn from(cell: &Self) -> Self {
        cell.clone()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn cells_sort_by_their_exact_numbers_and_prefixes_by_address() {
        let sorted = [
            Cell::rate(1840.1),
            Cell::rate(1840.2),
            "2,000".into(),
            "20.0.2.0/24".into(),
            "20.0.10.0/24".into(),
            "2001:db8::/32".into(),
            "a".into(),
            "B".into(),
        ];
        assert_eq!(*sorted[0], *sorted[1]);
        assert!(sorted.windows(2).all(|pair| pair[0].sort_key().compare(&pair[1].sort_key()).is_lt()));
    }
}
