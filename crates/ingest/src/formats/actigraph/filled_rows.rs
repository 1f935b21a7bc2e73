//! Where every moment must have a row, the stretches with no samples are filled: idle sleep with
//! the last sample or with zeros, and anything else with zeros.

use instep_model::{DeviceTime, Finding, Samples};

use super::{is_near, report_idle_sleep};
use crate::read::Reading;

/// The shortest sleep in a real file is 4 s, and a sensor that is awake repeats itself for under 1 s.
const SHORTEST_SLEEP_S: f64 = 2.0;

/// Half of the 10 s for which a device must lie still before it sleeps.
const STILL_BEFORE_SLEEP_S: f64 = 5.0;

/// Gravity, to within 20%: more than any calibration is off.
const AT_REST_M_S2: std::ops::Range<f32> = 7.8..11.8;

const ZEROS: [f32; 3] = [0.0; 3];

/// Takes the rows of zeros out, and reports each idle sleep.
pub(super) struct FilledRows {
    rate_hz: f64,
    /// The last row, its time, and how many rows with its values are filling since when.
    last: [f32; 3],
    last_time: DeviceTime,
    filling: Option<(DeviceTime, u64)>,
    /// The row that the samples have stayed near, and how many have.
    still: ([f32; 3], u64),
    has_samples: bool,
    /// An export that fills sleep with repeats has zeros only for what is lost.
    has_repeats: bool,
    lost_rows: u64,
}

impl FilledRows {
    pub(super) fn new(rate_hz: f64) -> Self {
        Self {
            rate_hz,
            last: [f32::NAN; 3],
            last_time: DeviceTime::default(),
            filling: None,
            still: (ZEROS, 0),
            has_samples: false,
            has_repeats: false,
            lost_rows: 0,
        }
    }

    /// The samples among the next rows.
    pub(super) fn sift(
        &mut self,
        mut times: Vec<DeviceTime>,
        mut values: Vec<f32>,
        reading: &mut Reading,
    ) -> Samples {
        let (rows, mut kept) = (values.as_chunks_mut::<3>().0, 0);
        // Rows that were cut out of a file are neither repeats nor zeros.
        let longest_step_ns = (1.5e9 / self.rate_hz) as u64;
        for index in 0..rows.len() {
            let (time, row) = (times[index], rows[index]);
            let is_next = || time.nanos().abs_diff(self.last_time.nanos()) <= longest_step_ns;
            if row == self.last && is_next() {
                self.filling.get_or_insert((time, 0)).1 += 1;
            } else {
                self.end_filling(reading);
                self.filling = (row == ZEROS).then_some((time, 1));
            }
            (self.last, self.last_time) = (row, time);
            if row != ZEROS {
                let is_still = is_near(row, self.still.0);
                self.still = if is_still { (self.still.0, self.still.1 + 1) } else { (row, 1) };
                (times[kept], rows[kept], self.has_samples) = (time, row, true);
                kept += 1;
            }
        }
        times.truncate(kept);
        values.truncate(3 * kept);
        Samples::from_parts(3, times, values)
    }

    pub(super) fn finish(mut self, reading: &mut Reading) {
        self.end_filling(reading);
        if self.lost_rows > 0 {
            let message = format!(
                "Rows of zeros that are no idle sleep were left out, as the device saved no \
                 samples then: {}.",
                self.lost_rows
            );
            reading.report(Finding::warning("zero_rows", message));
        }
    }

    #[inline]
    fn end_filling(&mut self, reading: &mut Reading) {
        let Some((start, rows)) = self.filling.take() else { return };
        let seconds = rows as f64 / self.rate_hz;
        let is_zeros = self.last == ZEROS;
        let still_before = self.still.1.saturating_sub(if is_zeros { 0 } else { rows });
        // At the start there is no sample to repeat, or to show that the device lay still.
        let was_still =
            !self.has_samples || still_before as f64 >= STILL_BEFORE_SLEEP_S * self.rate_hz;
        // Any other repeat is a stuck sensor, which cleaning flags.
        let size = self.last.iter().map(|axis| axis * axis).sum::<f32>().sqrt();
        let is_filler = if is_zeros { !self.has_repeats } else { AT_REST_M_S2.contains(&size) };
        if seconds >= SHORTEST_SLEEP_S && was_still && is_filler {
            self.has_repeats |= !is_zeros;
            report_idle_sleep(start, seconds, reading);
        } else if is_zeros {
            self.lost_rows += rows;
        }
    }
}
