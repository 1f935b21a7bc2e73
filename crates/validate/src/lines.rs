//! The lines of the public data sets' files, gzipped or not.

use std::fs::File;
use std::io::{BufRead, BufReader, Read};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use flate2::read::MultiGzDecoder;
use walkdir::WalkDir;

/// Every file anywhere below `folder`, in order of name.
pub(crate) fn files_in(folder: &Path) -> Result<Vec<PathBuf>> {
    let entries = WalkDir::new(folder).follow_links(true).sort_by_file_name().into_iter();
    let paths = entries.map(|entry| entry.map(walkdir::DirEntry::into_path));
    let paths: Result<Vec<_>, _> = paths.collect();
    let paths = paths.with_context(|| format!("cannot list {}", folder.display()))?;
    Ok(paths.into_iter().filter(|path| path.is_file()).collect())
}

/// The rows of a file that has `N` numbers on each line, which `layout` describes, below an
/// optional header. There is at least one.
pub(crate) fn numbers<const N: usize>(path: &Path, layout: &str) -> Result<Vec<[f64; N]>> {
    rows(path, layout, parse)
}

/// The same for lines that end in a comma and a word.
pub(crate) fn labelled<const N: usize>(
    path: &Path,
    layout: &str,
) -> Result<Vec<([f64; N], String)>> {
    rows(path, layout, |line| {
        let (numbers, word) = line.rsplit_once(',')?;
        Some((parse(numbers)?, word.to_owned()))
    })
}

fn rows<T>(path: &Path, layout: &str, parse: impl Fn(&str) -> Option<T>) -> Result<Vec<T>> {
    let read = || {
        let file = File::open(path)?;
        let is_packed = path.extension().is_some_and(|ending| ending == "gz");
        let bytes: Box<dyn Read> =
            if is_packed { Box::new(MultiGzDecoder::new(file)) } else { Box::new(file) };
        let mut rows = Vec::new();
        for (number, line) in (1..).zip(BufReader::new(bytes).lines()) {
            let line = line.with_context(|| format!("line {number} is not UTF-8 text"))?;
            let line = line.trim_start_matches('\u{feff}').trim();
            let is_header = number == 1 && !line.starts_with(|c: char| c.is_ascii_digit());
            if !line.is_empty() && !is_header {
                rows.push(parse(line).with_context(|| format!("line {number} is not {layout}"))?);
            }
        }
        ensure!(!rows.is_empty(), "it has no samples");
        Ok(rows)
    };
    read().with_context(|| format!("cannot read {}", path.display()))
}

fn parse<const N: usize>(line: &str) -> Option<[f64; N]> {
    let fields = line.split([' ', '\t', ',']).filter(|field| !field.is_empty());
    let number = |field: &str| field.parse().ok().filter(|value: &f64| value.is_finite());
    fields.map(number).collect::<Option<Vec<_>>>()?.try_into().ok()
}
