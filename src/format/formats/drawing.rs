//! Pictures of a network: SVG, and Graphviz's DOT.

use crate::format::plumbing::xml::escape;
use crate::graph::layout;
use crate::model::{LinkId, Network, Position, Role, RouterId, SessionKind};
use crate::text::{printable, putln};

#[derive(Debug, Clone)]
pub struct Stroke {
    pub ends: [RouterId; 2],
    pub colour: &'static str,
    pub width: f64,
    pub dashed: bool,
    pub arrow: bool,
    pub label: String,
    /// The link that it stands for, if it is one.
    pub link: Option<LinkId>,
}

/// In DOT, the class of a line that is no link.
pub const OVERLAY_CLASS: &str = "routelab-overlay";

/// A network's routers, at these places, with these lines between them.
#[derive(Debug, Clone)]
pub struct Picture<'a> {
    pub network: &'a Network,
    pub places: Vec<Position>,
    pub strokes: Vec<Stroke>,
    pub caption: String,
    /// What each colour of line means.
    pub legend: Vec<(&'static str, String)>,
}

impl<'a> Picture<'a> {
    /// The links, and the iBGP design over them.
    pub fn of(network: &'a Network) -> Self {
        let links = network.link_ids().zip(&network.links).map(|(id, link)| Stroke {
            link: Some(id),
            ends: link.ends,
            colour: "#bbbbbb",
            width: 3.0,
            dashed: false,
            arrow: false,
            label: link.both_ways(|way| way.metric.to_string()),
        });
        let sessions = network.ibgp().map(|session| {
            let client = session.kind == SessionKind::Client;
            Stroke {
                ends: session.routers(),
                colour: if client { "#1565c0" } else { "#ad1457" },
                width: 1.0,
                dashed: !client,
                arrow: client,
                label: String::new(),
                link: None,
            }
        });
        let legend = [("#888888", "link"), ("#1565c0", "to reflector"), ("#ad1457", "peers")];
        let legend = legend.into_iter().take(if network.ibgp().next().is_some() { 3 } else { 1 });
        Self {
            network,
            places: layout::map(network),
            strokes: links.chain(sessions).collect(),
            caption: network.name.clone(),
            legend: legend.map(|(colour, meaning)| (colour, meaning.to_owned())).collect(),
        }
    }

    /// The places scaled into a page `width` wide, with y growing upward, and the page's height.
    fn on_page(&self, width: f64) -> (Vec<Position>, f64) {
        let [low, high] = layout::bounds(self.places.iter().copied());
        let scale = width / (high.x - low.x).max(high.y - low.y).max(1e-9);
        (
            self.places.iter().map(|at| Position { x: (at.x - low.x) * scale, y: (at.y - low.y) * scale }).collect(),
            (high.y - low.y) * scale,
        )
    }

    fn page_width(&self) -> f64 {
        (self.places.len() as f64).sqrt().max(6.0) * 150.0
    }
}

/// By role.
const FILLS: [&str; 3] = ["#263238", "#ef6c00", "#cfd8dc"];

/// The first corner of a router where its name covers no other. `taken` holds the cells, a letter each, that names have.
fn room_for(name: &str, (x, y): (f64, f64), taken: &mut rustc_hash::FxHashSet<(i64, i64)>) -> (f64, f64) {
    let letters = i64::from(name.chars().count().min(40) as u8);
    let (right, left) = (x + 9.0, (x - 9.0 - 7.0 * letters as f64).max(0.0));
    let cells = |(x, y): (f64, f64)| {
        (0..=letters).flat_map(move |at| [0.0, 6.0].map(|up| ((x / 7.0) as i64 + at, ((y - up) / 6.0) as i64)))
    };
    let corners = [(right, y - 5.0), (right, y + 14.0), (left, y - 5.0), (left, y + 14.0)];
    let corner =
        corners.into_iter().find(|&corner| cells(corner).all(|cell| !taken.contains(&cell))).unwrap_or(corners[0]);
    taken.extend(cells(corner));
    corner
}

