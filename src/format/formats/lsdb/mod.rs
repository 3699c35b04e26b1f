//! OSPF and IS-IS databases as routers print them, and the networks that they describe.

mod isis;
mod log;
pub mod ospf;
mod reconcile;
mod te;
mod vendor;

use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use regex::Regex;

use self::log::{Line, Piece};
use crate::error::{Result, bad};
use crate::format::plumbing::input::{self, Provenance};
use crate::model::Document;
use crate::text::{count, excerpt, some_of};

/// A log may hold much else before its database, but not this much.
const SEARCHED: usize = 1 << 22;

pub fn is_dump(text: &str) -> bool {
    static HEADING: LazyLock<Option<Regex>> = LazyLock::new(|| {
        let headings = [
            r"OSPF Router with ID",
            r"Router Link States \(Area",
            r"LS Type: +Router",
            r"OSPF (link state )?database, Area",
            r"OSPF Process \w+ with Router ID",
            r"(Rtr Base )?OSPFv2 .*Link State Database",
            r"IS-IS .*Level[- ][12].* (Link[- ]State Database|LSP )",
            r"Displaying Level [12] database",
            r"LSP ?ID +(LSP Seq|Seq |PduLen)",
        ];
        let in_json =
            r#""(router ?LinkStates|Router Link States|(network|summary|asExternal)LinkStates|att-?p-?ol)"\s*:"#;
        // Colour codes, the time or a mail's quotation marks may stand before a heading.
        let before = r"[ \t>]|(?u:\xa0)|\x1b\[[0-9;]*[a-z]|\[[0-9a-z:./ -]+\]|[0-9:./t-]{8,}";
        Regex::new(&format!(r"(?im-u)^({before})*({})|{in_json}", headings.join("|")).replace(".*", "[ -~]*")).ok()
    });
    HEADING.as_ref().is_some_and(|heading| heading.is_match(&text[..text.floor_char_boundary(SEARCHED)]))
}

/// What one file or several say.
#[derive(Default)]
struct Dumps {
    ospf: ospf::Database,
    isis: isis::Database,
    notes: Vec<String>,
}

impl Dumps {
    fn add(&mut self, text: &str) -> Result<()> {
        let (mut ospf, mut isis) = (ospf::Reader::new(&mut self.ospf), isis::Reader::new(&mut self.isis));
        log::read(text, |piece| match piece {
            Piece::Prompt { host, is_xr } => {
                ospf.prompt(host, is_xr);
                isis.prompt(host);
                Ok(())
            }
            Piece::Json(value, line) => {
                ospf.json(&value).and_then(|()| isis.json(&value)).map_err(|error| error.at(line))
            }
            Piece::Line(line @ Line { number, .. }) => {
                ospf.line(&line).and_then(|()| isis.line(&line)).map_err(|error| error.at(number))
            }
        })?;
        ospf.finish();
        let last = text.rsplit('\n').next().unwrap_or_default();
        if last.to_ascii_lowercase().contains("metric") && last.ends_with(|c: char| c.is_ascii_digit()) {
            self.notes.push(format!(
                "the text ends in the middle of a line, so this may be cut short: `{}`",
                excerpt(last.trim())
            ));
        }
        Ok(())
    }

    fn into_document(self, name: &str) -> Result<Document> {
        let (of_ospf, of_isis) = (self.ospf.router_count(), self.isis.router_count());
        let (mut document, other) = match (of_ospf, of_isis) {
            (0, 0) if self.isis.vendor.is_some() && self.ospf.vendor.is_none() => {
                return Err(self.isis.lack_of_links());
            }
            (0, 0) => return Err(self.ospf.lack_of_links()),
            _ if of_ospf >= of_isis => (self.ospf.to_document(name)?, ("IS-IS", of_isis)),
            _ => (self.isis.into_document(name)?, ("OSPF", of_ospf)),
        };
        let (protocol, routers) = other;
        let left_out =
            || format!("left out the {protocol} database, of {}: open it on its own", count(routers, "router"));
        document.warnings.extend(self.notes.into_iter().chain((routers > 0).then(left_out)));
        Ok(document)
    }
}

pub fn read(text: &str, name: &str) -> Result<Document> {
    let mut dumps = Dumps::default();
    dumps.add(text)?;
    dumps.into_document(name).map_err(|error| error.at(1))
}

/// Whether a folder's first files are mostly dumps, and so likely of one network. It reads little of them.
pub fn is_folder_of_dumps(folder: &Path) -> bool {
    let begins_as_dump = |path: &&PathBuf| is_dump(&input::start_of(path));
    let files = input::files_in(folder).unwrap_or_default();
    2 * files.iter().take(8).filter(begins_as_dump).count() > files.len().min(8)
}

/// Reads all the dumps in a folder as one network.
pub fn read_folder(folder: &Path, provenance: &Provenance) -> Result<Document> {
    let (mut dumps, mut notes, mut others, files) =
        (Dumps::default(), Vec::new(), Vec::new(), input::files_in(folder)?);
    for path in &files {
        match input::read_text(path) {
            Ok(text) if is_dump(&text.content) => {
                dumps.add(&text.content).map_err(|error| error.in_file(path.display()))?;
                notes.extend(text.warning.map(|warning| format!("{}: {warning}", path.display())));
            }
            _ => others.push(path.file_name().unwrap_or_default().display()),
        }
    }
    if others.len() == files.len() {
        return Err(bad!(
            "this is a folder, and neither a router's configuration nor an OSPF or IS-IS database is in it"
        )
        .hint("name one of its files"));
    }
    let passed_over =
        || format!("passed over {} without a database: {}", count(others.len(), "file"), some_of(&others, 4));
    notes.extend((!others.is_empty()).then(passed_over));
    let mut document = dumps.into_document(&provenance.stem)?;
    document.warnings.splice(0..0, notes);
    Ok(document)
}
