//! How the user has chosen to look at one network, and the plan that follows from it.

use std::sync::Arc;

use super::lens::Window;
use super::plan::{Brief, Plan};
use crate::graph::layout::{self, Atlas, Shaping};
use crate::model::{Asn, Network, Position, RouterId};
use crate::tui::documents::Tab;
use crate::tui::widget::cells::Cell;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Arrangement {
    Fitted,
    /// Fitted too, but from the links alone.
    Schematic,
    ToScale,
    Hierarchy,
}

/// Which routers are shown.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Scope {
    All,
    /// Those within so many hops of the selected one.
    Near(u8),
    /// Those on the scene's path.
    Path,
}

/// The places of an arrangement that the tab does not have.
#[derive(Debug)]
pub struct Base {
    places: Vec<Position>,
    atlas: Arc<Atlas>,
}

impl Base {
    /// For a large network the schematic one is work for a job.
    pub fn new(arrangement: Arrangement, network: &Network, mapped: &[Position]) -> Option<Self> {
        let (places, shaping) = match arrangement {
            Arrangement::Fitted => return None,
            Arrangement::Schematic => (layout::stress(network), Shaping::Spread),
            Arrangement::ToScale => (mapped.to_vec(), Shaping::ToScale(layout::bounds(mapped.iter().copied()))),
            Arrangement::Hierarchy => (layout::hierarchy(network), Shaping::Stretched),
        };
        Some(Self::shaped(network, places, shaping))
    }

    fn shaped(network: &Network, places: Vec<Position>, shaping: Shaping) -> Self {
        Self { atlas: Arc::new(Atlas::whole(network, &places, shaping)), places }
    }
}

/// What the last frame was drawn with.
#[derive(Debug, Clone, Default)]
pub struct Setting {
    pub feeds: Vec<(RouterId, Asn)>,
    pub path: Vec<RouterId>,
}

#[derive(Debug)]
pub struct Viewport {
    pub arrangement: Arrangement,
    pub scope: Scope,
    pub window: Window,
    /// The groups that were opened, each with the window from before. The latest is last.
    pub trail: Vec<(Vec<RouterId>, Window)>,
    pub setting: Setting,
    base: Option<Base>,
    /// The tab's atlas when the base was made.
    ground: Arc<Atlas>,
    /// The routers in scope and their atlas, unless all are.
    narrowed: Option<(Vec<RouterId>, Arc<Atlas>)>,
    shown: Option<Plan>,
    /// The plan for the whole network. Those for other heights are made from it, so that routers come back to their cells.
    home: Option<Plan>,
}

fn within(network: &Network, centre: RouterId, hops: u8) -> Vec<RouterId> {
    let mut is_near = vec![false; network.routers.len()];
    is_near[centre] = true;
    for _ in 0..hops {
        let reached: Vec<_> = network.links().filter(|&(a, b)| is_near[a] != is_near[b]).collect();
        for (a, b) in reached {
            (is_near[a], is_near[b]) = (true, true);
        }
    }
    network.nodes().filter(|&router| is_near[router]).collect()
}

impl Viewport {
    pub fn new(tab: &Tab, arrangement: Arrangement) -> Self {
        Self::on(tab, arrangement, Base::new(arrangement, tab.network(), tab.places()))
    }

    pub fn on(tab: &Tab, arrangement: Arrangement, base: Option<Base>) -> Self {
        let (trail, setting, narrowed, shown, home) = Default::default();
        let (scope, window, ground) = (Scope::All, Window::WHOLE, tab.atlas().clone());
        Self { arrangement, scope, window, trail, setting, base, ground, narrowed, shown, home }
    }

    /// Keeps up with an edit.
    pub fn follow(&mut self, tab: &Tab) {
        let is_same_map = Arc::ptr_eq(&self.ground, tab.atlas());
        if is_same_map && self.arrangement != Arrangement::Hierarchy {
            return;
        }
        let has_same_routers = self.ground.places.len() == tab.places().len();
        self.base = match self.base.as_ref().map(|base| base.atlas.shaping) {
            // The scale must not change under a router that is being moved.
            Some(shaping @ Shaping::ToScale(_)) if has_same_routers => {
                Some(Base::shaped(tab.network(), tab.places().to_vec(), shaping))
            }
            _ => Base::new(self.arrangement, tab.network(), tab.places()),
        };
        (self.ground, self.narrowed) = (tab.atlas().clone(), None);
        if !has_same_routers {
            self.setting = Setting::default();
            self.trail.clear();
        }
    }

