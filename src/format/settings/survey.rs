//! Finding which settings a document uses. Never write `..` in a pattern here: the compiler is what finds a new field.

use std::collections::BTreeSet;

use rustc_hash::FxHashSet;

use super::Setting;
use crate::format::formats::attributed::{is_graph_setting, is_link_setting, is_markup, is_router_setting, others};
use crate::model::{
    Dialect, Direction, Document, Event, Extras, Feed, IgpKind, Link, Lsp, MedMode, MissingMed, Mode, Multipath,
    Network, Options, Peering, Role, Router, Scenario, Session, SessionEnd, Speaker, Stage, TieBreak,
};

#[derive(Debug, Default)]
pub struct Settings(BTreeSet<Setting>);

impl Settings {
    pub fn of(document: &Document) -> Self {
        let Document { network, scenario, demands, warnings: _, original, sources: _ } = document;
        let mut found = Self::of_run(network, scenario.as_deref().unwrap_or(&Scenario::default()));
        found.add(Setting::Demands, !demands.is_empty());
        let totem = original.as_deref().filter(|text| text.contains("<domain")).unwrap_or_default();
        let unused = ["<interfaces", "<bcm", "<priority", "<filter", "<author"];
        found.add(Setting::TotemElements, unused.iter().any(|tag| totem.contains(tag)));
        found
    }

