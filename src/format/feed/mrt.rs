//! MRT files (RFC 6396): updates, TABLE_DUMP and TABLE_DUMP_V2.

use std::io::{BufRead, Read};

use bgpkit_parser::models::{AsPathSegment, Community as Standard, ElemType, MetaCommunity, Origin as WireOrigin};
use bgpkit_parser::{BgpElem, Elementor};

use super::{Item, Kind, Record};
use crate::error::{Result, bad};
use crate::format::input::{LARGEST_STREAM, Stream};
use crate::model::{Community, Origin, PathElement};
use crate::text::count;

const HEADER: usize = 12;
const TABLE_DUMPS: [u8; 2] = [12, 13];
const LARGEST_RECORD: u32 = 16 << 20;

pub fn is_mrt(head: &[u8]) -> bool {
    matches!(head, [_, _, _, _, 0, 12 | 13 | 16 | 17, 0, 0..=12, ..])
}

/// Reads one whole record into `bytes`. False if the file ends or breaks before its end.
fn next_record(reader: &mut impl Read, bytes: &mut Vec<u8>) -> bool {
    bytes.resize(HEADER, 0);
    if reader.read_exact(bytes).is_err() {
        return false;
    }
    let length = u32::from_be_bytes([bytes[8], bytes[9], bytes[10], bytes[11]]);
    length <= LARGEST_RECORD && reader.take(length.into()).read_to_end(bytes).is_ok_and(|read| read == length as usize)
}

pub(super) fn scan(
    stream: Stream<'_>,
    warnings: &mut Vec<String>,
    mut visit: impl FnMut(Item<'_>) -> Result<()>,
) -> Result<()> {
    if !is_mrt(&stream.head) {
        return Err(bad!("this is neither MRT nor text"));
    }
    let mut reader = stream.reader.take(LARGEST_STREAM);
    let (mut bytes, mut record, mut elementor) = (Vec::new(), Record::default(), Elementor::new());
    let (mut whole, mut unreadable) = (0u64, 0u64);
    while !reader.fill_buf().is_ok_and(<[u8]>::is_empty) {
        if !next_record(&mut reader, &mut bytes) {
            warnings.push(format!("the file is cut off after {}: kept those", count(whole, "whole record")));
            break;
        }
        whole += 1;
        let Ok(parsed) = bgpkit_parser::parse_mrt_record(&mut &bytes[..]) else {
            unreadable += 1;
            continue;
        };
        for element in elementor.record_to_elems(parsed) {
            fill(&mut record, &element, TABLE_DUMPS.contains(&bytes[5]));
            visit(Item::Route(&mut record))?;
        }
    }
    if reader.limit() == 0 {
        return Err(bad!("the feed holds more than {} GiB, which is the limit", LARGEST_STREAM >> 30));
    }
    warnings.extend((unreadable > 0).then(|| format!("{} could not be read: skipped", count(unreadable, "record"))));
    Ok(())
}

fn fill(record: &mut Record, element: &BgpElem, from_table: bool) {
    record.kind = match (element.elem_type, from_table) {
        (ElemType::WITHDRAW, _) => Kind::Withdrawn,
        (_, true) => Kind::TableEntry,
        (_, false) => Kind::Announced,
    };
    record.peer = (element.peer_ip, element.peer_asn.into());
    record.prefix = element.prefix.prefix.trunc();
    let attributes = &mut record.attributes;
    attributes.path.clear();
    for segment in element.as_path.iter().flat_map(|path| path.iter_segments()) {
        match segment {
            AsPathSegment::AsSequence(hops) => {
                attributes.path.extend(hops.iter().map(|&asn| PathElement::Hop(asn.into())));
            }
            AsPathSegment::AsSet(members) => {
                attributes.path.extend(PathElement::set(members.iter().map(|&asn| asn.into())));
            }
            // Confederation segments do not count toward a path's length, and stay inside the confederation.
            _ => {}
        }
    }
    attributes.origin = match element.origin {
        Some(WireOrigin::IGP) => Origin::Igp,
        Some(WireOrigin::EGP) => Origin::Egp,
        _ => Origin::Incomplete,
    };
    attributes.med = element.med;
    attributes.communities.clear();
    attributes.communities.extend(element.communities.iter().flatten().filter_map(|community| match *community {
        MetaCommunity::Plain(Standard::Custom(asn, value)) => {
            Some(Community::Standard(u32::from(asn) << 16 | u32::from(value)))
        }
        MetaCommunity::Plain(Standard::NoAdvertise) => Some(Community::NO_ADVERTISE),
        MetaCommunity::Plain(Standard::NoExport) => Some(Community::NO_EXPORT),
        MetaCommunity::Plain(Standard::NoExportSubConfed) => Some(Community::LOCAL_AS),
        _ => None,
    }));
}
