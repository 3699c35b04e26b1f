//! A small XML tree that keeps what we do not understand. Entities of a DTD are never fetched or expanded.

use quick_xml::XmlVersion;
use quick_xml::events::{BytesStart, Event};

use super::input::{DEEPEST, LineIndex};
use crate::error::{AtLine, Result, bad};
use crate::text::{excerpt, printable_lines, put};

#[derive(Debug, Clone, PartialEq)]
pub enum Node {
    Element(Element),
    Text(String),
    Comment(String),
}

#[derive(Debug, Clone, PartialEq, Default)]
pub struct Element {
    pub name: String,
    pub attributes: Vec<(String, String)>,
    pub nodes: Vec<Node>,
    pub line: usize,
}

fn same_name(written: &str, wanted: &str) -> bool {
    written.eq_ignore_ascii_case(wanted)
        || written.split_once(':').is_some_and(|(_, local)| local.eq_ignore_ascii_case(wanted))
}

impl Element {
    pub fn new(name: &str) -> Self {
        Self { name: name.to_owned(), ..Self::default() }
    }

    pub fn is(&self, name: &str) -> bool {
        same_name(&self.name, name)
    }

    pub fn attribute(&self, name: &str) -> Option<&str> {
        self.attributes.iter().find(|(key, _)| key.eq_ignore_ascii_case(name)).map(|(_, value)| value.trim())
    }

    pub fn require(&self, name: &str) -> Result<&str> {
        self.attribute(name).ok_or_else(|| bad!("<{}> has no `{name}`", self.name).at(self.line))
    }

    /// Parses an attribute, if it is there.
    pub fn parse_attribute<T>(&self, name: &str, parse: impl FnOnce(&str) -> Result<T>) -> Result<Option<T>> {
        self.attribute(name).map(parse).transpose().map_err(|error| error.about(name).at(self.line))
    }

    pub fn elements(&self) -> impl Iterator<Item = &Self> {
        self.nodes.iter().filter_map(|node| if let Node::Element(element) = node { Some(element) } else { None })
    }

    pub fn children<'a>(&'a self, name: &'a str) -> impl Iterator<Item = &'a Self> {
        self.elements().filter(move |element| element.is(name))
    }

    /// The first element down a path such as `info/title`.
    pub fn child(&self, path: &str) -> Option<&Self> {
        path.split('/').try_fold(self, |parent, name| parent.elements().find(|element| element.is(name)))
    }

    pub fn require_child(&self, name: &str) -> Result<&Self> {
        self.child(name).ok_or_else(|| bad!("<{}> has no <{name}>", self.name).at(self.line))
    }

