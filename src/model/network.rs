//! A network: its routers, links, sessions and LSPs.

use std::net::Ipv4Addr;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{ArcId, Area, Asn, Cost, IgpKind, LinkId, Lsp, Policy, RouterId, Session};
use super::{Direction, Extras, Link, Projection, Role, Router};
use crate::error::{Result, bad};
use crate::text::{count, some_of};

/// A topology with its BGP sessions and LSPs.
#[derive(Debug, Clone, PartialEq)]
pub struct Network {
    pub(crate) name: String,
    pub(crate) description: String,
    pub(crate) asn: Asn,
    pub(crate) projection: Projection,
    /// For the routers that list no process.
    pub(crate) igp: IgpKind,
    pub(crate) areas: Vec<Area>,
    pub(crate) routers: Vec<Router>,
    pub(crate) links: Vec<Link>,
    pub(crate) sessions: Vec<Session>,
    /// It has all of its sessions, so that none is assumed.
    pub(crate) is_complete: bool,
    pub(crate) policies: Vec<Arc<Policy>>,
    pub(crate) lsps: Vec<Lsp>,
    /// What the links without a capacity are taken to have, once that has been fixed.
    pub(crate) assumed_capacity: Option<f64>,
    pub(crate) extras: Extras,
}

impl Network {
    /// The network's name.
    #[must_use]
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The routers, in file order. Nodes of other networks are left out.
    pub fn routers(&self) -> impl Iterator<Item = RouterId> + Clone {
        self.nodes().filter(|&router| self.routers[router].role != Role::External)
    }

    /// The routers marked as border routers, or all routers if none is marked.
    #[must_use]
    pub fn borders(&self) -> Vec<RouterId> {
        let marked: Vec<_> = self.routers().filter(|&router| self.routers[router].role == Role::Border).collect();
        if marked.is_empty() { self.routers().collect() } else { marked }
    }

    /// Where routes can enter an AS, which is what a design must serve: the [border routers](Self::borders), and every
    /// router that has a feed or an eBGP session, or originates a prefix.
    #[must_use]
    pub fn exits(&self) -> Vec<RouterId> {
        let mut is_exit: Vec<bool> = self.routers.iter().map(|router| router.fed || router.originates()).collect();
        let ebgp_ends = self.sessions.iter().filter(|session| !session.is_internal()).flat_map(Session::routers);
        for router in self.borders().into_iter().chain(ebgp_ends).chain(self.ends_of_assumed_ebgp()) {
            is_exit[router] = true;
        }
        let speaks = self.speakers();
        self.routers().filter(|&router| is_exit[router] && speaks[router]).collect()
    }

    /// The name of a router.
    ///
    /// # Panics
    /// If `router` is of another, larger network.
    #[must_use]
    pub fn name_of(&self, router: RouterId) -> &str {
        &self.routers[router].name
    }

    /// The two ends of each link.
    pub fn links(&self) -> impl Iterator<Item = (RouterId, RouterId)> {
        self.links.iter().map(|link| link.ends.into())
    }

    /// The BGP sessions.
    #[must_use]
    pub fn sessions(&self) -> &[Session] {
        &self.sessions
    }
}

impl Network {
    pub(crate) const DEFAULT_ASN: Asn = 65000;

    pub(crate) fn new(name: impl Into<String>) -> Self {
        Self {
            name: name.into(),
            description: String::new(),
            asn: Self::DEFAULT_ASN,
            projection: Projection::Geographic,
            igp: IgpKind::default(),
            areas: Vec::new(),
            routers: Vec::new(),
            links: Vec::new(),
            sessions: Vec::new(),
            is_complete: false,
            policies: Vec::new(),
            lsps: Vec::new(),
            assumed_capacity: None,
            extras: Extras::new(),
        }
    }

    /// For what has no use for them: a full mesh is most of a network's size.
    pub(crate) fn without_sessions(&self) -> Self {
        Self {
            asn: self.asn,
            igp: self.igp,
            areas: self.areas.clone(),
            routers: self.routers.clone(),
            links: self.links.clone(),
            ..Self::new(&self.name)
        }
    }

