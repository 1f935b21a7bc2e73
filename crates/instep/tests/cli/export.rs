//! What `instep export` selects and refuses. `tests/export` checks each format with its consumer.

use std::fs;

use crate::study::{Ran, Study, unix};

/// P01 has the wrist at 01:00, 09:00 and 23:00 on 5 March and at 09:00 on the 6th, for 20 s each
/// time. P02 has a phone, and a wrist that nothing ties to it.
fn results() -> Study {
    let study = Study::with_patients(&["P01", "P02"]);
    study.wrist("P01/early", "2024-03-05T01:00:00+01:00", 20);
    study.wrist("P01/late", "2024-03-05T23:00:00+01:00", 20);
    study.wrist("P01/next", "2024-03-06T09:00:00+01:00", 20);
    study.write("study/P01/wrist/tags.csv", format!("{}.5\n", unix("2024-03-05T09:00:10+01:00")));
    study.phone("P02/phone", "Europe/Amsterdam", &[("2024-03-05T09:00:00+01:00", 700)]);
    study.run(&[]).exits(0);
    study
}

/// Exports into the folder `x`, which is emptied first.
fn export(study: &Study, format: &str, options: &str) -> Ran {
    let _ = fs::remove_dir_all(study.path("x"));
    let command = format!("export out --out x --format {format} {options}");
    study.instep(&command.split_whitespace().collect::<Vec<_>>())
}

fn names(study: &Study) -> Vec<String> {
    study.files("x").into_keys().collect()
}

/// The first and last time of each unbroken stretch of P01's 5 March, in seconds of that day.
fn stretches(study: &Study) -> Vec<(f64, f64)> {
    let midnight = unix("2024-03-05T00:00:00+01:00") as f64;
    let table = study.read("x/P01/2024-03-05.csv");
    let times = table.lines().skip(1).map(|line| line.split(',').next().unwrap().parse().unwrap());
    let times: Vec<f64> = times.map(|time: f64| time - midnight).collect();
    times.chunk_by(|a, b| b - a == 1.0 / 32.0).map(|run| (run[0], run[run.len() - 1])).collect()
}

#[test]
fn patients_days_devices_and_streams_are_selected() {
    let study = results();
    export(&study, "csv", "--patient P01 --day 2024-03-06").exits(0).says("1 day as 2 files");
    assert_eq!(names(&study), ["P01/2024-03-06.csv", "P01/2024-03-06.json"]);
    export(&study, "csv", "--stream tags").exits(0).says("2 days had nothing");
    assert_eq!(names(&study), ["P01/2024-03-05.events.csv", "P01/2024-03-05.json"]);
    for (options, header) in [
        ("--stream eda", "time,empatica_eda,empatica_eda_flags,empatica_sync_uncertainty"),
        (
            "--stream android/acc",
            "time,android_acc_x,android_acc_y,android_acc_z,android_acc_flags,android_sync_uncertainty",
        ),
        (
            "--device empatica --stream acc",
            "time,empatica_acc_x,empatica_acc_y,empatica_acc_z,empatica_acc_flags,empatica_sync_uncertainty",
        ),
    ] {
        export(&study, "csv", options).exits(0);
        assert_eq!(study.read("x/P02/2024-03-05.csv").lines().next(), Some(header));
    }
}

#[test]
fn a_span_includes_its_start_and_not_its_end() {
    let (study, last) = (results(), 20.0 - 1.0 / 32.0);
    let [early, morning, late] = [1.0, 9.0, 23.0].map(|hour| (hour * 3600.0, hour * 3600.0 + last));
    let part = (32_405.0, 32_410.0 - 1.0 / 32.0);
    for (options, expected) in [
        ("", vec![early, morning, late]),
        ("--from 00:00 --to 24:00", vec![early, morning, late]),
        ("--from 09:00:05 --to 09:00:10", vec![part]),
        ("--from 2024-03-05T09:00:05 --to 2024-03-05T08:00:10Z", vec![part]),
        ("--from 22:00 --to 06:00", vec![early, late]),
        ("--from 2024-03-05T10:00+01:00", vec![late]),
        ("--to 02:00", vec![early]),
    ] {
        export(&study, "csv", &format!("--patient P01 {options}")).exits(0);
        assert_eq!(stretches(&study), expected, "{options}");
        let has_tag = study.path("x/P01/2024-03-05.events.csv").exists();
        assert_eq!(has_tag, expected.contains(&morning), "{options}");
    }
}

#[test]
fn a_device_beyond_the_bound_is_left_out_and_named() {
    let study = results();
    export(&study, "tsdf", "--patient P02").exits(0).says("still needs review");
    assert!(study.path("x/P02/2024-03-05/empatica_meta.json").exists());
    for format in ["tsdf", "bids"] {
        export(&study, format, "--patient P02 --max-uncertainty-s 1e300")
            .exits(0)
            .says("P02 2024-03-05: never within the bound, and so left out: empatica.");
        assert!(names(&study).iter().all(|name| !name.contains("empatica")));
        assert!(names(&study).iter().any(|name| name.contains("android")));
    }
}

