//! The map with both states: the next hops toward one destination, or the loads.

use ratatui::style::{Color, Style};

use crate::bgp::Fate;
use crate::change::{Change, Changes, Destination, Kind, LoadChange, Name, Next, Way};
use crate::model::{Document, RouterId};
use crate::report;
use crate::tui::widget::canvas::Pen;
use crate::tui::widget::glyph::Glyph;
use crate::tui::widget::paint::{BAD, BOLD, GOOD, PLAIN};
use crate::tui::widget::scene::{Label, Mark, Scene};

const BEFORE: (Pen, Style) = (Pen::Dashed, PLAIN.fg(Color::Yellow));
const AFTER: (Pen, Style) = (Pen::Heavy, GOOD);
const BOTH: (Pen, Style) = (Pen::Solid, PLAIN);
/// So many of the loads that changed are labelled before most routers are.
const MOST_URGENT: usize = 3;

/// Each router's way, before and after.
type Ways = Vec<(Name, [Way; 2])>;

/// The row that the map is about. Its ways are kept, since finding them replays BGP.
#[derive(Default)]
pub struct Shown {
    row: usize,
    ways: Option<(Destination, Ways)>,
}

impl Shown {
    pub fn of(changes: &Changes, row: usize) -> Self {
        let ways = match changes.list.get(row) {
            Some(Change::Route(route)) => Some((route.destinations[0], changes.moments.ways(route.destinations[0]))),
            _ => None,
        };
        Self { row, ways }
    }
}

/// A router that was removed has no place on the map.
fn placed(changes: &Changes, name: Name) -> Option<RouterId> {
    changes.moments.pairing.ids(name)[1]
}

fn mark(scene: &mut Scene, changes: &Changes, router: RouterId, [before, after]: &[Way; 2]) {
    let has_changed = before.kind_of_change(after).is_some();
    match after.fate {
        Fate::Loop | Fate::BlackHole => scene.mark(router, Glyph::ALERT, BAD, 3),
        Fate::NoRoute => {
            scene.mark(router, Glyph::NO_ROUTE, if has_changed { BAD } else { PLAIN }, u8::from(has_changed) * 3);
        }
        _ if after.next == [Next::Itself] => scene.mark(router, Glyph::STAR, BOLD, 3),
        _ if has_changed => scene.mark(router, Glyph::EDGE, GOOD, 2),
        _ => {}
    }
    if let Some((old, new)) = before.exit.zip(after.exit).filter(|(old, new)| old != new) {
        let [old, new] = [old, new].map(|exit| changes.moments.pairing.text(exit));
        scene.marks[router].note = format!(" (exit {old}→{new})");
    }
    scene.path.extend(has_changed.then_some(router));
}

fn next_hops(scene: &mut Scene, changes: &Changes, ways: &[(Name, [Way; 2])]) {
    // Each hop, and whether it is taken before and after. The new ones come last, to lie on top.
    let mut hops: Vec<([bool; 2], RouterId, Next)> = Vec::new();
    for (name, pair) in ways {
        let Some(router) = placed(changes, *name) else { continue };
        mark(scene, changes, router, pair);
        let all = pair[0].next.iter().filter(|next| !pair[1].next.contains(next)).chain(&pair[1].next);
        hops.extend(all.map(|next| (pair.each_ref().map(|way| way.next.contains(next)), router, *next)));
    }
    hops.sort_by_key(|&([before, after], ..)| (after, !before));
    let ends_of = |router: RouterId, next: Next| {
        if let Next::Router(name) = next { Some([router, placed(changes, name)?]) } else { None }
    };
    let in_use: rustc_hash::FxHashSet<_> =
        hops.iter().filter(|hop| hop.0[1]).filter_map(|hop| ends_of(hop.1, hop.2)).collect();
    for (taken, router, next) in hops {
        let (pen, style) = match taken {
            [true, true] => BOTH,
            [true, false] => BEFORE,
            _ => AFTER,
        };
        if let Some(ends @ [from, to]) = ends_of(router, next) {
            let line = scene.line(ends, pen, style);
            // A line has room for one meaning, so a hop that has turned round points only the new way.
            line.arrow = taken[1] || !in_use.contains(&[to, from]);
            (line.detail, line.is_urgent) = (u8::from(taken == [true; 2]), taken == [false, true]);
        } else if let Some(feed) =
            scene.feeds.iter_mut().find(|feed| feed.router == router && Next::Feed(feed.asn) == next)
        {
            (feed.pen, feed.style, feed.arrows) = (pen, style, [false, true]);
        }
    }
    for ((pen, style), text) in [(AFTER, "after"), (BEFORE, "before"), (BOTH, "both")] {
        scene.explain(Glyph::of(pen), text, style);
    }
    let signs = [
        (Glyph::ALERT, "loop or black hole"),
        (Glyph::NO_ROUTE, "no route"),
        (Glyph::EDGE, "changed"),
        (Glyph::STAR, "destination"),
    ];
    for (glyph, text) in signs {
        scene.explain_mark(glyph, text);
    }
}