    /// By router, whether it runs BGP. All do, unless the network is complete and gives some no part in that.
    pub(crate) fn speakers(&self) -> Vec<bool> {
        let has_part = |router: &Router| router.fed || router.originates() || router.role == Role::Border;
        let mut speaks: Vec<bool> = self.routers.iter().map(|router| !self.is_complete || has_part(router)).collect();
        for end in self.sessions.iter().filter(|_| self.is_complete).flat_map(Session::routers) {
            speaks[end] = true;
        }
        if !speaks.contains(&true) {
            speaks.fill(true);
        }
        speaks
    }

    /// Routers and external nodes alike.
    pub(crate) fn nodes(&self) -> impl DoubleEndedIterator<Item = RouterId> + ExactSizeIterator + Clone + use<> {
        RouterId::range(self.routers.len())
    }

    pub(crate) fn link_ids(&self) -> impl Iterator<Item = LinkId> + Clone + use<> {
        LinkId::range(self.links.len())
    }

    pub(crate) fn arcs(&self) -> impl DoubleEndedIterator<Item = ArcId> + ExactSizeIterator + Clone + use<> {
        ArcId::range(self.links.len() * 2)
    }

    pub(crate) fn add_router(&mut self, router: Router) -> RouterId {
        self.routers.push(router);
        RouterId::new(self.routers.len() - 1)
    }

    pub(crate) fn add_link(&mut self, link: Link) -> LinkId {
        self.links.push(link);
        LinkId::new(self.links.len() - 1)
    }

    pub(crate) fn asn_of(&self, router: RouterId) -> Asn {
        self.routers[router].asn.unwrap_or(self.asn)
    }

    /// The routers of each AS, in order of first appearance.
    pub(crate) fn systems(&self) -> Vec<Vec<RouterId>> {
        let mut index = FxHashMap::default();
        let mut systems: Vec<Vec<RouterId>> = Vec::new();
        for router in self.routers() {
            let at = *index.entry(self.asn_of(router)).or_insert(systems.len());
            systems.resize_with(systems.len().max(at + 1), Vec::new);
            systems[at].push(router);
        }
        systems
    }

    pub(crate) fn direction(&self, arc: ArcId) -> &Direction {
        &self.links[arc.link()].directions[arc.side()]
    }

    pub(crate) fn direction_mut(&mut self, arc: ArcId) -> &mut Direction {
        &mut self.links[arc.link()].directions[arc.side()]
    }

    pub(crate) fn tail(&self, arc: ArcId) -> RouterId {
        self.links[arc.link()].ends[arc.side()]
    }

    pub(crate) fn head(&self, arc: ArcId) -> RouterId {
        self.tail(arc.reversed())
    }

    /// Every arc from `from` to `to`: more than one where links are parallel.
    pub(crate) fn arcs_between(&self, from: RouterId, to: RouterId) -> impl Iterator<Item = ArcId> {
        self.arcs().filter(move |&arc| self.tail(arc) == from && self.head(arc) == to)
    }

    /// Like [`Self::arcs_between`], but there must be one.
    pub(crate) fn require_arcs(&self, from: RouterId, to: RouterId) -> Result<Vec<ArcId>> {
        let arcs: Vec<_> = self.arcs_between(from, to).collect();
        if arcs.is_empty() {
            return Err(bad!("there is no link between {} and {}", self.name_of(from), self.name_of(to)));
        }
        Ok(arcs)
    }

    pub(crate) fn arc_name(&self, arc: ArcId) -> String {
        format!("{} > {}", self.name_of(self.tail(arc)), self.name_of(self.head(arc)))
    }

    pub(crate) fn link_name(&self, link: LinkId) -> String {
        let [a, b] = self.links[link].ends;
        format!("{} - {}", self.name_of(a), self.name_of(b))
    }

