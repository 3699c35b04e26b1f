//! Adding and changing links and LANs.

use std::net::IpAddr;

use super::{ask_to_edit, ends, form_from_router, router, shown, text};
use crate::control::{Kind, Parameter, Values};
use crate::error::{Result, bad};
use crate::format::records::zone_of;
use crate::format::values::{self, rate_text};
use crate::model::{Cost, Direction, Document, Interface, InterfaceId, Link, LinkId, Names, Network, Prefix, RouterId};
use crate::text::{join, shell_word};
use crate::tui::documents::Target;
use crate::tui::part::{Commands, Context, Dialog, Edit};
use crate::tui::widget::form::Form;

const LINK: [Parameter; 15] = [
    router("from", "One end."),
    router("to", "The other end. Type a name, or use the arrows."),
    text("metric", "The IGP metric. Here and below, write 10/20 for one value out and another back.").or("1"),
    text("capacity", "As 100M or 10G."),
    text("reserved", "Bandwidth that is taken apart from LSPs."),
    text("weight", "The administrative weight for CSPF; the metric if empty."),
    text("affinity", "A mask of link colours, as 0x5."),
    text("srlg", "Shared-risk groups, with commas between. The links of one fail together."),
    text("delay", "In milliseconds."),
    Parameter::flag("down", false, "Whether it has failed."),
    AREA,
    LEVEL,
    Parameter::choice("igp", &["auto", "yes", "no"], "Whether the IGP runs on it; auto is yes inside an AS."),
    text("interfaces", "The two that it joins, with a space between and - for none."),
    SUBNET,
];
const AREA: Parameter = text("area", "For OSPF, where an interface names none. Empty is the routers' own, or 0.");
const LEVEL: Parameter = text("level", "For IS-IS, where an interface names none: 1 or 2. Empty is both.");
const SUBNET: Parameter =
    text("subnet", "As 10.1.0.0/24: gives each router a new interface, with the next address in it.");
const LAN: [Parameter; 6] = [
    Parameter::new("routers", Kind::Routers, "", "Those that are on it."),
    SUBNET,
    text("metric", "The IGP metric of each router's interface.").or("1"),
    text("capacity", "Between each two, as 100M or 10G."),
    AREA,
    LEVEL,
];

/// One side's value of a field that may be written as `out/back`.
fn side<T>(values: &Values, field: &str, side: usize, parse: fn(&str) -> Result<T>) -> Result<Option<T>> {
    let text = values.text(field);
    let part =
        text.split_once('/').filter(|(_, back)| *back != "s").map_or(text, |(out, back)| [out, back][side]).trim();
    (!part.is_empty()).then(|| parse(part)).transpose().map_err(|error| error.about(field))
}

fn apply(link: &mut Link, values: &Values) -> Result<()> {
    link.down = values.get("down")?;
    for (at, way) in link.directions.iter_mut().enumerate() {
        way.metric = side(values, "metric", at, values::metric)?.unwrap_or(Cost::ONE);
        way.capacity = side(values, "capacity", at, values::rate)?;
        way.reserved = side(values, "reserved", at, values::rate)?.unwrap_or(0.0);
        way.weight = side(values, "weight", at, values::metric)?;
        way.affinity = side(values, "affinity", at, values::mask)?.unwrap_or(0);
        way.risks = side(values, "srlg", at, |text| Ok(values::risks(text)))?.unwrap_or_default();
        way.delay = side(values, "delay", at, values::amount)?;
        if way.capacity.is_some_and(|capacity| way.reserved > capacity) {
            return Err(bad!("reserved: this is more than the capacity"));
        }
    }
    Ok(())
}

/// A new interface for each router, numbered from the subnet if there is one.
fn new_interfaces(network: &mut Network, routers: &[RouterId], subnet: Option<Prefix>) -> Result<Vec<InterfaceId>> {
    // An IPv6 subnet's first address is for any of its routers.
    let is_reserved = |address: &IpAddr| {
        subnet.is_some_and(|subnet| address.is_ipv6() && subnet.prefix_len() < 127 && *address == subnet.addr())
    };
    let mut hosts = subnet.iter().flat_map(Prefix::hosts).filter(|address| !is_reserved(address));
    let add = |&router: &RouterId| {
        let address = subnet.map(|subnet| {
            hosts
                .next()
                .and_then(|host| Prefix::new(host, subnet.prefix_len()).ok())
                .ok_or_else(|| bad!("subnet: it has too few addresses"))
        });
        let own = &mut network.routers[router];
        let name = own.free_interface_name(&format!("eth{}", own.interfaces.len()));
        Ok(own.add_interface(Interface { addresses: Vec::from_iter(address.transpose()?), ..Interface::new(name) }))
    };
    routers.iter().map(add).collect()
}

fn interfaces(network: &mut Network, ends: [RouterId; 2], values: &Values) -> Result<Vec<Option<InterfaceId>>> {
    let (names, subnet) = (shlex::split(values.text("interfaces")), values.optional("subnet", values::prefix)?);
    let find =
        |(end, name): (RouterId, &String)| (name != "-").then(|| network.routers[end].find_interface(name)).transpose();
    match (names.as_deref(), subnet) {
        (Some([]), None) => Ok(vec![None; 2]),
        (Some([]), Some(_)) => Ok(new_interfaces(network, &ends, subnet)?.into_iter().map(Some).collect()),
        (Some(names @ [_, _]), None) => ends.into_iter().zip(names).map(find).collect(),
        _ => Err(bad!("interfaces: name two, or leave this empty and give a subnet")),
    }
}

