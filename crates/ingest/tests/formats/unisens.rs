use crate::support::{Everything, Folder, G};

const XML: &str = "unisens.xml";

/// The fixture, with one more binary signal listed.
fn with_binary(attributes: &str, order: &str, channels: &[&str]) -> Folder {
    let channels: String =
        channels.iter().map(|name| format!("<channel name='{name}'/>")).collect();
    let entry = format!(
        "<signalEntry sampleRate='64' {attributes}><binFileFormat endianess='{order}'/>{channels}</signalEntry></unisens>"
    );
    let folder = Folder::of("unisens");
    folder.replace(XML, "</unisens>", &entry);
    folder
}

#[test]
fn reads_csv_whatever_decimal_mark_is_declared() {
    let all = Folder::of("unisens").read();
    assert_eq!((all.names(), all.problems().len()), (vec!["movisens/acc"], 0));
    all.assert_values("movisens/acc", G, &[1.0, -0.25, 0.0, 0.25, -1.0, 0.5, 0.0, 0.0, 1.0]);
    assert_eq!(all.times("movisens/acc"), [500_000_000, 515_625_000, 531_250_000]);
    assert_eq!(all.events("movisens/markers"), [(2000, None, "M tap")]);
    assert_eq!(all.recordings[0].attributes["location"], "left_ankle");
    assert!(all.finding("stated_drift").message.contains("+25.0 ppm"));
}

#[test]
fn reads_every_binary_type_in_both_orders() {
    let cases: [(&str, Vec<u8>, f64); 10] = [
        ("int8", (-3_i8).to_le_bytes().into(), -3.0),
        ("uint8", 200_u8.to_le_bytes().into(), 200.0),
        ("int16", (-300_i16).to_le_bytes().into(), -300.0),
        // These two bytes are also how a gzip file begins.
        ("uint16", 0x8b1f_u16.to_le_bytes().into(), 35_615.0),
        ("int32", (-70_000_i32).to_le_bytes().into(), -7e4),
        ("uint32", 3_000_000_000_u32.to_le_bytes().into(), 3e9),
        ("int64", (-5_000_000_000_i64).to_le_bytes().into(), -5e9),
        ("uint64", 5_000_000_000_u64.to_le_bytes().into(), 5e9),
        ("float", 1.5_f32.to_le_bytes().into(), 1.5),
        ("double", (-2.5_f64).to_le_bytes().into(), -2.5),
    ];
    for (data_type, mut bytes, raw) in cases {
        for order in ["LITTLE", "BIG"] {
            let attributes =
                format!("id='ecg.bin' dataType='{data_type}' unit='mV' baseline='2' adcZero='99'");
            let all = with_binary(&attributes, order, &["chest"]).write("ecg.bin", &bytes).read();
            all.assert_values("movisens/ecg", 1.0, &[raw - 2.0]);
            bytes.reverse();
        }
    }
}

#[test]
fn a_long_binary_file_keeps_its_channels_and_times() {
    let attributes = "id='angularRate.bin' dataType='int16' lsbValue='0.07' unit='dps'";
    let mut bytes = [100_i16, 200, 300].map(i16::to_le_bytes).concat().repeat(100_001);
    bytes.push(0);
    let all = with_binary(attributes, "LITTLE", &["rateZ", "rateY", "rateX"])
        .write("angularrate.bin", bytes)
        .read();
    let (_, last) = all.samples("movisens/gyro").rows().last().unwrap();
    assert_eq!(last, [21.0_f64, 14.0, 7.0].map(|dps| dps.to_radians() as f32));
    assert_eq!(all.times("movisens/gyro")[100_000], 1_563_000_000_000);
    assert_eq!(all.problems(), ["cut_off_line"]);
}

#[test]
fn binary_is_preferred_and_csv_stands_in_for_it() {
    let folder = with_binary("id='acc.bin' dataType='int8' unit='g'", "LITTLE", &["x", "y", "z"]);
    assert_eq!(folder.read().samples("movisens/acc").len(), 3);
    folder.write("acc.bin", [1, 2, 3]).read().assert_values("movisens/acc", G, &[1.0, 2.0, 3.0]);
}

