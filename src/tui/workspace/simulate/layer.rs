//! The map's forwarding layer: which way each router sends, and the message that has just arrived.

use super::playback::{Engine, Playback};
use crate::bgp::{Fate, Forwarding};
use crate::graph::Availability;
use crate::igp::Machine;
use crate::model::{Network, RouterId};
use crate::tui::widget::canvas::Pen;
use crate::tui::widget::paint::{BAD, BOLD, FAINT, GOOD};
use crate::tui::widget::scene::{Glyph, Scene};

fn links(scene: &mut Scene, network: &Network, state: &Availability) {
    for link in network.link_ids() {
        let works = state.works(network, link);
        let line = scene.line(network.links[link].ends, Pen::Dotted, if works { FAINT } else { BAD });
        line.label = if works { String::new() } else { "down".to_owned() };
    }
}

fn bgp(scene: &mut Scene, network: &Network, forwarding: &Forwarding) {
    let mut exits: Vec<RouterId> = forwarding.exits.iter().flatten().copied().collect();
    exits.sort_unstable();
    exits.dedup();
    // Exits keep their signs from step to step.
    let possible = network.exits();
    let sign = |exit: RouterId, hollow| Glyph::of_group(possible.binary_search(&exit).unwrap_or(exit.index()), hollow);
    for router in network.routers() {
        let (fate, exit) = (forwarding.fate(router), forwarding.exits[router]);
        let (glyph, style) = match (fate, exit) {
            (Fate::Loop | Fate::BlackHole, _) => (Glyph::ALERT, BAD),
            (_, Some(exit)) => sign(exit, exit != router),
            (_, None) => (Glyph::CROSS, FAINT),
        };
        scene.mark(router, glyph, style, if exit == Some(router) || fate > Fate::NoRoute { 2 } else { 0 });
        if fate == Fate::Deflected {
            " (deflected)".clone_into(&mut scene.marks[router].note);
        }
        for next in forwarding.next_routers(router) {
            scene.line([router, next], if fate == Fate::Loop { Pen::Heavy } else { Pen::Solid }, style).arrow = true;
        }
    }
    scene.explain_mark(Glyph::ALERT, "loop or black hole");
    scene.explain_mark(Glyph::CROSS, "no route");
    for exit in exits.into_iter().take(12) {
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
            false => (Glyph::CROSS, FAINT),
        };
        scene.mark(router, glyph, style, if router == destination || looping { 2 } else { 0 });
        scene.marks[router].note = if router == destination { String::new() } else { format!(" {}", route.cost) };
        for next in route.next_hops {
            scene.line([router, next], if looping { Pen::Heavy } else { Pen::Solid }, style).arrow = true;
        }
    }
    for (glyph, text) in [(Glyph::STAR, "destination"), (Glyph::ALERT, "loop"), (Glyph::CROSS, "no route")] {
        scene.explain_mark(glyph, text);
    }
}

/// With `tree_of`, a link-state run shows that router's shortest-path tree.
pub fn forwarding(playback: &Playback, network: &Network, tree_of: Option<RouterId>) -> Option<Scene> {
    let mut scene = Scene::new(network, "");
    match &playback.engine {
        Engine::Bgp(timeline) => {
            let simulation = &timeline.simulation;
            scene.title = format!("forwarding to {}", simulation.prefixes().get(playback.prefix)?);
            links(&mut scene, network, &simulation.epoch(playback.stage()).state);
            bgp(&mut scene, network, playback.forwarding.as_ref()?);
        }
        Engine::Igp(player) => {
            let machine = &player.machine;
            links(&mut scene, network, &machine.state);
            if let Some(root) = tree_of {
                scene.title = format!("the tree of {}", network.name_of(root));
                for (parent, child) in network.nodes().filter_map(|child| Some((machine.parent(root, child)?, child))) {
                    scene.line([parent, child], Pen::Solid, GOOD).arrow = true;
                }
            } else {
                let destination = network.nodes().nth(playback.prefix)?;
                scene.title = format!("costs to {}", network.name_of(destination));
                interior(&mut scene, machine, destination);
            }
        }
    }
    if let Some(ends) = playback.message.filter(|_| playback.step < playback.last()) {
        let line = scene.highlight(ends);
        line.arrow = ends[0] != ends[1];
        let style = line.style;
        scene.legend.insert(0, (Glyph::of(Pen::Heavy), "message".to_owned(), style));
    }
    Some(scene)
}
