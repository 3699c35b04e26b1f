//! The configurations of IOS and of those who write like it: NX-OS, IOS XR, EOS and FRR.
//!
//! One reader takes all their spellings, since few of them clash. What they do unasked is in `habits`.

mod bgp;
mod harmless;
mod interfaces;
mod isis;
mod lists;
mod neighbours;
mod ospf;
mod redistribution;
mod route_maps;
mod rpl;
mod statics;
mod tree;

use std::sync::Arc;

use rustc_hash::FxHashMap;

use self::lists::Kind;
use super::device::{Device, Naming};
use super::statement::{Fate, HARMLESS, Reading, Statement, begins_with_any, not_modelled};
use super::vendor::Vendor;
use super::{File, listing};
use crate::model::{Citation, Family, Match, Policy};

#[allow(clippy::struct_excessive_bools, reason = "each is a line of its own in a configuration")]
struct Reader<'a> {
    vendor: Vendor,
    device: Device,
    /// The statements of each interface, with its place among the device's ports.
    interfaces: Vec<(usize, &'a Statement<'a>)>,
    /// Lists, sets and policies are read when something uses them.
    definitions: FxHashMap<(Kind, String), Vec<&'a Statement<'a>>>,
    lists: FxHashMap<(Kind, String), Match>,
    /// `None` while it is being read.
    maps: FxHashMap<String, Option<Arc<Policy>>>,
    /// Of IOS, or of FRR.
    release: Option<[u32; 2]>,
    is_datacenter: bool,
    redistributes_ibgp: bool,
    ports_start_down: bool,
    ports_start_switched: bool,
    /// Nothing in it routes, as in a plain switch.
    is_host: bool,
}

pub fn read(files: &[File], vendor: Vendor, naming: Naming<'_>) -> Device {
    let statements: Vec<Statement<'_>> =
        files.iter().flat_map(|file| tree::parse(&file.name, &file.text, vendor)).collect();
    let mut reader = Reader {
        vendor,
        device: Device::new(vendor.habits(), Citation { file: files[0].name.clone(), line: 1 }),
        interfaces: Vec::new(),
        definitions: FxHashMap::default(),
        lists: FxHashMap::default(),
        maps: FxHashMap::default(),
        release: None,
        is_datacenter: false,
        ports_start_down: vendor.habits().ports_start_down,
        ports_start_switched: vendor.habits().ports_start_switched,
        is_host: !statements.iter().any(|each| begins_with_any(&each.words, "router|ip routing|ip route")),
        redistributes_ibgp: statements.iter().any(|block| block.words[0] == "router" && redistributes_ibgp(block)),
    };
    for statement in &statements {
        reader.read_first(statement);
    }
    reader.finish_interfaces();
    reader.device.settle_name(naming);
    // Each of these may refer to what those before it have read.
    for read in [Reader::read_statics, Reader::read_igp, Reader::read_redistribution, Reader::read_bgp] {
        for statement in &statements {
            read(&mut reader, statement);
        }
    }
    reader.report_stray_igp_settings();
    for statement in statements.iter().filter(|statement| statement.fate() == Fate::Unread) {
        statement.note(harmless::outermost(&statement.words));
    }
    let mut device = reader.device;
    for file in files {
        listing::account(&mut device, &file.name, &statements, false);
    }
    device
}

fn redistributes_ibgp(block: &Statement<'_>) -> bool {
    block.words == ["bgp", "redistribute-internal"] || block.children.iter().any(redistributes_ibgp)
}

fn release_of(version: &str) -> Option<[u32; 2]> {
    let mut numbers = version.split(|c: char| !c.is_ascii_digit()).map(str::parse);
    Some([numbers.next()?.ok()?, numbers.next()?.ok()?])
}

/// The family that an `address-family` line is about.
fn family_named(words: &[&str]) -> Reading<Family> {
    use super::statement::{EVPN, OTHER_FAMILIES, VRFS};
    match words {
        ["ipv4"] | ["ipv4", "unicast"] => Ok(Family::Ipv4),
        ["ipv6"] | ["ipv6", "unicast"] => Ok(Family::Ipv6),
        _ if words.contains(&"vrf") => VRFS.map(|()| Family::Ipv4),
        ["l2vpn" | "evpn", ..] => EVPN.map(|()| Family::Ipv4),
        _ => OTHER_FAMILIES.map(|()| Family::Ipv4),
    }
}

/// A block's statements, with those under its address families in their place.
fn with_families<'a>(block: &'a Statement<'a>) -> Vec<(Option<Family>, &'a Statement<'a>)> {
    let mut all = Vec::new();
    for child in &block.children {
        if let ["address-family", rest @ ..] = &child.words[..] {
            let family = child.keep(family_named(rest));
            all.extend(child.children.iter().filter(|_| family.is_some()).map(|inner| (family, inner)));
        } else {
            all.push((None, child));
        }
    }
    all
}

impl<'a> Reader<'a> {
    fn read_first(&mut self, statement: &'a Statement<'a>) {
        let reading = match statement.words[..] {
            ["hostname" | "switchname", name] => {
                name.trim_matches('"').clone_into(&mut self.device.name);
                self.device.at = statement.at.clone();
                Ok(())
            }
            ["version", version, ..] | ["frr", "version", version] => {
                self.release = release_of(version);
                // The Nexus 3000 and 5000, as `6.0(2)U6(10)`.
                self.ports_start_down &=
                    !version.split(')').nth(1).is_some_and(|train| train.starts_with(['N', 'U', 'A']));
                HARMLESS
            }
            ["frr", "defaults", profile] => {
                self.is_datacenter = profile == "datacenter";
                Ok(())
            }
            ["system", "mtu", bytes] | ["system", "mtu", "routing", bytes] => {
                super::statement::number(bytes).map(|bytes| self.device.usual_mtu = Some(bytes))
            }
            ["switchport", "default", "mode", mode] => {
                self.ports_start_switched = mode != "routed";
                Ok(())
            }
            ["no", "ip", "routing"] => not_modelled("it is taken to route all the same"),
            ["router-id", id] | ["ip", "router-id", id] => {
                super::statement::identifier(id).map(|id| self.device.id = Some((id, statement.at.clone())))
            }
            ["interface" | "iface", _, ..] => self.read_interface(statement),
            // Cumulus's `ports.conf`, and the name that stands before its files.
            [word] if self.vendor == Vendor::Frr && (statement.at.line == 1 || word.contains('=')) => HARMLESS,
            _ => match lists::defined_by(&statement.words) {
                Some((kind, name)) => {
                    self.definitions.entry((kind, name.to_owned())).or_default().push(statement);
                    HARMLESS
                }
                None => return,
            },
        };
        statement.note(reading);
    }

    fn read_igp(&mut self, statement: &'a Statement<'a>) {
        let reading = match statement.words[..] {
            ["router", "ospf", ref rest @ ..] => self.read_ospf(statement, rest, Family::Ipv4),
            ["router", "ospf6" | "ospfv3", ref rest @ ..] | ["ipv6", "router", "ospf", ref rest @ ..] => {
                self.read_ospf(statement, rest, Family::Ipv6)
            }
            ["router", "isis", ref rest @ ..] => self.read_isis(statement, rest),
            _ => return,
        };
        statement.note(reading);
    }
}
