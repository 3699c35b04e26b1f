//! `speak` and `peer`.

use std::path::PathBuf;
use std::time::{Duration, Instant};

use clap::Args;

use super::flags::{Scripted, name_and_value, seconds};
use super::{Context, console};
use crate::control::Values;
use crate::error::{Error, Result, bad};
use crate::format::{feed, output};
use crate::live::peering::{self, Learned};
use crate::live::speaker::{self, Settings, Speaker, State};
use crate::model::{Document, FeedId, Names, RouterId, Source};
use crate::report::{self, Report};
use crate::text::{count, grouped};

/// Where a router does not mark its table's end, that is when it has grown by less than a thousandth in so long.
const SETTLING: Duration = Duration::from_secs(15);
/// For a session, and then for its first route.
const PATIENCE: Duration = Duration::from_mins(1);

fn hold_time(text: &str) -> Result<u16, &'static str> {
    text.parse().ok().filter(|seconds| !matches!(seconds, 1 | 2)).ok_or("expected 0, or 3 to 65535 seconds")
}

#[derive(Debug, Args)]
pub struct Speak {
    #[command(flatten)]
    pub input: Scripted,
    /// The router to be
    #[arg(long, value_name = "NAME")]
    pub router: String,
    /// Take the neighbours' calls here; repeatable [default: nowhere, and only call them]
    #[arg(long, value_name = "ADDRESS[:PORT]")]
    pub listen: Vec<String>,
    /// A router, or a feed by its address, is here and not where the file has it; repeatable
    #[arg(long, value_name = "NAME=ADDRESS[:PORT]", value_parser = name_and_value)]
    pub at: Vec<(String, String)>,
    /// Put the routes in use into the kernel's table, as protocol 203
    #[arg(long)]
    pub kernel: bool,
    /// Add every message, with its time, to this MRT file
    #[arg(long, value_name = "FILE")]
    pub record: Option<PathBuf>,
    /// End the session of a neighbour that sends more routes
    #[arg(long, value_name = "N", default_value_t = Settings::default().most_routes)]
    pub max_prefixes: usize,
    /// The hold time to offer
    #[arg(long, value_name = "SECONDS", default_value_t = Settings::default().hold_time, value_parser = hold_time)]
    pub hold: u16,
    /// Between two calls to a neighbour
    #[arg(long, value_name = "SECONDS", default_value_t = Settings::default().connect_retry.as_secs_f64(), value_parser = seconds)]
    pub retry: f64,
    /// Between two announcements of a prefix [default: the scenario's if it is timed, else 0]
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    pub mrai: Option<f64>,
    /// At the end, list the routes in use
    #[arg(long)]
    pub ribs: bool,
    /// The lab's own socket
    #[arg(long, hide = true)]
    pub remote: Option<PathBuf>,
}

#[derive(Debug, Args)]
pub struct Peer {
    /// A router that has this host as a neighbour
    #[arg(value_name = "ADDRESS[:PORT]")]
    pub address: String,
    /// The router's AS
    #[arg(long = "as", value_name = "N")]
    pub asn: String,
    /// The AS that the router expects here [default: its own, for iBGP]
    #[arg(long, value_name = "N")]
    pub own_as: Option<String>,
    /// [default: this host's address toward the router]
    #[arg(long, value_name = "ADDRESS")]
    pub router_id: Option<String>,
    /// Call from this address, and take the router's calls there
    #[arg(long, value_name = "ADDRESS[:PORT]")]
    pub listen: Option<String>,
    /// End the session if it sends more routes [default: 2000000]
    #[arg(long, value_name = "N")]
    pub max_prefixes: Option<String>,
    /// Add every message, with its time, to this MRT file
    #[arg(long, value_name = "FILE")]
    pub record: Option<PathBuf>,
    /// Stay until Ctrl-C, and not only until the table is whole
    #[arg(long)]
    pub keep: bool,
    /// List the routes
    #[arg(long)]
    pub ribs: bool,
    /// Write the table as a feed, in the text of `bgpdump -m`
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
}

fn source_named(document: &Document, router: RouterId, name: &str) -> Result<Source> {
    let feeds = document.scenario.as_ref().map_or(&[][..], |scenario| &scenario.feeds);
    let feed = feeds.iter().position(|feed| feed.router == router && feed.address.to_string() == name);
    feed.map_or_else(
        || Names::of(&document.network).router(name).map(Source::Router),
        |at| Ok(Source::Feed(FeedId::new(at))),
    )
}

