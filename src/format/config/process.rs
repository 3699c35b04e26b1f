//! The lines inside an IGP's process that FRR and IOS write alike: areas, ranges and redistribution.

use super::intake::ways;
use super::interior::Instance;
use super::known::Known;
use super::route_map::{Wanted, route_map};
use super::{Deployment, Target};
use crate::error::Result;
use crate::model::{Action, AreaKind, Family, Learned, Match, Prefix, Selection, Zone};
use crate::text::putln;

/// What goes before a process, and what goes inside it.
#[derive(Default)]
pub struct Lines {
    pub lists: String,
    pub inside: String,
}

impl Deployment<'_> {
    /// IOS gives an IPv4 prefix a mask.
    pub(super) fn prefix_text(&self, prefix: Prefix) -> String {
        match prefix {
            Prefix::V4(net) if self.target == Target::Ios => format!("{} {}", net.addr(), net.netmask()),
            _ => prefix.to_string(),
        }
    }

    pub(super) fn area_lines(&self, instance: &Instance, stem: &str, lines: &mut Lines) {
        let is_own = |prefix: Prefix| Family::of(prefix.addr()) == instance.family;
        let (version, everything) =
            if instance.family == Family::Ipv4 { ("ip", "0.0.0.0/0 le 32") } else { ("ipv6", "::/0 le 128") };
        for zone in self.zones_of(instance) {
            let (settings, id) = (self.network.area(zone), zone.parts().1);
            if settings.kind != AreaKind::Normal {
                putln!(
                    lines.inside,
                    " area {id} {}{}",
                    settings.kind,
                    if settings.no_summary { " no-summary" } else { "" }
                );
            }
            lines.inside.extend(
                settings
                    .default_cost
                    .map(|cost| format!(" area {id} default-cost {}\n", self.metrics.whole_or_zero(cost))),
            );
            // IOS has such a route only as an external one.
            let is_border = self.zones_of(instance).contains(&Zone::BACKBONE);
            if self.target == Target::Ios && settings.kind == AreaKind::Nssa && !settings.no_summary && is_border {
                let line = |cost| {
                    format!(
                        " area {id} nssa default-information-originate metric {} metric-type 1\n",
                        self.metrics.whole_or_zero(cost)
                    )
                };
                lines.inside.extend(settings.default_cost.map(line));
            }
            let mut filters = instance
                .process
                .filters
                .iter()
                .filter(|filter| filter.into == zone && is_own(filter.prefix))
                .peekable();
            if filters.peek().is_some() {
                for filter in filters {
                    let longest = filter.prefix.max_prefix_len();
                    let inside = if filter.exact || filter.prefix.prefix_len() == longest {
                        String::new()
                    } else {
                        format!(" le {longest}")
                    };
                    putln!(lines.lists, "{version} prefix-list {stem}-into-{id} deny {}{inside}", filter.prefix);
                }
                putln!(lines.lists, "{version} prefix-list {stem}-into-{id} permit {everything}");
                putln!(lines.inside, " area {id} filter-list prefix {stem}-into-{id} in");
            }
        }
        for range in instance.process.ranges.iter().filter(|range| is_own(range.prefix)) {
            let cost =
                range.metric.map(|metric| format!(" cost {}", self.metrics.whole_or_zero(metric))).unwrap_or_default();
            putln!(
                lines.inside,
                " area {} range {}{}",
                range.from.parts().1,
                self.prefix_text(range.prefix),
                if range.hidden { " not-advertise" } else { &cost }
            );
        }
    }

    /// The words after `redistribute`, one for each process that routes may come from.
    pub(super) fn sources(
        &self,
        instance: (crate::model::RouterId, Option<usize>),
        from: Selection,
        family: Family,
    ) -> Vec<String> {
        let (router, but) = instance;
        if self.target != Target::Ios {
            return vec![
                if from == Selection::Ospf && family == Family::Ipv6 { "ospf6" } else { from.word() }.to_owned(),
            ];
        }
        let others = self.instances(router).into_iter().filter(|other| {
            other.family == family && Some(other.at) != but && other.process.kind().word() == from.word()
        });
        match from {
            Selection::Ospf => others
                .map(|other| format!("ospf {} match internal external 1 external 2 nssa-external", other.at + 1))
                .collect(),
            Selection::Isis => others.map(|other| format!("isis {} level-1-2", other.at + 1)).collect(),
            Selection::Bgp => vec![format!("bgp {}", self.network.asn_of(router))],
            _ => vec![from.word().to_owned()],
        }
    }

    pub(super) fn redistribution_lines(&self, instance: &Instance, stem: &str, lines: &mut Lines) -> Result<()> {
        let Instance { router, family, .. } = *instance;
        let (is_frr, is_isis, own) =
            (self.target != Target::Ios, instance.process.isis().is_some(), &self.network.routers[router]);
        for (number, intake) in (1..).zip(self.intakes_of_igp(router, &instance.process, family)) {
            let level =
                intake.zone.filter(|_| is_isis).map(|zone| format!(" level-{}", zone.parts().1)).unwrap_or_default();
            let version = if is_frr && is_isis { format!(" {family}") } else { String::new() };
            let known = Known { learned: ways(intake.from), are_bare: true, ..Known::of(own, Some(family)) };
            if intake.from >= Selection::Default {
                let known = Known { prefix: Some(family.default_route()), learned: &[Learned::Static], ..known };
                let (metric, adds_up) = match default_route(known, &intake.rules) {
                    Some((metric, adds_up)) => (metric.unwrap_or(intake.metric), adds_up.unwrap_or(intake.adds_up)),
                    None => continue,
                };
                let always = if intake.from == Selection::DefaultAlways { " always" } else { "" };
                let kind = if adds_up && !is_isis { " metric-type 1" } else { "" };
                match intake.zone {
                    Some(zone @ Zone::Area(_)) if !is_frr => putln!(
                        lines.inside,
                        " area {} nssa default-information-originate metric {metric}{kind}",
                        zone.parts().1
                    ),
                    Some(Zone::Area(_)) => {}
                    _ if is_isis && !is_frr => lines.inside.push_str(" default-information originate\n"),
                    _ => putln!(
                        lines.inside,
                        " default-information originate{version}{level}{always} metric {metric}{kind}"
                    ),
                }
                continue;
            }
            // FRR cannot tell BGP's routes apart, nor OSPF's: it is told what holds for the commoner kind.
            let known = if is_frr { Known { learned: &known.learned[..1], ..known } } else { known };
            let name = format!("{stem}-{number}");
            let map = route_map(self, Wanted { router, name: &name, family, known, own_address: None }, &intake.rules)?;
            let (subnets, named) = (
                if is_frr || is_isis || family == Family::Ipv6 { "" } else { " subnets" },
                if map.is_some() { format!(" route-map {name}") } else { String::new() },
            );
            lines.lists.extend(map);
            for source in self.sources((router, Some(instance.at)), intake.from, family) {
                putln!(
                    lines.inside,
                    " redistribute{version} {}{level}{subnets}{named}",
                    if is_isis { source.replace(" level-1-2", "") } else { source }
                );
            }
        }
        Ok(())
    }
}

/// What rules set on the one route that is known, unless they deny it.
fn default_route(known: Known<'_>, rules: &[crate::model::Rule]) -> Option<(Option<u32>, Option<bool>)> {
    fn run(known: Known<'_>, rules: &[crate::model::Rule], set: &mut (Option<u32>, Option<bool>)) -> Option<bool> {
        for action in
            rules.iter().filter(|rule| known.reduce(&rule.condition) == Match::Any).flat_map(|rule| &rule.actions)
        {
            match action {
                Action::Accept | Action::Deny => return Some(*action == Action::Accept),
                Action::Return => return None,
                Action::Jump(policy) => return run(known, &policy.rules, set),
                Action::Call(policy) if let Some(verdict) = run(known, &policy.rules, set) => return Some(verdict),
                &Action::Med(metric) => set.0 = Some(metric),
                &Action::AddsUp(adds_up) => set.1 = Some(adds_up),
                _ => {}
            }
        }
        None
    }
    let mut set = (None, None);
    (run(known, rules, &mut set) != Some(false)).then_some(set)
}
