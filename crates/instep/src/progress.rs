//! Progress bars for a run. They are only drawn on a terminal, and leave nothing behind.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};
use instep_console::terminal::{BARS, complain, printable};
use instep_pipeline::{Observer, PatientOutcome, Step};

/// Often enough that the spinner shows life while a step cannot count its work.
const TICK: Duration = Duration::from_millis(120);

/// More would not fit on a terminal of 24 lines together with the log.
const MOST_PATIENTS_SHOWN: usize = 12;

const PATIENTS: &str = "  Patients   {bar:30.green/dim} {pos} of {len} done, {elapsed}";
const READING: &str =
    "{spinner} {prefix:10!} {bar:30.cyan/dim} reading {decimal_total_bytes}, {percent}%";
const WRITING: &str = "{spinner} {prefix:10!} {bar:30.cyan/dim} writing days, {percent}%";
const SOLVING: &str = "{spinner} {prefix:10!} solving the clocks";
const ANALYSING: &str = "{spinner} {prefix:10!} analysing the days";
const WORKING: &str = "{spinner} {prefix:10!} working";

/// One bar for the study, and below it one for each patient who is at work.
pub(crate) struct Progress {
    patients: ProgressBar,
    at_work: AtWork,
}

impl Progress {
    /// Bars that stay hidden until the run starts.
    pub(crate) fn new() -> Self {
        Self { patients: ProgressBar::hidden(), at_work: AtWork::default() }
    }
}

impl Observer for Progress {
    fn allows_patients_side_by_side(&self) -> bool {
        true
    }

    fn run_started(&self, patients: usize) {
        self.patients.set_length(patients as u64);
        self.patients.set_style(style(PATIENTS));
        show(&self.patients);
    }

    fn of_patient(&self, patient: &str) -> Option<Arc<dyn Observer>> {
        let bar = ProgressBar::hidden().with_style(style(WORKING)).with_prefix(printable(patient));
        let mut bars = self.at_work.bars();
        if bars.len() < MOST_PATIENTS_SHOWN {
            show(&bar);
        }
        bars.push(bar.clone());
        let (at_work, step_started) = (self.at_work.clone(), Mutex::new(Instant::now()));
        Some(Arc::new(PatientProgress { bar, at_work, step_started }))
    }

    fn patient_awaited(&self, patient: &str) {
        say_awaited(patient);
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
        self.patients.finish_and_clear();
    }
}

/// The bars of the patients who are at work, in the patients' order. Only the first are shown.
#[derive(Clone, Default)]
struct AtWork(Arc<Mutex<Vec<ProgressBar>>>);

impl AtWork {
    fn bars(&self) -> MutexGuard<'_, Vec<ProgressBar>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// After a longer step, such as solving a month, asking for fresh memory costs little by comparison.
const LONG_STEP: Duration = Duration::from_millis(2500);

/// The bar for the step that one patient is at.
struct PatientProgress {
    bar: ProgressBar,
    at_work: AtWork,
    step_started: Mutex<Instant>,
}

impl Observer for PatientProgress {
    fn patient_awaited(&self, patient: &str) {
        say_awaited(patient);
    }

    fn step_started(&self, step: Step, total: u64) {
        let mut started = self.step_started.lock().unwrap_or_else(PoisonError::into_inner);
        if std::mem::replace(&mut *started, Instant::now()).elapsed() > LONG_STEP {
            crate::allocator::release_freed_memory();
        }
        self.bar.set_position(0);
        self.bar.set_length(total);
        self.bar.set_style(style(match step {
            Step::Reading => READING,
            Step::Solving => SOLVING,
            Step::Writing => WRITING,
            Step::Analysing => ANALYSING,
            _ => WORKING,
        }));
    }

    fn advanced(&self, units: u64) {
        self.bar.inc(units);
    }
}

impl Drop for PatientProgress {
    fn drop(&mut self) {
        let mut bars = self.at_work.bars();
        self.bar.finish_and_clear();
        BARS.remove(&self.bar);
        let was_shown = bars.iter().take(MOST_PATIENTS_SHOWN).any(ProgressBar::is_finished);
        bars.retain(|bar| !bar.is_finished());
        bars.get(MOST_PATIENTS_SHOWN - 1).into_iter().filter(|_| was_shown).for_each(show);
    }
}

fn show(bar: &ProgressBar) {
    if !BARS.is_hidden() {
        BARS.add(bar.clone()).enable_steady_tick(TICK);
    }
}

fn say_awaited(patient: &str) {
    complain(&format!("Waiting for another run to finish with {}.\n", printable(patient)));
}

fn style(template: &str) -> ProgressStyle {
    let style = ProgressStyle::with_template(template).expect("the templates are constants");
    style.progress_chars("━━─")
}
