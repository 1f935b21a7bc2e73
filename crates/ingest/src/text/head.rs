//! The first lines of a file, by which it is recognised.

use std::io::{self, Read};

use super::blocks::next_line;
use super::dialect::Dialect;
use super::encoding::{decode, narrow};
use super::line::Line;
use crate::limits::{HEAD_BYTES, HEAD_LINES};

/// Where a tar has its signature. One of text files is otherwise much like text.
const TAR_SIGNATURE: (usize, &[u8]) = (257, b"ustar");

/// The start of a file.
#[derive(Debug, Default)]
pub(crate) struct Head {
    magic: Vec<u8>,
    lines: Vec<Line>,
    binary: bool,
    partial: bool,
}

/// A line of column names, and how the rows below it are written.
#[derive(Debug, Clone)]
pub(crate) struct Header {
    pub(crate) line: u64,
    /// In lower case.
    pub(crate) names: Vec<String>,
    pub(crate) dialect: Dialect,
}

impl Head {
    pub(crate) fn read(content: &mut dyn Read) -> io::Result<Self> {
        Self::read_longer(content, 1)
    }

    /// A head of so many `times` the usual length.
    pub(crate) fn read_longer(content: &mut dyn Read, times: usize) -> io::Result<Self> {
        let mut bytes = Vec::new();
        let result = narrow(content)?.take((times * HEAD_BYTES) as u64).read_to_end(&mut bytes);
        // Damage further on is met again, and reported, when the file is read.
        if bytes.is_empty() {
            result?;
        }
        let partial = bytes.len() == times * HEAD_BYTES;
        // Zeros at the end are what a power cut leaves of a text file's last sectors.
        let written =
            bytes.iter().rposition(|byte| *byte != 0).map_or(bytes.len(), |last| last + 1);
        // Text may have a stray control character. In random bytes, one in twelve is of this kind.
        let controls =
            bytes[..written].iter().filter(|byte| matches!(byte, 0..=8 | 14..=25)).count();
        let is_tar = controls > 0
            && bytes.get(TAR_SIGNATURE.0..).is_some_and(|rest| rest.starts_with(TAR_SIGNATURE.1));
        let binary = controls * 40 > written || is_tar;
        let mut lines = Vec::new();
        let (mut rest, mut number) = (if binary { &[] } else { &bytes[..written] }, 0);
        while !rest.is_empty() && lines.len() < times * HEAD_LINES {
            let (length, ending) = next_line(rest);
            number += 1;
            let text = decode(&rest[..length]);
            let blank = text.chars().all(|c| c.is_whitespace() || ",;\"\u{1a}".contains(c));
            if !blank && (ending > 0 || !partial) {
                lines.push(Line { number, text: text.into_owned() });
            }
            rest = &rest[length + ending..];
        }
        // HDF5 may have its signature after a block of its writer's own.
        let magic = if binary { bytes } else { bytes[..bytes.len().min(8)].to_vec() };
        Ok(Self { magic, lines, binary, partial })
    }

    pub(crate) fn starts_with(&self, magic: &[u8]) -> bool {
        self.magic.starts_with(magic)
    }

    pub(crate) fn first_bytes(&self) -> &[u8] {
        &self.magic
    }

    pub(crate) fn lines(&self) -> &[Line] {
        &self.lines
    }

    pub(crate) fn is_binary(&self) -> bool {
        self.binary
    }

    /// Whether the file goes on.
    pub(crate) fn is_partial(&self) -> bool {
        self.partial
    }

    /// The first line whose names are `wanted`. Titles and comments above it do no harm.
    pub(crate) fn header(&self, wanted: impl Fn(&[String]) -> bool) -> Option<Header> {
        self.lines.iter().enumerate().find_map(|(index, line)| {
            let cells = line.cells();
            let names: Vec<String> = cells
                .iter()
                .map(|cell| cell.trim_start_matches(['#', ' ', '"']).to_lowercase())
                .collect();
            wanted(&names).then(|| {
                let dialect = Dialect::of_rows(line.delimiter(), &self.lines[index + 1..]);
                Header { line: line.number, dialect: dialect.under_names(&names), names }
            })
        })
    }

    /// The cells of each row under `header`.
    pub(crate) fn rows<'a>(&'a self, header: &'a Header) -> impl Iterator<Item = Vec<String>> + 'a {
        let below = self.lines.iter().filter(|line| line.number > header.line);
        below.map(|line| line.cells_between(header.dialect.delimiter))
    }
}

impl Header {
    /// The column of this name, however its words are joined.
    pub(crate) fn column(&self, name: &str) -> Option<usize> {
        Self::position(&self.names, name)
    }

    pub(crate) fn position(names: &[String], name: &str) -> Option<usize> {
        let letters = |name: &str| name.replace([' ', '.', '_', '-'], "");
        let wanted = letters(name);
        names.iter().position(|found| letters(found) == wanted)
    }

    /// The cell of `row` in the column of this name.
    pub(crate) fn cell<'a>(&self, row: &'a [String], name: &str) -> &'a str {
        self.column(name).and_then(|column| row.get(column)).map_or("", String::as_str)
    }

    /// The columns of all these names, if none is missing.
    pub(crate) fn columns(&self, names: &[&str]) -> Option<Vec<usize>> {
        names.iter().map(|name| self.column(name)).collect()
    }
}
