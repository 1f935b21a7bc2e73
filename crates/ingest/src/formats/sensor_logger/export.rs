//! Choosing, from the sensors of an export, those that a device's streams are made of.

use instep_model::{Finding, names};

use super::metadata::Metadata;
use super::sensor::Sensor;
use super::signal::{Entry, Signal};
use crate::container::Member;
use crate::read::Reading;
use crate::{Discovery, Source};

/// The signals of the phone, or those of its watch, which has a clock of its own.
#[derive(Debug)]
pub(super) struct Export {
    pub(super) device: &'static str,
    pub(super) signals: Vec<Signal>,
    pub(super) metadata: Metadata,
    pub(super) passed_over: Vec<String>,
}

impl Export {
    /// Adds the recordings of the phone and its watch, and the errors of entries that are of no use.
    pub(super) fn add_sources(
        path: &str,
        entries: impl Iterator<Item = Entry>,
        metadata: &Metadata,
        found: &mut Discovery,
    ) {
        let [mut phone, mut watch] = [names::ANDROID, names::WATCH].map(|device| Self {
            device,
            signals: Vec::new(),
            metadata: metadata.clone(),
            passed_over: Vec::new(),
        });
        for entry in entries {
            let export = if entry.is_of_watch { &mut watch } else { &mut phone };
            match entry.signals {
                Ok(signals) if signals.is_empty() => export.passed_over.push(entry.name),
                Ok(signals) => export.signals.extend(signals),
                Err(finding) => found.findings.push(*finding),
            }
        }
        // What is left of a device with no signals, such as annotations, goes with the other.
        match (phone.has_signals(), watch.has_signals()) {
            (true, true) => {
                let watch_path = watch.signals[0].member.path.clone();
                found.sources.extend(phone.into_source(path));
                found.sources.extend(watch.into_source(&watch_path));
            }
            (false, true) => found.sources.extend(watch.with_rest_of(phone).into_source(path)),
            (_, false) => found.sources.extend(phone.with_rest_of(watch).into_source(path)),
        }
    }

    fn with_rest_of(mut self, other: Self) -> Self {
        self.passed_over.extend(other.passed_over);
        for signal in other.signals {
            match signal.sensor {
                Sensor::Annotation => self.signals.push(signal),
                _ => self.passed_over.push(signal.name),
            }
        }
        self
    }

    fn into_source(mut self, path: &str) -> Option<Source> {
        self.infer_signs();
        let has_wrist = self.has_rows(Sensor::WristMotion);
        let has_total = has_wrist || self.has_rows(Sensor::TotalAcceleration);
        let has_sum =
            !has_total && self.has_rows(Sensor::Accelerometer) && self.has_rows(Sensor::Gravity);
        let has_wrist_gyroscope = self.has_rows(Sensor::WristGyroscope);
        let has_gyroscope = has_wrist_gyroscope || self.has_rows(Sensor::Gyroscope);
        let is_unneeded = |signal: &mut Signal| match signal.sensor {
            Sensor::TotalAcceleration | Sensor::Accelerometer => has_wrist,
            Sensor::Gravity => !has_sum,
            Sensor::UncalibratedAccelerometer => has_total || has_sum || !signal.has_rows,
            Sensor::Gyroscope => has_wrist_gyroscope,
            Sensor::UncalibratedGyroscope => has_gyroscope || !signal.has_rows,
            _ => false,
        };
        self.passed_over.extend(self.signals.extract_if(.., is_unneeded).map(|signal| signal.name));
        if self.signals.is_empty() && self.passed_over.is_empty() {
            return None;
        }
        let members = self.signals.iter().map(|signal| &signal.member).chain(&self.metadata.member);
        let (mut members, zone): (Vec<Member>, _) =
            (members.cloned().collect(), self.metadata.zone);
        members.dedup_by(|a, b| a.path == b.path);
        Some(Source::new(path, "sensor_logger", &members, self).in_timezone(zone))
    }

    /// Where no platform is named, the sensors may show it: only Android has a total acceleration,
    /// and only iOS, unless it is standardised, gives uncalibrated acceleration in g.
    fn infer_signs(&mut self) {
        if self.metadata.platform.is_empty() && self.device == names::ANDROID {
            let is_in_g = self.signal(Sensor::UncalibratedAccelerometer).and_then(Signal::is_in_g);
            let has_total = self.signal(Sensor::TotalAcceleration).is_some();
            match is_in_g {
                Some(true) if !has_total => self.metadata.platform = "ios",
                Some(_) => self.metadata.is_standardised = true,
                None => self.metadata.is_standardised |= has_total,
            }
        }
    }

    pub(super) fn signal(&self, sensor: Sensor) -> Option<&Signal> {
        self.signals.iter().find(|signal| signal.sensor == sensor)
    }

    fn has_rows(&self, sensor: Sensor) -> bool {
        self.signal(sensor).is_some_and(|signal| signal.has_rows)
    }

    pub(super) fn has_signals(&self) -> bool {
        self.signals.iter().any(|signal| signal.sensor.quantity().is_some())
    }

    pub(super) fn report_choices(&self, reading: &mut Reading) {
        for (sensor, stream) in [
            (Sensor::UncalibratedAccelerometer, names::ACC),
            (Sensor::UncalibratedGyroscope, names::GYRO),
        ] {
            let Some(Signal { name, .. }) = self.signal(sensor) else { continue };
            let message =
                format!("With no calibrated values, {stream} is {name}, which keeps its bias.");
            reading.report(Finding::note("uncalibrated_used", message));
        }
        let Some(Signal { name: linear, .. }) = self.signal(Sensor::Accelerometer) else { return };
        let is_phone = self.device == names::ANDROID;
        if is_phone && self.metadata.platform.is_empty() && !self.metadata.is_standardised {
            let message = "Nothing names the platform. If it is iOS, accelerations are negated.";
            let fix = "Put its Metadata.csv beside it, or a file of that name with the two lines \
                       `platform` and `ios`, or `android`.";
            reading.report(Finding::warning("unknown_platform", message).with_fix(fix));
        }
        let with_gravity = [Sensor::TotalAcceleration, Sensor::UncalibratedAccelerometer];
        if let Some(Signal { name: gravity, .. }) = self.signal(Sensor::Gravity) {
            let message =
                format!("With no total acceleration, acc is the sum of {linear} and {gravity}.");
            reading.report(Finding::note("gravity_added", message));
        } else if with_gravity.iter().all(|sensor| self.signal(*sensor).is_none()) {
            let of = if is_phone { "" } else { "Watch" };
            let message =
                format!("{linear} has no gravity in it, so it gives linear_acc and no acc.");
            let fix = format!("Add {of}TotalAcceleration or {of}Gravity of the same recording.");
            reading.report(Finding::warning("no_gravity", message).with_fix(fix));
        }
    }
}
