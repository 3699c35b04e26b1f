//! Groups within groups, for drawing more routers than there is room for: by AS, by PoP, and by nearness.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::hash::Hash;
use std::ops::Range;

use rustc_hash::FxHashMap;

use super::bounds;
use crate::model::{Network, Position, RouterId};

/// A fold of no more routers opens into single ones.
const FEW: usize = 12;

/// What stays whole when a fold is opened. The earlier are opened first.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Unit {
    System,
    Pop,
    Router,
}

#[derive(Debug)]
struct Fold {
    /// In [`Folds::order`].
    members: Range<usize>,
    /// The folds that it opens into. One router has none.
    parts: Range<usize>,
    unit: Unit,
    diagonal: f64,
    /// All its routers are in one PoP.
    is_in_pop: bool,
}

#[derive(Debug)]
pub struct Folds {
    order: Vec<RouterId>,
    /// The first holds all.
    folds: Vec<Fold>,
}

/// For each router, the middle of all that have its key. One without a key keeps its own place.
fn middles<K: Hash + Eq>(
    routers: &[RouterId],
    places: &[Position],
    key: impl Fn(RouterId) -> Option<K>,
) -> Vec<Position> {
    let mut sums: FxHashMap<K, (Position, f64)> = FxHashMap::default();
    for (key, at) in routers.iter().filter_map(|&router| Some((key(router)?, places[router]))) {
        let (sum, count) = sums.entry(key).or_default();
        (sum.x, sum.y, *count) = (sum.x + at.x, sum.y + at.y, *count + 1.0);
    }
    let mut middles = places.to_vec();
    for &router in routers {
        if let Some(&(sum, count)) = key(router).and_then(|key| sums.get(&key)) {
            middles[router] = Position { x: sum.x / count, y: sum.y / count };
        }
    }
    middles
}

/// Sorts `members` into two clusters along their longer axis, and returns the size of the first. `None` if all are at
/// one place.
fn bisect(members: &mut [RouterId], places: &[Position]) -> Option<usize> {
    let [low, high] = bounds(members.iter().map(|&router| places[router]));
    if low == high {
        return None;
    }
    let is_wide = high.x - low.x >= high.y - low.y;
    let along = |at: Position| if is_wide { at.x } else { at.y };
    let mut divide = along(low).midpoint(along(high));
    for _ in 0..2 {
        let mut sides = [(0.0, 0.0f64); 2];
        for value in members.iter().map(|&router| along(places[router])) {
            let (sum, count) = &mut sides[usize::from(value > divide)];
            (*sum, *count) = (*sum + value, *count + 1.0);
        }
        let [below, above] = sides.map(|(sum, count)| sum / count.max(1.0));
        divide = below.midpoint(above);
    }
    let mut first = 0;
    for at in 0..members.len() {
        if along(places[members[at]]) <= divide {
            members.swap(first, at);
            first += 1;
        }
    }
    (1..members.len()).contains(&first).then_some(first)
}

impl Folds {
    pub fn new(network: &Network, mut order: Vec<RouterId>, places: Vec<Position>) -> Self {
        let pop = |router: RouterId| Some((network.asn_of(router), network.routers[router].pop.as_deref()?));
        let of_systems = middles(&order, &places, |router| Some(network.asn_of(router)));
        let anchors = [(Unit::System, of_systems), (Unit::Pop, middles(&order, &places, pop)), (Unit::Router, places)];
        let closed = |members| Fold { members, parts: 0..0, unit: Unit::Router, diagonal: 0.0, is_in_pop: false };
        let mut folds = vec![closed(0..order.len())];
        let mut next = 0;
        while let Some(Range { start, end }) = folds.get(next).map(|fold| fold.members.clone()) {
            let members = &mut order[start..end];
            if members.len() > 1 {
                let [low, high] = bounds(members.iter().map(|&router| anchors[2].1[router]));
                let split = anchors.iter().find_map(|(unit, places)| Some((*unit, bisect(members, places)?)));
                let (unit, first) = split.unwrap_or((Unit::Router, members.len() / 2));
                let is_in_pop =
                    pop(members[0]).is_some() && members.iter().all(|&router| pop(router) == pop(members[0]));
                let before = folds.len();
                if unit == Unit::Router && members.len() <= FEW {
                    folds.extend((start..end).map(|at| closed(at..at + 1)));
                } else {
                    folds.extend([start..start + first, start + first..end].map(closed));
                }
                folds[next] = Fold {
                    members: start..end,
                    parts: before..folds.len(),
                    unit,
                    diagonal: low.distance(high),
                    is_in_pop,
                };
            }
            next += 1;
        }
        Self { order, folds }
    }

