//! The fields that an UPDATE is made of (RFC 4271 4.3, RFC 4760, RFC 7911).
//!
//! The parser crate takes a zero byte for the start of a path identifier, so it misreads a default route among others.

use std::net::IpAddr;

use crate::model::{Family, Prefix};

pub const UNICAST: u8 = 1;

pub const OPTIONAL: u8 = 0x80;
pub const TRANSITIVE: u8 = 0x40;
pub const PARTIAL: u8 = 0x20;
const EXTENDED_LENGTH: u8 = 0x10;

pub const ORIGIN: u8 = 1;
pub const AS_PATH: u8 = 2;
pub const NEXT_HOP: u8 = 3;
pub const MED: u8 = 4;
pub const LOCAL_PREF: u8 = 5;
pub const ATOMIC_AGGREGATE: u8 = 6;
pub const AGGREGATOR: u8 = 7;
pub const COMMUNITIES: u8 = 8;
pub const ORIGINATOR_ID: u8 = 9;
pub const CLUSTER_LIST: u8 = 10;
pub const MP_REACH: u8 = 14;
pub const MP_UNREACH: u8 = 15;
pub const EXTENDED_COMMUNITIES: u8 = 16;
pub const AS4_PATH: u8 = 17;
pub const AS4_AGGREGATOR: u8 = 18;
pub const LARGE_COMMUNITIES: u8 = 32;

/// A prefix and its path identifier, which is 0 without ADD-PATH.
pub type Path = (Prefix, u32);

/// From the low byte of an address family's number.
pub fn family(number: u8) -> Option<Family> {
    Family::ALL.get(usize::from(number).checked_sub(1)?).copied()
}

/// The address family's number, and then that of unicast.
pub fn family_bytes(family: Family) -> [u8; 3] {
    [0, family as u8 + 1, UNICAST]
}

pub fn octets(address: IpAddr) -> Vec<u8> {
    match address {
        IpAddr::V4(address) => address.octets().into(),
        IpAddr::V6(address) => address.octets().into(),
    }
}

pub fn take<'a>(bytes: &mut &'a [u8], length: usize) -> Option<&'a [u8]> {
    bytes.split_off(..length)
}

pub fn take_array<const N: usize>(bytes: &mut &[u8]) -> Option<[u8; N]> {
    take(bytes, N)?.try_into().ok()
}

/// What follows a length of one byte.
pub fn take_short<'a>(bytes: &mut &'a [u8]) -> Option<&'a [u8]> {
    let [length] = take_array(bytes)?;
    take(bytes, length.into())
}

/// What follows a length of two bytes.
pub fn take_sized<'a>(bytes: &mut &'a [u8]) -> Option<&'a [u8]> {
    let length = u16::from_be_bytes(take_array(bytes)?);
    take(bytes, length.into())
}

pub fn take_prefix(bytes: &mut &[u8], is_v6: bool) -> Option<Prefix> {
    let [length] = take_array(bytes)?;
    let (given, mut octets) = (take(bytes, length.div_ceil(8).into())?, [0; 16]);
    octets.get_mut(..given.len())?.copy_from_slice(given);
    let [a, b, c, d, ..] = octets;
    let address = if is_v6 { IpAddr::from(octets) } else { IpAddr::from([a, b, c, d]) };
    Some(Prefix::new(address, length).ok()?.trunc())
}

pub fn paths(mut bytes: &[u8], is_v6: bool, add_path: bool) -> Option<Vec<Path>> {
    let mut paths = Vec::with_capacity(bytes.len() / 4);
    while !bytes.is_empty() {
        let id = if add_path { u32::from_be_bytes(take_array(&mut bytes)?) } else { 0 };
        paths.push((take_prefix(&mut bytes, is_v6)?, id));
    }
    Some(paths)
}

pub fn put_path(out: &mut Vec<u8>, (prefix, id): Path, add_path: bool) {
    let used = usize::from(prefix.prefix_len().div_ceil(8));
    out.extend(add_path.then_some(id.to_be_bytes()).into_iter().flatten().chain([prefix.prefix_len()]));
    match prefix {
        Prefix::V4(prefix) => out.extend(&prefix.addr().octets()[..used]),
        Prefix::V6(prefix) => out.extend(&prefix.addr().octets()[..used]),
    }
}

/// A path attribute whose value has not been looked into.
#[derive(Debug, Clone, Copy)]
pub struct Field<'a> {
    pub flags: u8,
    pub code: u8,
    pub value: &'a [u8],
}

impl<'a> Field<'a> {
    pub fn take(bytes: &mut &'a [u8]) -> Option<Self> {
        let [flags, code] = take_array(bytes)?;
        let value = if flags & EXTENDED_LENGTH == 0 { take_short(bytes)? } else { take_sized(bytes)? };
        Some(Self { flags: flags & (OPTIONAL | TRANSITIVE | PARTIAL), code, value })
    }

    pub fn put(self, out: &mut Vec<u8>) {
        let [high, low] = (self.value.len() as u16).to_be_bytes();
        if high == 0 {
            out.extend([self.flags, self.code, low]);
        } else {
            out.extend([self.flags | EXTENDED_LENGTH, self.code, high, low]);
        }
        out.extend(self.value);
    }
}
