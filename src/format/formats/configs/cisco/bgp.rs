//! `router bgp`, but for its neighbours.

use std::net::IpAddr;

use super::neighbours::{Defaults, Peers};
use super::{Reader, Vendor, harmless, with_families};
use crate::format::formats::configs::chain::{Chain, of_family};
use crate::format::formats::configs::device::Bgp;
use crate::format::formats::configs::statement::{
    HARMLESS, NOT_UNDERSTOOD, Reading, Statement, VRFS, address, asn, identifier, leading_prefix, not_modelled, number,
    without_no,
};
use crate::model::{Action, Aggregate, Citation, Family, Learned, Match, Origin, Prefix, Redistribution, Selection};

const HARMLESS_SETTINGS: &str = "log-neighbor-changes|log|timers|graceful-restart|graceful-restart-helper|nsr|\
    update-delay|convergence|scan-time|nexthop|fast-external-fallover|fast-external-failover|dampening|asnotation|\
    deterministic-med|enforce-first-as|maxas-limit|transport|update-group|update|upgrade-cli|refresh|slow-peer|sso|\
    soft-reconfig-backup|default show-hostname|default show-nexthop-hostname|event-history|bfd|coalesce-time|\
    read-quanta|write-quanta|suppress-duplicates|hard-administrative-reset|listen limit|confederation peers|\
    redistribute-internal|bestpath compare-routerid|bestpath tie-break router-id|additional-paths install|\
    additional-paths receive|reconnect-interval|bmp|\
    suppress-fib-pending|minimum-holdtime|socket|regexp|dynamic-med-interval|attribute-download";

/// What is known of the process while it is read.
struct Draft {
    bgp: Bgp,
    defaults: Defaults,
    /// For each family, whether a redistributed default route goes in.
    takes_default: [bool; 2],
}

/// The length of an address's class.
fn classful(word: &str) -> Reading<Prefix> {
    let IpAddr::V4(address) = address(word)? else { return Err(NOT_UNDERSTOOD) };
    let length = [8, 16, 24][(address.octets()[0].leading_ones() as usize).min(2)];
    Ok(Prefix::new_assert(address.into(), length))
}

fn read_maximum_paths(bgp: &mut Bgp, words: &[&str], covers_both: bool) -> Reading {
    let (kinds, most) = match *words {
        ["ibgp", most, ..] => (1..2, most),
        ["ebgp", most, ..] => (0..1, most),
        ["eibgp", most, ..] => (0..2, most),
        [most, ..] => (0..1 + usize::from(covers_both), most),
        [] => return Err(NOT_UNDERSTOOD),
    };
    bgp.speaker.paths[kinds].fill(Some(u8::try_from(number::<u32>(most)?).unwrap_or(u8::MAX).max(1)));
    if words[0] == "eibgp" { not_modelled("eBGP and iBGP routes are not used together") } else { Ok(()) }
}

impl<'a> Reader<'a> {
    pub(super) fn read_bgp(&mut self, block: &'a Statement<'a>) {
        let reading = match block.words[..] {
            ["router", "bgp", _, "vrf" | "view", name] if name != "default" => VRFS,
            ["router", "bgp", ..] if self.device.bgp.is_some() => not_modelled("a router has one BGP process here"),
            ["router", "bgp", own, ..] => asn(own).map(|own| self.read_process(block, own)),
            _ => return,
        };
        block.note(reading);
    }

