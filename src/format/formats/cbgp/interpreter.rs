//! Going through a script's lines: definitions, includes, and the contexts that commands nest in.

use std::path::PathBuf;

use rustc_hash::FxHashMap;

use super::config::Config;
use super::parts::Way;
use super::words::only_inspects;
use super::{Output, Script, words};
use crate::error::{AtLine, Error, Result, bad};
use crate::format::formats::feed::Record;
use crate::format::plumbing::input::{self, LARGEST_FILE, Provenance};
use crate::model::{ArcId, AsGraph, Asn, Prefix, RouterId, Rule, Schedule};
use crate::text::excerpt;

/// Whose rules a command edits.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Filter {
    /// A peer's, in (0) or out (1).
    Peer(usize, usize),
    /// The route map being defined.
    RouteMap,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Context {
    Node(RouterId),
    Link(Way),
    Router(RouterId),
    Peer(usize),
    Filter(Filter),
    Rule(Filter, usize),
    Domain(Asn),
    Routes(Assertion),
}

/// The routes that `assert routes` is about.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Assertion {
    pub router: RouterId,
    pub prefix: Prefix,
    pub best_only: bool,
}

pub struct Interpreter {
    pub config: Config,
    pub contexts: Vec<Context>,
    pub monitor: Option<String>,
    pub route_map: Option<(String, Vec<Rule>)>,
    pub topology: Option<AsGraph>,
    pub record: Record,
    pub outputs: Vec<Output>,
    pub line: usize,
    pub exits_on_error: bool,
    /// What the last [`Output::Disabled`] said.
    pub disabled: Vec<ArcId>,
    has_quit: bool,
    fault: Option<Error>,
    passed_over: Vec<String>,
    definitions: FxHashMap<String, String>,
    open_files: Vec<PathBuf>,
    /// What is left of the limit on all text read, through every include.
    budget: u64,
}

/// Whether the words were a command of the context that was tried.
pub type Handled = Result<bool>;

impl Interpreter {
    pub fn new(name: &str) -> Self {
        let (contexts, monitor, route_map, topology, record, outputs, definitions, open_files) = Default::default();
        Self {
            config: Config::new(name),
            contexts,
            monitor,
            route_map,
            topology,
            record,
            outputs,
            line: 0,
            exits_on_error: true,
            disabled: Vec::new(),
            has_quit: false,
            fault: None,
            passed_over: Vec::new(),
            definitions,
            open_files,
            budget: LARGEST_FILE,
        }
    }

    pub fn run(&mut self, text: &str, provenance: &Provenance) -> Result<()> {
        for (number, line) in words::commands(text) {
            if !self.has_quit {
                self.line = number;
                self.read_line(line, provenance).at(number)?;
            }
        }
        Ok(())
    }

    pub fn finish(mut self) -> Result<Script> {
        self.leave(0)?;
        let Self { config, outputs, monitor, fault, passed_over, .. } = self;
        Ok(Script { document: config.finish()?, outputs, monitor, fault, passed_over })
    }

    /// Counts text against the limit, so that includes and definitions cannot multiply without end.
    pub fn spend(&mut self, bytes: usize) -> Result<()> {
        self.budget = self
            .budget
            .checked_sub(bytes as u64)
            .ok_or_else(|| bad!("the script and its includes come to more than {} MiB", LARGEST_FILE >> 20))?;
        Ok(())
    }

    pub fn pass_over(&mut self, words: &[&str]) {
        self.passed_over.push(format!("`{}` (line {})", excerpt(&words.join(" ")), self.line));
    }

    fn read_line(&mut self, line: &str, provenance: &Provenance) -> Result<()> {
        let line = words::substitute(line, &self.definitions)?;
        self.spend(line.len())?;
        let words = words::split(&line)?;
        let words: Vec<&str> = words.iter().map(AsRef::as_ref).collect();
        if !only_inspects(&words) {
            return if self.command(&words, provenance)? { Ok(()) } else { Err(unsupported(&words)) };
        }
        let (contexts, printed) = (self.contexts.clone(), self.outputs.len());
        let (files, words): (Vec<&str>, Vec<&str>) = words.iter().partition(|word| word.starts_with("--output="));
        let file = files.last().and_then(|option| option.split_once('=')).map(|(_, name)| name.to_owned());
        self.outputs.extend(file.clone().map(|name| Output::Redirect(Some(name))));
        match self.command(&words, provenance) {
            Ok(true) => self.outputs.extend(file.map(|_| Output::Redirect(None))),
            outcome => {
                match outcome {
                    Err(error) => _ = self.fault.get_or_insert(error.at(self.line)),
                    Ok(_) => self.pass_over(&words),
                }
                self.outputs.truncate(printed);
                self.contexts = contexts;
            }
        }
        Ok(())
    }

