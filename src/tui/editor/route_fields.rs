//! The fields for a route's attributes, which the forms of feeds and of events share.

use super::{shown, text};
use crate::control::{Parameter, Values};
use crate::error::Result;
use crate::format::values;
use crate::model::{Asn, Attributes, Origin, PathElement, Prefix, path_text};
use crate::text::join;
use crate::tui::widget::form::{Assistant, Completions, Form};

pub const FIELDS: [Parameter; 5] = [
    text("path", "The AS path; the neighbour's AS alone if empty."),
    text("med", "The MED."),
    text("communities", "As 65000:1 no-export, with spaces between."),
    text("local-pref", "Stands for an import policy that sets it."),
    Parameter::choice("origin", Origin::WORDS, "The ORIGIN attribute."),
];

/// A path that is only the neighbour's AS is left empty, so that it follows a change of that AS.
pub fn filled(form: Form, attributes: &Attributes, neighbour: Option<Asn>) -> Form {
    let Attributes { path, origin, med, local_pref, communities } = attributes;
    let is_usual = neighbour.is_some_and(|asn| path[..] == [PathElement::Hop(asn)]);
    form.with("path", if is_usual { String::new() } else { path_text(path.iter().copied()) })
        .with("med", shown(*med))
        .with("communities", join(communities, " "))
        .with("local-pref", shown(*local_pref))
        .with("origin", origin)
}

/// A router's own route has no `neighbour`.
pub fn typed(values: &Values, neighbour: Option<Asn>) -> Result<Attributes> {
    let mut path = Vec::new();
    values::push_path(values.text("path"), &mut path).map_err(|error| error.about("path"))?;
    if path.is_empty() {
        path.extend(neighbour.map(PathElement::Hop));
    }
    let communities =
        values.optional("communities", |text| text.split_whitespace().map(values::community).collect())?;
    Ok(Attributes {
        path,
        origin: values.get("origin")?,
        med: values.optional("med", values::integer)?,
        local_pref: values.optional("local-pref", values::integer)?,
        communities: communities.unwrap_or_default(),
    })
}

pub fn prefixes(text: &str) -> Result<Vec<Prefix>> {
    text.split([' ', ',']).filter(|word| !word.is_empty()).map(values::prefix).collect()
}

/// Checks a list of prefixes, and completes those that it knows.
#[derive(Debug)]
pub struct Prefixes(pub Vec<Prefix>);

impl Assistant for Prefixes {
    fn check(&self, text: &str) -> Result<()> {
        prefixes(text).map(drop)
    }

    fn completions(&self, text: &str) -> Completions {
        // This runs for each frame, and a table may have a million.
        const MOST: usize = 5000;
        Completions::of_last_item(text, &[' ', ','], self.0.iter().take(MOST).map(ToString::to_string))
    }
}
