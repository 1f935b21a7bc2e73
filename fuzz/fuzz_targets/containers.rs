//! A file that is known by its first bytes: EmbracePlus Avro, a zip or a gzip.
#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    instep_fuzz::read_files(input, &["ACC.csv"]);
});
