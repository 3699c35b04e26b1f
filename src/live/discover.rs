//! Reading a network from its OSPF link-state database over SNMP.

use std::collections::BTreeMap;
use std::net::{IpAddr, Ipv4Addr, SocketAddr, ToSocketAddrs};

use super::snmp::{Agent, Cipher, Hash, Value};
use crate::control::{Control, Kind, Parameter, Values};
use crate::error::{Result, bad};
use crate::format::lsdb::ospf::Database;
use crate::format::values;
use crate::model::{Document, Prefix};
use crate::text::{count, printable, some_of};

pub const PARAMETERS: &[Parameter] = &[
    Parameter::new("address", Kind::Text, "", "A router that runs OSPF and SNMP."),
    Parameter::new(
        "allow",
        Kind::Text,
        "",
        "Prefixes, with commas between, inside which other routers may be asked for names and speeds.",
    ),
    Parameter::choice("version", &["2c", "1", "3"], "The SNMP version."),
    Parameter::new("community", Kind::Secret, "public", "For v1 and v2c. It is never shown or saved."),
    Parameter::new("user", Kind::Text, "", "The v3 user.").when("version", "3"),
    Parameter::choice("auth", Hash::WORDS, "The v3 authentication protocol.").when("version", "3"),
    Parameter::new("auth-password", Kind::Secret, "", "Leave it empty for no authentication.").when("version", "3"),
    Parameter::choice("priv", Cipher::WORDS, "The v3 cipher.").when("version", "3"),
    Parameter::new("priv-password", Kind::Secret, "", "Leave it empty for no privacy.").when("version", "3"),
    Parameter::integer("port", 1, 65_535, "161", "The UDP port."),
    Parameter::real("timeout", 0.01, 60.0, "2", "Seconds to wait for each answer."),
    Parameter::integer("retries", 0, 10, "1", "Further tries after a time-out."),
];

/// The environment variables that secrets may come from.
pub const SECRETS: [(&str, &str); 3] = [
    ("community", "ROUTELAB_SNMP_COMMUNITY"),
    ("auth-password", "ROUTELAB_SNMP_AUTH_PASSWORD"),
    ("priv-password", "ROUTELAB_SNMP_PRIV_PASSWORD"),
];

const SYS_NAME: &[u64] = &[1, 3, 6, 1, 2, 1, 1, 5, 0];
const IF_SPEED: &[u64] = &[1, 3, 6, 1, 2, 1, 2, 2, 1, 5];
const IP_IF_INDEX: &[u64] = &[1, 3, 6, 1, 2, 1, 4, 20, 1, 2];
/// The same in the table that RFC 4293 put in its place, for IPv4.
const IP_ADDRESS_IF_INDEX: &[u64] = &[1, 3, 6, 1, 2, 1, 4, 34, 1, 3, 1, 4];
const OSPF_ROUTER_ID: &[u64] = &[1, 3, 6, 1, 2, 1, 14, 1, 1, 0];
const OSPF_LSDB_ADVERTISEMENT: &[u64] = &[1, 3, 6, 1, 2, 1, 14, 4, 1, 8];
const OSPF_EXT_LSDB_ADVERTISEMENT: &[u64] = &[1, 3, 6, 1, 2, 1, 14, 12, 1, 7];
/// The same in the table that RFC 4750 put in its place.
const OSPF_AS_LSDB_ADVERTISEMENT: &[u64] = &[1, 3, 6, 1, 2, 1, 14, 19, 1, 7];
const IF_HIGH_SPEED: &[u64] = &[1, 3, 6, 1, 2, 1, 31, 1, 1, 1, 15];
/// Silent routers cost a time-out each, so several are asked at once.
const AT_ONCE: usize = 16;

/// The defaults, with any secrets that the environment has.
pub fn defaults() -> Values {
    let mut values = Values::defaults(PARAMETERS);
    for (name, variable) in SECRETS {
        // A secret takes any text.
        let _ = std::env::var(variable).map(|secret| values.set(name, &secret));
    }
    values
}

