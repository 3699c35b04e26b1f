//! A file that is changed from outside while it is open.

use std::path::PathBuf;

use tempfile::TempDir;

use super::explorer;
use crate::tui::shell::screenshot::Headless;

struct Opened {
    explorer: Headless,
    path: PathBuf,
    _folder: TempDir,
}

fn text(routers: &str) -> String {
    format!("format = 1\nrouters = [{routers}]\nlinks = [[\"A\", \"B\", 1]]\n")
}

impl Opened {
    fn new() -> Self {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("x.toml");
        std::fs::write(&path, text(r#""A", "B""#)).unwrap();
        let mut explorer = explorer(path.to_str().unwrap(), (120, 36));
        explorer.expect("", &["2 routers"]);
        Self { explorer, path, _folder: folder }
    }

    /// The new router comes first, so that the others' numbers change.
    fn change_outside(&self) {
        std::fs::write(&self.path, text(r#""Outside", "A", "B""#)).unwrap();
    }

    /// The routers in the file, and its border routers.
    fn on_disk(&self) -> (usize, Vec<String>) {
        let network = crate::format::load(&self.path).unwrap().network;
        let borders = network.routers.iter().filter(|router| router.role == crate::model::Role::Border);
        (network.routers.len(), borders.map(|router| router.name.clone()).collect())
    }
}

#[test]
fn with_nothing_unsaved_it_is_read_again_and_both_changes_are_kept() {
    let mut opened = Opened::new();
    opened.change_outside();
    opened.explorer.expect("b", &["was read again", "3 routers"]);
    opened.explorer.expect("s", &["Saved"]);
    assert_eq!(opened.on_disk(), (3, vec!["A".to_owned()]));
}

#[test]
fn with_unsaved_work_it_is_replaced_only_if_the_user_says_so() {
    let mut opened = Opened::new();
    opened.explorer.press("b");
    opened.change_outside();
    for keys in ["s", "enter s", "enter S enter enter", "esc q enter"] {
        opened.explorer.expect(keys, &["x.toml has changed on disk"]);
        assert_eq!(opened.on_disk(), (3, Vec::new()), "{keys}");
    }
    assert_eq!(opened.explorer.app.requests, []);
    opened.explorer.expect("esc s replace enter", &["Saved"]);
    assert_eq!(opened.on_disk(), (2, vec!["A".to_owned()]));
}

#[test]
fn reloading_and_reverting_take_the_files_version_and_can_be_undone() {
    for keys in ["tab reload enter", "tab enter : revert enter"] {
        let mut opened = Opened::new();
        opened.explorer.press("b");
        opened.change_outside();
        opened.explorer.expect(keys, &["x  3 routers"]);
        opened.explorer.expect("u", &["x*  2 routers", "▲ exit"]);
    }
}

#[test]
fn a_change_that_keeps_the_length_and_the_time_is_still_not_overwritten() {
    let mut opened = Opened::new();
    let modified = opened.path.metadata().unwrap().modified().unwrap();
    std::fs::write(&opened.path, text(r#""B", "A""#)).unwrap();
    std::fs::File::options().write(true).open(&opened.path).unwrap().set_modified(modified).unwrap();
    opened.explorer.expect("b s", &["has changed on disk"]);
}

#[test]
fn a_broken_file_is_told_of_once_and_one_that_is_gone_is_written_again() {
    let mut opened = Opened::new();
    std::fs::write(&opened.path, "format = 1\nrouters = [").unwrap();
    opened.explorer.expect("tab", &["! The file has changed, but cannot be read", "2 routers"]);
    assert!(!opened.explorer.after("tab").contains("has changed"));
    std::fs::remove_file(&opened.path).unwrap();
    opened.explorer.expect("s", &["Saved"]);
    assert_eq!(opened.on_disk().0, 2);
}
