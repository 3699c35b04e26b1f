//! What the formats share: decoding, tables, XML, TOML, values and atomic writes. Nothing here knows a format.

pub mod builder;
pub mod delimited;
pub mod input;
pub mod json;
pub mod neighbours;
pub mod opening;
pub mod output;
pub mod peering;
pub mod policy;
pub mod records;
pub mod relations;
pub mod router_text;
pub mod rows;
pub mod toml_tree;
pub mod values;
pub mod whole_metrics;
pub mod xml;
