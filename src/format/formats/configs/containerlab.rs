//! A containerlab topology: its nodes' files, the addresses and routes that it gives them, and its links.

use serde_json::Value;

use super::found::Found;
use super::vendor::foreign_make;
use super::wiring::Plug;
use super::{Bundle, File};
use crate::error::{Result, bad};
use crate::format::input::{self, Provenance};
use crate::format::plumbing::router_text::is_configuration;
use crate::model::Severity;
use crate::text::{count, printable, putln, some_of};

pub fn is_topology(text: &str) -> bool {
    let mut lines = text.lines().take(500).skip_while(|line| line.trim_end() != "topology:");
    lines.any(|line| line.starts_with(' ') && line.trim() == "nodes:")
}

/// A node's own value for a key, then its group's, its kind's and the default.
fn inherited<'v>(topology: &'v Value, node: &'v Value, key: &str) -> impl Iterator<Item = &'v Value> {
    let group = &topology["groups"][node["group"].as_str().unwrap_or_default()];
    let kind = [node, group, &topology["defaults"]].into_iter().find_map(|level| level["kind"].as_str());
    [node, group, &topology["kinds"][kind.unwrap_or_default()], &topology["defaults"]]
        .map(|level| &level[key])
        .into_iter()
}

fn texts<'v>(lists: impl Iterator<Item = &'v Value>) -> impl Iterator<Item = &'v str> {
    lists.filter_map(Value::as_array).flatten().filter_map(Value::as_str)
}

/// What a node's `ip address` and `ip route` commands do, as FRR would have it.
fn as_configuration<'v>(commands: impl Iterator<Item = &'v str>) -> String {
    let mut text = String::new();
    for command in commands {
        let words: Vec<&str> = command.split_whitespace().filter(|word| !word.starts_with('-')).collect();
        match words[..] {
            ["ip", "a" | "addr" | "address", "add", address, "dev", name, ..]
            | ["ip", "a" | "addr" | "address", "add", "dev", name, address] => {
                putln!(text, "iface {name}\n address {address}");
            }
            ["ip", "r" | "ro" | "route", "add" | "replace", prefix, "via", via, ..] => {
                let default = if via.contains(':') { "::/0" } else { "0.0.0.0/0" };
                putln!(text, "ip route {} {via}", if prefix == "default" { default } else { prefix });
            }
            _ => {}
        }
    }
    text
}

fn plug(end: &Value) -> Option<Plug> {
    let short = || end.as_str()?.split_once(':');
    let (node, port) = short().or_else(|| end["node"].as_str().zip(end["interface"].as_str()))?;
    Some((node.to_owned(), port.to_owned()))
}

/// With the lab's name.
pub fn read(text: &str, provenance: &Provenance) -> Result<(Found, String)> {
    let root: Value = serde_saphyr::from_str(text).map_err(|error| {
        bad!("this is not YAML as containerlab has it").at(error.location().map_or(1, |place| place.line() as usize))
    })?;
    let (topology, mut found, mut bare) = (&root["topology"], Found::default(), Vec::new());
    for (name, node) in topology["nodes"].as_object().into_iter().flatten() {
        let mut files = Vec::new();
        let start = inherited(topology, node, "startup-config").find_map(Value::as_str);
        let bound = texts(inherited(topology, node, "binds")).filter_map(|bind| bind.split_once(':'));
        let is_of_router =
            |target: &str| target.contains(".conf") && !target.contains("vtysh") || target.contains("/interfaces");
        for source in start.into_iter().chain(bound.filter(|bind| is_of_router(bind.1)).map(|bind| bind.0)) {
            if source.contains('\n') {
                files.push(File { name: printable(name).into(), text: source.to_owned() });
                continue;
            }
            let source = source.replace("__clabNodeName__", name);
            let path = provenance.locate(&source).map_err(|error| error.about(printable(name)).at(1))?;
            files.push(File::new(printable(&source).into(), input::read_text(&path)?.content));
            found.paths.push(path);
        }
        files.retain(|file| is_configuration(&file.text) && foreign_make(&file.text).is_none());
        let commands = as_configuration(texts(inherited(topology, node, "exec")));
        files.extend(
            (!commands.is_empty() && start.is_none())
                .then(|| File { name: format!("{} (exec)", printable(name)).into(), text: commands }),
        );
        if files.is_empty() {
            bare.push(printable(name));
        } else {
            found.bundles.push(Bundle { name: name.clone(), node: Some(name.clone()), files });
        }
    }
    if found.bundles.is_empty() {
        return Err(bad!("no node of this lab has a configuration that is read").hint(super::found::MAKES_READ).at(1));
    } else if !bare.is_empty() {
        let message = format!(
            "left out {} without a configuration that is read: {}",
            count(bare.len(), "node"),
            some_of(&bare, 4)
        );
        found.remark(Severity::NotModelled, message);
    }
    let wire = |link: &Value| Some([plug(&link["endpoints"][0])?, plug(&link["endpoints"][1])?]);
    found.wires = topology["links"].as_array().into_iter().flatten().filter_map(wire).collect();
    Ok((found, root["name"].as_str().unwrap_or(&provenance.stem).to_owned()))
}
