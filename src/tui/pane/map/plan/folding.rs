//! Which routers are drawn as one group.

use rustc_hash::FxHashMap;

use super::{Brief, Plan};
use crate::model::RouterId;

/// With fewer cells for each router, or more routers, they are folded into groups.
const CELLS_FOR_A_ROUTER: usize = 30;
pub const MOST_ROUTERS: usize = 200;
/// A small network is better seen whole, even if some names are missing.
const SMALL: usize = 64;
const CELLS_IF_SMALL: usize = 13;
/// A group's name is longer than a router's.
const CELLS_FOR_A_GROUP: usize = 56;
const MOST_GROUPS: usize = 100;
/// An edit that brings more routers than this is not small.
const MOST_NEWCOMERS: usize = 6;

/// A pane that has only grown keeps its groups.
pub fn most_groups(brief: &Brief, earlier: Option<&Plan>) -> usize {
    earlier.map_or(MOST_GROUPS, |earlier| earlier.most_groups).min(brief.cells() / CELLS_FOR_A_GROUP)
}

/// The groups of `earlier`, if only a small edit has come between. One router more or less could change them all.
fn groups_after_edit(
    brief: &Brief,
    earlier: &Plan,
    is_wanted: impl Fn(RouterId) -> bool,
) -> Option<Vec<Vec<RouterId>>> {
    let (now, before) = (&brief.document.network, &earlier.brief.document.network);
    let is_same_view = (brief.window, &brief.opened) == (earlier.brief.window, &earlier.brief.opened);
    if !earlier.is_folded || !is_same_view || earlier.most_groups > brief.cells() / CELLS_FOR_A_GROUP {
        return None;
    }
    let by_name: FxHashMap<&str, RouterId> = before.nodes().map(|router| (before.name_of(router), router)).collect();
    let mut groups = vec![Vec::new(); earlier.nodes.len()];
    for &router in brief.atlas.folds.routers().iter().filter(|&&router| is_wanted(router)) {
        let is_alike = |&old: &RouterId| {
            (before.asn_of(old), &before.routers[old].pop) == (now.asn_of(router), &now.routers[router].pop)
        };
        match by_name.get(now.name_of(router)).copied().filter(is_alike).and_then(|old| earlier.node_of(old)) {
            Some(node) => groups[node].push(router),
            None => groups.push(vec![router]),
        }
    }
    groups.retain(|group| !group.is_empty());
    (groups.len() <= earlier.nodes.len() + MOST_NEWCOMERS).then_some(groups)
}

/// The routers in sight, in groups if they are too many. Those that the user has pinned or opened are in none.
pub fn fold(brief: &Brief, in_sight: &[bool], most: usize, earlier: Option<&Plan>) -> (Vec<Vec<RouterId>>, bool) {
    let alone = |router: RouterId| vec![router];
    let seen: Vec<RouterId> = brief.atlas.folds.routers().iter().copied().filter(|&router| in_sight[router]).collect();
    let room = MOST_ROUTERS.min(brief.cells() / CELLS_FOR_A_ROUTER).max(SMALL.min(brief.cells() / CELLS_IF_SMALL));
    if seen.len() <= room.max(1) {
        return (seen.into_iter().map(alone).collect(), false);
    }
    let mut apart: Vec<RouterId> = brief.opened.iter().copied().filter(|&router| in_sight[router]).collect();
    if apart.len() > room * 2 / 3 {
        apart.clear();
    }
    apart.extend(brief.pins.iter().map(|pin| pin.0).filter(|&router| in_sight[router]).take(most / 2));
    apart.sort_unstable();
    apart.dedup();
    let is_wanted = |router: RouterId| in_sight[router] && apart.binary_search(&router).is_err();
    // A router takes about half a group's room.
    let most = most.saturating_sub(apart.len() / 2).max(most / 3);
    let kept = earlier.and_then(|earlier| groups_after_edit(brief, earlier, is_wanted));
    let mut groups = kept.unwrap_or_else(|| brief.atlas.folds.groups(is_wanted, most));
    groups.extend(apart.into_iter().map(alone));
    (groups, true)
}
