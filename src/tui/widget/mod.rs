//! What panes are drawn with. A widget asks nothing of the shell.

pub mod canvas;
pub mod cells;
pub mod cursor;
pub mod form;
pub mod glyph;
pub mod line;
pub mod paint;
pub mod scene;
pub mod sheet;
pub mod standing;
pub mod timeline;
pub mod tuner;
