//! Adding and changing eBGP feeds.

use std::sync::Arc;

use super::{ask_to_edit, form_from_router, router, text};
use crate::control::Parameter;
use crate::error::{Result, bad};
use crate::format::values;
use crate::model::{Attributes, FeedId, Role, Source};
use crate::tui::part::fields::{named, typed_as_path};
use crate::tui::part::{Commands, Context};

const FIELDS: [Parameter; 6] = [
    router("router", "The border router that hears it."),
    text(
        "routes",
        "Prefixes for it to announce at the start, with spaces between. These are added to any that it has.",
    ),
    text("as", "The neighbour's AS number. Left empty, one is chosen."),
    text("path", "The AS path of these routes; the neighbour's AS alone if empty."),
    text("med", "Their MED."),
    Parameter::choice("relation", &["none", "customer", "peer", "provider"], "What the neighbour is to us."),
];

pub fn edit(id: Option<FeedId>, context: &Context<'_>) -> Result<Commands> {
    let (document, mut form) = (context.document(), form_from_router(&FIELDS, context)?);
    if let Some(feed) = id.zip(document.scenario.as_ref()).map(|(id, scenario)| &scenario.feeds[id]) {
        let relation = feed.relation.map_or("none", crate::model::Relation::word);
        form =
            form.with("router", document.network.name_of(feed.router)).with("as", feed.asn).with("relation", relation);
    } else {
        form = form.with("routes", "192.0.2.0/24");
    }
    let title = if id.is_some() { "Change a feed" } else { "Add a feed" };
    Ok(ask_to_edit(title, form, context, move |document, values| {
        let (network, scenario) = (&mut document.network, Arc::make_mut(document.scenario.get_or_insert_default()));
        let router = named(network, values, "router")?;
        let id = id.unwrap_or_else(|| scenario.add_feed(scenario.new_feed(network, router)));
        let feed = &mut scenario.feeds[id];
        (feed.router, feed.relation) = (router, values.text("relation").parse().ok());
        feed.asn = values.optional("as", values::asn)?.unwrap_or(feed.asn);
        if feed.asn == network.asn_of(router) {
            return Err(bad!("as: a feed comes from another AS"));
        }
        let med = values.optional("med", values::integer)?;
        let path = typed_as_path(values.text("path"), feed.asn).map_err(|error| error.about("path"))?;
        let attributes = Attributes { path, med, ..Attributes::default() };
        // Updates go to the last stage, so the later ones stand aside meanwhile.
        let later = scenario.stages.split_off(scenario.stages.len().min(1));
        for prefix in values.text("routes").split_whitespace() {
            scenario.update(Source::Feed(id), values::prefix(prefix)?, Some(&attributes));
        }
        scenario.stages.extend(later);
        network.routers[router].role = Role::Border;
        Ok(())
    }))
}
