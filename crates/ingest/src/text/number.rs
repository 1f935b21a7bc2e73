//! Numbers and timestamps. Plain decimals, which are nearly all of the input, are read eight
//! digits at a time; everything else takes a slower, more forgiving path.

use super::cells::unquote;

/// The decimal marks that a file may use.
#[derive(Debug, Clone, Copy)]
pub(super) struct DecimalMarks(u8, u8);

impl DecimalMarks {
    pub(super) const POINT: Self = Self(b'.', b'.');
    pub(super) const COMMA: Self = Self(b',', b',');
    pub(super) const EITHER: Self = Self(b'.', b',');

    #[inline]
    pub(super) fn allow(self, byte: u8) -> bool {
        (byte == self.0) | (byte == self.1)
    }
}

/// The unit of a timestamp, as the power of ten that turns it into nanoseconds.
#[derive(Debug, Clone, Copy)]
pub enum TimeUnit {
    /// `s`
    Seconds = 9,
    /// `ms`
    Milliseconds = 6,
    /// `us`
    Microseconds = 3,
    /// `ns`
    Nanoseconds = 0,
}

/// What a cell holds.
#[derive(Debug, PartialEq)]
pub(super) enum Cell {
    Number(f64),
    /// Nothing, or a word for nothing.
    Missing,
    Unreadable,
}

pub(super) const EACH_BYTE: u64 = 0x0101_0101_0101_0101;

pub(super) const POWERS_OF_TEN: [f64; 23] = [
    1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16,
    1e17, 1e18, 1e19, 1e20, 1e21, 1e22,
];

/// Reads the plain decimal in `text[..length]`. `text` goes on for at least 8 bytes more.
#[inline(always)]
pub(super) fn fast_number(text: &[u8], length: usize, marks: DecimalMarks) -> Option<f64> {
    let negative = *text.first()? == b'-';
    let sign = usize::from(negative);
    let (text, length) = (text.get(sign..)?, length.checked_sub(sign)?);
    let (digits, decimals) = match long_decimal(text, length, marks) {
        Some(read) => read,
        None => fixed_point(text, length, marks)?,
    };
    // Up to 15 digits both operands are exact, so the quotient is correctly rounded.
    let magnitude = digits as f64 / POWERS_OF_TEN.get(decimals)?;
    Some(f64::from_bits(magnitude.to_bits() | u64::from(negative) << 63))
}

/// Reads a plain, positive timestamp exactly; see [`fast_number`].
#[inline(always)]
pub(super) fn fast_nanos(
    text: &[u8],
    length: usize,
    marks: DecimalMarks,
    unit: TimeUnit,
) -> Option<i64> {
    let (digits, decimals) = fixed_point(text, length, marks)?;
    digits.checked_mul(10_i64.pow((unit as usize).checked_sub(decimals)? as u32))
}

/// The digits as one integer, and how many of them follow the mark.
#[inline(always)]
fn fixed_point(text: &[u8], length: usize, marks: DecimalMarks) -> Option<(i64, usize)> {
    if (1..=8).contains(&length) {
        let (digits, marked, decimals) = eight_bytes(text, length, marks)?;
        return (length > usize::from(marked)).then_some((digits, decimals));
    }
    let mut start = length.checked_sub(1)? % 8 + 1;
    let (mut digits, mut marked, mut decimals) = eight_bytes(text, start, marks)?;
    while start < length {
        let (more, marked_here, decimals_here) = eight_bytes(text.get(start..)?, 8, marks)?;
        if marked & marked_here {
            return None;
        }
        let shift = if marked_here { 10_000_000 } else { 100_000_000 };
        digits = digits.checked_mul(shift)?.checked_add(more)?;
        decimals += if marked { 8 } else { decimals_here };
        marked |= marked_here;
        start += 8;
    }
    Some((digits, decimals))
}

/// For 1 to 8 bytes: their digits as an integer, whether a mark is among them, and the digits after
/// it.
#[inline(always)]
fn eight_bytes(text: &[u8], length: usize, marks: DecimalMarks) -> Option<(i64, bool, usize)> {
    let mut word = leading(text, length)?;
    let (others, mut decimals) = (non_digits(word), 0);
    if others != 0 {
        let bit = others.trailing_zeros() - 7;
        if (others & (others - 1) != 0) | !marks.allow((word >> bit) as u8 ^ 0x30) {
            return None;
        }
        let before = (1 << bit) - 1;
        word = (word & before) << 8 | word & (!before << 8);
        decimals = 7 - bit as usize / 8;
    }
    Some((merged(word), others != 0, decimals))
}

