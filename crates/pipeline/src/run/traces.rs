//! The solver's trace of each accelerometer: from the last run if it is the same, and else from the samples.

use std::io;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use instep_model::{DeviceTime, Span};
use instep_results::key::Key;
use instep_results::shortcuts::Shortcuts;
use instep_sync::{Measurements, Sensor, Trace, TraceBuilder};
use rayon::prelude::*;

use super::is_acceleration;
use super::overrides::without;
use super::recording::Recording;

/// Gives one patient's traces, and keeps them for the next run with all that is measured on them.
pub(super) struct Traces<'a> {
    shortcuts: &'a Shortcuts,
    measurements: Arc<Measurements>,
    built: AtomicUsize,
}

impl<'a> Traces<'a> {
    pub(super) fn new(shortcuts: &'a Shortcuts) -> Self {
        let key = measurements_key();
        let measurements = shortcuts.read(&key, &key, Measurements::from_bytes);
        let measurements = Arc::new(measurements.unwrap_or_default());
        Self { shortcuts, measurements, built: AtomicUsize::new(0) }
    }

    /// The devices that have samples in `part`, without the `excluded` ones.
    pub(super) fn sensors(
        &self,
        recording: &Recording,
        part: usize,
        excluded: &[Span<DeviceTime>],
    ) -> io::Result<Vec<Sensor>> {
        let streams: Vec<usize> = recording.spool.parts()[part].streams().collect();
        let info = |stream: usize| &recording.spool.streams()[stream];
        let sensor = |own: &[usize]| {
            let trace = match own.iter().find(|&&stream| is_acceleration(info(stream))) {
                None => Trace::default(),
                Some(&stream) => self.trace(recording, part, stream, excluded)?,
            };
            Ok(Sensor { device: info(own[0]).device.clone(), trace })
        };
        streams.par_chunk_by(|&a, &b| info(a).device == info(b).device).map(sensor).collect()
    }

    /// Stores what the solver has measured.
    pub(super) fn finish(self) {
        let key = measurements_key();
        self.shortcuts.write(&key, &key, || self.measurements.to_bytes());
        let (built, (recalled, all)) =
            (self.built.into_inner(), self.measurements.recalled_of_all());
        tracing::info!("traces built: {built}; measurements recalled: {recalled} of {all}");
    }

    fn trace(
        &self,
        Recording { key, info, spool, .. }: &Recording,
        part: usize,
        stream: usize,
        excluded: &[Span<DeviceTime>],
    ) -> io::Result<Trace> {
        let name = Key::of(("trace", &info.id, part, stream));
        let key = Key::of(("trace", key, part, stream, excluded));
        let mut trace = match self.shortcuts.read_large(&name, &key, Trace::read_from) {
            Some(trace) => trace,
            None => {
                let mut builder = TraceBuilder::new(spool.streams()[stream].timing);
                spool.for_each_block(part, stream, |samples| match excluded {
                    [] => builder.push(samples),
                    _ => builder.push(&without(samples, excluded)),
                })?;
                let trace = builder.finish();
                self.shortcuts.write_large(&name, &key, |out| trace.write_to(out));
                self.built.fetch_add(1, Ordering::Relaxed);
                trace
            }
        };
        trace.remember_as(key.as_str(), &self.measurements);
        Ok(trace)
    }
}

/// Also their name. It needs no build in it: each measurement is known by its traces, whose keys have that.
fn measurements_key() -> Key {
    Key::of("measurements")
}
