//! A GENEActiv file.
#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    instep_fuzz::read_files(input, &["a.bin"]);
});
