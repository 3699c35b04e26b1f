//! OSPF link-state databases, from FRR's JSON or from LSAs on the wire, and the topology that they describe.

use std::collections::BTreeMap;
use std::net::Ipv4Addr;

use serde_json::Value;

use crate::error::{Result, bad};
use crate::format::plumbing::builder::Builder;
use crate::format::plumbing::json;
use crate::format::plumbing::values;
use crate::model::{ArcId, Cost, Direction, Document, Link, Role, Router};
use crate::text::count;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Adjacency {
    /// The neighbour's router id, or on a broadcast network the designated router's address.
    pub id: Ipv4Addr,
    /// The interface's own address, or its index if it is unnumbered.
    pub interface: Ipv4Addr,
    pub metric: u16,
    pub broadcast: bool,
}

#[derive(Debug, Clone, PartialEq, Eq, Default)]
pub struct RouterLsa {
    pub adjacencies: Vec<Adjacency>,
    /// It redistributes routes from outside the AS.
    pub boundary: bool,
    pub area_border: bool,
}

#[derive(Debug, Clone, PartialEq, Eq, Default)]
pub struct Database {
    /// By router id and area.
    pub routers: BTreeMap<(Ipv4Addr, Ipv4Addr), RouterLsa>,
    /// The routers on each broadcast network, by area and designated router's address.
    pub networks: BTreeMap<(Ipv4Addr, Ipv4Addr), Vec<Ipv4Addr>>,
    /// The source lists router-LSAs only, so the routers' word on their broadcast networks has to do.
    routers_only: bool,
}

const MAX_AGE: u64 = 3600;

pub fn is_frr_database(text: &str) -> bool {
    // Other JSON may be large, and should be parsed only once.
    let has_key = || ["States\"", "states\"", "STATES\""].iter().any(|end| text.contains(end));
    json::is_json(text) && has_key() && json::parse(text).is_ok_and(|json| Database::from_frr(&json).is_some())
}

pub fn read_frr(text: &str, stem: &str) -> Result<Document> {
    let database = Database::from_frr(&json::parse(text)?).ok_or_else(|| bad!("this is not an OSPF database"))??;
    database.to_document(stem).map(|(document, _)| document)
}

impl Database {
    /// Adds a whole LSA (RFC 2328, A.4). Kinds other than router and network are ignored.
    pub fn add_lsa(&mut self, area: Ipv4Addr, lsa: &[u8]) -> Result<()> {
        let short = || bad!("an LSA of {} bytes is cut short", lsa.len());
        let address = |bytes: &[u8]| Ipv4Addr::new(bytes[0], bytes[1], bytes[2], bytes[3]);
        let half = |bytes: &[u8]| u16::from_be_bytes([bytes[0], bytes[1]]);
        let (header, body) = lsa.split_at_checked(20).ok_or_else(short)?;
        if u64::from(half(header) & 0x7FFF) >= MAX_AGE || !matches!(header[3], 1 | 2) {
            return Ok(());
        }
        let (lead, mut rest) = body.split_at_checked(4).ok_or_else(short)?;
        if header[3] == 2 {
            self.networks.insert((area, address(&header[4..])), rest.chunks_exact(4).map(address).collect());
            return Ok(());
        }
        let mut router =
            RouterLsa { adjacencies: Vec::new(), boundary: lead[0] & 2 != 0, area_border: lead[0] & 1 != 0 };
        for _ in 0..half(&lead[2..]) {
            let (link, more) = rest.split_at_checked(12).ok_or_else(short)?;
            rest = more.get(4 * usize::from(link[9])..).ok_or_else(short)?;
            let adjacency = Adjacency {
                id: address(link),
                interface: address(&link[4..]),
                metric: half(&link[10..]),
                broadcast: link[8] == 2,
            };
            router.adjacencies.extend(matches!(link[8], 1 | 2).then_some(adjacency));
        }
        self.routers.insert((address(&header[8..]), area), router);
        Ok(())
    }

