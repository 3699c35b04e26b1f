//! One open topology: its document, its history of edits, and what is selected in it.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::assumed::AssumedTraffic;
use super::disk::{self, Fingerprint, Stamp};
use crate::error::{Error, Result};
use crate::format::{self, Columns, output};
use crate::graph::layout::{self, Atlas, Shaping};
use crate::model::{Document, FeedId, LinkId, Network, Position, Role, RouterId};

const UNDO_DEPTH: usize = 200;

/// Tabs are never removed, so a job can name its tab by number.
pub type TabId = usize;

/// What a row of a table stands for. Numbers are places in the document's lists.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Target {
    Router(RouterId),
    Link(LinkId),
    Session(usize),
    /// One that the document does not have, by its ends.
    AssumedSession([RouterId; 2]),
    /// This and the next two are of the scenario in effect, which may be the assumed one.
    Feed(FeedId),
    Event {
        stage: usize,
        at: usize,
    },
    Update {
        stage: usize,
        at: usize,
    },
    /// A policy without rules has a row for the place of its first.
    Rule {
        policy: usize,
        at: usize,
    },
    Demand(usize),
    Lsp(usize),
    /// An interface, a static route or a setting of the IGP.
    Record(crate::format::records::Place),
    /// Something of the workspace's own, such as a run or a prefix. The view that it is in says which.
    Own(usize),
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

/// A text from the user's editor that could not be read. It stays on the disk until it is mended or dropped.
#[derive(Debug, Clone)]
pub struct Draft {
    pub path: PathBuf,
    pub line: Option<usize>,
    /// The document that it was made from.
    pub of: Arc<Document>,
}

#[derive(Debug)]
pub struct Tab {
    document: Arc<Document>,
    /// As it was loaded or last saved.
    saved: Arc<Document>,
    pub home: Home,
    /// Its file as it was loaded or last saved.
    seen: Option<Fingerprint>,
    /// Its file at the last look.
    stamp: Option<Stamp>,
    /// Those that the user named on opening its file.
    pub columns: Columns,
    /// The user chose it, and did not only pass over it in the list.
    pub opened: bool,
    /// Earlier and later documents, each with the name of the edit between.
    undo: Vec<(Arc<Document>, String)>,
    redo: Vec<(Arc<Document>, String)>,
    places: Vec<Position>,
    atlas: Arc<Atlas>,
    pub router: Option<RouterId>,
    pub target: Option<Target>,
    pub draft: Option<Draft>,
    pub assumed: AssumedTraffic,
    /// Its file is a C-BGP script, which prints something when it is run.
    pub is_script: bool,
}

/// Whether two networks have the same routers, exits and links, so that a design for one is a design for the other.
pub fn same_ground(a: &Network, b: &Network) -> bool {
    let facts = |router: &crate::model::Router| (router.role, router.asn, router.down);
    a.links == b.links && a.routers.iter().map(facts).eq(b.routers.iter().map(facts)) && a.exits() == b.exits()
}

fn same_map(a: &Network, b: &Network) -> bool {
    let is_alike = |router: RouterId| {
        let (one, other) = (&a.routers[router], &b.routers[router]);
        (&one.name, one.position, &one.pop) == (&other.name, other.position, &other.pop)
            && (one.role == Role::External) == (other.role == Role::External)
            && a.asn_of(router) == b.asn_of(router)
    };
    a.routers.len() == b.routers.len() && a.nodes().all(is_alike) && a.links().eq(b.links())
}

impl Tab {
    /// This lays out the map, which for a large network is work for a job.
    pub fn new(document: Document, home: Home) -> Self {
        let (places, router) = (layout::map(&document.network), document.network.routers().next());
        let atlas = Arc::new(Atlas::whole(&document.network, &places, Shaping::Spread));
        let document = Arc::new(document);
        Self {
            atlas,
            places,
            router,
            target: None,
            draft: None,
            assumed: AssumedTraffic::default(),
            is_script: false,
            saved: document.clone(),
            document,
            home,
            seen: None,
            stamp: None,
            columns: Columns::default(),
            opened: false,
            undo: Vec::new(),
            redo: Vec::new(),
        }
    }

    pub fn of_file(path: PathBuf, columns: Columns) -> Result<Self> {
        let (stamp, seen, document) = disk::read(&path, &columns)?;
        let is_script = document.scenario.is_some() && format::is_script(&path);
        Ok(Self { seen, stamp, columns, is_script, ..Self::new(document, Home::File(path)) })
    }

    pub fn blank() -> Self {
        Self::new(Document::new(Network::new("untitled")), Home::Nowhere)
    }

    pub fn document(&self) -> &Arc<Document> {
        &self.document
    }

    /// For a job to call: it gives the document with its assumed demands and capacity.
    pub fn traffic(&self) -> impl FnOnce() -> Arc<Document> + Send + use<> {
        let (document, assumed) = (self.document.clone(), self.assumed.clone());
        move || assumed.use_on(&document)
    }

    /// As it was loaded or last saved.
    pub fn saved(&self) -> &Arc<Document> {
        &self.saved
    }

