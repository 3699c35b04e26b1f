//! FRR's `show isis database detail json`.

use serde_json::Value;

use super::entries::take_flags;
use super::reader::Reader;
use super::{Contents, Neighbour, Node, Reach, Style};
use crate::error::{Result, bad};
use crate::format::formats::lsdb::log::{hex, key};
use crate::format::formats::lsdb::vendor::{Vendor, isis_advice};
use crate::format::plumbing::values;
use crate::model::Zone;
use crate::text::printable;

fn items(value: &Value) -> impl Iterator<Item = &Value> {
    value.as_array().into_iter().flatten()
}

fn metric(item: &Value) -> Result<u32> {
    let number = ["metric", "ipReachMetric"].iter().find_map(|key| item[key].as_u64()?.try_into().ok());
    number.ok_or_else(|| bad!("an entry of an LSP has no metric"))
}

fn neighbour(item: &Value, style: Style) -> Result<Neighbour> {
    let node = ["id", "isReach"].iter().find_map(|key| Node::parse(item[key].as_str()?));
    let is_ipv6 = item["mtId"] == "MT";
    let mut neighbour =
        Neighbour::new(node.ok_or_else(|| bad!("a neighbour has no `id`"))?, metric(item)?, style, is_ipv6);
    for (name, value) in item.as_object().into_iter().flatten() {
        let (name, text) = (key(name), value.as_str().map_or_else(|| value.to_string(), str::to_owned));
        match ["localifaceip", "remoteifaceip"].iter().position(|start| name.starts_with(start)) {
            Some(end) => neighbour.addresses[end].extend(values::address(&text)),
            None => neighbour.te.take(&name, &text),
        }
    }
    Ok(neighbour)
}

fn reach(item: &Value, style: Style) -> Result<Reach> {
    let prefix = ["prefix", "ipReach"].iter().find_map(|key| item[key].as_str());
    Ok(Reach {
        prefix: values::prefix(prefix.ok_or_else(|| bad!("an entry of an LSP has no prefix"))?)?,
        metric: metric(item)?,
        style,
        is_down: item["down"] == true,
        is_external: item["external"] == true,
    })
}

fn fill(lsp: &Value, contents: &mut Contents) -> Result<()> {
    take_flags(lsp["attPOl"].as_str().unwrap_or_default(), contents);
    contents.host = lsp["hostname"].as_str().map(|name| printable(name).into_owned());
    contents.router_id = lsp["teRouterId"].as_str().and_then(|id| id.parse().ok());
    contents.areas.extend(lsp["areaAddr"].as_str().map(|area| printable(area).to_lowercase()));
    contents.addresses.extend(["ipv4", "ipv6"].iter().filter_map(|key| values::address(lsp[key].as_str()?).ok()));
    for (key, style) in [("extReach", Style::Wide), ("oldReachStyle", Style::Narrow)] {
        contents.neighbours.extend(items(&lsp[key]).map(|item| neighbour(item, style)).collect::<Result<Vec<_>>>()?);
    }
    for (key, style) in [("extIpReach", Style::Wide), ("ipv6Reach", Style::Wide), ("oldIpReachStyle", Style::Narrow)] {
        contents.prefixes.extend(items(&lsp[key]).map(|item| reach(item, style)).collect::<Result<Vec<_>>>()?);
    }
    Ok(())
}

impl Reader<'_> {
    pub fn json(&mut self, json: &Value) -> Result<()> {
        for (area, level) in
            items(&json["areas"]).flat_map(|area| items(&area["levels"]).map(move |level| (area, level)))
        {
            if level.get("lsp").is_some() {
                return Err(
                    bad!("this FRR's JSON keeps only the last LSP of each level").hint(isis_advice(Some(Vendor::Frr)))
                );
            }
            area["area"]["name"].as_str().unwrap_or_default().clone_into(&mut self.instance);
            self.begin_section(if level["id"] == 1 { Zone::Level1 } else { Zone::Level2 }, Vendor::Frr);
            for lsp in items(&level["lsps"]) {
                let id =
                    lsp["lsp"]["id"].as_str().and_then(Node::parse_lsp_id).ok_or_else(|| bad!("an LSP has no `id`"))?;
                self.begin_lsp(id, lsp["seqNumber"].as_str().and_then(hex).unwrap_or(0))
                    .map_or(Ok(()), |contents| fill(lsp, contents))?;
            }
        }
        Ok(())
    }
}
