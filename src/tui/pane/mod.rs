//! The panes, and the dialogs over them. Each owns its cursor and whatever else it shows.

pub mod dialogs;
pub mod form;
pub mod jobs;
pub mod library;
pub mod map;
pub mod table;
