//! Counts, extent, rate and means of each stream, without keeping its samples.

use std::collections::BTreeMap;
use std::io;

use instep_ingest::Intervals;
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
    intervals: Intervals,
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
            intervals: Intervals::default(),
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
        if let Some(previous) = self.previous.replace(time) {
            self.intervals.add(previous, time);
        }
        for ((count, sum), value) in self.values.iter_mut().zip(row) {
            *count += u64::from(!value.is_nan());
            *sum += if value.is_nan() { 0.0 } else { f64::from(*value) };
        }
    }

    fn rate_hz(&self) -> Option<f64> {
        match self.info.timing {
            Timing::Counted { rate_hz } => Some(rate_hz),
            Timing::Stamped => self.intervals.rate_hz(),
        }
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
