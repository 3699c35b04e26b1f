//! Minimum interference routing (the report's 2.2): stay off the links that other pairs' maximum flows depend on.

mod interference;

use self::interference::{Interference, Weight};
use super::backup::{BACKUP, Backups};
use super::in_turn::{ORDER, place_each};
use super::paths::Terrain;
use super::request::AFFINITIES;
use super::{Control, Demand, Engineer, Ledger, Parameter, Request, Result, Routing, Traffic, Values};
use crate::control::Kind;
use crate::error::bad;
use crate::graph::Search;
use crate::model::{ArcId, Cost, Names, RouterId};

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
            AFFINITIES[0],
            AFFINITIES[1],
            ORDER,
            BACKUP,
        ]
    }

    fn makes_lsps(&self) -> bool {
        true
    }

    fn route(&self, traffic: &Traffic<'_>, values: &Values, control: &Control) -> Result<Routing> {
        let (network, ledger) = (traffic.network, traffic.ledger());
        let (request, mut search) = (Request::new(network, values)?, Search::default());
        let backups = Backups::wanted(network, &request, values)?;
        let mut interference =
            Interference::new(ledger, protected(ledger, traffic.all, values)?, values.get("weight")?);
        place_each(traffic, values, backups.as_ref(), control, |view, reserved, need| {
            let free = |arc: ArcId| (view.capacities[arc] - reserved[arc]).max(0.0);
            interference.update(free, control);
            let weights = interference.weights_without(need.ends);
            // The heaviest link weighs 1, and each hop a billionth more, so that ties go to the shorter path.
            // One on which another LSP would have to yield is as heavy.
            let heaviest = weights.iter().copied().fold(f64::MIN_POSITIVE, f64::max);
            let is_free = |arc: ArcId| reserved[arc] + need.bandwidth <= view.capacities[arc] * (1.0 + 1e-12);
            let weight = |arc: ArcId| if is_free(arc) { weights[arc] / heaviest } else { 1.0 };
            let length = |arc: ArcId| {
                let is_open = view.fits(arc, need.bandwidth) && request.allows(network, need, arc);
                is_open.then(|| Cost::from_billionths((weight(arc) * 1e12) as u64 + 1000))
            };
            let lightest =
                match (Terrain { network, graph: &view.graph, length }).shortest(&mut search, need.ends, &[], &[]) {
                    Some(path) => path,
                    None => request.paths(view, &mut search, need, 1)?.remove(0),
                };
            Ok(backups.as_ref().and_then(|backups| backups.instead_of(view, need, &lightest)).unwrap_or(lightest))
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
