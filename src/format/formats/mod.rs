//! A file or a folder for each format. The catalogue says which of them a file is for.

pub mod as_rel;
pub mod attributed;
pub mod brite;
pub mod cbgp;
pub mod configs;
pub mod demands;
pub mod drawing;
pub mod feed;
pub mod lsdb;
pub mod matrix;
pub mod native;
pub mod repetita;
pub mod rocketfuel;
pub mod shown;
pub mod sndlib;
pub mod totem;
pub mod wire;
