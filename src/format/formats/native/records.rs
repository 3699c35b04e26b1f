//! The lists of interfaces, processes and their like.

use crate::control::{Kind, Values};
use crate::error::{AtLine, Result, bad};
use crate::format::plumbing::records::{List, is_list};
use crate::format::plumbing::toml_tree::{Inline, Value, put_list, quoted_list};
use crate::model::{Names, Network, RouterId};

fn read_record(list: List, item: &Value<'_>) -> Result<Values> {
    let mut record = list.blank();
    item.allow(&[&list.fields().iter().map(|field| field.name).collect::<Vec<_>>()])?;
    for (key, value) in item.entries() {
        let words = value.items().iter().map(Value::text).collect::<Result<Vec<_>>>()?;
        record.set(key, &words.join(" ")).at(value.line)?;
    }
    let is_in_effect = |key: &str| record.in_effect().any(|(field, _)| field.is_called(key));
    match item.entries().find(|(key, _)| !is_in_effect(key)) {
        Some((key, value)) => Err(bad!("{} has no `{key}`", record.text("protocol")).at(value.line)),
        None => Ok(record),
    }
}

/// Reads a list of the top level, or one that stands in the table of its `router`.
pub fn read_list(list: List, table: &Value<'_>, router: Option<RouterId>, network: &mut Network) -> Result<()> {
    let items = table.list(list.word());
    let names = (router.is_none() && !items.is_empty()).then(|| Names::of(network));
    let owner =
        |item: &Value<'_>| names.as_ref().map_or(Ok(router), |names| item.parse("router", |name| names.router(name)));
    let owners = items.iter().map(owner).collect::<Result<Vec<_>>>()?;
    items
        .iter()
        .zip(owners)
        .try_for_each(|(item, owner)| list.put(network, owner, &read_record(list, item)?, None).at(item.line))
}

/// A whole number is written bare if it reads back the same.
pub fn with_word(table: Inline, key: &str, word: &str) -> Inline {
    match word.parse::<u32>() {
        Ok(number) if number.to_string() == word => table.raw(key, Some(number)),
        _ => table.text(key, Some(word)),
    }
}

/// The fields that are not at their defaults, but for `except`.
pub fn inline(record: &Values, except: &str) -> Inline {
    let is_said = |name: &str| matches!(name, "protocol" | "from");
    let fields = record.in_effect().filter(|(field, text)| *text != field.default || is_said(field.name));
    fields.filter(|(field, _)| field.name != except).fold(Inline::default(), |table, (field, text)| match field.kind {
        Kind::Flag => table.raw(field.name, Some(text == "yes")),
        Kind::Router => table.text(field.name, Some(text)),
        _ if is_list(field.name) => table.raw(field.name, Some(quoted_list(text.split(' ')))),
        _ => with_word(table, field.name, text),
    })
}

/// Static routes stand with their routers.
pub fn put_lists(out: &mut String, network: &Network) {
    for &list in List::ALL.iter().filter(|&&list| list != List::Statics) {
        put_list(out, list.word(), list.records(network).map(|(_, record)| inline(&record, "")));
    }
}
