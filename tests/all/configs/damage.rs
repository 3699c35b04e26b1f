//! Configurations whose words and lines are shuffled about must never cause a panic, and must be saved whole.

use std::collections::BTreeSet;

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use routelab::Document;

use crate::program::{Folder, files, in_project};

const ODD_WORDS: [&str; 14] =
    ["0", "255", "4294967295", "::/0", "0.0.0.0", "no", "{", "}", "[", "\"", "(", "é", "", "\n"];

/// `ROUTELAB_DAMAGE=100000` tries longer.
#[test]
fn shuffled_configurations_are_read_routed_and_saved() {
    let rounds = std::env::var("ROUTELAB_DAMAGE").map_or(400, |rounds| rounds.parse().unwrap());
    let read = |folder| files(in_project(folder)).into_iter().map(|file| std::fs::read_to_string(file).unwrap());
    let samples: Vec<String> = read("configurations/branch-office").chain(read("tests/configurations")).collect();
    let (mut rng, folder, mut routed) = (rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(1), Folder::new(), 0);
    let mut unsaved = BTreeSet::new();
    std::fs::create_dir(folder.path("c")).unwrap();
    for _ in 0..rounds {
        for (number, sample) in samples.sample(&mut rng, 3).enumerate() {
            let mut lines: Vec<Vec<&str>> = sample.lines().map(|line| line.split(' ').collect()).collect();
            let words: Vec<&str> = sample.split_whitespace().collect();
            for _ in 0..rng.random_range(0..12) {
                let [at, other] = [0; 2].map(|_| rng.random_range(0..lines.len()));
                let (place, choices) =
                    (rng.random_range(0..lines[at].len()), if rng.random() { &words[..] } else { &ODD_WORDS });
                match rng.random_range(0..4) {
                    0 => lines.insert(at, lines[other].clone()),
                    1 => lines[at].truncate(place + 1),
                    _ => lines[at][place] = choices.choose(&mut rng).unwrap(),
                }
            }
            folder.write(&format!("c/{number}"), &lines.iter().map(|line| line.join(" ") + "\n").collect::<String>());
        }
        let Ok(document) = Document::open(folder.path("c")) else { continue };
        routelab::simulate(&document, "bgp", &[], &routelab::Control::default()).unwrap();
        document.save(folder.path("saved.toml")).unwrap();
        match Document::open(folder.path("saved.toml")) {
            Ok(saved) => routed += usize::from(saved.network().sessions().len() == document.network().sessions().len()),
            Err(error) => _ = unsaved.insert(error.to_string().splitn(3, ':').last().unwrap().to_owned()),
        }
    }
    assert_eq!(unsaved, BTreeSet::new());
    assert!(routed > rounds * 9 / 10);
}
