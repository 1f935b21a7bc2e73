//! A cut at which a device's clock was stepped, while its samples went straight on.

use crate::Seam;
use crate::typed::{Clock, Cut, DeviceSeconds};

#[doc(hidden)]
impl Cut {
    /// A step at `seam`, whose size is known to a standard deviation of `sigma_s`.
    pub fn clock_step(seam: &Seam, sigma_s: f64) -> Self {
        let at = (seam.before + seam.interval_s / 2.0).min(seam.after);
        Self { at, within: seam.before..seam.after, search: None, step_sigma_s: Some(sigma_s) }
    }

    /// Whether the device's clock was stepped here.
    pub fn is_clock_step(&self) -> bool {
        self.step_sigma_s.is_some()
    }

    /// Where the next segment's samples can begin. A clock that is stepped ahead never shows the
    /// times that it skips, but the device's other streams may resume up to an interval earlier.
    pub fn resumes_at(&self) -> DeviceSeconds {
        match self.is_clock_step() && self.search.is_none() {
            true => (self.within.end - 2.0 * (self.at - self.within.start)).max(self.at),
            false => self.at,
        }
    }
}

#[doc(hidden)]
impl Clock {
    /// How much more is added to its first time than to the last time of `before`.
    pub fn step_since(&self, before: &Self) -> f64 {
        let (start, end) = (self.span().start, before.span().end);
        (self.common(start) - start.at_face_value()) - (before.common(end) - end.at_face_value())
    }
}
