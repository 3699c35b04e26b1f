//! The links whose load has changed, with the demands on their kept LSPs, or else on the IGP's paths.

use std::collections::BTreeMap;

use super::moments::Moments;
use super::pairing::Name;
use super::{Change, Kind};
use crate::control::{Control, Values};
use crate::error::Result;
use crate::te::{self, Ecmp};

/// One direction of one link. A link that is down, or not there, carries nothing.
#[derive(Debug, Clone, PartialEq)]
pub struct LoadChange {
    pub ends: [Name; 2],
    /// In Mbit/s, and as a share of the capacity.
    pub loads: [f64; 2],
    pub used: [f64; 2],
    /// Whether it is there afterwards, and works.
    pub works: bool,
}

impl LoadChange {
    pub fn kind(&self) -> Kind {
        if te::is_overload(self.used[1]) && self.used[1] > self.used[0] { Kind::Overload } else { Kind::Load }
    }
}

/// Sums that differ only by their order of adding do not count.
fn differ([before, after]: [f64; 2]) -> bool {
    (after - before).abs() > 1e-9 * before.max(after)
}

pub fn changes(moments: &Moments, notes: &mut Vec<String>, control: &Control) -> Result<Vec<Change>> {
    // By its ends, and its place among the links between them.
    let (mut arcs, mut cut_off) = (BTreeMap::<([Name; 2], usize), LoadChange>::new(), [0.0; 2]);
    for (side, moment) in moments.sides.iter().enumerate() {
        let (state, network) = (moment.state(), moment.state().applied_to(moment.network()));
        let routing = te::run(&Ecmp, &network, &moment.demands, &Values::defaults(&[]), control)?;
        let down = te::Traffic::new(&network, &moment.demands).lost_on_lsps();
        cut_off[side] = routing.rejected.iter().fold(down, |sum, (demand, _)| sum + moment.demands[*demand].rate);
        for note in routing.notes.iter().filter(|_| routing.max_utilisation() > 0.0) {
            notes.extend((!notes.contains(note)).then(|| note.clone()));
        }
        let mut parallel = BTreeMap::new();
        for arc in network.arcs() {
            let ends = [network.tail(arc), network.head(arc)].map(|end| moments.pairing.name(side, end));
            let place = *parallel.entry(ends).and_modify(|seen| *seen += 1).or_insert(0);
            let change =
                arcs.entry((ends, place)).or_insert(LoadChange { ends, loads: [0.0; 2], used: [0.0; 2], works: false });
            if state.works(&network, arc.link()) {
                (change.loads[side], change.used[side]) = (routing.loads[arc], routing.utilisation(arc));
                change.works = side == 1;
            }
        }
    }
    let has_changed =
        |change: &LoadChange| differ(change.loads) || change.kind() == Kind::Overload && differ(change.used);
    let loads = arcs.into_values().filter(has_changed).map(Change::Load);
    Ok(loads.chain(differ(cut_off).then_some(Change::CutOff(cut_off))).collect())
}
