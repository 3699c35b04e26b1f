//! `protocols isis`.

use super::section::Section;
use super::{Reader, harmless_if, rate};
use crate::format::formats::configs::levels::Levels;
use crate::format::formats::configs::port::Port;
use crate::format::formats::configs::statement::{HARMLESS, MPLS, NOT_UNDERSTOOD, Reading, not_modelled, number};
use crate::model::{Family, IgpKind, IgpSettings, Isis, Membership, MetricStyle, Process, Severity, Zone};

const HARMLESS_SETTINGS: &str = "traceoptions|graceful-restart|spf-options|lsp-lifetime|lsp-interval|csnp-interval|\
    authentication-key|authentication-type|authentication-key-chain|hello-authentication-key|point-to-point|\
    hello-authentication-type|hello-authentication-key-chain|no-authentication-check|loose-authentication-check|\
    no-hello-authentication|no-csnp-authentication|no-psnp-authentication|bfd-liveness-detection|hello-padding|\
    hello-interval|hold-time|priority|ldp-synchronization|link-protection|node-link-protection|backup-spf-options|\
    prefix-export-limit|te-metric|traffic-engineering|topologies|rib-group|overload timeout|max-areas|checksum|family";

/// The most that a link's metric can be without `wide-metrics-only`.
const LARGEST_NARROW: u32 = 63;

fn level(word: &str) -> Reading<Zone> {
    match word {
        "1" => Ok(Zone::Level1),
        "2" => Ok(Zone::Level2),
        _ => Err(NOT_UNDERSTOOD),
    }
}

fn other_level(word: &str) -> Reading<Option<Zone>> {
    level(word).map(|level| Some(if level == Zone::Level1 { Zone::Level2 } else { Zone::Level1 }))
}

impl<'a> Reader<'a> {
    pub(super) fn read_isis(&mut self, isis: &Section<'a>) {
        let Some(first) = isis.0.first().filter(|_| !isis.has(&["disable"])) else { return isis.note(HARMLESS) };
        let mut process = self.device.new_process(IgpKind::Isis, "isis");
        let mut settings =
            Isis { areas: self.isis_areas.clone(), metric_style: MetricStyle::Transition, ..Isis::default() };
        process.external_distance = Some(165);
        let (mut reference, mut families) = (None, [true; 2]);
        isis.but("interface|export").read(|words, _| {
            match *words {
                ["level", which, "disable"] => process.zone = other_level(which)?,
                ["level", _, "wide-metrics-only"] => {}
                ["level", _, "preference", distance] => process.distance = Some(number(distance)?),
                ["level", _, "external-preference", distance] => process.external_distance = Some(number(distance)?),
                ["overload"] => settings.overload = true,
                ["reference-bandwidth", amount] => reference = Some(rate(amount)?),
                ["no-ipv4-routing"] => families[0] = false,
                ["no-ipv6-routing"] => families[1] = false,
                ["ignore-attached-bit"] => return not_modelled("the attached bit is heeded"),
                ["source-packet-routing" | "label-switched-path", ..] => return MPLS,
                ["level", _, ref rest @ ..] | ref rest => return harmless_if(rest, HARMLESS_SETTINGS),
            }
            Ok(())
        });
        if settings.areas.is_empty() {
            self.device.remark(
                Severity::Mistake,
                &first.statement.at,
                "no interface has an ISO address, so IS-IS does not run",
            );
        }
        let largest =
            |which: &str| if isis.has(&["level", which, "wide-metrics-only"]) { u32::MAX } else { LARGEST_NARROW };
        for (port, section) in self.by_port(&isis.under(&["interface"])) {
            let (mut levels, mut passive) = (Levels::default(), self.device.ports[port].is_loopback());
            levels.families = families;
            section.read(|words, _| {
                match *words {
                    ["level", which, "disable"] => levels.only = other_level(which)?,
                    ["level", which, kind @ ("metric" | "ipv6-unicast-metric"), metric] => {
                        let family = (kind != "metric").then_some(Family::Ipv6);
                        levels.set_metric(family, Some(level(which)?), number::<u32>(metric)?.min(largest(which)));
                    }
                    ["passive", ..] | ["level", _, "passive"] => passive = true,
                    ["disable"] | ["level", _] | ["level", _, "enable"] => {}
                    ["level", _, ref rest @ ..] | ref rest => return harmless_if(rest, HARMLESS_SETTINGS),
                }
                Ok(())
            });
            let is_off =
                section.has(&["disable"]) || ["1", "2"].iter().all(|which| section.has(&["level", which, "disable"]));
            if is_off || settings.areas.is_empty() {
                continue;
            }
            if !passive && !self.iso_ports.contains(&port) {
                let Port { name, at, .. } = self.device.ports[port].clone();
                if !isis.has(&["interface", "all"]) {
                    self.device.remark(
                        Severity::Mistake,
                        &at,
                        format!("IS-IS does not run on {name}, which has no `family iso`"),
                    );
                }
                continue;
            }
            let usual = match reference {
                _ if self.device.ports[port].is_loopback() => {
                    self.device.habits.isis_loopback_metric.unwrap_or_default()
                }
                Some(reference) if !levels.has_metric() => self.device.cost_by_bandwidth(port, reference),
                _ => 10,
            };
            let memberships = levels.memberships(self.device.processes.len(), usual, process.zone);
            self.device.ports[port].igp.extend(memberships.into_iter().map(|plain| Membership { passive, ..plain }));
        }
        process.redistribute = self.read_igp_export(&isis.under(&["export"]), IgpKind::Isis, None);
        self.device.processes.push(Process { settings: IgpSettings::Isis(settings), ..process });
    }
}
