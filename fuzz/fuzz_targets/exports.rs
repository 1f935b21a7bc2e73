//! Sensor Logger's JSON and combined CSV, and the CSV files that are converted from EmbracePlus.
#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    instep_fuzz::read_files(
        input,
        &[
            "walk.json",
            "walk-2023-11-14_22-13-20.csv",
            "1/accelerometer.csv",
            "1/gyroscope.csv",
            "1/tags.csv",
            "2/accelerometer.csv",
            "a.avro",
        ],
    );
});
