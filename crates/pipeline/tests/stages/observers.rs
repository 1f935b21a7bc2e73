//! What an observer hears of a study with several patients.

use std::fs;
use std::num::NonZeroUsize;
use std::sync::{Arc, Barrier, Mutex};

use instep_pipeline::{Observer, PatientOutcome, RunOptions, Step};

const PATIENTS: [&str; 2] = ["P01", "P02"];

type Heard = Arc<Mutex<Vec<String>>>;

/// It has only the methods of the first release.
struct OneAtATime(Heard);

impl Observer for OneAtATime {
    fn patient_started(&self, patient: &str) {
        self.0.lock().unwrap().push(patient.to_owned());
    }

    fn step_started(&self, step: Step, _total: u64) {
        // In a step's own pool, this would wait for threads that never start.
        rayon::broadcast(|_| ());
        self.0.lock().unwrap().push(format!("{step:?}"));
    }

    fn patient_finished(&self, _outcome: &PatientOutcome) {
        self.0.lock().unwrap().push("finished".to_owned());
    }
}

/// No patient finishes before all have.
struct SideBySide([Heard; 2], Barrier);

impl Observer for SideBySide {
    fn allows_patients_side_by_side(&self) -> bool {
        true
    }

    fn of_patient(&self, patient: &str) -> Option<Arc<dyn Observer>> {
        let index = PATIENTS.iter().position(|id| *id == patient)?;
        Some(Arc::new(OneAtATime(Arc::clone(&self.0[index]))))
    }

    fn patient_finished(&self, _outcome: &PatientOutcome) {
        self.1.wait();
    }
}

fn run(observer: impl Observer + 'static) {
    let folder = crate::forms::study("");
    let phone = |patient: &str| folder.path().join(format!("study/{patient}/phone"));
    fs::create_dir_all(phone("P02")).unwrap();
    for file in ["TotalAcceleration.csv", "Metadata.csv"] {
        fs::copy(phone("P01").join(file), phone("P02").join(file)).unwrap();
    }
    let mut options = RunOptions::new(folder.path().join("study"), folder.path().join("out"));
    options.threads = NonZeroUsize::new(4);
    let outcome = instep_pipeline::run(&options, Arc::new(observer)).unwrap();
    assert_eq!(Vec::from_iter(outcome.patients.iter().map(|one| &one.summary.patient)), PATIENTS);
}

#[test]
fn an_observer_hears_one_patient_at_a_time_unless_it_allows_more() {
    let heard = Heard::default();
    run(OneAtATime(Arc::clone(&heard)));
    let of_patient = |patient| [patient, "Reading", "Solving", "Writing", "finished"];
    assert_eq!(*heard.lock().unwrap(), PATIENTS.map(of_patient).concat());
}

#[test]
fn patients_side_by_side_tell_their_steps_to_their_own_observers() {
    let heard: [Heard; 2] = Default::default();
    run(SideBySide(heard.clone(), Barrier::new(PATIENTS.len())));
    for steps in heard {
        assert_eq!(*steps.lock().unwrap(), ["Reading", "Solving", "Writing"]);
    }
}
