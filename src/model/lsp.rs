//! A label-switched path.

use super::ArcId;

#[derive(Debug, Clone, PartialEq)]
pub struct Lsp {
    pub name: String,
    pub bandwidth: f64,
    /// Never empty.
    pub path: Vec<ArcId>,
}
