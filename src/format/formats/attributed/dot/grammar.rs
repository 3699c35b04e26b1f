//! The statements of DOT, as nodes and edges with their attributes as written.

use rustc_hash::FxHashMap;

use super::tokens::{Token, split};
use crate::error::{Error, Result, bad};
use crate::format::formats::attributed::{AttributedGraph, Record, foreign, typed};
use crate::format::plumbing::input::DEEPEST;
use crate::model::Extras;

/// An edge between two subgraphs is one for each pair of their nodes, and each has a copy of the defaults.
const MOST_EDGES_AND_ATTRIBUTES: usize = 5_000_000;

/// What `node [...]` and `edge [...]` have set, in this subgraph or around it.
#[derive(Clone, Default)]
struct Defaults {
    node: Extras,
    edge: Extras,
}

struct Parser {
    /// The next is last.
    tokens: Vec<(Token, usize)>,
    graph: AttributedGraph,
    nodes: FxHashMap<String, usize>,
    /// In a strict graph, where an edge that is given again is the same one.
    edges: Option<FxHashMap<[usize; 2], usize>>,
    size: usize,
}

pub fn parse(text: &str) -> Result<AttributedGraph> {
    let mut tokens = split(text)?;
    tokens.reverse();
    let mut parser =
        Parser { tokens, graph: AttributedGraph::default(), nodes: FxHashMap::default(), edges: None, size: 0 };
    parser.edges = parser.take_keyword("strict").then(FxHashMap::default);
    parser.graph.directed = parser.take_keyword("digraph");
    if !parser.graph.directed && !parser.take_keyword("graph") {
        return Err(parser.expected("`graph` or `digraph`"));
    }
    if *parser.peek() != Token::Mark('{') {
        let name = parser.id()?;
        parser.graph.fields.insert("name".to_owned(), name.into());
    }
    parser.body(Defaults::default(), 0)?;
    if *parser.peek() != Token::End {
        return Err(parser.expected("the end of the file, since only one graph can be read"));
    }
    Ok(parser.graph)
}

impl Parser {
    fn peek(&self) -> &Token {
        self.tokens.last().map_or(&Token::End, |next| &next.0)
    }

    fn line(&self) -> usize {
        self.tokens.last().map_or(1, |next| next.1)
    }

    fn expected(&self, what: &str) -> Error {
        bad!("expected {what}, found {}", self.peek()).at(self.line())
    }

    fn take(&mut self, token: &Token) -> bool {
        self.tokens.pop_if(|next| next.0 == *token).is_some()
    }

    fn take_keyword(&mut self, keyword: &str) -> bool {
        self.tokens.pop_if(|next| next.0.is(keyword)).is_some()
    }

    fn id(&mut self) -> Result<String> {
        let mut text = String::new();
        loop {
            match self.peek() {
                Token::Bare(part) | Token::Quoted(part) => text.push_str(part),
                Token::Html(part) => text.extend(["<", part, ">"]),
                _ => return Err(self.expected("a name")),
            }
            self.tokens.pop();
            if !self.take(&Token::Mark('+')) {
                return Ok(text);
            }
        }
    }

    fn grow(&mut self, by: usize) -> Result<()> {
        self.size += by;
        if self.size > MOST_EDGES_AND_ATTRIBUTES {
            return Err(bad!("the graph has more than five million edges and attributes").at(self.line()));
        }
        Ok(())
    }

    /// Any number of `[a=b, c=d]`.
    fn attributes(&mut self) -> Result<Extras> {
        let mut fields = Extras::new();
        while self.take(&Token::Mark('[')) {
            while !self.take(&Token::Mark(']')) {
                let key = foreign(&self.id()?);
                let value = if self.take(&Token::Mark('=')) { typed(&self.id()?) } else { true.into() };
                fields.insert(key, value);
                let _ = self.take(&Token::Mark(',')) || self.take(&Token::Mark(';'));
            }
        }
        Ok(fields)
    }

