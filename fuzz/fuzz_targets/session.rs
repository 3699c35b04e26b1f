//! What neighbours send to a speaker. The function exists only in a build for fuzzing.
#![no_main]

libfuzzer_sys::fuzz_target!(|script: &[u8]| drop(routelab::play_session(script).expect("the network loads")));
