//! Whether the two ends of a link agree enough for an IGP to run on it.

use std::collections::BTreeMap;

use super::{Assembly, Place};
use crate::model::{Area, AreaKind, Family, IgpKind, Membership, MetricStyle, Severity, Zone};

impl Assembly {
    fn active(&self, place: Place, kind: IgpKind) -> Vec<Membership> {
        let is_of_kind = |own: &&Membership| self.devices[place.device].processes[own.process].kind() == kind;
        self.port(place).igp.iter().filter(|own| !own.passive).filter(is_of_kind).copied().collect()
    }

    fn area_kind(&self, place: Place, zone: Option<Zone>) -> AreaKind {
        let mut areas = self.devices[place.device].areas.iter().map(|area| area.0);
        areas.find(|area| Some(Zone::Area(area.id)) == zone).unwrap_or_default().kind
    }

    /// The end with the smaller one refuses the other's packets, unless it is told not to.
    fn unequal_mtus(&self, ends: [Place; 2]) -> Option<[u32; 2]> {
        // Makers differ in whether they count VLAN tags.
        const TAGS: u32 = 8;
        let [own, other] = ends.map(|end| self.devices[end.device].mtu(end.port));
        let (own, other) = own.zip(other)?;
        let is_ignored = self.port(ends[usize::from(other < own)]).handshake.ignores_mtu;
        (own.abs_diff(other) > TAGS && !is_ignored).then_some([own, other])
    }

    /// What OSPF's two ends differ in.
    fn ospf_mismatch(&self, ends: [Place; 2], own: [Membership; 2]) -> Option<String> {
        let (zones, handshakes) = (own.map(|own| own.zone), ends.map(|end| self.port(end).handshake));
        let kinds = [0, 1].map(|side| self.area_kind(ends[side], zones[side]));
        let timers = handshakes.map(super::super::port::Handshake::timers);
        if zones[0] != zones[1] {
            Some(format!("one is in {}, and the other in {}", zones[0]?, zones[1]?))
        } else if kinds[0] != kinds[1] {
            Some(format!("{} is {} to one, and {} to the other", zones[0]?, kinds[0], kinds[1]))
        } else if own[0].family == Some(Family::Ipv6) {
            None
        } else if timers[0] != timers[1] {
            let [[hello, dead], [other_hello, other_dead]] = timers;
            Some(format!("their hello and dead intervals are {hello}/{dead} and {other_hello}/{other_dead}"))
        } else if let Some([own, other]) = self.unequal_mtus(ends) {
            Some(format!("their MTUs are {own} and {other}"))
        } else {
            let is_point_to_point =
                |side: usize| handshakes[side].is_point_to_point || self.port(ends[side]).is_serial();
            (is_point_to_point(0) != is_point_to_point(1))
                .then(|| "only one takes the link as point-to-point".to_owned())
        }
    }

    fn isis_mismatch(&self, ends: [Place; 2], own: [&[Membership]; 2]) -> Option<String> {
        let processes = [0, 1].map(|side| &self.devices[ends[side].device].processes[own[side][0].process]);
        let both_have = |level| {
            (0..2).all(|side| {
                own[side].iter().any(|own| own.zone.or(processes[side].zone).is_none_or(|zone| zone == level))
            })
        };
        let [a, b] = [processes[0].isis()?, processes[1].isis()?];
        if a.metric_style != b.metric_style && ![a.metric_style, b.metric_style].contains(&MetricStyle::Transition) {
            Some(format!("one has {} metrics, and the other {} ones", a.metric_style, b.metric_style))
        } else if both_have(Zone::Level2) {
            None
        } else if both_have(Zone::Level1) {
            a.is_apart_from(b).then(|| "they have only level 1 in common, and are in different areas".to_owned())
        } else {
            Some("they have no level in common".to_owned())
        }
    }

