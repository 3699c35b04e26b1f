//! Editing policies, feeds and events.

use super::explorer;
use crate::catalog;
use crate::control::Control;
use crate::format::{self, Format};
use crate::model::{Document, Protocol};
use crate::report;
use crate::tui::shell::screenshot::Headless;

const TWO_PROVIDERS: &str = r#"format = 1
routers = ["A", "B"]
links = [["A", "B"]]
feeds = [
  { router = "A", as = 1, routes = ["192.0.2.0/24", "198.51.100.0/24"] },
  { router = "B", as = 2, routes = ["192.0.2.0/24", "198.51.100.0/24"] },
]
events = [{ metric = 5, link = ["A", "B"] }, { withdraw = "192.0.2.0/24", feed = "B" }]
"#;

fn opened(text: &str) -> Headless {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("net.toml");
    std::fs::write(&path, text).unwrap();
    let mut explorer = explorer(path.to_str().unwrap(), (130, 44));
    explorer.frame();
    explorer
}

impl Headless {
    /// Goes through the views until this one is shown.
    pub(super) fn view(&mut self, name: &str) {
        assert!((0..20).any(|_| self.after("]").contains(&format!("[{name}]"))), "there is no view {name}");
    }

    /// The document as a save would write it, which must open again.
    fn text(&self) -> String {
        let text = format::render(self.app.tab().document(), Format::Toml).unwrap().0;
        format::parse(&text, &format::input::Provenance::of("net".as_ref())).unwrap();
        text
    }
}

/// Every router's final routes.
fn ribs(document: &Document) -> serde_json::Value {
    let values = catalog::protocol_values(Protocol::Bgp, document.scenario.as_deref());
    let simulation = catalog::bgp_simulation(document, &values).unwrap();
    report::rib::ribs(&simulation, true, &Control::default()).unwrap().json["ribs"].clone()
}

#[test]
fn a_rule_is_checked_and_completed_as_it_is_typed_and_shows_what_it_matched() {
    let mut explorer = opened(TWO_PROVIDERS);
    explorer.expect("a rule enter", &["local-pref", "as-path prepend"]);
    explorer.expect("i tab pre tab is space 198.51.100.0/33", &["/33"]);
    explorer.expect(
        "backspace backspace 24 space t tab l tab x",
        &["if prefix is 198.51.100.0/24 then local-pref x", "`x`"],
    );
    explorer.expect("backspace 200 down down AS7 enter", &["A has no session with `AS7`", "AS1, B"]);
    explorer.expect("backspace 1 enter", &["[Policies]", "A-from-AS1  A from AS1"]);
    assert_eq!(ribs(explorer.app.tab().document())["B"]["198.51.100.0/24"]["exit"], "A");
    explorer.expect("2 r", &[]);
    explorer.view("Policies");
    explorer.expect("", &["1 route "]);
    explorer.expect("enter", &["198.51.100.0/24  A from AS1  passed"]);
    explorer.view("Feeds");
    explorer.expect("", &["import A-from-AS1"]);
}

#[test]
fn rules_are_reordered_and_a_change_reaches_every_caller() {
    let mut explorer = opened(TWO_PROVIDERS);
    let has_route = |explorer: &Headless| ribs(explorer.app.tab().document())["A"]["192.0.2.0/24"].is_object();
    explorer.press("a rule enter deny down down down down inner enter");
    explorer.expect("a rule enter call space tab down down AS1 down down ctrl-u outer enter", &["called by outer"]);
    assert!(!has_route(&explorer));
    explorer.press("tab tab home a rule enter accept enter");
    explorer.expect("alt-up", &["Done: move a rule"]);
    assert!(
        has_route(&explorer) && explorer.text().contains("inner = [\n  \"if any then accept\",\n  \"if any then deny")
    );
    explorer.expect("e ctrl-u call space outer enter", &["would call itself"]);
    explorer.expect("esc d d", &["`outer` calls `inner`"]);
    assert!(!has_route(&explorer));
    explorer.expect("esc end d", &["remove the policy outer"]);
    assert!(has_route(&explorer) && !explorer.text().contains("\nouter"));
}

