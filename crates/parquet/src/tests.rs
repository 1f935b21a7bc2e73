//! The files are PyArrow's, from `fixtures/parquet/write_tables.py`. `tests/tables` has many more.

use std::fs;
use std::path::PathBuf;

use super::*;

const FORMS: [&str; 6] = ["dictionary", "deltas", "snappy", "gzip", "zstd", "lz4"];

fn fixture(form: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("../../fixtures/parquet/{form}.parquet"))
}

fn written() -> Vec<Column> {
    let rows = || 0..200i64;
    let count = |row: i64| if row % 9 == 4 { Column::MISSING } else { (row - 100).pow(3) * 2000 };
    let value = |row| if row % 7 == 3 { f64::NAN } else { (row % 23) as f64 / 4.0 };
    let nanos = rows().map(|row| (1_700_000_000_000 + row * row) * 1_000_000).collect();
    vec![
        Column::Timestamp { nanos, utc: true },
        Column::Integer(rows().map(count).collect()),
        Column::Float(rows().map(value).collect()),
        Column::Text(rows().map(|row| ["left", "leftover", ""][row as usize % 3].into()).collect()),
    ]
}

#[test]
fn every_codec_and_encoding_gives_what_was_written() {
    for form in FORMS {
        assert!(ParquetTables.recognises(&fs::read(fixture(form)).unwrap()[..8]));
        let mut source = ParquetTables.open(&fixture(form), None).unwrap();
        assert_eq!(source.names(), ["time", "count", "value", "side"]);
        assert_eq!(source.attribute("Start").as_deref(), Some("noon"));
        let block = source.next_block(&[0, 1, 2, 3]).unwrap();
        // As text, because NaN is not equal to itself.
        assert_eq!(format!("{block:?}"), format!("{:?}", Some(written())), "{form}");
        assert_eq!(source.next_block(&[0, 1, 2, 3]).unwrap(), None);
    }
    assert!(!ParquetTables.recognises(b"PAR1,PAR") && !ParquetTables.recognises(b"PAR1\t2.5"));
}

#[test]
fn the_values_do_not_depend_on_how_many_rows_are_taken_at_once() {
    let mut file = File::open(fixture("dictionary")).unwrap();
    let footer = Footer::read(&mut file).unwrap();
    let file = Mutex::new(file);
    for rows in [1, 8, 50, 100] {
        let (mut reader, mut counts) = (ColumnReader::new(1, limits::HELD_BYTES), Vec::new());
        for _ in 0..200 / rows {
            let Ok(Column::Integer(block)) = reader.take(rows, &footer, &file) else { panic!() };
            counts.extend(block);
        }
        assert_eq!(Column::Integer(counts), written()[1]);
    }
    let refusal = ColumnReader::new(1, 100).take(1, &footer, &file).unwrap_err();
    assert!(refusal.to_string().contains("smaller row groups"));
}

#[test]
fn a_small_file_cannot_ask_for_much_text() {
    let take = |form, column, rows, most_bytes| {
        let mut file = File::open(fixture(form)).unwrap();
        let footer = Footer::read(&mut file)?;
        ColumnReader::new(column, most_bytes).take(rows, &footer, &file.into())
    };
    let refusal = |result: io::Result<Column>| result.unwrap_err().to_string();
    // There is room for this many numbers, but not for as many strings.
    assert!(take("deltas", 2, 200, 2000).is_ok());
    assert!(refusal(take("deltas", 3, 200, 2000)).contains("smaller row groups"));
    // The stored and the unpacked bytes of a page each fit, but they are held together.
    assert!(refusal(take("deltas", 2, 200, 1000)).contains("smaller row groups"));
    assert!(take("repeated_text", 0, 200, 200_000).is_ok());
    assert!(refusal(take("repeated_text", 0, 200, 199_999)).contains("fewer columns of text"));
    assert!(refusal(take("long_name", 0, 1, 2000)).contains("limit of 1024 bytes"));
}

#[test]
fn damage_anywhere_gives_an_error_or_as_many_rows() {
    let folder = tempfile::tempdir().unwrap();
    let (path, mut errors) = (folder.path().join("damaged"), 0);
    let read = || {
        let mut source = ParquetTables.open(&path, None)?;
        let columns = Vec::from_iter(0..source.names().len());
        source.next_block(&columns)
    };
    for form in FORMS {
        let sound = fs::read(fixture(form)).unwrap();
        for at in (0..sound.len()).step_by(3) {
            let mut bytes = sound.clone();
            bytes[at] ^= [0x01, 0x80, 0xff, 0x10][at % 4];
            fs::write(&path, bytes).unwrap();
            let Ok(block) = read().inspect_err(|_| errors += 1) else { continue };
            for column in block.unwrap() {
                let rows = match column {
                    Column::Float(values) => values.len(),
                    Column::Integer(values) | Column::Timestamp { nanos: values, .. } => {
                        values.len()
                    }
                    Column::Text(values) => values.len(),
                };
                assert_eq!(rows, 200, "{form} at {at}");
            }
        }
    }
    assert!(errors > 500, "{errors}");
}
