//! `protocols bgp`. A neighbour's settings win over its group's, and those over the protocol's.

use std::sync::Arc;

use super::section::{Named, Section};
use super::{Reader, harmless_if};
use crate::format::formats::configs::chain::Chain;
use crate::format::formats::configs::device::{Bgp, Exchange, Neighbour, RemoteAs, Target};
use crate::format::formats::configs::statement::{
    EVPN, Fate, HARMLESS, OTHER_FAMILIES, Reading, address, asn, identifier, not_modelled, number, number_after, prefix,
};
use crate::model::{Action, Asn, Citation, Family, Learned, LocalAs, Match, Policy, Private, Severity};

const HARMLESS_SETTINGS: &str = "description|traceoptions|log-updown|hold-time|passive|authentication-key|\
    authentication-key-chain|authentication-algorithm|bfd-liveness-detection|graceful-restart|tcp-mss|mtu-discovery|\
    damping|keep|out-delay|precision-timers|ttl|bgp-error-tolerance|no-aggregator-id|ipsec-sa|enforce-first-as|\
    include-mp-next-hop|bmp|idle-after-switch-over|path-selection external-router-id|vpn-apply-export|\
    local-interface|accept-remote-nexthop";

/// A neighbour while its settings are played.
#[derive(Default)]
struct Draft {
    exchange: Exchange,
    is_internal: bool,
    peer_as: Option<Asn>,
    source: Option<std::net::IpAddr>,
    local_as: Option<LocalAs>,
    is_shut: bool,
    is_multihop: bool,
    /// What is done to a route before the export policies see it.
    before_export: Vec<(&'static str, Action, Citation)>,
}

impl Draft {
    fn set(&mut self, keyword: &'static str, action: Action, at: &Citation) {
        self.before_export.retain(|earlier| earlier.0 != keyword);
        self.before_export.push((keyword, action, at.clone()));
    }

    fn read(&mut self, bgp: &mut Bgp, words: &[&str], at: &Citation) -> Reading {
        match *words {
            ["type", kind] => self.is_internal = kind == "internal",
            ["peer-as", peer] => self.peer_as = Some(asn(peer)?),
            ["local-address", own] => self.source = Some(address(own)?),
            ["local-as", ref rest @ ..] => {
                let local = self.local_as.get_or_insert(LocalAs { asn: bgp.asn, no_prepend: false, replace: false });
                local.asn = rest.first().and_then(|posed| asn(posed).ok()).unwrap_or(local.asn);
                self.exchange.allow_own_as = number_after::<u8>(rest, "loops")?
                    .map_or(self.exchange.allow_own_as, |loops| loops.saturating_sub(1));
                local.no_prepend |= rest.contains(&"private");
                local.replace |= rest.contains(&"no-prepend-global-as");
            }
            ["cluster", id] => {
                self.exchange.is_client = true;
                if *bgp.cluster_id.get_or_insert(identifier(id)?) != identifier(id)? {
                    return not_modelled("a router has one cluster id here, its first");
                }
            }
            ["multihop", "no-nexthop-change"] => {
                return not_modelled("eBGP always sets the next hop and adds its AS here");
            }
            ["multihop", ..] => self.is_multihop = true,
            ["shutdown" | "disable", ..] => self.is_shut = true,
            ["as-override"] => self.exchange.overrides_as = true,
            [advertises @ ("advertise-peer-as" | "no-advertise-peer-as")] => {
                self.exchange.checks_peer_as = advertises.starts_with("no-");
            }
            ["advertise-inactive"] => bgp.speaker.only_active = false,
            ["remove-private", ref rest @ ..] => {
                let which = if rest.contains(&"replace") {
                    Private::Replace
                } else if rest.contains(&"all") {
                    Private::All
                } else {
                    Private::Leading
                };
                self.set("remove-private", Action::RemovePrivate(which), at);
            }
            ["metric-out", "igp" | "minimum-igp"] => self.set("metric-out", Action::MedFromIgp, at),
            ["metric-out", value] => self.set("metric-out", Action::Med(number(value)?), at),
            ["local-preference", value] => self.set("local-preference", Action::LocalPref(number(value)?), at),
            ["multipath", ref rest @ ..] => {
                bgp.speaker.paths[usize::from(self.is_internal)] = Some(16);
                bgp.speaker.same_as &= rest != ["multiple-as"];
            }
            ["preference", distance] => bgp.speaker.distances[usize::from(self.is_internal)] = number(distance)?,
            ["path-selection", "always-compare-med"] => bgp.always_compares_med = Some(at.clone()),
            ["no-client-reflect"] => return not_modelled("routes are reflected between clients all the same"),
            _ => return harmless_if(words, HARMLESS_SETTINGS),
        }
        Ok(())
    }

