use instep_model::Timing;

use crate::support::{Folder, G};

#[test]
fn reads_signals_beats_and_tags() {
    let all = Folder::of("e4").write("info.txt", "About these files").read();
    all.assert_values("empatica/acc", G / 64.0, &[64., -32., 0., -128., 127., 16., 1., 2., 3.]);
    assert_eq!(all.times("empatica/acc"), [0, 31_250_000, 62_500_000]);
    assert_eq!(all.streams["empatica/bvp"].0.timing, Timing::Counted { rate_hz: 64.0 });
    all.assert_values("empatica/temp", 1.0, &[31.5, 235.0]);
    assert_eq!(all.times("empatica/hr"), [10_000_000_000, 11_000_000_000]);
    assert_eq!(all.events("empatica/beats"), [(1500, Some(0.75), ""), (9250, Some(0.875), "")]);
    assert_eq!(all.events("empatica/tags"), [(2250, None, ""), (90_000_000, None, "")]);
    assert_eq!(all.findings, [all.finding("tags_outside_session").clone()]);
}

#[test]
fn resaved_and_renamed_copies_read_the_same() {
    let folder = Folder::of("e4");
    folder
        .replace("ACC.csv", "1700000000.000000", "2023-11-14 22:13:20")
        .replace("ACC.csv", "-32,", "-32.0,")
        .replace("IBI.csv", "1700000000.000000", "2023-11-14 22:13:20")
        .replace("tags.csv", "1700000002.25", "2023-11-14 22:13:22.25")
        .replace("BVP.csv", "1700000000.00\n64.000000", "1700000000\r\n64")
        .rename("tags.csv", "tags_S01.csv")
        .rename("EDA.csv", "s01_eda.CSV")
        .rename("BVP.csv", "pulse.csv");
    assert_eq!(folder.read().content(), Folder::of("e4").read().content());
}

#[test]
fn a_missing_empty_or_bad_file_costs_only_itself() {
    let folder = Folder::of("e4");
    folder.remove("HR.csv").write("EDA.csv", "").write("IBI.csv", "").replace(
        "BVP.csv",
        "64.000000",
        "0",
    );
    let all = folder.read();
    assert_eq!(all.names(), ["empatica/acc", "empatica/temp"]);
    assert_eq!(all.problems(), ["bad_rate", "empty_file"]);
    assert_eq!(all.finding("bad_rate").source.as_deref(), Some("BVP.csv"));
}

#[test]
fn a_rate_is_not_taken_for_a_lost_start() {
    let all = Folder::of("e4").replace("TEMP.csv", "1700000000.000000", "#####").read();
    assert_eq!(all.problems(), ["bad_start"]);
}

#[test]
fn eda_and_temperature_are_not_guessed() {
    assert_eq!(
        Folder::of("e4").rename("EDA.csv", "skin.csv").read().problems(),
        ["unknown_sensor"]
    );
}

#[test]
fn sessions_in_one_folder_stay_apart() {
    let folder = Folder::of("e4");
    let both = Folder::empty();
    for name in ["mon_ACC.csv", "mon_EDA.csv", "tue_ACC.csv", "tue_EDA.csv"] {
        both.write(name, folder.text(&name[4..]));
    }
    let all = both.read();
    assert_eq!(all.ids(), ["mon_ACC.csv", "tue_ACC.csv"]);
    assert!(all.recordings.iter().all(|recording| recording.files.len() == 2));
}

#[test]
fn a_session_held_twice_is_read_once() {
    let opening = "1700000000\n4\n";
    let rows = |count: usize, period: usize| {
        (0..count).map(|i| format!("{}\n", i % period)).collect::<String>()
    };
    let read = |text: String| {
        Folder::empty()
            .write("EDA.csv", text)
            .write("HR.csv", format!("1700000010\n1\n{}", rows(190, 7)))
            .read()
    };
    let once = rows(400, 400);
    for between in ["", opening] {
        let all = read(format!("{opening}{once}{between}{once}"));
        assert_eq!(
            (all.samples("empatica/eda").len(), all.samples("empatica/hr").len()),
            (400, 90)
        );
        assert_eq!(all.problems(), ["repeated_session"; 2]);
    }
    for period in [1, 8, 799] {
        assert_eq!(
            read(format!("{opening}{}", rows(800, period))).samples("empatica/eda").len(),
            800
        );
    }
    let joined = read(format!("{opening}{once}1700050000\n4\n1\n"));
    assert_eq!(
        (joined.samples("empatica/eda").len(), joined.problems()),
        (400, vec!["joined_sessions"])
    );
}