    pub fn routers(&self) -> &[RouterId] {
        &self.order
    }

    /// Sorts the routers that are `wanted` into at most `most` groups, but at least one, by opening the widest first.
    pub fn groups(&self, wanted: impl Fn(RouterId) -> bool, most: usize) -> Vec<Vec<RouterId>> {
        let (mut kept, mut kept_before) = (Vec::new(), vec![0]);
        for &router in &self.order {
            kept.extend(wanted(router).then_some(router));
            kept_before.push(kept.len());
        }
        let members =
            |at: usize| &kept[kept_before[self.folds[at].members.start]..kept_before[self.folds[at].members.end]];
        // The bits of a float that is not negative are in its order.
        let entry = |at: usize| (Reverse(self.folds[at].unit), self.folds[at].diagonal.to_bits(), at);
        let (mut groups, mut waiting) = (Vec::new(), BinaryHeap::from_iter((!kept.is_empty()).then(|| entry(0))));
        while let Some((.., at)) = waiting.pop() {
            let parts = self.folds[at].parts.clone().filter(|&part| !members(part).is_empty());
            let (count, others) = (parts.clone().count(), groups.len() + waiting.len());
            let has_room = |count: usize| others + count <= most.max(1);
            // Half a PoP says less than a whole one, unless it is large and there would be little else to see.
            let stays_whole =
                self.folds[at].is_in_pop && (others * 4 > most || others > 0 && members(at).len() <= 2 * most);
            if stays_whole && has_room(members(at).len()) {
                groups.extend(members(at).iter().map(|&router| vec![router]));
            } else if stays_whole || count == 0 || !has_room(count) {
                groups.push(members(at).to_vec());
            } else {
                waiting.extend(parts.map(entry));
            }
        }
        groups
    }
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;
    use crate::control::rng;
    use crate::model::Router;

    /// Three ASes of four PoPs each, whose routers lie anywhere.
    fn scattered(seed: u64) -> (Network, Folds) {
        let (mut network, mut rng) = (Network::new("scattered"), rng(seed, 0));
        for number in 0..120 {
            let (asn, pop) = (Some(number % 3), Some((number % 4).to_string()));
            network.add_router(Router { asn, pop, ..Router::new(number.to_string()) });
        }
        let place = |_| Position { x: rng.random(), y: rng.random() };
        let folds = Folds::new(&network, network.nodes().collect(), network.nodes().map(place).collect());
        (network, folds)
    }

    #[test]
    fn each_wanted_router_is_in_one_group_and_the_groups_are_no_more_than_asked() {
        for seed in 0..20 {
            let (network, folds) = scattered(seed);
            let (wanted, most) = (|router: RouterId| !router.index().is_multiple_of(7), 1 + seed as usize * 6);
            let groups = folds.groups(wanted, most);
            let mut members = groups.concat();
            members.sort_unstable();
            assert_eq!(members, network.nodes().filter(|&router| wanted(router)).collect::<Vec<_>>());
            assert!(groups.len() <= most && groups.len() + FEW > most.min(members.len()), "seed {seed}");
        }
    }

    #[test]
    fn ases_come_apart_first_and_then_pops() {
        let (_, folds) = scattered(1);
        for (most, period) in [(3, 3), (12, 12)] {
            let groups = folds.groups(|_| true, most);
            assert_eq!(groups.len(), most);
            assert!(
                groups
                    .iter()
                    .all(|group| group.iter().all(|router| router.index() % period == group[0].index() % period))
            );
        }
    }
}
