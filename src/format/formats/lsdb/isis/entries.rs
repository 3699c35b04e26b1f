//! The lines inside an LSP. Vendors word them differently, but a neighbour or a prefix is told by its shape.

use std::net::IpAddr;

use super::{Contents, Lsp, Neighbour, Node, Reach, Style};
use crate::format::formats::lsdb::log::{Line, hex, ipv4_in, key, number_in, word_after, words};
use crate::model::Prefix;
use crate::text::printable;

/// What earlier lines leave for later ones.
#[derive(Debug, Default)]
pub struct Entries {
    /// The indentation of the last neighbour, while its sub-TLVs may follow.
    neighbour_at: Option<usize>,
    /// Neighbours are of the topology for IPv6, as a heading or the line before has said.
    is_ipv6: bool,
    /// Nokia gives a prefix's metric, length and down bit on lines before it.
    metric: Option<u32>,
    length: Option<u8>,
    is_down: bool,
}

/// `10.1.0.0/24`, or an address and a mask.
fn prefix_in(text: &str) -> Option<Prefix> {
    let with_mask = || {
        let mut addresses = words(text).filter_map(|word| word.parse().ok());
        Prefix::with_netmask(addresses.next()?, addresses.next()?).ok()
    };
    words(text).find_map(|word| word.parse::<Prefix>().ok()).or_else(with_mask).map(|prefix| prefix.trunc())
}

/// The attached and overload bits, from `1/0/0` or from words.
pub(super) fn take_flags(text: &str, contents: &mut Contents) {
    for word in words(text) {
        if let [attached, _, overloaded, ..] = word.split('/').collect::<Vec<_>>()[..] {
            (contents.is_attached, contents.is_overloaded) = (attached != "0", overloaded == "1");
        }
        contents.is_attached |= matches!(word, "attached" | "att" | "defaultatt");
        contents.is_overloaded |= matches!(word, "overload" | "ov" | "dboverload");
    }
}

fn metric_in(lower: &str) -> Option<u32> {
    words(lower.split_once("metric")?.1).find_map(|word| word.trim_start_matches(':').parse().ok())
}

/// `label` is what stands before the first colon.
fn style(label: &str, lower: &str, is_prefix: bool) -> Style {
    let has = |word: &str| words(lower).any(|own| own == word);
    match label {
        _ if lower.contains("narrow") => Style::Narrow,
        // Cisco.
        "metric" if is_prefix => {
            if lower.contains('/') && !has("ip-external") {
                Style::Wide
            } else {
                Style::Narrow
            }
        }
        "metric" => {
            if has("is") && !lower.contains("mt") {
                Style::Narrow
            } else {
                Style::Wide
            }
        }
        // FRR.
        "isreachability" | "ipreachability" | "ipexternalreachability" => Style::Narrow,
        // Junos. Arista's label for a neighbour is the same, with a space before the colon.
        "isneighbor" | "ipprefix" | "ipexternalprefix" if has("default") => Style::Narrow,
        _ if lower.starts_with("is neighbor:")
            || lower.starts_with("ip prefix:")
            || lower.contains("unicast is neighbor") =>
        {
            Style::Digest
        }
        _ => Style::Wide,
    }
}

impl Entries {
    /// Whether the line gives a neighbour or a prefix, with its metric.
    fn take_entry(&mut self, line: &Line<'_>, label: &str, contents: &mut Contents) -> bool {
        let lower = line.lower;
        let is_other = ["srv", "flex", "locator", "algorithm"].iter().any(|start| label.starts_with(start))
            || lower.contains("multicast");
        let Some(metric) = metric_in(lower).filter(|_| !is_other) else { return false };
        let has = |wanted: &[&str]| words(lower).any(|word| wanted.contains(&word));
        if let Some(prefix) = prefix_in(line.text) {
            contents.prefixes.push(Reach {
                prefix,
                metric,
                style: style(label, lower, true),
                is_down: has(&["down", "d", "d/i", "d/e"]) || lower.contains("interarea") || lower.contains("-inar"),
                is_external: has(&["external", "ip-external", "u/e"]),
            });
            self.neighbour_at = None;
            return true;
        }
        let is_node = |word: &&str| word.parse::<IpAddr>().is_err();
        let Some((place, node)) =
            words(line.text).filter(is_node).enumerate().find_map(|(at, word)| Some((at, Node::parse(word)?)))
        else {
            return false;
        };
        // NX-OS goes on with further neighbours under the first one's label.
        if place > 0 {
            self.is_ipv6 = label.starts_with("mt") || words(lower).take(place).any(|word| word.contains("ipv6"));
        }
        if !has(&["es"]) {
            contents.neighbours.push(Neighbour::new(node, metric, style(label, lower, false), self.is_ipv6));
        }
        self.neighbour_at = Some(line.indent);
        true
    }

