//! Numbers, rates, addresses, paths and communities, as every reader accepts them.

use std::net::{IpAddr, Ipv4Addr};
use std::str::FromStr;

use crate::error::{Result, bad};
use crate::model::{Asn, Community, Cost, PathElement, Prefix};
use crate::text::{choose, excerpt, same_word};

pub fn number(text: &str) -> Result<f64> {
    let word = text.trim();
    let value = word.parse().or_else(|_| word.replace('\u{2212}', "-").parse());
    value.ok().filter(|value: &f64| value.is_finite()).ok_or_else(|| {
        let error = bad!("`{}` is not a number", excerpt(text));
        if word.contains(',') { error.hint("write a decimal point, and no commas between thousands") } else { error }
    })
}

pub fn amount(text: &str) -> Result<f64> {
    let value = number(text)?;
    if (0.0..=1e18).contains(&value) {
        Ok(value + 0.0)
    } else {
        Err(bad!("`{}` is negative or too large", excerpt(text)))
    }
}

pub fn coordinate(text: &str) -> Result<f64> {
    let value = number(text)?;
    if value.abs() <= 1e12 { Ok(value) } else { Err(bad!("the coordinate `{}` is too large", excerpt(text))) }
}

pub fn integer<T: FromStr>(text: &str) -> Result<T> {
    let word = text.trim();
    word.parse()
        .or_else(|_| word.strip_suffix(".0").unwrap_or(word).parse())
        .map_err(|_| bad!("`{}` is not a whole number in range", excerpt(text)))
}

pub fn metric(text: &str) -> Result<Cost> {
    Cost::new(number(text)?)
}

pub fn flag(text: &str) -> Result<bool> {
    let found = choose(text, &["true", "false", "yes", "no", "1", "0", "on", "off"]);
    found.map(|at| at % 2 == 0).map_err(|_| bad!("`{}` is not true or false", excerpt(text)))
}

/// A bit mask, in decimal, or after `0x` or `0b`.
pub fn mask(text: &str) -> Result<u32> {
    let word = text.trim().to_ascii_lowercase();
    let (digits, radix) = word
        .strip_prefix("0x")
        .map(|rest| (rest, 16))
        .or(word.strip_prefix("0b").map(|rest| (rest, 2)))
        .unwrap_or((&word, 10));
    u32::from_str_radix(digits, radix).map_err(|_| bad!("`{}` is not a 32-bit mask", excerpt(text)))
}

/// What may follow `k`, `M` or `G`. `e` is as in `10GE`.
const BITS_PER_SECOND: &[&str] = &[
    "",
    "b",
    "e",
    "bps",
    "b/s",
    "b/sec",
    "bit",
    "bits",
    "bit/s",
    "bits/s",
    "bit/sec",
    "bits/sec",
    "bitpersec",
    "bitspersec",
];

/// A unit of bandwidth, as the power of ten that turns it into Mbit/s.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Unit(i32);

impl Unit {
    pub const BIT: Self = Self(-6);
    pub const KILOBIT: Self = Self(-3);
    pub const MEGABIT: Self = Self(0);

    /// `G`, `Gbps`, `gbit/s` and the like. Bytes are refused rather than taken for bits.
    pub fn parse(text: &str) -> Result<Self> {
        let word = text.trim().to_ascii_lowercase();
        let scaled = [("kilo", -3), ("mega", 0), ("giga", 3), ("tera", 6), ("k", -3), ("m", 0), ("g", 3), ("t", 6)]
            .into_iter()
            .find_map(|(letter, power)| Some((power, word.strip_prefix(letter)?)));
        let (power, rest) = scaled.unwrap_or((-6, &word));
        if text.contains('B') && (text != text.to_uppercase() || rest == "b") && !rest.starts_with("bit")
            || rest.starts_with("byte")
        {
            return Err(bad!("`{}` counts bytes", excerpt(text)).hint("give bits per second, as in `10 Gbps`"));
        }
        if !word.is_empty() && BITS_PER_SECOND.contains(&rest) {
            return Ok(Self(power));
        }
        Err(bad!("`{}` is not a unit of bandwidth", excerpt(text)).hint("write for example 100M, 10G or 10 Gbps"))
    }

    /// Whether the text is meant as a unit of bandwidth, even one that [`Self::parse`] refuses.
    pub fn is_meant(text: &str) -> bool {
        let word = text.to_ascii_lowercase();
        Self::parse(&word).is_ok() || ["bit", "byte", "bps"].iter().any(|part| word.contains(part))
    }

    pub fn to_megabits(self, value: f64) -> f64 {
        shift(value, self.0)
    }

    pub fn express(self, megabits: f64) -> f64 {
        shift(megabits, -self.0)
    }
}

