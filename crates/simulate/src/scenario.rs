//! What one patient did, and what went wrong, as plain data.

use std::sync::Arc;

use chrono_tz::Tz;

use crate::{Device, Fault, RecordedMotion, SimulateError, Simulation};

/// One patient's days at home. The same scenario always gives the same samples.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Scenario {
    /// The patient's ID, which names their folder.
    pub(crate) patient: String,
    /// Decides everything that the scenario leaves open.
    pub seed: u64,
    /// Where the patient lives.
    pub timezone: Tz,
    /// The insoles' rate.
    pub(crate) insole_rate_hz: u32,
    /// The days, in order.
    pub days: Vec<Day>,
    /// Faults that happen on every day.
    pub(crate) faults: Vec<(Device, Fault)>,
}

/// From switching the devices on to switching them off.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Day {
    /// The local time of its start, as `2024-03-31 01:30`. With none, it starts between 08:30 and
    /// 08:50 on the date after the day before; a first day falls on 12 March 2024.
    pub(crate) start: Option<String>,
    /// Its length.
    pub length_s: f64,
    /// What is done to the case before the devices are put on.
    pub(crate) morning: Vec<Gesture>,
    /// What is done to the case after they are back in it.
    pub(crate) evening: Vec<Gesture>,
    /// How the body moves in between.
    pub(crate) motion: Motion,
    /// What goes wrong.
    pub(crate) faults: Vec<(Device, Fault)>,
}

/// Something done to the case while the devices are in it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Gesture {
    /// It is turned over and upright again this many times, which takes about 6 s each.
    Turns(u8),
    /// It is shaken for about 3 s.
    Shake,
    /// It is knocked on the table this many times.
    Taps(u8),
}

/// How the body moves.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Motion {
    /// Rests, chores, and walks in every kind of gait, with some tremor.
    Mixed,
    /// The same with normal gait only, and no tremor.
    Healthy,
    /// Slow and shuffling gait only, with many freezes and strong tremor.
    Impaired,
    /// Long rests, with a change of posture now and then, and no walking.
    AlmostStill,
    /// Accelerations that were recorded on a real body.
    Recorded(Arc<RecordedMotion>),
}

impl Scenario {
    /// A patient in Amsterdam with 100 Hz insoles, and no days yet.
    pub fn new(patient: impl Into<String>, seed: u64) -> Self {
        Self {
            patient: patient.into(),
            seed,
            timezone: Tz::Europe__Amsterdam,
            insole_rate_hz: 100,
            days: Vec::new(),
            faults: Vec::new(),
        }
    }

    /// Adds a day.
    #[must_use]
    pub fn day(self, day: Day) -> Self {
        self.days(1, day)
    }

    /// Adds `count` days with the same plan. Each has its own movements.
    #[must_use]
    pub fn days(mut self, count: usize, day: Day) -> Self {
        self.days.extend(std::iter::repeat_n(day, count));
        self
    }

    /// Adds a fault that happens on every day.
    #[must_use]
    pub fn with(mut self, device: Device, fault: Fault) -> Self {
        self.faults.push((device, fault));
        self
    }

    /// Sets where the patient lives.
    #[must_use]
    pub fn timezone(self, timezone: Tz) -> Self {
        Self { timezone, ..self }
    }

    /// Sets the insoles' rate: 10, 25, 50 or 100.
    #[must_use]
    pub fn insole_rate_hz(self, insole_rate_hz: u32) -> Self {
        Self { insole_rate_hz, ..self }
    }

    /// Draws all that the scenario leaves open. No sample is computed until it is asked for.
    pub fn simulate(&self) -> Result<Simulation, SimulateError> {
        Simulation::new(self)
            .map_err(|reason| SimulateError::Scenario { patient: self.patient.clone(), reason })
    }

    /// The faults of `device` on `day`: those of every day, then the day's own.
    pub(crate) fn faults_of(&self, device: Device, day: usize) -> impl Iterator<Item = Fault> {
        let all = self.faults.iter().chain(&self.days[day].faults);
        all.filter(move |(whose, _)| *whose == device).map(|&(_, fault)| fault)
    }

    pub(crate) fn has(&self, device: Device, day: usize, fault: Fault) -> bool {
        self.faults_of(device, day).any(|other| other == fault)
    }
}

impl Day {
    /// A day with every device, two turns in the morning, mixed motion and no fault.
    pub fn lasting_minutes(minutes: f64) -> Self {
        Self {
            start: None,
            length_s: minutes * 60.0,
            morning: vec![Gesture::Turns(2)],
            evening: Vec::new(),
            motion: Motion::Mixed,
            faults: Vec::new(),
        }
    }

    /// See [`Self::lasting_minutes`].
    pub fn lasting_hours(hours: f64) -> Self {
        Self::lasting_minutes(hours * 60.0)
    }

    /// A day just long enough for `motion`, with the devices whose sites it has.
    pub fn of_recorded(motion: RecordedMotion) -> Self {
        let mut devices = Device::ALL.to_vec();
        devices.retain(|device| device.sites().iter().any(|&site| motion.has(site)));
        let day = Self::lasting_minutes(motion.day_length_s() / 60.0);
        day.only(&devices).motion(Motion::Recorded(Arc::new(motion)))
    }

    /// The phone alone, switched on for a few minutes while it lies on a table.
    pub fn stray_phone(minutes: f64) -> Self {
        let day = Self::lasting_minutes(minutes).morning(&[]).only(&[Device::Android]);
        day.with(Device::Android, Fault::NotWorn)
    }

    /// Sets the local time of its start, as `2024-03-31 01:30`.
    #[must_use]
    pub fn starting(self, local_time: impl Into<String>) -> Self {
        Self { start: Some(local_time.into()), ..self }
    }

    /// Sets the morning's gestures: none if the rotation is forgotten, two if it is repeated.
    #[must_use]
    pub fn morning(self, gestures: &[Gesture]) -> Self {
        Self { morning: gestures.to_vec(), ..self }
    }

    /// Sets the evening's gestures.
    #[must_use]
    pub fn evening(self, gestures: &[Gesture]) -> Self {
        Self { evening: gestures.to_vec(), ..self }
    }

    /// Sets how the body moves.
    #[must_use]
    pub fn motion(self, motion: Motion) -> Self {
        Self { motion, ..self }
    }

    /// Adds a fault.
    #[must_use]
    pub fn with(mut self, device: Device, fault: Fault) -> Self {
        self.faults.push((device, fault));
        self
    }

    /// Marks every other device as missing.
    #[must_use]
    pub fn only(self, devices: &[Device]) -> Self {
        let others = Device::ALL.iter().filter(|device| !devices.contains(device));
        others.fold(self, |day, &device| day.with(device, Fault::Missing))
    }
}
