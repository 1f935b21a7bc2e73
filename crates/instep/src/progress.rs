//! Progress bars for a run. They are only drawn on a terminal, and leave nothing behind.

use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};
use instep_console::terminal::{BARS, complain, printable};
use instep_pipeline::{Observer, PatientOutcome, Step};

/// Often enough that the spinner shows life while a step cannot count its work.
const TICK: Duration = Duration::from_millis(120);

const PATIENTS: &str = "  Patients   {bar:30.green/dim} {pos} of {len} done, {elapsed}";
const READING: &str =
    "{spinner} {prefix:10!} {bar:30.cyan/dim} reading {decimal_total_bytes}, {percent}%";
const WRITING: &str = "{spinner} {prefix:10!} {bar:30.cyan/dim} writing days, {percent}%";
const SOLVING: &str = "{spinner} {prefix:10!} solving the clocks";
const ANALYSING: &str = "{spinner} {prefix:10!} analysing the days";
const WORKING: &str = "{spinner} {prefix:10!} working";

/// One bar for the study, and one for the step that the present patient is at.
pub(crate) struct Progress {
    patients: ProgressBar,
    step: ProgressBar,
}

impl Progress {
    /// Bars that stay hidden until the run starts.
    pub(crate) fn new() -> Self {
        Self { patients: ProgressBar::hidden(), step: ProgressBar::hidden() }
    }
}

impl Observer for Progress {
    fn run_started(&self, patients: usize) {
        self.patients.set_length(patients as u64);
        for (bar, template) in [(&self.patients, PATIENTS), (&self.step, WORKING)] {
            bar.set_style(style(template));
            if !BARS.is_hidden() {
                BARS.add(bar.clone()).enable_steady_tick(TICK);
            }
        }
    }

    fn patient_started(&self, patient: &str) {
        self.step.set_style(style(WORKING));
        self.step.set_prefix(printable(patient));
    }

    fn patient_awaited(&self, patient: &str) {
        complain(&format!("Waiting for another run to finish with {}.\n", printable(patient)));
    }

    fn step_started(&self, step: Step, total: u64) {
        self.step.set_position(0);
        self.step.set_length(total);
        self.step.set_style(style(match step {
            Step::Reading => READING,
            Step::Solving => SOLVING,
            Step::Writing => WRITING,
            Step::Analysing => ANALYSING,
            _ => WORKING,
        }));
    }

    fn advanced(&self, units: u64) {
        self.step.inc(units);
    }

    fn patient_finished(&self, _outcome: &PatientOutcome) {
        self.patients.inc(1);
        if Some(self.patients.position()) < self.patients.length() {
            crate::allocator::release_freed_memory();
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.step.finish_and_clear();
        self.patients.finish_and_clear();
    }
}

fn style(template: &str) -> ProgressStyle {
    let style = ProgressStyle::with_template(template).expect("the templates are constants");
    style.progress_chars("━━─")
}
