//! The Routes workspace, and the editor's forms for what it shows.

use crossterm::event::Event;

use super::explorer;

const OSPF: &str = include_str!("../../../../tests/samples/ospf.txt");

#[test]
fn a_row_of_any_protocol_is_explained() {
    let mut explorer = explorer("ospf-areas", (140, 44));
    explorer.expect("7 f Edge enter", &["198.51.100.0/24", "external-2", "inter-area"]);
    explorer.expect("] [ / 198.51 enter enter", &["[Why", "Core announces"]);
}

#[test]
fn an_added_route_is_in_the_table_until_it_is_undone() {
    let mut explorer = explorer("ospf-areas", (140, 44));
    explorer.expect("7 f Edge enter : add-static enter 203.0.113.0/24 down nowhere enter", &["`nowhere` is not"]);
    explorer.expect("ctrl-u 10.0.0.1 enter", &["203.0.113.0/24"]);
    assert!(!explorer.after("u").contains("203.0.113.0/24"));
}

#[test]
fn a_pasted_database_opens_and_a_second_may_join_it() {
    let mut explorer = explorer("Abilene", (140, 44));
    let (first, second) = OSPF.split_at(OSPF.find("edge#").unwrap());
    explorer.app.handle(&Event::Paste("show version".to_owned()));
    explorer.expect("", &["no OSPF or IS-IS database", "Abilene  11 routers"]);
    explorer.app.handle(&Event::Paste(first.replace('\n', "\r")));
    explorer.expect("", &["pasted", "3 routers"]);
    explorer.app.handle(&Event::Paste(second.to_owned()));
    explorer.expect("enter", &["4 routers"]);
}

#[test]
fn configurations_open_on_their_findings_and_a_key_shows_the_line() {
    let mut explorer = explorer("branch-office", (140, 44));
    explorer.expect("", &["[Findings]", "core.cfg:36", "no route leads to the next hop"]);
    explorer.expect("enter", &[">    36   neighbor 10.0.0.3 peer-group CLIENTS"]);
    explorer.expect("esc [ [ f branch enter / 192.0.2 enter enter", &["It begins at branch.conf:16"]);
    explorer.expect("@", &[">    16  interface eth2"]);
}

#[test]
fn a_second_session_needs_other_addresses() {
    let mut explorer = explorer("ospf-areas", (140, 44));
    let add = "f Core enter : add-session enter ctrl-u West";
    explorer.expect(&format!("{add} enter {add} enter"), &["these two have a session already"]);
    explorer
        .expect(&format!("{} 10.0.1.9 enter", "down ".repeat(14)), &["no interface of West has the address 10.0.1.9"]);
    explorer.press("backspace 2 enter");
    assert_eq!(
        explorer.app.context().network().sessions.iter().filter(|session| !session.has_own_addresses()).count(),
        1
    );
}

#[test]
fn a_link_is_taken_down_and_brought_back() {
    let mut explorer = explorer("ospf-areas", (140, 44));
    explorer.expect("7 f Edge enter", &["10.2.0.0/16"]);
    assert!(!explorer.after("x Shop enter").contains("10.2.0.0/16"));
    explorer.expect("x Shop enter", &["10.2.0.0/16"]);
}
