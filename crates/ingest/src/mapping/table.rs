//! The top of a table, whether it is text or not: its names, and its first rows as text.

use std::io;
use std::sync::Arc;

use instep_model::Finding;

use super::columns::{ColumnSource, TableFormat};
use super::language::{ColumnName, Mapping};
use crate::container::{Member, unreadable};
use crate::text::{Dialect, Head, Line, excerpt, parse_number};
use crate::wildcards::NamePattern;
use crate::written::{Form, Order, Written};

/// As many as the head of a text file has.
const FIRST_ROWS: usize = 48;
/// Where those do not settle a question, this many times more are fetched: some seconds of motion.
const LONGER: usize = 16;

/// One reading of the top of a table.
#[derive(Debug, Clone)]
pub(super) struct Top {
    /// One for each column, and empty where it has none.
    pub(super) names: Vec<String>,
    pub(super) rows: Vec<Vec<String>>,
    /// The names as they were written.
    header: String,
    /// The lines above the names.
    pub(super) titles: Vec<String>,
    pub(super) storage: Storage,
}

/// How to get at the rows.
#[derive(Debug, Clone)]
pub(super) enum Storage {
    Text { dialect: Dialect, header_lines: u64, width: usize },
    Binary { format: Arc<dyn TableFormat>, dataset: Option<String> },
}

impl Top {
    /// The table under the first line of names that is `wanted`.
    pub(super) fn under_names(
        head: &Head,
        mapping: Option<&Mapping>,
        wanted: impl Fn(&[String]) -> bool,
    ) -> Option<Self> {
        let lines = lines_of(head, mapping);
        lines.iter().enumerate().find_map(|(index, line)| {
            let (delimiter, names) = delimiters(line, mapping)
                .map(|delimiter| (delimiter, names_in(line, delimiter)))
                .find(|(_, names)| wanted(names))?;
            let titles = head.lines().iter().take_while(|title| title.number < line.number);
            let top = Self::of_text(names, titles, &lines[index + 1..], delimiter, line.number);
            Some(Self { header: line.text.clone(), ..top })
        })
    }

    /// The table that begins at the first line that `is_row`, with names if the line above has them.
    pub(super) fn from_first_row(
        head: &Head,
        mapping: Option<&Mapping>,
        is_row: impl Fn(&[String]) -> bool,
    ) -> Option<Self> {
        let lines = lines_of(head, mapping);
        let begins = |index: usize, delimiter| {
            let cells = |line: &Line| line.cells_between(delimiter);
            // Without a mapping to say what a row is, a title such as `Rate,64` looks like one.
            let next = lines.get(index + 1).filter(|_| mapping.is_none()).map(cells);
            let first = cells(&lines[index]);
            let is_followed = next.is_none_or(|next| is_row(&next) && 2 * first.len() > next.len());
            is_row(&first) && !is_numbering(&first) && is_followed
        };
        let (first, delimiter) = (0..lines.len()).find_map(|index| {
            Some((index, delimiters(&lines[index], mapping).find(|d| begins(index, *d))?))
        })?;
        let width = lines[first].cells_between(delimiter).len();
        let named = |line| Some((names_in(line, delimiter), line));

        let above = lines[first.saturating_sub(2)..first].iter().filter_map(named);
        let mut above: Vec<_> = above.filter(|(names, _)| names.len() >= width.max(2)).collect();
        // A line of units, which repeats itself, may lie between the names and the rows.
        if matches!(&above[..], [_, (units, _)] if units.windows(2).any(|pair| pair[0] == pair[1]))
        {
            above.pop();
        }
        let header = above.pop();
        let end = header.as_ref().map_or(lines[first].number, |(_, line)| line.number);
        let titles = head.lines().iter().take_while(|title| title.number < end);
        let skipped = mapping.and_then(|mapping| mapping.skip_lines).unwrap_or(0).into();
        let header_lines = lines[..first].last().map_or(skipped, |line| line.number);
        let (names, header) =
            header.map(|(names, line)| (names, line.text.clone())).unwrap_or_default();
        Some(Self {
            header,
            ..Self::of_text(names, titles, &lines[first..], delimiter, header_lines)
        })
    }

