//! Files are read as their authors meant them, with a note on each guess, or else refused.

use super::{awkward_document, read, ways};
use crate::error::Result;
use crate::format::formats::as_rel;
use crate::format::plumbing::input::Provenance;
use crate::format::{Columns, Format, parse, parse_demands, render};
use crate::model::{Document, Projection, Role};

fn names(document: &Document) -> Vec<&str> {
    document.network.routers.iter().map(|router| router.name.as_str()).collect()
}

fn refusal(text: &str) -> String {
    Document::read(text.as_bytes()).map(|read| ways(&read.network)).expect_err(text).to_string()
}

/// `chosen` is the metric's, the capacity's and the delay's column.
fn read_with(text: &str, chosen: [&str; 3]) -> Result<Document> {
    let [metric, capacity, delay] = chosen.map(|name| (!name.is_empty()).then(|| name.to_owned()));
    parse(text, &Provenance { columns: Columns { metric, capacity, delay }, ..Provenance::default() })
}

#[test]
fn a_file_of_another_kind_never_becomes_a_network() {
    for text in [
        "hello world",
        "Dear all,\nthe link to Bern is down again.\nRegards, the NOC",
        "name,city,latitude\nr1,Bern,46.9\nr2,Genf,46.2\nr3,Chur,46.8",
        "r1 7.44 46.9\nr2 6.14 46.2\nr3 9.53 46.8",
        "192.0.2.1 r1\n192.0.2.2 r2\n192.0.2.3 r1",
        "Bern 134000\nGenf 204000\nChur 134000",
        "0 1 1\n1 0 1\n1 1 0\n0 0 0\n1 1 1\n0 0 1\n1 1 1",
        "0 1 1 0 0 1\n1 0 1 0 0 0\n1 1 0 1 0 0\n0 0 1 0 1 0\n0 0 0 1 0 1\n1 0 0 0 1 0",
        "%%MatrixMarket matrix coordinate real general\n3 3 2\n1 2 5\n2 3 5",
        "p sp 3 3\na 1 2 5\na 2 3 5\na 3 1 5",
        "*Vertices 2\n1 \"a\"\n2 \"b\"\n*Edges\n1 2",
        "30 20\n0 5 7\n1 7 5\n2 5 1\n0 1 9\n1 2 9",
        "name: core\nkind: linux\nimage: frr",
        "a -> b\nb -> c",
        "a <-> b;\nb <-> c;",
    ] {
        let error = refusal(text);
        assert!(error.contains("no list of links"), "{text}\n{error}");
    }
}

#[test]
fn a_table_without_our_headings_says_which_columns_were_taken() {
    let notes = |text: &str| read(text).warnings.concat();
    assert!(notes("7 8 2500 4\n8 9 2500 7").contains("took the columns as source, target, metric, capacity"));
    assert!(notes("Nodo 1,Nodo 2,metric\nA,B,1\nB,C,2").contains("`Nodo 1` and `Nodo 2` as the two routers"));
    assert_eq!(read("3 2\n0 1 5\n1 2 5").network.links.len(), 2);
    assert_eq!(notes("source,target,metric\nA,B,1"), "");
    for heading in ["OSPF", "IS-IS", "ospf_weight"] {
        assert_eq!(ways(&read(&format!("from,to,{heading},OSPF area\nA,B,9,0")).network), ["A>B 9 0 0", "B>A 9 0 0"]);
    }
    assert_eq!(ways(&read("from,to,OSPF\nA,B,yes").network), ["A>B 1 0 0", "B>A 1 0 0"]);
}

#[test]
fn a_column_or_an_attribute_can_be_named() {
    let graph = r#"{"nodes": [{"id": "A"}, {"id": "B"}],
        "links": [{"source": "A", "target": "B", "weight": 8000, "metric": 1, "w": 9, "rtt_us": 1500}]}"#;
    for (text, chosen) in [
        ("from,to,cost,w,bw,speed,rtt (us)\nA,B,1,9,8000,5,1500", ["W", "bw (kbps)", "rtt"]),
        ("A B 8000 9 x 1500", ["4", "3 (kbps)", "6 (us)"]),
        ("from;to;weight;igp;delay\nA;B;8000;9;1,5", ["", "weight (kbps)", ""]),
        (graph, ["w", "weight (kbps)", "rtt_us"]),
    ] {
        let document = read_with(text, chosen).unwrap_or_else(|error| panic!("{error}\n{text}"));
        assert_eq!(ways(&document.network), ["A>B 9 8 1.5", "B>A 9 8 1.5"], "{text}");
        for format in [Format::Csv, Format::Json, Format::Toml] {
            assert_eq!(ways(&read(&render(&document, format).unwrap().0).network), ways(&document.network), "{format}");
        }
    }
    assert_eq!(ways(&read_with("from,to,delay\nA,B,4", ["delay", "", ""]).unwrap().network)[0], "A>B 4 0 4");
    assert!(read_with(graph, ["igp", "", ""]).unwrap_err().to_string().contains("`rtt_us`"));
    assert!(read_with("links = [[\"A\", \"B\"]]", ["w", "", ""]).unwrap_err().to_string().contains("no columns"));
    let likely = read("graph [ node [ id 1 ] node [ id 2 ] edge [ source 1 target 2 isis_metric 6 ] ]");
    assert_eq!(
        (ways(&likely.network)[0].as_str(), likely.warnings.concat().as_str()),
        ("1>2 6 0 0", "took `isis_metric` as the metric")
    );
}

