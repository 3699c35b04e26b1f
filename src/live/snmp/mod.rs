//! A read-only SNMP client that gives up rather than hangs.

mod ber;
mod keys;
mod pdu;
#[cfg(test)]
mod tests;
mod user;

use std::hash::{BuildHasher, RandomState};
use std::io::ErrorKind;
use std::net::{Ipv4Addr, Ipv6Addr, SocketAddr, UdpSocket};
use std::time::{Duration, Instant};

pub use self::keys::{Cipher, Hash};
pub use self::pdu::Value;
use self::pdu::{Bindings, Reply, Request};
use self::user::User;
use crate::control::{Control, Values};
use crate::error::{Error, Result, bad};
use crate::text::join;

const LONGEST_WALK: usize = 200_000;
const FIRST_REPETITIONS: u32 = 8;
/// How often a wait looks whether it is cancelled.
const TICK: Duration = Duration::from_millis(100);

// The error statuses of RFC 3416, section 3.
const TOO_BIG: u32 = 1;
/// SNMP v1's answer for what is not there.
const NO_SUCH_NAME: u32 = 2;
const GENERAL_ERROR: u32 = 5;
const AUTHORIZATION_ERROR: u32 = 16;

enum Security {
    /// The version is 0 for v1 and 1 for v2c.
    Community {
        version: u32,
        community: Vec<u8>,
    },
    User(Box<User>),
}

impl Security {
    fn wrap(&mut self, id: u32, pdu: &[u8]) -> Result<Vec<u8>> {
        match self {
            Self::Community { version, community } => {
                Ok(ber::sequence(&[&ber::integer(*version), &ber::bytes(community), pdu]))
            }
            Self::User(user) => user.wrap(id, pdu),
        }
    }

    /// The reply to the request `id`, or `None` if this is the reply to another.
    fn unwrap(&mut self, id: u32, datagram: &[u8]) -> Result<Option<Reply>> {
        match self {
            Self::Community { .. } => {
                let mut message = ber::Reader(datagram).sequence()?;
                let (_version, _community) = (message.integer()?, message.bytes()?);
                Ok(Some(Reply::decode(message)?).filter(|reply| reply.id == id && !reply.is_report))
            }
            Self::User(user) => user.unwrap(id, datagram),
        }
    }
}

pub struct Agent<'a> {
    socket: UdpSocket,
    address: SocketAddr,
    security: Security,
    timeout: Duration,
    tries: u32,
    last_id: u32,
    /// How many objects a walk asks for at once. It shrinks until the agent can answer.
    repetitions: u32,
    control: &'a Control,
}

impl<'a> Agent<'a> {
    pub fn connect(address: SocketAddr, values: &Values, control: &'a Control) -> Result<Self> {
        let random = |purpose: &str| RandomState::new().hash_one(purpose);
        let community = values.text("community").into();
        let (security, repetitions) = match values.text("version") {
            "1" => (Security::Community { version: 0, community }, 1),
            "2c" => (Security::Community { version: 1, community }, FIRST_REPETITIONS),
            _ => (Security::User(Box::new(User::new(values, random("salt"))?)), FIRST_REPETITIONS),
        };
        let any: SocketAddr =
            if address.is_ipv4() { (Ipv4Addr::UNSPECIFIED, 0).into() } else { (Ipv6Addr::UNSPECIFIED, 0).into() };
        let open = || {
            let socket = UdpSocket::bind(any)?;
            socket.connect(address).and_then(|()| socket.set_read_timeout(Some(TICK))).map(|()| socket)
        };
        Ok(Self {
            socket: open().map_err(|error| Error::system(format!("cannot reach {address}: {error}")))?,
            address,
            security,
            timeout: Duration::from_secs_f64(values.get("timeout")?),
            tries: 1 + values.get::<u32>("retries")?,
            // This leaves room to count up, since ids are below 2^31.
            last_id: random("id") as u32 >> 2,
            repetitions,
            control,
        })
    }

    fn malformed(&self, what: impl std::fmt::Display) -> Error {
        bad!("{} sent a malformed reply: {what}", self.address)
    }

    fn silence(&self) -> Error {
        let secret = if matches!(self.security, Security::User(_)) { "privacy password" } else { "community" };
        Error::system(format!("{} did not answer in time; a wrong {secret} looks the same", self.address))
    }

