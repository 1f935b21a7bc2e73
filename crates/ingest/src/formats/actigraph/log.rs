//! Reading `log.bin`, in which each second of samples is a record.

use std::io::Read;

use instep_model::units::STANDARD_GRAVITY;
use instep_model::{Finding, names};

use super::info::{Info, is_rate, is_scale, lacks};
use super::pauses::Pauses;
use super::records::{Layout, Record, Records, counts_in};
use super::{epoch_counts, is_near, report_idle_sleep};
use crate::formats::common::{Batch, Damage, LocalClock, parse_offset_s};
use crate::formats::not_read;
use crate::quantity;
use crate::read::{Failure, Reading};
use crate::written::SECOND_NS;

// The types of records. ACTIVITY3, and the events of sleep, are not in the specification, but the
// maker's own reader pygt3x has them.
const ACTIVITY: u8 = 0;
const EVENT: u8 = 3;
const EPOCHS: [u8; 4] = [9, 12, 15, 16];
const PARAMETERS: u8 = 21;
const SENSOR_DATA: u8 = 25;
const ACTIVITY2: u8 = 26;
const ACTIVITY3: u8 = 27;

const UNEXPECTED_RESET: u8 = 1;
const FELL_ASLEEP: u8 = 8;
const WOKE: u8 = 9;

// The keys of parameters: an address space and an identifier, of 16 bits each.
const ACCEL_SCALE: [u8; 4] = [0, 0, 55, 0];
const FEATURE_ENABLE: [u8; 4] = [1, 0, 2, 0];
const SAMPLE_RATE: [u8; 4] = [1, 0, 10, 0];
const SLEEP_MODE_BIT: u32 = 1 << 2;

pub(super) fn read_log(
    info: &Info,
    content: &mut dyn Read,
    reading: &mut Reading,
) -> Result<(), Failure> {
    let mut log = Log {
        info: info.clone(),
        offset_s: parse_offset_s(&info.zone, reading),
        clock: None,
        pauses: Pauses::new(info.start_s),
        counts: Vec::new(),
        last: (i64::MIN, Vec::new()),
        repeated: Damage::default(),
        has_epochs: false,
        has_imu: false,
        acc: Batch::new(quantity::ACC, names::ACTIGRAPH),
    };
    let mut records = Records::new(content);
    let ends_in_damage = records.for_each(|record| log.take(&record, reading))?;
    let what = "Bytes of damaged or cut-off records were left out";
    records
        .damaged_bytes
        .by_byte("damaged_blocks", what)
        .into_iter()
        .for_each(|f| reading.report(f));
    let result = records.finish();
    if ends_in_damage || result.is_err() {
        log.pauses.damage();
    }
    let finished = log.finish(reading);
    result?;
    finished
}

struct Log {
    /// With what the log's own parameters add.
    info: Info,
    offset_s: Option<i32>,
    clock: Option<LocalClock>,
    pauses: Pauses,
    counts: Vec<[i16; 3]>,
    /// The time and the counts of the last second of samples.
    last: (i64, Vec<[i16; 3]>),
    repeated: Damage,
    has_epochs: bool,
    has_imu: bool,
    acc: Batch<3>,
}

impl Log {
    fn take(&mut self, record: &Record, reading: &mut Reading) -> Result<(), Failure> {
        if record.follows_damage {
            self.pauses.damage();
        }
        match (record.kind, record.payload) {
            // One byte in place of samples marks a connection by USB.
            (ACTIVITY | ACTIVITY2 | ACTIVITY3, [_]) | (EVENT, [UNEXPECTED_RESET]) => {
                self.pauses.interrupt(record.time_s);
            }
            (ACTIVITY, _) => self.samples(record, Layout::PackedYxz, reading)?,
            (ACTIVITY2, _) => self.samples(record, Layout::WholeXyz, reading)?,
            (ACTIVITY3, _) => self.samples(record, Layout::PackedXyz, reading)?,
            (EVENT, [FELL_ASLEEP]) => self.pauses.fall_asleep(record.time_s),
            (EVENT, [WOKE]) => self.pauses.wake(record.time_s),
            (PARAMETERS, _) => self.parameters(record),
            (SENSOR_DATA, _) => self.has_imu = true,
            (kind, _) => self.has_epochs |= EPOCHS.contains(&kind),
        }
        self.pauses.note_time(record.time_s);
        Ok(())
    }

