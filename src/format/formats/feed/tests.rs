//! Records built byte by byte from the RFCs' diagrams, and what a scenario must make of them.

use super::read_scenario;
use crate::format::plumbing::input::Stream;
use crate::model::{Network, Source, path_text};
use crate::testing::network;
use crate::text::join;

const PEER: [u8; 4] = [192, 0, 2, 9];
const NET_A: &[u8] = &[16, 10, 1];
const NET_B: &[u8] = &[24, 10, 2, 3];

/// Each route as `AS prefix [path] MED LOCAL_PREF communities`, in order; and the notes.
fn read_on(network: &Network, bytes: &[u8]) -> (Vec<String>, String) {
    let mut notes = Vec::new();
    let scenario = read_scenario(Stream::new(bytes), network, &mut notes).unwrap();
    let line = |update: &crate::model::Update| {
        let (Source::Feed(feed), Some(id)) = (update.source, update.attributes) else { panic!("{update:?}") };
        let (route, prefix) = (scenario.attributes.get(id), scenario.prefixes()[update.prefix]);
        let more = [route.med.map(|med| format!("med {med}")), route.local_pref.map(|value| format!("pref {value}"))];
        let more = more.into_iter().flatten().chain(route.communities.iter().map(ToString::to_string));
        let head = format!("AS{} {prefix} [{}]", scenario.feeds[feed].asn, path_text(route.path));
        join([head].into_iter().chain(more), " ")
    };
    let mut routes: Vec<String> = scenario.stages[0].updates.iter().map(line).collect();
    routes.sort();
    (routes, notes.join("\n"))
}

fn read(bytes: &[u8]) -> (Vec<String>, String) {
    read_on(&network("A-B"), bytes)
}

fn sized(bytes: &[u8]) -> Vec<u8> {
    [&(bytes.len() as u16).to_be_bytes(), bytes].concat()
}

fn record(kind: u8, subtype: u8, body: &[u8]) -> Vec<u8> {
    [&[0x60, 0, 0, 0, 0, kind, 0, subtype][..], &(body.len() as u32).to_be_bytes(), body].concat()
}

fn attribute(flags: u8, code: u8, value: &[u8]) -> Vec<u8> {
    [&[flags, code, value.len() as u8], value].concat()
}

fn sequence(path: &[u32], width: usize) -> Vec<u8> {
    let numbers = path.iter().flat_map(|asn| asn.to_be_bytes().into_iter().skip(4 - width));
    [2, path.len() as u8].into_iter().chain(numbers).collect()
}

/// The origin, the path and the next hop.
fn mandatory(path: &[u32], width: usize) -> Vec<u8> {
    [attribute(0x40, 1, &[0]), attribute(0x40, 2, &sequence(path, width)), attribute(0x40, 3, &PEER)].concat()
}

fn update(withdrawn: &[u8], attributes: &[u8], announced: &[u8]) -> Vec<u8> {
    [&sized(withdrawn), &sized(attributes), announced].concat()
}

fn envelope(subtype: u8, asn: u32) -> Vec<u8> {
    let width = if matches!(subtype, 0 | 1 | 6 | 8 | 10) { 2 } else { 4 };
    [&sequence(&[asn, 12654], width)[2..], &[0, 0, 0, 1], &PEER, &[192, 0, 2, 1]].concat()
}

fn message_body(subtype: u8, asn: u32, kind: u8, content: &[u8]) -> Vec<u8> {
    [&envelope(subtype, asn)[..], &[0xFF; 16], &(19 + content.len() as u16).to_be_bytes(), &[kind], content].concat()
}

/// A BGP4MP UPDATE from AS7.
fn message(subtype: u8, content: &[u8]) -> Vec<u8> {
    record(16, subtype, &message_body(subtype, 7, 2, content))
}

fn announcement(prefixes: &[u8]) -> Vec<u8> {
    message(4, &update(&[], &mandatory(&[7, 9], 4), prefixes))
}

