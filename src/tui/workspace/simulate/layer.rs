//! The map's forwarding layer: which way each router sends, and the message that has just arrived.

use super::playback::{Engine, Playback};
use crate::bgp::{Fate, Forwarding, Hop};
use crate::igp::Machine;
use crate::model::{Network, Role, RouterId, Source};
use crate::tui::widget::canvas::Pen;
use crate::tui::widget::glyph::Glyph;
use crate::tui::widget::paint::{BAD, BOLD, FAINT, GOOD};
use crate::tui::widget::scene::{HIGHLIGHT, Scene};

/// The routers that packets from `source` pass, on all their ways.
fn passed<I: IntoIterator<Item = RouterId>>(
    source: RouterId,
    routers: usize,
    next: impl Fn(RouterId) -> I,
) -> Vec<RouterId> {
    let (mut passed, mut is_passed) = (vec![source], vec![false; routers]);
    is_passed[source] = true;
    let mut at = 0;
    while let Some(&router) = passed.get(at) {
        passed.extend(next(router).into_iter().filter(|&next| !std::mem::replace(&mut is_passed[next], true)));
        at += 1;
    }
    passed
}

/// The signs say which exit a router uses, so its own part is written after its name.
fn note_roles(scene: &mut Scene, network: &Network, forwarding: &Forwarding) {
    let is_reflector = network.reflectors();
    let mut has_feed = vec![false; network.routers.len()];
    scene.feeds.iter().for_each(|feed| has_feed[feed.router] = true);
    for router in network.routers().filter(|&router| !network.routers[router].down) {
        let is_unmarked_exit = network.routers[router].role == Role::Border
            && !has_feed[router]
            && forwarding.exits[router] != Some(router);
        let notes = [
            (is_reflector[router], " RR"),
            (is_unmarked_exit, " exit"),
            (forwarding.fate(router) == Fate::Deflected, " (deflected)"),
        ];
        scene.marks[router].note.extend(notes.into_iter().filter_map(|(applies, note)| applies.then_some(note)));
    }
}

/// A sign's number for each of `exits`. An exit keeps its own from step to step, unless an earlier one has that shape.
fn sign_numbers(exits: &[RouterId], network: &Network) -> Vec<usize> {
    let (possible, shapes) = (network.exits(), Glyph::SHAPES.len());
    let mut numbers: Vec<usize> = Vec::new();
    for exit in exits {
        let own = possible.binary_search(exit).unwrap_or(exit.index()) % shapes;
        // Beyond the shapes there are, the numbers go on, so that colours and letters still differ.
        let free = (own..own + shapes)
            .map(|number| number % shapes)
            .find(|number| numbers.len() < shapes && !numbers.contains(number));
        numbers.push(free.unwrap_or(numbers.len()));
    }
    numbers
}

fn bgp(scene: &mut Scene, network: &Network, forwarding: &Forwarding, selected: RouterId) {
    let mut exits: Vec<RouterId> = forwarding.exits.iter().flatten().copied().collect();
    exits.sort_unstable();
    exits.dedup();
    let numbers = sign_numbers(&exits, network);
    let sign = |exit: RouterId, hollow| Glyph::of_group(exits.binary_search(&exit).map_or(0, |at| numbers[at]), hollow);
    for router in network.routers() {
        let (fate, exit) = (forwarding.fate(router), forwarding.exits[router]);
        let (glyph, style) = match (fate, exit) {
            (Fate::Loop | Fate::BlackHole, _) => (Glyph::ALERT, BAD),
            (_, Some(exit)) => sign(exit, exit != router),
            (_, None) => (Glyph::NO_ROUTE, FAINT),
        };
        scene.mark(router, glyph, style, if exit == Some(router) || fate > Fate::NoRoute { 2 } else { 0 });
        for hop in forwarding.hops(router) {
            if let Hop::Out(feed) = hop
                && let Some(feed) = scene.feeds.get_mut(feed.index())
            {
                (feed.style, feed.arrows) = (style, [false, true]);
            }
        }
        for next in forwarding.next_routers(router) {
            scene.line([router, next], if fate == Fate::Loop { Pen::Heavy } else { Pen::Solid }, style).arrow = true;
        }
    }
    note_roles(scene, network, forwarding);
    scene.explain_mark(Glyph::ALERT, "loop or black hole");
    scene.explain_mark(Glyph::NO_ROUTE, "no route");
    // The legend's end may be cut off.
    let own = forwarding.exits[selected];
    for exit in own.into_iter().chain(exits.iter().copied().filter(|&exit| Some(exit) != own)).take(12) {
        scene.explain(sign(exit, false).0, format!("by {}", network.name_of(exit)), sign(exit, false).1);
    }
}