    pub(crate) fn names<'a>(&'a self, routers: &'a [RouterId]) -> impl Iterator<Item = &'a str> {
        routers.iter().map(|&router| self.name_of(router))
    }

    /// Whether the link joins two routers, as opposed to an external node or one router to itself.
    pub(crate) fn is_internal(&self, link: LinkId) -> bool {
        let ends = self.links[link].ends;
        ends[0] != ends[1] && ends.iter().all(|&end| self.routers[end].role != Role::External)
    }

    pub(crate) fn runs_igp(&self, link: LinkId) -> bool {
        let Link { ends: [a, b], igp, .. } = self.links[link];
        let is_active = |arc: ArcId| self.memberships(arc).iter().any(|membership| !membership.passive);
        self.is_internal(link)
            && igp.unwrap_or_else(|| self.asn_of(a) == self.asn_of(b))
            && link.arcs().into_iter().all(is_active)
    }

    /// Whether no router is marked as a border router, so that all count as such.
    pub(crate) fn has_assumed_borders(&self) -> bool {
        self.routers.iter().all(|router| router.role != Role::Border)
    }

    pub(crate) fn set_borders(&mut self, borders: &[RouterId]) {
        for router in self.routers.iter_mut().filter(|router| router.role == Role::Border) {
            router.role = Role::Core;
        }
        for &border in borders {
            if self.routers[border].role == Role::Core {
                self.routers[border].role = Role::Border;
            }
        }
    }

    /// Names the exits that are not border routers, if there are any.
    pub(crate) fn note_on_exits(&self) -> Option<String> {
        let borders = self.borders();
        let unmarked: Vec<RouterId> =
            self.exits().into_iter().filter(|exit| borders.binary_search(exit).is_err()).collect();
        let names = some_of(self.names(&unmarked), 8);
        (!unmarked.is_empty()).then(|| format!("routes also enter at {names}: counted as exits, beside the borders"))
    }

    /// Names the routers whose configurations have lines that are left out, if there are any.
    pub(crate) fn note_on_unmodelled(&self) -> Option<String> {
        let lines: Vec<&String> = self.routers.iter().flat_map(|router| &router.unmodelled).collect();
        let (number, first) = (count(lines.len(), "line"), some_of(&lines, 2));
        (!lines.is_empty()).then(|| format!("routes may differ for {number} that the model leaves out: {first}"))
    }

    /// The label edge routers: those marked, or else all.
    pub(crate) fn lers(&self) -> Vec<RouterId> {
        let marked: Vec<_> = self.routers().filter(|&router| self.routers[router].ler).collect();
        if marked.is_empty() { self.routers().collect() } else { marked }
    }

    /// Gives a free address from 10.0.0.1 up to each router whose own is missing or repeated. Returns how many.
    pub(crate) fn number_routers(&mut self) -> usize {
        let mut taken = FxHashSet::from_iter([Ipv4Addr::UNSPECIFIED]);
        let lacking: Vec<_> = self.nodes().filter(|&router| !taken.insert(self.routers[router].address)).collect();
        let pool = (u32::from(Ipv4Addr::new(10, 0, 0, 1))..).map(Ipv4Addr::from);
        let free = pool.filter(|address| !taken.contains(address) && !matches!(address.octets()[3], 0 | 255));
        for (&router, address) in lacking.iter().zip(free) {
            self.routers[router].address = address;
        }
        lacking.len()
    }

    /// Refuses metrics so large that the cost of a path could overflow.
    pub(crate) fn check_metrics(&self) -> Result<()> {
        let worst =
            |link: &Link| link.directions.iter().map(|way| way.metric.max(way.weight.unwrap_or_default())).max();
        if self.links.iter().filter_map(worst).fold(Cost::ZERO, |sum, cost| sum + cost).is_reachable() {
            return Ok(());
        }
        Err(bad!("the link metrics add up to more than 18,446,744,073").hint("divide them all by the same number"))
    }
}
