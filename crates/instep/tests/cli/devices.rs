//! Which recording is which device, from the files to the analyses and the exports.

use std::fmt::Write;

use instep_model::{SiteSource, flags};

use crate::study::Study;

const DATE: &str = "2024-03-05";

/// Writes a Movisens set of 30 s at 64 Hz, whose x axis lies around `level` counts.
fn movisens(
    study: &Study,
    folder: &str,
    serial: &str,
    location: &str,
    (start, level): (&str, i16),
) {
    let header = format!(
        r#"<unisens version="2.0" timestampStart="{start}"><customAttributes>
        <customAttribute key="sensorSerialNumber" value="{serial}"/>
        <customAttribute key="sensorLocation" value="{location}"/></customAttributes>
        <signalEntry id="acc.bin" dataType="int16" lsbValue="0.00048828125" sampleRate="64" unit="g">
        <binFileFormat endianess="LITTLE"/><channel name="x"/><channel name="y"/><channel name="z"/>
        </signalEntry></unisens>"#
    );
    study.write(&format!("study/{folder}/unisens.xml"), header);
    let rows = (0..30 * 64_i16).flat_map(|row| [level + row % 7, row % 5, 2000]);
    study
        .write(&format!("study/{folder}/acc.bin"), Vec::from_iter(rows.flat_map(i16::to_le_bytes)));
}

/// Writes an ActiLife export at 30 Hz: `moving_s` of movement on each side of `asleep_s` of sleep.
fn actilife(study: &Study, file: &str, serial: &str, (moving_s, asleep_s): (u32, u32)) {
    let mut text = format!(
        "------------ Data File Created By ActiGraph GT3X+ ActiLife v6.13.4 Firmware v1.7.2 date \
         format M/d/yyyy at 30 Hz  Filter Normal -----------\nSerial Number: {serial}\n\
         Start Time 09:00:00\nStart Date 3/5/2024\nEpoch Period (hh:mm:ss) 00:00:00\n\
         Download Time 17:00:00\nDownload Date 3/5/2024\nCurrent Memory Address: 0\n\
         Current Battery Voltage: 4.19     Mode = 12\n{}\n\
         Accelerometer X,Accelerometer Y,Accelerometer Z\n",
        "-".repeat(50)
    );
    for row in 0..30 * (2 * moving_s + asleep_s) {
        let is_asleep = (30 * moving_s..30 * (moving_s + asleep_s)).contains(&row);
        let step = if is_asleep { 1 } else { 1 + (moving_s + row % 97 * (row % 97)) % 29 };
        writeln!(text, "{:.3},0.012,0.996", f64::from(step) * 0.002).unwrap();
    }
    study.write(&format!("study/{file}"), text);
}

fn ankle_and_chest() -> Study {
    let study = Study::new();
    movisens(&study, "P01/a", "00001", "ankle", ("2024-03-05T09:00:00", 100));
    movisens(&study, "P01/b", "00002", "chest", ("2024-03-05T09:00:00", -400));
    study
}

fn places(study: &Study, patient: &str, date: &str) -> Vec<String> {
    let day = study.day(patient, date);
    day.devices().iter().map(|device| format!("{}: {}", device.name, device.place())).collect()
}

#[test]
fn two_units_at_once_are_two_devices_with_their_own_samples() {
    let study = ankle_and_chest();
    study.run(&[]).exits(0);
    assert_eq!(places(&study, "P01", DATE), ["movisens_ankle: ankle", "movisens_chest: chest"]);
    let day = study.day("P01", DATE);
    for (device, serial, level) in
        [("movisens_ankle", "00001", 103.0), ("movisens_chest", "00002", -397.0)]
    {
        let gravity = day.values(device, "gravity", 480..481).unwrap();
        assert!((gravity[0] - level * 9.80665 / 2048.0).abs() < 0.01, "{device} {gravity:?}");
        let own = day.device(device).unwrap();
        assert_eq!((&*own.kind, own.site_source), ("movisens", Some(SiteSource::File)));
        assert_eq!(own.serials, [serial]);
    }
    assert!(study.read("out/P01/2024-03-05.html").contains("from the file"));
    let index = study.read("out/index.html");
    assert!(index.contains("movisens_chest") && !index.contains("empatica"));
}

#[test]
fn a_renamed_device_is_restored_from_the_raw_day() {
    let study = ankle_and_chest();
    study.wrist("P01/wrist", "2024-03-05T09:00:00+01:00", 20);
    study.write("study/P01/wrist/tags.csv", "1709625605.5\n");
    study.run(&[]).exits(0);
    let entries = "timezone = 'Europe/Amsterdam'\nreference = 'left_ankle'\n\
                   [[device]]\nname = 'left_ankle'\nside = 'left'\nserial = 1\n\
                   [[device]]\nname = 'band'\nkind = 'empatica'\n";
    for text in [entries, "timezone = 'Europe/Amsterdam'"] {
        study.write("study/study.toml", text);
        let ran = study.run(&["-vv"]).exits(0).complains("restored \"wrist\"");
        assert!(!ran.stderr.contains("read \""), "{}", ran.stderr);
        study.assert_as_if_fresh(&[]);
        if text == entries {
            let expected = ["band: wrist", "left_ankle: left ankle", "movisens: chest"];
            assert_eq!(places(&study, "P01", DATE), expected);
            assert_eq!(study.day("P01", DATE).timing().reference, "left_ankle");
            assert_eq!(study.day("P01", DATE).events("band", "tags").unwrap().len(), 1);
        }
    }
}

