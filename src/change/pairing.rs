//! Telling which router of one network is which of another.

use rustc_hash::FxHashMap;

use crate::model::{Network, RouterId, id};
use crate::text::some_of;

id! {
    /// A router of either network, or of both.
    Name
}

#[derive(Debug)]
pub struct Pairing {
    /// By [`Name`]: what it is called, at last, and its ids in the two.
    routers: Vec<(String, [Option<RouterId>; 2])>,
    /// By side and id.
    names: [Vec<Name>; 2],
}

impl Pairing {
    /// By name. Of the rest, those with the same address are one router that was renamed.
    pub fn new([before, after]: [&Network; 2]) -> Self {
        let by_name: FxHashMap<&str, RouterId> = after.nodes().map(|router| (after.name_of(router), router)).collect();
        let mut partners: Vec<_> = before.nodes().map(|router| by_name.get(before.name_of(router)).copied()).collect();
        let mut unpaired: FxHashMap<_, _> =
            after.nodes().map(|router| (after.routers[router].address, router)).collect();
        for &partner in partners.iter().flatten() {
            unpaired.remove(&after.routers[partner].address);
        }
        for (partner, router) in partners.iter_mut().zip(&before.routers).filter(|(partner, _)| partner.is_none()) {
            *partner = unpaired.remove(&router.address);
        }
        let mut routers: Vec<_> =
            after.nodes().map(|router| (after.name_of(router).to_owned(), [None, Some(router)])).collect();
        let mut of_before = Vec::new();
        for (router, partner) in before.nodes().zip(partners) {
            let at = partner.map_or(routers.len(), RouterId::index);
            routers.extend(partner.is_none().then(|| (before.name_of(router).to_owned(), [None; 2])));
            routers[at].1[0] = Some(router);
            of_before.push(Name::new(at));
        }
        Self { routers, names: [of_before, Name::range(after.routers.len()).collect()] }
    }

    pub fn all(&self) -> impl Iterator<Item = Name> + use<> {
        Name::range(self.routers.len())
    }

    pub fn name(&self, side: usize, router: RouterId) -> Name {
        self.names[side][router]
    }

    pub fn text(&self, name: Name) -> &str {
        &self.routers[name].0
    }

    pub fn ids(&self, name: Name) -> [Option<RouterId>; 2] {
        self.routers[name].1
    }

    /// What a router of the first network is in the second.
    pub fn carried(&self, router: RouterId) -> Option<RouterId> {
        self.ids(self.name(0, router))[1]
    }

    pub fn notes(&self, before: &Network) -> Vec<String> {
        let (mut removed, mut added, mut renamed) = (Vec::new(), Vec::new(), Vec::new());
        for (text, ids) in &self.routers {
            match *ids {
                [_, None] => removed.push(text.clone()),
                [None, _] => added.push(text.clone()),
                [Some(old), _] if before.name_of(old) != text => {
                    renamed.push(format!("{} is {text}", before.name_of(old)));
                }
                _ => {}
            }
        }
        let lists = [("removed", removed), ("added", added), ("taken as renamed, by their addresses", renamed)];
        let filled = lists.into_iter().filter(|(_, names)| !names.is_empty());
        filled.map(|(what, names)| format!("{what}: {}", some_of(names, 8))).collect()
    }
}
