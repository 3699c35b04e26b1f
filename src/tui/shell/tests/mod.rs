mod assumed;
mod changes;
mod files;
mod forms;
mod lessons;
mod map;
mod news;
mod output;
mod routes;
mod scenarios;

use crossterm::event::{Event, KeyModifiers, MouseButton, MouseEvent, MouseEventKind};
use rand::RngExt;
use rand::seq::IndexedRandom;

use super::Options;
use super::layout::MOST_SESSIONS;
use super::screenshot::{Headless, as_text};
use crate::control::rng;
use crate::tui::input::action::{Action, COMPARE, DESIGN};
use crate::tui::input::keymap::Keymap;
use crate::tui::part::{Job, Terminal};

fn explorer(path: &str, size: (u16, u16)) -> Headless {
    Headless::new(&Options { paths: vec![path.into()], mouse: true, ..Options::default() }, size).unwrap()
}

impl Headless {
    fn after(&mut self, keys: &str) -> String {
        self.press(keys);
        as_text(&self.frame())
    }

    #[track_caller]
    fn expect(&mut self, keys: &str, wanted: &[&str]) {
        let screen = self.after(keys);
        for text in wanted {
            assert!(screen.contains(text), "after `{keys}` there is no `{text}`:\n{screen}");
        }
    }
}

#[test]
fn the_main_screens() {
    for (columns, rows) in [(80, 24), (120, 36)] {
        let mut explorer = Headless::new(&Options::default(), (columns, rows)).unwrap();
        for (name, keys) in
            [("start", ""), ("design", "enter r ] ]"), ("rib", "2 r N ] f Denver enter"), ("traffic", "3 r")]
        {
            explorer.press(keys);
            explorer.frame();
            // Times differ from run to run.
            explorer.app.jobs.clear();
            insta::assert_snapshot!(format!("{name}-{columns}x{rows}"), explorer.after(""));
        }
    }
}

#[test]
fn a_network_is_drawn_by_hand_and_undone() {
    let mut explorer = explorer("Abilene", (120, 36));
    explorer.expect(
        ": new-top enter a enter enter a enter enter a enter enter",
        &["untitled*", "3 routers, 2 links", "[R3]"],
    );
    explorer.expect("a link enter R1 enter a session enter R3 enter", &["two different routers"]);
    explorer.expect("ctrl-u R2 down down right enter", &["3 links", "1 session (full mesh: 3)"]);
    explorer.expect("v enter", &["missing-route"]);
    explorer.expect("u", &["stale"]);
    explorer.expect("u u", &["2 routers, 1 link"]);
    explorer.expect("U q", &["3 routers", "Unsaved: untitled"]);
    assert_eq!(explorer.app.requests, []);
    explorer.press("q enter");
    assert_eq!(explorer.app.requests, [Terminal::Quit]);
}

#[test]
fn saving_on_the_way_out_goes_on_to_quit() {
    let (folder, mut explorer) = (tempfile::tempdir().unwrap(), explorer("Abilene", (120, 36)));
    let path = folder.path().join("kept.toml");
    explorer.expect("B Seattle enter q enter", &["Save as"]);
    assert_eq!(explorer.app.requests, []);
    explorer.press(&format!("ctrl-u {} enter", path.display()));
    assert!(path.exists());
    assert_eq!(explorer.app.requests, [Terminal::Quit]);
}

#[test]
fn a_fault_under_a_failure_names_what_failed() {
    let mut explorer = explorer("Abilene", (80, 24));
    explorer.press("B");
    explorer.app.handle(&Event::Paste("Seattle\r\nHouston\r\nChicago\r\n".to_owned()));
    let failure = "link Chicago - Indianapolis down";
    explorer.expect(
        "enter down enter bates-z enter r v right enter",
        &[&format!("Map: {failure}"), &format!("with {failure}")],
    );
    explorer.expect("enter", &["Counterexample (farther-exit) for New York"]);
}

