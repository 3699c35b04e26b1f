//! Interfaces, and Linux's `iface` stanzas.

use std::net::IpAddr;

use super::lists::Kind;
use super::{Reader, harmless};
use crate::format::formats::configs::port::{Port, is_same_name};
use crate::format::formats::configs::statement::{
    EVPN, Fate, HARMLESS, Reading, Skip, Statement, UNKNOWN, VRFS, address, begins_with_any, leading_prefix,
    not_modelled, number, on_subnet, with_mask, without_no,
};
use crate::format::formats::configs::vendor::Vendor;
use crate::model::{Citation, Prefix, Severity};

/// Each IGP reads its own.
const OF_IGPS: &str = "ip ospf|ipv6 ospf|ipv6 ospf6|ospfv3|ip router ospf|ipv6 router ospfv3|isis|ip router isis|\
    ipv6 router isis";
const FROM_DHCP: Reading = not_modelled("the address is not in the configuration");

fn is_link_local(address: &Prefix) -> bool {
    matches!(address.addr(), IpAddr::V6(address) if address.is_unicast_link_local())
}

fn add_address(port: &mut Port, words: &[&str]) -> Reading {
    let (address, rest) = leading_prefix(words)?;
    port.has_link_local |= address.addr().is_ipv6();
    if !is_link_local(&address) && !port.addresses.contains(&address) {
        let is_primary = address.addr().is_ipv4() && !rest.contains(&"secondary") && !words[0].contains('/');
        port.addresses.insert(if is_primary { 0 } else { port.addresses.len() }, address);
    }
    if rest.contains(&"eui-64") { not_modelled("the host part is not in the configuration") } else { Ok(()) }
}

/// A line of HSRP or VRRP, after its group's number.
fn read_shared(port: &mut Port, group: u32, words: &[&str]) -> Reading {
    match words {
        ["ip" | "ipv4" | "address", given] | ["address", given, "primary"] => {
            port.shared_group(group).address = Some(on_subnet(given)?.addr());
        }
        ["priority" | "priority-level", priority, ..] => port.shared_group(group).priority = number(priority)?,
        _ => return HARMLESS,
    }
    Ok(())
}

/// Mbit/s.
fn speed(words: &[&str]) -> Option<f64> {
    let word = words.iter().find(|word| word.starts_with(|c: char| c.is_ascii_digit()))?;
    let (digits, unit) = word.split_at(word.find(|c: char| !c.is_ascii_digit()).unwrap_or(word.len()));
    Some(digits.parse::<f64>().ok()? * if unit.starts_with('g') { 1000.0 } else { 1.0 }).filter(|speed| *speed > 0.0)
}

impl<'a> Reader<'a> {
    pub(super) fn port_named(&mut self, name: &str, at: &Citation) -> usize {
        self.device.ports.iter().position(|port| port.name == name).unwrap_or_else(|| {
            let mut port = Port::new(name.to_owned(), at.clone());
            let is_trunk = !name.contains('.');
            port.is_down = self.ports_start_down && port.is_kind(&["ethernet", "vlan"]);
            port.is_aside = self.ports_start_switched && is_trunk && port.is_kind(&["ethernet", "port-channel"]);
            port.has_link_local = self.vendor == Vendor::Frr;
            self.device.ports.push(port);
            self.device.ports.len() - 1
        })
    }