/// As [`fixed_point`], for a number with 8 to 18 decimals, as phones print them. Their count changes
/// from cell to cell, so nothing here branches on it.
#[inline(always)]
fn long_decimal(text: &[u8], length: usize, marks: DecimalMarks) -> Option<(i64, usize)> {
    let mark = non_digits(leading(text, 8)?).trailing_zeros() as usize / 8;
    let decimals = length.checked_sub(mark + 1).filter(|decimals| (8..=18).contains(decimals))?;
    let (high, middle) = (decimals.saturating_sub(16), (decimals - 8).min(8));
    let words = [
        leading(text, mark)?,
        leading(text.get(mark + 1..)?, high)?,
        leading(text.get(mark + 1 + high..)?, middle)?,
        leading(text.get(length - 8..)?, 8)?,
    ];
    let others = words.iter().fold(0, |all, &word| all | non_digits(word));
    let [whole, high, middle, low] = words.map(merged);
    let fraction = high
        .wrapping_mul(100_000_000)
        .wrapping_add(middle)
        .wrapping_mul(100_000_000)
        .wrapping_add(low);
    let digits = whole.checked_mul(POWERS_OF_TEN[decimals] as i64)?.checked_add(fraction)?;
    (others == 0 && marks.allow(text[mark])).then_some((digits, decimals))
}

/// The first `length` of eight bytes, with digits as 0 to 9. Leading zeros take the place of the rest.
#[inline(always)]
fn leading(text: &[u8], length: usize) -> Option<u64> {
    let word = u64::from_le_bytes(*text.first_chunk()?) ^ (0x30 * EACH_BYTE);
    Some(word.unbounded_shl(64 - 8 * length as u32))
}

/// The top bit of each byte that is over 9, and perhaps of some after it.
#[inline(always)]
fn non_digits(word: u64) -> u64 {
    (word.wrapping_add(0x76 * EACH_BYTE) | word) & (0x80 * EACH_BYTE)
}

/// Neighbours merge into numbers of two, four and eight digits.
#[inline(always)]
fn merged(word: u64) -> i64 {
    let word = (word.wrapping_mul(10 << 8 | 1) >> 8) & 0x00ff_00ff_00ff_00ff;
    let word = (word.wrapping_mul(100 << 16 | 1) >> 16) & 0x0000_ffff_0000_ffff;
    (word.wrapping_mul(10_000 << 32 | 1) >> 32) as i64
}

/// Reads any cell.
#[cold]
pub(super) fn slow_number(bytes: &[u8], marks: DecimalMarks) -> Cell {
    match number_of_any_size(bytes, marks) {
        Some(value) if value.is_nan() => Cell::Missing,
        Some(value) if value.abs() < 1e30 => Cell::Number(value),
        _ => Cell::Unreadable,
    }
}

/// NaN for a cell that is empty or has a word for nothing.
fn number_of_any_size(bytes: &[u8], marks: DecimalMarks) -> Option<f64> {
    const MISSING: [&str; 6] = ["", "na", "n/a", "#n/a", "null", "none"];
    fast_float2::parse(bytes).ok().filter(|_| marks.allow(b'.')).or_else(|| {
        let text = normalise(&super::decode(bytes), marks)?;
        let is_missing = || MISSING.iter().any(|word| text.eq_ignore_ascii_case(word));
        fast_float2::parse(&text).ok().or_else(|| is_missing().then_some(f64::NAN))
    })
}