fn peer_table() -> Vec<u8> {
    record(13, 1, &[&PEER[..], &[0, 0, 0, 1, 2], &PEER, &PEER, &7u32.to_be_bytes()].concat())
}

/// What follows a table record's prefix: one entry for each of these neighbours.
fn entries(peers: &[u8]) -> Vec<u8> {
    let entry = |&peer: &u8| [vec![0, peer, 0, 0, 0, 0], sized(&mandatory(&[7, 9], 4))].concat();
    [0, peers.len() as u8].into_iter().chain(peers.iter().flat_map(entry)).collect()
}

#[test]
fn a_default_route_among_others_is_not_taken_for_a_path_id() {
    let (routes, _) = read(&announcement(&[&[0], NET_A, &[8, 11], NET_B].concat()));
    assert_eq!(routes, ["0.0.0.0/0", "10.1.0.0/16", "10.2.3.0/24", "11.0.0.0/8"].map(|net| format!("AS7 {net} [7 9]")));
}

#[test]
fn a_prefix_that_one_update_withdraws_and_announces_is_announced() {
    assert_eq!(read(&message(4, &update(NET_A, &mandatory(&[7], 4), NET_A))).0, ["AS7 10.1.0.0/16 [7]"]);
}

#[test]
fn each_path_of_add_path_lives_and_dies_alone() {
    let path = |id: u8| [&[0, 0, 0, id], NET_A].concat();
    // Some dumps have path identifiers under the plain subtype.
    for subtype in [9, 4] {
        let announce = |id: u8, ases: &[u32]| message(subtype, &update(&[], &mandatory(ases, 4), &path(id)));
        let both = [announce(5, &[7, 8, 9]), announce(6, &[7, 9]), announce(7, &[7, 1, 2, 9])].concat();
        let (routes, notes) = read(&[both, message(subtype, &update(&path(6), &[], &[]))].concat());
        assert_eq!(routes, ["AS7 10.1.0.0/16 [7 1 2 9]", "AS7 10.1.0.0/16 [7 8 9]"]);
        assert!(notes.contains("1 more feed"), "{notes}");
    }
    let text = "BGP4MP_ET_AP|1.5|A|192.0.2.9|7|10.1.0.0/16|5|7 8|IGP|192.0.2.9|0|0||NAG||\n\
        BGP4MP_ET_AP|1.5|A|192.0.2.9|7|10.1.0.0/16|6|7|IGP|192.0.2.9|0|0||NAG||\nBGP4MP_ET_AP|2.5|W|192.0.2.9|7|10.1.0.0/16|6\n";
    assert_eq!(read(text.as_bytes()).0, ["AS7 10.1.0.0/16 [7 8] med 0"]);
}

#[test]
fn a_session_takes_its_routes_with_it_but_a_second_connection_does_not() {
    let state = |old: u8, new: u8| record(16, 5, &[envelope(5, 7), vec![0, old, 0, new]].concat());
    let notification = |code: u8, subcode: u8| record(16, 4, &message_body(4, 7, 3, &[code, subcode]));
    for (event, left) in
        [(state(6, 1), 1), (state(6, 7), 1), (state(3, 2), 2), (notification(4, 0), 1), (notification(6, 7), 2)]
    {
        let (routes, notes) = read(&[announcement(NET_A), event, announcement(NET_B)].concat());
        assert_eq!((routes.len(), notes.contains("1 route withdrawn by the end")), (left, left == 1));
    }
    let text = |states: &str| {
        format!("BGP|1|A|192.0.2.9|7|10.1.0.0/16|7|IGP|192.0.2.9|0|0||NAG||\nBGP|2|STATE|192.0.2.9|7|{states}\n")
    };
    assert_eq!(["6|1", "2|3"].map(|states| read(text(states).as_bytes()).0.len()), [0, 1]);
}

