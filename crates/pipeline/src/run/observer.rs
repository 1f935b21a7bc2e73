//! How a caller follows a run.

use std::sync::Arc;

use super::PatientOutcome;

/// Hears how far a run is. `advanced` comes from any thread. Patients and their steps come one at
/// a time, unless [`Self::allows_patients_side_by_side`] says otherwise.
pub trait Observer: Send + Sync {
    /// Whether several patients may be at work at once, which is faster. They then start in their
    /// order, but finish in any order and on any thread.
    fn allows_patients_side_by_side(&self) -> bool {
        false
    }

    /// An observer for a patient who has just started. In place of this one, it hears the patient's
    /// `patient_awaited`, `step_started` and `advanced`. It is dropped before `patient_finished`.
    fn of_patient(&self, _patient: &str) -> Option<Arc<dyn Observer>> {
        None
    }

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

impl Observer for Silent {
    fn allows_patients_side_by_side(&self) -> bool {
        true
    }
}
