//! The live table of a router of the user's own.

use std::sync::Arc;
use std::time::{Duration, Instant};

use rayon::prelude::*;

use super::{PEER, Simulate};
use crate::control::{Control, Values};
use crate::error::{Result, bad};
use crate::live::peering::{self, Learned};
use crate::live::speaker::{Speaker, State};
use crate::model::{Document, Role, RouterId, Source};
use crate::report::speaker::{ROUTE_COLUMNS, route_row};
use crate::report::{Cell, Table};
use crate::text::{count, folded};
use crate::tui::documents::command_line::command_line;
use crate::tui::input::action::Action;
use crate::tui::part::{Command, Commands, Context, Dialog, Edit, Job, Mailbox, Page, Reply, View};
use crate::tui::widget::form::Form;
use crate::tui::widget::sheet::{Content, Order, Rows, passes};

const MOST_ROWS: usize = 20_000;
const BETWEEN_GLIMPSES: Duration = Duration::from_millis(500);

#[derive(Default)]
pub struct Watched {
    mailbox: Mailbox<Learned>,
    /// With a number that grows with each.
    latest: Option<(Arc<Learned>, u64)>,
    /// Of the job, until that is cancelled.
    session: Option<Control>,
}

/// Until the job is cancelled. The table then stays as it was.
fn watch(mut speaker: Speaker, mailbox: &Mailbox<Learned>, control: &Control) -> Result<Learned> {
    let (mut next_glimpse, mut shown) = (Instant::now(), None);
    while !control.should_stop() {
        speaker.turn()?;
        if Instant::now() >= next_glimpse {
            let (began, session) = (Instant::now(), speaker.standings().remove(0));
            control.set_status(format!("{:?}, {}", session.state, count(session.routes, "route")));
            let now = Some((speaker.station().version, session.state == State::Established, session.trouble));
            if now != shown {
                mailbox.put(Learned::of(&speaker));
            }
            // A full table takes a while to copy, and the session must not wait for that all the time.
            (next_glimpse, shown) = (Instant::now() + BETWEEN_GLIMPSES.max(began.elapsed() * 5), now);
        }
    }
    let learned = Learned::of(&speaker);
    speaker.stop().map(|()| learned)
}

fn rows(learned: &Learned, filter: &str, order: Option<Order>, most: usize, control: &Control) -> Result<Rows> {
    let (table, mut kept, mut all) = (&learned.table, Vec::<Vec<Cell>>::new(), 0);
    for some in table.rows.chunks(MOST_ROWS) {
        control.check()?;
        if kept.len() >= most && filter.is_empty() && order.is_none() {
            all += some.len();
            continue;
        }
        let cells = some.par_iter().map(|&(prefix, at)| route_row(prefix, &table.routes[at as usize]));
        let found: Vec<_> = cells.filter(|cells| passes(cells, filter)).collect();
        all += found.len();
        kept.extend(found);
        let mut places: Vec<usize> = (0..kept.len()).collect();
        if let Some(order) = order {
            order.sort(&mut places, |&at| &kept[at]);
        }
        kept = places.into_iter().take(most).map(|at| std::mem::take(&mut kept[at])).collect();
    }
    let if_empty = match &learned.session {
        session if session.state == State::Established => "The session is up, and no such route has come.".to_owned(),
        session if session.trouble.is_empty() => format!("Calling {}.", session.address),
        session => format!("No session with {}: {}", session.address, session.trouble),
    };
    Ok(Rows { left_out: all - kept.len(), table: Table::new(ROUTE_COLUMNS, kept), if_empty, ..Rows::default() })
}

