//! Writing the topology part of our TOML.

use std::sync::Arc;

use super::comments;
use super::links::put_links;
use super::others::others;
use super::policies::{put_policies, with_end};
use super::records::{inline, put_lists};
use super::traffic::put_traffic;
use super::write_scenario::{put_events, put_options_and_feeds};
use crate::format::formats::attributed;
use crate::format::plumbing::records::List;
use crate::format::plumbing::toml_tree::{FORMAT, Inline, is_toml, put_list, quoted_list};
use crate::format::plumbing::values::rate_text;
use crate::model::{Document, IgpKind, Multipath, Network, Policy, Role, RouterId, Session};
use crate::text::join;

pub fn write(document: &Document) -> String {
    let network = &document.network;
    let placed = network.routers.iter().any(|router| router.position.is_some());
    let mut out = Inline::default()
        .raw("format", Some(FORMAT))
        .text("name", Some(&network.name))
        .text("description", Some(&network.description).filter(|text| !text.is_empty()))
        .raw("as", Some(network.asn))
        .text("igp", Some(network.igp).filter(|&igp| igp != IgpKind::default()))
        .flag("complete", network.is_complete)
        .text("assumed-capacity", network.assumed_capacity.map(rate_text))
        .text("coordinates", placed.then_some(network.projection))
        .lines();
    put_list(&mut out, "routers", network.nodes().map(|id| router(network, id)));
    put_links(&mut out, network);
    put_lists(&mut out, network);
    put_list(&mut out, "sessions", network.sessions.iter().map(|item| session(network, item)));
    put_traffic(&mut out, document);
    let ends = network.sessions.iter().flat_map(|session| &session.ends);
    let mut policies: Vec<&Arc<Policy>> =
        network.policies.iter().chain(ends.flat_map(|end| end.import.iter().chain(&end.export))).collect();
    if let Some(scenario) = &document.scenario {
        put_events(&mut out, network, scenario);
        put_options_and_feeds(&mut out, network, scenario);
        policies.extend(scenario.policies());
    }
    put_policies(&mut out, policies);
    match document.original.as_deref().filter(|text| is_toml(text)) {
        Some(original) => comments::carry_over(original, &out),
        None => out,
    }
}

fn router(network: &Network, id: RouterId) -> Inline {
    let router = &network.routers[id];
    let (own, usual) = (router.multipath, Multipath::default());
    let statics = List::Statics.records_at(network, Some(id)).into_iter().map(|(_, record)| inline(&record, "router"));
    Inline::default()
        .text("name", Some(&router.name))
        .text("address", Some(router.address))
        .raw("loopback", (!router.loopback).then_some(false))
        .raw("as", router.asn)
        .text("role", Some(router.role).filter(|&role| role != Role::Core))
        .raw("at", router.position.map(|at| format!("[{}, {}]", at.x, at.y)))
        .raw("pin", router.pin.map(|pin| format!("[{}, {}]", pin.x, pin.y)))
        .text("pop", router.pop.as_ref())
        .text("cluster-id", router.cluster_id)
        .flag("ler", router.ler)
        .flag("down", router.down)
        .text("mode", Some(own.mode).filter(|&mode| mode != usual.mode))
        .raw("max-paths", Some(own.max_paths).filter(|&paths| paths != usual.max_paths))
        .raw("slack", Some(own.slack).filter(|&slack| slack != usual.slack))
        .raw("networks", (!router.networks.is_empty()).then(|| quoted_list(&router.networks)))
        .raw("not-modelled", (!router.unmodelled.is_empty()).then(|| quoted_list(&router.unmodelled)))
        .raw("static", (!router.static_routes.is_empty()).then(|| format!("[{}]", join(statics, ", "))))
        .table("other", others(&router.extras, attributed::is_router_setting))
}

fn session(network: &Network, session: &Session) -> Inline {
    let end = |side: usize| with_end(Inline::default().text("address", session.addresses[side]), &session.ends[side]);
    Inline::default()
        .text("a", Some(network.name_of(session.a)))
        .text("b", Some(network.name_of(session.b)))
        .text("kind", Some(session.kind))
        .table("at-a", end(0))
        .table("at-b", end(1))
}
