mod guessing;

use rand::RngExt;

use super::formats::as_rel;
use super::{Format, library, render};
use crate::control::rng;
use crate::graph::generate;
use crate::model::{Document, Network, Position};
use crate::testing::{design_from_code, random_bordered};

const NAMES: [&str; 10] =
    ["Zürich", "a \"b\"", "<x> & y", "=SUM(A1)", "São Paulo, SP", "東京", "#1", "a;b", "back\\slash", "it's"];

fn read(text: &str) -> Document {
    Document::read(text.as_bytes()).unwrap_or_else(|error| panic!("{error}\n{text}"))
}

/// Each way of each link as `A>B metric capacity delay`, in order of name.
fn ways(network: &Network) -> Vec<String> {
    let way = |arc| {
        let (way, [from, to]) =
            (network.direction(arc), [network.tail(arc), network.head(arc)].map(|end| network.name_of(end)));
        format!("{from}>{to} {} {} {}", way.metric, way.capacity.unwrap_or(0.0), way.delay.unwrap_or(0.0))
    };
    let mut ways: Vec<_> = network.arcs().map(way).collect();
    ways.sort();
    ways
}

fn awkward_document(seed: u64) -> Document {
    let (mut network, mut rng) = (random_bordered(seed * 5, 2..8), rng(seed, 0));
    for (router, name) in network.routers.iter_mut().zip(NAMES.iter().cycle().skip(seed as usize)) {
        (*name).clone_into(&mut router.name);
        router.position = Some(Position { x: rng.random_range(-90.0..90.0), y: rng.random_range(-60.0..60.0) });
    }
    for arc in network.arcs().filter(|_| seed.is_multiple_of(2)) {
        network.direction_mut(arc).delay = Some(f64::from(rng.random_range(1..80)) / 4.0);
    }
    network.set_design(design_from_code(&network, rng.random()));
    let demands = crate::te::default_demands(&network, seed);
    network.add_lsps([crate::model::Lsp::new(1.5, vec![crate::model::ArcId::new(0)])]);
    let scenario = generate::default_scenario(&network, 3, seed);
    let mut document = Document { demands, ..Document::new(network) };
    document.set_scenario(scenario);
    document
}

#[test]
fn what_is_written_is_read_back() {
    for seed in 0..30 {
        let document = awkward_document(seed);
        for format in [Format::Toml, Format::Totem, Format::GraphMl, Format::Gml, Format::Json, Format::Csv] {
            let text = render(&document, format).unwrap().0;
            let again = read(&text);
            assert_eq!(ways(&again.network), ways(&document.network), "seed {seed}, {format}");
            if matches!(format, Format::Toml | Format::Totem) {
                assert_eq!(again.network.lsps, document.network.lsps);
                assert_eq!(again.network.borders(), document.network.borders());
                assert_eq!(again.network.reflectors(), document.network.reflectors());
                assert_eq!(render(&again, format).unwrap().0, text, "seed {seed}, {format}");
            }
            if format == Format::Toml {
                assert_eq!((&again.network, &again.demands), (&document.network, &document.demands));
            }
        }
    }
}

#[test]
fn names_stay_text() {
    let mut document = awkward_document(2);
    document.network.routers[0].name = "<script>\u{1b}[2J".to_owned();
    let text = |format| render(&document, format).unwrap().0;
    assert!(text(Format::Csv).contains("'=SUM(A1)"));
    assert!(!text(Format::Svg).contains("<script") && !text(Format::Totem).contains("<script"));
    assert!(Format::ALL.iter().all(|&format| !text(format).contains('\u{1b}')));
}

#[test]
fn the_whole_library_loads_at_its_stated_size() {
    assert!(library::topologies().len() >= 200);
    for entry in library::topologies() {
        let network = read(entry.text).network;
        assert_eq!((network.routers.len(), network.links.len()), entry.size(), "{}", entry.name);
    }
}