#[test]
fn each_day_states_its_pipeline_and_verdict_and_a_mix_is_warned_of() {
    let study = results();
    let json = |name: &str| serde_json::from_str::<serde_json::Value>(&study.read(name)).unwrap();
    let alike = export(&study, "csv", "--patient P01").exits(0);
    assert!(!alike.stderr.contains("warning"), "{}", alike.stderr);
    let first = json("x/P01/2024-03-05.json")["pipeline"].clone();
    let toml = first["toml"].as_str().unwrap();
    assert!(first["name"] == "default" && toml.contains("rate_hz = 32"), "{first}");

    study.write("copy.toml", toml.replace("\"default\"", "\"copy\""));
    study.run(&["--pipeline", "copy.toml", "--patient", "P02"]).exits(0);
    let renamed = export(&study, "csv", "").exits(0).complains("different verdicts");
    assert!(!renamed.stderr.contains("pipelines"), "{}", renamed.stderr);

    study.write("faster.toml", toml.replace("rate_hz = 32", "rate_hz = 64"));
    study.run(&["--pipeline", "faster.toml", "--patient", "P02"]).exits(0);
    let motion =
        "sub-P02/ses-20240305/motion/sub-P02_ses-20240305_task-home_tracksys-android_motion";
    for (format, file, pointer) in [
        ("parquet", "P02/2024-03-05", ""),
        ("tsdf", "P02/2024-03-05/android_meta", "/instep"),
        ("bids", motion, "/Instep"),
    ] {
        export(&study, format, "")
            .exits(0)
            .complains("different pipelines")
            .complains("(2 days, such as P01 2024-03-05)")
            .complains("not synchronised (1 day, such as P02 2024-03-05)");
        let facts = json(&format!("x/{file}.json")).pointer(pointer).unwrap().clone();
        assert!(facts["verdict"] == "not_synchronised" && facts["needs_review"] == true, "{facts}");
        assert!(facts["pipeline"]["toml"].as_str().unwrap().contains("rate_hz = 64"));
        assert_ne!(facts["pipeline"]["fingerprint"], first["fingerprint"]);
    }
}

#[test]
fn a_mistaken_request_is_refused_and_writes_nothing() {
    let study = results();
    for (options, says) in [
        ("--patient P03", "The choices are P01, P02."),
        ("--patient P02 --day 2024-03-06", "The choices are 2024-03-05."),
        ("--device phone", "The choices are android, empatica."),
        ("--stream gyro", "The choices are acc, eda, gravity, tags."),
        ("--stream android/eda", "android/acc"),
        ("--from 2024-03-06T00:00 --to 2024-03-05T00:00", "ends before it starts"),
        ("--from 05-03-24T09:00", "2024-03-05T09:30:00"),
        ("--from 12:00 --to 13:00", "Nothing was exported"),
        ("--max-uncertainty-s -1", "from 0 up"),
        ("--max-uncertainty-s NaN", "from 0 up"),
        ("--shift-dates", "Only --format bids"),
    ] {
        export(&study, "parquet", options).exits(2).complains(says);
        assert!(!study.path("x").exists() || names(&study).is_empty(), "{options}");
    }
    study.write("x/mine.txt", "keep");
    for out in ["x", "x/mine.txt", "out"] {
        let arguments = ["export", "out", "--format", "csv", "--out", out];
        study.instep(&arguments).exits(2).complains("not an empty folder");
    }
    assert_eq!(names(&study), ["mine.txt"]);
}

#[test]
fn a_damaged_day_is_named_and_the_rest_is_written() {
    let study = results();
    study.write("out/P01/2024-03-05.h5", "no longer HDF5");
    for format in ["csv", "parquet", "tsdf", "bids"] {
        export(&study, format, "--stream acc").exits(1).complains("2024-03-05.h5").says("2 days");
        assert!(names(&study).iter().all(|name| !name.contains("partial")));
    }
}

#[test]
fn the_files_do_not_depend_on_the_threads_nor_a_label_on_the_selection() {
    let study = results();
    for format in ["csv", "parquet", "tsdf", "bids --shift-dates"] {
        export(&study, format, "--threads 1").exits(0);
        let whole = study.files("x");
        export(&study, format, "--threads 3").exits(0);
        assert!(study.files("x") == whole, "{format}");
        export(&study, format, "--day 2024-03-06").exits(0);
        let mut part = study.files("x");
        part.remove("participants.tsv");
        assert!(part.iter().all(|(name, content)| whole.get(name) == Some(content)), "{format}");
    }
}
