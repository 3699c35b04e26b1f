//! A results folder: the journals that rows are appended to, and `results.csv`, which is made from them.

use std::fs::File;
use std::io::Write;
use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;

use super::{Row, Run, results};
use crate::error::{Error, Result};
use crate::format::delimited::write_csv;
use crate::format::output;
use crate::format::toml_tree::{FORMAT, quoted};

pub const RESULTS: &str = "results.csv";
/// Says where the plan's inputs are, so that a row can be opened.
pub const MANIFEST: &str = "sweep.toml";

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
        if folder.join(RESULTS).is_file() {
            store
                .rows
                .extend(results::read_rows(folder)?.into_iter().filter_map(|row| Some((row.get("run")?.clone(), row))));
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

    pub fn run_folder(folder: &Path, id: &str) -> PathBuf {
        folder.join("runs").join(output::slug(id))
    }

    /// Writes `results.csv` with the finished rows of `runs`, in the plan's order. Returns those rows.
    pub fn merge(&mut self, runs: &[Run], inputs: &Path) -> Result<Vec<&Row>> {
        self.refresh();
        output::create_folder(&self.folder)?;
        let rows: Vec<&Row> = runs.iter().filter_map(|run| self.rows.get(&run.id)).collect();
        let table = results::table(&rows, true);
        output::write(&self.folder.join(RESULTS), &write_csv([table.columns].into_iter().chain(table.rows)))?;
        let inputs = std::path::absolute(inputs.join(".")).unwrap_or_default();
        output::write(
            &self.folder.join(MANIFEST),
            &format!("format = {FORMAT}\ninputs = {}\n", quoted(&inputs.to_string_lossy())),
        )?;
        Ok(rows)
    }
}
