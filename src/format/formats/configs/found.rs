//! Files sorted into those of each router, wiring and the rest.

use std::collections::BTreeMap;
use std::path::PathBuf;

use rayon::prelude::*;

use super::vendor::foreign_make;
use super::wiring::{Wire, wires_in};
use super::{Bundle, File};
use crate::format::lsdb;
use crate::format::plumbing::router_text::is_configuration;
use crate::model::{Remark, Severity};
use crate::text::{count, some_of};

pub const MAKES_READ: &str = "those of IOS, IOS XE, NX-OS, IOS XR, EOS, FRR and Junos are";
/// What a router that runs FRR keeps in several files.
pub const PARTS: [&str; 10] = [
    "frr.conf",
    "Quagga.conf",
    "zebra.conf",
    "mgmtd.conf",
    "bgpd.conf",
    "ospfd.conf",
    "ospf6d.conf",
    "isisd.conf",
    "staticd.conf",
    "interfaces",
];

#[derive(Debug, Default)]
pub struct Found {
    pub bundles: Vec<Bundle>,
    pub wires: Vec<Wire>,
    pub remarks: Vec<Remark>,
    pub paths: Vec<PathBuf>,
}

pub fn is_one(text: &str) -> bool {
    is_configuration(text) && !lsdb::is_dump(text) && !text.trim_start().starts_with(['{', '<'])
        || text.starts_with("{master")
}

/// For a part of a router's configuration, the folder that stands for the router.
fn home_of(file: &str) -> Option<&str> {
    let (mut home, name) = file.rsplit_once('/').unwrap_or(("", file));
    for usual in ["frr", "quagga", "network", "etc"] {
        home = home
            .strip_suffix(usual)
            .filter(|rest| rest.is_empty() || rest.ends_with('/'))
            .map_or(home, |rest| rest.trim_end_matches('/'));
    }
    PARTS.contains(&name).then_some(home)
}

fn stem_of(path: &str) -> &str {
    let name = path.rsplit('/').next().unwrap_or(path);
    [".cfg", ".conf", ".txt", ".config"].iter().find_map(|ending| name.strip_suffix(ending)).unwrap_or(name)
}

impl Found {
    pub fn remark(&mut self, severity: Severity, message: String) {
        self.remarks.push(Remark { severity, router: String::new(), at: None, message });
    }

    /// Sorts files into routers' and others. `name` is the folder's.
    pub fn among(files: Vec<File>, name: &str) -> Self {
        let (mut found, mut others, mut homes) = (Self::default(), Vec::new(), BTreeMap::new());
        let kinds: Vec<_> = files.par_iter().map(|file| (foreign_make(&file.text), is_one(&file.text))).collect();
        let is_alone = files.len() == 1;
        for (file, (make, is_one)) in files.into_iter().zip(kinds) {
            let home = home_of(&file.name).map(str::to_owned);
            if let Some(make) = make {
                found.remark(
                    Severity::NotModelled,
                    format!("{} is a configuration of {make}, which is not read", file.name),
                );
            } else if let Some(home) = home {
                let name = if home.is_empty() { name } else { stem_of(&home) }.to_owned();
                homes.entry(home).or_insert(Bundle { name, node: None, files: Vec::new() }).files.push(file);
            } else if is_one || is_alone {
                found.bundles.push(Bundle { name: stem_of(&file.name).to_owned(), node: None, files: vec![file] });
            } else if let Some(wires) = wires_in(&file.text) {
                found.wires.extend(wires);
            } else if file.text.trim().is_empty() && [".cfg", ".conf"].iter().any(|end| file.name.ends_with(end)) {
                // A backup that failed leaves such a file, and a router is then missing.
                found.remark(Severity::NotModelled, format!("{} is empty, too large or not text", file.name));
            } else {
                others.push(file.name);
            }
        }
        found.bundles.extend(homes.into_values());
        if !others.is_empty() {
            let message =
                format!("passed over {} without a configuration: {}", count(others.len(), "file"), some_of(&others, 4));
            found.remark(Severity::Assumed, message);
        }
        found
    }
}