#[test]
fn a_crowded_design_says_what_is_hidden_and_leaves_no_client_loose() {
    let mut explorer = explorer("Abilene", (80, 24));
    explorer.expect("r H", &["lines hidden"]);
    let (scene, network) = (explorer.app.scene(MOST_SESSIONS), explorer.app.tab().network());
    for [client, _] in network.sessions.iter().flat_map(crate::Session::client_pairs) {
        assert!(scene.lines.iter().any(|line| line.ends[0] == client && line.detail <= 1));
    }
}

#[test]
fn an_exported_map_has_the_sessions_that_a_frame_leaves_out() {
    let mut explorer = explorer("Uninett2010", (120, 36));
    explorer.expect("down enter full-mesh enter r", &["2,628 lines"]);
    let sessions = explorer.app.tab().network().sessions.len();
    assert!(explorer.app.scene(MOST_SESSIONS).lines.len() < sessions);
    assert_eq!(explorer.app.scene(usize::MAX).lines.len(), sessions);
}

#[test]
fn a_finding_loads_into_the_simulator() {
    let mut explorer = explorer("forwarding-loop", (120, 36));
    explorer.expect("1 v enter", &["loop", "[Findings]"]);
    explorer.expect("enter", &["[2 Simulate]", "[Why]", "loop or black hole", "Its packets loop: C"]);
    assert!(!explorer.app.tab().is_unsaved(), "a counterexample is no edit");
    assert!(explorer.app.jobs.history().next().unwrap().1.is_none());
    explorer.expect("1 2 r Y", &["routelab simulate forwarding-loop"]);
}

#[test]
fn a_value_is_checked_as_it_is_typed_and_a_run_is_restored() {
    let mut explorer = explorer("Abilene", (120, 36));
    explorer.expect("down down down down down 5x", &["`5x` is not a whole number"]);
    explorer.expect("backspace enter r right r", &["iterations=5", "iterations=6"]);
    explorer.expect("Y", &["routelab place Abilene -a bgpsep-d --verify -p iterations=6"]);
    explorer.expect("esc tab tab down enter", &["Restored", "iterations 5"]);
}

#[test]
fn a_link_fails_and_a_route_is_withdrawn_at_the_cursor() {
    let mut explorer = explorer("add-path-mends-loop", (120, 36));
    explorer.expect("n n n n x enter", &["stage 2", "down"]);
    explorer.expect("G f R1 enter X enter G", &["converged"]);
    assert_eq!(explorer.app.tab().document().scenario.as_ref().unwrap().stages.len(), 3);
}

#[test]
fn an_lsp_is_built_hop_by_hop_and_torn_down() {
    let mut explorer = explorer("mira-beats-cspf", (120, 36));
    explorer.expect("f S1 enter x 1G enter M enter N enter D1 enter finish enter", &["S1 > M > N > D1"]);
    explorer.expect("f S2 enter x 1G enter M enter", &["From M to"]);
    assert!(!explorer.after("").contains("1G free"));
    explorer.expect("esc d", &["tear down"]);
    assert_eq!(explorer.app.tab().network().lsps, []);
}

#[test]
fn the_internet_and_compare_workspaces_open_their_rows() {
    let mut explorer = explorer("Arpanet196912", (120, 36));
    explorer.expect("5 r", &["full-mesh", "lean", "safe"]);
    explorer.expect("] enter", &["[1 Design]", "take the design of full-mesh"]);
    explorer.expect("4 r ] ] ] enter", &["[Pair]", "hortest"]);
}

#[test]
fn a_rib_is_paged_and_filtered_over_all_its_prefixes() {
    let mut explorer = explorer("Abilene", (120, 36));
    explorer.expect(": generate enter feeds enter 3000 down 3000 enter 2 G ] home", &["prefixes 1 to 400 of 3,000"]);
    explorer.expect("down down down", &["> 20.0.3.0/24"]);
    explorer.expect("end", &["prefixes 2,601 to 3,000"]);
    let last = explorer.app.tab().document().scenario.as_ref().unwrap().prefixes().iter().max().unwrap().to_string();
    explorer.expect(&format!("home / {last} enter"), &[&format!("> {last}"), "1/1"]);
}

