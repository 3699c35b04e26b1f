//! `redistribute` and `default-information`.

use super::lists::Kind;
use super::route_maps::learned_from;
use super::{Reader, Vendor, with_families};
use crate::format::formats::configs::chain::{Chain, first_match, of_family};
use crate::format::formats::configs::levels::level_in;
use crate::format::formats::configs::statement::{
    Fate, HARMLESS, NOT_UNDERSTOOD, OTHER_PROTOCOLS, Reading, Statement, after, begins_with_any, leading_prefix,
    not_modelled, number_after,
};
use crate::model::{
    Action, Announcement, AnnouncementKind, Citation, Cost, Family, IgpKind, IgpSettings, Learned, Match, Prefix,
    PrefixTest, Process, Redistribution, Selection, Severity,
};

pub fn is_rule(statement: &Statement<'_>) -> bool {
    begins_with_any(&statement.words, "redistribute|default-information|default-metric") || filters_outward(statement)
}

fn filters_outward(statement: &Statement<'_>) -> bool {
    statement.words[0] == "distribute-list" && statement.words.contains(&"out")
}

/// Of OSPF's external routes.
pub fn is_summary(statement: &Statement<'_>) -> bool {
    begins_with_any(&statement.words, "summary-address|summary-prefix")
}

/// What a process says of all that it redistributes.
#[derive(Default)]
struct Common {
    metric: Option<u32>,
    /// What keeps routes out, each for one source or for all.
    refusals: Vec<(Option<Selection>, Match, Citation)>,
}

/// `ospf-1` for `router ospf 1`.
pub fn process_name(words: &[&str]) -> String {
    let words = words.iter().filter(|&&word| word != "router").copied().collect::<Vec<_>>();
    words.join("-").replace(|c: char| !c.is_ascii_alphanumeric(), "-")
}

/// A `redistribute` line, whatever it goes into.
pub struct Taken {
    pub from: Selection,
    pub metric: Option<Cost>,
    /// What the routes go through.
    pub chain: Chain,
}

fn selection(word: &str) -> Reading<Selection> {
    match word {
        "connected" | "direct" => Ok(Selection::Connected),
        "static" => Ok(Selection::Static),
        "ospf" | "ospf6" | "ospfv3" | "ospf3" => Ok(Selection::Ospf),
        "isis" => Ok(Selection::Isis),
        "bgp" => Ok(Selection::Bgp),
        "eigrp" | "rip" | "ripng" | "lisp" | "odr" | "babel" => OTHER_PROTOCOLS.map(|()| Selection::Static),
        _ => not_modelled("such routes are not in the configuration"),
    }
}

/// The networks of class A, B and C, and those that are wider.
fn classful() -> Match {
    let class = |(first, shortest, longest): (u8, u8, u8)| {
        let within = Prefix::new_assert([first, 0, 0, 0].into(), shortest);
        Match::Prefix(PrefixTest { within, shortest, longest })
    };
    Match::either([(0, 1, 8), (128, 2, 16), (192, 3, 24)].map(class))
}

impl<'a> Reader<'a> {
    /// Has `chain` call the route map or the route policy that the words name, if they name one.
    pub(super) fn call_named(&mut self, words: &[&str], at: &Citation, chain: &mut Chain) -> Reading {
        let Some(place) = words.iter().position(|word| matches!(*word, "route-map" | "route-policy")) else {
            return Ok(());
        };
        let rest = &words[place + 1..];
        // A route policy's arguments may have spaces among them.
        let length = rest.iter().position(|word| word.contains(')')).map_or(1, |last| last + 1);
        let name = rest.get(..length).ok_or(NOT_UNDERSTOOD)?.join(" ");
        chain.always(self.apply(&name, at)?, at);
        Ok(())
    }

