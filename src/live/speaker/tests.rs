use std::io::Write;
use std::net::IpAddr;
use std::sync::Arc;
use std::time::{Duration, Instant};

use rand::RngExt;
use rand::seq::SliceRandom;

use super::drill::{self, NETWORK, Pipe, connect, open_of, serve};
use super::sessions::{OURS, Sessions, THEIRS};
use super::{Settings, State};
use crate::bgp::station::Snapshot;
use crate::bgp::{Simulation, Timeline};
use crate::control::{Control, rng};
use crate::format::wire::{self, Agreed, Message, Notification, Open, Update, WireRoute};
use crate::model::{
    Attributes, Document, Mode, Multipath, Options, PathElement, Prefix, RouterId, Schedule, path_text,
};
use crate::text::join;

const CLIENT: usize = 0;
const UP: usize = 1;
const DOWN: usize = 2;

/// Router R of [`NETWORK`], with the test as its neighbours.
struct Bench {
    sessions: Sessions<Pipe>,
    pipes: Vec<(Pipe, Agreed)>,
    now: Instant,
}

fn route(path: &[u32]) -> WireRoute {
    let attributes = Attributes { path: path.iter().copied().map(PathElement::Hop).collect(), ..Attributes::default() };
    let next_hop = [198, 18, 0, path.first().map_or(1, |&asn| asn as u8)].into();
    WireRoute { attributes, next_hop, originator: None, clusters: Vec::new(), carried: Vec::new() }
}

fn prefix(number: u32) -> Prefix {
    Prefix::new(IpAddr::from((0x1400_0000 + (number << 8)).to_be_bytes()), 24).unwrap()
}

impl Bench {
    fn silent(settings: Settings) -> Self {
        let now = Instant::now();
        let sessions =
            drill::speaker(&Document::read(NETWORK.as_bytes()).unwrap(), RouterId::new(0), settings, now).unwrap();
        Self { sessions, pipes: Vec::new(), now }
    }

    fn new(settings: Settings) -> Self {
        let mut bench = Self::silent(settings);
        for at in [CLIENT, UP, DOWN] {
            let (open, contact) = (open_of(&bench.sessions, at), bench.sessions.all[at].contact.clone());
            bench.pipes.push((connect(&mut bench.sessions, at, bench.now), open.agree(&contact.open, contact.kinship)));
            bench.send(at, &[open.bytes(), wire::keepalive()].concat());
            assert_eq!(bench.heard(at), "open; keepalive; end; end");
        }
        bench
    }

    fn wait(&mut self, seconds: u64) {
        self.now += Duration::from_secs(seconds);
        serve(&mut self.sessions, self.now);
    }

    fn send(&mut self, at: usize, bytes: &[u8]) {
        self.pipes[at].0.write_all(bytes).unwrap();
        self.wait(0);
    }

    fn update(&mut self, at: usize, route: Option<WireRoute>, numbers: std::ops::Range<u32>) {
        let paths = numbers.map(|number| (prefix(number), 0)).collect();
        let update = match route {
            Some(route) => Update { announced: vec![(route, paths)], ..Update::default() },
            None => Update { withdrawn: paths, ..Update::default() },
        };
        self.send(at, &wire::pack(&update, self.pipes[at].1).concat());
    }

    fn heard(&self, at: usize) -> String {
        let words = |message| match message {
            Message::Update(Update { ref announced, .. }) if let [(route, paths)] = &announced[..] => {
                format!("{} by {}", paths.len(), path_text(route.attributes.path.iter().copied()))
            }
            Message::Update(update) if update.withdrawn.is_empty() => "end".to_owned(),
            Message::Update(update) => format!("{} gone", update.withdrawn.len()),
            Message::Notification(reason) => format!("{}/{}", reason.code, reason.subcode),
            Message::Open(_) => "open".to_owned(),
            Message::Keepalive | Message::Refresh(_) => "keepalive".to_owned(),
        };
        join(self.pipes[at].0.messages(self.pipes[at].1).into_iter().map(words), "; ")
    }
}

#[test]
fn a_silent_neighbour_loses_its_session_and_its_routes_at_the_hold_time() {
    let mut bench = Bench::new(Settings { hold_time: 9, ..Settings::default() });
    bench.update(UP, Some(route(&[70000])), 0..3);
    assert_eq!(bench.heard(DOWN), "3 by 1 70000");
    for second in 1..=9 {
        assert_eq!(bench.sessions.all[UP].state, State::Established, "{second}");
        bench.send(DOWN, &wire::keepalive());
        bench.wait(1);
    }
    assert_eq!(
        [bench.heard(UP), bench.heard(DOWN)],
        ["keepalive; keepalive; 4/0", "keepalive; keepalive; keepalive; 3 gone"]
    );
}

