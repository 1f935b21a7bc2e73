//! The labelled stretches of some patients' days, held in memory.

use std::collections::{BTreeMap, BTreeSet};

use instep_stage::{Day, Finding, MemoryDay, Run, Stream, names};

use crate::labels::Annotation;
use crate::measures::RATE_HZ;
use crate::span::{Span, first_meeting, joined};
use crate::{Candidate, FreezeError, Labels, sensors};

/// More than any detector looks to either side of a frame.
const CONTEXT_S: f64 = 75.0;

/// Three devices take about 2.5 GB for this long.
const MOST_HOURS: f64 = 200.0;

/// Days with labels, to train and evaluate on.
#[derive(Debug)]
pub struct Cohort {
    labels: Labels,
    named_devices: Vec<String>,
    subjects: Vec<String>,
    days: Vec<LabelledDay>,
    held_s: f64,
}

/// What is annotated of one day, and a little around that.
#[derive(Debug)]
pub(crate) struct LabelledDay {
    /// An index into [`Cohort::subjects`].
    pub(crate) subject: usize,
    pub(crate) annotation: Annotation,
    samples: MemoryDay,
    /// When any device has data.
    covered: Vec<Span>,
    has_loose_clock: bool,
}

impl Cohort {
    /// A cohort with no day yet. Detectors use these `devices`, or the first if they take only one.
    /// With none, each uses those that are at the sites it needs.
    pub fn new(labels: Labels, devices: Vec<String>) -> Self {
        Self { labels, named_devices: devices, subjects: Vec::new(), days: Vec::new(), held_s: 0.0 }
    }

    /// Takes in what the labels cover of `day`, which may be nothing.
    pub fn add(&mut self, day: &dyn Day) -> Result<(), FreezeError> {
        let Some(marked) = self.labels.of(day.patient()) else { return Ok(()) };
        let mut read = BTreeMap::new();
        for device in self.wanted(day.streams()) {
            read.insert(device, day.runs(device, names::ACC, sensors::FORM)?);
        }
        let span = |run: &Run| (run.time(0), run.time(run.len()));
        let covered = joined(read.values().flatten().map(span));
        let (Some(first), Some(last)) = (covered.first(), covered.last()) else { return Ok(()) };
        let annotation = marked.annotation((first.0, last.1));
        let widened = |span: &Span| (span.0 - CONTEXT_S, span.1 + CONTEXT_S);
        let kept = joined(annotation.annotated.iter().map(widened));
        let (mut samples, mut held_s, mut has_loose_clock) =
            (MemoryDay::new(day.patient(), day.date()), 0.0, false);
        for (device, runs) in &read {
            let mut rows_held = 0;
            for (run, span) in runs.iter().flat_map(|run| kept.iter().map(move |span| (run, span)))
            {
                let part = run.part(run.rows_between(span.0, span.1));
                let is_loose = |bound: &f32| *bound > sensors::MOST_UNCERTAINTY_S;
                has_loose_clock |= part.sync_uncertainty_s().iter().any(is_loose);
                rows_held += part.len();
                if !part.is_empty() {
                    samples.add(device, names::ACC, part);
                }
            }
            if let Some(stream) = day.stream(device, names::ACC) {
                samples.place(device, stream.site, stream.side);
            }
            held_s = f64::max(held_s, rows_held as f64 / f64::from(RATE_HZ));
        }
        if self.held_s + held_s > MOST_HOURS * 3600.0 {
            return Err(FreezeError(format!(
                "The labels cover over {MOST_HOURS} hours. Mark less time as annotated."
            )));
        }
        if held_s > 0.0 {
            let known = self.subjects.iter().position(|subject| *subject == marked.subject);
            let subject = known.unwrap_or(self.subjects.len());
            self.subjects.extend(known.is_none().then(|| marked.subject.clone()));
            self.days.push(LabelledDay { subject, annotation, samples, covered, has_loose_clock });
            self.held_s += held_s;
        }
        Ok(())
    }

    /// The people who have a labelled day, in the order in which they were added.
    pub fn subjects(&self) -> &[String] {
        &self.subjects
    }

