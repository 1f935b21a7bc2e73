//! The quick way through a block in which nothing is amiss, as nearly all are.
//!
//! It finds the cells of some rows with vector comparisons, and has [`super::quads`] read them.
//! Without AVX2, or at the first oddity, it gives up, and [`super::rows`] parses the block. Both give the same bits.

use instep_model::DeviceTime;
use instep_simd::{Avx2, Simd, SimdBase, SimdMask, u8x64, u32x8};

use super::blocks::{Block, PADDING};
use super::cells::unquote;
use super::decode;
use super::number::{Cell, fast_nanos, fast_number, slow_nanos, slow_number};
use super::quads::{Batch, Quad, WHOLE_CYCLE_ROWS};
use super::rows::{Parsed, Rows};
use super::table::{Columns, TextTable};
use crate::limits;

/// About this much text is read at a time, so that it stays in the first-level cache.
const BATCH_BYTES: usize = 16 << 10;

#[repr(align(32))]
struct Places([[u32; 8]; 256]);

/// For each byte, the places of the bits that are set.
static SET_BITS: Places = {
    let (mut places, mut byte) = ([[0; 8]; 256], 0);
    while byte < 256 {
        let (mut rest, mut count) = (byte as u8, 0);
        while rest != 0 {
            places[byte][count] = rest.trailing_zeros();
            (rest, count) = (rest & (rest - 1), count + 1);
        }
        byte += 1;
    }
    Places(places)
};

/// The block's rows, if they all have as many cells, end alike, have no quotes, and can be read.
pub(super) fn parse(table: &TextTable, block: &Block, needed_cells: usize) -> Option<Parsed> {
    let avx2 = instep_simd::level().as_avx2()?;
    let (text, delimiter) = (&block.padded[..block.length], table.dialect.delimiter);
    let first_line = &text[..memchr::memchr(b'\n', text)?];
    let cells = memchr::memchr_iter(delimiter, first_line).count() + 1;
    let is_plain = table.rule.is_none() && delimiter != b' ' && text.ends_with(b"\n");
    if !is_plain || table.streams.is_empty() || !(needed_cells..=2 * table.width).contains(&cells) {
        return None;
    }
    let expected_rows = (text.len() / (first_line.len() + 1).max(cells)) * 9 / 8;
    let stream = |stream: &Columns| {
        let times = Vec::with_capacity(if table.time.is_some() { expected_rows } else { 0 });
        (times, Vec::with_capacity(expected_rows * stream.columns.len()))
    };
    let mut reader = Reader {
        table,
        padded: &block.padded[..block.length + PADDING],
        batch_rows: (BATCH_BYTES / (first_line.len() + 1))
            .clamp(8, 512)
            .next_multiple_of(WHOLE_CYCLE_ROWS),
        cells,
        has_returns: first_line.ends_with(b"\r"),
        times: Vec::new(),
        quads: table.streams.iter().map(|_| Vec::new()).collect(),
        rows: Rows { streams: table.streams.iter().map(stream).collect(), texts: Vec::new() },
    };
    let lines = avx2.vectorize(
        #[inline(always)]
        || reader.read(avx2, text.len()),
    )?;
    Some(Parsed { rows: reader.rows, lines, ..Parsed::default() })
}

struct Reader<'a> {
    table: &'a TextTable,
    padded: &'a [u8],
    batch_rows: usize,
    /// The number of cells in each row.
    cells: usize,
    /// Whether lines end in CRLF.
    has_returns: bool,
    /// Those of the current batch.
    times: Vec<DeviceTime>,
    /// For each stream, how to read it; nothing until a batch has shown that.
    quads: Vec<Vec<Quad>>,
    rows: Rows,
}