#[test]
fn a_wrong_greeting_is_answered_with_its_code() {
    let usual = open_of(&Bench::silent(Settings::default()).sessions, CLIENT);
    let own_id = Bench::silent(Settings::default()).sessions.all[CLIENT].contact.open.id;
    let cases = [
        (Open { asn: 2, ..usual }.bytes(), "2/2"),
        (Open { id: own_id, ..usual }.bytes(), "2/3"),
        (wire::keepalive(), "5/1"),
        ([usual.bytes(), wire::end_of_table(crate::model::Family::Ipv4)].concat(), "keepalive; 5/2"),
        ([usual.bytes(), wire::keepalive(), usual.bytes()].concat(), "keepalive; 5/3"),
        (vec![0; 19], "1/1"),
    ];
    for (bytes, answer) in cases {
        let mut bench = Bench::silent(Settings::default());
        bench.pipes.push((connect(&mut bench.sessions, CLIENT, bench.now), Agreed::default()));
        bench.send(CLIENT, &bytes);
        assert_eq!((bench.heard(CLIENT), bench.sessions.all[CLIENT].state), (format!("open; {answer}"), State::Idle));
    }
}

#[test]
fn of_two_connections_the_one_that_the_higher_identifier_opened_stays() {
    for (id, stays, first) in [([0, 0, 0, 1], OURS), ([250, 0, 0, 1], THEIRS)]
        .into_iter()
        .flat_map(|(id, stays)| [(id, stays, 0), (id, stays, 1)])
    {
        let (mut bench, (near, far)) = (Bench::silent(Settings::default()), Pipe::pair());
        bench.sessions.attach(CLIENT, OURS, near, [192, 0, 2, 254].into(), bench.now);
        bench.sessions.greet(CLIENT, OURS, [192, 0, 2, 254].into(), bench.now);
        bench.pipes =
            vec![(far, Agreed::default()), (connect(&mut bench.sessions, CLIENT, bench.now), Agreed::default())];
        for side in [first, 1 - first] {
            bench.send(side, &Open { id: id.into(), ..open_of(&bench.sessions, CLIENT) }.bytes());
        }
        bench.send(stays, &wire::keepalive());
        assert_eq!([bench.heard(stays), bench.heard(1 - stays)], ["open; keepalive; end; end", "open; 6/7"]);
        assert_eq!(bench.sessions.all[CLIENT].state, State::Established);
    }
}

#[test]
fn mrai_holds_back_a_second_announcement_of_a_prefix_and_nothing_else() {
    let mut bench = Bench::new(Settings { mrai: Some(Duration::from_secs(5)), ..Settings::default() });
    bench.update(UP, Some(route(&[70000, 1000])), 0..2);
    bench.wait(1);
    bench.update(UP, Some(route(&[70000, 2000])), 0..3);
    bench.update(UP, Some(route(&[70000, 3000])), 0..1);
    bench.update(UP, None, 1..2);
    bench.wait(3);
    assert_eq!(bench.heard(DOWN), "2 by 1 70000 1000; 1 by 1 70000 2000; 1 gone");
    bench.wait(1);
    assert_eq!(bench.heard(DOWN), "1 by 1 70000 3000");
}

#[test]
fn a_refresh_brings_all_again_and_unknown_attributes_are_passed_on_as_partial() {
    let mut bench = Bench::new(Settings::default());
    bench.update(UP, Some(WireRoute { carried: vec![0xC0, 250, 1, 7, 0x80, 251, 1, 7], ..route(&[70000]) }), 0..2);
    assert_eq!(bench.heard(DOWN), "2 by 1 70000");
    bench.send(DOWN, &[&[0xFF; 16][..], &[0, 23, 5, 0, 1, 0, 1]].concat());
    let [Message::Update(update)] = &bench.pipes[DOWN].0.messages(bench.pipes[DOWN].1)[..] else { panic!() };
    let (route, paths) = &update.announced[0];
    assert_eq!((&route.carried[..], route.next_hop, paths.len()), (&[0xE0, 250, 1, 7][..], [192, 0, 2, 254].into(), 2));
}

