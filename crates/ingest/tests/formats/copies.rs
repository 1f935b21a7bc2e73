//! The same recording twice gives what it gives once.

use crate::support::{Everything, Folder, fixture_files, gzip, zip};

/// Rows of a phone's gyroscope, with a last column that changes.
fn phone(rows: std::ops::Range<i64>) -> String {
    let row = |row: i64| {
        let time = 1_700_000_000_000_000_123 + row * 10_000_000;
        format!("{time},0,0.123456789,1,{}\n", 1000 + row % 977)
    };
    format!("time,seconds_elapsed,z,y,x\n{}", rows.map(row).collect::<String>())
}

fn read(files: &[(&str, &[u8])]) -> Everything {
    let folder = Folder::empty();
    files.iter().for_each(|(name, bytes)| _ = folder.write(name, bytes));
    folder.read()
}

#[test]
fn a_zip_beside_its_folder_and_a_copy_are_read_once() {
    for fixture in ["e4", "moticon", "radar", "sensor_logger", "unisens"] {
        let (folder, files) = (Folder::empty(), fixture_files(fixture));
        files.iter().for_each(|(name, bytes)| _ = folder.write(&format!("a/{name}"), bytes));
        let once = folder.read();
        files.iter().for_each(|(name, bytes)| _ = folder.write(&format!("a - Copy/{name}"), bytes));
        let all = folder.write("a.zip", zip(files)).read();
        assert_eq!((all.content(), all.ids()), (once.content(), once.ids()), "{fixture}");
        assert_eq!(all.problems(), [""; 0], "{fixture}");
        assert!(all.finding("duplicate_recording").message.contains("3 times"));
        assert_eq!(all.recordings[0].files.len(), 3 * once.recordings[0].files.len());
    }
}

#[test]
fn a_copy_of_one_file_beside_it_is_read_once() {
    for (fixture, file, copy) in [
        ("e4", "ACC.csv", "ACC (1).csv"),
        ("moticon", "walk.txt", "walk - Copy.txt"),
        ("sensor_logger", "TotalAcceleration.csv", "TotalAcceleration copy.csv"),
        ("unisens", "unisens.xml", "unisens (2).xml"),
        ("radar", "android_phone_gyroscope/20231114_2200.csv", "android_phone_gyroscope/b.csv"),
    ] {
        let folder = Folder::of(fixture);
        let once = folder.read().content();
        assert_eq!(folder.write(copy, folder.text(file)).read().content(), once, "{fixture}");
    }
}

#[test]
fn a_copy_that_is_cut_off_anywhere_changes_nothing_whichever_is_larger() {
    let whole = phone(0..2500);
    let once = read(&[("a/Gyroscope.csv", whole.as_bytes())]).content();
    let packed = gzip(whole.as_bytes());
    let second_sum = whole.match_indices('\n').nth(2049).unwrap().0;
    for cut in (second_sum - 60..second_sum + 3).step_by(3).chain([400, whole.len() - 2]) {
        let part = &whole.as_bytes()[..cut];
        for (name, bytes) in
            [("b/Gyroscope.csv", whole.as_bytes()), ("b/Gyroscope.csv.gz", &packed)]
        {
            let all = read(&[("a/Gyroscope.csv", part), (name, bytes)]);
            assert!(all.content() == once, "{name}, cut at {cut}: {:?}", all.findings);
            assert!(!all.problems().contains(&"copies_differ"), "{name}, cut at {cut}");
        }
    }
    let all = read(&[("Gyroscope.csv", &whole.as_bytes()[..400]), ("Gyroscope.csv.gz", &packed)]);
    assert!(all.content() == once && all.problems().is_empty());
}

