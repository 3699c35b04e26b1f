//! Redistribution into FRR's IGPs, with the prefix lists and route maps that it takes.

use crate::format::plumbing::whole_metrics::WholeMetrics;
use crate::model::{AnnouncementKind, Prefix, Process, Redistribution, Selection, Zone};
use crate::text::putln;

/// The lists and maps of one daemon.
pub struct Maps {
    pub text: String,
    stem: &'static str,
    made: usize,
}

impl Maps {
    pub fn new(stem: &'static str) -> Self {
        Self { text: String::new(), stem, made: 0 }
    }

    /// A prefix is there alone, or with all that is inside it.
    fn list(&mut self, verb: &str, prefixes: impl Iterator<Item = (Prefix, bool)>) -> String {
        self.made += 1;
        let name = format!("{}-{}", self.stem, self.made);
        for (prefix, is_alone) in prefixes {
            putln!(
                self.text,
                "ip prefix-list {name} {verb} {prefix}{}",
                if is_alone || prefix.prefix_len() == 32 { "" } else { " le 32" }
            );
        }
        name
    }

    pub fn all_but(&mut self, prefixes: impl Iterator<Item = (Prefix, bool)>) -> String {
        let name = self.list("deny", prefixes);
        putln!(self.text, "ip prefix-list {name} permit any");
        name
    }

    /// Returns the name of a map that lets through what the rules do. Each rule says whether its prefixes are exact.
    fn map(&mut self, rules: &[&(Redistribution, bool)], is_isis: bool, metrics: WholeMetrics) -> String {
        self.made += 1;
        let name = format!("{}-{}", self.stem, self.made);
        for (number, (rule, is_exact)) in (1..).zip(rules) {
            let only = rule.only.iter().filter(|prefix| prefix.addr().is_ipv4()).map(|&prefix| (prefix, *is_exact));
            let list = (!rule.only.is_empty()).then(|| self.list("permit", only));
            putln!(self.text, "route-map {name} permit {number}");
            self.text.extend(list.map(|list| format!(" match ip address prefix-list {list}\n")));
            self.text.extend(rule.metric.map(|metric| format!(" set metric {}\n", metrics.whole_or_zero(metric))));
            self.text.extend((!is_isis && rule.adds_up == Some(true)).then_some(" set metric-type type-1\n"));
            self.text.push_str("exit\n");
        }
        name
    }

    /// The lines for inside the process.
    pub fn redistribution(&mut self, process: &Process, metrics: WholeMetrics) -> String {
        let externals = process
            .announcements
            .iter()
            .filter(|each| matches!(each.kind, AnnouncementKind::External1 | AnnouncementKind::External2));
        let announced = externals.map(|each| {
            let from = if each.prefix.prefix_len() == 0 { Selection::DefaultAlways } else { Selection::Static };
            let adds_up = Some(each.kind == AnnouncementKind::External1);
            (
                Redistribution {
                    from,
                    only: vec![each.prefix],
                    metric: Some(each.metric),
                    adds_up,
                    policy: None,
                    zone: each.zone,
                },
                true,
            )
        });
        let rules: Vec<_> = announced.chain(process.redistribute.iter().map(|rule| (rule.clone(), false))).collect();
        let (is_isis, mut out) = (process.isis().is_some(), String::new());
        let level = |rule: &Redistribution| is_isis.then(|| rule.zone.or(process.zone).unwrap_or(Zone::Level2));
        for (&from, zone) in Selection::ALL
            .iter()
            .flat_map(|from| [None, Some(Zone::Level1), Some(Zone::Level2)].map(|zone| (from, zone)))
        {
            let own: Vec<_> = rules.iter().filter(|rule| rule.0.from == from && level(&rule.0) == zone).collect();
            let Some((first, _)) = own.first() else { continue };
            let (family, level) = zone.map(|zone| (" ipv4", format!(" level-{}", zone.parts().1))).unwrap_or_default();
            if from >= Selection::Default {
                let metric = first.metric.map_or(u32::from(!is_isis), |metric| metrics.whole_or_zero(metric));
                let always = if from == Selection::DefaultAlways { " always" } else { "" };
                let kind = if !is_isis && first.adds_up == Some(true) { " metric-type 1" } else { "" };
                putln!(out, " default-information originate{family}{level}{always} metric {metric}{kind}");
            } else {
                putln!(out, " redistribute{family} {from}{level} route-map {}", self.map(&own, is_isis, metrics));
            }
        }
        out
    }
}
