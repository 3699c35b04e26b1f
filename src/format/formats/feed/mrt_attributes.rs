//! What a feed takes of a recorded route's attributes.

use bgpkit_parser::error::BgpValidationWarning as Warning;
use bgpkit_parser::models::{self as wire, AttrType};

use super::Record;
use crate::format::formats::wire::attributes::load;
use crate::model::PathElement;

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

/// Fills the record's attributes. The next hop, the aggregator and the collector's own reflection do not matter to a feed.
pub fn fill(record: &mut Record, attributes: &wire::Attributes, has_short_asns: bool) {
    let own = &mut record.attributes;
    load(attributes, has_short_asns, own);
    record.local_pref = own.local_pref.take();
    record.had_confederation = own.path.extract_if(.., |element| matches!(element, PathElement::Member(_))).count() > 0;
    let is_extended = |community| !matches!(community, wire::MetaCommunity::Plain(_) | wire::MetaCommunity::Large(_));
    record.had_extended = attributes.iter_communities().any(is_extended);
}
