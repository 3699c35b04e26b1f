//! Everything that one file can hold, and the edits that must keep its parts in step.

use std::sync::Arc;

use super::{
    ArcId, Caption, Demand, Event, Feed, FeedId, LinkId, Network, Options, RouterId, Scenario, SessionEnd, Source,
    Sources,
};

/// A network, with the scenario and the demands that came with it.
#[derive(Debug, Clone)]
pub struct Document {
    pub(crate) network: Network,
    /// Shared, because a full table is too large to copy for each edit.
    pub(crate) scenario: Option<Arc<Scenario>>,
    pub(crate) demands: Vec<Demand>,
    /// What the reader had to assume.
    pub(crate) warnings: Vec<String>,
    /// The text that it was read from, for a writer of the same format to carry over what the model lacks.
    pub(crate) original: Option<Arc<str>>,
    /// If it was read from routers' configurations.
    pub(crate) sources: Option<Arc<Sources>>,
}

/// Gives `id` its new value, if it has one. Returns whether what holds it is to be kept.
fn renumber<Id>(id: &mut Id, after_removal: impl FnOnce(&Id) -> Option<Id>) -> bool {
    let Some(new) = after_removal(id) else { return false };
    *id = new;
    true
}

impl Document {
    pub(crate) fn new(network: Network) -> Self {
        Self { network, scenario: None, demands: Vec::new(), warnings: Vec::new(), original: None, sources: None }
    }

    pub(crate) fn set_scenario(&mut self, scenario: impl Into<Arc<Scenario>>) {
        self.scenario = Some(scenario.into());
        self.mark_fed_routers();
    }

    /// The neighbours that its routers are configured with, which no scenario takes away.
    pub(crate) fn configured_feeds(&self) -> Vec<Feed> {
        self.scenario.iter().filter(|_| self.network.is_complete).flat_map(|own| own.feeds.clone()).collect()
    }

    /// Takes another scenario. A feed of that which is a configured neighbour comes in through that one's policies.
    pub(crate) fn play(&mut self, mut scenario: Scenario) {
        let mut configured = self.configured_feeds();
        let alike: [fn(&Feed, &Feed) -> bool; 2] = [|a, b| a.address == b.address, |a, b| a.asn == b.asn];
        let mut unmatched: Vec<&mut Feed> = scenario.feeds.iter_mut().collect();
        for is_alike in alike {
            unmatched.retain_mut(|feed| {
                let Some(at) = configured.iter().position(|own| own.router == feed.router && is_alike(own, feed))
                else {
                    return true;
                };
                let own = configured.remove(at);
                feed.address = own.address;
                if feed.settings == SessionEnd::default() {
                    feed.settings = own.settings;
                }
                false
            });
        }
        scenario.feeds.extend(configured);
        if let Some(own) =
            self.scenario.as_ref().filter(|_| self.network.is_complete && scenario.options == Options::default())
        {
            scenario.options = own.options;
        }
        self.set_scenario(scenario);
    }

    /// For each router, whether it has a feed, or the scenario has it originate a prefix.
    fn fed_routers(&self) -> Vec<bool> {
        let mut fed = vec![false; self.network.routers.len()];
        let Some(scenario) = &self.scenario else { return fed };
        scenario.feeds.iter().for_each(|feed| fed[feed.router] = true);
        for update in scenario.stages.iter().flat_map(|stage| &stage.updates) {
            if let (Source::Router(router), Some(_)) = (update.source, update.attributes) {
                fed[router] = true;
            }
        }
        fed
    }

    /// Tells the network where the scenario brings routes in, so that whoever is handed only the network knows its exits.
    pub(crate) fn mark_fed_routers(&mut self) {
        let fed = self.fed_routers();
        self.network.routers.iter_mut().zip(fed).for_each(|(router, fed)| router.fed = fed);
    }

    pub(crate) fn fed_routers_are_marked(&self) -> bool {
        self.network.routers.iter().map(|router| router.fed).eq(self.fed_routers())
    }

    pub(crate) fn captions(&self) -> &[Caption] {
        self.scenario.as_ref().map_or(&[], |scenario| &scenario.captions)
    }

    /// Whether nothing in it brings in a route, so that BGP is played on seeded ones.
    pub(crate) fn has_assumed_routes(&self) -> bool {
        self.scenario.is_none() && self.network.routers.iter().all(|router| !router.originates())
    }

    fn edit_scenario(&mut self, edit: impl FnOnce(&mut Scenario)) {
        if let Some(scenario) = &mut self.scenario {
            let scenario = Arc::make_mut(scenario);
            edit(scenario);
            scenario.tidy();
        }
    }

