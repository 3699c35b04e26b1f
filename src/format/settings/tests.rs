use super::{Setting, Settings, Writer};
use crate::format::config::{self, Target};
use crate::format::plumbing::input::Provenance;
use crate::format::{Format, parse, render};
use crate::model::Document;

const BASE: &str = r#"format = 1
#top
routers = [
  { name = "A" },
  { name = "R" },
  { name = "C" },
]
links = [{ a = "A", b = "R", metric = 3 }, ["R", "C", 4]]
sessions = [{ a = "A", b = "R", kind = "client" }, ["C", "R", "client"]]
#tables"#;

/// Two texts that differ in the setting, and in as little else as can be. The second has it.
fn sample(setting: Setting) -> [String; 2] {
    let base = BASE.to_owned();
    let change = |text: &str, old: &str, new: &str| {
        assert!(text.contains(old));
        [text.to_owned(), text.replace(old, new)]
    };
    let top = |line: &str| change(&base, "#top", line);
    let router = |keys: &str| change(&base, r#"name = "R""#, &format!(r#"name = "R", {keys}"#));
    let link = |keys: &str| change(&base, "metric = 3", &format!("metric = 3, {keys}"));
    let session = |keys: &str| change(&base, r#"kind = "client""#, &format!(r#"kind = "client", {keys}"#));
    let option = |line: &str| change(&base, "#tables", &format!("[simulation]\n{line}"));
    let two_ases = base.replace(r#"name = "A""#, r#"name = "A", as = 7"#).replace(r#"= "client""#, r#"= "ebgp""#);
    let graph = r#"{"graph": {}, "nodes": [{"id": "A"}, {"id": "B"}], "links": [{"source": "A", "target": "B"}]}"#;
    let fed = base.replace("#top", "feeds = [{ router = \"A\", as = 7, routes = [\"192.0.2.0/24\"] }]\n#top");
    match setting {
        Setting::Links => change(&base, "metric = 3", "metric = 5"),
        Setting::LonelyRouters => change(&base, r#"{ name = "C" },"#, r#"{ name = "C" }, { name = "D" },"#),
        Setting::RoutersDown => router("down = true"),
        Setting::LinksDown => link("down = true"),
        Setting::LinksOutsideIgp => link("igp = false"),
        Setting::Addresses => router(r#"address = "192.0.2.9""#),
        Setting::Interfaces => top(r#"interfaces = [{ router = "A", name = "e", addresses = ["192.0.2.1/24"] }]"#),
        Setting::IgpSettings => link("area = 1"),
        Setting::RedistributionIntoBgp => top(r#"redistribute = [{ router = "A", from = "ospf", into = "bgp" }]"#),
        Setting::FurtherStaticRoutes => router(r#"static = [{ prefix = "192.0.2.0/24", discard = true }]"#),
        Setting::AsNumber => top("as = 64500"),
        Setting::RoutersOwnAs => change(&two_ases, "as = 7", "as = 8"),
        Setting::Ibgp => change(&base, r#"kind = "client""#, r#"kind = "peer""#),
        Setting::Ebgp => change(&two_ases, r#""ebgp""#, r#""customer""#),
        Setting::HalfSessions => session("at-a = { missing = true }"),
        Setting::SessionAddresses => {
            change(&sample(Setting::Interfaces)[1], r#"= "client""#, r#"= "client", at-a = { address = "192.0.2.1" }"#)
        }
        Setting::Policies => {
            session(r#"at-a = { import = "p" }"#).map(|text| text.replace("#tables", "[policies]\np = [\"deny\"]"))
        }
        Setting::ExternalNextHop => change(&two_ases, r#""ebgp""#, r#""ebgp", at-b = { next-hop-self = false }"#),
        Setting::InternalNextHopSelf => session("at-b = { next-hop-self = true }"),
        Setting::Completeness => change(&base.replace("\nsessions", "\n#"), "#top", "complete = true"),
        Setting::Confederations => top(r#"bgp = [{ router = "A", confederation = 9 }]"#),
        Setting::Aggregates => top(r#"aggregates = [{ router = "A", prefix = "192.0.2.0/24" }]"#),
        Setting::Speakers => top(r#"bgp = [{ router = "A", ibgp-distance = 170 }]"#),
        Setting::Peerings => session("at-a = { allow-own-as = 2 }"),
        Setting::ClusterIds => router(r#"cluster-id = "192.0.2.9""#),
        Setting::Unmodelled => router(r#"not-modelled = ["a.cfg:7"]"#),
        Setting::Networks => router(r#"networks = ["192.0.2.0/24"]"#),
        Setting::Ipv6Networks => router(r#"networks = ["2001:db8::/32"]"#),
        Setting::StaticRoutes => router(r#"static = [{ prefix = "192.0.2.0/24", via = "10.0.0.1" }]"#),
        Setting::Ecmp => router(r#"mode = "ecmp""#),
        Setting::AddPath => change(&router(r#"mode = "ecmp""#)[1], "ecmp", "add-path"),
        Setting::LooseMultipath => router(r#"mode = "mpass""#),
        Setting::AlwaysCompareMed => option(r#"med = "always""#),
        Setting::MissingMed => change(&fed, "#tables", "[simulation]\nmissing-med = \"worst\""),
        Setting::OldestPath => option(r#"tie-break = "oldest""#),
        Setting::DefaultLocalPref => option("local-pref = 150"),
        Setting::CbgpDialect => option(r#"dialect = "cbgp""#),
        Setting::Feeds => [base.clone(), fed],
        Setting::Events => top(r#"events = [{ link-down = ["A", "R"] }]"#),
        Setting::Interruptions => {
            let event = fed.replace("#top", r#"events = [{ link-down = ["A", "R"] }]"#);
            change(&event, r#""R"] }]"#, r#""R"], interrupts = { prefix = "192.0.2.0/24", after = 1 } }]"#)
        }
        Setting::Timing => option(r#"schedule = "timed""#),
        Setting::IgpPlayback => option(r#"protocol = "dv""#),
        Setting::Roles => router(r#"role = "border""#),
        Setting::Demands => top(r#"demands = [{ from = "A", to = "C", rate = 5 }]"#),
        Setting::Lsps => top(r#"lsps = [{ name = "l", bandwidth = 5, path = ["A", "R"] }]"#),
        Setting::Riders => change(&sample(Setting::Lsps)[1], "bandwidth = 5", "bandwidth = 5, nth-demand = 1"),
        Setting::AssumedCapacity => top(r#"assumed-capacity = "1G""#),
        Setting::RiskGroups => link(r#"srlg = ["duct", "7"]"#),
        Setting::Capacities => link(r#"capacity = "10G""#),
        Setting::Reserved => change(&link("capacity = 9")[1], "capacity = 9", "capacity = 9, reserved = 2"),
        Setting::Delays => link("delay = 2"),
        Setting::Coordinates => {
            let placed = base.replace(r#""A" }"#, r#""A", at = [1, 1] }"#).replace(r#""C" }"#, r#""C", at = [2, 1] }"#);
            change(&placed.replace(r#""R" }"#, r#""R", at = [3, 3] }"#), "[3, 3]", "[3, 5]")
        }
        Setting::Pins => router("pin = [0.5, 1]"),
        Setting::PopsAndLers => router(r#"pop = "x""#),
        Setting::LetterCase => change(&base, r#""C""#, r#""r""#),
        Setting::Captions => change(&fed, "#top", r#"captions = [{ text = "Look." }]"#),
        Setting::Description => top(r#"description = "words""#),
        Setting::GraphAttributes => change(graph, "{},", r#"{"owner": "x"},"#),
        Setting::NodeAttributes => router(r#"other = { rack = "x" }"#),
        Setting::LinkAttributes => link(r#"other = { duct = "x" }"#),
        Setting::NestedAttributes => change(graph, r#""id": "A""#, r#""id": "A", "cards": {"slot": 1}"#),
        Setting::GraphMlMarkup => {
            change(&render(&read(&base), Format::GraphMl).unwrap().0, "</node>", "<port name=\"p\"/></node>")
        }
        Setting::TotemElements => {
            change(&render(&read(&base), Format::Totem).unwrap().0, "</info>", "<author>x</author></info>")
        }
    }
}

fn read(text: &str) -> Document {
    parse(text, &Provenance::default()).unwrap_or_else(|error| panic!("{error}\n{text}"))
}

fn uses(document: &Document, setting: Setting) -> bool {
    Settings::of(document).iter().any(|used| used == setting)
}

#[test]
fn each_file_format_writes_a_setting_or_names_it() {
    let mut faults = Vec::new();
    for &setting in Setting::ALL {
        let [without, with] = sample(setting).map(|text| read(&text));
        assert!(uses(&with, setting), "{setting}");
        for &format in Format::ALL {
            let (text, notes) = render(&with, format).unwrap();
            // A script's prefixes come back as announcements, since they happen at a point in it.
            let expected =
                if (format, setting) == (Format::Cbgp, Setting::Networks) { Setting::Feeds } else { setting };
            let written = text != render(&without, format).unwrap().0
                && (format.output().writer == Writer::Picture || uses(&read(&text), expected));
            if !written && !notes.concat().contains(setting.word()) {
                faults.push(format!("{format}: {setting}"));
            }
        }
    }
    assert_eq!(faults, [""; 0]);
}

#[test]
fn each_kind_of_configuration_writes_a_setting_or_names_it() {
    let mut faults = Vec::new();
    for &setting in Setting::ALL {
        let [without, with] = sample(setting).map(|text| read(&text));
        for &target in Target::ALL {
            let mut notes = Vec::new();
            let Ok(files) = config::export(&with, target, &mut notes) else {
                assert_eq!(setting, Setting::LooseMultipath);
                continue;
            };
            let written = files != config::export(&without, target, &mut Vec::new()).unwrap();
            if !written && !notes.concat().contains(setting.word()) {
                faults.push(format!("{target}: {setting}"));
            }
        }
    }
    assert_eq!(faults, [""; 0]);
}

#[test]
fn add_path_is_sent_by_the_reflector_and_received_by_its_clients_on_each_make_of_router() {
    let export = |paths: u8, target: Target| {
        let document =
            read(&sample(Setting::AddPath)[1].replace("\"add-path\"", &format!("\"add-path\", max-paths = {paths}")));
        let mut notes = Vec::new();
        let files = config::export(&document, target, &mut notes).unwrap();
        (files[1].1.clone(), files[0].1.clone(), notes.concat())
    };
    let (reflector, client, notes) = export(2, Target::Ios);
    assert!(reflector.contains("select best 2") && reflector.contains("10.0.0.1 advertise additional-paths best 2"));
    assert!(
        client.contains("additional-paths receive")
            && client.contains("send-community")
            && !notes.contains("all paths")
    );
    assert!(export(4, Target::Ios).2.contains("IOS sends all paths"));
    let (reflector, client, _) = export(2, Target::Junos);
    assert!(reflector.contains("add-path send path-count 2") && client.contains("add-path receive"));
    assert!(
        export(2, Target::Frr)
            .2
            .contains("FRR sends all paths and not only the best max-paths, so routes may differ: at R")
    );
}