    fn of_text<'a>(
        mut names: Vec<String>,
        titles: impl Iterator<Item = &'a Line>,
        mut lines: &[Line],
        delimiter: u8,
        mut header_lines: u64,
    ) -> Self {
        let has_no_digits = |line: &Line| {
            let cells = line.cells_between(delimiter);
            let is_unit = |cell: &String| !cell.is_empty() && !is_number_or_nothing(cell);
            let is_value = |cell: &String| cell.starts_with(|c: char| c.is_ascii_digit());
            cells.iter().any(is_unit)
                && !cells.iter().any(|c| is_value(c) || parse_number(c).is_some())
        };
        if let Some((units, rest)) = lines.split_first().filter(|(line, _)| has_no_digits(line)) {
            (lines, header_lines) = (rest, units.number);
        }
        let rows: Vec<_> = lines.iter().map(|line| line.cells_between(delimiter)).collect();
        // Past the names, a cell is a sign that a row was split wrongly.
        let width = if names.is_empty() { usual_width(&rows) } else { names.len() };
        let widest = rows.iter().map(Vec::len).max().unwrap_or(0);
        let dialect = Dialect::of_rows(delimiter, lines).under_names(&names);
        names.resize(if names.is_empty() { widest } else { width }, String::new());
        let storage = Storage::Text { dialect, header_lines, width };
        Self {
            names,
            rows,
            header: String::new(),
            titles: titles.map(|line| line.text.clone()).collect(),
            storage,
        }
    }

    /// The names of a binary table. Its rows come with [`Self::fetch_rows`].
    pub(super) fn of_binary(
        member: &Member,
        format: &Arc<dyn TableFormat>,
        dataset: Option<String>,
    ) -> Result<Self, Box<Finding>> {
        if !member.is_on_disk() || member.name().to_lowercase().ends_with(".gz") {
            let message = format!("A {} file is not read from a zip or a gzip.", format.name());
            return Err(Finding::error("packed_table", message).with_fix("Unpack it.").into());
        }
        let source = format.open(&member.file, dataset.as_deref());
        let names = source.map_err(|error| unreadable(&member.path, &error))?.names();
        let storage = Storage::Binary { format: Arc::clone(format), dataset };
        Ok(Self { header: names.join(", "), names, rows: Vec::new(), titles: Vec::new(), storage })
    }

    /// Fetches the first cells of these columns of a binary table. The others stay empty.
    pub(super) fn fetch_rows(&mut self, member: &Member, columns: &[usize]) -> io::Result<()> {
        self.fetch_up_to(member, columns, FIRST_ROWS)
    }

    /// The same table with more of its first rows, if they can be read.
    pub(super) fn with_more_rows(&self, member: &Member, columns: &[usize]) -> Self {
        let mut longer = Self { rows: Vec::new(), ..self.clone() };
        if let Storage::Text { dialect, header_lines, .. } = self.storage {
            let head = member.with_content(|content| Head::read_longer(content, LONGER));
            let lines = head.iter().flat_map(Head::lines).filter(|line| line.number > header_lines);
            longer.rows.extend(lines.map(|line| line.cells_between(dialect.delimiter())));
        }
        let is_read = longer.fetch_up_to(member, columns, LONGER * FIRST_ROWS).is_ok();
        if is_read && longer.rows.len() > self.rows.len() { longer } else { self.clone() }
    }

    fn fetch_up_to(&mut self, member: &Member, columns: &[usize], rows: usize) -> io::Result<()> {
        let Some(source) = self.storage.open(member) else { return Ok(()) };
        let mut source = source?;
        while self.rows.len() < rows
            && let Some(block) = source.next_block(columns)?
        {
            let length = block.iter().map(|column| column.len()).min().unwrap_or(0);
            for row in 0..length.min(rows - self.rows.len()) {
                let mut cells = vec![String::new(); self.names.len()];
                columns.iter().zip(&block).for_each(|(at, column)| cells[*at] = column.text(row));
                self.rows.push(cells);
            }
        }
        Ok(())
    }

    /// The same for those that can be read beside the first that can. Gives the others, which may
    /// hold lists or be of another length.
    pub(super) fn fetch_readable_rows(&mut self, member: &Member, columns: &[usize]) -> Vec<usize> {
        let (mut readable, mut others) = (Vec::new(), Vec::new());
        for &column in columns {
            let pair: Vec<usize> = readable.first().copied().into_iter().chain([column]).collect();
            self.rows.clear();
            let fits = self.fetch_rows(member, &pair).is_ok();
            if fits { &mut readable } else { &mut others }.push(column);
        }
        self.rows.clear();
        if !readable.is_empty() && self.fetch_rows(member, &readable).is_err() {
            self.rows.clear();
        }
        others
    }

    /// A clause for messages. Only names are quoted, since values could say who or where someone is.
    pub(super) fn describe(&self) -> String {
        let is_value = |name: &String| name.starts_with(|c: char| c.is_ascii_digit() || c == '-');
        match self.names.iter().all(String::is_empty) || self.names.iter().any(is_value) {
            true => format!("it has {} columns of numbers, and no header", self.names.len()),
            false => format!("its header is {}", excerpt(&self.header)),
        }
    }

    /// The numbers in these columns of the rows that are `wanted`, row-major.
    pub(super) fn values(&self, columns: &[usize], wanted: impl Fn(&[String]) -> bool) -> Vec<f32> {
        let rows = self.rows.iter().filter(|row| wanted(row));
        let cells = rows.flat_map(|row| columns.iter().map(move |&at| cell(row, at)));
        cells.map(|cell| parse_number(cell).map_or(f32::NAN, |value| value as f32)).collect()
    }

    /// The first cells of a column.
    pub(super) fn cells(&self, column: usize) -> impl Iterator<Item = &str> {
        self.rows.iter().map(move |row| cell(row, column))
    }
}