    /// `words` begin with the protocol.
    pub(super) fn read_taken(&mut self, words: &[&str], at: &Citation, into_bgp: bool) -> Reading<Taken> {
        let from = selection(words.first().ok_or(NOT_UNDERSTOOD)?)?;
        let is_source = |process: &&Process| {
            process.kind().word() == from.word()
                && !["ipv6", "ospf6", "ospfv3"].iter().any(|word| process.name.starts_with(word))
        };
        if self.device.processes.iter().filter(is_source).count() > 1 + usize::from(!into_bgp) {
            self.device.remark(Severity::NotModelled, at, "it takes the routes of all the processes of that protocol");
        }
        let mut chain = Chain::default();
        let is_external = |word: &&str| matches!(*word, "external" | "nssa-external");
        let kinds = if words.contains(&"match") {
            [words.contains(&"internal"), words.iter().any(is_external)]
        } else {
            [true, !(into_bgp && matches!(self.vendor, Vendor::Ios | Vendor::Eos))]
        };
        for (kind, is_taken) in [Learned::Ospf, Learned::OspfExternal].into_iter().zip(kinds) {
            if from == Selection::Ospf && !is_taken {
                chain.push(Match::Learned(kind), vec![Action::Deny], at);
            }
        }
        self.call_named(words, at, &mut chain)?;
        if let Some(name) = after(words, "route-map") {
            self.mark_blind_tests(name, from, into_bgp);
        }
        Ok(Taken { from, metric: number_after(words, "metric")?.map(Cost::whole), chain })
    }

    /// The subnets that an IGP runs on, which some routers redistribute with its routes.
    pub(super) fn subnets_taken_with(&self, from: Selection, family: Family, but: Option<usize>) -> Vec<Prefix> {
        let kind = match from {
            _ if !self.device.habits.redistributes_igp_subnets || family == Family::Ipv6 => return Vec::new(),
            Selection::Ospf => IgpKind::Ospf,
            Selection::Isis => IgpKind::Isis,
            _ => return Vec::new(),
        };
        let is_source = |process: usize| Some(process) != but && self.device.processes[process].kind() == kind;
        let ports = self.device.live_ports().filter(|(_, port)| port.igp.iter().any(|own| is_source(own.process)));
        ports.flat_map(|(_, port)| &port.addresses).filter(|own| own.addr().is_ipv4()).map(Prefix::trunc).collect()
    }

    /// Into an IGP, once all of those are known.
    pub(super) fn read_redistribution(&mut self, block: &'a Statement<'a>) {
        let name = process_name(&block.words);
        let is_igp = block.fate() == Fate::Understood && begins_with_any(&block.words, "router|ipv6 router");
        let Some(process) = self.device.processes.iter().position(|own| is_igp && own.name == name) else { return };
        let usual =
            if begins_with_any(&block.words, "ipv6|router ospf6|router ospfv3") { Family::Ipv6 } else { Family::Ipv4 };
        let metric = block.children.iter().find_map(|child| number_after(&child.words, "default-metric").ok()?);
        let (mut common, lines) = (Common { metric, ..Common::default() }, with_families(block));
        let is_ospf = self.device.processes[process].ospf().is_some();
        let summaries = lines.iter().map(|line| line.1).filter(|line| is_ospf && is_summary(line));
        let summaries: Vec<_> =
            summaries.filter_map(|line| Some((line.keep(leading_prefix(&line.words[1..]))?.0.trunc(), line))).collect();
        common.refusals.extend(summaries.iter().map(|(prefix, line)| (None, Match::inside(*prefix), line.at.clone())));
        for (_, line) in lines.iter().filter(|line| filters_outward(line.1)) {
            line.note(self.read_outward_filter(line, usual).map(|refusal| common.refusals.push(refusal)));
        }
        for (family, rule) in lines.into_iter().filter(|(_, child)| is_rule(child) && !filters_outward(child)) {
            // FRR names the family in the line.
            let named = rule.words.iter().take(3).find_map(|word| word.parse::<Family>().ok());
            let words: Vec<&str> = rule.words.iter().copied().filter(|word| word.parse::<Family>().is_err()).collect();
            rule.note(self.read_rule(process, named.or(family).unwrap_or(usual), &words, &rule.at, &common));
        }
        for (prefix, line) in summaries.into_iter().filter(|summary| !summary.1.words.contains(&"not-advertise")) {
            line.note(self.announce_summary(process, prefix));
        }
    }

