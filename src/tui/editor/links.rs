//! Adding and changing links and demands.

use super::{ask_to_edit, ends, form_from_router, router, shown, text};
use crate::control::{Kind, Parameter, Values};
use crate::error::{Result, bad};
use crate::format::values::{self, rate_text};
use crate::model::{Cost, Demand, Direction, Document, Link, LinkId};
use crate::te;
use crate::tui::part::{Commands, Context};
use crate::tui::widget::form::Form;

const LINK: [Parameter; 9] = [
    router("from", "One end."),
    router("to", "The other end. Type a name, or use the arrows."),
    text("metric", "The IGP metric. Here and below, write 10/20 for one value out and another back.").or("1"),
    text("capacity", "As 100M or 10G."),
    text("reserved", "Bandwidth that is taken apart from LSPs."),
    text("weight", "The administrative weight for CSPF; the metric if empty."),
    text("affinity", "A mask of link colours, as 0x5."),
    text("delay", "In milliseconds."),
    Parameter::flag("down", false, "Whether it has failed."),
];
const DEMAND: [Parameter; 6] = [
    router("from", "Where the traffic enters."),
    router("to", "Where it leaves. Type a name, or use the arrows."),
    Parameter::new("rate", Kind::Rate, "100M", "What it asks for."),
    Parameter::real("weight", 0.001, 1e6, "1", "Its weight in a fair allocation."),
    Parameter::new("least", Kind::Rate, "", "Its lower bound in a bounded fair allocation."),
    Parameter::new("most", Kind::Rate, "", "Its upper bound; the rate if empty."),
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
        way.delay = side(values, "delay", at, values::amount)?;
        if way.capacity.is_some_and(|capacity| way.reserved > capacity) {
            return Err(bad!("reserved: this is more than the capacity"));
        }
    }
    Ok(())
}

pub fn add(context: &Context<'_>) -> Result<Commands> {
    Ok(ask_to_edit("Add a link", form_from_router(&LINK, context)?, context, |Document { network, .. }, values| {
        let [a, b] = ends(network, values, ["from", "to"])?;
        let id = network.add_link(Link::new(a, b, Direction::new(Cost::ONE)));
        apply(&mut network.links[id], values).and_then(|()| network.check_metrics())
    }))
}

pub fn change(id: LinkId, context: &Context<'_>) -> Commands {
    let network = context.network();
    let both = |show: fn(&Direction) -> String| network.links[id].both_ways(show);
    let form = Form::new(&LINK[2..])
        .with("metric", both(|way| way.metric.to_string()))
        .with("capacity", both(|way| shown(way.capacity.map(rate_text))))
        .with("reserved", both(|way| shown((way.reserved > 0.0).then(|| rate_text(way.reserved)))))
        .with("weight", both(|way| shown(way.weight)))
        .with("affinity", both(|way| shown((way.affinity > 0).then(|| format!("{:#x}", way.affinity)))))
        .with("delay", both(|way| shown(way.delay)))
        .with("down", if network.links[id].down { "yes" } else { "no" });
    let title = format!("Change the link {}", network.link_name(id));
    ask_to_edit(&title, form, context, move |Document { network, .. }, values| {
        apply(&mut network.links[id], values).and_then(|()| network.check_metrics())
    })
}

/// Changing one of the default demands makes them all the document's own. Adding one to none starts a new list.
pub fn edit_demand(at: Option<usize>, context: &Context<'_>) -> Result<Commands> {
    let (network, mut form) = (context.network(), form_from_router(&DEMAND, context)?);
    let document = context.tab().document();
    let demands =
        if at.is_some() { te::demands_of(document, te::DEFAULT_SEED).into_owned() } else { document.demands.clone() };
    if let Some(demand) = at.map(|at| &demands[at]) {
        form = form
            .with("from", network.name_of(demand.from))
            .with("to", network.name_of(demand.to))
            .with("rate", rate_text(demand.rate))
            .with("weight", demand.weight)
            .with("least", shown((demand.least > 0.0).then(|| rate_text(demand.least))))
            .with("most", shown(demand.most.map(rate_text)));
        form.cursor.at = 2;
    }
    let title = if at.is_some() { "Change a demand" } else { "Add a demand" };
    Ok(ask_to_edit(title, form, context, move |document, values| {
        let [from, to] = ends(&document.network, values, ["from", "to"])?;
        let demand = Demand {
            weight: values.get("weight")?,
            least: values.optional("least", values::rate)?.unwrap_or(0.0),
            most: values.optional("most", values::rate)?,
            ..Demand::new(from, to, values::rate(values.text("rate")).map_err(|error| error.about("rate"))?)
        };
        demand.check(&document.network)?;
        document.demands.clone_from(&demands);
        let place = at.map_or(demands.len()..demands.len(), |at| at..at + 1);
        document.demands.splice(place, [demand]);
        Ok(())
    }))
}
