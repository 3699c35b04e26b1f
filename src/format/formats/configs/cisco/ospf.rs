//! OSPF, for either family.

use std::net::{IpAddr, Ipv4Addr};

use super::lists::Kind;
use super::{Reader, harmless, with_families};
use crate::format::formats::configs::chain::of_family;
use crate::format::formats::configs::port::{Handshake, Port, is_same_name};
use crate::format::formats::configs::statement::{
    HARMLESS, NOT_UNDERSTOOD, Reading, Statement, VRFS, identifier, leading_prefix, not_modelled, number, number_after,
    prefix, without_no,
};
use crate::model::{
    AreaKind, Cost, Family, Filter, IgpKind, IgpSettings, Match, Membership, Prefix, Process, Range, Redistribution,
    Selection, Zone,
};

const HARMLESS_SETTINGS: &str = "authentication|authentication-key|message-digest-key|encryption|key-chain|bfd|\
    priority|retransmit-interval|transmit-delay|ttl-security|lls|flood-reduction|demand-circuit|\
    fast-reroute|resync-timeout|log|log-adjacency-changes|nsf|nsr|graceful-restart|timers|max-lsa|ispf|capability|\
    name-lookup|queue-depth|event-log|snmp|microloop|rfc1583-compatibility|opaque-lsa|router-info|ignore|isolate|\
    security|flush-routes|advertise-subnet|write-multiplier|refresh|area-cost|limit|traffic-share|prefix-priority|maximum redistributed-prefixes";

/// What an interface may set, and in IOS XR inherit from its area and its process.
#[derive(Debug, Clone, Copy, Default)]
struct Settings {
    area: Option<u32>,
    cost: Option<u32>,
    is_passive: Option<bool>,
    is_hidden: bool,
    handshake: Handshake,
}

impl Settings {
    fn read(&mut self, is_negated: bool, words: &[&str]) -> Reading {
        match *words {
            ["passive" | "passive-interface"] | ["passive", "enable"] => self.is_passive = Some(!is_negated),
            ["passive", "disable"] => self.is_passive = Some(false),
            ["prefix-suppression", ref rest @ ..] => self.is_hidden = !is_negated && rest.is_empty(),
            _ if is_negated => return HARMLESS,
            ["cost", cost] => self.cost = Some(number::<u16>(cost)?.into()),
            ["network", "point-to-point", ..] => self.handshake.is_point_to_point = true,
            ["mtu-ignore", ref rest @ ..] => self.handshake.ignores_mtu = rest != ["disable"],
            ["network", "broadcast"] => self.handshake.is_point_to_point = false,
            ["network", "non-broadcast" | "point-to-multipoint", ..] => return not_modelled("it is taken for a LAN"),
            ["hello-interval", seconds] => self.handshake.hello = Some(number(seconds)?),
            ["dead-interval", "minimal", ..] => [self.handshake.hello, self.handshake.dead] = [Some(0), Some(1)],
            ["dead-interval", seconds] => self.handshake.dead = Some(number(seconds)?),
            _ => return harmless::among(words, HARMLESS_SETTINGS),
        }
        Ok(())
    }
}

/// A process while it is read.
struct Draft<'a> {
    process: Process,
    tag: &'a str,
    family: Family,
    reference: Option<f64>,
    usual: Settings,
    /// By port, where the process says something of it.
    of_ports: Vec<Option<Settings>>,
    /// Each `network` line: its address, the bits that do not count, and its area.
    networks: Vec<(u32, u32, u32)>,
    /// The interfaces named as passive, or as not.
    passive: Vec<(String, bool)>,
    avoids_transit: bool,
}

fn area_id(word: &str) -> Reading<u32> {
    identifier(word).map(u32::from)
}

/// The prefixes that a list denies, if it permits all others.
fn denied_by(list: &Match) -> Option<Vec<(Prefix, bool)>> {
    let Match::All(parts) = list else { return None };
    let is_everything = |test: &Match| Family::ALL.iter().any(|&family| *test == of_family(family));
    let [Match::Not(denied), rest] = &parts[..] else { return None };
    if !is_everything(rest) {
        return None;
    }
    let tests = if let Match::Either(tests) = &**denied { &tests[..] } else { std::slice::from_ref(&**denied) };
    let plain = |test: &Match| match test {
        Match::Prefix(own) if *test == Match::exactly(own.within) => Some((own.within, true)),
        Match::Prefix(own) if *test == Match::inside(own.within) => Some((own.within, false)),
        _ => None,
    };
    tests.iter().map(plain).collect()
}

