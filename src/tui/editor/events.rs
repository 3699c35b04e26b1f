//! The events of a scenario: their forms, and changing, moving and removing those that are there.

use super::neighbours::{self, ONE_END, Words};
use super::route_fields::{self, Prefixes};
use super::{ask_to_edit, assumed, router, text};
use crate::catalog;
use crate::control::{Kind, Parameter, Values};
use crate::error::{Result, bad};
use crate::format::values;
use crate::model::{
    ArcId, Document, Event, FeedId, Names, Network, Prefix, RouterId, Scenario, SessionEnd, Source, Stage,
};
use crate::text::{excerpt, join, keywords};
use crate::tui::documents::Target;
use crate::tui::part::fields::named;
use crate::tui::part::{Command, Commands, Context, Edit};
use crate::tui::widget::form::Form;

keywords! {
    pub enum EventKind {
        Link = "link",
        Withdraw = "withdraw",
        Announce = "announce",
        Router = "router",
        Session = "session",
        Metric = "metric",
        Policy = "policy",
    }
}

/// In the field `from`, it stands for the router itself.
const OWN: &str = "own";

impl EventKind {
    pub fn title(self) -> &'static str {
        match self {
            Self::Link => "A link fails or returns",
            Self::Withdraw => "A route is withdrawn where it enters",
            Self::Announce => "A route is announced",
            Self::Router => "A router leaves or joins",
            Self::Session => "A BGP session closes or opens",
            Self::Metric => "A link's metric changes",
            Self::Policy => "A router changes its policies for a neighbour",
        }
    }

    fn fields(self) -> Vec<Parameter> {
        const STATE: Parameter = Parameter::choice("goes", &["down", "up"], "Whether it fails or returns.");
        const LINK: Parameter = Parameter::new("link", Kind::Link, "", "The arrows go through the links.");
        const ROUTER: Parameter = router("router", "The arrows go through the routers.");
        const NEIGHBOUR: Parameter = text("neighbour", "The other end: a router, or a feed, as AS64501.");
        const ADDRESS: Parameter = text("address", "The neighbour's, to pick one of several sessions. If empty, all.");
        const ROUTE: [Parameter; 3] = [
            ROUTER,
            text("prefix", "As 192.0.2.0/24."),
            text(
                "from",
                "One of the router's feeds, as AS64501, or own for the router itself. If empty, one is found.",
            ),
        ];
        match self {
            Self::Link => vec![LINK, STATE],
            Self::Withdraw => ROUTE.into(),
            Self::Announce => [&ROUTE[..], &route_fields::FIELDS].concat(),
            Self::Router => vec![ROUTER, STATE],
            Self::Session => vec![ROUTER, NEIGHBOUR, STATE, ADDRESS],
            Self::Metric => vec![
                LINK,
                text("metric", "The new metric.").or("1"),
                Parameter::flag("one-way", false, "Whether it changes only from the first end to the second."),
            ],
            Self::Policy => [&[ROUTER, NEIGHBOUR][..], &ONE_END, &[ADDRESS]].concat(),
        }
    }

    pub fn form(self, document: &Document, scenario: &Scenario) -> Form {
        let form = Form::new(&self.fields())
            .assisted(&["neighbour", "from"], Words::neighbours(&document.network, scenario))
            .assisted(&["prefix"], Prefixes(scenario.prefixes().to_vec()));
        neighbours::filled(form, ONE_END, &SessionEnd::default(), document)
    }

    /// What the form says, as a stage for the caller to put in `scenario`, which may gain a feed or a prefix for it.
    pub fn stage(self, typed: &Values, document: &Document, scenario: &mut Scenario) -> Result<Stage> {
        let (network, up) = (&document.network, typed.text("goes") == "up");
        let arcs = || {
            let [a, b] = Names::of(network).pair(typed.text("link")).map_err(|error| error.about("link"))?;
            network.require_arcs(a, b)
        };
        let session = || -> Result<_> {
            let router = named(network, typed, "router")?;
            let neighbour = neighbours::find(network, scenario, router, typed.text("neighbour"));
            Ok((
                router,
                neighbour.map_err(|error| error.about("neighbour"))?,
                typed.optional("address", values::address)?,
            ))
        };
        let events = match self {
            Self::Withdraw | Self::Announce => return self.updates(typed, network, scenario),
            Self::Link => arcs()?.into_iter().map(|arc| Event::Link { link: arc.link(), up }).collect(),
            Self::Metric => {
                let metric = values::metric(typed.text("metric")).map_err(|error| error.about("metric"))?;
                let ways = if typed.get("one-way")? { 1 } else { 2 };
                let arcs = arcs()?.into_iter().flat_map(|arc| [arc, arc.reversed()].into_iter().take(ways));
                arcs.map(|arc| Event::Metric { arc, metric }).collect()
            }
            Self::Router => vec![Event::Router { router: named(network, typed, "router")?, up }],
            Self::Session => {
                session().map(|(router, neighbour, address)| vec![Event::Session { router, neighbour, address, up }])?
            }
            Self::Policy => {
                let (router, neighbour, address) = session()?;
                vec![Event::Reconfigure {
                    router,
                    neighbour,
                    address,
                    settings: neighbours::typed(typed, ONE_END, &document.policies())?,
                }]
            }
        };
        Ok(Stage { events, ..Stage::default() })
    }

    fn updates(self, typed: &Values, network: &Network, scenario: &mut Scenario) -> Result<Stage> {
        let (router, from) = (named(network, typed, "router")?, typed.text("from"));
        let prefixes = typed.optional("prefix", route_fields::prefixes)?.ok_or_else(|| bad!("prefix: name one"))?;
        let mut stage = Stage::default();
        for prefix in prefixes {
            let sources = match from {
                OWN => vec![Source::Router(router)],
                "" if self == Self::Withdraw => announcers(network, scenario, router, prefix)?,
                "" => {
                    let first = scenario.feeds.iter().position(|feed| feed.router == router).map(FeedId::new);
                    vec![Source::Feed(first.unwrap_or_else(|| scenario.add_feed(scenario.new_feed(network, router))))]
                }
                _ => {
                    let none = || bad!("from: {} has no feed `{}`", network.name_of(router), excerpt(from));
                    vec![Source::Feed(neighbours::find_feed(scenario, router, from)?.ok_or_else(none)?)]
                }
            };
            for source in sources {
                let attributes = (self == Self::Announce).then(|| route_fields::typed(typed, asn_of(scenario, source)));
                stage.updates.push(scenario.new_update(source, prefix, attributes.transpose()?.as_ref()));
            }
        }
        Ok(stage)
    }
}