#[test]
fn as4_path_counts_only_where_rfc_6793_says() {
    let wide = attribute(0xC0, 17, &sequence(&[70_000, 9], 4));
    let aggregators = |asn: u16| {
        [
            attribute(0xC0, 7, &[&asn.to_be_bytes()[..], &PEER].concat()),
            attribute(0xC0, 18, &[&70_000u32.to_be_bytes()[..], &PEER].concat()),
        ]
        .concat()
    };
    let path = |subtype: u8, width: usize, more: &[u8]| {
        let attributes = [&mandatory(&[7, 23456, 9], width), &wide, more].concat();
        read(&message(subtype, &update(&[], &attributes, NET_A))).0.concat().contains("[7 70000 9]")
    };
    let merged = [path(1, 2, &[]), path(1, 2, &aggregators(23456)), path(1, 2, &aggregators(5)), path(4, 4, &[])];
    assert_eq!(merged, [true, true, false, false]);
    let attributes = [mandatory(&[23456, 9], 2), wide].concat();
    let old_table =
        [&[0, 0, 0, 0, 10, 1, 0, 0, 16, 1, 0, 0, 0, 0][..], &PEER, &23456u16.to_be_bytes(), &sized(&attributes)];
    assert_eq!(read(&record(12, 1, &old_table.concat())).0, ["AS70000 10.1.0.0/16 [70000 9]"]);
}

#[test]
fn attributes_come_whole_and_a_missing_med_stays_missing() {
    let more = [
        attribute(0x80, 4, &[0; 4]),
        attribute(0x40, 5, &[0, 0, 0, 200]),
        attribute(0xC0, 8, &[0, 7, 0, 1, 0xFF, 0xFF, 0xFF, 3]),
        attribute(0xC0, 16, &[0, 2, 0, 7, 0, 0, 0, 1]),
        attribute(0xC0, 32, &[0, 0, 0, 7, 0, 0, 0, 8, 0, 0, 0, 9]),
    ];
    let bytes =
        [message(4, &update(&[], &[mandatory(&[9], 4), more.concat()].concat(), NET_A)), announcement(NET_B)].concat();
    let (routes, notes) = read(&bytes);
    assert_eq!(routes, ["AS7 10.1.0.0/16 [9] med 0 7:1 65535:65283 7:8:9", "AS7 10.2.3.0/24 [7 9]"]);
    assert!(notes.contains("1 route with extended") && notes.contains("1 route with a LOCAL_PREF"), "{notes}");
    let (routes, notes) = read_on(&Network { asn: 7, ..network("A-B") }, &bytes);
    assert!(routes[0].contains("pref 200") && notes.contains("taken as iBGP"), "{routes:?} {notes}");
    assert!(notes.contains("1 route with the network's own AS"), "{notes}");
}

#[test]
fn ipv6_and_the_timed_and_the_oldest_record_types_are_read() {
    let reach = [&[0, 2, 1, 16][..], &[0x20; 16], &[0, 32, 0x20, 1, 0x0D, 0xB8]].concat();
    let six = update(&[], &[mandatory(&[7], 4), attribute(0x80, 14, &reach)].concat(), &[]);
    let timed = record(17, 4, &[vec![0; 4], message_body(4, 7, 2, &six)].concat());
    let old = [&[0, 7][..], &PEER, &[0, 1], &PEER, &update(&[], &mandatory(&[7], 2), NET_A)].concat();
    assert_eq!(read(&[record(5, 1, &old), timed].concat()).0, ["AS7 10.1.0.0/16 [7]", "AS7 2001:db8::/32 [7]"]);
    let generic = record(13, 6, &[&[0, 0, 0, 0, 0, 1, 1], NET_B, &entries(&[0])].concat());
    assert_eq!(read(&[peer_table(), generic].concat()).0, ["AS7 10.2.3.0/24 [7 9]"]);
}

