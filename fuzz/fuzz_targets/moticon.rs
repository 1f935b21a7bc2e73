//! A Moticon export and its copy, which also try the text reader and dates.
#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    instep_fuzz::read_files(input, &["231114_231320.txt", "copy.txt"]);
});
