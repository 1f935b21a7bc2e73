//! Splitting a line into cells.

/// The number of digits after the mark.
pub(super) fn decimals(cell: &str) -> usize {
    let fraction = cell.split_once(['.', ',']).map_or("", |(_, fraction)| fraction);
    fraction.bytes().take_while(u8::is_ascii_digit).count()
}

/// Finds where each cell of `text[..length]` ends, for a line without quotes.
/// `text` goes on for at least [`super::blocks::PADDING`] bytes past `length`.
#[inline]
pub(super) fn find_ends(text: &[u8], length: usize, delimiter: u8, ends: &mut Vec<usize>) {
    const LOW_BITS: u64 = 0x7f7f_7f7f_7f7f_7f7f;
    // Moves the top bit of each byte into the top byte.
    const GATHER: u64 = 0x0002_0408_1020_4081;
    let pattern = u64::from_ne_bytes([delimiter; 8]);
    for start in (0..length).step_by(64) {
        let bytes = (length - start).min(64);
        let words = text[start..start + bytes.next_multiple_of(8)].as_chunks::<8>().0;
        let mut found = 0;
        for (index, word) in words.iter().enumerate() {
            let differing = u64::from_le_bytes(*word) ^ pattern;
            let equal = !(((differing & LOW_BITS) + LOW_BITS) | differing | LOW_BITS);
            found |= (equal.wrapping_mul(GATHER) >> 56) << (8 * index);
        }
        found &= u64::MAX >> (64 - bytes);
        ends.extend((0..found.count_ones()).map(|_| {
            let end = start + found.trailing_zeros() as usize;
            found &= found - 1;
            end
        }));
    }
    ends.push(length);
}

/// Finds where each cell ends, passing over delimiters between quotes.
pub(super) fn find_quoted_ends(line: &[u8], delimiter: u8, ends: &mut Vec<usize>) {
    // A quote only opens at the start of a cell, so that one in a label (5" step) stays text.
    let (mut quoted, mut may_open) = (false, true);
    for (index, &byte) in line.iter().enumerate() {
        if byte == b'"' && (quoted || may_open) {
            (quoted, may_open) = (!quoted, true);
        } else if byte == delimiter && !quoted {
            ends.push(index);
            may_open = true;
        } else if byte != b' ' {
            may_open = false;
        }
    }
    ends.push(line.len());
}

/// Makes a run of spaces part only two cells, for a table whose columns are aligned with them.
pub(super) fn join_spaces(line: &[u8], ends: &mut Vec<usize>) {
    ends.retain(|&end| end > 0 && line[end - 1] != b' ');
}

/// A cell's text without its quotes and the space around it.
pub(super) fn unquote(cell: &str) -> String {
    let cell =
        cell.trim_matches(|c: char| c.is_whitespace() || matches!(c, '\0' | '\u{1a}' | '\u{feff}'));
    match cell.strip_prefix('"').and_then(|inner| inner.strip_suffix('"')) {
        Some(inner) => inner.trim().replace("\"\"", "\""),
        None => cell.to_owned(),
    }
}

pub(super) fn split_text(line: &str, delimiter: u8) -> Vec<String> {
    let mut ends = Vec::new();
    find_quoted_ends(line.as_bytes(), delimiter, &mut ends);
    if delimiter == b' ' {
        join_spaces(line.as_bytes(), &mut ends);
    }
    let starts = std::iter::once(0).chain(ends.iter().map(|end| end + 1));
    starts.zip(&ends).map(|(start, &end)| unquote(&line[start..end])).collect()
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    #[test]
    fn quotes_hide_delimiters() {
        assert_eq!(
            split_text(r#""a,b", "c""d" ,5" step,e"#, b','),
            ["a,b", "c\"d", "5\" step", "e"]
        );
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]

        #[test]
        fn the_fast_split_agrees_with_the_plain_one(line in "[,0-9é+¬-]{0,200}") {
            let (mut fast, mut plain) = (Vec::new(), Vec::new());
            find_ends(format!("{line},,,,,,,,").as_bytes(), line.len(), b',', &mut fast);
            find_quoted_ends(line.as_bytes(), b',', &mut plain);
            prop_assert_eq!(fast, plain);
        }
    }
}