#[test]
fn whatever_is_skipped_is_counted() {
    let table = |subtype: u8, entries: &[u8]| record(13, subtype, &[&[0; 4], NET_A, entries].concat());
    let multicast = attribute(0x80, 14, &[&[0, 1, 2, 4][..], &PEER, &[0], NET_A].concat());
    let cases = [
        (table(2, &entries(&[0, 0])), "2 routes before any PEER_INDEX_TABLE"),
        ([peer_table(), table(2, &entries(&[3]))].concat(), "1 route of a neighbour that"),
        ([peer_table(), table(2, &entries(&[0, 0])[..12])].concat(), "2 routes of the table could not be read"),
        ([peer_table(), table(3, &entries(&[0]))].concat(), "1 record with routes other than"),
        (message(4, &update(&[], &[mandatory(&[7], 4), multicast].concat(), &[])), "1 record with routes other than"),
        (message(7, &update(&[], &mandatory(&[7], 4), NET_A)), "1 record that the collector sent"),
        (announcement(&[40, 1, 2]), "a list of prefixes that could not be read"),
        (
            [announcement(NET_A), message(4, &update(&[], &attribute(0x40, 1, &[0]), NET_A))].concat(),
            "1 route with malformed",
        ),
        (message(4, &update(&[], &mandatory(&[7, 0, 9], 4), NET_A)), "1 route with malformed"),
        (record(11, 0, &[0; 32]), "1 record of MRT type 11"),
        (record(16, 4, &[0; 5]), "1 record could not be read"),
        (b"TABLE_DUMP2|1|B|::|0|10.1.0.0/16||INCOMPLETE|::|0|0||NAG||\n".to_vec(), "1 route of the collector's own"),
        (
            b"BGP4MP_LOCAL|1|A|192.0.2.9|7|10.1.0.0/16|7|IGP|192.0.2.9|0|0||NAG||\n".to_vec(),
            "1 record that the collector sent",
        ),
    ];
    for (bytes, note) in cases {
        let (routes, notes) = read(&bytes);
        assert!(routes.is_empty() && notes.contains(note), "{note}: {routes:?} {notes}");
    }
}

#[test]
fn text_has_confederations_and_large_communities_as_bgpdump_prints_them() {
    let line =
        b"TABLE_DUMP2|1|B|192.0.2.9|7|10.1.0.0/16|(1 2) [3,4] 7 {8,9}|EGP|192.0.2.9|0|5|7:1 local-AS|7:8:9|NAG||\n";
    let (routes, notes) = read(line);
    assert_eq!(routes, ["AS7 10.1.0.0/16 [7 {8,9}] med 5 7:1 65535:65283 7:8:9"]);
    assert!(notes.contains("1 route with confederation segments"), "{notes}");
}

#[test]
fn in_one_feed_a_neighbours_withdrawal_leaves_anothers_route() {
    let folder = tempfile::tempdir().unwrap();
    let lines = "BGP4MP|1|A|192.0.2.1|1|10.1.0.0/16|1 5 9|IGP|192.0.2.1|0|0||NAG||\nBGP4MP|1|A|192.0.2.2|2|10.1.0.0/16|2 9|IGP|192.0.2.2|0|0||NAG||\n\
        BGP4MP|1|A|192.0.2.3|3|10.1.0.0/16|3|IGP|192.0.2.3|0|0||NAG||\nBGP4MP|2|W|192.0.2.3|3|10.1.0.0/16\n";
    std::fs::write(folder.path().join("dump.txt"), lines).unwrap();
    let text = "format = 1\nlinks = [[\"A\", \"B\"]]\nfeeds = [{ router = \"A\", as = 7, file = \"dump.txt\" }]";
    std::fs::write(folder.path().join("net.toml"), text).unwrap();
    let document = crate::format::load(&folder.path().join("net.toml")).unwrap();
    let scenario = document.scenario.unwrap();
    let paths = scenario.stages[0]
        .updates
        .iter()
        .map(|update| path_text(scenario.attributes.get(update.attributes.unwrap()).path));
    assert_eq!(paths.collect::<Vec<_>>(), ["7 2 9"]);
    assert!(document.warnings.concat().contains("1 route beside a better one"));
}
