//! LSAs as they are on the wire (RFC 2328, A.4), which is how SNMP gives them.

use std::net::Ipv4Addr;

use super::{Database, Key, LinkKind, Lsa, LsaKind, RouterLink, length_of};
use crate::error::{Result, bad};

fn word(bytes: &[u8], at: usize) -> Option<u32> {
    bytes.get(at..)?.first_chunk().map(|four| u32::from_be_bytes(*four))
}

fn address(bytes: &[u8], at: usize) -> Option<Ipv4Addr> {
    word(bytes, at).map(Ipv4Addr::from)
}

fn read_router(body: &[u8], lsa: &mut Lsa) -> Option<()> {
    let (lead, mut at) = (word(body, 0)?, 4);
    (lsa.is_border, lsa.is_boundary) = (lead >> 24 & 1 != 0, lead >> 24 & 2 != 0);
    for _ in 0..lead & 0xFFFF {
        let [kind, further_metrics, high, low] = word(body, at + 8)?.to_be_bytes();
        let kinds = [LinkKind::PointToPoint, LinkKind::Transit, LinkKind::Stub, LinkKind::Virtual];
        let (id, data, metric) = (address(body, at)?, address(body, at + 4)?, u16::from_be_bytes([high, low]).into());
        lsa.links.extend(kinds.get(usize::from(kind).wrapping_sub(1)).map(|&kind| RouterLink {
            kind,
            id,
            data,
            metric,
        }));
        at += 12 + 4 * usize::from(further_metrics);
    }
    (at <= body.len()).then_some(())
}

fn read_body(kind: LsaKind, body: &[u8], lsa: &mut Lsa) -> Option<()> {
    if kind == LsaKind::Router {
        return read_router(body, lsa);
    }
    lsa.length = length_of(address(body, 0)?);
    if kind == LsaKind::Network {
        lsa.attached = (4..).step_by(4).map_while(|at| address(body, at)).collect();
        return Some(());
    }
    lsa.metric = Some(word(body, 4)? & 0xFF_FFFF);
    if matches!(kind, LsaKind::External | LsaKind::Nssa) {
        (lsa.is_type_1, lsa.forward) = (word(body, 4)? >> 31 == 0, Some(address(body, 8)?));
    }
    Some(())
}

impl Database {
    /// Adds a whole LSA. Opaque ones, and kinds that are not known, are passed over.
    pub fn add_lsa(&mut self, area: Ipv4Addr, bytes: &[u8]) -> Result<()> {
        self.is_whole = true;
        let mut add = || {
            let (header, body) = bytes.split_at_checked(20)?;
            let kind = match header[3] {
                1 => LsaKind::Router,
                2 => LsaKind::Network,
                3 => LsaKind::Summary,
                4 => LsaKind::BoundarySummary,
                5 => LsaKind::External,
                7 => LsaKind::Nssa,
                _ => return Some(()),
            };
            let (age, sequence) = (word(header, 0)? >> 16 & 0x7FFF, word(header, 12)?.cast_signed());
            let mut lsa = Lsa { age, sequence, takes_externals: Some(header[2] & 2 != 0), ..Lsa::default() };
            read_body(kind, body, &mut lsa)?;
            self.insert(Key { kind, router: address(header, 8)?, area: area.into(), id: address(header, 4)? }, lsa);
            Some(())
        };
        add().ok_or_else(|| bad!("an LSA of {} bytes is cut short", bytes.len()))
    }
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
            database.add_lsa(backbone, &router_lsa(id, &[[2, 101, 100 + id, 10 * id]])).unwrap();
        }
        database.add_lsa(other, &router_lsa(3, &[[1, 4, 201, 5]])).unwrap();
        database.add_lsa(other, &router_lsa(4, &[[1, 3, 202, 6]])).unwrap();
        let network = database.to_document("test").unwrap().network;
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
            let Ok(network) = database.to_document("test").map(|document| document.network) else { continue };
            let routing = crate::routing::Routing::of(&network);
            network.nodes().for_each(|router| drop(routing.table(router)));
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
