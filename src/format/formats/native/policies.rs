//! Policies, and the ends of sessions that use them. Both a topology and a scenario have these.

use std::sync::Arc;

use crate::error::{AtLine, Result, bad};
use crate::format::plumbing::peering;
use crate::format::plumbing::toml_tree::{Inline, Value, quoted};
use crate::format::plumbing::{policy, values};
use crate::model::{Peering, Policy, SessionEnd};
use crate::text::put;

/// `inherited`, then the file's own. A policy may call only those before it, so calls cannot loop.
pub fn read_policies(root: &Value<'_>, inherited: &[Arc<Policy>]) -> Result<Vec<Arc<Policy>>> {
    let mut policies = inherited.to_vec();
    if let Some(table) = root.get("policies").filter(|table| !table.is_table()) {
        return Err(bad!("`policies` is a table of names, each with a list of rules").at(table.line));
    }
    for (name, rules) in root.get("policies").into_iter().flat_map(Value::entries) {
        let read =
            rules.items().iter().map(|rule| rule.read(|text| policy::rule(text, &policies))).collect::<Result<_>>()?;
        let policy = Policy::new(name, read).at(rules.line)?;
        match policies.iter().find(|other| other.name == name) {
            None => policies.push(Arc::new(policy)),
            Some(inherited) if **inherited == policy => {}
            Some(_) => {
                return Err(bad!("the topology has another policy `{name}`").hint("rename one of them").at(rules.line));
            }
        }
    }
    Ok(policies)
}

pub fn read_end(item: &Value<'_>, policies: &[Arc<Policy>]) -> Result<SessionEnd> {
    let mut rarer = Peering::default();
    for key in peering::KEYS {
        item.parse(key, |text| peering::set(&mut rarer, key, text))?;
    }
    Ok(SessionEnd {
        peering: rarer,
        missing: item.parse("missing", values::flag)?.unwrap_or(false),
        next_hop_self: item.parse("next-hop-self", values::flag)?,
        import: item.parse("import", |name| policy::find(name, policies))?,
        export: item.parse("export", |name| policy::find(name, policies))?,
    })
}

pub fn put_policies<'a>(out: &mut String, roots: impl IntoIterator<Item = &'a Arc<Policy>>) {
    let mut written: Vec<Arc<Policy>> = Vec::new();
    for policy in Policy::closure(roots) {
        if written.iter().any(|other| other.name == policy.name) {
            continue;
        }
        out.push_str(if written.is_empty() { "\n[policies]\n" } else { "" });
        let bare =
            !policy.name.is_empty() && policy.name.chars().all(|c| c.is_ascii_alphanumeric() || "-_".contains(c));
        put!(out, "{} = [\n", if bare { policy.name.clone() } else { quoted(&policy.name) });
        policy.rules.iter().for_each(|rule| put!(out, "  {},\n", quoted(&rule.to_string())));
        out.push_str("]\n");
        written.push(policy);
    }
}

pub fn with_end(table: Inline, end: &SessionEnd) -> Inline {
    peering::entries(end.peering)
        .fold(table, |table, (key, text)| table.text(key, Some(text)))
        .text("import", end.import.as_ref().map(|policy| &policy.name))
        .text("export", end.export.as_ref().map(|policy| &policy.name))
        .raw("next-hop-self", end.next_hop_self)
        .flag("missing", end.missing)
}