#[test]
fn ascii_and_no_colour_hold_for_the_whole_screen() {
    let mut explorer = explorer("Rnp", (120, 36));
    (explorer.app.look.ascii, explorer.app.look.colour) = (true, false);
    for keys in ["", "r", "2 r n n", "3 r", "4 r ]", "?"] {
        assert!(explorer.after(keys).is_ascii());
        assert!(explorer.frame().content.iter().all(|cell| cell.fg == ratatui::style::Color::Reset));
    }
}

#[test]
fn keymaps_overlay_and_their_mistakes_are_named() {
    let keymap = Keymap::parse("format = 1\nextends = \"vim\"\n[keys]\nrun = \"s\"").unwrap();
    let action = |key: &str| keymap.action(key.parse().unwrap(), DESIGN);
    assert_eq!([action("s"), action("r"), action("h")], [Some(Action::Run), None, Some(Action::Left)]);
    for (keys, line, cause) in [
        ("quti = \"q\"", 3, "did you mean `quit`"),
        ("run = \"x\"\nstep = \"x\"", 4, "both"),
        ("run = \"hyper-x\"", 3, "not a key"),
    ] {
        let error = Keymap::parse(&format!("format = 1\n[keys]\n{keys}")).unwrap_err();
        assert!(error.line() == Some(line) && error.to_string().contains(cause), "{error}");
    }
}

#[test]
fn a_panic_fails_only_its_job() {
    let mut explorer = explorer("Abilene", (120, 36));
    explorer.app.jobs.start(Job::listed("doomed", None, |_| panic!("on purpose")), 0, None);
    explorer.expect("", &["internal error: on purpose"]);
    explorer.expect("esc r", &["31 sessions, safe"]);
}

#[test]
fn thousands_of_random_keys_clicks_and_sizes() {
    use Action as A;
    // These would write files, or start daemons and traffic.
    let outward = [
        A::Open,
        A::Save,
        A::SaveAs,
        A::Quit,
        A::ExportTable,
        A::ExportMap,
        A::ExportConfig,
        A::DumpTables,
        A::Lab,
        A::KeepRun,
        A::Peer,
        A::Discover,
    ];
    let actions: Vec<_> =
        A::ALL.iter().copied().filter(|action| !outward.contains(action) && *action != A::Palette).collect();
    let common = [
        "enter",
        "enter",
        "enter",
        "down",
        "down",
        "up",
        "right",
        "left",
        "tab",
        "tab",
        "]",
        "]",
        "r",
        "esc",
        "2",
        "a",
        "界",
        "backspace",
    ];
    for (seed, start) in
        (0..).zip(["forwarding-loop", "three-router-loop", "mira-beats-cspf", "bgp-wedgie", "Arpanet196912", "Basnet"])
    {
        let (mut explorer, mut rng) = (explorer(start, (100, 30)), rng(seed, 0));
        for _ in 0..1000 {
            let app = &mut explorer.app;
            match rng.random_range(0..20) {
                0 => explorer.size = (rng.random_range(1..140), rng.random_range(1..45)),
                1 => explorer.size = (rng.random_range(1..6), rng.random_range(1..6)),
                2 => app.handle(&Event::Paste("a\u{1b}[2J界\n".to_owned())),
                3 => {
                    let kinds = [
                        MouseEventKind::Down(MouseButton::Left),
                        MouseEventKind::Drag(MouseButton::Left),
                        MouseEventKind::ScrollUp,
                    ];
                    let (column, row) =
                        (rng.random_range(0..explorer.size.0), rng.random_range(0..explorer.size.1.max(2) - 1));
                    app.handle(&Event::Mouse(MouseEvent {
                        kind: *kinds.choose(&mut rng).unwrap(),
                        column,
                        row,
                        modifiers: KeyModifiers::NONE,
                    }));
                }
                4..10 if !app.dialogs.is_open() => app.update(*actions.choose(&mut rng).unwrap()),
                _ => app.press(common.choose(&mut rng).unwrap().parse().unwrap()),
            }
            // A sweep would write files, and might go to Slurm.
            let compare = explorer.app.workspace_called(COMPARE);
            explorer.app.workspaces[compare].tuner().choose("compare");
            // Long searches are cut short, and the rest is waited for.
            explorer.app.settle(Some(std::time::Instant::now() + std::time::Duration::from_millis(20)));
            explorer.app.jobs.cancel_listed();
            let screen = as_text(&explorer.frame());
            assert!(!screen.contains('\u{1b}') && !screen.contains("internal error"), "seed {seed}:\n{screen}");
            assert!(explorer.app.jobs.history().all(|(state, _)| !state.contains("internal error")), "seed {seed}");
        }
    }
}