    /// Sends one request until it is answered. Each try has the same id, so a late answer to any of them will do.
    fn exchange(&mut self, request: Request, name: Option<&[u64]>) -> Result<Option<Reply>> {
        self.last_id += 1;
        let (id, address) = (self.last_id, self.address);
        let message = self.security.wrap(id, &request.encode(id, name))?;
        let failed = |error| Error::system(format!("{address} did not answer: {error}"));
        let (mut datagram, mut garbled) = (vec![0; 1 << 16], None);
        for _ in 0..self.tries {
            self.socket.send(&message).map_err(failed)?;
            let sent = Instant::now();
            while sent.elapsed() < self.timeout {
                self.control.check()?;
                match self.socket.recv(&mut datagram) {
                    Ok(length) => match self.security.unwrap(id, &datagram[..length]) {
                        Ok(Some(reply)) => return Ok(Some(reply)),
                        Ok(None) => {}
                        Err(error) => garbled = Some(error),
                    },
                    Err(error)
                        if matches!(
                            error.kind(),
                            ErrorKind::WouldBlock | ErrorKind::TimedOut | ErrorKind::Interrupted
                        ) => {}
                    Err(error) => return Err(failed(error)),
                }
            }
        }
        garbled.map_or(Ok(None), |error| Err(self.malformed(error)))
    }

    /// The response, or `None` after silence. A v3 agent may first have to tell its name and its clock.
    fn ask(&mut self, request: Request, name: &[u64]) -> Result<Option<Reply>> {
        for _ in 0..4 {
            let introduced = !matches!(&self.security, Security::User(user) if !user.knows_the_agent());
            let reply =
                if introduced { self.exchange(request, Some(name))? } else { self.exchange(Request::Get, None)? };
            let Some(reply) = reply else { return Ok(None) };
            let refusal = match &self.security {
                Security::User(_) if !introduced => continue,
                Security::User(user) if reply.is_report => user.complaint(&reply),
                Security::User(user) if reply.status == AUTHORIZATION_ERROR => Some(user.advice_on_refusal()),
                _ if reply.status == AUTHORIZATION_ERROR => Some("the community may not read this".to_owned()),
                _ => return Ok(Some(reply)),
            };
            if let Some(reason) = refusal {
                return Err(bad!("{} refused: {reason}", self.address));
            }
        }
        Err(bad!("{} does not keep to one engine id and one clock", self.address))
    }

    /// `None` if the agent has no such object.
    fn bindings(&self, reply: Option<Reply>) -> Result<Option<Bindings>> {
        let reply = reply.ok_or_else(|| self.silence())?;
        match reply.status {
            0 if reply.bindings.is_empty() => Err(self.malformed("it holds no value")),
            0 => Ok(Some(reply.bindings)),
            NO_SUCH_NAME => Ok(None),
            TOO_BIG => Err(bad!("{} has a single value that is too big for it to send", self.address)
                .hint("raise its largest packet size, as with `snmp-server packetsize`")),
            status => Err(bad!("{} answered with SNMP error {status}", self.address)),
        }
    }

    pub fn get(&mut self, name: &[u64]) -> Result<Value> {
        let reply = self.ask(Request::Get, name)?;
        Ok(self.bindings(reply)?.map_or(Value::Nothing, |mut bindings| bindings.remove(0).1))
    }

    /// Some of the objects that follow `name`.
    fn following(&mut self, name: &[u64]) -> Result<Option<Bindings>> {
        while self.repetitions > 1 {
            // An agent should shorten a long answer, but many refuse it, or send fragments that never arrive.
            match self.ask(Request::Bulk(self.repetitions), name)? {
                None => self.repetitions = 1,
                Some(reply) if matches!(reply.status, TOO_BIG | GENERAL_ERROR) || reply.bindings.is_empty() => {
                    self.repetitions /= 2;
                }
                reply => return self.bindings(reply),
            }
        }
        let reply = self.ask(Request::Next, name)?;
        self.bindings(reply)
    }

    /// Each value under `root`, with the rest of its name.
    pub fn walk(&mut self, root: &[u64]) -> Result<Bindings> {
        let (mut last, mut found) = (root.to_vec(), Vec::new());
        while let Some(bindings) = self.following(&last)? {
            for (name, value) in bindings {
                if value == Value::End || name > last && !name.starts_with(root) {
                    return Ok(found);
                } else if name <= last || found.len() >= LONGEST_WALK {
                    let root = join(root, ".");
                    return Err(bad!("the walk of {root} on {} does not advance, or does not end", self.address));
                }
                found.push((name[root.len()..].to_vec(), value));
                last = name;
            }
        }
        Ok(found)
    }
}
