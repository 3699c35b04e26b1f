//! routelab is a routing workbench. This library is the small part of it that other programs may rely on.
//!
//! ```
//! use routelab::{Control, Document};
//!
//! let (mut document, control) = (Document::open("Abilene")?, Control::default());
//! let design = routelab::place(routelab::placer("bgpsep-d")?, document.network(), &[("seed", "7")], &control)?;
//! document.set_design(&design)?;
//! assert!(!routelab::verify(document.network(), &[], &control)?.is_bad_news());
//! # Ok::<(), routelab::Error>(())
//! ```
//!
//! To add a placement algorithm, implement [`Placer`].

mod api;
mod audit;
mod bgp;
mod catalog;
mod change;
mod cli;
mod control;
mod error;
mod format;
mod graph;
mod igp;
mod interdomain;
mod launch;
mod lesson;
mod live;
mod model;
mod placement;
mod report;
mod routing;
mod sweep;
mod te;
#[cfg(test)]
mod testing;
mod text;
mod tui;
mod verify;

pub use api::{Answer, Settings, inflation, place, placer, route_traffic, simulate, verify};
pub use control::{Control, Parameter, Values};
pub use error::{Error, ErrorKind, Result};
pub use launch::run;
#[cfg(fuzzing)]
#[doc(hidden)]
pub use live::speaker::drill::play as play_session;
pub use model::{Document, Network, RouterId, Session, SessionKind};
pub use placement::{Design, Placer};
