//! The map and the panes, as the user sees them.

use std::collections::BTreeSet;

use ratatui::layout::Rect;

use super::explorer;
use crate::format;
use crate::tui::part::Pane;
use crate::tui::shell::Hit;
use crate::tui::shell::screenshot::{Headless, as_text};

pub const THREE_ASES: &str = r#"format = 1
routers = [
  { name = "ams", as = 65001 }, { name = "fra", as = 65001 }, { name = "lon", as = 65001 },
  { name = "nyc", as = 65002 }, { name = "chi", as = 65002 }, { name = "dal", as = 65002 },
  { name = "tyo", as = 65003 },
]
links = [
  ["ams", "fra", 1], ["fra", "lon", 1], ["lon", "ams", 1], ["nyc", "chi", 1], ["chi", "dal", 1], ["dal", "nyc", 1],
  ["lon", "nyc", 1], ["dal", "tyo", 1], ["tyo", "fra", 1],
]
"#;

impl Headless {
    fn area_of(&mut self, pane: Pane) -> Option<Rect> {
        self.frame();
        self.app.hits.iter().find(|hit| hit.1 == Hit::Pane(pane)).map(|hit| hit.0)
    }

    /// The text inside the map's frame.
    fn map_after(&mut self, keys: &str) -> String {
        self.press(keys);
        let (area, screen) = (self.area_of(Pane::Map).unwrap(), as_text(&self.frame()));
        let row =
            |line: &str| line.chars().skip(area.x.into()).take(area.width.into()).chain(['\n']).collect::<String>();
        screen.lines().skip(area.y.into()).take(area.height.into()).map(row).collect()
    }

    /// In ASCII, without colour.
    fn plainly(mut self) -> Self {
        (self.app.look.ascii, self.app.look.colour) = (true, false);
        self
    }
}

/// The numbers that stand right before `end`.
fn numbers(text: &str, end: char) -> Vec<usize> {
    let before = text.split(end).take(text.matches(end).count());
    before.filter_map(|part| part.rsplit(|c: char| !c.is_ascii_digit()).next()?.parse().ok()).collect()
}

fn place_of(text: &str, sign: char) -> Option<(usize, usize)> {
    text.lines().enumerate().find_map(|(row, line)| Some((line.chars().position(|c| c == sign)?, row)))
}

#[test]
fn abilene_has_all_its_names_at_80x24_and_geant_most_at_120x36() {
    for (name, size, least) in [("Abilene", (80, 24), 11), ("Geant2012", (120, 36), 33)] {
        let mut explorer = explorer(name, size);
        let screen = explorer.after("tab z");
        let named = explorer.app.tab().network().routers.iter().filter(|router| screen.contains(&router.name)).count();
        assert!(named >= least, "{named} names:\n{screen}");
    }
}

#[test]
fn a_zoom_that_is_typed_ahead_of_the_frames_is_kept() {
    let [mut slow, mut fast] = [(); 2].map(|()| explorer("Geant2012", (120, 36)));
    fast.expect("L", &["Map to scale"]);
    for key in ["L", "+"] {
        fast.app.press(key.parse().unwrap());
    }
    assert_ne!(slow.after(""), fast.after(""));
    assert_eq!(slow.after("+"), fast.after(""));
}

#[test]
fn pops_are_folded_whole_and_open_down_to_the_selected_one() {
    let mut explorer = explorer("Abilene", (120, 36));
    let folded = explorer.map_after(": generate enter isp enter 12 down 25 enter f p7-acc9 enter tab");
    assert_eq!(numbers(&folded, ')'), [25; 12], "{folded}");
    explorer.expect("", &["[p7-acc9]", "◎ group", "enter open the group"]);
    let opened = explorer.map_after("enter");
    assert!(opened.contains("p7-acc9") && opened.matches('○').count() >= 24, "{opened}");
    explorer.expect("", &[" outside "]);
    assert_eq!(explorer.map_after("esc"), folded);
    assert_ne!(explorer.map_after("+"), folded);
    assert_eq!(explorer.map_after("-"), folded);
}

#[test]
fn the_groups_counts_and_the_single_routers_add_up() {
    for size in [(80, 24), (120, 36), (200, 40)] {
        let map = explorer("TataNld", size).map_after("");
        assert_eq!(numbers(&map, ')').iter().sum::<usize>() + map.matches('○').count(), 143, "{map}");
    }
}

#[test]
fn an_opened_group_shows_its_routers_though_others_around_it_are_folded() {
    let mut explorer = explorer("Abilene", (120, 36));
    explorer.press(": generate enter waxman enter 750 enter tab");
    explorer.expect("", &["enter open the group"]);
    let opened = explorer.after("enter");
    assert!(opened.contains("◎ group") && !opened.contains("open the group"), "{opened}");
}

