//! Telling whose make a configuration is.

use std::sync::LazyLock;

use regex::RegexSet;

use crate::format::plumbing::router_text::{at_line_starts, start};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Vendor {
    Ios,
    NxOs,
    Xr,
    Eos,
    Frr,
    Junos,
}

/// Lines that only one vendor has. The first row with such a line decides.
const SIGNS: [(Vendor, &str); 11] = [
    (
        Vendor::Junos,
        r"set (system|interfaces|protocols|routing-options|policy-options|groups) \S|(system|interfaces|protocols|routing-options|policy-options|groups) \{",
    ),
    (Vendor::Frr, r"frr (version|defaults) |service integrated-vtysh-config|iface \S+|! Zebra configuration"),
    (
        Vendor::Xr,
        r"!! ?IOS XR|!RANCID-CONTENT-TYPE: (cisco-xr|ios-xr)|end-policy|end-set|router static| +ipv4 (address|unnumbered) ",
    ),
    (
        Vendor::NxOs,
        r"!Command: show run|!RANCID-CONTENT-TYPE: cisco-nx|boot (nxos|kickstart) |vdc \S+ id |feature \S+ *$|vrf context ",
    ),
    (
        Vendor::Eos,
        r"! (Command: show run|device: .*EOS|boot system )|!RANCID-CONTENT-TYPE: arista|transceiver qsfp |service routing protocols |no aaa root|management api |vrf instance | +neighbor \S+ (peer group|maximum-routes)",
    ),
    (Vendor::Ios, r"version 1[1-9]\.|boot-start-marker| *ip address [0-9.]+ 255\.|ip route [0-9.]+ [0-9.]+ \S"),
    (
        Vendor::Frr,
        r"interface (lo|(eth|swp|ens|enp|bond|br)[0-9]\S*) *$|log (file|stdout|syslog)| +no bgp (ebgp-requires|network import)",
    ),
    (Vendor::NxOs, r" +ip router ospf | +template peer |interface (mgmt0|loopback[0-9]|port-channel[0-9])"),
    (Vendor::Eos, r"interface (Ethernet|Management)[0-9]+ *$|interface Port-Channel| +isis enable | +max-lsa 12000"),
    (Vendor::NxOs, r"interface Ethernet[0-9]+/[0-9]+ *\n( .*\n)* +ip address [0-9.]+/"),
    (Vendor::Frr, r" *ip address [0-9.]+/| +network [0-9.]+/| +ospf router-id "),
];

/// So many of the rows are beyond doubt.
const SURE: usize = 7;

/// The make of a configuration that looks like one of ours, and is not.
pub fn foreign_make(text: &str) -> Option<&'static str> {
    const MAKES: [(&str, &str); 5] = [
        ("VyOS", r"set interfaces ethernet eth|interfaces \{\s+ethernet eth"),
        ("Cisco ASA", r"ASA Version |: Saved"),
        ("Huawei VRP", r" ?sysname \S"),
        ("Nokia", r"# TiMOS|set / (interface|network-instance) "),
        ("RouterOS", r"/ip address"),
    ];
    static SET: LazyLock<RegexSet> = LazyLock::new(|| at_line_starts(MAKES.map(|make| make.1)));
    SET.matches(start(text)).iter().next().map(|row| MAKES[row].0)
}

/// The vendor, and whether it is sure.
pub fn vendor_of(text: &str) -> (Vendor, bool) {
    static SET: LazyLock<RegexSet> = LazyLock::new(|| at_line_starts(SIGNS.map(|sign| sign.1)));
    SET.matches(start(text)).iter().next().map_or((Vendor::Ios, false), |row| (SIGNS[row].0, row < SURE))
}
