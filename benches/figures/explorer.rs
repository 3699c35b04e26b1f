//! The explorer, through a pseudo-terminal of 120x36 unless it says otherwise.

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

/// The median and the worst time to the first byte of the frame, for keys that each lay the map out anew.
fn zoom_and_pan(terminal: &mut Terminal) -> [f64; 2] {
    const RIGHT: &str = "\x1b[1;2C";
    const LEFT: &str = "\x1b[1;2D";
    let keys = ["+", "+", RIGHT, "+", LEFT, "+", "+", RIGHT, "-", "-", "-", "-", "-"];
    let press = |key: &str| {
        while terminal.read(Duration::from_millis(25)) > 0 {}
        let mut has_changed = false;
        let time = milliseconds(|| {
            terminal.send(key);
            has_changed = terminal.read(Duration::from_secs(1)) > 0;
        });
        // Close to one router of a small network, a key may leave the frame as it is.
        has_changed.then_some(time)
    };
    let mut times: Vec<_> = keys.into_iter().cycle().take(5 * keys.len()).filter_map(press).collect();
    assert!(times.len() >= 4 * keys.len(), "most keys should draw a frame within a second");
    times.sort_by(f64::total_cmp);
    [times[times.len() / 2], times[times.len() - 1]]
}

/// Large networks against a small one.
fn large_maps(folder: &Folder) {
    folder.run("generate isp -p pops=500 -p pop-size=20 -o isp.toml", 0);
    folder.run("generate barabasi-albert -p routers=10000 -o random.toml", 0);
    let kdl = corpus("zoo/Kdl.gml");
    let networks = [
        ("Abilene", "Abilene"),
        ("Kdl", kdl.trim_matches('\'')),
        ("an ISP of 10,000", "isp.toml"),
        ("a random 10,000", "random.toml"),
    ];
    for size in [(120, 36), (200, 50)] {
        let mut small = None;
        for (name, path) in networks {
            let mut terminal = Terminal::start(&[PROGRAM, path], &folder.path(""), size);
            terminal.expect("", "┏ Algorithm");
            terminal.expect("", "mean distance");
            let (tab, zoom) = (key_to_frame(&mut terminal), zoom_and_pan(&mut terminal));
            let ratio = zoom[0] / *small.get_or_insert(zoom[0]);
            print!("  {name} at {}x{}: next pane {:.1} ms, worst {:.1}; ", size.0, size.1, tab[0], tab[1]);
            println!("zoom or pan {:.1} ms ({ratio:.1}x Abilene), worst {:.1}", zoom[0], zoom[1]);
        }
    }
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

    large_maps(folder);

    let mut terminal = start(&[corpus("zoo/Kdl.gml").trim_matches('\'')]);
    terminal.expect("", "754 routers");
    let idle = key_to_frame(&mut terminal);
    terminal.expect("j\rlean\rr", "best so far");
    let busy = key_to_frame(&mut terminal);
    assert!(terminal.parser.screen().contents().contains("best so far"));
    println!(
        "  next pane on Kdl while a search runs: median {:.1} ms ({:.1}x), worst {:.1} ms",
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
