//! Pictures of a network: SVG, and Graphviz's DOT.

use super::xml::escape;
use crate::graph::layout;
use crate::model::{Network, Position, Role, RouterId, SessionKind};
use crate::text::{printable, putln};

#[derive(Debug, Clone)]
pub struct Stroke {
    pub ends: [RouterId; 2],
    pub colour: &'static str,
    pub width: f64,
    pub dashed: bool,
    pub arrow: bool,
}

/// A network's routers, at these places, with these lines between them.
#[derive(Debug, Clone)]
pub struct Picture<'a> {
    pub network: &'a Network,
    pub places: Vec<Position>,
    pub strokes: Vec<Stroke>,
    pub caption: String,
}

impl<'a> Picture<'a> {
    /// The links, and the iBGP design over them.
    pub fn of(network: &'a Network) -> Self {
        let links = network.links.iter().map(|link| Stroke {
            ends: link.ends,
            colour: "#bbbbbb",
            width: 3.0,
            dashed: false,
            arrow: false,
        });
        let sessions = network.ibgp().map(|session| {
            let client = session.kind == SessionKind::Client;
            Stroke {
                ends: session.routers(),
                colour: if client { "#1565c0" } else { "#ad1457" },
                width: 1.0,
                dashed: !client,
                arrow: client,
            }
        });
        let key = if network.ibgp().next().is_some() {
            "; arrows go from client to reflector, dashes join peers"
        } else {
            ""
        };
        Self {
            network,
            places: layout::map(network),
            strokes: links.chain(sessions).collect(),
            caption: format!("{}: grey lines are links{key}", network.name),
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

pub fn svg(picture: &Picture<'_>) -> String {
    let width = picture.page_width();
    let (places, height) = picture.on_page(width);
    let at = |router: RouterId| (places[router].x + 30.0, height - places[router].y + 50.0);
    let (page_width, page_height) = (width + 200.0, height + 80.0);
    let mut out = format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" viewBox=\"0 0 {page_width:.0} {page_height:.0}\" font-family=\"sans-serif\" font-size=\"12\">\n\
         <rect width=\"100%\" height=\"100%\" fill=\"white\"/>\n\
         <marker id=\"arrow\" viewBox=\"0 0 10 10\" refX=\"18\" refY=\"5\" markerWidth=\"9\" markerHeight=\"9\" markerUnits=\"userSpaceOnUse\" orient=\"auto\">\
         <path d=\"M0 0L10 5L0 10z\" fill=\"#555\"/></marker>\n<text x=\"10\" y=\"20\">{}</text>\n",
        escape(&picture.caption)
    );
    for Stroke { ends, colour, width, dashed, arrow } in &picture.strokes {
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
    }
    let reflectors = picture.network.reflectors();
    for router in picture.network.nodes() {
        let (x, y) = at(router);
        let fill = ["#263238", "#ef6c00", "#cfd8dc"][picture.network.routers[router].role as usize];
        if reflectors[router] {
            putln!(out, "<path d=\"M{x:.1} {y:.1}m0 -8l8 8l-8 8l-8 -8z\" fill=\"{fill}\"/>");
        } else {
            putln!(out, "<circle cx=\"{x:.1}\" cy=\"{y:.1}\" r=\"5\" fill=\"{fill}\"/>");
        }
        putln!(
            out,
            "<text x=\"{:.1}\" y=\"{:.1}\">{}</text>",
            x + 9.0,
            y - 5.0,
            escape(picture.network.name_of(router))
        );
    }
    out + "</svg>\n"
}

fn dot_string(text: &str) -> String {
    format!("\"{}\"", printable(text).replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;"))
}

pub fn dot(network: &Network) -> String {
    picture_as_dot(&Picture::of(network), true)
}

/// With `metrics`, the first strokes are the network's links, and are labelled.
pub fn picture_as_dot(picture: &Picture<'_>, metrics: bool) -> String {
    let network = picture.network;
    let (places, reflectors) = (picture.on_page(picture.page_width() / 72.0).0, network.reflectors());
    let mut out = format!("graph {} {{\n  layout=neato;\n", dot_string(&network.name));
    for router in network.nodes() {
        let shape = if reflectors[router] { "diamond" } else { "ellipse" };
        let style = match network.routers[router].role {
            Role::Core => "",
            Role::Border => ", peripheries=2",
            Role::External => ", style=dotted",
        };
        let Position { x, y } = places[router];
        putln!(
            out,
            "  n{} [label={}, shape={shape}, pos=\"{x:.2},{y:.2}!\"{style}];",
            router.index(),
            dot_string(network.name_of(router))
        );
    }
    for (at, Stroke { ends: [a, b], colour, width, dashed, arrow }) in picture.strokes.iter().enumerate() {
        let label = network.links.get(at).filter(|_| metrics).map_or(String::new(), |link| {
            match link.directions.each_ref().map(|way| way.metric) {
                [out, back] if out == back => format!(", label=\"{out}\""),
                [out, back] => format!(", label=\"{out}/{back}\""),
            }
        });
        let style = [if *dashed { ", style=dashed" } else { "" }, if *arrow { ", dir=forward" } else { "" }].concat();
        putln!(out, "  n{} -- n{} [color=\"{colour}\", penwidth={width}{style}{label}];", a.index(), b.index());
    }
    out + "}\n"
}
