//! Chooses the front end.

use std::process::ExitCode;

use clap::Parser;

use crate::cli::{self, Cli, Command, Explorer};
use crate::error::{Result, bad};
use crate::format;
use crate::tui;
use clap::CommandFactory;
use std::path::PathBuf;

fn options(Explorer { paths, keymap, ascii, no_mouse }: Explorer) -> tui::Options {
    tui::Options { paths, keymap, ascii, mouse: !no_mouse }
}

/// A mistyped command looks like a path, and is better refused here than in the explorer.
fn check_paths(paths: &[PathBuf]) -> Result<()> {
    let is_known = |path: &&PathBuf| {
        path.exists()
            || format::library::find(path).or_else(|| format::library::find_plan(path)).is_some()
            || path.as_os_str() == format::SAMPLE_INTERNET
    };
    let Some(path) = paths.iter().find(|path| !is_known(path)) else { return Ok(()) };
    let (given, root) = (path.to_string_lossy(), Cli::command());
    let built_in = [format::library::topologies(), format::library::scenarios(), format::library::plans()]
        .concat()
        .into_iter()
        .map(|entry| entry.name);
    let known: Vec<&str> =
        root.get_subcommands().map(clap::Command::get_name).chain(built_in.map(|name| name as &str)).collect();
    Err(bad!("`{given}` is no command, file or built-in network").hint("see `routelab --help`").suggest(&given, known))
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
        None => check_paths(&explorer.paths).and_then(|()| tui::explore(&options(explorer))),
        Some(_) if !explorer.paths.is_empty() => {
            Err(bad!("`{}` stands before the command", explorer.paths[0].display()).hint("put the command first"))
        }
        Some(Command::Keys { keymap, markdown: true }) => {
            tui::keys_page(keymap.or(explorer.keymap).as_deref()).and_then(|page| cli::print(&page))
        }
        Some(Command::Keys { keymap, .. }) => {
            tui::keys_report(keymap.or(explorer.keymap).as_deref()).and_then(|report| cli::show(&report, common.json))
        }
        Some(Command::Screenshot(args)) => {
            let (keymap, ascii) =
                (args.explorer.keymap.clone().or(explorer.keymap), args.explorer.ascii || explorer.ascii);
            tui::screenshot(
                &options(Explorer { keymap, ascii, ..args.explorer }),
                &args.keys,
                &args.size,
                if args.light { tui::Background::Light } else { tui::Background::Dark },
                args.output.as_deref(),
            )
            .and_then(|text| cli::print(&text))
        }
        Some(Command::Batch(command)) => return cli::run(&command, &common),
    };
    done.map_or_else(|error| cli::fail(&error), |()| ExitCode::SUCCESS)
}
