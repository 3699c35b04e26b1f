//! What export policies take from the routing table.
//!
//! Junos has no `redistribute`: any route of the table goes out if a policy accepts it. So a router here redistributes
//! what one of its policies might accept, and the policies then decide.

use std::sync::Arc;

use super::Reader;
use super::policies::{changes_routes, ends_with};
use super::section::Section;
use crate::format::formats::configs::chain::{Chain, of_family};
use crate::format::formats::configs::device::Bgp;
use crate::format::formats::configs::statement::{Reading, not_modelled};
use crate::model::{
    Action, Cost, Family, IgpKind, Learned, Match, Membership, Origin, Policy, Prefix, Redistribution, Selection,
};

const SOURCES: [(Selection, &[Learned]); 5] = [
    (Selection::Connected, &[Learned::Connected]),
    (Selection::Static, &[Learned::Static]),
    (Selection::Ospf, &[Learned::Ospf, Learned::OspfExternal]),
    (Selection::Isis, &[Learned::Isis]),
    (Selection::Bgp, &[Learned::Ebgp, Learned::Ibgp, Learned::Aggregate]),
];

/// What is known of some routes.
#[derive(Clone, Copy)]
struct Known {
    learned: Learned,
    prefix: Option<Prefix>,
    /// They have no community and no AS path.
    is_bare: bool,
}

impl Known {
    /// A test on prefixes that holds wherever `condition` might. Under a negation, `is_hopeful` turns to "must".
    fn reduce(self, condition: &Match, is_hopeful: bool) -> Match {
        let fixed = |holds: bool| if holds { Match::Any } else { Match::never() };
        match condition {
            Match::Any => Match::Any,
            Match::Prefix(test) => self.prefix.map_or_else(|| condition.clone(), |prefix| fixed(test.holds(prefix))),
            Match::Learned(how) => fixed(*how == self.learned),
            Match::Community(_) | Match::Communities(_) if self.is_bare => Match::never(),
            Match::Path(pattern) if self.is_bare => fixed(pattern.regex.is_match("")),
            Match::Not(inner) => self.reduce(inner, !is_hopeful).negated(),
            Match::All(parts) => Match::all(parts.iter().map(|part| self.reduce(part, is_hopeful))),
            Match::Either(parts) => Match::either(parts.iter().map(|part| self.reduce(part, is_hopeful))),
            _ => fixed(is_hopeful),
        }
    }
}

fn accepted_by(policies: &[Arc<Policy>]) -> Match {
    Match::either(policies.iter().map(|policy| ends_with(policy, &Action::Accept).unwrap_or(Match::Any)))
}

impl<'a> Reader<'a> {
    fn has_routes_of(&self, source: Selection) -> bool {
        let runs = |kind| self.device.processes.iter().any(|process| process.kind() == kind);
        match source {
            Selection::Static => !self.device.statics.is_empty(),
            Selection::Ospf => runs(IgpKind::Ospf),
            Selection::Isis => runs(IgpKind::Isis),
            _ => true,
        }
    }

    /// `policies` are all that any neighbour exports by.
    pub(super) fn originate(&mut self, bgp: &mut Bgp, policies: &[Arc<Policy>]) {
        let marks_routes = |policy: &Arc<Policy>| {
            policy
                .rules
                .iter()
                .any(|rule| changes_routes(rule) && !matches!(rule.actions.last(), Some(Action::Accept | Action::Deny)))
        };
        let (accepted, are_bare) = (accepted_by(policies), !policies.iter().any(marks_routes));
        let mut wanted = vec![Match::Learned(Learned::Aggregate)];
        for (source, ways) in SOURCES.into_iter().filter(|row| row.0 != Selection::Bgp && self.has_routes_of(row.0)) {
            let is_bare = are_bare && (source != Selection::Static || self.options.attributes == Chain::default());
            let of_way = |&learned: &Learned| {
                Match::all([Match::Learned(learned), Known { learned, prefix: None, is_bare }.reduce(&accepted, true)])
            };
            let routes = Match::either(ways.iter().map(of_way));
            bgp.redistribute.extend((routes != Match::never()).then(|| Redistribution::of(source)));
            wanted.push(routes);
        }
        if !bgp.redistribute.is_empty() {
            bgp.origination.push(Match::either(wanted).negated(), vec![Action::Deny], &bgp.at);
            bgp.origination.always(Action::Origin(Origin::Igp), &bgp.at);
        }
        bgp.origination.append(self.options.withheld.clone());
        bgp.origination.append(std::mem::take(&mut self.options.attributes));
    }

