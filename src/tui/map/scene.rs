//! What the map shows, as lines and marks. Each layer differs in shape as well as in colour.

use ratatui::style::{Color, Style};

use super::canvas::Pen;
use crate::model::{ArcId, Network, Role, RouterId, Session, SessionKind};
use crate::report;
use crate::text::keywords;
use crate::tui::app::App;
use crate::tui::paint::{BAD, BOLD, FAINT, GOOD, PLAIN};
use crate::tui::tab::{Tab, Target};

/// With more sessions than this, a frame has only the selected router's and one for each client.
const MOST_SESSIONS: usize = 1500;

keywords! {
    /// What is drawn between the routers.
    pub enum Layer { Igp = "IGP", Ibgp = "iBGP", Forwarding = "forwarding", Utilisation = "utilisation", }
}

/// A sign in Unicode and in ASCII.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Glyph(pub char, pub char);

impl Glyph {
    pub const ROUTER: Self = Self('○', 'o');
    pub const SPECK: Self = Self('•', '+');
    pub const BORDER: Self = Self('▲', 'A');
    const REFLECTOR: Self = Self('◇', 'R');
    const BORDER_REFLECTOR: Self = Self('◆', 'B');
    const EXTERNAL: Self = Self('□', 'E');
    pub const CROSS: Self = Self('×', 'x');
    pub const ALERT: Self = Self('!', '!');
    pub const STAR: Self = Self('★', '*');
    pub const ARROW: Self = Self('→', '>');

    pub fn of(pen: Pen) -> Self {
        [Self('⠂', '.'), Self('⠒', '-'), Self('⠶', '#')][pen as usize]
    }

    pub fn is_line(self) -> bool {
        [Self::ARROW, Self::of(Pen::Dotted), Self::of(Pen::Solid), Self::of(Pen::Heavy)].contains(&self)
    }

    pub fn shown(self, ascii: bool) -> char {
        if ascii { self.1 } else { self.0 }
    }
}

#[derive(Debug, Clone)]
pub struct Line {
    pub ends: [RouterId; 2],
    pub pen: Pen,
    pub style: Style,
    pub arrow: bool,
    pub label: String,
    /// Where there is no room for all lines, those of the highest detail are left out first. Those of 0 and 1 never are.
    pub detail: u8,
}

#[derive(Debug, Clone)]
pub struct Mark {
    pub glyph: Glyph,
    pub style: Style,
    /// The higher, the sooner it gets a label.
    pub rank: u8,
    /// Text after its name.
    pub note: String,
}

#[derive(Debug, Clone)]
pub struct Scene {
    pub title: String,
    /// Later lines lie on top.
    pub lines: Vec<Line>,
    /// Lines that were too many to be worth listing.
    pub left_out: usize,
    pub marks: Vec<Mark>,
    pub legend: Vec<(Glyph, String, Style)>,
}

impl Scene {
    /// The routers by role, and no lines.
    pub fn new(network: &Network, title: impl Into<String>) -> Self {
        let mark = Mark { glyph: Glyph::ROUTER, style: BOLD, rank: 0, note: String::new() };
        let mut scene = Self {
            title: title.into(),
            lines: Vec::new(),
            left_out: 0,
            marks: vec![mark; network.routers.len()],
            legend: Vec::new(),
        };
        let has_borders = network.routers.iter().any(|router| router.role == Role::Border);
        for (id, router) in network.nodes().zip(&network.routers) {
            match router.role {
                _ if router.down => scene.mark(id, Glyph::CROSS, BAD, 0),
                Role::Border => scene.mark(id, Glyph::BORDER, GOOD, 1),
                Role::External => scene.mark(id, Glyph::EXTERNAL, FAINT, 0),
                Role::Core if router.fed && has_borders => scene.mark(id, Glyph::BORDER, GOOD, 1),
                Role::Core => {}
            }
        }
        scene
    }

    pub fn mark(&mut self, router: RouterId, glyph: Glyph, style: Style, rank: u8) {
        let mark = &mut self.marks[router];
        (mark.glyph, mark.style, mark.rank) = (glyph, style, rank);
    }

    pub fn line(&mut self, ends: [RouterId; 2], pen: Pen, style: Style) -> &mut Line {
        self.lines.push_mut(Line { ends, pen, style, arrow: false, label: String::new(), detail: 0 })
    }