#[test]
fn other_raw_signals_are_kept_and_live_values_are_not() {
    let read = |id: &str, unit: &str| {
        with_binary(&format!("id='{id}' dataType='uint8' unit='{unit}'"), "LITTLE", &["c"])
            .write(id, [200])
            .read()
    };
    read("press.bin", "Pa").assert_values("movisens/air_pressure", 1.0, &[2.0]);
    read("temp.bin", "Grad Celsius").assert_values("movisens/temp", 1.0, &[200.0]);
    read("emg.bin", "uV").assert_values("movisens/raw_emg", 1.0, &[200.0]);
    assert_eq!(read("hr_live.bin", "1/min").names(), ["movisens/acc"]);
}

#[test]
fn a_set_without_raw_signals_says_why() {
    let all = Folder::of("unisens").remove("acc.csv").read();
    assert!(all.recordings.is_empty());
    assert!(all.finding("missing_file").message.contains("acc.csv"));
    assert!(all.finding("no_raw_signals").message.contains("TempMean.csv"));
}

#[test]
fn the_sets_own_zone_comes_first_and_none_is_an_error() {
    let read = |key: &str, value: &str| {
        let custom = format!("<customAttributes><customAttribute key='{key}' value='{value}'/>");
        Everything::under(
            &Folder::of("unisens").replace(XML, "<customAttributes>", &custom).path(""),
            None,
        )
    };
    assert_eq!(
        read("timestampStartUTC", "2023-11-14T22:13:21").times("movisens/acc")[0],
        1_000_000_000
    );
    assert_eq!(
        read("timestampStartUtc", "2023-11-14T22:13:21Z").times("movisens/acc")[0],
        1_000_000_000
    );
    assert_eq!(read("timeZoneOffset", "3600").times("movisens/acc")[0], 500_000_000);
    assert_eq!(read("timeZone", "Europe/London").times("movisens/acc")[0], 3_600_500_000_000);
    assert_eq!(read("timeZoneOffset", "1").problems(), ["no_timezone"]);
}

#[test]
fn a_cropped_set_starts_at_its_local_time() {
    const OFFSET: &str = "timeZoneOffset";
    const HOME: Option<chrono_tz::Tz> = Some(chrono_tz::Europe::Amsterdam);
    let amsterdam = ("timeZone", "Europe/Amsterdam");
    // Summer time began on 31 March. Each row ends with the start in UTC, and what is said of it.
    for (local, utc, (key, value), zone, start, said) in [
        ("03-07T14:30", "03-05T08:00", (OFFSET, "3600"), None, "03-07T13:30", "so it is used."),
        ("03-05T10:00", "03-05T08:00", (OFFSET, "3600"), HOME, "03-05T09:00", "so it is used."),
        ("03-07T14:30", "03-05T08:00", ("a", "b"), HOME, "03-07T13:30", "so it is used."),
        ("04-01T12:00", "03-30T08:00", amsterdam, None, "04-01T11:00", "an hour off."),
        ("03-05T10:00", "03-05T08:00", ("a", "b"), HOME, "03-05T09:00", "from another zone."),
        ("03-05T03:00", "03-05T08:00", ("a", "b"), HOME, "03-05T08:00", "UTC is used."),
        ("03-05T03:00", "03-05T08:00", (OFFSET, "-18000"), HOME, "03-05T08:00", ""),
        ("03-05T13:45", "03-05T08:00", ("a", "b"), None, "03-05T08:00", ""),
        ("07-05T10:00", "07-05T08:00", (OFFSET, "3600"), HOME, "07-05T08:00", ""),
        ("07-05T10:00", "07-05T08:00", amsterdam, None, "07-05T08:00", ""),
        ("10-27T02:30", "10-27T01:30", amsterdam, None, "10-27T01:30", ""),
    ] {
        let custom = format!(
            "<customAttributes><customAttribute key='{key}' value='{value}'/>\
             <customAttribute key='timestampStartUTC' value='2024-{utc}:00'/>"
        );
        let folder = Folder::of("unisens");
        folder.replace(XML, "<customAttributes>", &custom);
        folder.replace(XML, "2023-11-14T23:13:20.500", &format!("2024-{local}:00"));
        let all = Everything::under(&folder.path(""), zone);
        let first = all.samples("movisens/acc").times()[0].nanos();
        let first = chrono::DateTime::from_timestamp_nanos(first).format("%m-%dT%H:%M");
        let told = all.findings.iter().find(|finding| finding.code == "starts_disagree");
        assert_eq!(
            (first.to_string().as_str(), told.is_some()),
            (start, !said.is_empty()),
            "{local}"
        );
        assert!(told.is_none_or(|finding| finding.message.ends_with(said)), "{told:?}");
    }
}