    pub(super) fn read_interface(&mut self, statement: &'a Statement<'a>) -> Reading {
        let name = match statement.words[1..] {
            ["preconfigure" | "defaults" | "range" | "breakout", ..] => return HARMLESS,
            [_, "vrf", name] if name != "default" => return VRFS,
            [_, "l2transport"] => return EVPN,
            [kind, number] if number.starts_with(|c: char| c.is_ascii_digit()) => format!("{kind}{number}"),
            _ => statement.words[1].to_owned(),
        };
        let port = self.port_named(&name, &statement.at);
        let in_vrf = |child: &Statement<'_>| begins_with_any(&child.words, "vrf|ip vrf|vrf-table");
        let mut other_vrf =
            statement.children.iter().filter(|child| in_vrf(child) && !child.words.ends_with(&["default"]));
        if other_vrf.next().is_some() {
            self.device.ports[port].is_aside = true;
            return VRFS;
        } else if self.device.ports[port].is_kind(&["nve", "vxlan"]) {
            return EVPN;
        }
        let inherits = |child: &&Statement<'_>| begins_with_any(&child.words, "inherit port-profile|source template");
        let mut blocks = Vec::new();
        for child in statement.children.iter().filter(inherits) {
            let name = child.words.last().copied().unwrap_or_default();
            blocks
                .extend(self.definition(Kind::Set("template"), name, &child.at, "it sets nothing").unwrap_or_default());
            child.note(Ok(()));
        }
        for block in blocks.into_iter().chain([statement]) {
            self.interfaces.push((port, block));
            block.note(Ok(()));
            for child in block
                .children
                .iter()
                .filter(|child| !inherits(child) && !begins_with_any(without_no(&child.words).1, OF_IGPS))
            {
                child.note(self.read_port_setting(port, child, block));
            }
        }
        if statement.words.last() == Some(&"dhcp") && !self.device.ports[port].is_management() {
            FROM_DHCP
        } else {
            Ok(())
        }
    }

    fn read_port_setting(&mut self, at: usize, statement: &'a Statement<'a>, block: &Statement<'_>) -> Reading {
        let port = &mut self.device.ports[at];
        match statement.words[..] {
            ["shutdown"] | ["no", "shutdown"] => port.is_down = statement.words.len() == 1,
            ["switchport"] | ["no", "switchport"] => port.is_aside = statement.words.len() == 1,
            ["ip" | "ipv6", "address", "dhcp" | "negotiated" | "autoconfig", ..] => {
                return if port.is_management() { HARMLESS } else { FROM_DHCP };
            }
            ["ip" | "ipv4" | "ipv6", "unnumbered", lender] | ["ip", "address", "unnumbered", lender] => {
                port.borrows_from = Some(lender.to_owned());
            }
            ["ipv6", "enable"] | ["ipv6", "address", _, "link-local"] | ["ipv6", "address", "use-link-local-only"] => {
                port.has_link_local = true;
            }
            ["ip", "virtual-router", "address", shared] | ["address-virtual", _, shared, ..] => {
                port.shared_group(0).address = Some(on_subnet(shared)?.addr());
            }
            ["ip", "address", "virtual", ref rest @ ..] | ["ip" | "ipv4" | "ipv6", "address", ref rest @ ..] => {
                add_address(port, rest)?;
            }
            ["address", given] => {
                let mask = block.children.iter().find_map(|line| line.words.strip_prefix(&["netmask"])?.first());
                let mask = mask.and_then(|mask| mask.parse().ok()).filter(|_| !given.contains('/'));
                port.addresses.push(mask.map_or_else(|| on_subnet(given), |mask| with_mask(given, mask))?);
            }
            ["netmask", _] => {}
            ["ip" | "ipv4", "mtu", bytes] => port.mtu = Some(number(bytes)?),
            ["mtu", bytes] => {
                let of_frames = number::<u32>(bytes)?.saturating_sub(self.device.habits.mtu_header);
                port.mtu = port.mtu.or(Some(of_frames));
            }
            ["gateway", via] => self.add_default_route(address(via)?, statement),
            ["bandwidth", amount] | ["bandwidth", amount, _] if amount != "inherit" => {
                let unit = if self.vendor == Vendor::Frr { 1.0 } else { 1000.0 };
                port.bandwidth = Some(f64::from(number::<u32>(amount)?.max(1)) / unit);
            }
            ["speed" | "link-speed", ref rest @ ..] => port.speed = Some(speed(rest).ok_or(Skip::Harmless)?),
            ["encapsulation", "dot1Q" | "dot1q", .., vlan] | ["vlan-id", vlan] => port.vlan = vlan.parse().ok(),
            ["channel-group", id, ..] => port.bundle = Some(format!("Port-channel{id}")),
            ["bundle", "id", id, ..] => port.bundle = Some(format!("Bundle-Ether{id}")),
            ["bond-slaves", ref members @ ..] => {
                let bundle = port.name.clone();
                for member in members {
                    let member = self.port_named(member, &statement.at);
                    self.device.ports[member].bundle = Some(bundle.clone());
                }
            }
            ["standby" | "vrrp" | "hsrp" | "glbp", group, ref rest @ ..] if let Ok(group) = group.parse() => {
                statement.read_children(|child| read_shared(port, group, &child.words));
                return if statement.children.is_empty() { read_shared(port, group, rest) } else { Ok(()) };
            }
            ["standby" | "vrrp" | "hsrp" | "glbp", ref rest @ ..] => return read_shared(port, 0, rest),
            ["tunnel", "source" | "destination", ..] => {
                return Err(Skip::Apart("a tunnel is taken for a link that is up"));
            }
            ["tunnel" | "bridge-ports" | "vrf" | "switchport", ..]
            | ["no", "switchport", ..]
            | ["no", "ip" | "ipv6", "address"]
            | ["bandwidth", "inherit", ..]
            | ["state", "enabled"] => return HARMLESS,
            ["up" | "post-up" | "pre-up", ..] => return UNKNOWN,
            _ => return harmless::on_interface(&statement.words),
        }
        Ok(())
    }

