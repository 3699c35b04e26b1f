//! Minimum interference routing (the report's 2.2): stay off the links that other pairs' maximum flows depend on.

use rayon::prelude::*;

use super::cspf::Request;
use super::in_turn::{ORDER, place_each};
use super::paths::Terrain;
use super::{Control, Demand, Engineer, Ledger, Parameter, Result, Routing, Values};
use crate::control::Kind;
use crate::error::bad;
use crate::graph::Search;
use crate::graph::flow::FlowNetwork;
use crate::model::{ArcId, Cost, Names, RouterId};
use crate::text::keywords;

keywords! {
    pub enum Weight {
        Share = "flow-share",
        Critical = "critical-links",
    }
}

pub struct Mira;

impl Engineer for Mira {
    fn name(&self) -> &'static str {
        "mira"
    }

    fn summary(&self) -> &'static str {
        "Routes each demand where it takes least from the maximum flows of the pairs to protect."
    }

    fn parameters(&self) -> Vec<Parameter> {
        vec![
            Parameter::choice(
                "protect",
                &["lers", "all", "demands", "chosen"],
                "The pairs to protect: of LERs, of all routers, those that have a demand, or chosen ones.",
            ),
            Parameter::new(
                "pairs",
                Kind::Text,
                "",
                "Routers, as A,B,C, for every pair of them; or pairs, as A>B; C>D.",
            )
            .when("protect", "chosen"),
            Parameter::choice(
                "weight",
                Weight::WORDS,
                "Wang, Su and Chen's share of each maximum flow, or Kodialam and Lakshman's count of minimum cuts.",
            ),
            ORDER,
        ]
    }

    fn route(&self, ledger: Ledger<'_>, demands: &[Demand], values: &Values, control: &Control) -> Result<Routing> {
        let (pairs, weight) = (protected(&ledger, demands, values)?, values.get("weight")?);
        let arcs: Vec<ArcId> = ledger.graph.arcs().collect();
        let mut search = Search::default();
        place_each(ledger, demands, values, control, |ledger, demand| {
            let ends = [demand.from, demand.to];
            let plain = Request::unconstrained().paths(ledger, &mut search, ends, demand.rate, 1)?.remove(0);
            let weights = interference(ledger, &arcs, &pairs, ends, weight, control);
            // The heaviest link weighs 1, and each hop a billionth more, so that ties go to the shorter path.
            let heaviest = weights.iter().copied().fold(f64::MIN_POSITIVE, f64::max);
            let length = |arc: ArcId| {
                ledger
                    .fits(arc, demand.rate)
                    .then(|| Cost::from_billionths((weights[arc] / heaviest * 1e12) as u64 + 1000))
            };
            Ok(Terrain { network: ledger.network, graph: &ledger.graph, length }
                .shortest(&mut search, ends, &[], &[])
                .unwrap_or(plain))
        })
    }
}

fn protected(ledger: &Ledger<'_>, demands: &[Demand], values: &Values) -> Result<Vec<[RouterId; 2]>> {
    let (network, chosen) = (ledger.network, values.text("pairs"));
    let among = |routers: Vec<RouterId>| {
        routers
            .iter()
            .flat_map(|&a| routers.iter().filter(move |&&b| a != b).map(move |&b| [a, b]))
            .take(1_000_001)
            .collect()
    };
    let mut pairs: Vec<[RouterId; 2]> = match values.text("protect") {
        "lers" => among(network.lers()),
        "all" => among(network.routers().collect()),
        "demands" => demands.iter().map(|demand| [demand.from, demand.to]).collect(),
        _ if chosen.is_empty() => return Err(bad!("`pairs` must name the routers or the pairs to protect")),
        _ if chosen.contains('>') => chosen
            .split(';')
            .filter(|pair| !pair.trim().is_empty())
            .map(|pair| Names::of(network).pair(pair))
            .collect::<Result<_>>()?,
        _ => among(Names::of(network).list(chosen)?),
    };
    pairs.sort_unstable();
    pairs.dedup();
    if pairs.len() > 1_000_000 {
        Err(bad!("there are more than a million pairs to protect").hint("mark the LERs, or choose the pairs"))
    } else {
        Ok(pairs)
    }
}

/// Each arc's weight, summed over the pairs other than `own`.
fn interference(
    ledger: &Ledger<'_>,
    arcs: &[ArcId],
    pairs: &[[RouterId; 2]],
    own: [RouterId; 2],
    weight: Weight,
    control: &Control,
) -> Vec<f64> {
    let network = ledger.network;
    let residual = FlowNetwork::new(
        ledger.graph.len(),
        arcs.iter().map(|&arc| (network.tail(arc).index(), network.head(arc).index(), ledger.free(arc))),
    );
    let sum = |pairs: &[[RouterId; 2]]| {
        let (mut flows, mut weights) = (residual.clone(), vec![0.0; ledger.capacities.len()]);
        for [from, to] in pairs.iter().filter(|&&pair| pair != own && !control.should_stop()) {
            let total = flows.max_flow(from.index(), to.index());
            for (index, &arc) in arcs.iter().enumerate() {
                if flows.flow(index) > 0.0 && total > 0.0 {
                    weights[arc] += if weight == Weight::Share {
                        flows.flow(index) / (total * ledger.free(arc))
                    } else {
                        f64::from(u8::from(flows.is_critical(index)))
                    };
                }
            }
        }
        weights
    };
    // Chunks of a fixed size, added in order, give the same sums on any number of threads.
    let parts: Vec<Vec<f64>> = pairs.par_chunks(128).map(sum).collect();
    (0..ledger.capacities.len()).map(|arc| parts.iter().map(|part| part[arc]).sum()).collect()
}
