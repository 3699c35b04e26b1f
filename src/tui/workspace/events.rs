//! Events that the user adds at the timeline's cursor. Each becomes a stage of the scenario.

use std::sync::Arc;

use crate::control::{Kind, Parameter, Values};
use crate::error::{Result, bad};
use crate::format::values;
use crate::model::{Attributes, Event, FeedId, Names, Network, Scenario, Source};
use crate::tui::action::Action;
use crate::tui::app::App;
use crate::tui::editor::named;
use crate::tui::tab::Target;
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
            let path = crate::tui::editor::typed_as_path(typed.text("path"), scenario.feeds[feed].asn)?;
            let attributes = Attributes { path, ..Attributes::default() };
            scenario.update(Source::Feed(feed), prefix, Some(&attributes));
        }
    }
    Ok(())
}

impl App {
    pub(super) fn ask_for_event(&mut self, action: Action) -> Result<()> {
        self.require_unchanged(&self.playback()?.on)
            .map_err(|error| error.hint(format!("{} simulates it again", self.key(Action::Run))))?;
        self.desk.playing = None;
        if action != Action::AddEvent {
            return self.event_dialog(usize::from(action == Action::Withdraw));
        }
        self.pick("Add an event", KINDS.map(|(name, help, _)| (name.to_owned(), help.to_owned())), Self::event_dialog);
        Ok(())
    }

    fn event_dialog(&mut self, kind: usize) -> Result<()> {
        let ((kind, title, fields), playback, router) = (KINDS[kind], self.playback()?, self.router()?);
        let (network, timeline) = (self.tab().network(), playback.timeline().cloned());
        let pointed = if let Some(Target::Link(link)) = self.tab().target { Some(&network.links[link]) } else { None };
        let link = pointed.or_else(|| network.links.iter().find(|link| link.ends.contains(&router)));
        let exit = playback
            .forwarding
            .as_ref()
            .filter(|_| kind == "withdraw")
            .and_then(|forwarding| *forwarding.exits.get(router.index())?);
        let prefix = timeline
            .as_ref()
            .and_then(|timeline| timeline.simulation.prefixes().get(playback.prefix).map(ToString::to_string));
        let form = Form::new(fields)
            .with("link", link.map_or(String::new(), |link| crate::text::join(network.names(&link.ends), ",")))
            .with("router", network.name_of(exit.unwrap_or(router)))
            .with("prefix", prefix.unwrap_or_default());
        let (before, stage, step) = (playback.on.clone(), playback.stage(), playback.step);
        self.ask(title, form, move |app, typed| {
            app.require_unchanged(&before)?;
            app.edit(&format!("add a {kind} event"), |document| {
                let played = timeline.as_ref().map(|timeline| timeline.simulation.scenario.clone());
                let mut scenario = Arc::unwrap_or_clone(played.or(document.scenario.take()).unwrap_or_default());
                let later = scenario.stages.split_off(stage + 1);
                if let Some(timeline) = &timeline {
                    scenario.stages[stage].cut = timeline.cut_at(step);
                }
                append(&mut scenario, &document.network, kind, typed)?;
                scenario.stages.extend(later);
                document.scenario = Some(Arc::new(scenario));
                Ok(())
            })?;
            app.simulate(super::Start::Stage(stage + 1))
        });
        Ok(())
    }
}
