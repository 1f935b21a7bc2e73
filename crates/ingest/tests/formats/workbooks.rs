//! Excel workbooks: phyphox's exports, tables of labels, and files that are not what they claim.

mod writing;

use chrono_tz::Tz;
use instep_ingest::{LabelFile, Mapping, Mappings, Numbers, Sheet};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::support::{Everything, Folder, fixture_files, gzip, zip};
use writing::{rows_of, xls, xlsx, xlsx_parts};

/// The sheets of the workbook that phyphox would export for the fixture, each as CSV.
fn phyphox_sheets() -> Vec<(String, String)> {
    let sheet = |(path, bytes): (String, Vec<u8>)| {
        let name = match path.as_str() {
            "meta/time.csv" => "Metadata Time",
            "meta/device.csv" => "Metadata Device",
            other => other.trim_end_matches(".csv"),
        };
        (name.to_owned(), String::from_utf8(bytes).unwrap().replace('"', ""))
    };
    fixture_files("phyphox").into_iter().map(sheet).collect()
}

fn xlsx_of(sheets: &[(String, String)]) -> Vec<u8> {
    xlsx(&sheets.iter().map(|(name, csv)| (name.as_str(), rows_of(csv))).collect::<Vec<_>>())
}

fn table_of(bytes: Vec<u8>) -> Result<Sheet, String> {
    let folder = Folder::empty();
    Sheet::read(&folder.write("t.xlsx", bytes).path("t.xlsx"), &["patient"])
        .map_err(|finding| finding.to_string())
}

#[test]
fn a_workbook_of_phyphox_gives_the_samples_of_its_csv_export() {
    let (sheets, expected) = (phyphox_sheets(), Folder::of("phyphox").read().content());
    for (name, bytes) in [
        ("Walk.xls", xls(&sheets)),
        ("Walk.XLSX", xlsx_of(&sheets)),
        ("Walk.xls", xlsx_of(&sheets)),
        ("Walk.xls.gz", gzip(&xls(&sheets))),
        ("Walk.zip", zip([("a/Walk.xlsx".to_owned(), xlsx_of(&sheets))])),
    ] {
        let all = Folder::empty().write(name, bytes).read();
        assert_eq!((all.content(), all.problems()), (expected.clone(), vec![]), "{name}");
    }
    let all = Folder::of("phyphox").write("Walk.xls", xls(&sheets)).read();
    assert_eq!((all.content(), all.problems()), (expected, vec![]));
}

#[test]
fn a_long_sheet_is_read_to_its_end_and_may_start_at_the_workbooks_name() {
    let rows: String =
        (0..5000).map(|row| format!("{},{},0.125,9.75\n", row as f64 / 64.0, row % 7)).collect();
    let header = "Time (s),X (m/s^2),Y (m/s^2),Z (m/s^2)";
    let sheets = [("Accelerometer".to_owned(), format!("{header}\n{rows}"))];
    for bytes in [xls(&sheets), xlsx_of(&sheets)] {
        let all = Folder::empty().write("Walk 2023-11-14 23-13-20.xls", bytes).read();
        let read = all.samples("android/acc").rows().map(|(_, row)| row[0]);
        assert!(read.eq((0..5000).map(|row| (row % 7) as f32)));
        assert_eq!(all.times("android/acc")[64], 1_000_000_000);
        assert_eq!(all.problems(), ["uncertain_start"]);
    }
}

#[test]
fn a_users_own_experiment_and_other_sensors_are_known_in_a_workbook_too() {
    let rows: String =
        (0..64).map(|row| format!("{},0.25,-0.5,9.75\n", row as f64 / 64.0)).collect();
    let own = format!("time,Acceleration x,Acceleration y,Acceleration z\n{rows}");
    let mut sheets = phyphox_sheets();
    sheets.retain(|sheet| sheet.0.starts_with("Metadata"));
    sheets.push(("Mine".to_owned(), own));
    sheets.push(("Humidity".to_owned(), "Time (s),Humidity (%)\n0.5,40\n1,41".to_owned()));
    let all = Folder::empty().write("Walk.xls", xls(&sheets)).read();
    all.assert_values("android/acc", 1.0, &[0.25, -0.5, 9.75].repeat(64));
    assert_eq!((all.times("android/acc")[32], all.problems()), (500_000_000, vec![]));
}

#[test]
fn a_mapping_that_names_a_workbook_is_for_each_of_its_sheets() {
    let sheets = [("Monday", rows_of("a,b\n1,2\n3,4")), ("Tuesday", rows_of("a,b\n1,2\n3,4"))];
    let mapping: Mapping = toml::from_str("files = 'diary.xlsx'\nignore = true").unwrap();
    let folder = Folder::empty();
    folder.write("diary.xlsx", xlsx(&sheets));
    let all = Everything::mapped(&folder.path(""), None, &Mappings::new(vec![mapping]).unwrap());
    assert_eq!(all.problems(), [""; 0]);
    assert!(all.finding("ignored_tables").message.contains("Tuesday"));
}

