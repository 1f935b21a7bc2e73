//! A Unisens header, and the text and binary files that it may list.
#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    instep_fuzz::read_files(input, &["unisens.xml", "acc.csv", "marker.csv", "angularRate.bin"]);
});
