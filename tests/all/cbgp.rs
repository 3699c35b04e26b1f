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
