//! IS-IS.

use super::{Reader, harmless, with_families};
use crate::format::formats::configs::device::isis_area;
use crate::format::formats::configs::levels::{Levels, level_in};
use crate::format::formats::configs::port::is_same_name;
use crate::format::formats::configs::statement::{
    HARMLESS, NOT_UNDERSTOOD, Reading, Statement, VRFS, leading_prefix, not_modelled, number, number_after, without_no,
};
use crate::model::{
    Cost, Family, Filter, IgpKind, IgpSettings, Isis, Membership, MetricStyle, Process, Range, Severity, Zone,
};

const HARMLESS_SETTINGS: &str = "authentication|authentication-check|authentication-type|area-password|\
    domain-password|password|hello-password|lsp-password|bfd|log|log-adjacency-changes|nsf|nsr|graceful-restart|\
    lsp-gen-interval|lsp-refresh-interval|lsp-mtu|max-lsp-lifetime|spf-interval|prc-interval|timers|fast-flood|hello|\
    hello-padding|hello-interval|hello-multiplier|csnp-interval|psnp-interval|retransmit-interval|lsp-interval|\
    priority|network|point-to-point|three-way-handshake|hostname|hostname-dynamic|is-hostname|router-id|fast-reroute|\
    microloop|ispf|multi-topology|single-topology|topology|adjacency-check|spf-delay-ietf|ignore-lsp-errors|tag|\
    protocol shutdown|distribute link-state|spf prefix-priority";

/// What an interface sets.
#[derive(Debug, Clone, Copy, Default)]
struct Settings {
    levels: Levels,
    is_passive: bool,
    is_hidden: bool,
    is_shut: bool,
}

fn metric(word: &str) -> Reading<u32> {
    if word == "maximum" { Ok(0xFF_FFFF) } else { number(word) }
}

impl Settings {
    fn read(&mut self, family: Option<Family>, is_negated: bool, words: &[&str]) -> Reading {
        match *words {
            ["passive"] | ["passive-interface", ..] => self.is_passive = !is_negated,
            ["advertise", "prefix"] => self.is_hidden = is_negated,
            _ if is_negated => return HARMLESS,
            ["metric", level @ ("level-1" | "level-2"), value] => {
                self.levels.set_metric(family, level_in(&[level]), metric(value)?);
            }
            ["metric", value, ref rest @ ..] => self.levels.set_metric(family, level_in(rest), metric(value)?),
            ["ipv6", "metric", value, ref rest @ ..] => {
                self.levels.set_metric(Some(Family::Ipv6), level_in(rest), metric(value)?);
            }
            ["circuit-type", ref rest @ ..] => self.levels.only = level_in(rest),
            ["suppressed"] => self.is_hidden = true,
            ["shutdown"] => self.is_shut = true,
            _ => return harmless::among(words, HARMLESS_SETTINGS),
        }
        Ok(())
    }
}

struct Draft {
    process: Process,
    isis: Isis,
    reference: Option<f64>,
    passes_up: bool,
    usual: Settings,
    /// Only passive interfaces are announced.
    hides_links: bool,
    /// The families that it has a block for.
    families: [bool; 2],
    passive: Vec<(String, bool)>,
}

impl Draft {
    fn read(&mut self, family: Option<Family>, statement: &Statement<'_>) -> Reading {
        let (is_negated, words) = without_no(&statement.words);
        match *words {
            ["passive-interface", "default", ..] => self.usual.is_passive = !is_negated,
            ["passive-interface" | "passive", ref name @ ..] => self.passive.push((name.concat(), !is_negated)),
            ["set-attached-bit"] | ["attached-bit", "send"] => self.isis.attached = is_negated.then_some(false),
            _ if is_negated => return HARMLESS,
            ["net", net] => self.isis.areas.push(isis_area(net).ok_or(NOT_UNDERSTOOD)?),
            ["is-type", ref rest @ ..] => self.process.zone = level_in(rest),
            ["metric-style", ref rest @ ..] => {
                self.isis.metric_style = match rest.first() {
                    _ if rest.contains(&"transition") => MetricStyle::Transition,
                    Some(&"narrow") => MetricStyle::Narrow,
                    _ => MetricStyle::Wide,
                };
            }
            ["set-overload-bit", ref rest @ ..] => self.isis.overload = !rest.contains(&"on-startup"),
            ["advertise", "passive-only"] | ["advertise-passive-only"] => self.hides_links = true,
            ["reference-bandwidth", amount, ref unit @ ..] => {
                self.reference = Some(f64::from(number::<u32>(amount)?) * if unit == ["Gbps"] { 1000.0 } else { 1.0 });
            }
            ["maximum-paths", most] => self.process.max_paths = number::<u8>(most)?.try_into().ok(),
            ["distance", distance] | ["distance", distance, "ip"] => self.process.distance = Some(number(distance)?),
            ["summary-address" | "summary-prefix", ref rest @ ..] => {
                let (prefix, rest) = leading_prefix(rest)?;
                let from = if level_in(rest) == Some(Zone::Level1) { Zone::Level2 } else { Zone::Level1 };
                let metric = number_after(rest, "metric")?.map(Cost::whole);
                self.process.ranges.push(Range { prefix: prefix.trunc(), from, metric, hidden: false });
            }
            ["distribute", "level-1", "into", "level-2", "all"] => self.passes_up = true,
            ["distribute", "level-2", "into", "level-1", "all"] => {
                self.isis.leak.push(family.unwrap_or(Family::Ipv4).default_route());
            }
            ["propagate", ..] | ["distribute", "level-1" | "level-2", ..] => {
                return not_modelled("routes pass between levels as they do by default");
            }
            _ => return self.usual.read(family, false, words),
        }
        Ok(())
    }
}

