//! The traffic algorithms, and the ranking of failures.

use crate::engines::variants;
use crate::measure::{Cost, corpus, run};
use crate::program::{Folder, list, number};

fn repetita(name: &str) -> String {
    let [graph, demands] = ["graph", "demands"].map(|extension| corpus(&format!("repetita/{name}.{extension}")));
    format!("te {graph} --demands {demands}")
}

/// An algorithm's cost beside `ecmp`'s, and how near it comes to its bound.
fn bounded(folder: &Folder, name: &str, algorithm: &str, baseline: Cost) {
    let line = format!("{} -a {algorithm}", repetita(name));
    run(folder, &format!("{name}: {algorithm}"), &line, Some(baseline));
    let result = folder.json(&line, 0);
    let [reached, bound] = ["max_utilization", "lower_bound"].map(|key| number(&result[key]));
    let (gap, steered) = (100.0 * (reached / bound - 1.0), list(&result["policies"]).len());
    println!("      reaches {reached:.4}, {gap:.2}% above its bound; {steered} demands steered");
}

pub fn traffic(folder: &Folder) {
    variants(folder, "Uninett2010", "te Uninett2010 -a", &["cspf", "mira", "mira -p weight=critical-links"]);
    variants(folder, "rf1239", &repetita("rf1239"), &["-a ecmp", "-a cspf", "--failures links", "--protection"]);
    variants(folder, "rf1755", &format!("{} -a", repetita("rf1755")), &["ecmp", "igp-weights"]);
    for name in ["Abilene", "Geant2012", "rf1755", "rf3967", "rf1221", "rf1239"] {
        let baseline = run(folder, &format!("{name}: ecmp"), &format!("{} -a ecmp", repetita(name)), None);
        bounded(folder, name, "segment-routing", baseline);
        if ["rf1755", "rf1239"].contains(&name) {
            bounded(folder, name, "optimal-flow", baseline);
        }
    }
    folder.run("generate waxman -p routers=30 -o small.toml", 0);
    folder.run("generate demands small.toml -p count=100 -o small.csv", 0);
    variants(folder, "30 routers, 100 demands", "te small.toml --demands small.csv -a", &["fair", "fair-multipath"]);
    variants(folder, "germany50", &format!("te {} -a", corpus("sndlib/germany50.txt")), &["fair", "fair-multipath"]);
}
