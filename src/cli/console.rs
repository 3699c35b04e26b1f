//! Standard output, standard error, and the progress bar.

use std::collections::BTreeSet;
use std::io::{IsTerminal, Write};
use std::process::ExitCode;
use std::sync::Mutex;
use std::sync::{LazyLock, mpsc};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

use crate::control::Control;
use crate::error::{Error, Result};
use crate::report::{Report, locale_is_utf8, to_ascii};
use crate::text::{printable, printable_lines};

/// Hidden until work has taken a while.
static BAR: LazyLock<ProgressBar> = LazyLock::new(ProgressBar::hidden);

pub fn say(text: &str) {
    BAR.suspend(|| drop(writeln!(std::io::stderr(), "{}", printable_lines(text))));
}

pub fn warn(warnings: &[String]) {
    // A result may repeat what was said on opening the file.
    static SAID: Mutex<BTreeSet<String>> = Mutex::new(BTreeSet::new());
    for warning in warnings.iter().filter(|&warning| SAID.lock().is_ok_and(|mut said| said.insert(warning.clone()))) {
        say(&format!("note: {}", printable(warning)));
    }
}

pub fn fail(error: &Error) -> ExitCode {
    say(&format!("error: {error}"));
    ExitCode::from(2)
}

/// A reader that has gone away is no error.
pub fn print(text: &str) -> Result<()> {
    let mut out = std::io::stdout().lock();
    let text = if out.is_terminal() { printable_lines(text) } else { text.into() };
    match BAR.suspend(|| out.write_all(text.as_bytes()).and_then(|()| out.flush())) {
        Err(error) if error.kind() != std::io::ErrorKind::BrokenPipe => {
            Err(Error::system(format!("cannot write the output: {error}")))
        }
        _ => Ok(()),
    }
}

pub fn show(report: &Report, json: bool) -> Result<()> {
    warn(&report.warnings);
    if json {
        let text = serde_json::to_string(&report.json).map_err(Error::system)?;
        return if report.json.is_empty() { Ok(()) } else { print(&(text + "\n")) };
    }
    print(&text_of(report))
}

/// As it is printed here.
pub fn text_of(report: &Report) -> String {
    let terminal = std::io::stdout().is_terminal();
    let width = terminal
        .then(|| crossterm::terminal::size().ok())
        .flatten()
        .map_or(100, |size| usize::from(size.0).clamp(40, 120));
    let text = report.lines(width).into_iter().fold(String::new(), |text, (line, _)| text + &line + "\n");
    if terminal && !locale_is_utf8() { text.chars().map(to_ascii).collect() } else { text }
}

/// Shows the work's progress while it runs, if standard error is a terminal.
pub fn with_progress<T>(control: &Control, work: impl FnOnce() -> T) -> T {
    if !std::io::stderr().is_terminal() {
        return work();
    }
    let (done, finished) = mpsc::channel::<()>();
    std::thread::scope(|scope| {
        scope.spawn(move || {
            let style = |template| {
                ProgressStyle::with_template(template)
                    .unwrap_or_else(|_| ProgressStyle::default_bar())
                    .progress_chars("=> ")
            };
            while finished.recv_timeout(Duration::from_millis(200)) == Err(mpsc::RecvTimeoutError::Timeout) {
                let status = control.status();
                if status.is_empty() != BAR.is_hidden() {
                    BAR.set_draw_target(if status.is_empty() {
                        ProgressDrawTarget::hidden()
                    } else {
                        ProgressDrawTarget::stderr()
                    });
                }
                BAR.set_style(style(if control.progress().is_some() {
                    "[{bar:30}] {percent:>3}% {elapsed} {wide_msg}"
                } else {
                    "{elapsed} {wide_msg}"
                }));
                BAR.set_length(1000);
                BAR.set_position((control.progress().unwrap_or(0.0) * 1000.0) as u64);
                BAR.set_message(printable(&status).into_owned());
            }
            BAR.finish_and_clear();
        });
        let result = work();
        drop(done);
        result
    })
}
