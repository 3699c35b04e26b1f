//! Actions, the keys that stand for them, and the help that lists both.

pub mod action;
pub mod help;
pub mod key;
pub mod keymap;
