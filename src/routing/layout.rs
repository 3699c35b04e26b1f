//! Who is adjacent to whom. A vertex is one process in one zone, and a domain is the vertices that share a database.

use std::sync::Arc;

use super::ports::{Port, Ports, zones};
use super::prefixes::Prefixes;
use crate::model::{
    ArcId, AreaKind, Cost, Family, Isis, LinkId, Membership, MetricStyle, Network, Prefix, Process, RouterId, Zone, id,
};
use crate::text::{count, join, some_of};

id! {
    /// One process of one router.
    SpeakerId
}
id! {
    /// A speaker in one zone.
    VertexId
}

/// With wide metrics, a link of this metric is announced and not used (RFC 5305).
const UNUSABLE: Cost = Cost::whole(0xFF_FFFF);
const LARGEST_NARROW: Cost = Cost::whole(63);

#[derive(Debug)]
pub struct Speaker {
    pub router: RouterId,
    /// Among the router's processes.
    pub at: usize,
    pub vertices: Vec<VertexId>,
    /// The area of what names none.
    pub home: Zone,
    /// It passes routes from one zone into another.
    pub is_border: bool,
    pub leak: Prefixes,
}

#[derive(Debug, Clone, Copy)]
pub struct Adjacency {
    pub to: VertexId,
    pub arc: ArcId,
    pub cost: Cost,
    pub cost_back: Cost,
}

#[derive(Debug)]
pub struct Vertex {
    pub speaker: SpeakerId,
    pub zone: Zone,
    pub area_kind: AreaKind,
    pub domain: usize,
    /// In its domain.
    pub place: usize,
    pub is_transit: bool,
    pub adjacencies: Vec<Adjacency>,
    /// The filters for what lies inside a prefix, and those for a prefix alone.
    filters: [Prefixes; 2],
}

impl Vertex {
    pub fn keeps_out(&self, prefix: Prefix) -> bool {
        self.filters[0].covers(prefix) || self.filters[1].place(prefix).is_some()
    }
}

#[derive(Debug)]
pub struct Layout {
    pub network: Arc<Network>,
    pub family: Family,
    pub speakers: Vec<Speaker>,
    /// By router. One that is down has none.
    pub speakers_of: Vec<Vec<SpeakerId>>,
    pub vertices: Vec<Vertex>,
    pub domains: Vec<Vec<VertexId>>,
    usual: Process,
    /// By router: the lowest zone of its links, working or not.
    lowest_of_links: Vec<Option<Zone>>,
    /// Working links between two ends of the IGP that form no adjacency.
    mismatched: Vec<LinkId>,
}

fn are_compatible(a: &Isis, b: &Isis, level: Zone) -> bool {
    let styles = [a.metric_style, b.metric_style];
    (level == Zone::Level2 || !a.is_apart_from(b))
        && (styles[0] == styles[1] || styles.contains(&MetricStyle::Transition))
}

impl Layout {
    pub fn new(network: &Arc<Network>, ports: &Ports, family: Family) -> Self {
        let (speakers, vertices, domains, mismatched) = Default::default();
        let (usual, speakers_of) = (Process::new(network.igp), vec![Vec::new(); network.routers.len()]);
        let mut lowest_of_links: Vec<Option<Zone>> = vec![None; network.routers.len()];
        for arc in network.arcs().filter(|arc| network.runs_igp(arc.link())) {
            let lowest = &mut lowest_of_links[network.tail(arc)];
            *lowest = super::zones_of_arc(network, arc).into_iter().chain(*lowest).min();
        }
        let mut layout = Self {
            network: network.clone(),
            family,
            speakers,
            speakers_of,
            vertices,
            domains,
            usual,
            lowest_of_links,
            mismatched,
        };
        let mut ends: Vec<Vec<(VertexId, Cost)>> = vec![Vec::new(); network.arcs().len()];
        for router in network.nodes().filter(|&router| ports.state.router_up[router]) {
            for (at, process) in network.processes(router).iter().enumerate() {
                layout.add_speaker(router, at, process, ports.of(router));
            }
            for port in ports.of(router) {
                for membership in port.memberships.iter().filter(|membership| !membership.passive) {
                    let vertices = layout.vertices_on(router, port, membership);
                    for &arc in &port.arcs {
                        let metric = membership.metric.unwrap_or(ports.state.metrics[arc]);
                        ends[arc].extend(vertices.iter().map(|&vertex| (vertex, layout.link_cost(vertex, metric))));
                    }
                }
            }
        }
        for link in network.link_ids().filter(|&link| network.runs_igp(link)) {
            layout.join(link, link.arcs().map(|arc| &ends[arc][..]));
        }
        layout.find_domains();
        layout
    }

    pub fn process(&self, speaker: SpeakerId) -> &Process {
        let Speaker { router, at, .. } = self.speakers[speaker];
        self.network.routers[router].processes.get(at).unwrap_or(&self.usual)
    }

    pub fn router_of(&self, vertex: VertexId) -> RouterId {
        self.speakers[self.vertices[vertex].speaker].router
    }

    /// A speaker's vertices for something that names this zone, or none.
    pub fn vertices_in(&self, speaker: SpeakerId, named: Option<Zone>) -> Vec<VertexId> {
        let (own, wanted) = (&self.speakers[speaker], zones(named, self.process(speaker), self.speakers[speaker].home));
        own.vertices.iter().copied().filter(|&vertex| wanted.contains(&self.vertices[vertex].zone)).collect()
    }

    pub fn vertices_on(&self, router: RouterId, port: &Port, membership: &Membership) -> Vec<VertexId> {
        match self.speakers_of[router].get(membership.process) {
            Some(&speaker) if membership.family.is_none_or(|family| family == self.family) => {
                self.vertices_in(speaker, port.named_zone(membership, self.process(speaker)))
            }
            _ => Vec::new(),
        }
    }

