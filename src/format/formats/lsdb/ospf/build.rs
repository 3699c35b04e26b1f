//! The network that an OSPF database describes.

use std::collections::{BTreeMap, BTreeSet};
use std::net::{IpAddr, Ipv4Addr};

use rustc_hash::FxHashMap;

use super::links::{Segment, Segments};
use super::{Database, Key, LinkKind, Lsa, LsaKind, RouterLink, length_of};
use crate::error::{Result, bad};
use crate::format::formats::lsdb::reconcile::{Said, reconcile};
use crate::format::formats::lsdb::te::Attributes;
use crate::format::formats::lsdb::vendor::{Vendor, ospf_advice};
use crate::format::plumbing::builder::Builder;
use crate::model::{
    Announcement, AnnouncementKind, Area, AreaKind, Cost, Direction, Document, IgpKind, IgpSettings, Interface,
    Membership, Prefix, Process, Redistribution, Role, Router, RouterId, Selection, Zone,
};
use crate::text::{count, some_of};

fn on_subnet(address: Ipv4Addr, length: u8) -> Prefix {
    Prefix::new(address.into(), length).unwrap_or(IpAddr::from(address).into())
}

fn prefix_of(key: &Key, lsa: &Lsa) -> Prefix {
    on_subnet(key.id, lsa.length.unwrap_or(32)).trunc()
}

fn metric_of(lsa: &Lsa) -> Cost {
    Cost::whole(lsa.metric.unwrap_or(0))
}

struct Assembly<'a> {
    database: &'a Database,
    builder: Builder,
    ids: FxHashMap<Ipv4Addr, RouterId>,
    /// By router, area and subnet: the metric, and whether an interface announces it.
    stubs: BTreeMap<(RouterId, u32, Prefix), (u32, bool)>,
    /// By router, and by the link's own address or else its far end.
    attributes: FxHashMap<(Ipv4Addr, Ipv4Addr), Attributes>,
}

