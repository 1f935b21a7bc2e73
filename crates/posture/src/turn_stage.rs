//! The `turns` stage: from a gyroscope in any orientation to a heading, a table and a section.

use std::path::Path;

use instep_stage::{
    Analysis, Axis, Day, Finding, Form, Joined, ParameterError, Parameters, Plot, Run, Section,
    Stage, StageError, Table, names, spoken_duration,
};

use crate::sensors::{self, CHEST_FIRST};
use crate::turns::smooth;
use crate::{Turn, TurnSettings, find_turns, vector};

/// A turn, with its start and end in Unix seconds.
type Timed = (f64, f64, Turn);

impl Parameters for TurnSettings {
    const KIND: &str = "turns";

    fn build(&mut self, _folder: &Path) -> Result<Box<dyn Stage>, ParameterError> {
        Ok(Box::new(self.clone()))
    }
}

impl Stage for TurnSettings {
    fn analyse(&self, day: &dyn Day) -> Result<Analysis, StageError> {
        let devices = sensors::devices_with(day, &[names::ACC, names::GYRO]);
        let chosen = sensors::choose(&devices, self.device.as_deref(), CHEST_FIRST);
        let (mut turns, mut findings) = (Vec::new(), Vec::new());
        let used = chosen.or(devices.first().copied().filter(|_| self.device.is_none()));
        let device = used.map(|stream| stream.device.as_str());
        findings.extend(
            chosen.and_then(|s| sensors::misplaced("turns_wrong_site", s, CHEST_FIRST, "trunk")),
        );
        if let Some(device) = device {
            let streams = [(device, names::ACC), (device, names::GYRO)];
            for run in Joined::read(day, streams, Form::Recombined, None)?.runs {
                let found = find_turns(&heading_deg(&run), run.rate_hz(), self).into_iter();
                turns.extend(
                    found.map(|one| (run.time(one.rows.start), run.time(one.rows.end), one)),
                );
            }
        }
        if chosen.is_none() {
            let message = match (&self.device, device) {
                (Some(name), _) => format!("This day has no {name} with both acc and gyro."),
                (None, None) => "No device has both acc and gyro.".to_owned(),
                (None, Some(device)) => format!(
                    "No device is known to be on the trunk, so {device} was used. A limb also \
                     turns when the body does not."
                ),
            };
            let finding = Finding::warning("turns_no_device", message);
            findings.push(finding.with_fix("Name a device on the trunk with `device`."));
        }
        let mut analysis = Analysis::new(section(device, &turns));
        let column = |value: fn(&Timed) -> f64| turns.iter().map(value);
        let table = Table::new("turns")
            .numbers("start", 3, column(|one| one.0))
            .numbers("end", 3, column(|one| one.1))
            .numbers("angle_deg", 1, column(|one| one.2.angle_deg))
            .numbers("peak_deg_s", 1, column(|one| one.2.peak_deg_s));
        (analysis.tables, analysis.findings) = (vec![table], findings);
        Ok(analysis)
    }
}

/// The sum of the rotation about the vertical, from rows of `acc` and `gyro`. It rises to the left.
fn heading_deg(run: &Run) -> Vec<f64> {
    let mut gravity: Vec<f32> = run.rows().flat_map(|row| &row[..3]).copied().collect();
    smooth(&mut gravity, 3, run.rate_hz());
    let mut heading = 0.0;
    let turned = |(row, gravity): (&[f32], &[f32])| {
        let up = vector::of(gravity);
        let rate = vector::dot(vector::of(&row[3..]), up) / vector::length(up).max(1.0);
        heading += rate.to_degrees() / run.rate_hz();
        heading
    };
    run.rows().zip(gravity.chunks(3)).map(turned).collect()
}

fn section(device: Option<&str>, turns: &[Timed]) -> Section {
    let mut section = Section::new("Turns");
    let Some(device) = device.filter(|_| !turns.is_empty()) else {
        section
            .text(device.map_or("This day was not searched for turns.", |_| "No turn was found."));
        return section;
    };
    let median = |value: fn(&Timed) -> f64| {
        let mut values: Vec<f64> = turns.iter().map(value).collect();
        values.sort_by(f64::total_cmp);
        values[values.len() / 2]
    };
    section.figures([
        ("Turns", turns.len().to_string()),
        ("To the left", turns.iter().filter(|one| one.2.angle_deg > 0.0).count().to_string()),
        ("Median angle", format!("{:.0}°", median(|one| one.2.angle_deg.abs()))),
        ("Median duration", spoken_duration(median(|one| one.1 - one.0))),
        ("Median peak rate", format!("{:.0}°/s", median(|one| one.2.peak_deg_s))),
    ]);
    let dots = turns.iter().map(|(start, end, turn)| ((start + end) / 2.0, turn.angle_deg));
    let plot = Plot::new("Each turn", Axis::time(), Axis::new("Degrees to the left"));
    section.plots([plot.level("", 0.0).dots(device, dots)]);
    section.caption(format!(
        "From the rotation of {device} about the vertical. A vehicle's turns count too."
    ));
    section
}
