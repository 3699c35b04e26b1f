//! The attributes from another format that mean nothing to us.

use crate::error::{Result, bad};
use crate::format::formats::attributed;
use crate::format::plumbing::toml_tree::{Inline, Value, quoted};
use crate::model::Extras;

pub fn read_others(item: &Value<'_>) -> Result<Extras> {
    if let Some(other) = item.get("other").filter(|other| !other.is_table()) {
        return Err(bad!("`other` is a table, as in {{ circuit = \"A7\" }}").at(other.line));
    }
    let entries = item.get("other").into_iter().flat_map(Value::entries);
    entries.map(|(key, value)| Ok((attributed::foreign(key), attributed::typed(value.text()?)))).collect()
}

pub fn others(extras: &Extras, is_setting: fn(&str) -> bool) -> Inline {
    attributed::others(extras, is_setting).fold(Inline::default(), |table, (key, text)| table.text(&quoted(key), text))
}
