//! A layout by level in the iBGP hierarchy.

use crate::model::{Network, Position, RouterId, Session};

/// Reflectors above their clients, in a box of 4 by 1.5.
pub fn hierarchy(network: &Network) -> Vec<Position> {
    let size = network.routers.len();
    let mut reflectors: Vec<Vec<RouterId>> = vec![Vec::new(); size];
    let mut clients = reflectors.clone();
    for [client, reflector] in network.sessions.iter().flat_map(Session::client_pairs) {
        reflectors[client].push(reflector);
        clients[reflector].push(client);
    }
    let mut waiting: Vec<usize> = reflectors.iter().map(Vec::len).collect();
    let mut left: Vec<RouterId> = network.nodes().collect();
    let mut points = vec![Position::default(); size];
    let mut levels = 0.0;
    // A cycle of reflectors has no top, so the routers that wait for the fewest go next.
    while let Some(fewest) = left.iter().map(|&router| waiting[router]).min() {
        let mut row: Vec<RouterId> = left.extract_if(.., |router| waiting[*router] == fewest).collect();
        if fewest > 0 {
            row.sort_by_key(|&router| std::cmp::Reverse(clients[router].len()));
            left.extend(row.drain(1..));
        }
        let above = |router: RouterId| {
            reflectors[router].iter().map(|&up| points[up].x).sum::<f64>() / reflectors[router].len().max(1) as f64
        };
        row.sort_by(|&a, &b| above(a).total_cmp(&above(b)));
        for (at, &router) in row.iter().enumerate() {
            // A long row is staggered, which leaves room for names and shows the peers' sessions.
            let stagger = if row.len() > 2 { (at % 2) as f64 * 0.3 } else { 0.0 };
            points[router] = Position { x: 4.0 * (at as f64 + 0.5) / row.len() as f64, y: -levels - stagger };
            clients[router].iter().for_each(|&client| waiting[client] = waiting[client].saturating_sub(1));
        }
        levels += 1.0;
    }
    points.into_iter().map(|at| Position { x: at.x, y: at.y * 1.5 / f64::max(levels - 1.0, 1.0) }).collect()
}
