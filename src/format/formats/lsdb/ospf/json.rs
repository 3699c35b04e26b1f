//! FRR's `show ip ospf database ... json`.

use serde_json::Value;

use super::labelled::{link_kind, lsa_kind};
use super::reader::Reader;
use super::{Key, LinkKind, Lsa, LsaKind, RouterLink};
use crate::error::{Result, bad};
use crate::format::formats::lsdb::log::{hex, key, number_in};
use crate::format::formats::lsdb::vendor::Vendor;
use crate::format::plumbing::values;

/// The items of a list, or the values of an object: FRR's versions differ.
fn members(value: &Value) -> impl Iterator<Item = &Value> {
    value.as_array().into_iter().flatten().chain(value.as_object().into_iter().flat_map(|object| object.values()))
}

fn address(owner: &Value, keys: &[&str]) -> Result<std::net::Ipv4Addr> {
    let text = keys.iter().find_map(|key| owner[key].as_str());
    values::ipv4(text.ok_or_else(|| bad!("an LSA has no `{}`", keys[0]))?)
}

fn number(value: &Value) -> Option<u32> {
    value.as_u64().and_then(|number| number.try_into().ok())
}

fn link(link: &Value) -> Result<RouterLink> {
    let by_keys =
        if link.get("designatedRouterAddress").is_some() { LinkKind::Transit } else { LinkKind::PointToPoint };
    let metric = number(&link["tos0Metric"]).filter(|&metric| metric <= 0xFFFF);
    Ok(RouterLink {
        kind: link["linkType"].as_str().and_then(link_kind).unwrap_or(by_keys),
        id: address(link, &["neighborRouterId", "designatedRouterAddress", "networkAddress"])?,
        data: address(link, &["routerInterfaceAddress", "networkMask"])?,
        metric: metric.ok_or_else(|| bad!("a link has no `tos0Metric` from 0 to 65535"))?,
    })
}

fn contents(lsa: &Value) -> Result<Lsa> {
    let (flags, attached) =
        (number(&lsa["flags"]).unwrap_or(0), ["attchedRouters", "attachedRouters"].map(|key| &lsa[key]));
    Ok(Lsa {
        age: number(&lsa["lsaAge"]).unwrap_or(0),
        sequence: lsa["lsaSeqNumber"].as_str().and_then(hex).unwrap_or(0).cast_signed(),
        takes_externals: lsa["options"].as_str().map(|options| options.contains("|E|")),
        is_border: flags & 1 != 0,
        is_boundary: flags & 2 != 0,
        links: members(&lsa["routerLinks"]).map(link).collect::<Result<_>>()?,
        attached: attached
            .into_iter()
            .flat_map(members)
            .map(|each| address(each, &["attachedRouterId"]))
            .collect::<Result<_>>()?,
        length: number(&lsa["networkMask"]).filter(|&length| length <= 32).map(|length| length as u8),
        metric: number(&lsa["metric"]).or(number(&lsa["tos0Metric"])),
        is_type_1: lsa["metricType"].as_str().and_then(number_in) == Some(1),
        forward: address(lsa, &["forwardAddress", "nssaForwardAddress"]).ok(),
        ..Lsa::default()
    })
}

impl Reader<'_> {
    fn json_lsas(&mut self, kind: LsaKind, area: u32, lsas: &Value) -> Result<()> {
        // A summary's rows have other keys, and are passed over.
        for lsa in members(lsas).filter(|lsa| lsa.get("advertisingRouter").is_some()) {
            let (router, id) =
                (address(lsa, &["advertisingRouter"])?, address(lsa, &["linkStateId", "advertisingRouter"])?);
            self.database.insert(Key { kind, router, area, id }, contents(lsa)?);
        }
        Ok(())
    }

    fn json_section(&mut self, kind: LsaKind, section: &Value) -> Result<()> {
        if kind == LsaKind::External {
            return self.json_lsas(kind, 0, section);
        }
        for (area, lsas) in section.get("areas").unwrap_or(section).as_object().into_iter().flatten() {
            let area = values::identifier(area.split(' ').next().unwrap_or_default())?;
            self.json_lsas(kind, area.into(), lsas)?;
        }
        Ok(())
    }

    pub fn json(&mut self, json: &Value) -> Result<()> {
        for (name, section) in json.as_object().into_iter().flatten() {
            if let Some(kind) = key(name).strip_suffix("linkstates").and_then(lsa_kind) {
                self.database.vendor.get_or_insert(Vendor::Frr);
                self.database.is_json = true;
                self.json_section(kind, section)?;
            } else if key(name).contains("opaquelsa") {
                self.database
                    .notes
                    .insert("TE attributes are not read from JSON: give the text of `opaque-area`".to_owned());
            } else if name == "routerId" {
                self.database.vendor.get_or_insert(Vendor::Frr);
                self.database.is_json = true;
                if let Ok(id) = address(json, &["routerId"]) {
                    self.name_printer(id);
                }
            } else if section.get("routerId").is_some() && !self.skip_unless_default(Some(name)) {
                // With `vrf`, the same object stands under the VRF's name.
                self.json(section)?;
            }
        }
        Ok(())
    }
}