    /// What a person should know about how the labels met the days, for these `candidates`.
    pub fn findings(&self, candidates: &[Candidate]) -> Vec<Finding> {
        let mut findings = Vec::new();
        let used: BTreeSet<String> =
            candidates.iter().flat_map(|one| self.devices_for(one).unwrap_or_default()).collect();
        for patient in self.labels.patients() {
            let Some(marked) = self.labels.of(patient) else { continue };
            let days = self.days.iter().filter(|day| day.samples.patient() == patient);
            let mut warn = |code: &str, message: String, fix: &str| {
                findings.push(Finding::warning(code, message).in_source(patient).with_fix(fix));
            };
            let covered = joined(days.clone().flat_map(|day| day.covered.iter().copied()));
            let freezes = marked.freezes();
            let lost =
                freezes.iter().filter(|&&one| first_meeting(&covered, one).is_none()).count();
            if covered.is_empty() || lost > 0 {
                let message = match covered.is_empty() {
                    true => "No label falls on data of an accelerometer that is used.".to_owned(),
                    false => {
                        format!("{lost} of {} freezes fall where there is no data.", freezes.len())
                    }
                };
                warn("labels_without_data", message, "Check the ID, the devices and the times.");
            }
            if !covered.is_empty() && !marked.says_what_was_annotated() {
                let message = "All of each day with a freeze is taken as annotated.".to_owned();
                let fix = "If only part was watched, add rows with the label `annotated`.";
                warn("annotated_time_assumed", message, fix);
            }
            for day in days {
                let date = day.samples.date();
                for device in used.iter().filter(|device| day.stream(device).is_none()) {
                    let message =
                        format!("{date} has no {device}, so what needs that leaves it out.");
                    warn(
                        "labelled_day_lacks_device",
                        message,
                        "Choose devices that every day has.",
                    );
                }
                if day.has_loose_clock {
                    let message = format!(
                        "On {date} a clock may be over {} s off. Labels may miss their movement \
                         there, and a model of several devices leaves that time out.",
                        sensors::MOST_UNCERTAINTY_S
                    );
                    warn("labelled_day_not_synchronised", message, "Review that day's report.");
                }
            }
        }
        findings
    }

    pub(crate) fn days(&self) -> &[LabelledDay] {
        &self.days
    }

    pub(crate) fn devices_for(&self, candidate: &Candidate) -> Result<Vec<String>, FreezeError> {
        let named = &self.named_devices;
        let is_everywhere =
            |stream: &&Stream| self.days.iter().all(|day| day.stream(&stream.device).is_some());
        let all = || self.days.iter().flat_map(|day| day.samples.streams());
        let (shared, all): (Vec<_>, Vec<_>) =
            (all().filter(is_everywhere).take(16).cloned().collect(), all().cloned().collect());
        let ankle = sensors::nearest_ankle(&all, &[names::ACC]).ok_or_else(|| {
            FreezeError(
                "No label falls on an accelerometer's data. Check the patients' IDs, the devices \
                 and the times."
                    .into(),
            )
        })?;
        let chosen = match candidate {
            Candidate::Model(model) if named.is_empty() => return Ok(model.devices().to_vec()),
            Candidate::Model(model) if named.len() != model.devices().len() => {
                let own = model.devices().join(" and ");
                return Err(FreezeError(format!(
                    "The model was trained on {own}. Name a device for each."
                )));
            }
            Candidate::Preset(_) => vec![named.first().map_or(ankle, String::as_str)],
            Candidate::Method(method) if method.is_published() => {
                vec![named.first().map(String::as_str).or(sensors::thigh(&all)).unwrap_or(ankle)]
            }
            _ if !named.is_empty() => return Ok(named.clone()),
            _ => {
                let trunk = sensors::trunk(&shared).filter(|trunk| *trunk != ankle);
                [ankle].into_iter().chain(trunk).collect()
            }
        };
        Ok(chosen.into_iter().map(str::to_owned).collect())
    }

    fn wanted<'a>(&self, streams: &'a [Stream]) -> Vec<&'a str> {
        let ankle = sensors::nearest_ankle(streams, &[names::ACC]);
        let by_site = [ankle, sensors::thigh(streams), sensors::trunk(streams)];
        let mut devices = sensors::accelerometers(streams, &[names::ACC]);
        devices.retain(|&device| match self.named_devices.is_empty() {
            true => by_site.contains(&Some(device)),
            false => self.named_devices.iter().any(|named| named == device),
        });
        devices
    }
}

impl LabelledDay {
    /// The usable runs of `devices` side by side; none if the day lacks one of them.
    pub(crate) fn runs(&self, devices: &[String]) -> Result<Vec<Run>, FreezeError> {
        Ok(sensors::read(&self.samples, &self.streams(devices))?.runs)
    }

    /// The stream of each of `devices`; none if the day lacks one of them.
    pub(crate) fn streams(&self, devices: &[String]) -> Vec<&Stream> {
        devices.iter().map(|device| self.stream(device)).collect::<Option<_>>().unwrap_or_default()
    }

    fn stream(&self, device: &str) -> Option<&Stream> {
        self.samples.stream(device, names::ACC)
    }
}
