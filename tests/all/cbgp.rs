//! C-BGP's commands that only print or check. What they print is worked out by hand from C-BGP's source.

use crate::program::Folder;

/// A line of three in AS5, which hears 10.8.0.0/16 at both ends and originates 10.9.0.0/16 in the middle.
const NETWORK: &str = "net add domain 1 igp
net add node 1.0.0.1
net add node 1.0.0.2
net add node 1.0.0.3
net node 1.0.0.1 domain 1
net node 1.0.0.2 domain 1
net node 1.0.0.3 domain 1
net add link --delay=4 1.0.0.1 1.0.0.2
net add link --delay=5 1.0.0.2 1.0.0.3
net link 1.0.0.1 1.0.0.2 igp-weight --bidir 10
net link 1.0.0.2 1.0.0.3 igp-weight --bidir 20
net domain 1 compute
bgp add router 5 1.0.0.1
bgp add router 5 1.0.0.2
bgp add router 5 1.0.0.3
bgp domain 5
  full-mesh
bgp router 1.0.0.1 add network 10.8.0.0/16
bgp router 1.0.0.3 add network 10.8.0.0/16
bgp router 1.0.0.2 add network 10.9.0.0/16
sim run
";

fn run(commands: &str, status: i32) -> String {
    let folder = Folder::new();
    folder.write("a.cli", &format!("{NETWORK}{commands}\n"));
    assert_eq!(folder.json("info a.cli", 0)["links"], 2);
    folder.run("cbgp a.cli", status)
}

#[test]
fn packets_are_followed() {
    assert_eq!(
        run("net node 1.0.0.1 traceroute 1.0.0.3", 0),
        "  1\t1.0.0.2 (1.0.0.2)\ticmp error (time-exceeded)\n  2\t1.0.0.3 (1.0.0.3)\treply\n"
    );
    assert_eq!(
        run("net node 1.0.0.1\nping 1.0.0.3\nping 2.2.2.2\nping --ttl=1 1.0.0.3\nping 10.9.0.1", 0),
        "ping: reply from 1.0.0.3\nping: host unreachable\nping: icmp error (time-exceeded) from 1.0.0.2\n\
         ping: icmp error (host-unreachable) from 1.0.0.2\n"
    );
    assert_eq!(
        run("net node 1.0.0.1 record-route --delay --weight 1.0.0.3", 0),
        "1.0.0.1\t1.0.0.3\tSUCCESS\t3\t1.0.0.1 1.0.0.2 1.0.0.3\tdelay:9\tweight:30\n"
    );
    // A static default route does not hide a longer one.
    let by_default = run("net node 1.0.0.2 route add --oif=1.0.0.1 0.0.0.0/0 1\nbgp domain 5 record-route 1.0.0.3", 0);
    assert_eq!(by_default.matches("SUCCESS").count(), 3);
}

#[test]
fn routes_are_shown_in_each_mode() {
    let show = |mode: &str| run(&format!("bgp options show-mode {mode}\nbgp router 1.0.0.2 show rib *"), 0);
    assert_eq!(
        show("mrt"),
        "B|1.0.0.1|5|10.8.0.0/16|null|IGP|1.0.0.1|0|0|||||\nB|LOCAL|LOCAL|10.9.0.0/16|null|IGP|1.0.0.2|0|0|||||\n"
    );
    assert_eq!(show("'%p by %i'"), "10.8.0.0/16 by 1.0.0.1\n10.9.0.0/16 by LOCAL\n");
}

#[test]
fn a_prefix_comes_after_those_inside_it() {
    let nested =
        ["10.0.0.0/8", "10.9.1.0/24", "10.8.0.0/24", "0.0.0.0/0"].map(|prefix| format!("add network {prefix}\n"));
    let commands = "sim run\nbgp options show-mode %p\nbgp router 1.0.0.1\nshow rib *\nshow rib 10.9.1.1";
    assert_eq!(
        run(&format!("bgp router 1.0.0.2\n{}{commands}", nested.concat()), 0).replace('\n', " "),
        "10.8.0.0/24 10.8.0.0/16 10.9.1.0/24 10.9.0.0/16 10.0.0.0/8 0.0.0.0/0 10.9.1.0/24 "
    );
}

