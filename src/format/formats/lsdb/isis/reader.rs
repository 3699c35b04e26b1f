//! Following one log: which instance and level it shows, and where each LSP begins.

use super::entries::{Entries, take_flags};
use super::{Contents, Database, Lsp, Node, Section, is_system_id};
use crate::error::{Result, bad};
use crate::format::formats::lsdb::log::{Line, hex, word_after, words};
use crate::format::formats::lsdb::vendor::{Vendor, isis_advice};
use crate::model::Zone;
use crate::text::excerpt;

pub struct Reader<'a> {
    pub(super) database: &'a mut Database,
    pub(super) instance: String,
    vendor: Option<Vendor>,
    /// Whether the database's last section is still being printed.
    is_inside: bool,
    is_skipping: bool,
    host: String,
    /// The first instance that each router printed.
    printed: Vec<(String, String)>,
    entries: Entries,
}

fn level_in(text: &str) -> Option<Zone> {
    [(Zone::Level1, ["level-1", "level 1"]), (Zone::Level2, ["level-2", "level 2"])]
        .into_iter()
        .find(|(_, names)| names.iter().any(|name| text.contains(name)))
        .map(|found| found.0)
}

impl<'a> Reader<'a> {
    pub fn new(database: &'a mut Database) -> Self {
        let (instance, vendor, is_inside, is_skipping, host, printed, entries) = Default::default();
        Self { database, instance, vendor, is_inside, is_skipping, host, printed, entries }
    }

    pub fn prompt(&mut self, host: &str) {
        host.clone_into(&mut self.host);
        (self.instance, self.vendor, self.is_inside, self.is_skipping) = Default::default();
    }

    pub(super) fn begin_section(&mut self, level: Zone, vendor: Vendor) {
        self.database.vendor.get_or_insert(vendor);
        self.is_inside = !self.is_skipping;
        if self.is_inside {
            self.database.sections.push(Section { instance: self.instance.clone(), level, vendor, lsps: Vec::new() });
        }
    }

    pub(super) fn begin_lsp(&mut self, (node, fragment): (Node, u8), sequence: u32) -> Option<&mut Contents> {
        match self.printed.iter().find(|printed| printed.0 == self.host) {
            Some((_, first)) => self.database.has_instances |= *first != self.instance,
            None => self.printed.push((self.host.clone(), self.instance.clone())),
        }
        self.entries = Entries::default();
        let lsps = &mut self.database.sections.last_mut()?.lsps;
        lsps.push(Lsp { node, fragment, sequence, contents: Contents::default() });
        lsps.last_mut().map(|lsp| &mut lsp.contents)
    }

    /// Whether the line names an instance.
    fn title(&mut self, line: &Line<'_>) -> bool {
        let is_short = words(line.lower).count() == 2 && line.lower.ends_with(':');
        let (label, vendor) = match line.lower {
            text if text.starts_with("is-is instance:") => ("instance", Vendor::Eos),
            text if text.starts_with("is-is process:") => ("process", Vendor::NxOs),
            text if text.contains("isis instance") && text.ends_with("database") => ("instance", Vendor::Nokia),
            text if is_short && text.starts_with("tag ") => ("tag", Vendor::Ios),
            text if is_short && text.starts_with("area ") && line.indent == 0 => ("area", Vendor::Frr),
            _ => return false,
        };
        word_after(line, label).unwrap_or_default().trim_end_matches(':').clone_into(&mut self.instance);
        let vrf = word_after(line, "vrf").filter(|vrf| !vrf.eq_ignore_ascii_case("default"));
        self.database.notes.extend(vrf.map(|vrf| format!("left out the database of VRF {}", excerpt(vrf))));
        (self.vendor, self.is_inside, self.is_skipping) = (Some(vendor), false, vrf.is_some());
        true
    }

    /// Whether the line begins a level's database.
    fn heading(&mut self, line: &Line<'_>) -> bool {
        let is_heading = line.lower.starts_with("is-is ") || line.lower.starts_with("displaying level");
        let Some(level) = is_heading.then(|| level_in(line.lower)).flatten() else { return false };
        let vendor = if line.lower.contains("(level-") {
            word_after(line, "is-is").unwrap_or_default().clone_into(&mut self.instance);
            Vendor::Xr
        } else if line.lower.contains("link-state") {
            if line.lower.contains("level-") { Vendor::Frr } else { Vendor::Junos }
        } else {
            self.vendor.unwrap_or(if line.lower.starts_with("displaying") { Vendor::Nokia } else { Vendor::Ios })
        };
        self.begin_section(level, vendor);
        true
    }

    /// Whether the line begins an LSP.
    fn header(&mut self, line: &Line<'_>) -> bool {
        let text = if line.lower.starts_with("lsp id") {
            line.text.split_once(':').map_or("", |parts| parts.1)
        } else {
            line.text
        };
        let Some(id) = words(text).next().and_then(Node::parse_lsp_id) else { return false };
        let rest = words(text).skip(1);
        let own_id =
            rest.clone().filter_map(Node::parse_lsp_id).map(|id| id.0.system).find(|system| is_system_id(system));
        self.database.hosts.extend(own_id.map(|system| (system, id.0.system.clone())));
        let in_hex = rest.clone().find(|word| word.starts_with("0x")).and_then(hex);
        let sequence = in_hex.or_else(|| rest.clone().next()?.parse().ok()).unwrap_or(0);
        let flags = line.lower.split_once([' ', '\t']).map_or("", |parts| parts.1);
        self.begin_lsp(id, sequence).into_iter().for_each(|contents| take_flags(flags, contents));
        true
    }

    /// A row of `show isis hostname`: perhaps a level and a star, then a system id and a name.
    fn take_host(&mut self, line: &Line<'_>) {
        let row: Vec<&str> = words(line.text).take(4).collect();
        if let [id, name] | ["1" | "2", id, name] = row[..]
            && is_system_id(id)
        {
            self.database.hosts.insert(id.to_owned(), name.to_owned());
        }
    }

    pub fn line(&mut self, line: &Line<'_>) -> Result<()> {
        if line.lower.starts_with("database information for isis") {
            return Err(
                bad!("Huawei's IS-IS database is not read").hint("another make of router has the same database")
            );
        } else if self.title(line) || self.heading(line) {
            return Ok(());
        } else if !self.is_inside {
            if !self.is_skipping && line.lower.starts_with("lspid") {
                return Err(
                    bad!("the heading that says which level this is has been cut off").hint(isis_advice(self.vendor))
                );
            }
            self.take_host(line);
        } else if !self.header(line) {
            self.take_host(line);
            if let Some(lsp) = self.database.sections.last_mut().and_then(|section| section.lsps.last_mut()) {
                self.entries.take(line, lsp);
            }
        }
        Ok(())
    }
}
