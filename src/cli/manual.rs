//! Shell completions and the man page, both made from the commands' declarations.

use clap::builder::PossibleValuesParser;
use clap::{Arg, Command, CommandFactory};

use super::Cli;
use crate::catalog::{Algorithm, Category};
use crate::format::Format;
use crate::format::config::Target;
use crate::graph::Failures;
use crate::model::{Mode, Schedule};
use crate::report::rib::Rib;

/// The words that an argument takes. The parser is not told, since it must allow other spellings too.
fn words(command: &str, argument: &str) -> Vec<&'static str> {
    let algorithms = |categories: &[Category]| {
        Algorithm::all().filter(|algorithm| categories.contains(&algorithm.category())).map(Algorithm::name).collect()
    };
    match (command, argument) {
        ("place" | "compare", "algorithm") => algorithms(&[Category::Placement]),
        ("te", "algorithm") => algorithms(&[Category::Traffic]),
        ("generate", "kind") => algorithms(&[Category::Generator]),
        ("sweep", "algorithm") => algorithms(crate::sweep::CATEGORIES),
        ("algorithms", "name") => algorithms(Category::ALL),
        ("export", "to") => Target::WORDS.to_vec(),
        ("inflation", "to") => vec!["csv", "json"],
        (_, "to") => Format::WORDS.to_vec(),
        (_, "failures") => Failures::WORDS.to_vec(),
        (_, "schedule") => Schedule::WORDS.to_vec(),
        (_, "modes") => Mode::WORDS.to_vec(),
        (_, "rib") => Rib::WORDS.to_vec(),
        _ => Vec::new(),
    }
}

pub fn completions(shell: clap_complete::Shell) -> String {
    let with_words = |command: Command| {
        let name = command.get_name().to_owned();
        command.mut_args(|argument: Arg| match words(&name, argument.get_id().as_str()) {
            none if none.is_empty() => argument,
            words => argument.value_parser(PossibleValuesParser::new(words)),
        })
    };
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command().mut_subcommands(with_words), "routelab", &mut script);
    String::from_utf8_lossy(&script).into_owned()
}

/// One page, with a section for each command.
pub fn page() -> std::io::Result<String> {
    let (mut root, mut roff) = (Cli::command().disable_help_subcommand(true), Vec::new());
    root.build();
    let man = clap_mangen::Man::new(root.clone());
    man.render_title(&mut roff)?;
    man.render_name_section(&mut roff)?;
    man.render_synopsis_section(&mut roff)?;
    man.render_options_section(&mut roff)?;
    man.render_extra_section(&mut roff)?;
    let mut page = String::from_utf8_lossy(&roff).replace(".SH EXTRA\nExamples:", ".SH EXAMPLES\n.nf") + ".fi\n";
    for command in root.get_subcommands() {
        let man = clap_mangen::Man::new(command.clone().mut_args(|argument| {
            let hidden = argument.is_global_set() || argument.is_hide_set();
            argument.hide(hidden)
        }));
        roff.clear();
        man.render_synopsis_section(&mut roff)?;
        man.render_description_section(&mut roff)?;
        man.render_options_section(&mut roff)?;
        page += &String::from_utf8_lossy(&roff)
            .replace(".SH SYNOPSIS", &format!(".SH \"ROUTELAB {}\"", command.get_name().to_uppercase()))
            .replace(".SH DESCRIPTION", ".PP")
            .replace(".SH OPTIONS", ".PP");
    }
    Ok(page)
}