impl<'a> Reader<'a> {
    pub(super) fn read_isis(&mut self, block: &'a Statement<'a>, rest: &[&'a str]) -> Reading {
        if rest.contains(&"vrf") {
            return VRFS;
        } else if block.children.iter().any(|child| child.words == ["shutdown"]) {
            return HARMLESS;
        }
        let process = self.device.new_process(IgpKind::Isis, &super::redistribution::process_name(&block.words));
        let has_block =
            |family| block.children.iter().any(|child| child.words.starts_with(&["address-family", family]));
        let mut draft = Draft {
            isis: process.isis().cloned().unwrap_or_default(),
            process,
            reference: self.device.habits.isis_reference,
            passes_up: self.device.habits.isis_passes_up,
            usual: Settings::default(),
            hides_links: false,
            families: ["ipv4", "ipv6"].map(has_block),
            passive: Vec::new(),
        };
        let (interfaces, others): (Vec<_>, Vec<_>) =
            with_families(block).into_iter().partition(|(_, child)| child.words[0] == "interface");
        for (family, child) in others.into_iter().filter(|(_, child)| !super::redistribution::is_rule(child)) {
            child.note(draft.read(family, child));
        }
        let mut settings = vec![draft.usual; self.device.ports.len()];
        for (_, interface) in interfaces {
            if let Some(port) = self.device.require_port(&interface.words[1..].concat(), &interface.at) {
                let own = &mut settings[port];
                own.levels.families = ["ipv4", "ipv6"].map(|family| {
                    interface.children.iter().any(|child| child.words.starts_with(&["address-family", family]))
                });
                for (family, child) in with_families(interface) {
                    child.note(own.read(family, false, &child.words));
                }
            }
            interface.note(Ok(()));
        }
        if draft.isis.areas.is_empty() {
            self.device.remark(Severity::Mistake, &block.at, "IS-IS has no `net`, so it does not run");
        }
        for (port, own) in settings.into_iter().enumerate() {
            self.join_isis(&draft, rest.first().copied().unwrap_or_default(), port, own);
        }
        if !draft.passes_up && draft.process.zone.is_none() {
            let all = |family: &Family| Filter { prefix: family.default_route(), into: Zone::Level2, exact: false };
            draft.process.filters.extend(Family::ALL.iter().map(all));
        }
        self.device.processes.push(Process { settings: IgpSettings::Isis(draft.isis), ..draft.process });
        Ok(())
    }

    fn join_isis(&mut self, draft: &Draft, tag: &str, port: usize, mut settings: Settings) {
        for statement in self.settings_of(port) {
            let (is_negated, words) = without_no(&statement.words);
            let reading = match *words {
                [version, "router", "isis", ref named @ ..] if named.concat() == tag => {
                    settings.levels.families[usize::from(version == "ipv6")] = !is_negated;
                    Ok(())
                }
                ["isis", "enable", named] if named == tag => {
                    settings.levels.families = draft.families;
                    Ok(())
                }
                ["isis", "enable", _] => continue,
                ["isis", ref rest @ ..] => settings.read(None, is_negated, rest),
                _ => continue,
            };
            statement.note(reading);
        }
        let (own, habits) = (&self.device.ports[port], self.device.habits);
        let named = draft.passive.iter().rev().find(|named| is_same_name(&named.0, &own.name));
        settings.is_passive = named.map_or(settings.is_passive, |named| named.1);
        let is_free = settings.is_passive && habits.isis_passive_is_free;
        // IOS announces a passive interface without being told to run on it.
        if is_free && settings.levels.families == [false; 2] && self.vendor == super::Vendor::Ios {
            settings.levels.families = [true; 2];
        }
        if !own.is_live() || settings.is_shut || settings.levels.families == [false; 2] || draft.isis.areas.is_empty() {
            return;
        }
        let usual = match (habits.isis_loopback_metric.filter(|_| own.is_loopback()), draft.reference) {
            _ if is_free => 0,
            (Some(metric), _) => metric,
            (None, Some(reference)) if !settings.levels.has_metric() => self.device.cost_by_bandwidth(port, reference),
            _ => 10,
        };
        let hidden = settings.is_hidden || draft.hides_links && !settings.is_passive;
        let memberships = settings.levels.memberships(self.device.processes.len(), usual, draft.process.zone);
        let with_flags = |plain| Membership { passive: settings.is_passive, hidden, ..plain };
        self.device.ports[port].igp.extend(memberships.into_iter().map(with_flags));
        if let Some(only) =
            settings.levels.only.filter(|_| habits.isis_announces_in_both && draft.process.zone.is_none())
        {
            settings.levels.only = Some(if only == Zone::Level1 { Zone::Level2 } else { Zone::Level1 });
            let in_other = settings.levels.memberships(self.device.processes.len(), usual, None);
            self.device.ports[port].igp.extend(in_other.into_iter().map(|plain| Membership { passive: true, ..plain }));
        }
    }
}
