//! One open topology: its document, its history of edits, and the results that were computed on it.

use std::path::PathBuf;
use std::sync::Arc;

use super::map::Viewport;
use super::workspace::Results;
use crate::format::Columns;
use crate::graph::layout;
use crate::model::{AsIndex, Document, FeedId, LinkId, Network, Position, RouterId};

const UNDO_DEPTH: usize = 200;

/// What a row of a table stands for. Numbers are places in the document's or the result's lists.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Target {
    Router(RouterId),
    Link(LinkId),
    Session(usize),
    Feed(FeedId),
    Demand(usize),
    Lsp(usize),
    Flow(usize),
    Run(usize),
    Finding(usize),
    Separator(usize),
    Prefix(usize),
    Destination(RouterId),
    Step(u64),
    As(AsIndex),
    Pair(AsIndex, AsIndex),
    Measured(usize),
}

/// A result, with the document that it was computed on.
#[derive(Debug)]
pub struct Made<T> {
    pub on: Arc<Document>,
    pub value: Arc<T>,
}

impl<T> Made<T> {
    pub fn new(on: Arc<Document>, value: T) -> Self {
        Self { on, value: Arc::new(value) }
    }
}

impl<T> Clone for Made<T> {
    fn clone(&self) -> Self {
        Self { on: self.on.clone(), value: self.value.clone() }
    }
}

/// Where a document came from.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Home {
    BuiltIn(&'static str),
    File(PathBuf),
    /// The file that was kept when a session ended with this unsaved.
    Recovered(PathBuf),
    Nowhere,
}

#[derive(Debug)]
pub struct Tab {
    pub document: Arc<Document>,
    /// As it was loaded or last saved.
    pub saved: Arc<Document>,
    pub home: Home,
    /// Those that the user named on opening its file.
    pub columns: Columns,
    /// The user chose it, and did not only pass over it in the list.
    pub opened: bool,
    /// Earlier and later documents, each with the name of the edit between.
    undo: Vec<(Arc<Document>, String)>,
    redo: Vec<(Arc<Document>, String)>,
    pub places: Vec<Position>,
    pub viewport: Viewport,
    pub router: Option<RouterId>,
    pub target: Option<Target>,
    pub results: Results,
}

/// Whether two networks have the same routers, exits and links, so that a design for one is a design for the other.
pub fn same_ground(a: &Network, b: &Network) -> bool {
    let facts = |router: &crate::model::Router| (router.role, router.asn, router.down);
    a.links == b.links && a.routers.iter().map(facts).eq(b.routers.iter().map(facts)) && a.exits() == b.exits()
}

impl Tab {
    pub fn new(document: Document, home: Home) -> Self {
        let (places, router) = (layout::map(&document.network), document.network.routers().next());
        let (document, viewport) = (Arc::new(document), Viewport::fitting(&places));
        let (undo, redo, results) = Default::default();
        Self {
            saved: document.clone(),
            document,
            home,
            columns: Columns::default(),
            opened: false,
            undo,
            redo,
            places,
            viewport,
            router,
            target: None,
            results,
        }
    }

    pub fn network(&self) -> &Network {
        &self.document.network
    }

    /// Its file's name without the extension, or else the network's.
    pub fn title(&self) -> String {
        match &self.home {
            Home::File(path) | Home::Recovered(path) => crate::format::input::Provenance::of(path).stem,
            Home::BuiltIn(_) | Home::Nowhere => self.network().name.clone(),
        }
    }

    pub fn is_current(&self, document: &Arc<Document>) -> bool {
        Arc::ptr_eq(&self.document, document)
    }

    /// The result, unless the document has changed since.
    pub fn fresh<'a, T>(&self, made: Option<&'a Made<T>>) -> Option<&'a Arc<T>> {
        made.filter(|made| self.is_current(&made.on)).map(|made| &made.value)
    }

    pub fn is_unsaved(&self) -> bool {
        !self.is_current(&self.saved)
            || matches!(self.home, Home::Recovered(_) | Home::Nowhere) && !self.network().routers.is_empty()
    }

    /// Makes `document` the current one, as an edit that can be undone.
    pub fn commit(&mut self, name: &str, mut document: Arc<Document>) {
        if !document.fed_routers_are_marked() {
            Arc::make_mut(&mut document).mark_fed_routers();
        }
        let old = self.swap(document);
        self.undo.push((old, name.to_owned()));
        self.undo.drain(..self.undo.len().saturating_sub(UNDO_DEPTH));
        self.redo.clear();
        self.opened = true;
    }

    /// Undoes or redoes, and returns the edit's name.
    pub fn travel(&mut self, back: bool) -> Option<String> {
        let (document, name) = if back { self.undo.pop() } else { self.redo.pop() }?;
        let old = self.swap(document);
        if back { &mut self.redo } else { &mut self.undo }.push((old, name.clone()));
        Some(name)
    }

    /// Makes `document` the current one, with no entry in the history.
    pub fn swap(&mut self, document: Arc<Document>) -> Arc<Document> {
        let old = std::mem::replace(&mut self.document, document);
        let (before, now) = (&old.network.routers, &self.document.network.routers);
        if !before.iter().map(|router| router.position).eq(now.iter().map(|router| router.position)) {
            self.places = layout::map(&self.document.network);
        }
        let resized = before.len() != now.len();
        self.router =
            self.router.filter(|router| router.index() < now.len()).or_else(|| self.network().routers().next());
        self.target = None;
        if resized || self.viewport.hierarchy.is_some() {
            self.arrange(self.viewport.hierarchy.is_some());
        }
        old
    }

    /// Fits the map or the hierarchy to the pane.
    pub fn arrange(&mut self, as_hierarchy: bool) {
        let hierarchy = as_hierarchy.then(|| layout::hierarchy(self.network()));
        self.viewport = Viewport::fitting(hierarchy.as_ref().unwrap_or(&self.places));
        self.viewport.hierarchy = hierarchy;
    }

    /// Where the routers are drawn.
    pub fn shown_places(&self) -> &[Position] {
        self.viewport.hierarchy.as_ref().unwrap_or(&self.places)
    }
}