#[test]
fn removing_a_router_changes_only_its_own_group() {
    let mut explorer = explorer("TataNld", (120, 36));
    let [before, after] = ["tab", "d"].map(|keys| {
        explorer.press(keys);
        let mut counts = numbers(&explorer.map_after(""), ')');
        counts.sort_unstable();
        counts
    });
    let mut changed = before.clone();
    for count in &after {
        if let Some(at) = changed.iter().position(|other| other == count) {
            changed.remove(at);
        }
    }
    assert_eq!(changed.len(), 1, "{before:?} {after:?}");
}

#[test]
fn exits_in_use_differ_in_shape_and_a_failed_link_moves_no_router() {
    let mut explorer = explorer("Abilene", (120, 36));
    let before = explorer.map_after("2 G");
    let legend = explorer.app.scene(0).legend;
    let shapes: BTreeSet<char> = legend.iter().map(|entry| entry.0.0).collect();
    assert!(legend.len() > 5 && shapes.len() == legend.len(), "{legend:?}");
    let after = explorer.map_after("x enter G");
    let row_of = |map: &str| {
        ["Seattle", "Denver", "Houston", "Atlanta"].map(|name| map.lines().position(|line| line.contains(name)))
    };
    assert!(row_of(&before) == row_of(&after) && !after.contains("AS650"), "{after}");
    explorer.expect("", &["11 feeds hidden"]);
}

#[test]
fn a_focus_on_a_finding_has_its_routers_and_the_selected_one_keeps_its_notes() {
    let mut explorer = explorer("Abilene", (120, 36));
    let map = explorer.map_after("down enter lean enter r v right enter V");
    assert!(map.contains('!') && map.contains('★') && map.contains('✕'), "{map}");
    explorer.expect("", &[" outside"]);
    explorer.expect("V enter G", &["] RR (deflected)"]);
}

#[test]
fn a_failure_shows_on_every_layer_and_through_a_group() {
    for plain in [false, true] {
        let start = |name| if plain { explorer(name, (120, 36)).plainly() } else { explorer(name, (120, 36)) };
        let sign = if plain { 'X' } else { '✕' };
        for name in ["Abilene", "TataNld"] {
            let mut explorer = start(name);
            explorer.frame();
            let mut document = (**explorer.app.tab().document()).clone();
            document.network.links[0].down = true;
            explorer.app.tab_mut().commit("fail", document.into());
            for layer in ["", "r", "2 G", "3 r"] {
                explorer.expect(layer, &[&format!("{sign} 1 link down")]);
                let map = explorer.map_after("");
                assert!(map.contains(sign) && map.contains("down"), "{name} after `{layer}`:\n{map}");
            }
        }
    }
}

#[test]
fn a_router_that_an_event_fails_is_marked_while_bgp_plays() {
    let mut explorer = explorer("Abilene", (120, 36));
    explorer.expect("f Denver enter 2 G i router enter", &["Denver"]);
    explorer.expect("enter G", &["✕ 1 router down", "] down"]);
}

#[test]
fn the_highest_loads_are_the_ones_written() {
    let mut explorer = explorer("Geant2012", (120, 36));
    let map = explorer.map_after("3 r");
    assert!(map.contains("DE") && map.contains("AT"), "the hottest link's ends have no names:\n{map}");
    let mut written = numbers(&map, '%');
    written.sort_unstable_by(|a, b| b.cmp(a));
    let scene = explorer.app.scene(usize::MAX);
    let all: Vec<usize> = scene.lines.iter().rev().flat_map(|line| numbers(&line.label.to_string(), '%')).collect();
    assert!(written.len() >= 3 && written[0] == 90, "{written:?}");
    assert_eq!(written, all[..written.len()]);
}

#[test]
fn edge_routers_differ_from_core_ones() {
    let mut explorer = explorer("mira-beats-cspf", (120, 36));
    let map = explorer.map_after("");
    assert_eq!([map.matches('●').count(), map.matches('○').count()], [4, 5], "{map}");
    explorer.expect("", &["● edge", "○ core"]);
}

#[test]
fn ases_have_their_numbers_and_the_links_between_them_dashes() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("three.toml");
    std::fs::write(&path, THREE_ASES).unwrap();
    for size in [(80, 24), (120, 36), (200, 50)] {
        let mut explorer = explorer(path.to_str().unwrap(), size).plainly();
        let map = explorer.map_after("");
        assert!(["AS65001", "AS65002", "AS65003"].iter().all(|number| map.matches(number).count() == 1), "{map}");
        assert!(map.contains(['~', ':']) && (size.0 == 80 || map.contains("```")), "{map}");
        explorer.expect("", &["~ eBGP"]);
    }
}

#[test]
fn a_lesson_shows_its_feeds_reflectors_and_metrics_as_it_plays() {
    for size in [(80, 24), (120, 36)] {
        let map = explorer("med-oscillation", size).plainly().map_after("n n n n");
        let counts = ["AS64506", "AS64510", " RR", "12"].map(|text| map.matches(text).count());
        assert_eq!(counts, [2, 1, 2, 1], "{map}");
    }
}

