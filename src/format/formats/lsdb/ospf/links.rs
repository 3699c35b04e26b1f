//! Finding the two ends of each link, and the members of each LAN, among the router-LSAs.

use std::collections::{BTreeMap, BTreeSet};
use std::net::Ipv4Addr;

use super::{Database, LinkKind, LsaKind, RouterLink};

/// A router, and its word on a link.
pub type End = (Ipv4Addr, RouterLink);

/// A link, or a LAN. One that has a single end is only a subnet.
#[derive(Debug)]
pub struct Segment {
    pub area: u32,
    pub ends: Vec<End>,
    /// Of a LAN's subnet, from its network-LSA.
    pub length: Option<u8>,
}

#[derive(Debug, Default)]
pub struct Segments {
    pub all: Vec<Segment>,
    pub one_way: usize,
    /// Those whose network-LSA is missing or has aged out.
    pub dead_lans: usize,
    /// Neighbours that have no router-LSA in the area.
    pub absent: BTreeSet<Ipv4Addr>,
    pub virtual_ends: usize,
}

/// Of parallel links, the two ends of one are in the same subnet, or else are likeliest to have one metric.
fn pair_up(mut ends: [Vec<End>; 2]) -> Vec<Vec<End>> {
    const TRIED: usize = 64;
    for side in &mut ends {
        side.sort_by_key(|end| std::cmp::Reverse(end.1.data));
    }
    let [low, high] = ends;
    let (mut few, mut many) = if low.len() <= high.len() { (low, high) } else { (high, low) };
    let mut pairs = Vec::new();
    while let Some(end) = few.pop() {
        let is_numbered = |end: &End| end.1.data.octets()[0] != 0;
        let distance = |other: &End| {
            let apart = if is_numbered(&end) || is_numbered(other) {
                u32::from(end.1.data) ^ u32::from(other.1.data)
            } else {
                0
            };
            (apart, other.1.metric != end.1.metric)
        };
        let nearest = (0..many.len()).rev().take(TRIED).min_by_key(|&at| distance(&many[at]));
        let mut pair: Vec<End> = nearest.map(|at| many.remove(at)).into_iter().chain([end]).collect();
        pair.sort_by_key(|end| end.0);
        pairs.push(pair);
    }
    pairs
}

impl Database {
    pub(super) fn areas_with(&self, kind: LsaKind) -> BTreeSet<u32> {
        self.of_kind(kind).map(|each| each.0.area).collect()
    }

    pub(super) fn segments(&self) -> Segments {
        let mut direct: BTreeMap<(u32, [Ipv4Addr; 2]), [Vec<End>; 2]> = BTreeMap::new();
        let (mut shared, mut found) = (BTreeMap::<(u32, Ipv4Addr), Vec<End>>::new(), Segments::default());
        let has_lsa = |router: Ipv4Addr, area: u32| self.router_lsas(router).any(|each| each.0.area == area);
        for (key, lsa) in self.of_kind(LsaKind::Router) {
            for &link in &lsa.links {
                match link.kind {
                    LinkKind::PointToPoint => {
                        let pair = [key.router.min(link.id), key.router.max(link.id)];
                        direct.entry((key.area, pair)).or_default()[usize::from(key.router > link.id)]
                            .push((key.router, link));
                        found.absent.extend((!has_lsa(link.id, key.area)).then_some(link.id));
                    }
                    LinkKind::Transit => shared.entry((key.area, link.id)).or_default().push((key.router, link)),
                    LinkKind::Virtual => found.virtual_ends += 1,
                    LinkKind::Stub => {}
                }
            }
        }
        for ((area, _), ends) in direct {
            found.one_way += ends[0].len().abs_diff(ends[1].len());
            found.all.extend(pair_up(ends).into_iter().map(|ends| Segment { area, ends, length: None }));
        }
        let mut networks: Vec<_> = self.of_kind(LsaKind::Network).collect();
        // An LSA of an earlier designated router may linger.
        networks.sort_by_key(|each| std::cmp::Reverse(each.1.age));
        let networks: BTreeMap<_, _> = networks.into_iter().map(|(key, lsa)| ((key.area, key.id), lsa)).collect();
        // A dump of the router-LSAs alone still tells who is on each LAN.
        let listing: BTreeSet<u32> =
            self.lsas.keys().filter(|key| key.kind == LsaKind::Network).map(|key| key.area).collect();
        for (key @ (area, _), mut ends) in shared {
            let (network, reported) = (networks.get(&key), ends.len());
            if network.is_none() && (self.is_whole || listing.contains(&area)) {
                found.dead_lans += 1;
                continue;
            }
            ends.retain(|end| network.is_none_or(|lsa| lsa.attached.contains(&end.0)));
            found.one_way += reported - ends.len() + usize::from(network.is_none() && ends.len() == 1);
            found.absent.extend(network.iter().flat_map(|lsa| &lsa.attached).filter(|&&router| !has_lsa(router, area)));
            found.all.push(Segment { area, ends, length: network.and_then(|lsa| lsa.length) });
        }
        found
    }
}
