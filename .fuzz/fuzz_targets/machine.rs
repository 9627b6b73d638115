#![no_main]

libfuzzer_sys::fuzz_target!(|text: &str| catcomb_fuzz::machine(text));
