//! Whole jobs in the explorer, in a pseudo-terminal.

use std::collections::BTreeMap;

use crate::explorer::explore;
use crate::program::{Folder, PROGRAM, files};
use crate::terminal::Terminal;

const DOWN: &str = "\x1b[B";
const ERASE: &str = "\x15";
const PAIR: &str = "format = 1\n# my own words\nrouters = [\"A\", \"B\"]\nlinks = [[\"A\", \"B\"]]\n";

#[test]
fn three_ases_from_nothing_prefer_a_provider_fail_a_link_read_what_changed_save_and_reopen() {
    let folder = Folder::new();
    let mut terminal = explore(&folder, &[]);
    terminal.expect(":new-topology\r", "untitled  0 routers");
    // The form's fields: name, link-to, metric, capacity, role, address, as, pop, networks.
    let router = |name: &str, to: &str, asn: u32, networks: &str| {
        format!("a\r{name}{DOWN}{ERASE}{to}{}{asn}{DOWN}{DOWN}{networks}\r", DOWN.repeat(5))
    };
    terminal.expect(&router("Home", "", 1, ""), "1 router,");
    terminal.expect(&router("Near", "Home", 2, "192.0.2.0/24"), "2 routers");
    terminal.expect(&router("Far", "Near", 3, ""), "3 routers");
    terminal.expect("alink\rHome\r", "3 routers, 3 links");
    terminal.expect("fHome\r2G", " converged  ");
    terminal.expect(
        "F192.0.2.0/24\r",
        "Home takes the route to 192.0.2.0/24 from Near, since the one from Far loses at AS path",
    );
    terminal.expect(&format!("arule\rloc\t200{DOWN}{DOWN}Far\r"), "Home from Far");
    terminal.expect("r", "1 route ");
    terminal.expect("6", "next-hop  Home   via Near  via Far");
    terminal.expect("2G", " converged  ");
    terminal.expect(&format!("x{ERASE}Far,Home\r"), "stage 2: link Far - Home down");
    terminal.expect("6", "next-hop  Home   via Far  via Near  192.0.2.0/24");
    terminal.expect("smine\r", "Saved mine.toml");
    terminal.send("q");
    assert_eq!(terminal.finish(), 0);

    let mut again = explore(&folder, &["mine.toml"]);
    again.expect("", "3 routers, 3 links");
    again.expect("6", "next-hop  Home   via Far  via Near  192.0.2.0/24");
    assert!(folder.read("mine.toml").contains("Home-from-Far = [\n  \"if any then local-pref 200\""));
}

#[test]
fn an_outside_edit_is_taken_in_and_never_overwritten() {
    let folder = Folder::new();
    folder.write("x.toml", PAIR);
    let mut terminal = explore(&folder, &["x.toml"]);
    terminal.expect("", "2 routers");
    folder.write("x.toml", &PAIR.replace("\"B\"]\n", "\"B\", \"C\"]\n"));
    terminal.expect("bs", "Saved x.toml");
    assert!(folder.read("x.toml").contains("\"C\"") && folder.read("x.toml").contains("border"));
    terminal.expect("b", "x*");
    folder.write("x.toml", PAIR);
    terminal.expect("s", "x.toml has changed on disk");
    terminal.expect("\rs", "x.toml has changed on disk");
    terminal.expect("save-as\r", "Save as");
    terminal.expect("y.toml\r", "Saved y.toml");
    assert!(folder.read("x.toml") == PAIR && folder.read("y.toml").contains("\"C\""));
}

/// Its editor shows its arguments and the text, and adds a line that it is given, or with `-` takes the last one off.
fn with_editor(folder: &Folder) -> Terminal {
    let script = "for file; do :; done\necho \"editing $1\"; cat \"$file\"; read -r line\n\
                  if [ \"$line\" = - ]; then sed -i '$d' \"$file\"; else echo \"$line\" >>\"$file\"; fi\n";
    folder.write("editor.sh", script);
    folder.write("x.toml", PAIR);
    std::fs::create_dir(folder.path("tmp")).unwrap();
    let mut terminal = Terminal::start(&["sh", "-i"], &folder.path(""), (120, 36));
    terminal.expect(&format!("TMPDIR=tmp EDITOR=false VISUAL='sh editor.sh' '{PROGRAM}' x.toml\r"), "2 routers");
    terminal
}