#[derive(Debug, Default)]
struct Answer {
    name: Option<String>,
    /// Mbit/s, by interface address.
    speeds: BTreeMap<Ipv4Addr, f64>,
    database: Database,
}

fn read_database(agent: &mut Agent<'_>) -> Result<Database> {
    let mut database = Database::default();
    let mut externals = agent.walk(OSPF_EXT_LSDB_ADVERTISEMENT)?;
    if externals.is_empty() {
        externals = agent.walk(OSPF_AS_LSDB_ADVERTISEMENT)?;
    }
    // An index begins with the area, which means nothing for an external LSA.
    for (index, value) in agent.walk(OSPF_LSDB_ADVERTISEMENT)?.into_iter().chain(externals) {
        let (Value::Bytes(lsa), [a, b, c, d, ..]) = (value, &index[..]) else {
            return Err(bad!("a malformed reply: a row of the link-state database is not an LSA"));
        };
        database
            .add_lsa([a, b, c, d].map(|&octet| octet as u8).into(), &lsa)
            .map_err(|error| error.about("a malformed reply"))?;
    }
    Ok(database)
}

/// An unnumbered link gives its interface's index in place of an address, and nothing says which it is.
fn interface_index(agent: &mut Agent<'_>, interface: Ipv4Addr) -> Result<u64> {
    for table in [IP_IF_INDEX, IP_ADDRESS_IF_INDEX].into_iter().filter(|_| interface.octets()[0] != 0) {
        if let Value::Number(index) = agent.get(&[table, &interface.octets().map(u64::from)].concat())? {
            return Ok(index);
        }
    }
    Ok(u32::from(interface).into())
}

/// In Mbit/s. ifSpeed is exact but ends at 4.29 Gbit/s, and ifHighSpeed is rounded to whole Mbit/s.
fn speed(agent: &mut Agent<'_>, index: u64) -> Result<Option<f64>> {
    let rounded = match agent.get(&[IF_HIGH_SPEED, &[index]].concat())? {
        Value::Number(megabits @ 1..) => Some(megabits as f64),
        _ => None,
    };
    let exact = match agent.get(&[IF_SPEED, &[index]].concat())? {
        Value::Number(bits @ 1..0xFFFF_FFFF) => Some(bits as f64 / 1e6),
        _ => None,
    };
    Ok(exact.filter(|exact| rounded.is_none_or(|rounded| (exact - rounded).abs() < 1.0)).or(rounded))
}

/// A router's name and link speeds. One that borders areas also gives its database, which has the other areas.
fn interview(agent: &mut Agent<'_>, id: Ipv4Addr, known: &Database) -> Result<Answer> {
    let mut answer = Answer::default();
    if let Value::Bytes(name) = agent.get(SYS_NAME)? {
        answer.name =
            Some(printable(String::from_utf8_lossy(&name).trim()).into_owned()).filter(|name| !name.is_empty());
    }
    if known.is_border(id) {
        answer.database = read_database(agent)?;
    }
    for interface in [known.interfaces(id), answer.database.interfaces(id)].concat() {
        let index = interface_index(agent, interface)?;
        answer.speeds.extend(speed(agent, index)?.map(|megabits| (interface, megabits)));
    }
    Ok(answer)
}