/// What an interface's line says to the OSPF of this family, if it is such a line.
fn after_keywords<'a, 'w>(family: Family, words: &'a [&'w str]) -> Option<&'a [&'w str]> {
    match (family, words) {
        (Family::Ipv4, ["ip", "router", "ospf", rest @ ..] | ["ip", "ospf", rest @ ..])
        | (
            Family::Ipv6,
            ["ipv6", "router", "ospfv3", rest @ ..] | ["ipv6", "ospf" | "ospf6", rest @ ..] | ["ospfv3", rest @ ..],
        ) => Some(rest),
        _ => None,
    }
}

impl<'a> Reader<'a> {
    pub(super) fn read_ospf(&mut self, block: &'a Statement<'a>, rest: &[&'a str], family: Family) -> Reading {
        if rest.contains(&"vrf") {
            return VRFS;
        } else if block.children.iter().any(|child| child.words == ["shutdown"]) {
            return HARMLESS;
        }
        let tag = rest.first().copied().unwrap_or_default();
        let name = super::redistribution::process_name(&block.words);
        let mut draft = Draft {
            process: self.device.new_process(IgpKind::Ospf, &name),
            tag,
            family,
            reference: self.device.habits.ospf_reference,
            usual: Settings::default(),
            of_ports: vec![None; self.device.ports.len()],
            networks: Vec::new(),
            passive: Vec::new(),
            avoids_transit: false,
        };
        let (areas, others): (Vec<_>, Vec<_>) = with_families(block)
            .into_iter()
            .partition(|(_, child)| !child.children.is_empty() && child.words[0] == "area");
        for (of_family, child) in others
            .into_iter()
            .filter(|(_, child)| !super::redistribution::is_rule(child) && !super::redistribution::is_summary(child))
        {
            let is_other = of_family.is_some_and(|other| other != family);
            child.note(if is_other {
                not_modelled("OSPFv3 is modelled for IPv6 only")
            } else {
                self.read_ospf_setting(&mut draft, child)
            });
        }
        for (_, area) in areas {
            area.note(self.read_area_block(&mut draft, area));
        }
        for port in 0..self.device.ports.len() {
            self.join_ospf(&draft, port);
        }
        self.device.processes.push(draft.process);
        Ok(())
    }

    fn read_ospf_setting(&mut self, draft: &mut Draft<'a>, statement: &'a Statement<'a>) -> Reading {
        let (is_negated, words) = without_no(&statement.words);
        let words = words.strip_prefix(&["ospf"]).or(words.strip_prefix(&["ospf6"])).unwrap_or(words);
        let process = &mut draft.process;
        match *words {
            ["passive-interface", "default"] => draft.usual.is_passive = Some(!is_negated),
            ["passive-interface", ref name @ ..] if !name.is_empty() => {
                draft.passive.push((name.concat(), !is_negated));
            }
            ["compatible", "rfc1583"] | ["rfc1583compatibility"] => {
                if let IgpSettings::Ospf(ospf) = &mut process.settings {
                    ospf.rfc1583 = !is_negated;
                }
            }
            ["abr-type", kind] if let IgpSettings::Ospf(ospf) = &mut process.settings => {
                ospf.rfc3509 = kind != "standard";
            }
            ["discard-route", ..] => return HARMLESS,
            _ if is_negated => return draft.usual.read(true, words),
            ["router-id", id] => self.device.id = Some((identifier(id)?, statement.at.clone())),
            ["network", net, "area", area] => {
                let Prefix::V4(net) = prefix(net)? else { return Err(NOT_UNDERSTOOD) };
                draft.networks.push((net.addr().into(), net.hostmask().into(), area_id(area)?));
            }
            ["network", net, wildcard, "area", area] => {
                let wildcard = u32::from(identifier(wildcard)?);
                // IOS takes a mask for its inverse.
                let is_mask =
                    wildcard.leading_ones() + wildcard.trailing_zeros() == 32 && wildcard & 1 == 0 && wildcard > 0;
                draft.networks.push((
                    identifier(net)?.into(),
                    if is_mask { !wildcard } else { wildcard },
                    area_id(area)?,
                ));
            }
            ["interface", name, "area", area] => {
                if let Some(port) = self.device.require_port(name, &statement.at) {
                    draft.of_ports[port] = Some(Settings { area: Some(area_id(area)?), ..draft.usual });
                }
            }
            ["auto-cost", "reference-bandwidth", amount, ref unit @ ..] => {
                let unit =
                    if unit.first().is_some_and(|unit| unit.eq_ignore_ascii_case("gbps")) { 1000.0 } else { 1.0 };
                draft.reference = Some(f64::from(number::<u32>(amount)?) * unit);
            }
            ["maximum-paths", most] | ["maximum", "paths", most] => {
                process.max_paths = u8::try_from(number::<u32>(most)?).unwrap_or(u8::MAX).try_into().ok();
            }
            ["distance", distance] => process.distance = Some(number(distance)?),
            ["distance", "ospf" | "ospf6" | "ospfv3", ref rest @ ..] => {
                let [intra, inter] = [number_after(rest, "intra-area")?, number_after(rest, "inter-area")?];
                process.external_distance =
                    number_after(rest, "external")?.or(process.external_distance).or(Some(process.distance()));
                process.distance = intra.or(process.distance);
                if inter.or(intra) != intra {
                    return not_modelled("routes between areas have the distance of those inside one");
                }
            }
            ["max-metric", "router-lsa", ref rest @ ..] if rest.iter().any(|word| word.starts_with("on-")) => {
                return HARMLESS;
            }
            ["max-metric", "router-lsa", ..] => {
                draft.avoids_transit = true;
                return not_modelled("the subnets of its links get the highest cost too");
            }
            ["area", area, ref rest @ ..] => self.read_area_setting(draft, area_id(area)?, rest, statement)?,
            ["distribute-list" | "table-map", ..] => return not_modelled("OSPF's routes all go into the table"),
            _ => return draft.usual.read(false, words),
        }
        Ok(())
    }

    fn read_area_setting(
        &mut self,
        draft: &mut Draft<'a>,
        id: u32,
        words: &[&'a str],
        statement: &Statement<'_>,
    ) -> Reading {
        match *words {
            [kind @ ("stub" | "nssa"), ref rest @ ..] => {
                let area = self.device.area_mut(id, &statement.at);
                area.kind = if kind == "stub" { AreaKind::Stub } else { AreaKind::Nssa };
                area.no_summary |= rest.contains(&"no-summary");
                if rest.contains(&"default-information-originate") && !area.no_summary {
                    draft.process.redistribute.push(Redistribution {
                        metric: Some(Cost::whole(number_after(rest, "metric")?.unwrap_or(1))),
                        adds_up: number_after::<u8>(rest, "metric-type")?.map(|kind| kind == 1),
                        zone: Some(Zone::Area(id)),
                        ..Redistribution::of(Selection::DefaultAlways)
                    });
                }
                if rest.iter().any(|word| matches!(*word, "no-redistribution" | "translate" | "translate-never")) {
                    return not_modelled("an NSSA redistributes and translates as it does by default");
                }
            }
            ["default-cost", cost] => {
                self.device.area_mut(id, &statement.at).default_cost = Some(Cost::whole(number(cost)?));
            }
            ["range", ref rest @ ..] => {
                let (prefix, rest) = leading_prefix(rest)?;
                let (metric, hidden) = (number_after(rest, "cost")?.map(Cost::whole), rest.contains(&"not-advertise"));
                draft.process.ranges.push(Range { prefix: prefix.trunc(), from: Zone::Area(id), metric, hidden });
            }
            ["filter-list", "prefix", name, "in"] => {
                let list = self.list(Kind::Prefixes(draft.family), name, &statement.at);
                let denied = denied_by(&list).map_or(
                    not_modelled("only a list that denies some prefixes and permits the rest is modelled"),
                    Ok,
                )?;
                draft.process.filters.extend(denied.into_iter().map(|(prefix, exact)| Filter {
                    prefix,
                    into: Zone::Area(id),
                    exact,
                }));
            }
            ["filter-list" | "filter" | "import-list" | "export-list", ..] => {
                return not_modelled("of an area's filters only a prefix list inward is modelled");
            }
            ["virtual-link", ..] => return not_modelled("virtual links are not modelled"),
            [] => {}
            _ => return harmless::among(words, HARMLESS_SETTINGS),
        }
        Ok(())
    }

    /// An area as IOS XR has it, with its interfaces under it.
    fn read_area_block(&mut self, draft: &mut Draft<'a>, block: &'a Statement<'a>) -> Reading {
        let id = area_id(block.words.get(1).ok_or(NOT_UNDERSTOOD)?)?;
        let mut of_area = Settings { area: Some(id), ..draft.usual };
        let (interfaces, others): (Vec<_>, Vec<_>) =
            block.children.iter().partition(|child| child.words[0] == "interface");
        for child in others {
            let own = self.read_area_setting(draft, id, &child.words, child);
            child.note(if own == Err(NOT_UNDERSTOOD) { of_area.read(false, &child.words) } else { own });
        }
        for interface in interfaces {
            let mut own = of_area;
            interface.read_children(|child| own.read(false, &child.words));
            if let Some(port) = self.device.require_port(&interface.words[1..].concat(), &interface.at) {
                draft.of_ports[port] = Some(own);
            }
            interface.note(Ok(()));
        }
        Ok(())
    }

    /// The settings on an interface, whichever way they are spelled.
    fn read_ospf_on_port(&self, draft: &Draft<'a>, port: usize, settings: &mut Settings) {
        for statement in self.settings_of(port) {
            let (is_negated, words) = without_no(&statement.words);
            let Some(rest) = after_keywords(draft.family, words) else { continue };
            statement.note(match *rest {
                [_, "ipv4", "area", ..] => not_modelled("OSPFv3 is modelled for IPv6 only"),
                [tag, "area", ..] | [tag, "ipv6", "area", ..] if tag != draft.tag && tag != "ipv6" => continue,
                ["area", _, only]
                    if only.parse().is_ok_and(|only: IpAddr| {
                        self.device.ports[port].addresses.iter().all(|own| own.addr() != only)
                    }) =>
                {
                    Ok(())
                }
                ["area", area, ..] | [_, "area", area, ..] | [_, "ipv6", "area", area] => {
                    area_id(area).map(|area| settings.area = Some(area))
                }
                ["shutdown" | "disabled"] if !is_negated => {
                    settings.is_passive = Some(true);
                    not_modelled("its subnet is still announced")
                }
                _ => settings.read(is_negated, rest),
            });
        }
    }

    fn join_ospf(&mut self, draft: &Draft<'a>, port: usize) {
        let mut settings = draft.of_ports[port].unwrap_or(draft.usual);
        let named = draft.passive.iter().rev().find(|named| is_same_name(&named.0, &self.device.ports[port].name));
        settings.is_passive = named.map(|named| named.1).or(settings.is_passive);
        self.read_ospf_on_port(draft, port, &mut settings);
        let by_network = |address: Ipv4Addr| {
            let covering = draft.networks.iter().filter(|(net, free, _)| (net ^ u32::from(address)) & !free == 0);
            covering.min_by_key(|network| network.1.count_ones()).map(|network| network.2)
        };
        let own = &self.device.ports[port];
        let is_taken = own.igp.iter().any(|other| {
            other.family != Some(Family::Ipv6)
                && self.device.processes.get(other.process).is_some_and(|other| other.ospf().is_some())
        });
        let area = match self.device.address_of(port, draft.family) {
            Some(IpAddr::V4(address)) if !is_taken => settings.area.or_else(|| by_network(address)),
            _ => settings.area,
        };
        let Some(area) = area.filter(|_| own.is_live() && own.has_family(draft.family)) else { return };
        let is_covered = |own: &Prefix| match own.addr() {
            IpAddr::V4(address) if draft.family == Family::Ipv4 && settings.area.is_none() => {
                by_network(address) == Some(area)
            }
            _ => true,
        };
        // A secondary address needs a `network` line too. One without is set apart, on a port of its own.
        if !own.addresses.iter().all(is_covered) {
            let (covered, addresses) = own.addresses.iter().partition(|own| is_covered(own));
            let apart = Port { name: format!("{}:secondary", own.name), addresses, ..own.clone() };
            self.device.ports[port].addresses = covered;
            self.device.ports.push(apart);
        }
        let own = &self.device.ports[port];
        let (is_loopback, passive) = (own.is_loopback(), settings.is_passive == Some(true));
        let cost = match (settings.cost, draft.reference) {
            _ if draft.avoids_transit && !is_loopback && !passive => 0xFFFF,
            (Some(cost), _) => cost,
            _ if is_loopback => self.device.habits.ospf_loopback_cost,
            (None, Some(reference)) => self.device.cost_by_bandwidth(port, reference),
            (None, None) => 10,
        };
        let own = &mut self.device.ports[port];
        if draft.family == Family::Ipv4 {
            own.handshake = settings.handshake;
        }
        own.igp.push(Membership {
            process: self.device.processes.len(),
            zone: Some(Zone::Area(area)),
            family: Some(draft.family),
            metric: Some(Cost::whole(cost)),
            passive,
            hidden: settings.is_hidden && !is_loopback && !passive,
            as_host: is_loopback && !settings.handshake.is_point_to_point,
        });
    }
}
