//! ActiLife's raw CSV export.

use crate::support::{Everything, Folder, G};

const FILE: &str = "raw.csv";
const VALUES: [f64; 12] = [0.125, -0.25, 1., 0.25, -0.5, 0.875, 0., -0.75, 0.625, -0.125, -1., 0.5];
const TIMES: [i64; 4] = [0, 33_333_333, 66_666_667, 100_000_000];

/// The fixture's ten lines, and then `rows`.
fn with_rows(rows: &str) -> Folder {
    let folder = Folder::of("actilife");
    let header: String = folder.text(FILE).split_inclusive('\n').take(10).collect();
    folder.write(FILE, header + rows);
    folder
}

#[track_caller]
fn assert_fixture(all: &Everything, problems: &[&str]) {
    all.assert_values("actigraph/acc", G, &VALUES);
    assert_eq!((all.times("actigraph/acc"), all.problems()), (TIMES.to_vec(), problems.to_vec()));
}

#[test]
fn rounded_timestamps_are_put_back_on_the_rate() {
    let all = Folder::of("actilife").read();
    assert_fixture(&all, &[]);
    assert_eq!(all.facts(0), ["MOS2A00000001", "wGT3X-BT", "1.9.2", ""]);
}

#[test]
fn dates_are_read_as_the_header_states() {
    for (format, date) in [
        ("M/d/yyyy", "11/2/2023"),
        ("d/MM/yyyy", "2/11/2023"),
        ("dd.MM.yyyy", "02.11.2023"),
        ("d-M-yyyy", "2-11-2023"),
        ("yyyy-MM-dd", "2023-11-02"),
        ("yyyy/M/d", "2023/11/2"),
        ("M/d/yy", "11/2/23"),
        ("yy-MM-dd", "23-11-02"),
        ("dd-MMM-yy", "02-Nov-23"),
        ("d. M. yyyy", "2. 11. 2023"),
        ("yyyy. MM. dd.", "2023. 11. 02."),
        ("d.M.yyyy 'г.'", "2.11.2023 г."),
    ] {
        let folder = Folder::of("actilife");
        let all = folder.replace(FILE, "M/d/yyyy", format).replace(FILE, "11/14/2023", date).read();
        let expected = TIMES.map(|time| time - 12 * 86_400_000_000_000).to_vec();
        assert_eq!((all.times("actigraph/acc"), all.problems()), (expected, vec![]), "{format}");
    }
    let folder = Folder::of("actilife");
    assert_fixture(&folder.replace(FILE, "date format M/d/yyyy ", "").read(), &[]);
    assert_eq!(folder.replace(FILE, "11/14/", "11/2/").read().problems(), ["ambiguous_date"]);
}

#[test]
fn one_text_is_two_dates_in_files_of_two_formats() {
    let folder = Folder::of("actilife");
    let text = folder.replace(FILE, "11/14/", "11/2/").text(FILE);
    let all = folder.write("z.csv", text.replace("M/d/", "d/M/")).read();
    let days = [0, 4].map(|row| all.times("actigraph/acc")[row] / 86_400_000_000_000);
    assert_eq!(days, [-12, -276]);
}

#[test]
fn times_names_and_decimal_points_are_each_optional() {
    let rows = |row: &dyn Fn(usize, [String; 3]) -> String| -> String {
        let cells = VALUES.as_chunks::<3>().0.iter().map(|row| row.map(|value| value.to_string()));
        cells.enumerate().map(|(number, cells)| row(number, cells) + "\r\n").collect()
    };
    let time = |number: usize| format!("11/14/2023 23:13:20.{:03}", [0, 33, 67, 100][number]);
    let names = "Accelerometer X,Accelerometer Y,Accelerometer Z\n";
    for text in [
        rows(&|_, cells| cells.join(",")),
        rows(&|number, cells| format!("{},{}", time(number), cells.join(","))),
        rows(&|_, cells| cells.join(";").replace('.', ",")),
        names.to_owned()
            + &rows(&|_, cells| format!("\"{}\"", cells.join("\",\"").replace('.', ","))),
        "Axis1,Axis2,Axis3\n".to_owned() + &rows(&|_, cells| cells.join(",")),
    ] {
        assert_fixture(&with_rows(&text).read(), &[]);
    }
    for damaged in ["13:20.0", "11/14/2023 23:13", "11/14/2023 23:13:20"] {
        let text = rows(&|_, cells| format!("{damaged},{}", cells.join(",")));
        assert_fixture(&with_rows(&format!("Timestamp,{names}{text}")).read(), &["rounded_times"]);
    }
    let unquoted = rows(&|_, cells| cells.join(",").replace('.', ","));
    assert_eq!(with_rows(&unquoted).read().problems(), ["wrong_columns"]);
}

