//! What real routers can be told, and no more.

use crate::model::{Mode, Router};

pub const FRR_EQUAL_PATHS: u8 = 64;
/// What FRR takes a missing MED for, when it is to be the worst.
pub const WORST_MED: u32 = u32::MAX;
/// `best` takes no larger number.
pub const IOS_BEST_PATHS: u8 = 3;
pub const IOS_EQUAL_PATHS: u8 = 32;
pub const JUNOS_SENT_PATHS: u8 = 64;

/// Real timers, or ones that converge in seconds.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Timers {
    Default,
    Lab,
}

/// Which paths a router of IOS advertises with ADD-PATH.
pub fn selection(router: &Router) -> Option<String> {
    match router.multipath.max_paths {
        _ if router.multipath.mode != Mode::AddPath => None,
        0 | 1 => None,
        paths @ ..=IOS_BEST_PATHS => Some(format!("best {paths}")),
        _ => Some("all".to_owned()),
    }
}
