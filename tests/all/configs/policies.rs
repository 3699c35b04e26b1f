//! Route maps, route policies and policy statements, on routes from one sender.

use serde_json::json;

use super::{SENDER, assert_remark, assert_understood, best, network, prefixes};
use crate::program::Folder;

const ALL: [&str; 4] = ["20.0.0.0/8", "20.1.0.0/16", "20.1.1.0/24", "30.0.0.0/24"];
const IOS: &str = "version 15.9 | hostname R | interface GigabitEthernet0/0 |  ip address 10.0.0.2 255.255.255.252";
const EOS: &str = "no aaa root | hostname R | interface Ethernet1 |  no switchport |  ip address 10.0.0.2/30";
const FRR: &str = "frr defaults datacenter | hostname R | interface eth1 |  ip address 10.0.0.2/30";

/// A receiver that applies `P` to what it hears.
fn with_map(head: &str, lists: &str) -> Folder {
    let bgp = "router bgp 2 |  neighbor 10.0.0.1 remote-as 1 |  neighbor 10.0.0.1 route-map P in";
    network(&[("s", SENDER), ("r", &format!("{head} | {lists} | {bgp}"))])
}

fn with_route_policy(text: &str) -> Folder {
    let head = "!! IOS XR | hostname R | interface GigabitEthernet0/0/0/0 |  ipv4 address 10.0.0.2/30";
    let bgp = "router bgp 2 |  neighbor 10.0.0.1 |   remote-as 1 |   address-family ipv4 unicast |    route-policy P in |    route-policy P out";
    network(&[("s", SENDER), ("r", &format!("{head} | {text} | {bgp}"))])
}

/// Each line goes after `set policy-options`.
fn with_statements(imports: &str, lines: &[&str]) -> Folder {
    let head = "set system host-name R | set interfaces ge-0/0/0 unit 0 family inet address 10.0.0.2/30 | \
        set routing-options autonomous-system 2 | set protocols bgp group g neighbor 10.0.0.1 peer-as 1";
    let text = format!(
        "{head} | set protocols bgp import {imports} | set policy-options {}",
        lines.join(" | set policy-options ")
    );
    network(&[("s", SENDER), ("r", &text)])
}

#[test]
fn each_kind_of_list_picks_its_routes() {
    let cases: [(&str, &str, &[usize]); 9] = [
        ("ip prefix-list L permit 20.0.0.0/8 ge 9 le 16", "ip address prefix-list L", &[1]),
        (
            "ip prefix-list L seq 9 permit 0.0.0.0/0 le 32 | ip prefix-list L seq 5 deny 20.1.0.0/16 le 32",
            "ip address prefix-list L",
            &[0, 3],
        ),
        ("access-list 5 permit 20.1.0.0 0.0.255.255", "ip address 5", &[1, 2]),
        ("access-list 5 permit 20.0.0.0 0.0.0.255", "ip address 5", &[0]),
        ("ip access-list extended L |  10 permit ip 20.0.0.0 0.255.255.255 host 255.255.255.0", "ip address L", &[2]),
        ("ip as-path access-list 1 deny _700$ | ip as-path access-list 1 permit .*", "as-path 1", &[0, 1, 2]),
        ("ip community-list standard L permit 1:30 1:99", "community L", &[3]),
        ("ip community-list standard L permit 1:30", "community L exact-match", &[]),
        ("ip community-list expanded L permit ^1:2.$", "community L", &[0, 1, 2]),
    ];
    for (list, test, expected) in cases {
        let folder = with_map(IOS, &format!("{list} | route-map P permit 10 |  match {test}"));
        assert_eq!(prefixes(&folder, "R"), expected.iter().map(|&at| ALL[at]).collect::<Vec<_>>(), "{list}");
        assert_understood(&folder);
    }
}

#[test]
fn an_undefined_name_does_what_each_make_does() {
    let list = "route-map P permit 10 |  match ip address prefix-list NONE";
    for (head, lists, routes) in [(IOS, "!", 0), (EOS, "!", 4), (FRR, "!", 0), (IOS, list, 4), (FRR, list, 0)] {
        let folder = with_map(head, lists);
        assert_eq!(prefixes(&folder, "R").len(), routes, "{head} {lists}");
        assert_remark(&folder, "mistake r:", "is not defined");
    }
}

#[test]
fn a_map_that_goes_on_keeps_its_changes_and_ends_as_its_make_has_it() {
    let map = |word: &str| {
        format!(
            "ip prefix-list L permit 30.0.0.0/24 | route-map P permit 10 |  set local-preference 70 |  {word} | route-map P permit 20 |  match ip address prefix-list L |  set metric 5"
        )
    };
    let (ios, frr) = (with_map(IOS, &map("continue")), with_map(FRR, &map("on-match next")));
    assert_eq!((prefixes(&ios, "R"), prefixes(&frr, "R")), (ALL.map(String::from).into(), vec![ALL[3].to_owned()]));
    let route = best(&ios, "R", ALL[3]);
    assert_eq!((&route["local_pref"], &route["med"]), (&json!(70), &json!(5)));
}

