//! Placing demands one at a time, each on what the earlier ones have left.

use super::backup::{Backups, note_on_unprotected};
use super::paths::Path;
use super::signal::Tunnel;
use super::{Control, Flow, Ledger, Need, Parameter, Result, Routing, Traffic, Values};
use crate::text::{count, keywords, some_of};

keywords! {
    pub enum Order {
        Given = "given",
        Largest = "largest-first",
    }
}

pub const ORDER: Parameter = Parameter::choice("order", Order::WORDS, "The order in which demands are placed.");

/// Places each demand on the path that `find` gives it. `find` is as for [`super::signal::Tunnels::signal`].
pub fn place_each(
    traffic: &Traffic<'_>,
    values: &Values,
    backups: Option<&Backups<'_>>,
    control: &Control,
    mut find: impl FnMut(&Ledger<'_>, &[f64], &Need<'_>) -> Result<Path, String>,
) -> Result<Routing> {
    let (network, demands) = (traffic.network, &traffic.demands);
    let mut order: Vec<usize> = (0..demands.len()).filter(|&at| demands[at].rate > 0.0).collect();
    if values.get::<Order>("order")? == Order::Largest {
        order.sort_by(|&a, &b| demands[b].rate.total_cmp(&demands[a].rate));
    }
    control.begin("placing demands", order.len());
    let (mut tunnels, kept, mut failed) = (traffic.kept.clone(), network.lsps.len(), Vec::new());
    for &demand in &order {
        let need = Need::of(&demands[demand]);
        tunnels.list.push(Tunnel { need, path: Path::new().into(), backup: &[], preempted_by: None });
        failed.extend(tunnels.signal(tunnels.list.len() - 1, &mut find));
        // After the search, whose result a stop may have spoiled.
        control.check()?;
        control.advance(1);
    }
    let name =
        |at: usize| if at < kept { network.lsps[at].name.clone() } else { demands[order[at - kept]].name(network) };
    let rejected = failed.into_iter().filter(|failure| failure.0 >= kept).map(|(at, reason)| {
        let preempted = tunnels.list[at].preempted_by.map(|by| format!("preempted by {}, and then ", name(by)));
        (order[at - kept], preempted.unwrap_or_default() + &reason)
    });
    let (mut flows, mut unprotected) = (Vec::new(), Vec::new());
    for (&demand, Tunnel { need, path, .. }) in
        order.iter().zip(&tunnels.list[kept..]).filter(|pair| !pair.1.path.is_empty())
    {
        control.check()?;
        let backup = backups.map(|backups| backups.find(&tunnels.ledger, need, path));
        unprotected.extend((backup == Some(None)).then(|| demands[demand].name(network)));
        flows.push(Flow {
            backup: backup.flatten().unwrap_or_default(),
            ..Flow::new(demand, need.bandwidth, path.to_vec())
        });
    }
    let routing = traffic.with_flows(&tunnels.list[..kept], flows);
    let fate =
        |(at, path): &(usize, Path)| format!("{} {}", name(*at), if path.is_empty() { "is down" } else { "moved" });
    let (lsps, fates) = (count(routing.preempted.len(), "kept LSP"), some_of(routing.preempted.iter().map(fate), 3));
    let preemptions = (!routing.preempted.is_empty()).then(|| format!("{lsps} preempted: {fates}"));
    let notes = preemptions.into_iter().chain(note_on_unprotected(&unprotected)).collect();
    Ok(Routing { rejected: rejected.collect(), notes, ..routing })
}
