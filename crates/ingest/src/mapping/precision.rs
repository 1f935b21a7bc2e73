//! Notices elapsed times that were stored as 32-bit floats, whose steps grow to 62 ms in a week.

use instep_model::Finding;

use super::language::Unit;

/// Rounding by less is small beside the error of synchronisation.
const NOTABLE_STEP_MS: f64 = 4.0;

/// What a column of times has shown so far.
#[derive(Default)]
pub(super) struct Precision {
    needs_64_bits: bool,
    /// The last three times. Both feet may share one, but not three rows.
    last: [f64; 3],
    /// The largest step between neighbouring floats at which times ran together.
    coarsest_step: f64,
}

impl Precision {
    pub(super) fn see(&mut self, times: &[f64]) {
        for &time in times.iter().filter(|time| time.is_finite()) {
            self.needs_64_bits |= f64::from(time as f32) != time;
            if self.needs_64_bits {
                return;
            }
            let [a, b, c] = self.last;
            let step = f64::from((c as f32).next_up()) - c;
            if a == c && b == c && time - c == step {
                self.coarsest_step = self.coarsest_step.max(step);
            }
            self.last = [b, c, time];
        }
    }

    pub(super) fn finding(&self, unit: Unit) -> Option<Finding> {
        let step_ms = self.coarsest_step * unit.nanos() as f64 / 1e6;
        (!self.needs_64_bits && step_ms >= NOTABLE_STEP_MS).then(|| {
            let message = format!(
                "Its times were stored as 32-bit floats, which rounds the later ones to \
                 {step_ms:.0} ms."
            );
            let fix = "Convert it again with 64 bits, or map it with `rate_hz` and a `start`.";
            Finding::warning("rounded_times", message).with_fix(fix)
        })
    }
}
