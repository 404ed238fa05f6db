//! Feeds every parser of rmi-opt.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    rmi_opt::fuzz::parsers(bytes);
});
