//! Reading what was typed into a dialog.

use crate::control::Values;
use crate::error::{Result, bad};
use crate::model::{Names, Network, RouterId};

/// The router that a field names.
pub fn named(network: &Network, values: &Values, field: &str) -> Result<RouterId> {
    values.optional(field, |name| Names::of(network).find(name))?.ok_or_else(|| bad!("{field}: name a router"))
}
