//! Interfaces, static routes, OSPF and IS-IS, with each make's defaults.

use super::{assert_understood, learned, network, prefixes};

/// It has 9.9.9.9/32 at a cost of 1, behind 10.0.0.1/30.
const FAR: &str = "version 15.9 | hostname F | interface Loopback0 |  ip address 9.9.9.9 255.255.255.255 | interface GigabitEthernet0/0 |  ip address 10.0.0.1 255.255.255.252 | router ospf 1 |  network 0.0.0.0 255.255.255.255 area 0";
const JUNOS: &str = "set system host-name R | set interfaces xe-0/0/0 unit 0 family inet address 10.0.0.2/30";

#[test]
fn each_make_has_its_own_cost_for_a_link() {
    let cases = [
        (
            "version 15.9 | interface Ethernet0/0 |  ip address 10.0.0.2 255.255.255.252 |  ip ospf 1 area 0 | router ospf 1",
            10,
        ),
        (
            "version 15.9 | interface Gi0/0.5 |  encapsulation dot1Q 5 |  ip address 10.0.0.2 255.255.255.252 | router ospf 1 |  auto-cost reference-bandwidth 10000 |  network 10.0.0.2 0.0.0.0 area 0",
            10,
        ),
        (
            "version 15.9 | interface Gi0/1 |  channel-group 1 mode on | interface Gi0/2 |  channel-group 1 mode on | interface Port-channel1 |  ip address 10.0.0.2 255.255.255.252 |  ip ospf 1 area 0 | router ospf 1 |  auto-cost reference-bandwidth 10000",
            5,
        ),
        (
            "feature ospf | interface Vlan5 |  no shutdown |  ip address 10.0.0.2/30 |  ip router ospf U area 0.0.0.0 | router ospf U",
            40,
        ),
        (
            "!! IOS XR | interface TenGigE0/0/0/0 |  ipv4 address 10.0.0.2/30 | router ospf U |  cost 7 |  area 0 |   interface TenGigE0/0/0/0",
            7,
        ),
        (
            "no aaa root | interface Ethernet1 |  no switchport |  ip address 10.0.0.2/30 | router ospf 1 |  network 10.0.0.0/8 area 0",
            10,
        ),
        (
            "frr defaults traditional | interface eth1 |  bandwidth 2000 |  ip address 10.0.0.2/30 |  ip ospf area 0 | router ospf",
            50,
        ),
        (&format!("{JUNOS} | set protocols ospf reference-bandwidth 40g | set protocols ospf area 0 interface all"), 4),
    ];
    for (text, cost) in cases {
        let folder = network(&[("f", FAR), ("R", text)]);
        assert_eq!(learned(&folder, "R")["9.9.9.9/32"], format!("ospf {} F", cost + 1), "{text}");
        assert_understood(&folder);
    }
}

#[test]
fn a_port_that_is_shut_switched_or_in_a_vrf_carries_nothing() {
    let cases = [
        "version 15.9 | interface Gi0/0 |  shutdown | interface Gi0/0.5 |  ip address 10.0.0.2 255.255.255.252 |  ip ospf 1 area 0 | router ospf 1",
        "version 15.9 | interface Gi0/0 |  vrf forwarding A |  ip address 10.0.0.2 255.255.255.252 | router ospf 1 |  network 10.0.0.0 0.0.0.3 area 0",
        "feature ospf | interface Ethernet1/1 |  ip address 10.0.0.2/30 |  ip router ospf U area 0 | router ospf U",
        "no aaa root | interface Ethernet1 |  ip address 10.0.0.2/30 | router ospf 1 |  network 10.0.0.0/8 area 0",
        &format!("{JUNOS} | set protocols ospf area 0 interface all | deactivate interfaces xe-0/0/0"),
    ];
    for text in cases {
        assert_eq!(prefixes(&network(&[("f", FAR), ("R", text)]), "R"), [""; 0], "{text}");
    }
}