impl Reader<'_> {
    /// Reads the first `length` bytes, and returns the number of lines.
    #[inline(always)]
    fn read(&mut self, simd: Avx2, length: usize) -> Option<u64> {
        let batch_cells = self.batch_rows * self.cells;
        // Where each cell starts, and then where the next would.
        let mut starts = vec![0_u32; batch_cells + 1 + 72];
        let (mut found, mut position) = (0, 0);
        let (mut lines, mut line_feeds, mut others) = (0, 0, 0);
        while position < length || found >= self.cells {
            while found < batch_cells && position < length {
                let bytes = u8x64::from_slice(simd, &self.padded[position..position + 64]);
                let feeds = bytes.simd_eq(b'\n').to_bitmask();
                let ends = bytes.simd_eq(self.table.dialect.delimiter).to_bitmask() | feeds;
                line_feeds += u64::from(feeds.count_ones());
                others += u64::from(
                    (bytes.simd_eq(b'"') | bytes.simd_eq(b'\r')).to_bitmask().count_ones(),
                );
                let (room, mut count) = (&mut starts[found + 1..][..72], 0);
                let mut first = u32x8::splat(simd, position as u32 + 1);
                for eight in ends.to_le_bytes() {
                    let own = first + u32x8::load_array_ref(simd, &SET_BITS.0[usize::from(eight)]);
                    own.store_slice(&mut room[count..count + 8]);
                    (count, first) = (count + eight.count_ones() as usize, first + 8);
                }
                (found, position) = (found + count, position + 64);
            }
            let rows = (found / self.cells).min(self.batch_rows);
            let (padded, width, ending_bytes) =
                (self.padded, self.cells, 1 + usize::from(self.has_returns));
            self.read_batch(simd, Batch { padded, starts: &starts, rows, width, ending_bytes })?;
            starts.copy_within(rows * self.cells..=found, 0);
            (found, lines) = (found - rows * self.cells, lines + rows as u64);
        }
        let returns = if self.has_returns { lines } else { 0 };
        (found == 0 && line_feeds == lines && others == returns).then_some(lines)
    }

    #[inline(always)]
    fn read_batch(&mut self, avx2: Avx2, batch: Batch<'_>) -> Option<()> {
        let Batch { padded, starts, rows, width, ending_bytes } = batch;
        let (table, marks) = (self.table, self.table.dialect.marks);
        for row in 0..rows {
            let line = &padded[starts[row * width] as usize..starts[(row + 1) * width] as usize];
            let ends_alike =
                line.ends_with(b"\n") && (ending_bytes == 1 || line.ends_with(b"\r\n"));
            let is_too_wide = || (table.width..width).any(|column| batch.cell(row, column).1 > 0);
            if !ends_alike || line.len() > limits::LINE_BYTES || is_too_wide() {
                return None;
            }
        }
        self.times.clear();
        if let Some(time) = table.time {
            for row in 0..rows {
                let (text, length) = batch.cell(row, time.column);
                let nanos = match fast_nanos(text, length, marks, time.unit) {
                    Some(nanos) => nanos,
                    None => slow_nanos(&decode(&text[..length]), marks, time.unit)?,
                };
                self.times.push(DeviceTime::from_nanos(nanos.checked_add(time.origin.nanos())?));
            }
        }
        let outputs = self.rows.streams.iter_mut().zip(&mut self.quads);
        for (stream, ((times, values), quads)) in table.streams.iter().zip(outputs) {
            if quads.is_empty() {
                *quads = batch.quads(stream, marks);
            }
            let (first, first_time, channels) = (values.len(), times.len(), stream.columns.len());
            values.resize(first + rows * channels, 0.0);
            let has_odd_cells = batch.read(avx2, stream, quads, &mut values[first..]);
            if has_odd_cells {
                quads.clear();
            }
            times.extend_from_slice(&self.times);
            let has_last_rows = !rows.is_multiple_of(WHOLE_CYCLE_ROWS);
            if (has_odd_cells || has_last_rows)
                && read_odd_cells(batch, table, stream, &mut values[first..])?
            {
                // Without times, a row with no value may be a blank line.
                table.time?;
                drop_empty_rows(times, first_time, values, channels);
            }
            if stream.zeros_are_missing {
                let rows = values[first..].chunks_exact_mut(channels);
                rows.filter(|row| row.iter().all(|v| *v == 0.0)).for_each(|row| row.fill(f32::NAN));
            }
        }
        if !table.texts.is_empty() {
            self.read_texts(batch);
        }
        Some(())
    }

    fn read_texts(&mut self, batch: Batch<'_>) {
        for (row, &time) in self.times.iter().enumerate() {
            let cells = self.table.texts.iter().map(|&column| match column < batch.width {
                true => batch.cell(row, column),
                false => (batch.padded, 0),
            });
            if cells.clone().any(|(_, length)| length > 0) {
                let texts: Vec<_> =
                    cells.map(|(text, end)| unquote(&decode(&text[..end]))).collect();
                if texts.iter().any(|text| !text.trim_matches(',').is_empty()) {
                    self.rows.texts.push((time, texts));
                }
            }
        }
    }
}

/// Reads singly the cells whose value is NaN. Says whether any is missing, unless one is unreadable.
fn read_odd_cells(
    batch: Batch<'_>,
    table: &TextTable,
    stream: &Columns,
    values: &mut [f32],
) -> Option<bool> {
    let mut lacks_any = false;
    for (row, values) in values.chunks_exact_mut(stream.columns.len()).enumerate() {
        for (value, &column) in values.iter_mut().zip(&stream.columns).filter(|(v, _)| v.is_nan()) {
            let ((text, length), marks) = (batch.cell(row, column), table.dialect.marks);
            let cell = match length {
                0 => Cell::Missing,
                _ => fast_number(text, length, marks)
                    .map_or_else(|| slow_number(&text[..length], marks), Cell::Number),
            };
            match cell {
                Cell::Number(number) => *value = stream.scaled(number),
                Cell::Missing => (*value, lacks_any) = (f32::NAN, true),
                Cell::Unreadable => return None,
            }
        }
    }
    Some(lacks_any)
}

