//! A results folder: the journals that rows are appended to, and `results.csv`, which is made from them.

use std::fs::File;
use std::io::Write;
use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;

use super::measure::Keep;
use super::results::cell;
use super::{Row, Run, results};
use crate::catalog::Algorithm;
use crate::control::Values;
use crate::error::bad;
use crate::error::{Error, Result};
use crate::format::output;
use crate::format::rows::write_csv;
use crate::format::toml_tree::{FORMAT, quoted};
use crate::format::{self, input, rows, toml_tree};
use crate::model::Document;
use crate::report::Cell;

pub const RESULTS: &str = "results.csv";
/// Says where the plan's inputs are, so that a row can be opened.
const MANIFEST: &str = "results.toml";

pub struct Store {
    pub folder: PathBuf,
    pub rows: FxHashMap<String, Row>,
    /// How much of each journal has been read.
    read: FxHashMap<PathBuf, u64>,
}

/// Each process writes a journal of its own, since appends from two machines to one file can overwrite each other.
pub struct Journal(File, PathBuf);

impl Journal {
    /// One write for each row, so that a killed process leaves at most a torn last line.
    pub fn append(&self, row: &Row) -> Result<()> {
        let line = serde_json::to_string(row).map_err(Error::system)? + "\n";
        (&self.0).write_all(line.as_bytes()).map_err(|error| Error::io(&self.1, &error))
    }
}

impl Store {
    /// Reads what is there. It writes nothing.
    pub fn open(folder: &Path) -> Result<Self> {
        let mut store = Self { folder: folder.to_owned(), rows: FxHashMap::default(), read: FxHashMap::default() };
        if folder.join(MANIFEST).exists() {
            read_manifest(folder)?;
        }
        if folder.join(RESULTS).is_file() {
            store.rows.extend(read_rows(folder)?.into_iter().filter_map(|row| Some((row.get("run")?.clone(), row))));
        }
        store.refresh();
        Ok(store)
    }

    /// Reads the whole lines that have been added to the journals.
    pub fn refresh(&mut self) {
        use std::io::{Read, Seek};
        let mut journals: Vec<PathBuf> = std::fs::read_dir(self.folder.join("journal"))
            .into_iter()
            .flatten()
            .flatten()
            .map(|entry| entry.path())
            .collect();
        journals.sort();
        for path in journals {
            let (offset, mut bytes) = (self.read.entry(path.clone()).or_default(), Vec::new());
            let read = File::open(&path).and_then(|mut file| {
                file.seek(std::io::SeekFrom::Start(*offset)).and_then(|_| file.read_to_end(&mut bytes))
            });
            let whole = read.ok().and_then(|_| memchr::memrchr(b'\n', &bytes)).map_or(0, |last| last + 1);
            *offset += whole as u64;
            let rows =
                bytes[..whole].split(|&byte| byte == b'\n').filter_map(|line| serde_json::from_slice::<Row>(line).ok());
            self.rows.extend(rows.filter_map(|row| Some((row.get("run")?.clone(), row))));
        }
    }

    pub fn pending<'a>(&self, runs: &'a [Run]) -> Vec<&'a Run> {
        runs.iter().filter(|run| !self.rows.contains_key(&run.id)).collect()
    }

    pub fn journal(&self) -> Result<Journal> {
        let folder = self.folder.join("journal");
        output::create_folder(&folder)?;
        let permissions = std::os::unix::fs::PermissionsExt::from_mode(0o666);
        let made = tempfile::Builder::new()
            .prefix("")
            .suffix(".jsonl")
            .rand_bytes(12)
            .append(true)
            .permissions(permissions)
            .tempfile_in(&folder);
        let (file, path) = made
            .and_then(|file| file.keep().map_err(|error| error.error))
            .map_err(|error| Error::io(&folder, &error))?;
        Ok(Journal(file, path))
    }

    pub fn keep(&self, id: &str, files: &[(Keep, String)]) -> Result<()> {
        let folder = Self::run_folder(&self.folder, id);
        files.iter().try_for_each(|(what, text)| {
            output::create_folder(&folder).and_then(|()| output::write(&folder.join(what.file_name()), text))
        })
    }

    fn run_folder(folder: &Path, id: &str) -> PathBuf {
        folder.join("runs").join(output::slug(id))
    }

    /// Writes `results.csv` with the finished rows of `runs`, in the plan's order. Returns those rows.
    pub fn merge(&mut self, runs: &[Run], inputs: &Path) -> Result<Vec<&Row>> {
        self.refresh();
        output::create_folder(&self.folder)?;
        let rows: Vec<&Row> = runs.iter().filter_map(|run| self.rows.get(&run.id)).collect();
        let table = results::table(&rows, true);
        let headings = table.columns.into_iter().map(Cell::from).collect();
        output::write(&self.folder.join(RESULTS), &write_csv([headings].into_iter().chain(table.rows)))?;
        let inputs = std::path::absolute(inputs.join(".")).unwrap_or_default();
        output::write(
            &self.folder.join(MANIFEST),
            &format!("format = {FORMAT}\ninputs = {}\n", quoted(&inputs.to_string_lossy())),
        )?;
        Ok(rows)
    }
}

pub fn read_rows(folder: &Path) -> Result<Vec<Row>> {
    let path = folder.join(RESULTS);
    let mut lines =
        rows::read_csv(&input::read_text(&path)?.content).map_err(|error| error.in_file(path.display()))?.into_iter();
    let header = lines.next().map(|line| line.cells).filter(|header| header.iter().any(|column| column == "run"));
    let header = header
        .ok_or_else(|| bad!("this is not a sweep's results: it has no `run` column").at(1).in_file(path.display()))?;
    Ok(lines
        .map(|line| header.iter().cloned().zip(line.cells).filter(|(_, value)| !value.is_empty()).collect())
        .collect())
}

pub fn is_results_folder(path: &Path) -> bool {
    path.join(RESULTS).is_file() && path.join(MANIFEST).is_file()
}

/// The folder that the plan's paths are relative to.
fn read_manifest(folder: &Path) -> Result<PathBuf> {
    let path = folder.join(MANIFEST);
    let read = |text: &str| {
        let manifest = toml_tree::parse(text)?;
        manifest.allow(&[&["format", "inputs"]]).and_then(|()| manifest.require("inputs", |inputs| Ok(inputs.into())))
    };
    read(&input::read_text(&path)?.content)
        .map_err(|error| error.about("a sweep keeps its own notes under this name").in_file(path.display()))
}

/// What a row was run on, and unless its design was kept, the algorithm and parameters that make it again.
pub fn reopen(folder: &Path, row: &Row) -> Result<(Document, Option<(Algorithm, Values)>)> {
    let kept = Store::run_folder(folder, cell(row, "run")).join(Keep::Design.file_name());
    if kept.is_file() {
        return Ok((format::load(&kept)?, None));
    }
    let document = super::expand::load(
        &read_manifest(folder)?,
        &["topology", "scenario", "demands"].map(|column| cell(row, column).to_owned()),
        cell(row, "border"),
    )?;
    let algorithm = Algorithm::find(cell(row, "algorithm"), super::plan::CATEGORIES)?;
    let mut values = algorithm.defaults();
    let seed = values.has("seed").then(|| ("seed", cell(row, "seed")));
    values.set_all(
        row.iter().filter_map(|(name, value)| Some((name.strip_prefix("param.")?, value.as_str()))).chain(seed),
    )?;
    Ok((document, Some((algorithm, values))))
}
