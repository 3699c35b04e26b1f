//! Finding routers by what people call them.

use super::RouterId;
use super::{Network, Role};
use crate::error::{Result, bad};
use crate::text::excerpt;
use crate::text::folded;
use rustc_hash::FxHashMap;

/// Finds routers by name or address in constant time. Letter case and accents count only where they must.
pub struct Names<'a> {
    network: &'a Network,
    exact: FxHashMap<&'a str, RouterId>,
    loose: std::cell::OnceCell<FxHashMap<String, RouterId>>,
}

impl<'a> Names<'a> {
    pub fn of(network: &'a Network) -> Self {
        let exact = network.nodes().map(|router| (network.name_of(router), router)).collect();
        Self { network, exact, loose: std::cell::OnceCell::new() }
    }

    pub fn get(&self, name: &str) -> Option<RouterId> {
        let loose = || {
            let plain = self.network.nodes().rev().map(|router| (folded(self.network.name_of(router)), router));
            let mut index: FxHashMap<_, _> = plain.collect();
            for router in self.network.nodes().rev() {
                index.insert(self.network.routers[router].address.to_string(), router);
                index.insert(self.network.name_of(router).to_lowercase(), router);
            }
            index
        };
        self.exact.get(name).or_else(|| self.loose.get_or_init(loose).get(&name.trim().to_lowercase())).copied()
    }

    pub fn find(&self, name: &str) -> Result<RouterId> {
        self.get(name).ok_or_else(|| {
            let known = self.network.routers.iter().map(|router| router.name.as_str());
            bad!("there is no router named `{}`", excerpt(name)).suggest(name, known)
        })
    }

    /// Like [`Self::find`], but a node of another network will not do.
    pub fn router(&self, name: &str) -> Result<RouterId> {
        let router = self.find(name)?;
        if self.network.routers[router].role == Role::External {
            return Err(bad!("`{}` is a node of another network, not a router", excerpt(name)));
        }
        Ok(router)
    }

    /// Reads `A,B,C`. A name may itself hold commas: the longest run of pieces that names a router wins.
    pub fn list(&self, text: &str) -> Result<Vec<RouterId>> {
        let pieces: Vec<&str> = text.split(',').collect();
        let mut routers = Vec::new();
        let mut at = 0;
        while at < pieces.len() {
            let named = |length: &usize| self.get(&pieces[at..at + length].join(",")).is_some();
            let length = (1..=(pieces.len() - at).min(4)).rev().find(named).unwrap_or(1);
            let name = pieces[at..at + length].join(",");
            if !name.trim().is_empty() {
                routers.push(self.router(&name)?);
            }
            at += length;
        }
        Ok(routers)
    }

    /// Reads `A,B` or `A > B`.
    pub fn pair(&self, text: &str) -> Result<[RouterId; 2]> {
        let routers = match text.split_once('>') {
            Some((a, b)) => vec![self.router(a.trim())?, self.router(b.trim())?],
            None => self.list(text)?,
        };
        routers.try_into().map_err(|_| bad!("`{}` should name two routers, as in `A,B`", excerpt(text)))
    }
}

impl Network {
    /// The router with this name, in any letter case, or with this address.
    ///
    /// # Errors
    /// If there is none.
    pub fn find(&self, name: &str) -> Result<RouterId> {
        Names::of(self).find(name)
    }
}
