//! `protocols ospf` and `ospf3`.

use super::section::{Named, Section};
use super::{Reader, harmless_if, rate};
use crate::format::formats::configs::port::Handshake;
use crate::format::formats::configs::statement::{
    HARMLESS, MPLS, Reading, Skip, identifier, not_modelled, number, number_after, prefix,
};
use crate::model::{AreaKind, Citation, Cost, Family, IgpKind, IgpSettings, Membership, Process, Range, Zone};

const HARMLESS_SETTINGS: &str = "traceoptions|graceful-restart|spf-options|authentication|authentication-type|\
    bfd-liveness-detection|priority|retransmit-interval|transit-delay|ipsec-sa|ldp-synchronization|link-protection|\
    node-link-protection|backup-spf-options|prefix-export-limit|database-protection|lsa-refresh-interval|te-metric|\
    traffic-engineering|flood-reduction|overload timeout|no-eligible-backup|rib-group";

impl<'a> Reader<'a> {
    pub(super) fn read_ospf(&mut self, ospf: &Section<'a>, family: Family) {
        if ospf.0.is_empty() || ospf.has(&["disable"]) {
            return ospf.note(HARMLESS);
        }
        let mut process = self.device.new_process(IgpKind::Ospf, if family == Family::Ipv4 { "ospf" } else { "ospf3" });
        let mut reference = self.device.habits.ospf_reference.unwrap_or_default();
        ospf.but("area|export").read(|words, _| {
            match (words, &mut process.settings) {
                (["reference-bandwidth", amount], _) => reference = rate(amount)?,
                (["preference", distance], _) => process.distance = Some(number(distance)?),
                (["external-preference", distance], _) => process.external_distance = Some(number(distance)?),
                (["no-rfc-1583"], IgpSettings::Ospf(settings)) => settings.rfc1583 = false,
                (["import", _], _) => return not_modelled("OSPF's routes all go into the table"),
                (["overload"], _) => return not_modelled("its links keep their costs"),
                (["traffic-engineering", "shortcuts", ..] | ["source-packet-routing", ..], _) => return MPLS,
                _ => return harmless_if(words, HARMLESS_SETTINGS),
            }
            Ok(())
        });
        let areas = ospf.under(&["area"]).named();
        for area in &areas {
            match identifier(area.name) {
                Ok(id) => self.read_area(id.into(), area, &mut process, family, reference),
                Err(skip) => area.section.note(Err(skip)),
            }
            let has_default = area.section.leaves().any(|item| item.words.contains(&"default-metric"));
            for kind in
                [&["stub"][..], &["nssa", "no-summaries"]].into_iter().filter(|_| areas.len() > 1 && !has_default)
            {
                area.section
                    .under(kind)
                    .note(not_modelled("the area gets a default route though it has no `default-metric`"));
            }
        }
        process.redistribute = self.read_igp_export(&ospf.under(&["export"]), IgpKind::Ospf, Some(family));
        self.device.processes.push(process);
    }

    fn read_area(&mut self, id: u32, area: &Named<'a>, process: &mut Process, family: Family, reference: f64) {
        area.section.but("interface").read(|words, at| self.read_area_setting(id, process, words, at));
        for (port, section) in self.by_port(&area.section.under(&["interface"])) {
            let (mut cost, mut passive, mut handshake) = (None, false, Handshake::default());
            section.read(|words, _| {
                match *words {
                    ["metric", metric] => cost = Some(number::<u16>(metric)?.into()),
                    ["passive", ..] => passive = true,
                    ["interface-type", "p2p"] => handshake.is_point_to_point = true,
                    ["hello-interval", seconds] => handshake.hello = Some(number(seconds)?),
                    ["dead-interval", seconds] => handshake.dead = Some(number(seconds)?),
                    ["disable"] => {}
                    _ => return harmless_if(words, HARMLESS_SETTINGS),
                }
                Ok(())
            });
            if section.has(&["disable"]) || !self.device.ports[port].has_family(family) {
                continue;
            }
            let as_host = self.device.ports[port].is_loopback();
            let cost = cost.unwrap_or_else(|| {
                if as_host {
                    self.device.habits.ospf_loopback_cost
                } else {
                    self.device.cost_by_bandwidth(port, reference)
                }
            });
            let own = &mut self.device.ports[port];
            if family == Family::Ipv4 {
                own.handshake = handshake;
            }
            let (process, zone, metric) = (self.device.processes.len(), Some(Zone::Area(id)), Some(Cost::whole(cost)));
            let membership =
                Membership { process, zone, family: Some(family), metric, passive, hidden: false, as_host };
            own.igp.push(membership);
            // A loopback's subnet is announced beside its address.
            let has_subnet = own
                .addresses
                .iter()
                .any(|own| Family::of(own.addr()) == family && own.prefix_len() < own.max_prefix_len());
            own.igp.extend((as_host && has_subnet).then_some(Membership { as_host: false, ..membership }));
        }
    }

    fn read_area_setting(&mut self, id: u32, process: &mut Process, words: &[&str], at: &Citation) -> Reading {
        match *words {
            ["nssa", "area-range", ..] => return not_modelled("external routes are not summarised"),
            [kind @ ("stub" | "nssa"), ref rest @ ..] => {
                let area = self.device.area_mut(id, at);
                area.kind = if kind == "stub" { AreaKind::Stub } else { AreaKind::Nssa };
                area.no_summary |= rest.contains(&"no-summaries");
                area.default_cost = number_after(rest, "default-metric")?.map(Cost::whole).or(area.default_cost);
            }
            ["area-range", given, ref rest @ ..] => {
                let new = Range { prefix: prefix(given)?, from: Zone::Area(id), metric: None, hidden: false };
                let known =
                    process.ranges.extract_if(.., |known| (known.prefix, known.from) == (new.prefix, new.from)).last();
                let mut range = known.unwrap_or(new);
                range.hidden |= rest.contains(&"restrict");
                range.metric = number_after(rest, "override-metric")?.map(Cost::whole).or(range.metric);
                process.ranges.push(range);
                if rest.contains(&"exact") {
                    return Err(Skip::NotModelled("the range stands for every longer route"));
                }
            }
            ["virtual-link", ..] => return not_modelled("virtual links are not modelled"),
            ["label-switched-path", ..] => return MPLS,
            _ => return harmless_if(words, HARMLESS_SETTINGS),
        }
        Ok(())
    }
}