#[test]
fn tables_as_people_save_them_give_the_same_links() {
    let clean = ways(&read("source,target,metric,capacity,delay\nZürich,Bern,1.5,10G,2\nBern,Genf,20,2.5G,3").network);
    for text in [
        "\u{feff}SOURCE , Target,Metric,CAPACITY,delay\r\n\r\n Zürich , Bern,1.5,10 Gbps,2\r\n,,,,\r\nBern,Genf,20,2500,3ms\r\n",
        "Our links\nfrom;to;cost;capacity (Gbps);delay\nZürich;Bern;1,5;10;2\nBern;Genf;20;2,5;3",
        "[draft] links\nsource,target,metric,capacity (Gbit/sec),delay (us)\nZürich,Bern,1.5,10,2000\nBern,Genf,20,2.5,3000",
        "# links,\"draft\nsource,target,metric,capacity,delay\nZu\u{308}rich,Bern,1.5,10G,2\n# 5\" wide,\"\nBern,Genf,20,2.5G,3",
        "id,tail,head,metric,capacity,latency (s)\n1,Zürich,Bern,1.5,10G,0.002\n2,Bern,Genf,20,2.5G,0.003",
        "A end,B end,ISIS Metric,Link speed (in Gbps),Round trip delay\nZürich,Bern,1.5,10,2\nBern,Genf,20,2.5,3",
        "from,to,metric,capacity,delay,source\nZürich,Bern,1.5,10G,2,snmp\nBern,Genf,20,2.5G,3,manual",
        "Zürich Bern 1.5 10G 2\nBern\tGenf  20 2.5G 3",
    ] {
        assert_eq!(ways(&read(text).network), clean, "{text}");
    }
}

#[test]
fn a_link_is_never_taken_for_a_header() {
    for (text, links) in [
        ("a b\nb c\nc a", 3),
        ("u v\nv w", 2),
        ("x y\ny z\na b\nb c", 4),
        ("start,end\nend,middle", 2),
        ("A B {}\nB C {}", 2),
    ] {
        assert_eq!(read(text).network.links.len(), links, "{text}");
    }
    assert_eq!(
        ways(&read("A B {'weight': 3}\nB C {'color': 'red', 'weight': 4}").network),
        ways(&read("A B 3\nB C 4").network)
    );
}

