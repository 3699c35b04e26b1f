//! Every topology reader, C-BGP scripts and AS relationships. The content chooses the reader, and each has a seed.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| drop(routelab::Document::read(bytes)));
