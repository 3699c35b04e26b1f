//! Secrets stay in their files, and those files stay as they are.

use super::network;

const IOS: &str = "version 15.9 | hostname A | enable secret 5 hunter2 | username bob password 0 hunter2 | snmp-server community hunter2 RO | \
    snmp-server host 1.2.3.4 hunter2 | tacacs-server key hunter2 | key chain K |  key 1 |   key-string hunter2 | hunter2 | \
    newfangled server hunter2 | newfangled pre-shared-key hunter2 more | archive-to ftp://bob:hunter2@host/a b | \
    banner login ^C | the password is hunter2 | ^C | interface Gi0/0 |  description hunter2 |  ip address 10.0.0.1 255.255.255.252 | \
    \x20ip ospf message-digest-key 1 md5 hunter2 |  ip ospf cost hunter2 key |  standby 1 authentication hunter2 |  ip nhrp authentication hunter2 |  ppp chap password hunter2 | \
    router ospf 1 |  network 10.0.0.0 0.0.0.3 area 0 |  area 1 virtual-link 1.1.1.1 authentication-key hunter2 | \
    router eigrp 1 |  authentication mode hmac-sha-256 hunter2 | router bgp 1 |  neighbor 10.0.0.2 remote-as 2 |  neighbor 10.0.0.2 password 7 hunter2 | \
    \x20address-family ipv4 vrf A |   neighbor 5.5.5.5 password hunter2";
const JUNOS: &str = "set system host-name B | set system root-authentication encrypted-password \"hunter2\" | set snmp community hunter2 authorization read-only | \
    set interfaces ge-0/0/0 unit 0 family inet address 10.0.0.2/30 vrrp-group 1 authentication-key hunter2 | set routing-options autonomous-system 2 | \
    set protocols bgp group g authentication-key \"hunter2\" | set protocols bgp group g neighbor 10.0.0.1 peer-as 1 | \
    set routing-instances A protocols bgp group g authentication-key hunter2 | set security ike policy p pre-shared-key ascii-text hunter2 | \
    set newfangled hunter2 | set protocols ospf area 0 interface all authentication md5 1 key hunter2 | hunter2";

#[test]
fn no_secret_reaches_a_report_a_file_or_the_screen() {
    let ios = IOS.replace("ip ospf cost hunter2 key", "ip ospf authentication-key hunter2");
    let folder = network(&[("a", &ios), ("b", JUNOS), ("notes.txt", "hunter2")]);
    let mut commands: Vec<String> = [
        "check c --all",
        "check c --json",
        "check c -o -",
        "info c",
        "routes c",
        "convert c -o -",
        "routes c --against c",
        "simulate c c/a",
    ]
    .map(String::from)
    .into();
    commands.extend(["frr", "ios", "junos"].map(|make| format!("export c --to {make}")));
    commands.extend((0..12).map(|row| format!("screenshot c --size 200x60 --keys '{}@'", "down ".repeat(row))));
    let mut all = String::new();
    for command in commands {
        let output = folder.output(&command);
        let text = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
        assert!(!text.contains("hunter2"), "{command}\n{text}");
        all += &text;
    }
    assert!(
        all.contains("virtual-link 1.1.1.1 authentication-key ...") && all.contains("Only the lines about routing"),
        "{all}"
    );
}

#[test]
fn a_configuration_is_not_written_over_even_by_force() {
    let folder = network(&[("A.cfg", IOS), ("b", JUNOS)]);
    let before = folder.read("c/A.cfg");
    for command in [
        "convert c -o c/A.cfg --to toml",
        "routes c -o c/A.cfg",
        "export c --to ios -o c",
        "convert Abilene -o c/A.cfg --to csv",
    ] {
        assert!(folder.run(&format!("{command} --force"), 2).contains("never written over"), "{command}");
    }
    assert_eq!(folder.read("c/A.cfg"), before);
    assert_eq!(crate::program::files(folder.path("c")).len(), 2);
    (0..2).for_each(|_| _ = folder.run("export c --to ios -o out", 0));
}
