//! Solves one scenario, and compares what came of it with the truth.

use std::collections::BTreeMap;
use std::ops::Range;

use anyhow::Result;
use instep_model::{Alignment, CommonTime, DeviceTime, Span};
use instep_pipeline::config::{Plan, Study};
use instep_simulate::{Capture, Device, Errors, Fault, PatientTruth, Placement, Scenario};
use instep_sync::{Sensor, Settings, SolvedDay, TraceBuilder, Track, solve};

use super::tally::Tally;

/// A second is a moving one if its acceleration strays this far from its mean, as a root mean
/// square in m/s². That is about five times the noise of the noisiest sensor.
const MOVING: f64 = 0.5;

/// An outvoted phone moves by whole quarter hours, so it may stay up to half of one off.
const TRUE_DATE_S: f64 = 480.0;

/// One patient in one situation.
#[derive(Debug)]
pub(super) struct Trial {
    pub(super) situation: &'static str,
    /// The kind of gait, or the subject.
    pub(super) case: String,
    pub(super) scenario: Scenario,
    /// The groups of devices that the study declares to share a clock.
    pub(super) shared_clocks: Vec<Vec<String>>,
    /// The seconds into the day in which the motion is real. If given, no others are scored.
    pub(super) real_motion_s: Option<Range<f64>>,
    /// Somebody else, whose recordings take the place of the patient's from the same devices.
    pub(super) stranger: Option<Scenario>,
}

/// What the devices of a trial recorded.
pub(super) struct Recorded {
    truth: PatientTruth,
    captures: Vec<Capture>,
    /// The devices whose recordings are the stranger's.
    swapped: Vec<Device>,
}

impl Trial {
    pub(super) fn new(situation: &'static str, case: &str, scenario: Scenario) -> Self {
        let (case, shared_clocks) = (case.to_owned(), Vec::new());
        Self { situation, case, scenario, shared_clocks, real_motion_s: None, stranger: None }
    }

    /// They are made anew for each solve, since they hold tuned constants.
    fn settings(&self) -> Settings {
        let shipped = Plan::load(Plan::DEFAULT, &[]).expect("the default pipeline is sound");
        let mut settings = shipped.sync_settings(&Study::default());
        settings.shared_clocks.extend_from_slice(&self.shared_clocks);
        settings
    }

    pub(super) fn name(&self) -> String {
        format!("{}, {}, seed {}", self.situation, self.case, self.scenario.seed)
    }

    pub(super) fn run(&self) -> Result<Tally> {
        Ok(self.judge(&self.record()?))
    }

    pub(super) fn record(&self) -> Result<Recorded> {
        let simulation = self.scenario.simulate()?;
        let (truth, mut captures) = (simulation.truth(), simulation.captures());
        let mut swapped = Vec::new();
        if let Some(stranger) = &self.stranger {
            for theirs in stranger.simulate()?.captures() {
                swapped.push(theirs.device);
                let ours = captures.iter_mut().find(|ours| ours.device == theirs.device);
                *ours.expect("the patient wears what the stranger does") = theirs;
            }
        }
        Ok(Recorded { truth, captures, swapped })
    }

    pub(super) fn judge(&self, Recorded { truth, captures, swapped }: &Recorded) -> Tally {
        let tracks: Vec<Track> = captures.iter().map(track).collect();
        let moving: Vec<_> = captures.iter().map(MovingSeconds::new).collect();
        let settings = self.settings();
        let mut rotation_only = settings.clone();
        rotation_only.drift = None;
        let solutions = [&settings, &rotation_only].map(|settings| solve(&tracks, settings));

        let mut tally = Tally::default();
        for (number, day) in truth.days.iter().enumerate() {
            let is_present = |&index: &usize| {
                captures[index].truth.common_span().intersection(day.span).is_some()
            };
            let present: Vec<usize> = (0..captures.len()).filter(is_present).collect();
            let around = Span::new(
                day.span.start.plus_seconds(-TRUE_DATE_S),
                day.span.end.plus_seconds(TRUE_DATE_S),
            );
            let [instep, rotation_only] = solutions.each_ref().map(|one| one.day(&present, around));
            let scored = match &self.real_motion_s {
                Some(real_s) => Span::new(
                    day.span.start.plus_seconds(real_s.start),
                    day.span.start.plus_seconds(real_s.end),
                ),
                // The gestures are the evidence, so they are no test.
                None => Span::new(
                    day.gestures.last().map_or(day.span.start, |gesture| gesture.end),
                    day.span.end,
                ),
            };
            let captures: Vec<&Capture> = present.iter().map(|&index| &captures[index]).collect();
            let is_foreign = |device: Device| {
                swapped.contains(&device) || day.faults.contains(&(device, Fault::OtherPerson))
            };
            let judged = Judged { captures: &captures, scored, solved: &instep, is_placed: true };
            for (part, (capture, alignment)) in captures.iter().zip(&instep.alignments).enumerate()
            {
                let name = capture.sensors[0].device;
                let verdict = instep.timing.devices.iter().find(|timing| timing.device == name);
                let verdict = verdict.expect("each device has a verdict").verdict;
                let who = format!("day {}, {name} ({verdict:?})", number + 1);
                if is_foreign(capture.device) {
                    tally.add_foreign(&who, alignment, instep.timing.needs_review());
                    continue;
                }
                if capture.day == number {
                    tally.add_jumps(&who, &capture.truth, &alignment.jumps);
                }
                if judged.references().first() == Some(&part) {
                    let start = capture.span.start;
                    let off_s =
                        alignment.map.to_common(start).seconds_since(capture.true_time(start));
                    tally.add_date(&who, off_s.abs() <= TRUE_DATE_S);
                }
                let moves = |time| moving[present[part]].contains(time);
                tally.add_errors(&who, &judged.errors(part, moves));
                tally.at_any_time.extend_from(&judged.errors(part, |_| true));
                let rotated = Judged { solved: &rotation_only, ..judged };
                tally.rotation_only.extend_from(&rotated.errors(part, moves));
                tally
                    .stated
                    .extend_from(&Judged { is_placed: false, ..judged }.errors(part, moves));
            }
        }
        tally
    }
}