#[test]
fn bad_files_get_a_line_and_a_cause() {
    let bomb =
        "<!DOCTYPE d [<!ENTITY a \"aa\"><!ENTITY b \"&a;&a;\">]>\n<domain><info><title>&b;</title></info></domain>";
    for (text, line, cause) in [
        ("A,B,ten\nB,C,20\nC,A,30", 1, "ten"),
        ("source,target,metric\nA,B,-1", 2, "-1"),
        ("source,target,capacity\nA,B,10 GBps", 2, "bytes"),
        ("source,target,capacity (bytes/s)\nA,B,10", 2, "bytes"),
        ("source,target,capacity\nA,B,1e18T", 2, "too large"),
        ("source,target,metric\nA,\"B,1\nB,C,2", 2, "quote"),
        ("source,target,metric\nA,B,\"1,000\"", 2, "could mean"),
        ("source,target,metric,metric\nA,B,1,2", 1, "two columns"),
        ("format = 1\nrouters = [\"A\"]\nlinks = [[\"A\", \"Bb\"]]", 3, "Bb"),
        ("format = 99\nrouters = []", 1, "99"),
        ("Topology: ( 1 Nodes, 2 Edges )\nNodes: ( 1 )\n0 1 1 0 0 -1 RT_NODE", 3, "cut off"),
        ("net add node 1.0.0.1\nnet add link 1.0.0.1 10.0.0.1/24", 2, "subnet"),
        ("source,target,metric,Metric\nA,B,1,2", 1, "two columns"),
        ("source,target,capacity (Mbps),capacity (Gbps)\nA,B,1,2", 1, "two columns"),
        ("source,target,delay (min)\nA,B,2", 2, "unit of time"),
        ("source,target,capacity (Go/s)\nA,B,2", 2, "unit of bandwidth"),
        ("A;B;2.5;10,000\nB;C;1;1", 1, "could mean"),
        (",A,B\nA,,5\nB,7,", 1, "demands"),
        (
            "<domain><info><units><unit type=\"delay\" value=\"h\"/></units></info><topology/></domain>",
            1,
            "unit of time",
        ),
        ("name = \"n\"\n[policies]\np = [\"if prefix le 10.0.0.0/8 4 then deny\"]", 3, "no prefix inside"),
        ("name = \"n\"\n[policies]\np = [\"if path '1\\\"2' then deny\"]", 3, "pattern"),
        ("topology = \"Abilene\"\nas = 7", 1, "either"),
        ("topology = \"bgp-wedgie\"\n[policies]\nmark-backup = [\"deny\"]", 3, "another policy"),
        (
            "net add node 1.0.0.1\nbgp add router 1 1.0.0.1\nbgp router 1.0.0.1 add peer 2 2.0.0.1\nbgp router 1.0.0.1 peer 2.0.0.1 up\nsim run\nbgp options local-pref 7",
            6,
            "whole script",
        ),
        ("format = 1\nname =\u{a0}\"n\"", 2, "no-break"),
        (bomb, 2, "entit"),
        (&"<a>".repeat(100), 1, "deep"),
        (&"graph [ ".repeat(100), 1, "deep"),
    ] {
        let error = Document::read(text.as_bytes()).map(|document| ways(&document.network)).expect_err(text);
        assert!(error.line() == Some(line) && error.to_string().contains(cause), "{text}: {error}");
    }
}

#[test]
fn sndlib_keeps_its_unit_and_its_demands() {
    let document = read(
        "?SNDlib native format\nMETA (\nunit = GBITPERSEC\n)\nNODES ( # two\nA\nB\n)\nLINKS (\nL ( A B ) 10 0 0 0 ( )\n)\n\
         DEMANDS\n(\nD ( A B ) 1 2 UNLIMITED\n)",
    );
    assert_eq!((document.network.links[0].directions[0].capacity, document.demands[0].rate), (Some(10_000.0), 2000.0));
}

#[test]
fn json_may_follow_a_prompt_and_hold_nan() {
    let text = "r1> show it\n{\"nodes\": [{\"id\": \"A\", \"lat\": NaN}, {\"id\": \"B\"}], \"links\": [{\"source\": \"A\", \"target\": \"B\"}]}";
    assert_eq!(read(text).network.links.len(), 1);
}

#[test]
fn a_units_name_may_be_a_demand_columns_heading() {
    let mut document = read("A B 1\nB C 1");
    document.read_demands(b"from,to,Gbps\nA,C,2").unwrap();
    assert_eq!(document.demands.iter().map(|demand| demand.rate).collect::<Vec<_>>(), [2000.0]);
    assert_eq!(document.read_demands(b"A,B,NaN\nB,C,5").unwrap_err().line(), Some(1));
    assert!(document.read_demands(b"A,Nowhere,5").unwrap_err().to_string().contains("Nowhere"));
    assert!(document.read_demands(b"A,C,-5").unwrap_err().to_string().contains("-5"));
}

#[test]
fn as_files_take_repeats_and_name_both_lines_of_a_contradiction() {
    let read = |text| as_rel::read(text, as_rel::Coding::Detect, &mut Vec::new());
    assert_eq!(read("1|2.0|-1\n||\n1|2|-1\n2|4200000000|0|bgp").unwrap().numbers(), [1, 2, 4_200_000_000]);
    let error = read("1|2|-1\n2|3|0\n2|1|-1").unwrap_err().to_string();
    assert!(error.contains("line 3 says") && error.contains("line 1 says"), "{error}");
    assert_eq!(read("1|2x|-1\n1|3|-1").unwrap_err().line(), Some(1));
}