/// Moves the decimal point, without the rounding error that multiplying would add.
fn shift(value: f64, places: i32) -> f64 {
    if places == 0 { value } else { format!("{value}e{places}").parse().unwrap_or(value) }
}

/// Splits `10 Gbps` into its number and its unit, if it has one.
pub fn split_unit(text: &str) -> (&str, &str) {
    let text = text.trim();
    text.split_at(text.trim_end_matches(|c: char| c.is_alphabetic() || c == '/').len())
}

/// A bandwidth in Mbit/s. A bare number is in `unit`.
pub fn rate_in(text: &str, unit: Unit) -> Result<f64> {
    let (digits, suffix) = split_unit(text);
    if digits.is_empty() {
        return Err(bad!("`{}` is not a rate", excerpt(text)));
    }
    let megabits = if suffix.is_empty() { unit } else { Unit::parse(suffix)? }.to_megabits(amount(digits)?);
    if megabits > 1e18 { Err(bad!("`{}` is too large for a rate", excerpt(text))) } else { Ok(megabits) }
}

/// How many milliseconds one of a unit of time is.
pub fn milliseconds_in(unit: &str) -> Result<f64> {
    match unit.trim().to_lowercase().trim_end_matches("onds").trim_end_matches("ond") {
        "ns" | "nanosec" => Ok(1e-6),
        "us" | "µs" | "μs" | "usec" | "microsec" => Ok(1e-3),
        "ms" | "msec" | "millisec" => Ok(1.0),
        "s" | "sec" => Ok(1e3),
        _ => Err(bad!("`{}` is not a unit of time", excerpt(unit)).hint("write ns, us, ms or s")),
    }
}

/// A delay in milliseconds, which a bare number is in.
pub fn delay(text: &str) -> Result<f64> {
    let (digits, unit) = split_unit(text);
    if digits.is_empty() || unit.is_empty() { amount(text) } else { Ok(amount(digits)? * milliseconds_in(unit)?) }
}

pub fn rate(text: &str) -> Result<f64> {
    rate_in(text, Unit::MEGABIT)
}

/// A rate that [`rate`] reads back exactly.
pub fn rate_text(megabits: f64) -> String {
    let (unit, suffix) = if megabits >= 1000.0 { (Unit(3), "G") } else { (Unit::MEGABIT, "M") };
    let short = format!("{}{suffix}", unit.express(megabits));
    if rate(&short).is_ok_and(|read| read.to_bits() == megabits.to_bits()) { short } else { format!("{megabits}M") }
}

/// The names of shared-risk groups, with commas or semicolons between.
pub fn risks(text: &str) -> Vec<String> {
    let names = text.split([',', ';']).map(str::trim).filter(|name| !name.is_empty());
    let distinct: std::collections::BTreeSet<String> =
        names.map(|name| crate::text::printable(name).into_owned()).collect();
    distinct.into_iter().collect()
}

pub fn ipv4(text: &str) -> Result<Ipv4Addr> {
    text.trim().parse().map_err(|_| bad!("`{}` is not an IPv4 address", excerpt(text)))
}

pub fn address(text: &str) -> Result<IpAddr> {
    text.trim().parse().map_err(|_| bad!("`{}` is not an address", excerpt(text)))
}

/// An interface's address with its subnet's length, or alone for a host.
pub fn on_subnet(text: &str) -> Result<Prefix> {
    let parsed = text.trim().parse().or_else(|_| address(text).map(Prefix::from));
    parsed.map_err(|_| bad!("`{}` is not an address with its length, as 10.1.0.1/24", excerpt(text)))
}

/// A router id or a cluster id: an address, or the same 32 bits as one number.
pub fn identifier(text: &str) -> Result<Ipv4Addr> {
    integer::<u32>(text).map(Ipv4Addr::from).or_else(|_| ipv4(text))
}

/// Also C-BGP's short form, `10.1/16`, and a bare address. Host bits are cleared.
pub fn prefix(text: &str) -> Result<Prefix> {
    let word = text.trim();
    let parse = || {
        let Some((address, length)) = word.split_once('/') else {
            return word.parse::<IpAddr>().ok().map(Prefix::from);
        };
        let padded =
            || format!("{address}{}", ".0".repeat(3usize.checked_sub(address.matches('.').count())?)).parse().ok();
        Prefix::new(address.parse().ok().or_else(padded)?, length.parse().ok()?).ok()
    };
    parse().map(|prefix| prefix.trunc()).ok_or_else(|| bad!("`{}` is not a prefix", excerpt(text)))
}

/// Two AS numbers with a comma between.
pub fn asn_pair(text: &str) -> Result<(Asn, Asn)> {
    let (a, b) = text.split_once(',').ok_or_else(|| bad!("`{}` should be two ASes, as 174,3356", excerpt(text)))?;
    Ok((asn(a)?, asn(b)?))
}

