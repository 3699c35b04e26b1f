//! Going through a script's lines: definitions, includes, and the contexts that commands nest in.

use std::path::PathBuf;

use rustc_hash::FxHashMap;

use super::config::Config;
use super::{Output, Query, Script, Selector, words};
use crate::error::{AtLine, Error, Result, bad};
use crate::format::feed::Record;
use crate::format::input::{self, LARGEST_FILE, Provenance};
use crate::format::values;
use crate::model::{ArcId, AsGraph, RouterId, Rule};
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
    Link(ArcId),
    Router(RouterId),
    Peer(usize),
    Filter(Filter),
    Rule(Filter, usize),
}

pub struct Interpreter {
    pub config: Config,
    pub contexts: Vec<Context>,
    pub monitor: Option<String>,
    pub route_map: Option<(String, Vec<Rule>)>,
    pub topology: Option<AsGraph>,
    pub record: Record,
    outputs: Vec<Output>,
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
            definitions,
            open_files,
            budget: LARGEST_FILE,
        }
    }

    pub fn run(&mut self, text: &str, provenance: &Provenance) -> Result<()> {
        input::lines(text).try_for_each(|(number, line)| self.line(line, provenance).at(number))
    }

    pub fn finish(mut self) -> Result<Script> {
        self.leave(0)?;
        Ok(Script { document: self.config.finish()?, outputs: self.outputs, monitor: self.monitor })
    }

    /// Counts text against the limit, so that includes and definitions cannot multiply without end.
    pub fn spend(&mut self, bytes: usize) -> Result<()> {
        self.budget = self
            .budget
            .checked_sub(bytes as u64)
            .ok_or_else(|| bad!("the script and its includes come to more than {} MiB", LARGEST_FILE >> 20))?;
        Ok(())
    }

    fn line(&mut self, line: &str, provenance: &Provenance) -> Result<()> {
        let line = words::substitute(line, &self.definitions)?;
        self.spend(line.len())?;
        let words = words::split(&line)?;
        let words: Vec<&str> = words.iter().map(AsRef::as_ref).collect();
        match words[..] {
            [] | ["set", "autoflush" | "exit-on-error" | "mem-limit", ..] | ["require", ..] => {}
            ["print", text] => self.outputs.push(Output::Text(text.to_owned())),
            ["define", name, value] => drop(self.definitions.insert(name.to_owned(), value.to_owned())),
            ["include", name] => self.include(name, provenance)?,
            ["exit"] => self.leave(self.contexts.len().saturating_sub(1))?,
            [group @ ("net" | "bgp" | "sim"), ref rest @ ..] => {
                self.leave(0)?;
                let handled = match group {
                    "net" => self.net(rest)?,
                    "bgp" => self.bgp(rest, provenance)?,
                    _ => self.sim(rest)?,
                };
                return handled.then_some(()).ok_or_else(|| unsupported(&words));
            }
            _ => return self.nested(&words),
        }
        Ok(())
    }

    /// Scripts often leave out `exit`, so the enclosing contexts are tried too.
    fn nested(&mut self, words: &[&str]) -> Result<()> {
        while let Some(&context) = self.contexts.last() {
            if self.inside(context, words)? {
                return Ok(());
            }
            self.leave(self.contexts.len() - 1)?;
        }
        Err(unsupported(words))
    }

    /// Runs a command in a context. With no words, it enters the context.
    pub fn inside(&mut self, context: Context, words: &[&str]) -> Handled {
        match context {
            _ if words.is_empty() => {
                self.contexts.push(context);
                Ok(true)
            }
            Context::Node(node) => self.node(node, words),
            Context::Link(arc) => self.link(arc, words),
            Context::Router(router) => self.router(router, words),
            Context::Peer(peer) => self.peer(peer, words),
            Context::Filter(filter) => self.filter(filter, words),
            Context::Rule(filter, rule) => self.rule(filter, rule, words),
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
            ["stop", ..] | ["options", "log-level" | "scheduler", _] => {}
            ["queue", "info"] => return self.show(RouterId::new(0), Query::Queue),
            _ => return Ok(false),
        }
        Ok(true)
    }

    pub fn show(&mut self, router: RouterId, query: Query) -> Handled {
        self.outputs.push(Output::Show { stage: self.config.close_stage(false)?, router, query });
        Ok(true)
    }
}

pub fn selector(word: &str) -> Result<Selector> {
    match word {
        "*" => Ok(Selector::All),
        _ if word.contains('/') => values::prefix(word).map(Selector::Exact),
        _ => values::prefix(word).map(Selector::Covering),
    }
}

fn unsupported(words: &[&str]) -> Error {
    let error = bad!("the command `{}` is not supported", excerpt(&words.join(" ")));
    if words.iter().any(|word| ["subnet", "iface", "tunnel", "link-ptp", "ipip-enable"].contains(word)) {
        return error.hint("interfaces, subnets and tunnels are not modelled: join nodes with `net add link`");
    }
    error
}
