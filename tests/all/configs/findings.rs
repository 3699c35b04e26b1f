//! The usual mistakes, and the lines that are left out.

use super::{assert_remark, assert_understood, network, remarks};
use crate::program::Folder;

/// Two routers with OSPF and iBGP, where B has `new` in the place of `old`.
fn pair(old: &str, new: &str) -> Folder {
    let router = |name: &str, own: u8| {
        format!(
            "version 15.9 | hostname {name} | interface Loopback0 |  ip address 1.1.1.{own} 255.255.255.255 | interface GigabitEthernet0/0 |  ip address 10.0.0.{own} 255.255.255.252 |  duplex auto | router ospf 1 |  network 0.0.0.0 255.255.255.255 area 0 | router bgp 1 |  neighbor 1.1.1.{0} remote-as 1 |  neighbor 1.1.1.{0} update-source Loopback0 | end",
            3 - own
        )
    };
    assert!(router("B", 2).contains(old));
    network(&[("a", &router("A", 1)), ("b", &router("B", 2).replace(old, new))])
}

#[test]
fn each_usual_mistake_is_found_at_its_line() {
    assert_understood(&pair("end", "end"));
    let cases = [
        (
            "router bgp 1 |  neighbor 1.1.1.1 remote-as 1 |  neighbor 1.1.1.1 update-source Loopback0",
            "router bgp 1",
            "mistake a:11",
            "B has no neighbour",
        ),
        ("1.1.1.1 remote-as 1", "1.1.1.1 remote-as 7", "mistake b:11", "it is in AS 1"),
        (
            "update-source Loopback0",
            "update-source GigabitEthernet0/0",
            "mistake b:11",
            "speaks from 10.0.0.2, and A expects 1.1.1.2",
        ),
        ("update-source Loopback0", "update-source Loopback7", "mistake b:12", "not configured"),
        (
            "network 0.0.0.0 255.255.255.255",
            "network 10.0.0.0 0.0.0.3",
            "mistake a:11",
            "no route leads both ways to 1.1.1.2",
        ),
        ("10.0.0.2 255", "10.0.0.1 255", "mistake b:5", "has 10.0.0.1, and so has A"),
        ("10.0.0.2 255.255.255.252", "10.0.0.2 255.255.255.0", "mistake b:5", "two masks"),
        ("router ospf 1", "router ospf 1 |  router-id 1.1.1.1", "mistake a:2", "router id 1.1.1.1"),
        ("area 0", "area 1", "mistake a:5", "one is in area 0, and the other in area 1"),
        ("duplex auto", "ip ospf hello-interval 1", "mistake a:5", "10/40 and 1/4"),
        ("duplex auto", "mtu 9000", "mistake a:5", "MTUs are 1500 and 9000"),
        ("duplex auto", "ip ospf network point-to-point", "mistake a:5", "point-to-point"),
        ("router ospf 1", "router ospf 1 |  passive-interface default", "doubt a:5", "passive or left out"),
        ("end", " neighbor 1.1.1.1 route-map NONE in", "mistake b:13", "`NONE` is not defined"),
        ("end", "ip route 5.0.0.0 255.0.0.0 6.6.6.6", "mistake b:13", "its next hop 6.6.6.6"),
        ("end", " neighbor 7.7.7.7 remote-as 7", "mistake b:13", "cannot be reached from A"),
    ];
    for (old, new, start, words) in cases {
        let folder = pair(old, new);
        assert_remark(&folder, start, words);
        folder.run("check c --no-verify", 1);
    }
}

#[test]
fn one_end_with_the_right_source_is_enough() {
    assert_understood(&pair(" |  neighbor 1.1.1.1 update-source Loopback0", ""));
}

#[test]
fn a_line_that_is_left_out_is_listed_and_each_result_says_so() {
    let more = "router eigrp 5 |  network 10.0.0.0 | vrf definition A |  rd 1:1 | frobnicate routes twice | ntp server 1.2.3.4 | banner motd ^C | router rip | ^C";
    let folder = pair("end", more);
    let expected = [
        "not-modelled b:13 of the routing protocols, only OSPF, IS-IS and BGP are modelled (2 lines, to line 14)",
        "not-modelled b:17 it is not understood",
        "apart b:15 VRFs are not modelled (2 lines, to line 16)",
    ];
    assert_eq!(remarks(&folder), expected);
    let statements = &folder.json("check c", 0)["statements"];
    let all: u64 = statements.as_object().unwrap().values().map(|count| count.as_u64().unwrap()).sum();
    assert_eq!(all, 13 + 12 + 7);
    folder.run("convert c -o saved.toml", 0);
    for command in ["routes c", "verify c", "simulate c", "diff c c", "routes saved.toml"] {
        assert_eq!(folder.notes(command).matches("leaves out: b:13, b:17").count(), 1, "{command}");
    }
}

#[test]
fn the_built_in_folder_has_one_mistake_and_diff_sees_what_mends_it() {
    let folder = Folder::new();
    assert!(folder.run("check branch-office", 1).contains("6 routers, 1 mistake"));
    std::fs::create_dir(folder.path("c")).unwrap();
    for file in crate::program::files(crate::program::in_project("configurations/branch-office")) {
        let text = std::fs::read_to_string(&file).unwrap().replace(
            "   neighbor 172.16.2.1 remote",
            "   neighbor 10.0.0.1 next-hop-self\n   neighbor 172.16.2.1 remote",
        );
        folder.write(&format!("c/{}", file.file_name().unwrap().display()), &text);
    }
    assert!(folder.run("check c", 0).contains("safe"));
    assert!(folder.run("diff branch-office c", 0).contains("203.0.113.0/24"));
    folder.run("diff c branch-office", 1);
}

#[test]
fn the_verifier_finds_two_clients_without_a_reflector_and_spares_a_router_without_bgp() {
    let router = |own: u8, bgp: &str| {
        format!(
            "version 15.9 | hostname R{own} | interface Loopback0 |  ip address 1.1.1.{own} 255.255.255.255 | interface Gi0/0 |  ip address 10.0.0.{own} 255.255.255.0 | router ospf 1 |  network 0.0.0.0 255.255.255.255 area 0 | {bgp}"
        )
    };
    let toward =
        |other: u8| format!(" |  neighbor 1.1.1.{other} remote-as 1 |  neighbor 1.1.1.{other} update-source Loopback0");
    for (reflects, status) in [("", 1), (" |  neighbor 1.1.1.2 route-reflector-client", 0)] {
        let hub = router(1, &format!("router bgp 1{}{}{reflects}", toward(2), toward(3)));
        let exit = router(2, &format!("router bgp 1{} |  neighbor 10.0.0.99 remote-as 9", toward(1)));
        let folder = network(&[
            ("1", &hub),
            ("2", &exit),
            ("3", &router(3, &format!("router bgp 1{}", toward(1)))),
            ("4", &router(4, "end")),
        ]);
        let report = folder.run("check c", status);
        assert_eq!(
            (report.contains("missing-route  R3"), report.contains("missing-route  R4")),
            (status == 1, false),
            "{report}"
        );
    }
}
