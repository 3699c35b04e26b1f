//! Running one algorithm on one input, and measuring the result.

use std::collections::BTreeSet;

use super::Row;
use crate::bgp::{self, Simulation, Timeline};
use crate::catalog::{self, Algorithm};
use crate::control::{Control, Values};
use crate::error::{Result, bad};
use crate::format::{self, Format};
use crate::graph::Failures;
use crate::graph::measures::Spread;
use crate::model::{Document, Network, Protocol, Session};
use crate::placement::{Design, hop_cost};
use crate::text::{join, keywords, rounded};
use crate::{report, te, verify};

keywords! {
    /// A file that can be kept from each run.
    pub enum Keep {
        Design = "design",
        Cbgp = "cbgp",
        Tables = "tables",
        Trace = "trace",
    }
}

impl Keep {
    pub fn file_name(self) -> &'static str {
        match self {
            Self::Design => "design.toml",
            Self::Cbgp => "script.cli",
            Self::Tables => "tables.bgp",
            Self::Trace => "trace.msg",
        }
    }
}

/// What to do with a design once it is placed.
#[derive(Debug, Clone, Default)]
pub struct Steps {
    pub simulate: bool,
    pub verify: Option<Failures>,
    pub keep: BTreeSet<Keep>,
}

pub struct Measurer<'a> {
    pub steps: &'a Steps,
    pub seed: u64,
    pub control: &'a Control,
    pub row: Row,
    /// The text of each file that is to be kept.
    pub kept: Vec<(Keep, String)>,
}

impl Measurer<'_> {
    fn put(&mut self, column: &str, value: impl std::fmt::Display) {
        self.row.insert(column.to_owned(), value.to_string());
    }

    fn put_spread(&mut self, stem: &str, Spread { min, mean, max, variance }: Spread) {
        for (name, value) in [("mean", mean), ("variance", variance), ("min", min), ("max", max)] {
            self.put(&format!("{stem}_{name}"), rounded(value, 4));
        }
    }

    /// Fills the row. Returns the network with a placement's design in it.
    pub fn measure(&mut self, document: Result<&Document>, algorithm: Algorithm, values: &Values) -> Option<Network> {
        self.timed(|measurer| measurer.attempt(document?, algorithm, values))
    }

    /// Adds `status` and `seconds`. A failure is a status.
    fn timed(&mut self, work: impl FnOnce(&mut Self) -> Result<Option<Network>>) -> Option<Network> {
        let began = std::time::Instant::now();
        let outcome = crate::control::contain_panic(|| work(self));
        self.put(
            "status",
            if outcome.is_err() {
                "failed"
            } else if self.control.should_stop() {
                "time-limit"
            } else {
                "ok"
            },
        );
        self.put("seconds", format!("{:.4}", began.elapsed().as_secs_f64()));
        outcome.map_err(|error| self.put("error", error.to_string().replace("\n  ", "; "))).ok().flatten()
    }

    fn attempt(&mut self, document: &Document, algorithm: Algorithm, values: &Values) -> Result<Option<Network>> {
        let network = &document.network;
        self.put("routers", network.routers().count());
        self.put("links", network.links.len());
        match algorithm {
            Algorithm::Placement(placer) => {
                let design = catalog::place(placer, network, values, self.control)?;
                self.put_placement(&design);
                return self
                    .design(document, network.with_design(&design.sessions), catalog::failures_of(values))
                    .map(Some);
            }
            Algorithm::Traffic(engineer) => {
                let routing = te::run(engineer, network, &te::demands_of(document, self.seed), values, self.control)?;
                self.put("max_utilization", rounded(routing.max_utilisation(), 6));
                self.put("lsps", routing.flows.len());
                self.put("rejected", routing.rejected.len());
                if self.steps.keep.contains(&Keep::Design) {
                    let mut committed = document.clone();
                    te::Assumptions::of(document, self.seed).fill(&mut committed);
                    routing.commit(&mut committed.network, &mut committed.demands);
                    self.keep(Keep::Design, || Ok(format::render(&committed, Format::Toml)?.0))?;
                }
            }
            Algorithm::Protocol(Protocol::Bgp) => self.simulate(catalog::bgp_simulation(document, values)?)?,
            Algorithm::Protocol(protocol) => {
                let recording = catalog::igp_recording(document, protocol, values, self.control)?;
                self.put("updates", recording.total(|stage| stage.messages));
                self.put("bytes", recording.total(|stage| stage.bytes));
                self.put("converged", recording.converged);
            }
            Algorithm::Generator(generator) => {
                return Err(bad!("`{}` makes inputs, and cannot be measured", generator.name));
            }
        }
        Ok(None)
    }

    fn put_placement(&mut self, design: &Design) {
        design.lower_bound.into_iter().for_each(|bound| self.put("lower_bound", bound));
        if let Some((_, separator)) = design.separators.first() {
            self.put("separator_size", separator.routers.len());
            self.put("separator_parts", separator.parts.len());
            self.put("separator_imbalance", rounded(separator.imbalance(), 4));
            self.put_spread("part_size", Spread::of(separator.parts.iter().map(|part| part.len() as f64)));
        }
    }

    /// Measures the design that `network` has, on the document's scenario.
    fn design(&mut self, document: &Document, network: Network, made_for: Failures) -> Result<Network> {
        let sessions: Vec<Session> = network.ibgp().cloned().collect();
        self.put("sessions", sessions.len());
        self.put("largest_degree", report::design::largest_degree(&network, &sessions));
        self.put("hop_cost", hop_cost(&network, &sessions));
        let designed = Document { network, original: None, ..document.clone() };
        self.keep(Keep::Design, || Ok(format::render(&designed, Format::Toml)?.0))?;
        if self.steps.simulate || self.steps.keep.iter().any(|&keep| keep != Keep::Design) {
            let mut values = catalog::protocol_values(Protocol::Bgp, designed.scenario.as_deref());
            values.set("seed", &self.seed.to_string())?;
            self.simulate(catalog::bgp_simulation(&designed, &values)?)?;
        }
        if let Some(asked) = self.steps.verify {
            let failures = if asked == Failures::None { made_for } else { asked };
            let options =
                verify::Options { failures, seed: self.seed, verdict_only: true, ..verify::Options::default() };
            self.put("verdict", verify::verify(&designed.network, options, self.control)?.verdict);
        }
        Ok(designed.network)
    }

    fn simulate(&mut self, simulation: Simulation) -> Result<()> {
        let timeline = Timeline::new(simulation, self.control)?;
        let (simulation, outcome) = (&timeline.simulation, &timeline.outcome);
        self.put("updates", outcome.updates);
        self.put("converged", outcome.converged());
        self.put("forwarding", report::bgp::forwarding_word(outcome));
        let sizes = report::bgp::table_sizes(simulation, outcome);
        for (table, spread) in ["rib_in", "loc_rib", "rib_out"].into_iter().zip(sizes) {
            self.put_spread(table, spread);
        }
        self.put_spread("routing_table", report::bgp::routing_table_sizes(simulation, outcome));
        self.keep(Keep::Cbgp, || {
            format::cbgp::write(simulation.network(), Some(&simulation.scenario), &mut Vec::new())
        })?;
        let control = self.control;
        self.keep(Keep::Tables, || bgp::cbgp::dump_tables(simulation, control))?;
        self.keep(Keep::Trace, || {
            let mut text = Vec::new();
            bgp::cbgp::write_trace(&timeline, &mut text).map_err(crate::Error::system)?;
            Ok(String::from_utf8_lossy(&text).into_owned())
        })
    }

    fn keep(&mut self, what: Keep, text: impl FnOnce() -> Result<String>) -> Result<()> {
        if self.steps.keep.contains(&what) {
            self.kept.push((what, text()?));
        }
        Ok(())
    }
}

