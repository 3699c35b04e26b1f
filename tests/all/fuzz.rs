//! A short, seeded run of what `fuzz/` does at length: damaged samples must never cause a panic.

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use routelab::{Document, Network};

use crate::program::{files, in_project};

const SPLICES: [&str; 16] = [
    "-1",
    "1e999",
    "NaN",
    "4294967296",
    "0",
    "\"",
    "\n",
    "[",
    "]",
    "<",
    "é",
    "\0",
    "|",
    ",",
    " ",
    "99999999999999999999",
];

/// Whatever a reader lets through, the IGP must cope with.
fn route(network: &Network) {
    network.routers().take(1).for_each(|router| drop(network.igp_costs(router)));
}

#[test]
fn damaged_samples_are_read_or_refused() {
    let mut rng = rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(1);
    let (network, mut outcomes) = (Document::read(include_bytes!("../samples/net.toml")).unwrap(), [0, 0]);
    for path in files(in_project("tests/samples")).into_iter().chain(files(in_project("scenarios"))) {
        let sample = std::fs::read(&path).unwrap();
        for _ in 0..300 {
            let mut bytes = sample.clone();
            for _ in 0..rng.random_range(1..4) {
                let start = rng.random_range(0..=bytes.len());
                let end = bytes.len().min(start + [0, 1, 3, 40].choose(&mut rng).unwrap());
                let from = rng.random_range(0..sample.len());
                let copied = &sample[from..sample.len().min(from + 20)];
                let splice = if rng.random_bool(0.7) { SPLICES.choose(&mut rng).unwrap().as_bytes() } else { copied };
                bytes.splice(start..end, splice.iter().copied());
            }
            let read = || {
                [
                    Document::read(&bytes).map(|document| route(document.network())).is_ok(),
                    network.clone().read_scenario(&bytes).is_ok(),
                    network.clone().read_demands(&bytes).is_ok(),
                ]
            };
            let taken = std::panic::catch_unwind(std::panic::AssertUnwindSafe(read));
            outcomes[usize::from(
                taken.unwrap_or_else(|_| panic!("{}", String::from_utf8_lossy(&bytes))).contains(&true),
            )] += 1;
        }
    }
    assert!(outcomes[0] > 1000 && outcomes[1] > 1000, "{outcomes:?}");
}