    /// Removes a link, with the LSPs and events that use it, and the interfaces that have no other.
    pub(crate) fn remove_link(&mut self, gone: LinkId) {
        for arc in gone.arcs() {
            let interface = self.network.direction(arc).interface;
            if let Some(interface) = interface.filter(|_| self.network.sharing_interface(arc).count() == 1) {
                self.network.remove_interface(self.network.tail(arc), interface);
            }
        }
        let keep_link = |link: &mut LinkId| renumber(link, |link| link.after_removal(gone));
        let keep_arc = |arc: &mut ArcId| renumber(arc, |arc| Some(arc.link().after_removal(gone)?.arcs()[arc.side()]));
        self.network.links.remove(gone.index());
        self.network.lsps.retain_mut(|lsp| lsp.path.iter_mut().all(keep_arc));
        for lsp in &mut self.network.lsps {
            if !lsp.backup.iter_mut().all(keep_arc) {
                lsp.backup.clear();
            }
        }
        self.edit_scenario(|scenario| {
            for stage in &mut scenario.stages {
                stage.events.retain_mut(|event| match event {
                    Event::Link { link, .. } => keep_link(link),
                    Event::Metric { arc, .. } => keep_arc(arc),
                    _ => true,
                });
            }
        });
    }

    /// Puts `new` in the place of a demand, or removes it. It keeps its LSPs if it keeps its ends, and else they go.
    pub(crate) fn replace_demand(&mut self, at: usize, new: Option<Demand>) {
        let mut carried: Vec<Option<usize>> = self.network.riding(&self.demands);
        let is_same = new.as_ref().is_some_and(|new| new.ends() == self.demands[at].ends());
        let mut stays = carried.iter().map(|&demand| is_same || demand != Some(at));
        self.network.lsps.retain(|_| stays.next() == Some(true));
        carried.retain(|&demand| is_same || demand != Some(at));
        let is_removed = new.is_none();
        self.demands.splice(at..=at, new);
        let riders = Demand::riders(&self.demands);
        for (lsp, demand) in self.network.lsps.iter_mut().zip(carried) {
            if let Some(demand) = demand {
                lsp.rider = Some(riders[demand - usize::from(is_removed && demand > at)].clone());
            }
        }
    }

    /// Removes a feed, with its routes and events.
    pub(crate) fn remove_feed(&mut self, gone: FeedId) {
        self.edit_scenario(|scenario| {
            scenario.feeds.remove(gone.index());
            retain_sources(scenario, |source| match source {
                Source::Feed(feed) => renumber(feed, |feed| feed.after_removal(gone)),
                Source::Router(_) => true,
            });
        });
    }

    /// Removes a router, with all that refers to it.
    pub(crate) fn remove_router(&mut self, gone: RouterId) {
        while let Some(link) = self.network.links.iter().position(|link| link.ends.contains(&gone)) {
            self.remove_link(LinkId::new(link));
        }
        while let Some(feed) =
            self.scenario.iter().flat_map(|scenario| &scenario.feeds).position(|feed| feed.router == gone)
        {
            self.remove_feed(FeedId::new(feed));
        }
        let keep = |router: &mut RouterId| renumber(router, |router| router.after_removal(gone));
        self.network.routers.remove(gone.index());
        self.network.links.retain_mut(|link| link.ends.iter_mut().all(keep));
        self.network.sessions.retain_mut(|session| keep(&mut session.a) && keep(&mut session.b));
        self.demands.retain_mut(|demand| keep(&mut demand.from) && keep(&mut demand.to));
        for demand in &mut self.demands {
            demand.waypoints.retain_mut(keep);
            if !demand.path.iter_mut().all(keep) {
                demand.path.clear();
            }
        }
        self.edit_scenario(|scenario| {
            scenario.feeds.retain_mut(|feed| keep(&mut feed.router));
            scenario.captions.retain_mut(|caption| caption.routers_mut().all(keep));
            retain_sources(scenario, |source| if let Source::Router(router) = source { keep(router) } else { true });
            for stage in &mut scenario.stages {
                stage.events.retain_mut(|event| match event {
                    Event::Router { router, .. }
                    | Event::Session { router, .. }
                    | Event::Reconfigure { router, .. } => keep(router),
                    Event::Link { .. } | Event::Metric { .. } => true,
                });
            }
        });
    }
}

fn retain_sources(scenario: &mut Scenario, keep: impl Fn(&mut Source) -> bool) {
    for stage in &mut scenario.stages {
        stage.updates.retain_mut(|update| keep(&mut update.source));
        stage.events.retain_mut(|event| match event {
            Event::Session { neighbour, .. } | Event::Reconfigure { neighbour, .. } => keep(neighbour),
            _ => true,
        });
    }
}