#[test]
fn repeats_and_zeros_after_stillness_are_idle_sleep() {
    let still = "0,0.004,1\n0,0,1\n".repeat(150);
    let moving = "0,0.5,1\n0,0,1\n".repeat(150);
    let stuck = "0,0.004,2\n0,0,2\n".repeat(105) + &"0,0,2\n".repeat(90);
    let (repeats, zeros) = ("0,0,1\n".repeat(90), "0,0,0\n".repeat(90));
    for (rows, samples, sleeps, problems) in [
        ([&still, &repeats, &moving], 690, vec![(10_000, Some(3.0), "")], vec![]),
        ([&still, &zeros, &moving], 600, vec![(10_000, Some(3.0), "")], vec![]),
        (
            [&zeros, &still, &repeats],
            390,
            vec![(0, Some(3.0), ""), (13_000, Some(3.0), "")],
            vec![],
        ),
        ([&moving, &repeats, &still], 690, vec![], vec![]),
        ([&still, &stuck, &still], 900, vec![], vec![]),
        ([&moving, &zeros, &still], 600, vec![], vec!["zero_rows"]),
        ([&still, &repeats, &zeros], 390, vec![(10_000, Some(3.0), "")], vec!["zero_rows"]),
    ] {
        let all = with_rows(&rows.map(String::as_str).concat()).read();
        assert_eq!((all.events("actigraph/idle_sleep"), all.problems()), (sleeps, problems));
        assert_eq!(all.samples("actigraph/acc").len(), samples);
    }
    let all = with_rows(&[&*moving, &zeros, &moving].concat()).read();
    assert_eq!(all.times("actigraph/acc")[300], 13_000_000_000);
}

#[test]
fn an_export_of_the_imu_is_read_alone_or_with_its_recording() {
    let folder = with_rows(
        "Timestamp,Accelerometer X,Accelerometer Y,Accelerometer Z,Temperature,Gyroscope X,\
         Gyroscope Y,Gyroscope Z,Magnetometer X,Magnetometer Y,Magnetometer Z\n\
         2023-11-14T23:13:20.1000000,0,0,1,30.5,180,0,0,1,2,3\n",
    );
    let all = folder.replace(FILE, "GT3X+", "Link IMU 9DOF Sensor").rename(FILE, "imu.csv").read();
    all.assert_values("actigraph/gyro", std::f64::consts::PI, &[1.0, 0.0, 0.0]);
    all.assert_values("actigraph/temp", 1.0, &[30.5]);
    all.assert_values("actigraph/magnetic_field", 1.0, &[1.0, 2.0, 3.0]);
    assert_eq!(all.times("actigraph/acc"), [100_000_000]);

    let all = folder.write(FILE, Folder::of("actilife").text(FILE)).read();
    assert_fixture(&all, &[]);
    assert_eq!((all.ids(), all.samples("actigraph/raw_imu_acc").len()), (vec![FILE], 1));
}

#[test]
fn epoch_counts_are_refused_by_name() {
    let folder = with_rows("Axis1,Axis2,Axis3\n12,0,7\n");
    let all = folder.replace(FILE, "00:00:00", "00:01:00").replace(FILE, "at 30 Hz", "").read();
    assert_eq!((all.problems(), all.recordings.len()), (vec!["epoch_counts"], 0));
    assert!(all.findings[0].message.contains("00:01:00"));
}

#[test]
fn three_units_in_one_folder_are_three_recordings_even_if_they_read_alike() {
    let folder = Folder::of("actilife");
    let text = folder.text(FILE);
    folder.write("b.csv", text.replace("00000001", "00000002"));
    folder.write("c.csv", text.replace("00000001", "00000003")).write("copy of raw.csv", &text);
    assert_eq!(folder.read().ids(), ["b.csv", "c.csv", FILE]);
    // One with no serial number is like them all, and must not make them one.
    let unnamed = text.replace("MOS2A00000001", "") + "11/14/2023 23:13:20.133,0.125,0.125,1\n";
    assert_eq!(folder.write("d.csv", unnamed).read().recordings.len(), 3);
}
