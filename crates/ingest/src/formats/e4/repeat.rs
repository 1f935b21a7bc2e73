//! Noticing that a download holds its session twice.

/// Two shorter halves could be equal by chance, as in a temperature that steps once in each.
const SHORTEST_COPY_S: f64 = 60.0;

/// The rows of the first copy, if the values are exactly two copies of a signal, with or without
/// the two opening rows between them. A frozen or periodic signal is not.
pub(super) fn first_copy(values: &[f32], channels: usize, rate_hz: f64) -> Option<usize> {
    let rows = values.len() / channels;
    let between = second_opening(values, channels).map_or(0, |_| 2);
    let copy = rows.checked_sub(between)? / 2;
    let (first, second) = (&values[..copy * channels], &values[(copy + between) * channels..]);
    let same =
        |a: &[f32], b: &[f32]| a.iter().map(|v| v.to_bits()).eq(b.iter().map(|v| v.to_bits()));
    let has_period =
        |rows: usize| same(&first[rows * channels..], &first[..(copy - rows) * channels]);
    let is_periodic =
        || (1..=copy / 2).any(|period| copy.is_multiple_of(period) && has_period(period));
    (copy as f64 >= SHORTEST_COPY_S * rate_hz && same(first, second) && !is_periodic())
        .then_some(copy)
}

/// The row that holds a Unix time in place of a sample. No sensor comes near such a value.
pub(super) fn second_opening(values: &[f32], channels: usize) -> Option<usize> {
    values.chunks_exact(channels).position(|row| row.iter().all(|value| (1e8..5e9).contains(value)))
}
