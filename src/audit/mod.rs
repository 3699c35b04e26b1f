//! How far to trust a network that was read from configurations: what is wrong in it, and where its tables differ
//! from the real routers'.

mod against;
mod reach;

pub use self::against::{Comparison, Difference, Mismatch, compare};

use crate::bgp::Timeline;
use crate::control::Control;
use crate::error::Result;
use crate::model::{Document, Remark, Severity};

/// The reader's remarks, and what shows only once the routes are worked out. The gravest come first.
pub fn remarks(document: &Document, timeline: &Timeline, control: &Control) -> Result<Vec<Remark>> {
    let mut all = document.sources.as_ref().map_or_else(|| saved(document), |sources| sources.remarks.clone());
    all.extend(reach::remarks(document, timeline, control)?);
    all.sort();
    Ok(all)
}

/// Of a network that has been saved, only the places of the lines that were left out are known.
fn saved(document: &Document) -> Vec<Remark> {
    let lines =
        document.network.routers.iter().flat_map(|router| router.unmodelled.iter().map(move |line| (router, line)));
    let remark = |(router, line): (&crate::model::Router, &String)| Remark {
        severity: Severity::NotModelled,
        router: router.name.clone(),
        at: None,
        message: format!("{line} was left out when its configuration was read"),
    };
    lines.map(remark).collect()
}
