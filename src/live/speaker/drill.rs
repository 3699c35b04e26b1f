//! Speakers joined by pipes in memory, on a clock that is moved by hand: for the tests, and for fuzzing.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::io::{self, Read, Write};
use std::rc::Rc;
use std::time::{Duration, Instant};

use super::contact::{Settings, prepare};
use super::sessions::{Sessions, THEIRS};
use crate::bgp::Simulation;
use crate::error::Result;
use crate::format::wire::{self, Agreed, Message, Open};
use crate::model::{Document, RouterId};

/// One end of a connection.
#[derive(Debug, Default)]
pub struct Pipe {
    pub inward: Rc<RefCell<VecDeque<u8>>>,
    pub outward: Rc<RefCell<VecDeque<u8>>>,
}

impl Pipe {
    pub fn pair() -> (Self, Self) {
        let near = Self::default();
        (Self { inward: near.outward.clone(), outward: near.inward.clone() }, near)
    }

    /// All that has come, which must be sound.
    pub fn messages(&self, agreed: Agreed) -> Vec<Message> {
        let (bytes, mut messages) = (Vec::from(self.inward.take()), Vec::new());
        let mut rest = &bytes[..];
        while let Ok(Some(length)) = wire::whole_message(rest) {
            let message = Message::read(&rest[..length], agreed);
            assert!(
                !matches!(&message, Err(_) | Ok(Message::Update(wire::Update { fault: Some(_), .. }))),
                "{message:?}"
            );
            messages.extend(message);
            rest = &rest[length..];
        }
        assert!(rest.is_empty());
        messages
    }
}

impl Read for Pipe {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let is_open = Rc::strong_count(&self.inward) > 1;
        match self.inward.borrow_mut().read(buffer)? {
            0 if is_open => Err(io::ErrorKind::WouldBlock.into()),
            read => Ok(read),
        }
    }
}

impl Write for Pipe {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.outward.borrow_mut().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

pub fn speaker(document: &Document, router: RouterId, settings: Settings, now: Instant) -> Result<Sessions<Pipe>> {
    let scenario = document.scenario.clone().unwrap_or_default();
    let (station, contacts) =
        prepare(Simulation::new(&document.network, scenario.clone(), scenario.options)?, router, &settings)?;
    Ok(Sessions::new(station, contacts, settings, now))
}

/// Reads all that has come, and sends all that is due.
pub fn serve(sessions: &mut Sessions<Pipe>, now: Instant) {
    for (at, side) in (0..sessions.all.len()).flat_map(|at| [(at, 0), (at, 1)]) {
        // A pipe gives its bytes in two parts.
        (0..2).for_each(|_| sessions.read(at, side, now));
    }
    sessions.tend_all(now);
    sessions.ended.drain(..).for_each(|mut connection| drop(connection.flush(now)));
}

/// What the neighbour at a place would say of itself.
pub fn open_of(sessions: &Sessions<Pipe>, at: usize) -> Open {
    let contact = &sessions.all[at].contact;
    Open {
        asn: contact.asn,
        id: [10, 9, 9, at as u8].into(),
        receives_paths: [true; 2],
        sends_paths: [false; 2],
        ..contact.open
    }
}

/// Connects as the neighbour at a place, and says nothing yet.
pub fn connect(sessions: &mut Sessions<Pipe>, at: usize, now: Instant) -> Pipe {
    let (near, far) = Pipe::pair();
    sessions.attach(at, THEIRS, near, [192, 0, 2, 254].into(), now);
    far
}

pub const NETWORK: &str = r#"format = 1
routers = [{ name = "R", as = 1, mode = "mpass" }, { name = "Client", as = 1 }, { name = "Up", as = 70000 }, { name = "Down", as = 3 }]
links = [["R", "Client"], ["R", "Up"], ["R", "Down"]]
sessions = [["Client", "R", "client"], { a = "R", b = "Up", kind = "ebgp", at-a = { import = "in" } }, ["R", "Down", "ebgp"]]
[policies]
in = ['if path "666" then deny', "if community is 1:1 then prepend 2, med 5"]
"#;

/// Gives a router of [`NETWORK`] any bytes, from all its neighbours. What it sends on must be sound.
///
/// A script is a byte of capabilities for each neighbour, and then steps. A step is a byte that names a neighbour and a
/// type of message, a byte of length, and the message's body; with type 0 the bytes go as they are.
pub fn play(script: &[u8]) -> Result<usize> {
    let (mut now, Some((capabilities, mut steps))) = (Instant::now(), script.split_first_chunk::<3>()) else {
        return Ok(0);
    };
    let settings = Settings { most_routes: 40, mrai: Some(Duration::from_secs(2)), ..Settings::default() };
    let mut sessions = speaker(&Document::read(NETWORK.as_bytes())?, RouterId::new(0), settings, now)?;
    let (mut neighbours, mut updates) = (Vec::new(), 0);
    sessions.journal = Some(Vec::new());
    for (at, bits) in capabilities.iter().enumerate() {
        let (usual, mut pipe) = (open_of(&sessions, at), connect(&mut sessions, at, now));
        let open = Open {
            has_wide_asns: bits & 1 == 0 || usual.asn > 0xFFFF,
            sends_paths: [bits & 2 != 0, bits & 4 != 0],
            ..usual
        };
        // Without a greeting the steps meet the states before Established.
        let greeting = if bits & 8 == 0 { [open.bytes(), wire::keepalive()].concat() } else { Vec::new() };
        let agreed = open.agree(&sessions.all[at].contact.open, sessions.all[at].contact.kinship);
        drop(pipe.write_all(&greeting));
        neighbours.push((pipe, Some(agreed).filter(|_| bits & 8 == 0)));
    }
    while let [head, length, rest @ ..] = steps {
        let (body, kind) = (&rest[..rest.len().min((*length).into())], head & 7);
        let header = [&[0xFF; 16][..], &((wire::HEADER + body.len()) as u16).to_be_bytes(), &[kind]].concat();
        drop(
            neighbours[usize::from(head >> 3) % 3]
                .0
                .write_all(&[if kind == 0 { &[] } else { &header[..] }, body].concat()),
        );
        (steps, now) = (&rest[body.len()..], now + Duration::from_secs(1));
        serve(&mut sessions, now);
        for (pipe, agreed) in &neighbours {
            let messages = agreed.map(|agreed| pipe.messages(agreed)).unwrap_or_default();
            updates += messages
                .iter()
                .filter(|one| matches!(one, Message::Update(update) if !update.announced.is_empty()))
                .count();
        }
    }
    Ok(updates)
}
