//! The form in which the stage takes every signal.

use instep_stage::{Form, Run};

/// Every signal is taken at this rate, which is that of Kiprijanovska and others.
pub(crate) const RATE_HZ: f64 = 50.0;
pub(crate) const FORM: Form = Form::Unfiltered { rate_hz: RATE_HZ as u32 };

/// The one of `runs` that holds `time`.
pub(crate) fn run_at(runs: &[Run], time: f64) -> Option<&Run> {
    let later = runs.partition_point(|run| run.time(run.len()) <= time);
    runs.get(later).filter(|run| run.time(0) <= time)
}