pub fn discover(values: &Values, control: &Control) -> Result<Document> {
    let (host, port): (&str, u16) = (values.text("address"), values.get("port")?);
    let allowed = values
        .text("allow")
        .split(',')
        .filter(|range| !range.trim().is_empty())
        .map(values::prefix)
        .collect::<Result<Vec<Prefix>>>()?;
    let first = (host, port)
        .to_socket_addrs()
        .ok()
        .and_then(|mut found| found.next())
        .ok_or_else(|| bad!("`{}` is not an address or a known host", printable(host)))?;
    control.begin("reading the link-state database", 0);
    let mut agent = Agent::connect(first, values, control)?;
    let Value::Address(own) = agent.get(OSPF_ROUTER_ID)? else {
        return Err(bad!("{first} answers, but has no OSPF-MIB")
            .hint("on FRR, start ospfd with `-M snmp` and configure `agentx`"));
    };
    let mut database = read_database(&mut agent)?;
    if database.routers().is_empty() {
        return Err(bad!("the link-state database of {first} has no router in it"));
    }
    let mut answers: BTreeMap<Ipv4Addr, Option<Result<Answer>>> =
        BTreeMap::from([(own.into(), Some(interview(&mut agent, own.into(), &database)))]);
    loop {
        let mut waiting: Vec<Ipv4Addr> =
            database.routers().into_iter().filter(|id| !answers.contains_key(id)).collect();
        control.begin("asking the routers", waiting.len() + answers.len());
        control.advance(answers.len());
        waiting.truncate(AT_ONCE);
        if waiting.is_empty() {
            return assemble(database, &answers, host, allowed.is_empty());
        }
        let ask = |id: Ipv4Addr| {
            let addresses = [id]
                .into_iter()
                .chain(database.interfaces(id))
                .map(IpAddr::from)
                .filter(|address| allowed.iter().any(|range| range.contains(address)));
            let attempt = |address| {
                interview(&mut Agent::connect(SocketAddr::new(address, port), values, control)?, id, &database)
            };
            addresses.take(2).fold(None, |earlier: Option<Result<Answer>>, address| {
                earlier.filter(Result::is_ok).or_else(|| Some(attempt(address)))
            })
        };
        let heard: Vec<_> = std::thread::scope(|scope| {
            let threads: Vec<_> = waiting.iter().map(|&id| scope.spawn(move || ask(id))).collect();
            threads
                .into_iter()
                .map(|thread| thread.join().unwrap_or_else(|_| Some(Err(crate::Error::system("a thread crashed")))))
                .collect()
        });
        control.check()?;
        for (id, answer) in waiting.into_iter().zip(heard) {
            if let Some(Ok(answer)) = &answer {
                database.absorb(&answer.database);
            }
            answers.insert(id, answer);
        }
    }
}

fn assemble(
    mut database: Database,
    answers: &BTreeMap<Ipv4Addr, Option<Result<Answer>>>,
    host: &str,
    none_allowed: bool,
) -> Result<Document> {
    for (&id, answer) in answers.iter().filter_map(|(id, answer)| Some((id, answer.as_ref()?.as_ref().ok()?))) {
        answer.speeds.iter().for_each(|(&interface, &megabits)| database.set_bandwidth(id, interface, megabits));
        if let Some(name) = &answer.name {
            let is_taken = database.hosts.values().any(|other| other == name);
            database.hosts.insert(id, if is_taken { format!("{name} {id}") } else { name.clone() });
        }
    }
    let mut document = database.to_document(&format!("OSPF at {host}"))?;
    for link in &mut document.network.links {
        let known = link.directions[0].capacity.or(link.directions[1].capacity);
        link.directions.iter_mut().for_each(|way| way.capacity = way.capacity.or(known));
    }
    let failed: Vec<_> =
        answers.iter().filter_map(|(id, answer)| Some((id, answer.as_ref()?.as_ref().err()?))).collect();
    if let Some((_, error)) = failed.first() {
        document.warnings.push(format!(
            "{} gave no name or speeds: {} ({error})",
            count(failed.len(), "router"),
            some_of(failed.iter().map(|failure| failure.0), 6)
        ));
    }
    let unasked = answers.values().filter(|answer| answer.is_none()).count();
    let reason = if none_allowed { "no range is allowed" } else { "they are outside the allowed ranges" };
    document.warnings.extend(
        (unasked > 0).then(|| format!("{} not asked for names and speeds, since {reason}", count(unasked, "router"))),
    );
    Ok(document)
}
