//! Keeps time going forward. A surprising timestamp is believed only when the next ones bear it out,
//! so that one wild time cannot make all later samples late.

use super::rows::Rows;
use crate::SECOND_NS;

/// A step up to this long is taken at once. A wrong one makes too few samples late to end a run.
const TRUSTED_STEP_NS: i64 = SECOND_NS / 10;

/// A longer step is taken when this many samples lie beyond it.
const WITNESSES: usize = 3;

/// A sample up to this far behind is late. One further behind may be from a clock that was set back.
const LATE_NS: i64 = 5 * SECOND_NS;

/// It was, if such samples go on for this long: longer than a batch that was sent twice.
const SET_BACK_NS: i64 = 2 * SECOND_NS;
const SET_BACK_WITNESSES: std::ops::RangeInclusive<usize> = 16..=4096;

/// What became of a sample.
pub(super) enum Ordered<'a> {
    /// It is no earlier than the one before.
    Sample(i64, &'a [f32]),
    /// The clock went back from the first time to the second, where the next sample is.
    SetBack(i64, i64),
    /// It was dropped, being earlier than one that was taken.
    Late(i64),
    /// It was dropped, being later than those that followed it.
    Wild(i64),
}

#[derive(Debug, Default)]
pub(super) struct Order {
    last_ns: Option<i64>,
    /// Samples that await witnesses, in order: all after the last, or all long before it.
    held: Rows,
}

impl Order {
    pub(super) fn push(&mut self, time_ns: i64, row: &[f32], out: &mut impl FnMut(Ordered<'_>)) {
        let Some(last_ns) = self.last_ns.filter(|&last_ns| time_ns < last_ns) else {
            return self.go_forward(time_ns, row, out);
        };
        let follows_held = self.is_behind() && self.held.times.last() <= Some(&time_ns);
        if !follows_held {
            if last_ns - time_ns <= LATE_NS {
                return out(Ordered::Late(time_ns));
            }
            self.drop_held(0, out);
        }
        self.held.push(time_ns, row);
        let (fewest, most) = SET_BACK_WITNESSES.into_inner();
        if self.held.len() >= if self.held.span_ns() >= SET_BACK_NS { fewest } else { most } {
            out(Ordered::SetBack(last_ns, self.held.times[0]));
            self.last_ns = None;
            let held = std::mem::take(&mut self.held);
            held.iter().for_each(|(time_ns, row)| self.go_forward(time_ns, row, out));
        }
    }

    /// Takes what still awaits witnesses at its word, unless it is behind.
    pub(super) fn flush(&mut self, out: &mut impl FnMut(Ordered<'_>)) {
        if self.is_behind() {
            self.drop_held(0, out);
        }
        while !self.held.is_empty() {
            self.take_first_held(out);
        }
    }

    fn go_forward(&mut self, time_ns: i64, row: &[f32], out: &mut impl FnMut(Ordered<'_>)) {
        let is_trusted = |last_ns: Option<i64>, time_ns: i64| {
            last_ns.is_some_and(|last_ns| time_ns - last_ns <= TRUSTED_STEP_NS)
        };
        let earlier = self.held.times.partition_point(|&held_ns| held_ns <= time_ns);
        self.drop_held(if self.is_behind() { 0 } else { earlier }, out);
        self.held.push(time_ns, row);
        while let Some(&first_ns) = self.held.times.first()
            && (self.held.len() >= WITNESSES || is_trusted(self.last_ns, first_ns))
        {
            self.take_first_held(out);
        }
    }

    fn is_behind(&self) -> bool {
        self.held.times.first().is_some_and(|&first_ns| Some(first_ns) < self.last_ns)
    }

    fn take_first_held(&mut self, out: &mut impl FnMut(Ordered<'_>)) {
        self.last_ns = Some(self.held.times[0]);
        out(Ordered::Sample(self.held.times[0], self.held.row(0)));
        self.held.remove(0..1);
    }

    fn drop_held(&mut self, from: usize, out: &mut impl FnMut(Ordered<'_>)) {
        let verdict = if self.is_behind() { Ordered::Late } else { Ordered::Wild };
        self.held.times[from..].iter().for_each(|&time_ns| out(verdict(time_ns)));
        self.held.truncate(from);
    }
}
