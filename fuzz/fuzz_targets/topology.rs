//! Every topology reader, C-BGP scripts and AS relationships. The content chooses the reader, and each has a seed.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Ok(document) = routelab::Document::read(bytes) {
        let network = document.network();
        network.routers().take(1).for_each(|router| drop(network.igp_costs(router)));
    }
});
