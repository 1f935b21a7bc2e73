//! The model of one clock: an offset per unbroken segment, one rate, and slow wander.

use serde::{Deserialize, Serialize};

use crate::tuning::{MAX_WANDER_STEPS, WANDER_STEP_S};
use crate::typed::{CommonSeconds, DeviceSeconds, Seconds};
use std::ops::Range;
use std::sync::Arc;

/// Up to this many cuts are looked through one by one.
const FEW_CUTS: usize = 16;

/// A device's clock against the common time.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Clock {
    span: Range<DeviceSeconds>,
    pub(crate) cuts: Vec<Cut>,
    /// The device's times, in order, that lie between two recordings.
    #[serde(with = "crate::shared_slice")]
    pub(crate) restarts: Arc<[DeviceSeconds]>,
    /// Seconds to add in each segment; one more than there are cuts.
    pub(crate) offsets: Vec<f64>,
    /// Seconds to add per second since the start.
    pub(crate) rate: f64,
    /// Seconds to add at evenly spaced knots. The first stays 0.
    pub(crate) wander: Vec<f64>,
}

/// A place where a [`Clock`] jumps, on the device's time.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Cut {
    /// The most likely place.
    pub at: DeviceSeconds,
    /// The stretch that is taken to hold it. Samples in it may be on the wrong side.
    pub within: Range<DeviceSeconds>,
    /// The stretch between the matches on either side, or `None` if place and size are exact.
    pub search: Option<Range<DeviceSeconds>>,
    /// If the device's clock was stepped here, the standard deviation of the size that it was given.
    #[doc(hidden)]
    pub step_sigma_s: Option<f64>,
}

impl Cut {
    /// A cut whose place and size are known exactly.
    pub fn exact(at: DeviceSeconds) -> Self {
        Self { at, within: at..at, search: None, step_sigma_s: None }
    }

    /// A cut that is somewhere in `search`.
    pub fn somewhere_in(search: Range<DeviceSeconds>) -> Self {
        let at = search.start.midpoint(search.end);
        Self { within: search.clone(), search: Some(search), ..Self::exact(at) }
    }
}

impl Clock {
    /// A clock that is right over `span`.
    pub fn stated(span: Range<DeviceSeconds>) -> Self {
        let span = span.start..span.end.max(span.start + 1e-3);
        let steps = ((span.end - span.start) / WANDER_STEP_S.get()).ceil() as usize;
        let wander = vec![0.0; steps.clamp(1, MAX_WANDER_STEPS.get()) + 1];
        Self {
            span,
            cuts: Vec::new(),
            restarts: Arc::new([]),
            offsets: vec![0.0],
            rate: 0.0,
            wander,
        }
    }

    /// The device's times that it covers.
    pub fn span(&self) -> Range<DeviceSeconds> {
        self.span.clone()
    }

    /// The common times that it covers.
    pub fn common_span(&self) -> Range<CommonSeconds> {
        let ends = (0..self.offsets.len())
            .map(|segment| self.common_in(segment, self.segment_span(segment).end));
        self.common(self.span.start)..ends.fold(Seconds::EARLIEST, Seconds::max)
    }

    /// The cuts, in order.
    pub fn cuts(&self) -> &[Cut] {
        &self.cuts
    }

    /// The seconds lost at cut `index`; negative if they were repeated.
    pub fn cut_size_s(&self, index: usize) -> f64 {
        self.offsets[index + 1] - self.offsets[index]
    }

    /// The mean of the seconds to add per second.
    pub fn mean_rate(&self) -> f64 {
        self.rate + self.wander[self.wander.len() - 1] / (self.span.end - self.span.start)
    }

    /// The common time of the device's `time`.
    pub fn common(&self, time: DeviceSeconds) -> CommonSeconds {
        self.common_in(self.segment(time), time)
    }

    /// The common time that `time` would have if it were in `segment`.
    pub fn common_in(&self, segment: usize, time: DeviceSeconds) -> CommonSeconds {
        let (knot, along) = self.wander_knot(time);
        let wander = self.wander[knot] * (1.0 - along) + self.wander[knot + 1] * along;
        time.at_face_value()
            + (self.offsets[segment] + self.rate * (time - self.span.start) + wander)
    }

    /// The device's time at `common`. A moment that was lost gets the place of its cut.
    pub fn device(&self, common: CommonSeconds) -> DeviceSeconds {
        let last = self.cuts.len();
        let ends_later = |&segment: &usize| common < self.common_in(segment, self.cuts[segment].at);
        // Rounded starts make hundreds of cuts, and are too small to turn the common time back.
        let near = if last > FEW_CUTS {
            let ends_before = |cut: &Cut| self.common(cut.at) < common;
            self.cuts.partition_point(ends_before).saturating_sub(FEW_CUTS)
        } else {
            0
        };
        let segment = (near..last).find(ends_later).unwrap_or(last);
        let mut time = DeviceSeconds::new(common.unix_s() - self.offsets[segment]);
        for _ in 0..3 {
            time -= (self.common_in(segment, time) - common) / (1.0 + self.rate);
        }
        if segment > 0 { time.max(self.cuts[segment - 1].at) } else { time }
    }