/// On a LAN, what a router has set holds for its whole interface.
fn apply_all(network: &mut Network, id: LinkId, values: &Values) -> Result<()> {
    let (ends, zone) = (network.links[id].ends, zone_of(values.text("area"), values.text("level"))?);
    apply(&mut network.links[id], values)?;
    (network.links[id].zone, network.links[id].igp) = (zone, values::flag(values.text("igp")).ok());
    for (arc, interface) in id.arcs().into_iter().zip(interfaces(network, ends, values)?) {
        network.direction_mut(arc).interface = interface;
        for other in network.sharing_interface(arc).collect::<Vec<_>>() {
            *network.direction_mut(other) = network.direction(arc).clone();
            network.links[other.link()].zone = zone;
            network
                .sharing_interface(other.reversed())
                .collect::<Vec<_>>()
                .into_iter()
                .for_each(|far| network.links[far.link()].zone = zone);
        }
    }
    network.check_zone(id).and_then(|()| network.check_metrics())
}

pub fn add_lan(context: &Context<'_>) -> Result<Commands> {
    let form = Form::new(&LAN).with("routers", context.network().name_of(context.router()?));
    Ok(ask_to_edit("Add a LAN", form, context, |Document { network, .. }, values| {
        let mut routers = Names::of(network).list(values.text("routers"))?;
        let mut seen = std::collections::BTreeSet::new();
        routers.retain(|&router| seen.insert(router));
        if routers.len() < 2 {
            return Err(bad!("routers: a LAN has two or more"));
        }
        let metric = values.optional("metric", values::metric)?.unwrap_or(Cost::ONE);
        let way = Direction { capacity: values.optional("capacity", values::rate)?, ..Direction::new(metric) };
        let interfaces = new_interfaces(network, &routers, values.optional("subnet", values::prefix)?)?;
        let ports: Vec<_> = routers
            .into_iter()
            .zip(interfaces)
            .map(|(router, id)| (router, Direction { interface: Some(id), ..way.clone() }))
            .collect();
        for link in network.add_lan(&ports)? {
            network.links[link].zone = zone_of(values.text("area"), values.text("level"))?;
            network.check_zone(link)?;
        }
        network.check_metrics()
    }))
}

pub fn add(context: &Context<'_>) -> Result<Commands> {
    Ok(ask_to_edit("Add a link", form_from_router(&LINK, context)?, context, |Document { network, .. }, values| {
        let [a, b] = ends(network, values, ["from", "to"])?;
        let id = network.add_link(Link::new(a, b, Direction::new(Cost::ONE)));
        apply_all(network, id, values)
    }))
}

/// The link at the cursor, or else one that the user picks.
pub fn toggle(context: &Context<'_>) -> Commands {
    let edit = |id: LinkId, network: &Network| {
        let down = !network.links[id].down;
        let label = format!("take the link {} {}", network.link_name(id), if down { "down" } else { "up" });
        let change = move |document: &mut Document| {
            document.network.links[id].down = down;
            Ok(())
        };
        vec![Edit::new(label, change).into()]
    };
    let network = context.network();
    if let Some(Target::Link(id)) = context.tab().target {
        return edit(id, network);
    }
    let choices =
        network.link_ids().map(|id| (network.link_name(id), if network.links[id].down { "down" } else { "" }));
    let choose = move |context: &Context<'_>, at| Ok(edit(LinkId::new(at), context.network()));
    vec![Dialog::choice("Take a link down, or bring it back", choices, choose).into()]
}

pub fn change(id: LinkId, context: &Context<'_>) -> Commands {
    let network = context.network();
    let both = |show: fn(&Direction) -> String| network.links[id].both_ways(show);
    let names = id.arcs().map(|arc| network.interface_of(arc).map_or("-", |interface| &interface.name));
    let form = Form::new(&LINK[2..])
        .with("metric", both(|way| way.metric.to_string()))
        .with("capacity", both(|way| shown(way.capacity.map(rate_text))))
        .with("reserved", both(|way| shown((way.reserved > 0.0).then(|| rate_text(way.reserved)))))
        .with("weight", both(|way| shown(way.weight)))
        .with("affinity", both(|way| shown((way.affinity > 0).then(|| format!("{:#x}", way.affinity)))))
        .with("srlg", both(|way| way.risks.join(",")))
        .with("delay", both(|way| shown(way.delay)))
        .with("down", if network.links[id].down { "yes" } else { "no" })
        .with("igp", network.links[id].igp.map_or("auto", |runs| if runs { "yes" } else { "no" }))
        .with("interfaces", if names == ["-"; 2] { String::new() } else { join(names.map(shell_word), " ") });
    let form = network.links[id]
        .zone
        .iter()
        .map(|zone| zone.parts())
        .fold(form, |form, (field, number)| form.with(field, number));
    let title = format!("Change the link {}", network.link_name(id));
    ask_to_edit(&title, form, context, move |Document { network, .. }, values| apply_all(network, id, values))
}
