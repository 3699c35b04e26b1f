//! Edits to a network that runs on assumed sessions.

use std::collections::BTreeMap;

use super::explorer;
use super::map::THREE_ASES;
use crate::model::{RouterId, SessionKind};
use crate::tui::shell::screenshot::Headless;

fn three_ases() -> Headless {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("three.toml");
    std::fs::write(&path, THREE_ASES).unwrap();
    let mut explorer = explorer(path.to_str().unwrap(), (120, 50));
    explorer.frame();
    explorer
}

/// The sessions that a simulation would run on.
fn in_effect(explorer: &Headless) -> BTreeMap<[RouterId; 2], SessionKind> {
    let mut network = explorer.app.tab().network().clone();
    network.add_default_sessions().unwrap();
    network.sessions.iter().map(|session| (session.pair(), session.kind)).collect()
}

#[test]
fn a_new_session_keeps_the_assumed_ones_and_between_ases_is_ebgp() {
    let pair = |a, b| [RouterId::new(a), RouterId::new(b)];
    for (other, added) in [("chi", (pair(0, 4), SessionKind::Ebgp)), ("fra", (pair(0, 1), SessionKind::Client))] {
        let mut explorer = three_ases();
        let mut expected = in_effect(&explorer);
        expected.extend([added]);
        explorer.expect(&format!("a session enter {other} enter"), &["Done"]);
        assert_eq!(in_effect(&explorer), expected);
    }
}

#[test]
fn assumed_sessions_are_listed_and_one_is_changed_or_removed_alone() {
    let mut explorer = three_ases();
    let mut expected = in_effect(&explorer);
    let screen = explorer.after("] ] ]");
    assert_eq!(screen.matches("(assumed)").count(), expected.len(), "{screen}");
    explorer.expect("enter right enter", &["lon  customer of", "tyo  ebgp  "]);
    expected.insert([2, 3].map(RouterId::new), SessionKind::Customer);
    assert_eq!(in_effect(&explorer), expected);
    explorer.press("end d");
    expected.remove(&[4, 5].map(RouterId::new));
    assert_eq!(in_effect(&explorer), expected);
}
