//! Which attribute names mean what. The first name of each list is the one that we write.

use serde_json::Value;

use crate::error::Result;
use crate::format::plumbing::builder::NO_METRIC;
use crate::format::plumbing::values::{self, Unit};
use crate::model::{Cost, Direction, Extras, Network, Position, Projection, Role, Router};
use crate::text::same_word;

type Names = &'static [&'static str];

pub const GRAPH_NAME: Names = &["name", "label", "Network"];
pub const ASN: Names = &["asn", "as"];
const NAME: Names = &["router", "label", "name"];
const ADDRESS: Names = &["address", "rid", "router-id", "loopback"];
const POP: Names = &["pop"];
const X: Names = &["Longitude", "lon", "x"];
const Y: Names = &["Latitude", "lat", "y"];
pub const METRIC: Names = &["metric", "cost", "igp-metric", "igp-cost", "ospf-cost", "igp", "igp-weight", "weight"];
pub const LENGTH: Names = &["dist", "distance", "length", "km"];
pub const CAPACITY: Names = &["capacity", "bandwidth", "bw", "speed"];
/// The Topology Zoo's, in bit/s.
pub const RAW_SPEED: Names = &["LinkSpeedRaw"];
pub const RESERVED: Names = &["reserved"];
pub const TE_METRIC: Names = &["te_metric", "admin-weight"];
pub const AFFINITY: Names = &["affinity", "admin-group"];
pub const RISKS: Names = &["srlg", "srlgs"];
pub const DELAY: Names = &["delay", "latency"];
pub const DOWN: Names = &["down"];

pub fn scalar(value: &Value) -> String {
    value.as_str().map_or_else(|| value.to_string(), str::to_owned)
}

/// The first of `names` that has a value, with its key as the file spells it.
pub fn lookup<'a>(fields: &'a Extras, names: &[&str]) -> Option<(&'a String, &'a Value)> {
    let is_blank = |value: &Value| {
        value.is_null() || value.is_object() || value.as_str().is_some_and(|text| text.trim().is_empty())
    };
    names.iter().find_map(|name| fields.iter().find(|(key, value)| same_word(key, name) && !is_blank(value)))
}

/// NaN is how Python's libraries write a number that is missing.
pub fn parse<T>(fields: &Extras, names: &[&str], parse: impl FnOnce(&str) -> Result<T>) -> Result<Option<T>> {
    let given = lookup(fields, names).filter(|(_, value)| !is_nan(value));
    given.map(|(key, value)| parse(&scalar(value)).map_err(|error| error.about(key))).transpose()
}

fn is_nan(value: &Value) -> bool {
    value.as_str().is_some_and(|text| text.trim().trim_start_matches(['+', '-']).eq_ignore_ascii_case("nan"))
}

/// Removes every one of `names`, and sets the first to `value`.
fn replace(fields: &mut Extras, names: &[&str], value: Option<impl Into<Value>>) {
    fields.retain(|key, _| !names.iter().any(|name| same_word(key, name)));
    fields.extend(value.map(|value| (names[0].to_owned(), value.into())));
}

fn position(fields: &Extras) -> Result<Option<Position>> {
    let drawn = fields.get("graphics").and_then(Value::as_object).unwrap_or(fields);
    let coordinate = |names, at: usize| {
        let listed = fields
            .get("pos")
            .and_then(|pair| pair.get(at))
            .filter(|value| !value.is_null() && !is_nan(value))
            .map(|value| values::coordinate(&scalar(value)))
            .transpose()?;
        Ok::<_, crate::Error>(parse(fields, names, values::coordinate)?.or(listed).or(parse(
            drawn,
            names,
            values::coordinate,
        )?))
    };
    Ok(coordinate(X, 0)?.zip(coordinate(Y, 1)?).map(|(x, y)| Position { x, y }))
}

pub fn read_router(id: &str, fields: &Extras) -> Result<Router> {
    let text = |names| lookup(fields, names).map(|(_, value)| scalar(value));
    let flag = |names: Names| parse(fields, names, values::flag).ok().flatten();
    let blank = Router::new(text(NAME).unwrap_or_else(|| id.to_owned()));
    let implied = match (flag(&["Internal"]), flag(&["border"])) {
        (Some(false), _) => Role::External,
        (_, Some(true)) => Role::Border,
        _ => Role::Core,
    };
    Ok(Router {
        address: parse(fields, ADDRESS, values::ipv4).ok().flatten().unwrap_or(blank.address),
        asn: parse(fields, ASN, values::asn).ok().flatten(),
        role: parse(fields, &["role"], str::parse).ok().flatten().unwrap_or(implied),
        position: position(fields)?,
        pop: text(POP),
        ler: flag(&["ler"]) == Some(true),
        down: flag(DOWN) == Some(true),
        ..blank
    })
}

