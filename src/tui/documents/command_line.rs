//! The command lines that repeat the explorer's jobs.

use std::sync::Arc;

use super::{Home, Tab};
use crate::control::Values;
use crate::format::output;
use crate::model::Document;
use crate::text::{join, rounded};

/// `routelab`, the words, and a `-p` for each changed parameter, quoted for a shell.
pub fn command_line(words: &[&str], values: Option<&Values>) -> String {
    let parameters = values.map(Values::changed).unwrap_or_default();
    let words = words.iter().copied().chain(parameters.iter().flat_map(|parameter| ["-p", parameter]));
    let plain =
        |word: &str| !word.is_empty() && word.chars().all(|c| c.is_ascii_alphanumeric() || "-_=.,/:".contains(c));
    let quoted = words.map(|word| if plain(word) { word.to_owned() } else { crate::text::shell_word(word) });
    format!("routelab {}", join(quoted, " "))
}

/// The command line of a job that was cancelled, with a limit that stops it at about the same point.
pub fn cut_short(command: &str, seconds: f64) -> String {
    // A sweep is resumed by its own command, and a limit would make its runs other ones.
    if command.contains(" --time-limit ") || command.starts_with("routelab sweep ") {
        return command.to_owned();
    }
    let (line, remark) = command.split_at(command.rfind("  # ").unwrap_or(command.len()));
    format!("{line} --time-limit {}{remark}", rounded(seconds.max(0.1), 1))
}

impl Tab {
    /// The command that does `verb` to this network.
    pub fn command(&self, verb: &str, flags: &[&str], values: Option<&Values>) -> String {
        let (now, mut saved) = (&**self.document(), Document::clone(self.saved()));
        // Border routers can be given as a flag, and a command that makes designs does not mind the present one.
        let borders = now.network.borders();
        let marked = (saved.network.borders() != borders).then(|| join(now.network.names(&borders), ","));
        if saved.network.routers.len() == now.network.routers.len() && marked.is_some() {
            saved.network.set_borders(&borders);
        }
        if ["place", "compare"].contains(&verb) {
            saved.network.sessions.clone_from(&now.network.sessions);
        }
        let scenarios = [&saved, now].map(|document| document.scenario.as_ref().map(Arc::as_ptr));
        let as_saved = saved.network == now.network && saved.demands == now.demands && scenarios[0] == scenarios[1];
        let (source, remark) = match &self.home {
            Home::BuiltIn(name) if as_saved => ((*name).to_owned(), ""),
            Home::File(path) => (path.to_string_lossy().into_owned(), if as_saved { "" } else { "  # save first" }),
            _ => (output::slug(&self.title()) + ".toml", "  # first save the network under this name"),
        };
        let named = self.columns.chosen().filter(|_| remark.is_empty());
        let columns: Vec<String> =
            named.flat_map(|(names, name)| [format!("--{}-column", names[0]), name.to_owned()]).collect();
        let border = marked.iter().filter(|_| remark.is_empty()).flat_map(|names| ["--border", names]);
        let input = [verb, &source].into_iter().chain(columns.iter().map(String::as_str)).chain(border);
        command_line(&input.chain(flags.iter().copied()).collect::<Vec<_>>(), values) + remark
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_cancelled_job_is_repeated_with_a_time_limit() {
        let repeated = super::cut_short("routelab place a.toml -a lean  # save first", 2.04);
        assert_eq!(repeated, "routelab place a.toml -a lean --time-limit 2  # save first");
    }
}
