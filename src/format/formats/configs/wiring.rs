//! Files that say which port is plugged into which.

use serde_json::Value;

/// A router's name, and its port's.
pub type Plug = (String, String);
pub type Wire = [Plug; 2];

fn text(value: &Value) -> Option<String> {
    value.as_str().map(str::to_owned)
}

/// Batfish's `layer1_topology.json`.
fn of_batfish(root: &Value) -> Option<Vec<Wire>> {
    let plug = |end: &Value| Some((text(&end["hostname"])?, text(&end["interfaceName"])?));
    root["edges"].as_array()?.iter().map(|edge| Some([plug(&edge["node1"])?, plug(&edge["node2"])?])).collect()
}

/// A GNS3 project. It has a port's name only as the label at a link's end.
fn of_gns3(root: &Value) -> Option<Vec<Wire>> {
    let nodes = root["topology"]["nodes"].as_array()?;
    let plug = |end: &Value| {
        let node = nodes.iter().find(|node| node["node_id"] == end["node_id"])?;
        Some((text(&node["name"])?, text(&end["label"]["text"])?))
    };
    let wire = |link: &Value| Some([plug(&link["nodes"][0])?, plug(&link["nodes"][1])?]);
    Some(root["topology"]["links"].as_array()?.iter().filter_map(wire).collect())
}

/// `None` if the text is no wiring file.
pub fn wires_in(text: &str) -> Option<Vec<Wire>> {
    let is_likely =
        text.trim_start().starts_with('{') && (text.contains("\"interfaceName\"") || text.contains("\"node_id\""));
    let root: Value = serde_json::from_str(is_likely.then_some(text)?).ok()?;
    of_batfish(&root).or_else(|| of_gns3(&root))
}
