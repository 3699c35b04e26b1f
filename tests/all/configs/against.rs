//! `routes --against`, on one table as each make prints it.

use serde_json::json;

use super::network;

const A: &str = "version 15.9 | hostname A | interface Gi0/0 |  ip address 10.0.0.1 255.255.255.252 | interface Gi0/1 |  ip address 10.0.1.1 255.255.255.252 | router ospf 1 |  network 10.0.0.0 0.0.255.255 area 0";
const B: &str = "version 15.9 | hostname B | interface Gi0/0 |  ip address 10.0.0.2 255.255.255.252 | interface Gi0/1 |  ip address 10.0.1.2 255.255.255.252 | interface Gi0/2 |  ip address 20.1.1.1 255.255.255.0 | router ospf 1 |  network 0.0.0.0 255.255.255.255 area 0";

/// A's, with `COST` for the metric of its one learned route.
const TABLES: [&str; 7] = [
    "Codes: L - local, C - connected | Gateway of last resort is not set |       10.0.0.0/8 is variably subnetted, 3 subnets, 2 masks | C        10.0.0.0/30 is directly connected, Gi0/0 | L        10.0.0.1/32 is directly connected, Gi0/0 | C        10.0.1.0/30 is directly connected, Gi0/1 |       20.0.0.0/24 is subnetted, 1 subnets | O        20.1.1.0 [110/COST] via 10.0.1.2, 00:01:02, Gi0/1 |                   [110/COST] via 10.0.0.2, 00:01:02, Gi0/0 | Routing Table: RED | S     5.0.0.0/8 [1/0] via 5.5.5.5",
    "IP Route Table for VRF \"default\" | 10.0.0.0/30, ubest/mbest: 1/0, attached |     *via 10.0.0.1, Eth1/1, [0/0], 1d02h, direct | 10.0.1.0/30, ubest/mbest: 1/0, attached |     *via 10.0.1.1, Eth1/2, [0/0], 1d02h, direct | 20.1.1.0/24, ubest/mbest: 2/0 |     *via 10.0.0.2, Eth1/1, [110/COST], 1d02h, ospf-1, intra |     *via 10.0.1.2, Eth1/2, [110/COST], 1d02h, ospf-1, intra |      via 10.9.9.9, [200/0], 1d02h, bgp-1, internal",
    "VRF: default |  C        10.0.0.0/30 |            directly connected, Ethernet1 |  C        10.0.1.0/30 |            directly connected, Ethernet2 |  O        20.1.1.0/24 [110/COST] |            via 10.0.0.2, Ethernet1 |            via 10.0.1.2, Ethernet2",
    "Codes: K - kernel route, > - selected route | O   10.0.0.0/30 [110/1] is directly connected, eth1, weight 1, 00:01:02 | C>* 10.0.0.0/30 is directly connected, eth1, 00:01:02 | C>* 10.0.1.0/30 is directly connected, eth2, 00:01:02 | O>* 20.1.1.0/24 [110/COST] via 10.0.0.2, eth1, weight 1, 00:01:02 |   *                     via 10.0.1.2, eth2, weight 1, 00:01:02",
    "inet.0: 4 destinations, 5 routes (4 active) | + = Active Route, - = Last Active, * = Both |  | 10.0.0.0/30        *[Direct/0] 1d 01:02:03 |                     >  via ge-0/0/0.0 | 10.0.1.0/30        *[Direct/0] 01:02:03 |                     >  via ge-0/0/1.0 | 20.1.1.0/24        *[OSPF/10] 01:02:03, metric COST |                     >  to 10.0.0.2 via ge-0/0/0.0 |                        to 10.0.1.2 via ge-0/0/1.0 |                     [BGP/170] 01:02:03, localpref 100 |                     >  to 10.9.9.9 via ge-0/0/0.0 | inet.3: 1 destinations, 1 routes | 5.5.5.5/32 *[LDP/9] 01:02:03",
    r#"{"vrfs": {"default": {"routes": {"10.0.0.0/30": {"routeType": "connected"}, "10.0.1.0/30": {"routeType": "connected"}, "20.1.1.0/24": {"routeType": "OSPF", "metric": COST, "vias": [{"nexthopAddr": "10.0.0.2"}, {"nexthopAddr": "10.0.1.2"}]}}}}}"#,
    r#"A# show ip route json | {"10.0.0.0\/30": [{"protocol": "ospf"}, {"protocol": "connected", "selected": true}], "10.0.1.0/30": [{"protocol": "connected", "selected": true}], "20.1.1.0/24": [{"protocol": "ospf", "selected": true, "metric": COST, "nexthops": [{"ip": "10.0.0.2"}, {"ip": "10.0.1.2"}]}]} | A#"#,
];

#[test]
fn each_makes_table_agrees_until_something_in_it_is_changed() {
    for table in TABLES {
        let differs = |table: String, status| {
            let folder = network(&[("configs/a", A), ("configs/b", B), ("show/a.txt", &table)]);
            let json = folder.json("routes c --against c/show", status);
            assert_eq!(json["against"]["learned"], 1, "{table}");
            json["against"]["differences"]
                .as_array()
                .unwrap()
                .iter()
                .map(|each| each["differs"].clone())
                .collect::<serde_json::Value>()
        };
        let right = table.replace("COST", "2");
        assert_eq!(differs(right.clone(), 0), json!([]));
        assert_eq!(differs(table.replace("COST", "3"), 1), json!(["metric"]));
        assert_eq!(differs(right.replace("10.0.1.2", "10.0.1.3"), 1), json!(["next-hops"]));
        assert_eq!(differs(right.replace("20.1.1.0", "20.1.2.0"), 1), json!(["extra", "missing"]));
    }
}

#[test]
fn a_folder_that_cannot_be_compared_is_refused() {
    let folder = network(&[("configs/a", A), ("none/z.txt", TABLES[0]), ("empty/A.txt", "% Invalid input")]);
    assert!(folder.run("routes c --against c/none", 2).contains("such as A.txt"));
    assert!(folder.run("routes c --against c/empty", 2).contains("A.txt:1: there is no route"));
}
