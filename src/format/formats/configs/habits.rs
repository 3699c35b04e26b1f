//! What each vendor's routers do when their configuration is silent.

use super::vendor::Vendor;

/// Bandwidths are in Mbit/s.
#[derive(Debug)]
#[expect(clippy::struct_excessive_bools, reason = "independent facts")]
pub struct Habits {
    pub name: &'static str,
    /// Taken for a port whose name does not tell its speed.
    pub port_speed: f64,
    /// A routed port or a VLAN interface needs `no shutdown`.
    pub ports_start_down: bool,
    /// An Ethernet port has no address until `no switchport`.
    pub ports_start_switched: bool,
    /// How much of an interface's `mtu` is Ethernet's header.
    pub mtu_header: u32,
    /// `None` is the kernel's, whatever that is.
    pub mtu: Option<u32>,
    pub static_distance: u8,
    /// For OSPF's costs. `None` is 10 on every interface.
    pub ospf_reference: Option<f64>,
    pub ospf_loopback_cost: u32,
    /// For internal routes, then external ones.
    pub ospf_distances: [u8; 2],
    /// For a redistributed route, one from BGP, and the default route.
    pub ospf_external_metrics: [u32; 3],
    pub rfc1583: bool,
    pub rfc3509: bool,
    pub igp_paths: u8,
    /// For IS-IS's metrics. `None` is 10 on every interface.
    pub isis_reference: Option<f64>,
    /// `None` is as on any interface.
    pub isis_loopback_metric: Option<u32>,
    pub isis_passive_is_free: bool,
    pub isis_starts_narrow: bool,
    /// Level 1's routes go into level 2 unasked.
    pub isis_passes_up: bool,
    /// A router of both levels announces each of its subnets in both.
    pub isis_announces_in_both: bool,
    pub isis_distance: u8,
    /// To redistribute an IGP takes the subnets of its interfaces too.
    pub redistributes_igp_subnets: bool,
    /// To redistribute into OSPF takes a default route too.
    pub redistributes_default: bool,
    /// An outbound policy's changes hold for reflected routes too.
    pub changes_reflected: bool,
    /// A redistributed default route goes into BGP only with `default-information originate`.
    pub guards_default_route: bool,
    /// For eBGP, then iBGP.
    pub bgp_distances: [u8; 2],
    pub bgp_paths: u8,
    /// A neighbour carries IPv4 without being activated for it.
    pub activates_ipv4: bool,
    /// To eBGP neighbours, then iBGP ones.
    pub sends_communities: [bool; 2],
    /// An eBGP session without a policy carries no route (RFC 8212).
    pub ebgp_needs_policy: bool,
    /// It sends no route that has the neighbour's AS on its path.
    pub checks_peer_as: bool,
    /// `next-hop-self` holds for reflected routes too.
    pub next_hop_self_reflects: bool,
    /// `remove-private-as` alone works on paths that have public ASes too.
    pub removes_all_private: bool,
    /// Equal BGP routes are used together only if they come from one AS.
    pub multipath_needs_same_as: bool,
    /// BGP advertises only what the table uses, and aggregates from the table.
    pub follows_table: bool,
    pub undefined_map_permits: bool,
    pub undefined_list_matches: bool,
    /// A route that a clause with `continue` has permitted stays so if no later clause matches.
    pub continue_permits: bool,
}

const IOS: Habits = Habits {
    name: "IOS",
    port_speed: 10.0,
    ports_start_down: false,
    ports_start_switched: false,
    mtu_header: 0,
    mtu: Some(1500),
    static_distance: 1,
    ospf_reference: Some(100.0),
    ospf_loopback_cost: 1,
    ospf_distances: [110, 110],
    ospf_external_metrics: [20, 1, 1],
    rfc1583: true,
    rfc3509: true,
    igp_paths: 4,
    isis_reference: None,
    isis_loopback_metric: None,
    isis_passive_is_free: true,
    isis_starts_narrow: true,
    isis_passes_up: true,
    isis_announces_in_both: false,
    isis_distance: 115,
    redistributes_igp_subnets: true,
    redistributes_default: false,
    changes_reflected: false,
    guards_default_route: true,
    bgp_distances: [20, 200],
    bgp_paths: 1,
    activates_ipv4: true,
    sends_communities: [false, false],
    ebgp_needs_policy: false,
    checks_peer_as: false,
    next_hop_self_reflects: false,
    removes_all_private: false,
    multipath_needs_same_as: true,
    follows_table: false,
    undefined_map_permits: false,
    undefined_list_matches: true,
    continue_permits: true,
};

