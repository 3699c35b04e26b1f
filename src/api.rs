//! What other programs may call. All of it is a promise, so it is kept small.

use std::path::Path;

use crate::catalog::{self};
use crate::control::{Control, Values};
use crate::error::Result;
use crate::format::input::{Provenance, Stream};
use crate::model::{Document, Network, Protocol, RouterId};
use crate::placement::{Design, Placer};
use crate::report::{self, Report};
use crate::{bgp, format, interdomain, te};

/// Parameters by name, as `--param` takes them.
pub type Settings<'a> = &'a [(&'a str, &'a str)];

fn with(mut values: Values, settings: Settings<'_>) -> Result<Values> {
    values.set_all(settings.iter().copied()).map(|()| values)
}

impl Document {
    /// Opens a file in any supported format, or a built-in network by name.
    ///
    /// # Errors
    /// If it cannot be read. The error has the file, the line and the cause.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        format::load(path.as_ref())
    }

    /// Reads any supported format from memory. The text may not name other files.
    ///
    /// # Errors
    /// If it is not a topology.
    pub fn read(bytes: &[u8]) -> Result<Self> {
        format::read(Stream::new(bytes), &Provenance { stem: "network".to_owned(), ..Provenance::default() })
    }

    /// Replaces the scenario with one in our TOML, TRA, MRT or `bgpdump -m` text.
    ///
    /// # Errors
    /// If it is not a scenario for this network.
    pub fn read_scenario(&mut self, bytes: &[u8]) -> Result<()> {
        let provenance = Provenance { feeds: self.configured_feeds(), ..Provenance::default() };
        let scenario = format::read_scenario(Stream::new(bytes), &self.network, &provenance, &mut self.warnings)?;
        self.play(scenario);
        Ok(())
    }

    /// Replaces the demands with those of a TOTEM matrix, REPETITA, SNDlib or CSV.
    ///
    /// # Errors
    /// If they are not demands for this network.
    pub fn read_demands(&mut self, bytes: &[u8]) -> Result<()> {
        let mut warnings = Vec::new();
        self.demands = format::parse_demands(&Stream::new(bytes).into_text()?.content, self, &mut warnings)?;
        self.warnings.extend(warnings);
        Ok(())
    }

    /// Saves atomically, in the format of the extension. Returns notes on what that format cannot hold.
    ///
    /// # Errors
    /// If the extension is unknown, or the file cannot be written.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<Vec<String>> {
        format::save(self, path.as_ref(), None)
    }

    /// The topology, with its sessions.
    #[must_use]
    pub fn network(&self) -> &Network {
        &self.network
    }

    /// What the readers had to assume.
    #[must_use]
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// Makes these the only border routers. A router that hears routes from outside stays an [exit](Network::exits).
    ///
    /// # Panics
    /// If a router is of another, larger network.
    pub fn set_borders(&mut self, borders: &[RouterId]) {
        self.network.set_borders(borders);
    }

    /// Replaces the iBGP sessions with a design for this network, and drops the old cluster ids.
    ///
    /// # Errors
    /// If a session does not join two routers of one of its ASes.
    pub fn set_design(&mut self, design: &Design) -> Result<()> {
        design.sessions.iter().try_for_each(|session| self.network.check_session(session))?;
        self.network.set_design(design.sessions.iter().cloned());
        Ok(())
    }
}

impl Network {
    /// The IGP cost from `router` to each router that it can reach, itself included.
    ///
    /// # Panics
    /// If `router` is of another, larger network.
    #[must_use]
    pub fn igp_costs(&self, router: RouterId) -> Vec<(RouterId, f64)> {
        let costs = self.nodes().zip(crate::routing::Igp::of(self).distances_from(router));
        costs.filter(|(_, cost)| cost.is_reachable()).map(|(to, cost)| (to, cost.value())).collect()
    }
}

/// What an engine found: the same text and JSON that the matching command prints.
#[derive(Debug, Clone)]
pub struct Answer(Report);

impl Answer {
    /// One JSON object, with the keys of the command's `--json`.
    #[must_use]
    pub fn json(&self) -> String {
        serde_json::Value::from(self.0.json.clone()).to_string()
    }