impl Assembly<'_> {
    fn add_router(&mut self, id: Ipv4Addr, hosts: &BTreeMap<Ipv4Addr, String>) -> Result<RouterId> {
        let settings = IgpSettings::Ospf(self.database.vendor.map(Vendor::ospf_defaults).unwrap_or_default());
        let router = Router {
            address: id,
            loopback: false,
            processes: vec![Process { settings, ..Process::new(IgpKind::Ospf) }],
            ..Router::new(hosts.get(&id).cloned().unwrap_or_else(|| id.to_string()))
        };
        let added = self.builder.router(&id.to_string(), router)?;
        self.ids.insert(id, added);
        Ok(added)
    }

    fn process(&mut self, router: RouterId) -> &mut Process {
        &mut self.builder.network.routers[router].processes[0]
    }

    fn add_routers(&mut self) -> Result<()> {
        let (database, mut hosts) = (self.database, self.database.hosts.clone());
        for (key, lsa) in database.of_kind(LsaKind::Opaque) {
            hosts.extend(lsa.host.clone().map(|host| (key.router, host)));
            if let Some(end) = lsa.te_ends[1].or(lsa.te_ends[0]) {
                let known = self.attributes.entry((key.router, end)).or_default();
                *known = known.or(lsa.te);
            }
        }
        for (key, lsa) in database.of_kind(LsaKind::Router) {
            let router = self.ids.get(&key.router).copied().map_or_else(|| self.add_router(key.router, &hosts), Ok)?;
            if lsa.is_boundary {
                self.builder.network.routers[router].role = Role::Border;
            }
            let home = self.process(router).zone.get_or_insert(Zone::Area(key.area));
            *home = Zone::Area(key.area).min(*home);
            for link in lsa.links.iter().filter(|link| link.kind == LinkKind::Stub) {
                let length = length_of(link.data)
                    .ok_or_else(|| bad!("{} has a stub network with the mask {}", key.router, link.data))?;
                let known = self
                    .stubs
                    .entry((router, key.area, on_subnet(link.id, length).trunc()))
                    .or_insert((link.metric, false));
                known.0 = known.0.min(link.metric);
            }
        }
        Ok(())
    }

    /// The length of the router's own stub network around an address.
    fn stub_around(&self, router: RouterId, area: u32, address: Ipv4Addr, longest: u8) -> Option<u8> {
        (1..=longest).rev().find(|&length| self.stubs.contains_key(&(router, area, on_subnet(address, length).trunc())))
    }

    fn add_interface(
        &mut self,
        router: RouterId,
        name: &str,
        address: Option<Prefix>,
        membership: Membership,
    ) -> crate::model::InterfaceId {
        let zone = membership.zone.filter(|&zone| Some(zone) != self.process(router).zone);
        let own = &mut self.builder.network.routers[router];
        let igp = vec![Membership { zone, ..membership }];
        own.add_interface(Interface { name: own.free_interface_name(name), addresses: Vec::from_iter(address), igp })
    }

    fn add_port(&mut self, segment: &Segment, id: Ipv4Addr, link: RouterLink) -> (RouterId, Direction) {
        let (router, area, is_numbered) = (self.ids[&id], segment.area, link.data.octets()[0] != 0);
        let of_stub = self
            .stub_around(router, area, link.data, 31)
            .filter(|_| is_numbered && link.kind == LinkKind::PointToPoint);
        let address = is_numbered.then(|| on_subnet(link.data, segment.length.or(of_stub).unwrap_or(32)));
        let stub = address
            .filter(|_| of_stub.is_some())
            .and_then(|address| self.stubs.get_mut(&(router, area, address.trunc())));
        let is_announced =
            stub.filter(|stub| stub.0 == link.metric).map(|stub| stub.1 = true).is_some() || segment.length.is_some();
        let name = match &segment.ends[..] {
            [a, b] => format!("to-{}", self.builder.network.name_of(self.ids[if a.0 == id { &b.0 } else { &a.0 }])),
            _ => format!("lan-{}", link.id),
        };
        let metric = (segment.ends.len() < 2).then_some(Cost::whole(link.metric));
        let membership = Membership {
            zone: Some(Zone::Area(area)),
            metric,
            hidden: is_numbered && !is_announced,
            ..Membership::default()
        };
        let interface = Some(self.add_interface(router, &name, address, membership));
        let te =
            [link.data, link.id].iter().find_map(|&end| self.attributes.get(&(id, end))).copied().unwrap_or_default();
        (router, Direction { interface, ..te.direction(link.metric) })
    }

    fn add_stubs(&mut self) {
        for ((router, area, prefix), (metric, _)) in
            std::mem::take(&mut self.stubs).into_iter().filter(|stub| !stub.1.1)
        {
            let (own, zone, metric) =
                (&self.builder.network.routers[router], Some(Zone::Area(area)), Cost::whole(metric));
            let id = own.address;
            let is_held = own.interfaces.iter().any(|each| each.holds(id.into()) && !each.igp[0].hidden);
            if prefix.contains(&IpAddr::from(id)) && prefix.prefix_len() > 0 && !is_held {
                let membership = Membership { zone, metric: Some(metric), passive: true, ..Membership::default() };
                self.add_interface(router, "loopback", Some(on_subnet(id, prefix.prefix_len())), membership);
            } else {
                self.process(router).announcements.push(Announcement::new(
                    prefix,
                    AnnouncementKind::Stub,
                    metric,
                    zone,
                ));
            }
        }
    }

    fn add_areas(&mut self) {
        let (database, with_type_7) = (self.database, self.database.areas_with(LsaKind::Nssa));
        let (mut bits, mut summaries) = (BTreeMap::new(), BTreeMap::<u32, (Option<Cost>, bool)>::new());
        for (key, lsa) in database.of_kind(LsaKind::Router) {
            let known: &mut Option<bool> = bits.entry(key.area).or_default();
            *known = lsa.takes_externals.max(*known);
        }
        for (key, lsa) in database.of_kind(LsaKind::Summary) {
            let (default, has_others) = summaries.entry(key.area).or_default();
            if lsa.length == Some(0) { *default = default.or(Some(metric_of(lsa))) } else { *has_others = true }
        }
        let has_externals = database.of_kind(LsaKind::External).next().is_some();
        let mut sure_to_take_them = database.areas_with(LsaKind::BoundarySummary);
        for (key, _) in database.of_kind(LsaKind::External).filter(|each| !database.is_border(each.0.router)) {
            sure_to_take_them.extend(database.router_lsas(key.router).map(|each| each.0.area));
        }
        for (&id, &takes_externals) in bits.iter().filter(|each| *each.0 != 0) {
            let (default_cost, has_others) = summaries.get(&id).copied().unwrap_or_default();
            let is_stub = takes_externals.map_or(default_cost.is_some(), |takes| !takes);
            let shown = database.area_kinds.get(&id).copied().or(with_type_7.contains(&id).then_some(AreaKind::Nssa));
            if let Some(kind) = shown.or(is_stub.then_some(AreaKind::Stub)) {
                self.builder.network.areas.push(Area {
                    id,
                    kind,
                    no_summary: default_cost.is_some() && !has_others,
                    default_cost,
                });
            } else if takes_externals.is_none() && has_externals && !sure_to_take_them.contains(&id) {
                let area = Zone::Area(id);
                self.builder
                    .warnings
                    .push(format!("the dump does not show whether {area} is an NSSA: taken as a normal area"));
            }
        }
    }

    /// Whether an external LSA is a border's translation of one in an NSSA, which routelab makes itself.
    fn is_translation(&self, key: &Key, lsa: &Lsa, originals: &BTreeSet<(Prefix, Option<Ipv4Addr>, u32)>) -> bool {
        let is_from = |area: u32| originals.contains(&(prefix_of(key, lsa), lsa.forward, area));
        key.kind == LsaKind::External && self.database.router_lsas(key.router).any(|each| is_from(each.0.area))
    }

    /// Returns the routers whose external routes had to be left out.
    fn add_externals(&mut self) -> Result<BTreeSet<Ipv4Addr>> {
        let (database, mut unknown) = (self.database, BTreeSet::new());
        let reached: BTreeSet<Ipv4Addr> = database.of_kind(LsaKind::BoundarySummary).map(|each| each.0.id).collect();
        let of_others = database.of_kind(LsaKind::Nssa).filter(|each| !database.is_border(each.0.router));
        let originals = of_others.map(|(key, lsa)| (prefix_of(key, lsa), lsa.forward, key.area)).collect();
        for (key, lsa) in database.of_kind(LsaKind::External).chain(database.of_kind(LsaKind::Nssa)) {
            let router = match self.ids.get(&key.router) {
                _ if self.is_translation(key, lsa, &originals) => continue,
                Some(&router) => router,
                None if reached.contains(&key.router) => self.add_router(key.router, &database.hosts)?,
                None => {
                    unknown.insert(key.router);
                    continue;
                }
            };
            let areas: Vec<Zone> = database.router_lsas(key.router).map(|each| Zone::Area(each.0.area)).collect();
            let normal = areas.iter().copied().find(|&zone| self.builder.network.area(zone).kind == AreaKind::Normal);
            let zone = match key.kind {
                LsaKind::Nssa => Some(Zone::Area(key.area)),
                _ if areas.is_empty() => Some(Zone::BACKBONE),
                // Inside an NSSA, FRR keeps a copy of type 5 that it has no area to send into.
                _ if normal.is_none() => continue,
                _ => normal,
            };
            if key.kind == LsaKind::Nssa && lsa.length == Some(0) && database.is_border(key.router) {
                let (metric, adds_up) = (Some(metric_of(lsa)), Some(lsa.is_type_1));
                self.process(router).redistribute.push(Redistribution {
                    metric,
                    adds_up,
                    zone,
                    ..Redistribution::of(Selection::DefaultAlways)
                });
                continue;
            }
            let kind = if lsa.is_type_1 { AnnouncementKind::External1 } else { AnnouncementKind::External2 };
            let forward = lsa.forward.filter(|address| !address.is_unspecified()).map(IpAddr::from);
            self.process(router).announcements.push(Announcement {
                prefix: prefix_of(key, lsa),
                kind,
                metric: metric_of(lsa),
                zone,
                forward,
            });
        }
        Ok(unknown)
    }

    fn said(&self) -> Said {
        let (database, listing, mut said) =
            (self.database, self.database.areas_with(LsaKind::Summary), Said::default());
        let is_border = |key: &Key| database.router_lsas(key.router).nth(1).is_some();
        for (key, _) in
            database.of_kind(LsaKind::Router).filter(|each| listing.contains(&each.0.area) && is_border(each.0))
        {
            said.summaries.entry((self.ids[&key.router], 0, Zone::Area(key.area))).or_default();
        }
        let border = |key: &Key| {
            let is_there =
                database.router_lsas(key.router).any(|each| each.0.area == key.area && !each.1.links.is_empty());
            is_there.then(|| (self.ids[&key.router], 0, Zone::Area(key.area)))
        };
        for (key, lsa) in database.of_kind(LsaKind::Summary) {
            if let Some(border) = border(key) {
                said.summaries.entry(border).or_default().insert(prefix_of(key, lsa), metric_of(lsa));
            }
        }
        let boundary = |(key, lsa): (&Key, &Lsa)| Some((border(key)?, *self.ids.get(&key.id)?, metric_of(lsa)));
        said.boundaries = database.of_kind(LsaKind::BoundarySummary).filter_map(boundary).collect();
        said
    }
}