    /// Every `name` directly under the element at `path`.
    pub fn all<'a>(&'a self, path: &str, name: &'a str) -> impl Iterator<Item = &'a Self> + use<'a> {
        self.child(path).into_iter().flat_map(move |parent| parent.children(name))
    }

    pub fn text(&self) -> &str {
        self.nodes
            .iter()
            .find_map(|node| if let Node::Text(text) = node { Some(text.trim()) } else { None })
            .unwrap_or_default()
    }

    /// Parses the text of a child, if it is there and not empty.
    pub fn parse_child<T>(&self, path: &str, parse: impl FnOnce(&str) -> Result<T>) -> Result<Option<T>> {
        let child = self.child(path).filter(|child| !child.text().is_empty());
        child.map(|child| parse(child.text()).map_err(|error| error.about(&child.name).at(child.line))).transpose()
    }

    pub fn set(&mut self, name: &str, value: impl std::fmt::Display) -> &mut Self {
        match self.attributes.iter_mut().find(|(key, _)| key.eq_ignore_ascii_case(name)) {
            Some((_, old)) => *old = value.to_string(),
            None => self.attributes.push((name.to_owned(), value.to_string())),
        }
        self
    }

    /// Sets an attribute to `true`, or removes it.
    pub fn mark(&mut self, name: &str, on: bool) {
        self.attributes.retain(|(key, _)| !key.eq_ignore_ascii_case(name));
        self.attributes.extend(on.then(|| (name.to_owned(), "true".to_owned())));
    }

    pub fn set_text(&mut self, text: impl std::fmt::Display) -> &mut Self {
        self.nodes = vec![Node::Text(text.to_string())];
        self
    }

    pub fn push(&mut self, child: Self) {
        self.nodes.push(Node::Element(child));
    }

    /// Adds an empty child at the end.
    pub fn add(&mut self, name: &str) -> &mut Self {
        self.push(Self::new(name));
        self.element_at(self.nodes.len() - 1)
    }

    fn element_at(&mut self, at: usize) -> &mut Self {
        match &mut self.nodes[at] {
            Node::Element(element) => element,
            _ => unreachable!("the caller found an element here"),
        }
    }

    /// The child `name`, made if need be at the place that `order`, the schema's sequence, gives it.
    pub fn ensure(&mut self, name: &str, order: &[&str]) -> &mut Self {
        let position = |test: &dyn Fn(&Self) -> bool| {
            self.nodes.iter().position(|node| matches!(node, Node::Element(element) if test(element)))
        };
        if let Some(at) = position(&|element| element.is(name)) {
            return self.element_at(at);
        }
        let at = position(&|element| order.iter().skip_while(|&&other| other != name).any(|later| element.is(later)))
            .unwrap_or(self.nodes.len());
        self.nodes.insert(at, Node::Element(Self::new(name)));
        self.element_at(at)
    }

    /// Removes and returns the children called `name`.
    pub fn take(&mut self, name: &str) -> Vec<Self> {
        let taken = self.nodes.extract_if(.., |node| matches!(node, Node::Element(element) if element.is(name)));
        taken.filter_map(|node| if let Node::Element(element) = node { Some(element) } else { None }).collect()
    }

    pub fn to_document(&self) -> String {
        let mut out = "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n".to_owned();
        self.write(&mut out, 0);
        out + "\n"
    }

    pub fn write(&self, out: &mut String, depth: usize) {
        put!(out, "<{}", self.name);
        for (key, value) in &self.attributes {
            put!(out, " {key}=\"{}\"", escape(value).replace('\n', "&#10;").replace('\t', "&#9;"));
        }
        if self.nodes.is_empty() {
            return out.push_str("/>");
        }
        out.push('>');
        let has_text = self.nodes.iter().any(|node| matches!(node, Node::Text(_)));
        let indent =
            |out: &mut String, depth: usize| out.extend((!has_text).then(|| format!("\n{}", "  ".repeat(depth))));
        for node in &self.nodes {
            indent(out, depth + 1);
            match node {
                Node::Element(element) => element.write(out, depth + 1),
                Node::Text(text) => out.push_str(&escape(text)),
                Node::Comment(text) => put!(out, "<!--{text}-->"),
            }
        }
        indent(out, depth);
        put!(out, "</{}>", self.name);
    }
}

pub fn escape(text: &str) -> String {
    quick_xml::escape::escape(printable_lines(text).replace(['\u{fffe}', '\u{ffff}'], "?")).into_owned()
}

fn open(start: &BytesStart<'_>, line: usize) -> Result<Element> {
    let mut element = Element { name: start.name().as_ref().to_owned(), line, ..Element::default() };
    for attribute in start.attributes() {
        let attribute = attribute.map_err(|error| bad!("bad attribute in <{}>: {error}", element.name))?;
        let value = attribute
            .normalized_value(XmlVersion::Implicit1_0)
            .map_err(|error| bad!("{error} (only XML's own entities are expanded)"))?;
        element.attributes.push((attribute.key.as_ref().to_owned(), value.into_owned()));
        if element.attributes.len() > 1000 {
            return Err(bad!("<{}> has more than 1,000 attributes", element.name));
        }
    }
    Ok(element)
}

