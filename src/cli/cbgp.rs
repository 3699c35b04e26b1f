//! `cbgp`.

use std::path::{Component, Path};

use serde_json::json;

use super::{Context, console};
use crate::bgp::Timeline;
use crate::bgp::cbgp::{self, TRACE_TITLE};
use crate::error::{Result, bad};
use crate::format::input::{self, Stream};
use crate::format::{self, output};
use crate::report::{self, Report};

impl Context<'_> {
    /// A script is somebody else's text, so it may write only below here, and over nothing but what `is_ours`.
    fn check_script_output(&self, path: &Path, is_ours: impl Fn() -> bool) -> Result<()> {
        let is_below = path.components().all(|part| matches!(part, Component::Normal(_) | Component::CurDir));
        if self.common.force || is_below && (path.symlink_metadata().is_err() || path.is_file() && is_ours()) {
            return Ok(());
        }
        Err(bad!("{} is outside this folder, or is another file; --force allows it", path.display()))
    }

    pub(super) fn cbgp(&mut self, path: &Path) -> Result<Report> {
        let script = format::load_script(path)?;
        if let Some(fault) = script.fault {
            return Err(fault.in_file(input::display(path)));
        }
        console::warn(&script.document.warnings);
        let simulation = self.bgp_simulation(&script.document, &[])?;
        let transcript = cbgp::run(&simulation, &script.outputs, &self.control)?;
        let mut report = report::bgp::script(&simulation, &transcript, &script.passed_over);
        if self.common.json {
            report.set(json!({ "output": transcript.text, "failed_checks": transcript.failures }));
        } else {
            // Standard output is the script's alone.
            console::print(&transcript.text)?;
            report.lines(100).iter().for_each(|line| console::say(&line.0));
            report.blocks.clear();
        }
        // Of several outputs to one file, the last stays.
        let files: std::collections::BTreeMap<String, String> = transcript.files.into_iter().collect();
        for (name, text) in &files {
            let file = Path::new(name);
            let is_same = || std::fs::read_to_string(file).is_ok_and(|old| old == *text);
            let written = self.check_script_output(file, is_same).and_then(|()| output::write(file, text));
            report.warnings.extend(written.err().map(|error| format!("an output was not written: {error}")));
        }
        if let Some(monitor) = script.monitor.as_deref().map(Path::new) {
            let is_trace = || Stream::open(monitor).is_ok_and(|old| old.head.starts_with(TRACE_TITLE.as_bytes()));
            let written = match self.check_script_output(monitor, is_trace) {
                Ok(()) => {
                    let timeline = Timeline::new(simulation, &self.control)?;
                    output::write_with(monitor, |out| cbgp::write_trace(&timeline, out))
                }
                refused => refused,
            };
            report.warnings.extend(written.err().map(|error| format!("the message trace was not written: {error}")));
        }
        Ok(report)
    }
}
