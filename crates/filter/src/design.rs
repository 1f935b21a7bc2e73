//! What a filter should do, before the sampling rate is known.

use std::fmt;

/// The highest order that can be designed. Well above any use on body signals, which is 2 to 8.
pub const MAX_ORDER: usize = 16;

/// A period of nearly three hours. Further down, the poles are too close to 1 for an f64.
const LOWEST_CUTOFF_HZ: f64 = 1e-4;

/// A cut-off above this share of the Nyquist rate counts as at it: a 20 Hz stream may measure
/// 20.01 Hz, and a 10 Hz filter for that would do nothing but ring.
const HIGHEST_SHARE_OF_NYQUIST: f64 = 0.99;

/// A filter as a methods section states it.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Design {
    /// The shape of the response.
    pub family: Family,
    /// The order of one pass, as SciPy counts it: a band-pass has twice as many poles.
    pub order: usize,
    /// What is kept.
    pub band: Band,
}

/// The shape of a filter's response.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Family {
    /// Flat in the pass band. One pass is 3 dB down at each cut-off.
    Butterworth,
    /// Flat in the pass band, with ripple in the stop band. Each cut-off is a stop-band edge.
    Chebyshev2 {
        /// How far down one pass is throughout the stop band.
        attenuation_db: f64,
    },
}

/// The frequencies that a filter keeps.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Band {
    /// Those below a cut-off.
    LowPass {
        /// The cut-off.
        cutoff_hz: f64,
    },
    /// Those above a cut-off.
    HighPass {
        /// The cut-off.
        cutoff_hz: f64,
    },
    /// Those between two cut-offs.
    BandPass {
        /// The lower cut-off.
        low_hz: f64,
        /// The upper cut-off.
        high_hz: f64,
    },
}

/// Why a filter cannot be made.
#[derive(Debug, Clone, Copy, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum DesignError {
    /// The order is 0 or above [`MAX_ORDER`].
    #[error("the order must be from 1 to {MAX_ORDER}, not {0}")]
    Order(usize),
    /// The attenuation is out of range.
    #[error("the attenuation must be above 0 and at most 300 dB, not {0}")]
    Attenuation(f64),
    /// A cut-off is not a positive number.
    #[error("a cut-off must be above 0 Hz, not {0}")]
    Cutoff(f64),
    /// A cut-off is too low to be computed.
    #[error("a cut-off must be at least {LOWEST_CUTOFF_HZ} Hz, not {0}")]
    CutoffTooLow(f64),
    /// A band-pass has its cut-offs the wrong way round.
    #[error("the lower cut-off, {low_hz} Hz, must be below the upper, {high_hz} Hz")]
    EmptyBand {
        /// The lower cut-off.
        low_hz: f64,
        /// The upper cut-off.
        high_hz: f64,
    },
    /// The samples are too far apart for a cut-off.
    #[error("the cut-off of {cutoff_hz} Hz is not below half the sampling rate of {rate_hz} Hz")]
    NotBelowNyquist {
        /// The cut-off.
        cutoff_hz: f64,
        /// The sampling rate.
        rate_hz: f64,
    },
}

impl Design {
    /// A filter of `family` and `order` that keeps `band`.
    pub fn new(family: Family, order: usize, band: Band) -> Result<Self, DesignError> {
        let design = Self { family, order, band };
        design.check().map(|()| design)
    }

    /// It without its cut-offs at or above the Nyquist rate of `rate_hz`, if that leaves any.
    pub fn possible_at(self, rate_hz: f64) -> Option<Self> {
        let limit_hz = HIGHEST_SHARE_OF_NYQUIST * rate_hz / 2.0;
        match self.band.cutoffs_hz() {
            (_, high_hz) if high_hz <= limit_hz => Some(self),
            (cutoff_hz, _) if cutoff_hz <= limit_hz => {
                Some(Self { band: Band::HighPass { cutoff_hz }, ..self })
            }
            _ => None,
        }
    }

    pub(crate) fn check(&self) -> Result<(), DesignError> {
        if !(1..=MAX_ORDER).contains(&self.order) {
            return Err(DesignError::Order(self.order));
        }
        if let Family::Chebyshev2 { attenuation_db } = self.family
            && !(attenuation_db > 0.0 && attenuation_db <= 300.0)
        {
            return Err(DesignError::Attenuation(attenuation_db));
        }
        let (low_hz, high_hz) = self.band.cutoffs_hz();
        if let Some(bad) = [low_hz, high_hz].into_iter().find(|hz| !(hz.is_finite() && *hz > 0.0)) {
            return Err(DesignError::Cutoff(bad));
        }
        if matches!(self.band, Band::BandPass { .. }) && low_hz >= high_hz {
            return Err(DesignError::EmptyBand { low_hz, high_hz });
        }
        if low_hz < LOWEST_CUTOFF_HZ {
            return Err(DesignError::CutoffTooLow(low_hz));
        }
        Ok(())
    }
}

impl Band {
    /// The lowest and the highest cut-off, which are the same unless this is a band-pass.
    pub fn cutoffs_hz(self) -> (f64, f64) {
        match self {
            Self::LowPass { cutoff_hz } | Self::HighPass { cutoff_hz } => (cutoff_hz, cutoff_hz),
            Self::BandPass { low_hz, high_hz } => (low_hz, high_hz),
        }
    }
}

impl fmt::Display for Design {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { family, order, band } = self;
        match family {
            Family::Butterworth => write!(f, "Butterworth order {order} {band}"),
            Family::Chebyshev2 { attenuation_db } => {
                write!(f, "Chebyshev II order {order} {band} (stop band {attenuation_db} dB down)")
            }
        }
    }
}

impl fmt::Display for Band {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::LowPass { cutoff_hz } => write!(f, "low-pass {cutoff_hz} Hz"),
            Self::HighPass { cutoff_hz } => write!(f, "high-pass {cutoff_hz} Hz"),
            Self::BandPass { low_hz, high_hz } => write!(f, "band-pass {low_hz} to {high_hz} Hz"),
        }
    }
}