    /// Reads `show ip ospf database router json`, if that is what this is.
    pub fn from_frr(json: &Value) -> Option<Result<Self>> {
        let key = |value: &'_ Value| {
            value
                .as_object()?
                .iter()
                .find(|(key, _)| crate::text::same_word(key, "routerLinkStates"))
                .map(|pair| pair.0.clone())
        };
        let has_summary = |value: &Value| {
            let mut areas = value["areas"].as_object().into_iter().flatten();
            areas.any(|(_, area)| key(area).is_some()) && value.get("routerId").is_some()
        };
        if has_summary(json) || json.as_object()?.values().any(has_summary) {
            return Some(Err(bad!("this is a summary of FRR's OSPF database, which lists no links")
                .hint("run `show ip ospf database router json`")
                .at(1)));
        }
        // With `vrf`, the same object stands under the VRF's name.
        let states = [json].into_iter().chain(json.as_object()?.values()).find_map(|value| value.get(key(value)?))?;
        let areas = states.get("areas").unwrap_or(states).as_object()?;
        let mut database = Self { routers_only: true, ..Self::default() };
        let mut lsas = areas.iter().flat_map(|(area, lsas)| members(lsas).into_iter().map(move |lsa| (area, lsa)));
        Some(lsas.try_for_each(|(area, lsa)| database.add_frr_lsa(values::ipv4(area)?, lsa)).map(|()| database))
    }

    fn add_frr_lsa(&mut self, area: Ipv4Addr, lsa: &Value) -> Result<()> {
        let address =
            |owner: &Value, key: &str| values::ipv4(owner[key].as_str().ok_or_else(|| bad!("an LSA has no `{key}`"))?);
        let id = address(lsa, "advertisingRouter")?;
        let flags = lsa["flags"].as_u64().unwrap_or(0);
        let mut router = RouterLsa { adjacencies: Vec::new(), boundary: flags & 2 != 0, area_border: flags & 1 != 0 };
        for link in members(&lsa["routerLinks"]) {
            let broadcast = link.get("designatedRouterAddress").is_some();
            if broadcast
                || link.get("neighborRouterId").is_some()
                    && !link["linkType"].as_str().is_some_and(|kind| kind.contains("Virtual"))
            {
                let metric = link["tos0Metric"].as_u64().and_then(|metric| u16::try_from(metric).ok());
                router.adjacencies.push(Adjacency {
                    id: address(link, if broadcast { "designatedRouterAddress" } else { "neighborRouterId" })?,
                    interface: address(link, "routerInterfaceAddress")?,
                    metric: metric.ok_or_else(|| bad!("a link of {id} has no `tos0Metric` from 0 to 65535"))?,
                    broadcast,
                });
            }
        }
        if lsa["lsaAge"].as_u64().is_none_or(|age| age < MAX_AGE) {
            self.routers.insert((id, area), router);
        }
        Ok(())
    }

    /// Also returns the interface that each arc leaves by. A broadcast network becomes a link between each two of its routers.
    pub fn to_document(&self, name: &str) -> Result<(Document, Vec<(ArcId, Ipv4Addr)>)> {
        type End = (Ipv4Addr, Adjacency);
        let mut builder = Builder::new(name);
        let mut direct: BTreeMap<(Ipv4Addr, [Ipv4Addr; 2]), [Vec<End>; 2]> = BTreeMap::new();
        let mut shared: BTreeMap<(Ipv4Addr, Ipv4Addr), Vec<End>> = BTreeMap::new();
        let mut unconfirmed = 0;
        for (&(id, area), lsa) in &self.routers {
            let known = builder.get(&id.to_string());
            let router = known.map_or_else(
                || builder.router(&id.to_string(), Router { address: id, ..Router::new(id.to_string()) }),
                Ok,
            )?;
            if lsa.boundary {
                builder.network.routers[router].role = Role::Border;
            }
            for &adjacency in &lsa.adjacencies {
                if !adjacency.broadcast {
                    direct.entry((area, [id.min(adjacency.id), id.max(adjacency.id)])).or_default()
                        [usize::from(id > adjacency.id)]
                    .push((id, adjacency));
                } else if self
                    .networks
                    .get(&(area, adjacency.id))
                    .map_or(self.routers_only, |attached| attached.contains(&id))
                {
                    shared.entry((area, adjacency.id)).or_default().push((id, adjacency));
                } else {
                    unconfirmed += 1;
                }
            }
        }
        let (mut pairs, mut one_way): (Vec<[End; 2]>, usize) = (Vec::new(), 0);
        for [low, mut high] in direct.into_values() {
            one_way += low.len().abs_diff(high.len());
            // Of parallel links, the two ends of one are in the same subnet.
            for end in low {
                let nearest =
                    (0..high.len()).min_by_key(|&at| u32::from(high[at].1.interface) ^ u32::from(end.1.interface));
                pairs.extend(nearest.map(|at| [end, high.remove(at)]));
            }
        }
        if shared.values().any(|ends| ends.len() > 1000) {
            return Err(bad!("a broadcast network has more than 1,000 routers"));
        }
        for ends in shared.values() {
            pairs.extend(ends.iter().enumerate().flat_map(|(at, &a)| ends[at + 1..].iter().map(move |&b| [a, b])));
        }
        let mut interfaces = Vec::new();
        for ends in pairs {
            let [a, b] = ends.map(|(id, _)| builder.find(&id.to_string()));
            let directions = ends.map(|(_, adjacency)| Direction::new(Cost::whole(adjacency.metric.into())));
            let link =
                builder.network.add_link(Link { ends: [a?, b?], directions, down: false, igp: None, zone: None });
            interfaces.extend(link.arcs().into_iter().zip(ends.map(|(_, adjacency)| adjacency.interface)));
        }
        let crowded = shared.values().filter(|ends| ends.len() > 2).count();
        let areas = self.routers.keys().map(|key| key.1).collect::<std::collections::BTreeSet<_>>().len();
        builder.warnings.extend(
            (one_way > 0)
                .then(|| format!("{} reported by one end only: left out, as OSPF does", count(one_way, "link"))),
        );
        builder.warnings.extend(
            (crowded > 0)
                .then(|| format!("{} of three routers or more: linked each two", count(crowded, "broadcast network"))),
        );
        builder.warnings.extend((unconfirmed > 0).then(|| {
            format!(
                "{} to a broadcast network that no network-LSA confirms: left out, as OSPF does",
                count(unconfirmed, "link")
            )
        }));
        builder.warnings.extend((areas > 1).then(|| format!("{areas} areas: joined into one flat IGP")));
        Ok((builder.finish()?, interfaces))
    }
}

