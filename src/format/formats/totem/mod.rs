//! TOTEM's XML: domains and traffic matrices.

mod protection;
mod read;
mod write;

pub use read::{read, read_matrix};
pub use write::write;

use crate::error::Result;
use crate::format::plumbing::values::Unit;
use crate::format::plumbing::xml::Element;

/// The unit that a file declares for `kind`, which is `bandwidth` or `delay`.
fn unit_element<'a>(root: &'a Element, kind: &str) -> Option<&'a Element> {
    root.all("info/units", "unit")
        .find(|unit| unit.attribute("type").is_some_and(|given| given.eq_ignore_ascii_case(kind)))
}

fn rate_unit(root: &Element) -> Result<Option<Unit>> {
    unit_element(root, "bandwidth").map_or(Ok(None), |unit| unit.parse_attribute("value", Unit::parse))
}

/// The milliseconds in the file's unit of delay.
fn delay_unit(root: &Element) -> Result<f64> {
    let declared = unit_element(root, "delay")
        .map(|unit| unit.parse_attribute("value", crate::format::plumbing::values::milliseconds_in));
    Ok(declared.transpose()?.flatten().unwrap_or(1.0))
}
