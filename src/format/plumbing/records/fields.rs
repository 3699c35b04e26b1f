//! The fields of each list.

use super::List;
use crate::control::{Kind, Parameter, Values};
use crate::error::{Result, bad};
use crate::format::plumbing::values;
use crate::model::{AnnouncementKind, AreaKind, IgpKind, MetricStyle, Selection, Zone};

const fn text(name: &'static str, help: &'static str) -> Parameter {
    Parameter::new(name, Kind::Text, "", help)
}

const ROUTER: Parameter = Parameter::new("router", Kind::Router, "", "Whose setting it is.");
const PROCESS: Parameter = text("process", "The process's name; the router's first if empty.").rare();
const PREFIX: Parameter = text("prefix", "As 10.1.0.0/16 or 2001:db8::/32.");
const AREA: Parameter = text("area", "For OSPF: a number, or an address.");
const LEVEL: Parameter = text("level", "For IS-IS: 1 or 2.");

const AREAS: [Parameter; 4] = [
    text("area", "A number, or an address."),
    Parameter::choice("kind", AreaKind::WORDS, "A stub area has no external routes, and an NSSA only its own."),
    Parameter::flag("no-summary", false, "Whether the default route is its only way to other areas."),
    text("default-cost", "Of the default route. If empty it is 1, but an NSSA with summaries has none."),
];
const PROCESSES: [Parameter; 15] = [
    ROUTER,
    Parameter::choice("protocol", IgpKind::WORDS, "A router's first process also runs on links without an interface."),
    text("name", "Tells a router's processes apart; the protocol if empty.").rare(),
    text("area", "The area of all that names none; the router's lowest if empty.").when("protocol", "ospf"),
    Parameter::flag("rfc1583", false, "Whether the cheapest way to an external route wins in any area.")
        .when("protocol", "ospf"),
    Parameter::flag("rfc3509", false, "Whether it borders areas only if one is the backbone, as on Cisco and FRR.")
        .when("protocol", "ospf"),
    text("level", "1 or 2; both if empty.").when("protocol", "isis"),
    text("areas", "Its area addresses, as 49.0001. Level 1 needs one in common.").when("protocol", "isis"),
    Parameter::flag("overload", false, "Whether others must not route through it.").when("protocol", "isis"),
    Parameter::choice("attached", &["auto", "yes", "no"], "The attached bit; auto sets it if level 2 leads elsewhere.")
        .when("protocol", "isis"),
    Parameter::choice("metric-style", MetricStyle::WORDS, "Narrow and wide do not understand each other.")
        .when("protocol", "isis"),
    text("leak", "Level-2 routes inside these prefixes go into level 1.").when("protocol", "isis"),
    text("distance", "The administrative distance; 110 for OSPF and 115 for IS-IS if empty.").rare(),
    text("external-distance", "For OSPF's external routes, if they have another.").rare(),
    text("max-paths", "Of equal next hops, it uses so many with the lowest addresses; all if empty.").rare(),
];
const MEMBERSHIP: [Parameter; 8] = [
    text("area", "For OSPF; the link's if empty."),
    text("level", "For IS-IS; the link's, or else the process's, if empty."),
    text("metric", "The link's if empty. Without a link that is 0 for a host address, and otherwise 1."),
    Parameter::flag("passive", false, "Whether it forms no adjacency."),
    Parameter::flag("hidden", false, "Whether its subnets are kept out of the IGP.").rare(),
    Parameter::flag("as-host", false, "Whether its addresses are announced in place of its subnets.").rare(),
    Parameter::choice("family", &["both", "ipv4", "ipv6"], "The routes that may use it.").rare(),
    PROCESS,
];
const INTERFACE: [Parameter; 4] = [
    ROUTER,
    text("name", "As eth0."),
    text("addresses", "Each with its subnet's length, as 10.1.0.1/24 2001:db8::1/64. None is unnumbered."),
    Parameter::flag("igp", true, "Whether it is in the IGP."),
];
const STATICS: [Parameter; 7] = [
    ROUTER,
    PREFIX,
    text("via", "The next hop's address, which other routes may lead to."),
    text("interface", "The interface that packets leave by."),
    Parameter::flag("discard", false, "Whether packets are dropped instead."),
    Parameter::integer("distance", 1, 255, "1", "A route with a lower distance is preferred."),
    text("metric", "Decides between static routes of one distance.").or("0").rare(),
];
const RANGES: [Parameter; 7] = [
    ROUTER,
    PREFIX,
    text("area", "For OSPF: the area whose routes it stands for."),
    text("level", "For IS-IS: the level whose routes it stands for."),
    text("metric", "If empty, that of its farthest part in OSPF and of its nearest in IS-IS."),
    Parameter::flag("hidden", false, "Whether nothing is announced in their place."),
    PROCESS,
];
const FILTERS: [Parameter; 6] = [
    ROUTER,
    text("prefix", "The router passes no route inside this on from another area or level."),
    text("area", "For OSPF: the area that they are kept out of."),
    text("level", "For IS-IS: the level that they are kept out of."),
    Parameter::flag("exact", false, "Whether only the prefix itself is kept out."),
    PROCESS,
];
const ANNOUNCEMENTS: [Parameter; 8] = [
    ROUTER,
    PREFIX,
    Parameter::choice("kind", AnnouncementKind::WORDS, "A stub is a subnet of its own; the others lead further."),
    text("metric", "What it announces.").or("0"),
    AREA,
    LEVEL,
    text("forward", "OSPF's forwarding address.").rare(),
    PROCESS,
];
const REDISTRIBUTE: [Parameter; 9] = [
    ROUTER,
    Parameter::choice("from", Selection::WORDS, "Which of the routes in use."),
    text("into", "A process's name, or bgp; the router's first process if empty."),
    text("only", "Only the routes inside these prefixes."),
    text("metric", "If empty: 20 in OSPF but 1 for a default, 0 in IS-IS, and in BGP the route's own as MED."),
    text("type", "1 adds the metric to the path's, and 2 puts it first. If empty, 2 in OSPF and 1 in IS-IS."),
    text("policy", "For an IGP: one that tests the prefix and the protocol, and may set the metric and its type."),
    text("area", "For OSPF: only into this NSSA.").rare(),
    text("level", "For IS-IS; the process's highest if empty."),
];