    /// IS-IS announces its interfaces' subnets only if its export policies do not reject them.
    fn hide_rejected_subnets(&mut self, policies: &[Arc<Policy>], list: &Section<'a>) {
        let verdicts: Vec<_> = policies
            .iter()
            .map(|policy| [Action::Accept, Action::Deny].map(|verdict| ends_with(policy, &verdict)))
            .collect();
        let is_rejected = |own: &&Prefix| {
            let known = Known { learned: Learned::Connected, prefix: Some(own.trunc()), is_bare: true };
            let holds = |verdict: &Reading<Match>| {
                verdict.as_ref().is_ok_and(|verdict| known.reduce(verdict, false) == Match::Any)
            };
            verdicts.iter().find(|both| both.iter().any(holds)).is_some_and(|both| holds(&both[1]))
        };
        let process = self.device.processes.len();
        for port in self.device.ports.iter_mut().filter(|port| port.igp.iter().any(|own| own.process == process)) {
            let hidden = [Family::Ipv4, Family::Ipv6].map(|family| {
                let subnets = || port.addresses.iter().filter(|own| Family::of(own.addr()) == family);
                let rejected = subnets().filter(is_rejected).count();
                if (1..subnets().count()).contains(&rejected) {
                    list.note(not_modelled("of one interface's subnets IS-IS announces all or none"));
                }
                rejected > 0 && rejected == subnets().count()
            });
            let apart = |own: Membership| match own.family {
                _ if own.process != process || hidden == [false; 2] => vec![own],
                Some(family) => vec![Membership { hidden: hidden[family as usize], ..own }],
                None => Family::ALL
                    .iter()
                    .map(|&family| Membership { family: Some(family), hidden: hidden[family as usize], ..own })
                    .collect(),
            };
            port.igp = port.igp.iter().copied().flat_map(apart).collect();
        }
    }

    pub(super) fn read_igp_export(
        &mut self,
        list: &Section<'a>,
        into: IgpKind,
        family: Option<Family>,
    ) -> Vec<Redistribution> {
        let Some(first) = list.leaves().next() else { return Vec::new() };
        let (calls, policies) = self.read_chain(list);
        let mut chain = Chain::default();
        if let Some(family) = family.filter(|_| self.device.has_ipv6()) {
            chain.push(of_family(family).negated(), vec![Action::Deny], &first.statement.at);
        }
        chain.append(self.options.withheld.clone());
        for own in self.device.statics.iter().filter(|own| own.route.metric > Cost::ZERO) {
            let is_it = Match::all([Match::Learned(Learned::Static), Match::exactly(own.route.prefix)]);
            chain.push(is_it, vec![Action::Med(own.route.metric.value() as u32)], &own.at);
        }
        chain.append(calls);
        chain.always(Action::Deny, &first.statement.at);
        let Some(policy) = first.statement.keep(self.device.policies.compose(&format!("export-{into}"), chain)) else {
            return Vec::new();
        };
        let may_hold = |condition: &Match, ways: &[Learned], prefix| {
            ways.iter()
                .any(|&learned| Known { learned, prefix, is_bare: true }.reduce(condition, true) != Match::never())
        };
        if into == IgpKind::Isis {
            self.hide_rejected_subnets(&policies, list);
        }
        let accepted = accepted_by(&policies);
        let is_own = |source: Selection| source.word() == into.word();
        let mut sources: Vec<_> =
            SOURCES.into_iter().filter(|row| !is_own(row.0) && may_hold(&accepted, row.1, None)).collect();
        let takes_default = |row: &(Selection, &[Learned])| {
            Family::ALL
                .iter()
                .any(|family| row.0 != Selection::Connected && may_hold(&accepted, row.1, Some(family.default_route())))
        };
        sources.extend(sources.iter().any(takes_default).then_some((Selection::Default, &[][..])));
        let rule = |(from, _): (Selection, _)| {
            let metric = if into == IgpKind::Isis && matches!(from, Selection::Connected | Selection::Bgp) {
                10
            } else {
                self.device.habits.ospf_external_metrics[0]
            };
            Redistribution { metric: Some(Cost::whole(metric)), policy: policy.clone(), ..Redistribution::of(from) }
        };
        sources.into_iter().map(rule).collect()
    }
}
