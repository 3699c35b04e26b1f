//! Making FRR announce routes with the scenario's attributes.

use std::collections::BTreeSet;
use std::net::Ipv4Addr;

use crate::format::config::Deployment;
use crate::format::config::frr::WORST_MED;
use crate::model::{Attributes, AttributesId, Community, FeedId, MissingMed, Source, flat_path_text};
use crate::text::{join, putln};

/// The border router's end of each link to a feed. Each such link has a namespace of its own at the far end.
pub fn near_address(feed: FeedId) -> Ipv4Addr {
    (u32::from(Ipv4Addr::new(100, 127, 0, 1)) + feed.index() as u32).into()
}

/// The name of the route map that gives a route these attributes.
pub fn map_name(set: AttributesId) -> String {
    format!("a{}", set.index())
}

fn set_communities(communities: &[Community]) -> String {
    let mut out = String::new();
    for (kind, large) in [("community", false), ("large-community", true)] {
        let list = join(communities.iter().filter(|community| community.is_large() == large), " ");
        out.extend((!list.is_empty()).then(|| format!(" set {kind} {list}\n")));
    }
    out
}

/// A route map for each set of attributes that `source` will announce.
///
/// A feed would itself obey `no-export`, so it only tags a route, and the map `outward` adds the communities.
pub fn route_maps(deployment: &Deployment<'_>, source: Source) -> String {
    let scenario = deployment.scenario;
    let own = scenario.stages.iter().flat_map(|stage| &stage.updates).filter(|update| update.source == source);
    let sets: BTreeSet<AttributesId> = own.filter_map(|update| update.attributes).collect();
    let mut out = "route-map nothing deny 1\n".to_owned();
    for (tag, set) in (1..).zip(sets) {
        let Attributes { path, origin, med, local_pref, communities } = scenario.attributes.get(set);
        putln!(out, "route-map {} permit 1\n set origin {}", map_name(set), origin.word().to_lowercase());
        out.extend((!path.is_empty()).then(|| format!(" set as-path prepend {}\n", flat_path_text(&path))));
        // FRR always sends a MED.
        let missing = (deployment.options.missing_med() == MissingMed::Worst).then_some(WORST_MED);
        out.extend(med.or(missing).map(|med| format!(" set metric {med}\n")));
        out.extend(local_pref.map(|preference| format!(" set local-preference {preference}\n")));
        if matches!(source, Source::Feed(_)) {
            putln!(out, " set tag {tag}\nroute-map outward permit {tag}\n match tag {tag}");
        }
        out.push_str(&set_communities(&communities));
    }
    out
}

/// A feed is a bgpd alone.
pub fn configuration(deployment: &Deployment<'_>, id: FeedId) -> String {
    let (feed, near) = (&deployment.scenario.feeds[id], near_address(id));
    let mut out = route_maps(deployment, Source::Feed(id));
    putln!(out, "router bgp {}\n bgp router-id {}", feed.asn, feed.address);
    out.push_str(" no bgp ebgp-requires-policy\n no bgp network import-check\n coalesce-time 0\n");
    putln!(out, " neighbor {near} remote-as {}", deployment.network.asn_of(feed.router));
    putln!(out, " neighbor {near} timers connect 1\n neighbor {near} disable-connected-check");
    putln!(out, " address-family ipv4 unicast\n  neighbor {near} attribute-unchanged as-path med");
    putln!(out, "  neighbor {near} route-map nothing in\n  neighbor {near} route-map outward out");
    out
}