pub fn write_router(id: &str, router: &Router, projection: Projection) -> Extras {
    let mut fields = router.extras.clone();
    let seen = read_router(id, &fields).unwrap_or_else(|_| Router::new(""));
    if seen.name != router.name || fields.is_empty() {
        // A label that had to be made unique stays as it was, and the new name goes beside it.
        replace(
            &mut fields,
            if lookup(&router.extras, NAME).is_some() { &NAME[..1] } else { &NAME[1..2] },
            Some(router.name.as_str()),
        );
    }
    let mut update =
        |changed: bool, names: &[&str], value: Option<Value>| changed.then(|| replace(&mut fields, names, value));
    update(seen.address != router.address, &ADDRESS[..1], Some(router.address.to_string().into()));
    update(seen.asn != router.asn, ASN, router.asn.map(Value::from));
    update(seen.role != router.role, &["role"], Some(router.role.word().into()));
    update(seen.pop != router.pop, POP, router.pop.clone().map(Value::from));
    update(seen.ler != router.ler, &["ler"], router.ler.then_some(1.into()));
    update(seen.down != router.down, DOWN, router.down.then_some(1.into()));
    if seen.position != router.position {
        replace(&mut fields, &[X, Y, &["pos"]].concat(), None::<Value>);
        let keys = if projection == Projection::Geographic { [X[0], Y[0]] } else { ["x", "y"] };
        fields.extend(
            router
                .position
                .into_iter()
                .flat_map(|at| keys.into_iter().map(str::to_owned).zip([at.x.into(), at.y.into()])),
        );
    }
    fields
}

/// Whether an attribute of the whole graph goes into the model, or only tells how the file is laid out.
pub fn is_graph_setting(key: &str) -> bool {
    let names = [GRAPH_NAME, ASN, &["description", "coordinates"]].concat();
    key == super::DIRECTED || names.iter().any(|name| same_word(name, key))
}

/// Whether a node's attribute goes into the model.
pub fn is_router_setting(key: &str) -> bool {
    [NAME, ADDRESS, ASN, POP, X, Y, DOWN, &["role", "ler", "pos"]].concat().iter().any(|name| same_word(name, key))
}

/// The first of a node's attributes that has one of our names and a value that we cannot use.
pub fn unreadable(fields: &Extras) -> Option<crate::Error> {
    let (address, asn) = (parse(fields, ADDRESS, values::ipv4), parse(fields, ASN, values::asn));
    address.err().or(asn.err()).or(parse(fields, &["role"], str::parse::<Role>).err())
}

/// Whether an edge's attribute goes into the model.
pub fn is_link_setting(key: &str) -> bool {
    [METRIC, CAPACITY, RAW_SPEED, RESERVED, TE_METRIC, AFFINITY, RISKS, DELAY, DOWN]
        .concat()
        .iter()
        .any(|name| crate::text::same_word(name, key))
}

/// Also whether the link is down.
pub fn read_direction(fields: &Extras) -> Result<(Direction, bool)> {
    let direction = Direction {
        capacity: parse(fields, CAPACITY, values::rate)?
            .or(parse(fields, RAW_SPEED, |text| values::rate_in(text, Unit::BIT))?),
        reserved: parse(fields, RESERVED, values::rate)?.unwrap_or(0.0),
        weight: parse(fields, TE_METRIC, values::metric)?,
        affinity: parse(fields, AFFINITY, values::mask)?.unwrap_or(0),
        risks: lookup(fields, RISKS).filter(|(_, value)| !is_nan(value)).map_or(Vec::new(), |(_, value)| {
            let items = value.as_array().map_or(std::slice::from_ref(value), Vec::as_slice);
            values::risks(&crate::text::join(items.iter().map(scalar), ","))
        }),
        delay: parse(fields, DELAY, values::delay)?,
        ..Direction::new(parse(fields, METRIC, values::metric)?.unwrap_or(NO_METRIC))
    };
    Ok((direction, parse(fields, DOWN, values::flag)? == Some(true)))
}

pub fn write_direction(way: &Direction, down: bool) -> Extras {
    let mut fields = way.extras.clone();
    let (seen, seen_down) = read_direction(&fields).unwrap_or((Direction::new(NO_METRIC), false));
    let mut update = |changed: bool, names: &[&str], value: Option<f64>| {
        changed.then(|| replace(&mut fields, names, value.map(values::json_number)))
    };
    update(seen.metric != way.metric, &METRIC[..1], Some(way.metric.value()));
    update(seen.capacity != way.capacity, &[CAPACITY, RAW_SPEED].concat(), way.capacity);
    update(seen.reserved.total_cmp(&way.reserved).is_ne(), RESERVED, Some(way.reserved));
    update(seen.weight != way.weight, TE_METRIC, way.weight.map(Cost::value));
    update(seen.affinity != way.affinity, AFFINITY, Some(way.affinity.into()));
    update(seen.delay != way.delay, DELAY, way.delay);
    update(seen_down != down, DOWN, down.then_some(1.0));
    if seen.risks != way.risks {
        replace(&mut fields, RISKS, (!way.risks.is_empty()).then(|| way.risks.join(";")));
    }
    fields
}

pub fn write_graph(network: &Network, fields: &mut Extras) {
    // A graph with no nodes is read back only if it has a `name`.
    if lookup(fields, GRAPH_NAME).is_none_or(|(_, name)| scalar(name) != network.name) || network.routers.is_empty() {
        replace(fields, &GRAPH_NAME[..1], Some(network.name.as_str()));
    }
    if network.asn != Network::DEFAULT_ASN || lookup(fields, ASN).is_some() {
        replace(fields, ASN, Some(network.asn));
    }
    replace(fields, &["description"], Some(network.description.as_str()).filter(|text| !text.is_empty()));
    if network.projection == Projection::Screen {
        replace(fields, &["coordinates"], Some(network.projection.word()));
    }
}
