//! A folder of results and a CSV of labelled intervals, read into a cohort.

use std::collections::BTreeMap;
use std::path::PathBuf;

use instep_console::files::{days_in, zone_of};
use instep_console::terminal::{complain_of, counting};
use instep_console::usage::Usage;
use instep_freeze::{Cohort, FreezeError, Label, Labels};
use instep_ingest::Sheet;
use instep_model::Finding;
use instep_pipeline::DayEntry;

#[derive(Debug, clap::Args)]
pub(crate) struct Labelled {
    /// A folder that `instep run` wrote
    results: PathBuf,
    /// A CSV of intervals with the columns patient, start and end, and optionally label (freeze,
    /// annotated or ignore) and subject. Times are Unix seconds, or dates with a time of day
    #[arg(long, value_name = "CSV")]
    pub(super) labels: PathBuf,
    /// An accelerometer to use; may be repeated [default: the ankle's, and the trunk's if it helps]
    #[arg(long = "device", value_name = "NAME")]
    devices: Vec<String>,
}

impl Labelled {
    /// The cohort, and whether every day of it could be read. `usual` are the devices if none is named.
    pub(super) fn read(&self, usual: &[String]) -> Result<(Cohort, bool), Usage> {
        let mut days = days_in(&self.results)?;
        let labels = self.labels(&days)?;
        days.retain(|day| labels.patients().any(|patient| patient == day.patient));
        if days.is_empty() {
            let (labels, results) = (self.labels.display(), self.results.display());
            return Err(Usage::new(format!(
                "No patient in {labels} has a day in {results}. Write their IDs as the folders have them."
            )));
        }
        let devices = if self.devices.is_empty() { usual } else { &self.devices };
        let (mut cohort, mut is_whole) = (Cohort::new(labels, devices.to_vec()), true);
        for entry in counting("Reading days", days.iter()) {
            let day = entry.open().map_err(|error| error.cause.to_string());
            if let Err(why) = day.and_then(|day| cohort.add(&day).map_err(|why| why.to_string())) {
                let finding = Finding::error("unreadable", format!("It was left out: {why}"));
                complain_of(&finding.in_source(entry.path.display().to_string()));
                is_whole = false;
            }
        }
        Ok((cohort, is_whole))
    }

    fn labels(&self, days: &[DayEntry]) -> Result<Labels, Box<Finding>> {
        const REQUIRED: [&str; 3] = ["patient", "start", "end"];
        let sheet = Sheet::read(&self.labels, &REQUIRED)?;
        let [patient, start, end] = REQUIRED.map(|name| sheet.column(name).unwrap_or_default());
        let [label, subject] = ["label", "subject"].map(|name| sheet.column(name));
        if label.is_none()
            && sheet.columns().len() > REQUIRED.len() + usize::from(subject.is_some())
        {
            let warning = Finding::warning("labels_assumed", "Every row is taken for a freeze.");
            let warning = warning.with_fix("If a column says which are, call it label.");
            complain_of(&warning.in_source(self.labels.display().to_string()));
        }
        let (mut labels, mut zones) = (Labels::default(), BTreeMap::new());
        for row in sheet.rows() {
            let refused = |error: FreezeError| row.refusal(error.to_string(), "Correct the row.");
            let id = row.text(patient);
            if id.is_empty() {
                return Err(row.refusal("It names no patient.", "Give the ID in every row."));
            }
            let zone = *zones.entry(id).or_insert_with(|| zone_of(id, days));
            let span = (row.time(start, zone)?, row.time(end, zone)?);
            let label =
                label.map_or(Ok(Label::Freeze), |at| row.text(at).parse()).map_err(refused)?;
            let subject = subject.map(|at| row.text(at)).filter(|name| !name.is_empty());
            labels.add(id, subject.unwrap_or(id), label, span).map_err(refused)?;
        }
        Ok(labels)
    }
}
