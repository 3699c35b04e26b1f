//! BGP's settings, in each make's words.

use serde_json::json;

use super::{SENDER, assert_remark, assert_understood, best, learned, network, prefixes};

fn ios(name: &str, links: &[&str], rest: &str) -> String {
    let ports = links
        .iter()
        .enumerate()
        .map(|(at, own)| format!("interface GigabitEthernet0/{at} |  ip address {own} 255.255.255.252 | "));
    format!("version 15.9 | hostname {name} | {}{rest}", ports.collect::<String>())
}

/// R hears from the sender, and has T as its other neighbour.
fn through(receiver: &str, third: &str) -> crate::program::Folder {
    network(&[("s", SENDER), ("r", receiver), ("t", &ios("T", &["10.0.1.2"], third))])
}

#[test]
fn groups_and_templates_pass_their_settings_on() {
    let receivers = [
        ios("R", &["10.0.0.2"], "router bgp 2 |  neighbor G peer-group |  neighbor G remote-as 1 |  neighbor 10.0.0.1 peer-group G |  address-family ipv4 |  neighbor G route-map P in |  neighbor 10.0.0.1 activate |  exit-address-family"),
        ios("R", &["10.0.0.2"], "router bgp 2 |  template peer-policy A |   route-map P in |  template peer-policy B |   inherit peer-policy A 1 |  template peer-session S |   remote-as 1 |  neighbor 10.0.0.1 inherit peer-session S |  neighbor 10.0.0.1 inherit peer-policy B"),
        "feature bgp | hostname R | interface Ethernet1/1 |  ip address 10.0.0.2/30 |  no shutdown | router bgp 2 |  template peer A |   remote-as 1 |   address-family ipv4 unicast |    route-map P in |  neighbor 10.0.0.1 |   inherit peer A".to_owned(),
        "no aaa root | hostname R | interface Vlan5 |  ip address 10.0.0.2/30 | router bgp 2 |  bgp listen range 10.0.0.0/24 peer-group G remote-as 1 |  neighbor G peer group |  neighbor G route-map P in".to_owned(),
    ];
    for receiver in receivers {
        let folder =
            network(&[("s", SENDER), ("r", &format!("{receiver} | route-map P permit 10 |  set local-preference 77"))]);
        assert_eq!(best(&folder, "R", "30.0.0.0/24")["local_pref"], 77, "{receiver}");
        assert_understood(&folder);
    }
}

#[test]
fn a_group_of_junos_applies_where_it_is_named_and_yields_to_what_is_there() {
    let text = "groups { re0 { system { host-name R; } } | PEERS { protocols { bgp { group <*> { peer-as 9; import P; } } } } | \
        PORTS { interfaces { <ge-*> { disable; } } } } | apply-groups [ re0 PEERS PORTS ]; | \
        interfaces { | ge-0/0/0 { apply-groups-except PORTS; unit 0 { family inet { address 10.0.0.2/30; } } } | \
        ge-0/0/1 { unit 0 { family inet { address 10.0.9.2/30; } } } } | routing-options { | autonomous-system 2; | \
        inactive: static { route 30.0.0.0/24 discard; } } | protocols { bgp { group g { neighbor 10.0.0.1 { peer-as 1; } } } } | \
        policy-options { policy-statement P { /* no term */ then { local-preference 77; } } }";
    let folder = network(&[("s", SENDER), ("r", text)]);
    assert_eq!(best(&folder, "R", "30.0.0.0/24")["local_pref"], 77);
    assert_eq!(learned(&folder, "R")["30.0.0.0/24"], "bgp S");
    assert!(!folder.run("routes c --router R", 0).contains("10.0.9."));
    assert_understood(&folder);
}

