//! Every setting of the model, and the writers that hold it. What a writer does not hold, its note names.
//!
//! [`survey`] takes each of the model's structs apart without `..`, so a new field does not compile until it has a
//! [`Setting`]; a new setting does not compile until it has its writers and a sample, on which the tests try each writer.

mod survey;
#[cfg(test)]
mod tests;

pub use survey::Settings;

use crate::text::{join, keywords};

keywords! {
    /// Those that change routes come first.
    pub enum Setting {
        Links = "links and their metrics",
        LonelyRouters = "routers without links",
        RoutersDown = "which routers are down",
        LinksDown = "which links are down",
        LinksOutsideIgp = "which links run the IGP",
        Addresses = "addresses",
        Interfaces = "interfaces and LANs",
        IgpSettings = "areas, levels and the IGP's other settings",
        RedistributionIntoBgp = "redistribution into BGP",
        AsNumber = "the AS number",
        RoutersOwnAs = "routers' own AS numbers",
        Ibgp = "iBGP sessions",
        Ebgp = "eBGP sessions",
        HalfSessions = "which sessions are configured at one end only",
        SessionAddresses = "sessions between interface addresses, of which one is kept for two routers",
        Policies = "policies",
        ExternalNextHop = "next-hop-self turned off",
        InternalNextHopSelf = "next-hop-self for routes from iBGP",
        Completeness = "that no session is to be assumed",
        Confederations = "confederations",
        Aggregates = "aggregates",
        Speakers = "routers' BGP distances, limits on paths, and checks and policies for their own routes",
        Peerings = "sessions' local AS, own AS allowed, default routes and address families",
        ClusterIds = "cluster ids",
        Networks = "originated prefixes",
        Ipv6Networks = "originated IPv6 prefixes",
        StaticRoutes = "static routes",
        FurtherStaticRoutes = "static routes for IPv6, or with a distance, an interface or no next hop",
        Ecmp = "equal-cost multipath",
        AddPath = "ADD-PATH",
        LooseMultipath = "LP-BGP and MpASS",
        AlwaysCompareMed = "comparing MED between all neighbours",
        MissingMed = "the rank of a missing MED",
        OldestPath = "the tie-break by age",
        DefaultLocalPref = "the default LOCAL_PREF",
        CbgpDialect = "C-BGP's departures from the RFCs",
        Feeds = "the scenario's feeds and announcements",
        Events = "the scenario's events",
        Interruptions = "where events interrupt convergence",
        Timing = "the order and timing of messages",
        IgpPlayback = "the settings for playing an IGP",
        Roles = "border routers and external nodes",
        Demands = "demands",
        Lsps = "LSPs",
        Riders = "which demand rides which LSP",
        Capacities = "capacities and TE settings",
        AssumedCapacity = "the assumed capacity",
        RiskGroups = "shared-risk groups",
        Reserved = "reserved bandwidth",
        Delays = "delays",
        Coordinates = "coordinates",
        Pins = "places on the map that were set by hand",
        PopsAndLers = "PoPs and LERs",
        LetterCase = "the difference between names in another letter case",
        Unmodelled = "which lines of the configurations are not modelled",
        Captions = "the lesson's captions",
        Description = "the description",
        GraphAttributes = "the source's other graph attributes",
        NodeAttributes = "the source's other node attributes",
        LinkAttributes = "the source's other link attributes",
        NestedAttributes = "the source's nested attributes",
        GraphMlMarkup = "the GraphML drawings and ids that routelab does not use",
        TotemElements = "the TOTEM elements that routelab does not use",
    }
}

/// All that turns a network into something else.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Writer {
    Toml,
    Totem,
    GraphMl,
    Gml,
    Json,
    Csv,
    /// SVG and DOT.
    Picture,
    Cbgp,
    /// Containerlab too.
    Frr,
    Ios,
    Junos,
    Lab,
}

