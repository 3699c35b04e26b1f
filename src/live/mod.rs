//! Real routers: discovering a network by SNMP, speaking BGP with them, and running a network on FRR.

pub mod discover;
pub mod lab;
pub mod peering;
pub mod probe;
mod snmp;
pub mod speaker;

use std::path::PathBuf;

/// Finds a program on the path, or where Debian puts the ones that a user's path leaves out.
pub fn find_program(name: &str) -> Option<PathBuf> {
    let path = std::env::var_os("PATH").unwrap_or_default();
    std::env::split_paths(&path)
        .chain(["/usr/sbin", "/sbin"].map(PathBuf::from))
        .map(|folder| folder.join(name))
        .find(|program| program.is_file())
}
