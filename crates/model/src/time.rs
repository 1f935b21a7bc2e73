//! The two kinds of time. They are separate types so that only a clock map can turn one into the other.

use serde::{Deserialize, Deserializer, Serialize, Serializer};

const NANOS_PER_SECOND: i64 = 1_000_000_000;

macro_rules! timestamp {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        ///
        /// It holds Unix nanoseconds, which span the years 1678 to 2262; arithmetic saturates there.
        /// It is serialised as Unix seconds, which keeps about 0.2 µs.
        #[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name(i64);

        impl $name {
            /// The moment `nanos` after the Unix epoch.
            #[inline]
            pub const fn from_nanos(nanos: i64) -> Self {
                Self(nanos)
            }

            /// The moment `seconds` after the Unix epoch.
            pub fn from_seconds(seconds: f64) -> Self {
                Self(0).plus_seconds(seconds)
            }

            /// Unix nanoseconds.
            #[inline]
            pub const fn nanos(self) -> i64 {
                self.0
            }

            /// Unix seconds.
            pub fn seconds(self) -> f64 {
                (self.0 / NANOS_PER_SECOND) as f64 + (self.0 % NANOS_PER_SECOND) as f64 / 1e9
            }

            /// This moment moved by `seconds`, to the nearest nanosecond.
            #[must_use]
            #[inline]
            pub fn plus_seconds(self, seconds: f64) -> Self {
                // Whole seconds go apart, because an f64 of nanoseconds is only exact for 104 days.
                let whole = seconds as i64;
                let fraction = (seconds - whole as f64) * 1e9;
                let fraction = (fraction + 0.5_f64.copysign(fraction)) as i64;
                let step = whole.saturating_mul(NANOS_PER_SECOND).saturating_add(fraction);
                Self(self.0.saturating_add(step))
            }

            /// Seconds from `earlier` to this moment; negative if this one comes first.
            #[inline]
            pub fn seconds_since(self, earlier: Self) -> f64 {
                self.0.saturating_sub(earlier.0) as f64 / 1e9
            }
        }

        impl Span<$name> {
            /// The length in seconds.
            pub fn seconds(self) -> f64 {
                self.end.seconds_since(self.start)
            }
        }

        impl Serialize for $name {
            fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                serializer.serialize_f64(self.seconds())
            }
        }

        impl<'de> Deserialize<'de> for $name {
            fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                f64::deserialize(deserializer).map(Self::from_seconds)
            }
        }
    };
}

timestamp! {
    /// What a device's own clock said, right or wrong.
    DeviceTime
}

timestamp! {
    /// A moment on the time axis that all of a patient's devices share: the reference's clock.
    CommonTime
}

/// A stretch of time that includes `start` and excludes `end`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct Span<T> {
    /// The first moment inside.
    pub start: T,
    /// The first moment after.
    pub end: T,
}

impl<T: Copy + Ord> Span<T> {
    /// The stretch from `start` up to `end`.
    pub const fn new(start: T, end: T) -> Self {
        Self { start, end }
    }

    /// Whether `moment` is inside.
    pub fn contains(self, moment: T) -> bool {
        self.start <= moment && moment < self.end
    }

    /// The part that both cover, if there is any.
    pub fn intersection(self, other: Self) -> Option<Self> {
        let (start, end) = (self.start.max(other.start), self.end.min(other.end));
        (start < end).then_some(Self { start, end })
    }

    /// The shortest stretch that covers both.
    #[must_use]
    pub fn hull(self, other: Self) -> Self {
        Self { start: self.start.min(other.start), end: self.end.max(other.end) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn seconds_keep_their_fraction_at_unix_scale() {
        assert_eq!(DeviceTime::from_seconds(1_700_000_000.25).nanos(), 1_700_000_000_250_000_000);
        assert_eq!(DeviceTime::from_seconds(-1.5).nanos(), -1_500_000_000);
        assert_eq!(DeviceTime::from_nanos(1_700_000_000_250_000_000).seconds(), 1_700_000_000.25);
    }

    #[test]
    fn absurd_times_saturate() {
        let far = CommonTime::from_seconds(1e30);
        assert_eq!(far.nanos(), i64::MAX);
        assert!(CommonTime::from_seconds(-1e30).seconds_since(far) < -9e9);
    }

    #[test]
    fn touching_spans_do_not_intersect() {
        assert_eq!(Span::new(0, 5).intersection(Span::new(5, 9)), None);
        assert_eq!(Span::new(0, 6).intersection(Span::new(5, 9)), Some(Span::new(5, 6)));
    }
}
