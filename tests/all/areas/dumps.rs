//! A seeded random network of one area, as each vendor would print its database.

use std::net::Ipv4Addr;

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

/// One end of a link.
#[derive(Clone, Copy)]
pub struct End {
    pub neighbour: usize,
    pub metric: u32,
    pub subnet: Ipv4Addr,
    pub own: Ipv4Addr,
    pub far: Ipv4Addr,
}

/// By router.
pub struct Ends(pub Vec<Vec<End>>);

pub type Printer = fn(&Ends) -> String;
pub const PRINTERS: [(&str, Printer); 7] = [
    ("ospf-ios", Ends::ospf_ios),
    ("ospf-junos", Ends::ospf_junos),
    ("ospf-json", Ends::ospf_json),
    ("isis-ios", Ends::isis_ios),
    ("isis-junos", Ends::isis_junos),
    ("isis-eos", Ends::isis_eos),
    ("isis-frr", Ends::isis_frr),
];

pub fn id(router: usize) -> Ipv4Addr {
    Ipv4Addr::from(0x0A00_0001 + router as u32)
}

fn lines<T>(items: impl IntoIterator<Item = T>, line: impl FnMut(T) -> String) -> String {
    items.into_iter().map(line).collect()
}

impl Ends {
    /// Each router joins two earlier ones, or the same twice. The two ways of a link may differ.
    pub fn random(seed: u64, routers: usize) -> Self {
        let (mut rng, mut ends) = (Xoshiro256PlusPlus::seed_from_u64(seed), vec![Vec::new(); routers]);
        for (link, router) in (0..).zip((1..routers).flat_map(|router| [router; 2])) {
            let (other, first) = (rng.random_range(0..router), 0x6400_0000 + 4 * link);
            let [subnet, low, high] = [first, first + 1, first + 2].map(Ipv4Addr::from_bits);
            ends[router].push(End { neighbour: other, metric: rng.random_range(1..5), subnet, own: low, far: high });
            ends[other].push(End { neighbour: router, metric: rng.random_range(1..5), subnet, own: high, far: low });
        }
        Self(ends)
    }

    fn each(&self, router: impl Fn(usize, &[End]) -> String) -> String {
        lines(self.0.iter().enumerate(), |(at, ends)| router(at, ends))
    }

    /// Each router's links as (is it a stub, id, data, metric).
    fn router_lsas(&self, lsa: impl Fn(Ipv4Addr, Vec<(bool, Ipv4Addr, Ipv4Addr, u32)>) -> String) -> String {
        let mask = Ipv4Addr::new(255, 255, 255, 252);
        let of_end =
            |end: &End| [(false, id(end.neighbour), end.own, end.metric), (true, end.subnet, mask, end.metric)];
        self.each(|at, ends| {
            lsa(id(at), ends.iter().flat_map(of_end).chain([(true, id(at), Ipv4Addr::BROADCAST, 0)]).collect())
        })
    }

    fn ospf_ios(&self) -> String {
        let link = |(is_stub, id, data, metric)| {
            let (kind, first, second) = if is_stub {
                ("a Stub Network", "Network/subnet number", "Network Mask")
            } else {
                ("another Router (point-to-point)", "Neighboring Router ID", "Router Interface address")
            };
            format!(
                "    Link connected to: {kind}\n     (Link ID) {first}: {id}\n     (Link Data) {second}: {data}\n      \
                 Number of MTID metrics: 0\n       TOS 0 Metrics: {metric}\n\n"
            )
        };
        let lsas = self.router_lsas(|id, links| {
            format!(
                "  LS age: 9\n  LS Type: Router Links\n  Link State ID: {id}\n  Advertising Router: {id}\n  \
                 LS Seq Number: 80000002\n  Number of Links: {}\n\n{}",
                links.len(),
                lines(links, link)
            )
        });
        format!("    OSPF Router with ID (10.0.0.1) (Process ID 1)\n\n\t\tRouter Link States (Area 0)\n\n{lsas}")
    }

    fn ospf_junos(&self) -> String {
        let link = |(is_stub, id, data, metric)| {
            let kind = if is_stub { "Stub (3)" } else { "PointToPoint (1)" };
            format!("  id {id}, data {data}, Type {kind}\n    Topology count: 0, Default metric: {metric}\n")
        };
        let lsas = self.router_lsas(|id, links| {
            let count = links.len();
            format!(
                "Router   {id}   {id}   0x80000002   9  0x22 0x1  36\n  bits 0x0, link count {count}\n{}",
                lines(links, link)
            )
        });
        format!("    OSPF database, Area 0.0.0.0\n Type       ID     Adv Rtr     Seq      Age  Opt  Cksum  Len\n{lsas}")
    }

