//! Routers' configurations, and the network that they make together.
//!
//! `folder` finds the files. `cisco` and `junos` read each router into a `device`, which no longer shows its make, and
//! `build` joins those up.

mod build;
mod chain;
mod cisco;
mod containerlab;
mod device;
mod folder;
mod found;
mod habits;
mod junos;
mod levels;
mod listing;
mod patterns;
mod port;
mod statement;
mod vendor;
mod wiring;

use std::path::Path;
use std::sync::{Arc, LazyLock};

use rayon::prelude::*;
use regex::Regex;
use rustc_hash::FxHashSet;

pub use self::folder::has_configurations;
pub use crate::format::plumbing::router_text::is_configuration;

use self::device::{Device, Naming};
use self::found::Found;
use self::vendor::Vendor;
use crate::error::{Result, bad};
use crate::format::input::Provenance;
use crate::model::{Document, Severity};

#[derive(Debug, Clone)]
struct File {
    /// Its path inside the folder.
    name: Arc<str>,
    text: String,
}

impl File {
    /// A terminal's colour codes are taken out.
    fn new(name: Arc<str>, text: String) -> Self {
        static COLOURS: LazyLock<Option<Regex>> = LazyLock::new(|| Regex::new(r"\x1b\[[0-9;?]*[A-Za-z]").ok());
        let colours = COLOURS.as_ref().filter(|_| text.contains('\x1b'));
        Self { name, text: colours.map(|colours| colours.replace_all(&text, "").into_owned()).unwrap_or(text) }
    }
}

/// The files of one router.
#[derive(Debug)]
struct Bundle {
    /// For a router that gives itself none.
    name: String,
    /// A wiring file's name for it, which wins.
    node: Option<String>,
    files: Vec<File>,
}

impl Bundle {
    /// `name` overrules the router's own.
    fn read(&self, name: Option<&str>) -> Device {
        let naming = Naming { otherwise: &self.name, given: name };
        let mut guesses = self.files.iter().map(|file| vendor::vendor_of(&file.text));
        let (vendor, is_sure) =
            if self.files.len() > 1 { (Vendor::Frr, true) } else { guesses.next_back().unwrap_or((Vendor::Frr, true)) };
        let mut device = match vendor {
            Vendor::Junos => junos::read(&self.files[0], naming),
            _ => cisco::read(&self.files, vendor, naming),
        };
        if !is_sure {
            let message =
                format!("nothing in the file names its maker: read it with the defaults of {}", device.habits.name);
            device.remark(Severity::Assumed, &device.at.clone(), message);
        }
        device
    }
}

fn assemble(found: Found, name: &str) -> Result<Document> {
    let mut devices: Vec<Device> = found.bundles.par_iter().map(|bundle| bundle.read(bundle.node.as_deref())).collect();
    let mut taken = FxHashSet::default();
    for (device, bundle) in devices.iter_mut().zip(&found.bundles) {
        let given = device.name.clone();
        let mut names = [given.clone()].into_iter().chain((2..).map(|number| format!("{given}-{number}")));
        // Its policies bear its name, so under another it is read anew.
        if let Some(name) = names.find(|name| taken.insert(name.to_lowercase())).filter(|name| *name != given) {
            *device = bundle.read(Some(&name));
            let message = format!("another router is called {given} too: this one goes by {name}");
            device.remark(Severity::Doubt, &device.at.clone(), message);
        }
    }
    build::network(name, devices, &found.wires, found.remarks, found.paths)
}

/// One router.
pub fn read(text: &str, provenance: &Provenance) -> Result<Document> {
    if let Some(make) = vendor::foreign_make(text) {
        return Err(bad!("this is a configuration of {make}, which is not read").hint(found::MAKES_READ).at(1));
    }
    read_texts(&[(&provenance.stem, text)], &provenance.stem)
}

/// Files that are not on disk, each with its name.
pub fn read_texts(files: &[(&str, &str)], name: &str) -> Result<Document> {
    let files = files.iter().map(|&(name, text)| File::new(name.into(), text.to_owned()));
    assemble(Found::among(files.collect(), name), name)
}

/// `None` if no configuration is in it.
pub fn read_folder(folder: &Path, provenance: &Provenance) -> Result<Option<Document>> {
    let name = folder::name_of(folder, provenance);
    Found::under(folder, &name)?.map(|found| assemble(found, &name)).transpose()
}

pub use self::containerlab::is_topology as is_containerlab;

/// The routers that a containerlab topology names, as it wires them.
pub fn read_containerlab(text: &str, provenance: &Provenance) -> Result<Document> {
    let (found, name) = containerlab::read(text, provenance)?;
    assemble(found, &name)
}
