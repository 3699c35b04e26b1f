//! A route's attributes as the parser crate has them and as we do (RFC 4271 4.3, RFC 6793).

use bgpkit_parser::models::{self as theirs, AsPath, AsPathSegment, AttrType, AttributeValue};

use super::AS_TRANS;
use crate::model::{Attributes, Community, Origin, PathElement};

const LONGEST_SEGMENT: usize = 255;

/// The path with its 32-bit numbers put back, if it came over a session of 16-bit ones.
fn widened(attributes: &theirs::Attributes) -> Option<AsPath> {
    let (path, wide) = (attributes.as_path()?, attributes.as4_path()?);
    // An old router that aggregated the route has left an `AS4_PATH` that no longer describes it.
    let is_old_aggregator =
        |value: &AttributeValue| matches!(value, AttributeValue::Aggregator { asn, .. } if u32::from(*asn) != AS_TRANS);
    let is_stale = attributes.has_attr(AttrType::AS4_AGGREGATOR) && attributes.iter().any(is_old_aggregator);
    // Only `AS_PATH` may have a confederation's segments, which the crate's merge can lose.
    let part = |path: &AsPath, is_inner: bool| -> Vec<_> {
        path.iter_segments().filter(|one| one.is_confed() == is_inner).cloned().collect()
    };
    let [outer, wide] = [path, wide].map(|path| AsPath::from_segments(part(path, false)));
    let merged = AsPath::merge_aspath_as4path(&outer, &wide);
    (!is_stale).then(|| AsPath::from_segments([part(path, true), part(&merged, false)].concat()))
}

fn standard(community: theirs::Community) -> Community {
    match community {
        theirs::Community::NoExport => Community::NO_EXPORT,
        theirs::Community::NoAdvertise => Community::NO_ADVERTISE,
        theirs::Community::NoExportSubConfed => Community::LOCAL_AS,
        theirs::Community::Custom(asn, value) => Community::Standard(u32::from(asn) << 16 | u32::from(value)),
    }
}

/// Fills `own` anew.
pub fn load(attributes: &theirs::Attributes, has_short_asns: bool, own: &mut Attributes) {
    own.path.clear();
    own.communities.clear();
    let merged = has_short_asns.then(|| widened(attributes)).flatten();
    for segment in merged.as_ref().or(attributes.as_path()).into_iter().flat_map(AsPath::iter_segments) {
        let asns = segment.iter().map(|&asn| u32::from(asn));
        match segment {
            AsPathSegment::AsSequence(_) => own.path.extend(asns.map(PathElement::Hop)),
            AsPathSegment::AsSet(_) => own.path.extend(PathElement::set(asns)),
            AsPathSegment::ConfedSequence(_) | AsPathSegment::ConfedSet(_) => {
                own.path.extend(asns.map(PathElement::Member));
            }
        }
    }
    own.origin = match attributes.origin() {
        theirs::Origin::IGP => Origin::Igp,
        theirs::Origin::EGP => Origin::Egp,
        theirs::Origin::INCOMPLETE => Origin::Incomplete,
    };
    (own.med, own.local_pref) = (attributes.multi_exit_discriminator(), attributes.local_preference());
    for value in attributes {
        match value {
            AttributeValue::Communities(all) => own.communities.extend(all.iter().copied().map(standard)),
            AttributeValue::LargeCommunities(all) => own.communities.extend(
                all.iter().map(|one| Community::Large([one.global_admin, one.local_data[0], one.local_data[1]])),
            ),
            _ => {}
        }
    }
}

fn segments(path: impl Iterator<Item = PathElement>, has_wide_asns: bool) -> AsPath {
    let mut segments: Vec<AsPathSegment> = Vec::new();
    for element in path {
        let number = if has_wide_asns || element.asn() <= 0xFFFF { element.asn() } else { AS_TRANS };
        let (asn, open) = (theirs::Asn::from(number), segments.last_mut().filter(|last| last.len() < LONGEST_SEGMENT));
        match (element, open) {
            (PathElement::Hop(_), Some(AsPathSegment::AsSequence(asns)))
            | (PathElement::SetMore(_), Some(AsPathSegment::AsSet(asns)))
            | (PathElement::Member(_), Some(AsPathSegment::ConfedSequence(asns))) => asns.push(asn),
            (PathElement::Hop(_), _) => segments.push(AsPathSegment::sequence([number])),
            (PathElement::Member(_), _) => segments.push(AsPathSegment::ConfedSequence([asn].into_iter().collect())),
            (PathElement::SetStart(_) | PathElement::SetMore(_), _) => segments.push(AsPathSegment::set([number])),
        }
    }
    AsPath::from_segments(segments)
}

pub(super) fn values(own: &Attributes, has_wide_asns: bool) -> Vec<AttributeValue> {
    let origin = [theirs::Origin::IGP, theirs::Origin::EGP, theirs::Origin::INCOMPLETE][own.origin as usize];
    let path = || own.path.iter().copied();
    let mut values = vec![AttributeValue::Origin(origin), AttributeValue::AsPath(segments(path(), has_wide_asns))];
    if !has_wide_asns && path().any(|element| element.asn() > 0xFFFF) {
        let outer = path().filter(|element| !matches!(element, PathElement::Member(_)));
        values.push(AttributeValue::As4Path(segments(outer, true)));
    }
    values.extend(own.med.map(AttributeValue::MultiExitDiscriminator));
    values.extend(own.local_pref.map(AttributeValue::LocalPreference));
    let (mut plain, mut large) = (Vec::new(), Vec::new());
    for community in &own.communities {
        match *community {
            Community::Standard(bits) => plain.push(theirs::Community::Custom((bits >> 16).into(), bits as u16)),
            Community::Large([global, first, second]) => {
                large.push(theirs::LargeCommunity::new(global, [first, second]));
            }
        }
    }
    values.extend((!plain.is_empty()).then_some(AttributeValue::Communities(plain)));
    values.extend((!large.is_empty()).then_some(AttributeValue::LargeCommunities(large)));
    values
}
