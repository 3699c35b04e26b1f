//! Discovery against a mock agent on loopback, which misbehaves as real ones do.

use std::collections::BTreeMap;
use std::net::UdpSocket;

use rand::RngExt;

use super::ber::{self, Reader};
use super::{Security, User};
use crate::control::Control;
use crate::live::discover::{defaults, discover};
use crate::model::Document;

type Objects = BTreeMap<Vec<u64>, Vec<u8>>;
/// Its kind, its id and its interface.
type Adjacency = (u8, [u8; 4], [u8; 4]);

#[derive(Clone, Copy, PartialEq, Eq)]
enum Habit {
    Proper,
    /// It answers a request only once it has come twice, and then answers both.
    Late,
    TooBig,
    /// A long answer never arrives.
    LosesFragments,
}

fn standard(rest: &[u64]) -> Vec<u64> {
    [&[1, 3, 6, 1, 2, 1], rest].concat()
}

fn gauge(value: u32) -> Vec<u8> {
    ber::element(0x42, &value.to_be_bytes())
}

fn add_lsa(objects: &mut Objects, age: u16, kind: u8, id: [u8; 4], body: &[u8]) {
    let lsa = [&age.to_be_bytes()[..], &[0, kind], &id, &id, &[0; 8], body].concat();
    objects.insert(standard(&[14, 4, 1, 8, 0, 0, 0, 0, kind.into(), id[3].into()]), ber::bytes(&lsa));
}

/// Routers 127.0.0.1 and up, each with its links. The agent is the first.
fn network(routers: &[Vec<Adjacency>]) -> Objects {
    let mut objects = Objects::from([(standard(&[14, 1, 1, 0]), ber::element(0x40, &[127, 0, 0, 1]))]);
    for (number, links) in (1..).zip(routers) {
        let entries = links.iter().flat_map(|&(kind, id, interface)| [id, interface, [kind, 0, 0, 10]]);
        let body: Vec<[u8; 4]> = [[0, 0, 0, links.len() as u8]].into_iter().chain(entries).collect();
        add_lsa(&mut objects, 1, 1, [127, 0, 0, number], body.as_flattened());
    }
    objects
}

fn ring(size: u8) -> Objects {
    let link = |own: u8, other: u8| (1, [127, 0, 0, other], [127, 1, own, other]);
    network(
        &(1..=size)
            .map(|own| vec![link(own, own % size + 1), link(own, (own + size - 2) % size + 1)])
            .collect::<Vec<_>>(),
    )
}

fn respond(objects: &Objects, habit: Habit, mut request: Reader<'_>) -> Option<Vec<u8>> {
    let (tag, content) = request.any().unwrap();
    let mut fields = Reader(content);
    let [id, _, repetitions] = [(); 3].map(|()| fields.integer().unwrap());
    let Ok(name) = fields.sequence().unwrap().sequence().and_then(|mut binding| binding.object_id()) else {
        return Some(ber::element(
            0xA8,
            &[ber::integer(id), ber::integer(0), ber::integer(0), ber::sequence(&[])].concat(),
        ));
    };
    let (absent, end) = (ber::element(0x81, &[]), ber::element(0x82, &[]));
    let found: Vec<_> = match tag {
        0xA0 => vec![(&name, objects.get(&name).unwrap_or(&absent))],
        _ => objects
            .iter()
            .filter(|object| *object.0 > name)
            .chain([(&name, &end)])
            .take(repetitions.max(1) as usize)
            .collect(),
    };
    let (status, found) = match habit {
        Habit::TooBig if tag == 0xA5 => (1, Vec::new()),
        Habit::LosesFragments if found.len() > 1 => return None,
        _ => (0, found),
    };
    let list: Vec<u8> = found.iter().flat_map(|(name, value)| ber::sequence(&[&ber::object_id(name), value])).collect();
    Some(ber::element(
        0xA2,
        &[ber::integer(id), ber::integer(status), ber::integer(0), ber::sequence(&[&list])].concat(),
    ))
}

/// By v3 it needs no password, and says that it takes messages of any size.
fn answer(objects: &Objects, habit: Habit, datagram: &[u8]) -> Option<Vec<u8>> {
    let mut message = Reader(datagram).sequence().unwrap();
    let version = message.integer().unwrap();
    if version < 3 {
        let community = ber::bytes(message.bytes().unwrap());
        return Some(ber::sequence(&[&ber::integer(version), &community, &respond(objects, habit, message)?]));
    }
    let (id, _security) = (message.sequence().unwrap().integer().unwrap(), message.bytes());
    let mut scoped = message.sequence().unwrap();
    let _context = (scoped.bytes(), scoped.bytes());
    let (engine, empty, one) = (ber::bytes(b"engine"), ber::bytes(b""), ber::integer(1));
    let header = ber::sequence(&[&ber::integer(id), &ber::integer(0x7FFF_FFFF), &ber::bytes(&[0]), &ber::integer(3)]);
    let security = ber::bytes(&ber::sequence(&[&engine, &one, &one, &empty, &empty, &empty]));
    let data = ber::sequence(&[&engine, &empty, &respond(objects, habit, scoped)?]);
    Some(ber::sequence(&[&ber::integer(3), &header, &security, &data]))
}