    fn read_outward_filter(
        &mut self,
        line: &Statement<'_>,
        family: Family,
    ) -> Reading<(Option<Selection>, Match, Citation)> {
        let (kind, name, rest) = match &line.words[1..] {
            ["prefix" | "prefix-list", name, "out", rest @ ..] => (Kind::Prefixes(family), name, rest),
            [name, "out", rest @ ..] => (Kind::Access(family), name, rest),
            _ => return Err(NOT_UNDERSTOOD),
        };
        Ok((
            rest.first().map(|source| selection(source)).transpose()?,
            self.list(kind, name, &line.at).negated(),
            line.at.clone(),
        ))
    }

    /// It has the lowest metric of the rules that may take a route inside it.
    fn announce_summary(&mut self, process: usize, prefix: Prefix) -> Reading {
        let device = &self.device;
        let has_part = |rule: &&Redistribution| match rule.from {
            Selection::Connected => {
                device.live_ports().flat_map(|(_, port)| &port.addresses).any(|own| prefix.contains(own))
            }
            Selection::Static => device.statics.iter().any(|own| prefix.contains(&own.route.prefix)),
            from => from < Selection::Default,
        };
        let rules = device.processes[process].redistribute.iter().filter(has_part);
        let Some(rule) = rules.min_by_key(|rule| (rule.from > Selection::Static, rule.metric)).cloned() else {
            return Ok(());
        };
        let kind = if rule.adds_up == Some(true) { AnnouncementKind::External1 } else { AnnouncementKind::External2 };
        self.device.processes[process].announcements.push(Announcement::new(
            prefix,
            kind,
            rule.metric.unwrap_or_default(),
            None,
        ));
        if rule.from > Selection::Static {
            not_modelled("the summary is announced whether or not a route is inside it")
        } else {
            Ok(())
        }
    }

    /// Of a policy between two levels, only one that lets whole prefixes down is modelled.
    fn read_leak(&mut self, process: usize, family: Family, words: &[&str], at: &Citation) -> Reading {
        let permitted = match (after(words, "route-map"), after(words, "distribute-list")) {
            (Some(name), _) if let Action::Call(map) = self.apply(name, at)? => {
                let verdicts =
                    map.rules.iter().map(|rule| (rule.actions.last() != Some(&Action::Deny), rule.condition.clone()));
                first_match(verdicts)?
            }
            (_, Some(name)) => self.list(Kind::Access(family), name, at),
            _ => Match::Any,
        };
        let whole = |test: &Match| match test {
            Match::Any => Some(family.default_route()),
            Match::Prefix(own) if *test == Match::inside(own.within) => Some(own.within),
            _ => None,
        };
        let tests = if let Match::Either(tests) = &permitted { &tests[..] } else { std::slice::from_ref(&permitted) };
        let other_family = Match::Not(Box::new(of_family(family)));
        let leaked: Option<Vec<Prefix>> = tests.iter().filter(|test| **test != other_family).map(whole).collect();
        match (leaked, &mut self.device.processes[process].settings) {
            (Some(leaked), IgpSettings::Isis(isis)) if after(words, "into") == Some("level-1") => {
                isis.leak.extend(leaked);
            }
            _ => return not_modelled("routes pass between levels as they do by default"),
        }
        Ok(())
    }