pub fn is_xml(text: &str) -> bool {
    text.trim_start().starts_with('<')
}

/// The root without its contents, so that a format can be told before the whole file is parsed.
pub fn first_tag(text: &str) -> Option<Element> {
    let mut reader = quick_xml::Reader::from_str(text);
    loop {
        match reader.read_event().ok()? {
            Event::Start(start) | Event::Empty(start) => return open(&start, 1).ok(),
            Event::Eof => return None,
            _ => {}
        }
    }
}

/// Returns the root. Comments outside it move inside.
pub fn parse(text: &str) -> Result<Element> {
    let lines = LineIndex::of(text);
    let mut reader = quick_xml::Reader::from_str(text);
    let (mut current, mut parents) = (Element::default(), Vec::new());
    let mut pending = String::new();
    loop {
        let line = lines.line(reader.buffer_position() as usize);
        let event = reader
            .read_event()
            .map_err(|error| bad!("not well-formed XML: {error}").at(lines.line(reader.error_position() as usize)))?;
        if matches!(event, Event::Start(_) | Event::Empty(_) | Event::End(_)) {
            current.nodes.extend((!pending.trim().is_empty()).then(|| Node::Text(pending.clone())));
            pending.clear();
        }
        match event {
            Event::Start(_) if parents.len() >= DEEPEST => {
                return Err(bad!("elements nest more than {DEEPEST} deep").at(line));
            }
            Event::Start(start) => parents.push(std::mem::replace(&mut current, open(&start, line).at(line)?)),
            Event::Empty(start) => current.push(open(&start, line).at(line)?),
            Event::End(_) => {
                let mut finished = std::mem::replace(&mut current, parents.pop().unwrap_or_default());
                finished.nodes.shrink_to_fit();
                current.push(finished);
            }
            Event::Text(text) => pending.push_str(&text.xml10_content()),
            Event::CData(text) => pending.push_str(&text.xml10_content()),
            Event::GeneralRef(reference) => {
                let name = reference.xml10_content();
                let predefined = || quick_xml::escape::resolve_xml_entity(&name)?.chars().next();
                let character = reference.resolve_char_ref().ok().flatten().or_else(predefined);
                pending.push(character.ok_or_else(|| {
                    bad!("the entity `&{};` is not one of XML's own, and others are never expanded", excerpt(&name))
                        .at(line)
                })?);
            }
            Event::Comment(text) => current.nodes.push(Node::Comment(text.xml10_content().into_owned())),
            Event::Eof if parents.is_empty() => break,
            Event::Eof => {
                return Err(
                    bad!("the file ends inside <{}>, which line {} opened", current.name, current.line).at(line)
                );
            }
            _ => {}
        }
    }
    let at = current
        .nodes
        .iter()
        .position(|node| matches!(node, Node::Element(_)))
        .ok_or_else(|| bad!("there is no XML element").at(1))?;
    let mut root = std::mem::take(current.element_at(at));
    root.nodes.splice(0..0, current.nodes.into_iter().filter(|node| matches!(node, Node::Comment(_))));
    Ok(root)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn entities_of_a_dtd_are_refused() {
        for body in ["<a>&x;</a>", "<a b='&x;'/>"] {
            let error = parse(&format!("<!DOCTYPE a [<!ENTITY x SYSTEM 'secret.txt'>]>\n{body}")).unwrap_err();
            assert_eq!(error.line(), Some(2));
        }
        assert!(parse(&"<a>".repeat(100_000)).unwrap_err().to_string().contains("deep"));
    }

    #[test]
    fn text_stays_text() {
        let mut element = Element::new("a");
        element.set("b", "\"<&'\n").set_text("]]></a> & é");
        let read = parse(&element.to_document()).unwrap();
        assert_eq!((&read.attributes, &read.nodes), (&element.attributes, &element.nodes));
    }
}
