//! Placing demands one at a time, each on what the earlier ones have left.

use super::paths::Path;
use super::{Control, Demand, Flow, Ledger, Parameter, Result, Routing, Values};
use crate::text::keywords;

keywords! {
    pub enum Order {
        Given = "given",
        Largest = "largest-first",
    }
}

pub const ORDER: Parameter = Parameter::choice("order", Order::WORDS, "The order in which demands are placed.");

/// Places each demand on the path that `find` gives it.
pub fn place_each(
    mut ledger: Ledger<'_>,
    demands: &[Demand],
    values: &Values,
    control: &Control,
    mut find: impl FnMut(&Ledger<'_>, &Demand) -> Result<Path, String>,
) -> Result<Routing> {
    let mut order: Vec<usize> = (0..demands.len()).filter(|&at| demands[at].rate > 0.0).collect();
    if values.get::<Order>("order")? == Order::Largest {
        order.sort_by(|&a, &b| demands[b].rate.total_cmp(&demands[a].rate));
    }
    control.begin("placing demands", order.len());
    let (mut flows, mut rejected) = (Vec::new(), Vec::new());
    for demand in order {
        let found = find(&ledger, &demands[demand]);
        // After the search, whose result a stop may have spoiled.
        control.check()?;
        control.advance(1);
        match found {
            Ok(path) => {
                ledger.reserve(&path, demands[demand].rate);
                flows.push(Flow { demand, bandwidth: demands[demand].rate, path });
            }
            Err(reason) => rejected.push((demand, reason)),
        }
    }
    Ok(Routing { flows, rejected, ..ledger.routing() })
}
