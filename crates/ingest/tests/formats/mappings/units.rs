//! Tables of one layout that are from different units.

use instep_ingest::discover;

use super::{ACC, parse, read, read_with};
use crate::support::{Folder, gzip};

/// Rows at 10 Hz, with values that depend on the time and on `unit`.
fn table(unit: u64, tenths: std::ops::Range<u64>) -> String {
    let row = |n: u64| format!("{},0.{unit},0.{},9.8\n", 1_700_000_000_000 + 100 * n, n % 97);
    format!("time,x,y,z\n{}", tenths.map(row).collect::<String>())
}

/// The files of each recording, through one mapping with one device.
fn recordings(files: &[(&str, String)]) -> Vec<String> {
    let folder = Folder::empty();
    for (name, text) in files {
        folder.write(
            name,
            if name.ends_with(".gz") { gzip(text.as_bytes()) } else { text.clone().into() },
        );
    }
    let all = read(&folder, &format!("time = {{ column = 'time', unit = 'ms' }}\n{ACC}"));
    let paths = all.recordings.iter().map(|r| r.files.iter().map(|file| file.path.as_str()));
    paths.map(|paths| paths.collect::<Vec<_>>().join(" ")).collect()
}

#[test]
fn a_proposal_names_the_device_by_its_path() {
    let folder = Folder::empty();
    let names = [
        "002ankle.csv",
        "002waist.csv",
        "left/002wrist.csv",
        "right/002wrist.csv",
        "thigh_R/1.csv",
    ];
    for (unit, name) in (1..).zip(names) {
        folder.write(name, table(unit, unit..200).replace("x,y,z", "acc_x,acc_y,acc_z"));
    }
    let proposals = discover(&folder.path("")).proposals;
    let toml: String = proposals.iter().map(|proposal| proposal.toml.as_str()).collect();
    let all = read_with(&folder, &parse(&toml));
    let expected = ["ankle", "left_wrist", "right_thigh", "right_wrist", "waist"];
    assert_eq!(all.names(), expected.map(|device| format!("{device}/acc")), "{toml}");
}

#[test]
fn files_that_name_different_places_are_never_joined() {
    for [a, b] in [["ankle.csv", "wrist.csv"], ["left/a.csv", "right/a.csv"]] {
        assert_eq!(recordings(&[(a, table(1, 0..50)), (b, table(2, 50..99))]), [a, b]);
    }
    let files = [("ankle_1.csv", table(1, 0..50)), ("ankle_2.csv", table(1, 50..99))];
    assert_eq!(recordings(&files), ["ankle_1.csv ankle_2.csv"]);
}

#[test]
fn files_that_overlap_in_time_are_two_units_unless_they_repeat_rows() {
    // The larger are known by their last 32 kB.
    for (rows, end) in [(100, "csv"), (5000, "csv"), (5000, "csv.gz")] {
        let [a1, a2, b1, b2] = ["a_1", "a_2", "b_1", "b_2"].map(|stem| format!("{stem}.{end}"));
        let files = [
            (&*a1, table(1, 0..rows)),
            (&*a2, table(1, rows + 9..2 * rows)),
            (&*b1, table(2, 3..rows)),
            (&*b2, table(2, rows + 1..2 * rows)),
        ];
        assert_eq!(recordings(&files), [format!("{a1} {a2}"), format!("{b1} {b2}")]);
        let files = [(&*a1, table(1, 0..rows)), (&*a2, table(1, rows / 2..2 * rows))];
        assert_eq!(recordings(&files), [format!("{a1} {a2}")]);
    }
}
