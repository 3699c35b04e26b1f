//! A router's BGP settings that most networks do without.

use std::sync::Arc;

use super::{Asn, Policy, Prefix};

/// One route that stands for the longer ones inside it, while there are any.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Aggregate {
    pub prefix: Prefix,
    /// The longer routes are not advertised.
    pub summary_only: bool,
    /// It carries their ASes as a set, and their communities.
    pub as_set: bool,
    /// Any route of the router's table counts, and not only BGP's. It then yields to one with a lower distance.
    pub from_table: bool,
    pub distance: u8,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Speaker {
    /// The AS that its confederation has toward the outside (RFC 5065).
    pub confederation: Option<Asn>,
    /// Administrative distances: for eBGP, then iBGP.
    pub distances: [u8; 2],
    /// How many equal eBGP routes it uses, then iBGP ones. `None` is as its multipath mode has it.
    pub paths: [Option<u8>; 2],
    /// Routes are equal only if they come from one neighbouring AS.
    pub same_as: bool,
    /// It originates one of its `networks` only while its table has that very prefix.
    pub checks_networks: bool,
    /// It advertises no route to a prefix for which its table uses another protocol's.
    pub only_active: bool,
    /// For the routes that it originates.
    pub origination: Option<Arc<Policy>>,
    pub aggregates: Vec<Aggregate>,
}

impl Default for Speaker {
    fn default() -> Self {
        let (confederation, paths, same_as, checks_networks, only_active, origination, aggregates) = Default::default();
        Self {
            confederation,
            distances: [20, 200],
            paths,
            same_as,
            checks_networks,
            only_active,
            origination,
            aggregates,
        }
    }
}

impl Speaker {
    /// Whether an aggregate keeps this prefix from being advertised.
    pub fn suppresses(&self, prefix: Prefix) -> Option<Prefix> {
        let hides = |wider: &&Aggregate| wider.summary_only && wider.prefix != prefix && wider.prefix.contains(&prefix);
        self.aggregates.iter().find(hides).map(|wider| wider.prefix)
    }

    /// Whether it has any setting but aggregates.
    pub fn is_special(&self) -> bool {
        *self != Self { aggregates: self.aggregates.clone(), ..Self::default() }
    }
}
