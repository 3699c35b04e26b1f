//! `protocols bgp`, with a group for clients, one for other iBGP neighbours and one for eBGP.

use super::super::intake::ways;
use super::super::known::Known;
use super::super::limits::JUNOS_SENT_PATHS;
use super::super::peers::{Peer, Scope};
use super::{Writer, family_word, table_of};
use crate::error::Result;
use crate::model::{Action, Learned, Match, MedMode, Mode, Origin, Policy, Private, Rule, Source, TieBreak};

fn rule(condition: Match, actions: Vec<Action>) -> Rule {
    Rule { condition, actions }
}

impl Writer<'_> {
    /// What stands before each export policy: Junos would export any route of its table that one accepts.
    fn own_routes(&mut self) -> Result<Vec<String>> {
        let (deployment, own) = (self.deployment, self.own);
        let is_of_bgp = Match::learned(&[Learned::Ebgp, Learned::Ibgp]);
        let is_network =
            Match::all([is_of_bgp.clone().negated(), Match::either(own.networks.iter().copied().map(Match::exactly))]);
        let mut kinds = vec![(is_network, &[Learned::Network][..], deployment.origination(self.router), Origin::Igp)];
        kinds.push((
            Match::Learned(Learned::Aggregate),
            &[Learned::Aggregate],
            deployment.origination(self.router),
            Origin::Igp,
        ));
        for mut intake in deployment.intakes_of_bgp(self.router) {
            // The export policy is still to come.
            intake
                .rules
                .iter_mut()
                .flat_map(|rule| &mut rule.actions)
                .filter(|action| **action == Action::Accept)
                .for_each(|action| *action = Action::Return);
            kinds.push((Match::learned(ways(intake.from)), ways(intake.from), intake.rules, Origin::Incomplete));
        }
        let (known, mut names, mut taken) = (self.known(), Vec::new(), vec![is_of_bgp]);
        for (which, learned, rules, origin) in kinds {
            let only = Match::all([Match::either(taken[1..].to_vec()).negated(), known.reduce(&which)]);
            let changes = [rule(Match::Any, Vec::from_iter((origin != Origin::Igp).then_some(Action::Origin(origin))))]
                .into_iter()
                .chain(rules);
            let within = Policy::new("", changes.collect())?;
            names.extend(self.policies.guarded_chain(
                &format!("own-{}", learned[0]),
                &only,
                &within.rules,
                Known { learned, ..known },
            )?);
            taken.push(known.reduce(&which));
        }
        names.extend(self.policies.chain(
            "only-own-and-bgp",
            &[rule(Match::either(taken).negated(), vec![Action::Deny])],
            known,
        )?);
        Ok(names)
    }

    fn group(&mut self, name: &str, peers: &[&Peer<'_>], own_routes: &[String]) -> Result<()> {
        let (own, head, is_external) = (self.own, format!("protocols bgp group {name}"), name == "ebgp");
        let side = usize::from(!is_external);
        let lines = [
            (true, format!("type {}", if is_external { "external" } else { "internal" })),
            (name == "clients", format!("cluster {}", own.cluster())),
            (true, format!("preference {}", own.bgp.distances[side])),
            (
                self.deployment.equal_paths(self.router)[side] > 1,
                format!("multipath{}", if own.bgp.same_as { "" } else { " multiple-as" }),
            ),
            (is_external, "advertise-peer-as".to_owned()),
        ];
        self.set_each(&head, lines);
        peers.iter().try_for_each(|peer| self.neighbour(&format!("{head} neighbor {}", peer.address), peer, own_routes))
    }

    fn neighbour(&mut self, head: &str, peer: &Peer<'_>, own_routes: &[String]) -> Result<()> {
        let (deployment, own, neighbour, peering) =
            (self.deployment, self.own, peer.neighbour, peer.neighbour.settings.peering);
        let other = if let Source::Router(other) = neighbour.source { deployment.hosts[other].as_str() } else { "" };
        let local_as = peering.local_as.map(|local| {
            let (private, alone) = (
                if local.no_prepend { " private" } else { "" },
                if local.replace { " no-prepend-global-as" } else { "" },
            );
            format!("local-as {}{private}{alone}", local.asn)
        });
        let private = match peer.removes_private {
            Some(Private::All) => " all",
            Some(Private::Replace) => " all replace",
            _ => "",
        };
        let lines = [
            (!other.is_empty(), format!("description {other}")),
            (neighbour.external, format!("peer-as {}", neighbour.asn)),
            (peer.source.is_some(), format!("local-address {}", peer.source.unwrap_or(peer.address))),
            (peer.is_multihop, "multihop".to_owned()),
            (local_as.is_some(), local_as.unwrap_or_default()),
            (peer.overrides_as, "as-override".to_owned()),
            (peer.removes_private.is_some(), format!("remove-private{private}")),
        ];
        self.set_each(head, lines);
        let paths = own.multipath.max_paths.min(JUNOS_SENT_PATHS);
        for &family in &peer.families {
            let unicast = format!("family {} unicast", family_word(family));
            let lines = [
                (true, unicast.clone()),
                (peering.allow_own_as > 0, format!("{unicast} loops {}", peering.allow_own_as.min(10))),
                (
                    !neighbour.external && deployment.receives_several_paths(self.router),
                    format!("{unicast} add-path receive"),
                ),
                (
                    !neighbour.external && own.multipath.mode == Mode::AddPath && paths > 1,
                    format!("{unicast} add-path send path-count {paths}"),
                ),
            ];
            self.set_each(head, lines);
        }
        let next_hop = peer.next_hop_self.map(|scope| {
            // A reflector must leave the next hop of what it reflects alone.
            let which = if scope == Scope::All { Match::Any } else { Match::Learned(Learned::Ibgp).negated() };
            rule(which, vec![Action::NextHop(None)])
        });
        let (known, stem) = (self.known(), peer.address.to_string().replace(':', "-"));
        let learned = if neighbour.external && !neighbour.confederate { &[Learned::Ebgp] } else { &[Learned::Ibgp] };
        let imports = self.policies.chain(&format!("in-{stem}"), &peer.rules[0], Known { learned, ..known })?;
        let mut exports = own_routes.to_vec();
        exports.extend(self.policies.chain("next-hop-self", &Vec::from_iter(next_hop), known)?);
        exports.extend(self.policies.export_chain(
            &format!("out-{stem}"),
            &peer.rules[1],
            known,
            peering.withholds_communities,
        )?);
        for name in imports {
            self.set(format!("{head} import {name}"));
        }
        for name in exports {
            self.set(format!("{head} export {name}"));
        }
        Ok(())
    }

    pub(super) fn bgp(&mut self) -> Result<()> {
        let (deployment, own, peers) = (self.deployment, self.own, self.deployment.peers(self.router)?);
        let asn = deployment.network.asn_of(self.router);
        self.set(format!("routing-options autonomous-system {asn}"));
        if let Some(outer) = own.bgp.confederation {
            let members = peers.iter().filter(|peer| peer.neighbour.confederate).map(|peer| peer.neighbour.asn);
            members
                .chain([asn])
                .for_each(|member| self.set(format!("routing-options confederation {outer} members {member}")));
        }
        for aggregate in &own.bgp.aggregates {
            let head = format!("{} aggregate route {}", table_of(aggregate.prefix), aggregate.prefix);
            self.set_each(
                &head,
                [
                    (true, format!("preference {}", aggregate.distance)),
                    (!aggregate.as_set, "as-path atomic-aggregate".to_owned()),
                ],
            );
        }
        let lines = [
            (deployment.options.med == MedMode::Always, "path-selection always-compare-med"),
            (deployment.options.tie_break == TieBreak::RouterId, "path-selection external-router-id"),
            (!own.bgp.only_active, "advertise-inactive"),
        ];
        self.set_each("protocols bgp", lines.map(|(wanted, line)| (wanted, line.to_owned())));
        let mut own_routes = self.own_routes()?;
        let summarised = own
            .bgp
            .aggregates
            .iter()
            .filter(|each| each.summary_only)
            .map(|each| Match::all([Match::inside(each.prefix), Match::exactly(each.prefix).negated()]));
        own_routes.extend(self.policies.chain(
            "summary-only",
            &[rule(Match::either(summarised), vec![Action::Deny])],
            self.known(),
        )?);
        let group_of = |peer: &Peer<'_>| {
            if peer.neighbour.external {
                "ebgp"
            } else if peer.neighbour.client {
                "clients"
            } else {
                "ibgp"
            }
        };
        for name in ["ibgp", "clients", "ebgp"] {
            let members: Vec<&Peer<'_>> = peers.iter().filter(|peer| group_of(peer) == name).collect();
            if !members.is_empty() {
                self.group(name, &members, &own_routes)?;
            }
        }
        Ok(())
    }
}
