//! Times as the solver computes with them: an `f64` that knows which axis it is on.

use std::cmp::Ordering;
use std::fmt;
use std::marker::PhantomData;
use std::ops::{Add, AddAssign, Sub, SubAssign};

use instep_model::{CommonTime, DeviceTime};
use serde::{Deserialize, Serialize};

/// What a device's clock said.
pub type DeviceSeconds = Seconds<DeviceTime>;
/// A time on the axis that all devices share.
pub type CommonSeconds = Seconds<CommonTime>;

/// A time on one axis, in Unix seconds, which an `f64` holds to 0.2 µs.
///
/// A length of time is a plain `f64`. It can be added to a time, and lies between two of one axis:
///
/// ```
/// use instep_drift::typed::{Clock, DeviceSeconds};
/// let start = DeviceSeconds::new(100.0);
/// let clock = Clock::stated(start..start + 60.0);
/// assert_eq!(clock.common(start + 5.0) - clock.common(start), 5.0);
/// assert_eq!(clock.device(clock.common(start)), start);
/// ```
///
/// Times of two axes cannot be subtracted or compared,
///
/// ```compile_fail,E0277
/// # use instep_drift::typed::{Clock, DeviceSeconds};
/// # let start = DeviceSeconds::new(100.0);
/// # let clock = Clock::stated(start..start + 60.0);
/// let _ = clock.common(start + 5.0) - start;
/// ```
///
/// and neither passes for the other:
///
/// ```compile_fail,E0308
/// # use instep_drift::typed::{Clock, DeviceSeconds};
/// # let start = DeviceSeconds::new(100.0);
/// # let clock = Clock::stated(start..start + 60.0);
/// let _ = clock.device(start);
/// ```
#[derive(Clone, Copy, Default, PartialEq, PartialOrd, Serialize, Deserialize)]
pub struct Seconds<Axis>(f64, PhantomData<Axis>);

impl<Axis> Seconds<Axis> {
    /// Before all others.
    pub const EARLIEST: Self = Self::new(f64::NEG_INFINITY);
    /// After all others.
    pub const LATEST: Self = Self::new(f64::INFINITY);

    /// The time that is `unix_s` after the start of 1970.
    pub const fn new(unix_s: f64) -> Self {
        Self(unix_s, PhantomData)
    }

    /// The bare number, from which the index of a sample or a key is made.
    pub const fn unix_s(self) -> f64 {
        self.0
    }

    /// The earlier of the two.
    pub fn min(self, other: Self) -> Self {
        Self::new(self.0.min(other.0))
    }

    /// The later of the two.
    pub fn max(self, other: Self) -> Self {
        Self::new(self.0.max(other.0))
    }

    /// The nearest time from `first` to `last`.
    pub fn clamp(self, first: Self, last: Self) -> Self {
        Self::new(self.0.clamp(first.0, last.0))
    }

    /// The time half-way to `other`.
    pub fn midpoint(self, other: Self) -> Self {
        Self::new(self.0.midpoint(other.0))
    }

    /// The next time that can be held.
    pub fn next_up(self) -> Self {
        Self::new(self.0.next_up())
    }

    /// The last time before it that can be held.
    pub fn next_down(self) -> Self {
        Self::new(self.0.next_down())
    }

    /// Whether it is a real time, and not an open end.
    pub fn is_finite(self) -> bool {
        self.0.is_finite()
    }

    /// The order for sorting.
    pub fn total_cmp(&self, other: &Self) -> Ordering {
        self.0.total_cmp(&other.0)
    }
}

impl DeviceSeconds {
    /// The common time that it is if its clock is right. Only an offset is measured from this.
    pub fn at_face_value(self) -> CommonSeconds {
        Seconds::new(self.0)
    }

    /// The number of the step that holds it, if the device's time is cut into steps of `step_s`.
    pub fn step_number(self, step_s: f64) -> i64 {
        (self.0 / step_s).floor() as i64
    }

    /// The start of the second with this number in a trace.
    pub fn of_second(second: i64) -> Self {
        Self::new(second as f64)
    }
}

impl<Axis> fmt::Debug for Seconds<Axis> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(formatter)
    }
}

impl<Axis> Add<f64> for Seconds<Axis> {
    type Output = Self;

    fn add(self, seconds: f64) -> Self {
        Self::new(self.0 + seconds)
    }
}

impl<Axis> Sub<f64> for Seconds<Axis> {
    type Output = Self;

    fn sub(self, seconds: f64) -> Self {
        Self::new(self.0 - seconds)
    }
}

impl<Axis> Sub for Seconds<Axis> {
    type Output = f64;

    fn sub(self, earlier: Self) -> f64 {
        self.0 - earlier.0
    }
}

impl<Axis> AddAssign<f64> for Seconds<Axis> {
    fn add_assign(&mut self, seconds: f64) {
        self.0 += seconds;
    }
}

impl<Axis> SubAssign<f64> for Seconds<Axis> {
    fn sub_assign(&mut self, seconds: f64) {
        self.0 -= seconds;
    }
}

impl From<DeviceTime> for DeviceSeconds {
    fn from(time: DeviceTime) -> Self {
        Self::new(time.seconds())
    }
}

impl From<DeviceSeconds> for DeviceTime {
    fn from(time: DeviceSeconds) -> Self {
        Self::from_seconds(time.0)
    }
}

impl From<CommonSeconds> for CommonTime {
    fn from(time: CommonSeconds) -> Self {
        Self::from_seconds(time.0)
    }
}
