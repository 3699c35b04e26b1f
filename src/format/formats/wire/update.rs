//! Reading an UPDATE, with RFC 7606's answer to each thing that can be wrong with it.

use std::net::{IpAddr, Ipv4Addr};

use bgpkit_parser::models::{AsPathSegment, AsnLength};
use bgpkit_parser::parser::bgp::attributes::parse_attributes;

use super::fields::{
    self, AGGREGATOR, AS_PATH, AS4_AGGREGATOR, AS4_PATH, ATOMIC_AGGREGATE, CLUSTER_LIST, COMMUNITIES,
    EXTENDED_COMMUNITIES, Field, LARGE_COMMUNITIES, LOCAL_PREF, MED, MP_REACH, MP_UNREACH, NEXT_HOP, OPTIONAL, ORIGIN,
    ORIGINATOR_ID, PARTIAL, Path, TRANSITIVE, UNICAST, take_array, take_short, take_sized,
};
use super::{AS_TRANS, Agreed, Kinship, Notification, Update, WireRoute, attributes};
use crate::model::{Attributes, Family, PathElement};

const BOTH: u8 = OPTIONAL | TRANSITIVE;

/// What becomes of one attribute.
enum Fate {
    Read,
    Carried,
    Discarded,
    /// The routes are taken as withdrawn.
    Fault(&'static str),
}

/// `None` for an attribute that every router must know, and we do not.
fn fate(field: Field<'_>, agreed: Agreed) -> Option<Fate> {
    let (kind, length) = (field.flags & BOTH, field.value.len());
    let is_list_of = |size: usize| length > 0 && length.is_multiple_of(size);
    let checked = |is_sound: bool, fault| if is_sound { Fate::Read } else { Fate::Fault(fault) };
    let kept = |is_sound: bool, fate| if is_sound { fate } else { Fate::Discarded };
    Some(match field.code {
        LOCAL_PREF if agreed.kinship == Kinship::Foreign => Fate::Discarded,
        ORIGINATOR_ID | CLUSTER_LIST if agreed.kinship != Kinship::Internal => Fate::Discarded,
        ORIGIN => checked(kind == TRANSITIVE && matches!(field.value, [0..=2]), "a malformed ORIGIN"),
        AS_PATH => checked(kind == TRANSITIVE, "a malformed AS_PATH"),
        NEXT_HOP => checked(kind == TRANSITIVE && length == 4, "a malformed NEXT_HOP"),
        MED => checked(kind == OPTIONAL && length == 4, "a malformed MED"),
        LOCAL_PREF => checked(kind == TRANSITIVE && length == 4, "a malformed LOCAL_PREF"),
        COMMUNITIES => checked(kind == BOTH && is_list_of(4), "malformed communities"),
        LARGE_COMMUNITIES => checked(kind == BOTH && is_list_of(12), "malformed large communities"),
        ORIGINATOR_ID => checked(kind == OPTIONAL && length == 4, "a malformed ORIGINATOR_ID"),
        CLUSTER_LIST => checked(kind == OPTIONAL && is_list_of(4), "a malformed CLUSTER_LIST"),
        EXTENDED_COMMUNITIES if kind != BOTH || !is_list_of(8) => Fate::Fault("malformed extended communities"),
        MP_REACH | MP_UNREACH if kind != OPTIONAL => Fate::Fault("wrong flags on its multiprotocol prefixes"),
        ATOMIC_AGGREGATE => kept(kind == TRANSITIVE && length == 0, Fate::Carried),
        AGGREGATOR if agreed.has_wide_asns => kept(kind == BOTH && length == 8, Fate::Carried),
        AGGREGATOR => kept(kind == BOTH && length == 6, Fate::Read),
        AS4_PATH => kept(kind == BOTH && !agreed.has_wide_asns, Fate::Read),
        AS4_AGGREGATOR => kept(kind == BOTH && length == 8 && !agreed.has_wide_asns, Fate::Read),
        _ if kind & OPTIONAL == 0 => return None,
        _ => kept(kind == BOTH, Fate::Carried),
    })
}

struct Reader<'a> {
    agreed: Agreed,
    update: Update,
    /// By code. Of a repeated attribute the first counts.
    seen: [bool; 256],
    /// The attributes for the parser crate.
    read: Vec<u8>,
    carried: Vec<u8>,
    /// `AGGREGATOR` and `AS4_AGGREGATOR`, on a session of 16-bit AS numbers.
    aggregators: [Option<&'a [u8]>; 2],
    multiprotocol: Option<(IpAddr, Vec<Path>)>,
}

impl<'a> Reader<'a> {
    /// Those of a family that the session does not carry are ignored.
    fn paths(&self, bytes: &[u8], family: Family) -> Option<Vec<Path>> {
        if !self.agreed.families[family as usize] {
            return Some(Vec::new());
        }
        fields::paths(bytes, family == Family::Ipv6, self.agreed.paths_in[family as usize])
    }

    fn take_multiprotocol(&mut self, Field { code, mut value, .. }: Field<'_>) -> Option<()> {
        let [0, number, UNICAST] = take_array(&mut value)? else { return Some(()) };
        let Some(family) = fields::family(number) else { return Some(()) };
        if code == MP_UNREACH {
            let paths = self.paths(value, family)?;
            self.update.withdrawn.extend(paths);
            return Some(());
        }
        let mut given = take_short(&mut value)?;
        let next_hop = match (family, given.len()) {
            (Family::Ipv4, 4) => IpAddr::from(take_array::<4>(&mut given)?),
            (Family::Ipv6, 16 | 32) => IpAddr::from(take_array::<16>(&mut given)?),
            _ => return None,
        };
        self.multiprotocol = Some((next_hop, self.paths(value.get(1..)?, family)?));
        Some(())
    }

