//! The explorer in a pseudo-terminal.

use std::time::Duration;

use rustix::process::{Pid, Signal, kill_process};

use crate::program::{Folder, PROGRAM, files};
use crate::terminal::Terminal;

pub fn explore(folder: &Folder, arguments: &[&str]) -> Terminal {
    let mut terminal = Terminal::start(&[&[PROGRAM], arguments].concat(), &folder.path(""), (120, 36));
    terminal.expect("", "Topologies");
    terminal
}

fn signal(terminal: &Terminal, signal: Signal) {
    kill_process(Pid::from_raw(terminal.child.process_id().unwrap().cast_signed()).unwrap(), signal).unwrap();
}

#[test]
fn browse_place_simulate_step_read_a_rib_save_and_reopen() {
    let folder = Folder::new();
    let mut terminal = explore(&folder, &[]);
    terminal.expect("/nsfnet", "Nsfnet  13 routers");
    terminal.expect("\x15abilene", "Abilene  11 routers");
    terminal.expect("\r", "Kansas City");
    terminal.expect("jjjjj5x", "is not a whole number");
    terminal.expect("\x7f0\rr", "sessions (full mesh: 55)");
    terminal.expect("", "reflector");
    terminal.expect("2r", "not begun");
    terminal.expect("nnn", "step     3/");
    terminal.expect("p", "step     2/");
    terminal.expect("G", " converged  ");
    terminal.expect("fDenver\r", "Denver  Summary [Loc-RIB]");
    terminal.expect("]", "lost: ");
    terminal.expect("]", "sent");
    terminal.expect("]", "next hops");
    terminal.expect("smine.toml\r", "Saved mine.toml");
    terminal.send("q");
    assert_eq!(terminal.finish(), 0);
    terminal.assert_restored();
    explore(&folder, &["mine.toml"]).expect("", "sessions (full mesh: 55)");
}

#[test]
fn a_search_shows_its_progress_and_a_cancel_keeps_its_best() {
    let folder = Folder::new();
    let mut terminal = explore(&folder, &["TataNld"]);
    terminal.expect("", "TataNld  14");
    terminal.expect("j\roptimal\rr", "best so far");
    terminal.expect("?", "Getting around");
    terminal.expect("\rc", "sessions, safe");
}

#[test]
fn a_bad_file_is_reported_with_its_line() {
    let folder = Folder::new();
    folder.write("bad.csv", "source,target,metric\nA,B,1\nB,C,much\n");
    explore(&folder, &["bad.csv"]).expect("", "bad.csv:3");
}

#[test]
fn control_characters_in_a_name_never_reach_the_terminal() {
    let folder = Folder::new();
    folder.write(
        "a.toml",
        "format = 1\nname = \"n\\u001b]0;owned\\u0007\"\nrouters = [\"東京\", \"x\\u001b]0;owned\"]\n",
    );
    let mut terminal = explore(&folder, &["a.toml"]);
    terminal.expect("", "東京");
    terminal.drain();
    assert!(!terminal.output.windows(3).any(|bytes| bytes == b"\x1b]0"));
}

#[test]
fn unsaved_work_outlives_a_hang_up_and_a_signal() {
    for hang_up in [true, false] {
        let folder = Folder::new();
        folder.run("convert Abilene -o work.gml", 0);
        let mut terminal = explore(&folder, &["work.gml"]);
        terminal.expect("", "Abilene  11 routers");
        terminal.expect("a\rTucson\r", "12 routers");
        if hang_up {
            terminal.hang_up();
        } else {
            signal(&terminal, Signal::TERM);
        }
        terminal.finish();
        let mut again = explore(&folder, &[]);
        again.expect("/recovered", "Abilene*  12 routers");
        again.expect("\rr", "sessions, safe");
        again.expect("Y", "routelab place work.toml");
        again.expect("\rs\r", "Saved");
        assert!(folder.read("work.toml").contains("Tucson"));
        assert_eq!(files(folder.path(".local/state/routelab/recovered")).len(), 0);
    }
}