#[test]
fn the_decision_is_shown_and_counted() {
    let steps = run("bgp options show-mode %i\nbgp router 1.0.0.2 debug dp 10.8.0.0/16", 0);
    assert!(
        steps.ends_with("[ eBGP over iBGP ]\n[ Nearest NEXT-HOP ]\n1.0.0.1\n\n[ Best route ]\n1.0.0.1\n"),
        "{steps}"
    );
    assert_eq!(
        run("bgp router 1.0.0.2 show stats", 0),
        "num-peers: 2\nnum-networks: 1\nnum-best: 2\nrule-stats: 1 0 0 0 0 0 1 0 0 0\nnum-prefixes/peer:\n\
         AS5:1.0.0.1: 1 / 1\nAS5:1.0.0.3: 0 / 1\n"
    );
}

#[test]
fn a_check_that_fails_ends_the_script_with_bad_news() {
    let checks = "bgp assert reachability-ok\nbgp assert peerings-ok\nprint 'done'";
    assert!(
        run(checks, 0).ends_with("check router AS5:1.0.0.3\n\tcheck peer AS5:1.0.0.1\n\tcheck peer AS5:1.0.0.2\ndone")
    );
    let cut = "net link 1.0.0.2 1.0.0.3 down\nnet domain 1 compute\nsim run\n";
    assert_eq!(run(&format!("{cut}{checks}"), 1), "Assert: AS5:1.0.0.3 can not reach 10.9.0.0/16\n");
    let going_on = run(&format!("set exit-on-error off\n{cut}{checks}"), 1);
    assert!(going_on.contains("AS5:1.0.0.1's peer 1.0.0.3 is not reachable") && going_on.ends_with("done"));
    let asserted =
        |which: &str| format!("bgp router 1.0.0.2 assert routes 10.8.0.0/16 {which}\nmatch 'next-hop is 1.0.0.3'");
    assert_eq!([run(&asserted("feasible"), 0), run(&asserted("best"), 1)], ["", ""]);
}

#[test]
fn a_command_that_only_prints_never_stops_a_script_from_opening() {
    let unknown =
        "show version\ntime diff\nnet export\nbgp router 1.0.0.1\n  show route-info *\n  show networks\nquit\nnonsense";
    assert!(run(unknown, 0).starts_with("i> 10.8.0.0/16"));
    let folder = Folder::new();
    folder.write("a.cli", &format!("{NETWORK}{unknown}"));
    assert!(folder.notes("cbgp a.cli").contains("passed over 4 commands"));
    assert!(run("bgp router 9.9.9.9 show rib *", 2).contains("a.cli:22: there is no node"));
}

#[test]
fn output_goes_to_a_file_below_the_folder_only() {
    let folder = Folder::new();
    folder.write("kept.txt", "mine");
    let shows = ["rib.txt", "kept.txt"].map(|name| format!("bgp router 1.0.0.2 show rib --output={name} *\n"));
    folder.write("a.cli", &format!("{NETWORK}{}", shows.concat()));
    assert_eq!(folder.run("cbgp a.cli", 0), "");
    assert_eq!((folder.read("rib.txt").lines().count(), folder.read("kept.txt")), (2, "mine".to_owned()));
}

#[test]
fn a_route_map_may_begin_on_its_own_line_and_a_match_stand_in_single_quotes() {
    let filter = "bgp route-map up add-rule\nmatch 'path \"^$\"'\naction 'local-pref 7'\nexit\n\
        bgp router 1.0.0.2 peer 1.0.0.3 filter in add-rule action \"call up\"\nsim run\n\
        bgp options show-mode '%i %l'\nbgp router 1.0.0.2 show rib 10.8.0.0/16";
    assert_eq!(run(filter, 0), "1.0.0.3 7\n");
}

