//! The parameters of the simulators and of the verifier.

use std::sync::Arc;

use crate::bgp::{Simulation, Timeline, multipath};
use crate::control::Control;
use crate::control::{Kind, Parameter, Values};
use crate::error::Result;
use crate::format::values;
use crate::graph::{Availability, Failures, generate};
use crate::igp::Recording;
use crate::model::Mode;
use crate::model::{
    Document, Horizon, MedMode, MissingMed, Multipath, Options, Protocol, Router, RouterId, Scenario, Schedule,
    TieBreak,
};
use crate::routing::{Outside, Routing};
use crate::text::count;
use crate::verify;

const SCHEDULE: Parameter = Parameter::choice(
    "schedule",
    Schedule::WORDS,
    "The order of messages: first in first out, seeded random, or by link delays.",
);
const LIMIT: Parameter = Parameter::integer(
    "max-messages",
    1,
    4_000_000_000,
    "20000000",
    "Past this many messages in one stage (in BGP, of one prefix), the run is called undecided.",
);
const AS_SAVED: &str = "as-saved";
const MODES: &[&str] = &{
    let mut words = [AS_SAVED; 1 + Mode::WORDS.len()];
    words.split_at_mut(1).1.copy_from_slice(Mode::WORDS);
    words
};

pub const VERIFY: &[Parameter] = &[
    Parameter::choice("failures", Failures::WORDS, "Also judge the design with each one of these down."),
    Parameter::integer("orders", 1, 1000, "4", "Orders of messages to try each set of exits under."),
    Parameter::integer("effort", 1, 1_000_000, "150", "Million messages to spend where there is no proof."),
    Parameter::flag("always-search", false, "Run the decision process even where the proof holds."),
    Parameter::SEED,
];

pub fn summary(protocol: Protocol) -> &'static str {
    match protocol {
        Protocol::Bgp => "BGP with route reflection, policies and multipath, message by message.",
        Protocol::DistanceVector => "Distance vector, as in RIP.",
        Protocol::LinkState => "Link state, as in OSPF.",
    }
}

pub fn parameters(protocol: Protocol) -> Vec<Parameter> {
    let own: &[Parameter] = match protocol {
        Protocol::Bgp => &[
            Parameter::real("mrai", 0.0, 3600.0, "5", "Seconds between two announcements of a prefix on a session.")
                .when("schedule", "timed"),
            Parameter::choice("med", MedMode::WORDS, "Compare MEDs only from the same neighbour AS, or always."),
            Parameter::choice("mode", MODES, "The multipath mode to give to the routers of `deploy`."),
            Parameter::new(
                "deploy",
                Kind::Text,
                "all",
                "Who gets the mode: all, tier-1, reflectors, a share as 30%, or routers and ASes as A,AS7.",
            ),
            Parameter::integer("max-paths", 1, 255, "4", "The most paths that a multipath router uses or advertises."),
            Parameter::integer(
                "slack",
                0,
                255,
                "1",
                "How many ASes longer than the shortest a path may be, for lp-bgp and mpass.",
            ),
            Parameter::choice("missing-med", MissingMed::WORDS, "Whether a route with no MED is best or worst on MED."),
            Parameter::choice(
                "tie-break",
                TieBreak::WORDS,
                "Between equal eBGP routes, take the lower router id, or keep the one in use (RFC 5004).",
            ),
            Parameter::integer(
                "origins",
                1,
                1_000_000,
                "10",
                "Without a scenario, how many of several ASes originate a prefix.",
            ),
        ],
        Protocol::DistanceVector => &[
            Parameter::choice(
                "horizon",
                Horizon::WORDS,
                "What a router tells a neighbour of the routes through that neighbour.",
            ),
            Parameter::real(
                "infinity",
                0.0,
                4e9,
                "0",
                "The cost that means unreachable. 0 is just above any true cost, and at least 16.",
            ),
        ],
        Protocol::LinkState => &[],
    };
    [&[SCHEDULE], own, &[LIMIT, Parameter::SEED]].concat()
}

