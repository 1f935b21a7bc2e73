//! Solves a scenario, and compares the result with its truth.

use instep_model::{Alignment, CommonTime, DayTiming, Span, Verdict};
use instep_simulate::{Capture, Device, Errors, PatientTruth, Placement, Scenario, Score};
use instep_sync::{Sensor, Settings, Solution, TraceBuilder, Track, solve};

pub(crate) const ONE_SAMPLE_S: f64 = 1.0 / 32.0;

pub(crate) struct Solved {
    pub(crate) captures: Vec<Capture>,
    pub(crate) solution: Solution,
    days: Vec<Span<CommonTime>>,
}

/// One day of a [`Solved`] patient.
pub(crate) struct SolvedDay<'a> {
    pub(crate) timing: DayTiming,
    pub(crate) parts: Vec<(&'a Capture, Alignment)>,
    span: Span<CommonTime>,
}

pub(crate) fn tracks(captures: &[Capture]) -> Vec<Track> {
    let track = |capture: &Capture| {
        let sensors = capture.sensors.iter().map(|sensor| {
            let mut builder = TraceBuilder::new(capture.timing);
            builder.push(&sensor.acc);
            Sensor { device: sensor.device.to_owned(), trace: builder.finish() }
        });
        let mut track = Track::new(capture.clock, capture.span, sensors.collect());
        // A simulated patient keeps each unit for the whole week.
        (track.follows, track.serial) = (capture.follows, Some("1".to_owned()));
        track
    };
    captures.iter().map(track).collect()
}

impl Solved {
    pub(crate) fn new(scenario: &Scenario) -> Self {
        Self::with(scenario, &Settings::default())
    }

    pub(crate) fn with(scenario: &Scenario, settings: &Settings) -> Self {
        Self::hinted(scenario, settings, |_, _, _| {})
    }

    /// `add_hints` gets the tracks, what they were made from, and the truth.
    pub(crate) fn hinted(
        scenario: &Scenario,
        settings: &Settings,
        add_hints: impl FnOnce(&mut [Track], &[Capture], &PatientTruth),
    ) -> Self {
        Self::prepared(scenario, settings, |_| {}, add_hints)
    }

    /// Solves the captures as `edit` leaves them.
    pub(crate) fn edited(
        scenario: &Scenario,
        settings: &Settings,
        edit: impl FnOnce(&mut [Capture]),
    ) -> Self {
        Self::prepared(scenario, settings, edit, |_, _, _| {})
    }

    fn prepared(
        scenario: &Scenario,
        settings: &Settings,
        edit: impl FnOnce(&mut [Capture]),
        add_hints: impl FnOnce(&mut [Track], &[Capture], &PatientTruth),
    ) -> Self {
        let simulation = scenario.simulate().expect("the scenario is sound");
        let mut captures = simulation.captures();
        edit(&mut captures);
        let mut tracks = tracks(&captures);
        add_hints(&mut tracks, &captures, &simulation.truth());
        let solution = solve(&tracks, settings);
        Self {
            captures,
            solution,
            days: simulation.truth().days.iter().map(|day| day.span).collect(),
        }
    }

    pub(crate) fn day(&self, index: usize) -> SolvedDay<'_> {
        let span = self.days[index];
        let is_present =
            |&index: &usize| self.captures[index].truth.common_span().intersection(span).is_some();
        let present: Vec<usize> = (0..self.captures.len()).filter(is_present).collect();
        let day = self.solution.day(
            &present,
            Span::new(span.start.plus_seconds(-600.0), span.end.plus_seconds(600.0)),
        );
        let parts =
            present.iter().map(|&index| &self.captures[index]).zip(day.alignments).collect();
        SolvedDay { timing: day.timing, parts, span }
    }
}

impl SolvedDay<'_> {
    /// The alignment of the first recording of `device`.
    pub(crate) fn alignment(&self, device: Device) -> &Alignment {
        &self
            .parts
            .iter()
            .find(|(capture, _)| capture.device == device)
            .expect("the device is there")
            .1
    }

    pub(crate) fn verdict(&self, device: &str) -> Verdict {
        self.timing
            .devices
            .iter()
            .find(|timing| timing.device == device)
            .expect("the device is there")
            .verdict
    }

    pub(crate) fn has_finding(&self, device: Device, code: &str) -> bool {
        self.alignment(device).findings.iter().any(|finding| finding.code == code)
    }

    /// The errors of `device` against the day's reference.
    pub(crate) fn score(&self, device: Device) -> Score {
        let is_reference = |capture: &Capture| {
            capture.sensors.iter().any(|sensor| sensor.device == self.timing.reference)
        };
        let (theirs, reference) = self
            .parts
            .iter()
            .find(|(capture, _)| is_reference(capture))
            .expect("there is a reference");
        let mut errors = Errors::default();
        for (capture, alignment) in
            self.parts.iter().filter(|(capture, _)| capture.device == device)
        {
            errors.measure(
                Placement::fitted(&capture.truth, &alignment.map),
                Placement::fitted(&theirs.truth, &reference.map),
                self.span,
            );
        }
        errors.score().expect("the device recorded")
    }

    /// How far the first sample of `device` is from its true time.
    pub(crate) fn error_in_date_s(&self, device: Device) -> f64 {
        let (capture, alignment) = self
            .parts
            .iter()
            .find(|(capture, _)| capture.device == device)
            .expect("the device is there");
        alignment
            .map
            .to_common(capture.span.start)
            .seconds_since(capture.true_time(capture.span.start))
            .abs()
    }

    /// Every device is within one sample for `share` of the day, and within its bound for 95%.
    #[track_caller]
    pub(crate) fn assert_aligned(&self, share: f64) {
        for (capture, alignment) in &self.parts {
            let score = self.score(capture.device);
            let context = format!(
                "{:?}: {score:?}; {} {:?}",
                capture.device, alignment.reason, alignment.jumps
            );
            assert!(score.within_one_sample >= share && score.within_claim >= 0.95, "{context}");
        }
    }

    /// As [`Self::assert_aligned`] all day, and the solver knows it.
    #[track_caller]
    pub(crate) fn assert_synchronised(&self) {
        self.assert_aligned(1.0);
        assert!(
            self.parts.iter().all(|(_, alignment)| alignment.jumps.is_empty()),
            "a jump was invented"
        );
        assert!(
            self.timing.devices.iter().all(|device| device.verdict == Verdict::Synchronised),
            "{:#?}",
            self.timing
        );
    }
}
