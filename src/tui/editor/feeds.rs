//! Adding and changing eBGP feeds.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::neighbours::{self, ONE_END};
use super::route_fields::{self, Prefixes};
use super::{ask_to_edit, assumed, form_from_router, router, text};
use crate::catalog;
use crate::control::{Parameter, Values};
use crate::error::{Result, bad};
use crate::format::values;
use crate::model::{Attributes, Document, FeedId, Prefix, Relation, Role, Scenario, SessionEnd, Source};
use crate::tui::part::fields::named;
use crate::tui::part::{Commands, Context};
use crate::tui::widget::form::Form;

const ROUTER: Parameter = router("router", "The border router that hears it.");
const ROUTES: Parameter = text("routes", "The prefixes that it announces at the start, with spaces between.");
/// In place of `routes`, for a feed that has too many to list.
const ADD_AND_REMOVE: [Parameter; 2] =
    [text("add", "More prefixes for it to announce at the start."), text("remove", "Prefixes for it to lose.")];
const MOST_LISTED: usize = 100;
const NEIGHBOUR: [Parameter; 2] = [
    text("as", "The neighbour's AS number. Left empty, one is chosen."),
    Parameter::choice("relation", &["none", "customer", "peer", "provider"], "What the neighbour is to us."),
];
const ADDRESS: Parameter = text("address", "The neighbour's address. Left empty, one is chosen.");

/// What a feed announces at the start.
#[derive(Default)]
struct Announced {
    prefixes: Vec<Prefix>,
    /// If all have the same. The form then shows them, and a change goes to all; else it is only for new prefixes.
    shared: Option<Attributes>,
}

impl Announced {
    fn by(scenario: &Scenario, feed: FeedId) -> Self {
        let routes = scenario.first_routes().swap_remove(feed.index());
        let first = routes.first().and_then(|route| route.attributes);
        Self {
            prefixes: routes.iter().map(|route| scenario.prefixes()[route.prefix]).collect(),
            shared: first
                .filter(|_| routes.iter().all(|route| route.attributes == first))
                .map(|id| scenario.attributes.get(id)),
        }
    }

    /// The prefixes that the form leaves it with.
    fn wanted(&self, values: &Values) -> Result<Vec<Prefix>> {
        let listed = |field: &str| Ok(values.optional(field, route_fields::prefixes)?.unwrap_or_default());
        if values.has("routes") {
            return listed("routes");
        }
        let removed: Vec<Prefix> = listed("remove")?;
        if let Some(stranger) = removed.iter().find(|prefix| !self.prefixes.contains(prefix)) {
            return Err(bad!("remove: this feed does not announce {stranger}"));
        }
        Ok(self.prefixes.iter().copied().filter(|prefix| !removed.contains(prefix)).chain(listed("add")?).collect())
    }

    fn change(&self, scenario: &mut Scenario, feed: FeedId, values: &Values) -> Result<()> {
        let attributes = route_fields::typed(values, Some(scenario.feeds[feed].asn))?;
        let (wanted, source) = (self.wanted(values)?, Source::Feed(feed));
        let keeps_attributes = self.shared.as_ref().is_none_or(|shared| *shared == attributes);
        let old: FxHashSet<&Prefix> = self.prefixes.iter().filter(|_| keeps_attributes).collect();
        let mut present: FxHashSet<Prefix> = wanted.iter().copied().filter(|prefix| old.contains(prefix)).collect();
        let mut updates = std::mem::take(&mut scenario.stages[0].updates);
        updates.retain(|update| update.source != source || present.contains(&scenario.prefixes()[update.prefix]));
        for prefix in wanted.into_iter().filter(|&prefix| present.insert(prefix)) {
            updates.push(scenario.new_update(source, prefix, Some(&attributes)));
        }
        scenario.stages[0].updates = updates;
        scenario.tidy();
        Ok(())
    }
}

fn apply(document: &mut Document, id: Option<FeedId>, announced: &Announced, values: &Values) -> Result<()> {
    let (router, drops_assumed) = (named(&document.network, values, "router")?, values.text("assumed") == "drop");
    let settings = neighbours::typed(values, ONE_END, &document.policies())?;
    if drops_assumed {
        document.scenario = Some(Arc::default());
    }
    assumed::keep_routes(document)?;
    let (network, scenario) = (&mut document.network, Arc::make_mut(document.scenario.get_or_insert_default()));
    let id = id.unwrap_or_else(|| scenario.add_feed(scenario.new_feed(network, router)));
    let feed = &mut scenario.feeds[id];
    (feed.router, feed.relation, feed.settings) = (router, values.text("relation").parse().ok(), settings);
    feed.asn = values.optional("as", values::asn)?.unwrap_or(feed.asn);
    feed.address = values.optional("address", values::ipv4)?.unwrap_or(feed.address);
    if feed.asn == network.asn_of(router) {
        return Err(bad!("as: a feed comes from another AS"));
    }
    let address = feed.address;
    if scenario.feeds.iter().filter(|other| (other.router, other.address) == (router, address)).count() > 1 {
        return Err(bad!("address: {} has a feed from {address} already", network.name_of(router)));
    }
    // To mark this one where none is marked would take all the others from among the exits.
    if drops_assumed || !network.has_assumed_borders() {
        network.routers[router].role = Role::Border;
    }
    announced.change(scenario, id, values)
}

fn form(routes: &[Parameter], assumed: Option<Parameter>, context: &Context<'_>) -> Result<Form> {
    let fields = [&[ROUTER], routes, &NEIGHBOUR, assumed.as_slice(), &ONE_END, &route_fields::FIELDS, &[ADDRESS]];
    form_from_router(&fields.concat(), context)
}

pub fn add(context: &Context<'_>) -> Result<Commands> {
    let document = context.document();
    let form = form(&[ROUTES], document.has_assumed_routes().then(|| assumed::field(context)), context)?
        .with("routes", "192.0.2.0/24")
        .assisted(&["routes"], Prefixes(Vec::new()));
    let form = neighbours::filled(form, ONE_END, &SessionEnd::default(), &document);
    Ok(ask_to_edit("Add a feed", form, context, |document, values| {
        apply(document, None, &Announced::default(), values)
    }))
}

pub fn change(id: FeedId, context: &Context<'_>) -> Result<Commands> {
    let document = context.document();
    let scenario = catalog::scenario_in_effect(&document)?;
    let (feed, announced) = (&scenario.feeds[id], Announced::by(&scenario, id));
    let is_listed = announced.prefixes.len() <= MOST_LISTED;
    let mut form = form(if is_listed { &[ROUTES] } else { &ADD_AND_REMOVE }, None, context)?
        .with("router", document.network.name_of(feed.router))
        .with("as", feed.asn)
        .with("address", feed.address)
        .with("relation", feed.relation.map_or("none", Relation::word))
        .assisted(&["routes", "add"], Prefixes(Vec::new()))
        .assisted(&["remove"], Prefixes(announced.prefixes.clone()));
    form.continue_from("routes", &crate::text::join(announced.prefixes.iter().take(MOST_LISTED), " "));
    if let Some(shared) = &announced.shared {
        form = route_fields::filled(form, shared, Some(feed.asn));
    }
    let form = neighbours::filled(form, ONE_END, &feed.settings, &document);
    let title =
        if announced.shared.is_some() { "Change a feed" } else { "Change a feed (attributes are for new prefixes)" };
    Ok(ask_to_edit(title, form, context, move |document, values| apply(document, Some(id), &announced, values)))
}
