//! Naming a router's neighbour, which is a router or a feed, and editing what the router has configured for it.

use std::sync::Arc;

use super::{assumed, shown, text};
use crate::catalog;
use crate::control::{Parameter, Values};
use crate::error::{Result, bad};
use crate::format::{peering, policy, values};
use crate::model::{Document, FeedId, Names, Network, Policy, RouterId, Scenario, SessionEnd, Source};
use crate::text::{excerpt, some_of};
use crate::tui::widget::form::{Assistant, Completions, Form};

/// The fields for one end of a session: its import policy, its export policy, next-hop-self, and the rarer settings.
pub type EndFields = [Parameter; 4];

pub const fn end_fields([import, export, next_hop_self, more]: [&'static str; 4]) -> EndFields {
    [
        text(import, "The policy for the routes that it receives. Adding a rule makes one."),
        text(export, "The policy for the routes that it sends. Adding a rule makes one."),
        Parameter::choice(
            next_hop_self,
            &["usual", "yes", "no"],
            "Whether it passes these routes on with itself as next hop. That is usual for eBGP only.",
        ),
        text(more, "As: local-as 64500 no-prepend replace-as, allow-own-as 2, default-route ipv4, family ipv6."),
    ]
}

pub const ONE_END: EndFields = end_fields(["import", "export", "next-hop-self", "more"]);

/// The names of the policies.
#[derive(Debug)]
struct PolicyNames(Vec<Arc<Policy>>);

impl Assistant for PolicyNames {
    fn check(&self, text: &str) -> Result<()> {
        if self.0.iter().any(|policy| policy.name == text) {
            return Ok(());
        }
        Err(bad!("there is no policy `{}`; adding a rule makes one", excerpt(text)))
    }

    fn completions(&self, text: &str) -> Completions {
        Completions::among(text, 0, self.0.iter().map(|policy| &policy.name))
    }
}

pub fn filled(
    form: Form,
    [import, export, next_hop_self, more]: EndFields,
    end: &SessionEnd,
    document: &Document,
) -> Form {
    form.with(import.name, shown(end.import.as_ref().map(|policy| &policy.name)))
        .with(export.name, shown(end.export.as_ref().map(|policy| &policy.name)))
        .with(next_hop_self.name, end.next_hop_self.map_or("usual", |is_on| if is_on { "yes" } else { "no" }))
        .with(more.name, peering::text(end.peering))
        .assisted(&[import.name, export.name], PolicyNames(document.policies()))
}

pub fn typed(
    values: &Values,
    [import, export, next_hop_self, more]: EndFields,
    policies: &[Arc<Policy>],
) -> Result<SessionEnd> {
    Ok(SessionEnd {
        missing: false,
        peering: values.optional(more.name, peering::parse)?.unwrap_or_default(),
        next_hop_self: values::flag(values.text(next_hop_self.name)).ok(),
        import: values.optional(import.name, |name| policy::find(name, policies))?,
        export: values.optional(export.name, |name| policy::find(name, policies))?,
    })
}

/// Completes among some words, and takes any text.
#[derive(Debug)]
pub struct Words(pub Vec<String>);

impl Words {
    /// The names of all routers and feeds.
    pub fn neighbours(network: &Network, scenario: &Scenario) -> Self {
        let routers = network.routers().map(Source::Router);
        let sources = routers.chain(FeedId::range(scenario.feeds.len()).map(Source::Feed));
        Self(sources.map(|source| scenario.source_name(network, source)).collect())
    }
}

impl Assistant for Words {
    fn check(&self, _: &str) -> Result<()> {
        Ok(())
    }

    fn completions(&self, text: &str) -> Completions {
        Completions::of_last_item(text, &[], &self.0)
    }
}

/// A feed of `router`, by its AS or its address.
pub fn find_feed(scenario: &Scenario, router: RouterId, name: &str) -> Result<Option<FeedId>> {
    let is_meant = |&id: &FeedId| {
        let feed = &scenario.feeds[id];
        feed.router == router && (values::asn(name) == Ok(feed.asn) || values::ipv4(name) == Ok(feed.address))
    };
    match FeedId::range(scenario.feeds.len()).filter(is_meant).collect::<Vec<_>>()[..] {
        [] => Ok(None),
        [only] => Ok(Some(only)),
        _ => Err(bad!("`{}` could mean several feeds", excerpt(name)).hint("name it by its address")),
    }
}

/// A name that [`find`] takes for this neighbour and no other.
pub fn name(network: &Network, scenario: &Scenario, neighbour: Source) -> String {
    let usual = scenario.source_name(network, neighbour);
    match neighbour {
        Source::Feed(id) if find_feed(scenario, scenario.feeds[id].router, &usual).is_err() => {
            scenario.feeds[id].address.to_string()
        }
        _ => usual,
    }
}

/// A feed of `router`, or a router that it has a session with, real or assumed.
pub fn find(network: &Network, scenario: &Scenario, router: RouterId, name: &str) -> Result<Source> {
    if let Some(feed) = find_feed(scenario, router, name)? {
        return Ok(Source::Feed(feed));
    }
    let mut in_effect = network.clone();
    in_effect.add_default_sessions()?;
    let sessions = in_effect.sessions.iter().filter(|session| session.routers().contains(&router));
    let peers: Vec<RouterId> =
        sessions.map(|session| if session.a == router { session.b } else { session.a }).collect();
    let found = Names::of(network).find(name).ok().filter(|other| peers.contains(other));
    found.map(Source::Router).ok_or_else(|| {
        let feeds = FeedId::range(scenario.feeds.len()).filter(|&id| scenario.feeds[id].router == router);
        let all = feeds.map(Source::Feed).chain(peers.iter().copied().map(Source::Router));
        bad!("{} has no session with `{}`", network.name_of(router), excerpt(name))
            .hint(format!("it has: {}", some_of(all.map(|source| scenario.source_name(network, source)), 8)))
    })
}

/// What `router` has configured for the neighbour of this name. An assumed session or feed becomes real, with its like.
pub fn settings<'a>(document: &'a mut Document, router: RouterId, name: &str) -> Result<&'a mut SessionEnd> {
    let scenario = catalog::scenario_in_effect(document)?;
    let other = match find(&document.network, &scenario, router, name)? {
        Source::Feed(feed) => return Ok(&mut assumed::keep_routes(document)?.feeds[feed].settings),
        Source::Router(other) => other,
    };
    let assumed = document.network.assumed_until_joined(router, other)?;
    document.network.sessions.extend(assumed);
    let session = document.network.sessions.iter_mut().find(|session| session.joins(router, other));
    let session = session.ok_or_else(|| bad!("these two have no session"))?;
    Ok(&mut session.ends[usize::from(session.b == router)])
}
