//! Chooses the front end.

use std::process::ExitCode;

use clap::Parser;

use crate::cli::{self, Cli, Command, Explorer};
use crate::tui;

fn options(Explorer { paths, keymap, ascii, no_mouse }: Explorer) -> tui::Options {
    tui::Options { paths, keymap, ascii, mouse: !no_mouse }
}

/// Runs the `routelab` program on this process's arguments.
#[must_use]
pub fn run() -> ExitCode {
    let Cli { command, explorer, common } = Cli::parse();
    if let Some(threads) = common.threads {
        // This fails only if the calling program made the pool first, and then its choice stands.
        let _ = rayon::ThreadPoolBuilder::new().num_threads(threads.into()).build_global();
    }
    let done = match command {
        None => tui::explore(&options(explorer)),
        Some(Command::Keys { keymap, markdown: true }) => {
            tui::keys_page(keymap.as_deref()).and_then(|page| cli::print(&page))
        }
        Some(Command::Keys { keymap, .. }) => {
            tui::keys_report(keymap.as_deref()).and_then(|report| cli::show(&report, common.json))
        }
        Some(Command::Screenshot(args)) => {
            tui::screenshot(&options(args.explorer), &args.keys, &args.size, args.output.as_deref())
                .and_then(|text| cli::print(&text))
        }
        Some(command) => return cli::run(&command, &common),
    };
    done.map_or_else(|error| cli::fail(&error), |()| ExitCode::SUCCESS)
}
