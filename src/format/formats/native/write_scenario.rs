//! Writing the scenario part of our TOML.

use super::captions::put_captions;
use super::ordinal;
use super::policies::{put_policies, with_end};
use crate::format::plumbing::toml_tree::{FORMAT, Inline, put_list, quoted, quoted_list};
use crate::model::{
    ArcId, Attributes, Cut, Event, Network, Options, Origin, RouterId, Scenario, Source, Update, path_text,
};
use crate::text::put;

pub fn write_scenario_file(network: &Network, scenario: &Scenario) -> String {
    let mut out = format!("format = {FORMAT}\n");
    put_events(&mut out, network, scenario);
    put_options_and_feeds(&mut out, network, scenario);
    put_policies(&mut out, scenario.policies());
    out
}

fn with_attributes(table: Inline, attributes: &Attributes) -> Inline {
    table
        .text("path", Some(path_text(attributes.path.iter().copied())))
        .text("origin", Some(attributes.origin).filter(|&origin| origin != Origin::Igp))
        .raw("med", attributes.med)
        .raw("local-pref", attributes.local_pref)
        .raw("communities", (!attributes.communities.is_empty()).then(|| quoted_list(&attributes.communities)))
}

fn link_ends(network: &Network, arc: ArcId) -> String {
    let [a, b] = [network.tail(arc), network.head(arc)].map(|end| quoted(network.name_of(end)));
    match ordinal(network, arc) {
        (_, 1) => format!("[{a}, {b}]"),
        (ordinal, _) => format!("[{a}, {b}, {ordinal}]"),
    }
}

fn event(network: &Network, scenario: &Scenario, event: &Event) -> Inline {
    let key = |subject: &str, up: bool| format!("{subject}-{}", if up { "up" } else { "down" });
    let ends = |router: RouterId, neighbour: Source| {
        let other = match neighbour {
            Source::Router(other) => network.name_of(other).to_owned(),
            Source::Feed(feed) => scenario.feeds[feed].address.to_string(),
        };
        Some(quoted_list([network.name_of(router), &other]))
    };
    let table = Inline::default();
    match *event {
        Event::Link { link, up } => table.raw(&key("link", up), Some(link_ends(network, link.arcs()[0]))),
        Event::Router { router, up } => table.text(&key("router", up), Some(network.name_of(router))),
        Event::Session { router, neighbour, address, up } => {
            table.raw(&key("session", up), ends(router, neighbour)).text("address", address)
        }
        Event::Metric { arc, metric } => {
            table.raw("metric", Some(metric.value())).raw("link", Some(link_ends(network, arc))).flag("one-way", true)
        }
        Event::Reconfigure { router, neighbour, address, ref settings } => {
            with_end(table.raw("reconfigure", ends(router, neighbour)).text("address", address), settings)
        }
    }
}

fn update(network: &Network, scenario: &Scenario, update: &Update) -> Inline {
    let table = Inline::default().text(
        if update.attributes.is_some() { "announce" } else { "withdraw" },
        Some(scenario.prefixes()[update.prefix]),
    );
    let table = match update.source {
        Source::Router(router) => table.text("router", Some(network.name_of(router))),
        Source::Feed(feed) => table
            .text("feed", Some(scenario.feeds[feed].address))
            .text("router", Some(network.name_of(scenario.feeds[feed].router))),
    };
    match update.attributes {
        Some(id) => with_attributes(table, &scenario.attributes.get(id)),
        None => table,
    }
}

pub fn put_events(out: &mut String, network: &Network, scenario: &Scenario) {
    let mut lines = Vec::new();
    for (number, stage) in scenario.stages.iter().enumerate() {
        // The feeds' first routes are written with the feeds.
        let updates = stage.updates.iter().filter(|update| number > 0 || matches!(update.source, Source::Router(_)));
        let items = stage
            .events
            .iter()
            .map(|item| event(network, scenario, item))
            .chain(updates.map(|item| update(network, scenario, item)));
        lines.extend(items.enumerate().map(|(at, table)| {
            match number.checked_sub(1).filter(|_| at == 0).map(|before| scenario.stages[before].cut) {
                None => table.flag("together", true),
                Some(None) => table,
                Some(Some(Cut::AfterFeeds)) => table.flag("interrupts", true),
                Some(Some(Cut::At { prefix, messages })) => table
                    .table("interrupts", Inline::default().text("prefix", Some(prefix)).raw("after", Some(messages))),
            }
        }));
    }
    put_list(out, "events", lines);
    put_captions(out, network, &scenario.captions);
}

pub fn put_options_and_feeds(out: &mut String, network: &Network, scenario: &Scenario) {
    let (own, usual) = (scenario.options, Options::default());
    let options = Inline::default()
        .text("protocol", Some(own.protocol).filter(|&protocol| protocol != usual.protocol))
        .text("horizon", Some(own.horizon).filter(|&horizon| horizon != usual.horizon))
        .raw("infinity", own.infinity.map(crate::model::Cost::value))
        .text("schedule", Some(own.schedule))
        .raw(
            "seed",
            Some(own.seed)
                .filter(|&seed| seed != usual.seed)
                .map(|seed| if i64::try_from(seed).is_ok() { seed.to_string() } else { format!("\"{seed}\"") }),
        )
        .raw("mrai", Some(own.mrai).filter(|mrai| mrai.total_cmp(&usual.mrai).is_ne()))
        .text("med", Some(own.med).filter(|&med| med != usual.med))
        .text("missing-med", own.missing_med)
        .text("tie-break", Some(own.tie_break).filter(|&rule| rule != usual.tie_break))
        .text("dialect", Some(own.dialect).filter(|&dialect| dialect != usual.dialect))
        .raw("local-pref", own.local_pref)
        .raw("max-messages", Some(own.max_messages).filter(|&most| most != usual.max_messages));
    put!(out, "\n[simulation]\n{}", options.lines());
    for (feed, routes) in scenario.feeds.iter().zip(scenario.first_routes()) {
        let head = Inline::default()
            .text("router", Some(network.name_of(feed.router)))
            .raw("as", Some(feed.asn))
            .text("address", Some(feed.address));
        put!(out, "\n[[feeds]]\n{}", with_end(head.text("relation", feed.relation), &feed.settings).lines().trim_end());
        let routes = routes.into_iter().filter_map(|update| {
            let table = Inline::default().text("prefix", Some(scenario.prefixes()[update.prefix]));
            Some(with_attributes(table, &scenario.attributes.get(update.attributes?)))
        });
        put_list(out, "routes", routes);
        out.push_str(if out.ends_with('\n') { "" } else { "\n" });
    }
}
