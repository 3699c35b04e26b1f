//! Writing UPDATEs, with as many prefixes in each as fit.

use std::net::IpAddr;

use bgpkit_parser::models::{AsnLength, AttrFlags, Attribute, AttributeValue};

use super::fields::{
    AGGREGATOR, AS4_AGGREGATOR, Field, MP_REACH, MP_UNREACH, OPTIONAL, Path, family_bytes, octets, put_path,
};
use super::{AS_TRANS, Agreed, HEADER, LONGEST, UPDATE, Update, WireRoute, attributes, framed};
use crate::model::Family;

/// For attributes and prefixes, after the two lengths and all else of `MP_REACH_NLRI`.
const ROOM: usize = LONGEST - HEADER - 4 - 25;
/// A path identifier and an IPv6 host.
const LONGEST_PATH: usize = 21;

/// `None` if they leave no room for a prefix.
fn encoded(route: &WireRoute, has_wide_asns: bool) -> Option<Vec<u8>> {
    let mut values = attributes::values(&route.attributes, has_wide_asns);
    values.extend(route.next_hop.is_ipv4().then_some(AttributeValue::NextHop(route.next_hop)));
    values.extend(route.originator.map(AttributeValue::OriginatorId));
    values.extend((!route.clusters.is_empty()).then(|| AttributeValue::Clusters(route.clusters.clone())));
    let (width, mut unordered) = (if has_wide_asns { AsnLength::Bits32 } else { AsnLength::Bits16 }, Vec::new());
    for value in values {
        let flag = value.default_flags() | AttrFlags::EXTENDED;
        unordered.extend(Attribute { value, flag }.encode(width).ok()?);
    }
    let mut carried = &route.carried[..];
    while let Some(field) = Field::take(&mut carried) {
        match *field.value {
            [0, 0, ref short @ ..] if field.code == AGGREGATOR && !has_wide_asns => {
                Field { value: short, ..field }.put(&mut unordered);
            }
            [_, _, _, _, ref id @ ..] if field.code == AGGREGATOR && !has_wide_asns => {
                Field { value: &[&AS_TRANS.to_be_bytes()[2..], id].concat(), ..field }.put(&mut unordered);
                Field { code: AS4_AGGREGATOR, ..field }.put(&mut unordered);
            }
            _ => field.put(&mut unordered),
        }
    }
    let (mut rest, mut ordered) = (&unordered[..], Vec::new());
    let mut fields: Vec<Field<'_>> = std::iter::from_fn(|| Field::take(&mut rest)).collect();
    fields.sort_by_key(|field| field.code);
    for field in fields {
        field.put(&mut ordered);
    }
    (ordered.len() + LONGEST_PATH <= ROOM).then_some(ordered)
}

fn message(withdrawn: &[u8], attributes: &[u8], announced: &[u8]) -> Vec<u8> {
    let [first, second] = [withdrawn, attributes].map(|part| (part.len() as u16).to_be_bytes());
    framed(UPDATE, &[&first, withdrawn, &second, attributes, announced])
}

fn withdrawal(family: Family, paths: &[u8]) -> Vec<u8> {
    if family == Family::Ipv4 {
        return message(paths, &[], &[]);
    }
    let mut attribute = Vec::new();
    Field { flags: OPTIONAL, code: MP_UNREACH, value: &[&family_bytes(family), paths].concat() }.put(&mut attribute);
    message(&[], &attribute, &[])
}

fn announcement(next_hop: IpAddr, attributes: &[u8], paths: &[u8]) -> Vec<u8> {
    if next_hop.is_ipv4() {
        return message(&[], attributes, paths);
    }
    // RFC 7606 puts the prefixes first, where no other attribute's fault can hide them.
    let (value, mut all) =
        ([&family_bytes(Family::Ipv6), &[16][..], &octets(next_hop), &[0], paths].concat(), Vec::new());
    Field { flags: OPTIONAL, code: MP_REACH, value: &value }.put(&mut all);
    all.extend(attributes);
    message(&[], &all, &[])
}

/// The marker of RFC 4724, which says that all of a table has been sent.
pub fn end_of_table(family: Family) -> Vec<u8> {
    withdrawal(family, &[])
}

fn in_batches<'a>(paths: impl Iterator<Item = &'a Path>, add_path: bool, room: usize, mut send: impl FnMut(&[u8])) {
    let mut batch = Vec::new();
    for &path in paths {
        if batch.len() + LONGEST_PATH > room {
            send(&std::mem::take(&mut batch));
        }
        put_path(&mut batch, path, add_path);
    }
    if !batch.is_empty() {
        send(&batch);
    }
}

/// A route's next hop must be of its prefixes' family. One that is too long for a message is withdrawn (RFC 4271 9.2).
pub fn pack(update: &Update, agreed: Agreed) -> Vec<Vec<u8>> {
    let (mut messages, mut too_long) = (Vec::new(), Vec::<Path>::new());
    for (route, paths) in &update.announced {
        let Some(attributes) = encoded(route, agreed.has_wide_asns) else {
            too_long.extend(paths);
            continue;
        };
        let add_path = agreed.paths_out[Family::of(route.next_hop) as usize];
        in_batches(paths.iter(), add_path, ROOM - attributes.len(), |batch| {
            messages.push(announcement(route.next_hop, &attributes, batch));
        });
    }
    for &family in Family::ALL {
        let paths = update.withdrawn.iter().chain(&too_long).filter(|path| Family::of(path.0.addr()) == family);
        in_batches(paths, agreed.paths_out[family as usize], ROOM, |batch| messages.push(withdrawal(family, batch)));
    }
    messages
}
