use chrono_tz::Tz;
use instep_model::ClockKind;

use crate::support::{Folder, G};

const TOTAL: [f64; 9] = [-1.25, 0.5, 9.75, -1.5, 0.75, 9.5, -1.75, 1.0, 9.25];
const FIRST_HOUR: &str = "android_phone_acceleration/20231114_2200.csv";
const SECOND_HOUR: &str = "android_phone_acceleration/20231114_2300.csv";

#[test]
fn sensor_logger_axes_go_by_name_and_times_keep_every_nanosecond() {
    let folder = Folder::of("sensor_logger");
    let all = folder.read();
    assert_eq!(all.names(), ["android/acc", "android/gyro", "android/linear_acc"]);
    all.assert_values("android/acc", 1.0, &TOTAL);
    assert_eq!(all.samples("android/linear_acc").values()[..3], [-1.25, 0.5, 0.25]);
    assert_eq!(all.times("android/acc"), [1, 17_000_003, 34_000_005]);
    assert_eq!(all.events("android/markers"), [(20, None, "sat down, slowly")]);
    assert_eq!((all.recordings[0].clock, all.problems().len()), (ClockKind::Phone, 0));
    assert!(all.recordings[0].files.iter().all(|file| file.path != "Location.csv"));
    assert_eq!(
        instep_ingest::discover(&folder.path("")).sources[0].timezone(),
        Some(Tz::Europe__Amsterdam)
    );
}

#[test]
fn sensor_logger_on_ios_gets_gravity_back_and_androids_signs() {
    let folder = Folder::of("sensor_logger");
    folder
        .remove("TotalAcceleration.csv")
        .write("Metadata.csv", "platform,standardisation\nios,false");
    let all = folder.read();
    all.assert_values("android/acc", -1.0, &TOTAL);
    assert_eq!(all.samples("android/gyro").values()[0], 0.125);
    folder.replace("Metadata.csv", "false", "true").read().assert_values(
        "android/acc",
        1.0,
        &TOTAL,
    );

    let all = folder.remove("Gravity.csv").read();
    assert_eq!(
        (all.names(), all.problems()),
        (vec!["android/gyro", "android/linear_acc"], vec!["no_gravity"])
    );
}

#[test]
fn sensor_logger_files_with_no_rows_or_no_telling_name_are_reported() {
    let folder = Folder::of("sensor_logger");
    folder
        .rename("Gyroscope.csv", "turns.csv")
        .write("Accelerometer.csv", "time,seconds_elapsed,z,y,x\n");
    let all = folder.read();
    assert_eq!(
        (all.names(), all.problems()),
        (vec!["android/acc"], vec!["unknown_sensor", "no_samples"])
    );
}

#[test]
fn radar_hours_are_one_recording_in_g_with_repeated_times_kept() {
    let all = Folder::of("radar").read();
    assert_eq!((all.ids(), all.problems().len()), (vec!["."], 0));
    assert_eq!(all.times("android/acc"), [22_000_000, 22_000_000, 200_000_000, 3_600_000_000_000]);
    all.assert_values(
        "android/acc",
        G,
        &[0.5, -0.25, 1., 0.25, -0.25, 1., 0.125, 0., 1., 0., 0., -1.],
    );
    all.assert_values("android/gyro", 1.0, &[0.5, 0.25, -0.125]);
}

#[test]
fn radar_tells_a_new_enrolment_from_another_phone() {
    let folder = Folder::of("radar");
    assert_eq!(folder.replace(SECOND_HOUR, ",phone,", ",again,").read().ids().len(), 1);
    assert_eq!(
        folder.replace(SECOND_HOUR, "1.7000036E9", "1.700000000022E9").read().ids().len(),
        2
    );
}

#[test]
fn radar_never_guesses_the_topic() {
    let all =
        Folder::of("radar").rename(FIRST_HOUR, "android_empatica_e4_acceleration/a.csv").read();
    assert_eq!((all.samples("android/acc").len(), all.problems()), (1, vec!["unknown_sensor"]));
}

#[test]
fn sensor_logger_warns_if_damaged_metadata_leaves_the_signs_in_doubt() {
    let folder = Folder::of("sensor_logger");
    folder.remove("TotalAcceleration.csv").write("Metadata.csv", "version,platform\n");
    assert_eq!(folder.read().problems(), ["unknown_platform"]);
}