fn asn_of(scenario: &Scenario, source: Source) -> Option<crate::model::Asn> {
    if let Source::Feed(feed) = source { Some(scenario.feeds[feed].asn) } else { None }
}

fn router_of(scenario: &Scenario, source: Source) -> RouterId {
    match source {
        Source::Feed(feed) => scenario.feeds[feed].router,
        Source::Router(router) => router,
    }
}

/// Those of a router and its feeds that announce a prefix at some time.
fn announcers(network: &Network, scenario: &Scenario, router: RouterId, prefix: Prefix) -> Result<Vec<Source>> {
    let mut sources =
        Vec::from_iter(network.routers[router].networks.contains(&prefix).then_some(Source::Router(router)));
    for update in scenario.stages.iter().flat_map(|stage| &stage.updates) {
        let is_meant = scenario.prefixes()[update.prefix] == prefix && router_of(scenario, update.source) == router;
        if is_meant && update.attributes.is_some() && !sources.contains(&update.source) {
            sources.push(update.source);
        }
    }
    if sources.is_empty() {
        return Err(bad!("{prefix} does not enter at {}", network.name_of(router)));
    }
    Ok(sources)
}

/// The one link that an event is about.
fn arc_of(event: &Event) -> Option<ArcId> {
    match *event {
        Event::Link { link, .. } => Some(link.arcs()[0]),
        Event::Metric { arc, .. } => Some(arc),
        _ => None,
    }
}

