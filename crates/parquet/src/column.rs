//! One column, read through all the row groups in blocks of any size.

use std::fs::File;
use std::io;
use std::sync::Mutex;

use instep_ingest::Column;

use crate::decoder::Decoder;
use crate::footer::Footer;
use crate::pages::Pages;
use crate::values::{self, Stored};
use crate::{damaged, refusal};

pub(crate) struct ColumnReader {
    column: usize,
    /// What the pages in hand and the dictionary may take, and also the text of one block.
    most_bytes: usize,
    next_group: usize,
    group: Option<(Pages, Decoder)>,
}

impl ColumnReader {
    pub(crate) fn new(column: usize, most_bytes: usize) -> Self {
        Self { column, most_bytes, next_group: 0, group: None }
    }

    /// The next `count` rows.
    pub(crate) fn take(
        &mut self,
        count: usize,
        footer: &Footer,
        file: &Mutex<File>,
    ) -> io::Result<Column> {
        let leaf = &footer.leaves[self.column];
        if leaf.is_in_list {
            return Err(refusal("it holds lists. Save it again with a column for each item"));
        }
        let mut taken = values::interpret(&leaf.schema, Stored::none(&leaf.schema))?;
        let (mut left, mut text_bytes) = (count, 0);
        while left > 0 {
            match &mut self.group {
                Some((_, decoder)) if decoder.has_rows() => {
                    let (rows, stored) = decoder.decode(left)?;
                    let values = values::interpret(&leaf.schema, stored)?;
                    // Each row gets its own copy of what a dictionary holds once.
                    if let Column::Text(cells) = &values {
                        text_bytes += cells.iter().map(String::len).sum::<usize>();
                    }
                    append(&mut taken, values, decoder.presence())?;
                    left -= rows;
                }
                Some((pages, decoder)) if pages.has_rows() => {
                    let page = pages.next(leaf, file, |bytes| decoder.check_room(bytes))?;
                    page.map_or(Ok(()), |page| decoder.accept(leaf, page))?;
                }
                _ => {
                    let pages = Pages::new(footer, self.next_group, self.column)?;
                    self.group = Some((pages, Decoder::new(leaf, self.most_bytes)?));
                    self.next_group += 1;
                }
            }
            if text_bytes > self.most_bytes {
                return Err(refusal(format!(
                    "{count} rows of its text are over the limit for this many columns, {} MB. \
                     Map fewer columns of text",
                    self.most_bytes >> 20
                )));
            }
        }
        Ok(taken)
    }
}

/// Adds `values` to `column`, with a missing value for each row that `presence` says has none.
fn append(
    column: &mut Column,
    values: Column,
    presence: impl ExactSizeIterator<Item = bool>,
) -> io::Result<()> {
    match (column, values) {
        (Column::Float(into), Column::Float(from)) => spread(into, from, presence, f64::NAN),
        (Column::Text(into), Column::Text(from)) => spread(into, from, presence, String::new()),
        (Column::Integer(into), Column::Integer(from))
        | (Column::Timestamp { nanos: into, .. }, Column::Timestamp { nanos: from, .. }) => {
            spread(into, from, presence, Column::MISSING);
        }
        _ => return Err(damaged("a page")),
    }
    Ok(())
}

fn spread<T: Clone>(
    into: &mut Vec<T>,
    mut values: Vec<T>,
    presence: impl ExactSizeIterator<Item = bool>,
    null: T,
) {
    if presence.len() > values.len() {
        let mut values = values.into_iter();
        let mut next = |is_present: bool| is_present.then(|| values.next()).flatten();
        into.extend(presence.map(|is_present| next(is_present).unwrap_or_else(|| null.clone())));
    } else if into.is_empty() {
        *into = values;
    } else {
        into.append(&mut values);
    }
}
