//! iBGP designs, and the verifier's findings.

use serde_json::{Value, json};

use super::{Cell, Report, Table, policy, row};
use crate::model::{Network, Session, SessionKind};
use crate::placement::{Design, hop_cost};
use crate::text::{count, grouped, join, percent, rounded, some_of};
use crate::verify::{Finding, Remedy, Verdict, Verification};

fn session_text(network: &Network, session: &Session) -> String {
    let [a, b] = session.routers().map(|end| network.name_of(end));
    if session.kind == SessionKind::Client {
        format!("{a} as a client of {b}")
    } else {
        format!("{a} as a peer of {b}")
    }
}

/// `add A as a client of B, and add C as a peer of D`.
pub fn remedy_text(network: &Network, remedy: &Remedy) -> String {
    let step = |session: &Session| {
        let is_new = !network.sessions.iter().any(|old| old.pair() == session.pair());
        format!("{} {}", if is_new { "add" } else { "change to" }, session_text(network, session))
    };
    let remark = match remedy.sessions.len() {
        1 => "",
        _ if remedy.is_smallest => " (no fewer will do)",
        _ => " (each is needed; not every smaller set was tried)",
    };
    join(remedy.sessions.iter().map(step), ", and ") + remark
}

pub fn session_json(network: &Network, session: &Session) -> Value {
    json!({ "a": network.name_of(session.a), "b": network.name_of(session.b), "kind": session.kind.word() })
}

/// A row for each session, in order.
pub fn sessions(network: &Network, sessions: &[Session]) -> Table {
    let has_settings = sessions.iter().flat_map(|session| &session.ends).any(|end| !policy::settings(end).is_empty());
    let row = |session: &Session| {
        let kind = match session.kind {
            SessionKind::Client | SessionKind::Customer => format!("{} of", session.kind),
            other => other.to_string(),
        };
        let mut cells = row![
            network.name_of(session.a),
            kind + if session.is_configured() { "" } else { " (one-sided)" },
            network.name_of(session.b)
        ];
        cells.extend(session.ends.iter().filter(|_| has_settings).map(|end| policy::settings(end).into()));
        cells
    };
    Table::new(&["a", "kind", "b", "at a", "at b"][..if has_settings { 5 } else { 3 }], sessions.iter().map(row))
}

pub fn largest_degree<'a>(network: &Network, sessions: impl IntoIterator<Item = &'a Session>) -> usize {
    let mut degrees = vec![0; network.routers.len()];
    sessions.into_iter().flat_map(Session::routers).for_each(|end| degrees[end] += 1);
    degrees.into_iter().max().unwrap_or(0)
}

/// `14 sessions (full mesh: 55)`.
pub fn against_full_mesh(network: &Network, sessions: usize) -> String {
    format!("{} (full mesh: {})", count(sessions, "session"), grouped(network.full_mesh_size()))
}

/// A row for each separator, in order.
pub fn separators(network: &Network, design: &Design) -> Table {
    let row = |(depth, separator): &(usize, crate::graph::separator::Separator)| {
        let parts = some_of(separator.parts.iter().map(Vec::len), 6);
        row![
            depth,
            separator.routers.len(),
            Cell::rounded(separator.imbalance(), 1),
            parts,
            some_of(network.names(&separator.routers), 6)
        ]
    };
    Table::new(&["depth", "size", "imbalance", "parts", "routers"], design.separators.iter().map(row))
}

pub fn placed(network: &Network, algorithm: &str, design: &Design) -> Report {
    let mut report = Report::default();
    report.table("", sessions(network, &design.sessions));
    report.append(figures(network, algorithm, design));
    report.set(
        json!({ "sessions": design.sessions.iter().map(|session| session_json(network, session)).collect::<Value>() }),
    );
    report
}

/// [`placed`], without the list of sessions.
pub fn figures(network: &Network, algorithm: &str, design: &Design) -> Report {
    let mut report = Report { warnings: design.notes.clone(), ..Report::default() };
    let (cost, mesh, degree) =
        (hop_cost(network, &design.sessions), network.full_mesh_size(), largest_degree(network, &design.sessions));
    let reflectors: std::collections::BTreeSet<_> =
        design.sessions.iter().flat_map(Session::client_pairs).map(|[_, reflector]| reflector).collect();
    report.heading(format!("{algorithm} on {}", network.name));
    report.fact(
        "sessions",
        format!(
            "{}, which is {} of a full mesh's {}",
            grouped(design.sessions.len()),
            percent(design.sessions.len() as f64 / mesh.max(1) as f64),
            grouped(mesh)
        ),
    );
    report.fact("hop cost", grouped(cost));
    if let Some(bound) = design.lower_bound {
        report.fact(
            "lower bound",
            format!("{bound}{}", if design.proven_optimal == Some(true) { ", which this design meets" } else { "" }),
        );
        report.set(json!({ "lower_bound": bound, "proven_optimal": design.proven_optimal }));
    }
    report.fact("largest degree", degree);
    report.fact("reflectors", reflectors.len());
    if let Some((_, first)) = design.separators.first() {
        report.fact(
            "first separator",
            format!("{}, imbalance {}", some_of(network.names(&first.routers), 8), rounded(first.imbalance(), 1)),
        );
        let separator = |(depth, separator): &(usize, crate::graph::separator::Separator)| json!({ "depth": depth, "routers": network.names(&separator.routers).collect::<Vec<_>>(), "parts": separator.parts.iter().map(Vec::len).collect::<Vec<_>>(), "imbalance": separator.imbalance() });
        report.set(json!({ "separators": design.separators.iter().map(separator).collect::<Value>() }));
    }
    report.set(json!({
        "algorithm": algorithm, "hop_cost": cost,
        "full_mesh_sessions": mesh, "largest_degree": degree, "reflectors": reflectors.iter().map(|&router| network.name_of(router)).collect::<Vec<_>>(),
    }));
    report
}