impl Database {
    /// The signs that the dump is not the whole database.
    fn gaps(&self, segments: &Segments, unknown: &BTreeSet<Ipv4Addr>) -> Vec<String> {
        let routers = self.of_kind(LsaKind::Router);
        let short = routers.clone().filter(|each| each.1.links.len() < each.1.link_count).count() + self.incomplete;
        let lacks = |kind: LsaKind, needs: &dyn Fn(&Key, &Lsa) -> bool| {
            let listing = self.areas_with(kind);
            routers.clone().any(|(key, lsa)| needs(key, lsa) && !listing.contains(&key.area))
        };
        let externals = self.of_kind(LsaKind::External).chain(self.of_kind(LsaKind::Nssa));
        let announcing: BTreeSet<Ipv4Addr> = externals.map(|each| each.0.router).collect();
        // An NSSA's border routers set the bit whether or not they announce any.
        let is_silent = |(key, lsa): &(&Key, &Lsa)| {
            lsa.is_boundary && !announcing.contains(&key.router) && (!lsa.is_border || announcing.is_empty())
        };
        let silent: BTreeSet<Ipv4Addr> = routers.clone().filter(is_silent).map(|each| each.0.router).collect();
        let gaps = [
            (short > 0, format!("{} cut short", count(short, "LSA"))),
            (!segments.absent.is_empty(), format!("no LSA of the neighbours {}", some_of(&segments.absent, 3))),
            (
                lacks(LsaKind::Network, &|_, lsa| lsa.links.iter().any(|link| link.kind == LinkKind::Transit)),
                "no network-LSAs, so the LANs' subnets are missing".to_owned(),
            ),
            (
                lacks(LsaKind::Summary, &|_, lsa| lsa.is_border),
                "no summary-LSAs, so any ranges, filters and further areas are missing".to_owned(),
            ),
            (!silent.is_empty(), format!("no external LSAs of the boundary routers {}", some_of(&silent, 3))),
            (!unknown.is_empty(), format!("no way to {}, whose external routes are left out", some_of(unknown, 3))),
        ];
        gaps.into_iter().filter(|gap| gap.0).map(|gap| gap.1).collect()
    }

