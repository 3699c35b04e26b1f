//! BGP-4's messages, as they go over a session (RFC 4271), and MRT records of them.

pub mod attributes;
pub mod fields;
mod notification;
mod open;
mod pack;
pub mod record;
#[cfg(test)]
mod tests;
mod update;

use std::net::{IpAddr, Ipv4Addr};

pub use notification::Notification;
pub use open::Open;
pub use pack::{end_of_table, pack};

pub use self::fields::Path;
use crate::model::{Asn, Attributes, Family};

pub const HEADER: usize = 19;
pub const LONGEST: usize = 4096;
const MARKER: [u8; 16] = [0xFF; 16];

/// Stands for a 32-bit AS number where only 16 bits fit (RFC 6793).
pub const AS_TRANS: Asn = 23456;

const OPEN: u8 = 1;
const UPDATE: u8 = 2;
const NOTIFICATION: u8 = 3;
const KEEPALIVE: u8 = 4;
const ROUTE_REFRESH: u8 = 5;

/// How far a neighbour is trusted with the attributes that belong inside an AS.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub enum Kinship {
    #[default]
    Foreign,
    Confederate,
    Internal,
}

/// What two OPENs have settled. The arrays are by family.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub struct Agreed {
    pub kinship: Kinship,
    pub has_wide_asns: bool,
    pub families: [bool; 2],
    /// ADD-PATH.
    pub paths_in: [bool; 2],
    pub paths_out: [bool; 2],
}

/// All that an UPDATE says of the prefixes that it announces.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct WireRoute {
    pub attributes: Attributes,
    pub next_hop: IpAddr,
    pub originator: Option<Ipv4Addr>,
    pub clusters: Vec<u32>,
    /// The attributes that are only passed on, encoded, with a 32-bit aggregator.
    pub carried: Vec<u8>,
}

impl WireRoute {
    pub fn addresses(&self) -> impl Iterator<Item = IpAddr> + use<> {
        [self.next_hop].into_iter().chain(self.originator.map(IpAddr::from))
    }
}

#[derive(Debug, Clone, PartialEq, Eq, Default)]
pub struct Update {
    pub withdrawn: Vec<Path>,
    /// Each list is of one family.
    pub announced: Vec<(WireRoute, Vec<Path>)>,
    /// Why what it announced is among the withdrawn (RFC 7606).
    pub fault: Option<&'static str>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Message {
    Open(Open),
    Update(Update),
    Notification(Notification),
    Keepalive,
    /// `None` asks for what no session of ours carries.
    Refresh(Option<Family>),
}

/// The length of the message that `bytes` begin with, once all of it is there.
pub fn whole_message(bytes: &[u8]) -> Result<Option<usize>, Notification> {
    let Some(&[ref marker @ .., high, low, kind]) = bytes.first_chunk::<HEADER>() else { return Ok(None) };
    let lengths = match kind {
        _ if *marker != MARKER => return Err(Notification::NOT_SYNCHRONISED),
        OPEN => 29..=LONGEST,
        UPDATE | ROUTE_REFRESH => 23..=LONGEST,
        NOTIFICATION => 21..=LONGEST,
        KEEPALIVE => HEADER..=HEADER,
        _ => return Err(Notification::BAD_TYPE.with(&[kind])),
    };
    let length = usize::from(u16::from_be_bytes([high, low]));
    if !lengths.contains(&length) {
        return Err(Notification::BAD_LENGTH.with(&[high, low]));
    }
    Ok((length <= bytes.len()).then_some(length))
}

impl Message {
    /// Reads one whole message. The error is what its sender is to be told as the session ends.
    pub fn read(bytes: &[u8], agreed: Agreed) -> Result<Self, Notification> {
        let length = whole_message(bytes)?.ok_or(Notification::BAD_LENGTH)?;
        match (bytes[HEADER - 1], &bytes[HEADER..length]) {
            (OPEN, body) => Open::read(body).map(Self::Open),
            (UPDATE, body) => update::read(body, agreed).map(Self::Update),
            (NOTIFICATION, &[code, subcode, ref data @ ..]) => {
                Ok(Self::Notification(Notification { code, subcode, data: data.to_vec() }))
            }
            (ROUTE_REFRESH, &[0, family, 0, fields::UNICAST]) => Ok(Self::Refresh(fields::family(family))),
            (ROUTE_REFRESH, _) => Ok(Self::Refresh(None)),
            _ => Ok(Self::Keepalive),
        }
    }
}

fn framed(kind: u8, parts: &[&[u8]]) -> Vec<u8> {
    let length = HEADER + parts.iter().map(|part| part.len()).sum::<usize>();
    let mut message = Vec::with_capacity(length);
    message.extend(MARKER.into_iter().chain((length as u16).to_be_bytes()).chain([kind]));
    for part in parts {
        message.extend_from_slice(part);
    }
    message
}

pub fn keepalive() -> Vec<u8> {
    framed(KEEPALIVE, &[])
}

pub fn is_update(message: &[u8]) -> bool {
    message.get(HEADER - 1) == Some(&UPDATE)
}