/// One day as one method left it.
#[derive(Clone, Copy)]
struct Judged<'a> {
    captures: &'a [&'a Capture],
    scored: Span<CommonTime>,
    solved: &'a SolvedDay,
    /// If not, every recording stays at its stated time.
    is_placed: bool,
}

impl Judged<'_> {
    fn references(&self) -> Vec<usize> {
        let name = &self.solved.timing.reference;
        let is_reference =
            |&part: &usize| self.captures[part].sensors.iter().any(|sensor| sensor.device == name);
        (0..self.captures.len()).filter(is_reference).collect()
    }

    /// The errors of one part against whichever recording of the reference was the latest to
    /// start. The reference's own parts have none.
    fn errors(&self, part: usize, counts: impl Fn(DeviceTime) -> bool) -> Errors {
        let placement = |part: usize| {
            let Alignment { map, .. } = &self.solved.alignments[part];
            let truth = &self.captures[part].truth;
            if self.is_placed { Placement::fitted(truth, map) } else { Placement::stated(truth) }
        };
        let (mut errors, references) = (Errors::default(), self.references());
        if references.contains(&part) {
            return errors;
        }
        let mut start = self.scored.start;
        for (order, &reference) in references.iter().enumerate() {
            let next = references.get(order + 1).map(|&next| &self.captures[next].truth);
            let end = next.map_or(self.scored.end, |truth| truth.common_span().start);
            let during = Span::new(start, end.clamp(start, self.scored.end));
            errors.measure_where(placement(part), placement(reference), during, &counts);
            start = during.end;
        }
        errors
    }
}

/// Whether a recording's first sensor moves, for each second of its clock.
struct MovingSeconds(BTreeMap<i64, bool>);

impl MovingSeconds {
    fn new(capture: &Capture) -> Self {
        let acc = &capture.sensors[0].acc;
        let mut rows = acc.values().as_chunks::<3>().0;
        let seconds = acc.times().chunk_by(|&a, &b| Self::second(a) == Self::second(b));
        let judge = |times: &[DeviceTime]| {
            let (these, rest) = rows.split_at(times.len());
            rows = rest;
            let variance = |axis: usize| {
                let values = || these.iter().map(|row| f64::from(row[axis]));
                let mean = values().sum::<f64>() / these.len() as f64;
                values().map(|value| (value - mean).powi(2)).sum::<f64>() / these.len() as f64
            };
            (Self::second(times[0]), (0..3).map(variance).sum::<f64>().sqrt() > MOVING)
        };
        Self(seconds.map(judge).collect())
    }

    fn second(time: DeviceTime) -> i64 {
        time.nanos().div_euclid(1_000_000_000)
    }

    fn contains(&self, time: DeviceTime) -> bool {
        self.0.get(&Self::second(time)) == Some(&true)
    }
}

fn track(capture: &Capture) -> Track {
    let sensors = capture.sensors.iter().map(|sensor| {
        let mut builder = TraceBuilder::new(capture.timing);
        builder.push(&sensor.acc);
        Sensor { device: sensor.device.to_owned(), trace: builder.finish() }
    });
    let mut track = Track::new(capture.clock, capture.span, sensors.collect());
    // A simulated patient keeps each unit for the whole week.
    (track.follows, track.serial) = (capture.follows, Some("1".to_owned()));
    track
}

#[cfg(test)]
mod tests {
    use instep_simulate::Day;
    use instep_simulate::Device::{Android, Movisens};

    use super::*;

    #[test]
    fn each_method_is_left_with_the_error_that_it_cannot_correct() {
        let day = (Day::lasting_minutes(40.0).only(&[Android, Movisens]))
            .with(Movisens, Fault::Offset { ahead_s: 20.0 })
            .with(Movisens, Fault::Rate { ppm: 500.0 });
        let tally = Trial::new("", "", Scenario::new("P", 1).day(day)).run().unwrap();
        let median_s = |errors: &Errors| errors.score().unwrap().median_s;
        assert!((20.1..21.2).contains(&median_s(&tally.stated)));
        assert!((0.1..1.2).contains(&median_s(&tally.rotation_only)));
        assert!(median_s(&tally.moving) < 0.03);
        let [moving, all] = [&tally.moving, &tally.at_any_time].map(|e| e.with_claims().count());
        assert!(100 < moving && moving < all && all < 2400, "{moving} of {all}");
    }
}
