//! A study's column mapping with a table for it, and the phone apps that profiles describe.
#![no_main]

use instep_study::Study;

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let names = [
        "study.toml",
        "S01R01.txt",
        "2023-11-1423.13.20.csv",
        "accelerometer/2023-11-14 22_00_00.csv",
        "Accelerometer.csv",
        "meta/time.csv",
    ];
    instep_fuzz::read_mapped(input, &names, |folder| {
        Study::load(folder).unwrap_or_default().mappings().clone()
    });
});