/// 1 and 2 share two numbered links, and 2, 3 and 4 a subnet. 4 also has a stub subnet and a second loopback.
const NUMBERED: &str = "net add domain 1 igp
net add node 1.0.0.1
net add node 1.0.0.2
net add node 1.0.0.3
net add node --no-loopback 1.0.0.4
net node 1.0.0.4 add iface 1.0.0.4/32 loopback
net node 1.0.0.4 add iface 4.4.4.4 lo
net add link-ptp 1.0.0.1 10.1.0.1/30 1.0.0.2 10.1.0.2/30
net add link-ptp --delay=3 1.0.0.1 10.1.0.5/30 1.0.0.2 10.1.0.6/30
net add subnet 10.2/16 transit
net add subnet 10.3.0/24 stub
net add link 1.0.0.2 10.2.0.2/16
net add link 1.0.0.3 10.2.0.3/16
net add link 1.0.0.4 10.2.0.4/16
net add link 1.0.0.4 10.3.0.4/24
net node 1.0.0.1 domain 1
net link 1.0.0.1 10.1.0.1/30 igp-weight --bidir 5
net node 1.0.0.1 iface 10.1.0.5 igp-weight 5
net node 1.0.0.2
  domain 1
  iface 10.1.0.6/30 igp-weight 5
  iface 10.2.0.2 igp-weight 10
net node 1.0.0.3 domain 1
net link 1.0.0.3 10.2.0.3/16 igp-weight 20
net node 1.0.0.4
  domain 1
  iface 10.2.0.4 igp-weight 30
  iface 10.3.0.4 igp-weight 100
  iface 4.4.4.4 igp-weight 1
net domain 1 compute --keep-spt
";

fn numbered(commands: &str) -> (String, String) {
    let folder = Folder::new();
    folder.write("a.cli", &format!("{NUMBERED}{commands}\n"));
    // The same network, saved as our own file, has the same tables.
    folder.run("convert a.cli -o a.toml", 0);
    assert_eq!(folder.json("routes a.cli", 0)["routes"], folder.json("routes a.toml", 0)["routes"]);
    (folder.run("cbgp a.cli", 0), folder.notes("cbgp a.cli"))
}

#[test]
fn the_igp_reaches_subnets_and_further_loopbacks() {
    assert_eq!(
        numbered("net node 1.0.0.3 show rt *").0,
        "1.0.0.1/32\t10.2.0.2\t10.2.0.3\t25\tIGP\n1.0.0.2/32\t10.2.0.2\t10.2.0.3\t20\tIGP\n\
         1.0.0.4/32\t10.2.0.4\t10.2.0.3\t20\tIGP\n4.4.4.4/32\t10.2.0.4\t10.2.0.3\t21\tIGP\n\
         10.1.0.0/30\t10.2.0.2\t10.2.0.3\t25\tIGP\n10.1.0.4/30\t10.2.0.2\t10.2.0.3\t25\tIGP\n\
         10.2.0.0/16\t0.0.0.0\t10.2.0.3\t20\tIGP\n10.3.0.0/24\t10.2.0.4\t10.2.0.3\t120\tIGP\n"
    );
    assert_eq!(
        numbered("net node 1.0.0.1 show rt 4.4.4.4").0,
        "4.4.4.4/32\t0.0.0.0\t10.1.0.1\t16\tIGP\n          \t0.0.0.0\t10.1.0.5\t16\tIGP\n"
    );
    assert_eq!(
        numbered("net node 1.0.0.4 show ifaces\nnet node 1.0.0.1 show links").0,
        "lo\t1.0.0.4/32\nlo\t4.4.4.4/32\nptmp\t10.2.0.4/16\nptmp\t10.3.0.4/24\n\
         ptp\t10.1.0.1/30\t10.1.0.2/30\t1.0.0.2\t0\t5\tUP\nptp\t10.1.0.5/30\t10.1.0.6/30\t1.0.0.2\t3\t5\tUP\n"
    );
}

#[test]
fn packets_take_every_equal_way_and_are_lost_where_the_igp_has_not_heard_of_a_failure() {
    let way = |end: &str, nodes: &str| format!("1.0.0.1\t10.3.0.4\t{end}\t{}\t{nodes}", nodes.split(' ').count());
    let (probe, whole) =
        ("net node 1.0.0.1 record-route --ecmp --delay 10.3.0.4", way("SUCCESS", "1.0.0.1 1.0.0.2 1.0.0.4"));
    assert_eq!(numbered(probe).0, format!("{whole}\tdelay:0\n{whole}\tdelay:3\n"));
    let (down, lost) = ("net node 1.0.0.1 iface 10.1.0.1 down", way("UNREACH", "1.0.0.1"));
    assert_eq!(numbered(&format!("{down}\n{probe}")).0, format!("{lost}\tdelay:0\n{whole}\tdelay:3\n"));
    assert_eq!(numbered(&format!("{down}\nnet domain 1 compute\n{probe}")).0, format!("{whole}\tdelay:3\n"));
    assert!(run("net link 1.0.0.2 1.0.0.3 down\nnet node 1.0.0.1 record-route 1.0.0.3", 0).contains("UNREACH\t2"));
}