    pub fn of_run(network: &Network, scenario: &Scenario) -> Self {
        let mut found = Self::default();
        found.network(network);
        found.scenario(scenario, network);
        found
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = Setting> {
        self.0.iter().copied()
    }

    fn add(&mut self, setting: Setting, used: bool) {
        self.0.extend(used.then_some(setting));
    }

    fn attributes(&mut self, setting: Setting, extras: &Extras, is_setting: fn(&str) -> bool) {
        for (key, text) in others(extras, is_setting) {
            self.0.insert(match text {
                Some(_) => setting,
                None if is_markup(key) => Setting::GraphMlMarkup,
                None => Setting::NestedAttributes,
            });
        }
    }

    fn network(&mut self, network: &Network) {
        // The projection goes with the coordinates, and a file's name can stand for the network's.
        let Network {
            name: _,
            description,
            asn,
            projection: _,
            igp,
            areas,
            routers,
            links,
            sessions,
            is_complete,
            policies,
            lsps,
            assumed_capacity,
            extras,
        } = network;
        self.add(Setting::Completeness, *is_complete);
        self.add(Setting::Description, !description.is_empty());
        self.add(Setting::AsNumber, *asn != Network::DEFAULT_ASN);
        self.add(Setting::IgpSettings, *igp != IgpKind::default() || !areas.is_empty());
        self.add(Setting::Policies, !policies.is_empty());
        self.add(Setting::Lsps, !lsps.is_empty());
        for Lsp { name: _, bandwidth: _, path: _, backup: _, priority: _, rider } in lsps {
            self.add(Setting::Riders, rider.is_some());
        }
        self.add(Setting::AssumedCapacity, assumed_capacity.is_some());
        self.attributes(Setting::GraphAttributes, extras, is_graph_setting);

        let mut renumbered = Network { routers: vec![Router::new(""); routers.len()], ..Network::new("") };
        renumbered.number_routers();
        for (router, usual) in routers.iter().zip(&renumbered.routers) {
            self.router(router, usual);
        }
        let spellings: FxHashSet<String> = routers.iter().map(|router| router.name.to_lowercase()).collect();
        self.add(Setting::LetterCase, spellings.len() < routers.len());
        let linked: FxHashSet<_> = links.iter().flat_map(|link| link.ends).collect();
        self.add(Setting::LonelyRouters, linked.len() < routers.len());
        for link in links {
            self.link(link);
        }
        for session in sessions {
            self.session(session);
        }
    }

    fn router(&mut self, router: &Router, usual: &Router) {
        let Router {
            name: _,
            address,
            loopback,
            asn,
            role,
            fed: _,
            position,
            pin,
            pop,
            cluster_id,
            ler,
            down,
            // A writer that holds the mode holds its limits, or says what it does instead.
            multipath: Multipath { mode, max_paths: _, slack: _ },
            networks,
            redistribute,
            bgp,
            static_routes,
            interfaces,
            processes,
            unmodelled,
            source_id: _,
            extras,
        } = router;
        self.add(Setting::Addresses, *address != usual.address);
        self.add(Setting::RoutersOwnAs, asn.is_some());
        self.add(Setting::Roles, *role != Role::Core);
        self.add(Setting::Coordinates, position.is_some());
        self.add(Setting::Unmodelled, !unmodelled.is_empty());
        self.add(Setting::Pins, pin.is_some());
        self.add(Setting::PopsAndLers, pop.is_some() || *ler);
        let Speaker { confederation, distances, paths, same_as, checks_networks, only_active, origination, aggregates } =
            bgp;
        self.add(Setting::Confederations, confederation.is_some());
        self.add(Setting::Aggregates, !aggregates.is_empty());
        let has_limits = *distances != Speaker::default().distances || *paths != [None; 2] || *same_as;
        self.add(Setting::Speakers, has_limits || *checks_networks || *only_active || origination.is_some());
        self.add(Setting::ClusterIds, cluster_id.is_some());
        self.add(Setting::RoutersDown, *down);
        self.0.extend(match mode {
            Mode::Plain => None,
            Mode::Ecmp => Some(Setting::Ecmp),
            Mode::AddPath => Some(Setting::AddPath),
            Mode::LpBgp | Mode::Mpass => Some(Setting::LooseMultipath),
        });
        for prefix in networks {
            self.0.insert(if prefix.addr().is_ipv4() { Setting::Networks } else { Setting::Ipv6Networks });
        }
        for route in static_routes {
            self.0.insert(if route.plain_next_hop().is_some() {
                Setting::StaticRoutes
            } else {
                Setting::FurtherStaticRoutes
            });
        }
        // Only our TOML and FRR hold these, and the former takes them apart.
        self.add(Setting::Interfaces, !interfaces.is_empty() || !loopback);
        self.add(Setting::IgpSettings, !processes.is_empty());
        self.add(Setting::RedistributionIntoBgp, !redistribute.is_empty());
        self.attributes(Setting::NodeAttributes, extras, is_router_setting);
    }

    fn link(&mut self, link: &Link) {
        let Link { ends: _, directions, down, igp, zone } = link;
        self.add(Setting::IgpSettings, zone.is_some());
        self.0.insert(Setting::Links);
        self.add(Setting::LinksDown, *down);
        self.add(Setting::LinksOutsideIgp, igp.is_some());
        for Direction {
            metric: _,
            capacity,
            reserved,
            weight,
            affinity,
            risks,
            delay,
            interface: _,
            source_id: _,
            extras,
        } in directions
        {
            self.add(Setting::Capacities, capacity.is_some() || weight.is_some() || *affinity != 0);
            self.add(Setting::Reserved, *reserved > 0.0);
            self.add(Setting::RiskGroups, !risks.is_empty());
            self.add(Setting::Delays, delay.is_some());
            self.attributes(Setting::LinkAttributes, extras, is_link_setting);
        }
    }

    fn session(&mut self, session: &Session) {
        let Session { a: _, b: _, kind: _, ends, addresses } = session;
        self.add(Setting::SessionAddresses, *addresses != [None; 2]);
        self.0.insert(if session.is_internal() { Setting::Ibgp } else { Setting::Ebgp });
        for end in ends {
            self.session_end(end, session.is_internal());
        }
    }

    fn session_end(&mut self, end: &SessionEnd, internal: bool) {
        let SessionEnd { missing, next_hop_self, import, export, peering } = end;
        self.add(Setting::Peerings, *peering != Peering::default());
        self.add(Setting::HalfSessions, *missing);
        self.add(Setting::InternalNextHopSelf, internal && *next_hop_self == Some(true));
        self.add(Setting::ExternalNextHop, !internal && *next_hop_self == Some(false));
        self.add(Setting::Policies, import.is_some() || export.is_some());
    }

    fn scenario(&mut self, scenario: &Scenario, network: &Network) {
        let (options, feeds, stages, captions) = scenario.parts();
        self.add(Setting::Captions, !captions.is_empty());
        self.options(options);
        for Feed { router, address: _, asn, relation: _, settings } in feeds {
            self.0.insert(Setting::Feeds);
            self.session_end(settings, *asn == network.asn_of(*router));
        }
        for Stage { events, updates, cut } in stages {
            self.add(Setting::Feeds, !updates.is_empty());
            self.add(Setting::Interruptions, cut.is_some());
            self.0.extend(events.iter().map(|event| match event {
                Event::Link { link: _, up: _ }
                | Event::Router { router: _, up: _ }
                | Event::Session { router: _, neighbour: _, address: _, up: _ }
                | Event::Metric { arc: _, metric: _ }
                | Event::Reconfigure { router: _, neighbour: _, address: _, settings: _ } => Setting::Events,
            }));
        }
    }

    fn options(&mut self, options: &Options) {
        let Options {
            protocol,
            horizon,
            infinity,
            schedule,
            seed,
            mrai,
            med,
            missing_med: _,
            tie_break,
            dialect,
            local_pref: _,
            max_messages,
        } = *options;
        let usual = Options::default();
        self.add(
            Setting::IgpPlayback,
            (protocol, horizon, infinity) != (usual.protocol, usual.horizon, usual.infinity),
        );
        let timing = (schedule, seed, mrai, max_messages);
        self.add(Setting::Timing, timing != (usual.schedule, usual.seed, usual.mrai, usual.max_messages));
        self.add(Setting::AlwaysCompareMed, med == MedMode::Always);
        self.add(Setting::OldestPath, tie_break == TieBreak::Oldest);
        self.add(Setting::CbgpDialect, dialect == Dialect::Cbgp);
        // These two depend on the dialect where they are not given.
        self.add(Setting::MissingMed, options.missing_med() == MissingMed::Worst);
        self.add(Setting::DefaultLocalPref, options.default_local_pref() != usual.default_local_pref());
    }
}
