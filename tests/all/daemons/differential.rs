//! Seeded random networks with random policies, in the simulator and on FRR.

use std::fmt::Write;

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::program::{Folder, list};

const SYSTEMS: usize = 4;
const FEEDS: usize = 4;
const PREFIXES: usize = 12;
const POLICIES: usize = 7;
const COMMUNITIES: &[&str] = &["1:1", "1:2", "1:3", "9:9:1", "9:9:2"];
const WELL_KNOWN: &[&str] = &["no-export", "no-advertise", "local-as"];
const PATTERNS: &[&str] =
    &["_64501_", r"^\d+$", r"^6500[12]_", r"_700$", r"^(\d+\s){2}", "^$", r"^\S+ \S+$", "_(64502|65003)_", "0{2}$"];

struct Maker {
    rng: Xoshiro256PlusPlus,
    /// The routers of each AS, by number.
    systems: Vec<std::ops::Range<usize>>,
}

pub fn prefix(number: usize) -> String {
    format!("198.{}.{}.0/{}", 18 + number % 2, number * 4, 22 + number % 3)
}

fn table(key: &str, items: &[String]) -> String {
    format!("{key} = [\n  {},\n]\n", items.join(",\n  "))
}

impl Maker {
    fn below(&mut self, limit: usize) -> usize {
        self.rng.random_range(0..limit)
    }

