//! The rules one by one, on networks small enough to work out by hand. Random ones are checked against FRR.

use super::{End, Igp, Routing};
use crate::graph::Availability;
use crate::model::{Document, IgpKind, Network, Prefix, Process};
use crate::testing::{floyd_warshall, random_network};
use crate::text::join;

/// Routers `A` to `F` have the addresses 10.0.0.1 to 10.0.0.6.
fn network(text: &str) -> Network {
    let routers = (1..).zip('A'..='F').map(|(at, name)| format!("{{ name = '{name}', address = '10.0.0.{at}' }}"));
    let text = format!("format = 1\nrouters = [{}]\n{text}", join(routers, ", "));
    Document::read(text.as_bytes()).unwrap_or_else(|error| panic!("{error}\n{text}")).network
}

/// From `A-B:5 B-C:1:area=2`.
fn links(words: &str) -> String {
    let link = |word: &str| {
        let parts: Vec<&str> = word.split(['-', ':']).collect();
        let zone = parts.get(3).map(|zone| format!(", {zone}")).unwrap_or_default();
        format!("{{ a = '{}', b = '{}', metric = {}{zone} }}", parts[0], parts[1], parts[2])
    };
    format!("links = [{}]\n", join(words.split(' ').map(link), ", "))
}

/// The longest match as `prefix protocol kind metric next-routers`.
fn route(text: &str, router: &str, destination: &str) -> String {
    let (network, destination) = (network(text), Prefix::from(destination.parse::<std::net::IpAddr>().unwrap()));
    let (routing, router) = (Routing::of(&network), network.find(router).unwrap());
    let route = routing.lookup(router, destination);
    assert_eq!(route, routing.lookups(destination)[router], "asking one router, and asking all");
    route.map_or("none".to_owned(), |route| {
        let next =
            routing.arcs(router, &route, destination.addr()).into_iter().map(|arc| network.name_of(network.head(arc)));
        let next = if route.discard { "discard".to_owned() } else { join(next, ",") };
        join(
            format!("{} {} {} {} {next}", route.prefix, route.source, route.kind, route.metric).split_whitespace(),
            " ",
        )
    })
}

#[test]
fn one_area_or_level_is_shortest_paths() {
    for seed in 0..200 {
        let mut network = random_network(seed, 2..14);
        let (plain, costs) = (Igp::of(&network), floyd_warshall(&network, &Availability::of(&network)));
        let kind = IgpKind::ALL[seed as usize % 2];
        network.routers.iter_mut().for_each(|router| router.processes.push(Process::new(kind)));
        let igp = Igp::of(&network);
        assert!(igp.routing().is_some() && igp.is_flat_toward(&network.nodes().collect::<Vec<_>>()), "seed {seed}");
        for (from, to) in network.nodes().flat_map(|from| network.nodes().map(move |to| (from, to))) {
            let arcs = |igp: &Igp| igp.next_hops(from, to).map(|edge| edge.arc).collect::<Vec<_>>();
            assert_eq!((igp.distances_to(to)[from], arcs(&igp)), (costs[from][to], arcs(&plain)), "seed {seed}");
        }
    }
}

#[test]
fn routes_between_areas_go_through_the_backbone_only() {
    // RFC 2328, 16.2: B and C are border routers, and believe only the backbone's summaries.
    let text = links("A-B:10 A-C:10 B-D:1:area=1 C-D:1:area=1 C-E:1:area=2 E-F:1:area=3");
    assert_eq!(route(&text, "B", "10.0.0.5"), "10.0.0.5/32 ospf inter-area 21 A");
    assert_eq!(route(&text, "D", "10.0.0.5"), "10.0.0.5/32 ospf inter-area 2 C");
    assert_eq!(route(&text, "D", "10.0.0.1"), "10.0.0.1/32 ospf inter-area 11 B,C");
    assert_eq!(route(&text, "A", "10.0.0.6"), "none");
}