    fn take_nokia(&mut self, line: &Line<'_>, label: &str, value: &str, contents: &mut Contents) {
        match label {
            "teisnbrs" | "mtisnbrs" | "teipreach" | "ipvreach" | "mtipvreach" => {
                (self.is_ipv6, self.neighbour_at) = (label.starts_with("mt"), None);
            }
            "nbr" => {
                contents
                    .neighbours
                    .extend(Node::parse(value).map(|node| Neighbour::new(node, 0, Style::Wide, self.is_ipv6)));
                self.neighbour_at = Some(line.indent);
            }
            "defaultmetric" | "metric" => {
                match contents.neighbours.last_mut().filter(|_| self.neighbour_at.is_some()) {
                    Some(neighbour) if label == "defaultmetric" => neighbour.metric = number_in(value).unwrap_or(0),
                    _ => self.metric = number_in(value),
                }
            }
            "controlinfo" => {
                self.length = word_after(line, "preflen").and_then(|length| length.parse().ok());
                self.is_down = words(value).any(|word| word == "D");
            }
            "prefix" => {
                let given = prefix_in(value).or_else(|| Prefix::new(value.parse().ok()?, self.length?).ok());
                let reach = |(prefix, metric): (Prefix, u32)| Reach {
                    prefix: prefix.trunc(),
                    metric,
                    style: Style::Wide,
                    is_down: self.is_down,
                    is_external: false,
                };
                contents.prefixes.extend(given.zip(self.metric.take()).map(reach));
            }
            _ => {}
        }
    }

    pub fn take(&mut self, line: &Line<'_>, lsp: &mut Lsp) {
        let (label, value) =
            line.text.split_once(':').map_or((key(line.text), ""), |(label, value)| (key(label), value.trim()));
        let contents = &mut lsp.contents;
        if self.take_entry(line, &label, contents) {
            return;
        }
        self.take_nokia(line, &label, value, contents);
        let is_under_neighbour = self.neighbour_at.is_some_and(|indent| line.indent > indent);
        let addresses = || words(value).filter_map(|word| word.parse::<IpAddr>().ok());
        let end = match label.as_str() {
            "ipaddress" | "ipvaddress" | "ipvinterfaceaddress" | "interfaceaddress" | "ifaddress"
                if !is_under_neighbour =>
            {
                None
            }
            "ipaddress"
            | "ipvaddress"
            | "ipvinterfaceaddress"
            | "interfaceipaddress"
            | "interfaceipvaddress"
            | "globalipvinterfaceaddress"
            | "localinterfaceipaddresses"
            | "localinterfaceipvaddresses"
            | "ifaddr" => Some(0),
            "neighboripaddress"
            | "neighboripvaddress"
            | "ipvneighboraddress"
            | "ipneighboraddress"
            | "nbrip"
            | "neighborsipaddress"
            | "neighborsipvaddress"
            | "remoteinterfaceipaddresses"
            | "remoteinterfaceipvaddresses" => Some(1),
            _ => return self.take_other(line, &label, value, lsp),
        };
        contents.addresses.extend(addresses().filter(|_| end != Some(1)));
        if let Some((neighbour, end)) = contents.neighbours.last_mut().filter(|_| self.neighbour_at.is_some()).zip(end)
        {
            neighbour.addresses[end].extend(addresses());
        }
    }

    fn take_other(&mut self, line: &Line<'_>, label: &str, value: &str, lsp: &mut Lsp) {
        let contents = &mut lsp.contents;
        match label {
            "hostname" | "ishostname" => contents.host = words(value).next().map(|name| printable(name).into_owned()),
            "routerid" | "terouterid" | "iprouterid" => contents.router_id = ipv4_in(value).or(contents.router_id),
            "routercapabilities" | "routercapability" | "routercap" => {
                contents.router_id = contents.router_id.or(ipv4_in(value).filter(|id| !id.is_unspecified()));
            }
            "areaaddress" | "areaaddresses" => {
                let text = value.to_ascii_lowercase();
                // Junos and Nokia give the length too, in brackets.
                let areas = text
                    .split([' ', ','])
                    .filter(|word| word.len() > 1 && word.bytes().all(|byte| byte == b'.' || byte.is_ascii_hexdigit()));
                contents.areas.extend(areas.map(str::to_owned));
            }
            "sequence" => lsp.sequence = words(value).next().and_then(hex).unwrap_or(0),
            "attributes" | "checksum" => take_flags(line.lower, contents),
            _ => {
                if let Some(neighbour) = contents.neighbours.last_mut().filter(|_| self.neighbour_at.is_some()) {
                    neighbour.te.take(label, value);
                }
            }
        }
    }
}