    /// FRR's OSPF takes each address of the loopback on its own, so each is a port.
    fn split_loopback(&mut self) {
        let Some(first) = self.device.ports.iter().position(|port| port.name == "lo") else { return };
        let mut seen = 0;
        let others: Vec<Prefix> = self.device.ports[first]
            .addresses
            .extract_if(.., |own| own.addr().is_ipv4() && std::mem::replace(&mut seen, 1) > 0)
            .collect();
        let blocks: Vec<_> = self.interfaces.iter().filter(|block| block.0 == first).map(|block| block.1).collect();
        for (number, address) in (1..).zip(others) {
            self.interfaces.extend(blocks.iter().map(|&block| (self.device.ports.len(), block)));
            let port =
                Port { name: format!("lo:{number}"), addresses: vec![address], ..self.device.ports[first].clone() };
            self.device.ports.push(port);
        }
    }

    pub(super) fn finish_interfaces(&mut self) {
        if self.vendor == Vendor::Frr {
            self.split_loopback();
        }
        for at in 0..self.device.ports.len() {
            let ports = &self.device.ports;
            let (own, trunk_name) = (&ports[at], ports[at].trunk_name());
            let is_cut = trunk_name != own.name && ports.iter().any(|trunk| trunk.name == trunk_name && trunk.is_down);
            let mut members = ports
                .iter()
                .filter(|member| member.bundle.as_deref().is_some_and(|bundle| is_same_name(bundle, trunk_name)))
                .peekable();
            let is_cut =
                is_cut || !self.ports_start_down && members.peek().is_some() && members.all(|member| member.is_down);
            let is_told = || self.settings_of(at).iter().any(|line| line.words == ["shutdown"]);
            if own.is_down && !own.addresses.is_empty() && self.ports_start_down && !is_told() {
                let message = format!("{} has an address, but without `no shutdown` it is down", own.name);
                self.device.remark(Severity::Doubt, &own.at.clone(), message);
            } else if own.is_aside && self.device.habits.ports_start_switched && !own.addresses.is_empty() {
                let message = format!("{} is a switch port, so its address is not used", own.name);
                self.device.remark(Severity::Mistake, &own.at.clone(), message);
            }
            self.device.ports[at].is_down |= is_cut;
        }
    }

    /// An IGP's settings on an interface that is in no process of that IGP have no effect.
    pub(super) fn report_stray_igp_settings(&mut self) {
        for &(port, block) in &self.interfaces {
            for child in block.children.iter().filter(|child| child.fate() == Fate::Unread) {
                let joins = child.words.contains(&"area") || begins_with_any(&child.words, "ip router|isis enable");
                if joins && self.device.ports[port].is_live() {
                    self.device.remark(
                        Severity::Mistake,
                        &child.at,
                        "it names a routing process that is not configured",
                    );
                }
                child.note(if joins { Ok(()) } else { HARMLESS });
            }
        }
    }

    /// The statements on a port.
    pub(super) fn settings_of(&self, port: usize) -> Vec<&'a Statement<'a>> {
        self.interfaces.iter().filter(|block| block.0 == port).flat_map(|block| &block.1.children).collect()
    }
}