#[test]
fn a_policy_on_an_assumed_session_keeps_the_others_and_the_session_form_takes_it_off() {
    let mut explorer = explorer("Abilene", (130, 44));
    explorer.expect("a rule enter deny down down Denver down right enter", &["New York to Denver"]);
    assert_eq!(explorer.app.tab().network().sessions.len(), 55);
    explorer.view("Sessions");
    explorer.expect("/ export enter enter", &["Change a session", "a-export        New"]);
    explorer.press("down down ctrl-u enter");
    assert!(explorer.app.tab().document().policy_uses().is_empty());
}

#[test]
fn a_feed_loses_a_prefix_and_its_routes_change_together() {
    let mut explorer = opened(TWO_PROVIDERS);
    explorer.view("Feeds");
    explorer.press("enter ctrl-w down 7 enter");
    let routes = ribs(explorer.app.tab().document());
    assert!(
        routes["A"]["198.51.100.0/24"]["exit"] == "B" && routes["A"]["192.0.2.0/24"]["as_path"][0] == 7,
        "{routes}"
    );
    explorer.press("down enter ctrl-w enter");
    assert_eq!(explorer.app.tab().document().scenario.as_ref().unwrap().prefixes().len(), 1);

    let mut explorer = super::explorer("Abilene", (130, 44));
    explorer.press(": generate enter feeds enter 300 down 0 enter");
    explorer.view("Feeds");
    explorer.expect("enter down 9.9.9.0/24 enter", &["does not announce 9.9.9.0/24"]);
    explorer.expect("ctrl-u 20.0.0.0/24 enter", &["299  20.0.1.0/24"]);
}

#[test]
fn events_are_changed_moved_and_removed() {
    let mut explorer = opened(TWO_PROVIDERS);
    explorer.press("2");
    explorer.view("Events");
    explorer.expect("enter down 9 enter", &["2  the metric of A > B becomes 9, both ways"]);
    explorer.expect("alt-down", &["2  AS2 withdraws 192.0.2.0/24", ">     3  the metric"]);
    explorer.expect("up enter down 198 tab enter", &["2  AS2 withdraws 198.51.100.0/24"]);
    explorer.expect("d", &["2  the metric"]);
    explorer.press("i policy enter down AS1 down down down right enter");
    assert!(
        explorer.text().contains(r#"reconfigure = ["A", "172.16.0.1"], next-hop-self = true"#),
        "{}",
        explorer.text()
    );
}

#[test]
fn no_edit_ends_the_assumed_routes_unasked() {
    let edits = [
        ("a feed enter enter", "are real now"),
        ("2 x enter", ""),
        ("2 down right r x enter", ""),
        ("e down down down down down 192.0.2.0/24 enter enter", ""),
        ("[ [ enter enter", "are real now"),
    ];
    for (keys, said) in edits {
        let mut explorer = explorer("Abilene", (130, 44));
        explorer.frame();
        let before = ribs(explorer.app.tab().document());
        explorer.expect(keys, &[said]);
        let (document, prefixes) = (explorer.app.tab().document(), before["Denver"].as_object().unwrap());
        let after = ribs(document);
        assert!(document.scenario.is_some() && document.network.borders().len() == 11, "{keys}");
        assert!(prefixes.keys().all(|prefix| after["Denver"][prefix].is_object()), "{keys}");
    }
    let mut explorer = explorer("Abilene", (130, 44));
    assert_eq!(explorer.after("[ [").matches("(assumed)").count(), 11);
    explorer.expect("b", &["10 routers no longer assumed to be exits"]);
    explorer.expect("u a feed enter down down down d enter", &["the assumed routes have ended"]);
}