#[test]
fn a_range_costs_as_its_farthest_part_and_discards_what_it_lacks() {
    let text =
        links("A-B:10 B-D:1:area=1 D-E:5:area=1") + "ranges = [{ router = 'B', prefix = '10.0.0.4/30', area = 1 }]\n";
    assert_eq!(route(&text, "A", "10.0.0.4"), "10.0.0.4/30 ospf inter-area 16 B");
    assert!(route(&text, "B", "10.0.0.7").ends_with("discard"));
    let older = format!("{text}processes = [{{ router = 'B', protocol = 'ospf', rfc1583 = true }}]");
    assert_eq!(route(&older, "A", "10.0.0.4"), "10.0.0.4/30 ospf inter-area 11 B");
    assert_eq!(route(&text.replace("area = 1 }]", "area = 1, hidden = true }]"), "A", "10.0.0.4"), "none");
}

#[test]
fn external_routes_rank_by_type_and_then_by_metric() {
    let with = |at_b: (&str, u32), at_c: (&str, u32)| {
        let announcement = |(router, (kind, metric))| {
            format!("{{ router = '{router}', prefix = '192.0.2.0/24', kind = '{kind}', metric = {metric} }}")
        };
        let announcements = join([('B', at_b), ('C', at_c)].map(announcement), ", ");
        route(&format!("{}announcements = [{announcements}]", links("A-B:1 A-C:50")), "A", "192.0.2.1")
    };
    assert_eq!(with(("external-2", 20), ("external-2", 19)), "192.0.2.0/24 ospf external-2 19 C");
    assert_eq!(with(("external-2", 20), ("external-2", 20)), "192.0.2.0/24 ospf external-2 20 B");
    assert_eq!(with(("external-2", 1), ("external-1", 900)), "192.0.2.0/24 ospf external-1 950 C");
    assert_eq!(with(("external-1", 69), ("external-1", 20)), "192.0.2.0/24 ospf external-1 70 B,C");
}

#[test]
fn a_stub_area_gets_a_default_and_an_nssa_lets_its_own_externals_out() {
    let with = |area: &str| {
        links("A-B:10 B-C:5:area=1")
            + "static = [{ router = 'A', prefix = '192.0.2.0/24', discard = true },
                         { router = 'C', prefix = '198.51.100.0/24', discard = true }]
               redistribute = [{ router = 'A', from = 'static' }, { router = 'C', from = 'static', type = 1 }]\n"
            + &format!("areas = [{{ area = 1, {area} }}]")
    };
    let (stub, nssa) = (with("kind = 'stub', default-cost = 7"), with("kind = 'nssa'"));
    assert_eq!(route(&stub, "C", "192.0.2.1"), "0.0.0.0/0 ospf inter-area 12 B");
    assert_eq!(route(&stub, "C", "10.0.0.1"), "10.0.0.1/32 ospf inter-area 15 B");
    assert_eq!(route(&stub, "A", "198.51.100.1"), "none");
    assert_eq!(route(&with("kind = 'stub', no-summary = true"), "C", "10.0.0.1"), "0.0.0.0/0 ospf inter-area 6 B");
    assert_eq!(route(&nssa, "C", "192.0.2.1"), "none");
    assert_eq!(route(&nssa, "B", "198.51.100.1"), "198.51.100.0/24 ospf nssa-1 25 C");
    assert_eq!(route(&nssa, "A", "198.51.100.1"), "198.51.100.0/24 ospf external-1 35 B");
}

/// A is in level 1 alone, with B near and C far. D is in another area, next to C.
fn two_levels(at_b: &str, at_c: &str) -> String {
    let process = |(router, more)| format!("{{ router = '{router}', protocol = 'isis', {more} }}");
    let processes = [
        ('A', "areas = ['49.01'], level = 1".to_owned()),
        ('B', format!("areas = ['49.01']{at_b}")),
        ('C', format!("areas = ['49.01']{at_c}")),
        ('D', "areas = ['49.02'], level = 2".to_owned()),
    ];
    format!("igp = 'isis'\n{}processes = [{}]", links("A-B:5 A-C:10 B-C:50 C-D:10"), join(processes.map(process), ", "))
}

