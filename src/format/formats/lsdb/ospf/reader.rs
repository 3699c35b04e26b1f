//! Following one log: whose database it shows, which area, and the LSA that is being read.

use std::collections::BTreeSet;
use std::net::Ipv4Addr;

use super::{Database, Key, LinkKind, Lsa, LsaKind, RouterLink};
use crate::error::{Result, bad};
use crate::format::formats::lsdb::log::{Line, ipv4_in, word_after};
use crate::format::formats::lsdb::vendor::Vendor;
use crate::format::plumbing::values;
use crate::model::AreaKind;
use crate::text::{excerpt, printable};

/// An LSA of which only some lines have been seen.
#[derive(Debug, Default)]
pub struct Draft {
    pub(super) kind: Option<LsaKind>,
    pub id: Option<Ipv4Addr>,
    pub router: Option<Ipv4Addr>,
    pub area: Option<u32>,
    pub has_age: bool,
    pub(super) lsa: Lsa,
    /// The link that waits for its metric: its kind, id and data.
    pub(super) link: Option<(LinkKind, [Option<Ipv4Addr>; 2])>,
    /// A label whose value is on the next line.
    pub label: Option<String>,
}

impl Draft {
    /// The metric of the link that was begun, or else the LSA's own.
    pub fn take_metric(&mut self, metric: Option<u32>) {
        match (self.link.take(), metric) {
            (Some((kind, [Some(id), Some(data)])), Some(metric)) => {
                self.lsa.links.push(RouterLink { kind, id, data, metric });
            }
            _ => self.lsa.metric = self.lsa.metric.or(metric),
        }
    }
}

pub struct Reader<'a> {
    pub(super) database: &'a mut Database,
    pub(super) draft: Draft,
    /// Of the heading above.
    pub(super) area: Option<u32>,
    /// Whether a heading of OSPF's has been seen since the last prompt, and its database is wanted.
    pub(super) is_inside: bool,
    is_skipping: bool,
    host: Option<String>,
    is_xr: bool,
    /// Of this part of the log.
    pub(super) vendor: Option<Vendor>,
    /// The LSAs that have been read since the prompt last changed.
    seen: BTreeSet<Key>,
    /// Each router that printed a database: its name, its id and its process.
    printers: Vec<(Option<String>, Ipv4Addr, String)>,
}

impl<'a> Reader<'a> {
    pub fn new(database: &'a mut Database) -> Self {
        let (draft, area, is_inside, is_skipping, host, is_xr, vendor, seen, printers) = Default::default();
        Self { database, draft, area, is_inside, is_skipping, host, is_xr, vendor, seen, printers }
    }

    pub(super) fn flush(&mut self) {
        let Draft { kind, id, router, area, lsa, .. } = std::mem::take(&mut self.draft);
        let area = area.or(self.area);
        // Cisco calls both kinds external, and lists those of an NSSA under their area.
        let kind = kind.map(|kind| if kind == LsaKind::External && area.is_some() { LsaKind::Nssa } else { kind });
        match (kind, id, router) {
            (Some(kind), Some(id), Some(router)) => {
                if area.is_none() && kind == LsaKind::Router {
                    self.database.notes.insert("some LSAs stand under no area's heading: taken as area 0".to_owned());
                }
                let key = Key { kind, router, area: area.unwrap_or(0), id };
                if lsa.metric.is_some() && kind != LsaKind::Router && !self.seen.insert(key) {
                    let note = "a router's database is in the log twice: an LSA that went away in between still counts";
                    self.database.notes.insert(note.to_owned());
                }
                self.database.insert(key, lsa);
            }
            (Some(_), ..) => self.database.incomplete += 1,
            _ => {}
        }
    }

    pub fn prompt(&mut self, host: &str, is_xr: bool) {
        self.flush();
        if self.host.as_deref() != Some(host) {
            self.seen.clear();
        }
        (self.host, self.is_xr) = (Some(printable(host).into_owned()), is_xr);
        (self.area, self.is_inside, self.is_skipping) = (None, false, false);
    }