    /// The index of the segment that holds `time`.
    pub fn segment(&self, time: DeviceSeconds) -> usize {
        self.cuts.partition_point(|cut| cut.at <= time)
    }

    /// The device's times in `segment`.
    pub fn segment_span(&self, segment: usize) -> Range<DeviceSeconds> {
        let start = segment.checked_sub(1).map_or(self.span.start, |before| self.cuts[before].at);
        start..self.cuts.get(segment).map_or(self.span.end, |cut| cut.at)
    }

    /// Whether a cut may fall within `reach_s` of `time`, or leave it on the wrong side.
    pub fn is_in_doubt(&self, time: DeviceSeconds, reach_s: f64) -> bool {
        self.cuts
            .iter()
            .any(|cut| cut.within.start < time + reach_s && time - reach_s < cut.within.end)
    }

    /// The device's times between which the clock is a straight line, cuts aside.
    pub fn knots(&self) -> impl Iterator<Item = DeviceSeconds> {
        (0..self.wander.len()).map(|knot| self.span.start + knot as f64 * self.wander_step_s())
    }

    /// Adds `seconds` to every common time.
    pub fn shift(&mut self, seconds: f64) {
        self.offsets.iter_mut().for_each(|offset| *offset += seconds);
    }

    /// Puts it back to its stated rate, keeping the common time of its middle.
    pub fn forget_rate(&mut self) {
        let middle = self.span.start.midpoint(self.span.end);
        let common = self.common(middle);
        self.rate = 0.0;
        self.wander.fill(0.0);
        self.shift(common - self.common(middle));
    }

    /// Adds a cut, after which every common time is `size_s` later.
    pub fn insert_cut(&mut self, mut cut: Cut, size_s: f64) {
        cut.at = cut.at.clamp(self.span.start, self.span.end);
        let segment = self.segment(cut.at);
        self.cuts.insert(segment, cut);
        self.offsets.insert(segment + 1, self.offsets[segment]);
        self.offsets[segment + 1..].iter_mut().for_each(|offset| *offset += size_s);
    }

    /// Gives cut `index` another size, which moves all that follows it.
    pub fn resize_cut(&mut self, index: usize, size_s: f64) {
        let change = size_s - self.cut_size_s(index);
        self.offsets[index + 1..].iter_mut().for_each(|offset| *offset += change);
    }

    /// Joins the segments on either side of cut `index`, at the offset of the first.
    pub fn remove_cut(&mut self, index: usize) {
        self.cuts.remove(index);
        self.offsets.remove(index + 1);
    }

    /// Narrows cut `index`, which stays between its neighbours.
    pub fn move_cut(&mut self, index: usize, at: DeviceSeconds, within: Range<DeviceSeconds>) {
        let at = at.clamp(self.segment_span(index).start, self.segment_span(index + 1).end);
        self.cuts[index].at = at;
        self.cuts[index].within = within.start.min(at)..within.end.max(at);
    }

    pub(crate) fn wander_step_s(&self) -> f64 {
        (self.span.end - self.span.start) / (self.wander.len() - 1) as f64
    }

    /// The wander knot at or before `time`, and how far `time` is towards the next.
    pub(crate) fn wander_knot(&self, time: DeviceSeconds) -> (usize, f64) {
        let steps = (self.wander.len() - 1) as f64;
        let position = ((time - self.span.start) / self.wander_step_s()).clamp(0.0, steps);
        let knot = position.floor().min(steps - 1.0);
        (knot as usize, position - knot)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn maps_there_and_back_around_a_loss() {
        let mut clock = Clock::stated(Seconds::new(1000.0)..Seconds::new(11_000.0));
        clock.shift(1e8);
        clock.rate = 1e-3;
        clock.wander[2] = 0.01;
        clock.insert_cut(Cut::exact(Seconds::new(5000.0)), 100.0);
        for time in [900.0, 1000.0, 4999.0, 5001.0, 12_000.0].map(Seconds::new) {
            assert!((clock.device(clock.common(time)) - time).abs() < 1e-6, "{time:?}");
        }
        let [before, after] = [4999.0, 5001.0].map(|time| clock.common(Seconds::new(time)));
        assert!((after - before - 102.002).abs() < 1e-4);
        assert_eq!(clock.device(before + 50.0), Seconds::new(5000.0));
    }
}
