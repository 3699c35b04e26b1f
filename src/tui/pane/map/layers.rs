//! The layers that every workspace has: the IGP's links, and the iBGP design.

use ratatui::style::Color;

use crate::model::{Dialect, Position, Role, RouterId, Session, SessionKind};
use crate::report;
use crate::text::count;
use crate::tui::documents::{Tab, Target};
use crate::tui::widget::canvas::Pen;
use crate::tui::widget::glyph::Glyph;
use crate::tui::widget::paint::{BAD, BOLD, PLAIN};
use crate::tui::widget::scene::{HIGHLIGHT, Scene};

/// With more than `most_sessions`, it has only the selected router's and one for each client.
pub fn ibgp(tab: &Tab, places: &[Position], sessions: &[Session], most_sessions: usize) -> Scene {
    let (network, selected) = (tab.network(), tab.router);
    let internal = sessions.iter().filter(|session| session.is_internal()).count();
    let title = match network.full_mesh_size() {
        mesh if internal == 0 && mesh > 0 => format!("{} assumed, a full mesh", count(mesh, "session")),
        _ => report::design::against_full_mesh(network, internal),
    };
    let external = Some(sessions.len() - internal).filter(|&external| external > 0);
    let mut scene =
        Scene::new(network, title + &external.map_or(String::new(), |external| format!(", {external} eBGP")));
    let (client, peer) = (PLAIN.fg(Color::Cyan), PLAIN.fg(Color::Magenta));
    let is_own = |session: &Session| selected.is_some_and(|router| session.routers().contains(&router));
    for [_, reflector] in sessions.iter().flat_map(Session::client_pairs) {
        let is_border = network.routers[reflector].role == Role::Border;
        let glyph = if is_border { Glyph::BORDER_REFLECTOR } else { Glyph::REFLECTOR };
        scene.mark(reflector, glyph, BOLD.fg(Color::Yellow), 2);
    }
    // Each client keeps its shortest line longest, so that none looks cut off.
    let mut nearest: Vec<Option<&Session>> = vec![None; network.routers.len()];
    let length = |session: &Session| places[session.a].distance(places[session.b]);
    for session in sessions.iter().filter(|session| session.kind == SessionKind::Client) {
        if nearest[session.a].is_none_or(|other| length(session) < length(other)) {
            nearest[session.a] = Some(session);
        }
    }
    for session in sessions {
        let detail = match session.kind {
            _ if is_own(session) => 0,
            _ if nearest[session.a].is_some_and(|nearest| std::ptr::eq(nearest, session)) => 1,
            SessionKind::Peer => 3,
            _ => 2,
        };
        if detail > 1 && sessions.len() > most_sessions {
            scene.left_out += 1;
            continue;
        }
        let (pen, style) = match session.kind {
            SessionKind::Client | SessionKind::Mutual => (Pen::Solid, client),
            SessionKind::Peer => (Pen::Dotted, peer),
            _ => (Pen::Dashed, PLAIN),
        };
        let line = scene.line(session.routers(), pen, if detail == 0 { style.bold() } else { style });
        (line.arrow, line.detail) = (session.kind == SessionKind::Client, detail);
    }
    scene.lines.sort_by_key(|line| line.detail == 0);
    network.links.iter().filter(|link| link.down).for_each(|link| scene.failed_link(link.ends));
    scene.explain_mark(Glyph::REFLECTOR, "reflector");
    scene.explain_mark(Glyph::BORDER_REFLECTOR, "reflector, exit");
    let has_clients = sessions.iter().any(|session| session.client_pairs().next().is_some());
    scene.explain_roles(if has_clients { "client" } else { "router" });
    if has_clients {
        scene.explain(Glyph::ARROW, "to reflector", client);
    }
    if sessions.iter().any(|session| session.kind == SessionKind::Peer) {
        scene.explain(Glyph::of(Pen::Dotted), "peers", peer);
    }
    scene
}

/// Adds what every layer has: the feeds, dead lines at failed routers, and the link, session, feed or LSP that the table points at.
pub fn finish(scene: &mut Scene, tab: &Tab) {
    let network = tab.network();
    if scene.feeds.is_empty() {
        scene.add_feeds(tab.document());
    }
    let is_down = |router: &RouterId| scene.marks[*router].glyph == Glyph::DOWN;
    for line in scene.lines.iter_mut().filter(|line| line.ends.iter().any(is_down)) {
        (line.pen, line.style, line.arrow) = (Pen::Dotted, BAD, false);
    }
    match tab.target {
        Some(Target::Link(link)) => _ = scene.highlight(network.links[link].ends),
        Some(Target::Session(at)) => _ = scene.highlight(network.sessions[at].routers()),
        Some(Target::AssumedSession(ends)) => _ = scene.highlight(ends),
        Some(Target::Lsp(at)) => scene.highlight_path(network, &network.lsps[at].path),
        Some(Target::Feed(feed)) => {
            if let Some(feed) = scene.feeds.get_mut(feed.index()) {
                (feed.pen, feed.style) = (Pen::Heavy, HIGHLIGHT);
            }
        }
        _ => {}
    }
    // A C-BGP script's neighbours are nodes as well as feeds.
    if let Some(scenario) = tab
        .document()
        .scenario
        .as_ref()
        .filter(|own| own.options.dialect == Dialect::Cbgp && own.feeds.len() == scene.feeds.len())
    {
        let nodes: rustc_hash::FxHashSet<_> = network.routers.iter().map(|node| node.address).collect();
        let mut feeds = scenario.feeds.iter();
        scene.feeds.retain(|_| feeds.next().is_some_and(|feed| !nodes.contains(&feed.address)));
    }
}
