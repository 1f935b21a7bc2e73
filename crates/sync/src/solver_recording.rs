//! A track, with what the solver works out about it before it meets any other.

use std::ops::Range;

use instep_drift::Trace;
use instep_drift::tuning::JOINT_SIGMA_S;
use instep_drift::typed::{Clock, CommonSeconds, Cut, DeviceSeconds, Partner, Seconds};
use instep_model::{ClockKind, DeviceTime};

use crate::activity_levels::ActivityLevels;
use crate::gesture::{Gesture, gestures};
use crate::{Hint, HintOutcome, Track};

pub(crate) const BUSY_WINDOW_S: f64 = 16.0;
/// The start of the year 2000. A clock that says less has lost its setting.
pub(crate) const UNSET_BEFORE: DeviceSeconds = DeviceSeconds::new(946_684_800.0);

#[derive(Debug)]
pub(crate) struct SolverRecording<'a> {
    pub(crate) track: &'a Track,
    /// The track's hints that have not been refused, each with its index among all.
    pub(crate) hints: Vec<(usize, &'a Hint)>,
    /// The sensors that have acceleration.
    pub(crate) sensors: Vec<SensorTrace<'a>>,
    /// Its clock as stated, with exact repeats taken out and known losses reopened.
    pub(crate) base: Clock,
    pub(crate) levels: ActivityLevels,
    /// The middle of each window in which it mostly moves, in order.
    pub(crate) busy_times: Vec<DeviceSeconds>,
    pub(crate) pins: Vec<Pin>,
    pub(crate) step_doubts: Vec<StepDoubt>,
}

/// A step of a clock that may not have happened, or not where it was put.
#[derive(Debug, Clone)]
pub(crate) struct StepDoubt {
    /// The device's times that may be off by it.
    pub(crate) span: Range<DeviceSeconds>,
    /// The seconds to add after it.
    pub(crate) size_s: f64,
    pub(crate) cause: StepDoubtCause,
}

#[derive(Debug, Clone, Copy)]
pub(crate) enum StepDoubtCause {
    /// The partners suspect a step at a seam, or are evenly split on it.
    Undecided,
    /// The only partner jumps during a longer gap.
    LonePartner,
    /// Most partners lose the same time at once, but the timestamps leave no room for a step.
    NoGap,
    /// Most partners fall back at once, and the timestamps do not show where.
    Unmarked,
    /// Several gaps could hold it.
    Unplaced,
    /// The hint with this index says that it did not happen.
    Rejected { hint: usize },
}

/// One sensor's movement.
#[derive(Debug)]
pub(crate) struct SensorTrace<'a> {
    pub(crate) device: &'a str,
    pub(crate) trace: &'a Trace,
    pub(crate) gestures: Vec<Gesture>,
}

/// A moment of one recording that is fixed by hand.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Pin {
    /// The recording and the index of the hint that it comes from.
    pub(crate) hint: (usize, usize),
    pub(crate) time: DeviceSeconds,
    pub(crate) target: PinTarget,
    /// The 95% bound on its error.
    pub(crate) uncertainty_s: f64,
    /// Whether it comes from correlation inside a window, not from the person's own figures.
    pub(crate) is_measured: bool,
    /// Whether the movement never agrees where it puts the recording, so that it gives no bound.
    pub(crate) is_refuted: bool,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum PinTarget {
    Common(CommonSeconds),
    /// A recording, and a time on its clock.
    Other(usize, DeviceSeconds),
}

impl SensorTrace<'_> {
    /// Each second of its own clock in which it moves, in order.
    pub(crate) fn moving_seconds(&self) -> impl Iterator<Item = i64> {
        self.trace.seconds().filter(|(_, second)| second.is_moving()).map(|(time, _)| time)
    }
}

impl<'a> SolverRecording<'a> {
    /// `outcomes` says what has become of each of the track's hints so far.
    pub(crate) fn new(track: &'a Track, outcomes: &[HintOutcome]) -> Self {
        let hints = track.hints.iter().enumerate();
        let hints: Vec<_> =
            hints.filter(|(number, _)| outcomes[*number] == HintOutcome::Applied).collect();
        let moving = track.sensors.iter().filter(|sensor| !sensor.trace.is_empty());
        let sensors: Vec<SensorTrace> = moving
            .map(|sensor| SensorTrace {
                device: &sensor.device,
                trace: &sensor.trace,
                gestures: gestures(&sensor.trace),
            })
            .collect();
        let mut base = Clock::stated(track.span.start.into()..track.span.end.into())
            .with_restarts(&track.restarts);
        for repeat in sensors.first().map_or(&[][..], |sensor| sensor.trace.repeats()) {
            base.insert_cut(Cut::exact(repeat.start()), -repeat.length_s);
        }
        for &(_, hint) in &hints {
            if let Hint::Loss { at, size_s } = *hint {
                base.insert_cut(Cut::exact(at.into()), size_s);
            }
        }
        let window = |time: i64| time.div_euclid(BUSY_WINDOW_S as i64);
        let moving = sensors.iter().take(1).flat_map(SensorTrace::moving_seconds);
        let windows: Vec<i64> = moving.map(window).collect();
        let busy = windows
            .chunk_by(|a, b| a == b)
            .filter(|seconds| seconds.len() as f64 > 0.75 * BUSY_WINDOW_S);
        let busy_times = busy
            .map(|seconds| DeviceSeconds::new((seconds[0] as f64 + 0.5) * BUSY_WINDOW_S))
            .collect();
        let levels = ActivityLevels::new(sensors.iter().map(|sensor| sensor.trace));
        Self {
            track,
            hints,
            sensors,
            base,
            levels,
            busy_times,
            pins: Vec::new(),
            step_doubts: Vec::new(),
        }
    }

