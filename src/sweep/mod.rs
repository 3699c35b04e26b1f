//! Grids of runs, here or on Slurm, that can be interrupted and resumed.
//!
//! A run's id is a hash of all that its result depends on. Finished rows are appended to a journal, and `results.csv` is
//! made from the journal, so a row is never lost or doubled, and a changed plan reruns only what changed.

mod expand;
mod local;
pub mod measure;
mod outline;
mod plan;
pub mod results;
pub mod slurm;
mod store;

pub use expand::{Run, expand, notes};
pub use local::run;
pub use outline::{Outline, PLAN};
pub use plan::{CATEGORIES, Overrides, Plan};
pub use store::{RESULTS, Store, is_results_folder, read_rows, reopen};

/// One row of results, by column.
pub type Row = std::collections::BTreeMap<String, String>;
