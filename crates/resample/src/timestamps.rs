//! What timestamps say about the rate, and the repair of those that came in bunches.

use std::ops::{Range, RangeInclusive};

use instep_simd::dispatch;

const SECOND_NS: i64 = 1_000_000_000;

/// Samples closer together than this share of the sustained period were stamped on arrival.
const BUNCH_SHARE_OF_PERIOD: f64 = 0.15;

/// No body sensor samples within a microsecond. Steps of 2 ms and more are taken at their word, or a
/// stream that is recorded in short bursts would look like one of bunches.
const BUNCH_STEP_LIMITS_NS: (i64, i64) = (1_000, 1_500_000);

/// A bunch that is stamped on arrival has stragglers, since the phone is busy with other things
/// too. They are under this share of the sustained period apart, and under this many nanoseconds.
const STRAGGLER_LIMITS: (f64, f64) = (0.4, 10e6);

/// The coarsest timestamps in use are whole seconds, so no bunch stands for longer.
const LONGEST_BUNCH_NS: i64 = SECOND_NS;

/// The step in a bunch with no other sample to go by: that of a phone at its usual 100 Hz.
const LONE_BUNCH_STEP_NS: i64 = 10_000_000;

/// Makes `times`, which must not fall, rise strictly.
///
/// Phones hand samples over in bunches with one timestamp, or nearly one. Each bunch is spread
/// evenly over the time to its nearer neighbour. It stays centred on its timestamp, because nothing
/// says whether that belongs to its first sample or its last. Other times do not change.
pub fn spread_bunches(times: &mut [i64]) {
    if !may_have_bunches(times) {
        return;
    }
    // The end of the last bunch and its last time as it was stamped.
    let mut previous: Option<(usize, i64)> = None;
    for Range { start, end } in bunches(times) {
        let (first, last, count) = (times[start], times[end - 1], (end - start) as f64);
        let before = match previous {
            Some((previous_end, stamped)) if previous_end == start => Some(stamped),
            _ => start.checked_sub(1).map(|row| times[row]),
        };
        let gaps = [
            before.map(|t| first.saturating_sub(t)),
            times.get(end).map(|t| t.saturating_sub(last)),
        ];
        let room_ns = match gaps.into_iter().flatten().min() {
            Some(nearer) if nearer <= LONGEST_BUNCH_NS => nearer as f64,
            _ => (count * LONE_BUNCH_STEP_NS as f64).min(LONGEST_BUNCH_NS as f64),
        };
        let width_ns = (last - first) as f64 + room_ns;
        for (row, time) in times[start..end].iter_mut().enumerate() {
            let offset_ns = width_ns * (row as f64 + 0.5) / count - room_ns / 2.0;
            *time = first.saturating_add(offset_ns.round() as i64);
        }
        previous = Some((end, last));
    }
    if previous.is_some() {
        // A bunch may have had less than a nanosecond for each sample.
        for row in 1..times.len() {
            times[row] = times[row].max(times[row - 1].saturating_add(1));
        }
    }
}

/// Whether any step is short enough to lie in a bunch, or falls.
pub fn may_have_bunches(times: &[i64]) -> bool {
    next_step_outside(times, 1, BUNCH_STEP_LIMITS_NS.1 + 1..=i64::MAX).is_some()
}

/// The rows of each bunch, in order.
fn bunches(times: &[i64]) -> Vec<Range<usize>> {
    let sustained = sustained_periods(times);
    let (least_ns, most_ns) = BUNCH_STEP_LIMITS_NS;
    // For the step after each row: whether it is within a bunch, or else may lead to a straggler.
    let mut steps: Vec<(bool, bool)> = Vec::with_capacity(times.len());
    for index in 0..sustained.len() {
        // A gap lengthens the period of its own stretch, but seldom those of both neighbours too.
        let around = &sustained[index.saturating_sub(1)..sustained.len().min(index + 2)];
        let period_ns = around.iter().map(|one| one.period_ns).fold(f64::MAX, f64::min);
        let within_ns = ((BUNCH_SHARE_OF_PERIOD * period_ns) as i64).clamp(least_ns, most_ns);
        let near_ns =
            within_ns.max((STRAGGLER_LIMITS.0 * period_ns).min(STRAGGLER_LIMITS.1) as i64);
        let end = sustained.get(index + 1).map_or(times.len() - 1, |next| next.rows.start);
        let own = times[steps.len()..=end].windows(2).map(|pair| pair[1].saturating_sub(pair[0]));
        steps.extend(own.map(|step_ns| (step_ns <= within_ns, step_ns <= near_ns)));
    }
    let (mut bunches, mut row) = (Vec::new(), 0);
    for close in steps.chunk_by(|a, b| a.1 == b.1) {
        // With few steps that are within a bunch, the rest may be a short burst with true times.
        let is_one = 2 * close.iter().filter(|step| step.0).count() >= close.len();
        for same in close.chunk_by(|a, b| is_one || a.0 == b.0) {
            bunches.extend((is_one || same[0].0).then_some(row..row + same.len() + 1));
            row += same.len();
        }
    }
    bunches
}

/// The first row from `from` on, which is at least 1, whose step from the row before is not in `steps_ns`.
pub fn next_step_outside(
    times: &[i64],
    from: usize,
    steps_ns: RangeInclusive<i64>,
) -> Option<usize> {
    /// With no early exit inside a block, the compiler tests many steps at once.
    const BLOCK: usize = 16;
    let (earlier, later) = (times.get(from - 1..)?, times.get(from..)?);
    let (least, most) = steps_ns.into_inner();
    let is_outside = |(a, b): (&i64, &i64)| {
        // Times of opposite signs may be too far apart to subtract, and are left to the exact test.
        let step = b.wrapping_sub(*a);
        ((a ^ b) < 0) | (step < least) | (step > most)
    };
    let blocks = earlier.as_chunks::<BLOCK>().0.iter().zip(later.as_chunks::<BLOCK>().0);
    let skipped = dispatch!(_ => {
        let mut skipped = 0;
        for (earlier, later) in blocks {
            if earlier.iter().zip(later).fold(false, |any, pair| any | is_outside(pair)) {
                break;
            }
            skipped += BLOCK;
        }
        skipped
    });
    let mut rest = earlier[skipped..].iter().zip(&later[skipped..]);
    Some(from + skipped + rest.position(|(a, b)| !(least..=most).contains(&b.saturating_sub(*a)))?)
}

/// The mean step over at least a second and 16 steps. Unlike single steps, it says the same whether
/// or not samples come in bunches.
pub(crate) struct Sustained {
    /// From its first row to its last.
    pub(crate) rows: Range<usize>,
    pub(crate) period_ns: f64,
}

/// One for each such stretch, or one for all of `times` if they are fewer.
pub(crate) fn sustained_periods(times: &[i64]) -> Vec<Sustained> {
    let over = |from: usize, to: usize| Sustained {
        rows: from..to,
        period_ns: times[to].saturating_sub(times[from]) as f64 / (to - from) as f64,
    };
    let (mut periods, mut from) = (Vec::new(), 0);
    for to in 1..times.len() {
        if times[to].saturating_sub(times[from]) >= SECOND_NS && to - from >= 16 {
            periods.push(over(from, to));
            from = to;
        }
    }
    if periods.is_empty() && times.len() > 1 {
        periods.push(over(0, times.len() - 1));
    }
    periods
}
