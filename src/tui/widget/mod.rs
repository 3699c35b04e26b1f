//! The parts that panes are made of. They know nothing of the app.

pub mod cursor;
pub mod form;
pub mod line;
pub mod sheet;
pub mod tuner;