#[test]
fn level_1_leaves_by_the_nearest_attached_router_unless_a_route_is_leaked() {
    assert_eq!(route(&two_levels("", ""), "A", "10.0.0.4"), "0.0.0.0/0 isis attached 5 B");
    assert_eq!(route(&two_levels(", attached = 'no'", ""), "A", "10.0.0.4"), "0.0.0.0/0 isis attached 10 C");
    assert_eq!(route(&two_levels("", ", leak = ['10.0.0.0/24']"), "A", "10.0.0.4"), "10.0.0.4/32 isis leaked 20 C");
    assert_eq!(route(&two_levels("", ""), "D", "10.0.0.1"), "10.0.0.1/32 isis level-2 20 C");
    // RFC 5302: a leaked route loses to level 2, and so never comes back up.
    assert_eq!(route(&two_levels("", ", leak = ['10.0.0.0/24']"), "B", "10.0.0.4"), "10.0.0.4/32 isis level-2 60 C");
}

#[test]
fn an_overloaded_router_is_reached_but_not_crossed_and_narrow_metrics_stop_at_63() {
    let with = |links_of: &str, processes: &[(&str, &str)]| {
        let process = |(router, more): &(&str, &str)| format!("{{ router = '{router}', protocol = 'isis', {more} }}");
        format!("igp = 'isis'\n{}processes = [{}]", links(links_of), join(processes.iter().map(process), ", "))
    };
    let overloaded = with("A-B:1 B-C:1 A-C:9", &[("B", "overload = true")]);
    assert_eq!(route(&overloaded, "A", "10.0.0.2"), "10.0.0.2/32 isis level-1 1 B");
    assert_eq!(route(&overloaded, "A", "10.0.0.3"), "10.0.0.3/32 isis level-1 9 C");
    let narrow = "metric-style = 'narrow'";
    assert_eq!(
        route(&with("A-B:500", &[("A", narrow), ("B", narrow)]), "A", "10.0.0.2"),
        "10.0.0.2/32 isis level-1 63 B"
    );
    assert_eq!(route(&with("A-B:5", &[("A", narrow)]), "A", "10.0.0.2"), "none");
}

#[test]
fn the_lowest_distance_wins_and_a_static_route_may_lead_over_another() {
    let with = |routes: &str| format!("{}static = [{routes}]", links("A-B:1 B-C:1 A-D:5"));
    let to_c = |distance| {
        with(&format!("{{ router = 'A', prefix = '10.0.0.3/32', via = '10.0.0.4', distance = {distance} }}"))
    };
    assert_eq!(route(&to_c(109), "A", "10.0.0.3"), "10.0.0.3/32 static 0 D");
    assert_eq!(route(&to_c(111), "A", "10.0.0.3"), "10.0.0.3/32 ospf intra-area 2 B");
    let chained = |second: &str| {
        with(&format!(
            "{{ router = 'A', prefix = '192.0.2.0/24', via = '198.51.100.1' }},
             {{ router = 'A', prefix = '198.51.100.0/24', via = '{second}' }}"
        ))
    };
    assert_eq!(route(&chained("10.0.0.3"), "A", "192.0.2.1"), "192.0.2.0/24 static 0 B");
    assert_eq!(route(&chained("192.0.2.1"), "A", "192.0.2.1"), "none");
    assert!(Routing::of(&network(&chained("192.0.2.1"))).notes().concat().contains("2 static routes"));
}

