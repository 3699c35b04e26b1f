//! Running runs on this machine's cores.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

use super::measure::Measurer;
use super::{Plan, Run, Store};
use crate::control::Control;
use crate::error::{Error, Result};

/// Journals each run as it ends. After a cancel, the runs under way are dropped, to be done again.
pub fn run(plan: &Plan, runs: &[&Run], store: &Store, control: &Control) -> Result<()> {
    if runs.is_empty() {
        return Ok(());
    }
    let (journal, next) = (store.journal()?, AtomicUsize::new(0));
    let (cores, threads) = (rayon::current_num_threads(), rayon::current_num_threads().min(runs.len()));
    control.begin("running", runs.len());
    let work = || {
        while let Some(run) = runs.get(next.fetch_add(1, Ordering::Relaxed)) {
            let own = plan.time_limit.map_or_else(
                || control.quiet(),
                |seconds| control.quiet().with_time_limit(Duration::from_secs_f64(seconds.min(1e9))),
            );
            let mut measurer = Measurer {
                steps: &plan.steps,
                seed: run.seed,
                kept: Vec::new(),
                control: &own,
                row: run.row(&plan.border),
            };
            measurer.measure(run.input.document.as_ref().map_err(Clone::clone), run.algorithm, &run.values);
            if control.is_cancelled() {
                break;
            }
            // A run whose files cannot be written is not done, and is no fault of its algorithm.
            store
                .keep(&run.id, &measurer.kept)
                .and_then(|()| journal.append(&measurer.row))
                .inspect_err(|_| control.cancel())?;
            control.advance(1);
        }
        Ok(())
    };
    // Each worker has a pool of its own. In a shared one, a run that waits would take up another and be timed with it.
    let worker =
        || rayon::ThreadPoolBuilder::new().num_threads(cores / threads).build().map_err(Error::system)?.install(work);
    std::thread::scope(|scope| {
        let workers: Vec<_> = (0..threads).map(|_| scope.spawn(worker)).collect();
        workers
            .into_iter()
            .try_for_each(|worker| worker.join().unwrap_or_else(|_| Err(Error::system("a worker crashed"))))
    })
}