    pub fn to_document(&self, name: &str) -> Result<Document> {
        let (ids, stubs, attributes) = Default::default();
        let mut assembly = Assembly { database: self, builder: Builder::new(name), ids, stubs, attributes };
        let segments = self.segments();
        assembly.add_routers()?;
        for segment in &segments.all {
            let ports: Vec<_> = segment.ends.iter().map(|&(id, link)| assembly.add_port(segment, id, link)).collect();
            assembly.builder.network.add_lan(&ports)?;
        }
        assembly.add_stubs();
        assembly.add_areas();
        let (known, unknown) = (assembly.ids.len(), assembly.add_externals()?);
        let (said, gaps, beyond) =
            (assembly.said(), self.gaps(&segments, &unknown).join("; "), assembly.ids.len() - known);
        let mut builder = assembly.builder;
        if builder.network.links.is_empty() && segments.one_way > 0 {
            let cause = if gaps.is_empty() { String::new() } else { format!(", as the dump is partial: {gaps}") };
            return Err(bad!("no link is reported by both its ends{cause}").hint(ospf_advice(self.vendor)));
        }
        let notes = [
            (!gaps.is_empty(), format!("the dump is partial: {gaps}. For all of it, {}", ospf_advice(self.vendor))),
            (
                segments.one_way > 0,
                format!("{} reported by one end only: left out, as OSPF does", count(segments.one_way, "link")),
            ),
            (
                segments.dead_lans > 0,
                format!("{} without a live network-LSA: left out, as OSPF does", count(segments.dead_lans, "LAN")),
            ),
            (
                segments.virtual_ends > 0,
                "virtual links are not modelled, so routes between areas may be missing or differ".to_owned(),
            ),
            (beyond > 0, format!("{} known only by external routes, and so without links", count(beyond, "router"))),
        ];
        builder
            .warnings
            .extend(self.notes.iter().cloned().chain(notes.into_iter().filter(|note| note.0).map(|note| note.1)));
        let mut document = builder.finish()?;
        document.warnings.extend(reconcile(&mut document.network, &said));
        Ok(document)
    }
}