#[test]
fn ios_sends_communities_and_itself_as_next_hop_only_when_told_to() {
    let run = |more: &str| {
        let receiver = ios(
            "R",
            &["10.0.0.2", "10.0.1.1"],
            &format!("router bgp 2 |  neighbor 10.0.0.1 remote-as 1 |  neighbor 10.0.1.2 remote-as 2{more}"),
        );
        through(&receiver, "router bgp 2 |  neighbor 10.0.1.1 remote-as 2")
    };
    assert_eq!(prefixes(&run(""), "T"), [""; 0]);
    assert_remark(&run(""), "mistake t:6", "no route leads to the next hop 10.0.0.1");
    let own = " |  neighbor 10.0.1.2 next-hop-self";
    assert_eq!(best(&run(own), "T", "30.0.0.0/24")["communities"], json!([]));
    assert_eq!(
        best(&run(&format!("{own} |  neighbor 10.0.1.2 send-community")), "T", "30.0.0.0/24")["communities"],
        json!(["1:30", "1:99"])
    );
}

#[test]
fn an_aggregate_and_a_default_route_stand_for_the_rest() {
    let bgp = "router bgp 2 |  aggregate-address 20.0.0.0 254.0.0.0 summary-only |  neighbor 10.0.0.1 remote-as 1 |  neighbor 10.0.1.2 remote-as 3 |  neighbor 10.0.1.2 default-originate";
    let folder = through(&ios("R", &["10.0.0.2", "10.0.1.1"], bgp), "router bgp 3 |  neighbor 10.0.1.1 remote-as 2");
    assert_eq!(prefixes(&folder, "T"), ["0.0.0.0/0", "20.0.0.0/7", "30.0.0.0/24"]);
}

#[test]
fn a_route_comes_back_into_its_as_only_if_both_ends_allow_it() {
    let nxos = |more: &str| {
        format!(
            "feature bgp | hostname R | interface Ethernet1/1 |  ip address 10.0.0.2/30 |  no shutdown | interface Ethernet1/2 |  ip address 10.0.1.1/30 |  no shutdown | router bgp 2 |  neighbor 10.0.0.1 remote-as 1 |   address-family ipv4 unicast |  neighbor 10.0.1.2 remote-as 1 |   address-family ipv4 unicast{more}"
        )
    };
    let (plain, allows) = (
        "router bgp 1 |  neighbor 10.0.1.1 remote-as 2",
        "router bgp 1 |  neighbor 10.0.1.1 remote-as 2 |  neighbor 10.0.1.1 allowas-in",
    );
    for (more, third, routes) in [
        ("", allows, 0),
        (" |    disable-peer-as-check", plain, 0),
        (" |    disable-peer-as-check", allows, 4),
        (" |    as-override", plain, 4),
    ] {
        assert_eq!(prefixes(&through(&nxos(more), third), "T").len(), routes, "{more} {third}");
    }
}

#[test]
fn frr_and_ios_xr_carry_nothing_over_ebgp_without_a_policy() {
    let frr = |defaults: &str| {
        format!(
            "frr defaults {defaults} | hostname R | interface eth1 |  ip address 10.0.0.2/30 | router bgp 2 |  neighbor 10.0.0.1 remote-as external"
        )
    };
    let xr = "!! IOS XR | hostname R | interface TenGigE0/0/0/0 |  ipv4 address 10.0.0.2 255.255.255.252 | router bgp 2 |  neighbor 10.0.0.1 |   remote-as 1 |   address-family ipv4 unicast";
    for (receiver, routes) in [(frr("traditional"), 0), (frr("datacenter"), 4), (xr.to_owned(), 0)] {
        assert_eq!(prefixes(&network(&[("s", SENDER), ("r", &receiver)]), "R").len(), routes, "{receiver}");
    }
}