#[test]
fn a_static_route_names_a_gateway_or_an_interface() {
    let routes =
        "net node 1.0.0.1 route add --oif=10.1.0.5/30 9.0.0.0/8 1\nnet node 1.0.0.2 route add --gw=10.2.0.3 9/8 2
        net node 1.0.0.3 route add --gw=10.2.0.4 9/8 3\nnet node 1.0.0.3 route del --gw=10.2.0.4 9/8
        net node 1.0.0.1 record-route --delay 9.9.9.9\nnet node 1.0.0.2 show rt 9/8";
    assert_eq!(
        numbered(routes).0,
        "1.0.0.1\t9.9.9.9\tUNREACH\t3\t1.0.0.1 1.0.0.2 1.0.0.3\tdelay:3\n9.0.0.0/8\t10.2.0.3\t10.2.0.2\t2\tSTATIC\n"
    );
}

#[test]
fn a_session_comes_up_only_between_the_addresses_that_its_ends_speak_from() {
    let session = |at_3: &str, at_4: &str| {
        let (peers, notes) = numbered(&format!(
            "bgp add router 1 1.0.0.3\nbgp add router 1 1.0.0.4\nbgp router 1.0.0.3\n{at_3}\nstart
             bgp router 1.0.0.4\n{at_4}\nstart\nsim run\nbgp router 1.0.0.3 show peers"
        ));
        (peers.split('\t').skip(2).take(2).collect::<Vec<_>>().join(" "), notes)
    };
    assert_eq!(session("add peer 1 10.2.0.4", "add peer 1 10.2.0.3").0, "ESTABLISHED 1.0.0.4");
    let (state, notes) = session("add peer 1 4.4.4.4", "add peer 1 1.0.0.3");
    assert!(state == "ACTIVE 0.0.0.0" && notes.contains("speaks to 4.4.4.4 from 10.2.0.3"), "{state} {notes}");
    let sources = [
        "add peer 1 4.4.4.4\npeer 4.4.4.4 update-source 1.0.0.3",
        "add peer 1 1.0.0.3\npeer 1.0.0.3 update-source 4.4.4.4",
    ];
    assert_eq!(session(sources[0], sources[1]).0, "ESTABLISHED 1.0.0.4");
}

#[test]
fn parallel_sessions_have_their_own_filters_and_states() {
    let script =
        "bgp add router 1 1.0.0.1\nbgp router 1.0.0.1\nadd network 9/8\nadd peer 2 10.1.0.2\nadd peer 2 10.1.0.6\nstart
        bgp add router 2 1.0.0.2\nbgp router 1.0.0.2\nadd peer 1 10.1.0.5\nadd peer 1 10.1.0.1\nstart
        bgp options show-mode '%i %l'\nsim run\nbgp router 1.0.0.2 show rib *
        bgp router 1.0.0.2 peer 10.1.0.5 filter in add-rule action 'local-pref 7'
        sim run\nbgp router 1.0.0.2 show adj-rib in * *
        bgp router 1.0.0.1 peer 10.1.0.6 down\nsim run\nbgp router 1.0.0.2 show adj-rib in * *";
    assert_eq!(numbered(script).0, "10.1.0.1 0\n10.1.0.1 0\n10.1.0.5 7\n10.1.0.1 0\n");
}

#[test]
fn only_tunnels_are_refused() {
    let folder = Folder::new();
    folder.write("a.cli", &format!("{NETWORK}net node 1.0.0.1 tunnel add 1.0.0.3 9.9.9.9"));
    assert!(folder.run("cbgp a.cli", 2).contains("tunnels are not modelled"));
    let script = "# costs $5\nprint \"\\e[31;1mred\\e[0m\\n\"\nbgp router 1.0.0.1 peer 1.0.0.2 record /tmp/x
        bgp router 1.0.0.1 peer 1.0.0.2 filter in add-rule\nmatch 'path \"$2^\"'\naction 'as-path remove-private'";
    assert_eq!(run(script, 0), "red\n");
}