const NX_OS: Habits = Habits {
    name: "NX-OS",
    port_speed: 1000.0,
    ports_start_down: true,
    ospf_reference: Some(40_000.0),
    rfc1583: false,
    igp_paths: 8,
    isis_reference: Some(40_000.0),
    isis_loopback_metric: Some(1),
    isis_passive_is_free: false,
    isis_starts_narrow: false,
    isis_passes_up: false,
    redistributes_igp_subnets: false,
    activates_ipv4: false,
    checks_peer_as: true,
    ..IOS
};

const XR: Habits = Habits {
    name: "IOS XR",
    mtu_header: 14,
    port_speed: 1000.0,
    rfc1583: false,
    igp_paths: 8,
    activates_ipv4: false,
    sends_communities: [false, true],
    ebgp_needs_policy: true,
    checks_peer_as: true,
    removes_all_private: true,
    undefined_list_matches: false,
    ..IOS
};

const EOS: Habits = Habits {
    name: "EOS",
    port_speed: 1000.0,
    ports_start_switched: true,
    ospf_reference: None,
    ospf_loopback_cost: 10,
    ospf_external_metrics: [1, 1, 1],
    rfc1583: false,
    igp_paths: 128,
    isis_passive_is_free: false,
    isis_starts_narrow: false,
    redistributes_igp_subnets: false,
    guards_default_route: false,
    bgp_distances: [200, 200],
    next_hop_self_reflects: true,
    multipath_needs_same_as: false,
    follows_table: true,
    undefined_map_permits: true,
    redistributes_default: true,
    changes_reflected: true,
    ..IOS
};

const FRR: Habits = Habits {
    name: "FRR",
    mtu: None,
    port_speed: 10_000.0,
    ospf_reference: Some(100_000.0),
    ospf_loopback_cost: 0,
    ospf_external_metrics: [20, 20, 10],
    rfc1583: false,
    igp_paths: 64,
    isis_passive_is_free: false,
    isis_starts_narrow: false,
    isis_passes_up: false,
    redistributes_igp_subnets: false,
    guards_default_route: false,
    isis_announces_in_both: true,
    bgp_paths: 64,
    sends_communities: [true, true],
    ebgp_needs_policy: true,
    undefined_list_matches: false,
    continue_permits: false,
    ..IOS
};

const JUNOS: Habits = Habits {
    name: "Junos",
    mtu_header: 14,
    port_speed: 1000.0,
    static_distance: 5,
    ospf_loopback_cost: 0,
    ospf_distances: [10, 150],
    ospf_external_metrics: [0, 0, 0],
    rfc3509: false,
    igp_paths: 16,
    isis_loopback_metric: Some(0),
    isis_passive_is_free: false,
    isis_starts_narrow: false,
    isis_distance: 18,
    redistributes_igp_subnets: false,
    guards_default_route: false,
    bgp_distances: [170, 170],
    sends_communities: [true, true],
    checks_peer_as: true,
    follows_table: true,
    undefined_list_matches: false,
    ..IOS
};

impl Vendor {
    pub fn habits(self) -> &'static Habits {
        match self {
            Self::Ios => &IOS,
            Self::NxOs => &NX_OS,
            Self::Xr => &XR,
            Self::Eos => &EOS,
            Self::Frr => &FRR,
            Self::Junos => &JUNOS,
        }
    }
}
