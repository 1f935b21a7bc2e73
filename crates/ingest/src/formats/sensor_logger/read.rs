//! Reading the chosen signals of an export, each file once.

use std::io::Read;

use instep_model::{ClockKind, Event, Finding, Samples, Timing, names};

use super::export::Export;
use super::gravity::Follower;
use super::layout::Layout;
use super::sensor::Sensor;
use super::signal::Signal;
use crate::formats::{no_raw_signals, not_read};
use crate::quantity::{self, Quantity};
use crate::read::{Failure, Reader, Reading};
use crate::text::Rows;

impl Reader for Export {
    /// A watch is set from its phone only now and then.
    fn clock(&self) -> ClockKind {
        if self.device == names::WATCH { ClockKind::FreeRunning } else { ClockKind::Phone }
    }

    fn read(&self, reading: &mut Reading) -> Result<(), Failure> {
        let fix = "Record with Accelerometer, Gravity and Gyroscope switched on.";
        if !self.has_signals() {
            return Err(no_raw_signals(&self.passed_over, fix).into());
        }
        let findings = not_read(&self.passed_over).into_iter().chain(self.metadata.doubt.clone());
        findings.for_each(|finding| reading.report(finding));
        reading.attribute("platform", self.metadata.platform);
        reading.attribute("serial", &self.metadata.serial_of(self.device));
        if self.device == names::WATCH {
            let is_apple =
                self.signal(Sensor::WristMotion).is_some() || self.metadata.platform == "ios";
            reading.attribute("model", if is_apple { "Apple Watch" } else { "Wear OS" });
        }
        self.report_choices(reading);
        if let Some(member) = &self.metadata.member {
            // It was parsed when it was found, and is only hashed here.
            reading.file(member, |_, _| Ok(()));
        }
        read_signals(self, reading);
        Ok(())
    }
}

fn read_signals(export: &Export, reading: &mut Reading) {
    let gravity = export.signal(Sensor::Gravity);
    for signals in export.signals.chunk_by(|a, b| a.member.path == b.member.path) {
        let member = &signals[0].member;
        let has_linear = signals.iter().any(|signal| signal.sensor == Sensor::Accelerometer);
        let read = |reading: &mut Reading, follower: Option<&mut Follower>| {
            reading.file(member, |reading, content| {
                read_file(export, signals, follower, content, reading)
            });
        };
        let read_with = |gravity: &Signal, reading: &mut Reading, content: &mut dyn Read| {
            let layout = Layout::of(std::slice::from_ref(gravity), &export.metadata);
            let mut follower = Follower::new(&layout, content)?;
            read(reading, Some(&mut follower));
            follower.finish(gravity.member.path != member.path, reading)
        };
        match gravity {
            // Gravity may lie far from acceleration in the file, which is therefore opened twice.
            Some(gravity) if has_linear && gravity.member.path == member.path => {
                let result =
                    member.with_content(|content| Ok(read_with(gravity, reading, content)));
                if let Err(failure) = result.unwrap_or_else(|error| Err(error.into())) {
                    reading.fail(failure, &member.path);
                }
            }
            Some(gravity) if has_linear => reading
                .file(&gravity.member, |reading, content| read_with(gravity, reading, content)),
            _ if signals.iter().all(|signal| signal.sensor == Sensor::Gravity) => {}
            _ => read(reading, None),
        }
    }
}

fn read_file(
    export: &Export,
    signals: &[Signal],
    mut follower: Option<&mut Follower>,
    content: &mut dyn Read,
    reading: &mut Reading,
) -> Result<(), Failure> {
    let streams: Vec<&Signal> = signals.iter().filter(|s| s.sensor != Sensor::Annotation).collect();
    let mut has_samples = vec![false; streams.len()];
    let deliver = |reading: &mut Reading, rows: Rows| {
        for (time, cells) in rows.texts {
            let event = Event { time, value: None, label: cells.concat() };
            reading.event(export.device, names::MARKERS, event);
        }
        let mut emit = |quantity: Quantity, samples: Samples| {
            let stream = quantity.stream(export.device, samples.channels(), Timing::Stamped);
            reading.emit(&stream, samples)
        };
        for (index, (times, values)) in rows.streams.into_iter().enumerate() {
            let sensor = streams[index].sensor;
            let samples = Samples::from_parts(sensor.spellings()[0].len(), times, values);
            has_samples[index] |= !samples.is_empty();
            if let (Sensor::Accelerometer, Some(follower)) = (sensor, &mut follower) {
                emit(quantity::ACC, follower.add_gravity(&samples))?;
            }
            if sensor == Sensor::WristMotion {
                emit(quantity::ACC, by_axis(&samples, |row, axis| row[axis] + row[axis + 3]))?;
                emit(quantity::LINEAR_ACC, by_axis(&samples, |row, axis| row[axis]))?;
            } else if let Some(quantity) = sensor.quantity() {
                emit(quantity, samples)?;
            }
        }
        Ok(())
    };
    match Layout::of(signals, &export.metadata) {
        Layout::Table(table) => table.read(content, reading, deliver)?,
        Layout::Json(selection) => selection.read(content, reading, deliver)?,
    }
    for (signal, _) in streams.iter().zip(has_samples).filter(|(_, has_samples)| !has_samples) {
        reading.report(Finding::warning("no_samples", format!("{} has no samples.", signal.name)));
    }
    Ok(())
}

fn by_axis(samples: &Samples, value: impl Fn(&[f32], usize) -> f32) -> Samples {
    let values = samples.rows().flat_map(|(_, row)| [0, 1, 2].map(|axis| value(row, axis)));
    Samples::from_parts(3, samples.times().to_vec(), values.collect())
}