pub fn svg(picture: &Picture<'_>) -> String {
    let width = picture.page_width();
    let (places, height) = picture.on_page(width);
    let at = |router: RouterId| (places[router].x + 30.0, height - places[router].y + 70.0);
    let (page_width, page_height) = (width + 200.0, height + 100.0);
    let mut out = format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" viewBox=\"0 0 {page_width:.0} {page_height:.0}\" font-family=\"sans-serif\" font-size=\"12\">\n\
         <rect width=\"100%\" height=\"100%\" fill=\"white\"/>\n\
         <marker id=\"arrow\" viewBox=\"0 0 10 10\" refX=\"18\" refY=\"5\" markerWidth=\"9\" markerHeight=\"9\" markerUnits=\"userSpaceOnUse\" orient=\"auto\">\
         <path d=\"M0 0L10 5L0 10z\" fill=\"#555\"/></marker>\n<text x=\"10\" y=\"20\">{}</text>\n",
        escape(&picture.caption)
    );
    let lines = picture.legend.iter().map(|(colour, meaning)| (*colour, "&#9473;", meaning.as_str()));
    let signs = [(FILLS[0], "&#9670;", "reflector"), (FILLS[1], "&#9679;", "border router")];
    let key = lines.chain(signs).map(|(colour, sign, meaning)| {
        format!("<tspan dx=\"10\" fill=\"{colour}\">{sign} {}</tspan>", escape(meaning))
    });
    putln!(out, "<text y=\"38\">{}</text>", crate::text::join(key, ""));
    for Stroke { ends, colour, width, dashed, arrow, label, .. } in &picture.strokes {
        let [(x1, y1), (x2, y2)] = ends.map(at);
        let style = [
            if *dashed { " stroke-dasharray=\"4 3\"" } else { "" },
            if *arrow { " marker-end=\"url(#arrow)\"" } else { "" },
        ]
        .concat();
        putln!(
            out,
            "<line x1=\"{x1:.1}\" y1=\"{y1:.1}\" x2=\"{x2:.1}\" y2=\"{y2:.1}\" stroke=\"{colour}\" stroke-width=\"{width}\"{style}/>"
        );
        if !label.is_empty() && (x2 - x1).hypot(y2 - y1) > 60.0 {
            let (x, y) = (x1.midpoint(x2), y1.midpoint(y2) - 3.0);
            putln!(
                out,
                "<text x=\"{x:.1}\" y=\"{y:.1}\" font-size=\"10\" text-anchor=\"middle\" fill=\"#555\">{}</text>",
                escape(label)
            );
        }
    }
    let (reflectors, mut named) = (picture.network.reflectors(), rustc_hash::FxHashSet::default());
    for router in picture.network.nodes() {
        let (x, y) = at(router);
        let fill = FILLS[picture.network.routers[router].role as usize];
        if reflectors[router] {
            putln!(out, "<path d=\"M{x:.1} {y:.1}m0 -8l8 8l-8 8l-8 -8z\" fill=\"{fill}\"/>");
        } else {
            putln!(out, "<circle cx=\"{x:.1}\" cy=\"{y:.1}\" r=\"5\" fill=\"{fill}\"/>");
        }
        let name = picture.network.name_of(router);
        let (x, y) = room_for(name, (x, y), &mut named);
        putln!(out, "<text x=\"{x:.1}\" y=\"{y:.1}\">{}</text>", escape(name));
    }
    out + "</svg>\n"
}

fn dot_string(text: &str) -> String {
    format!("\"{}\"", printable(text).replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;"))
}

pub fn dot(picture: &Picture<'_>) -> String {
    let network = picture.network;
    let (places, reflectors) = (picture.on_page(picture.page_width() / 72.0).0, network.reflectors());
    let mut out = format!("graph {} {{\n  layout=neato;\n", dot_string(&network.name));
    for router in network.nodes() {
        let shape = if reflectors[router] { "diamond" } else { "ellipse" };
        let style = match network.routers[router].role {
            Role::Core => "",
            Role::Border => ", role=border, peripheries=2",
            Role::External => ", role=external, style=dotted",
        };
        let Position { x, y } = places[router];
        putln!(
            out,
            "  n{} [label={}, shape={shape}, pos=\"{x:.2},{y:.2}!\"{style}];",
            router.index(),
            dot_string(network.name_of(router))
        );
    }
    for Stroke { ends: [a, b], colour, width, dashed, arrow, label, link } in &picture.strokes {
        let meaning = match link.map(|link| network.links[link].directions.each_ref().map(|way| way.metric)) {
            Some([out, back]) if out == back => format!("metric={out}"),
            Some([out, back]) => format!("metric={out}, back_metric={back}"),
            None => format!("class=\"{OVERLAY_CLASS}\""),
        };
        let label = if label.is_empty() { String::new() } else { format!(", label={}", dot_string(label)) };
        let style = [if *dashed { ", style=dashed" } else { "" }, if *arrow { ", dir=forward" } else { "" }].concat();
        putln!(
            out,
            "  n{} -- n{} [{meaning}, color=\"{colour}\", penwidth={width}{style}{label}];",
            a.index(),
            b.index()
        );
    }
    out + "}\n"
}
