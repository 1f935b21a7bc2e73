use crate::support::{Everything, Folder, G};

const FILE: &str = "walk.txt";

#[test]
fn reads_both_feet_by_the_time_column() {
    let all = Folder::of("moticon").read();
    assert_eq!((all.names().len(), all.problems().len()), (10, 0));
    assert_eq!(all.times("moticon_left/acc"), [260_000_000, 290_000_000]);
    assert_eq!(all.times("moticon_right/acc"), [250_000_000, 260_000_000, 290_000_000]);
    all.assert_values("moticon_left/acc", G, &[-0.5, 0.25, 1.0, -0.5, 0.25, 1.0]);
    all.assert_values("moticon_left/gyro", std::f64::consts::PI, &[1.0, -0.5, 0.0, 1.0, -0.5, 0.0]);
    all.assert_values("moticon_right/force", 1.0, &[200.0, 400.0, 600.0]);
    assert_eq!(all.samples("moticon_left/pressure").values()[14..18], [6.5, 6.75, 5.0, 5.25]);
    all.assert_values("moticon_right/cop", 1.0, &[0.125, -0.25, f64::NAN, f64::NAN, 0.125, -0.25]);
    assert_eq!(all.events("moticon_left/markers"), [(260, Some(1.0), "Heel strike")]);
    assert_eq!(all.recordings[0].attributes["serial_right"], "SN0002");
}

#[test]
fn a_local_start_needs_a_zone_and_a_timestamp_does_not() {
    let folder = Folder::of("moticon");
    let all = Everything::under(&folder.path(FILE), None);
    assert!(all.streams.is_empty() && all.recordings.is_empty());
    assert!(all.finding("no_timezone").to_string().contains("--timezone Europe/Amsterdam"));

    folder.replace(
        FILE,
        "# Duration",
        "# Unheard of: 1\n# Start timestamp: 1700000001000\n# Duration",
    );
    assert_eq!(
        Everything::under(&folder.path(FILE), None).times("moticon_right/acc")[0],
        1_000_000_000
    );
}

#[test]
fn a_start_in_a_clock_change_is_flagged() {
    // 00:30 UTC on 29 October 2023, and 01:30 UTC on 26 March 2023.
    for (local, unix_s) in
        [("29.10.2023 02:30:00", 1_698_539_400.0), ("26.03.2023 02:30:00", 1_679_794_200.0)]
    {
        let all = Folder::of("moticon").replace(FILE, "14.11.2023 23:13:20.250", local).read();
        assert_eq!(all.samples("moticon_right/acc").times()[0].seconds(), unix_s);
        assert_eq!(all.problems(), ["ambiguous_local_time"]);
    }
}

#[test]
fn a_start_that_could_be_misread_is_refused() {
    for start in ["01/02/2023", "14.11.23"] {
        assert_eq!(
            Folder::of("moticon").replace(FILE, "14.11.2023", start).read().problems(),
            ["bad_start"]
        );
    }
}

#[test]
fn resaved_names_read_the_same() {
    let folder = Folder::of("moticon");
    folder.replace(FILE, "cm²", "cm2").replace(FILE, "# time", "Time").replace(
        FILE,
        "left pressure ",
        "left_pressure_",
    );
    assert_eq!(folder.read().content(), Folder::of("moticon").read().content());
}

#[test]
fn units_are_taken_from_the_header() {
    let all = Folder::of("moticon")
        .replace(FILE, "[g]", "[m/s^2]")
        .replace(FILE, "[dps]", "[rpm]")
        .read();
    assert_eq!(all.samples("moticon_left/acc").values()[2], 1.0);
    assert_eq!(all.problems(), ["unknown_unit"; 2]);
}