    /// What had to be assumed, which the command prints as notes.
    #[must_use]
    pub fn warnings(&self) -> &[String] {
        &self.0.warnings
    }

    /// Whether the command would exit with status 1: an unsafe design, or no convergence.
    #[must_use]
    pub fn is_bad_news(&self) -> bool {
        self.0.bad_news
    }
}

impl std::fmt::Display for Answer {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.0.lines(100).iter().try_for_each(|(line, _)| writeln!(f, "{line}"))
    }
}

/// A built-in placement algorithm, such as `bgpsep-d`.
///
/// # Errors
/// If there is none of that name.
pub fn placer(name: &str) -> Result<&'static dyn Placer> {
    catalog::placer(name)
}

/// Designs iBGP sessions with a built-in algorithm or your own.
///
/// # Errors
/// If a setting is wrong, the algorithm fails, or it is stopped before it has a design.
pub fn place(placer: &dyn Placer, network: &Network, settings: Settings<'_>, control: &Control) -> Result<Design> {
    catalog::place(placer, network, &with(Values::defaults(&placer.parameters()), settings)?, control)
}

/// Judges the network's iBGP design, as `routelab verify` does.
///
/// # Errors
/// If a setting is wrong, the network is too large, or it is stopped during the proof.
pub fn verify(network: &Network, settings: Settings<'_>, control: &Control) -> Result<Answer> {
    let options = catalog::verify_options(&with(Values::defaults(catalog::VERIFY), settings)?)?;
    Ok(Answer(report::design::verified(network, &crate::verify::verify(network, options, control)?)))
}

/// Plays the scenario with `bgp`, `dv` or `ls`, as `routelab simulate --ribs` and `routelab igp` do.
///
/// # Errors
/// If the protocol or a setting is wrong, or it is stopped.
pub fn simulate(document: &Document, protocol: &str, settings: Settings<'_>, control: &Control) -> Result<Answer> {
    let protocol: Protocol = protocol.parse()?;
    let values = with(catalog::protocol_values(protocol, document.scenario.as_deref()), settings)?;
    if protocol == Protocol::Bgp {
        let simulation: bgp::Simulation = catalog::bgp_simulation(document, &values)?;
        let mut report = report::bgp::outcome(&simulation, &simulation.run(control)?);
        report.append(report::rib::ribs(&simulation, true, control)?);
        return Ok(Answer(report));
    }
    let recording = catalog::igp_recording(document, protocol, &values, control)?;
    let mut report = report::igp::outcome(&recording);
    report.json.insert("tables".to_owned(), report::igp::tables_json(&recording.end));
    Ok(Answer(report))
}

/// Routes the document's demands, or seeded gravity demands if it has none, as `routelab te` does.
///
/// # Errors
/// If the algorithm, a setting or a demand is wrong, or it is stopped.
pub fn route_traffic(
    document: &Document,
    algorithm: &str,
    settings: Settings<'_>,
    control: &Control,
) -> Result<Answer> {
    let engineer = catalog::engineer(algorithm)?;
    let (network, demands) = (&document.network, &te::demands_of(document, 1));
    let routing =
        te::run(engineer, network, demands, &with(Values::defaults(&engineer.parameters()), settings)?, control)?;
    let mut report = report::traffic::routed(network, engineer.name(), demands, &routing, 10);
    report.set(report::traffic::routed_json(network, demands, &routing));
    Ok(Answer(report))
}

/// Measures path inflation for a file of AS relationships, as `routelab inflation` does.
///
/// # Errors
/// If the file cannot be read, or it is stopped.
pub fn inflation(path: impl AsRef<Path>, control: &Control) -> Result<Answer> {
    let mut warnings = Vec::new();
    let graph = format::load_as_graph(path.as_ref(), &mut warnings)?;
    let inflation = interdomain::analyse(&graph, interdomain::Engine::Auto, control)?;
    Ok(Answer(Report { warnings, ..report::internet::summary(&graph, &inflation) }))
}