    fn take(&mut self, field: Field<'a>) -> Result<(), Notification> {
        let has_prefixes = matches!(field.code, MP_REACH | MP_UNREACH);
        if std::mem::replace(&mut self.seen[usize::from(field.code)], true) {
            return if has_prefixes { Err(Notification::BAD_ATTRIBUTE_LIST) } else { Ok(()) };
        } else if has_prefixes {
            self.take_multiprotocol(field).ok_or(Notification::BAD_OPTIONAL_ATTRIBUTE)?;
        }
        match fate(field, self.agreed).ok_or(Notification::UNKNOWN_ATTRIBUTE.with(&[field.flags, field.code]))? {
            Fate::Read => {
                field.put(&mut self.read);
                if matches!(field.code, AGGREGATOR | AS4_AGGREGATOR) {
                    self.aggregators[usize::from(field.code == AS4_AGGREGATOR)] = Some(field.value);
                }
            }
            Fate::Carried if matches!(field.code, ATOMIC_AGGREGATE | AGGREGATOR | EXTENDED_COMMUNITIES) => {
                field.put(&mut self.carried);
            }
            Fate::Carried => Field { flags: field.flags | PARTIAL, ..field }.put(&mut self.carried),
            Fate::Discarded => {}
            Fate::Fault(fault) => _ = self.update.fault.get_or_insert(fault),
        }
        Ok(())
    }

    /// Its next hop is that of `NEXT_HOP`, and unspecified without one.
    fn route(&mut self) -> Result<WireRoute, &'static str> {
        let width = if self.agreed.has_wide_asns { AsnLength::Bits32 } else { AsnLength::Bits16 };
        let parsed = parse_attributes(std::mem::take(&mut self.read).into(), &width, false, None, None, None)
            .map_err(|_| "malformed attributes")?;
        if !self.seen[usize::from(ORIGIN)] || !self.seen[usize::from(AS_PATH)] {
            return Err("no ORIGIN or no AS_PATH");
        } else if parsed.as_path().is_none_or(|path| path.iter_segments().any(AsPathSegment::is_empty)) {
            return Err("a malformed AS_PATH");
        }
        let mut own = Attributes::default();
        attributes::load(&parsed, !self.agreed.has_wide_asns, &mut own);
        let is_foreign = self.agreed.kinship == Kinship::Foreign;
        if own.path.iter().any(|element| element.asn() == 0 || is_foreign && matches!(element, PathElement::Member(_)))
        {
            return Err("AS 0, or another's confederation, on its AS_PATH");
        }
        if let [Some(short), wide] = self.aggregators {
            let widened = [&[0, 0], short].concat();
            let value = wide.filter(|_| widened[..4] == AS_TRANS.to_be_bytes()).unwrap_or(&widened);
            Field { flags: BOTH, code: AGGREGATOR, value }.put(&mut self.carried);
        }
        Ok(WireRoute {
            attributes: own,
            next_hop: parsed.next_hop().unwrap_or(Ipv4Addr::UNSPECIFIED.into()),
            originator: parsed.origin_id(),
            clusters: parsed.clusters().unwrap_or_default().to_vec(),
            carried: std::mem::take(&mut self.carried),
        })
    }

    fn announce(&mut self, route: Result<WireRoute, &'static str>, paths: Vec<Path>) {
        let is_host = |address: IpAddr| match address {
            _ if address.is_unspecified() || address.is_multicast() => false,
            IpAddr::V4(address) => !address.is_broadcast(),
            // It means nothing without an interface.
            IpAddr::V6(address) => !address.is_unicast_link_local(),
        };
        match route {
            _ if paths.is_empty() => {}
            Ok(route) if is_host(route.next_hop) => self.update.announced.push((route, paths)),
            route => {
                self.update.fault = route.err().or(Some("no next hop, or only a link-local one"));
                self.update.withdrawn.extend(paths);
            }
        }
    }
}

pub(super) fn read(mut body: &[u8], agreed: Agreed) -> Result<Update, Notification> {
    let (withdrawn, mut listed) =
        take_sized(&mut body).zip(take_sized(&mut body)).ok_or(Notification::BAD_ATTRIBUTE_LIST)?;
    let (update, read, carried, aggregators, multiprotocol) = Default::default();
    let mut reader = Reader { agreed, update, seen: [false; 256], read, carried, aggregators, multiprotocol };
    reader.read.reserve(listed.len());
    reader.update.withdrawn = reader.paths(withdrawn, Family::Ipv4).ok_or(Notification::BAD_PREFIXES)?;
    let plain = reader.paths(body, Family::Ipv4).ok_or(Notification::BAD_PREFIXES)?;
    while !listed.is_empty() {
        let Some(field) = Field::take(&mut listed) else {
            reader.update.fault = Some("an attribute that runs past the others' end");
            break;
        };
        reader.take(field)?;
    }
    if body.is_empty() && !reader.seen[usize::from(MP_REACH)] {
        // With such a fault and nothing announced, its prefixes may have been missed (section 5.2).
        return if reader.update.fault.is_some() { Err(Notification::BAD_ATTRIBUTE_LIST) } else { Ok(reader.update) };
    }
    let route = reader.update.fault.map_or_else(|| reader.route(), Err);
    if let Some((next_hop, paths)) = reader.multiprotocol.take() {
        reader.announce(route.clone().map(|route| WireRoute { next_hop, ..route }), paths);
    }
    reader.announce(route, plain);
    Ok(reader.update)
}
