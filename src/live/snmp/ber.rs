//! The part of X.690's basic encoding rules that SNMP uses: one-byte tags and definite lengths.

use crate::error::{Result, bad};

pub const INTEGER: u8 = 0x02;
pub const BYTES: u8 = 0x04;
pub const NULL: u8 = 0x05;
pub const OBJECT_ID: u8 = 0x06;
pub const SEQUENCE: u8 = 0x30;

pub fn element(tag: u8, content: &[u8]) -> Vec<u8> {
    let length = content.len().to_be_bytes();
    let digits = &length[content.len().leading_zeros() as usize / 8..];
    match content.len() {
        short @ ..128 => [&[tag, short as u8], content].concat(),
        _ => [&[tag, 0x80 | digits.len() as u8], digits, content].concat(),
    }
}

pub fn sequence(parts: &[&[u8]]) -> Vec<u8> {
    element(SEQUENCE, &parts.concat())
}

pub fn bytes(content: &[u8]) -> Vec<u8> {
    element(BYTES, content)
}

pub fn integer(value: u32) -> Vec<u8> {
    // The first bit is the sign.
    let length = (32 - value.leading_zeros() as usize) / 8 + 1;
    element(INTEGER, &u64::from(value).to_be_bytes()[8 - length..])
}

pub fn object_id(name: &[u64]) -> Vec<u8> {
    let first = name.iter().take(2).fold(0, |sum: u64, &part| sum.saturating_mul(40).saturating_add(part));
    let mut content = Vec::new();
    for &number in [first].iter().chain(name.iter().skip(2)) {
        let groups = number.max(1).ilog2() / 7;
        content.extend((0..=groups).rev().map(|at| (number >> (7 * at)) as u8 & 0x7F | if at > 0 { 0x80 } else { 0 }));
    }
    element(OBJECT_ID, &content)
}

/// A number, unless it is negative. An unsigned type is never negative, though some agents leave out its leading zero.
pub fn number(content: &[u8], signed: bool) -> Option<u64> {
    if content.first().is_none_or(|first| signed && first & 0x80 != 0) {
        return None;
    }
    content.iter().try_fold(0u64, |value, &byte| Some(value.checked_mul(256)? + u64::from(byte)))
}

/// Takes elements from the front of a buffer.
#[derive(Debug, Clone, Copy)]
pub struct Reader<'a>(pub &'a [u8]);

impl<'a> Reader<'a> {
    pub fn any(&mut self) -> Result<(u8, &'a [u8])> {
        let short = || bad!("it is cut short");
        let (&[tag, first], rest) = self.0.split_first_chunk().ok_or_else(short)?;
        let (length, rest) = if first < 0x80 {
            (u64::from(first), rest)
        } else {
            let (digits, rest) = rest.split_at_checked(usize::from(first & 0x7F)).ok_or_else(short)?;
            (number(digits, false).ok_or_else(|| bad!("a length is missing or too large"))?, rest)
        };
        let (content, rest) =
            usize::try_from(length).ok().and_then(|at| rest.split_at_checked(at)).ok_or_else(short)?;
        self.0 = rest;
        Ok((tag, content))
    }

    fn tagged(&mut self, wanted: u8) -> Result<&'a [u8]> {
        match self.any()? {
            (tag, content) if tag == wanted => Ok(content),
            (tag, _) => Err(bad!("it has the tag {tag:#04x} where {wanted:#04x} belongs")),
        }
    }

    pub fn sequence(&mut self) -> Result<Self> {
        self.tagged(SEQUENCE).map(Self)
    }

    pub fn bytes(&mut self) -> Result<&'a [u8]> {
        self.tagged(BYTES)
    }

    /// One that is never negative in a reply to us.
    pub fn integer(&mut self) -> Result<u32> {
        let value = number(self.tagged(INTEGER)?, false).and_then(|value| u32::try_from(value).ok());
        value.ok_or_else(|| bad!("a number is out of range"))
    }

    pub fn object_id(&mut self) -> Result<Vec<u64>> {
        let groups = self.tagged(OBJECT_ID)?.split_inclusive(|byte| byte & 0x80 == 0);
        let join = |group: &[u8]| {
            group.iter().try_fold(0u64, |value, &byte| Some(value.checked_mul(128)? + u64::from(byte & 0x7F)))
        };
        match groups.map(join).collect::<Option<Vec<u64>>>().as_deref() {
            Some([first, rest @ ..]) => {
                let top = (first / 40).min(2);
                Ok([&[top, first - 40 * top], rest].concat())
            }
            _ => Err(bad!("a name is not an object identifier")),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn encodings_are_those_of_the_standard() {
        assert_eq!([0, 127, 128].map(integer), [vec![2, 1, 0], vec![2, 1, 127], vec![2, 2, 0, 128]]);
        assert_eq!(bytes(&[7; 201])[..3], [4, 0x81, 201]);
        // X.690, 8.19.5.
        assert_eq!(object_id(&[2, 999, 3]), [6, 3, 0x88, 0x37, 3]);
        assert_eq!(Reader(&[6, 3, 0x88, 0x37, 3]).object_id().unwrap(), [2, 999, 3]);
        assert_eq!((number(&[0xFF; 4], false), number(&[0xFF], true)), (Some(0xFFFF_FFFF), None));
    }
}
