//! The prefixes of an UPDATE, from its bytes (RFC 4271 4.3, RFC 4760, RFC 7911).
//!
//! The parser crate takes a zero byte for the start of a path identifier, so it misreads a default route among others.

use std::net::IpAddr;

use crate::model::Prefix;

const MP_REACH: u8 = 14;
const MP_UNREACH: u8 = 15;
const EXTENDED_LENGTH: u8 = 0x10;
pub const UNICAST: u8 = 1;

/// A prefix and its path identifier, which is 0 without ADD-PATH.
pub type Path = (Prefix, u32);

#[derive(Debug, Default)]
pub struct Prefixes {
    pub withdrawn: Vec<Path>,
    pub announced: Vec<Path>,
    pub has_other_family: bool,
    pub is_broken: bool,
}

fn take<'a>(bytes: &mut &'a [u8], length: usize) -> Option<&'a [u8]> {
    bytes.split_off(..length)
}

pub fn take_array<const N: usize>(bytes: &mut &[u8]) -> Option<[u8; N]> {
    take(bytes, N)?.try_into().ok()
}

fn take_sized<'a>(bytes: &mut &'a [u8]) -> Option<&'a [u8]> {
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

fn list(mut bytes: &[u8], is_v6: bool, add_path: bool) -> Option<Vec<Path>> {
    let mut paths = Vec::new();
    while !bytes.is_empty() {
        let id = if add_path { u32::from_be_bytes(take_array(&mut bytes)?) } else { 0 };
        paths.push((take_prefix(&mut bytes, is_v6)?, id));
    }
    Some(paths)
}

impl Prefixes {
    /// `update` is what follows the BGP header.
    pub fn of(update: &[u8], add_path: bool) -> Self {
        let mut prefixes = Self::default();
        prefixes.is_broken |= prefixes.read(update, add_path).is_none();
        prefixes
    }

    fn read(&mut self, mut update: &[u8], add_path: bool) -> Option<()> {
        let (withdrawn, mut attributes) = (take_sized(&mut update)?, take_sized(&mut update)?);
        self.add(withdrawn, false, add_path, false);
        self.add(update, false, add_path, true);
        while !attributes.is_empty() {
            let [flags, code] = take_array(&mut attributes)?;
            let value = if flags & EXTENDED_LENGTH == 0 {
                let [length] = take_array(&mut attributes)?;
                take(&mut attributes, length.into())?
            } else {
                take_sized(&mut attributes)?
            };
            if code == MP_REACH || code == MP_UNREACH {
                self.read_multiprotocol(value, add_path, code == MP_REACH)?;
            }
        }
        Some(())
    }

    fn read_multiprotocol(&mut self, mut value: &[u8], add_path: bool, announces: bool) -> Option<()> {
        let [0, family @ (1 | 2), UNICAST] = take_array(&mut value)? else {
            // With nothing more, it only marks the end of a table.
            self.has_other_family |= !value.is_empty();
            return Some(());
        };
        if announces {
            let [next_hop] = take_array(&mut value)?;
            take(&mut value, usize::from(next_hop) + 1)?;
        }
        self.add(value, family == 2, add_path, announces);
        Some(())
    }

    /// ADD-PATH is agreed for each family, and older dumps do not mark it, so the record's word is only the first guess.
    fn add(&mut self, bytes: &[u8], is_v6: bool, add_path: bool, announces: bool) {
        let is_sound = |paths: &Vec<Path>| add_path || paths.iter().filter(|path| path.0.prefix_len() == 0).count() < 2;
        match list(bytes, is_v6, add_path).filter(is_sound).or_else(|| list(bytes, is_v6, !add_path)) {
            Some(paths) if announces => self.announced.extend(paths),
            Some(paths) => self.withdrawn.extend(paths),
            None => self.is_broken = true,
        }
    }
}
