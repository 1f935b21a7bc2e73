//! Idle sleep: a device that lies still stops saving samples. It is stillness and no gap, so its
//! last value is held.

use instep_model::{DeviceTime, Samples, Span, Timing};

use crate::native_rate_hz;

/// No device that sleeps is faster, and a held value needs no more.
const HIGHEST_RATE_HZ: f64 = 1000.0;

/// The stretches in which one part of a recording slept, in order and apart.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct IdleSleep(Vec<Span<DeviceTime>>);

impl IdleSleep {
    /// From stretches in any order.
    pub fn new(mut spans: Vec<Span<DeviceTime>>) -> Self {
        spans.retain(|span| span.start < span.end);
        spans.sort_by_key(|span| span.start);
        spans.dedup_by(|next, kept| {
            let overlaps = next.start < kept.end;
            *kept = if overlaps { kept.hull(*next) } else { *kept };
            overlaps
        });
        Self(spans)
    }

    /// The stretches.
    pub fn spans(&self) -> &[Span<DeviceTime>] {
        &self.0
    }

    /// What is left of it outside the `excluded` spans.
    #[must_use]
    pub fn without(self, excluded: &[Span<DeviceTime>]) -> Self {
        let outside = |spans: Vec<Span<DeviceTime>>, gap: &Span<DeviceTime>| {
            let ends = |span: Span<DeviceTime>| {
                let before = Span { end: span.end.min(gap.start), ..span };
                [before, Span { start: span.start.max(gap.end), ..span }]
            };
            spans.into_iter().flat_map(ends).filter(|span| span.start < span.end).collect()
        };
        Self(excluded.iter().fold(self.0, outside))
    }

    pub(crate) fn contains(&self, time: DeviceTime) -> bool {
        self.0
            .get(self.0.partition_point(|span| span.end <= time))
            .is_some_and(|s| s.contains(time))
    }

    /// `samples`, with rows added wherever the device slept `within` this span and has none. They
    /// hold the sample before, or the one after if there is none.
    pub(crate) fn fill(
        &self,
        samples: Samples,
        timing: Timing,
        within: Span<DeviceTime>,
    ) -> Samples {
        let times = samples.times();
        let rate_hz = (!self.0.is_empty()).then(|| native_rate_hz(timing, times)).flatten();
        let Some(rate_hz) = rate_hz.filter(|_| !times.is_empty()) else { return samples };
        let period_s = 1.0 / rate_hz.min(HIGHEST_RATE_HZ);
        let (mut filled, mut copied) = (Samples::with_capacity(samples.channels(), times.len()), 0);
        for span in self.0.iter().filter_map(|span| span.intersection(within)) {
            let [first, last] =
                [span.start, span.end].map(|end| times.partition_point(|&t| t < end));
            for next in first.max(copied)..=last {
                let after_last = next.checked_sub(1).map(|row| times[row].plus_seconds(period_s));
                let from = after_last.map_or(span.start, |time| time.max(span.start));
                let before_next = times.get(next).map(|time| time.plus_seconds(-period_s / 2.0));
                let until = before_next.map_or(span.end, |time| time.min(span.end));
                if from >= until {
                    continue;
                }
                filled.extend_from(&samples, copied..next);
                copied = next;
                let held = &samples.values()[next.saturating_sub(1) * samples.channels()..];
                let ticks = (0..).map(|row| from.plus_seconds(f64::from(row) * period_s));
                for time in ticks.take_while(|&time| time < until) {
                    filled.push(time, &held[..samples.channels()]);
                }
            }
        }
        filled.extend_from(&samples, copied..times.len());
        filled
    }

    /// Whether the stillness in `still` rests mostly on sleeps that are each under `shortest_s`.
    pub(crate) fn is_mostly_shorter(&self, still: Span<DeviceTime>, shortest_s: f64) -> bool {
        let short = self.0.iter().filter(|span| span.seconds() < shortest_s);
        let asleep_s: f64 = short.filter_map(|s| s.intersection(still)).map(|s| s.seconds()).sum();
        asleep_s > still.seconds() / 2.0
    }
}