    fn parameters(&mut self, record: &Record) {
        self.pauses.set_up_at(record.time_s);
        for &[k0, k1, k2, k3, v0, v1, v2, v3] in record.payload.as_chunks().0 {
            let value = u32::from_le_bytes([v0, v1, v2, v3]);
            match [k0, k1, k2, k3] {
                ACCEL_SCALE => {
                    let stated = Some(packed_float(value)).filter(is_scale);
                    self.info.counts_per_g = stated.or(self.info.counts_per_g);
                }
                SAMPLE_RATE => {
                    self.info.rate_hz = self.info.rate_hz.or(Some(value.into()).filter(is_rate));
                }
                FEATURE_ENABLE => self.pauses.may_sleep = Some(value & SLEEP_MODE_BIT != 0),
                _ => {}
            }
        }
    }

    fn samples(
        &mut self,
        record: &Record,
        layout: Layout,
        reading: &mut Reading,
    ) -> Result<(), Failure> {
        counts_in(record.payload, layout, &mut self.counts);
        if self.counts.is_empty() {
            return Ok(());
        }
        if record.time_s == self.last.0 && self.counts == self.last.1 {
            self.repeated.add(1, record.position);
            return Ok(());
        }
        let start_ns = record.time_s * SECOND_NS;
        let clock = match self.clock {
            Some(clock) => clock,
            None => *self.clock.insert(LocalClock::new(self.offset_s, start_ns, reading)?),
        };
        let factor = STANDARD_GRAVITY / self.info.counts_per_g.ok_or_else(|| lacks("scale"))?;
        let is_turned = layout == Layout::PackedYxz && self.info.has_turned_axes();
        // A record never holds more than a second, whatever rate is stated.
        let rows = self.counts.len() as f64;
        let period_ns = 1e9 / self.info.rate_hz.map_or(rows, |rate_hz| rate_hz.max(rows));
        let scaled = |counts: [i16; 3]| counts.map(|count| (f64::from(count) * factor) as f32);
        for (index, counts) in self.counts.iter().enumerate() {
            let [x, y, z] = scaled(*counts);
            let time = clock.unix(start_ns + (index as f64 * period_ns + 0.5) as i64);
            self.acc.push(time, if is_turned { [y, -x, z] } else { [x, y, z] });
        }
        let first = scaled(self.counts[0]);
        let is_still = self.counts.iter().all(|counts| is_near(scaled(*counts), first));
        self.pauses.sample(start_ns..start_ns + (rows * period_ns + 0.5) as i64, is_still);
        self.report_sleeps(clock, reading);
        self.last.0 = record.time_s;
        std::mem::swap(&mut self.last.1, &mut self.counts);
        self.acc.emit_if_full(reading)
    }

    fn report_sleeps(&mut self, clock: LocalClock, reading: &mut Reading) {
        for sleep in self.pauses.sleeps.drain(..) {
            let seconds = (sleep.end - sleep.start) as f64 / 1e9;
            report_idle_sleep(clock.unix(sleep.start), seconds, reading);
        }
    }

    fn finish(mut self, reading: &mut Reading) -> Result<(), Failure> {
        let Some(clock) = self.clock else {
            return if self.has_epochs { Err(epoch_counts("It only").into()) } else { Ok(()) };
        };
        self.pauses.finish(self.info.last_sample_s, self.info.stop_s);
        self.report_sleeps(clock, reading);
        clock.finish(self.last.0 * SECOND_NS, reading);
        let unread = Vec::from_iter(self.has_imu.then(|| "the IMU's records".to_owned()));
        let turned = self.info.has_turned_axes().then(|| {
            let message = "Its firmware, 1.6.0, turned x and y by a quarter. That was undone.";
            Finding::note("axes_corrected", message)
        });
        let twice = "Records that were there twice were read once";
        [
            self.pauses.finding(),
            self.repeated.by_byte("repeated_blocks", twice),
            turned,
            not_read(&unread),
        ]
        .into_iter()
        .flatten()
        .for_each(|finding| reading.report(finding));
        self.acc.emit(reading)
    }
}

/// A signed fraction of 24 bits, under a signed exponent of 8.
fn packed_float(value: u32) -> f64 {
    let fraction = f64::from((value << 8).cast_signed() >> 8) / f64::from(1 << 23);
    fraction * 2_f64.powi(value.cast_signed() >> 24)
}
