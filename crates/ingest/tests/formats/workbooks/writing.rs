//! The least that makes a workbook, so that a test can also write one that no program would.

use std::io::{Cursor, Write};

use crate::support::zip;

const RELATIONS: &str = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";

/// The styles 1 to 3 are a date with a time, a date, and three digits.
const STYLES: &str = "<styleSheet><numFmts><numFmt numFmtId='164' formatCode='000'/></numFmts>\
    <cellXfs><xf numFmtId='0'/><xf numFmtId='22'/><xf numFmtId='14'/><xf numFmtId='164'/></cellXfs>\
    </styleSheet>";

fn number(cell: &str) -> Option<f64> {
    cell.parse().ok().filter(|value: &f64| value.is_finite())
}

/// The rows of an `.xlsx` for CSV without quotes.
pub(super) fn rows_of(csv: &str) -> String {
    let cell = |cell: &str| match number(cell) {
        Some(value) => format!("<c><v>{value}</v></c>"),
        None => format!("<c t='inlineStr'><is><t>{cell}</t></is></c>"),
    };
    let row = |line: &str| format!("<row>{}</row>", line.split(',').map(cell).collect::<String>());
    csv.lines().map(row).collect()
}

/// Each sheet is a name and its rows.
pub(super) fn xlsx(sheets: &[(&str, String)]) -> Vec<u8> {
    zip(xlsx_parts(sheets))
}

/// The sheets come first.
pub(super) fn xlsx_parts(sheets: &[(&str, String)]) -> Vec<(String, Vec<u8>)> {
    let relation = |id: usize, kind: &str, target: &str| {
        format!("<Relationship Id='r{id}' Type='{RELATIONS}/{kind}' Target='{target}'/>")
    };
    let (mut parts, mut list, mut relations) = (Vec::new(), String::new(), String::new());
    for (id, (name, rows)) in sheets.iter().enumerate() {
        let path = format!("worksheets/sheet{id}.xml");
        list += &format!("<sheet name='{name}' sheetId='{id}' r:id='r{id}'/>");
        relations += &relation(id, "worksheet", &path);
        parts.push((
            format!("xl/{path}"),
            format!("<worksheet><sheetData>{rows}</sheetData></worksheet>"),
        ));
    }
    let root = relation(0, "officeDocument", "xl/workbook.xml");
    let others = [
        ("_rels/.rels", format!("<Relationships>{root}</Relationships>")),
        ("xl/_rels/workbook.xml.rels", format!("<Relationships>{relations}</Relationships>")),
        (
            "xl/workbook.xml",
            format!("<workbook xmlns:r='{RELATIONS}'><sheets>{list}</sheets></workbook>"),
        ),
        ("xl/styles.xml", STYLES.to_owned()),
    ];
    parts.extend(others.map(|(path, text)| (path.to_owned(), text)));
    parts.into_iter().map(|(path, text)| (path, text.into_bytes())).collect()
}

/// Each sheet is a name and CSV without quotes. The records are those of [MS-XLS].
pub(super) fn xls(sheets: &[(String, String)]) -> Vec<u8> {
    let record = |kind: u16, parts: &[&[u8]]| {
        let data = parts.concat();
        [&kind.to_le_bytes()[..], &(data.len() as u16).to_le_bytes(), &data].concat()
    };
    let wide = |text: &str| text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<u8>>();
    let (begin, end) = (|kind| record(0x0809, &[&[0, 6, kind, 0], &[0; 12]]), record(0x0a, &[]));
    let listing = |name: &str, start: usize| {
        let length = name.chars().count() as u8;
        record(0x85, &[&(start as u32).to_le_bytes(), &[0, 0, length, 1], &wide(name)])
    };
    let listed: usize = sheets.iter().map(|sheet| listing(&sheet.0, 0).len()).sum();
    let (mut opening, mut bodies) = (begin(5), Vec::new());
    let first_start = opening.len() + listed + end.len();
    for (name, csv) in sheets {
        opening.extend(listing(name, first_start + bodies.len()));
        bodies.extend(begin(16));
        for (line, row) in csv.lines().zip(0..=u16::MAX) {
            for (cell, column) in line.split(',').zip(0_u16..).filter(|cell| !cell.0.is_empty()) {
                let place = [row, column, 0].map(u16::to_le_bytes).concat();
                let length = cell.chars().count() as u8;
                bodies.extend(match number(cell) {
                    Some(value) => record(0x0203, &[&place, &value.to_le_bytes()]),
                    None => record(0x0204, &[&place, &[length, 0, 1], &wide(cell)]),
                });
            }
        }
        bodies.extend(&end);
    }
    let bytes = Cursor::new(Vec::new());
    let mut file = cfb::CompoundFile::create_with_version(cfb::Version::V3, bytes).unwrap();
    file.create_stream("Workbook").unwrap().write_all(&[opening, end, bodies].concat()).unwrap();
    file.into_inner().into_inner()
}