#[test]
fn a_copy_without_its_beginning_is_read_once_and_compared() {
    let whole = phone(0..5000);
    let once = read(&[("Gyroscope.csv", whole.as_bytes())]).content();
    let with = |copy: &str| {
        read(&[("a/Gyroscope.csv", copy.as_bytes()), ("b/Gyroscope.csv", whole.as_bytes())])
    };
    for first in [1, 1023, 1024, 3000] {
        let all = with(&phone(first..5000));
        assert!(all.content() == once, "{first}");
        assert_eq!((all.ids(), all.problems()), (vec!["a"], vec![]), "{first}");
    }
    let edited =
        phone(900..5000).replace("25000000123,0,0.123456789,1,1546", "25000000123,0,0,1,0");
    assert!(with(&edited).finding("copies_differ").message.contains("sample 2049"));
}

#[test]
fn downloads_that_overlap_give_each_hour_once() {
    let hour = |hour: i64| {
        let row = |row: i64| {
            format!("{},,,0.{row},0.{hour},0\n", 1_700_000_000_000 + hour * 3_600_000 + row * 100)
        };
        format!("timestamp,UTC time,accuracy,x,y,z\n{}", (0..3000).map(row).collect::<String>())
    };
    let (once, twice) = (Folder::empty(), Folder::empty());
    for (folder, download, hours) in [(&once, "a", 1..6), (&twice, "a", 1..3), (&twice, "b", 2..6)]
    {
        hours.for_each(|n| _ = folder.write(&format!("{download}/gyro/{n}.csv"), hour(n)));
    }
    let all = twice.read();
    assert_eq!((all.samples("android/gyro").len(), all.problems()), (15_000, vec![]));
    assert!(all.content() == once.read().content());
}

#[test]
fn the_same_values_under_another_start_stay_apart() {
    let rows: String = (0..20_000).map(|row| format!("{row}.5\n")).collect();
    let [a, b] = [1_700_000_000, 1_700_003_600].map(|start| format!("{start}\n64\n{rows}"));
    assert_eq!(read(&[("a/BVP.csv", a.as_bytes()), ("b/BVP.csv", b.as_bytes())]).ids(), ["a", "b"]);
}

#[test]
fn a_resaved_copy_with_fewer_digits_gives_way_to_the_original() {
    let whole = phone(0..2500);
    let resaved =
        whole.replace("123,0,0.123456789", "000,0,0.1235").replace(',', ";").replace('.', ",");
    let all =
        read(&[("a/Gyroscope.csv", resaved.as_bytes()), ("b/Gyroscope.csv", whole.as_bytes())]);
    assert!(all.content() == read(&[("Gyroscope.csv", whole.as_bytes())]).content());
    assert_eq!(all.problems(), [""; 0]);
}

#[test]
fn what_one_copy_lacks_comes_from_the_other() {
    let folder = Folder::empty();
    for (name, bytes) in fixture_files("e4") {
        folder.write(&format!("a/{name}"), &bytes).write(&format!("b/{name}"), bytes);
    }
    folder.remove("a/EDA.csv").remove("b/BVP.csv").replace("a/tags.csv", "1700090000.00", "");
    assert_eq!(folder.read().content(), Folder::of("e4").read().content());
}

#[test]
fn a_copy_that_was_edited_is_called_out() {
    let whole = phone(0..2500);
    let edited = whole.replace("15000000123,0,0.123456789,1,1523", "15000000123,0,0.123456789,1,0");
    let all =
        read(&[("a/Gyroscope.csv", whole.as_bytes()), ("b/Gyroscope.csv", edited.as_bytes())]);
    let finding = all.finding("copies_differ");
    assert!(finding.message.contains("sample 1025") && finding.source.as_deref() == Some("b"));
    assert_eq!(all.samples("android/gyro").len(), 2500);
}

#[test]
fn recordings_that_only_look_alike_stay_apart() {
    let first = phone(0..100);
    for other in [phone(1..101), first.replace(",1,", ",2,")] {
        let all =
            read(&[("a/Gyroscope.csv", first.as_bytes()), ("b/Gyroscope.csv", other.as_bytes())]);
        assert_eq!(all.ids(), ["a", "b"]);
    }
    let feet = Folder::of("moticon");
    feet.write("other.txt", feet.text("walk.txt").replace("SN0001", "SN0003"));
    assert_eq!(feet.read().ids(), ["other.txt", "walk.txt"]);
}