fn what_happens(network: &Network, finding: &Finding) -> String {
    finding.failure.map_or(String::new(), |failure| format!("with {} down: ", failure.name(network))) + &finding.detail
}

/// A finding in one line.
pub fn finding_text(network: &Network, finding: &Finding) -> String {
    let (router, exits) = (network.name_of(finding.router), some_of(network.names(&finding.exits), 8));
    format!("Counterexample ({}) for {router}, with exits {exits}; {}", finding.fault, what_happens(network, finding))
}

/// A row for each finding, then one for each piece of advice.
pub fn findings(network: &Network, verification: &Verification) -> Table {
    let faults = verification.findings.iter().map(|finding| {
        let remedy =
            finding.remedy.as_ref().map_or(String::new(), |remedy| format!("; mend: {}", remedy_text(network, remedy)));
        row![
            finding.fault,
            network.name_of(finding.router),
            some_of(network.names(&finding.exits), 4),
            what_happens(network, finding) + &remedy
        ]
    });
    let advice = verification.advice.iter().map(|advice| {
        let more =
            if advice.places > 1 { format!(" (and {} more)", grouped(advice.places - 1)) } else { String::new() };
        row![
            format!("advice: {}", advice.condition),
            network.name_of(advice.router),
            "",
            format!("{}{more}", advice.detail)
        ]
    });
    Table::new(&["kind", "router", "with exits", "what happens"], faults.chain(advice))
}

pub fn verified(network: &Network, verification: &Verification) -> Report {
    const SHOWN: usize = 30;
    let mut report = Report {
        warnings: verification.notes.clone(),
        bad_news: verification.verdict == Verdict::Unsafe,
        ..Report::default()
    };
    report.heading(format!("The design of {}: {}", network.name, verification.verdict));
    report.text(&verification.tried);
    if verification.exits.len() < network.routers().count() {
        report.text(format!("The exits: {}.", some_of(network.names(&verification.exits), 12)));
    }
    let mut table = findings(network, verification);
    let advice = table.rows.split_off(verification.findings.len());
    table.rows.truncate(SHOWN);
    report.start_of_table(&count(verification.findings.len(), "fault"), table, verification.findings.len());
    if verification.findings.len() > SHOWN {
        report.text("--json has them all.");
    }
    if !advice.is_empty() {
        report.heading("Advice: sufficient conditions that are not met, which are not faults");
        verification
            .advice
            .iter()
            .zip(advice)
            .for_each(|(advice, row)| report.fact(advice.condition.word(), format!("{} {}", &*row[1], &*row[3])));
    }
    let finding = |finding: &Finding| {
        let sessions = finding.remedy.iter().flat_map(|remedy| &remedy.sessions);
        let remedy: Vec<Value> = sessions.map(|session| session_json(network, session)).collect();
        let only = remedy.first().filter(|_| remedy.len() == 1);
        json!({
            "kind": finding.fault.word(), "router": network.name_of(finding.router), "exits": network.names(&finding.exits).collect::<Vec<_>>(), "message": finding.detail,
            "failure": finding.failure.map(|failure| failure.name(network)), "order_seed": finding.order, "suggestion": only,
            "remedy": remedy, "remedy_is_smallest": finding.remedy.as_ref().map(|remedy| remedy.is_smallest),
        })
    };
    let advice = verification.advice.iter().map(|advice| json!({ "kind": advice.condition.word(), "router": network.name_of(advice.router), "message": advice.detail, "places": advice.places }));
    report.set(json!({
        "verdict": verification.verdict.word(), "basis": verification.basis.word(), "tried": verification.tried,
        "exits": network.names(&verification.exits).collect::<Vec<_>>(),
        "findings": verification.findings.iter().map(finding).collect::<Value>(), "advice": advice.collect::<Value>(),
    }));
    report
}
