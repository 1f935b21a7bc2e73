//! An ActiLife export, and that of its IMU.
#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    instep_fuzz::read_files(input, &["raw.csv", "imu.csv"]);
});