#[test]
fn positions_are_never_read() {
    for (id, channel) in [("gps.bin", "a"), ("track.bin", "Latitude")] {
        let attributes = format!("id='{id}' dataType='uint8'");
        let all = with_binary(&attributes, "LITTLE", &[channel]).write(id, [52]).read();
        assert_eq!((all.names(), all.problems().len()), (vec!["movisens/acc"], 0));
    }
}

#[test]
fn a_cut_off_header_is_named() {
    let all = Folder::of("unisens").replace(XML, "</unisens>", "").read();
    assert_eq!(all.finding("bad_header").source.as_deref(), Some(XML));
}

#[test]
fn a_damaged_first_sample_is_no_title_and_keeps_its_place() {
    for cell in ["#DIV/0!", "inf", "about 12"] {
        let all = Folder::of("unisens").replace("acc.csv", "12;9,5", &format!("{cell};9,5")).read();
        assert_eq!(all.times("movisens/acc"), [500_000_000, 515_625_000, 531_250_000]);
        assert_eq!(all.problems(), ["unreadable_cells"], "{cell}");
    }
}

#[test]
fn an_empty_header_is_named() {
    let all = Folder::of("unisens").write(XML, "").read();
    assert_eq!(all.finding("bad_header").source.as_deref(), Some(XML));
}

/// The fixture, with more entries listed.
fn with_entries(entries: &str) -> Folder {
    let folder = Folder::of("unisens");
    folder.replace(XML, "</unisens>", &format!("{entries}</unisens>"));
    folder
}

#[test]
fn other_file_formats_are_not_taken_for_binary() {
    for (id, format) in [("ecg.xml", "<xmlFileFormat/>"), ("ecg.edf", "<customFileFormat/>")] {
        let folder = with_entries(&format!(
            "<signalEntry id='{id}' dataType='int16' sampleRate='64' unit='mV'>{format}<channel name='a'/></signalEntry>"
        ));
        let all = folder.write(id, "<signal><sample><data>1</data></sample></signal>").read();
        assert_eq!(
            (all.names(), all.problems()),
            (vec!["movisens/acc"], vec!["unsupported_entry"])
        );
        assert_eq!(all.finding("unsupported_entry").source.as_deref(), Some(id));
    }
    let events =
        with_entries("<eventEntry id='taps.bin' sampleRate='4'><binFileFormat/></eventEntry>");
    assert_eq!(events.write("taps.bin", [0; 19]).read().problems(), ["unsupported_entry"]);
}

#[test]
fn an_entry_of_another_kind_leaves_the_one_before_alone() {
    let folder = with_binary("id='ecg.bin' dataType='int8' unit='mV'", "LITTLE", &["a"]);
    let span =
        "<spanEntry id='sleep.csv'><csvFileFormat/><channel name='b'/></spanEntry></unisens>";
    let all = folder.replace(XML, "</unisens>", span).write("ecg.bin", [1, 2, 3]).read();
    all.assert_values("movisens/ecg", 1.0, &[1.0, 2.0, 3.0]);
}

