//! An OpenGo text export of both insoles.

use std::io::Write;
use std::path::Path;

use instep_model::units::{RADIANS_PER_DEGREE, STANDARD_GRAVITY};

use super::text::Row;
use super::{local, write_file};
use crate::recording::Recording;
use crate::{SimulateError, Simulation, Site};

const COLUMNS_PER_FOOT: usize = 25;

pub(super) fn write(
    path: &Path,
    simulation: &Simulation,
    recording: &Recording,
) -> Result<(), SimulateError> {
    let feet = [Site::LeftFoot, Site::RightFoot]
        .map(|site| (simulation.sensor(recording, site), recording.key.of("sole").at(site as i64)));
    let start = local(recording.start, simulation.scenario.timezone);
    write_file(path, |out| {
        writeln!(out, "# Start time: {}", start.format("%d.%m.%Y %H:%M:%S%.3f"))?;
        writeln!(out, "# Sensor insoles: Left SN0001, Right SN0002\n# Size: 7")?;
        writeln!(out, "# Recording type: normal\n# Notes: simulated")?;
        writeln!(out, "# time{}{}", column_names("left"), column_names("right"))?;
        let mut row = Row::new(b'\t');
        for tick in recording.ticks(recording.rate_hz) {
            if !feet.iter().any(|(foot, _)| foot.delivers(tick)) {
                continue;
            }
            row.number(tick.stated_s, 2);
            for (foot, noise) in &feet {
                if !foot.delivers(tick) {
                    row.empty(COLUMNS_PER_FOOT);
                    continue;
                }
                let sole = foot.world.sole(foot.site, tick.true_s, noise.at(tick.index));
                let acc = foot.accelerometer.values(foot.acc_steps(tick));
                let gyro = foot.gyroscope.values(foot.gyro_steps(tick));
                row.numbers(&sole.pressures, 2)
                    .numbers(&acc.map(|value| value / STANDARD_GRAVITY), 6)
                    .numbers(&gyro.map(|value| value / RADIANS_PER_DEGREE), 6)
                    .number(sole.force_n, 2)
                    .numbers(&sole.centre, 6);
            }
            row.end(out)?;
        }
        Ok(())
    })
}

/// The names of one foot's columns, each after a tab.
fn column_names(side: &str) -> String {
    let axes = ["X", "Y", "Z"];
    (1..=16)
        .map(|cell| format!("pressure {cell}[N/cm²]"))
        .chain(axes.map(|axis| format!("acceleration {axis}[g]")))
        .chain(axes.map(|axis| format!("angular {axis}[dps]")))
        .chain(["total force[N]".to_owned()])
        .chain(["X", "Y"].map(|axis| format!("center of pressure {axis}[-0.5...+0.5]")))
        .map(|name| format!("\t{side} {name}"))
        .collect()
}
