//! The statements that need no reading, by how they begin.

use crate::format::formats::configs::statement::{
    EVPN, HARMLESS, MPLS, OTHER_PROTOCOLS, PACKET_FILTERS, POLICY_ROUTING, Reading, UNKNOWN, VRFS, begins_with_any,
    without_no,
};

/// Management, logging, layer 2, queueing and multicast.
const OUTERMOST: &str = "Building configuration...|Current configuration|Using|aaa|access-session|agent|alias|archive|\
    arp|authentication|auto|autoupgrade|banner|bfd|boot|boot-end-marker|boot-start-marker|bridge|call-home|callhome|\
    card|cdp|cef|cfs|class-map|cli|clock|cluster|commit|config-register|configuration|control-plane|controller|copp|\
    crypto|cts|daemon|debug|device-sensor|device-tracking|diagnostic|dial-peer|dns|domain|dot1x|enable|end|energywise|\
    environment|errdisable|error-disable|ethernet|event|event-handler|event-monitor|exception|fabric|facility-alarm|\
    feature|feature-set|file|flow|flow-sampler-map|fpd|frr|ftp|gatekeeper|grpc|hardware|hw-module|icam|identity|\
    install|iox|ip access-group|ip accounting|ip address-pool|ip admission|ip arp|ip auth-proxy|ip bgp-community|\
    ip bootp|ip cef|ip classless|ip device|ip dhcp|ip dhcp-server|ip dns|ip domain|ip domain-list|ip domain-lookup|\
    ip domain-name|ip extcommunity-list|ip finger|ip flow|ip flow-cache|ip flow-export|ip flow-top-talkers|\
    ip forward-protocol|ip forwarding|ip ftp|ip gratuitous-arps|ip host|ip http|ip icmp|ip igmp|ip inspect|ip ips|\
    ip load-sharing|ip local pool|ip mroute|ip msdp|ip multicast|ip multicast-routing|ip name-server|ip nbar|\
    ip ospf name-lookup|ip pim|ip radius|ip rcmd|ip routing|ip scp|ip sla|ip source-route|ip ssh|ip subnet-zero|\
    ip tacacs|ip tcp|ip telnet|ip tftp|ip virtual-router|ipv4 conflict-policy|ipv4 netmask-format|ipv4 virtual|\
    ipv6 cef|ipv6 dhcp|ipv6 forwarding|ipv6 host|ipv6 icmp|ipv6 ioam|ipv6 mld|ipv6 multicast|ipv6 multicast-routing|\
    ipv6 nd|ipv6 neighbor|ipv6 pim|ipv6 source-route|ipv6 unicast-routing|key|kron|lacp|license|line|lldp|\
    load-interval|log|logging|login|lpts|mac|mac-address-table|macro|management|memory|memory-size|mgcp|mlag|mls|mmi|\
    module|monitor|multicast-routing|multilink|netconf|netconf-yang|network-clock-participate|ntp|nxapi|object-group|\
    parameter-map|parser|password|platform|policy-map|port-channel|port-profile|power|privilege|process|prompt|ptp|\
    qos|queue-monitor|radius|radius-server|redundancy|restconf|rmon|role|router igmp|router mld|router msdp|\
    router multicast|router pim|router bfd|sampler|sampler-map|scheduler|sdm|security|service|sflow|snmp|snmp-server|\
    source|spanning-tree|ssh|stack-mac|stackwise-virtual|subscriber|switch|system|table-map|tacacs|tacacs-server|\
    taskgroup|telemetry|telnet|template|terminal|tftp|tftp-server|time-range|track|transceiver|udld|usergroup|\
    username|vdc|version|virtual-service|vlan|voice|voice-card|vpc|vstack|vtp|wsma|xml|bgp extcommunity-list|\
    extcommunity-set|rd-set|zebra|agentx|ip nht|ipv6 nht|allow-hotplug|fhrp|ipv6 general-prefix|upgrade|rep|\
    ipv6 mfib|ip spd|ip slb|firewall|svclc|analysis|wism|cns|wlccp|mobility|setup|service-template|eap|epm|pnp|\
    app-hosting|ap|wireless|network-policy|location|avb|fex|ip adjacency|poweroff|link|tap|mcs|ip hardware|tcp|\
    vty-pool|nsr|tpa|fpm|end-group|ip dhcp-client|ip cache";