#[test]
fn a_counterexample_keeps_its_own_feeds_after_a_visit_to_another_workspace() {
    let mut explorer = explorer("spurious-peer", (120, 36));
    let feeds = |explorer: &Headless| {
        explorer.app.scene(0).feeds.iter().map(|feed| (feed.router, feed.asn)).collect::<Vec<_>>()
    };
    explorer.expect("1 v enter", &["[Findings]"]);
    let of_document = feeds(&explorer);
    explorer.expect("enter", &["[2 Simulate]"]);
    let of_counterexample = feeds(&explorer);
    explorer.expect("1 2", &["forwarding to"]);
    assert!(feeds(&explorer) == of_counterexample && of_counterexample != of_document);
}

#[test]
fn a_focus_has_only_the_neighbours_or_the_path() {
    let mut explorer = explorer("Abilene", (120, 36));
    let network = format::load("Abilene".as_ref()).unwrap().network;
    let named = |map: String| {
        network.nodes().map(|router| network.name_of(router)).filter(|name| map.contains(name)).collect::<BTreeSet<_>>()
    };
    assert_eq!(
        named(explorer.map_after("f Denver enter I")),
        BTreeSet::from(["Denver", "Kansas City", "Seattle", "Sunnyvale"])
    );
    let path = BTreeSet::from(["Denver", "Kansas City", "Indianapolis", "Chicago"]);
    assert_eq!(named(explorer.map_after("B Chicago enter 2 G V")), path);
    assert_eq!(named(explorer.map_after("V")).len(), 11);
}

#[test]
fn a_router_stays_where_it_is_put_and_keeps_its_coordinates() {
    let (folder, mut explorer) = (tempfile::tempdir().unwrap(), explorer("Abilene", (120, 36)));
    let before = explorer.map_after("f Denver enter b");
    let (column, row) = place_of(&before, '▲').unwrap();
    let moved = explorer.map_after("m up up up right right enter");
    assert_eq!(place_of(&moved, '▲'), Some((column + 4, row - 3)), "{moved}");
    assert_eq!(explorer.map_after("u"), before);
    let path = folder.path().join("moved.toml");
    explorer.press(&format!("U s ctrl-u {} enter", path.display()));
    let reopened = super::explorer(path.to_str().unwrap(), (120, 36)).map_after("");
    assert_eq!(place_of(&reopened, '▲'), place_of(&moved, '▲'));
    let [saved, original] =
        [path.as_path(), "Abilene".as_ref()].map(|path| format::load(path).unwrap().network.routers);
    assert!(saved.iter().zip(original).all(|(saved, original)| saved.position == original.position));
}

#[test]
fn on_the_map_to_scale_a_move_changes_the_coordinates() {
    let mut explorer = explorer("Abilene", (120, 36));
    let place = |explorer: &Headless| {
        explorer.app.tab().network().routers[explorer.app.tab().router.unwrap()].position.unwrap()
    };
    let (column, row) = place_of(&explorer.map_after("f Seattle enter b L"), '▲').unwrap();
    let before = place(&explorer);
    assert_eq!(place_of(&explorer.map_after("m left enter"), '▲'), Some((column - 2, row)));
    assert!(place(&explorer).x < before.x);
}

#[test]
fn the_schematic_has_every_router_and_follows_an_edit() {
    let mut explorer = explorer("Abilene", (120, 36));
    let (fitted, schematic) = (explorer.map_after(""), explorer.map_after("D"));
    assert!(fitted != schematic && schematic.matches('○').count() == 11);
    assert_eq!(explorer.map_after("a enter enter").matches('○').count(), 12);
    explorer.expect("", &["Schematic: "]);
}

#[test]
fn panes_take_the_room_that_they_need_and_the_user_has_the_last_word() {
    let mut explorer = explorer("Abilene", (120, 36));
    let mut areas = |keys: &str| {
        explorer.press(keys);
        [Pane::List, Pane::Map, Pane::Sheet, Pane::Jobs].map(|pane| explorer.area_of(pane).unwrap_or_default())
    };
    let [_, map, sheet, jobs] = areas("");
    assert!(jobs.is_empty() && sheet.width == 118 && (map.width, map.height) == (62, 20));
    assert_eq!([areas("tab")[1], areas("tab")[1]], [map; 2], "the focus does not move the map");
    let usual @ [_, taller, one_row, jobs] = areas("r");
    assert_eq!((taller.height, one_row.height, jobs.height), (28, 2, 2));
    assert_eq!(areas("} }")[2].height, 6);
    let [list, wider, ..] = areas("tab tab Z");
    assert!(list.is_empty() && wider.width == 86);
    assert_eq!(areas("|"), usual);
}
