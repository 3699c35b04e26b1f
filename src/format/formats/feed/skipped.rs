//! Counting what a feed holds and a scenario does not get.

use std::collections::BTreeMap;

use crate::text::count;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Skip {
    Unreadable,
    RecordType { kind: u16, subtype: u16 },
    NoPeerTable,
    UnknownPeer,
    BrokenEntry,
    BrokenPrefixes,
    Malformed,
    OtherFamily,
    SentByCollector,
    CollectorsOwn,
    Confederation,
    ExtendedCommunities,
    StateInTra,
    LocalPref,
    OwnAsOnPath,
    LesserPath,
    LostWithSession,
}

impl Skip {
    fn note(self, times: u64) -> String {
        let [records, routes] = ["record", "route"].map(|noun| count(times, noun));
        match self {
            Self::Unreadable => format!("{records} could not be read: skipped"),
            Self::RecordType { kind, subtype } => {
                format!("{records} of MRT type {kind}, subtype {subtype}, which is not read: skipped")
            }
            Self::NoPeerTable => format!("{routes} before any PEER_INDEX_TABLE, so of no known neighbour: skipped"),
            Self::UnknownPeer => format!("{routes} of a neighbour that the PEER_INDEX_TABLE lacks: skipped"),
            Self::BrokenEntry => format!("{routes} of the table could not be read: skipped"),
            Self::BrokenPrefixes => format!("{records} with a list of prefixes that could not be read: skipped that"),
            Self::Malformed => format!("{routes} with malformed attributes: taken as withdrawn (RFC 7606)"),
            Self::OtherFamily => format!("{records} with routes other than IPv4 or IPv6 unicast: skipped those"),
            Self::SentByCollector => format!("{records} that the collector sent, and did not receive: skipped"),
            Self::CollectorsOwn => format!("{routes} of the collector's own, listed under AS 0 or no address: skipped"),
            Self::Confederation => format!("{routes} with confederation segments: left those out of the path"),
            Self::ExtendedCommunities => format!("{routes} with extended communities: left those out"),
            Self::StateInTra => format!("{records} of a session's end or start, which TRA does not have: skipped"),
            Self::LocalPref => {
                format!("{routes} with a LOCAL_PREF of their own, which eBGP does not carry: left it out")
            }
            Self::OwnAsOnPath => format!("{routes} with the network's own AS on the path, which its routers will drop"),
            Self::LesserPath => format!("{routes} beside a better one to the same prefix in one feed: skipped"),
            Self::LostWithSession => format!("{routes} withdrawn by the end of a session"),
        }
    }
}

#[derive(Debug, Default)]
pub struct Skipped(BTreeMap<Skip, u64>);

impl Skipped {
    pub fn add(&mut self, what: Skip, times: usize) {
        if times > 0 {
            *self.0.entry(what).or_default() += times as u64;
        }
    }

    pub fn notes(&self) -> impl Iterator<Item = String> {
        self.0.iter().map(|(what, &times)| what.note(times))
    }
}