    /// The device that stands for the track: the first by name.
    pub(crate) fn device(&self) -> &'a str {
        self.track.sensors.iter().map(|sensor| sensor.device.as_str()).min().unwrap_or_default()
    }

    pub(crate) fn has_device(&self, device: &str) -> bool {
        self.track.sensors.iter().any(|sensor| sensor.device == device)
    }

    /// Two recordings of one device cannot have been made at once, so they say nothing of each other.
    pub(crate) fn is_same_device(&self, other: &Self) -> bool {
        self.track.sensors.iter().any(|sensor| other.has_device(&sensor.device))
    }

    /// Whether one unit made both, and so one crystal timed them; `None` if nothing tells.
    pub(crate) fn is_same_unit(&self, other: &Self) -> Option<bool> {
        let serials = self.track.serial.as_ref().zip(other.track.serial.as_ref());
        if self.is_same_device(other) { serials.map(|(a, b)| a == b) } else { Some(false) }
    }

    pub(crate) fn is_phone(&self) -> bool {
        self.track.clock == ClockKind::Phone
    }

    pub(crate) fn rotation_windows(&self) -> impl Iterator<Item = Range<DeviceSeconds>> {
        self.hints.iter().filter_map(|(_, hint)| match hint {
            Hint::Rotation(window) => Some(window.start.into()..window.end.into()),
            _ => None,
        })
    }

    /// The seconds that a person said to add to its clock.
    pub(crate) fn stated_offset_s(&self) -> Option<f64> {
        self.pins.iter().find_map(|pin| match pin.target {
            PinTarget::Common(common) => Some(common - self.base.common(pin.time)),
            PinTarget::Other(..) => None,
        })
    }

    pub(crate) fn is_named_reference(&self) -> bool {
        self.track.hints.contains(&Hint::Reference)
    }

    pub(crate) fn traces(&self) -> Vec<&'a Trace> {
        self.sensors.iter().map(|sensor| sensor.trace).collect()
    }

    pub(crate) fn as_partners(&self, clock: &'a Clock) -> impl Iterator<Item = Partner<'a>> {
        self.sensors.iter().map(move |sensor| Partner { trace: sensor.trace, clock })
    }

    /// The common times that it covers with `offset_s` added to its stated time.
    pub(crate) fn span_at(&self, offset_s: f64) -> Range<CommonSeconds> {
        let stated = self.base.common_span();
        stated.start + offset_s..stated.end + offset_s
    }

    /// A moment early in the recording that begins at `restart`.
    pub(crate) fn start_after(&self, restart: DeviceSeconds) -> DeviceTime {
        let mut seconds = self.sensors.iter().take(1).flat_map(|sensor| sensor.trace.seconds());
        let first = seconds.find(|(time, _)| DeviceSeconds::of_second(*time) > restart + 1.0);
        DeviceTime::from(first.map_or(restart, |(time, _)| DeviceSeconds::of_second(time) + 0.5))
    }

    /// Whether `cut` only corrects the size of the step back that began this part.
    pub(crate) fn is_opening_step(&self, cut: &Cut) -> bool {
        self.track.follows.is_some() && cut.is_clock_step() && cut.at == self.base.span().start
    }

    /// If it goes straight on from `before`: one instant on that clock and on its own, and the
    /// standard deviation of the time between them.
    pub(crate) fn joint_with(&self, before: &Self) -> (DeviceSeconds, DeviceSeconds, f64) {
        let sensors = before.sensors.first().zip(self.sensors.first());
        match sensors.and_then(|(before, own)| before.trace.seam_to(own.trace)) {
            Some(seam) => (seam.before + seam.interval_s, seam.after, seam.sigma_s),
            None => (before.base.span().end, self.base.span().start, JOINT_SIGMA_S.get()),
        }
    }

    pub(crate) fn seconds(&self) -> f64 {
        self.track.span.seconds()
    }
}

/// The length that two stretches share, or less the gap between them.
pub(crate) fn overlap_s<Axis: Copy>(a: &Range<Seconds<Axis>>, b: &Range<Seconds<Axis>>) -> f64 {
    a.end.min(b.end) - a.start.max(b.start)
}

/// The seconds added to a clock's first time.
pub(crate) fn offset_s(clock: &Clock) -> f64 {
    clock.common(clock.span().start) - clock.span().start.at_face_value()
}