#[test]
fn a_second_signal_of_one_class_is_kept_beside_the_original() {
    let attributes = "id='acc_filtered.bin' contentClass='ACC' dataType='int8' unit='g'";
    let folder = with_binary(attributes, "LITTLE", &["x", "y", "z"]);
    let all = folder.write("acc_filtered.bin", [1, 2, 3]).read();
    assert_eq!(all.samples("movisens/acc").len(), 3);
    all.assert_values("movisens/raw_acc_filtered", G, &[1.0, 2.0, 3.0]);
    assert_eq!(all.finding("second_signal").source.as_deref(), Some("acc_filtered.bin"));
}

#[test]
fn a_folder_is_no_part_of_a_signals_name() {
    for (id, path) in [("./ecg.bin", "ecg.bin"), (".\\v1.0\\ecg.bin", "v1.0/ecg.bin")] {
        let folder = with_binary(&format!("id='{id}' dataType='int8' unit='uV'"), "BIG", &["a"]);
        folder.write(path, [5]).read().assert_values("movisens/ecg", 1e-3, &[5.0]);
    }
    let entry = |id| {
        format!(
            "<signalEntry id='{id}' dataType='int8' sampleRate='8'><channel name='a'/></signalEntry>"
        )
    };
    let folder = with_entries(&["left/emg.bin", "right/emg.bin"].map(entry).concat());
    let all = folder.write("left/emg.bin", [1]).write("right/emg.bin", [2]).read();
    all.assert_values("movisens/raw_emg", 1.0, &[1.0]);
    all.assert_values("movisens/raw_emg_2", 1.0, &[2.0]);
}

#[test]
fn cells_may_be_parted_by_any_declared_separator() {
    let expected = Folder::of("unisens").read().content();
    for (declared, used) in [(" ", " "), ("\t", "\t"), ("&#9;", "\t"), ("\\t", "\t"), (":", ":")] {
        let folder = Folder::of("unisens");
        folder.replace(XML, "separator=\";\"", &format!("separator='{declared}'"));
        folder.replace("acc.csv", ";", used).replace("marker.csv", ";", used);
        assert_eq!(folder.read().content(), expected, "{declared:?}");
    }
}

#[test]
fn markers_are_known_by_class_and_may_count_microseconds() {
    let entry = "<eventEntry id='button.csv' contentClass='MARKER' sampleRate='1000000'/>";
    let all = with_entries(entry).write("button.csv", "604800000000;B\n").read();
    assert_eq!(all.events("movisens/markers"), [(2000, None, "M tap"), (604_800_500, None, "B")]);
}

#[test]
fn acceleration_with_no_unit_is_settled_by_gravity_or_refused() {
    let read = |scale: &str| {
        let attributes = format!("id='acc.bin' dataType='int8' lsbValue='{scale}'");
        with_binary(&attributes, "LITTLE", &["x", "y", "z"]).write("acc.bin", [0, 0, 8]).read()
    };
    read("0.125").assert_values("movisens/acc", G, &[0.0, 0.0, 1.0]);
    read("1.25").assert_values("movisens/acc", 1.0, &[0.0, 0.0, 10.0]);
    assert!(read("0.125").finding("unit_inferred").message.contains("read as g"));
    assert_eq!(read("256").problems(), ["unknown_unit"]);
    assert_eq!(read("0").problems(), ["bad_header"]);
}

#[test]
fn a_zone_in_javas_form_is_used_and_an_unknown_one_is_named() {
    let read = |zone: &str| {
        let root = format!("timeZone='{zone}' duration");
        Folder::of("unisens").replace(XML, "duration", &root).read()
    };
    assert_eq!(read("GMT-02:00").times("movisens/acc")[0], 10_800_500_000_000);
    let all = read("Tokyo Standard Time");
    assert_eq!(all.times("movisens/acc")[0], 500_000_000);
    assert!(all.finding("unknown_timezone").message.contains("Tokyo"));
}