const ON_INTERFACE: &str = "access-session|alias|arp|authentication|auto|bfd|bridge-access|bridge-pvid|bridge-stp|\
    bridge-vids|bridge-vlan-aware|bond-mode|bond-miimon|bond-lacp-rate|bond-min-links|broadcast|bundle|carrier-delay|\
    cdp|channel-protocol|clag-id|clagd-peer-ip|clagd-sys-mac|clagd-backup-ip|clagd-priority|clns|clock|crypto|cts|\
    dampening|delay|description|device-tracking|dot1x|duplex|encapsulation|error-correction|fair-queue|fec|flow|\
    flowcontrol|frame-relay|half-duplex|hold-queue|hwaddress|ip accounting|ip arp|ip dhcp|ip directed-broadcast|\
    ip flow|ip forward|ip helper-address|ip igmp|ip information-reply|ip irdp|ip load-sharing|ip local-proxy-arp|\
    ip mask-reply|ip mroute-cache|ip mtu|ip multicast|ip nbar|ip pim|ip port-unreachable|ip proxy-arp|ip redirects|\
    ip route-cache|ip split-horizon|ip tcp|ip unreachables|ip verify|ip virtual-reassembly|ipv4 helper-address|\
    ipv4 mtu|ipv4 point-to-point|ipv4 redirects|ipv4 unreachables|ipv4 verify|ipv6 dhcp|ipv6 flow|ipv6 mld|ipv6 mtu|\
    ipv6 nd|ipv6 pim|ipv6 redirects|ipv6 unreachables|ipv6 verify|keepalive|l2|lacp|link|link-autoneg|link-detect|\
    link-duplex|lldp|load-interval|logging|mab|mac|mac-address|macro|mdix|media-type|medium|mlag|mls|monitor|mop|\
    mstpctl-bpduguard|mstpctl-portadminedge|mtu|multicast|negotiate|negotiation|ntp|platform|port-channel|power|ppp|\
    priority-flow-control|priority-queue|ptp|qos|queue-set|serial|service-policy|sflow|snmp|spanning-tree|srr-queue|\
    storm-control|transceiver|udld|vlan-raw-device|vpc|wrr-queue|autostate|exit|rcv-queue|ip device|\
    rmon|datalink|et-analytics|switch|dual-active|stackwise-virtual|l2protocol-tunnel|vlan-range|private-vlan|ip cgmp|\
    ip sap|ip broadcast-address|service-module|crc|pos|pvc|bridge-group|encryption|ip nhrp authentication|fex|\
    rate-mode|beacon|management|fabric|pim|tx-queue|monitor-session|rep|ipv6 mfib|mka|macsec|trust|vtp|dual-stack";

const OUTERMOST_OTHERS: [(&str, Reading); 7] = [
    ("vrf|ip vrf|exit-vrf", VRFS),
    ("evpn|nv|l2vpn|l2 vfi|bridge-domain|pseudowire-class|vxlan", EVPN),
    ("mpls|rsvp|segment-routing|ip explicit-path|explicit-path|router ldp|router traffic-engineering", MPLS),
    ("ip nat|zone|zone-pair|ip wccp", PACKET_FILTERS),
    ("ip local policy|pbr-map", POLICY_ROUTING),
    ("router eigrp|router rip|router ripng|router lisp|router odr|router babel|router openfabric", OTHER_PROTOCOLS),
    ("ipv6 router eigrp|ipv6 router rip", OTHER_PROTOCOLS),
];

const OTHERS_ON_INTERFACE: [(&str, Reading); 6] = [
    ("ip access-group|ipv4 access-group|ipv6 access-group|ipv6 traffic-filter|ip port access-group", PACKET_FILTERS),
    ("ip nat|zone-member|ip inspect|ip wccp", PACKET_FILTERS),
    ("ip policy|ipv6 policy|pbr-policy", POLICY_ROUTING),
    ("mpls|tag-switching|ip rsvp|node-segment", MPLS),
    ("xconnect|service instance|l2transport|vxlan|vxlan-id|vxlan-local-tunnelip|evpn|member|host-reachability", EVPN),
    ("ip router eigrp|ipv6 eigrp|ip rip|ipv6 rip|ip summary-address|ip hello-interval|ip hold-time", OTHER_PROTOCOLS),
];

fn sort(words: &[&str], harmless: &str, others: &[(&str, Reading)]) -> Reading {
    let (is_negated, words) = without_no(words);
    match others.iter().find(|row| begins_with_any(words, row.0)) {
        Some(row) if !is_negated => row.1,
        None if !begins_with_any(words, harmless) => UNKNOWN,
        _ => HARMLESS,
    }
}

pub fn outermost(words: &[&str]) -> Reading {
    sort(words, OUTERMOST, &OUTERMOST_OTHERS)
}

pub fn on_interface(words: &[&str]) -> Reading {
    sort(words, ON_INTERFACE, &OTHERS_ON_INTERFACE)
}

/// For a block with a list of its own.
pub fn among(words: &[&str], harmless: &str) -> Reading {
    sort(
        words,
        harmless,
        &[("vrf", VRFS), ("mpls|segment-routing|prefix-sid", MPLS), ("exit|exit-address-family", HARMLESS)],
    )
}