impl Storage {
    /// Opens a binary table.
    pub(super) fn open(&self, member: &Member) -> Option<io::Result<Box<dyn ColumnSource>>> {
        match self {
            Self::Text { .. } => None,
            Self::Binary { format, dataset } => Some(format.open(&member.file, dataset.as_deref())),
        }
    }
}

pub(super) fn cell(row: &[String], column: usize) -> &str {
    row.get(column).map_or("", String::as_str)
}

/// Where `column` is among `names`. The closest spelling wins, and then the first column.
pub(super) fn position(names: &[String], column: &ColumnName) -> Option<usize> {
    let wanted = match column {
        ColumnName::Number(number) => return number.checked_sub(1).filter(|at| *at < names.len()),
        ColumnName::Name(name) => name,
    };
    let letters = |name: &str| name.to_lowercase().replace([' ', '.', '_', '-'], "");
    let by_letters = |wanted: &str| {
        let pattern = NamePattern::new(&letters(wanted));
        let is_alike = |name: &str| pattern.matches(&Vec::from_iter(letters(name).chars()));
        let whole = names.iter().position(|name| !name.is_empty() && is_alike(name));
        let is_stem = |name: &String| split_unit(name).is_some_and(|(stem, _)| is_alike(stem));
        whole.or_else(|| names.iter().position(is_stem))
    };
    names.iter().position(|name| name == wanted).or_else(|| wanted.split('|').find_map(by_letters))
}

/// The two parts of `ax (g)` or `ax[g]`.
pub(super) fn split_unit(name: &str) -> Option<(&str, &str)> {
    name.strip_suffix([')', ']'])?.rsplit_once(['(', '['])
}

pub(super) fn is_number_or_nothing(cell: &str) -> bool {
    let nothing = ["", "nan", "na", "n/a", "#n/a", "null", "none"];
    parse_number(cell).is_some() || nothing.iter().any(|word| cell.eq_ignore_ascii_case(word))
}

/// Whether these are the names that pandas gives to columns without any: `0,1,2`.
fn is_numbering(cells: &[String]) -> bool {
    let numbers = cells.iter().skip_while(|cell| cell.is_empty());
    cells.len() > 2 && numbers.enumerate().all(|(index, cell)| *cell == index.to_string())
}

/// The width of most rows. Where they differ there is no telling, and so no limit.
fn usual_width(rows: &[Vec<String>]) -> usize {
    match rows.split_first() {
        Some((first, rest)) if rest.len() >= FIRST_ROWS / 2 => {
            let is_even = rest.iter().all(|row| row.len() == first.len());
            // One more, for a last column that is seldom filled.
            if is_even { first.len() + 1 } else { crate::limits::COLUMNS }
        }
        _ => crate::limits::COLUMNS,
    }
}

fn lines_of<'a>(head: &'a Head, mapping: Option<&Mapping>) -> &'a [Line] {
    let skipped = mapping.and_then(|mapping| mapping.skip_lines).unwrap_or(0).into();
    &head.lines()[head.lines().partition_point(|line| line.number <= skipped)..]
}

/// The likeliest first. A stated one is not the only one, since a spreadsheet may have changed it.
fn delimiters(line: &Line, mapping: Option<&Mapping>) -> impl Iterator<Item = u8> {
    let stated = mapping.and_then(|mapping| mapping.delimiter.as_ref()?.bytes().next());
    stated.into_iter().chain([line.delimiter(), b',', b' '])
}

/// NumPy and MATLAB write the names as a comment.
fn names_in(line: &Line, delimiter: u8) -> Vec<String> {
    let text = line.text.trim_start_matches(['#', '%', ' ']).to_owned();
    Line { number: line.number, text }.cells_between(delimiter)
}

/// The table of numbers in a text file, if it has one.
pub(super) fn top_of_text(head: &Head) -> Option<Top> {
    let is_row = |cells: &[String]| {
        let numbers = cells.iter().filter(|cell| parse_number(cell).is_some()).count();
        let others = cells.iter().filter(|c| !is_number_or_nothing(c) && written(c).is_none());
        numbers > 0 && numbers >= others.count()
    };
    Top::from_first_row(head, None, is_row).filter(|top| top.rows.len() > 1)
}

pub(super) fn written(cell: &str) -> Option<Written> {
    Order::BOTH.into_iter().find_map(|order| Form::Usual(order).parse(cell))
}

/// What follows `label` in the line, in any letter case.
pub(super) fn after<'a>(line: &'a str, label: &str) -> Option<&'a str> {
    let at = line.to_ascii_lowercase().find(&label.to_ascii_lowercase())?;
    Some(line[at + label.len()..].trim_start_matches([':', '=', ',', ';', '\t', ' ', '"']))
}