#[test]
fn samples_that_are_left_out_put_the_day_up_for_review() {
    let study = Study::new();
    movisens(&study, "P01/a", "00001", "ankle", ("2024-03-05T09:00:00", 100));
    movisens(&study, "P01/b", "00001", "ankle", ("2024-03-05T09:00:10", -400));
    study.run(&[]).exits(0);
    let review = study.day("P01", DATE).timing().review.join(" ");
    assert!(review.contains("left out of the day file"), "{review}");
    assert!(study.read("out/P01/2024-03-05.html").contains("The recordings are a and b."));
}

#[test]
fn a_replacement_is_the_same_device() {
    let study = Study::new();
    movisens(&study, "P01/a", "00001", "ankle", ("2024-03-05T09:00:00", 100));
    movisens(&study, "P01/b", "00002", "", ("2024-03-06T09:00:00", -400));
    study.instep(&["check", "study"]).exits(0).says("serial 00001 then 00002");
    study.run(&[]).exits(0).says("No day needs review");
    assert_eq!(study.day("P01", "2024-03-06").device("movisens").unwrap().serials, ["00002"]);
}

#[test]
fn analyses_and_exports_go_by_the_site() {
    let study = ankle_and_chest();
    movisens(&study, "P02/a", "00003", "chest", ("2024-03-05T09:00:00", 100));
    let ran = study.run(&["--pipeline", "freeze"]).exits(0);
    assert_eq!(ran.stderr.matches("made for the ankle").count(), 1, "{}", ran.stderr);
    ran.complains("movisens was used, which is at the chest");

    let replay = |path| study.instep(&["stream", "--replay", path, "--timezone", "UTC"]).exits(0);
    replay("study/P02").complains("movisens was used, which is at the chest");
    assert!(!replay("study/P01").stderr.contains("made for the ankle"));

    study.instep(&["export", "out", "--format", "bids", "--out", "bids"]).exits(0);
    let files = study.files("bids/sub-P02");
    let (_, channels) = files.iter().find(|(name, _)| name.ends_with("channels.tsv")).unwrap();
    let mut points = str::from_utf8(channels).unwrap().lines().map(|row| row.split('\t').nth(3));
    assert_eq!((points.next(), points.next()), (Some(Some("tracked_point")), Some(Some("chest"))));
}

#[test]
fn an_entry_that_selects_nothing_is_reported_on_every_run() {
    let study = ankle_and_chest();
    study.write("study/study.toml", "timezone = 'UTC'\n[[device]]\nname = 'leg'\nserial = '0010'");
    let warning = "[[device]] number 1, `leg`, selects no recording.";
    study.instep(&["check", "study"]).exits(0).complains(warning);
    (0..2).for_each(|_| drop(study.run(&[]).exits(0).complains(warning)));
}

#[test]
fn loose_files_get_their_patients_and_the_same_devices_for_all() {
    let study = Study::without_zone();
    let files = ["002ankle", "002waist", "002wrist", "003ankle", "003wrist", "004wrist"];
    for (number, file) in (0..).zip(files) {
        actilife(&study, &format!("{file}.csv"), &format!("TAS{}", number % 4), (10 + number, 0));
    }
    study.run(&["--timezone", "UTC"]).exits(0).complains("told from the names of its files");
    assert_eq!(places(&study, "004", DATE), ["actigraph: wrist"]);

    (study.instep(&["init", "study", "--timezone", "UTC"]).exits(0))
        .says("actigraph_waist  waist (from the file's path), serial TAS1");
    assert_eq!(study.read("study/study.toml").matches("\n[[device]]\n").count(), 3);
    let ran = study.run(&[]).exits(0);
    assert!(!ran.stderr.contains("warning"), "{}", ran.stderr);
    assert_eq!(places(&study, "003", DATE), ["actigraph_ankle: ankle", "actigraph_wrist: wrist"]);
    assert_eq!(places(&study, "004", DATE), ["actigraph_wrist: wrist"]);
    // The longest recording is each patient's wrist.
    assert_eq!(study.day("002", DATE).timing().reference, "actigraph_waist");
    assert_eq!(study.day("003", DATE).timing().reference, "actigraph_ankle");
}

#[test]
fn idle_sleep_is_neither_a_fault_nor_by_itself_non_wear() {
    let study = Study::new();
    actilife(&study, "P01/waist.csv", "TAS1", (30, 4000));
    study.run(&[]).exits(0).says("No day needs review");
    let bits = study.day("P01", DATE).flags("actigraph", "acc", 32 * 60..32 * 4000).unwrap();
    assert!(bits.iter().all(|&bits| bits == flags::IDLE_SLEEP));
    assert!(study.read("out/P01/2024-03-05.html").contains("Idle sleep"));

    let exclude = "[[override]]\nkind = 'exclude'\npatient = 'P01'\nrecording = 'waist.csv'\n\
                   from = '2024-03-05 09:10:00'\nto = '2024-03-05 09:20:00'\nreason = 'Lent out.'";
    study.write("study/overrides.toml", exclude);
    study.run(&[]).exits(0);
    let values = study.day("P01", DATE).values("actigraph", "acc", 32 * 601..32 * 1199).unwrap();
    assert!(values.iter().all(|value| value.is_nan()));
}

#[test]
fn analyses_read_each_raw_stream_once() {
    let study = ankle_and_chest();
    let stages = "extends = 'default'\n[[stage]]\nkind = 'gait'\n[[stage]]\nkind = 'freeze'";
    study.write("both.toml", stages);
    let ran = study.run(&["--pipeline", "both.toml", "-vv"]).exits(0);
    assert_eq!(ran.stderr.matches("reading movisens_ankle/acc from the raw day").count(), 1);
    assert_eq!(ran.stderr.matches("wrote the report").count(), 1, "{}", ran.stderr);
}
