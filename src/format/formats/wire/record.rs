//! What happens on a session, as MRT's `BGP4MP_ET` records (RFC 6396, RFC 8050). A message keeps its very bytes.

use std::net::IpAddr;
use std::time::{SystemTime, UNIX_EPOCH};

use super::AS_TRANS;
use super::fields::{octets, take, take_array};
use crate::model::Asn;

const BGP4MP_ET: u16 = 17;
const STATE_CHANGE: u16 = 0;
const STATE_CHANGE_AS4: u16 = 5;
/// By ADD-PATH, then by whether it was sent, then by 32-bit AS numbers.
const MESSAGES: [u16; 8] = [1, 4, 6, 7, 8, 9, 10, 11];

/// The number of the last of RFC 4271's states.
pub const ESTABLISHED: u16 = 6;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Happening<'a> {
    Message {
        bytes: &'a [u8],
        is_sent: bool,
        has_wide_asns: bool,
        has_path_ids: bool,
    },
    /// From one state to another.
    Change([u16; 2]),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Record<'a> {
    /// Microseconds since 1970.
    pub time: u64,
    pub neighbour: (IpAddr, Asn),
    /// Its address is of the neighbour's family.
    pub own: (IpAddr, Asn),
    pub what: Happening<'a>,
}

pub fn now() -> u64 {
    SystemTime::now().duration_since(UNIX_EPOCH).map_or(0, |since| since.as_micros() as u64)
}

impl<'a> Record<'a> {
    pub fn put(&self, out: &mut Vec<u8>) {
        let states;
        let (subtype, is_wide, body) = match self.what {
            Happening::Message { bytes, is_sent, has_wide_asns, has_path_ids } => {
                let at = 4 * usize::from(has_path_ids) + 2 * usize::from(is_sent) + usize::from(has_wide_asns);
                (MESSAGES[at], has_wide_asns, bytes)
            }
            Happening::Change(both) => {
                states = both.map(u16::to_be_bytes);
                (STATE_CHANGE_AS4, true, states.as_flattened())
            }
        };
        let mut envelope = ((self.time % 1_000_000) as u32).to_be_bytes().to_vec();
        for asn in [self.neighbour.1, self.own.1] {
            let fitting = if is_wide || asn <= 0xFFFF { asn } else { AS_TRANS };
            envelope.extend(&fitting.to_be_bytes()[if is_wide { 0 } else { 2 }..]);
        }
        envelope.extend([0, 0, 0, if self.neighbour.0.is_ipv4() { 1 } else { 2 }]);
        envelope.extend([self.neighbour.0, self.own.0].into_iter().flat_map(octets));
        out.extend(((self.time / 1_000_000) as u32).to_be_bytes());
        out.extend([BGP4MP_ET, subtype].into_iter().flat_map(u16::to_be_bytes));
        out.extend(((envelope.len() + body.len()) as u32).to_be_bytes());
        out.extend(envelope);
        out.extend(body);
    }

    /// The next record. `None` if it is cut short or of another type, and `bytes` then stay as they are.
    pub fn take(bytes: &mut &'a [u8]) -> Option<Self> {
        let mut rest = *bytes;
        let seconds = u32::from_be_bytes(take_array(&mut rest)?);
        let (kind, subtype) = (u16::from_be_bytes(take_array(&mut rest)?), u16::from_be_bytes(take_array(&mut rest)?));
        let length = u32::from_be_bytes(take_array(&mut rest)?);
        let mut body = take(&mut rest, length as usize).filter(|_| kind == BGP4MP_ET)?;
        let time = u64::from(seconds) * 1_000_000 + u64::from(u32::from_be_bytes(take_array(&mut body)?));
        let variety = MESSAGES.iter().position(|&known| known == subtype);
        let has_wide_asns = variety.map_or(subtype == STATE_CHANGE_AS4, |at| at & 1 != 0);
        let mut asn = || {
            let digits = take(&mut body, if has_wide_asns { 4 } else { 2 })?;
            Some(digits.iter().fold(0, |asn, &digit| asn << 8 | Asn::from(digit)))
        };
        let asns = [asn()?, asn()?];
        let [.., family] = take_array::<4>(&mut body)?;
        let mut address = || match family {
            1 => take_array::<4>(&mut body).map(IpAddr::from),
            _ => take_array::<16>(&mut body).map(IpAddr::from),
        };
        let (neighbour, own) = ((address()?, asns[0]), (address()?, asns[1]));
        let what = match (variety, subtype, body) {
            (Some(at), ..) => {
                Happening::Message { bytes: body, is_sent: at & 2 != 0, has_wide_asns, has_path_ids: at & 4 != 0 }
            }
            (None, STATE_CHANGE | STATE_CHANGE_AS4, &[0, old, 0, new]) => Happening::Change([old.into(), new.into()]),
            _ => return None,
        };
        *bytes = rest;
        Some(Self { time, neighbour, own, what })
    }
}