    fn ospf_json(&self) -> String {
        let link = |(at, (is_stub, id, data, metric))| {
            let (kind, first, second) = if is_stub {
                ("Stub Network", "networkAddress", "networkMask")
            } else {
                ("another Router (point-to-point)", "neighborRouterId", "routerInterfaceAddress")
            };
            format!(
                r#""link{at}": {{"linkType": "{kind}", "{first}": "{id}", "{second}": "{data}", "tos0Metric": {metric}}},"#
            )
        };
        let lsas = self.router_lsas(|id, links| {
            let links = lines(links.into_iter().enumerate(), link);
            format!(
                "\n{{\"lsaAge\": 9, \"advertisingRouter\": \"{id}\", \"routerLinks\": {{{}}}}},",
                links.trim_end_matches(',')
            )
        });
        format!("{{\"routerLinkStates\": {{\"areas\": {{\"0.0.0.0\": [{}]}}}}}}\n", lsas.trim_end_matches(','))
    }

    /// `forms` are those of an LSP's head, a neighbour and a prefix.
    fn lsps(&self, heading: &str, forms: [&str; 3]) -> String {
        let prefix =
            |prefix: String, metric: u32| forms[2].replace("PREFIX", &prefix).replace("METRIC", &metric.to_string());
        let of_end = |end: &End| {
            let neighbour =
                forms[1].replace("NAME", &format!("r{}", end.neighbour)).replace("METRIC", &end.metric.to_string());
            neighbour.replace("OWN", &end.own.to_string()).replace("FAR", &end.far.to_string())
        };
        let lsps = self.each(|at, ends| {
            forms[0].replace("NAME", &format!("r{at}")).replace("OWN", &id(at).to_string())
                + &lines(ends, of_end)
                + &lines(ends, |end| prefix(format!("{}/30", end.subnet), end.metric))
                + &prefix(format!("{}/32", id(at)), 0)
        });
        format!("{heading}{lsps}")
    }

    fn isis_ios(&self) -> String {
        self.lsps(
            "IS-IS Level-2 Link State Database:\nLSPID   LSP Seq Num  LSP Checksum  LSP Holdtime  ATT/P/OL\n",
            [
                "NAME.00-00   0x00000004   0x271B   872   0/0/0\n  Area Address: 49.0001\n  Hostname: NAME\n  Router ID: OWN\n",
                "  Metric: METRIC   IS-Extended NAME.00\n    Interface IP Address: OWN\n    Neighbor IP Address: FAR\n",
                "  Metric: METRIC   IP PREFIX\n",
            ],
        )
    }

    fn isis_junos(&self) -> String {
        self.lsps(
            "IS-IS level 2 link-state database:\n",
            [
                "\nNAME.00-00 Sequence: 0x5, Checksum: 0x1, Lifetime: 900 secs\n  TLVs:\n    Area address: 49.0001 (3)\n    \
                 IP router id: OWN\n    Hostname: NAME\n",
                "    IS extended neighbor: NAME.00, Metric: default METRIC\n      IP address: OWN\n      Neighbor's IP address: FAR\n",
                "    IP extended prefix: PREFIX metric METRIC up\n",
            ],
        )
    }

    fn isis_eos(&self) -> String {
        self.lsps(
            "IS-IS Instance: core VRF: default\n  IS-IS Level 2 Link State Database\n    LSPID  Seq Num  Cksum  Life Length IS Flags\n",
            [
                "    NAME.00-00   11  409   904    444 L2  <>\n      Hostname: NAME\n      Area addresses: 49.0001\n      \
                 Router Capabilities: Router Id: OWN Flags: []\n",
                "      IS Neighbor          : NAME.00 Metric: METRIC\n        IPv4 Neighbor Address: FAR\n        \
                 IPv4 Interface Address: OWN\n",
                "      Reachability         : PREFIX Metric: METRIC Type: 1 Up\n",
            ],
        )
    }

    fn isis_frr(&self) -> String {
        self.lsps(
            "Area 1:\nIS-IS Level-2 link-state database:\nLSP ID   PduLen  SeqNumber   Chksum  Holdtime  ATT/P/OL\n",
            [
                "\nNAME.00-00   214   0x00000004  0x7c78    1106    0/0/0\n  Area Address: 49.0001\n  Hostname: NAME\n  TE Router ID: OWN\n",
                "  Extended Reachability: NAME.00 (Metric: METRIC)\n    Local Interface IP Address(es): OWN\n    \
                 Remote Interface IP Address(es): FAR\n",
                "  Extended IP Reachability: PREFIX (Metric: METRIC)\n",
            ],
        )
    }
}
