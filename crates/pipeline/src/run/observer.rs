//! How a caller follows a run.

use super::PatientOutcome;

/// Hears how far a run is. Patients and their steps come one at a time; `advanced` comes from any thread.
pub trait Observer: Send + Sync {
    /// The checks have passed, and this many patients will be run.
    fn run_started(&self, _patients: usize) {}

    /// Work on a patient begins.
    fn patient_started(&self, _patient: &str) {}

    /// Another run is at work on this patient, and this one waits for it.
    fn patient_awaited(&self, _patient: &str) {}

    /// A step begins that has `total` units of work, or 0 if it cannot count them.
    fn step_started(&self, _step: Step, _total: u64) {}

    /// This many more units of the step are done.
    fn advanced(&self, _units: u64) {}

    /// Work on a patient has ended, well or badly.
    fn patient_finished(&self, _outcome: &PatientOutcome) {}
}

/// A step in the work on one patient.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Step {
    /// Reading the recordings. Its unit is the byte.
    Reading,
    /// Solving the clocks.
    Solving,
    /// Writing the days.
    Writing,
    /// Running the analyses.
    Analysing,
}

/// An observer that shows nothing.
#[derive(Debug, Clone, Copy, Default)]
pub struct Silent;

impl Observer for Silent {}
