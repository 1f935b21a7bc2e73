//! A folder of results and a CSV of labelled intervals, read into a cohort.

use std::path::PathBuf;

use instep_console::files::{days_in, zone_of};
use instep_console::terminal::{complain_of, counting};
use instep_console::usage::Usage;
use instep_freeze::{Cohort, FreezeError, Label, Labels};
use instep_ingest::{LabelFile, LabelRow};
use instep_model::Finding;
use instep_pipeline::DayEntry;

#[derive(Debug, clap::Args)]
pub(crate) struct Labelled {
    /// A folder that `instep run` wrote
    results: PathBuf,
    /// A CSV or .xlsx of intervals with the columns patient, start and end, and optionally label
    /// (freeze, annotated or ignore) and subject. Times are Unix seconds, or dates with a time of
    /// day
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
        let file = LabelFile::read(&self.labels, &["start", "end"])?;
        if file.may_misname_its_labels() {
            let warning = Finding::warning("labels_assumed", "Every row is taken for a freeze.");
            let warning = warning.with_fix("If a column says which are, call it label.");
            complain_of(&warning.in_source(self.labels.display().to_string()));
        }
        let mut labels = Labels::default();
        for row in file.rows(|patient| zone_of(patient, days)) {
            let LabelRow { patient, subject, label, interval, cells, .. } = row?;
            let refused = |error: FreezeError| cells.refusal(error.to_string(), "Correct the row.");
            let interval = interval
                .ok_or_else(|| cells.refusal("It has no times.", "Give a start and an end."))?;
            let label = label.map_or(Ok(Label::Freeze), str::parse).map_err(refused)?;
            labels.add(patient, subject, label, interval).map_err(refused)?;
        }
        Ok(labels)
    }
}