#[test]
fn direction_is_honoured_wherever_it_is_stated() {
    let graphml = |default: &str, own: &str| {
        format!(
            r#"<graphml><key id="m" for="edge" attr.name="metric"/><graph edgedefault="{default}"><node id="A"/><node id="B"/>
            <edge source="A" target="B" {own}><data key="m">2</data></edge>
            <edge source="B" target="A" {own}><data key="m">70</data></edge></graph></graphml>"#
        )
    };
    let gml = |whole: &str, own: &str| {
        format!(
            "graph [ {whole} node [ id 1 label \"A\" ] node [ id 2 label \"B\" ] edge [ source 1 target 2 metric 2 {own} ] edge [ source 2 target 1 metric 70 {own} ] ]"
        )
    };
    let json = |whole: &str| {
        format!(
            r#"{{"directed": {whole}, "nodes": [{{"id": "A"}}, {{"id": "B"}}], "links": [
            {{"source": "A", "target": "B", "metric": 2}}, {{"source": "B", "target": "A", "metric": 70}}]}}"#
        )
    };
    let table = |kind: &str| format!("Source,Target,Type,Weight\nA,B,{kind},2\nB,A,{kind},70");
    let dot = |kind: &str, own: &str| format!("{kind} {{ edge [{own}]; A -> B [label=2]; B -> A [label=70] }}");
    let brite = |kind: &str| {
        format!(
            "Topology: ( 2 Nodes, 2 Edges )\nModel ( 1 ): 2\0\nNodes: (2)\n0 1 1 1 1 -1 RT_NODE\n1 2 2 1 1 -1 RT_NODE\n\
            Edges: (2):\n0 0 1 2 -1 -1 -1 -1 E_RT {kind}\n1 1 0 70 -1 -1 -1 -1 E_RT {kind}\n"
        )
    };
    for [one_way, two_way] in [
        [graphml("undirected", "directed=\"true\""), graphml("directed", "directed=\"false\"")],
        [gml("directed 1", ""), gml("directed 1", "directed 0")],
        [gml("", "directed 1"), gml("directed 0", "")],
        [json("1"), json("false")],
        [table("Directed"), table("Undirected")],
        [dot("digraph", ""), dot("digraph", "dir=both")],
        [dot("graph", "dir=forward"), dot("graph", "")],
        [brite("D"), brite("U")],
    ] {
        for (text, expected) in [(one_way, &["2/70"][..]), (two_way, &["2", "70"])] {
            let document = read(&text);
            for document in [&document, &read(&render(&document, Format::GraphMl).unwrap().0)] {
                let links = document.network.links.iter().map(|link| link.both_ways(|way| way.metric.to_string()));
                assert_eq!(links.collect::<Vec<_>>(), expected, "{text}");
            }
        }
    }
}

#[test]
fn dot_is_read_with_its_defaults_subgraphs_and_arrows() {
    let document = read(include_str!("../../../tests/samples/net.dot"));
    assert_eq!((document.network.name(), names(&document)), ("Three towns", vec!["Zürich 1", "b", "c", "d"]));
    let expected = ["Zürich 1>b 3 10000 0", "Zürich 1>c 7 10000 0", "b>Zürich 1 5 10000 1.5", "b>c 7 10000 0"];
    assert_eq!(ways(&document.network)[..4], expected);
    assert_eq!(document.network.link_name(crate::model::LinkId::new(3)), "c - d");
    assert_eq!(read("strict graph { a -- b; b -- a [weight=4] }").network.links.len(), 1);
    assert!(refusal("graph {\n a -- b\n b -- }").contains("3: expected a name, found `}`"));
    assert!(refusal(&format!("graph {}", "{".repeat(999))).contains("deep"));
    for seed in 0..10 {
        let document = awkward_document(2 * seed + 1);
        let metrics = |document: &Document| -> Vec<_> {
            let network = &document.network;
            network.arcs().map(|arc| (network.arc_name(arc), network.direction(arc).metric)).collect()
        };
        assert_eq!(metrics(&read(&render(&document, Format::Dot).unwrap().0)), metrics(&document));
    }
}

#[test]
fn a_rocketfuel_map_is_read_with_its_other_networks() {
    let document = read(include_str!("../../../tests/samples/net.cch"));
    assert_eq!(names(&document), ["core1.example.net", "192.0.2.2", "edge.example.net", "198.51.100.7"]);
    let roles: Vec<Role> = document.network.routers.iter().map(|router| router.role).collect();
    assert_eq!(roles, [Role::Border, Role::Core, Role::Core, Role::External]);
    assert_eq!((document.network.links.len(), document.network.routers[0].pop.as_deref()), (3, Some("Northtown, XX")));
    assert!(document.warnings[0].contains("1 link to a router that has no line"));
    assert!(refusal("1 @A (1) -> <2> =a r0\n2 @B (1) -> <1").contains("2: `2 @B"));
}

