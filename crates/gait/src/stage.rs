//! The gait stage: from a day to its tables and its section.

use std::path::Path;

use instep_stage::{
    Analysis, Day, Finding, LiveStage, ParameterError, Parameters, Stage, StageError, Stream,
};

use crate::bouts::Bout;
use crate::feature_source::FeatureSource;
use crate::live::LiveSteps;
use crate::place::Place;
use crate::sampling::FORM;
use crate::settings::{Gait, Keys, Method};
use crate::source::{Sensor, sources};
use crate::track::StepTrack;
use crate::{features, fusion, section, tables};

impl Parameters for Keys {
    const KIND: &str = "gait";

    fn build(&mut self, _folder: &Path) -> Result<Box<dyn Stage>, ParameterError> {
        Ok(Box::new(self.settle()?))
    }
}

impl Stage for Gait {
    fn analyse(&self, day: &dyn Day) -> Result<Analysis, StageError> {
        let read = |sensor: &Sensor| day.worn_runs(sensor.device(), &sensor.stream.name, FORM);
        let sources = sources(day.streams(), &self.keys, self.method).into_iter();
        let tracks = sources.map(|source| StepTrack::new(self, source, read));
        let tracks = tracks.collect::<Result<Vec<_>, _>>()?;
        let mut findings = self.absent_devices(day.streams(), !tracks.is_empty());
        let bouts = fusion::fuse(&tracks, self.keys.min_bout_steps, &mut findings);

        let mut analysis = Analysis::new(section::describe(&bouts, &tracks, self.method));
        let feature_source = FeatureSource::of(day, &self.keys, &bouts, &tracks)?;
        analysis.tables = vec![
            tables::steps_table(&bouts, &tracks, feature_source.as_ref()),
            tables::bouts_table(&bouts, &tracks),
        ];
        findings.extend(self.misplaced(&bouts, &tracks));
        drop(tracks);
        findings.extend(features::why_missing(&self.keys, feature_source.as_ref()));
        analysis.tables.push(features::table(day, &self.keys, &bouts, feature_source.as_ref())?);
        analysis.findings = findings;
        Ok(analysis)
    }

    fn live(&self, streams: &[Stream]) -> Option<Result<Box<dyn LiveStage>, StageError>> {
        Some(match sources(streams, &self.keys, self.method).into_iter().next() {
            Some(best) => Ok(Box::new(LiveSteps::new(self.clone(), best))),
            None if self.keys.devices.is_empty() => Err(StageError::new(
                "Steps need acc or linear_acc with three axes, or an insole's force.",
            )),
            None => Err(StageError::new(format!(
                "Steps need acc, linear_acc or force from one of these devices: {}.",
                self.keys.devices.join(", ")
            ))),
        })
    }
}

impl Gait {
    /// A warning for each device that gave steps at a site that the method was not made for.
    fn misplaced(&self, bouts: &[Bout], tracks: &[StepTrack]) -> Vec<Finding> {
        let (is_peaks, mut findings) = (matches!(self.method, Method::Peaks { .. }), Vec::new());
        for (index, track) in tracks.iter().enumerate() {
            let made_for = match track.source.place() {
                Place::Leg if is_peaks => "a sensor that feels both feet alike",
                Place::Unknown => "a leg, the trunk or an arm",
                _ => continue,
            };
            let stream = &track.source.sensors()[0].stream;
            let (device, place) = (&stream.device, stream.whereabouts());
            let message =
                format!("{device} gave steps, and is {place}. The method is made for {made_for}.");
            let finding = Finding::warning("gait_wrong_site", message).with_fix(
                "State its site with a [[device]] in study.toml, or leave it out with `devices`.",
            );
            findings.extend(bouts.iter().any(|bout| bout.track == index).then_some(finding));
        }
        findings
    }

    /// A misspelt name would otherwise change the count in silence.
    fn absent_devices(&self, streams: &[Stream], has_source: bool) -> Vec<Finding> {
        let named = self.keys.devices.iter().chain(self.keys.places.keys());
        let absent = named.filter(|name| streams.iter().all(|stream| stream.device != **name));
        let note = |name| {
            let message = format!("The stage names {name}, which this day lacks.");
            let finding = if has_source { Finding::note } else { Finding::warning };
            finding("gait_no_device", message)
                .with_fix("If it was worn, check its spelling in the pipeline.")
        };
        absent.map(note).collect()
    }
}
