//! The manual is true: its commands run, and its generated pages are current.

use crate::program::{Folder, files, in_project};

/// Runs each `routelab` line of a page's `sh` blocks in order. Blocks marked `console` need a terminal or daemons.
#[test]
fn the_commands_in_the_docs_run() {
    let mut commands = 0;
    for page in files(in_project("docs"))
        .into_iter()
        .chain([in_project("README.md").into()])
        .filter(|path| path.extension().unwrap() == "md")
    {
        let (folder, text) = (Folder::new(), std::fs::read_to_string(&page).unwrap());
        for block in text.split("```").skip(1).step_by(2) {
            let (kind, body) = block.split_once('\n').unwrap();
            if let Some((_, name)) = kind.split_once(' ') {
                folder.write(name, body);
            }
            for line in body.lines().filter(|_| kind == "sh").filter_map(|line| line.strip_prefix("routelab ")) {
                folder.run(line, i32::from(line.contains("exits 1")));
                commands += 1;
            }
        }
    }
    assert!(commands > 20, "{commands}");
}

#[test]
fn the_generated_pages_are_current() {
    for page in ["keys", "algorithms"] {
        let written = std::fs::read_to_string(in_project(&format!("docs/{page}.md"))).unwrap();
        assert!(
            Folder::new().run(&format!("{page} --markdown"), 0) == written,
            "run: routelab {page} --markdown > docs/{page}.md"
        );
    }
}

#[test]
fn every_command_is_in_the_manual_and_has_a_man_section_and_completions() {
    let folder = Folder::new();
    let (help, man, completions) = (folder.run("--help", 0), folder.run("man", 0), folder.run("completions bash", 0));
    let commands = help.split("Commands:\n").nth(1).unwrap().lines().take_while(|line| !line.is_empty());
    for command in commands
        .filter(|line| !line.starts_with("   "))
        .filter_map(|line| line.split_whitespace().next())
        .filter(|name| *name != "help")
    {
        assert!(include_str!("../../docs/commands.md").contains(&format!("`{command}")), "{command}");
        assert!(
            man.contains(&format!("ROUTELAB {}", command.to_uppercase())) && completions.contains(command),
            "{command}"
        );
    }
}
