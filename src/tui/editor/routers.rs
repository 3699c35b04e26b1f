//! Adding, changing and moving routers.

use super::{ask_to_edit_then, assumed, shown, text};
use crate::control::{Kind, Parameter, Values};
use crate::error::{Result, bad};
use crate::format::values;
use crate::graph::layout::{self, Plane};
use crate::model::{self, Document, Link, Multipath, Names, Network, Position, Projection, Role, Router, RouterId};
use crate::text::join;
use crate::tui::part::{Command, Commands, Context, Dialog, Edit, Reply};
use crate::tui::widget::form::Form;

const FIELDS: [Parameter; 13] = [
    text("name", "The router's name."),
    Parameter::choice("role", Role::WORDS, "Routes enter at border routers; external ones belong to other networks."),
    text("address", "Its router id. Left empty, one is chosen."),
    text("as", "Its AS number, if that is not the network's."),
    text("pop", "Its point of presence."),
    text("networks", "The prefixes that it originates, with spaces between."),
    text("cluster-id", "For reflectors that share a cluster."),
    Parameter::flag("ler", false, "Whether LSPs start and end here."),
    Parameter::flag("down", false, "Whether it has failed."),
    Parameter::choice("mode", model::Mode::WORDS, "Its multipath mode."),
    Parameter::integer("max-paths", 1, 255, "4", "The most paths that it uses or advertises, in a multipath mode."),
    Parameter::integer("slack", 0, 255, "1", "How many ASes longer than the shortest a path may be."),
    Parameter::flag("loopback", true, "Whether it has its address though no interface holds it."),
];
const FIRST_LINK: [Parameter; 3] = [
    Parameter::new("link-to", Kind::Router, "", "A router to link it to, or none."),
    text("metric", "The metric of that link."),
    Parameter::new("capacity", Kind::Rate, "", "The capacity of that link."),
];

fn apply(network: &mut Network, id: RouterId, values: &Values) -> Result<()> {
    let (name, address) = (values.text("name"), values.optional("address", values::ipv4)?);
    let others = || network.nodes().filter(|&other| other != id).map(|other| &network.routers[other]);
    if name.is_empty() || others().any(|other| other.name == name) {
        return Err(bad!("name: each router needs a name of its own"));
    }
    if let Some(other) = others().find(|other| Some(other.address) == address) {
        return Err(bad!("address: {} has this one", other.name));
    }
    let router = &mut network.routers[id];
    *router = Router {
        name: name.to_owned(),
        role: values.get("role")?,
        address: address.unwrap_or(std::net::Ipv4Addr::UNSPECIFIED),
        asn: values.optional("as", values::asn)?,
        pop: values.optional("pop", |pop| Ok(pop.to_owned()))?,
        networks: values.text("networks").split_whitespace().map(values::prefix).collect::<Result<_>>()?,
        cluster_id: values.optional("cluster-id", values::ipv4)?,
        ler: values.get("ler")?,
        down: values.get("down")?,
        loopback: values.get("loopback")?,
        multipath: Multipath {
            mode: values.get("mode")?,
            max_paths: values.get("max-paths")?,
            slack: values.get("slack")?,
        },
        ..router.clone()
    };
    network.number_routers();
    network.sessions.iter().try_for_each(|session| network.check_session(session))
}

/// Puts a router at a place on the map. A network that was laid out for want of coordinates gets them now.
fn place(network: &mut Network, places: &[Position], router: RouterId, at: Position) {
    if !layout::has_coordinates(network) {
        network.projection = Projection::Plane;
        network.routers.iter_mut().zip(places).for_each(|(router, &place)| router.position = Some(place));
    }
    let Position { x, y } = Plane::of(network).unproject(at);
    let y = if network.projection == Projection::Geographic { y.clamp(-90.0, 90.0) } else { y };
    let [x, y] = [x, y].map(|value| (value * 1e4).round() / 1e4);
    network.routers[router].position = Some(Position { x, y });
    network.routers[router].pin = None;
}

/// The emptiest of eight places around `near`.
fn free_place(places: &[Position], near: Position) -> Position {
    let [low, high] = layout::bounds(places.iter().copied().chain([near]));
    let radius = if low == high { 2.0 } else { low.distance(high) / (places.len() as f64 - 1.0).max(1.0).powf(0.7) };
    let around = [0.0, 2.0, 4.0, 6.0, 1.0, 3.0, 5.0, 7.0].map(|eighth: f64| {
        let (sine, cosine) = (eighth * std::f64::consts::FRAC_PI_4).sin_cos();
        Position { x: near.x + radius * cosine, y: near.y - radius * sine }
    });
    let crowding = |at: &Position| places.iter().filter(|place| place.distance(*at) < radius * 0.9).count();
    around.into_iter().min_by_key(crowding).unwrap_or(near)
}