#[test]
fn it_ends_on_a_closed_terminal_even_if_no_signal_comes() {
    let folder = Folder::new();
    // The shell leads the session and ignores the hang-up, so nothing passes it on.
    let mut terminal = Terminal::start(&["sh", "-c", "trap '' HUP; \"$0\"; true", PROGRAM], &folder.path(""), (80, 24));
    terminal.expect("", "Seattle");
    terminal.hang_up();
    assert_eq!(terminal.finish(), 0);
}

#[test]
fn it_follows_a_resize_down_to_one_cell() {
    let folder = Folder::new();
    let mut terminal = explore(&folder, &[]);
    terminal.expect("", "Algorithm");
    terminal.drain();
    terminal.resize(1, 1);
    std::thread::sleep(Duration::from_millis(100));
    terminal.resize(80, 24);
    terminal.expect("", "q quit");
    assert!(!terminal.parser.screen().contents().contains("Algorithm"));
}

#[test]
#[cfg(target_os = "linux")]
fn when_idle_it_neither_writes_nor_wakes() {
    let folder = Folder::new();
    let mut terminal = explore(&folder, &["Abilene"]);
    terminal.expect("", "Abilene  11 routers");
    terminal.expect("r", "sessions, safe");
    while terminal.drain() > 0 {}
    let status = format!("/proc/{}/status", terminal.child.process_id().unwrap());
    let switches =
        || std::fs::read_to_string(&status).unwrap().lines().filter(|line| line.contains("ctxt")).collect::<String>();
    let before = switches();
    assert_eq!(terminal.read(Duration::from_secs(1)), 0);
    assert_eq!(switches(), before);
}

#[test]
fn a_paste_is_text_and_a_copy_is_osc_52() {
    let folder = Folder::new();
    let mut terminal = explore(&folder, &[]);
    terminal.expect("\x1b[200~q\x1b[201~/\x1b[200~geant2012\n\x1b[201~", "Geant2012  ");
    terminal.expect("\ry", "clipboard");
    assert!(terminal.output.windows(7).any(|bytes| bytes == b"\x1b]52;c;"));
}

#[test]
fn ctrl_z_gives_the_terminal_back_until_fg() {
    let folder = Folder::new();
    let mut terminal = Terminal::start(&["sh", "-i"], &folder.path(""), (100, 30));
    terminal.expect(&format!("'{PROGRAM}'\r"), "Seattle");
    terminal.expect("\x1a", "Stopped");
    terminal.assert_restored();
    terminal.expect("fg\r", "Seattle");
    terminal.send("q");
}

#[test]
fn one_ctrl_z_stops_a_script_around_the_explorer_too() {
    let folder = Folder::new();
    let mut terminal = Terminal::start(&["sh", "-i"], &folder.path(""), (100, 30));
    terminal.expect(&format!("sh -c \"'{PROGRAM}'; true\"\r"), "Seattle");
    terminal.expect("\x1a", "Stopped");
    terminal.expect("fg\r", "Seattle");
    terminal.send("q");
}

#[test]
fn ctrl_z_does_not_stop_an_explorer_that_no_shell_could_wake() {
    let folder = Folder::new();
    let mut terminal = explore(&folder, &[]);
    terminal.expect("", "Seattle");
    terminal.send("\x1a");
    terminal.drain();
    terminal.expect("3", "[3 Traffic]");
}

#[test]
fn the_users_keymap_drives_the_hints_and_the_mouse_picks_a_workspace() {
    let folder = Folder::new();
    folder.write(".config/routelab/keymap.toml", "format = 1\n[keys]\nhelp = \"f2\"\n");
    let mut terminal = explore(&folder, &[]);
    terminal.expect("", "f2 help");
    terminal.expect("\x1b[<0;27;1M", "[3 Traffic]");
}
