//! The linear program, scaled so that no coefficient exceeds 1 however far capacities and demands range.

use super::cheapest::{carry_widely, is_open, reaches};
use crate::control::Control;
use crate::error::{Error, Result};
use crate::graph::lp::{Method, Program, Sense};
use crate::model::ArcId;
use crate::te::Ledger;
use crate::te::forwarding::{Leg, Sink};

/// A slight price on each hop keeps flow from wandering where there is room to spare.
const HOP_PRICE: f64 = 1e-6;

/// Both are by arc.
pub struct Solution {
    /// Enough to carry all the traffic, on top of what is reserved.
    pub loads: Vec<f64>,
    /// The shadow price of a unit of load.
    pub prices: Vec<f64>,
}

/// One sink's traffic on one arc: `unit` times the variable.
struct Stream {
    arc: ArcId,
    variable: usize,
    unit: f64,
}

/// Adds a sink's variables, and a row for each router that keeps what comes in equal to what goes out.
fn add_sink(
    program: &mut Program,
    ledger: &Ledger<'_>,
    sink: &Sink,
    usable: &[bool],
    scale: f64,
    price: f64,
) -> Vec<Stream> {
    let graph = &ledger.graph;
    let total: f64 = sink.legs.iter().map(|leg| leg.rate).sum();
    let mut supply = vec![0.0; graph.len()];
    sink.legs.iter().for_each(|leg| supply[leg.from] += leg.rate / total);
    let routers = graph.nodes().filter(|&router| usable[router] && router != sink.goal.router);
    let (mut streams, mut balance) = (Vec::new(), vec![Vec::new(); graph.len()]);
    for router in routers.clone() {
        for edge in
            graph.edges(router).iter().filter(|edge| usable[edge.to] && is_open(ledger, sink.goal.affinity, edge.arc))
        {
            let unit = total.min(ledger.capacities[edge.arc] * scale);
            let variable = program.variable(price * unit / total);
            balance[router].push((variable, unit / total));
            balance[edge.to].push((variable, -unit / total));
            streams.push(Stream { arc: edge.arc, variable, unit });
        }
    }
    for router in routers {
        program.require(std::mem::take(&mut balance[router]), Sense::Equal, supply[router]);
    }
    streams
}

/// `scale` is a utilisation that some routing reaches. Only the routers of `core` carry traffic.
pub fn solve(ledger: &Ledger<'_>, sinks: &[Sink], core: &[bool], scale: f64, control: &Control) -> Result<Solution> {
    let (network, mut program) = (ledger.network, Program::default());
    let peak = program.variable(1.0);
    let add = |sink: &Sink| {
        let usable: Vec<bool> = reaches(ledger, sink.goal).into_iter().zip(core).map(|(a, &b)| a && b).collect();
        add_sink(&mut program, ledger, sink, &usable, scale, HOP_PRICE / sinks.len() as f64)
    };
    let streams: Vec<Vec<Stream>> = sinks.iter().map(add).collect();
    let room = |arc: ArcId| ledger.capacities[arc] * scale;
    let mut on_arc = vec![Vec::new(); ledger.capacities.len()];
    for stream in streams.iter().flatten() {
        on_arc[stream.arc].push((stream.variable, stream.unit / room(stream.arc)));
    }
    let mut rows = Vec::new();
    for (arc, terms) in network.arcs().zip(on_arc).filter(|(_, terms)| !terms.is_empty()) {
        let reserved = ledger.reserved[arc] / room(arc);
        rows.push((arc, program.require(terms.into_iter().chain([(peak, -1.0)]), Sense::AtMost, -reserved)));
    }
    let optimum = program
        .solve(Method::Interior, control)?
        .ok_or_else(|| Error::system("the solver failed: it found no routing, though there is one"))?;

    let mut solution = Solution { loads: ledger.reserved.clone(), prices: vec![0.0; ledger.capacities.len()] };
    for (arc, row) in rows {
        solution.prices[arc] = optimum.duals[row] / room(arc);
    }
    for (sink, streams) in sinks.iter().zip(&streams) {
        let mut stuck = vec![0.0; ledger.graph.len()];
        sink.legs.iter().for_each(|leg| stuck[leg.from] += leg.rate);
        for stream in streams {
            let load = optimum.values[stream.variable] * stream.unit;
            solution.loads[stream.arc] += load;
            stuck[network.tail(stream.arc)] -= load;
            stuck[network.head(stream.arc)] += load;
        }
        // What the solver's rounding left at a router goes on by the widest paths.
        let left = network.nodes().zip(stuck).filter(|&(router, rate)| router != sink.goal.router && rate > 0.0);
        let legs = left.map(|(from, rate)| Leg { demand: 0, from, rate }).collect();
        carry_widely(ledger, &Sink { goal: sink.goal, legs }, &mut solution.loads);
    }
    Ok(solution)
}
