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

fn starting(start: &str) -> Everything {
    Folder::of("moticon").replace(FILE, "14.11.2023 23:13:20.250", start).read()
}

fn first_s(all: &Everything) -> f64 {
    all.samples("moticon_right/acc").times()[0].seconds()
}

#[test]
fn a_start_in_the_hour_that_spring_skips_is_flagged() {
    let all = starting("26.03.2023 02:30:00");
    assert_eq!((first_s(&all), all.problems()), (1_679_794_200.0, vec!["ambiguous_local_time"]));
}

#[test]
fn a_start_in_the_hour_that_autumn_repeats_needs_its_offset() {
    let all = starting("29.10.2023 02:30:00");
    let fix = all.finding("ambiguous_local_time").fix.clone().unwrap();
    assert!(all.streams.is_empty() && fix.contains("+02:00") && fix.contains("+01:00"), "{fix}");
    assert_eq!(first_s(&starting("29.10.2023 02:30:00+02:00")), 1_698_539_400.0);
    assert_eq!(first_s(&starting("29.10.2023 02:30:00 +01:00")), 1_698_543_000.0);
    let stamped = starting("29.10.2023 02:30:00\n# Start timestamp: 1698543000000");
    assert_eq!((first_s(&stamped), stamped.problems().len()), (1_698_543_000.0, 0));
}

#[test]
fn a_start_that_could_be_misread_is_settled_or_refused() {
    assert_eq!(starting("14.11.23 23:13:20").problems(), ["bad_start"]);
    assert_eq!(starting("01/02/2023 12:00:00").problems(), ["ambiguous_date"]);
    let folder = Folder::of("moticon");
    folder.replace(FILE, "14.11.2023", "01/02/2023").rename(FILE, "230102_231320.txt");
    let all = folder.read();
    assert_eq!(first_s(&all), 1_672_697_600.25);
    assert!(all.finding("date_order_inferred").message.contains("2 January 2023"));
    let rounded = starting("14.11.2023 23:13:20.250\n# Start timestamp: 1.7E+12");
    assert_eq!(first_s(&rounded), 1_700_000_000.25);
}

#[test]
fn a_table_that_lost_its_comments_takes_its_start_from_the_name_the_app_gave_it() {
    let folder = Folder::of("moticon");
    let table = folder.text(FILE).split_once("# time").unwrap().1.replace('\t', ",");
    assert_eq!(folder.write(FILE, format!("Time{table}")).read().problems(), ["bad_start"]);
    let all = folder.rename(FILE, "231114_231320.csv").read();
    assert_eq!((first_s(&all), all.problems()), (1.7e9, vec!["start_from_name"]));
}

#[test]
fn older_insoles_have_one_line_of_header_13_sensors_and_temperature() {
    for (first, opening) in [(0, ""), (1, "private name, ")] {
        let pressures: String =
            (first..first + 13).map(|number| format!("\tleft pressure {number}[N/cm²]")).collect();
        let text = format!(
            "# Measurement {opening}Tue, 14 Nov 2023 - 23:13:20.250 (00:00.020), insole size 7, private\n\
             # time{pressures}\tleft temperature[°C]\n0.02{}\t31.5\n",
            "\t0.25".repeat(13)
        );
        let all = Folder::empty().write(FILE, text).read();
        assert_eq!(all.findings, []);
        assert_eq!(all.times("moticon_left/pressure"), [270_000_000]);
        let channels = &all.streams["moticon_left/pressure"].0.channels;
        assert_eq!((channels.len(), &channels[0]), (13, &format!("pressure_{first}")));
        all.assert_values("moticon_left/temp", 1.0, &[31.5]);
    }
}

#[test]
fn acceleration_with_no_unit_is_known_by_gravity() {
    let folder = Folder::of("moticon");
    let all = folder.replace(FILE, "[g]", "").read();
    assert_eq!(all.content(), Folder::of("moticon").read().content());
    assert!(all.finding("unit_inferred").message.contains("as g"));
    let all = folder.replace(FILE, "\t1.000000\t", "\t9.75\t").read();
    assert_eq!(all.samples("moticon_left/acc").values()[2], 9.75);
    assert_eq!(folder.replace(FILE, "\t9.75\t", "\t2048\t").read().problems(), ["unknown_unit"; 2]);
}

#[test]
fn a_unit_that_an_editor_garbled_reads_the_same() {
    for unit in ["cmÂ²", "cm?", "cm\u{fffd}", "cm^2"] {
        let all = Folder::of("moticon").replace(FILE, "cm²", unit).read();
        assert_eq!(all.content(), Folder::of("moticon").read().content(), "{unit}");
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
