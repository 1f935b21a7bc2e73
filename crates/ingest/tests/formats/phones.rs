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

#[test]
fn an_apple_watch_has_gravity_and_the_signs_of_android() {
    let folder = Folder::of("apple_watch");
    let all = folder.read();
    all.assert_values("watch/linear_acc", G, &[-0.125, 0.25, -0.5, -0.25, -0.5, 0.125]);
    all.assert_values("watch/acc", G, &[-0.125, 0.25, 0.5, -0.25, 0.5, 0.125]);
    all.assert_values("watch/gyro", 1.0, &[0.5, 0.25, -0.125, 0.75, 0.5, -0.25]);
    assert_eq!((all.times("watch/acc"), all.problems()), (vec![1, 10_000_002], vec![]));
    assert_eq!(folder.rename("WristMotion.csv", "left.csv").read().content(), all.content());

    folder.replace("left.csv", ",-1,", ",9.75,");
    let all = folder.write("Metadata.csv", "platform,standardisation\nios,true").read();
    all.assert_values("watch/acc", 1.0, &[0.125, -0.25, 10.25, 0.25, 10.25, -0.125]);
}

#[test]
fn a_watch_is_a_recording_of_its_own_beside_its_phone() {
    let folder = Folder::of("sensor_logger");
    let phone_alone = folder.read();
    for name in ["Accelerometer.csv", "Gravity.csv", "Gyroscope.csv"] {
        folder.write(&format!("Watch{name}"), folder.text(name));
    }
    let all = folder.read();
    assert_eq!((all.ids(), all.problems()), (vec![".", "WatchAccelerometer.csv"], vec![]));
    all.assert_values("watch/acc", 1.0, &TOTAL);
    assert_eq!(all.samples("watch/gyro"), all.samples("android/gyro"));
    assert_eq!(all.recordings[0], phone_alone.recordings[0]);
    assert_eq!((all.recordings[1].clock, all.facts(1)[1]), (ClockKind::FreeRunning, "Wear OS"));
    let serials = [all.facts(0)[0], all.facts(1)[0]];
    assert!(serials[0].len() == 8 && serials[0] != serials[1], "{serials:?}");

    for name in ["Accelerometer.csv", "TotalAcceleration.csv", "Gyroscope.csv"] {
        folder.remove(name);
    }
    let all = folder.read();
    assert_eq!((all.ids(), all.problems()), (vec!["."], vec![]));
    assert_eq!(all.events("watch/markers").len(), 1);
}

#[test]
fn two_phones_with_sensor_logger_are_never_copies() {
    let folder = Folder::of("sensor_logger");
    for (name, bytes) in crate::support::fixture_files("sensor_logger") {
        folder.write(&format!("b/{name}"), bytes);
    }
    assert_eq!(folder.read().ids(), ["."]);
    assert_eq!(folder.replace("b/Metadata.csv", "-id", "-other").read().ids(), [".", "b"]);
}

#[test]
fn radar_phones_that_share_a_file_each_get_their_own_rows() {
    let row = |(id, tenth): (&str, u32)| {
        format!(
            "p,private,{id},{}.{},{},0,1\n",
            1_700_000_000 + tenth / 10,
            tenth % 10,
            u8::from(id == "B")
        )
    };
    let read = |rows: Vec<(&str, u32)>| {
        let names = "key.projectId,key.userId,key.sourceId,value.time,value.x,value.y,value.z\n";
        let text: String = rows.into_iter().map(row).collect();
        Folder::empty().write(FIRST_HOUR, names.to_owned() + &text).read()
    };
    let of = |id, tenths: std::ops::Range<u32>| tenths.map(move |tenth| (id, tenth));
    // The second phone's rows begin far beyond the top of the file.
    let appended = of("A", 1..2001).chain(of("B", 5..2005)).collect();
    let interleaved = of("A", 1..2001).zip(of("B", 5..2005)).flat_map(|(a, b)| [a, b]).collect();
    for rows in [appended, interleaved] {
        let all = read(rows);
        assert_eq!((all.facts(0)[0], all.facts(1)[0], all.problems()), ("A", "B", vec![]));
        let expected = [[0., 0., 1.].repeat(2000), [1., 0., 1.].repeat(2000)].concat();
        all.assert_values("android/acc", G, &expected);
    }
    let all = read(of("B", 1..2001).chain(of("A", 2001..4001)).collect());
    assert_eq!((all.ids(), all.facts(0)[0]), (vec![FIRST_HOUR], "B"));
    assert_eq!(all.samples("android/acc").len(), 4000);

    let ids: Vec<String> = (0..17).map(|number| format!("id{number}")).collect();
    assert_eq!(read(ids.iter().map(|id| (id.as_str(), 1)).collect()).problems(), ["over_limit"]);
}
