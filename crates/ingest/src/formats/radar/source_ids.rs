//! Which phones have rows in a file. The server appends rows as they arrive, so a second phone's
//! may lie anywhere, and the whole file has to be looked through.

use std::collections::{BTreeMap, BTreeSet};
use std::io::Read;

use instep_model::Finding;

use crate::container::Member;
use crate::limits::OverLimit;
use crate::read::Failure;
use crate::text::{Row, RowRule, TextTable, TimeUnit, decode, for_each_line, parse_nanos};

/// The file is read once for each phone in it.
const MOST_IDS: usize = 16;

/// For each source id in a file, the times of its first row and its latest.
pub(super) type Spans = BTreeMap<String, (i64, i64)>;

/// The rows of one of the phones that share a file.
#[derive(Debug)]
pub(super) struct RowsOfPhone {
    pub(super) column: usize,
    pub(super) own: BTreeSet<String>,
    /// For the file's first phone, the ids of the others. It also takes the rows with no sound id,
    /// so that what is wrong with those is reported once.
    pub(super) others: Option<BTreeSet<String>>,
}

impl RowRule for RowsOfPhone {
    fn streams_of(&self, row: &Row) -> u64 {
        let id = row.text(self.column);
        let is_own = self.others.as_ref().map_or(self.own.contains(&id), |ids| !ids.contains(&id));
        is_own.into()
    }

    fn reads_time(&self) -> bool {
        false
    }

    fn time_of(&self, _: &Row) -> Option<i64> {
        None
    }
}

/// `first` is the id and the time of the first row. Faults are left for the reading to report.
pub(super) fn spans_in(
    member: &Member,
    table: &TextTable,
    id_column: usize,
    first: (&str, i64),
) -> Result<Spans, Box<Finding>> {
    let (id, first_ns) = first;
    let quick = member.with_content(|content| Ok(last_time_if_one_id(content, table, id_column)));
    if let Some(last_ns) = quick.unwrap_or(Some(first_ns)) {
        return Ok([(id.to_owned(), (first_ns, last_ns.max(first_ns)))].into());
    }
    let table = TextTable { streams: Vec::new(), texts: vec![id_column], ..table.clone() };
    let mut spans = Spans::from([(id.to_owned(), (first_ns, first_ns))]);
    _ = member.with_content(|content| {
        let Ok(mut cursor) = table.cursor(content) else { return Ok(()) };
        while let Some(rows) = cursor.next_rows().ok().flatten().filter(|_| spans.len() <= MOST_IDS)
        {
            for (time, mut cells) in rows.texts {
                let span = spans.entry(cells.swap_remove(0)).or_insert((time.nanos(), i64::MIN));
                span.1 = span.1.max(time.nanos());
            }
        }
        Ok(())
    });
    let what = format!("It has over {MOST_IDS} values of key.sourceId, which is the limit.");
    if spans.len() > MOST_IDS { Err(OverLimit::damaged(what).finding().into()) } else { Ok(spans) }
}

/// The usual case, which needs no parsing: every row has the same bytes for its id.
fn last_time_if_one_id(content: &mut dyn Read, table: &TextTable, id_column: usize) -> Option<i64> {
    let delimiter = table.dialect.delimiter();
    // The cells before the id are the project and the participant, which do not change either.
    let (mut opening, mut last_line, mut is_one) = (Vec::new(), Vec::new(), true);
    _ = for_each_line(content, |number, line| {
        if number <= table.header_lines || line.is_empty() {
            return Ok(());
        }
        if opening.is_empty() {
            let end = memchr::memchr_iter(delimiter, line).nth(id_column);
            opening = line[..end.map_or(line.len(), |end| end + 1)].to_vec();
        }
        is_one = line.starts_with(&opening);
        line.clone_into(&mut last_line);
        if is_one { Ok(()) } else { Err(Failure::Sink) }
    });
    let cell = last_line.split(|byte| *byte == delimiter).nth(table.time?.column)?;
    parse_nanos(decode(cell).trim_matches('"'), TimeUnit::Seconds).filter(|_| is_one)
}