/// Reads any timestamp, to the nearest nanosecond. An f64 would lose a quarter of a microsecond.
pub(super) fn slow_nanos(cell: &str, marks: DecimalMarks, unit: TimeUnit) -> Option<i64> {
    let text = normalise(cell, marks)?;
    let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((&text, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    if !fraction.bytes().all(|byte| byte.is_ascii_digit()) {
        return None;
    }
    let digits: i128 = [whole, fraction].concat().parse().ok()?;
    let power = i64::from(exponent.parse::<i16>().ok()?) + unit as i64 - fraction.len() as i64;
    let scale = 10_i128.checked_pow(power.unsigned_abs() as u32)?;
    let nanos = if power >= 0 {
        digits.checked_mul(scale)?
    } else {
        digits.checked_add(digits.signum() * scale / 2)? / scale
    };
    nanos.try_into().ok()
}

/// The cell as a programmer would write it, unless it has the wrong decimal mark.
fn normalise(cell: &str, marks: DecimalMarks) -> Option<String> {
    let mut text = unquote(cell);
    if text.bytes().any(|byte| matches!(byte, b'.' | b',') && !marks.allow(byte)) {
        return None;
    }
    if !text.is_ascii() || text.contains(',') {
        text = text.replace(['−', '–'], "-").replace(',', ".");
    }
    Some(text)
}

/// Reads a number in a header, with either decimal mark.
pub(crate) fn parse_number(text: &str) -> Option<f64> {
    match slow_number(text.as_bytes(), DecimalMarks::EITHER) {
        Cell::Number(value) => Some(value),
        Cell::Missing | Cell::Unreadable => None,
    }
}

/// Reads a live value, with either decimal mark. It is NaN if it is missing, and may be of an
/// impossible size, which a live stream reports by itself.
pub fn parse_value(text: &str) -> Option<f64> {
    number_of_any_size(text.as_bytes(), DecimalMarks::EITHER)
}

/// Reads a timestamp exactly, with either decimal mark.
pub fn parse_nanos(text: &str, unit: TimeUnit) -> Option<i64> {
    slow_nanos(text, DecimalMarks::EITHER, unit)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    fn fast(cell: &str) -> Option<f64> {
        fast_number(format!("{cell}\t1234567").as_bytes(), cell.len(), DecimalMarks::POINT)
    }

    #[test]
    fn reads_numbers_as_people_write_them() {
        for (cell, value) in [("−1,5", -1.5), ("\" 2.5\"", 2.5), ("5.25E-2", 0.0525), ("+3", 3.0)]
        {
            assert_eq!(parse_number(cell), Some(value), "{cell}");
        }
        for cell in ["inf", "1e99", "1,234.5", "12x", "-", "."] {
            assert_eq!(
                slow_number(cell.as_bytes(), DecimalMarks::EITHER),
                Cell::Unreadable,
                "{cell}"
            );
        }
        assert_eq!(slow_number(b"NaN", DecimalMarks::POINT), Cell::Missing);
        assert_eq!(slow_number(b"-nan", DecimalMarks::COMMA), Cell::Missing);
        assert_eq!(slow_number(b"1,024", DecimalMarks::POINT), Cell::Unreadable);
        assert_eq!(slow_number(b"1.024", DecimalMarks::COMMA), Cell::Unreadable);
    }

    #[test]
    fn timestamps_keep_every_nanosecond() {
        let seconds = |text| parse_nanos(text, TimeUnit::Seconds);
        assert_eq!(seconds("1.700000000123456789E9"), Some(1_700_000_000_123_456_789));
        assert_eq!(seconds("-0,0000000015"), Some(-2));
        assert_eq!(seconds("1e11"), None);
        assert_eq!(seconds(".-5"), None);
    }

    proptest! {
        #![proptest_config(ProptestConfig {
            rng_seed: RngSeed::Fixed(1),
            cases: 2000,
            ..ProptestConfig::default()
        })]

        #[test]
        fn plain_decimals_take_the_fast_path_exactly(cell in r"-?[0-9]{1,7}(\.[0-9]{0,8})?") {
            prop_assert_eq!(fast(&cell), cell.parse().ok());
        }

        #[test]
        fn long_decimals_are_read_as_other_numbers_are(cell in r"[0-9]{0,9}[.,x][0-9]{3,10}[-.é]?[0-9]{3,11}") {
            let (text, marks) = (format!("{cell},1234567"), DecimalMarks::POINT);
            let usual = fixed_point(text.as_bytes(), cell.len(), marks);
            let suits = usual.is_some_and(|(_, decimals)| (8..=18).contains(&decimals) && cell.len() - decimals <= 9);
            prop_assert_eq!(long_decimal(text.as_bytes(), cell.len(), marks), usual.filter(|_| suits));
        }

        #[test]
        fn the_fast_path_never_misreads(cell in r"[0-9]{0,12}[-./:, é0-9]{0,3}[0-9]{0,12}") {
            if let Some(value) = fast(&cell) {
                let exact: f64 = cell.parse().unwrap();
                prop_assert!((value - exact).abs() <= exact.abs() * 3e-16);
            }
        }

        #[test]
        fn both_paths_give_the_same_nanoseconds(nanos in 0..i64::MAX) {
            let cell = format!("{}.{:09}", nanos / 1_000_000_000, nanos % 1_000_000_000);
            let padded = format!("{cell},1234567");
            let unit = TimeUnit::Seconds;
            let fast = fast_nanos(padded.as_bytes(), cell.len(), DecimalMarks::POINT, unit);
            prop_assert_eq!((fast, parse_nanos(&cell, unit)), (Some(nanos), Some(nanos)));
        }
    }
}
