//! BGP's rarer settings, on networks small enough to work out by hand. Each is also saved and read again.

use serde_json::Value;

use crate::program::{Folder, list};

/// A chain in which `W` originates 10.9.0.0/16. The link between routers `n` and `n + 1` is 10.1.n.0/24.
struct Chain {
    ases: [u32; 4],
    /// The two ends of each session.
    ends: [[&'static str; 2]; 3],
    rest: &'static str,
}

const NAMES: [&str; 4] = ["W", "X", "Y", "Z"];
const PLAIN: Chain = Chain { ases: [1, 2, 3, 4], ends: [["", ""]; 3], rest: "" };

impl Chain {
    fn text(&self) -> String {
        let (mut routers, mut interfaces, mut links, mut sessions) = (vec![], vec![], vec![], vec![]);
        for (at, name) in NAMES.iter().enumerate() {
            let networks = if at == 0 { ", networks = ['10.9.0.0/16']" } else { "" };
            routers.push(format!(
                "{{ name = '{name}', as = {}, address = '10.0.0.{}'{networks} }}",
                self.ases[at],
                at + 1
            ));
        }
        for (at, [near, far]) in self.ends.iter().enumerate() {
            let (a, b) = (NAMES[at], NAMES[at + 1]);
            interfaces
                .push(format!("{{ router = '{a}', name = 'east', addresses = ['10.1.{at}.1/24'], igp = false }}"));
            interfaces
                .push(format!("{{ router = '{b}', name = 'west', addresses = ['10.1.{at}.2/24'], igp = false }}"));
            links.push(format!("{{ a = '{a}', b = '{b}', interface = 'east', back = {{ interface = 'west' }} }}"));
            let kind = if self.ases[at] == self.ases[at + 1] { "peer" } else { "ebgp" };
            sessions.push(format!(
                "{{ a = '{a}', b = '{b}', kind = '{kind}', at-a = {{ address = '10.1.{at}.1', {near} }}, \
                 at-b = {{ address = '10.1.{at}.2', {far} }} }}"
            ));
        }
        let lists = [("routers", routers), ("interfaces", interfaces), ("links", links), ("sessions", sessions)];
        let lists = lists.map(|(key, items)| format!("{key} = [{}]\n", items.join(",\n"))).concat();
        format!("format = 1\ncomplete = true\n{lists}{}", self.rest)
    }

    fn run(&self, command: &str) -> Value {
        let folder = Folder::new();
        folder.write("net.toml", &self.text());
        folder.run("convert net.toml -o again.toml", 0);
        let [first, again] =
            ["net", "again"].map(|name| folder.output(&command.replace("NET", &format!("{name}.toml --json"))));
        let [first, again]: [Value; 2] = [first, again].map(|output| serde_json::from_slice(&output.stdout).unwrap());
        assert_eq!((&first["ribs"], &first["routes"]), (&again["ribs"], &again["routes"]));
        first
    }

    /// At `X`, `Y` and `Z`.
    fn paths(&self, prefix: &str) -> String {
        let run = self.run("simulate NET --ribs");
        let path = |name: &&str| run["ribs"][name][prefix]["as_path"].to_string().replace("null", "-");
        NAMES[1..].iter().map(path).collect::<Vec<_>>().join(" ")
    }

    /// As `distance next-hop resolved`.
    fn route(&self, router: &str, prefix: &str) -> String {
        let run = self.run("routes NET");
        let found = list(&run["routes"][router]).iter().find(|route| route["prefix"] == prefix);
        let text = |route: &Value| format!("{} {} {}", route["distance"], route["bgp_next_hops"], route["next_hops"]);
        found.map_or("none".to_owned(), text).replace('"', "")
    }
}

fn with_ends(ends: [[&'static str; 2]; 3]) -> Chain {
    Chain { ends, ..PLAIN }
}

const NET: &str = "10.9.0.0/16";

#[test]
fn local_as_is_put_on_both_ways_unless_told_not_to() {
    let none = ["", ""];
    assert_eq!(with_ends([none, ["local-as = '20'", ""], none]).paths(NET), "[1] [20,2,1] [3,20,2,1]");
    assert_eq!(with_ends([none, ["local-as = '20 replace-as'", ""], none]).paths(NET), "[1] [20,1] [3,20,1]");
    assert_eq!(with_ends([["", "local-as = '20'"], none, none]).paths(NET), "[20,1] [2,20,1] [3,2,20,1]");
    assert_eq!(with_ends([["", "local-as = '20 no-prepend'"], none, none]).paths(NET), "[1] [2,1] [3,2,1]");
}

#[test]
fn an_own_as_is_a_loop_unless_allowed_or_overridden() {
    let (ases, none) = ([1, 2, 1, 4], ["", ""]);
    assert_eq!(Chain { ases, ..PLAIN }.paths(NET), "[1] - -");
    assert_eq!(Chain { ases, ..with_ends([none, ["", "allow-own-as = 1"], none]) }.paths(NET), "[1] [2,1] [1,2,1]");
    let rest = "[policies]\nmask = ['as-path override 1']";
    assert_eq!(Chain { ases, rest, ends: [none, ["export = 'mask'", ""], none] }.paths(NET), "[1] [2,2] [1,2,2]");
}

#[test]
fn private_ases_go_by_each_of_the_four_rules() {
    for (rest, expected) in [
        ("[policies]\np = ['as-path remove-private']", "[3,2]"),
        ("[policies]\np = ['as-path remove-private only']", "[3,2,65001]"),
        ("[policies]\np = ['as-path add 65002, as-path remove-private leading']", "[3,2,65001]"),
        ("[policies]\np = ['as-path remove-private replace']", "[3,2,3]"),
        ("[policies]\np = ['as-path exclude 2, as-path remove-private only']", "[3]"),
    ] {
        let chain = Chain { ases: [65001, 2, 3, 4], ends: [["", ""], ["", ""], ["export = 'p'", ""]], rest };
        assert_eq!(chain.paths(NET), format!("[65001] [2,65001] {expected}"), "{rest}");
    }
}

#[test]
fn a_session_may_send_a_default_route_or_carry_one_family() {
    let none = ["", ""];
    assert_eq!(with_ends([none, ["default-route = 'ipv4'", ""], none]).paths("0.0.0.0/0"), "- [2] [3,2]");
    assert_eq!(with_ends([none, ["", "family = 'ipv6'"], none]).paths(NET), "[1] - -");
}

#[test]
fn a_community_that_is_not_sent_has_no_effect() {
    let (rest, none) = ("[policies]\nstay = ['community add no-export']", ["", ""]);
    assert_eq!(Chain { rest, ..with_ends([["export = 'stay'", ""], none, none]) }.paths(NET), "[1] - -");
    let silent = with_ends([["export = 'stay', send-community = false", ""], none, none]);
    assert_eq!(Chain { rest, ..silent }.paths(NET), "[1] [2,1] [3,2,1]");
}

#[test]
fn an_aggregate_stands_for_its_parts_while_there_are_any() {
    let rest = "aggregates = [{ router = 'X', prefix = '10.8.0.0/15', summary-only = true }, \
                { router = 'X', prefix = '11.0.0.0/8' }]";
    let chain = Chain { rest, ..PLAIN };
    assert_eq!(
        [NET, "10.8.0.0/15", "11.0.0.0/8"].map(|prefix| chain.paths(prefix)),
        ["[1] - -", "[] [2] [3,2]", "- - -"]
    );
    // With the set, `W` sees its own AS.
    assert_eq!(chain.route("W", "10.8.0.0/15"), "20 [10.1.0.2] [10.1.0.2]");
    let with_set = Chain { rest: "aggregates = [{ router = 'X', prefix = '10.8.0.0/15', as-set = true }]", ..PLAIN };
    assert_eq!((with_set.route("W", "10.8.0.0/15"), with_set.paths(NET)), ("none".into(), "[1] [2,1] [3,2,1]".into()));
}

#[test]
fn a_confederation_is_one_as_from_outside() {
    let rest = "bgp = [{ router = 'X', confederation = 9 }, { router = 'Y', confederation = 9 }]";
    let chain = Chain { ases: [1, 65002, 65003, 4], rest, ends: [["", "next-hop-self = true"], ["", ""], ["", ""]] };
    assert!(chain.paths(NET).ends_with(" [9,1]"));
    assert_eq!(chain.route("Y", NET), "200 [10.1.1.1] [10.1.1.1]");
}

#[test]
fn a_next_hop_needs_a_route_which_may_be_bgps_own() {
    let chain = Chain { ases: [1, 2, 2, 4], ends: [["", "next-hop-self = false"], ["", ""], ["", ""]], rest: "" };
    assert_eq!(chain.route("Y", NET), "none");
    let with_static = Chain { rest: "static = [{ router = 'Y', prefix = '10.1.0.0/24', via = '10.1.1.1' }]", ..chain };
    assert_eq!(with_static.route("Y", NET), "200 [10.1.0.1] [10.1.1.1]");
    let in_bgp = Chain { rest: "redistribute = [{ router = 'X', from = 'connected', into = 'bgp' }]", ..chain };
    assert_eq!(in_bgp.route("Y", NET), "200 [10.1.0.1] [10.1.1.1]");
}

#[test]
fn a_route_that_the_table_does_not_use_may_be_kept_back() {
    let rest = "static = [{ router = 'X', prefix = '10.9.0.0/16', discard = true }]";
    assert_eq!(Chain { rest, ..PLAIN }.paths(NET), "[1] [2,1] [3,2,1]");
    let rest = "static = [{ router = 'X', prefix = '10.9.0.0/16', discard = true }]\nbgp = [{ router = 'X', only-active = true }]";
    assert_eq!(Chain { rest, ..PLAIN }.paths(NET), "[1] - -");
}

#[test]
fn what_a_router_originates_passes_its_table_and_its_policy() {
    assert_eq!(Chain { rest: "bgp = [{ router = 'W', checks-networks = true }]", ..PLAIN }.paths(NET), "- - -");
    let rest =
        "bgp = [{ router = 'W', origination = 'p' }]\n[policies]\np = ['if protocol is network then as-path add 7']";
    assert_eq!(Chain { rest, ..PLAIN }.paths(NET), "[1,7] [2,1,7] [3,2,1,7]");
}

#[test]
fn weight_beats_local_pref_and_stays_at_its_router() {
    let folder = Folder::new();
    let feed = |router: &str, asn: u32, policy: &str| {
        format!("{{ router = '{router}', as = {asn}, import = '{policy}', routes = [{{ prefix = '{NET}' }}] }}")
    };
    let (feeds, policies) =
        ([feed("A", 7, "heavy"), feed("B", 8, "liked")].join(", "), "heavy = ['weight 5']\nliked = ['local-pref 200']");
    folder.write("net.toml", &format!("format = 1\nrouters = ['A', 'B', 'C']\nlinks = [['A', 'B'], ['A', 'C']]\nfeeds = [{feeds}]\n[policies]\n{policies}"));
    let run = folder.json("simulate net.toml --ribs", 0);
    assert_eq!(["A", "B", "C"].map(|router| run["ribs"][router][NET]["exit"].clone()), ["A", "B", "B"]);
}