impl Setting {
    #[expect(clippy::match_same_arms, reason = "a row for each setting reads as a table")]
    fn holders(self) -> &'static [Writer] {
        use Writer::{Cbgp, Csv, Frr, Gml, GraphMl, Ios, Json, Junos, Lab, Picture, Toml, Totem};
        match self {
            Self::Links => &[Toml, Totem, GraphMl, Gml, Json, Csv, Picture, Cbgp, Frr, Ios, Junos, Lab],
            Self::LonelyRouters => &[Toml, Totem, GraphMl, Gml, Json, Picture, Cbgp, Frr, Ios, Junos, Lab],
            Self::RoutersDown => &[Toml, Totem, GraphMl, Gml, Json, Lab],
            Self::LinksDown => &[Toml, Totem, GraphMl, Gml, Json, Csv, Cbgp, Lab],
            Self::LinksOutsideIgp => &[Toml, Cbgp, Frr, Ios, Junos, Lab],
            Self::Addresses => &[Toml, Totem, GraphMl, Gml, Json, Cbgp, Frr, Ios, Junos, Lab],
            Self::Interfaces => &[Toml, Frr, Ios, Junos, Lab],
            Self::IgpSettings => &[Toml, Frr, Ios, Junos, Lab],
            Self::RedistributionIntoBgp => &[Toml, Frr, Ios, Junos, Lab],
            Self::FurtherStaticRoutes => &[Toml, Frr, Ios, Junos, Lab],
            Self::AsNumber => &[Toml, Totem, GraphMl, Gml, Json, Cbgp, Frr, Ios, Junos, Lab],
            Self::RoutersOwnAs => &[Toml, GraphMl, Gml, Json, Cbgp, Frr, Ios, Junos, Lab],
            Self::Ibgp => &[Toml, Totem, Picture, Cbgp, Frr, Ios, Junos, Lab],
            Self::Ebgp => &[Toml, Cbgp, Frr, Ios, Junos, Lab],
            Self::HalfSessions => &[Toml, Totem, Cbgp, Frr, Ios, Junos, Lab],
            Self::SessionAddresses => &[Toml, Frr, Ios, Junos, Lab],
            Self::Policies => &[Toml, Cbgp, Frr, Ios, Junos, Lab],
            Self::ExternalNextHop => &[Toml, Cbgp, Frr, Ios, Junos, Lab],
            Self::InternalNextHopSelf => &[Toml, Cbgp],
            Self::Completeness | Self::Speakers => &[Toml, Frr, Ios, Junos, Lab],
            Self::Confederations | Self::Aggregates | Self::Peerings => &[Toml, Frr, Ios, Junos, Lab],
            Self::ClusterIds => &[Toml, Cbgp, Frr, Ios, Junos, Lab],
            Self::Networks => &[Toml, Totem, Cbgp, Frr, Ios, Junos, Lab],
            Self::Ipv6Networks => &[Toml, Totem, Frr, Ios, Junos],
            Self::StaticRoutes => &[Toml, Cbgp, Frr, Ios, Junos, Lab],
            Self::Ecmp => &[Toml, Cbgp, Frr, Ios, Junos, Lab],
            Self::AddPath => &[Toml, Cbgp, Frr, Ios, Junos, Lab],
            Self::LooseMultipath => &[Toml, Cbgp, Lab],
            Self::AlwaysCompareMed => &[Toml, Cbgp, Frr, Ios, Junos, Lab],
            Self::MissingMed => &[Toml, Cbgp, Frr, Ios, Lab],
            Self::OldestPath => &[Toml, Frr, Ios, Junos, Lab],
            Self::DefaultLocalPref => &[Toml, Cbgp, Frr, Ios, Lab],
            Self::CbgpDialect => &[Toml, Cbgp],
            Self::Feeds => &[Toml, Cbgp, Lab],
            Self::Events => &[Toml, Cbgp, Lab],
            Self::Interruptions => &[Toml],
            Self::Timing => &[Toml],
            Self::IgpPlayback => &[Toml],
            Self::Roles => &[Toml, Totem, GraphMl, Gml, Json, Picture],
            Self::Demands => &[Toml],
            Self::Lsps => &[Toml, Totem],
            Self::Capacities => &[Toml, Totem, GraphMl, Gml, Json, Csv],
            Self::Riders | Self::AssumedCapacity => &[Toml],
            Self::RiskGroups => &[Toml, Totem, GraphMl, Gml, Json, Csv],
            Self::Reserved => &[Toml, GraphMl, Gml, Json, Csv],
            Self::Delays => &[Toml, Totem, GraphMl, Gml, Json, Csv],
            Self::Coordinates => &[Toml, Totem, GraphMl, Gml, Json, Picture],
            Self::Pins => &[Toml],
            Self::PopsAndLers => &[Toml, GraphMl, Gml, Json],
            Self::LetterCase => &[Toml, Totem, GraphMl, Gml, Json, Picture, Cbgp, Frr, Ios, Junos, Lab],
            Self::Unmodelled | Self::Captions => &[Toml],
            Self::Description => &[Toml, Totem, GraphMl, Gml, Json],
            Self::GraphAttributes => &[GraphMl, Gml, Json],
            Self::NodeAttributes => &[Toml, GraphMl, Gml, Json],
            Self::LinkAttributes => &[Toml, GraphMl, Gml, Json, Csv],
            Self::NestedAttributes => &[Gml, Json],
            Self::GraphMlMarkup => &[GraphMl],
            Self::TotemElements => &[Totem],
        }
    }

    /// Whether routers that lack it may settle on other routes.
    fn changes_routes(self) -> bool {
        self < Self::Interruptions
    }
}

impl Settings {
    /// The names of those that `writer` does not hold, if there are any.
    pub fn left_out_by(&self, writer: Writer) -> Option<String> {
        let matters = |setting: &Setting| writer != Writer::Lab || setting.changes_routes();
        let lost = self.iter().filter(|setting| !setting.holders().contains(&writer)).filter(matters);
        Some(join(lost, ", ")).filter(|names| !names.is_empty())
    }
}
