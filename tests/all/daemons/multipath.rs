//! The lab with our own speakers in it.

use rand::{RngExt, SeedableRng};
use serde_json::Value;

use super::differential::has_one_outcome;
use crate::explorer::explore;
use crate::program::{Folder, list, number};

/// The labs mostly wait, so they run side by side.
fn side_by_side<T: Send, R: Send>(items: impl IntoIterator<Item = T>, work: impl Fn(T) -> R + Sync) -> Vec<R> {
    std::thread::scope(|scope| {
        let threads: Vec<_> = items.into_iter().map(|item| scope.spawn(|| work(item))).collect();
        threads.into_iter().map(|thread| thread.join().unwrap()).collect()
    })
}

/// Returns how many of the kernels' routes have several next hops.
fn assert_all_paths_carry(json: &Value) -> usize {
    let packets = &json["packets"];
    assert!(json["matches"] == true && json["settled"] == true, "{json}");
    assert!(
        packets["paths"] == packets["paths_taken"] && packets["looped"] == 0 && number(&packets["sent"]) > 50.0,
        "{packets}"
    );
    list(&json["kernel"]).iter().filter(|route| list(&route["frr"]["next_hops"]).len() > 1).count()
}

#[test]
#[ignore = "needs FRR"]
fn the_kernels_agree_on_the_lesson_in_both_modes_alone_and_beside_frr() {
    let lines = ["mpass", "lp-bgp", "mpass -p deploy=E1,AS1", "lp-bgp -p deploy=E1,RR,AS9"];
    side_by_side(lines, |line| {
        let folder = Folder::new();
        let json = folder.json(&format!("lab multipath-gains --ribs --record run -p mode={line}"), 0);
        assert!(assert_all_paths_carry(&json) > 0, "{line}");
        let (real, simulated) = (&json["measures"]["real"], &json["measures"]["simulated"]);
        assert!(["routes", "paths", "mean_path_length"].iter().all(|key| real[key] == simulated[key]), "{json}");
        let again = folder.json("lab run --messages", 0);
        assert!(again["measures"] == json["measures"] && real["messages"] == list(&again["messages"]).len(), "{again}");
        assert!(list(&again["messages"]).is_sorted_by_key(|message| number(&message["seconds"])));
        let whole = std::fs::read(folder.path("run/RR.mrt")).unwrap();
        std::fs::write(folder.path("run/RR.mrt"), &whole[..whole.len() - 3]).unwrap();
        assert!(folder.notes("lab run").contains("cut short in 1 place"));
    });
}

/// Customers below their providers, with peers between, and two routers in some ASes. Half of them run `mode`.
fn random_internet(seed: u64, mode: &str) -> String {
    let (mut rng, mut lists) = (rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(seed), [(); 3].map(|()| Vec::new()));
    let sizes: Vec<usize> = (0..6).map(|_| 1 + usize::from(rng.random_bool(0.3))).collect();
    for (asn, &size) in (1..).zip(&sizes) {
        for number in 0..size {
            let own = if number == 0 { format!("\"20.0.{asn}.0/24\"") } else { String::new() };
            let mode = if rng.random_bool(0.5) { mode } else { "plain" };
            lists[0]
                .push(format!("{{ name = \"R{asn}-{number}\", as = {asn}, mode = \"{mode}\", networks = [{own}] }}"));
        }
        lists[1].extend((size > 1).then(|| format!("[\"R{asn}-0\", \"R{asn}-1\"]")));
        lists[2].extend((size > 1).then(|| format!("[\"R{asn}-0\", \"R{asn}-1\", \"peer\"]")));
        for above in 1..asn {
            if above + 1 == asn || rng.random_bool(0.5) {
                let ends = format!(
                    "\"R{asn}-{}\", \"R{above}-{}\"",
                    rng.random_range(0..size),
                    rng.random_range(0..sizes[above - 1])
                );
                lists[1].push(format!("[{ends}]"));
                lists[2].push(format!("[{ends}, \"{}\"]", if rng.random_bool(0.8) { "customer" } else { "peering" }));
            }
        }
    }
    let failing = lists[1][rng.random_range(0..lists[1].len())].clone();
    let [routers, links, sessions] = lists.map(|list| list.join(", "));
    format!(
        "format = 1\nrouters = [{routers}]\nlinks = [{links}]\nsessions = [{sessions}]\nevents = [{{ link-down = {failing} }}]\n"
    )
}

/// `ROUTELAB_LAB_SEEDS=100..200` tries others.
#[test]
#[ignore = "needs FRR"]
fn the_kernels_agree_on_random_networks_of_customers_and_peers() {
    let mut several = 0;
    for seeds in super::chosen_seeds().unwrap_or(vec![0, 1, 2, 3]).chunks(4) {
        several += side_by_side(seeds, |&seed| {
            let (folder, text) = (Folder::new(), random_internet(seed, ["mpass", "lp-bgp"][seed as usize % 2]));
            if !has_one_outcome(&folder, &text, 10) {
                return 0;
            }
            folder.write("a.toml", &text);
            println!("seed {seed}\n{text}");
            assert_all_paths_carry(&folder.json("lab a.toml --ribs", 0))
        })
        .into_iter()
        .sum::<usize>();
    }
    assert!(several > 10, "{several}");
}

#[test]
#[ignore = "needs FRR"]
fn a_network_without_a_stable_state_flaps_and_a_predicted_loop_takes_packets() {
    let lines = [
        "lab no-stable-state --duration 3 -p mode=lp-bgp -p max-paths=1 -p schedule=timed -p mrai=0.1",
        "lab forwarding-loop",
    ];
    let results = side_by_side(lines.into_iter().zip([1, 0]), |(line, status)| Folder::new().json(line, status));
    assert!(results[0]["settled"] == false && list(&results[0]["flapping"]).len() > 1, "{}", results[0]);
    assert!(results[0]["matches"] == true && number(&results[0]["convergence"][0]["seconds"]) > 2.0, "{}", results[0]);
    assert!(results[1]["matches"] == true && number(&results[1]["packets"]["looped"]) > 0.0, "{}", results[1]);
}

#[test]
#[ignore = "needs FRR"]
fn the_explorer_plays_a_run_as_it_goes_and_again_later() {
    let folder = Folder::new();
    folder.run("simulate multipath-gains -p mode=mpass -o net.toml", 0);
    let mut terminal = explore(&folder, &["net.toml"]);
    terminal.expect("2:lab\r", "running");
    terminal.expect("", "settled, with 0 differences");
    terminal.expect(":keep-run\r\r", "wrote lab-run");
    let mut later = explore(&folder, &["lab-run"]);
    later.expect("", "Real sessions on 9 speakers");
    later.expect("fE1\rg", "differs  no route");
    later.expect("G", "same    AS1 [1 9] + AS3 [3 4 9]");
}