#[test]
fn a_square_matrix_gives_the_same_demands_as_a_list() {
    let demands = |text: &str| {
        let mut document = read("Zürich B 1\nB C 1");
        document.read_demands(text.as_bytes()).unwrap_or_else(|error| panic!("{error}\n{text}"));
        document.demands
    };
    let list = demands("from,to,rate\nZürich,B,1500\nZürich,C,2000\nC,B,3000");
    for text in [
        ",Zürich,B,C\nZürich,,1500,2000\nB,0,-,0\nC,0,3000,0",
        "Busy hour\nFrom/To (Gbps);zurich;B;C;Total\nZürich;9;1,5;2;3,5\nC;0;3;0;3\nTotal;0;4,5;2;6,5",
    ] {
        assert_eq!(demands(text), list, "{text}");
    }
    assert_eq!(read("A B 1").read_demands(b",A,B\nA,,5\nB,much,").unwrap_err().line(), Some(3));
    let remarks = read("A B 1").read_demands(b",A,B,Remarks\nA,,5,fine\nB,4,,fine").unwrap_err();
    assert!(remarks.to_string().contains("`Remarks`"), "{remarks}");
    assert!(super::formats::matrix::recognise("source,target,metric\nA,B,1\nB,C,2\nC,D,3\nTotal,,6").is_none());
}

#[test]
fn columns_that_we_do_not_use_come_back_through_our_toml() {
    let table = "source,target,Circuit ID,# of fibres,note,note,metric\nA,B,007,2,x,y,5\n";
    let (toml, losses) = render(&read(table), Format::Toml).unwrap();
    assert_eq!(losses, [""; 0]);
    let again = render(&read(&toml), Format::Csv).unwrap().0;
    assert_eq!(again, table.replace("note,note", "note,note 6").replace("# of fibres", "\"# of fibres\""));
}

#[test]
fn attributes_from_a_file_never_become_structure() {
    let document = read(
        r##"{"graph": {"node": 1}, "links": [],
        "nodes": [{"id": "A", "#attributes": {"x=\"1\"/><b y": "2"}, "#xml": ["<node id='B'/>"]}]}"##,
    );
    for format in [Format::GraphMl, Format::Gml] {
        let text = render(&document, format).unwrap().0;
        assert!(read(&text).network.routers.len() == 1 && !text.contains("<b "), "{text}");
    }
}

#[test]
fn what_is_assumed_or_left_out_is_noted() {
    let odd = read("graph [ node [ id 1 role \"spine\" ]\nnode [ id 2 asn \"many\" ] ]");
    assert!(odd.warnings[0].contains("2 nodes") && odd.warnings[0].contains("spine"), "{:?}", odd.warnings);
    let document = read(
        "as = 7\nrouters = [\"a\", \"A\"]\nlinks = [{ a = \"a\", b = \"A\", igp = false, delay = 2, down = true }]",
    );
    let notes = |format| render(&document, format).unwrap().1.concat();
    assert!(["AS number", "letter case", "run the IGP"].iter().all(|part| notes(Format::Csv).contains(part)));
    assert!(notes(Format::Cbgp).contains("delays") && notes(Format::Toml).is_empty());
    let mut warnings = Vec::new();
    super::config::export(&document, super::config::Target::Frr, &mut warnings).unwrap();
    assert!(warnings.concat().contains("are down"));
}

#[test]
fn policies_whose_names_a_script_cannot_hold_stay_apart() {
    let document = read(
        "links = [[\"A\", \"B\"]]\nsessions = [{ a = \"A\", b = \"B\", at-a = { import = \"both\" } }]\n\
         [policies]\n\"p.1\" = [\"local-pref 5\"]\np-1 = [\"deny\"]\nboth = [\"call p.1, call p-1\"]",
    );
    assert_eq!(read(&render(&document, Format::Cbgp).unwrap().0).network.policies.len(), 2);
}
