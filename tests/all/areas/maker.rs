//! Seeded random networks with areas or levels, LANs, ranges and external routes, as our TOML.

use std::collections::BTreeMap;

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

/// What a network may have.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Repertoire {
    /// Only what FRR 8 can do.
    Frr,
    /// No external routes or ranges: what the link-state timeline follows exactly.
    Timeline,
    All,
}

struct Maker {
    rng: Xoshiro256PlusPlus,
    repertoire: Repertoire,
    lists: BTreeMap<&'static str, Vec<String>>,
    /// The links between two routers, for failing one.
    pairs: Vec<[usize; 2]>,
    subnets: usize,
    /// The routers of both levels, where FRR announces each subnet in both.
    announce_in_both: Vec<usize>,
}

impl Maker {
    fn new(seed: u64, repertoire: Repertoire) -> Self {
        Self {
            rng: Xoshiro256PlusPlus::seed_from_u64(seed),
            repertoire,
            lists: BTreeMap::new(),
            pairs: Vec::new(),
            subnets: 0,
            announce_in_both: Vec::new(),
        }
    }

    fn add(&mut self, list: &'static str, fields: &str) {
        self.lists.entry(list).or_default().push(format!("{{ {fields} }}"));
    }

    fn chance(&mut self, share: f64) -> bool {
        self.rng.random_bool(share)
    }

    fn metric(&mut self) -> u32 {
        self.rng.random_range(1..=4) * 5
    }

    /// Its address is in 10.`block`.0.0/16, with the subnets of its area.
    fn router(&mut self, block: usize) -> usize {
        let number = self.lists.get("routers").map_or(0, Vec::len) + 1;
        self.add("routers", &format!("name = \"R{number}\", address = \"10.{block}.0.{number}\""));
        number
    }

    fn interface(&mut self, router: usize, block: usize, more: &str) -> String {
        let (name, subnet) = (format!("e{}", self.subnets), self.subnets);
        self.add(
            "interfaces",
            &format!(
                "router = \"R{router}\", name = \"{name}\", addresses = [\"10.{block}.{subnet}.{router}/24\"]{more}"
            ),
        );
        if self.announce_in_both.contains(&router) {
            let other = if block == 0 { 1 } else { 2 };
            self.add(
                "memberships",
                &format!("router = \"R{router}\", interface = \"{name}\", level = {other}, passive = true"),
            );
        }
        name
    }

    /// A link or a LAN. `zone` is as `area = 1`.
    fn join(&mut self, routers: &[usize], block: usize, zone: &str) {
        self.subnets += 1;
        let (is_numbered, usual) = (self.chance(0.8), self.metric());
        let mut end = |router: usize| {
            let interface = if is_numbered {
                format!("interface = \"{}\", ", self.interface(router, block, ""))
            } else {
                String::new()
            };
            format!("{interface}metric = {}", if self.chance(0.2) { self.metric() } else { usual })
        };
        let link = if let [a, b] = *routers {
            format!("a = \"R{a}\", b = \"R{b}\", {}, back = {{ {} }}", end(a), end(b))
        } else {
            format!(
                "lan = [{}]",
                routers
                    .iter()
                    .map(|&router| format!("{{ router = \"R{router}\", {} }}", end(router)))
                    .collect::<Vec<_>>()
                    .join(", ")
            )
        };
        self.add("links", &format!("{link}, {zone}"));
        self.pairs.extend(routers.iter().flat_map(|&a| routers.iter().filter(move |&&b| a < b).map(move |&b| [a, b])));
        // A pair on a LAN cannot be failed alone.
        self.pairs.extend(self.pairs[self.pairs.len() - 3 * usize::from(routers.len() > 2)..].to_vec());
    }

    /// Joins them all, with a LAN, a parallel link or a second way here and there.
    fn connect(&mut self, routers: &[usize], block: usize, zone: &str) {
        for at in 1..routers.len() {
            let earlier = *routers[..at].choose(&mut self.rng).unwrap();
            self.join(&[earlier, routers[at]], block, zone);
        }
        for size in [2, 2, 3].into_iter().filter(|&size| size <= routers.len()) {
            let chosen: Vec<usize> = routers.sample(&mut self.rng, size).copied().collect();
            if self.chance(0.6) {
                self.join(&chosen, block, zone);
            }
        }
    }

    fn stub(&mut self, router: usize, block: usize, zone: &str) {
        self.subnets += 1;
        let more = format!(", passive = true, metric = {}, {zone}", self.metric());
        self.interface(router, block, &more);
    }

    /// Two routers may well have the same prefix.
    fn external(&mut self, router: usize, more: &str) {
        if self.repertoire != Repertoire::Timeline && self.chance(0.4) {
            let (subnet, metric) = (self.rng.random_range(0..3), self.metric());
            self.add("static", &format!("router = \"R{router}\", prefix = \"198.18.{subnet}.0/24\", discard = true"));
            self.add("redistribute", &format!("router = \"R{router}\", from = \"static\", metric = {metric}{more}"));
        }
    }