    fn read_rule(&mut self, process: usize, family: Family, words: &[&str], at: &Citation, common: &Common) -> Reading {
        let is_ospf = self.device.processes[process].ospf().is_some();
        let [of_others, of_bgp, of_default] = self.device.habits.ospf_external_metrics;
        let (mut reading, mut taken) = (
            Ok(()),
            match words {
                ["default-metric", _] => return Ok(()),
                ["redistribute", "maximum-prefix", ..] => return HARMLESS,
                ["redistribute", "isis", ..] if words.contains(&"into") => {
                    return self.read_leak(process, family, words, at);
                }
                ["redistribute", rest @ ..] => self.read_taken(rest, at, false)?,
                ["default-information", "originate", rest @ ..] => {
                    let is_always = rest.contains(&"always") || !is_ospf && self.vendor != Vendor::Frr;
                    let from = if is_always { Selection::DefaultAlways } else { Selection::Default };
                    Taken { from, metric: number_after(rest, "metric")?.map(Cost::whole), chain: Chain::default() }
                }
                _ => return Err(NOT_UNDERSTOOD),
            },
        );
        let usual = match taken.from {
            Selection::Default | Selection::DefaultAlways => {
                if words.iter().any(|word| word.starts_with("route-")) {
                    reading = not_modelled("the default route is announced whatever its policy says");
                }
                if taken.from == Selection::DefaultAlways { 1 } else { of_default }
            }
            Selection::Connected if self.vendor != Vendor::Frr => of_others,
            Selection::Bgp => common.metric.unwrap_or(of_bgp),
            _ => common.metric.unwrap_or(of_others),
        };
        let mut chain = Chain::default();
        let is_classful = self.vendor == Vendor::Ios && self.release.is_some_and(|release| release < [16, 0]);
        if is_ospf && is_classful && family == Family::Ipv4 && words[0] == "redistribute" && !words.contains(&"subnets")
        {
            chain.push(classful().negated(), vec![Action::Deny], at);
        }
        if taken.from == Selection::Bgp && self.vendor != Vendor::Frr && !self.redistributes_ibgp {
            chain.push(Match::Learned(Learned::Ibgp), vec![Action::Deny], at);
        }
        if taken.from >= Selection::Default && self.device.has_ipv6() {
            chain.push(of_family(family).negated(), vec![Action::Deny], at);
        }
        for (_, refused, at) in common
            .refusals
            .iter()
            .filter(|each| words[0] == "redistribute" && each.0.is_none_or(|only| only == taken.from))
        {
            chain.push(refused.clone(), vec![Action::Deny], at);
        }
        chain.append(std::mem::take(&mut taken.chain));
        let with_default = if is_ospf && self.device.habits.redistributes_default && taken.from < Selection::Default {
            let mut own = Chain::default();
            own.push(learned_from(taken.from.word())?.negated(), vec![Action::Deny], at);
            own.append(chain.clone());
            Some(self.device.policies.compose("redistribute-default", own)?)
        } else {
            None
        };
        let rule = Redistribution {
            only: Vec::from_iter(
                (self.device.has_ipv6() && taken.from < Selection::Default).then(|| family.default_route()),
            ),
            metric: taken.metric.or(is_ospf.then(|| Cost::whole(usual))),
            adds_up: after(words, "metric-type").filter(|_| is_ospf).map(|kind| kind.ends_with('1')),
            policy: self.device.policies.compose(&format!("redistribute-{}", taken.from), chain)?,
            zone: level_in(words).filter(|_| !is_ospf),
            ..Redistribution::of(taken.from)
        };
        let subnets = self.subnets_taken_with(taken.from, family, Some(process));
        let with_subnets =
            (!subnets.is_empty()).then(|| Redistribution { from: Selection::Connected, only: subnets, ..rule.clone() });
        let with_default = with_default.map(|policy| Redistribution {
            from: Selection::Default,
            only: Vec::new(),
            policy,
            ..rule.clone()
        });
        self.device.processes[process].redistribute.extend([rule].into_iter().chain(with_subnets).chain(with_default));
        reading
    }
}