    fn add_speaker(&mut self, router: RouterId, at: usize, process: &Process, ports: &[Port]) {
        let memberships = ports.iter().flat_map(|port| port.memberships.iter().map(move |each| (port, each)));
        let of_ports =
            memberships.filter(|(_, each)| each.process == at).map(|(port, each)| port.named_zone(each, process));
        let announced = process.announcements.iter().filter_map(|announcement| announcement.zone);
        let mut named: Vec<Option<Zone>> = of_ports.chain(announced.map(Some)).collect();
        let home = process.zone.or_else(|| self.lowest_area(router, at, process, &named)).unwrap_or(Zone::BACKBONE);
        named.extend((named.is_empty() || process.isis().is_some()).then_some(None));
        let mut own: Vec<Zone> = named.into_iter().flat_map(|zone| zones(zone, process, home)).collect();
        own.sort_unstable();
        own.dedup();

        let (speaker, first) = (SpeakerId::new(self.speakers.len()), self.vertices.len());
        let family = self.family;
        let is_own_family = |prefix: &Prefix| Family::of(prefix.addr()) == family;
        let filters = |zone: Zone, exact: bool| {
            let own = process.filters.iter().filter(|filter| (filter.into, filter.exact) == (zone, exact));
            own.map(|filter| filter.prefix).filter(is_own_family).collect()
        };
        let is_transit = !process.isis().is_some_and(|isis| isis.overload);
        self.vertices.extend(own.iter().map(|&zone| Vertex {
            speaker,
            zone,
            area_kind: self.network.area(zone).kind,
            domain: usize::MAX,
            place: 0,
            is_transit,
            adjacencies: Vec::new(),
            filters: [filters(zone, false), filters(zone, true)],
        }));
        let needs_backbone = process.ospf().is_some_and(|ospf| ospf.rfc3509);
        self.speakers.push(Speaker {
            router,
            at,
            vertices: (first..self.vertices.len()).map(VertexId::new).collect(),
            home,
            is_border: own.len() > 1 && (!needs_backbone || own.contains(&Zone::BACKBONE)),
            leak: process.isis().into_iter().flat_map(|isis| &isis.leak).copied().filter(is_own_family).collect(),
        });
        self.speakers_of[router].push(speaker);
    }

    /// Failed links count too, so that a failure moves no loopback into another area.
    fn lowest_area(&self, router: RouterId, at: usize, process: &Process, working: &[Option<Zone>]) -> Option<Zone> {
        let of_interfaces = self.network.routers[router].interfaces.iter().flat_map(|interface| &interface.igp);
        let named =
            of_interfaces.filter(|membership| membership.process == at).filter_map(|membership| membership.zone);
        let all =
            named.chain(working.iter().flatten().copied()).chain(self.lowest_of_links[router].filter(|_| at == 0));
        all.filter(|zone| zone.kind() == process.kind()).min()
    }

    fn link_cost(&self, vertex: VertexId, metric: Cost) -> Cost {
        match self.process(self.vertices[vertex].speaker).isis().map(|isis| isis.metric_style) {
            Some(MetricStyle::Narrow) => metric.min(LARGEST_NARROW).positive(),
            Some(_) if metric >= UNUSABLE => Cost::UNREACHABLE,
            _ => metric.positive(),
        }
    }

    fn join(&mut self, link: LinkId, ends: [&[(VertexId, Cost)]; 2]) {
        let ([out, back], mut is_joined) = (link.arcs(), false);
        for (&(a, cost), &(b, cost_back)) in ends[0].iter().flat_map(|a| ends[1].iter().map(move |b| (a, b))) {
            let (zone, isis) =
                (self.vertices[a].zone, [a, b].map(|end| self.process(self.vertices[end].speaker).isis()));
            if zone == self.vertices[b].zone && isis[0].zip(isis[1]).is_none_or(|(a, b)| are_compatible(a, b, zone)) {
                self.vertices[a].adjacencies.push(Adjacency { to: b, arc: out, cost, cost_back });
                self.vertices[b].adjacencies.push(Adjacency { to: a, arc: back, cost: cost_back, cost_back: cost });
                is_joined = true;
            }
        }
        self.mismatched.extend((!is_joined && ends.iter().all(|end| !end.is_empty())).then_some(link));
    }

    fn find_domains(&mut self) {
        for start in VertexId::range(self.vertices.len()) {
            let (domain, mut members, mut waiting) = (self.domains.len(), Vec::new(), vec![start]);
            while let Some(id) = waiting.pop() {
                let vertex = &mut self.vertices[id];
                if vertex.domain == usize::MAX {
                    (vertex.domain, vertex.place) = (domain, members.len());
                    members.push(id);
                    waiting.extend(vertex.adjacencies.iter().map(|adjacency| adjacency.to));
                }
            }
            self.domains.extend((!members.is_empty()).then_some(members));
        }
    }

    pub fn note_on_mismatches(&self) -> Option<String> {
        let describe = |&link: &LinkId| {
            let [a, b] = link.arcs().map(|arc| join(super::zones_of_arc(&self.network, arc), " and "));
            let cause = if a == b {
                "their area addresses or metric styles differ".to_owned()
            } else {
                format!("{a} meets {b}")
            };
            format!("{} ({cause})", self.network.link_name(link))
        };
        let links = some_of(self.mismatched.iter().map(describe), 4);
        (!links.is_empty()).then(|| format!("no adjacency forms on {}: {links}", count(self.mismatched.len(), "link")))
    }
}
