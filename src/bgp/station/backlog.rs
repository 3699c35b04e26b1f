//! What one neighbour has been told, and which prefixes must be looked at for it.
//!
//! Only places wait here, and never routes, so a neighbour that reads slowly costs no more than a quick one.

use std::collections::VecDeque;
use std::time::Instant;

use super::table::Place;
use crate::bgp::route::RouteId;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
enum Mrai {
    #[default]
    Over,
    Running,
    /// And an announcement waits for it.
    Holding,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
struct Mark {
    is_queued: bool,
    mrai: Mrai,
}

#[derive(Debug, Default)]
pub struct Backlog {
    /// The Adj-RIB-Out, by place. It ends where nothing more has been sent.
    pub sent: Vec<RouteId>,
    marks: Vec<Mark>,
    queue: VecDeque<Place>,
    /// How far a pass over the whole table has come.
    pass: Option<usize>,
    /// The places that were announced, with the time when they may be again.
    resting: VecDeque<(Instant, Vec<Place>)>,
}

impl Backlog {
    fn mark(&mut self, place: Place) -> &mut Mark {
        self.marks.resize(self.marks.len().max(place.index() + 1), Mark::default());
        &mut self.marks[place]
    }

    pub fn add(&mut self, place: Place) {
        if !std::mem::replace(&mut self.mark(place).is_queued, true) {
            self.queue.push_back(place);
        }
    }

    pub fn begin_pass(&mut self) {
        self.pass = Some(0);
    }

    pub fn is_in_pass(&self) -> bool {
        self.pass.is_some()
    }

    /// The next place of a table of so many, and whether the pass brought it.
    pub fn next(&mut self, places: usize) -> Option<(Place, bool)> {
        if let Some(place) = self.queue.pop_front() {
            self.marks[place].is_queued = false;
            return Some((place, false));
        }
        let at = self.pass.take().filter(|&at| at < places)?;
        self.pass = Some(at + 1);
        Some((Place::new(at), true))
    }

    pub fn sent(&self, place: Place) -> RouteId {
        self.sent.get(place.index()).copied().unwrap_or(RouteId::NONE)
    }

    pub fn set_sent(&mut self, place: Place, route: RouteId) {
        self.sent.resize(self.sent.len().max(place.index() + 1), RouteId::NONE);
        self.sent[place] = route;
    }

    /// Whether an announcement must wait. If so the place comes up again when it may go.
    pub fn holds_back(&mut self, place: Place) -> bool {
        let resting = self.marks.get_mut(place.index()).filter(|mark| mark.mrai != Mrai::Over);
        resting.map(|mark| mark.mrai = Mrai::Holding).is_some()
    }

    pub fn rest(&mut self, place: Place, until: Instant) {
        self.mark(place).mrai = Mrai::Running;
        match self.resting.back_mut() {
            Some((end, places)) if *end == until => places.push(place),
            _ => self.resting.push_back((until, vec![place])),
        }
    }

    pub fn wake(&mut self, now: Instant) {
        while let Some((_, places)) = self.resting.pop_front_if(|(until, _)| *until <= now) {
            for place in places {
                if std::mem::take(&mut self.marks[place].mrai) == Mrai::Holding {
                    self.add(place);
                }
            }
        }
    }

    /// When there is next something to do.
    pub fn due(&self, now: Instant) -> Option<Instant> {
        if self.queue.is_empty() && self.pass.is_none() { self.resting.front().map(|first| first.0) } else { Some(now) }
    }

    /// A place that is only queued may be freed: whatever prefix has it by then is looked at.
    pub fn needs(&self, place: Place) -> bool {
        self.sent(place) != RouteId::NONE || self.marks.get(place.index()).is_some_and(|mark| mark.mrai != Mrai::Over)
    }
}