    fn ospf_area(&mut self, area: usize, backbone: &[usize]) {
        let (zone, size) = (format!("area = {area}"), self.rng.random_range(1..=2));
        let borders: Vec<usize> = backbone.sample(&mut self.rng, size).copied().collect();
        let inside: Vec<usize> = (0..self.rng.random_range(1..=2)).map(|_| self.router(area)).collect();
        self.connect(&[&inside[..], &borders].concat(), area, &zone);
        self.stub(inside[0], area, &zone);
        let kind = *["normal", "normal", "stub", "nssa"].choose(&mut self.rng).unwrap();
        if kind != "normal" {
            let (no_summary, cost) = (self.chance(0.3), self.metric());
            self.add("areas", &format!("{zone}, kind = \"{kind}\", no-summary = {no_summary}, default-cost = {cost}"));
        }
        for &router in inside.iter().filter(|_| kind != "stub") {
            let kind = format!(", type = {}", self.rng.random_range(1..=2));
            self.external(router, &kind);
        }
        for border in borders {
            if self.repertoire != Repertoire::Timeline && self.chance(0.3) {
                self.add("ranges", &format!("router = \"R{border}\", prefix = \"10.{area}.0.0/16\", {zone}"));
            }
            if self.chance(0.2) {
                self.add("filters", &format!("router = \"R{border}\", prefix = \"10.{}.0.0/16\", {zone}", 3 - area));
            }
        }
    }

    fn isis_area(&mut self, area: usize) -> Vec<usize> {
        let borders: Vec<usize> = (0..self.rng.random_range(1..=2)).map(|_| self.router(area)).collect();
        let inside: Vec<usize> = (0..self.rng.random_range(1..=2)).map(|_| self.router(area)).collect();
        self.announce_in_both.extend(borders.iter().filter(|_| self.repertoire == Repertoire::Frr));
        self.connect(&[&inside[..], &borders].concat(), area, "level = 1");
        self.stub(inside[0], area, "level = 1");
        let style = if self.chance(0.3) { "transition" } else { "wide" };
        for &router in &inside {
            let overload = self.chance(0.2);
            self.add("processes", &format!("router = \"R{router}\", protocol = \"isis\", areas = [\"49.000{area}\"], level = 1, overload = {overload}, metric-style = \"{style}\""));
            self.external(router, "");
        }
        for &router in &borders {
            let leak = if self.repertoire != Repertoire::Frr && self.chance(0.5) { "\"10.0.0.0/14\"" } else { "" };
            self.add(
                "processes",
                &format!("router = \"R{router}\", protocol = \"isis\", areas = [\"49.000{area}\"], leak = [{leak}]"),
            );
            if self.repertoire == Repertoire::Frr {
                self.add("filters", &format!("router = \"R{router}\", prefix = \"0.0.0.0/0\", level = 2"));
            } else if self.repertoire == Repertoire::All && self.chance(0.3) {
                self.add("ranges", &format!("router = \"R{router}\", prefix = \"10.{area}.0.0/16\", level = 1"));
            }
        }
        borders
    }

    /// With a link's failure as its second stage, if there is a link that has no parallel one.
    fn text(mut self, igp: &str) -> String {
        let alone: Vec<_> = self
            .pairs
            .iter()
            .filter(|pair| self.pairs.iter().filter(|other| other == pair).count() == 1)
            .copied()
            .collect();
        if let Some([a, b]) = alone.choose(&mut self.rng) {
            self.add("events", &format!("link-down = [\"R{a}\", \"R{b}\"]"));
        }
        let lists = self.lists.iter().map(|(key, items)| format!("{key} = [\n  {},\n]\n", items.join(",\n  ")));
        [format!("format = 1\nigp = \"{igp}\"\n")].into_iter().chain(lists).collect()
    }
}

pub fn ospf(seed: u64, repertoire: Repertoire) -> String {
    let mut maker = Maker::new(seed, repertoire);
    let backbone: Vec<usize> = (0..maker.rng.random_range(3..=4)).map(|_| maker.router(0)).collect();
    maker.connect(&backbone, 0, "area = 0");
    let kind = format!(", type = {}", 1 + seed % 2);
    maker.external(backbone[0], &kind);
    if repertoire != Repertoire::Timeline && maker.chance(0.3) {
        maker.add("redistribute", "router = \"R2\", from = \"default-always\"");
    }
    (1..=2).for_each(|area| maker.ospf_area(area, &backbone));
    // FRR announces a range into every other area, whatever should keep it out.
    let has_no_summary = maker.lists.get("areas").is_some_and(|areas| areas.concat().contains("no-summary = true"));
    if repertoire == Repertoire::Frr && (has_no_summary || maker.lists.contains_key("filters")) {
        maker.lists.remove("ranges");
    }
    maker.text("ospf")
}

pub fn isis(seed: u64, repertoire: Repertoire) -> String {
    let mut maker = Maker::new(seed, repertoire);
    let core = maker.router(0);
    maker.add("processes", &format!("router = \"R{core}\", protocol = \"isis\", areas = [\"49.0009\"], level = 2"));
    maker.external(core, "");
    let backbone = [vec![core], maker.isis_area(1), maker.isis_area(2)].concat();
    maker.connect(&backbone, 0, "level = 2");
    maker.text("isis")
}
