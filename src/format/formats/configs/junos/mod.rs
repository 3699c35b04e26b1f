//! Junos's configurations, in braces or as `set` lines.

mod bgp;
mod conditions;
mod exports;
mod groups;
mod interfaces;
mod isis;
mod ospf;
mod policies;
mod route_filters;
mod routing_options;
mod section;

mod text;

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use self::groups::Inherited;
use self::section::{Item, Named, Section};
use self::text::Role;
use super::device::{Device, Naming};
use super::statement::{
    EVPN, HARMLESS, MPLS, OTHER_PROTOCOLS, PACKET_FILTERS, Reading, UNKNOWN, VRFS, begins_with_any,
};
use super::vendor::Vendor;
use super::{File, listing};
use crate::model::{Citation, Match, Policy, Severity};
use crate::text::excerpt;

/// What is not read, by how it begins.
const OTHERS: [(&str, Reading); 7] = [
    (
        "version|system|snmp|chassis|class-of-service|forwarding-options|services|event-options|access|access-profile|\
        accounting-options|applications|poe|virtual-chassis|vlans|bridge-domains|switch-options|diameter|\
        ethernet-switching-options|multi-chassis|dynamic-profiles|vmhost|security authentication-key-chains|\
        security ssh-known-hosts|security certificates|security pki|security log",
        HARMLESS,
    ),
    (
        "protocols bfd|protocols igmp|protocols igmp-snooping|protocols mld|protocols mld-snooping|protocols pim|\
        protocols msdp|protocols lldp|protocols lldp-med|protocols lacp|protocols rstp|protocols mstp|protocols vstp|\
        protocols stp|protocols oam|protocols sflow|protocols router-advertisement|protocols neighbor-discovery|\
        protocols vrrp|protocols l2-learning|protocols layer2-control|protocols dot1x|protocols iccp|protocols dcbx|protocols ptp",
        HARMLESS,
    ),
    ("routing-instances|logical-systems", VRFS),
    ("firewall|security", PACKET_FILTERS),
    ("protocols mpls|protocols ldp|protocols rsvp|protocols pcep|protocols source-packet-routing", MPLS),
    ("protocols l2circuit|protocols connections|protocols evpn|protocols vpls", EVPN),
    ("protocols rip|protocols ripng", OTHER_PROTOCOLS),
];

struct Reader<'a> {
    device: Device,
    /// What `policy-options` defines, by keyword and name. Each is read when something uses it.
    definitions: FxHashMap<(&'a str, &'a str), Named<'a>>,
    tests: FxHashMap<(&'a str, &'a str), Match>,
    /// `None` while it is being read.
    policies: FxHashMap<&'a str, Option<Arc<Policy>>>,
    /// The paths that inherit from a group that is not in the file.
    unknown_places: Vec<&'a [&'a str]>,
    /// Those of its interfaces that run IS-IS if it is told to.
    iso_ports: Vec<usize>,
    isis_areas: Vec<String>,
    options: routing_options::Options,
}

pub fn read(file: &File, naming: Naming<'_>) -> Device {
    let parsed = text::parse(&file.name, &file.text);
    let live = parsed.statements.iter().zip(&parsed.roles).filter(|each| *each.1 != Role::Void);
    let all = Section(
        live.map(|(statement, role)| Item { words: &statement.words, statement, is_heading: *role == Role::Heading })
            .collect(),
    );
    let (groups, mut own) = (all.under(&["groups"]), all.but("groups"));
    let inherited = groups::inherited(&groups, &own);
    groups::excuse_unused(&groups, &inherited);
    let undefined = groups::undefined(&groups, &own);
    own.0.retain(|item| !matches!(item.words, [.., "apply-groups" | "apply-groups-except", _]));
    let (after, before): (Vec<_>, Vec<_>) = inherited.iter().partition(|each| each.extends_list());
    let top = Section(
        before.into_iter().map(Inherited::item).chain(own.0).chain(after.into_iter().map(Inherited::item)).collect(),
    );

    let device = Device::new(Vendor::Junos.habits(), Citation { file: file.name.clone(), line: 1 });
    let (definitions, tests, policies, unknown_places, iso_ports, isis_areas, options) = Default::default();
    let mut reader = Reader { device, definitions, tests, policies, unknown_places, iso_ports, isis_areas, options };
    let mut names = FxHashSet::default();
    for (place, item) in undefined {
        if names.insert(item.words[0]) {
            let message =
                format!("the group `{}` is not in the file, so what it sets is left out", excerpt(item.words[0]));
            reader.device.remark(Severity::NotModelled, &item.statement.at, message);
        }
        reader.unknown_places.push(place);
    }
    reader.read(&top, naming);
    listing::account(&mut reader.device, &file.name, &parsed.statements, true);
    reader.device
}

