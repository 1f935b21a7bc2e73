use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::support::{Everything, Folder, fixture_files};

type Resave = fn(&str) -> Vec<u8>;

fn read_phone(rows: &str) -> Everything {
    Folder::empty().write("Gyroscope.csv", format!("time,seconds_elapsed,z,y,x\n{rows}")).read()
}

pub(crate) fn assert_every_saving_reads_the_same(folder: &Folder, file: &str, has_commas: bool) {
    let any_text: [(&str, Resave); 10] = [
        ("BOM", |text| format!("\u{feff}{text}").into()),
        ("UTF-16LE", |text| {
            format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect()
        }),
        ("UTF-16BE, no mark", |text| text.encode_utf16().flat_map(u16::to_be_bytes).collect()),
        ("Windows-1252", |text| encoding_rs::WINDOWS_1252.encode(text).0.into()),
        ("CRLF", |text| text.replace('\n', "\r\n").into()),
        ("CR", |text| text.replace('\n', "\r").into()),
        ("no last line end", |text| text.trim_end().into()),
        ("blank rows around", |text| format!("\n{text}\n,,\n").into()),
        ("title", |text| format!("Exported data\n{text}").into()),
        ("Unicode minus", |text| text.replace('-', "−").into()),
    ];
    let comma_separated: [(&str, Resave); 4] = [
        ("upper case", |text| text.to_uppercase().into()),
        ("tabs", |text| text.replace(',', "\t").into()),
        ("decimal commas", |text| text.replace(',', ";").replace('.', ",").into()),
        ("quotes", |text| {
            format!("\"{}\"", text.trim().replace(',', "\",\"").replace('\n', "\"\n\"")).into()
        }),
    ];
    let (text, expected) = (folder.text(file), folder.read().content());
    for (name, resave) in any_text.iter().chain(comma_separated.iter().filter(|_| has_commas)) {
        let all = folder.write(file, resave(&text)).read();
        assert_eq!((all.content(), all.problems()), (expected.clone(), vec![]), "{file}: {name}");
    }
    folder.write(file, text);
}

#[test]
fn every_way_of_saving_reads_the_same() {
    for (fixture, file, has_commas) in [
        ("e4", "ACC.csv", true),
        ("e4", "BVP.csv", true),
        ("sensor_logger", "TotalAcceleration.csv", true),
        ("moticon", "walk.txt", false),
        ("unisens", "acc.csv", false),
    ] {
        assert_every_saving_reads_the_same(&Folder::of(fixture), file, has_commas);
    }
}

#[test]
fn each_kind_of_bad_row_is_counted_and_placed() {
    let all = read_phone(
        "1,0,3,2,1\n2,0,3,#VALUE!,inf\nsoon,0,3,2,1\n4,0,3\n5,0,3,2,16,0,3\n6,0,NaN,2,1\n7,0,3,",
    );
    let nan = f64::NAN;
    all.assert_values("android/gyro", 1.0, &[1., 2., 3., nan, nan, 3., nan, nan, 3., 1., 2., nan]);
    let places =
        ["unreadable_cells", "unreadable_times", "short_rows", "long_rows", "cut_off_line"]
            .map(|code| all.finding(code).line.unwrap());
    assert_eq!(places, [3, 4, 5, 6, 8]);
    assert!(all.finding("unreadable_cells").message.contains(": 2,"));
}

#[test]
fn a_bad_row_keeps_its_place_where_rows_are_counted() {
    let all = Folder::empty().write("EDA.csv", "1700000000\n4\n1\noops\n\n3\n").read();
    all.assert_values("empatica/eda", 1.0, &[1.0, f64::NAN, 3.0]);
    assert_eq!(all.problems(), ["unreadable_cells", "blank_rows"]);
}

#[test]
fn a_line_that_is_cut_inside_its_last_number_shows_where_decimals_are_padded() {
    let read = |last: &str| {
        let text = format!("1700000000\n4\n{}{last}", "31.50\n".repeat(20));
        let all = Folder::empty().write("TEMP.csv", text).read();
        (all.samples("empatica/temp").len(), all.problems().join(" "))
    };
    for cut in ["3", "31.", "31.5", "-"] {
        assert_eq!(read(cut), (20, "cut_off_line".to_owned()), "{cut}");
    }
    assert_eq!([read("31.75"), read("31.5\n")], [(21, String::new()), (21, String::new())]);
    let all =
        read_phone(&("1700000000000000001,0,3,2,1\n".repeat(20) + "1700000000000000002,0,3,2,"));
    assert_eq!((all.samples("android/gyro").len(), all.problems()), (20, vec!["cut_off_line"]));
}

#[test]
fn times_that_step_back_stay_in_file_order() {
    let all = read_phone("1700000000000000009,0,0,0,0\n1700000000000000005,0,0,0,0\n");
    assert_eq!(all.times("android/gyro"), [9, 5]);
}

#[test]
fn times_ruined_by_a_spreadsheet_are_refused() {
    let all = read_phone(&"1.70001E+18,0,3,2,1\n".repeat(5));
    assert_eq!((all.names().len(), all.problems()), (0, vec!["rounded_times"]));
}

#[test]
fn an_endless_line_is_refused_after_the_rows_before_it() {
    let all = read_phone(&format!("1,0,3,2,1\n{}", "7".repeat(3 << 20)));
    assert_eq!(
        (all.samples("android/gyro").len(), all.finding("line_too_long").line),
        (1, Some(3))
    );
}

#[test]
fn many_blocks_arrive_in_order_on_any_number_of_threads() {
    let padding = "0".repeat(200);
    let rows: String = (1..=50_000).map(|row| format!("{row},{padding},0,0,{row}\n")).collect();
    for threads in [1, 3] {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        let all = pool.install(|| read_phone(&format!("{rows}?\n")));
        let read = all.samples("android/gyro").rows().map(|(time, row)| (time.nanos(), row[0]));
        assert!(read.eq((1..=50_000).map(|row| (row, row as f32))));
        assert_eq!(all.finding("unreadable_times").line, Some(50_002));
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn damage_anywhere_ends_in_samples_or_a_finding(
        fixture in prop::sample::select(vec!["e4", "moticon", "radar", "sensor_logger", "unisens"]),
        file: prop::sample::Index,
        place: prop::sample::Index,
        inserted in prop::collection::vec(prop::sample::select(b"09.,;-e\t\n\"\0\xff".to_vec()), 0..12),
        cut: bool,
    ) {
        let (name, mut bytes) = file.get(&fixture_files(fixture)).clone();
        let place = place.index(bytes.len() + 1);
        bytes.splice(place..if cut { bytes.len() } else { place }, inserted);
        let folder = Folder::of(fixture);
        let all = folder.write(&name, bytes).read();
        prop_assert!(!all.streams.is_empty() || !all.findings.is_empty());
    }
}