/// One row of a comparison.
pub enum Entrant {
    Placed(Algorithm, Values),
    /// A design that is there already: its name, and the network with it.
    Given(&'static str, Box<Network>),
}

impl Entrant {
    /// The name of the design that a file came with.
    pub const OWN: &'static str = "own";

    /// As `compare -a` takes it: `lean`, or `lean:effort=5:seed=2`.
    pub fn spelled(&self) -> String {
        match self {
            Self::Placed(algorithm, values) => {
                join([algorithm.name().to_owned()].into_iter().chain(values.changed()), ":")
            }
            Self::Given(name, _) => (*name).to_owned(),
        }
    }
}

/// Places, simulates and verifies with each in turn. Returns each one's row, and the network with its design.
pub fn compare(
    document: &Document,
    entrants: &[Entrant],
    seed: u64,
    time_limit: std::time::Duration,
    control: &Control,
) -> Vec<(Row, Option<Network>)> {
    let steps = Steps { simulate: true, verify: Some(Failures::None), keep: BTreeSet::new() };
    control.begin("comparing", entrants.len());
    let measure = |entrant: &Entrant| {
        control.set_status(entrant.spelled());
        let own_control = control.quiet().with_time_limit(time_limit);
        let mut measurer = Measurer { steps: &steps, seed, kept: Vec::new(), control: &own_control, row: Row::new() };
        let (name, parameters, designed) = match entrant {
            Entrant::Placed(algorithm, values) => {
                (algorithm.name(), values.changed(), measurer.measure(Ok(document), *algorithm, values))
            }
            Entrant::Given(name, network) => {
                let judge =
                    |measurer: &mut Measurer<'_>| measurer.design(document, *network.clone(), Failures::None).map(Some);
                (*name, Vec::new(), measurer.timed(judge))
            }
        };
        // Two settings of one algorithm must not be taken for one, and charted as their mean.
        let namesakes =
            entrants.iter().filter(|other| matches!(other, Entrant::Placed(algorithm, _) if algorithm.name() == name));
        measurer.put("algorithm", if namesakes.count() > 1 { entrant.spelled() } else { name.to_owned() });
        measurer.put("parameters", parameters.join(" "));
        control.advance(1);
        (measurer.row, designed)
    };
    entrants.iter().take_while(|_| !control.is_cancelled()).map(measure).collect()
}