#[test]
fn junos_exports_only_what_a_policy_accepts_and_prepends_before_its_own_as() {
    let text = "set system host-name R | set interfaces ge-0/0/0 unit 0 family inet address 10.0.1.1/30 | set routing-options autonomous-system 2 | \
        set routing-options static route 40.0.0.0/24 discard | set routing-options static route 41.0.0.0/24 discard | \
        set routing-options aggregate route 40.0.0.0/8 | set protocols bgp group g neighbor 10.0.1.2 peer-as 3 | set protocols bgp export E | \
        set policy-options policy-statement E from route-filter 40.0.0.0/8 orlonger | set policy-options policy-statement E then as-path-prepend 9 | \
        set policy-options policy-statement E then accept";
    let folder =
        network(&[("r", text), ("t", &ios("T", &["10.0.1.2"], "router bgp 3 |  neighbor 10.0.1.1 remote-as 2"))]);
    assert_eq!(prefixes(&folder, "T"), ["40.0.0.0/24", "40.0.0.0/8"]);
    assert_eq!(best(&folder, "T", "40.0.0.0/24")["as_path"], json!([9, 2]));
}

#[test]
fn ipv6_goes_over_its_own_session_with_its_own_policy() {
    let router = |name: &str, own: u8, rest: &str| {
        format!(
            "version 15.9 | hostname {name} | interface GigabitEthernet0/0 |  ipv6 address 2001:db8::{own}/64 | router bgp {own} |  bgp router-id 1.1.1.{own} |  neighbor 2001:db8::{0} remote-as {0} |  address-family ipv6 |   neighbor 2001:db8::{0} activate | {rest}",
            3 - own
        )
    };
    let sender =
        router("A", 1, "  redistribute static | ipv6 route 2001:db8:1::/48 Null0 | ipv6 route 2001:db8:2::/48 Null0");
    let receiver =
        router("B", 2, "  neighbor 2001:db8::1 prefix-list L in | ipv6 prefix-list L permit 2001:db8:2::/48");
    let folder = network(&[("a", &sender), ("b", &receiver)]);
    assert_eq!(learned(&folder, "B"), [("2001:db8:2::/48".to_owned(), "bgp A".to_owned())].into());
    assert_understood(&folder);
}

#[test]
fn a_neighbour_without_a_configuration_is_a_feed_that_takes_routes_through_the_policy() {
    let receiver = ios(
        "R",
        &["10.0.0.2"],
        "ip prefix-list L permit 30.0.0.0/24 | router bgp 2 |  neighbor 10.0.0.1 remote-as 1 |  neighbor 10.0.0.1 prefix-list L in",
    );
    let folder = network(&[("r", &receiver)]);
    assert_eq!(prefixes(&folder, "R"), [""; 0]);
    folder.write(
        "s.toml",
        "format = 1\n[[feeds]]\nrouter = \"R\"\naddress = \"10.0.0.1\"\nroutes = [\"30.0.0.0/24\", \"31.0.0.0/24\"]\n",
    );
    let table = folder.run("routes c s.toml", 0);
    assert!(table.contains("30.0.0.0/24") && !table.contains("31.0.0.0/24"), "{table}");
}

#[test]
fn a_reflectors_map_refuses_a_reflected_route_and_changes_it_only_where_allowed() {
    let sender = SENDER.replace("remote-as 2", "remote-as 1");
    for (more, preference) in [("", 100), (" |  bgp route-reflector allow-outbound-policy", 77)] {
        let reflector = format!(
            "frr defaults datacenter | hostname R | interface eth1 |  ip address 10.0.0.2/30 | interface eth2 |  ip address 10.0.1.1/30 | \
            ip prefix-list L permit 30.0.0.0/24 | route-map P permit 10 |  match ip address prefix-list L |  set local-preference 77 | \
            router bgp 1{more} |  neighbor 10.0.0.1 remote-as 1 |  neighbor 10.0.1.2 remote-as 1 |  neighbor 10.0.1.2 route-reflector-client |  neighbor 10.0.1.2 route-map P out"
        );
        let client = ios(
            "T",
            &["10.0.1.2"],
            "ip route 10.0.0.0 255.255.255.252 10.0.1.1 | router bgp 1 |  neighbor 10.0.1.1 remote-as 1",
        );
        let folder = network(&[("s", &sender), ("r", &reflector), ("t", &client)]);
        assert_eq!(prefixes(&folder, "T"), ["10.0.0.0/30", "30.0.0.0/24"]);
        assert_eq!(best(&folder, "T", "30.0.0.0/24")["local_pref"], preference);
    }
}