/// It takes the place of an earlier feed from that address.
fn add_feed(document: &mut Document, learned: &Learned, router: RouterId) {
    let (network, scenario) = (&mut document.network, Arc::make_mut(document.scenario.get_or_insert_default()));
    let feed = learned.feed_at(router);
    let is_internal = feed.asn == network.asn_of(router);
    let known =
        scenario.feeds.iter().position(|old| (old.router, old.address, old.asn) == (router, feed.address, feed.asn));
    let source = Source::Feed(known.map_or_else(|| scenario.add_feed(feed), crate::model::FeedId::new));
    scenario.stages[0].updates.retain(|update| update.source != source);
    for (prefix, attributes) in learned.feed_routes_to(is_internal) {
        let update = scenario.new_update(source, prefix, Some(&attributes));
        scenario.stages[0].updates.push(update);
    }
    scenario.tidy();
    if !network.has_assumed_borders() {
        network.routers[router].role = Role::Border;
    }
}

impl Watched {
    fn set(&mut self, learned: Learned) {
        self.latest = Some((Arc::new(learned), self.latest.as_ref().map_or(0, |old| old.1 + 1)));
    }

    pub fn follow(&mut self) {
        self.mailbox.take().into_iter().for_each(|learned| self.set(learned));
    }

    pub fn view<'a>(&'a self, context: &'a Context<'_>) -> Option<View<'a>> {
        let ((learned, number), is_live) =
            (self.latest.clone()?, self.session.as_ref().is_some_and(|job| !job.should_stop()));
        let state = if is_live { "live" } else { "ended" };
        let subject = format!("{}, {}, {state}", learned.session.address, count(learned.table.rows.len(), "route"));
        let view = View::new(PEER, move || {
            let (filter, order) = (folded(&context.sight.filter), context.sight.order);
            let most = if context.sight.page == Page::All { usize::MAX } else { MOST_ROWS };
            Box::new(move |control| rows(&learned, &filter, order, most, control).map(Content::Rows))
        });
        Some(view.paged_if(true).depending_on(number.to_string()).about(Some(subject)))
    }

    pub fn keep_as_feed(&self, context: &Context<'_>) -> Result<Commands> {
        let learned =
            self.latest.as_ref().map(|latest| latest.0.clone()).filter(|learned| !learned.table.rows.is_empty());
        let learned = learned.ok_or_else(|| {
            bad!("no router's table has been learned").hint(format!("{} does that", context.key(Action::Peer)))
        })?;
        let (router, note) = (context.router()?, learned.note_on_feed());
        let title = format!(
            "a feed of {} at {}",
            count(learned.feed_routes_to(true).count(), "route"),
            context.network().name_of(router)
        );
        let edit = Edit::new(title, move |document| {
            add_feed(document, &learned, router);
            Ok(())
        });
        Ok([edit.into()].into_iter().chain(note.map(Command::Say)).collect())
    }
}

impl Simulate {
    fn start_peering(&mut self, context: &Context<'_>, values: &Values) -> Result<Commands> {
        self.peer.session.take().iter().for_each(Control::cancel);
        let (speaker, mailbox) = (peering::speaker(values)?, Mailbox::default());
        self.peer.set(Learned::of(&speaker));
        self.peer.mailbox = mailbox.clone();
        let mut others = values.clone();
        ["address", "as"].into_iter().try_for_each(|name| others.set(name, ""))?;
        let command = command_line(&["peer", values.text("address"), "--as", values.text("as")], Some(&others));
        let job = Job::listed("peer", command, move |control| {
            let learned = watch(speaker, &mailbox, control)?;
            let summary = count(learned.table.rows.len(), "route");
            mailbox.put(learned);
            Ok(Reply::to(|simulate: &mut Self, _| {
                simulate.peer.follow();
                Ok(vec![Command::Say(summary)])
            }))
        });
        self.peer.session = Some(job.control.clone());
        let [end, keep] = [Action::Cancel, Action::KeepFeed].map(|action| context.key(action));
        let advice = format!("{end} ends the session. {keep} makes its table a feed at the selected router.");
        Ok(vec![job.having_subject(false).into(), Command::Show(PEER), Command::Say(advice)])
    }

    pub(super) fn ask_to_peer() -> Dialog {
        Dialog::form_for("Learn a router's table over BGP", Form::new(peering::PARAMETERS), Self::start_peering)
    }
}