/// A link shows the direction that comes first in the list, or the one at the cursor.
fn loads(scene: &mut Scene, changes: &Changes, row: usize) {
    let looks = [(Pen::Heavy, BAD), (Pen::Double, PLAIN.fg(Color::Yellow)), (Pen::Solid, GOOD)];
    let mut listed: Vec<(usize, &LoadChange)> = Vec::new();
    for (at, change) in changes.list.iter().enumerate() {
        listed.extend(if let Change::Load(load) = change { Some((at, load)).filter(|_| load.works) } else { None });
    }
    listed.sort_by_key(|&(at, _)| at != row);
    for (place, &(at, load)) in listed.iter().enumerate().rev() {
        let [Some(from), Some(to)] = load.ends.map(|end| placed(changes, end)) else { continue };
        let (pen, style) = match load.kind() {
            Kind::Overload => looks[0],
            _ if load.loads[1] > load.loads[0] => looks[1],
            _ => looks[2],
        };
        let line = if at == row { scene.highlight([from, to]) } else { scene.line([from, to], pen, style) };
        (line.label, line.arrow, line.is_urgent) = (Label::Loads(load.used), at == row, place < MOST_URGENT);
    }
    for ((pen, style), text) in looks.into_iter().zip(["overloaded", "more", "less"]) {
        scene.explain(Glyph::of(pen), text, style);
    }
}

pub fn both_states(changes: &Changes, shown: &Shown, document: &Document) -> Scene {
    let (network, [before, after]) = (&document.network, &changes.moments.sides);
    let mut scene = Scene::under(network, after.state());
    scene.lines.iter_mut().for_each(|line| line.label = Label::None);
    let present: rustc_hash::FxHashSet<_> = network.links().flat_map(|(a, b)| [[a, b], [b, a]]).collect();
    for link in &before.network().links {
        if let [Some(a), Some(b)] = link.ends.map(|end| changes.moments.pairing.carried(end))
            && !present.contains(&[a, b])
        {
            scene.failed_link([a, b]);
        }
    }
    scene.add_feeds(document);
    if let Some((destination, ways)) = &shown.ways {
        scene.title = format!("to {}, before and after", report::change::destination_text(changes, *destination));
        next_hops(&mut scene, changes, ways);
    } else if changes.list.is_empty() {
        "nothing changed".clone_into(&mut scene.title);
    } else {
        "loads, before and after".clone_into(&mut scene.title);
        loads(&mut scene, changes, shown.row);
    }
    if let Some(Change::Route(route)) = changes.list.get(shown.row)
        && let Some(router) = route.at.as_ref().and_then(|(name, _)| placed(changes, *name))
    {
        scene.marks[router].rank = Mark::FOREMOST;
    }
    scene
}
