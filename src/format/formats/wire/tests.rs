use bgpkit_parser::models::{Bgp4MpEnum, BgpMessage, MrtMessage};
use rand::RngExt;

use super::record::{Happening, Record};
use super::*;
use crate::control::{Rng, rng};
use crate::model::{Community, Origin, PathElement, Prefix};

fn hex(text: &str) -> Vec<u8> {
    let digits = text.replace(' ', "");
    (0..digits.len()).step_by(2).map(|at| u8::from_str_radix(&digits[at..at + 2], 16).unwrap()).collect()
}

fn agreed(kinship: Kinship) -> Agreed {
    Agreed { kinship, has_wide_asns: true, families: [true; 2], ..Agreed::default() }
}

fn read_update(attributes: &str, prefixes: &str, agreed: Agreed) -> Result<Update, Notification> {
    let listed = hex(attributes);
    let bytes = framed(UPDATE, &[&[0, 0, 0, listed.len() as u8], &listed, &hex(prefixes)]);
    Message::read(&bytes, agreed).map(|message| if let Message::Update(update) = message { update } else { panic!() })
}

const IGP: &str = "400101 00";
const PATH: &str = "400206 0201 0000fde8";
const VIA: &str = "400304 c0000201";
const PREFIX: &str = "18 c63364";

#[test]
fn each_fault_gets_the_answer_of_rfc_7606() {
    let answer = |attributes: String, prefixes: &str, kinship| match read_update(&attributes, prefixes, agreed(kinship))
    {
        Ok(update) if update.fault.is_some() && update.withdrawn.len() == 1 && update.announced.is_empty() => {
            "withdraw".to_owned()
        }
        Ok(update) => format!("keep {}", update.announced[0].0.carried.len()),
        Err(error) => format!("reset {}/{}", error.code, error.subcode),
    };
    let cases = [
        ("", "keep 0", "keep 0"),
        ("800403 000001", "withdraw", "withdraw"),
        ("c00404 00000001", "withdraw", "withdraw"),
        ("400503 000064", "keep 0", "withdraw"),
        ("800903 010203", "keep 0", "withdraw"),
        ("800a00", "keep 0", "withdraw"),
        ("400601 00", "keep 0", "keep 0"),
        ("400600", "keep 3", "keep 3"),
        ("c00706 fde8 01020304", "keep 0", "keep 0"),
        ("c00800", "withdraw", "withdraw"),
        ("c01007 00020001000000", "withdraw", "withdraw"),
        ("c02008 0000000100000002", "withdraw", "withdraw"),
        ("400101 07", "keep 0", "keep 0"),
        ("c0fa01 07", "keep 4", "keep 4"),
        ("80fa01 07", "keep 0", "keep 0"),
        ("c0fa09 07", "withdraw", "withdraw"),
        ("c0", "withdraw", "withdraw"),
        ("40fa01 07", "reset 3/2", "reset 3/2"),
        ("800f03 000201 800f03 000201", "reset 3/1", "reset 3/1"),
        ("800e08 000201 03 010203 00", "reset 3/9", "reset 3/9"),
        ("800f05 000201 81 00", "reset 3/9", "reset 3/9"),
    ];
    for (more, foreign, internal) in cases {
        let answers =
            [Kinship::Foreign, Kinship::Internal].map(|kin| answer(format!("{IGP}{PATH}{VIA}{more}"), PREFIX, kin));
        assert_eq!(answers, [foreign, internal], "{more}");
    }
    let broken = [
        [PATH, VIA, ""],
        [IGP, VIA, ""],
        [IGP, PATH, ""],
        ["400101 03", PATH, VIA],
        [IGP, "400202 0200", VIA],
        [IGP, "400206 0501 0000fde8", VIA],
        [IGP, "400206 0202 0000fde8", VIA],
        [IGP, "400206 0201 00000000", VIA],
        [IGP, "400206 0301 0000fde8", VIA],
        [IGP, PATH, "400304 e0000001"],
    ];
    for attributes in broken {
        assert_eq!(answer(attributes.concat(), PREFIX, Kinship::Foreign), "withdraw", "{attributes:?}");
    }
    let link_local = "800e1a 000201 10 fe800000000000000000000000000001 00 20 20010db8";
    assert_eq!(answer([IGP, PATH, link_local].concat(), "", Kinship::Foreign), "withdraw");
    assert_eq!(answer([IGP, PATH, VIA].concat(), "21 c633640000", Kinship::Foreign), "reset 3/10");
    assert_eq!(answer(["400101 03", PATH, VIA].concat(), "", Kinship::Foreign), "reset 3/1");
}

#[test]
fn a_header_is_refused_before_its_message_has_come() {
    let header =
        |rest: &str| whole_message(&[&MARKER[..], &hex(rest)].concat()).map_err(|error| (error.subcode, error.data));
    assert_eq!(header("0013 04"), Ok(Some(19)));
    assert_eq!(header("1000 02"), Ok(None));
    assert_eq!(header("1001 02"), Err((2, vec![0x10, 1])));
    assert_eq!(header("0014 04"), Err((2, vec![0, 0x14])));
    assert_eq!(header("0013 09"), Err((3, vec![9])));
    assert_eq!(whole_message(b"GET / HTTP/1.1\r\nHost: x"), Err(Notification::NOT_SYNCHRONISED));
}

