//! `diff`.

use std::path::PathBuf;

use clap::Args;

use super::Context;
use super::flags::{ColumnFlags, Topology};
use crate::change::{Changes, Moments};
use crate::error::Result;
use crate::format::input;
use crate::model::Document;
use crate::report::{self, Report};

/// A terminal's worth. `--json` and `-o` have them all.
const MOST_ROWS: usize = 200;

#[derive(Debug, Args)]
pub struct Diff {
    /// The network as it was: a file in any supported format, or a built-in name
    pub before: PathBuf,
    /// The network as it is, or would be
    #[arg(required_unless_present = "stage")]
    pub after: Option<PathBuf>,
    /// Compare one network with itself, just before this stage of its scenario and at that stage's end
    #[arg(long, value_name = "N", conflicts_with = "after", value_parser = clap::value_parser!(u32).range(1..))]
    pub stage: Option<u32>,
    /// A scenario to play on both, in place of their own
    #[arg(long, value_name = "FILE")]
    pub scenario: Option<PathBuf>,
    /// The border routers of both [default: those that each file marks, else all]
    #[arg(long, value_name = "A,B|all|@FILE")]
    pub border: Option<String>,
    #[command(flatten)]
    pub columns: ColumnFlags,
    /// Write all the rows as CSV
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
}

impl Context<'_> {
    fn load_side(&mut self, path: &std::path::Path, args: &Diff) -> Result<Document> {
        let topology = Topology { path: path.to_owned(), border: args.border.clone(), columns: args.columns.clone() };
        self.load(&topology, args.scenario.as_ref())
    }

    pub(super) fn diff(&mut self, args: &Diff) -> Result<Report> {
        let before = self.load_side(&args.before, args)?;
        let after = args.after.as_ref().map(|path| self.load_side(path, args)).transpose()?;
        args.output.iter().try_for_each(|path| self.check_output(path))?;
        let seed = self.common.seed.map(|seed| ("seed".to_owned(), seed.to_string()));
        let settings: Vec<_> = seed.into_iter().chain(self.common.parameters.clone()).collect();
        let (moments, title) = if let Some((after, path)) = after.zip(args.after.as_ref()) {
            let title = format!("From {} to {}", input::display(&args.before), input::display(path));
            (Moments::of_documents([&before, &after], &settings, &self.control)?, title)
        } else {
            let stage = args.stage.map_or(0, |stage| stage as usize - 1);
            let moments = Moments::around_stage(&before, stage, &settings, &self.control)?;
            let title =
                format!("Across {}", moments.sides[1].timeline.simulation.scenario.headline(&before.network, stage));
            (moments, title)
        };
        let changes = Changes::between(moments, &self.control)?;
        args.output.iter().try_for_each(|path| self.write(path, &report::change::table(&changes, usize::MAX).csv()))?;
        Ok(report::change::report(&changes, &title, MOST_ROWS))
    }
}
