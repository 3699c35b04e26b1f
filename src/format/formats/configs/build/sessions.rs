//! BGP sessions and feeds, with each end's policies.

use std::net::{IpAddr, Ipv4Addr};

use rustc_hash::FxHashSet;

use super::pairing::End;
use super::{Assembly, router};
use crate::format::formats::configs::chain::Chain;
use crate::format::formats::configs::device::{Bgp, Exchange, Neighbour, RemoteAs, Target};
use crate::model::{
    Action, Asn, Citation, Family, Feed, Learned, Match, MedMode, MissingMed, Peering, Role, Session, SessionEnd,
    SessionKind, Severity,
};
use crate::text::count;

/// For an IPv6 neighbour, as a feed has an IPv4 address. They are of the range that is reserved for future use.
const FIRST_STAND_IN: u32 = 0xF000_0001;

fn exchanges(neighbour: &Neighbour) -> impl Iterator<Item = &Exchange> + Clone {
    neighbour.exchanges.iter().flatten()
}

fn is_internal(bgp: &Bgp, neighbour: &Neighbour) -> bool {
    neighbour.remote_as == RemoteAs::Number(bgp.asn)
}

/// Whether all that it learns by eBGP goes into iBGP with itself as next hop.
fn always_sets_next_hop(bgp: &Bgp) -> bool {
    let mut internal = bgp.neighbours.iter().filter(|own| is_internal(bgp, own) && !own.is_shut).flat_map(exchanges);
    bgp.speaker.confederation.is_none() && internal.all(|exchange| exchange.next_hop_self)
}

/// What one end's settings hang on at the other.
#[derive(Clone, Copy)]
struct Far {
    asn: Asn,
    is_external: bool,
    /// It takes routes that have its own AS on their path.
    allows_own_as: bool,
}

impl Assembly {
    pub(super) fn add_sessions(&mut self) {
        let all: Vec<Option<Bgp>> = self.devices.iter_mut().map(|device| device.bgp.take()).collect();
        let sets_next_hop: Vec<bool> = all.iter().map(|bgp| bgp.as_ref().is_some_and(always_sets_next_hop)).collect();
        let (pairing, mut known) = (self.pair_neighbours(&all), FxHashSet::default());
        for ends in pairing.sessions {
            let mut session = self.session(&ends, &sets_next_hop);
            // Two unnumbered links between two routers carry the same routes, and one session uses both.
            if known.insert(session.identity()) {
                let comes_up = self.comes_up(&ends);
                session.ends[0].missing |= !comes_up && session.is_configured();
                self.network.sessions.push(session);
            }
        }
        for (device, neighbour) in pairing.selves {
            self.remark(Severity::Mistake, device, &neighbour.at, "the neighbour's address is the router's own");
        }
        let mut stand_ins = (FIRST_STAND_IN..).map(Ipv4Addr::from_bits);
        for (device, neighbour, address) in
            pairing.strangers.into_iter().filter(|each| !each.1.is_shut && exchanges(each.1).count() > 0)
        {
            let address = if let IpAddr::V4(address) = address { Some(address) } else { stand_ins.next() };
            if let Some((bgp, address)) = all[device].as_ref().zip(address) {
                self.add_feed(device, bgp, neighbour, address, sets_next_hop[device]);
            }
        }
        if !self.scenario.feeds.is_empty() {
            let message = format!(
                "{} without a configuration: each is a feed, empty until it is given routes",
                count(self.scenario.feeds.len(), "neighbour")
            );
            self.remark_on_all(Severity::Assumed, message);
        }
        if self.all_have(&all, |bgp| bgp.always_compares_med.as_ref()) {
            self.scenario.options.med = MedMode::Always;
        }
        self.scenario.options.missing_med =
            self.all_have(&all, |bgp| bgp.ranks_missing_med_last.as_ref()).then_some(MissingMed::Worst);
        let external = self.network.sessions.iter().filter(|session| !session.is_internal()).flat_map(Session::routers);
        for border in external.chain(self.scenario.feeds.iter().map(|feed| feed.router)).collect::<Vec<_>>() {
            self.network.routers[border].role = Role::Border;
        }
        self.devices.iter_mut().zip(all).for_each(|(device, bgp)| device.bgp = bgp);
    }