    /// Shows all that is in `scope`.
    pub fn show(&mut self, scope: Scope) {
        (self.scope, self.window) = (scope, Window::WHOLE);
        self.trail.clear();
    }

    /// Where the routers are, whatever the size of the pane.
    pub fn places<'a>(&'a self, tab: &'a Tab) -> &'a [Position] {
        self.base.as_ref().map_or(tab.places(), |base| &base.places)
    }

    fn routers_in_scope(&self, tab: &Tab) -> Option<Vec<RouterId>> {
        match self.scope {
            Scope::All => None,
            Scope::Near(hops) => Some(within(tab.network(), tab.router?, hops)),
            Scope::Path if self.setting.path.is_empty() => Some(within(tab.network(), tab.router?, 1)),
            Scope::Path => {
                let mut routers = self.setting.path.clone();
                routers.sort_unstable();
                routers.dedup();
                Some(routers)
            }
        }
    }

    fn atlas(&mut self, tab: &Tab) -> Arc<Atlas> {
        let whole = self.base.as_ref().map_or(tab.atlas(), |base| &base.atlas);
        let Some(routers) = self.routers_in_scope(tab) else { return whole.clone() };
        if let Some((_, atlas)) = self.narrowed.as_ref().filter(|(before, _)| *before == routers) {
            return atlas.clone();
        }
        let places = self.places(tab);
        let shaping = match whole.shaping {
            Shaping::ToScale(_) => Shaping::ToScale(layout::bounds(routers.iter().map(|&router| places[router]))),
            other => other,
        };
        let atlas = Arc::new(Atlas::new(tab.network(), routers.clone(), places, shaping));
        self.narrowed = Some((routers, atlas.clone()));
        atlas
    }

    pub fn brief(&mut self, tab: &Tab, size: Cell, ascii: bool) -> Brief {
        let (network, has_pins) = (tab.network(), (self.arrangement, self.scope) == (Arrangement::Fitted, Scope::All));
        let pins =
            network.nodes().filter_map(|router| Some((router, network.routers[router].pin?))).filter(|_| has_pins);
        Brief {
            atlas: self.atlas(tab),
            document: tab.document().clone(),
            size,
            ascii,
            window: self.window,
            pins: pins.collect(),
            feeds: self.setting.feeds.clone(),
            opened: self.trail.last().map(|(members, _)| members.clone()).unwrap_or_default(),
        }
    }

    fn make_plan(&mut self, brief: Brief, shown: Option<&Plan>) -> Plan {
        if brief.window != Window::WHOLE || !brief.covers_all() {
            let is_akin = |plan: &&Plan| {
                plan.brief.has_scale_of(&brief)
                    && (plan.brief.has_ground_of(&brief) || plan.brief.covers_all() && brief.covers_all())
            };
            let earlier = shown.filter(is_akin);
            return Plan::new(brief, earlier);
        }
        match self.home.as_ref().filter(|home| home.brief.has_scale_of(&brief)) {
            Some(home) if home.brief == brief => home.clone(),
            Some(home) if home.brief.has_ground_of(&brief) => Plan::new(brief, Some(home)),
            earlier => {
                let plan = Plan::new(brief, earlier);
                self.home.insert(plan).clone()
            }
        }
    }

    /// It is made anew only if something that it depends on has changed.
    pub fn plan(&mut self, tab: &Tab, size: Cell, ascii: bool) -> &Plan {
        let brief = self.brief(tab, size, ascii);
        let plan = match self.shown.take() {
            Some(shown) if shown.brief == brief => shown,
            shown => self.make_plan(brief, shown.as_ref()),
        };
        self.shown.insert(plan)
    }
}
