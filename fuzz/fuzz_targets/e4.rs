//! An E4 session, and a copy of two of its files.
#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    instep_fuzz::read_files(
        input,
        &["ACC.csv", "EDA.csv", "HR.csv", "IBI.csv", "tags.csv", "copy/ACC.csv", "copy/EDA.csv"],
    );
});