/// A protocol's defaults, with whatever the scenario sets in their place.
pub fn protocol_values(protocol: Protocol, scenario: Option<&Scenario>) -> Values {
    let mut values = Values::defaults(&parameters(protocol));
    let options = scenario.map(|scenario| scenario.options).unwrap_or_default();
    let Options { horizon, infinity, schedule, seed, mrai, med, tie_break, max_messages, .. } = options;
    for (name, value) in [
        ("schedule", schedule.to_string()),
        ("seed", seed.to_string()),
        ("mrai", mrai.min(3600.0).to_string()),
        ("med", med.to_string()),
        ("missing-med", options.missing_med().to_string()),
        ("tie-break", tie_break.to_string()),
        ("max-messages", max_messages.to_string()),
        ("horizon", horizon.to_string()),
        ("infinity", infinity.unwrap_or_default().value().to_string()),
    ] {
        // Each protocol has only some of these.
        let _ = values.set(name, &value);
    }
    values
}

fn shared_options(scenario: &Scenario, values: &Values) -> Result<Options> {
    Ok(Options {
        schedule: values.get("schedule")?,
        seed: values.get("seed")?,
        max_messages: values.get("max-messages")?,
        ..scenario.options
    })
}

/// The document's scenario, or else the default one for BGP.
pub fn scenario_of(document: &Document, values: &Values) -> Result<Arc<Scenario>> {
    let default =
        || Ok(Arc::new(generate::default_scenario(&document.network, values.get("origins")?, values.get("seed")?)));
    document.scenario.clone().map_or_else(default, Ok)
}

/// The same, with the default seed.
pub fn scenario_in_effect(document: &Document) -> Result<Arc<Scenario>> {
    scenario_of(document, &protocol_values(Protocol::Bgp, None))
}

/// The routing tables at the end of a stage, counted from 1, or else of the last, with notes. Those of `routers` have
/// BGP's routes, but none that is only assumed.
pub fn routing(
    document: &Document,
    values: &Values,
    stage: Option<usize>,
    routers: &[RouterId],
    control: &Control,
) -> Result<(Routing, Vec<String>)> {
    let (network, scenario) = (&document.network, document.scenario.clone().unwrap_or_default());
    let (stages, mut notes) = (stage.unwrap_or(scenario.stages.len()), Vec::new());
    if !(1..=scenario.stages.len()).contains(&stages) {
        return Err(crate::error::bad!(
            "stage: the scenario has {}, counted from 1",
            count(scenario.stages.len(), "stage")
        ));
    }
    notes.extend(
        (stage.is_none() && stages > 1)
            .then(|| format!("these are the tables after {}", scenario.headline(network, stages - 1))),
    );
    if scenario.feeds.is_empty() && scenario.prefixes().is_empty() && !network.routers.iter().any(Router::originates) {
        let mut working = Availability::of(network);
        scenario.stages[..stages].iter().flat_map(|stage| &stage.events).for_each(|event| working.apply(event));
        return Ok((Routing::new(network, &working, &Outside::default()), notes));
    }
    let timeline = Timeline::new(bgp_simulation(document, values)?, control)?;
    notes.extend(timeline.simulation.notes.iter().cloned());
    notes.extend((!timeline.outcome.converged()).then(|| "BGP does not settle: one of its states is shown".to_owned()));
    Ok((timeline.routing(timeline.stage_end(stages - 1), routers, control)?, notes))
}

/// What is wrong in a network as it first stands, and what its reader left out.
pub fn remarks(document: &Document, control: &Control) -> Result<Vec<crate::model::Remark>> {
    let scenario = document.scenario.clone().unwrap_or_default();
    let simulation = Simulation::new(&document.network, scenario.clone(), scenario.options)?;
    crate::audit::remarks(document, &Timeline::new(simulation, control)?, control)
}

