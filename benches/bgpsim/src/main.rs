//! The benchmark's network and feeds on bgpsim. It writes the chosen routes' total AS path length to `total.txt`.

use std::error::Error;

use bgpsim::prelude::*;
use bgpsim::route_map::{RouteMapBuilder, RouteMapDirection};

fn main() -> Result<(), Box<dyn Error>> {
    let mut net = Network::<SimplePrefix, BasicEventQueue<SimplePrefix>, GlobalOspf>::default();
    let routers: Vec<_> = (0..100).map(|at| net.add_router(format!("r{at}"), 65000)).collect();
    let (mut weights, mut sessions) = (Vec::new(), Vec::new());
    for line in std::fs::read_to_string("net.txt")?.lines() {
        let words: Vec<_> = line.split(' ').collect();
        let (a, b) = (routers[words[1].parse::<usize>()?], routers[words[2].parse::<usize>()?]);
        match words[0] {
            "link" => weights.extend([(a, b, words[3].parse()?), (b, a, words[3].parse()?)]),
            kind => sessions.push((b, a, Some(kind == "client"))),
        }
    }
    net.add_links_from(weights.iter().step_by(2).map(|link| (link.0, link.1)))?;
    net.set_link_weights_from(weights)?;
    net.set_bgp_session_from(sessions)?;

    // All sessions come before any route, since each change of session makes bgpsim go over every prefix again.
    let mut feeds = Vec::new();
    for (asn, &border) in (64501..).zip(routers.iter().skip(9).step_by(10)) {
        let feed = net.add_router(format!("AS{asn}"), asn);
        net.add_link(feed, border)?;
        net.set_bgp_session(feed, border, Some(false))?;
        // A feed only speaks. Told of our routes, it would prefer some to its own.
        let deny = RouteMapBuilder::new().order(1).deny().build();
        net.set_bgp_route_map(border, feed, RouteMapDirection::Outgoing, deny)?;
        feeds.push(feed);
    }

    let (mut begun, mut prefixes) = (0, 0u32);
    for line in std::fs::read_to_string("feeds.tra")?.lines() {
        if line.starts_with('[') {
            (begun, prefixes) = (begun + 1, 0);
            continue;
        }
        let path = line.split('|').nth(6).ok_or("no path")?.split(' ').map(str::parse::<u32>);
        net.advertise_route(
            feeds[begun - 1],
            SimplePrefix::from(prefixes),
            path.collect::<Result<Vec<_>, _>>()?,
            None,
            None,
        )?;
        prefixes += 1;
    }

    let mut total = 0;
    for router in routers {
        let bgp = &net.get_router(router)?.bgp;
        total += (0..prefixes)
            .filter_map(|prefix| bgp.get_exact(prefix.into()))
            .map(|entry| entry.route.as_path.len())
            .sum::<usize>();
    }
    Ok(std::fs::write("total.txt", total.to_string())?)
}