/// Of the rows from `first` on, keeps those with a value.
fn drop_empty_rows(
    times: &mut Vec<DeviceTime>,
    first: usize,
    values: &mut Vec<f32>,
    channels: usize,
) {
    let mut kept = first;
    for row in first..times.len() {
        let cells = row * channels..(row + 1) * channels;
        if !values[cells.clone()].iter().all(|value| value.is_nan()) {
            values.copy_within(cells, kept * channels);
            times[kept] = times[row];
            kept += 1;
        }
    }
    times.truncate(kept);
    values.truncate(kept * channels);
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::super::blocks::Blocks;
    use super::super::rows::parse_row_by_row;
    use super::super::{Dialect, TimeColumn, TimeUnit};
    use super::*;

    /// What the quick and the careful way make of `text`. As text, NaN equals NaN, and −0 is not 0.
    fn both_ways(text: &str, is_timed: bool) -> [Option<String>; 2] {
        let first = Columns { baseline: 1.5, ..Columns::new([2, 1], 9.81) };
        let mut table = TextTable::counted(Dialect::of_rows(b';', &[]), 0, first);
        table.streams.push(Columns { zeros_are_missing: true, ..Columns::new([3], 1.0) });
        table.streams.push(Columns::new([0, 1, 2, 3, 3, 1], 1.0));
        table.streams.push(Columns::new([1, 3, 2, 1], 0.5));
        table.time = is_timed.then_some(TimeColumn::unix(0, TimeUnit::Seconds));
        (table.width, table.texts) = (5, vec![4]);
        let block = Blocks::new(&mut text.as_bytes(), 0, 1 << 16).unwrap().next().unwrap();
        let describe = |parsed: Parsed| {
            let findings: Vec<_> = parsed.problems.findings().collect();
            format!("{:?}", (parsed.rows, findings, parsed.lines, parsed.last_blanks))
        };
        [parse(&table, &block, 4), Some(parse_row_by_row(&table, &block))].map(|p| p.map(describe))
    }

    /// Rows whose columns mostly keep a number of decimals.
    fn tidy_table() -> impl Strategy<Value = String> {
        let odd = prop::sample::select(vec!["", "NaN", "1e3", "0", "-0", "7.", "-.5", "−2", " 3"]);
        let number = (any::<i64>(), 0..64_u32, prop::option::weighted(0.1, odd));
        let row = ([number.clone(), number.clone(), number], prop::bool::weighted(0.1));
        let layout = ([0..9_usize, 0..9, 0..9], any::<bool>(), any::<bool>());
        (prop::collection::vec(row, 1..600), layout).prop_map(|(rows, (decimals, crlf, commas))| {
            let mut text = String::new();
            for (index, (numbers, is_marked)) in rows.into_iter().enumerate() {
                text += &format!("{index}.25;");
                for ((digits, shift, odd), decimals) in numbers.into_iter().zip(decimals) {
                    let value = (digits >> shift) as f64 / 10_f64.powi(decimals as i32);
                    text += &odd.map_or(format!("{value:.decimals$};"), |odd| format!("{odd};"));
                }
                text += &format!(
                    "{}{}\n",
                    ["", "é"][usize::from(is_marked)],
                    ["", "\r"][usize::from(crlf)]
                );
            }
            if commas { text.replace('.', ",") } else { text }
        })
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]

        #[test]
        fn a_tidy_table_is_read_quickly_and_exactly(text in tidy_table()) {
            let [quick, careful] = both_ways(&text, true);
            prop_assert_eq!(quick, instep_simd::level().as_avx2().and(careful));
        }

        #[test]
        fn short_cells_are_read_alike_whatever_comes_among_them(
            rows in prop::collection::vec("[0-9]{1,4}[.][0-9]{2};[0-9]{1,7};[0-9]{0,3}[.][0-9]{3}", 1..40),
            damage in (any::<prop::sample::Index>(), "[-.,/: 0-9]{0,5}"),
        ) {
            let rows = rows.iter().map(|row| format!("1700000000.25;{row};\n"));
            let mut text: Vec<String> = rows.collect::<String>().chars().map(String::from).collect();
            *damage.0.get_mut(&mut text) = damage.1;
            let [quick, careful] = both_ways(&text.concat(), true);
            prop_assert!(quick.is_none() || quick == careful);
        }

        #[test]
        fn a_damaged_table_is_read_alike_or_left_to_the_careful_way(
            text in tidy_table(),
            damage in prop::collection::vec((any::<prop::sample::Index>(), "[-;.,x/:\"\r\n]?"), 0..3),
            is_timed: bool,
        ) {
            let mut text: Vec<String> = text.chars().map(String::from).collect();
            for (place, with) in damage {
                *place.get_mut(&mut text) = with;
            }
            let [quick, careful] = both_ways(&text.concat(), is_timed);
            prop_assert!(quick.is_none() || quick == careful);
        }
    }
}
