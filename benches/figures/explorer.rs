//! The explorer, through a pseudo-terminal of 120x36.

use std::time::{Duration, Instant};

use crate::measure::corpus;
use crate::program::{Folder, PROGRAM};
use crate::terminal::Terminal;

fn milliseconds(work: impl FnOnce()) -> f64 {
    let started = Instant::now();
    work();
    started.elapsed().as_secs_f64() * 1e3
}

/// The median and the worst time from a key to the frame that shows its effect.
fn key_to_frame(terminal: &mut Terminal) -> [f64; 2] {
    let press = |turn: usize| {
        std::thread::sleep(Duration::from_millis(25));
        while terminal.read(Duration::ZERO) > 0 {}
        milliseconds(|| terminal.expect("\t", ["┏ Map", "┏[", "┏ Jobs", "┏ Topologies", "┏ Algorithm"][turn % 5]))
    };
    let mut times: Vec<_> = (0..100).map(press).collect();
    times.sort_by(f64::total_cmp);
    [times[50], times[99]]
}

pub fn latency(folder: &Folder) {
    let start = |words: &[&str]| Terminal::start(&[&[PROGRAM], words].concat(), &folder.path(""), (120, 36));
    let until = |words: &[&str], text: &str| {
        // The terminal is dropped after the timing, since ending its program involves a wait.
        let mut terminal = None;
        milliseconds(|| terminal.insert(start(words)).expect("", text))
    };
    let (version, first) = (until(&["--version"], "routelab"), until(&[], "Kansas City"));
    println!("  first frame: {first:.1} ms, {:.1}x printing the version", first / version);

    let mut terminal = start(&[corpus("zoo/Kdl.gml").trim_matches('\'')]);
    terminal.expect("", "754 routers");
    let idle = key_to_frame(&mut terminal);
    terminal.expect("j\rlean\rr", "best so far");
    let busy = key_to_frame(&mut terminal);
    assert!(terminal.parser.screen().contents().contains("best so far"));
    println!("  key to frame on Kdl: median {:.1} ms, worst {:.1} ms", idle[0], idle[1]);
    println!(
        "  the same while a search runs: median {:.1} ms ({:.1}x), worst {:.1} ms",
        busy[0],
        busy[0] / idle[0],
        busy[1]
    );
    let ending = milliseconds(|| {
        terminal.hang_up();
        terminal.finish();
    });
    println!("  from hang-up to exit while it runs: {ending:.0} ms");

    let mut terminal = start(&["Geant2012"]);
    terminal.expect("", "Geant2012  ");
    terminal.expect("2G]", "[Loc-RIB]");
    terminal.expect("z\x1b[H", "1/");
    terminal.drain();
    terminal.send("\x0c");
    let whole = terminal.drain();
    let mut sizes: Vec<_> = (0..60).map(|_| (terminal.send("j"), terminal.drain()).1).collect();
    sizes.sort_unstable();
    println!(
        "  a cursor move in a full-screen table: median {} bytes, at worst {}; the whole screen is {whole}",
        sizes[30], sizes[59]
    );
}