    pub fn explain(&mut self, glyph: Glyph, text: impl Into<String>, style: Style) {
        self.legend.push((glyph, text.into(), style));
    }

    /// Adds a sign to the legend if some router has it.
    pub fn explain_mark(&mut self, glyph: Glyph, text: &str) {
        if let Some(style) = self.marks.iter().find(|mark| mark.glyph == glyph).map(|mark| mark.style) {
            self.explain(glyph, text, style);
        }
    }

    pub fn highlight(&mut self, ends: [RouterId; 2]) -> &mut Line {
        for end in ends {
            self.marks[end].rank = self.marks[end].rank.max(3);
        }
        self.line(ends, Pen::Heavy, BOLD.fg(Color::Magenta))
    }

    pub fn highlight_path(&mut self, network: &Network, path: &[ArcId]) {
        for &arc in path {
            self.highlight([network.tail(arc), network.head(arc)]).arrow = true;
        }
    }

    pub fn igp(network: &Network, title: &str) -> Self {
        let mut scene = Self::new(network, title);
        for link in &network.links {
            let (pen, style) = if link.down { (Pen::Dotted, BAD) } else { (Pen::Solid, FAINT) };
            scene.line(link.ends, pen, style).label = link.both_ways(|way| way.metric.to_string());
        }
        scene.explain_roles("router");
        scene
    }

    fn explain_roles(&mut self, plain: &str) {
        for (glyph, text) in
            [(Glyph::ROUTER, plain), (Glyph::BORDER, "exit"), (Glyph::EXTERNAL, "external"), (Glyph::CROSS, "down")]
        {
            self.explain_mark(glyph, text);
        }
    }

    fn ibgp(tab: &Tab, sessions: &[Session], most_sessions: usize) -> Self {
        let (network, selected, places) = (tab.network(), tab.router, tab.shown_places());
        let internal = sessions.iter().filter(|session| session.is_internal()).count();
        let mut scene = Self::new(network, report::design::against_full_mesh(network, internal));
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
                _ => (Pen::Solid, FAINT),
            };
            let line = scene.line(session.routers(), pen, if detail == 0 { style.bold() } else { style });
            (line.arrow, line.detail) = (session.kind == SessionKind::Client, detail);
        }
        scene.lines.sort_by_key(|line| line.detail == 0);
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
}

impl App {
    pub fn scene(&self) -> Scene {
        self.scene_with(MOST_SESSIONS)
    }

    pub fn whole_scene(&self) -> Scene {
        self.scene_with(usize::MAX)
    }

    fn scene_with(&self, most_sessions: usize) -> Scene {
        let (tab, network) = (self.tab(), self.tab().network());
        let routers = network.routers.len();
        let fits = |design: &&[Session]| design.iter().flat_map(Session::routers).all(|end| end.index() < routers);
        let searching = self.jobs.running().filter(|job| job.tab == self.current).find_map(|job| job.design.as_deref());
        let layer = match (self.layer, searching.filter(fits)) {
            (Layer::Igp | Layer::Ibgp, Some(design)) => {
                let scene = Scene::ibgp(tab, design, most_sessions);
                Some(Scene { title: format!("best so far, {}", scene.title), ..scene })
            }
            (Layer::Ibgp, _) if !network.sessions.is_empty() => {
                Some(Scene::ibgp(tab, &network.sessions, most_sessions))
            }
            (Layer::Forwarding, _) => self.forwarding_scene(),
            (Layer::Utilisation, _) => Some(self.traffic_scene()),
            _ => None,
        };
        let title = ["IGP links and metrics", "IGP; no iBGP design yet", "IGP; run a simulation to see forwarding", ""];
        let mut scene = layer.unwrap_or_else(|| Scene::igp(network, title[self.layer as usize]));
        match tab.target {
            Some(Target::Link(link)) => drop(scene.highlight(network.links[link].ends)),
            Some(Target::Session(at)) => drop(scene.highlight(network.sessions[at].routers())),
            Some(Target::Lsp(at)) => scene.highlight_path(network, &network.lsps[at].path),
            Some(target) => {
                self.highlight_design(&mut scene, target);
                self.highlight_traffic(&mut scene, target);
            }
            None => {}
        }
        scene
    }
}
