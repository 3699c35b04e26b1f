//! What reaches the terminal, judged by a terminal emulator.

#[allow(dead_code, reason = "the tests of the program use the rest")]
#[path = "../../../../tests/all/terminal.rs"]
mod pseudo;

use rand::seq::IndexedRandom;

use super::explorer;
use crate::control::rng;
use crate::tui::input::keymap::Keymap;
use crate::tui::part::{Edit, Job, Reply};
use crate::tui::shell::screen::Screen;
use crate::tui::shell::screenshot::{Headless, as_text};
use crate::tui::shell::{App, Options, terminal};

/// An explorer whose frames go to an emulator.
struct Watched {
    explorer: Headless,
    screen: Screen,
    emulator: vt100::Parser,
}

impl Watched {
    fn new(path: &str, size: (u16, u16)) -> Self {
        Self { explorer: explorer(path, size), screen: Screen::default(), emulator: pseudo::blank(size.0, size.1) }
    }

    /// Returns the bytes sent, having checked that they make the frame.
    fn press(&mut self, keys: &str) -> usize {
        self.explorer.press(keys);
        let (frame, mut bytes) = (self.explorer.frame(), Vec::new());
        self.screen.show(frame.clone(), &mut bytes).unwrap();
        self.emulator.process(&bytes);
        let shown = self.emulator.screen().contents();
        let lines = |text: &str| text.trim_end().lines().map(|line| line.trim_end().to_owned()).collect::<Vec<_>>();
        assert_eq!(lines(&shown), lines(&as_text(&frame)), "after `{keys}`");
        bytes.len()
    }
}

#[test]
fn the_bytes_sent_make_the_frame_however_it_scrolls() {
    let keys = ["down", "down down", "down down down", "up", "up up up", "pagedown", "end", "home", "]", "z", "tab"];
    for (seed, size) in (0..).zip([(120, 36), (80, 24), (30, 7)]) {
        let (mut watched, mut rng) = (Watched::new("Geant2012", size), rng(seed, 0));
        watched.press("a enter 東京 enter 2 G");
        for _ in 0..200 {
            watched.press(keys.choose(&mut rng).unwrap());
        }
    }
}

#[test]
fn a_cursor_move_sends_under_two_kilobytes_even_across_pages() {
    let feeds = ": generate enter feeds enter 600 down 600 enter";
    for (keys, moves) in [(format!("{feeds} 2 G ] z home"), 450), ("?".to_owned(), 60), ("4 r ] ] ] ]".to_owned(), 60)]
    {
        let mut watched = Watched::new("Abilene", (120, 36));
        watched.press(&keys);
        for key in ["down", "up"] {
            let most = (0..moves).map(|_| watched.press(key)).max().unwrap();
            assert!((1..2048).contains(&most), "{most} bytes for `{key}` after `{keys}`");
        }
    }
}

/// The test starts itself again in a pseudo-terminal, to be the explorer that panics.
#[test]
fn a_panic_on_the_main_thread_restores_the_terminal_and_keeps_unsaved_work() {
    if std::env::var_os("BE_THE_EXPLORER").is_some() {
        let (sender, messages) = std::sync::mpsc::channel();
        let mut app = App::new(&Options::default(), Keymap::load(None).unwrap(), terminal::waking(sender.clone()));
        app.settle(None);
        let doomed = Job::listed("doomed", None, |_| Ok(Reply::plain(|_| panic!("on purpose"))));
        app.obey(Ok(vec![Edit::new("nothing", |_| Ok(())).into(), doomed.into()]));
        return eprintln!("{}", terminal::run(app, &sender, &messages).unwrap_err());
    }
    let (home, program) = (tempfile::tempdir().unwrap(), std::env::current_exe().unwrap());
    let words = ["env", "BE_THE_EXPLORER=1", program.to_str().unwrap(), "--nocapture", "a_panic_on_the_main_thread"];
    let mut line = pseudo::Terminal::start(&words, home.path(), (80, 24));
    line.expect("", "internal error: on purpose");
    assert_eq!(line.finish(), 0);
    assert!(line.output.windows(8).any(|bytes| bytes == b"\x1b[?1049h"), "it never took the terminal");
    line.assert_restored();
    assert!(home.path().join(".local/state/routelab/recovered/Abilene.toml").exists());
}
