//! A scenario with everything drawn, which can be sampled in memory or written to files.

use instep_model::{ClockKind, ClockMap, CommonTime, DeviceTime, Samples, Span, Timing};
use rayon::prelude::*;

use crate::check::{self, Timetable};
use crate::motion::World;
use crate::recording::{Recording, SampleRange};
use crate::sensor::Sensor;
use crate::{DayTruth, Device, PatientTruth, RecordingTruth, Scenario, Site, schedule, write};

/// One patient's recordings and their truth. Made by [`Scenario::simulate`].
#[derive(Debug)]
pub struct Simulation {
    pub(crate) scenario: Scenario,
    pub(crate) recordings: Vec<Recording>,
    timetable: Timetable,
    patient: World,
    other_person: Option<World>,
}

/// The accelerations of a stretch of one recording in which its clock does not step back.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Capture {
    /// The device.
    pub device: Device,
    /// The index of the day on which it was switched on.
    pub day: usize,
    /// What kind of clock timed it.
    pub clock: ClockKind,
    /// Where a reader gets its sample times from.
    pub timing: Timing,
    /// From its first sample to just after its last.
    pub span: Span<DeviceTime>,
    /// One sensor, or both insoles.
    pub sensors: Vec<CapturedSensor>,
    /// The index of the capture that this one continues after its clock stepped back.
    pub follows: Option<usize>,
    /// The exact map from its stated times to true time, with a new piece after each interruption.
    pub truth: ClockMap,
}

/// One sensor of a [`Capture`].
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct CapturedSensor {
    /// Its name in a day file, such as `moticon_left`.
    pub device: &'static str,
    /// Its acceleration in m/s², as a reader would get it from the file.
    pub acc: Samples,
}

impl Capture {
    /// When the sample that is stated to be at `time` was really taken.
    pub fn true_time(&self, time: DeviceTime) -> CommonTime {
        self.truth.to_common(time)
    }
}

impl Simulation {
    pub(crate) fn new(scenario: &Scenario) -> Result<Self, String> {
        let timetable = check::timetable(scenario)?;
        let recordings = schedule::recordings(scenario, &timetable)?;
        let other_person = recordings.iter().any(|recording| recording.other_person);
        Ok(Self {
            patient: World::of_patient(scenario, &timetable)?,
            other_person: other_person
                .then(|| World::of_other_person(scenario, &timetable))
                .transpose()?,
            scenario: scenario.clone(),
            recordings,
            timetable,
        })
    }

    /// The accelerations of all recordings, by day and then in the order of [`Device::ALL`].
    ///
    /// They take about 28 MB per hour of all four devices.
    pub fn captures(&self) -> Vec<Capture> {
        let mut parts = Vec::new();
        for recording in &self.recordings {
            for (number, part) in recording.parts.iter().enumerate() {
                parts.push((recording, part, (number > 0).then(|| parts.len() - 1)));
            }
        }
        let capture = |(recording, part, follows): (&Recording, &Vec<SampleRange>, _)| {
            let Recording { device, day, rate_hz, .. } = *recording;
            let truth = recording.true_clock(part, self.timetable.origin);
            let spans = truth.pieces().iter().map(|piece| piece.device_span());
            let counted = device.counts_samples();
            let sites = device.sites().par_iter();
            Capture {
                device,
                day,
                clock: device.clock_kind(),
                timing: if counted { Timing::Counted { rate_hz } } else { Timing::Stamped },
                span: spans.fold(truth.pieces()[0].device_span(), Span::hull),
                sensors: sites.map(|&site| self.capture_sensor(recording, part, site)).collect(),
                follows,
                truth,
            }
        };
        parts.into_par_iter().map(capture).collect()
    }

    /// What really happened.
    pub fn truth(&self) -> PatientTruth {
        let at = |seconds| self.timetable.origin.plus_seconds(seconds);
        let span = |range: &std::ops::Range<f64>| Span::new(at(range.start), at(range.end));
        let day = |(index, range)| DayTruth {
            span: span(range),
            gestures: self.patient.gestures(index).iter().map(span).collect(),
            freezes: self.patient.freezes(index).iter().map(span).collect(),
            faults: (self.scenario.faults.iter().chain(&self.scenario.days[index].faults))
                .copied()
                .collect(),
        };
        PatientTruth {
            patient: self.scenario.patient.clone(),
            seed: self.scenario.seed,
            days: self.timetable.days.iter().enumerate().map(day).collect(),
            recordings: self.recordings.iter().map(|one| self.recording_truth(one)).collect(),
        }
    }

    pub(crate) fn sensor<'a>(&'a self, recording: &'a Recording, site: Site) -> Sensor<'a> {
        let other = self.other_person.as_ref().filter(|_| recording.other_person);
        Sensor::new(recording, site, other.unwrap_or(&self.patient))
    }

    fn capture_sensor(
        &self,
        recording: &Recording,
        part: &[SampleRange],
        site: Site,
    ) -> CapturedSensor {
        let sensor = self.sensor(recording, site);
        let rows = part.iter().map(|run| (run.end - run.first) as usize).sum();
        let mut acc = Samples::with_capacity(3, rows);
        for &run in part {
            for tick in recording.ticks_of(run, recording.rate_hz).filter(|&t| sensor.delivers(t)) {
                let values = sensor.accelerometer.values(sensor.acc_steps(tick));
                acc.push(recording.stated(tick), &values.map(|value| value as f32));
            }
        }
        CapturedSensor { device: site.device_name(), acc }
    }

    fn recording_truth(&self, recording: &Recording) -> RecordingTruth {
        let mut spikes = Vec::new();
        for run in recording.parts.iter().flatten() {
            for &first in recording.spikes.iter().filter(|s| (run.first..run.end).contains(s)) {
                let ticks = recording.ticks_of(SampleRange { first, ..*run }, recording.rate_hz);
                spikes.extend(ticks.take(1).map(|tick| recording.stated(tick)));
            }
        }
        let clock = |part: &Vec<SampleRange>| recording.true_clock(part, self.timetable.origin);
        RecordingTruth {
            path: write::recording_path(recording, self.scenario.timezone),
            device: recording.device,
            day: recording.day,
            other_person: recording.other_person,
            rate_ppm: recording.rate_ppm,
            parts: recording.parts.iter().map(clock).collect(),
            spikes,
        }
    }
}