    /// Gives the family if it is one that is modelled.
    fn read_family(&mut self, bgp: &mut Bgp, words: &[&str]) -> Reading<Family> {
        let (family, rest) = match words {
            ["inet", "unicast" | "any", rest @ ..] => (Family::Ipv4, rest),
            ["inet6", "unicast" | "any", rest @ ..] => (Family::Ipv6, rest),
            ["evpn" | "l2vpn", ..] => return EVPN.map(|()| Family::Ipv4),
            _ => return OTHER_FAMILIES.map(|()| Family::Ipv4),
        };
        match *rest {
            ["loops", times] => self.exchange.allow_own_as = number(times)?,
            ["add-path", "send", ref rest @ ..] => {
                self.exchange.sends_all_paths = true;
                if let ["path-count", most] = rest {
                    bgp.advertised_paths = number(most)?;
                }
            }
            _ => {}
        }
        Ok(family)
    }
}

impl<'a> Reader<'a> {
    pub(super) fn read_bgp(&mut self, section: &Section<'a>) {
        let local_as = || {
            section
                .leaves()
                .find_map(|item| asn(crate::format::formats::configs::statement::after(item.words, "local-as")?).ok())
        };
        let at = section.0.first().map_or(&self.device.at, |first| &first.statement.at).clone();
        let Some(own) =
            self.options.asn.or_else(local_as).filter(|_| !section.0.is_empty() || !self.options.aggregates.is_empty())
        else {
            if !section.0.is_empty() {
                self.device.remark(Severity::Mistake, &at, "it has no `autonomous-system`, so BGP does not run");
            } else if !self.options.aggregates.is_empty() {
                self.device.remark(Severity::NotModelled, &at, "without an AS its aggregates are left out");
            }
            return section.note(HARMLESS);
        };
        let mut bgp = Bgp::new(at, own, self.device.habits);
        (bgp.speaker.confederation, bgp.speaker.aggregates) =
            (self.options.confederation, std::mem::take(&mut self.options.aggregates));
        let (of_all, mut exports) = (section.but("group"), Vec::new());
        for group in section.under(&["group"]).named() {
            let of_group = group.section.but("neighbor|allow");
            for member in
                group.section.under(&["neighbor"]).named().into_iter().chain(group.section.under(&["allow"]).named())
            {
                let target = if member.name.contains('/') {
                    prefix(member.name).map(Target::Range)
                } else {
                    address(member.name).map(Target::Address)
                };
                match target {
                    Ok(target) => self.read_neighbour(&mut bgp, target, [&of_all, &of_group], &member, &mut exports),
                    Err(skip) => member.section.note(Err(skip)),
                }
            }
        }
        self.originate(&mut bgp, &exports);
        if !bgp.redistribute.is_empty() || !bgp.speaker.aggregates.is_empty() {
            let is_not_bgp = Match::learned(&[Learned::Ebgp, Learned::Ibgp]).negated();
            for exchange in bgp.neighbours.iter_mut().flat_map(|neighbour| &mut neighbour.exchanges).flatten() {
                exchange.export.push(is_not_bgp.clone(), vec![Action::Deny], &bgp.at);
            }
        }
        // What no neighbour inherits.
        section
            .leaves()
            .filter(|item| item.statement.fate() == Fate::Unread)
            .for_each(|item| item.statement.note(HARMLESS));
        self.device.bgp = Some(bgp);
    }

    fn read_neighbour(
        &mut self,
        bgp: &mut Bgp,
        target: Target,
        outer: [&Section<'a>; 2],
        member: &Named<'a>,
        exports: &mut Vec<Arc<Policy>>,
    ) {
        let (levels, at) = ([outer[0], outer[1], &member.section], &member.first.at);
        let innermost = |keyword: &str| {
            levels.iter().rev().map(|level| level.under(&[keyword])).find(|list| !list.0.is_empty()).unwrap_or_default()
        };
        let mut draft = Draft { is_internal: outer[1].has(&["type", "internal"]), ..Draft::default() };
        draft.exchange = Exchange {
            checks_peer_as: self.device.habits.checks_peer_as,
            allow_own_as: self.options.loops,
            sends_communities: true,
            ..Exchange::default()
        };
        for level in levels {
            level.but("import|export|family").read(|words, at| draft.read(bgp, words, at));
        }
        let (families, mut carried) = (innermost("family"), [false; 2]);
        families.read(|words, _| draft.read_family(bgp, words).map(|family| carried[family as usize] = true));
        if families.0.is_empty() {
            carried[usize::from(member.name.contains(':'))] = true;
        }
        let local_as = draft.local_as.filter(|local| local.asn != bgp.asn);
        let Some(peer) = draft.peer_as.or(draft.is_internal.then(|| local_as.map_or(bgp.asn, |local| local.asn)))
        else {
            return self.device.remark(Severity::Mistake, at, "the neighbour has no `peer-as`, so there is no session");
        };
        let (mut import, mut export) = (self.options.martians.clone(), Chain::default());
        for (_, action, at) in draft.before_export {
            match (&action, peer == bgp.asn) {
                (Action::LocalPref(_), false) => import.always(action, &at),
                (Action::RemovePrivate(_), true) => {}
                _ => export.always(action, &at),
            }
        }
        import.append(self.read_chain(&innermost("import")).0);
        let (calls, policies) = self.read_chain(&innermost("export"));
        export.append(calls);
        for policy in policies.into_iter().filter(|_| carried != [false; 2]) {
            exports.extend((!exports.iter().any(|known| Arc::ptr_eq(known, &policy))).then_some(policy));
        }
        let exchange = Exchange { import, export, ..draft.exchange };
        bgp.neighbours.push(Neighbour {
            at: at.clone(),
            target,
            remote_as: RemoteAs::Number(peer),
            source: draft.source,
            local_as,
            is_shut: draft.is_shut,
            is_multihop: draft.is_multihop,
            exchanges: carried.map(|is_carried| is_carried.then(|| exchange.clone())),
        });
    }
}
