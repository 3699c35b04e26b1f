//! The tables that EOS, FRR and Junos print as JSON.

use serde_json::Value;

use super::{Shown, source_named};
use crate::error::{Result, bad};

fn items(value: &Value) -> impl Iterator<Item = &Value> {
    value.as_array().into_iter().flatten()
}

fn metric(value: &Value) -> Option<u32> {
    value.as_u64()?.try_into().ok()
}

fn of_eos(prefix: &str, route: &Value) -> Option<Shown> {
    let kind = route["routeType"].as_str()?;
    let mut shown = Shown::new(prefix.parse().ok()?, source_named(kind));
    (shown.metric, shown.discards) = (metric(&route["metric"]), route["routeAction"] == "drop" || kind == "dropRoute");
    items(&route["vias"]).filter_map(|via| via["nexthopAddr"].as_str()).for_each(|hop| shown.add_next_hop(hop));
    Some(shown)
}

fn of_frr(prefix: &str, routes: &Value) -> Option<Shown> {
    let route = items(routes).find(|route| route["selected"] == true)?;
    let mut shown = Shown::new(prefix.replace('\\', "").parse().ok()?, source_named(route["protocol"].as_str()?));
    shown.metric = metric(&route["metric"]);
    for hop in items(&route["nexthops"]).filter(|hop| hop["recursive"] != true) {
        shown.discards |= hop["unreachable"] == true;
        shown.add_next_hop(hop["ip"].as_str().unwrap_or_default());
    }
    Some(shown)
}

/// Junos wraps each value in a list and an object.
fn data<'v>(value: &'v Value, key: &str) -> Option<&'v str> {
    value[key][0]["data"].as_str()
}

fn of_junos(route: &Value) -> Option<Shown> {
    let entry = items(&route["rt-entry"]).find(|entry| matches!(data(entry, "active-tag"), Some("*" | "+")))?;
    let mut shown =
        Shown::new(data(route, "rt-destination")?.parse().ok()?, source_named(data(entry, "protocol-name")?));
    shown.metric = data(entry, "metric").and_then(|metric| metric.parse().ok());
    shown.discards = matches!(data(entry, "nh-type"), Some("Discard" | "Reject"));
    items(&entry["nh"]).filter_map(|hop| data(hop, "to")).for_each(|hop| shown.add_next_hop(hop));
    Some(shown)
}

/// `None` if it is no JSON. A prompt may stand before it and after it.
pub fn read(text: &str) -> Result<Option<Vec<Shown>>> {
    let Some(opening) = text.lines().take(5).find(|line| line.trim_end() == "{" || line.starts_with("{\"")) else {
        return Ok(None);
    };
    let start = text.find(opening).unwrap_or(0);
    let first = serde_json::Deserializer::from_str(&text[start..]).into_iter::<Value>().next();
    let skipped = text[..start].lines().count();
    let root = first
        .transpose()
        .map_err(|error| bad!("the JSON is cut off or damaged").at(skipped + error.line()))?
        .unwrap_or_default();
    let by_prefix = |routes: &Value, read: fn(&str, &Value) -> Option<Shown>| {
        routes.as_object().into_iter().flatten().filter_map(|(prefix, route)| read(prefix, route)).collect()
    };
    Ok(Some(if let Some(vrfs) = root.get("vrfs") {
        by_prefix(&vrfs["default"]["routes"], of_eos)
    } else if let Some(information) = root.get("route-information") {
        let tables = items(&information[0]["route-table"])
            .filter(|table| matches!(data(table, "table-name"), Some("inet.0" | "inet6.0")));
        tables.flat_map(|table| items(&table["rt"])).filter_map(of_junos).collect()
    } else {
        by_prefix(root.get("default").unwrap_or(&root), of_frr)
    }))
}