#[test]
fn labels_have_dates_numbers_as_ids_and_the_values_of_formulas() {
    let text = |at: &str, text: &str| format!("<c r='{at}' t='str'><v>{text}</v></c>");
    let names = [("B3", "Patient"), ("C3", "start"), ("D3", "end"), ("E3", "label")];
    let rows = format!(
        "<row r='3'>{}</row>\
         <row r='4'><c r='B4'><v>12</v></c><c r='C4' s='1'><v>45356.604166666664</v></c>\
         <c r='D4' s='1'><f>C4+1/24</f><v>45356.645833333336</v></c>{}</row>\
         <row r='6'><c r='B6' s='3'><v>7</v></c><c r='C6' s='1'><v>45357</v></c>\
         <c r='D6'><v>1709679600.5</v></c><c r='E6' t='str'><f>\"on\"</f><v>on</v></c></row>",
        names.map(|(at, name)| text(at, name)).concat(),
        text("E4", "off; \"bad\"")
    );
    let read = |rows: &str| {
        let folder = Folder::empty();
        folder.write(
            "l.xlsx",
            xlsx(&[("Notes", rows_of("Filled in by,A")), ("Labels", rows.into())]),
        );
        let file =
            LabelFile::read(&folder.path("l.xlsx"), &["label"]).map_err(|f| f.to_string())?;
        let rows = file.rows(|_| Tz::Europe__Amsterdam).map(|row| match row {
            Ok(row) => Ok(format!("{} {:?} {:?}", row.patient, row.label, row.interval)),
            Err(finding) => Err(finding.to_string()),
        });
        rows.collect::<Result<Vec<_>, _>>()
    };
    let expected = [
        r#"12 Some("off; \"bad\"") Some((1709645400.0, 1709649000.0))"#,
        r#"007 Some("on") Some((1709679600.0, 1709679600.5))"#,
    ];
    assert_eq!(read(&rows).unwrap(), expected);
    let day_alone = read(&rows.replace("'C6' s='1'", "'C6' s='2'")).unwrap_err();
    assert!(day_alone.contains("`2024-03-06`") && day_alone.contains("Labels"), "{day_alone}");
    let unsaved = read(&rows.replace("<v>45356.645833333336</v>", "")).unwrap_err();
    assert!(unsaved.contains("formula"), "{unsaved}");
}

#[test]
fn scores_and_series_may_be_in_either_kind_of_workbook() {
    let sheets = [("Scores".to_owned(), "patient,score\n1,2.5\nP2,-3".to_owned())];
    for bytes in [xls(&sheets), xlsx_of(&sheets)] {
        let sheet = table_of(bytes).unwrap();
        let rows: Vec<_> = sheet.rows().map(|row| (row.text(0), row.number(1).unwrap())).collect();
        assert_eq!(rows, [("1", Some(2.5)), ("P2", Some(-3.0))]);
    }
    let twice = [("A", rows_of(&sheets[0].1)), ("B", rows_of(&sheets[0].1))];
    assert!(table_of(xlsx(&twice)).unwrap_err().contains("`A` and `B`"));
    let folder = Folder::empty();
    folder.write("s.xlsx", xlsx(&[("A", rows_of("1.5\n2\n-3"))]));
    assert_eq!(Numbers::read(&folder.path("s.xlsx")).unwrap().columns, [[1.5, 2.0, -3.0]]);
}

#[test]
fn a_workbook_past_a_limit_or_damaged_is_refused_with_the_cause() {
    let header = rows_of("patient,score");
    let with_cell =
        |at: &str| xlsx(&[("A", format!("{header}<row><c r='{at}'><v>1</v></c></row>"))]);
    let mut bomb = xlsx_parts(&[("A", header.clone())]);
    bomb.push(("xl/theme/theme1.xml".into(), vec![b' '; 9 << 20]));
    let names: Vec<String> = (0..257).map(|number| number.to_string()).collect();
    let many: Vec<_> = names.iter().map(|name| (name.as_str(), String::new())).collect();
    let corners = format!("patient\n{}{}1", "\n".repeat(65_000), ",".repeat(255));
    let small = xls(&[("A".into(), "patient".into())]);
    for (bytes, cause) in [
        (zip(bomb), "limit of 8 MB"),
        (with_cell("XFD1048576"), "past column 1024"),
        (xlsx(&many), "limit of 256"),
        (xls(&[("A".into(), corners)]), "limit of 5 million"),
        (with_cell("A1"), "out of order"),
        (with_cell("A2")[..300].to_vec(), "damaged"),
        (small[..small.len() / 2].to_vec(), "damaged"),
        (zip([("a.txt".to_owned(), vec![])]), "no Excel workbook"),
    ] {
        let refusal = table_of(bytes.clone()).unwrap_err();
        assert!(refusal.contains(cause) && refusal.contains("t.xlsx"), "{cause}: {refusal}");
        let all = Folder::of("e4").write("t.xlsx", bytes).read();
        assert_eq!((all.recordings.len(), all.problems().len()), (1, 1), "{cause}");
    }
    // The size that a sheet states is not believed.
    let mut parts = xlsx_parts(&[("A", rows_of("patient\nP1"))]);
    let sheet = String::from_utf8(parts[0].1.clone()).unwrap();
    parts[0].1 = sheet.replace("<sheetData>", "<dimension ref='A1:XFD1048576'/><sheetData>").into();
    assert_eq!(table_of(zip(parts)).unwrap().rows().len(), 1);
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 128,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn damage_in_a_workbook_ends_in_samples_or_a_finding(
        is_xls: bool,
        part: prop::sample::Index,
        changes in prop::collection::vec(any::<(prop::sample::Index, u8)>(), 1..6),
    ) {
        let damage = |bytes: &mut Vec<u8>| changes.iter().for_each(|(at, byte)| *at.get_mut(bytes) = *byte);
        let sheets = phyphox_sheets();
        let rows: Vec<_> = sheets.iter().map(|(name, csv)| (name.as_str(), rows_of(csv))).collect();
        let (mut old, mut parts) = (xls(&sheets), xlsx_parts(&rows));
        damage(&mut old);
        damage(&mut part.get_mut(&mut parts).1);
        let all = Folder::empty().write("a.xls", if is_xls { old } else { zip(parts) }).read();
        prop_assert!(!all.streams.is_empty() || !all.findings.is_empty());
    }
}