#[test]
fn every_spelling_of_as_relationships_gives_the_same_graph() {
    for (text, note) in [
        ("1|2|-1\n2|3|0\n3|4|2", "1 link between siblings"),
        ("1|2|-1|bgp\n2|3|0|mlp\n3|4|0|bgp", ""),
        ("1 2 1\n2 1 -1\n2 3 0\n3 2 0\n3 4 2\n4 3 2", "until 2010"),
        ("1|2|-1\n2|1|1\n2|3|0\n3|4|0", "both ways"),
        ("1 2 1\n2 1 3\n2 3 2\n3 4 2", ""),
        ("2\t1\tc2p\n2\t3\tp2p\n3\t4\ts2s", "siblings"),
        ("AS1,AS2,Provider\nAS2,AS3,Peer\nAS3,AS4,Peer", "what the first AS"),
    ] {
        let mut notes = Vec::new();
        let graph = as_rel::read(text, as_rel::Coding::Detect, &mut notes).unwrap();
        assert_eq!(as_rel::write(&graph).lines().skip(1).collect::<Vec<_>>(), ["1|2|-1", "2|3|0", "3|4|0"], "{text}");
        assert!(notes.concat().contains(note) && notes.is_empty() == note.is_empty(), "{text}\n{notes:?}");
        assert_eq!(read(text).network.sessions.len(), 3, "{text}");
    }
    assert!(refusal("n/a|2|-1\n2|3|-1\n3|4|0").contains("line 1: `n/a` is not an AS number"));
    let error = as_rel::read("1|2|-1\n2|3|1", as_rel::Coding::Detect, &mut Vec::new()).unwrap_err();
    assert!(error.to_string().contains("line 1 has the code -1 and line 2 has 1"), "{error}");
}

#[test]
fn what_other_programs_write_into_graphs_is_understood() {
    let gml = read(
        "graph [ node [ id 1 label \"M&aacute;laga &amp; R&D &#x41;&yuml;\" lon NAN lat NAN gid 3 ]\n\
         node [ id 2 name \"Nan\" lon 2 lat 3 ] node [ id 3 label \"South\" isGroup 1 ] edge [ source 1 target 2 bw NAN ] ]",
    );
    assert_eq!((names(&gml), gml.network.routers[0].position), (vec!["Málaga & R&D Aÿ", "Nan"], None));
    assert_eq!(render(&gml, Format::Gml).unwrap().0.matches(" label ").count(), 2);
    let grouped = read(
        r#"<graphml><graph><node id="g"><graph><node id="g::a"/><node id="g::b"/><edge source="g::a" target="g::b"/></graph></node>
        <node id="c"/><edge source="c" target="g::a"/></graph></graphml>"#,
    );
    assert_eq!((names(&grouped), grouped.network.links.len()), (vec!["g::a", "g::b", "c"], 2));
    let written = render(&read("source,target\nLe Havre,Rouen"), Format::GraphMl).unwrap().0;
    assert!(written.contains("<node id=\"0\">") && names(&read(&written)) == ["Le Havre", "Rouen"], "{written}");
    let summary = r#"{"routerId": "192.0.2.1", "areas": {"0.0.0.1": {"routerLinkStates": [{"lsId": "192.0.2.1"}]}}}"#;
    assert!(refusal(summary).contains("show ip ospf database router json"));
    let sndlib = read(
        r#"<network><meta><unit>BITSPERSEC</unit></meta><networkStructure><nodes coordinatesType="pixel">
        <node id="A"><coordinates><x>1</x><y>2</y></coordinates></node><node id="B"><coordinates><x>9</x><y>2</y></coordinates></node>
        </nodes><links><link id="L"><source>A</source><target>B</target><preInstalledModule><capacity>4e6</capacity>
        </preInstalledModule></link></links></networkStructure></network>"#,
    );
    assert_eq!((sndlib.network.projection, ways(&sndlib.network)[0].as_str()), (Projection::Plane, "A>B 1 4 0"));
}

#[test]
fn a_matrix_without_names_is_taken_in_the_order_of_the_routers() {
    for links in ["A,B,1\nB,C,1", "0,1,1\n1,2,1"] {
        let document = read(links);
        for text in ["0 1 2 3 0 4 5 6 0\n0 9 9 9 0 9 9 9 0", "0,1,2\n3,0,4\n5,6,0"] {
            let mut notes = Vec::new();
            let read = parse_demands(text, &document, &mut notes).unwrap();
            let taken: Vec<_> =
                read.iter().map(|one| format!("{}>{} {}", one.from.index(), one.to.index(), one.rate)).collect();
            assert_eq!(taken, ["0>1 1", "0>2 2", "1>0 3", "1>2 4", "2>0 5", "2>1 6"]);
            assert!(notes.concat().contains("a matrix without names"));
        }
        let error = parse_demands("0 1 2 3 0 4 5 6", &document, &mut Vec::new()).unwrap_err();
        assert!(error.to_string().contains("no matrix of 3 by 3"));
    }
}
