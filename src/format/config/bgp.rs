//! `router bgp` for FRR and for IOS, which write it nearly alike.

use super::intake::ways;
use super::known::Known;
use super::limits::{self, Timers};
use super::peers::{Peer, Scope};
use super::route_map::{Wanted, route_map};
use super::{Deployment, Target};
use crate::error::Result;
use crate::model::{
    Action, Family, Learned, Match, MedMode, MissingMed, Mode, Prefix, Private, Router, RouterId, Rule, Selection,
    Source, Speaker, TieBreak,
};
use crate::text::{put, putln};

struct Writer<'a> {
    deployment: &'a Deployment<'a>,
    router: RouterId,
    own: &'a Router,
    is_frr: bool,
    /// FRR gives a route a MED of 0 where the simulator's has none.
    must_set_meds: bool,
    maps: String,
    out: String,
}

fn worst_med() -> Rule {
    Rule { condition: Match::Any, actions: vec![Action::Med(limits::WORST_MED)] }
}

impl Writer<'_> {
    fn lines(&mut self, before: &str, lines: impl IntoIterator<Item = (bool, String)>) {
        self.out.extend(lines.into_iter().filter(|line| line.0).map(|line| format!("{before}{}\n", line.1)));
    }

    /// ` route-map NAME`, if the rules need one.
    fn map(
        &mut self,
        name: &str,
        known: Known<'_>,
        own_address: Option<std::net::IpAddr>,
        rules: &[Rule],
    ) -> Result<String> {
        let family = known.family.unwrap_or(Family::Ipv4);
        let name = format!("{name}{}", if family == Family::Ipv4 { "" } else { "-v6" }).replace([':', '/'], "-");
        let map =
            route_map(self.deployment, Wanted { router: self.router, name: &name, family, known, own_address }, rules)?;
        let named = if map.is_some() { format!(" route-map {name}") } else { String::new() };
        self.maps.extend(map);
        Ok(named)
    }

    fn process(&mut self, peers: &[Peer<'_>], timers: Timers) {
        let (own, options, is_frr) = (self.own, self.deployment.options, self.is_frr);
        putln!(self.out, "router bgp {}\n bgp router-id {}", self.deployment.network.asn_of(self.router), own.address);
        let has_equal_paths = self.deployment.equal_paths(self.router) != [1; 2];
        let lines = [
            (is_frr, "no bgp ebgp-requires-policy".to_owned()),
            (is_frr, format!("{}bgp network import-check", if own.bgp.checks_networks { "" } else { "no " })),
            (true, "bgp deterministic-med".to_owned()),
            (is_frr, "bgp route-reflector allow-outbound-policy".to_owned()),
            (options.tie_break == TieBreak::RouterId, "bgp bestpath compare-routerid".to_owned()),
            (options.med == MedMode::Always, "bgp always-compare-med".to_owned()),
            (
                options.default_local_pref() != 100,
                format!("bgp default local-preference {}", options.default_local_pref()),
            ),
            (options.missing_med() == MissingMed::Worst, "bgp bestpath med missing-as-worst".to_owned()),
            (own.cluster_id.is_some(), format!("bgp cluster-id {}", own.cluster())),
            (has_equal_paths && !own.bgp.same_as, "bgp bestpath as-path multipath-relax".to_owned()),
            (timers == Timers::Lab, "coalesce-time 0".to_owned()),
        ];
        self.lines(" ", lines);
        if let Some(outer) = own.bgp.confederation {
            putln!(self.out, " bgp confederation identifier {outer}");
            let members = peers.iter().filter(|peer| peer.neighbour.confederate);
            members.for_each(|member| putln!(self.out, " bgp confederation peers {}", member.neighbour.asn));
        }
    }

    fn session(&mut self, peer: &Peer<'_>, timers: Timers) {
        let (deployment, neighbour) = (self.deployment, peer.neighbour);
        let port = peer.source.and_then(|source| deployment.port_with(self.router, source));
        let source = match (peer.source, port) {
            (_, Some(port)) if !self.is_frr || self.own.interfaces.is_empty() => port.name.clone(),
            (source, _) => source.map(|source| source.to_string()).unwrap_or_default(),
        };
        let local_as = neighbour.settings.peering.local_as.map(|local| {
            // They take `replace-as` only with `no-prepend`.
            let (no_prepend, replace) = (
                if local.replace || local.no_prepend { " no-prepend" } else { "" },
                if local.replace { " replace-as" } else { "" },
            );
            format!("local-as {}{no_prepend}{replace}", local.asn)
        });
        let other = if let Source::Router(other) = neighbour.source { Some(&deployment.hosts[other]) } else { None };
        let (is_lab, is_near_feed) = (timers == Timers::Lab, timers == Timers::Lab && other.is_none());
        let lines = [
            (true, format!("remote-as {}", neighbour.asn)),
            (local_as.is_some(), local_as.unwrap_or_default()),
            (other.is_some(), format!("description {}", other.map_or("", |name| name))),
            (is_near_feed, "disable-connected-check".to_owned()),
            (peer.is_multihop && !is_near_feed, "ebgp-multihop 255".to_owned()),
            (!source.is_empty(), format!("update-source {source}")),
            (is_lab, "timers connect 1".to_owned()),
            (is_lab, "timers 3 9".to_owned()),
            (is_lab, "advertisement-interval 0".to_owned()),
        ];
        self.lines(&format!(" neighbor {} ", peer.address), lines);
    }

    fn own_routes(&mut self, family: Family) -> Result<()> {
        let (deployment, own) = (self.deployment, self.own);
        let (known, is_own) = (Known::of(own, Some(family)), |prefix: &Prefix| Family::of(prefix.addr()) == family);
        let rules: Vec<Rule> =
            self.must_set_meds.then(worst_med).into_iter().chain(deployment.origination(self.router)).collect();
        for prefix in own.networks.iter().copied().filter(is_own) {
            let map = self.map(
                &format!("own-{prefix}"),
                Known { learned: &[Learned::Network], prefix: Some(prefix), ..known },
                None,
                &rules,
            )?;
            putln!(self.out, "  network {}{map}", deployment.prefix_text(prefix).replace(' ', " mask "));
        }
        for aggregate in own.bgp.aggregates.iter().filter(|aggregate| is_own(&aggregate.prefix)) {
            let known = Known { learned: &[Learned::Aggregate], prefix: Some(aggregate.prefix), ..known };
            let map = self.map(
                &format!("aggregate-{}", aggregate.prefix),
                known,
                None,
                &deployment.origination(self.router),
            )?;
            let (as_set, only) = (
                if aggregate.as_set { " as-set" } else { "" },
                if aggregate.summary_only { " summary-only" } else { "" },
            );
            let map = if self.is_frr { map } else { map.replace("route-map", "attribute-map") };
            putln!(self.out, "  aggregate-address {}{as_set}{only}{map}", deployment.prefix_text(aggregate.prefix));
        }
        let intakes = deployment.intakes_of_bgp(self.router);
        for intake in &intakes {
            let learned = if self.is_frr { &ways(intake.from)[..1] } else { ways(intake.from) };
            let map =
                self.map(&format!("{}-into-bgp", intake.from), Known { learned, ..known }, None, &intake.rules)?;
            deployment
                .sources((self.router, None), intake.from, family)
                .iter()
                .for_each(|source| putln!(self.out, "  redistribute {source}{map}"));
        }
        // IOS would take an IGP's own subnets with its routes, unless it is told what to do with connected ones.
        if !self.is_frr
            && intakes.iter().any(|each| each.from > Selection::Static)
            && intakes.iter().all(|each| each.from != Selection::Connected)
        {
            let map =
                self.map("no-subnets", known, None, &[Rule { condition: Match::Any, actions: vec![Action::Deny] }])?;
            putln!(self.out, "  redistribute connected{map}");
        }
        self.out.extend((!self.is_frr && !intakes.is_empty()).then_some("  default-information originate\n"));
        Ok(())
    }

    fn paths(&mut self) {
        let (own, is_frr) = (self.own, self.is_frr);
        let most = if is_frr { limits::FRR_EQUAL_PATHS } else { limits::IOS_EQUAL_PATHS };
        let [external, internal] = self.deployment.equal_paths(self.router).map(|paths| paths.min(most));
        let (selection, [outer, inner]) = (limits::selection(own).filter(|_| !is_frr), own.bgp.distances);
        let receives = !is_frr && selection.is_none() && self.deployment.receives_several_paths(self.router);
        let lines = [
            (selection.is_some(), format!("bgp additional-paths select {}", selection.as_deref().unwrap_or_default())),
            (selection.is_some(), "bgp additional-paths send receive".to_owned()),
            (receives, "bgp additional-paths receive".to_owned()),
            (own.bgp.only_active && !is_frr, "bgp suppress-inactive".to_owned()),
            // Left to itself, FRR uses all the equal routes that it can.
            (is_frr || external > 1, format!("maximum-paths {external}")),
            (is_frr || internal > 1, format!("maximum-paths ibgp {internal}")),
            (own.bgp.distances != Speaker::default().distances, format!("distance bgp {outer} {inner} 200")),
        ];
        self.lines("  ", lines);
    }

    fn exchange(&mut self, peer: &Peer<'_>, family: Family) -> Result<()> {
        let (own, neighbour, is_frr, address) = (self.own, peer.neighbour, self.is_frr, peer.address);
        if !peer.families.contains(&family) {
            self.out.extend((family == Family::Ipv4).then(|| format!("  no neighbor {address} activate\n")));
            return Ok(());
        }
        let peering = neighbour.settings.peering;
        let sends_paths = !neighbour.external && own.multipath.mode == Mode::AddPath && own.multipath.max_paths > 1;
        let private = match peer.removes_private {
            Some(Private::Replace) => " all replace-as",
            Some(Private::All | Private::Leading) => " all",
            Some(Private::Only) | None => "",
        };
        let private = format!("remove-private-as{private}");
        let lines = [
            (!is_frr || family == Family::Ipv6, "activate".to_owned()),
            (!is_frr && !peering.withholds_communities, "send-community both".to_owned()),
            (neighbour.client, "route-reflector-client".to_owned()),
            (peer.next_hop_self == Some(Scope::External), "next-hop-self".to_owned()),
            (peer.next_hop_self == Some(Scope::All), format!("next-hop-self {}", if is_frr { "force" } else { "all" })),
            (sends_paths && is_frr, "addpath-tx-all-paths".to_owned()),
            (
                sends_paths && !is_frr,
                format!("advertise additional-paths {}", limits::selection(own).unwrap_or_default()),
            ),
            (peering.allow_own_as > 0, format!("allowas-in {}", peering.allow_own_as.min(10))),
            (peering.default_route[family as usize], "default-originate".to_owned()),
            (peer.overrides_as, "as-override".to_owned()),
            (peer.removes_private.is_some(), if is_frr { private.replace("-as", "-AS") } else { private }),
        ];
        self.lines(&format!("  neighbor {address} "), lines);
        self.out.extend(
            (is_frr && peering.withholds_communities).then(|| format!("  no neighbor {address} send-community all\n")),
        );
        let near = self.deployment.ports[self.router]
            .iter()
            .flat_map(|port| &port.addresses)
            .find(|own| own.contains(&address));
        for (rules, way) in peer.rules.iter().zip(["in", "out"]) {
            // A reflector of FRR's turns a missing MED into 0, so none may be missing.
            let first = (self.must_set_meds && neighbour.external && way == "out").then(worst_med);
            let learned = match (way, neighbour.external && !neighbour.confederate) {
                ("in", true) => &[Learned::Ebgp],
                ("in", false) => &[Learned::Ibgp],
                _ => Learned::ALL,
            };
            let (known, rules) =
                (Known { learned, ..Known::of(own, Some(family)) }, [Vec::from_iter(first), rules.clone()].concat());
            let map = self.map(&format!("{way}-{address}"), known, peer.source.or(near.map(Prefix::addr)), &rules)?;
            self.out.extend((!map.is_empty()).then(|| format!("  neighbor {address}{map} {way}\n")));
        }
        Ok(())
    }
}

/// With the route maps and the lists that it needs before it.
pub fn process(deployment: &Deployment<'_>, router: RouterId, timers: Timers) -> Result<String> {
    let (own, is_frr, peers) =
        (&deployment.network.routers[router], deployment.target != Target::Ios, deployment.peers(router)?);
    let must_set_meds = is_frr && deployment.options.missing_med() == MissingMed::Worst;
    let mut writer = Writer { deployment, router, own, is_frr, must_set_meds, maps: String::new(), out: String::new() };
    writer.process(&peers, timers);
    for peer in &peers {
        writer.session(peer, timers);
    }
    for &family in Family::ALL.iter().filter(|&&family| family == Family::Ipv4 || deployment.has_ipv6) {
        putln!(writer.out, " address-family {family}{}", if is_frr { " unicast" } else { "" });
        writer.own_routes(family)?;
        writer.paths();
        peers.iter().try_for_each(|peer| writer.exchange(peer, family))?;
        put!(writer.out, " exit-address-family\n");
    }
    Ok(writer.maps + &writer.out + "!\n")
}
