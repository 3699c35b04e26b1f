//! Events that the user adds at the timeline's cursor. Each becomes a stage of the scenario.

use std::sync::Arc;

use super::{Simulate, Start};
use crate::control::{Kind, Parameter, Values};
use crate::error::{Result, bad};
use crate::format::values;
use crate::model::{Attributes, Event, FeedId, Names, Network, Scenario, Source};
use crate::text::join;
use crate::tui::documents::Target;
use crate::tui::input::action::Action;
use crate::tui::part::fields::{named, typed_as_path};
use crate::tui::part::{Command, Commands, Context, Dialog, Edit, Reply};
use crate::tui::widget::form::Form;

const STATE: Parameter = Parameter::choice("goes", &["down", "up"], "Whether it fails or returns.");
const LINK: Parameter = Parameter::new("link", Kind::Link, "", "The arrows go through the links.");
const ROUTER: Parameter = Parameter::new("router", Kind::Router, "", "The arrows go through the routers.");
const PREFIX: Parameter = Parameter::new("prefix", Kind::Text, "", "As 192.0.2.0/24.");
const KINDS: [(&str, &str, &[Parameter]); 6] = [
    ("link", "A link fails or returns", &[LINK, STATE]),
    ("withdraw", "A route is withdrawn where it enters", &[ROUTER, PREFIX]),
    (
        "announce",
        "A route is announced",
        &[ROUTER, PREFIX, Parameter::new("path", Kind::Text, "", "Its AS path; the neighbour's AS if empty.")],
    ),
    ("router", "A router leaves or joins", &[ROUTER, STATE]),
    (
        "session",
        "A BGP session closes or opens",
        &[ROUTER, Parameter::new("neighbour", Kind::Router, "", "The other end."), STATE],
    ),
    (
        "metric",
        "A link's metric changes, both ways",
        &[LINK, Parameter::new("metric", Kind::Text, "1", "The new metric.")],
    ),
];

/// Adds the event to the scenario as its last stage.
fn append(scenario: &mut Scenario, network: &Network, kind: &str, typed: &Values) -> Result<()> {
    let up = typed.text("goes") == "up";
    let links = || {
        let [a, b] = Names::of(network).pair(typed.text("link")).map_err(|error| error.about("link"))?;
        network.require_arcs(a, b).map(|arcs| arcs.into_iter().map(crate::model::ArcId::link))
    };
    let router = || named(network, typed, "router");
    match kind {
        "link" => scenario.then(links()?.map(|link| Event::Link { link, up })),
        "metric" => {
            let metric = values::metric(typed.text("metric"))?;
            scenario.then(links()?.flat_map(crate::model::LinkId::arcs).map(|arc| Event::Metric { arc, metric }));
        }
        "router" => scenario.then([Event::Router { router: router()?, up }]),
        "session" => {
            let (router, neighbour) = (router()?, named(network, typed, "neighbour")?);
            if !network.sessions.is_empty() && !network.sessions.iter().any(|session| session.joins(router, neighbour))
            {
                return Err(bad!("these two have no session"));
            }
            scenario.then([Event::Session { router, neighbour: Source::Router(neighbour), up }]);
        }
        _ => {
            let (router, prefix) = (router()?, values::prefix(typed.text("prefix"))?);
            let feeds: Vec<_> =
                FeedId::range(scenario.feeds.len()).filter(|&feed| scenario.feeds[feed].router == router).collect();
            scenario.then([]);
            if kind == "withdraw" {
                for source in feeds.into_iter().map(Source::Feed).chain([Source::Router(router)]) {
                    scenario.update(source, prefix, None);
                }
                return Ok(());
            }
            let feed = feeds.first().copied().unwrap_or_else(|| scenario.add_feed(scenario.new_feed(network, router)));
            let path = typed_as_path(typed.text("path"), scenario.feeds[feed].asn)?;
            let attributes = Attributes { path, ..Attributes::default() };
            scenario.update(Source::Feed(feed), prefix, Some(&attributes));
        }
    }
    Ok(())
}

impl Simulate {
    /// Asks for an event of this kind, or else first for the kind.
    pub(super) fn ask_for_event(&mut self, kind: Option<&str>, context: &Context<'_>) -> Result<Commands> {
        let again = |error: crate::Error| error.hint(format!("{} simulates it again", context.key(Action::Run)));
        context.require_unchanged(&self.playback(context)?.on).map_err(again)?;
        self.playing = None;
        if let Some(at) = KINDS.iter().position(|&(name, ..)| Some(name) == kind) {
            return self.event_dialog(context, at);
        }
        let items = KINDS.map(|(name, help, _)| (name, help));
        let choose = |simulate: &mut Self, context: &Context<'_>, at| simulate.event_dialog(context, at);
        Ok(vec![Dialog::choice_for("Add an event", items, choose).into()])
    }

    /// The form, filled in with what the user is looking at.
    fn event_form(&self, kind: &str, fields: &[Parameter], context: &Context<'_>) -> Result<Form> {
        let (playback, router, network) = (self.playback(context)?, context.router()?, context.network());
        let link = match context.tab().target {
            Some(Target::Link(link)) => Some(&network.links[link]),
            _ => network.links.iter().find(|link| link.ends.contains(&router)),
        };
        // A route is withdrawn where it enters.
        let forwarding = playback.forwarding.as_ref().filter(|_| kind == "withdraw");
        let exit = forwarding.and_then(|forwarding| *forwarding.exits.get(router.index())?);
        let prefix = playback.timeline().and_then(|timeline| timeline.simulation.prefixes().get(playback.prefix));
        Ok(Form::new(fields)
            .with("link", link.map_or(String::new(), |link| join(network.names(&link.ends), ",")))
            .with("router", network.name_of(exit.unwrap_or(router)))
            .with("prefix", prefix.map(ToString::to_string).unwrap_or_default()))
    }

    fn event_dialog(&self, context: &Context<'_>, at: usize) -> Result<Commands> {
        let ((kind, title, fields), playback) = (KINDS[at], self.playback(context)?);
        let (before, stage, step) = (playback.on.clone(), playback.stage(), playback.step);
        let timeline = playback.timeline().cloned();
        let dialog = Dialog::form(title, self.event_form(kind, fields, context)?, move |context, typed| {
            context.require_unchanged(&before)?;
            let (timeline, typed) = (timeline.clone(), typed.clone());
            let edit = Edit::new(format!("add a {kind} event"), move |document| {
                let played = timeline.as_ref().map(|timeline| timeline.simulation.scenario.clone());
                let mut scenario = Arc::unwrap_or_clone(played.or(document.scenario.take()).unwrap_or_default());
                let later = scenario.stages.split_off(stage + 1);
                if let Some(timeline) = &timeline {
                    scenario.stages[stage].cut = timeline.cut_at(step);
                }
                append(&mut scenario, &document.network, kind, &typed)?;
                scenario.stages.extend(later);
                document.scenario = Some(Arc::new(scenario));
                Ok(())
            });
            let again = Reply::to(move |simulate: &mut Self, context| simulate.start(Start::Stage(stage + 1), context));
            Ok(vec![edit.into(), Command::Then(again)])
        });
        Ok(vec![dialog.into()])
    }
}