    pub(super) fn skip_unless_default(&mut self, vrf: Option<&str>) -> bool {
        let other = vrf.filter(|vrf| !vrf.eq_ignore_ascii_case("default"));
        self.database.notes.extend(other.map(|vrf| format!("left out the database of VRF {}", excerpt(vrf))));
        other.is_some()
    }

    pub(super) fn printed_by(&mut self, id: Ipv4Addr, process: &str) {
        let is_rival = |other: &(Option<String>, Ipv4Addr, String)| other.1 == id && other.2 != process;
        if self.printers.iter().any(is_rival) {
            self.is_skipping = true;
            self.database.notes.insert(format!("left out process {} of {id}: open it on its own", excerpt(process)));
        } else {
            self.printers.push((self.host.clone(), id, process.to_owned()));
        }
    }

    fn title(&mut self, line: &Line<'_>) {
        let vendor = match line.lower {
            text if text.contains("instance id") => Vendor::Eos,
            _ if self.is_xr => Vendor::Xr,
            text if text.starts_with("ospf process") => Vendor::Huawei,
            text if text.contains("process id") && text.contains("vrf") => Vendor::NxOs,
            text if text.contains("process id") => Vendor::Ios,
            _ => Vendor::Frr,
        };
        self.vendor = Some(vendor);
        self.is_skipping = self.skip_unless_default(word_after(line, "vrf"));
        let process = ["process id", "instance id", "process"].iter().find_map(|label| word_after(line, label));
        if let Some(id) = ipv4_in(line.text).filter(|_| !self.is_skipping) {
            self.printed_by(id, process.unwrap_or_default());
        }
    }

    /// Whether the line is a heading.
    fn heading(&mut self, line: &Line<'_>) -> Result<bool> {
        let text = line.lower;
        let is_title =
            text.starts_with("ospf router with id") || text.starts_with("ospf process") && text.contains("router id");
        let is_junos =
            text.starts_with("ospf") && (text.contains("database, area") || text.contains("scope link state"));
        let is_nokia = text.contains("ospfv2") && text.contains("link state database");
        let is_section = text.contains("link states") && !text.starts_with("ls type")
            || text.contains("(area ")
            || text.starts_with("type-5")
            || self.vendor == Some(Vendor::Huawei) && text.starts_with("area:");
        if !(is_title || is_junos || is_nokia || is_section) {
            return Ok(false);
        }
        self.flush();
        self.is_inside = true;
        let named =
            word_after(line, "(area").or_else(|| word_after(line, "area ")).or_else(|| word_after(line, "area:"));
        self.area = named
            .filter(|_| !is_title)
            .map(|area| values::identifier(area).map(u32::from))
            .transpose()
            .map_err(|_| bad!("this heading names no area: `{}`", excerpt(line.text)))?;
        for (mark, kind) in [("[stub]", AreaKind::Stub), ("[nssa]", AreaKind::Nssa)] {
            self.database.area_kinds.extend(self.area.filter(|_| text.contains(mark)).map(|area| (area, kind)));
        }
        if is_title {
            self.title(line);
        } else if is_junos || is_nokia {
            self.vendor = Some(if is_junos { Vendor::Junos } else { Vendor::Nokia });
        }
        self.database.vendor = self.database.vendor.or(self.vendor);
        Ok(true)
    }

    pub fn line(&mut self, line: &Line<'_>) -> Result<()> {
        self.is_inside |= line.lower.starts_with("ls age:");
        if !self.heading(line)? && self.is_inside && !self.is_skipping && !self.junos_line(line) {
            self.labelled_line(line);
        }
        Ok(())
    }

    /// The prompt names the router that printed the database, if only one did under that prompt.
    pub(super) fn name_printer(&mut self, id: Ipv4Addr) {
        self.printers.push((self.host.clone(), id, String::new()));
    }

    pub fn finish(mut self) {
        self.flush();
        self.printers.sort();
        self.printers.dedup_by(|a, b| (&a.0, a.1) == (&b.0, b.1));
        for printers in self.printers.chunk_by(|a, b| a.0 == b.0) {
            if let [(Some(host), id, _)] = printers {
                self.database.hosts.entry(*id).or_insert_with(|| host.clone());
            }
        }
    }
}