pub fn add(context: &Context<'_>) -> Dialog {
    let (network, selected) = (context.network(), context.tab().router);
    let mut numbered = (network.routers.len() + 1..usize::MAX).map(|number| format!("R{number}"));
    let name = numbered.find(|name| Names::of(network).get(name).is_none());
    // Like a link that the neighbour has already, so that the new router is no short cut.
    let like = network.arcs().find(|&arc| Some(network.tail(arc)) == selected).map(|arc| network.direction(arc));
    let form = Form::new(&[&FIELDS[..1], &FIRST_LINK, &FIELDS[1..]].concat())
        .with("name", shown(name))
        .with("link-to", shown(selected.map(|router| network.name_of(router))))
        .with("metric", like.map_or(model::Cost::ONE, |way| way.metric))
        .with("capacity", shown(like.and_then(|way| way.capacity).map(values::rate_text)));
    Dialog::form("Add a router", form, added)
}

fn added(context: &Context<'_>, values: &Values) -> Result<Commands> {
    let (network, places, values) = (context.network(), context.tab().places().to_vec(), values.clone());
    let neighbour = values.optional("link-to", |name| network.find(name))?;
    let at =
        neighbour.or(context.tab().router).map_or_else(Position::default, |near| free_place(&places, places[near]));
    let direction = model::Direction {
        capacity: values.optional("capacity", values::rate)?,
        ..model::Direction::new(values.optional("metric", values::metric)?.unwrap_or(model::Cost::ONE))
    };
    let linked = shown(neighbour.map(|other| format!(", linked to {}", network.name_of(other))));
    let edit = Edit::new(format!("add {}{linked}", values.text("name")), move |Document { network, .. }| {
        let id = network.add_router(Router::new(""));
        apply(network, id, &values)?;
        place(network, &places, id, at);
        network.links.extend(neighbour.map(|neighbour| Link::new(neighbour, id, direction)));
        network.check_metrics()
    });
    let before = context.document();
    let then = Reply::plain(move |context| Ok(assumed::ask_if_ended(&before, context)));
    Ok(vec![edit.into(), Command::Select(RouterId::new(network.routers.len())), Command::Then(then)])
}

pub fn change(id: RouterId, context: &Context<'_>) -> Commands {
    let router = &context.network().routers[id];
    let flag = |on: bool| if on { "yes" } else { "no" };
    let form = Form::new(&FIELDS)
        .with("name", &router.name)
        .with("role", router.role)
        .with("address", router.address)
        .with("as", shown(router.asn))
        .with("pop", shown(router.pop.as_ref()))
        .with("networks", join(&router.networks, " "))
        .with("cluster-id", shown(router.cluster_id))
        .with("ler", flag(router.ler))
        .with("down", flag(router.down))
        .with("loopback", flag(router.loopback))
        .with("mode", router.multipath.mode)
        .with("max-paths", router.multipath.max_paths)
        .with("slack", router.multipath.slack);
    let change = move |document: &mut Document, values: &Values| apply(&mut document.network, id, values);
    ask_to_edit_then("Change a router", form, context, change, assumed::ask_if_ended)
}

pub fn toggle_border(context: &Context<'_>) -> Result<Edit> {
    let id = context.router()?;
    let Router { name, role, .. } = &context.network().routers[id];
    let role = if *role == Role::Border { Role::Core } else { Role::Border };
    Ok(Edit::new(format!("make {name} a {role} router"), move |document| {
        document.network.routers[id].role = role;
        Ok(())
    }))
}

/// Moves the selected router.
pub fn move_to(at: Position, context: &Context<'_>) -> Result<Edit> {
    let (router, places) = (context.router()?, context.tab().places().to_vec());
    Ok(Edit::new("move a router", move |document| {
        place(&mut document.network, &places, router, at);
        Ok(())
    }))
}

/// Keeps the selected router at a place on the fitted map, and leaves its coordinates alone.
pub fn pin_to(at: Position, context: &Context<'_>) -> Result<Edit> {
    let router = context.router()?;
    let [x, y] = [at.x, at.y].map(|share| (share.clamp(0.0, 1.0) * 1e6).round() / 1e6);
    Ok(Edit::new("move a router", move |document| {
        document.network.routers[router].pin = Some(Position { x, y });
        Ok(())
    }))
}