    /// `{ ... }`. Returns the nodes that it names.
    fn body(&mut self, mut defaults: Defaults, depth: usize) -> Result<Vec<usize>> {
        if depth > DEEPEST {
            return Err(bad!("subgraphs nest more than {DEEPEST} deep").at(self.line()));
        }
        if !self.take(&Token::Mark('{')) {
            return Err(self.expected("`{`"));
        }
        self.grow(defaults.node.len() + defaults.edge.len())?;
        let mut members = Vec::new();
        while !self.take(&Token::Mark('}')) {
            let mut own = Extras::new();
            if self.take_keyword("node") {
                defaults.node.extend(self.attributes()?);
            } else if self.take_keyword("edge") {
                defaults.edge.extend(self.attributes()?);
            } else if self.take_keyword("graph") {
                own = self.attributes()?;
            } else if matches!(self.tokens[..], [.., (Token::Mark('='), _), _]) {
                let key = foreign(&self.id()?);
                self.tokens.pop();
                own.insert(key, typed(&self.id()?));
            } else if !self.take(&Token::Mark(';')) {
                members.extend(self.chain(&defaults, depth)?);
            }
            if depth == 0 {
                self.graph.fields.extend(own);
            }
        }
        members.sort_unstable();
        members.dedup();
        Ok(members)
    }

    /// A subgraph, or nodes with commas between.
    fn operand(&mut self, defaults: &Defaults, depth: usize) -> Result<Vec<usize>> {
        if self.take_keyword("subgraph") && *self.peek() != Token::Mark('{') {
            self.id()?;
            return self.body(defaults.clone(), depth + 1);
        }
        if *self.peek() == Token::Mark('{') {
            return self.body(defaults.clone(), depth + 1);
        }
        let mut listed = Vec::new();
        while listed.is_empty() || self.take(&Token::Mark(',')) {
            let (line, id) = (self.line(), self.id()?);
            // A port and a compass point only say where the line is drawn.
            while self.take(&Token::Mark(':')) {
                self.id()?;
            }
            let next = self.nodes.len();
            listed.push(*self.nodes.entry(id.clone()).or_insert(next));
            if self.nodes.len() > next {
                self.grow(defaults.node.len())?;
                let fields = defaults.node.clone();
                self.graph.nodes.push(Record { line, keys: [id, String::new()], fields });
            }
        }
        Ok(listed)
    }

    /// `a [...]`, or `a -- b -- c [...]`. Returns the nodes that it names.
    fn chain(&mut self, defaults: &Defaults, depth: usize) -> Result<Vec<usize>> {
        let line = self.line();
        let mut operands = vec![self.operand(defaults, depth)?];
        while self.take(&Token::Edge) {
            operands.push(self.operand(defaults, depth)?);
        }
        let own = self.attributes()?;
        if let [nodes] = &operands[..] {
            self.grow(nodes.len() * own.len())?;
            for &node in nodes {
                self.graph.nodes[node].fields.extend(own.clone());
            }
        }
        for pair in operands.windows(2) {
            self.grow(pair[0].len() * pair[1].len() * (1 + own.len() + defaults.edge.len()))?;
            for ends in pair[0].iter().flat_map(|&from| pair[1].iter().map(move |&to| [from, to])) {
                let at = self.edge(ends, &defaults.edge, line);
                self.graph.edges[at].fields.extend(own.clone());
            }
        }
        Ok(operands.concat())
    }

    fn edge(&mut self, ends @ [from, to]: [usize; 2], defaults: &Extras, line: usize) -> usize {
        let (next, key) =
            (self.graph.edges.len(), if self.graph.directed { ends } else { [from.min(to), from.max(to)] });
        let at = self.edges.as_mut().map_or(next, |known| *known.entry(key).or_insert(next));
        if at == next {
            let keys = ends.map(|end| self.graph.nodes[end].keys[0].clone());
            self.graph.edges.push(Record { line, keys, fields: defaults.clone() });
        }
        at
    }
}
