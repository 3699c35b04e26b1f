//! LSAs as lines of `label: value`, which is how all but Junos print them.

use super::reader::Reader;
use super::{LinkKind, LsaKind, MAX_AGE, length_of};
use crate::format::formats::lsdb::log::{Line, hex, ipv4_in, key, number_in, words};
use crate::text::printable;

/// A line may hold two, as in `TOS: 0  Metric: 10`.
fn pairs(line: &str) -> Vec<(&str, &str)> {
    let mut parts = line.trim_start_matches("NSSA:").split(':').map(str::trim).peekable();
    let (mut label, mut found) = (parts.next().unwrap_or_default(), Vec::new());
    while let Some(part) = parts.next() {
        let gap = ["  ", "\t", " "].iter().find_map(|gap| part.find(gap)).filter(|_| parts.peek().is_some());
        let (value, next) = part.split_at(gap.unwrap_or(part.len()));
        found.push((label, value));
        label = next;
    }
    found
}

pub(super) fn lsa_kind(name: &str) -> Option<LsaKind> {
    let name = key(name);
    let parts = [
        ("opaq", LsaKind::Opaque),
        ("opq", LsaKind::Opaque),
        ("asb", LsaKind::BoundarySummary),
        ("assum", LsaKind::BoundarySummary),
        ("sum", LsaKind::Summary),
        ("nssa", LsaKind::Nssa),
        ("ext", LsaKind::External),
        ("router", LsaKind::Router),
        ("net", LsaKind::Network),
    ];
    parts.iter().find(|part| name.contains(part.0)).map(|part| part.1)
}

pub(super) fn link_kind(name: &str) -> Option<LinkKind> {
    let name = key(name);
    let parts = [
        ("virt", LinkKind::Virtual),
        ("stub", LinkKind::Stub),
        ("trans", LinkKind::Transit),
        ("point", LinkKind::PointToPoint),
    ];
    parts
        .iter()
        .find(|part| name.contains(part.0))
        .map(|part| part.1)
        .or((name == "pp").then_some(LinkKind::PointToPoint))
}

/// The E bit, from a number or from letters. Cisco IOS shows neither.
fn takes_externals(options: &str) -> Option<bool> {
    let bits = words(options).next().filter(|word| word.starts_with("0x")).and_then(hex);
    bits.map(|bits| bits & 2 != 0).or(words(options).any(|word| word == "E").then_some(true))
}

impl Reader<'_> {
    pub(super) fn labelled_line(&mut self, line: &Line<'_>) {
        let (draft, text) = (&mut self.draft, line.lower);
        draft.lsa.is_border |= text == "area border router";
        draft.lsa.is_boundary |= text == "as boundary router";
        if let (Some((_, ends)), Some(end)) =
            (&mut draft.link, ["(link id)", "(link data)"].iter().position(|start| text.starts_with(start)))
        {
            ends[end] = words(text).rev().find_map(|word| word.parse().ok());
            return;
        }
        for (label, value) in pairs(line.text) {
            let label = key(label);
            if self.begins_another(&label, value) {
                self.flush();
            }
            if self.draft.kind == Some(LsaKind::Opaque) {
                self.take_opaque(&label, value);
            }
            self.take_header(&label, value);
            self.take_body(&label, value);
        }
    }

    /// Vendors begin an LSA with different fields, so a field that comes again is what tells.
    fn begins_another(&self, label: &str, value: &str) -> bool {
        match label {
            "lsage" | "age" => self.draft.has_age,
            "areaid" => self.draft.kind.is_some(),
            "type" => self.draft.kind.is_some() && lsa_kind(value).is_some(),
            _ => false,
        }
    }

    fn take_header(&mut self, label: &str, value: &str) {
        let draft = &mut self.draft;
        match label {
            "lsage" | "age" => {
                draft.has_age = true;
                draft.lsa.age =
                    if key(value).contains("maxage") { MAX_AGE } else { number_in(value).unwrap_or(0) & 0x7FFF };
            }
            "areaid" => draft.area = ipv4_in(value).map(u32::from),
            "lstype" | "lsatype" | "type" => draft.kind = draft.kind.or(lsa_kind(value)),
            "linkstateid" | "lsid" => {
                draft.id = draft.id.or(ipv4_in(value));
                // FRR gives both kinds of summary one type.
                let is_boundary = draft.kind == Some(LsaKind::Summary) && key(value).contains("boundary");
                draft.kind = if is_boundary { Some(LsaKind::BoundarySummary) } else { draft.kind };
            }
            "advertisingrouter" | "advrouterid" | "advrtr" => draft.router = draft.router.or(ipv4_in(value)),
            "lsseqnumber" | "sequenceno" | "seq" => draft.lsa.sequence = hex(value).unwrap_or(0).cast_signed(),
            "options" | "flags" => {
                draft.lsa.takes_externals =
                    draft.lsa.takes_externals.or(takes_externals(value).filter(|_| label == "options"));
                let bits = words(value)
                    .next()
                    .filter(|word| label == "flags" && word.starts_with("0x"))
                    .and_then(hex)
                    .unwrap_or(0);
                draft.lsa.is_border |= bits & 1 != 0 || words(value).any(|word| word == "ABR");
                draft.lsa.is_boundary |= bits & 2 != 0 || words(value).any(|word| word == "ASBR");
            }
            _ => {}
        }
    }

    fn take_body(&mut self, label: &str, value: &str) {
        let draft = &mut self.draft;
        let is_router = draft.kind == Some(LsaKind::Router);
        // Huawei gives a link's ends before its type.
        let mut set_end = |end: usize| draft.link.get_or_insert((LinkKind::Virtual, [None; 2])).1[end] = ipv4_in(value);
        match label {
            "linkid" | "drrtrid" | "nbrrtrid" | "network" if is_router => set_end(0),
            "data" | "ifaddress" | "mask" if is_router => set_end(1),
            "linkconnectedto" | "linktype" if is_router => {
                draft.link = link_kind(value).map(|kind| (kind, draft.link.map_or([None; 2], |link| link.1)));
            }
            "numberoflinks" | "linkcount" => draft.lsa.link_count = number_in(value).unwrap_or(0) as usize,
            "tosmetrics" | "tosmetric" | "metric" | "metrics" => draft.take_metric(number_in(value)),
            "networkmask" | "netmask" => {
                let length =
                    value.strip_prefix('/').and_then(|length| length.parse().ok()).filter(|&length| length <= 32);
                draft.lsa.length = length.or(ipv4_in(value).and_then(length_of));
            }
            "attachedrouter" | "routerid" => draft.lsa.attached.extend(ipv4_in(value)),
            "metrictype" | "etype" => draft.lsa.is_type_1 = number_in(value) == Some(1),
            "forwardaddress" | "forwardingaddress" | "fwdingaddress" => draft.lsa.forward = ipv4_in(value),
            _ => {}
        }
    }

    pub(super) fn take_opaque(&mut self, label: &str, value: &str) {
        let lsa = &mut self.draft.lsa;
        match label {
            "linkid" => lsa.te_ends[0] = ipv4_in(value),
            // FRR numbers the addresses, and lists the local ones first.
            "interfaceaddress" | "locifadr" | "localipaddress" | "" => {
                lsa.te_ends[1] = lsa.te_ends[1].or(ipv4_in(value));
            }
            "hostname" => lsa.host = Some(printable(value.trim()).into_owned()).filter(|name| !name.is_empty()),
            _ => lsa.te.take(label, value),
        }
    }
}
