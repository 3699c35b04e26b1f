//! Reading what was typed into a dialog.

use crate::control::Values;
use crate::error::{Result, bad};
use crate::format::values;
use crate::model::{Asn, Names, Network, PathElement, RouterId};

/// The router that a field names.
pub fn named(network: &Network, values: &Values, field: &str) -> Result<RouterId> {
    values.optional(field, |name| Names::of(network).find(name))?.ok_or_else(|| bad!("{field}: name a router"))
}

/// The AS path that was typed, or else the neighbour's AS alone.
pub fn typed_as_path(text: &str, neighbour: Asn) -> Result<Vec<PathElement>> {
    let mut path = Vec::new();
    values::push_path(text, &mut path)?;
    Ok(if path.is_empty() { vec![PathElement::Hop(neighbour)] } else { path })
}
