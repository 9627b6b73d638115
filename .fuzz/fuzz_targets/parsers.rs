#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| catcomb_fuzz::parsers(bytes));