#[test]
fn a_neighbour_over_its_limit_is_cut_off_and_kept_waiting() {
    let mut bench = Bench::new(Settings { most_routes: 10, ..Settings::default() });
    bench.update(UP, Some(route(&[70000])), 0..10);
    bench.update(UP, Some(route(&[70000, 9])), 0..10);
    assert_eq!(bench.heard(UP), "");
    bench.update(UP, Some(route(&[70000])), 10..11);
    assert_eq!([bench.heard(UP), bench.heard(DOWN)], ["6/1", "10 by 1 70000; 10 by 1 70000 9; 10 gone"]);
    let answers = |seconds| bench.sessions.answers(UP, bench.now + Duration::from_secs(seconds));
    assert_eq!([answers(59), answers(60)], [false, true]);
}

#[test]
fn routes_that_come_and_go_leave_nothing_behind() {
    let mut bench = Bench::new(Settings::default());
    bench.update(UP, Some(route(&[70000, 5])), 0..1);
    for round in 1..500 {
        let next_hop = (0xC612_0000_u32 + round).to_be_bytes().into();
        bench.update(DOWN, Some(WireRoute { next_hop, ..route(&[3, 1000 + round]) }), round..round + 1);
        bench.update(DOWN, None, round..round + 1);
    }
    assert_eq!(bench.heard(DOWN), "1 by 1 70000 5");
    assert_eq!(bench.sessions.station.next_hops(prefix(0)), [route(&[70000]).next_hop]);
    assert!(bench.sessions.station.simulation.fabric.nodes.len() < 50 && bench.sessions.station.size() < 200);
}

#[test]
fn a_route_with_our_cluster_is_a_loop_even_without_an_originator() {
    let mut bench = Bench::new(Settings::default());
    let own = bench.sessions.all[CLIENT].contact.open.id.to_bits();
    bench.update(CLIENT, Some(WireRoute { clusters: vec![own], ..route(&[8]) }), 0..1);
    bench.update(CLIENT, Some(WireRoute { clusters: vec![own + 1], ..route(&[9]) }), 1..2);
    assert_eq!(bench.heard(DOWN), "1 by 1 9");
}

#[test]
fn a_confederations_members_never_leave_the_as() {
    let (mut bench, mut inner) = (Bench::new(Settings::default()), route(&[8]));
    inner.attributes.path.insert(0, PathElement::Member(65_001));
    bench.update(CLIENT, Some(inner), 0..1);
    assert_eq!(bench.heard(DOWN), "1 by 1 8");
}

#[test]
fn damaged_messages_end_at_most_their_session() {
    let (mut rng, mut passed_on) = (rng(1, 0), 0);
    for _ in 0..500 {
        let capabilities: [u8; 3] = std::array::from_fn(|_| rng.random_range(0..9));
        let mut script = capabilities.to_vec();
        for _ in 0..12 {
            let at = rng.random_range(0..3);
            let (bits, carried) = (capabilities[at], vec![0xC0, 7, 8, 0, 1, 0, 0, 1, 2, 3, 4]);
            let agreed = Agreed {
                has_wide_asns: bits & 1 == 0 || at == UP,
                paths_out: [bits & 2 != 0, bits & 4 != 0],
                ..Agreed::default()
            };
            let mut sent = WireRoute { carried, ..route(&[rng.random_range(2..9), 80_000]) };
            let mut path = (prefix(rng.random_range(0..4)), rng.random_range(0..3));
            if rng.random_bool(0.3) {
                (sent.next_hop, path.0) = ("2001:db8::1".parse().unwrap(), "2001:db8::/32".parse().unwrap());
            }
            let mut message =
                wire::pack(&Update { announced: vec![(sent, vec![path])], ..Update::default() }, agreed).remove(0);
            if rng.random_bool(0.05) {
                message = Notification::SHUTDOWN.with(b"\x02\x1b[").bytes();
            }
            let mut body = message.split_off(wire::HEADER);
            for _ in 0..rng.random_range(0..3) {
                let place = rng.random_range(0..body.len());
                body[place] = [0, 1, 255, rng.random()][rng.random_range(0..4)];
            }
            let kind = if rng.random_bool(0.95) { message[wire::HEADER - 1] } else { rng.random_range(0..8) };
            script.extend([(at as u8) << 3 | kind, body.len() as u8].into_iter().chain(body));
        }
        passed_on += drill::play(&script).unwrap();
    }
    assert!(passed_on > 1000, "{passed_on}");
}