/// `64500`, `AS64500`, or the dotted `1.10`.
pub fn asn(text: &str) -> Result<Asn> {
    text.parse().or_else(|_| {
        let word = text.trim();
        let digits =
            word.get(..2).filter(|start| start.eq_ignore_ascii_case("as")).map_or(word, |_| word[2..].trim_start());
        let dotted = |(high, low): (&str, &str)| {
            Some(u32::from(high.parse::<u16>().ok()?) << 16 | u32::from(low.parse::<u16>().ok()?))
        };
        // A spreadsheet writes 64500 as 64500.0, and the dotted reading of that is an AS that nobody has.
        digits
            .strip_suffix(".0")
            .unwrap_or(digits)
            .parse()
            .ok()
            .or_else(|| digits.split_once('.').and_then(dotted))
            .ok_or_else(|| bad!("`{}` is not an AS number", excerpt(text)))
    })
}

/// Appends the path `64500 64501 {64502,64503}`.
pub fn push_path(text: &str, path: &mut Vec<PathElement>) -> Result<()> {
    let mut rest = text;
    loop {
        let (hops, set) = rest.split_once('{').map_or((rest, None), |(hops, set)| (hops, Some(set)));
        for word in hops.split_ascii_whitespace().filter(|&word| word != "null") {
            path.push(PathElement::Hop(asn(word)?));
        }
        if path.len() > 10_000 {
            return Err(bad!("an AS path has more than 10,000 ASes"));
        }
        let Some(set) = set else { return Ok(()) };
        let (members, after) =
            set.split_once('}').ok_or_else(|| bad!("an AS set is not closed in `{}`", excerpt(text)))?;
        let members: Result<Vec<Asn>> = members.split([',', ' ']).filter(|word| !word.is_empty()).map(asn).collect();
        path.extend(PathElement::set(members?));
        rest = after;
    }
}

/// `64500:1`, the same as one number, the large `64500:1:2`, or a well-known name.
pub fn community(text: &str) -> Result<Community> {
    const NAMED: [(&str, u32); 7] = [
        ("no-export", 0xFFFF_FF01),
        ("no-advertise", 0xFFFF_FF02),
        ("local-as", 0xFFFF_FF03),
        ("no-export-subconfed", 0xFFFF_FF03),
        ("no-peer", 0xFFFF_FF04),
        ("graceful-shutdown", 0xFFFF_0000),
        ("blackhole", 0xFFFF_029A),
    ];
    let parse = || {
        let mut parts = text.split(':');
        match [parts.next(), parts.next(), parts.next(), parts.next()] {
            [Some(word), None, ..] => {
                let named = || NAMED.iter().find(|known| same_word(known.0, word)).map(|known| known.1);
                word.parse().ok().or_else(named).map(Community::Standard)
            }
            [Some(high), Some(low), None, _] => {
                let [high, low]: [u16; 2] = [high.parse().ok()?, low.parse().ok()?];
                Some(Community::Standard(u32::from(high) << 16 | u32::from(low)))
            }
            [Some(global), Some(first), Some(second), None] => {
                Some(Community::Large([global.parse().ok()?, first.parse().ok()?, second.parse().ok()?]))
            }
            _ => None,
        }
    };
    parse().ok_or_else(|| bad!("`{}` is not a community, such as 64500:1 or 64500:1:2", excerpt(text)))
}

/// A whole number where the value is one, so that JSON says `5` and not `5.0`.
pub fn json_number(value: f64) -> serde_json::Value {
    if value.fract() == 0.0 && value.abs() < 1e15 { (value as i64).into() } else { value.into() }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rates_are_read_as_people_write_them() {
        for text in ["10G", "10 Gbps", "10gbit/s", " 1e4 ", "10000M", "0.01 T", "10GE", "10000000 kbps"] {
            assert_eq!(rate(text), Ok(10_000.0), "{text}");
        }
        for text in ["-1G", "fast", "10 GB/s", "NaN", "inf", "10 furlongs", ""] {
            assert!(rate(text).is_err(), "{text}");
        }
        for value in [9953.28, 0.000_25, 155.0, 1_234.567_891_234_567] {
            assert_eq!(rate(&rate_text(value)), Ok(value));
        }
    }

    #[test]
    fn short_prefixes_and_dotted_as_numbers() {
        assert_eq!(prefix("0.1/16").unwrap().to_string(), "0.1.0.0/16");
        assert_eq!(prefix("2001:db8::1/32").unwrap().to_string(), "2001:db8::/32");
        assert!(prefix("10.0.0.0/33").is_err() && prefix("1.2.3.4.5/8").is_err());
        assert_eq!([asn("as 7"), asn("1.10")], [Ok(7), Ok(65_546)]);
    }
}
