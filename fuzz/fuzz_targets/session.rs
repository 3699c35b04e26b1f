//! What neighbours send to a speaker. The function exists only in a build for fuzzing.
#![no_main]

libfuzzer_sys::fuzz_target!(|script: &[u8]| assert!(routelab::play_session(script).is_ok()));
