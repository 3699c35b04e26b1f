//! Which routes the rules of the policies match.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::fabric::{Channel, ChannelId};
use super::policy::Filtering;
use super::route::{Route, RouteId};
use super::simulation::{Simulation, State};
use crate::control::Control;
use crate::error::Result;
use crate::model::{Cost, PathElement, Policy, Prefix, RouterId, Source};

/// Of each rule so many routes are kept. The rest are only counted.
const MOST_KEPT: usize = 1000;

/// One rule's match of one route.
#[derive(Debug, Clone)]
pub struct RuleMatch {
    pub policy: Arc<Policy>,
    pub rule: usize,
    pub prefix: Prefix,
    /// Who runs the policy, and on the session with whom.
    pub router: RouterId,
    pub neighbour: Source,
    pub is_import: bool,
    /// As the policy got it.
    pub path: Vec<PathElement>,
    /// By this rule or a later one.
    pub is_denied: bool,
}

/// The routes that one rule matches.
#[derive(Debug, Clone, Default)]
pub struct Matched {
    pub count: u64,
    pub first: Vec<RuleMatch>,
}

impl Matched {
    fn add(&mut self, count: u64, matches: impl IntoIterator<Item = RuleMatch>) {
        self.count += count;
        self.first.extend(matches.into_iter().take(MOST_KEPT - self.first.len()));
    }
}

impl State<'_> {
    /// Runs the policy that `router` has on one of its channels.
    fn run_policy(
        &mut self,
        policy: &Arc<Policy>,
        router: RouterId,
        channel: &Channel,
        mut route: Route,
        cost: Cost,
    ) -> Vec<RuleMatch> {
        let (context, is_import) = (self.context, channel.to == router.into());
        let neighbour = context.fabric.source(if is_import { channel.from } else { channel.to });
        let (path, mut rules): (Vec<_>, _) = (self.run.arena.items(route.path).collect(), Vec::new());
        let (arena, asn) = (&mut self.run.arena, context.fabric.network.asn_of(router));
        let mut filtering =
            Filtering { context, arena, route: &mut route, asn, own: router.into(), cost, leading: None };
        let is_denied = filtering.observe(policy, &mut |policy, rule| rules.push((policy.clone(), rule))).is_err();
        let prefix = context.prefix;
        let found = |(policy, rule)| RuleMatch {
            policy,
            rule,
            prefix,
            router,
            neighbour,
            is_import,
            path: path.clone(),
            is_denied,
        };
        rules.into_iter().map(found).collect()
    }

    fn matches_on_import(&mut self, id: ChannelId) -> Vec<RuleMatch> {
        let (context, mut found) = (self.context, Vec::new());
        let channel = &context.epoch.channels[id];
        let Some(policy) = &context.epoch.policies[channel.policies as usize].import else { return found };
        let received: Vec<RouteId> = self.run.arena.chain(self.run.queue.slots[id].received).collect();
        for route in received {
            // A loop is dropped before any policy sees it.
            if !context.import(&mut self.run.arena, id, route).is_err_and(|refusal| refusal.is_loop()) {
                let route = context.before_import_policy(&mut self.run.arena, channel, route);
                let cost = context.epoch.cost(context.fabric, channel.receiver(), route.next_hop, channel.from);
                found.extend(self.run_policy(policy, channel.receiver(), channel, route, cost));
            }
        }
        found
    }

    fn matches_on_export(&mut self, router: RouterId, id: ChannelId) -> Vec<RuleMatch> {
        let (context, mut found) = (self.context, Vec::new());
        let out = &context.epoch.channels[id];
        let Some(policy) = &context.epoch.policies[out.policies as usize].export else { return found };
        for offer in self.run.speakers[router].offers().into_iter().take(if out.external { 1 } else { usize::MAX }) {
            if context.may_export(&self.run.arena, offer, out).is_ok() {
                let came = &context.epoch.channels[offer.channel];
                let route = context.before_export_policy(came, self.run.arena.route(offer.route), out);
                let cost = context.epoch.cost(context.fabric, router, route.next_hop, came.from);
                found.extend(self.run_policy(policy, router, out, route, cost));
            }
        }
        found
    }

    /// The rules that match what a router has received, and what it offers.
    pub fn rule_matches(&mut self, router: RouterId) -> Vec<RuleMatch> {
        let context = self.context;
        let mut found = self.matches_on_import(context.fabric.input(Source::Router(router)));
        for inward in context.fabric.incoming(&context.epoch.channels, router).skip(1) {
            found.extend(self.matches_on_import(inward));
            found.extend(self.matches_on_export(router, context.epoch.channels[inward].back));
        }
        found
    }

    /// The rules that a router's best route has met before it got there, in order.
    pub fn rules_on_the_way(&mut self, router: RouterId) -> Vec<RuleMatch> {
        let stops: Vec<Source> =
            self.why(router).path.iter().map(|hop| hop.0).chain([Source::Router(router)]).collect();
        let mut found = Vec::new();
        for (at, pair) in stops.windows(2).enumerate() {
            let Source::Router(sender) = pair[0] else { continue };
            let is_on_it =
                |met: &RuleMatch| met.neighbour == if met.is_import { stops[at.saturating_sub(1)] } else { pair[1] };
            let (taken, sent): (Vec<_>, Vec<_>) =
                self.rule_matches(sender).into_iter().filter(is_on_it).partition(|met| met.is_import);
            found.extend(taken.into_iter().chain(sent));
        }
        found
    }
}

impl Simulation {
    /// What each rule matches at the end of a stage, by its policy's name and its place in that.
    pub fn rule_matches(&self, stage: usize, control: &Control) -> Result<BTreeMap<(String, usize), Matched>> {
        let epoch = self.epoch(stage);
        let has_policy = |&router: &RouterId| {
            let mut channels = self.fabric.incoming(&epoch.channels, router).map(|id| &epoch.channels[id]);
            channels.any(|inward| inward.policies > 0 || epoch.channels[inward.back].policies > 0)
        };
        let routers: Vec<RouterId> = self.network().routers().filter(has_policy).collect();
        let mut all: BTreeMap<_, Matched> = BTreeMap::new();
        if routers.is_empty() {
            return Ok(all);
        }
        let parts = self.visit(control, BTreeMap::<_, Matched>::new, |part, state, _| {
            if state.stage == stage {
                for found in routers.iter().flat_map(|&router| state.rule_matches(router)) {
                    part.entry((found.policy.name.clone(), found.rule)).or_default().add(1, [found]);
                }
            }
        })?;
        for (rule, Matched { count, first }) in parts.into_iter().flatten() {
            all.entry(rule).or_default().add(count, first);
        }
        Ok(all)
    }
}