/// The items of a list, or the values of an object: FRR's versions differ.
fn members(value: &Value) -> Vec<&Value> {
    value
        .as_array()
        .into_iter()
        .flatten()
        .chain(value.as_object().into_iter().flat_map(|object| object.values()))
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A router LSA of router `0.0.0.id`. A link is its kind, the last bytes of its id and interface, and its metric.
    fn router_lsa(id: u8, links: &[[u8; 4]]) -> Vec<u8> {
        let header = [0, 1, 0, 1, 0, 0, 0, id, 0, 0, 0, id, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, links.len() as u8];
        let link = |&[kind, id, interface, metric]: &[u8; 4]| [0, 0, 0, id, 0, 0, 0, interface, kind, 0, 0, metric];
        header.into_iter().chain(links.iter().flat_map(link)).collect()
    }

    #[test]
    fn a_broadcast_network_and_a_second_area_make_one_map() {
        let (mut database, [backbone, other]) = (Database::default(), [0, 1].map(Ipv4Addr::from_bits));
        let network = [
            [0, 1, 0, 2],
            [0, 0, 0, 101],
            [0, 0, 0, 1],
            [0; 4],
            [0; 4],
            [255; 4],
            [0, 0, 0, 1],
            [0, 0, 0, 2],
            [0, 0, 0, 3],
        ];
        database.add_lsa(backbone, network.as_flattened()).unwrap();
        for id in 1..=3 {
            database.add_lsa(backbone, &router_lsa(id, &[[2, 101, 100 + id, 10 * id], [3, 9, 9, 1]])).unwrap();
        }
        database.add_lsa(other, &router_lsa(3, &[[1, 4, 201, 5]])).unwrap();
        database.add_lsa(other, &router_lsa(4, &[[1, 3, 202, 6]])).unwrap();
        let network = database.to_document("test").unwrap().0.network;
        let way = |arc| {
            format!(
                "{}{}:{}",
                network.tail(arc).index() + 1,
                network.head(arc).index() + 1,
                network.direction(arc).metric
            )
        };
        let mut ways: Vec<_> = network.arcs().map(way).collect();
        ways.sort();
        assert_eq!(ways, ["12:10", "13:10", "21:20", "23:20", "31:30", "32:30", "34:5", "43:6"]);
    }

    #[test]
    fn no_change_to_an_lsa_causes_a_panic() {
        use rand::RngExt;
        let mut taken = 0;
        for seed in 0..5000 {
            let (mut database, mut rng) = (Database::default(), crate::control::rng(seed, 0));
            for id in 1..=3 {
                let mut lsa = router_lsa(id, &[[1, id % 3 + 1, id, 4], [1, (id + 1) % 3 + 1, id, 4], [2, 5, 6, 7]]);
                for _ in 0..3 {
                    let at = rng.random_range(0..lsa.len());
                    lsa[at] = [rng.random(), rng.random_range(0..4)][rng.random_range(0..2)];
                }
                taken += usize::from(database.add_lsa(Ipv4Addr::UNSPECIFIED, &lsa).is_ok());
            }
            let network = database.to_document("test").unwrap().0.network;
            assert!(network.links().flat_map(<[_; 2]>::from).all(|end| end.index() < network.routers.len()));
        }
        assert!((5000..15_000).contains(&taken), "{taken}");
    }

    #[test]
    fn an_lsa_cut_anywhere_is_an_error() {
        let lsa = router_lsa(1, &[[1, 2, 3, 4], [2, 5, 6, 7]]);
        assert!(
            (0..lsa.len()).all(|length| Database::default().add_lsa(Ipv4Addr::UNSPECIFIED, &lsa[..length]).is_err())
        );
    }
}
