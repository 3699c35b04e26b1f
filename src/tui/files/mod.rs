//! Writing files: the network itself, pictures of it, and configurations for its routers.

pub mod export;
pub mod save;
pub mod text;