impl Context<'_> {
    /// Until it is stopped, or `is_done`.
    fn serve(&self, speaker: &mut Speaker, mut is_done: impl FnMut(&Speaker) -> bool) -> Result<()> {
        self.cancel_on_interrupt()?;
        signal_hook::flag::register(signal_hook::consts::SIGHUP, self.control.cancel_flag()).map_err(Error::system)?;
        let mut looked = Instant::now();
        while !self.control.should_stop() {
            speaker.turn()?.iter().for_each(|line| console::say(line));
            if looked.elapsed() > Duration::from_millis(100) {
                looked = Instant::now();
                self.control.set_status(report::speaker::in_brief(&speaker.standings()));
                if is_done(speaker) {
                    break;
                }
            }
        }
        Ok(())
    }

    pub(super) fn speak(&mut self, args: &Speak) -> Result<Report> {
        let mut document = self.load(&args.input.network, args.input.scenario.as_ref())?;
        // The simulator would make up feeds and prefixes, which real neighbours must never hear of.
        document.scenario.get_or_insert_default();
        let router = Names::of(&document.network).router(&args.router)?;
        let place =
            |(name, place): &(String, String)| Ok((source_named(&document, router, name)?, speaker::place(place)?));
        let settings = Settings {
            listen: args.listen.iter().map(|place| speaker::place(place)).collect::<Result<_>>()?,
            places: args.at.iter().map(place).collect::<Result<_>>()?,
            hold_time: args.hold,
            connect_retry: Duration::from_secs_f64(args.retry.max(0.1)),
            mrai: args.mrai.map(Duration::from_secs_f64),
            most_routes: args.max_prefixes,
            installs: args.kernel,
        };
        args.record.iter().try_for_each(|path| self.check_output(path))?;
        let simulation = self.bgp_simulation(&document, &[])?;
        console::warn(&simulation.notes);
        let mut speaker = Speaker::new(simulation, router, settings)?;
        args.record.iter().try_for_each(|path| speaker.record_in(path))?;
        args.remote.iter().try_for_each(|path| speaker.answer_on(path))?;
        console::warn(&speaker.notes());
        self.serve(&mut speaker, |_| false)?;
        let mut report = report::speaker::sessions(document.network.name_of(router), &speaker.standings());
        if let Some((installed, wanted)) = speaker.installed() {
            report.fact("in the kernel, until now", format!("{} of {}", grouped(installed), count(wanted, "route")));
            report.set(serde_json::json!({ "installed": installed }));
        }
        report.warnings.extend(
            (speaker.strangers > 0).then(|| format!("refused {} from others", count(speaker.strangers, "call"))),
        );
        if args.ribs {
            report.append(report::speaker::routes(&speaker.station().snapshot(None)));
        }
        speaker.stop().map(|()| report)
    }

    pub(super) fn peer(&mut self, args: &Peer) -> Result<Report> {
        let flags = [
            ("address", Some(&args.address)),
            ("as", Some(&args.asn)),
            ("own-as", args.own_as.as_ref()),
            ("router-id", args.router_id.as_ref()),
            ("listen", args.listen.as_ref()),
            ("max-prefixes", args.max_prefixes.as_ref()),
        ];
        args.output.iter().chain(&args.record).try_for_each(|path| self.check_output(path))?;
        let mut speaker = peering::speaker(&self.values(Values::defaults(peering::PARAMETERS), &flags)?)?;
        args.record.iter().try_for_each(|path| speaker.record_in(path))?;
        let (mut up_at, mut grown_at, mut known) = (Instant::now(), Instant::now(), 0);
        self.serve(&mut speaker, |speaker| {
            let session = speaker.standings().remove(0);
            let is_up = session.state == State::Established;
            if !is_up || session.routes.abs_diff(known) > known / 1000 {
                (grown_at, known) = (Instant::now(), session.routes);
            }
            up_at = if is_up { Instant::now() } else { up_at };
            let has_settled = grown_at.elapsed() > if known > 0 { SETTLING } else { PATIENCE };
            !args.keep && (is_up && session.counts.tables_due == 0 || has_settled || up_at.elapsed() > PATIENCE)
        })?;
        let learned = Learned::of(&speaker);
        speaker.stop()?;
        if learned.session.state != State::Established {
            let last = Some(learned.session.trouble).filter(|last| !last.is_empty()).unwrap_or("no answer".to_owned());
            return Err(bad!("there is no session with {}: {last}", args.address));
        }
        let mut report = report::speaker::sessions(&args.address, std::slice::from_ref(&learned.session));
        let doubt = "the router has not marked the end of its table, so routes may be missing";
        report.warnings.extend((learned.session.counts.tables_due > 0).then(|| doubt.to_owned()));
        if args.ribs {
            report.append(report::speaker::routes(&learned.table));
        }
        if let Some(path) = &args.output {
            let source = learned.feed_at(RouterId::new(0));
            let mut lines =
                learned.feed_routes_to(true).map(|(prefix, route)| feed::write_line(&source, prefix, Some(&route)));
            output::write_with(path, |out| lines.try_for_each(|line| writeln!(out, "{line}")))?;
            report.warnings.extend(learned.note_on_feed());
        }
        Ok(report)
    }
}