    /// The document before the last edit, and that edit's name.
    pub fn before_last_edit(&self) -> Option<&(Arc<Document>, String)> {
        self.undo.last()
    }

    pub fn network(&self) -> &Network {
        &self.document.network
    }

    /// Where the routers are on the map.
    pub fn places(&self) -> &[Position] {
        &self.places
    }

    /// It is another exactly when an edit has changed something that the map is laid out by.
    pub fn atlas(&self) -> &Arc<Atlas> {
        &self.atlas
    }

    /// Its file's name without the extension, or else the network's.
    pub fn title(&self) -> String {
        match &self.home {
            Home::File(_) if self.document.sources.is_some() => self.network().name.clone(),
            Home::File(path) | Home::Recovered(path) => crate::format::input::Provenance::of(path).stem,
            Home::BuiltIn(_) | Home::Nowhere => self.network().name.clone(),
        }
    }

    pub fn is_current(&self, document: &Arc<Document>) -> bool {
        Arc::ptr_eq(&self.document, document)
    }

    pub fn is_unsaved(&self) -> bool {
        !self.is_current(&self.saved)
            || matches!(self.home, Home::Recovered(_) | Home::Nowhere) && !self.network().routers.is_empty()
    }

    /// Whether quitting would lose work. Recovered work stays where it was kept, unless it has been changed since.
    pub fn is_at_risk(&self) -> bool {
        self.is_unsaved() && !(matches!(self.home, Home::Recovered(_)) && self.is_current(&self.saved))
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

    /// Returns the name of the edit.
    pub fn undo(&mut self) -> Option<String> {
        let (document, name) = self.undo.pop()?;
        let later = self.swap(document);
        self.redo.push((later, name.clone()));
        Some(name)
    }

    /// Returns the name of the edit.
    pub fn redo(&mut self) -> Option<String> {
        let (document, name) = self.redo.pop()?;
        let earlier = self.swap(document);
        self.undo.push((earlier, name.clone()));
        Some(name)
    }

    /// Makes `document` the current one, with no entry in the history.
    pub fn swap(&mut self, document: Arc<Document>) -> Arc<Document> {
        let old = std::mem::replace(&mut self.document, document);
        let (before, now) = (&old.network.routers, &self.document.network.routers);
        if !before.iter().map(|router| router.position).eq(now.iter().map(|router| router.position)) {
            self.places = layout::map(&self.document.network);
        }
        if !same_map(&old.network, &self.document.network) {
            self.atlas = Arc::new(Atlas::whole(&self.document.network, &self.places, Shaping::Spread));
        }
        self.router =
            self.router.filter(|router| router.index() < now.len()).or_else(|| self.network().routers().next());
        self.target = None;
        old
    }

    /// The document has been written to `path`, which is its home from now on.
    pub fn mark_saved(&mut self, path: &Path) {
        self.saved = self.document.clone();
        self.columns = Columns::default();
        self.is_script &= self.file() == Some(path);
        (self.stamp, self.seen) = (Stamp::of(path), Fingerprint::of(path));
        let earlier = std::mem::replace(&mut self.home, Home::File(path.into()));
        if let Home::Recovered(kept) = earlier
            && !output::is_same_file(&kept, path)
        {
            // If it stays, it is only offered once more.
            let _ = std::fs::remove_file(kept);
        }
    }

    pub fn file(&self) -> Option<&Path> {
        if let Home::File(path) = &self.home { Some(path) } else { None }
    }

    /// Whether its file holds something else than was loaded or last saved.
    pub fn has_unseen_file(&self) -> bool {
        self.file().is_some_and(|path| Stamp::of(path).is_some() && Fingerprint::of(path) != self.seen)
    }

    /// The same, but only once for each change.
    pub fn take_news_of_file(&mut self) -> bool {
        let stamp = self.file().and_then(Stamp::of);
        std::mem::replace(&mut self.stamp, stamp) != stamp && self.has_unseen_file()
    }

    /// Reads its file again, as an edit that can be undone. The selected router is found again by its name.
    pub fn reload(&mut self) -> Result<()> {
        let Some(path) = self.file() else { return Ok(()) };
        let (stamp, seen, document) = disk::read(path, &self.columns)?;
        let selected = self.router.and_then(|router| document.network.find(self.network().name_of(router)).ok());
        self.router = selected;
        self.commit("read the file again", Arc::new(document));
        (self.saved, self.stamp, self.seen) = (self.document.clone(), stamp, seen);
        Ok(())
    }

    /// Goes back to what is saved, as an edit that can be undone. Recovered work is dropped altogether.
    pub fn revert(&mut self) -> Result<()> {
        if self.has_unseen_file() {
            return self.reload();
        }
        if let Home::Recovered(path) = &self.home {
            std::fs::remove_file(path).map_err(|error| Error::io(path, &error))?;
            self.home = Home::Nowhere;
        }
        if self.home == Home::Nowhere {
            self.saved = Arc::new(Document::new(Network::new(&self.network().name)));
        }
        self.commit("revert", self.saved.clone());
        Ok(())
    }
}