    fn command(&mut self, words: &[&str], provenance: &Provenance) -> Handled {
        match *words {
            ["set", "exit-on-error", state] => self.exits_on_error = state != "off",
            [] | ["set", "autoflush" | "mem-limit", ..] | ["require", ..] | ["pause"] | ["time", "save"] => {}
            ["quit"] => self.has_quit = true,
            ["print", text] => self.outputs.push(Output::Text(words::without_colours(text))),
            ["define", name, value] => drop(self.definitions.insert(name.to_owned(), value.to_owned())),
            ["include", name] => self.include(name, provenance)?,
            ["exit"] => self.leave(self.contexts.len().saturating_sub(1))?,
            [group @ ("net" | "bgp" | "sim"), ref rest @ ..] => {
                self.leave(0)?;
                return match group {
                    "net" => self.net(rest),
                    "bgp" => self.bgp(rest, provenance),
                    _ => self.sim(rest),
                };
            }
            _ => return self.nested(words),
        }
        Ok(true)
    }

    /// Scripts often leave out `exit`, so the enclosing contexts are tried too.
    fn nested(&mut self, words: &[&str]) -> Handled {
        while let Some(&context) = self.contexts.last() {
            if self.inside(context, words)? {
                return Ok(true);
            }
            if only_inspects(words) {
                self.contexts.pop();
            } else {
                self.leave(self.contexts.len() - 1)?;
            }
        }
        Ok(false)
    }

    /// Runs a command in a context. With no words, it enters the context.
    pub fn inside(&mut self, context: Context, words: &[&str]) -> Handled {
        match context {
            _ if words.is_empty() => {
                self.contexts.push(context);
                Ok(true)
            }
            Context::Node(node) => self.node(node, words),
            Context::Link(way) => self.link(way, words),
            Context::Router(router) => self.router(router, words),
            Context::Peer(peer) => self.peer(peer, words),
            Context::Filter(filter) => self.filter(filter, words),
            Context::Rule(filter, rule) => self.rule(filter, rule, words),
            Context::Domain(asn) => self.domain(asn, words),
            Context::Routes(assertion) => self.assert_routes(assertion, words),
        }
    }

    fn leave(&mut self, depth: usize) -> Result<()> {
        self.contexts.truncate(depth);
        if let Some((name, rules)) = self.route_map.take_if(|_| depth == 0) {
            self.config.network.policies.push(crate::model::Policy::new(name, rules)?.into());
        }
        Ok(())
    }

    fn include(&mut self, name: &str, provenance: &Provenance) -> Result<()> {
        let path = provenance.locate(name)?;
        let identity = path.canonicalize().map_err(|error| Error::io(&path, &error))?;
        if self.open_files.contains(&identity) {
            return Err(bad!("`{name}` includes itself"));
        }
        let text = input::read_text(&path)?.content;
        // Opening a file costs as much as reading a fair amount of it.
        self.spend(text.len().max(1 << 14))?;
        self.open_files.push(identity);
        self.run(&text, &provenance.nested(&path)).map_err(|error| error.in_file(path.display()))?;
        self.open_files.pop();
        Ok(())
    }

    fn sim(&mut self, words: &[&str]) -> Handled {
        match words {
            ["run"] => drop(self.config.close_stage(true)?),
            // A run ends when it is quiet or is proved to oscillate, so it needs no time limit.
            ["stop", ..] | ["options", "log-level", _] => {}
            ["options", "scheduler", kind] => {
                let schedule = if *kind == "dynamic" { Schedule::Timed } else { Schedule::default() };
                self.config.scenario.options.schedule = schedule;
            }
            ["queue", "info"] => return self.show(RouterId::new(0), super::Query::Queue),
            _ => return Ok(false),
        }
        Ok(true)
    }
}

fn unsupported(words: &[&str]) -> Error {
    let error = bad!("the command `{}` is not supported", excerpt(&words.join(" ")));
    if words.iter().any(|word| ["tunnel", "tun", "virtual", "ipip-enable"].contains(word)) {
        return error.hint("tunnels are not modelled");
    }
    error
}
