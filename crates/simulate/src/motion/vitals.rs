//! The pulse, the skin and the air. These are plausible, and follow the day's activity, but no more.

use std::f64::consts::TAU;

use super::routine::Doing;
use super::{World, ease};
use crate::Site;

const ROOM_CELSIUS: f64 = 21.0;

impl World {
    /// Heart beats since the day began, and the rate in Hz.
    pub(crate) fn heart(&self, time_s: f64) -> (f64, f64) {
        let bout = self.day_at(time_s).body.bout_at(time_s);
        let length_s = bout.span_s.end - bout.span_s.start;
        let since_s = time_s - bout.span_s.start;
        let (from_hz, to_hz) = (bout.before.heart_hz, bout.after.heart_hz);
        let hz = from_hz + (to_hz - from_hz) * (since_s / length_s).clamp(0.0, 1.0);
        let breathing = 0.03 * (TAU * 0.25 * time_s).sin();
        (bout.before.beats + from_hz.midpoint(hz) * since_s + breathing, hz)
    }

    /// Whether the wrist is calm enough for its device to time the beats.
    pub(crate) fn pulse_is_clear(&self, time_s: f64) -> bool {
        self.worn(Site::Wrist, time_s) >= 1.0
            && matches!(self.day_at(time_s).body.bout_at(time_s).doing, Doing::Rest)
    }

    /// The blood volume pulse, which peaks at each beat, and which movement disturbs.
    pub(crate) fn blood_volume(&self, time_s: f64) -> f64 {
        let angle = TAU * self.heart(time_s).0;
        let pulse = 45.0 * angle.cos() + 15.0 * (2.0 * angle).cos();
        let movement = 12.0 * self.pose(Site::Wrist, time_s).acceleration.z;
        self.worn(Site::Wrist, time_s) * (pulse + movement)
    }

    /// The skin's conductance in µS: a level that effort raises, and brief responses.
    pub(crate) fn skin_conductance(&self, time_s: f64) -> f64 {
        let key = self.key.of("skin");
        let level = 0.6 * self.heart(time_s).1 + 0.4 * key.at(0).curve(time_s / 600.0);
        let response = 0.25 * ease((key.at(1).curve(time_s / 4.0) - 0.5) / 0.4);
        self.worn(Site::Wrist, time_s) * (level + response)
    }

    /// The temperature of the sensor at `site`, which takes minutes to follow being put on or off.
    pub(crate) fn celsius(&self, site: Site, time_s: f64) -> f64 {
        const LOOKS: u32 = 24;
        let worn: f64 = (0..LOOKS).map(|ago| self.worn(site, time_s - 5.0 * f64::from(ago))).sum();
        let swing = self.key.of("warmth").at(site as i64).curve(time_s / 900.0);
        ROOM_CELSIUS + swing + 11.5 * worn / f64::from(LOOKS)
    }

    /// The air pressure in Pa.
    pub(crate) fn air_pressure(&self, time_s: f64) -> f64 {
        101_300.0 + 600.0 * self.key.of("weather").curve(time_s / 30_000.0)
    }
}
