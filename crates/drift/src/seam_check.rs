//! Asks a partner whether each seam in a sensor's timestamps is a true gap or a step of its clock.

use std::cell::LazyCell;

use crate::Seam;
use crate::seam_fit::measure_step;
use crate::seam_likeness::likeness;
use crate::tuning::{ABSORBED_STEP_S, CLEAR_STEP_NATS, SEAM_FIT_SIGMAS, SUSPECTED_STEP_NATS};
use crate::typed::{Partner, compare_gaits};

/// What one partner makes of a seam, from least like a step to most.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum SeamReading {
    /// It shares too little movement on one side, or fits neither reading.
    Unknown,
    /// Samples are missing there.
    Gap,
    /// A step fits better, but not clearly.
    Suspect,
    /// The clock was set ahead there.
    Step,
}

/// What a partner says about one seam.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct SeamEvidence {
    /// Its conclusion.
    pub reading: SeamReading,
    /// How alike the movement on the two sides is if the seam is a gap, up to 1.
    pub as_gap: f32,
    /// The same if it is a step.
    pub as_step: f32,
    /// For a small seam, the step that a fit measures there, and its standard deviation.
    pub measured_s: Option<(f64, f64)>,
}

/// What `partner` says about each of the `seams` of `own`. The clocks must agree on at least one
/// side of a seam.
pub fn check_seams(own: Partner, seams: &[Seam], partner: Partner) -> Vec<SeamEvidence> {
    let lags = LazyCell::new(|| compare_gaits(own, partner, &[]));
    let check = |seam: &Seam| {
        let alike = likeness(own, seam, partner);
        let may_be_absorbed = seam.size_s() < ABSORBED_STEP_S.get();
        let measured_s = may_be_absorbed.then(|| measure_step(own, seam, partner, &lags));
        let reading = match measured_s.map(|measured| read_measured(measured, seam)) {
            None | Some(SeamReading::Unknown | SeamReading::Suspect) if alike.shows_step() => {
                SeamReading::Step
            }
            Some(reading) => reading,
            None if alike.shows_gap() => SeamReading::Gap,
            None => SeamReading::Unknown,
        };
        SeamEvidence { reading, as_gap: alike.as_gap, as_step: alike.as_step, measured_s }
    };
    seams.iter().map(check).collect()
}

fn read_measured((step_s, sigma_s): (f64, f64), seam: &Seam) -> SeamReading {
    let from_gap = step_s / sigma_s;
    let from_step = (step_s - seam.size_s()) / sigma_s.hypot(seam.sigma_s);
    let nats = (from_gap * from_gap - from_step * from_step) / 2.0;
    let fits = |misfit: f64| misfit.abs() < SEAM_FIT_SIGMAS.get();
    match nats {
        _ if nats > CLEAR_STEP_NATS.get() && fits(from_step) => SeamReading::Step,
        _ if nats > SUSPECTED_STEP_NATS.get() && fits(from_step) => SeamReading::Suspect,
        _ if nats < -CLEAR_STEP_NATS.get() && fits(from_gap) => SeamReading::Gap,
        _ => SeamReading::Unknown,
    }
}