    fn pick(&mut self, items: &[&'static str]) -> &'static str {
        items.choose(&mut self.rng).unwrap()
    }

    fn sometimes(&mut self, share: f64, make: impl FnOnce(&mut Self) -> String) -> String {
        if self.rng.random_bool(share) { make(self) } else { String::new() }
    }

    fn router_of(&mut self, system: usize) -> usize {
        self.rng.random_range(self.systems[system].clone())
    }

    fn any_router(&mut self) -> usize {
        self.below(self.systems[SYSTEMS - 1].end)
    }

    fn condition(&mut self, depth: usize) -> String {
        match self.below(if depth < 2 { 11 } else { 8 }) {
            0 => format!("prefix is {}", prefix(self.below(PREFIXES))),
            1 => format!("prefix in {}", self.pick(&["198.18.0.0/16", "198.19.0.0/19", "2001:db8::/32"])),
            2 => format!("prefix {} 198.18.0.0/15 {}", self.pick(&["ge", "le"]), 22 + self.below(3)),
            3 | 4 => format!("path \"{}\"", self.pick(PATTERNS)),
            5 | 6 => format!("community is {}", self.pick(COMMUNITIES)),
            7 if self.rng.random() => format!("next-hop is 10.0.0.{}", 1 + self.any_router()),
            7 => format!("next-hop in {}", self.pick(&["10.0.0.0/30", "172.16.0.0/12"])),
            8 => format!("!({})", self.condition(depth + 1)),
            _ => format!("({} {} {})", self.condition(depth + 1), self.pick(&["&", "|"]), self.condition(depth + 1)),
        }
    }

    /// A policy may call only those before it.
    fn action(&mut self, policy: usize) -> String {
        match self.below(if policy > 0 { 14 } else { 12 }) {
            0 => self.pick(&["accept", "deny"]).to_owned(),
            1 | 2 => format!("local-pref {}", 50 + 20 * self.below(5)),
            3 | 4 => format!("med {}", 10 * self.below(3)),
            5 => format!("prepend {}", 1 + self.below(2)),
            6 | 7 => format!("community add {}", self.pick(COMMUNITIES)),
            8 => format!("community {} {}", self.pick(&["add", "remove"]), self.pick(WELL_KNOWN)),
            9 => format!("community remove {}", self.pick(COMMUNITIES)),
            10 | 11 => "community strip".to_owned(),
            _ => format!("{} p{}", self.pick(&["call", "jump"]), self.below(policy)),
        }
    }

    fn policy(&mut self, number: usize) -> String {
        let rule = |_| {
            let actions: Vec<String> = (0..=self.below(2)).map(|_| self.action(number)).collect();
            format!("'if {} then {}'", self.condition(0), actions.join(", "))
        };
        table(&format!("p{number}"), &(0..3).map(rule).collect::<Vec<_>>())
    }

    /// The keys that give one end of a session its policies, each with a comma before it.
    fn filters(&mut self, share: f64) -> String {
        ["import", "export"]
            .map(|way| self.sometimes(share, |own| format!(", {way} = \"p{}\"", own.below(POLICIES))))
            .concat()
    }

    fn session(&mut self, a: usize, b: usize, kind: &str, share: f64) -> String {
        let ends = ["a", "b"].map(|end| format!(", at-{end} = {{ missing = false{} }}", self.filters(share)));
        format!("{{ a = \"r{a}\", b = \"r{b}\", kind = \"{kind}\"{} }}", ends.concat())
    }

    fn router(&mut self, number: usize, system: usize) -> String {
        // With room for every path, FRR's ADD-PATH and ours send the same.
        let mode =
            self.sometimes(0.3, |own| format!(", mode = \"{}\", max-paths = 16", own.pick(&["ecmp", "add-path"])));
        let networks = self.sometimes(0.3, |own| format!(", networks = [\"{}\"]", prefix(own.below(PREFIXES))));
        format!("{{ name = \"r{number}\", as = {}{mode}{networks} }}", 65001 + system)
    }

    fn route(&mut self, number: usize, asn: usize) -> String {
        let keys = [
            format!(", path = \"{asn}{}\"", self.pick(&["", " 700", " 700", " 701 700", " 65002"])),
            self.sometimes(0.5, |own| format!(", med = {}", 10 * own.below(3))),
            self.sometimes(0.2, |own| format!(", origin = \"{}\"", own.pick(&["egp", "incomplete"]))),
            self.sometimes(0.6, |own| {
                let second = if own.rng.random_bool(0.15) { WELL_KNOWN } else { COMMUNITIES };
                format!(", communities = [\"{}\", \"{}\"]", own.pick(COMMUNITIES), own.pick(second))
            }),
        ];
        format!("{{ prefix = \"{}\"{} }}", prefix(number), keys.concat())
    }

    fn feed(&mut self) -> String {
        let asn = 64501 + self.below(2);
        let chosen: Vec<usize> = (0..PREFIXES).filter(|_| self.rng.random_bool(0.7)).collect();
        let routes: Vec<String> = chosen.into_iter().map(|number| self.route(number, asn)).collect();
        let relation =
            self.sometimes(0.6, |own| format!(", relation = \"{}\"", own.pick(&["customer", "peer", "provider"])));
        let (at, filters) = (self.any_router(), self.filters(0.4));
        format!("{{ router = \"r{at}\", as = {asn}{relation}{filters}, routes = [{}] }}", routes.join(", "))
    }

    fn network(&mut self) -> String {
        let (mut routers, mut ends, mut sessions) = (Vec::new(), Vec::new(), Vec::new());
        for (system, members) in self.systems.clone().into_iter().enumerate() {
            let reflects = self.rng.random_bool(0.6);
            for router in members.clone() {
                routers.push(self.router(router, system));
                for earlier in members.start..router {
                    ends.extend((earlier + 1 == router || self.rng.random()).then_some((earlier, router)));
                    if !reflects || earlier == members.start {
                        sessions.push(self.session(router, earlier, if reflects { "client" } else { "peer" }, 0.1));
                    }
                }
            }
            for _ in 0..2 * usize::from(system > 0) {
                let other = self.below(system);
                let (a, b) = (self.router_of(system), self.router_of(other));
                if !ends.contains(&(a, b)) {
                    ends.push((a, b));
                    let kind = self.pick(&["customer", "customer", "peering", "ebgp"]);
                    sessions.push(self.session(a, b, kind, 0.35));
                }
            }
        }
        let links: Vec<String> =
            ends.iter().map(|(a, b)| format!("[\"r{a}\", \"r{b}\", {}]", 1 + self.below(3))).collect();
        let feeds: Vec<String> = (0..FEEDS).map(|_| self.feed()).collect();
        // A link between ASes fails, since sessions inside one would wait for their hold time.
        let (a, b) = ends[ends.len() - 1];
        let mut text = ["format = 1\n".to_owned(), table("routers", &routers), table("links", &links)].concat();
        text.extend([table("sessions", &sessions), table("feeds", &feeds)]);
        writeln!(text, "events = [{{ link-down = [\"r{a}\", \"r{b}\"] }}]\n[simulation]").unwrap();
        text.extend([
            self.sometimes(0.3, |_| "med = \"always\"\n".to_owned()),
            self.sometimes(0.3, |_| "missing-med = \"worst\"\n".to_owned()),
            self.sometimes(0.3, |_| "local-pref = 75\n".to_owned()),
            "[policies]\n".to_owned(),
        ]);
        text.extend((0..POLICIES).map(|number| self.policy(number)));
        text
    }
}

pub fn random_network(seed: u64) -> String {
    let mut maker = Maker { rng: Xoshiro256PlusPlus::seed_from_u64(seed), systems: Vec::new() };
    let mut first = 0;
    for most in [4, 3, 2, 1] {
        let size = most - maker.below(2).min(most - 1);
        maker.systems.push(first..first + size);
        first += size;
    }
    maker.network()
}

/// Whether every order of messages that was tried ends in the same routes, before the failure and after it.
pub fn has_one_outcome(folder: &Folder, text: &str, orders: u64) -> bool {
    [text.replace("\nevents", "\n#"), text.to_owned()].iter().all(|text| {
        folder.write("trial.toml", text);
        let outcome = |seed: u64| {
            let output = folder.output(&format!("simulate trial.toml --json --ribs --schedule random --seed {seed}"));
            assert!(output.status.code() < Some(2), "{}\n{text}", String::from_utf8_lossy(&output.stderr));
            let json: serde_json::Value = serde_json::from_slice(&output.stdout).unwrap();
            (json["converged"] == true).then(|| json["ribs"].clone())
        };
        outcome(0)
            .is_some_and(|first| !first.is_null() && (1..orders).all(|seed| outcome(seed).as_ref() == Some(&first)))
    })
}

/// `ROUTELAB_LAB_SEEDS=100..200` tries others.
#[test]
#[ignore = "needs FRR"]
fn frr_agrees_on_random_networks_with_random_policies() {
    let chosen = super::chosen_seeds();
    // In 17, a route without a MED is reflected where a missing MED is the worst.
    let seeds: Vec<u64> = chosen.unwrap_or(vec![0, 1, 2, 3, 17]);
    let (folder, mut compared, mut failed) = (Folder::new(), 0, Vec::new());
    for seed in seeds {
        let text = random_network(seed);
        if !has_one_outcome(&folder, &text, 20) {
            continue;
        }
        folder.write("a.toml", &text);
        let output = folder.output("lab a.toml --json");
        if output.status.success() {
            let json: serde_json::Value = serde_json::from_slice(&output.stdout).unwrap();
            assert!(list(&json["differences"]).is_empty());
            compared += json["compared"].as_u64().unwrap();
        } else {
            let [printed, errors] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
            println!("seed {seed}\n{text}\n{printed}\n{errors}");
            failed.push(seed);
        }
    }
    assert_eq!(failed, [0; 0]);
    println!("{compared} routes agree");
    assert!(compared > 300);
}
