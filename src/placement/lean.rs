//! The smallest safe design that the search of [`super::improve`] finds.
//!
//! Only on a small network may it end with one that passed the verifier's search, and not its proof.

use super::improve::{Best, Effort, Problem, Rules, improve, safe_start};
use super::{CYCLES, Control, Design, FAILURES, Failures, Network, Optimal, Parameter, Placer, Result, Values};
use crate::error::{ErrorKind, bad};

/// The most routers for which cut generation gets a try.
const SMALL: usize = 26;

pub struct Lean;

impl Placer for Lean {
    fn name(&self) -> &'static str {
        "lean"
    }

    fn summary(&self) -> &'static str {
        "Searches for the fewest and shortest sessions that can be proved safe. Stop it at any time."
    }

    fn parameters(&self) -> Vec<Parameter> {
        vec![
            FAILURES,
            Parameter::integer(
                "max-sessions",
                0,
                100_000,
                "0",
                "The most sessions that one router may have. 0 is no limit.",
            ),
            Parameter::flag("two-reflectors", false, "Give each client at least two reflectors."),
            CYCLES,
            Parameter::integer(
                "effort",
                1,
                100_000,
                "5",
                "How long to search. On a large network a unit is about a second.",
            ),
            Parameter::SEED,
        ]
    }

    fn place(&self, network: &Network, values: &Values, control: &Control) -> Result<Design> {
        let (failures, cap) = (values.get("failures")?, values.get("max-sessions")?);
        let rules = Rules {
            cap: if cap == 0 { usize::MAX } else { cap },
            two_reflectors: values.get("two-reflectors")?,
            cycles: values.get("cycles")?,
        };
        let start = safe_start(network, rules, control)?;
        let problem = match Problem::new(network, failures, rules, control) {
            Err(error) if error.kind() == ErrorKind::Stopped && rules.cap == usize::MAX => {
                return Ok(Design { notes: vec![format!("{error} before the search began")], ..start });
            }
            problem => problem?,
        };
        let bound = super::bound::least_hop_cost(&problem, control);
        let effort = Effort { units: values.get("effort")?, seed: values.get("seed")?, good_enough: bound };
        let best = improve(&problem, &start.sessions, false, effort, control);
        if best.excess > 0 {
            return Err(bad!(
                "found no safe design with at most {} at each router",
                crate::text::count(rules.cap, "session")
            )
            .hint("raise `max-sessions` or `effort`"));
        }
        let best =
            if best.cost > bound { exact_if_small(&problem, failures, effort.seed, best, control) } else { best };
        let notes =
            control.check().err().map(|error| format!("{error}: this is the best design so far")).into_iter().collect();
        Ok(Design {
            lower_bound: Some(bound),
            proven_optimal: Some(best.cost <= bound),
            notes,
            ..Design::new(best.sessions)
        })
    }
}

/// The proof is too strict for the best designs where metrics tie. With few routers, cut generation finds those in a
/// few rounds, and the verifier's search passes them.
fn exact_if_small(problem: &Problem<'_>, failures: Failures, seed: u64, best: Best, control: &Control) -> Best {
    let Problem { network, rules, .. } = problem;
    // On a dense network the solver can take a minute.
    let (routers, links) = (network.routers.len(), network.links.len());
    let applies = routers <= SMALL && links * 2 <= routers * 3 && rules.cap == usize::MAX && !rules.two_reflectors;
    if !applies || failures != Failures::None {
        return best;
    }
    let mut values = Values::defaults(&Optimal.parameters());
    let exact = values
        .set_all([
            ("cycles", &*rules.cycles.to_string()),
            ("seed", &*seed.to_string()),
            ("rounds", "12"),
            ("retries", "3"),
        ])
        .and_then(|()| Optimal.place(network, &values, &control.quiet()));
    let exact = exact.map(|Design { sessions, .. }| Best { excess: 0, cost: problem.cost(&sessions), sessions });
    exact.ok().filter(|exact| exact.cost < best.cost).unwrap_or(best)
}
