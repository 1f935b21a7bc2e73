//! Counts, extent, rate and means of each stream, without keeping its samples.

use std::collections::BTreeMap;
use std::io;

use instep_model::{DeviceTime, SampleSink, Samples, StreamInfo, Timing};
use serde::Serialize;

/// One stream of one recording.
#[derive(Serialize)]
pub(super) struct StreamSummary {
    pub(super) source: String,
    pub(super) device: String,
    pub(super) stream: String,
    pub(super) unit: String,
    pub(super) channels: Vec<String>,
    pub(super) samples: usize,
    /// The times of the earliest and the latest sample.
    pub(super) start: DeviceTime,
    pub(super) end: DeviceTime,
    /// As stated or, where samples have timestamps, as measured outside gaps.
    pub(super) rate_hz: Option<f64>,
    /// Of the values that are not missing.
    pub(super) mean: Vec<Option<f64>>,
}

#[derive(Default)]
pub(super) struct Summariser {
    streams: BTreeMap<(String, String), Totals>,
}

struct Totals {
    info: StreamInfo,
    samples: usize,
    start: DeviceTime,
    end: DeviceTime,
    previous: Option<DeviceTime>,
    /// For the steps of each bit length in nanoseconds, their number and their sum.
    steps: [(u64, u64); 64],
    /// For each channel, the number of values and their sum.
    values: Vec<(u64, f64)>,
}

impl SampleSink for Summariser {
    fn accept(&mut self, stream: &StreamInfo, samples: Samples) -> io::Result<()> {
        let Some(&first) = samples.times().first() else { return Ok(()) };
        let key = (stream.device.clone(), stream.name.clone());
        let totals = self.streams.entry(key).or_insert_with(|| Totals {
            info: stream.clone(),
            samples: 0,
            start: first,
            end: first,
            previous: None,
            steps: [(0, 0); 64],
            values: vec![(0, 0.0); samples.channels()],
        });
        totals.samples += samples.len();
        for (time, row) in samples.rows() {
            totals.add(time, row);
        }
        Ok(())
    }
}

impl Summariser {
    pub(super) fn finish(self, source: &str) -> Vec<StreamSummary> {
        let mean = |&(count, sum): &(u64, f64)| (count > 0).then(|| sum / count as f64);
        let summaries = self.streams.into_values().map(|totals| StreamSummary {
            source: source.to_owned(),
            rate_hz: totals.rate_hz(),
            mean: totals.values.iter().map(mean).collect(),
            device: totals.info.device,
            stream: totals.info.name,
            unit: totals.info.unit,
            channels: totals.info.channels,
            samples: totals.samples,
            start: totals.start,
            end: totals.end,
        });
        summaries.collect()
    }
}

impl Totals {
    fn add(&mut self, time: DeviceTime, row: &[f32]) {
        (self.start, self.end) = (self.start.min(time), self.end.max(time));
        if let Some(previous) = self.previous.replace(time).filter(|previous| *previous <= time) {
            let step = time.nanos().saturating_sub(previous.nanos()) as u64;
            let (count, sum) = &mut self.steps[(u64::BITS - step.leading_zeros()) as usize];
            (*count, *sum) = (*count + 1, sum.saturating_add(step));
        }
        for ((count, sum), value) in self.values.iter_mut().zip(row) {
            *count += u64::from(!value.is_nan());
            *sum += if value.is_nan() { 0.0 } else { f64::from(*value) };
        }
    }

    /// Phones give bunches of samples one time, so the median step can be 0, and the mean is used.
    /// A gap is a step of over a second that is also several times the usual one.
    fn rate_hz(&self) -> Option<f64> {
        const BITS_OF_A_SECOND: usize = 30;
        if let Timing::Counted { rate_hz } = self.info.timing {
            return Some(rate_hz);
        }
        let count_up_to = |bits: usize| self.steps[1..=bits].iter().map(|step| step.0).sum::<u64>();
        let usual_bits = (1..64).find(|&bits| 2 * count_up_to(bits) >= count_up_to(63))?;
        let unbroken = self.steps.iter().take((usual_bits + 2).max(BITS_OF_A_SECOND) + 1);
        let (count, nanos) =
            unbroken.fold((0, 0.0), |(n, sum), step| (n + step.0, sum + step.1 as f64));
        (nanos > 0.0).then(|| count as f64 * 1e9 / nanos)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn bunches_gaps_and_missing_values_do_not_skew_the_summary() {
        let stream = StreamInfo::new(
            "android".into(),
            "acc".into(),
            "m/s²".into(),
            vec!["x".into(), "y".into()],
            Timing::Stamped,
        );
        let mut summariser = Summariser::default();
        for burst_s in [0.0, 3600.0] {
            let mut samples = Samples::with_capacity(2, 0);
            for index in 0..=400 {
                let time = DeviceTime::from_seconds(burst_s + f64::from(index / 4) * 0.04);
                samples.push(time, &[if index == 7 { f32::NAN } else { 2.0 }, f32::NAN]);
            }
            summariser.accept(&stream, samples).unwrap();
        }
        let summary = &summariser.finish("phone")[0];
        assert_eq!((summary.samples, summary.rate_hz), (802, Some(100.0)));
        assert_eq!(summary.mean, [Some(2.0), None]);
        assert_eq!(summary.end, DeviceTime::from_seconds(3604.0));
    }
}
