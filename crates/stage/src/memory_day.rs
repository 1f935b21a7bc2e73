//! A day for the tests of a stage, with no file behind it.

use std::collections::BTreeMap;

use crate::{Day, Form, Run, Side, Site, StageError, Stream};

/// A day in UTC that gives the runs that were put into it, whatever the form.
///
/// It does not resample, so it refuses [`Form::Unfiltered`] at another rate than the runs have.
#[derive(Debug, Clone)]
pub struct MemoryDay {
    patient: String,
    date: String,
    streams: Vec<Stream>,
    runs: BTreeMap<(String, String), Vec<Run>>,
}

impl MemoryDay {
    /// A day with no stream yet.
    pub fn new(patient: impl Into<String>, date: impl Into<String>) -> Self {
        let (streams, runs) = Default::default();
        Self { patient: patient.into(), date: date.into(), streams, runs }
    }

    /// Adds a run after those that the stream has. Three channels are called x, y and z.
    pub fn add(&mut self, device: &str, stream: &str, run: Run) {
        if self.stream(device, stream).is_none() {
            let name = |channel: usize| match run.channels() {
                3 => ["x", "y", "z"][channel].to_owned(),
                _ => channel.to_string(),
            };
            self.streams.push(Stream::new(device, stream, "", (0..run.channels()).map(name)));
            self.streams.sort_by(|a, b| (&a.device, &a.name).cmp(&(&b.device, &b.name)));
        }
        self.runs.entry((device.to_owned(), stream.to_owned())).or_default().push(run);
    }

    /// States where the streams that `device` has so far are worn, whatever its name suggests.
    pub fn place(&mut self, device: &str, site: Option<Site>, side: Option<Side>) {
        let own = self.streams.iter_mut().filter(|stream| stream.device == device);
        own.for_each(|stream| (stream.site, stream.side) = (site, side));
    }
}

impl Day for MemoryDay {
    fn patient(&self) -> &str {
        &self.patient
    }

    fn date(&self) -> &str {
        &self.date
    }

    fn timezone(&self) -> &str {
        "UTC"
    }

    fn streams(&self) -> &[Stream] {
        &self.streams
    }

    fn runs(&self, device: &str, stream: &str, form: Form) -> Result<Vec<Run>, StageError> {
        let runs = self.runs.get(&(device.to_owned(), stream.to_owned()));
        let runs =
            runs.ok_or_else(|| StageError::new(format!("The day has no {device}/{stream}.")))?;
        match form {
            Form::Unfiltered { rate_hz }
                if runs.iter().any(|r| r.rate_hz() != f64::from(rate_hz)) =>
            {
                Err(StageError::new(format!("Add {device}/{stream} to this day at {rate_hz} Hz.")))
            }
            _ => Ok(runs.clone()),
        }
    }
}