/// ASes of one to three routers, with a reflector in each, and customers below their providers.
fn random_internet(seed: u64) -> Document {
    let (mut rng, mut lists) = (rng(seed, 0), [(); 3].map(|()| Vec::<String>::new()));
    let sizes: Vec<usize> = (0..rng.random_range(3..7)).map(|_| rng.random_range(1..4)).collect();
    for (asn, &size) in (1_u32..).zip(&sizes) {
        for number in 0..size {
            let networks =
                if number == 0 { format!("\"{}\", \"2001:db8:{asn}::/48\"", prefix(asn)) } else { String::new() };
            lists[0].push(format!("{{ name = \"R{asn}-{number}\", as = {}, networks = [{networks}] }}", asn * 30_000));
            lists[1].extend(
                (number > 0).then(|| format!("[\"R{asn}-0\", \"R{asn}-{number}\", {}]", rng.random_range(1..3))),
            );
            lists[2].extend((number > 0).then(|| format!("[\"R{asn}-{number}\", \"R{asn}-0\", \"client\"]")));
        }
        for above in (1..asn).filter(|&above| above + 1 == asn || rng.random_bool(0.7)).collect::<Vec<_>>() {
            let ends = format!(
                "\"R{asn}-{}\", \"R{above}-{}\"",
                rng.random_range(0..size),
                rng.random_range(0..sizes[above as usize - 1])
            );
            lists[1].push(format!("[{ends}]"));
            lists[2].push(format!("[{ends}, \"{}\"]", if rng.random_bool(0.75) { "customer" } else { "peering" }));
        }
    }
    let [routers, links, sessions] = lists.map(|list| list.join(", "));
    let text = format!("format = 1\nrouters = [{routers}]\nlinks = [{links}]\nsessions = [{sessions}]\n");
    let mut document = Document::read(text.as_bytes()).unwrap();
    for router in &mut document.network.routers {
        router.multipath = Multipath { mode: Mode::ALL[rng.random_range(0..Mode::ALL.len())], ..Multipath::default() };
    }
    document
}

fn joined(document: &Document, now: Instant) -> Vec<Sessions<Pipe>> {
    let speaker = |router| drill::speaker(document, router, Settings::default(), now).unwrap();
    let mut all: Vec<_> = document.network.routers().map(speaker).collect();
    for [a, b] in document.network.sessions.iter().map(crate::model::Session::routers) {
        let (near, far) = Pipe::pair();
        for (own, other, side, pipe) in [(a, b, OURS, near), (b, a, THEIRS, far)] {
            let at = all[own].all.iter().position(|one| one.contact.name == document.network.name_of(other)).unwrap();
            let local = all[own].all[at].contact.source.unwrap();
            all[own].attach(at, side, pipe, local, now);
            (side == OURS).then(|| all[own].greet(at, side, local, now));
        }
    }
    all
}

/// By router, its routes in use to a prefix, without the communities that stand for relations.
type Routes = Vec<Vec<Attributes>>;

fn simulated(document: &Document, prefix: Prefix, seed: u64) -> Routes {
    let options = Options { schedule: Schedule::Random, seed, ..Options::default() };
    let timeline =
        Timeline::new(Simulation::new(&document.network, Arc::default(), options).unwrap(), &Control::default())
            .unwrap();
    let mut run = timeline.simulation.new_run();
    let state = timeline.state(&mut run, timeline.last(), timeline.simulation.find(prefix).unwrap());
    document
        .network
        .routers()
        .map(|router| state.loc_rib(router).into_iter().map(|entry| entry.attributes).collect())
        .collect()
}

#[test]
fn speakers_in_any_order_end_in_a_state_that_the_simulator_reaches() {
    let (mut compared, mut several) = (0, 0);
    for seed in 0..40 {
        let (document, now, mut rng) = (random_internet(seed), Instant::now(), rng(seed, 1));
        let (mut speakers, mut order) = (joined(&document, now), document.network.routers().collect::<Vec<_>>());
        for _ in 0..30 {
            order.shuffle(&mut rng);
            for &router in &order {
                serve(&mut speakers[router], now);
            }
        }
        let snapshots: Vec<_> = speakers.iter().map(|speaker| speaker.station.snapshot(None)).collect();
        for &prefix in document.network.routers.iter().flat_map(|router| &router.networks) {
            let in_use = |snapshot: &Snapshot| {
                let routes =
                    snapshot.rows.iter().filter(|row| row.0 == prefix).map(|row| &snapshot.routes[row.1 as usize]);
                routes.map(|route| Attributes { communities: Vec::new(), ..route.attributes.clone() }).collect()
            };
            let real: Routes = snapshots.iter().map(in_use).collect();
            // With MpASS a few have several stable states.
            assert!(
                (0..200).any(|order| simulated(&document, prefix, order) == real),
                "seed {seed}: {prefix}: {real:?}"
            );
            compared += real.iter().map(Vec::len).sum::<usize>();
            several += real.iter().filter(|routes| routes.len() > 1).count();
        }
    }
    assert!(compared > 3000 && several > 100, "{compared}, {several}");
}
