//! One line of a configuration, and what became of it.

use std::cell::Cell;
use std::net::{IpAddr, Ipv4Addr};
use std::str::FromStr;

use crate::format::values;
use crate::model::{Asn, Citation, Community, Prefix};

/// Why a statement is not in the model, or not in full.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Skip {
    /// It is known not to affect routing.
    Harmless,
    /// It is about something beside the default VRF's unicast routes.
    Apart(&'static str),
    /// It could change those routes.
    NotModelled(&'static str),
}

/// What a reader makes of a statement. No reason quotes the line, since that might hold a secret.
pub type Reading<T = ()> = Result<T, Skip>;

pub const HARMLESS: Reading = Err(Skip::Harmless);
pub const NOT_UNDERSTOOD: Skip = Skip::NotModelled("it is not understood");
pub const UNKNOWN: Reading = Err(NOT_UNDERSTOOD);
pub const VRFS: Reading = Err(Skip::Apart("VRFs are not modelled"));
pub const OTHER_FAMILIES: Reading = Err(Skip::Apart("only IPv4 and IPv6 unicast are modelled"));
pub const EVPN: Reading = Err(Skip::Apart("EVPN, VXLAN and layer-2 VPNs are not modelled"));
pub const MPLS: Reading = Err(Skip::Apart("label switching is not read from configurations"));
pub const PACKET_FILTERS: Reading = Err(Skip::Apart("filters and NAT act on packets, and are not modelled"));
pub const POLICY_ROUTING: Reading = Err(Skip::Apart("policy routing bypasses the table, and is not modelled"));
pub const OTHER_PROTOCOLS: Reading = not_modelled("of the routing protocols, only OSPF, IS-IS and BGP are modelled");

pub const fn not_modelled<T>(reason: &'static str) -> Reading<T> {
    Err(Skip::NotModelled(reason))
}

/// A statement that is read twice keeps the later of these.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Default)]
pub enum Fate {
    #[default]
    Unread,
    Harmless,
    Understood,
    Apart(&'static str),
    NotModelled(&'static str),
}

#[derive(Debug)]
pub struct Statement<'a> {
    pub at: Citation,
    pub words: Vec<&'a str>,
    /// Those that no reader looks at share its fate, unless it is understood.
    pub children: Vec<Statement<'a>>,
    fate: Cell<Fate>,
}

impl<'a> Statement<'a> {
    pub fn new(at: Citation, words: Vec<&'a str>) -> Self {
        Self { at, words, children: Vec::new(), fate: Cell::default() }
    }

    pub fn fate(&self) -> Fate {
        self.fate.get()
    }

    pub fn note(&self, reading: Reading) {
        self.keep(reading);
    }

    /// Notes how a reading went, and gives its value if it has one.
    pub fn keep<T>(&self, reading: Reading<T>) -> Option<T> {
        let fate = match reading {
            Ok(_) => Fate::Understood,
            Err(Skip::Harmless) => Fate::Harmless,
            Err(Skip::Apart(reason)) => Fate::Apart(reason),
            Err(Skip::NotModelled(reason)) => Fate::NotModelled(reason),
        };
        self.fate.set(self.fate.get().max(fate));
        reading.ok()
    }

    /// Reads each child, and notes how that went.
    pub fn read_children<'s>(&'s self, mut read: impl FnMut(&'s Self) -> Reading) {
        for child in &self.children {
            child.note(read(child));
        }
    }
}

/// Whether `words` begin with one of some phrases, which `|` parts.
pub fn begins_with_any(words: &[&str], phrases: &str) -> bool {
    let Some(first) = words.first() else { return false };
    let fits = |phrase: &str| phrase.split(' ').enumerate().all(|(at, word)| words.get(at) == Some(&word));
    phrases.split('|').any(|phrase| phrase.starts_with(first) && fits(phrase))
}

/// The word that follows `keyword`.
pub fn after<'a>(words: &[&'a str], keyword: &str) -> Option<&'a str> {
    words.windows(2).find(|pair| pair[0] == keyword).map(|pair| pair[1])
}

/// Whether it begins with `no`, and what follows that.
pub fn without_no<'w, 'a>(words: &'w [&'a str]) -> (bool, &'w [&'a str]) {
    if let ["no", rest @ ..] = words { (true, rest) } else { (false, words) }
}

pub fn number<T: FromStr>(word: &str) -> Reading<T> {
    word.parse().or(not_modelled("a number in it is wrong or out of range"))
}

pub fn number_after<T: FromStr>(words: &[&str], keyword: &str) -> Reading<Option<T>> {
    after(words, keyword).map(number).transpose()
}

pub fn address(word: &str) -> Reading<IpAddr> {
    word.parse().or(not_modelled("an address in it is wrong"))
}

pub fn identifier(word: &str) -> Reading<Ipv4Addr> {
    values::identifier(word).or(not_modelled("an id in it is wrong"))
}

pub fn asn(word: &str) -> Reading<Asn> {
    let dotted = |(high, low)| Ok(u32::from(number::<u16>(high)?) << 16 | u32::from(number::<u16>(low)?));
    word.split_once('.').map_or_else(|| number(word), dotted)
}

pub fn community(word: &str) -> Reading<Community> {
    match word {
        "internet" => Ok(Community::Standard(0)),
        "gshut" => Ok(Community::Standard(0xFFFF_0000)),
        _ => values::community(word).or(not_modelled("a community in it is wrong")),
    }
}

/// An address with the length of its subnet, or alone for a host.
pub fn on_subnet(word: &str) -> Reading<Prefix> {
    values::on_subnet(word).or(not_modelled("an address in it is wrong"))
}

pub fn prefix(word: &str) -> Reading<Prefix> {
    values::prefix(word).or(not_modelled("a prefix in it is wrong"))
}

pub fn with_mask(address: &str, mask: Ipv4Addr) -> Reading<Prefix> {
    let length = ipnet::ipv4_mask_to_prefix(mask).or(not_modelled("a mask in it has gaps"))?;
    Prefix::new(self::address(address)?, length).or(Err(NOT_UNDERSTOOD))
}

/// `10.0.0.1/24` or `10.0.0.1 255.255.255.0` with its host bits, and the words after it.
pub fn leading_prefix<'w, 'a>(words: &'w [&'a str]) -> Reading<(Prefix, &'w [&'a str])> {
    match words {
        [first, rest @ ..] if first.contains('/') => Ok((on_subnet(first)?, rest)),
        [first, "mask", mask, rest @ ..] | [first, mask, rest @ ..] => {
            Ok((with_mask(first, mask.parse().or(Err(NOT_UNDERSTOOD))?)?, rest))
        }
        _ => Err(NOT_UNDERSTOOD),
    }
}