pub fn bgp_simulation(document: &Document, values: &Values) -> Result<Simulation> {
    let scenario = scenario_of(document, values)?;
    let missing_med: MissingMed = values.get("missing-med")?;
    let is_as_saved = missing_med == scenario.options.missing_med();
    let options = Options {
        protocol: Protocol::Bgp,
        missing_med: if is_as_saved { scenario.options.missing_med } else { Some(missing_med) },
        tie_break: values.get("tie-break")?,
        mrai: values.get("mrai")?,
        med: values.get("med")?,
        ..shared_options(&scenario, values)?
    };
    let mut network = std::borrow::Cow::Borrowed(&document.network);
    let note = if values.text("mode") == AS_SAVED {
        let idle = values
            .changed()
            .into_iter()
            .find(|pair| ["deploy=", "max-paths=", "slack="].iter().any(|name| pair.starts_with(name)));
        idle.map(|pair| format!("{pair} does nothing without a `mode`"))
    } else {
        let settings =
            Multipath { mode: values.get("mode")?, max_paths: values.get("max-paths")?, slack: values.get("slack")? };
        let deployed = multipath::deploy(network.to_mut(), values.text("deploy"), settings, options.seed)
            .map_err(|error| error.about("deploy"))?;
        (deployed == 0).then(|| format!("deploy={} gives the mode to no router", values.text("deploy")))
    };
    let mut simulation = Simulation::new(&network, scenario, options)?;
    simulation.notes.extend(note);
    if document.scenario.is_none() && !simulation.scenario.prefixes().is_empty() {
        let made = match simulation.fabric.feeds.len() {
            0 => format!("{} originate a prefix each", count(simulation.prefixes().len(), "AS")),
            feeds => format!("ten prefixes at each of {}, five of them shared", count(feeds, "border router")),
        };
        simulation.notes.push(format!("no scenario: {made}"));
    }
    Ok(simulation)
}

pub fn multipath_comparison(
    document: &Document,
    modes: &[Mode],
    values: &Values,
    control: &Control,
) -> Result<multipath::Comparison> {
    let (mut values, mut results, mut notes) = (values.clone(), Vec::new(), Vec::new());
    for &mode in modes {
        values.set("mode", mode.word())?;
        let simulation = bgp_simulation(document, &values)?;
        results.push((mode, multipath::measure(&simulation, control)?));
        notes = simulation.notes;
    }
    Ok(multipath::Comparison { results, notes })
}

pub fn igp_recording(document: &Document, protocol: Protocol, values: &Values, control: &Control) -> Result<Recording> {
    let scenario = document.scenario.clone().unwrap_or_default();
    let options = igp_options(protocol, &scenario, values)?;
    Recording::new(&document.network, scenario, options, control)
}

/// Every interior protocol, with the settings that `values` has for `protocol`.
pub fn igp_comparison(
    document: &Document,
    protocol: Protocol,
    values: &Values,
    control: &Control,
) -> Result<Vec<Recording>> {
    let scenario = document.scenario.clone().unwrap_or_default();
    Recording::of_each_protocol(&document.network, &scenario, igp_options(protocol, &scenario, values)?, control)
}

fn igp_options(protocol: Protocol, scenario: &Scenario, values: &Values) -> Result<Options> {
    let mut options = Options { protocol, ..shared_options(scenario, values)? };
    if protocol == Protocol::DistanceVector {
        options.horizon = values.get("horizon")?;
        options.infinity = Some(values::metric(values.text("infinity"))?).filter(|&infinity| infinity.billionths() > 0);
    }
    Ok(options)
}

pub fn verify_options(values: &Values) -> Result<verify::Options> {
    let (failures, seed, orders, effort, always_search) = (
        values.get("failures")?,
        values.get("seed")?,
        values.get("orders")?,
        values.get("effort")?,
        values.get("always-search")?,
    );
    Ok(verify::Options { failures, seed, orders, effort, always_search, verdict_only: false })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_verifiers_form_starts_from_its_own_defaults() {
        assert_eq!(verify_options(&Values::defaults(VERIFY)), Ok(verify::Options::default()));
    }
}
