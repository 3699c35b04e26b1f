//! `protocols ospf`, `ospf3` and `isis`. Junos runs one of each.

use super::super::intake::ways;
use super::super::interior::Instance;
use super::super::known::Known;
use super::Writer;
use crate::error::Result;
use crate::model::{Action, AreaKind, Family, Match, MetricStyle, Policy, Rule, Selection, Zone};

impl Writer<'_> {
    pub(super) fn igps(&mut self) -> Result<()> {
        let instances = self.deployment.instances(self.router);
        for (family, name) in [(Family::Ipv4, "ospf"), (Family::Ipv6, "ospf3")] {
            if let Some(instance) = instances.iter().find(|each| each.process.ospf().is_some() && each.family == family)
            {
                self.ospf(instance, &format!("protocols {name}"));
                self.exports(std::slice::from_ref(instance), name)?;
            }
        }
        if let Some(isis) = instances.chunk_by(|a, b| a.at == b.at).find(|each| each[0].process.isis().is_some()) {
            self.isis(isis);
            self.exports(isis, "isis")?;
        }
        Ok(())
    }

    fn ospf(&mut self, instance: &Instance, head: &str) {
        let (deployment, process) = (self.deployment, &instance.process);
        let lines = [
            (true, format!("preference {}", process.distance())),
            (true, format!("external-preference {}", process.external_distance.unwrap_or(process.distance()))),
            (process.ospf().is_some_and(|ospf| !ospf.rfc1583), "no-rfc-1583".to_owned()),
        ];
        self.set_each(head, lines);
        for port in &deployment.ports[self.router] {
            let Some(part) = deployment.parts(instance, port).first().copied() else { continue };
            let interface = format!("{head} area {} interface {}", part.zone.parts().1, port.name);
            let lines = [
                (part.is_passive, "passive".to_owned()),
                (port.arcs.len() == 1, "interface-type p2p".to_owned()),
                (part.metric > 0 || !port.is_loopback, format!("metric {}", part.metric.max(1))),
            ];
            self.set_each(&interface, lines);
        }
        for zone in deployment.zones_of(instance) {
            let area = deployment.network.area(zone);
            let (cost, default) =
                (area.default_route_cost(), if area.kind == AreaKind::Stub { "" } else { " default-lsa" });
            let lines = [
                (area.kind != AreaKind::Normal, area.kind.to_string()),
                (area.no_summary, format!("{} no-summaries", area.kind)),
                (
                    cost.is_some(),
                    format!(
                        "{}{default} default-metric {}",
                        area.kind,
                        deployment.metrics.whole_or_zero(cost.unwrap_or_default())
                    ),
                ),
            ];
            self.set_each(&format!("{head} area {}", zone.parts().1), lines);
        }
        for range in process.ranges.iter().filter(|range| Family::of(range.prefix.addr()) == instance.family) {
            let metric = range
                .metric
                .map(|metric| format!(" override-metric {}", deployment.metrics.whole_or_zero(metric)))
                .unwrap_or_default();
            self.set(format!(
                "{head} area {} area-range {}{}",
                range.from.parts().1,
                range.prefix,
                if range.hidden { " restrict" } else { &metric }
            ));
        }
    }

    /// `instances` are one process's.
    fn isis(&mut self, instances: &[Instance]) {
        let (deployment, process) = (self.deployment, &instances[0].process);
        let levels = [(Zone::Level1, 1), (Zone::Level2, 2)];
        for (zone, level) in levels {
            let lines = [
                (process.zone.is_some_and(|only| only != zone), "disable".to_owned()),
                (
                    process.isis().is_some_and(|isis| isis.metric_style != MetricStyle::Narrow),
                    "wide-metrics-only".to_owned(),
                ),
                (true, format!("preference {}", process.distance())),
                (true, format!("external-preference {}", process.external_distance.unwrap_or(process.distance()))),
            ];
            self.set_each(&format!("protocols isis level {level}"), lines);
        }
        let lacks = |family| deployment.has_ipv6 && instances.iter().all(|each| each.family != family);
        let lines = [
            (process.isis().is_some_and(|isis| isis.overload), "overload"),
            (lacks(Family::Ipv4), "no-ipv4-routing"),
            (lacks(Family::Ipv6), "no-ipv6-routing"),
        ];
        self.set_each("protocols isis", lines.map(|(wanted, line)| (wanted, line.to_owned())));
        for port in &deployment.ports[self.router] {
            let parts: Vec<_> = instances
                .iter()
                .flat_map(|each| deployment.parts(each, port).into_iter().map(|part| (each.family, part)))
                .collect();
            let (head, is_passive) =
                (format!("protocols isis interface {}", port.name), parts.iter().all(|part| part.1.is_passive));
            for (zone, level) in levels.into_iter().filter(|_| !parts.is_empty()) {
                let mut metrics = parts
                    .iter()
                    .filter(|part| part.1.zone == zone && part.1.is_passive == is_passive)
                    .map(|part| part.1.metric);
                let (first, second) = (metrics.next(), metrics.next());
                let lines = [
                    (first.is_none(), "disable".to_owned()),
                    (first.is_some(), format!("metric {}", first.unwrap_or_default())),
                    (
                        second.is_some() && second != first,
                        format!("ipv6-unicast-metric {}", second.unwrap_or_default()),
                    ),
                ];
                self.set_each(&format!("{head} level {level}"), lines);
            }
            self.set_each(
                &head,
                [
                    (is_passive && !parts.is_empty(), "passive".to_owned()),
                    (!is_passive && port.arcs.len() == 1, "point-to-point".to_owned()),
                ],
            );
        }
    }

    fn exports(&mut self, instances: &[Instance], protocol: &str) -> Result<()> {
        for instance in instances {
            let family = instance.family;
            for intake in self.deployment.intakes_of_igp(self.router, &instance.process, family) {
                let default = Match::exactly(family.default_route());
                let which = if intake.from >= Selection::Default {
                    default
                } else {
                    Match::all([
                        Match::learned(ways(intake.from)),
                        Match::inside(family.default_route()),
                        default.negated(),
                    ])
                };
                // What one source's rules do not accept goes on to the next's, and in the end is rejected unasked.
                let rules = Policy::new("", intake.rules[..intake.rules.len() - 1].to_vec())?;
                let rule = Rule { condition: which, actions: vec![Action::Call(rules.into())] };
                let known = Known { are_bare: true, ..self.known() };
                for name in self.policies.chain(&format!("{}-into-{protocol}", intake.from), &[rule], known)? {
                    self.set(format!("protocols {protocol} export {name}"));
                }
            }
        }
        Ok(())
    }
}