fn interior(scene: &mut Scene, machine: &Machine, destination: RouterId) {
    for router in machine.network.nodes() {
        let (route, looping) = (machine.route(router, destination), machine.loop_from(router, destination).is_some());
        let (glyph, style) = match route.cost.is_reachable() {
            _ if router == destination => (Glyph::STAR, BOLD),
            _ if looping => (Glyph::ALERT, BAD),
            true => (Glyph::ROUTER, GOOD),
            false => (Glyph::NO_ROUTE, FAINT),
        };
        scene.mark(router, glyph, style, if router == destination || looping { 2 } else { 0 });
        if router != destination && machine.state.router_up[router] {
            scene.marks[router].note = format!(" {}", route.cost);
        }
        for next in route.next_hops {
            scene.line([router, next], if looping { Pen::Heavy } else { Pen::Solid }, style).arrow = true;
        }
    }
    for (glyph, text) in [(Glyph::STAR, "destination"), (Glyph::ALERT, "loop"), (Glyph::NO_ROUTE, "no route")] {
        scene.explain_mark(glyph, text);
    }
}

fn show_message(scene: &mut Scene, from: Source, to: RouterId) {
    match from {
        Source::Router(from) => scene.highlight([from, to]).arrow = from != to,
        Source::Feed(feed) => {
            scene.highlight([to, to]);
            if let Some(feed) = scene.feeds.get_mut(feed.index()) {
                (feed.pen, feed.style, feed.arrows) = (Pen::Heavy, HIGHLIGHT, [true, false]);
            }
        }
    }
    scene.legend.insert(0, (Glyph::of(Pen::Heavy), "message".to_owned(), HIGHLIGHT));
}

/// With `shows_tree`, a link-state run shows the selected router's shortest-path tree.
pub fn forwarding(playback: &Playback, selected: RouterId, shows_tree: bool) -> Option<Scene> {
    let (network, routers) = (&playback.played.network, playback.played.network.routers.len());
    let mut scene;
    match &playback.engine {
        Engine::Bgp(timeline) => {
            let (simulation, forwarding) = (&timeline.simulation, playback.forwarding.as_ref()?);
            scene = Scene::under(network, &simulation.epoch(playback.stage()).state);
            scene.title = format!("forwarding to {}", simulation.prefixes().get(playback.prefix)?);
            scene.path = passed(selected, routers, |router| forwarding.next_routers(router));
            scene.add_feeds(&playback.played);
            bgp(&mut scene, network, forwarding, selected);
        }
        Engine::Igp(player) if shows_tree => {
            let machine = &player.machine;
            scene = Scene::under(network, &machine.state);
            scene.title = format!("the tree of {}", network.name_of(selected));
            for (parent, child) in network.nodes().filter_map(|child| Some((machine.parent(selected, child)?, child))) {
                scene.line([parent, child], Pen::Solid, GOOD).arrow = true;
            }
        }
        Engine::Igp(player) => {
            let (machine, destination) = (&player.machine, network.nodes().nth(playback.prefix)?);
            scene = Scene::under(network, &machine.state);
            scene.title = format!("costs to {}", network.name_of(destination));
            scene.path = passed(selected, routers, |router| machine.route(router, destination).next_hops);
            interior(&mut scene, machine, destination);
        }
    }
    if let Some((from, to)) = playback.message.filter(|_| playback.step < playback.last()) {
        show_message(&mut scene, from, to);
    }
    Some(scene)
}