#[test]
fn an_open_without_capabilities_is_for_ipv4_and_short_numbers() {
    let read = |body: &str| Open::read(&hex(body)).map_err(|error| error.subcode);
    let old = read("04 fde8 005a 0a000001 00").unwrap();
    assert_eq!((old.asn, old.families, old.has_wide_asns), (65000, [true, false], false));
    let ours =
        Open { asn: 4_200_000_000, has_wide_asns: true, families: [false, true], receives_paths: [false, true], ..old };
    assert_eq!(Open::read(&ours.bytes()[HEADER..]), Ok(ours));
    let refused = ["03 fde8 005a 0a000001 00", "04 fde8 0002 0a000001 00", "04 fde8 005a 00000000 00"];
    assert_eq!(refused.map(read), [Err(1), Err(6), Err(3)]);
    assert_eq!(["04 fde8 005a 0a000001 02 0100", "04 fde8 005a 0a000001 05"].map(read), [Err(4), Err(0)]);
}

fn random_route(rng: &mut Rng, is_v6: bool) -> WireRoute {
    let asn = |rng: &mut Rng| {
        if rng.random_bool(0.3) { rng.random_range(70_000..4_000_000_000) } else { rng.random_range(1..9) }
    };
    let hops = if rng.random_bool(0.1) { 300 } else { rng.random_range(0..5) };
    let mut path = vec![PathElement::Member(65_001); rng.random_range(0..2)];
    path.extend((0..hops).map(|_| PathElement::Hop(asn(rng))));
    path.extend(PathElement::set((0..rng.random_range(0..3)).map(|_| asn(rng)).collect::<Vec<_>>()));
    let communities = [Community::NO_EXPORT, Community::Standard(rng.random()), Community::Large(rng.random())];
    let carried = ["", "400600", "c00708 0000fde8 01020304", "c00708 0100fde8 01020304", "e0fa02 0102"];
    WireRoute {
        attributes: Attributes {
            path,
            origin: Origin::ALL[rng.random_range(0..3)],
            med: rng.random_bool(0.5).then(|| rng.random()),
            local_pref: Some(rng.random()),
            communities: communities[rng.random_range(0..=3)..].to_vec(),
        },
        next_hop: if is_v6 { "2001:db8::1" } else { "192.0.2.1" }.parse().unwrap(),
        originator: rng.random_bool(0.5).then(|| rng.random::<u32>().into()),
        clusters: (0..rng.random_range(0..3)).map(|_| rng.random()).collect(),
        carried: hex(carried[rng.random_range(0..carried.len())]),
    }
}

#[test]
fn what_is_packed_reads_back_the_same_in_every_dialect() {
    for seed in 0..300 {
        let mut rng = rng(seed, 0);
        let (is_v6, add_path, has_wide_asns): (bool, bool, bool) = rng.random();
        let agreed =
            Agreed { has_wide_asns, paths_in: [add_path; 2], paths_out: [add_path; 2], ..agreed(Kinship::Internal) };
        let path = |rng: &mut Rng| {
            let address = if is_v6 { IpAddr::from(rng.random::<[u8; 16]>()) } else { rng.random::<[u8; 4]>().into() };
            let prefix = Prefix::new(address, rng.random_range(0..=if is_v6 { 128 } else { 32 })).unwrap();
            (prefix.trunc(), if add_path { rng.random() } else { 0 })
        };
        let [withdrawn, announced] =
            [(); 2].map(|()| (0..rng.random_range(1..1500)).map(|_| path(&mut rng)).collect::<Vec<_>>());
        let route = random_route(&mut rng, is_v6);
        let sent = Update { withdrawn, announced: vec![(route.clone(), announced.clone())], fault: None };
        let (mut gone, mut come) = (Vec::new(), Vec::new());
        for message in pack(&sent, agreed) {
            let Ok(Message::Update(update)) = Message::read(&message, agreed) else { panic!("seed {seed}") };
            gone.extend(update.withdrawn);
            for (heard, paths) in update.announced {
                assert_eq!(heard, route, "seed {seed}");
                come.extend(paths);
            }
        }
        assert!(gone == sent.withdrawn && come == announced, "seed {seed}");
    }
}

#[test]
fn a_route_that_is_too_long_for_a_message_is_withdrawn() {
    let mut route = random_route(&mut rng(1, 0), false);
    route.attributes.path = vec![PathElement::Hop(7); 1100];
    let update =
        Update { announced: vec![(route, vec![("198.51.100.0/24".parse().unwrap(), 0)])], ..Update::default() };
    assert_eq!(pack(&update, agreed(Kinship::Internal)), [framed(UPDATE, &[&hex("0004 18c63364 0000")])]);
}

#[test]
fn the_parser_crate_reads_our_records() {
    let [neighbour, own] =
        [("2001:db8::1", 70_000), ("2001:db8::2", 2)].map(|(address, asn)| (address.parse().unwrap(), asn));
    let what = Happening::Message { bytes: &keepalive(), is_sent: true, has_wide_asns: true, has_path_ids: false };
    let (record, mut bytes) = (Record { time: 1_700_000_000_123_456, neighbour, own, what }, Vec::new());
    record.put(&mut bytes);
    let parsed = bgpkit_parser::parse_mrt_record(&mut &bytes[..]).unwrap();
    let MrtMessage::Bgp4Mp(Bgp4MpEnum::Message(message)) = parsed.message else { panic!() };
    assert_eq!(
        (parsed.common_header.timestamp, parsed.common_header.microsecond_timestamp),
        (1_700_000_000, Some(123_456))
    );
    assert_eq!((message.peer_ip, message.peer_asn.into()), neighbour);
    assert!(message.is_local() && message.bgp_message == BgpMessage::KeepAlive);
    assert_eq!((Record::take(&mut &bytes[..]), Record::take(&mut &bytes[..bytes.len() - 1])), (Some(record), None));
}
