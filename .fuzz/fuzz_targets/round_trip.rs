#![no_main]

libfuzzer_sys::fuzz_target!(|text: &str| catcomb_fuzz::round_trip(text));