const SPEAKERS: [Parameter; 10] = [
    ROUTER,
    text("confederation", "The AS that its confederation has toward the outside."),
    Parameter::integer("ebgp-distance", 1, 255, "20", "The administrative distance of eBGP's routes."),
    Parameter::integer("ibgp-distance", 1, 255, "200", "The same for iBGP's."),
    text("ebgp-paths", "In a multipath mode, how many eBGP routes it uses; its max-paths if empty."),
    text("ibgp-paths", "The same for iBGP's."),
    Parameter::flag("same-as", false, "Whether routes are equal only if they come from one neighbouring AS."),
    Parameter::flag("checks-networks", false, "Whether it originates a network only while its table has that prefix."),
    Parameter::flag("only-active", false, "Whether it advertises only the routes that its table uses."),
    text("origination", "The policy for the routes that it originates."),
];
const AGGREGATES: [Parameter; 6] = [
    ROUTER,
    text("prefix", "It is originated while the router has a longer route inside it."),
    Parameter::flag("summary-only", false, "Whether the longer routes are kept back."),
    Parameter::flag("as-set", false, "Whether it carries their ASes and communities."),
    Parameter::flag("from-table", false, "Whether the routes of any protocol count, and not only BGP's."),
    Parameter::integer("distance", 1, 255, "200", "The administrative distance of its discarding route.").rare(),
];

pub fn of(list: List) -> Vec<Parameter> {
    match list {
        List::Areas => AREAS.to_vec(),
        List::Processes => PROCESSES.to_vec(),
        List::Interfaces => [&INTERFACE[..], &MEMBERSHIP].concat(),
        List::Memberships => [&[ROUTER, text("interface", "Its name.")][..], &MEMBERSHIP].concat(),
        List::Statics => STATICS.to_vec(),
        List::Ranges => RANGES.to_vec(),
        List::Filters => FILTERS.to_vec(),
        List::Announcements => ANNOUNCEMENTS.to_vec(),
        List::Speakers => SPEAKERS.to_vec(),
        List::Aggregates => AGGREGATES.to_vec(),
        List::Redistribute => REDISTRIBUTE.to_vec(),
    }
}

/// Whether the field holds several words.
pub fn is_list(field: &str) -> bool {
    matches!(field, "addresses" | "areas" | "leak" | "only")
}

/// From the texts of `area` and `level`, either of which may be empty.
pub fn zone_of(area: &str, level: &str) -> Result<Option<Zone>> {
    match (area.trim(), level.trim()) {
        ("", "") => Ok(None),
        (area, "") => {
            values::identifier(area).map(|id| Some(Zone::Area(id.into()))).map_err(|error| error.about("area"))
        }
        ("", "1") => Ok(Some(Zone::Level1)),
        ("", "2") => Ok(Some(Zone::Level2)),
        ("", _) => Err(bad!("level: it is 1 or 2")),
        _ => Err(bad!("an area is for OSPF and a level for IS-IS: give one of them")),
    }
}

pub(super) fn zone(record: &Values) -> Result<Option<Zone>> {
    zone_of(record.text("area"), record.text("level"))
}