#[test]
fn redistribution_has_each_makes_metric_and_obeys_its_policy() {
    let statics =
        "ip route 20.0.0.0/24 Null0 tag 5 | ip route 21.0.0.0/24 Null0 | route-map P permit 10 |  match tag 5";
    let cases = [
        (
            format!(
                "version 15.9 | interface Gi0/0 |  ip address 10.0.0.2 255.255.255.252 |  ip ospf 1 area 0 | {statics} | router ospf 1 |  redistribute static subnets route-map P"
            ),
            "ospf 20 R",
        ),
        (
            format!(
                "no aaa root | interface Vlan1 |  ip address 10.0.0.2/30 |  ip ospf area 0 | {statics} | router ospf 1 |  redistribute static route-map P"
            ),
            "ospf 1 R",
        ),
        (
            format!(
                "frr defaults traditional | interface eth1 |  ip address 10.0.0.2/30 |  ip ospf area 0 | {statics} |  set metric 7 |  set metric-type type-1 | router ospf |  redistribute static route-map P"
            ),
            "ospf 8 R",
        ),
        (
            format!(
                "{JUNOS} | set protocols ospf area 0 interface all | set protocols ospf export P | set routing-options static route 20.0.0.0/24 discard | set routing-options static route 20.0.0.0/24 tag 5 | set routing-options static route 21.0.0.0/24 discard | set policy-options policy-statement P from tag 5 | set policy-options policy-statement P then accept"
            ),
            "ospf 0 R",
        ),
    ];
    for (text, route) in cases {
        assert_eq!(
            learned(&network(&[("f", FAR), ("R", &text)]), "F"),
            [("20.0.0.0/24".to_owned(), route.to_owned())].into(),
            "{text}"
        );
    }
}

#[test]
fn an_old_ios_redistributes_subnets_only_when_told_to() {
    let text = "version 12.4 | interface Gi0/0 |  ip address 10.0.0.2 255.255.255.252 |  ip ospf 1 area 0 | ip route 20.0.0.0 255.0.0.0 Null0 | ip route 21.0.0.0 255.255.0.0 Null0 | router ospf 1 |  redistribute static";
    assert_eq!(prefixes(&network(&[("f", FAR), ("R", text)]), "F"), ["20.0.0.0/8"]);
}

#[test]
fn is_is_comes_up_between_all_makes_with_their_metrics() {
    let far = "version 15.9 | hostname F | interface Loopback0 |  ip address 9.9.9.9 255.255.255.255 | interface Gi0/0 |  ip address 10.0.0.1 255.255.255.252 |  ip router isis | router isis |  net 49.0001.0000.0000.0001.00 |  metric-style wide |  passive-interface Loopback0";
    let net = "net 49.0002.0000.0000.0002.00";
    let cases = [
        (
            format!(
                "feature isis | interface Ethernet1/1 |  speed 10000 |  no shutdown |  ip address 10.0.0.2/30 |  ip router isis U | router isis U |  {net}"
            ),
            4,
        ),
        (
            format!(
                "!! IOS XR | interface GigabitEthernet0/0/0/0 |  ipv4 address 10.0.0.2/30 | router isis U |  {net} |  address-family ipv4 unicast |   metric-style wide |  interface GigabitEthernet0/0/0/0 |   address-family ipv4 unicast |    metric 33 level 2"
            ),
            33,
        ),
        (
            format!(
                "no aaa root | interface Vlan1 |  ip address 10.0.0.2/30 |  isis enable U | router isis U |  {net} |  address-family ipv4 unicast"
            ),
            10,
        ),
        (
            format!(
                "frr defaults traditional | interface eth1 |  ip address 10.0.0.2/30 |  ip router isis U |  isis metric level-2 12 | router isis U |  {net}"
            ),
            12,
        ),
        (
            format!(
                "{JUNOS} | set interfaces xe-0/0/0 unit 0 family iso | set interfaces lo0 unit 0 family iso address 49.0002.0000.0000.0002.00 | set protocols isis interface xe-0/0/0.0 level 2 metric 500"
            ),
            63,
        ),
    ];
    for (text, metric) in cases {
        let folder = network(&[("f", far), ("R", &text)]);
        assert_eq!(learned(&folder, "R")["9.9.9.9/32"], format!("isis {metric} F"), "{text}");
        assert_understood(&folder);
    }
}

