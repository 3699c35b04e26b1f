//! Interfaces. Each unit is a port, and so is what it is on.

use super::section::Section;
use super::{Reader, harmless_if, rate};
use crate::format::formats::configs::device::isis_area;
use crate::format::formats::configs::port::Port;
use crate::format::formats::configs::statement::{
    EVPN, HARMLESS, NOT_UNDERSTOOD, PACKET_FILTERS, Reading, Skip, VRFS, address, not_modelled, number, on_subnet,
};

const HARMLESS_SETTINGS: &str = "description|enable|mtu|mac|encapsulation|vlan-tagging|flexible-vlan-tagging|framing|\
    stacked-vlan-tagging|native-vlan-id|gigether-options|ether-options|fastether-options|aggregated-ether-options|\
    sonet-options|optics-options|otn-options|hold-time|link-mode|traps|no-traps|per-unit-scheduler|speed|damping|\
    hierarchical-scheduler|traceoptions|proxy-arp|keepalives|no-keepalives|clocking|esi|peer-unit|point-to-point|\
    input-vlan-map|output-vlan-map|vlan-id-list|vlan-id-range|number-of-sub-ports|unused|redundant-ether-options";

fn read_family(port: &mut Port, words: &[&str]) -> Reading {
    match *words {
        ["address", given, ref rest @ ..] => {
            let own = on_subnet(given)?;
            let is_local = own.addr().is_loopback()
                || matches!(own.addr(), std::net::IpAddr::V6(own) if own.is_unicast_link_local());
            if !is_local && !port.addresses.contains(&own) {
                port.addresses.push(own);
            }
            match *rest {
                ["primary"] => port.addresses.sort_by_key(|other| *other != own),
                ["vrrp-group" | "vrrp-inet6-group", group, "virtual-address" | "virtual-inet6-address", shared] => {
                    port.shared_group(number(group)?).address = Some(address(shared)?);
                }
                ["vrrp-group" | "vrrp-inet6-group", group, "priority", priority] => {
                    port.shared_group(number(group)?).priority = number(priority)?;
                }
                ["eui-64"] => return not_modelled("the host part is not in the configuration"),
                _ => {}
            }
        }
        ["unnumbered-address", lender, ..] => port.borrows_from = Some(lender.to_owned()),
        ["dhcp" | "dhcp-client" | "dhcpv6-client", ..] if port.is_management() => return HARMLESS,
        ["dhcp" | "dhcp-client" | "dhcpv6-client", ..] => {
            return not_modelled("the address is not in the configuration");
        }
        ["filter" | "service", ..] => return PACKET_FILTERS,
        [] => {}
        _ => {
            return harmless_if(
                words,
                "mtu|sampling|policer|rpf-check|no-redirects|accounting|primary|targeted-broadcast",
            );
        }
    }
    Ok(())
}

impl<'a> Reader<'a> {
    pub(super) fn read_interfaces(&mut self, interfaces: &Section<'a>, instances: &Section<'a>) {
        let in_instance =
            |item: &super::Item<'a>| if let [_, "interface", name, ..] = item.words { Some(*name) } else { None };
        let in_instances: rustc_hash::FxHashSet<&str> = instances.leaves().filter_map(in_instance).collect();
        interfaces.under(&["interface-range"]).read(|words, _| {
            if words.contains(&"inet") || words.contains(&"inet6") {
                not_modelled("interface ranges are not modelled")
            } else {
                HARMLESS
            }
        });
        interfaces.under(&["interface-set"]).note(HARMLESS);
        for interface in interfaces.but("interface-range|interface-set").named() {
            let mut trunk = Port::new(interface.name.to_owned(), interface.first.at.clone());
            interface.section.but("unit").read(|words, _| {
                match *words {
                    ["disable"] => trunk.is_down = true,
                    ["mtu", bytes] => {
                        trunk.mtu = Some(number::<u32>(bytes)?.saturating_sub(self.device.habits.mtu_header));
                    }
                    ["speed", speed] | [_, "link-speed", speed] if let Ok(speed) = rate(speed) => {
                        trunk.speed = Some(speed);
                    }
                    [_, "802.3ad", bundle] if bundle.starts_with("ae") => trunk.bundle = Some(bundle.to_owned()),
                    _ => return harmless_if(words, HARMLESS_SETTINGS),
                }
                Ok(())
            });
            for unit in interface.section.under(&["unit"]).named() {
                let name = format!("{}.{}", interface.name, unit.name);
                if in_instances.contains(name.as_str()) {
                    unit.section.note(VRFS);
                } else {
                    let mut port = Port { is_down: trunk.is_down, ..Port::new(name, unit.first.at.clone()) };
                    unit.section.read(|words, _| self.read_unit(&mut port, words));
                    // What a missing group sets is likeliest to be the families.
                    let path = ["interfaces", interface.name, "unit", unit.name];
                    if self.unknown_places.iter().any(|place| place.len() > 1 && path.starts_with(place)) {
                        self.iso_ports.push(self.device.ports.len());
                    }
                    self.device.ports.push(port);
                }
            }
            self.device.ports.push(trunk);
        }
    }

    fn read_unit(&mut self, port: &mut Port, words: &[&str]) -> Reading {
        match *words {
            ["disable"] => port.is_down = true,
            ["family", "inet", "mtu", bytes] => port.mtu = Some(number(bytes)?),
            ["family", version @ ("inet" | "inet6"), ref rest @ ..] => {
                port.has_link_local |= version == "inet6";
                return read_family(port, rest);
            }
            ["family", "iso", ref rest @ ..] => {
                self.iso_ports.push(self.device.ports.len());
                if let ["address", net] = rest {
                    self.isis_areas.push(isis_area(net).ok_or(NOT_UNDERSTOOD)?);
                }
            }
            ["family", "ccc" | "vpls" | "tcc", ..] => return EVPN,
            ["vlan-id", vlan] => port.vlan = vlan.parse().ok(),
            ["bandwidth", amount] => port.bandwidth = Some(rate(amount)?),
            ["tunnel", ..] => return Err(Skip::Apart("a tunnel is taken for a link that is up")),
            ["family", "mpls" | "bridge" | "ethernet-switching", ..] | ["vlan-tags", ..] => return HARMLESS,
            _ => return harmless_if(words, HARMLESS_SETTINGS),
        }
        Ok(())
    }
}
