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
        let start = if name.starts_with("mon") { "1700000000" } else { "1700086400" };
        both.write(name, folder.text(&name[4..]).replace("1700000000", start));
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

#[test]
fn the_first_row_may_be_as_pandas_numbers_it() {
    let folder = Folder::of("e4");
    folder.replace("ACC.csv", "1700000000.000000\n", "1700000000.000000.1\n");
    assert_eq!(folder.read().content(), Folder::of("e4").read().content());
}

#[test]
fn a_start_that_a_spreadsheet_shortened_is_refused() {
    for start in ["1.70001E+09", "14/11/2023 22:13"] {
        let all = Folder::empty().write("EDA.csv", format!("{start}\n4\n0.5\n")).read();
        assert_eq!(all.problems(), ["rounded_times"], "{start}");
    }
    let all = Folder::empty().write("EDA.csv", "1.700000001E9\n4\n0.5\n").read();
    assert_eq!(all.times("empatica/eda"), [1_000_000_000]);
}

#[test]
fn day_and_month_are_settled_by_the_name_of_the_session_or_not_at_all() {
    let read = |path: &str| Folder::empty().write(path, "12/11/2023 22:13:20\n4\n0.5\n").read();
    let refusal = read("wrist/EDA.csv").finding("ambiguous_date").clone();
    assert!(refusal.message.contains("12 November or 11 December"), "{refusal}");
    for (session, days) in [("1699827200_A00001", -2), ("1702332800_A00001 (1)", 27)] {
        let all = read(&format!("{session}/EDA.csv"));
        assert_eq!(all.times("empatica/eda"), [days * 86_400_000_000_000]);
        assert_eq!(all.findings, [all.finding("date_order_inferred").clone()]);
    }
}

#[test]
fn acceleration_that_was_converted_is_known_by_gravity() {
    let read = |row: &str| {
        let text = format!("1700000000,1700000000,1700000000\n32,32,32\n{}", row.repeat(9));
        Folder::empty().write("ACC.csv", text).read()
    };
    for (row, unit, z) in [
        ("0.25,0.125,0.96875\n", "as g", 0.96875 * G),
        ("2.25,0.125,9.5\n", "as m/s²", 9.5),
        ("16.5,8.25,62.5\n", "as 1/64 g", 62.5 * G / 64.0),
    ] {
        let all = read(row);
        assert!((f64::from(all.samples("empatica/acc").values()[2]) - z).abs() < 1e-5, "{unit}");
        assert!(all.finding("unit_inferred").message.contains(unit));
    }
    assert_eq!(read("0.01,0.02,0.03\n").problems(), ["unknown_unit"]);
}

#[test]
fn a_beat_needs_no_interval_and_tags_may_have_a_title() {
    let folder = Folder::of("e4");
    folder.replace("IBI.csv", "0.750000", "").replace("tags.csv", "1700000002", "Tags\n1700000002");
    let all = folder.read();
    assert_eq!(all.events("empatica/beats")[0], (1500, None, ""));
    assert_eq!((all.events("empatica/tags").len(), all.problems().len()), (2, 0));
}

#[test]
fn two_units_in_one_folder_are_known_by_the_names_of_their_files() {
    let (fixture, folder) = (Folder::of("e4"), Folder::empty());
    for name in ["ACC.csv", "EDA.csv"] {
        folder.write(&format!("1700000000_A00001_{name}"), fixture.text(name));
        folder.write(&format!("1700000000_A00002_{name}"), fixture.text(name));
    }
    let all = folder.read();
    assert_eq!([all.facts(0)[0], all.facts(1)[0]], ["A00001", "A00002"]);
}