    /// Whether all routers have a setting that is one for the whole network here. If only some do, that is said.
    fn all_have(&mut self, all: &[Option<Bgp>], setting: fn(&Bgp) -> Option<&Citation>) -> bool {
        let some: Vec<_> =
            all.iter().enumerate().filter_map(|(device, bgp)| Some((device, setting(bgp.as_ref()?)?))).collect();
        let is_common = !some.is_empty() && some.len() == all.iter().flatten().count();
        for (device, at) in some.into_iter().filter(|_| !is_common) {
            self.remark(
                Severity::NotModelled,
                device,
                at,
                "MEDs are compared in one way here, so all routers must have this",
            );
        }
        is_common
    }

    fn add_feed(&mut self, device: usize, bgp: &Bgp, neighbour: &Neighbour, address: Ipv4Addr, sets_next_hop: bool) {
        let asn = if let RemoteAs::Number(asn) = neighbour.remote_as {
            asn
        } else {
            self.remark(Severity::Assumed, device, &neighbour.at, "the neighbour's AS is not given: took 64511");
            64511
        };
        if asn == bgp.asn {
            self.remark(Severity::Doubt, device, &neighbour.at, "no configuration has this iBGP neighbour's address");
        }
        let mut settings = self.settings(
            device,
            bgp,
            neighbour,
            Far { asn, is_external: asn != bgp.asn, allows_own_as: false },
            sets_next_hop,
        );
        if matches!(neighbour.target, Target::Address(IpAddr::V6(_))) {
            settings.next_hop_self = None;
            self.remark(
                Severity::Assumed,
                device,
                &neighbour.at,
                format!("an IPv6 neighbour is a feed with a made-up address, and its router as next hop ({address})"),
            );
        }
        self.scenario.add_feed(Feed { router: router(device), address, asn, relation: None, settings });
    }

