//! What a real sensor makes of the motion: gain, bias, noise, steps, a range, dropouts and spikes.

use instep_model::units::{RADIANS_PER_DEGREE, STANDARD_GRAVITY as G};
use nalgebra::Vector3;

use crate::motion::{Pose, World};
use crate::random::Key;
use crate::recording::{Recording, Tick};
use crate::{Device, Site};

/// The size of the spikes that Ye (2024) reports.
const SPIKE: f64 = 100.0;

/// The share of rows that a foot is missing from; real exports lack up to 1%.
const FOOT_DROPOUTS: f64 = 0.003;

/// The share of rows that insoles and phones skip altogether.
const ROW_DROPOUTS: f64 = 0.0005;

/// The motion sensor at one site during one recording.
pub(crate) struct Sensor<'a> {
    pub(crate) site: Site,
    pub(crate) world: &'a World,
    recording: &'a Recording,
    pub(crate) accelerometer: Converter,
    pub(crate) gyroscope: Converter,
    row_dropouts: Key,
    dropouts: Key,
}

/// Turns a true vector into whole steps.
pub(crate) struct Converter {
    /// One step, in m/s² or rad/s.
    pub(crate) step: f64,
    most_steps: f64,
    gain: Vector3<f64>,
    bias: Vector3<f64>,
    noise: f64,
    key: Key,
}

impl<'a> Sensor<'a> {
    pub(crate) fn new(recording: &'a Recording, site: Site, world: &'a World) -> Self {
        // Steps and ranges are those of the vendors' files; noise is usual for such chips.
        let (step, most_steps, noise) = match recording.device {
            Device::Android => (G / 4096.0, 32_767.0, 0.02),
            Device::Empatica => (G / 64.0, 127.0, 0.05),
            Device::Movisens | Device::Moticon => (G / 2048.0, 32_767.0, 0.025),
        };
        let key = recording.key.at(site as i64);
        let converter = |label, step, most_steps, noise, bias| {
            let mut draw = world.key.of(label).at(site as i64).draw();
            let gain = Vector3::from_fn(|_, _| 1.0 + draw.around(0.01));
            let bias = Vector3::from_fn(|_, _| draw.around(bias));
            Converter { step, most_steps, gain, bias, noise, key: key.of(label) }
        };
        Self {
            site,
            world,
            recording,
            accelerometer: converter("acc", step, most_steps, noise, 0.1),
            gyroscope: converter("gyro", 0.07 * RADIANS_PER_DEGREE, 28_571.0, 0.002, 0.01),
            row_dropouts: recording.key.of("row dropouts"),
            dropouts: key.of("dropouts"),
        }
    }

    /// Whether the file has this sensor's sample at `tick`.
    pub(crate) fn delivers(&self, tick: Tick) -> bool {
        let drops = |key: Key, share| key.at(tick.index).unit() < share;
        let device = self.recording.device;
        let dropped = !device.counts_samples() && drops(self.row_dropouts, ROW_DROPOUTS)
            || device == Device::Moticon && drops(self.dropouts, FOOT_DROPOUTS);
        !dropped || self.spikes_at(tick)
    }

    /// The acceleration with gravity, in steps.
    pub(crate) fn acc_steps(&self, tick: Tick) -> [i32; 3] {
        self.acc_steps_in(&self.world.pose(self.site, tick.true_s), tick)
    }

    pub(crate) fn acc_steps_in(&self, pose: &Pose, tick: Tick) -> [i32; 3] {
        let mut steps = self.accelerometer.steps(pose.specific_force(), tick);
        if self.spikes_at(tick) {
            let size = (SPIKE / self.accelerometer.step).min(self.accelerometer.most_steps) as i32;
            let axis = &mut steps[tick.index as usize % 3];
            *axis = if *axis > 0 { -size } else { size };
        }
        steps
    }

    /// The angular velocity, in steps.
    pub(crate) fn gyro_steps(&self, tick: Tick) -> [i32; 3] {
        self.gyroscope.steps(self.world.angular_velocity(self.site, tick.true_s), tick)
    }

    fn spikes_at(&self, tick: Tick) -> bool {
        self.recording.spikes.binary_search(&tick.index).is_ok()
            && self.site == self.recording.device.sites()[0]
    }
}

impl Converter {
    #[inline]
    fn steps(&self, value: Vector3<f64>, tick: Tick) -> [i32; 3] {
        let key = self.key.at(tick.index);
        let noise = Vector3::new(key.at(0).bell(), key.at(1).bell(), key.at(2).bell()) * self.noise;
        let steps = (value.component_mul(&self.gain) + self.bias + noise) * self.step.recip();
        let whole = |steps: f64| {
            (steps + 0.5f64.copysign(steps)).max(-self.most_steps - 1.0).min(self.most_steps) as i32
        };
        [whole(steps.x), whole(steps.y), whole(steps.z)]
    }

    /// `steps` in m/s² or rad/s.
    pub(crate) fn values(&self, steps: [i32; 3]) -> [f64; 3] {
        steps.map(|steps| f64::from(steps) * self.step)
    }
}
