//! Whole jobs in the explorer, in a pseudo-terminal.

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
