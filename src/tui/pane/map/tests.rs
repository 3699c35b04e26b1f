use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect};

use super::draw::draw_scene;
use super::grid::{Cell, between};
use super::viewport::{Arrangement, Viewport};
use crate::format::{self, library};
use crate::model::{Link, RouterId};
use crate::report::clip;
use crate::tui::documents::{Home, Tab};
use crate::tui::widget::scene::Scene;

/// Inside the map's frame at 120x36.
const PANE: Rect = Rect::new(0, 0, 62, 20);

fn built_in(name: &'static str) -> Tab {
    Tab::new(format::load(name.as_ref()).unwrap(), Home::BuiltIn(name))
}

fn shown(tab: &Tab, arrangement: Arrangement, ascii: bool) -> Viewport {
    let mut viewport = Viewport::new(tab, arrangement);
    viewport.resize(tab, PANE, ascii);
    viewport
}

fn cells(tab: &Tab, viewport: &Viewport) -> Vec<Cell> {
    let dots = viewport.shown(tab.places()).iter().map(|&place| viewport.dot(place));
    dots.map(|(x, y)| Cell { x: (x / 2.0) as i32, y: (y / 4.0) as i32 }).collect()
}

/// What a reader of the screen would miss.
#[derive(Debug, Default)]
struct Faults {
    hidden: usize,
    unnamed: usize,
    covered_links: usize,
}

fn faults(tab: &Tab, viewport: &Viewport, ascii: bool) -> Faults {
    let (network, mut buffer, cells) = (tab.network(), Buffer::empty(PANE), cells(tab, viewport));
    let mut scene = Scene::igp(network, "");
    // A link's own label stands for it as well as its line does.
    scene.lines.iter_mut().for_each(|line| line.label.clear());
    draw_scene(&mut buffer, viewport, tab, &scene, ascii);
    let symbol =
        |cell: Cell| buffer.cell(Position::new(cell.x as u16, cell.y as u16)).map_or(" ", |cell| cell.symbol());
    let is_named = |router: RouterId| {
        let start = clip(network.name_of(router), 6).trim_end_matches('…').to_owned();
        let row = |down: i32| (-23..=8).map(|across| symbol(cells[router].moved(across, down))).collect::<String>();
        (-1..=1).any(|down| row(down).contains(&start))
    };
    let is_line = |cell: Cell| {
        symbol(cell)
            .chars()
            .all(|c| if ascii { r"-_'|/\.".contains(c) } else { ('\u{2801}'..='\u{28ff}').contains(&c) })
    };
    let is_covered =
        |&(a, b): &(RouterId, RouterId)| a != b && !between(cells[a], cells[b]).any(|(cell, _)| is_line(cell));
    Faults {
        hidden: cells.len() - cells.iter().collect::<std::collections::BTreeSet<_>>().len(),
        unnamed: network.nodes().filter(|&router| !is_named(router)).count(),
        covered_links: network.links().filter(is_covered).count(),
    }
}

#[test]
fn no_small_built_in_network_hides_a_router_a_name_or_a_link() {
    let mut failed = Vec::new();
    for entry in library::topologies() {
        let tab = built_in(entry.name);
        let routers = tab.network().routers.len();
        for ascii in [false, true].into_iter().filter(|_| routers <= 50) {
            let faults = faults(&tab, &shown(&tab, Arrangement::Grid, ascii), ascii);
            if faults.hidden + faults.covered_links > 0 || routers <= 25 && faults.unnamed > 0 {
                failed.push(format!("{} ({routers} routers, ASCII {ascii}): {faults:?}", entry.name));
            }
        }
    }
    assert!(failed.is_empty(), "{failed:#?}");
}

#[test]
fn true_geography_does_hide_some() {
    let tab = built_in("Arpanet19706");
    assert!(faults(&tab, &shown(&tab, Arrangement::Geography, false), false).hidden > 0);
}

#[test]
fn east_stays_east_and_north_north() {
    for name in ["Abilene", "Geant2012", "Aarnet"] {
        let tab = built_in(name);
        let (places, cells) = (tab.places(), cells(&tab, &shown(&tab, Arrangement::Grid, false)));
        let pairs: Vec<(usize, usize)> = (0..cells.len()).flat_map(|a| (0..a).map(move |b| (a, b))).collect();
        let is_turned = |&&(a, b): &&(usize, usize)| {
            (places[a].x - places[b].x) * f64::from(cells[a].x - cells[b].x) < 0.0
                || (places[a].y - places[b].y) * f64::from(cells[a].y - cells[b].y) > 0.0
        };
        let turned = pairs.iter().filter(is_turned).count();
        assert!(turned * 8 <= pairs.len(), "{name}: {turned} of {} pairs", pairs.len());
    }
}

#[test]
fn a_new_link_leaves_the_routers_where_they_were() {
    let mut tab = built_in("Geant2012");
    let mut viewport = shown(&tab, Arrangement::Grid, false);
    let before = cells(&tab, &viewport);
    let mut document = (**tab.document()).clone();
    let link = Link { ends: [RouterId::new(0), RouterId::new(20)], ..document.network.links[0].clone() };
    document.network.links.push(link);
    tab.commit("add", document.into());
    viewport.follow(&tab);
    let moved = before.iter().zip(cells(&tab, &viewport)).filter(|(before, after)| *before != after).count();
    assert!(moved <= 2, "{moved} routers moved");
}