impl<'a> Reader<'a> {
    fn read(&mut self, top: &Section<'a>, naming: Naming<'_>) {
        top.under(&["system", "host-name"]).read(|words, at| {
            (self.device.name, self.device.at) = (words[0].trim_end_matches("-re0").to_owned(), at.clone());
            Ok(())
        });
        self.device.settle_name(naming);
        let options = top.under(&["policy-options"]);
        options.note(HARMLESS);
        for kind in options.named() {
            self.definitions.extend(kind.section.named().into_iter().map(|named| ((kind.name, named.name), named)));
        }
        self.read_interfaces(&top.under(&["interfaces"]), &top.under(&["routing-instances"]));
        if top.has(&["system", "management-instance"]) {
            self.device.ports.iter_mut().for_each(|port| port.is_aside |= port.is_management());
        }
        self.read_routing_options(&top.under(&["routing-options"]));
        let protocols = top.under(&["protocols"]);
        self.read_ospf(&protocols.under(&["ospf"]), crate::model::Family::Ipv4);
        self.read_ospf(&protocols.under(&["ospf3"]), crate::model::Family::Ipv6);
        self.read_isis(&protocols.under(&["isis"]));
        self.read_bgp(&protocols.under(&["bgp"]));
        let read =
            "interfaces|routing-options|policy-options|protocols ospf|protocols ospf3|protocols isis|protocols bgp";
        top.but(read)
            .read(|words, _| OTHERS.iter().find(|row| begins_with_any(words, row.0)).map_or(UNKNOWN, |row| row.1));
    }

    /// The ports that a protocol's `interface` means. Without a unit it is unit 0.
    fn ports_named(&self, name: &str) -> Vec<usize> {
        let is_meant = |port: &super::port::Port| {
            name == "all" && port.name.contains('.')
                || port.name == name && name.contains('.')
                || port.name.strip_suffix(".0") == Some(name)
                || name
                    .parse()
                    .is_ok_and(|address: std::net::IpAddr| port.addresses.iter().any(|own| own.addr() == address))
        };
        self.device.live_ports().filter(|(_, port)| is_meant(port)).map(|(at, _)| at).collect()
    }

    /// For each port that a protocol's `interface` statements mean, the most specific of them.
    fn by_port(&self, interfaces: &Section<'a>) -> Vec<(usize, Section<'a>)> {
        let mut all = interfaces.named();
        all.sort_by_key(|named| named.name != "all");
        interfaces.note(HARMLESS);
        let pairs = all
            .iter()
            .flat_map(|named| self.ports_named(named.name).into_iter().map(|port| (port, named.section.clone())));
        pairs.collect::<std::collections::BTreeMap<_, _>>().into_iter().collect()
    }
}

fn harmless_if(words: &[&str], phrases: &str) -> Reading {
    if begins_with_any(words, phrases) { HARMLESS } else { UNKNOWN }
}

/// Mbit/s, from `10g` or from bits.
fn rate(word: &str) -> Reading<f64> {
    let units = [('g', 1e3), ('m', 1.0), ('k', 1e-3)];
    let (digits, unit) =
        units.iter().find_map(|unit| Some((word.strip_suffix(unit.0)?, unit.1))).unwrap_or((word, 1e-6));
    super::statement::number::<u64>(digits).map(|amount| amount.max(1) as f64 * unit)
}
