//! Demands as TOTEM matrices, REPETITA, SNDlib, CSV and our TOML.
#![no_main]

use std::sync::LazyLock;

use routelab::Document;

static NETWORK: LazyLock<Document> =
    LazyLock::new(|| Document::read(include_bytes!("../../tests/samples/net.toml")).expect("the sample loads"));

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| drop(NETWORK.clone().read_demands(bytes)));
