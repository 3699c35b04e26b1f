//! The requests that read, and their replies (RFC 3416). Nothing here can write to an agent.

use super::ber::{self, Reader};
use crate::error::{Result, bad};

const RESPONSE: u8 = 0xA2;
const REPORT: u8 = 0xA8;
const IP_ADDRESS: u8 = 0x40;
const COUNTER: u8 = 0x41;
const GAUGE: u8 = 0x42;
const END_OF_MIB_VIEW: u8 = 0x82;

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Value {
    Bytes(Vec<u8>),
    Number(u64),
    Address([u8; 4]),
    /// A walk has passed the last object.
    End,
    /// Absent, or of a type that discovery never asks for.
    Nothing,
}

/// Object ids, with their values.
pub type Bindings = Vec<(Vec<u64>, Value)>;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Request {
    Get,
    Next,
    /// So many of the objects that follow.
    Bulk(u32),
}

impl Request {
    pub fn encode(self, id: u32, name: Option<&[u64]>) -> Vec<u8> {
        let (tag, repetitions) = match self {
            Self::Get => (0xA0, 0),
            Self::Next => (0xA1, 0),
            Self::Bulk(repetitions) => (0xA5, repetitions),
        };
        let binding = name.map(|name| ber::sequence(&[&ber::object_id(name), &ber::element(ber::NULL, &[])]));
        let bindings = ber::sequence(&[&binding.unwrap_or_default()]);
        ber::element(tag, &[ber::integer(id), ber::integer(0), ber::integer(repetitions), bindings].concat())
    }
}

#[derive(Debug, Clone)]
pub struct Reply {
    pub id: u32,
    /// It tells why the request was not even looked at.
    pub is_report: bool,
    pub status: u32,
    pub bindings: Bindings,
}

impl Reply {
    pub fn decode(mut reader: Reader<'_>) -> Result<Self> {
        let (tag, content) = reader.any()?;
        if ![RESPONSE, REPORT].contains(&tag) {
            return Err(bad!("it is neither a response nor a report"));
        }
        let mut fields = Reader(content);
        let (id, status, _index) = (fields.integer()?, fields.integer()?, fields.integer()?);
        let (mut list, mut bindings) = (fields.sequence()?, Vec::new());
        while !list.0.is_empty() {
            let mut binding = list.sequence()?;
            let name = binding.object_id()?;
            let value = match binding.any()? {
                (ber::BYTES, bytes) => Value::Bytes(bytes.to_vec()),
                (IP_ADDRESS, &[a, b, c, d]) => Value::Address([a, b, c, d]),
                (tag @ (ber::INTEGER | COUNTER | GAUGE), digits) => {
                    ber::number(digits, tag == ber::INTEGER).map_or(Value::Nothing, Value::Number)
                }
                (END_OF_MIB_VIEW, _) => Value::End,
                _ => Value::Nothing,
            };
            bindings.push((name, value));
        }
        Ok(Self { id, is_report: tag == REPORT, status, bindings })
    }
}