#[test]
fn communities_are_replaced_added_and_deleted() {
    let cases = [
        ("set community 2:2", json!(["2:2"])),
        ("set community 2:2 additive", json!(["1:30", "1:99", "2:2"])),
        ("set comm-list L delete", json!(["1:30"])),
        ("set community none", json!([])),
    ];
    for (change, expected) in cases {
        let folder =
            with_map(IOS, &format!("ip community-list expanded L permit 1:9. | route-map P permit 10 |  {change}"));
        assert_eq!(best(&folder, "R", ALL[3])["communities"], expected, "{change}");
    }
}

#[test]
fn a_route_policy_drops_what_it_does_not_touch() {
    let cases: [(&str, &[usize]); 6] = [
        ("if destination in (20.0.0.0/8 ge 16) then | pass | endif", &[1, 2]),
        ("if destination in S or as-path originates-from '700' then | set med 3 | endif", &[0, 3]),
        ("pass | if not community matches-any (1:[25..35]) then | drop | endif", &[3]),
        (
            "if community matches-every (1:30, 1:20) then | pass | elseif as-path length ge 2 then | drop | else | pass | endif",
            &[0, 1, 2],
        ),
        ("if destination in S then | done | endif | drop", &[0]),
        ("apply ONLY(20.1.0.0/16)", &[1]),
    ];
    let others = "prefix-set S |   20.0.0.0/8, |   9.0.0.0/8 le 32 | end-set | route-policy ONLY($p) | if destination in ($p) then | pass | endif | end-policy";
    for (body, expected) in cases {
        let folder = with_route_policy(&format!("{others} | route-policy P | {body} | end-policy"));
        assert_eq!(prefixes(&folder, "R"), expected.iter().map(|&at| ALL[at]).collect::<Vec<_>>(), "{body}");
        assert_understood(&folder);
    }
}

#[test]
fn a_route_policys_branch_is_chosen_before_it_changes_anything() {
    let body = "if community matches-any (1:30) then | delete community in (1:*) | set local-preference 30 | else | set local-preference 20 | endif";
    let route = best(&with_route_policy(&format!("route-policy P | {body} | end-policy")), "R", ALL[3]);
    assert_eq!((&route["local_pref"], &route["communities"]), (&json!(30), &json!([])));
    let late = "set community (5:5) | if community matches-any (1:30) then | set med 1 | endif";
    assert_remark(
        &with_route_policy(&format!("route-policy P | {late} | end-policy")),
        "not-modelled r:7",
        "as it came",
    );
}

#[test]
fn a_policy_statement_picks_its_routes() {
    let cases: [(&[&str], &[usize]); 8] = [
        (&["route-filter 20.0.0.0/8 upto /16", "route-filter 20.0.0.0/8 orlonger reject"], &[0, 1]),
        // Only the longest filter that holds a route is tried on it.
        (&["route-filter 20.0.0.0/8 orlonger", "route-filter 20.1.0.0/16 exact"], &[0, 1]),
        (&["route-filter 20.0.0.0/8 prefix-length-range /16-/24", "route-filter 30.0.0.0/8 longer"], &[1, 2, 3]),
        (&["prefix-list-filter L orlonger"], &[1, 2]),
        (&["as-path END"], &[3]),
        (&["as-path DIGITS"], &[]),
        (&["community [ BOTH NONE ]"], &[3]),
        (&["community TWENTIES", "policy LONG"], &[2]),
    ];
    let lists = [
        "prefix-list L 20.1.0.0/16",
        "as-path END \"1 [690-710]\"",
        "as-path DIGITS \".* 70\"",
        "community BOTH members [ 1:30 *:99 ]",
        "community NONE members 7:7",
        "community TWENTIES members \"^1:2.$\"",
        "policy-statement LONG term a from route-filter 0.0.0.0/0 upto /16 reject",
    ];
    for (tests, expected) in cases {
        let own: Vec<String> = tests.iter().map(|test| format!("policy-statement P term a from {test}")).collect();
        let ends = ["policy-statement P term a then accept", "policy-statement P then reject"];
        let folder =
            with_statements("P", &[&own.iter().map(String::as_str).collect::<Vec<_>>()[..], &ends, &lists].concat());
        assert_eq!(prefixes(&folder, "R"), expected.iter().map(|&at| ALL[at]).collect::<Vec<_>>(), "{tests:?}");
        assert_understood(&folder);
    }
}

#[test]
fn a_chain_goes_on_until_a_verdict_and_sees_earlier_changes() {
    let lines = [
        "community MARK members 2:2",
        "policy-statement A term a from route-filter 30.0.0.0/24 exact",
        "policy-statement A term a then community add MARK",
        "policy-statement A term a then next policy",
        "policy-statement A term b then local-preference 50",
        "policy-statement B from community MARK",
        "policy-statement B then local-preference add 7",
    ];
    let folder = with_statements("[ A B ]", &lines);
    assert_eq!([ALL[3], ALL[0]].map(|prefix| best(&folder, "R", prefix)["local_pref"].clone()), [107, 50]);
}

#[test]
fn why_cites_the_lines_that_changed_a_route_and_the_one_that_denied_it() {
    let folder = with_map(
        IOS,
        "ip prefix-list L permit 30.0.0.0/24 | route-map P permit 10 |  match ip address prefix-list L | route-map P deny 20",
    );
    let why = folder.run("simulate c --router R --prefix 30.0.0.0/24", 0);
    assert!(why.contains(" s:10 ") && why.contains(" r:6 "), "{why}");
    assert!(folder.run("simulate c --router R --prefix 20.0.0.0/8", 0).replace('\n', " ").contains("at r:8"));
}
