use crate::cli::{self, Cli};
use clap::Parser;
use std::process::ExitCode;
/// Runs
#[must_use]
pub fn run() -> ExitCode {
    let Cli { command, common, .. } = Cli::parse();
    if let Some(threads) = common.threads {
        let _ = rayon::ThreadPoolBuilder::new().num_threads(threads.into()).build_global();
    }
    cli::run(&command.unwrap(), &common)
}