    fn read_process(&mut self, block: &'a Statement<'a>, own: u32) {
        let habits = self.device.habits;
        let is_lenient =
            self.vendor == Vendor::Frr && (self.is_datacenter || self.release.is_some_and(|release| release < [7, 4]));
        let mut draft = Draft {
            bgp: Bgp::new(block.at.clone(), own, habits),
            defaults: Defaults::new(habits, habits.ebgp_needs_policy && !is_lenient),
            takes_default: [!habits.guards_default_route; 2],
        };
        draft.bgp.speaker.checks_networks = !(self.vendor == Vendor::Frr
            && self.release.is_some_and(|release| release < [7, 4])
            && !self.is_datacenter);
        let mut peers = Peers::default();
        for (family, child) in with_families(block) {
            if !peers.take(child, family) {
                child.note(self.read_bgp_setting(&mut draft, family, child));
            }
        }
        let Draft { mut bgp, defaults, takes_default } = draft;
        let mut origination = Chain::default();
        for &family in
            Family::ALL.iter().filter(|&&family| !takes_default[family as usize] && !bgp.redistribute.is_empty())
        {
            let is_redistributed = Match::learned(&[Learned::Network, Learned::Aggregate]).negated();
            origination.push(
                Match::all([Match::exactly(family.default_route()), is_redistributed]),
                vec![Action::Deny],
                &block.at,
            );
        }
        if let Some((preference, at)) = &defaults.local_pref {
            origination.always(Action::LocalPref(*preference), at);
        }
        origination.append(bgp.origination);
        bgp.origination = origination;
        bgp.neighbours = self.read_neighbours(&peers, &defaults, own);
        self.device.bgp = Some(bgp);
    }

    fn read_bgp_setting(&mut self, draft: &mut Draft, family: Option<Family>, statement: &'a Statement<'a>) -> Reading {
        let ((is_negated, words), at) = (without_no(&statement.words), &statement.at);
        let words = words.strip_prefix(&["bgp"]).unwrap_or(words);
        let (bgp, defaults) = (&mut draft.bgp, &mut draft.defaults);
        match *words {
            ["default", "ipv4-unicast"] => defaults.is_active[0] = !is_negated,
            ["default", "ipv6-unicast"] => defaults.is_active[1] = !is_negated,
            ["ebgp-requires-policy"] => defaults.ebgp_needs_policy = !is_negated,
            ["unsafe-ebgp-policy"] => defaults.ebgp_needs_policy = is_negated,
            ["network", "import-check"] => bgp.speaker.checks_networks = !is_negated,
            ["bestpath", "as-path", "multipath-relax", ..] => bgp.speaker.same_as = is_negated,
            ["route-reflector", "allow-outbound-policy"] | ["ibgp", "policy", "out", "enforce-modifications"] => {
                defaults.changes_reflected = !is_negated;
            }
            ["advertise-inactive"] => bgp.speaker.only_active = is_negated,
            ["suppress-inactive"] => bgp.speaker.only_active = !is_negated,
            ["client-to-client", "reflection", ..] if is_negated => {
                return not_modelled("routes are reflected between clients all the same");
            }
            _ if is_negated => return HARMLESS,
            ["router-id", id] => bgp.id = Some(identifier(id)?),
            ["cluster-id", id] => bgp.cluster_id = Some(identifier(id)?),
            ["confederation", "identifier", outer] => bgp.speaker.confederation = Some(asn(outer)?),
            ["always-compare-med"] | ["bestpath", "always-compare-med"] | ["bestpath", "med", "always"] => {
                bgp.always_compares_med = Some(at.clone());
            }
            ["bestpath", "med", "missing-as-worst"] => bgp.ranks_missing_med_last = Some(at.clone()),
            ["default", "local-preference", value] => defaults.local_pref = Some((number(value)?, at.clone())),
            ["disable-ebgp-connected-route-check"] => defaults.is_multihop = true,
            ["maximum-paths", ref rest @ ..] => read_maximum_paths(bgp, rest, self.vendor == Vendor::Eos)?,
            ["distance", "bgp", external, internal, ..] | ["distance", external, internal, _] => {
                bgp.speaker.distances = [number(external)?, number(internal)?];
            }
            ["distance", "bgp", both] => bgp.speaker.distances = [number(both)?; 2],
            ["additional-paths", "select", .., "best", most] | ["additional-paths", "send", "limit", most] => {
                bgp.advertised_paths = number(most)?;
                defaults.sends_all_paths |= words[1] == "send";
            }
            ["additional-paths", "select", ..] => {}
            ["additional-paths", "selection", ..] => return not_modelled("every path is taken to be selected"),
            // IOS sends them only to the neighbours that it is told to advertise them to.
            ["additional-paths", "send", ..] => defaults.sends_all_paths = self.vendor != Vendor::Ios,
            ["default-information", "originate"] => draft.takes_default[family.unwrap_or(Family::Ipv4) as usize] = true,
            ["network", ref rest @ ..] => self.read_network(bgp, rest, at)?,
            ["aggregate-address", ref rest @ ..] => self.read_aggregate(bgp, rest, at)?,
            ["redistribute", ref rest @ ..] => self.read_into_bgp(bgp, family, rest, at)?,
            ["synchronization" | "auto-summary"] => {
                return not_modelled("classful and synchronised BGP are not modelled");
            }
            _ => return harmless::among(words, HARMLESS_SETTINGS),
        }
        Ok(())
    }