fn discovered(objects: Objects, habit: Habit, version: &str) -> Document {
    let socket = UdpSocket::bind("127.0.0.1:0").unwrap();
    let port = socket.local_addr().unwrap().port().to_string();
    std::thread::spawn(move || {
        let (mut datagram, mut held) = ([0; 1500], Vec::new());
        for number in 0.. {
            let (length, peer) = socket.recv_from(&mut datagram).unwrap();
            held.extend(answer(&objects, habit, &datagram[..length]));
            if habit != Habit::Late || number != 2 {
                for reply in held.drain(..) {
                    socket.send_to(&reply, peer).unwrap();
                }
            }
        }
    });
    let mut values = defaults();
    let settings =
        [("address", "127.0.0.1"), ("port", &port), ("version", version), ("timeout", "0.3"), ("retries", "3")];
    values.set_all(settings.into_iter().chain((version == "3").then_some(("user", "reader")))).unwrap();
    discover(&values, &Control::default()).unwrap()
}

#[test]
fn late_refused_and_lost_answers_do_not_stop_a_walk() {
    for version in ["2c", "3"] {
        for habit in [Habit::Proper, Habit::Late, Habit::TooBig, Habit::LosesFragments] {
            assert_eq!(discovered(ring(30), habit, version).network.links.len(), 30);
        }
    }
}

#[test]
fn a_speed_is_the_exact_one_where_that_fits_and_unnumbered_links_have_one_too() {
    let index: u32 = 0x1A00_0200;
    let own = [[127, 1, 0, 1], [127, 1, 0, 5], index.to_be_bytes()];
    let mut objects = network(&[
        (2..).zip(own).map(|(other, interface)| (1, [127, 0, 0, other], interface)).collect(),
        vec![(1, [127, 0, 0, 1], [127, 1, 0, 2])],
        vec![(1, [127, 0, 0, 1], [127, 1, 0, 6])],
        vec![(1, [127, 0, 0, 1], [0, 0, 0, 9])],
    ]);
    objects.insert(standard(&[4, 20, 1, 2, 127, 1, 0, 1]), ber::integer(1));
    objects.insert(standard(&[4, 34, 1, 3, 1, 4, 127, 1, 0, 5]), ber::integer(2));
    // The second's ifSpeed has wrapped round, where it should have stopped at its largest value.
    for (index, bits, megabits) in [(1, 2_048_000, 2), (2, 1_410_065_408, 10_000), (index, u32::MAX, 400_000)] {
        objects.insert(standard(&[2, 2, 1, 5, index.into()]), gauge(bits));
        objects.insert(standard(&[31, 1, 1, 1, 15, index.into()]), gauge(megabits));
    }
    let links = discovered(objects, Habit::Proper, "2c").network.links;
    assert_eq!(links.iter().map(|link| link.directions[0].capacity).collect::<Vec<_>>(), [2.048, 1e4, 4e5].map(Some));
}

#[test]
fn a_lan_counts_only_while_its_network_lsa_lives() {
    for (age, links) in [(10, 1), (3600, 0)] {
        let mut objects = network(&[1, 2].map(|own| vec![(2, [127, 9, 0, 1], [127, 9, 0, own])]));
        add_lsa(&mut objects, age, 2, [127, 9, 0, 1], &[255, 255, 255, 0, 127, 0, 0, 1, 127, 0, 0, 2]);
        let document = discovered(objects, Habit::Proper, "2c");
        assert_eq!(document.network.links.len(), links);
        assert_eq!(document.warnings.concat().contains("network-LSA"), links == 0);
    }
}

#[test]
fn a_damaged_reply_never_causes_a_panic_and_an_unsigned_one_is_not_believed() {
    let mut values = defaults();
    values
        .set_all([("version", "3"), ("user", "u"), ("auth-password", "password"), ("priv-password", "password")])
        .unwrap();
    let request = super::Request::Bulk(3).encode(7, Some(&standard(&[])));
    let community = Security::Community { version: 1, community: b"c".to_vec() };
    let (objects, mut rng, mut refused) = (ring(3), crate::control::rng(1, 0), 0);
    for mut security in [community, Security::User(Box::new(User::new(&values, 0).unwrap()))] {
        let reply = answer(&objects, Habit::Proper, &security.wrap(7, &request).unwrap()).unwrap();
        assert_eq!(security.unwrap(7, &reply).unwrap().unwrap().bindings.len(), 3);
        assert_eq!(security.unwrap(7, &reply).is_err(), matches!(security, Security::User(_)));
        for _ in 0..3000 {
            let mut damaged = reply.clone();
            let at = rng.random_range(0..damaged.len());
            damaged[at] = [rng.random(), rng.random_range(0..4)][rng.random_range(0..2)];
            refused += usize::from(security.unwrap(7, &damaged).is_err());
        }
    }
    assert!((3000..6000).contains(&refused), "{refused}");
}
