//! Sensor Logger with its watches, and RADAR-base.
#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    instep_fuzz::read_files(
        input,
        &[
            "Accelerometer.csv",
            "Gravity.csv",
            "Annotation.csv",
            "Metadata.csv",
            "android_phone_acceleration/a.csv",
            "android_phone_acceleration/b.csv",
            "WristMotion.csv",
            "WatchAccelerometer.csv",
            "WatchGravity.csv",
        ],
    );
});
