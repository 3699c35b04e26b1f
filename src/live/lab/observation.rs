//! One thing that the real routers do, beside what the simulator says that they do.

use crate::bgp::Fate;
use crate::model::{Prefix, RouterId};
use crate::text::keywords;

keywords! {
    /// Where it was seen.
    pub enum Evidence {
        Route = "route",
        Kernel = "kernel",
        Packets = "packets",
    }
}

/// A router's choice for one prefix.
#[derive(Debug, Clone, PartialEq, Eq, serde::Serialize)]
#[serde(untagged)]
pub enum Choice {
    /// The best route's next hop comes first, then those of the other routes in use.
    Bgp {
        next_hops: Vec<String>,
        as_path: String,
        local_pref: u64,
    },
    /// Its next hops are the neighbours' names.
    Interior {
        protocol: String,
        distance: u64,
        metric: u64,
        next_hops: Vec<String>,
    },
    Kernel {
        next_hops: Vec<String>,
    },
    /// Where its packets go first, and the worst that becomes of them.
    Packets {
        next_hops: Vec<String>,
        #[serde(serialize_with = "word")]
        fate: Fate,
    },
}

#[expect(clippy::trivially_copy_pass_by_ref, reason = "serde passes it so")]
fn word<S: serde::Serializer>(fate: &Fate, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.serialize_str(fate.word())
}

impl std::fmt::Display for Choice {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Bgp { next_hops, as_path, local_pref } => {
                write!(f, "{} [{as_path}] pref {local_pref}", next_hops.join(" + "))
            }
            Self::Interior { protocol, distance, metric, next_hops } => {
                write!(f, "{} [{protocol} {distance}/{metric}]", next_hops.join(" + "))
            }
            Self::Kernel { next_hops } => f.write_str(&next_hops.join(" + ")),
            Self::Packets { next_hops, fate } => write!(f, "{} [{fate}]", next_hops.join(" + ")),
        }
    }
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Observation {
    pub stage: usize,
    pub router: RouterId,
    pub prefix: Prefix,
    pub simulated: Option<Choice>,
    pub real: Option<Choice>,
}

impl Observation {
    pub fn evidence(&self) -> Evidence {
        match self.simulated.as_ref().or(self.real.as_ref()) {
            Some(Choice::Kernel { .. }) => Evidence::Kernel,
            Some(Choice::Packets { .. }) => Evidence::Packets,
            _ => Evidence::Route,
        }
    }

    pub fn agrees(&self) -> bool {
        match (&self.simulated, &self.real) {
            // The simulator's is the worst of all ways, which the packets may have missed.
            (Some(Choice::Packets { next_hops, fate }), Some(Choice::Packets { next_hops: taken, fate: met })) => {
                next_hops == taken && met <= fate
            }
            (simulated, real) => simulated == real,
        }
    }
}
