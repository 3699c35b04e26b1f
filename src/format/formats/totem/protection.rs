//! Shared-risk groups, and the priorities and backups of LSPs.

use rustc_hash::FxHashMap;

use crate::error::{AtLine, Result};
use crate::format::plumbing::values;
use crate::format::plumbing::xml::{self, Element};
use crate::model::{Direction, Lsp, Network, Priority};

pub const LSP: &[&str] = &["path", "bw", "metric", "max_rate", "diff-serv", "accepted_cos", "backup"];
const END_TO_END: &str = "DETOUR_E2E";

/// TOTEM numbers its groups. Here one goes by its description, if that can be a name and no other has it.
pub struct RiskGroups {
    /// Each a number and a name.
    known: Vec<(String, String)>,
}

impl RiskGroups {
    pub fn of(root: &Element) -> Self {
        let described =
            || root.all("info/srlgs", "srlg").filter_map(|group| Some((group.attribute("id")?, group.text())));
        let entry = |(id, text): (&str, &str)| {
            let is_name = values::risks(text) == [text] && described().filter(|other| other.1 == text).count() == 1;
            (id.to_owned(), if is_name && text.parse::<i64>().is_err() { text } else { id }.to_owned())
        };
        Self { known: described().map(entry).collect() }
    }

    pub fn read(&self, link: &Element) -> Vec<String> {
        let name = |id: &'_ str| self.known.iter().find(|group| group.0 == id).map_or(id, |group| &group.1).to_owned();
        values::risks(&crate::text::join(link.all("srlgs", "srlg").map(|group| name(group.text())), ","))
    }

    /// Declares the groups that the tree lacks. One whose name is a number keeps that.
    pub fn declare(root: &mut Element, order: &[&str], network: &Network) -> Self {
        let (mut groups, names) = (Self::of(root), network.risk_groups());
        for &name in names.keys() {
            let is_taken = |id: &String| groups.known.iter().any(|group| group.0 == *id);
            if groups.known.iter().any(|group| group.1 == name) {
                continue;
            }
            let own =
                name.parse::<u16>().ok().map(|number| number.to_string()).filter(|id| id == name && !is_taken(id));
            let fresh = (1..u32::MAX)
                .map(|number| number.to_string())
                .find(|id| !is_taken(id) && !names.contains_key(id.as_str()));
            let id = own.or(fresh).unwrap_or_default();
            root.ensure("info", &[]).ensure("srlgs", order).add("srlg").set("id", &id).set_text(name);
            groups.known.push((id, name.to_owned()));
        }
        groups
    }

    pub fn write(&self, link: &mut Element, order: &[&str], new: &Direction, old: Option<&Direction>) {
        if old.is_some_and(|old| old.risks == new.risks) {
            return;
        }
        link.take("srlgs");
        for (id, _) in self.known.iter().filter(|group| new.risks.contains(&group.1)) {
            link.ensure("srlgs", order).add("srlg").set_text(id);
        }
    }
}

pub fn read_priority(lsp: &Element) -> Result<Priority> {
    let Some(levels) = lsp.child("diff-serv/preemption") else { return Ok(Priority::WEAKEST) };
    let [setup, hold] = ["setup", "holding"].map(|name| levels.parse_attribute(name, values::integer));
    Priority::new(setup?, hold?).at(levels.line)
}

pub fn write_priority(element: &mut Element, priority: Priority) {
    if read_priority(element).unwrap_or(Priority::WEAKEST) == priority {
        return;
    }
    let settings = element.ensure("diff-serv", LSP);
    if settings.child("ct").is_none() {
        settings.ensure("ct", &["ct", "preemption"]).set_text(0);
    }
    settings.ensure("preemption", &["ct", "preemption"]).set("setup", priority.setup).set("holding", priority.hold);
}

/// The name of the LSP for which this one stands by, from end to end.
pub fn protected_by(lsp: &Element) -> Option<&str> {
    let backup = lsp.child("backup").filter(|backup| backup.attribute("type") == Some(END_TO_END))?;
    backup.child("protected_lsp").map(Element::text)
}

/// The element of an LSP's backup. It is the one of `elements`, if that had it already.
pub fn write_backup(
    lsp: &Lsp,
    ids: &[Option<String>],
    elements: &mut FxHashMap<String, Element>,
    is_free: impl Fn(&str) -> bool,
) -> Option<xml::Node> {
    let own = elements.iter().filter(|(_, element)| protected_by(element) == Some(&lsp.name));
    let old = own.min_by_key(|(_, element)| element.line).map(|(id, _)| id.clone());
    let old = old.and_then(|id| elements.remove(&id));
    if lsp.backup.is_empty() {
        return None;
    }
    let mut element = old.unwrap_or_else(|| {
        let names = (1..).map(|number| format!("{}-backup-{number}", lsp.name));
        let mut element = Element::new("lsp");
        element.set("id", { names }.find(|name| is_free(name) && !elements.contains_key(name)).unwrap_or_default());
        element
    });
    let path = element.ensure("path", LSP);
    path.take("link");
    lsp.backup.iter().filter_map(|&arc| ids[arc].as_ref()).for_each(|id| _ = path.add("link").set_text(id));
    element.take("backup");
    let backup = element.ensure("backup", LSP).set("type", END_TO_END);
    backup.add("protected_lsp").set_text(&lsp.name);
    let links = backup.add("protected_links");
    lsp.path.iter().filter_map(|&arc| ids[arc].as_ref()).for_each(|id| _ = links.add("protected_link").set_text(id));
    Some(xml::Node::Element(element))
}