#[test]
fn a_row_of_the_history_has_its_own_command_with_the_borders_in_it() {
    let mut explorer = explorer("Abilene", (120, 36));
    explorer.press("B Seattle,Houston enter r down right r tab tab down");
    explorer.expect("Y", &["routelab place Abilene --border Seattle,Houston -a bgpsep-d --verify"]);
}

#[test]
fn a_lesson_run_with_other_settings_resumes_at_its_event() {
    let mut explorer = explorer("count-to-infinity", (80, 24));
    explorer.expect("esc down down down right r", &["split-horizon", "becomes 60"]);
    explorer.expect("G n", &["This is the last step"]);
}

#[test]
fn a_table_that_could_be_demands_is_asked_about() {
    let (folder, mut explorer) = (tempfile::tempdir().unwrap(), explorer("Abilene", (120, 36)));
    let path = folder.path().join("peak.csv");
    std::fs::write(&path, "Source,Destination,Peak (Mbps)\nSeattle,Denver,5\nDenver,Houston,7").unwrap();
    explorer.expect(&format!("o {} enter", path.display()), &["Traffic on Abilene"]);
    explorer.expect("enter r", &["[3 Traffic]", "2, asking for 12M"]);
}

#[test]
fn the_open_dialog_names_the_column_with_the_metric() {
    let (folder, mut explorer) = (tempfile::tempdir().unwrap(), explorer("Abilene", (120, 36)));
    let path = folder.path().join("plan.csv");
    std::fs::write(&path, "from,to,metric,planned\nA,B,1,4321\nB,C,1,7").unwrap();
    explorer.expect(&format!("o {} down plan enter", path.display()), &["no `plan`", "`planned`"]);
    explorer.expect("ned enter", &["plan"]);
    assert_eq!(explorer.app.tab().network().links[0].directions[0].metric.to_string(), "4321");
}

#[test]
fn names_are_found_without_their_accents() {
    let mut explorer = explorer("Abilene", (120, 36));
    explorer.expect("a enter München enter f Seattle enter f munchen enter", &["[München]"]);
    explorer.expect("B MUNCHEN enter", &["▲ exit"]);
}

#[test]
fn a_routers_row_selects_that_router_where_there_are_external_nodes() {
    let mut explorer = explorer("Abilene", (120, 36));
    explorer.expect("f New enter e down e enter f Denver enter 3 ] ] ] ]", &["[Routers]", "> Denver", "[Denver]"]);
    explorer.expect("down", &["> Kansas City", "[Kansas City]"]);
}

#[test]
fn the_list_has_the_latest_snapshot_of_a_network_until_a_filter_asks_for_more() {
    let mut explorer = explorer("Geant2012", (120, 100));
    let screen = explorer.after("");
    assert!(screen.contains("Garr201201 +30") && !screen.contains("Garr199901"), "{screen}");
    explorer.expect("/ garr", &["Garr199901", "Garr201201 ", " 31 "]);
    explorer.expect("199904 enter esc esc", &["·Garr199904", "Garr201201 +30"]);
}

#[test]
fn a_filter_that_matches_nothing_stays_on_the_network() {
    let mut explorer = explorer("Geant2012", (120, 36));
    explorer.expect("esc / ab", &["Abilene  11 routers"]);
    explorer.expect("zz", &["Nothing matches", "Geant2012  37 routers"]);
    explorer.expect("enter esc", &[">·Geant2012", "Geant2012  37 routers"]);
}
