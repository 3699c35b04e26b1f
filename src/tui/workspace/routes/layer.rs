//! The map's layer of areas and levels.

use std::collections::BTreeMap;

use crate::graph::Availability;
use crate::model::{AreaKind, LinkId, Network, Prefix, Zone};
use crate::routing::{End, Trace, zones_of_arc};
use crate::tui::widget::canvas::Pen;
use crate::tui::widget::glyph::Glyph;
use crate::tui::widget::paint::{BAD, BOLD};
use crate::tui::widget::scene::{Label, LineKind, Scene};

/// What tells one part of the map from another: the zone, and at level 1 the area's address.
type Region<'a> = (Zone, &'a str);

/// The zones that both ends are in. At both levels, a link is drawn as one of level 2.
fn region(network: &Network, link: LinkId) -> Option<Region<'_>> {
    let [near, far] = link.arcs().map(|arc| zones_of_arc(network, arc));
    let zone = near.into_iter().rfind(|zone| far.contains(zone))?;
    let mut processes = network.routers[network.links[link].ends[0]].processes.iter();
    let address = processes.find_map(|process| process.isis()?.areas.first()).filter(|_| zone == Zone::Level1);
    Some((zone, address.map_or("", String::as_str)))
}

fn name(network: &Network, (zone, address): Region<'_>) -> String {
    match network.area(zone).kind {
        AreaKind::Normal => format!("{zone} {address}").trim_end().to_owned(),
        kind => format!("{zone} {kind}"),
    }
}

/// `state` is `None` for the network as it is saved.
pub fn zones(network: &Network, state: Option<&Availability>) -> Scene {
    let saved = Availability::of(network);
    let (state, mut scene) = (state.unwrap_or(&saved), Scene::new(network, "areas and levels"));
    let regions: Vec<_> =
        network.link_ids().map(|link| region(network, link).filter(|_| network.runs_igp(link))).collect();
    let mut numbers: BTreeMap<Region<'_>, usize> = regions.iter().flatten().map(|&region| (region, 0)).collect();
    numbers.values_mut().enumerate().for_each(|(at, number)| *number = at);
    network.routers().filter(|&router| !state.router_up[router]).for_each(|router| scene.fail_router(router));
    let (mut first_of, mut has_mismatch) = (vec![None; network.routers.len()], false);
    for (link, region) in network.link_ids().zip(&regions) {
        if let Some(line) = scene.link(network, link, state).filter(|line| line.kind == LineKind::Link) {
            line.label = Label::Metrics(link.arcs().map(|arc| state.metrics[arc]));
            (line.pen, line.style) = match region {
                Some(region) => (
                    if region.0.is_backbone() && numbers.len() > 1 { Pen::Heavy } else { Pen::Solid },
                    Glyph::of_group(numbers[region], true).1,
                ),
                None if network.runs_igp(link) => (Pen::Dashed, BAD),
                None => (Pen::Dotted, line.style),
            };
            has_mismatch |= line.style == BAD;
        }
        for (end, region) in region.iter().flat_map(|region| network.links[link].ends.map(|end| (end, region))) {
            if first_of[end].get_or_insert(region) != &region {
                scene.mark(end, Glyph::STAR, BOLD, 2);
            } else if scene.marks[end].glyph != Glyph::STAR {
                let (glyph, style) = Glyph::of_group(numbers[region], true);
                scene.mark(end, glyph, style, 0);
            }
        }
    }
    scene.legend.extend(has_mismatch.then(|| (Glyph::of(Pen::Dashed), "ends disagree".to_owned(), BAD)));
    scene.explain_mark(Glyph::STAR, "border");
    for (&region, &number) in numbers.iter().take(12) {
        let (glyph, style) = Glyph::of_group(number, true);
        scene.explain(glyph, name(network, region), style);
    }
    scene
}

pub fn packet(scene: &mut Scene, trace: &Trace, destination: Prefix) {
    scene.title = format!("a packet to {destination}");
    scene.path = trace.steps.iter().map(|step| step.0).collect();
    for pair in trace.steps.windows(2) {
        scene.highlight([pair[0].0, pair[1].0]).arrow = true;
    }
    if let Some(last) = trace.steps.last().filter(|_| trace.end != End::Delivered) {
        scene.mark(last.0, Glyph::ALERT, BAD, 4);
        scene.legend.insert(0, (Glyph::ALERT, "lost here".to_owned(), BAD));
    }
}