#[test]
fn a_packet_is_followed_into_a_loop() {
    let default = |router, via| format!("{{ router = '{router}', prefix = '0.0.0.0/0', via = '{via}' }}");
    let network =
        network(&format!("{}static = [{}, {}]", links("A-B:1"), default('A', "10.0.0.2"), default('B', "10.0.0.1")));
    let trace = Routing::of(&network).trace(network.find("A").unwrap(), "192.0.2.1/32".parse().unwrap());
    assert_eq!((trace.end, trace.steps.len()), (End::Loop, 3));
}

#[test]
fn routes_pass_from_one_protocol_into_another() {
    let text = "links = [{ a = 'A', b = 'B', metric = 3 }, { a = 'B', b = 'C', metric = 4, interface = 'e' }]
        processes = [{ router = 'B', protocol = 'ospf' }, { router = 'B', protocol = 'isis' }, { router = 'C', protocol = 'isis' }]
        interfaces = [{ router = 'B', name = 'e', process = 'isis' }]
        redistribute = [{ router = 'B', from = 'isis', metric = 7, type = 1 }]";
    assert_eq!(route(text, "A", "10.0.0.3"), "10.0.0.3/32 ospf external-1 10 B");
    assert_eq!(route(text, "C", "10.0.0.1"), "none");
    assert_eq!(route(&text.replace("type = 1", "only = ['11.0.0.0/8']"), "A", "10.0.0.3"), "none");
}

#[test]
fn a_limit_on_equal_paths_keeps_the_lowest_next_hops() {
    let text = links("A-D:1 A-C:1 A-B:1 B-E:1 C-E:1 D-E:1")
        + "processes = [{ router = 'A', protocol = 'ospf', max-paths = 2 }]";
    assert_eq!(route(&text, "A", "10.0.0.5"), "10.0.0.5/32 ospf intra-area 2 B,C");
}

#[test]
fn a_router_known_only_by_a_links_address_is_reached_there() {
    let text = "format = 1
        routers = ['A', { name = 'B', address = '10.1.0.2', loopback = false }, 'C']
        links = [{ a = 'A', b = 'B', metric = 10, back = { interface = 'e' } }, ['A', 'C', 20]]
        interfaces = [{ router = 'B', name = 'e', addresses = ['10.1.0.2/30'] }]
        announcements = [{ router = 'A', prefix = '10.1.0.0/30', metric = 10 }]";
    let network = Document::read(text.as_bytes()).unwrap().network;
    let ([a, b, c], igp) = (["A", "B", "C"].map(|name| network.find(name).unwrap()), Igp::of(&network));
    assert_eq!([a, c].map(|router| igp.distances_to(b)[router].to_string()), ["10", "30"]);
    assert!(igp.delivers(c, b) && Routing::of(&network).trace(c, "10.1.0.2/32".parse().unwrap()).arrives_at(b));
}

#[test]
fn settings_that_cannot_be_meant_get_a_note() {
    let notes = |text: &str| Routing::of(&network(&format!("{}{text}", links("A-B:1 B-C:1:area=1")))).notes().concat();
    let twice = |address: &str| {
        let interfaces =
            ['A', 'B'].map(|router| format!("{{ router = '{router}', name = 'e', addresses = ['{address}'] }}"));
        notes(&format!("interfaces = [{}]", join(interfaces, ", ")))
    };
    assert!(twice("10.1.0.1/24").contains("10.1.0.1 (A, B)") && twice("10.1.0.1/32").is_empty());
    let in_stub = |router| {
        notes(&format!(
            "areas = [{{ area = 1, kind = 'stub' }}]\nredistribute = [{{ router = '{router}', from = 'static' }}]"
        ))
    };
    assert!(in_stub('C').contains("no effect at C") && in_stub('B').is_empty());
    let mut cut_off = network(&links("A-B:1 B-C:1:area=1 C-D:1:area=2"));
    cut_off.add_default_sessions().unwrap();
    assert!(Igp::of(&cut_off).note_on_lost_sessions(&cut_off).unwrap().contains("A - D"));
}
