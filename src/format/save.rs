//! Choosing a writer, and saying what its format cannot hold.

use std::path::Path;

use super::attributed::{edge_list, gml, graphml, node_link};
use super::attributed::{is_link_setting, is_router_setting, others};
use super::{cbgp, drawing, native, output, totem};
use crate::error::{Result, bad};
use crate::model::Network;
use crate::model::{Direction, Document, Multipath, Role, Router, SessionEnd};
use crate::text::{join, keywords};

keywords! {
    /// A format that a topology can be written in.
    pub enum Format {
        Toml = "toml",
        Totem = "totem",
        GraphMl = "graphml",
        Gml = "gml",
        Json = "json",
        Csv = "csv",
        Dot = "dot",
        Svg = "svg",
        Cbgp = "cbgp",
    }
}

impl Format {
    /// By its name or its usual extension.
    pub fn named(name: &str) -> Result<Self> {
        match name.to_ascii_lowercase().as_str() {
            "xml" => Ok(Self::Totem),
            "cli" => Ok(Self::Cbgp),
            "gv" => Ok(Self::Dot),
            other => other.parse(),
        }
    }

    pub fn of(path: &Path) -> Result<Self> {
        let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
        let extension = name.trim_end_matches(".gz").rsplit_once('.').map_or("", |(_, extension)| extension);
        Self::named(extension).map_err(|_| {
            bad!("cannot tell which format to write from this name")
                .hint("end it in .toml, .xml, .graphml, .gml, .json, .csv, .dot, .svg or .cli")
                .in_file(path.display())
        })
    }
}

/// The file's text, and warnings about what is not in it.
pub fn render(document: &Document, format: Format) -> Result<(String, Vec<String>)> {
    let network = &document.network;
    let mut warnings = Vec::new();
    let text = match format {
        Format::Toml => native::write(document),
        Format::Totem => totem::write(document),
        Format::GraphMl => graphml::write(document),
        Format::Gml => gml::write(network),
        Format::Json => node_link::write(document),
        Format::Csv => edge_list::write(network),
        Format::Dot => drawing::dot(&drawing::Picture::of(network)),
        Format::Svg => drawing::svg(&drawing::Picture::of(network)),
        Format::Cbgp => cbgp::write(network, document.scenario.as_deref(), &mut warnings)?,
    };
    let lost = losses(document, format);
    warnings
        .extend((!lost.is_empty()).then(|| format!("{format} cannot hold, and so leaves out: {}", join(lost, ", "))));
    Ok((text, warnings))
}

pub fn save(document: &Document, path: &Path, format: Option<Format>) -> Result<Vec<String>> {
    let (text, warnings) = render(document, format.map_or_else(|| Format::of(path), Ok)?)?;
    output::write(path, &text).map(|()| warnings)
}

fn losses(document: &Document, format: Format) -> Vec<&'static str> {
    use Format::{Cbgp, Csv, Dot, Gml, GraphMl, Json, Svg, Toml, Totem};
    let network = &document.network;
    let router = |test: fn(&Router) -> bool| network.routers.iter().any(test);
    let ways = || network.links.iter().flat_map(|link| &link.directions);
    let arc = |test: fn(&Direction) -> bool| ways().any(test);
    let linked: rustc_hash::FxHashSet<_> = network.links.iter().flat_map(|link| link.ends).collect();
    let has_policy = |end: &SessionEnd| end.import.is_some() || end.export.is_some() || end.next_hop_self.is_some();
    let of_routers = || network.routers.iter().flat_map(|router| others(&router.extras, is_router_setting));
    let of_links = || ways().flat_map(|way| others(&way.extras, is_link_setting));
    let from_totem = document.original.as_deref().is_some_and(|text| {
        text.contains("<domain")
            && ["<interfaces", "<diff-serv", "<srlg", "<filter", "<author"].iter().any(|tag| text.contains(tag))
    });
    let mut renumbered = Network { routers: vec![Router::new(""); network.routers.len()], ..Network::new("") };
    renumbered.number_routers();
    let own_addresses =
        network.routers.iter().zip(&renumbered.routers).any(|(own, usual)| own.address != usual.address);
    let spellings: rustc_hash::FxHashSet<_> = network.routers.iter().map(|router| router.name.to_lowercase()).collect();
    let all_but_csv = &[Toml, Totem, GraphMl, Gml, Json, Dot, Svg, Cbgp];
    let parts: [(&str, bool, &[Format]); _] = [
        ("addresses and the AS number", own_addresses || network.asn != Network::DEFAULT_ASN, all_but_csv),
        ("which routers are down", router(|router| router.down), all_but_csv),
        ("the difference between names in another letter case", spellings.len() < network.routers.len(), all_but_csv),
        ("which links run the IGP", network.links.iter().any(|link| link.igp.is_some()), &[Toml, Cbgp, Dot, Svg]),
        ("delays", arc(|way| way.delay.is_some()), &[Toml, Totem, GraphMl, Gml, Json, Csv, Dot, Svg]),
        ("iBGP sessions", network.ibgp().next().is_some(), &[Toml, Totem, Cbgp, Dot, Svg]),
        ("eBGP sessions", network.sessions.iter().any(|session| !session.is_internal()), &[Toml, Cbgp]),
        ("policies", network.sessions.iter().flat_map(|session| &session.ends).any(has_policy), &[Toml, Cbgp]),
        ("the scenario", document.scenario.is_some(), &[Toml, Cbgp]),
        ("demands", !document.demands.is_empty(), &[Toml]),
        ("LSPs", !network.lsps.is_empty(), &[Toml, Totem]),
        ("coordinates", router(|router| router.position.is_some()), &[Toml, Totem, GraphMl, Gml, Json, Dot, Svg]),
        ("border routers and external nodes", router(|router| router.role != Role::Core), all_but_csv),
        ("routers without links", linked.len() < network.routers.len(), all_but_csv),
        ("routers' own AS numbers", router(|router| router.asn.is_some()), &[Toml, GraphMl, Gml, Json, Cbgp]),
        ("PoPs and LERs", router(|router| router.pop.is_some() || router.ler), &[Toml, GraphMl, Gml, Json]),
        ("originated prefixes", router(|router| !router.networks.is_empty()), &[Toml, Totem, Cbgp]),
        (
            "cluster ids and static routes",
            router(|router| router.cluster_id.is_some() || !router.static_routes.is_empty()),
            &[Toml, Cbgp],
        ),
        ("multipath modes", router(|router| router.multipath != Multipath::default()), &[Toml]),
        (
            "capacities and TE settings",
            arc(|way| way.capacity.is_some() || way.weight.is_some() || way.affinity != 0),
            &[Toml, Totem, GraphMl, Gml, Json, Csv],
        ),
        ("reserved bandwidth", arc(|way| way.reserved > 0.0), &[Toml, GraphMl, Gml, Json, Csv]),
        ("the source's other node attributes", of_routers().next().is_some(), &[Toml, GraphMl, Gml, Json]),
        ("the source's other link attributes", of_links().next().is_some(), &[Toml, GraphMl, Gml, Json, Csv]),
        (
            "the source's nested attributes",
            of_routers().chain(of_links()).any(|other| other.1.is_none()),
            &[Totem, GraphMl, Gml, Json, Csv, Dot, Svg, Cbgp],
        ),
        ("the TOTEM elements that routelab does not use", from_totem, &[Totem]),
    ];
    parts
        .into_iter()
        .filter(|(_, present, holders)| *present && !holders.contains(&format))
        .map(|part| part.0)
        .collect()
}
