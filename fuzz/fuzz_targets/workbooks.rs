//! An Excel workbook, as a recording and as a table of labels. The input is the file, the records
//! of an `.xls`, or the parts of an `.xlsx`, which are then packed so that their checksums hold.
#![no_main]

use std::io::{Cursor, Write};

use instep_ingest::Sheet;
use zip::write::SimpleFileOptions;

const PARTS: [&str; 7] = [
    "xl/worksheets/sheet1.xml",
    "xl/worksheets/sheet2.xml",
    "xl/sharedStrings.xml",
    "xl/styles.xml",
    "xl/workbook.xml",
    "xl/_rels/workbook.xml.rels",
    "_rels/.rels",
];

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let bytes = match input.first() {
        Some(b'<') => xlsx(input),
        Some(9) => xls(input),
        _ => input.to_vec(),
    };
    instep_fuzz::read_files(&bytes, &["a.xlsx"]);
    let mut file = tempfile::NamedTempFile::new().expect("a temporary file");
    file.write_all(&bytes).expect("room on disk");
    if let Err(refusal) = Sheet::read(file.path(), &["event"]) {
        assert!(refusal.source.is_some() && refusal.fix.is_some());
    }
});

fn xlsx(input: &[u8]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    let stored = SimpleFileOptions::default().compression_method(zip::CompressionMethod::Stored);
    for (name, part) in PARTS.into_iter().zip(input.split(|byte| *byte == b'\n')) {
        archive.start_file(name, stored).expect("a new name");
        archive.write_all(part).expect("memory");
    }
    archive.finish().expect("memory").into_inner()
}

fn xls(records: &[u8]) -> Vec<u8> {
    let bytes = Cursor::new(Vec::new());
    let mut file = cfb::CompoundFile::create_with_version(cfb::Version::V3, bytes).expect("memory");
    file.create_stream("Workbook")
        .and_then(|mut stream| stream.write_all(records))
        .expect("memory");
    file.into_inner().into_inner()
}
