//! The captions that make a scenario a lesson: what to look at in a key step, and what is to be seen there.

use super::{Prefix, RouterId};
use crate::text::keywords;

keywords! {
    /// What a claim is about. All but the last three are of one router's route.
    pub enum Fact {
        Exit = "exit",
        NextHop = "next-hop",
        From = "from",
        Path = "path",
        Cost = "cost",
        Fate = "fate",
        /// How many routes it has received, and how many it uses.
        Heard = "heard",
        Paths = "paths",
        /// The sender and the receiver of the step's message.
        Message = "message",
        Ending = "ending",
        Rejected = "rejected",
    }
}

keywords! {
    #[derive(Default)]
    pub enum MapLayer {
        /// Forwarding, or the links' use.
        #[default]
        Routes = "routes",
        Igp = "igp",
        Sessions = "sessions",
    }
}

#[derive(Debug, Clone, PartialEq)]
pub struct Claim {
    pub fact: Fact,
    pub value: String,
    /// `None` is the caption's.
    pub router: Option<RouterId>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Toward {
    Prefix(Prefix),
    Router(RouterId),
}

#[derive(Debug, Clone, PartialEq)]
pub struct Caption {
    pub text: String,
    /// A protocol or a traffic algorithm. `None` is the scenario's protocol.
    pub algorithm: Option<String>,
    /// Its parameters, over the scenario's own.
    pub settings: Vec<(String, String)>,
    pub stage: usize,
    /// So many steps into the stage. `None` is its end.
    pub after: Option<u64>,
    pub router: Option<RouterId>,
    /// `None` is the first prefix, or the first router.
    pub toward: Option<Toward>,
    /// The name of one of the explorer's tables.
    pub view: Option<String>,
    pub layer: MapLayer,
    pub claims: Vec<Claim>,
}

impl Caption {
    pub fn routers_mut(&mut self) -> impl Iterator<Item = &mut RouterId> {
        let toward = if let Some(Toward::Router(router)) = &mut self.toward { Some(router) } else { None };
        self.router.iter_mut().chain(toward).chain(self.claims.iter_mut().filter_map(|claim| claim.router.as_mut()))
    }
}
