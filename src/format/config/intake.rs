//! What a router takes from its table into a protocol, with one list of rules for each source, as routers want it.

use std::collections::BTreeSet;

use super::Deployment;
use crate::model::{
    Action, AnnouncementKind, Cost, Family, Learned, Match, Prefix, Process, Redistribution, RouteSource, RouterId,
    Rule, Selection, Zone,
};

pub struct Intake {
    pub from: Selection,
    pub zone: Option<Zone>,
    /// They end in a verdict.
    pub rules: Vec<Rule>,
    /// Of the first rule. A default route goes by these alone.
    pub metric: u32,
    pub adds_up: bool,
}

pub fn ways(from: Selection) -> &'static [Learned] {
    match from {
        Selection::Connected => &[Learned::Connected],
        Selection::Static => &[Learned::Static],
        Selection::Ospf => &[Learned::Ospf, Learned::OspfExternal],
        Selection::Isis => &[Learned::Isis],
        Selection::Bgp => &[Learned::Ebgp, Learned::Ibgp, Learned::Aggregate],
        Selection::Default | Selection::DefaultAlways => Learned::ALL,
    }
}

fn allowed(rule: &Redistribution) -> Match {
    if rule.only.is_empty() { Match::Any } else { Match::either(rule.only.iter().copied().map(Match::inside)) }
}

fn deny() -> Rule {
    Rule { condition: Match::Any, actions: vec![Action::Deny] }
}

fn externals(process: &Process) -> impl Iterator<Item = &crate::model::Announcement> {
    process
        .announcements
        .iter()
        .filter(|each| matches!(each.kind, AnnouncementKind::External1 | AnnouncementKind::External2))
}

impl Deployment<'_> {
    /// The prefixes that a router announces whatever its table has, so that a real one needs a route to stand on.
    pub(super) fn stand_ins(&self, router: RouterId) -> BTreeSet<Prefix> {
        let own = &self.network.routers[router];
        let announced = own.processes.iter().flat_map(externals).map(|each| each.prefix);
        let has_it = |prefix: &Prefix| {
            self.routing.as_ref().is_none_or(|routing| {
                routing.route(router, *prefix).is_some_and(|route| route.source != RouteSource::Bgp)
            })
        };
        let networks = own.networks.iter().copied().filter(|prefix| !own.bgp.checks_networks && !has_it(prefix));
        announced.chain(networks).collect()
    }

    fn not_standing_in(&self, router: RouterId, from: Selection) -> Match {
        let stand_ins = self.stand_ins(router).into_iter().filter(|_| from == Selection::Static);
        Match::either(stand_ins.map(Match::exactly)).negated()
    }

    pub(super) fn intakes_of_igp(&self, router: RouterId, process: &Process, family: Family) -> Vec<Intake> {
        let is_isis = process.isis().is_some();
        let announced = externals(process).filter(|each| Family::of(each.prefix.addr()) == family).map(|each| {
            let from = if each.prefix.prefix_len() == 0 { Selection::DefaultAlways } else { Selection::Static };
            let adds_up = Some(each.kind == AnnouncementKind::External1);
            (
                Redistribution { metric: Some(each.metric), adds_up, zone: each.zone, ..Redistribution::of(from) },
                Match::exactly(each.prefix),
            )
        });
        let is_of_family = |rule: &&Redistribution| {
            rule.only.is_empty() || rule.only.iter().any(|only| Family::of(only.addr()) == family)
        };
        let taken = process
            .redistribute
            .iter()
            .filter(is_of_family)
            .map(|rule| (rule.clone(), Match::all([allowed(rule), self.not_standing_in(router, rule.from)])));
        let mut all: Vec<Intake> = Vec::new();
        for (rule, condition) in announced.chain(taken) {
            let usual =
                if is_isis { Cost::ZERO } else { Cost::whole(if rule.from >= Selection::Default { 1 } else { 20 }) };
            let (metric, adds_up) =
                (self.metrics.whole_or_zero(rule.metric.unwrap_or(usual)), !is_isis && rule.adds_up == Some(true));
            let zone = if is_isis { rule.zone.or(process.zone).or(Some(Zone::Level2)) } else { rule.zone };
            let changes = [
                Some(Action::Med(metric)),
                adds_up.then_some(Action::AddsUp(true)),
                rule.policy.map(Action::Call),
                Some(Action::Accept),
            ];
            let new = Rule { condition, actions: changes.into_iter().flatten().collect() };
            match all.iter_mut().find(|known| (known.from, known.zone) == (rule.from, zone)) {
                Some(known) => known.rules.insert(known.rules.len() - 1, new),
                None => all.push(Intake { from: rule.from, zone, rules: vec![new, deny()], metric, adds_up }),
            }
        }
        all
    }

    /// What each of a router's own routes goes through on its way into BGP.
    pub(super) fn origination(&self, router: RouterId) -> Vec<Rule> {
        let call = self.network.routers[router].bgp.origination.clone().map(Action::Call);
        Vec::from_iter(call.map(|call| Rule { condition: Match::Any, actions: vec![call] }))
    }

    pub(super) fn intakes_of_bgp(&self, router: RouterId) -> Vec<Intake> {
        let own = &self.network.routers[router];
        let of_source = |&from: &Selection| {
            let rule = |rule: &Redistribution| {
                let changes = [
                    rule.metric.map(|metric| Action::Med(metric.value() as u32)),
                    own.bgp.origination.clone().map(Action::Call),
                    Some(Action::Accept),
                ];
                Rule {
                    condition: Match::all([allowed(rule), self.not_standing_in(router, from)]),
                    actions: changes.into_iter().flatten().collect(),
                }
            };
            let mut rules: Vec<Rule> = own.redistribute.iter().filter(|rule| rule.from == from).map(rule).collect();
            rules.push(deny());
            (rules.len() > 1).then_some(Intake { from, zone: None, rules, metric: 0, adds_up: false })
        };
        Selection::ALL.iter().filter_map(of_source).collect()
    }
}