#[test]
fn a_static_route_to_a_shared_address_leads_to_the_active_router() {
    let gateway = |name: &str, own: u8, priority: u8| {
        format!(
            "version 15.9 | hostname {name} | interface Vlan5 |  ip address 10.0.0.{own} 255.255.255.0 |  standby 1 ip 10.0.0.254 |  standby 1 priority {priority}"
        )
    };
    let host = "version 15.9 | hostname H | interface Vlan5 |  ip address 10.0.0.9 255.255.255.0 | ip route 0.0.0.0 0.0.0.0 10.0.0.254 name out";
    let folder = network(&[("a", &gateway("A", 1, 110)), ("b", &gateway("B", 2, 100)), ("h", host)]);
    assert_eq!(learned(&folder, "H")["0.0.0.0/0"], "static A");
}

#[test]
fn what_ospf_is_told_of_external_routes_and_secondary_addresses_holds() {
    let head = "version 15.9 | interface Gi0/0 |  ip address 10.0.0.2 255.255.255.252 |  ip address 10.9.0.1 255.255.255.0 secondary | \
        ip route 20.1.1.0 255.255.255.0 Null0 | ip route 20.1.2.0 255.255.255.0 Null0 | ip route 21.0.0.0 255.0.0.0 Null0 | \
        access-list 5 deny 21.0.0.0 | access-list 5 permit any | router ospf 1 |  max-lsa 12000 |  network 10.0.0.0 0.0.0.3 area 0";
    let cases: [(&str, &[&str]); 3] = [
        ("network 10.9.0.0 0.0.0.255 area 0", &["10.9.0.0/24"]),
        ("redistribute static subnets |  distribute-list 5 out static", &["20.1.1.0/24", "20.1.2.0/24"]),
        (
            "redistribute static subnets |  summary-address 20.1.0.0 255.255.0.0 |  summary-address 22.0.0.0 255.0.0.0",
            &["20.1.0.0/16", "21.0.0.0/8"],
        ),
    ];
    for (more, expected) in cases {
        let folder = network(&[("f", FAR), ("R", &format!("{head} |  {more}"))]);
        assert_eq!(prefixes(&folder, "F"), expected, "{more}");
        assert_eq!(folder.json("check c", 0)["files"][0]["vendor"], "IOS");
        assert_understood(&folder);
    }
}

#[test]
fn only_eos_redistributes_a_default_route_unasked() {
    for (head, routes) in [("no aaa root", 1), ("frr defaults traditional", 0)] {
        let text = format!(
            "{head} | interface Vlan1 |  ip address 10.0.0.2/30 |  ip ospf area 0 | ip route 0.0.0.0/0 Null0 | router ospf |  redistribute static"
        );
        assert_eq!(prefixes(&network(&[("f", FAR), ("R", &text)]), "F").len(), routes, "{head}");
    }
}

#[test]
fn a_nexus_port_is_up_by_its_profile_or_by_its_model() {
    let port = "interface Ethernet1/1 |  ip address 10.0.0.2/30 |  ip router ospf U area 0";
    for (head, more) in [
        ("version 6.0(2)U6(10)", ""),
        ("port-profile type ethernet UP |  no shutdown |  state enabled", " |  inherit port-profile UP"),
    ] {
        let folder = network(&[("f", FAR), ("R", &format!("{head} | feature ospf | {port}{more} | router ospf U"))]);
        assert_eq!(prefixes(&folder, "R"), ["9.9.9.9/32"], "{head}");
        assert_understood(&folder);
    }
}
