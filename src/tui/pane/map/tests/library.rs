use std::collections::BTreeSet;

use super::{PANE, Picture, built_in};
use crate::format::library;
use crate::model::Link;
use crate::model::RouterId;
use crate::tui::pane::map::viewport::{Arrangement, Viewport};
use crate::tui::widget::cells::Cell;

#[test]
fn no_small_built_in_network_hides_a_router_a_name_or_a_link() {
    let mut failed = Vec::new();
    for entry in library::topologies().into_iter().filter(|entry| entry.size().0 <= 50) {
        let (tab, routers) = (built_in(entry.name), entry.size().0);
        let pairs: BTreeSet<_> =
            tab.network().links().filter(|(a, b)| a != b).map(|(a, b)| (a.min(b), a.max(b))).collect();
        for ascii in [false, true] {
            let picture = Picture::fitted(&tab, ascii);
            let faults = [
                ("hidden", picture.hidden(&tab)),
                ("unnamed", if routers <= 25 { picture.unnamed(&tab) } else { 0 }),
                ("links not drawn", pairs.len() - picture.ways.len()),
                ("links with a covered end", picture.covered()),
                ("links through a router", picture.trespassing()),
            ];
            let faults = faults.into_iter().filter(|&(_, count)| count > 0);
            failed.extend(
                faults
                    .map(|(what, count)| format!("{} ({routers} routers, ASCII {ascii}): {count} {what}", entry.name)),
            );
        }
    }
    assert!(failed.is_empty(), "{failed:#?}");
}

#[test]
fn straight_links_on_the_map_to_scale_have_the_faults_that_are_looked_for() {
    let tab = built_in("Bellcanada");
    let mut picture = Picture::new(&tab, &mut Viewport::new(&tab, Arrangement::ToScale), PANE, false);
    picture.ways.iter_mut().for_each(|way| *way = vec![way[0], way[way.len() - 1]]);
    let faults = [picture.hidden(&tab), picture.unnamed(&tab), picture.covered(), picture.trespassing()];
    assert!(!faults.contains(&0), "{faults:?}");
}

#[test]
fn east_stays_east_and_north_north() {
    let (mut turned, mut apart) = (0, 0);
    for entry in library::topologies().into_iter().filter(|entry| entry.size().0 <= 50).step_by(4) {
        let tab = built_in(entry.name);
        let (places, picture) = (tab.places(), Picture::fitted(&tab, false));
        for (a, b) in tab.network().nodes().flat_map(|a| RouterId::range(a.index()).map(move |b| (a, b))) {
            let (here, there) = (picture.cell(a), picture.cell(b));
            turned += usize::from((places[a].x - places[b].x) * f64::from(here.x - there.x) < 0.0);
            turned += usize::from((places[a].y - places[b].y) * f64::from(here.y - there.y) > 0.0);
            apart += 2;
        }
    }
    assert!(turned * 20 <= apart, "{turned} of {apart}");
}

fn cells(picture: &Picture) -> Vec<Cell> {
    RouterId::range(picture.plan.whereabouts.len()).map(|router| picture.cell(router)).collect()
}

#[test]
fn a_new_link_leaves_the_routers_where_they_were() {
    let mut tab = built_in("Geant2012");
    let mut viewport = Viewport::new(&tab, Arrangement::Fitted);
    let before = cells(&Picture::new(&tab, &mut viewport, PANE, false));
    let mut document = (**tab.document()).clone();
    let link = Link { ends: [RouterId::new(0), RouterId::new(20)], ..document.network.links[0].clone() };
    document.network.links.push(link);
    tab.commit("add", document.into());
    viewport.follow(&tab);
    let after = cells(&Picture::new(&tab, &mut viewport, PANE, false));
    let moved = before.iter().zip(after).filter(|(before, after)| *before != after).count();
    assert!(moved <= 2, "{moved} routers moved");
}

#[test]
fn a_taller_pane_only_stretches_the_map_and_routers_come_back_to_their_cells() {
    let tab = built_in("Geant2012");
    let mut viewport = Viewport::new(&tab, Arrangement::Fitted);
    let [before, tall, after] =
        [20, 28, 20].map(|y| cells(&Picture::new(&tab, &mut viewport, Cell { y, ..PANE }, false)));
    assert_eq!(before, after);
    let strayed = before.iter().zip(tall).filter(|(short, tall)| short.x != tall.x).count();
    assert!(strayed <= 3, "{strayed} routers changed their column");
}
