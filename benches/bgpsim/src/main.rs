//! The benchmark's network and feeds on bgpsim. It writes the chosen routes' total AS path length to `total.txt`.

use std::error::Error;

use bgpsim::prelude::*;

fn main() -> Result<(), Box<dyn Error>> {
    let mut net = Network::<SimplePrefix, BasicEventQueue<SimplePrefix>, GlobalOspf>::default();
    net.set_msg_limit(None);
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

    let (mut feeds, mut prefixes) = (Vec::new(), 0u32);
    for line in std::fs::read_to_string("feeds.tra")?.lines() {
        if line.starts_with('[') {
            let (feed, border) = (net.add_router(line, 64501 + feeds.len() as u32), routers[feeds.len() * 10 + 9]);
            net.add_link(feed, border)?;
            net.set_bgp_session(feed, border, Some(false))?;
            feeds.push(feed);
            prefixes = 0;
            continue;
        }
        // bgpsim puts the feed's own AS in front.
        let path = line.split('|').nth(6).ok_or("no path")?.split(' ').skip(1).map(str::parse::<u32>);
        net.advertise_route(feeds[feeds.len() - 1], SimplePrefix::from(prefixes), path.collect::<Result<Vec<_>, _>>()?, None, None)?;
        prefixes += 1;
    }

    let mut total = 0;
    for router in routers {
        let bgp = &net.get_router(router)?.bgp;
        total += (0..prefixes).filter_map(|prefix| bgp.get_exact(prefix.into())).map(|entry| entry.route.as_path.len()).sum::<usize>();
    }
    Ok(std::fs::write("total.txt", total.to_string())?)
}
