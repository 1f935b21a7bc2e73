//! A clock and its cuts, in plain seconds.

use std::ops::Range;

use super::{device_span, plain_span};
use crate::typed::{self, Seconds};

/// A device's clock against the common time.
#[derive(Debug, Clone, PartialEq)]
pub struct Clock {
    pub(super) typed: typed::Clock,
    /// A copy of its cuts, for [`Self::cuts`] to lend.
    cuts: Vec<Cut>,
}

/// A place where a [`Clock`] jumps, on the device's time.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Cut {
    /// The most likely place.
    pub at: f64,
    /// The stretch that is taken to hold it. Samples in it may be on the wrong side.
    pub within: Range<f64>,
    /// The stretch between the matches on either side, or `None` if place and size are exact.
    pub search: Option<Range<f64>>,
}

impl Cut {
    /// A cut whose place and size are known exactly.
    pub fn exact(at: f64) -> Self {
        Self::of(typed::Cut::exact(Seconds::new(at)))
    }

    /// A cut that is somewhere in `search`.
    pub fn somewhere_in(search: Range<f64>) -> Self {
        Self::of(typed::Cut::somewhere_in(device_span(search)))
    }

    fn of(typed::Cut { at, within, search, .. }: typed::Cut) -> Self {
        Self { at: at.unix_s(), within: plain_span(within), search: search.map(plain_span) }
    }
}

impl Clock {
    /// A clock that is right over `span`.
    pub fn stated(span: Range<f64>) -> Self {
        Self::of(typed::Clock::stated(device_span(span)))
    }

    /// The device's times that it covers.
    pub fn span(&self) -> Range<f64> {
        plain_span(self.typed.span())
    }

    /// The common times that it covers.
    pub fn common_span(&self) -> Range<f64> {
        plain_span(self.typed.common_span())
    }

    /// The cuts, in order.
    pub fn cuts(&self) -> &[Cut] {
        &self.cuts
    }

    /// The seconds lost at cut `index`; negative if they were repeated.
    pub fn cut_size_s(&self, index: usize) -> f64 {
        self.typed.cut_size_s(index)
    }

    /// The mean of the seconds to add per second.
    pub fn mean_rate(&self) -> f64 {
        self.typed.mean_rate()
    }

    /// The common time of the device's `time`.
    pub fn common(&self, time: f64) -> f64 {
        self.typed.common(Seconds::new(time)).unix_s()
    }

    /// The common time that `time` would have if it were in `segment`.
    pub fn common_in(&self, segment: usize, time: f64) -> f64 {
        self.typed.common_in(segment, Seconds::new(time)).unix_s()
    }

    /// The device's time at `common`. A moment that was lost gets the place of its cut.
    pub fn device(&self, common: f64) -> f64 {
        self.typed.device(Seconds::new(common)).unix_s()
    }

    /// The index of the segment that holds `time`.
    pub fn segment(&self, time: f64) -> usize {
        self.typed.segment(Seconds::new(time))
    }

    /// The device's times in `segment`.
    pub fn segment_span(&self, segment: usize) -> Range<f64> {
        plain_span(self.typed.segment_span(segment))
    }

    /// Whether a cut may fall within `reach_s` of `time`, or leave it on the wrong side.
    pub fn is_in_doubt(&self, time: f64, reach_s: f64) -> bool {
        self.typed.is_in_doubt(Seconds::new(time), reach_s)
    }

    /// The device's times between which the clock is a straight line, cuts aside.
    pub fn knots(&self) -> impl Iterator<Item = f64> {
        self.typed.knots().map(Seconds::unix_s)
    }

    /// Adds `seconds` to every common time.
    pub fn shift(&mut self, seconds: f64) {
        self.typed.shift(seconds);
    }

    /// Puts it back to its stated rate, keeping the common time of its middle.
    pub fn forget_rate(&mut self) {
        self.typed.forget_rate();
    }

    /// Adds a cut, after which every common time is `size_s` later.
    pub fn insert_cut(&mut self, cut: Cut, size_s: f64) {
        let (within, search) = (device_span(cut.within), cut.search.map(device_span));
        let cut = typed::Cut { within, search, ..typed::Cut::exact(Seconds::new(cut.at)) };
        self.typed.insert_cut(cut, size_s);
        self.copy_cuts();
    }

    /// Gives cut `index` another size, which moves all that follows it.
    pub fn resize_cut(&mut self, index: usize, size_s: f64) {
        self.typed.resize_cut(index, size_s);
    }

    /// Joins the segments on either side of cut `index`, at the offset of the first.
    pub fn remove_cut(&mut self, index: usize) {
        self.typed.remove_cut(index);
        self.copy_cuts();
    }

    /// Narrows cut `index`, which stays between its neighbours.
    pub fn move_cut(&mut self, index: usize, at: f64, within: Range<f64>) {
        self.typed.move_cut(index, Seconds::new(at), device_span(within));
        self.copy_cuts();
    }

    pub(super) fn of(typed: typed::Clock) -> Self {
        let mut clock = Self { typed, cuts: Vec::new() };
        clock.copy_cuts();
        clock
    }

    fn copy_cuts(&mut self) {
        self.cuts = self.typed.cuts().iter().cloned().map(Cut::of).collect();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_cuts_that_it_lends_follow_every_change() {
        let mut clock = Clock::stated(0.0..900.0);
        clock.insert_cut(Cut::somewhere_in(500.0..700.0), 7.0);
        clock.insert_cut(Cut::exact(200.0), 2.0);
        assert_eq!(clock.cuts(), [Cut::exact(200.0), Cut::somewhere_in(500.0..700.0)]);
        clock.move_cut(1, 550.0, 540.0..560.0);
        let moved = Cut { at: 550.0, within: 540.0..560.0, search: Some(500.0..700.0) };
        assert_eq!(clock.cuts()[1], moved);
        assert_eq!((clock.common(570.0), clock.device(579.0)), (579.0, 570.0));
        clock.remove_cut(0);
        assert_eq!(clock.cuts(), [moved]);
    }
}
