//! Keeping the kernel's table in step with the routes in use.

use std::collections::{HashMap, HashSet};
use std::io::{self, ErrorKind};
use std::net::IpAddr;
use std::time::{Duration, Instant};

use super::netlink::{Gateway, Table};
use crate::bgp::station::Station;
use crate::error::{Error, Result};
use crate::model::Prefix;
use crate::text::count;

/// Routes are written for so long in one go, and then the sessions are seen to.
const SLICE: Duration = Duration::from_millis(20);
/// A route that changes takes the other one, so that it is in before the old one goes.
const METRICS: [u32; 2] = [203, 204];
/// How often the ways to the next hops are looked up again, since an IGP may change them.
const LOOKUP_INTERVAL: Duration = Duration::from_millis(500);
const FAILURES_SAID: u64 = 10;

#[derive(Debug)]
pub struct Kernel {
    table: Table,
    /// The prefixes that have next hops, with our route's metric if the table has it.
    wanted: HashMap<Prefix, Option<u32>>,
    ways: HashMap<IpAddr, Vec<Gateway>>,
    /// To be written again.
    stale: Vec<Prefix>,
    looked_at: Instant,
    /// Routes written since the ways were last thinned out.
    written: usize,
    failures: u64,
}

fn failed(error: &io::Error) -> Error {
    let cannot = Error::system(format!("the kernel's table cannot be filled: {error}"));
    match error.kind() {
        ErrorKind::AddrInUse => Error::system("another speaker is filling the kernel's table"),
        ErrorKind::PermissionDenied => cannot.hint("--kernel needs root, or CAP_NET_ADMIN"),
        _ => cannot,
    }
}

impl Kernel {
    /// Removes what an earlier run has left.
    pub fn open(news: &mut Vec<String>) -> Result<Self> {
        let table = Table::claim().map_err(|error| failed(&error))?;
        let (wanted, ways, stale) = Default::default();
        let mut kernel = Self { table, wanted, ways, stale, looked_at: Instant::now(), written: 0, failures: 0 };
        let left = kernel.clear()?;
        news.extend(
            (left > 0).then(|| format!("removed {} that an earlier run left in the kernel", count(left, "route"))),
        );
        // This finds out now whether it is allowed.
        kernel.table.remove(Prefix::default(), 0).map_err(|error| failed(&error))?;
        Ok(kernel)
    }

    /// Removes all our routes, and returns how many they were.
    pub fn clear(&mut self) -> Result<usize> {
        self.wanted.clear();
        let own = self.table.own_prefixes().map_err(|error| failed(&error))?;
        own.iter().try_for_each(|&prefix| self.table.remove(prefix, 0)).map_err(|error| failed(&error))?;
        Ok(own.len())
    }

    /// How many routes are in the table, and how many should be.
    pub fn installed(&self) -> (usize, usize) {
        (self.wanted.values().flatten().count(), self.wanted.len())
    }

    pub fn reaches(&mut self, address: IpAddr) -> bool {
        self.table.way_to(address).is_some_and(|way| !way.is_empty())
    }

    fn complain(&mut self, news: &mut Vec<String>, text: String) {
        self.failures += 1;
        match self.failures {
            ..FAILURES_SAID => news.push(text),
            FAILURES_SAID => news.push(format!("{text}; any more such are only counted")),
            _ => {}
        }
    }

    /// Takes out the route with the `old` metric, and returns that of the new one.
    fn exchange(&mut self, prefix: Prefix, gateways: &[Gateway], old: Option<u32>) -> io::Result<Option<u32>> {
        let second = usize::from(old != Some(METRICS[0]));
        let is_in = !gateways.is_empty() && self.table.put(prefix, gateways, METRICS[1 - second]).is_ok();
        old.map_or(Ok(()), |metric| self.table.remove(prefix, metric))?;
        if is_in || gateways.is_empty() {
            return Ok(is_in.then_some(METRICS[1 - second]));
        }
        // Another's route may have that metric.
        self.table.put(prefix, gateways, METRICS[second]).map(|()| Some(METRICS[second]))
    }

    fn write(&mut self, prefix: Prefix, next_hops: &[IpAddr], news: &mut Vec<String>) {
        let mut gateways = Vec::new();
        for &next_hop in next_hops {
            let is_new = !self.ways.contains_key(&next_hop);
            let way = self.ways.entry(next_hop).or_insert_with(|| self.table.way_to(next_hop).unwrap_or_default());
            gateways.extend(way.iter().copied());
            if is_new && way.is_empty() {
                self.complain(news, format!("the kernel has no way to the next hop {next_hop}, as of {prefix}"));
            }
        }
        gateways.sort_unstable();
        gateways.dedup();
        let old = self.wanted.remove(&prefix).flatten();
        let new = self.exchange(prefix, &gateways, old).unwrap_or_else(|error| {
            self.complain(news, format!("the kernel refused the route to {prefix}: {error}"));
            None
        });
        self.wanted.extend((!next_hops.is_empty()).then_some((prefix, new)));
        self.written += 1;
    }

    fn look_up_again(&mut self, station: &Station, have_links_changed: bool) {
        if self.ways.len() > 100 && self.written > self.wanted.len() {
            let used: HashSet<IpAddr> = self.wanted.keys().flat_map(|&prefix| station.next_hops(prefix)).collect();
            self.ways.retain(|next_hop, _| used.contains(next_hop));
            self.written = 0;
        }
        let mut has_changed = have_links_changed;
        for (&next_hop, known) in &mut self.ways {
            // Once a route of ours covers a next hop, the way that was known before stays.
            if let Some(way) = self.table.way_to(next_hop).filter(|way| way != known) {
                (*known, has_changed) = (way, true);
            }
        }
        if has_changed {
            self.stale = self.wanted.keys().copied().collect();
        }
    }

    /// Does some of what is to be done. Returns whether there is more, and whether links have changed.
    pub fn work(&mut self, station: &mut Station, news: &mut Vec<String>, now: Instant) -> (bool, bool) {
        let have_links_changed = self.table.have_links_changed();
        if have_links_changed || now >= self.looked_at + LOOKUP_INTERVAL {
            self.look_up_again(station, have_links_changed);
            self.looked_at = now;
        }
        let until = Instant::now() + SLICE;
        while let Some(prefix) = station.take_change().or_else(|| self.stale.pop()) {
            self.write(prefix, &station.next_hops(prefix), news);
            if Instant::now() > until {
                return (true, have_links_changed);
            }
        }
        (false, have_links_changed)
    }
}

impl Drop for Kernel {
    fn drop(&mut self) {
        // An orderly end has cleared it already, and said if that failed.
        let _ = self.clear();
    }
}
