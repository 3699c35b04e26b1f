//! Running the open file as a C-BGP script.

use std::path::Path;

use super::Simulate;
use crate::bgp::cbgp;
use crate::catalog;
use crate::control::Control;
use crate::error::{Result, bad};
use crate::format;
use crate::model::Protocol;
use crate::report::{self, Block, Report};
use crate::text::count;
use crate::tui::documents::command_line::command_line;
use crate::tui::part::{Command, Context, Job, Made, Reply, View, build};
use crate::tui::widget::sheet::Content;

const OUTPUT: &str = "Output";

/// What the script would send to files is shown too, and nothing is written.
fn transcript(path: &Path, control: &Control) -> Result<(Report, usize)> {
    let script = format::load_script(path)?;
    if let Some(fault) = script.fault {
        return Err(fault.in_file(path.display()));
    }
    let values = catalog::protocol_values(Protocol::Bgp, script.document.scenario.as_deref());
    let simulation = catalog::bgp_simulation(&script.document, &values)?;
    let transcript = cbgp::run(&simulation, &script.outputs, control)?;
    let (mut report, lines) =
        (report::bgp::script(&simulation, &transcript, &script.passed_over), transcript.text.lines().count());
    report.blocks.push(if lines == 0 {
        Block::Text("The script prints nothing.".to_owned())
    } else {
        Block::Verbatim(transcript.text)
    });
    for (name, text) in transcript.files {
        report
            .blocks
            .extend([Block::Heading(format!("For {name}, which is not written from here")), Block::Verbatim(text)]);
    }
    report.warnings.extend(script.monitor.map(|name| format!("the trace {name} is not written from here")));
    report.warnings.extend(script.document.warnings);
    Ok((report, lines))
}

pub fn run(context: &Context<'_>) -> Result<Job> {
    let path = context.tab().file().filter(|_| context.tab().is_script);
    let (path, saved) = (
        path.ok_or_else(|| bad!("this network is not from a C-BGP script"))?.to_owned(),
        context.tab().saved().clone(),
    );
    Ok(Job::listed("cbgp", command_line(&["cbgp", &path.to_string_lossy()], None), move |control| {
        let (report, lines) = transcript(&path, control)?;
        Ok(Reply::to(move |simulate: &mut Simulate, context| {
            let remark = if report.bad_news { "; a check failed, or BGP did not settle" } else { "" };
            let summary = Command::warn_if(report.bad_news, format!("printed {}{remark}", count(lines, "line")));
            simulate.results.of_mut(context).output = Some(Made::new(saved, report));
            Ok(vec![Command::Show(OUTPUT), Command::DrawAttention, summary])
        }))
    }))
}

impl Simulate {
    /// It is of the file, and so stale after an edit.
    pub(super) fn output<'a>(&'a self, context: &'a Context<'_>) -> Option<View<'a>> {
        let made = self.results.of(context).output.as_ref()?;
        let report = made.value.clone();
        Some(
            View::new(OUTPUT, || build(move || Content::Report(Report::clone(&report))))
                .made_on(Some(&made.on), context),
        )
    }
}