#[test]
fn the_text_goes_to_the_editor_and_an_error_leads_back_to_its_line() {
    let folder = Folder::new();
    let mut terminal = with_editor(&folder);
    terminal.expect("\x05", "# my own words");
    terminal.assert_restored();
    terminal.expect("border = [\"Z\"]\r", "line 5");
    terminal.expect("\r", "editing +5");
    terminal.expect("", "border = [\"Z\"]");
    terminal.expect("-\r", "Done: edit the text");
    terminal.expect("\x05", "editing");
    terminal.expect("", "routers = [\n");
    terminal.expect("border = [\"B\"]\r", "1: B");
    terminal.expect("u", "all, assumed");
    assert!(folder.read("x.toml") == PAIR && files(folder.path("tmp")).is_empty());
}

#[test]
fn ctrl_z_and_ctrl_c_in_the_editor_leave_the_explorer_whole() {
    let folder = Folder::new();
    let mut terminal = with_editor(&folder);
    terminal.expect("\x05", "# my own words");
    terminal.expect("\x1a", "Stopped");
    terminal.send("fg\r");
    terminal.drain();
    terminal.expect("\x03", "`sh editor.sh` failed");
    terminal.expect("\r3", "[3 Traffic]");
}

#[test]
fn a_sweep_goes_from_the_form_to_a_chart_is_cancelled_and_resumes() {
    let folder = Folder::new();
    let mut terminal = explore(&folder, &["Abilene"]);
    terminal.expect("", "Abilene  11 routers");
    terminal.expect("5j\rsweep\r", "[ Run sweep ]");
    // On the second network, the search for an optimum takes all the time that it gets.
    terminal
        .expect("jj\rabil\t TataNld\rj\rbgpsep-d optimal\rj\riterations=1,10 depth=x\rr", "`x` is not a whole number");
    terminal.expect("\r\riterations=1,10\rr", "5 of 6 runs done, in sweep-results");
    terminal.expect("", "Mean sessions by algorithm");
    terminal.expect("c", "5 of 6 runs done; r goes on");
    terminal.send("q");
    assert_eq!(terminal.finish(), 0);
    assert_eq!(folder.json("sweep sweep-results/plan.toml -o sweep-results --dry-run", 0)["done_before"], 5);

    let times = || {
        let mut reader = csv::Reader::from_path(folder.path("sweep-results/results.csv")).unwrap();
        let rows = reader.deserialize::<BTreeMap<String, String>>().map(Result::unwrap);
        rows.filter(|row| row["algorithm"] == "bgpsep-d").map(|row| row["seconds"].clone()).collect::<Vec<_>>()
    };
    let before = times();
    folder.write("sweep-results/plan.toml", &folder.read("sweep-results/plan.toml").replace("optimal", "full-mesh"));
    let mut again = explore(&folder, &["sweep-results/plan.toml"]);
    again.expect("", "4 of 6 runs done; r goes on");
    again.expect("r", "sweep: 6 runs");
    again.expect("giterations\rvsessions\r", "sessions by param.iterations");
    // Rows that were run again would have other times.
    assert_eq!((before.len(), times()), (4, before));
}

#[test]
fn a_cbgp_script_runs_and_its_output_is_a_view() {
    let folder = Folder::new();
    folder.run("convert forwarding-loop -o loop.cli", 0);
    folder.write("loop.cli", &(folder.read("loop.cli") + "print \"the table\\n\"\nbgp router 10.0.0.3 show rib *\n"));
    let printed = folder.run("cbgp loop.cli", 0);
    let mut terminal = explore(&folder, &["loop.cli"]);
    terminal.expect("", "printed 32 lines");
    terminal.expect("z", "# 10.0.0.4 Loc-RIB");
    terminal.expect("", "the table");
    let words = |text: &str| text.split_whitespace().collect::<Vec<_>>().join(" ");
    terminal.drain();
    let screen = words(&terminal.parser.screen().contents());
    assert!(printed.contains("192.0.2.0/24") && printed.lines().all(|line| screen.contains(&words(line))), "{screen}");
    terminal.expect("b", "stale");
}