pub fn change_event(stage: usize, at: usize, context: &Context<'_>) -> Result<Commands> {
    let (document, network) = (context.document(), context.network());
    let scenario = catalog::scenario_in_effect(&document)?;
    let (span, old) = (scenario.stages[stage].span_at(at), &scenario.stages[stage].events[at]);
    let form = |kind: EventKind, up: bool| {
        (kind, kind.form(&document, &scenario).with("goes", if up { "up" } else { "down" }))
    };
    let between = |(kind, form): (EventKind, Form), router: RouterId, neighbour: Source| {
        (
            kind,
            form.with("router", network.name_of(router))
                .with("neighbour", neighbours::name(network, &scenario, neighbour)),
        )
    };
    let (kind, mut form) = match *old {
        Event::Link { up, .. } => form(EventKind::Link, up),
        Event::Router { up, .. } => form(EventKind::Router, up),
        Event::Metric { .. } => form(EventKind::Metric, true),
        Event::Session { router, neighbour, up, .. } => between(form(EventKind::Session, up), router, neighbour),
        Event::Reconfigure { router, neighbour, .. } => between(form(EventKind::Policy, true), router, neighbour),
    };
    match old {
        Event::Router { router, .. } => form.set("router", network.name_of(*router)),
        Event::Metric { metric, .. } => {
            form = form.with("metric", metric.value()).with("one-way", if span.len() == 1 { "yes" } else { "no" });
        }
        Event::Reconfigure { settings, .. } => form = neighbours::filled(form, ONE_END, settings, &document),
        Event::Link { .. } | Event::Session { .. } => {}
    }
    if let Event::Session { address: Some(address), .. } | Event::Reconfigure { address: Some(address), .. } = old {
        form = form.with("address", address);
    }
    let old_link = arc_of(old).map(ArcId::link);
    if let Some(arc) = arc_of(old) {
        form.set("link", &join(network.names(&[network.tail(arc), network.head(arc)]), ","));
    }
    Ok(ask_to_edit("Change an event", form, context, move |document, typed| {
        let mut scenario = std::mem::take(assumed::keep_routes(document)?);
        let mut events = kind.stage(typed, document, &mut scenario)?.events;
        // Of parallel links, it stays with the one that it was about.
        let is_on_old_link = |event: &Event| arc_of(event).map(ArcId::link) == old_link;
        if events.iter().any(is_on_old_link) {
            events.retain(is_on_old_link);
        }
        scenario.stages[stage].events.splice(span.clone(), events);
        document.set_scenario(scenario);
        Ok(())
    }))
}

pub fn change_update(stage: usize, at: usize, context: &Context<'_>) -> Result<Commands> {
    let (document, network) = (context.document(), context.network());
    let scenario = catalog::scenario_in_effect(&document)?;
    let old = scenario.stages[stage].updates[at];
    let kind = if old.attributes.is_some() { EventKind::Announce } else { EventKind::Withdraw };
    let from = if let Source::Feed(_) = old.source {
        neighbours::name(network, &scenario, old.source)
    } else {
        OWN.to_owned()
    };
    let mut form = kind
        .form(&document, &scenario)
        .with("router", network.name_of(router_of(&scenario, old.source)))
        .with("prefix", scenario.prefixes()[old.prefix])
        .with("from", from);
    if let Some(attributes) = old.attributes {
        form = route_fields::filled(form, &scenario.attributes.get(attributes), asn_of(&scenario, old.source));
    }
    Ok(ask_to_edit("Change an event", form, context, move |document, typed| {
        let mut scenario = std::mem::take(assumed::keep_routes(document)?);
        let updates = kind.stage(typed, document, &mut scenario)?.updates;
        scenario.stages[stage].updates.splice(at..=at, updates);
        scenario.tidy();
        document.set_scenario(scenario);
        Ok(())
    }))
}

/// A stage goes with its last event.
pub fn remove(document: &mut Document, target: Target) -> Result<()> {
    let scenario = assumed::keep_routes(document)?;
    match target {
        Target::Event { stage, at } => {
            let span = scenario.stages[stage].span_at(at);
            scenario.stages[stage].events.drain(span);
        }
        Target::Update { stage, at } => _ = scenario.stages[stage].updates.remove(at),
        _ => {}
    }
    scenario.tidy();
    Ok(())
}

/// Swaps a row's stage with the one before or after it. The first stage is the start, and stays.
pub fn shift(mut target: Target, is_later: bool, context: &Context<'_>) -> Result<Commands> {
    let stages = context.document().scenario.as_ref().map_or(1, |scenario| scenario.stages.len());
    let (Target::Event { stage, .. } | Target::Update { stage, .. }) = &mut target else { return Ok(Vec::new()) };
    let (from, to) = (*stage, if is_later { *stage + 1 } else { stage.saturating_sub(1) });
    if from == 0 || to == 0 || to >= stages {
        return Err(bad!("only the stages after the first can change places, and only with each other"));
    }
    *stage = to;
    let edit = Edit::new("move a stage", move |document| {
        let stages = &mut assumed::keep_routes(document)?.stages;
        stages.swap(from, to);
        // An interruption counts the messages of the order that was.
        stages[from.min(to) - 1..=from.max(to)].iter_mut().for_each(|stage| stage.cut = None);
        Ok(())
    });
    Ok(vec![edit.into(), Command::Point(target)])
}