    fn session(&mut self, ends: &[End<'_>; 2], sets_next_hop: &[bool]) -> Session {
        let [a, b] = ends.map(|end| router(end.device));
        let is_client =
            [1, 0].map(|far| ends[far].neighbour.is_some_and(|own| exchanges(own).any(|exchange| exchange.is_client)));
        let mut session = if self.network.asn_of(a) == self.network.asn_of(b) {
            Session::between(a, b, is_client)
        } else {
            Session::new(a, b, SessionKind::Ebgp)
        };
        for (end, other) in [(&ends[0], &ends[1]), (&ends[1], &ends[0])] {
            let side = usize::from(session.a != router(end.device));
            let own = &self.network.routers[router(end.device)];
            session.addresses[side] =
                end.address.filter(|&address| own.holds(address)).and_then(|address| own.speaking_from(address));
            let far = Far {
                is_external: !session.is_internal(),
                asn: other.presented_as(end).unwrap_or_default(),
                allows_own_as: other
                    .neighbour
                    .is_some_and(|own| exchanges(own).any(|exchange| exchange.allow_own_as > 0)),
            };
            session.ends[side] = match end.bgp.zip(end.neighbour) {
                Some((bgp, neighbour)) => self.settings(end.device, bgp, neighbour, far, sets_next_hop[end.device]),
                None => SessionEnd { missing: true, ..SessionEnd::default() },
            };
        }
        session
    }

    /// Notes why not, unless it is shut down on purpose.
    fn comes_up(&mut self, ends: &[End<'_>; 2]) -> bool {
        let is_off = |own: &Neighbour| own.is_shut || exchanges(own).count() == 0;
        if ends.iter().filter_map(|end| end.neighbour).any(|own| own.is_shut)
            || ends.iter().filter_map(|end| end.neighbour).all(is_off)
        {
            return false;
        }
        let faults = [(&ends[0], &ends[1]), (&ends[1], &ends[0])]
            .map(|(end, other)| Some((end.device, end.neighbour?, self.fault(end, other)?)));
        let Some((device, neighbour, fault)) = faults.into_iter().flatten().next() else { return true };
        let other = &self.devices[ends[0].device + ends[1].device - device].name;
        self.remark(Severity::Mistake, device, &neighbour.at, format!("the session with {other} stays down: {fault}"));
        false
    }

    fn fault(&self, end: &End<'_>, other: &End<'_>) -> Option<String> {
        let (own, name) = (end.neighbour?, &self.devices[other.device].name);
        let Some(far) = other.neighbour else { return Some(format!("{name} has no neighbour for this router")) };
        let (asn, is_external) = (other.presented_as(end)?, end.bgp?.asn != other.bgp?.asn);
        let is_near = other.address.is_none_or(|address| self.address_near(end.device, address).is_some());
        let is_wrong_source =
            own.source.is_some() && own.source != end.address || !self.can_call(end) && !self.can_call(other);
        if !end.expects(asn) {
            Some(format!("it is in AS {asn}, and not in the AS that is given here"))
        } else if let Some(expected) = end.address.filter(|_| is_wrong_source) {
            let source =
                self.source_of(end.device, own).map_or("the address of a link".to_owned(), |source| source.to_string());
            Some(format!("this router speaks from {source}, and {name} expects {expected}"))
        } else if is_external
            && !is_near
            && !own.is_multihop
            && own.local_as.is_none_or(|local| local.asn != asn)
            && self.is_numbered_link_away(end, other)
        {
            Some("it is on none of this router's subnets, and eBGP multihop is not on".to_owned())
        } else if (0..2).all(|family| own.exchanges[family].is_none() || far.exchanges[family].is_none()) {
            Some("no address family is active at both ends".to_owned())
        } else {
            None
        }
    }

    fn is_numbered_link_away(&self, end: &End<'_>, other: &End<'_>) -> bool {
        let ports = self.devices[end.device].live_ports().filter(|(_, port)| port.borrows_from.is_some());
        let mut far =
            ports.filter_map(|(port, _)| self.linked.get(&super::Place { device: end.device, port })).flatten();
        !far.any(|place| place.device == other.device)
    }

    fn settings(
        &mut self,
        device: usize,
        bgp: &Bgp,
        neighbour: &Neighbour,
        far: Far,
        sets_next_hop: bool,
    ) -> SessionEnd {
        let (at, is_external) = (&neighbour.at, far.is_external);
        let export = |exchange: &Exchange| {
            let mut chain = Chain::default();
            if exchange.overrides_as && is_external {
                chain.always(Action::Override(far.asn), at);
            } else if let (true, Ok(holds_it)) =
                (exchange.checks_peer_as && far.allows_own_as && is_external, Match::path(&format!("_{}_", far.asn)))
            {
                chain.push(holds_it, vec![Action::Deny], at);
            }
            if exchange.next_hop_self_always && !is_external
                || exchange.next_hop_self && is_external && bgp.speaker.confederation.is_some()
            {
                chain.always(Action::NextHop(None), at);
            } else if exchange.next_hop_self && !is_external && !sets_next_hop {
                // What comes from another member of a confederation counts as external here.
                let of_member = bgp.speaker.confederation.and_then(|_| Match::path(r"^\(").ok());
                let external = Match::either([Match::Learned(Learned::Ebgp)].into_iter().chain(of_member));
                chain.push(external, vec![Action::NextHop(None)], at);
            }
            chain.append(exchange.export.clone());
            chain
        };
        let name = match neighbour.target {
            Target::Address(address) => address.to_string(),
            Target::Range(range) => range.to_string(),
            Target::Port(port) => self.devices[device].ports[port].name.clone(),
        };
        let (own, both) = (&mut self.devices[device], neighbour.exchanges.each_ref().map(Option::as_ref));
        if let [Some(v4), Some(v6)] = both
            && (v4.is_client, v4.allow_own_as) != (v6.is_client, v6.allow_own_as)
        {
            own.remark(
                Severity::NotModelled,
                at,
                "reflection and allowas-in hold for both families, though only one has them",
            );
        }
        if neighbour.local_as.is_some_and(|local| local.asn == far.asn) {
            own.remark(Severity::NotModelled, at, "local-as does not make a session iBGP here");
        }
        let adds_paths = self.network.routers[router(device)].multipath.mode == crate::model::Mode::AddPath;
        if adds_paths && exchanges(neighbour).any(|exchange| exchange.sends_all_paths == is_external) {
            own.remark(
                Severity::NotModelled,
                at,
                "a router with ADD-PATH uses it toward all its iBGP neighbours here, and toward no others",
            );
        }
        SessionEnd {
            missing: neighbour.is_shut || exchanges(neighbour).count() == 0,
            next_hop_self: (is_external && !sets_next_hop).then_some(false),
            import: own.compose(
                &format!("from-{name}"),
                Chain::by_family(both.map(|own| own.map(|own| own.import.clone()))),
                at,
            ),
            export: own.compose(&format!("to-{name}"), Chain::by_family(both.map(|own| own.map(export))), at),
            peering: Peering {
                local_as: neighbour.local_as.filter(|_| is_external),
                allow_own_as: exchanges(neighbour).map(|own| own.allow_own_as).max().unwrap_or(0),
                default_route: both.map(|own| own.is_some_and(|own| own.sends_default)),
                family: Family::ALL
                    .iter()
                    .copied()
                    .find(|&family| both[family as usize].is_some() && both[1 - family as usize].is_none()),
                withholds_communities: !exchanges(neighbour).any(|own| own.sends_communities),
            },
        }
    }
}
