//! Our TOML scenarios with their policies, TRA, bgpdump text and MRT.
#![no_main]

use std::sync::LazyLock;

use routelab::Document;

static NETWORK: LazyLock<Document> =
    LazyLock::new(|| Document::read(include_bytes!("../../tests/samples/net.toml")).expect("the sample loads"));

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| drop(NETWORK.clone().read_scenario(bytes)));