    /// `None` if neither IGP is configured at both ends.
    pub(super) fn adjacency(&mut self, a: Place, b: Place) -> Option<bool> {
        let mut runs = None;
        for (kind, name) in [(IgpKind::Ospf, "OSPF"), (IgpKind::Isis, "IS-IS")] {
            let [near, far] = [a, b].map(|end| self.active(end, kind));
            let mismatch = match (kind, near.first(), far.first()) {
                (_, None, None) => continue,
                (_, None, _) | (_, _, None) => {
                    self.report_one_sided(if near.is_empty() { [b, a] } else { [a, b] }, kind, name);
                    continue;
                }
                (IgpKind::Isis, ..) => self.isis_mismatch([a, b], [&near, &far]),
                (IgpKind::Ospf, ..) => {
                    let pairs = near.iter().flat_map(|&own| {
                        far.iter().filter(move |other| other.family == own.family).map(move |&other| [own, other])
                    });
                    pairs.map(|pair| self.ospf_mismatch([a, b], pair)).min().flatten()
                }
            };
            runs = runs.max(Some(mismatch.is_none()));
            if let Some(mismatch) = mismatch {
                let message = format!(
                    "{name} does not come up between {} and {}: {mismatch}",
                    self.port_name(a),
                    self.port_name(b)
                );
                self.remark_on(Severity::Mistake, a, message);
            }
        }
        runs
    }

    /// Between two ASes that is how a link's subnet is made known.
    fn report_one_sided(&mut self, [near, far]: [Place; 2], kind: IgpKind, name: &str) {
        let [own, other] = [near, far].map(|end| &self.devices[end.device]);
        let are_apart = own.bgp.as_ref().zip(other.bgp.as_ref()).is_some_and(|(a, b)| a.asn != b.asn);
        if !are_apart && other.processes.iter().any(|process| process.kind() == kind) {
            let message = format!(
                "{name} runs on {}, but at its far end {} is passive or left out",
                self.port(near).name,
                self.port_name(far)
            );
            self.remark_on(Severity::Doubt, near, message);
        }
    }

    /// An area is of one kind here: that which most of its routers give it.
    pub(super) fn add_areas(&mut self) {
        let mut views: BTreeMap<u32, Vec<(usize, Area)>> = BTreeMap::new();
        for (at, device) in self.devices.iter().enumerate() {
            let zones = device.live_ports().flat_map(|(_, port)| &port.igp).filter_map(|own| own.zone);
            for id in zones
                .filter_map(|zone| if let Zone::Area(id) = zone { Some(id) } else { None })
                .collect::<std::collections::BTreeSet<_>>()
            {
                let own = device
                    .areas
                    .iter()
                    .find(|area| area.0.id == id)
                    .map_or(Area { id, ..Area::default() }, |area| area.0);
                views.entry(id).or_default().push((at, own));
            }
        }
        for (id, views) in views {
            let backers = |kind: &AreaKind| views.iter().filter(|view| view.1.kind == *kind).count();
            let kind = AreaKind::ALL.iter().copied().max_by_key(backers).filter(|_| id != 0).unwrap_or_default();
            let agreeing = || views.iter().map(|view| view.1).filter(|own| own.kind == kind);
            let area = Area {
                id,
                kind,
                no_summary: agreeing().any(|own| own.no_summary),
                default_cost: agreeing().filter_map(|own| own.default_cost).min(),
            };
            self.network.areas.extend((kind != AreaKind::Normal).then_some(area));
            for &(at, own) in views.iter().filter(|view| {
                view.1.kind != kind || view.1.default_cost.is_some_and(|cost| Some(cost) != area.default_cost)
            }) {
                let device = &self.devices[at];
                let line = device.areas.iter().find(|area| area.0 == own).map_or(&device.at, |area| &area.1).clone();
                self.remark(
                    Severity::NotModelled,
                    at,
                    &line,
                    format!("{} is taken as its other routers have it", Zone::Area(id)),
                );
            }
        }
    }
}
