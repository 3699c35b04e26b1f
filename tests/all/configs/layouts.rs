//! The same two routers, as different tools keep them.

use super::{assert_remark, learned, network};

const A: &str = "hostname A | interface lo |  ip address 1.1.1.1/32 | interface swp1";
const B: &str = "hostname B | interface lo |  ip address 2.2.2.2/32 | interface swp1";

fn bgp(own: u8) -> String {
    format!(
        "frr defaults datacenter | router bgp {own} |  neighbor swp1 interface remote-as external |  network {own}.{own}.{own}.{own}/32"
    )
}

#[test]
fn an_unnumbered_link_comes_from_any_wiring_file() {
    let (a, b) = (format!("{A} | {}", bgp(1)), format!("{B} | {}", bgp(2)));
    let batfish = r#"{"edges": [{"node1": {"hostname": "a", "interfaceName": "swp1"}, "node2": {"hostname": "b", "interfaceName": "swp1"}}]}"#;
    let gns3 = r#"{"topology": {"nodes": [{"node_id": "1", "name": "A"}, {"node_id": "2", "name": "B"}],
        "links": [{"nodes": [{"node_id": "1", "label": {"text": "swp1"}}, {"node_id": "2", "label": {"text": "swp1"}}]}]}}"#;
    let clab = "name: lab | topology: |   nodes: |     A: |       binds: [\"one/frr.conf:/etc/frr/frr.conf\"] |     B: |       startup-config: two.cfg |   links: |     - endpoints: [\"A:swp1\", \"B:swp1\"]";
    let interfaces = "auto lo | iface lo inet loopback |   address 1.1.1.1/32 | auto swp1 | iface swp1";
    let layouts: [&[(&str, &str)]; 5] = [
        &[("configs/a.cfg", &a), ("configs/b.cfg", &b), ("batfish/layer1_topology.json", batfish), ("hosts/h.cfg", &a)],
        &[
            ("p.gns3", gns3),
            ("project-files/docker/1/etc/frr/frr.conf", &a),
            ("project-files/docker/2/etc/frr/frr.conf", &b),
        ],
        &[("lab.clab.yml", clab), ("one/frr.conf", &a), ("two.cfg", &b)],
        &[("A/zebra.conf", A), ("A/bgpd.conf", &bgp(1)), ("B/frr.conf", &b), ("wires.json", batfish)],
        &[
            ("A/etc/network/interfaces", interfaces),
            ("A/etc/frr/frr.conf", &bgp(1)),
            ("B.conf", &b),
            ("wires.json", batfish),
        ],
    ];
    for files in layouts {
        assert_eq!(learned(&network(files), "B"), [("1.1.1.1/32".to_owned(), "bgp A".to_owned())].into(), "{files:?}");
    }
    assert_remark(&network(&[("a", &a), ("b", &b)]), "not-modelled a:4", "no wiring file");
}

#[test]
fn what_collectors_and_terminals_add_is_passed_over() {
    let body = |own: u8| {
        format!(
            "interface Gi0/0 |  ip address 10.0.0.{own} 255.255.255.252 | interface Lo0 |  ip address {own}.0.0.1 255.255.255.255 | router ospf 1 |  network 0.0.0.0 255.255.255.255 area 0"
        )
    };
    let rancid = format!("!RANCID-CONTENT-TYPE: cisco | !Chassis type: x | hostname A | {}", body(1));
    let captured =
        format!("B#show running-config | Building configuration... |  | hostname B | {} | end | B#", body(2));
    let typed = format!("hostname B | {}", body(2).replace("|  ", "| "));
    let coloured = captured.replace("router ospf", "\x1b[1;32mrouter\x1b[0m ospf");
    for second in [captured.clone(), coloured, captured.replace(" | ", "\r\n"), typed] {
        let folder = network(&[
            ("group/configs/a.example.net", &rancid),
            ("group/configs/b", &second),
            ("group/router.db", "a;cisco;up"),
            (".git/x", &rancid),
        ]);
        assert_eq!(learned(&folder, "A"), [("2.0.0.1/32".to_owned(), "ospf 2 B".to_owned())].into(), "{second}");
        assert_eq!(
            super::remarks(&folder),
            ["assumed :null passed over 1 file without a configuration: group/router.db"]
        );
    }
}

#[test]
fn another_make_and_a_repeated_name_are_said() {
    let ios = "version 15.9 | hostname A | route-map P permit 10 | router bgp 1 |  neighbor 9.9.9.9 remote-as 9 |  neighbor 9.9.9.9 route-map P in";
    let folder = network(&[
        ("a", ios),
        ("a.old", ios),
        ("b.cfg", ""),
        ("v", "set interfaces ethernet eth0 address 1.1.1.1/24 | set system host-name v"),
    ]);
    assert_remark(&folder, "doubt a.old:2", "goes by A-2");
    assert!(folder.notes("info c").contains("v is a configuration of VyOS"));
    assert!(folder.notes("routes c").contains("b.cfg is empty"));
    assert!(folder.run("info c/v", 2).contains("VyOS, which is not read"));
}
