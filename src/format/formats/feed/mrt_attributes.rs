//! A route's attributes as the parser crate has them, made ours (RFC 4271 4.3, RFC 6793, RFC 7606).

use bgpkit_parser::error::BgpValidationWarning as Warning;
use bgpkit_parser::models::{self as wire, AsPath, AsPathSegment, AttrType, AttributeValue};

use super::{AS_TRANS, Record};
use crate::model::{Community, Origin, PathElement};

/// Whether RFC 7606 has a router treat the routes as withdrawn.
pub fn is_malformed(attributes: &wire::Attributes) -> bool {
    let matters = |kind: &AttrType| {
        use AttrType::{AS_PATH, COMMUNITIES, LARGE_COMMUNITIES, MULTI_EXIT_DISCRIMINATOR, NEXT_HOP, ORIGIN};
        matches!(kind, ORIGIN | AS_PATH | NEXT_HOP | MULTI_EXIT_DISCRIMINATOR | COMMUNITIES | LARGE_COMMUNITIES)
    };
    let is_grave = |warning: &Warning| match warning {
        Warning::MalformedAttributeList { .. }
        | Warning::MalformedAsPath { .. }
        | Warning::InvalidOriginAttribute { .. } => true,
        Warning::MissingWellKnownAttribute { attr_type } => matches!(attr_type, AttrType::ORIGIN | AttrType::AS_PATH),
        Warning::AttributeLengthError { attr_type, .. }
        | Warning::OptionalAttributeError { attr_type, .. }
        | Warning::PartialAttributeError { attr_type, .. } => matters(attr_type),
        _ => false,
    };
    attributes.as_path().is_none() || attributes.validation_warnings().iter().any(is_grave)
}

/// The path with its 32-bit numbers put back, if it came over a session of 16-bit ones.
fn widened(attributes: &wire::Attributes) -> Option<AsPath> {
    let (path, wide) = (attributes.as_path()?, attributes.as4_path()?);
    // An old router that aggregated the route has left an `AS4_PATH` that no longer describes it.
    let is_old_aggregator =
        |value: &AttributeValue| matches!(value, AttributeValue::Aggregator { asn, .. } if u32::from(*asn) != AS_TRANS);
    let is_stale = attributes.has_attr(AttrType::AS4_AGGREGATOR) && attributes.iter().any(is_old_aggregator);
    (!is_stale).then(|| AsPath::merge_aspath_as4path(path, wide))
}

fn standard(community: wire::Community) -> Community {
    match community {
        wire::Community::NoExport => Community::NO_EXPORT,
        wire::Community::NoAdvertise => Community::NO_ADVERTISE,
        wire::Community::NoExportSubConfed => Community::LOCAL_AS,
        wire::Community::Custom(asn, value) => Community::Standard(u32::from(asn) << 16 | u32::from(value)),
    }
}

/// Fills the record's attributes. The next hop, the aggregator and the collector's own reflection do not matter to a feed.
pub fn fill(record: &mut Record, attributes: &wire::Attributes, has_short_asns: bool) {
    record.clear_attributes();
    let own = &mut record.attributes;
    let merged = has_short_asns.then(|| widened(attributes)).flatten();
    for segment in merged.as_ref().or(attributes.as_path()).into_iter().flat_map(AsPath::iter_segments) {
        match segment {
            AsPathSegment::AsSequence(hops) => own.path.extend(hops.iter().map(|&asn| PathElement::Hop(asn.into()))),
            AsPathSegment::AsSet(members) => own.path.extend(PathElement::set(members.iter().map(|&asn| asn.into()))),
            AsPathSegment::ConfedSequence(_) | AsPathSegment::ConfedSet(_) => record.had_confederation = true,
        }
    }
    own.origin = match attributes.origin() {
        wire::Origin::IGP => Origin::Igp,
        wire::Origin::EGP => Origin::Egp,
        wire::Origin::INCOMPLETE => Origin::Incomplete,
    };
    own.med = attributes.multi_exit_discriminator();
    record.local_pref = attributes.local_preference();
    for community in attributes.iter_communities() {
        match community {
            wire::MetaCommunity::Plain(plain) => own.communities.push(standard(plain)),
            wire::MetaCommunity::Large(wire::LargeCommunity { global_admin, local_data: [first, second] }) => {
                own.communities.push(Community::Large([global_admin, first, second]));
            }
            wire::MetaCommunity::Extended(_) | wire::MetaCommunity::Ipv6Extended(_) => record.had_extended = true,
        }
    }
}
