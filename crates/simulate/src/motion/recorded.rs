//! Real accelerations in place of the simulated body.

use std::collections::BTreeMap;

use nalgebra::Vector3;

use super::{GRAVITY, Movement};
use crate::Site;

/// Accelerations that were recorded at several sites of one body, on one clock.
///
/// They are played once, from [`Self::START_S`] into the day. Before and after, and at a site that
/// was not recorded, the sensor is still. Gyroscopes and insole pressures do not follow them.
#[derive(Debug, Clone, PartialEq)]
pub struct RecordedMotion {
    rate_hz: f64,
    sites: BTreeMap<Site, Vec<[f32; 3]>>,
}

impl RecordedMotion {
    /// The seconds into the day at which the first sample is played: time to put every sensor on.
    pub const START_S: f64 = 180.0;

    /// No sites yet; all will be sampled at `rate_hz`, and start together.
    pub fn new(rate_hz: f64) -> Self {
        Self { rate_hz, sites: BTreeMap::new() }
    }

    /// Adds the acceleration of `site`: in m/s², with gravity, on any axes.
    #[must_use]
    pub fn site(mut self, site: Site, acc: Vec<[f32; 3]>) -> Self {
        self.sites.insert(site, acc);
        self
    }

    pub(crate) fn has(&self, site: Site) -> bool {
        self.sites.contains_key(&site)
    }

    /// The length of a day that leaves time afterwards to take the sensors off and turn the case.
    pub(crate) fn day_length_s(&self) -> f64 {
        let longest = self.sites.values().map(Vec::len).max().unwrap_or(0);
        Self::START_S + longest as f64 / self.rate_hz + 90.0
    }

    pub(crate) fn check(&self) -> Result<(), String> {
        if !(self.rate_hz > 0.0 && self.rate_hz.is_finite()) {
            return Err(format!("the recorded motion has a rate of {} Hz", self.rate_hz));
        }
        for (site, acc) in &self.sites {
            if acc.is_empty() || acc.iter().flatten().any(|value| !value.is_finite()) {
                return Err(format!("the recorded motion of {site:?} is empty or not all numbers"));
            }
        }
        Ok(())
    }

    /// The movement that makes a level sensor read what was recorded, by Catmull-Rom interpolation.
    pub(super) fn movement(&self, site: Site, into_day_s: f64) -> Movement {
        let Some(acc) = self.sites.get(&site) else { return Movement::zeros() };
        let along = (into_day_s - Self::START_S) * self.rate_hz;
        let (whole, u) = (along.floor(), along - along.floor());
        let [a, b, c, d] = [-1.0, 0.0, 1.0, 2.0].map(|step: f64| {
            Vector3::from(acc[((whole + step) as usize).min(acc.len() - 1)].map(f64::from))
        });
        let cubic = 3.0 * (b - c) + d - a;
        let value = b + 0.5 * u * (c - a + u * (2.0 * a - 5.0 * b + 4.0 * c - d + u * cubic));
        (value - GRAVITY).push(0.0).push(0.0)
    }
}