    fn read_network(&mut self, bgp: &mut Bgp, words: &[&str], at: &Citation) -> Reading {
        let prefix = match words {
            [only] | [only, "route-map" | "backdoor", ..] if !only.contains('/') => classful(only)?,
            _ => leading_prefix(words)?.0,
        };
        if words.contains(&"backdoor") {
            return not_modelled("a back door is not modelled");
        }
        let mut chain = Chain::default();
        if self.vendor == Vendor::Eos && self.device.statics.iter().any(|own| own.route.prefix == prefix.trunc()) {
            chain.always(Action::Origin(Origin::Incomplete), at);
        }
        self.call_named(words, at, &mut chain)?;
        bgp.origination
            .append(chain.only_if(&Match::all([Match::Learned(Learned::Network), Match::exactly(prefix.trunc())])));
        bgp.networks.extend(Some(prefix.trunc()).filter(|new| !bgp.networks.contains(new)));
        Ok(())
    }

    fn read_aggregate(&mut self, bgp: &mut Bgp, words: &[&str], at: &Citation) -> Reading {
        let (prefix, rest) = leading_prefix(words)?;
        bgp.speaker.aggregates.retain(|known| known.prefix != prefix.trunc());
        bgp.speaker.aggregates.push(Aggregate {
            prefix: prefix.trunc(),
            summary_only: rest.contains(&"summary-only"),
            as_set: rest.contains(&"as-set"),
            from_table: self.device.habits.follows_table,
            distance: 200,
        });
        let rest: Vec<&str> =
            rest.iter().map(|&word| if word == "attribute-map" { "route-map" } else { word }).collect();
        let mut chain = Chain::default();
        self.call_named(&rest, at, &mut chain)?;
        bgp.origination
            .append(chain.only_if(&Match::all([Match::Learned(Learned::Aggregate), Match::exactly(prefix.trunc())])));
        if rest.iter().any(|word| matches!(*word, "suppress-map" | "advertise-map" | "match-map")) {
            not_modelled("every longer route counts for the aggregate alike")
        } else {
            Ok(())
        }
    }

    fn read_into_bgp(&mut self, bgp: &mut Bgp, family: Option<Family>, words: &[&str], at: &Citation) -> Reading {
        let taken = self.read_taken(words, at, true)?;
        if taken.from == Selection::Bgp {
            return Err(NOT_UNDERSTOOD);
        }
        // Outside an address family, EOS means both.
        let family = family.or((self.vendor != Vendor::Eos).then_some(Family::Ipv4));
        let only = family.filter(|_| self.device.has_ipv6());
        let subnets = self.subnets_taken_with(taken.from, family.unwrap_or(Family::Ipv4), None);
        let mut routes = super::route_maps::learned_from(taken.from.word())?;
        let rule = Redistribution {
            only: Vec::from_iter(only.map(Family::default_route)),
            metric: taken.metric,
            ..Redistribution::of(taken.from)
        };
        if !subnets.is_empty() && bgp.redistribute.iter().all(|other| other.from != Selection::Connected) {
            let is_subnet = Match::either(subnets.iter().copied().map(Match::exactly));
            routes = Match::either([routes, Match::all([Match::Learned(Learned::Connected), is_subnet])]);
            bgp.redistribute.push(Redistribution { from: Selection::Connected, only: subnets, ..rule.clone() });
        }
        let mut chain = Chain::default();
        // EOS counts a connected route as the IGP's.
        if self.vendor == Vendor::Eos && taken.from == Selection::Connected {
            chain.always(Action::Origin(Origin::Igp), at);
        }
        chain.append(taken.chain);
        bgp.origination.append(chain.only_if(&Match::all([routes].into_iter().chain(only.map(of_family)))));
        bgp.redistribute.push(rule);
        Ok(())
    }
}
