//! A Sensor Logger folder.

use std::io::Write;
use std::path::Path;

use super::text::Row;
use super::{local, write_file};
use crate::recording::{Recording, Tick};
use crate::{SimulateError, Simulation, Site};

pub(super) fn write(
    folder: &Path,
    simulation: &Simulation,
    recording: &Recording,
) -> Result<(), SimulateError> {
    let zone = simulation.scenario.timezone;
    write_file(&folder.join("Metadata.csv"), |out| {
        let time = local(recording.start, zone).to_utc().format("%Y-%m-%d_%H-%M-%S");
        let columns = "version,device name,recording time,recording timezone,platform";
        writeln!(out, "{columns},sensors,sampleRateMs")?;
        let sensors = "Accelerometer|Gyroscope|TotalAcceleration";
        write!(out, "3,simulated,{time},{zone},android,{sensors},10|10|10")
    })?;

    let sensor = simulation.sensor(recording, Site::Pelvis);
    let table = |name: &str, values: &dyn Fn(Tick) -> [f64; 3]| {
        write_file(&folder.join(name), |out| {
            writeln!(out, "time,seconds_elapsed,z,y,x")?;
            let mut row = Row::new(b',');
            for tick in recording.ticks(recording.rate_hz).filter(|&tick| sensor.delivers(tick)) {
                let [x, y, z] = values(tick);
                row.scaled(recording.stated(tick).nanos(), 0).number(tick.stated_s, 9);
                // The app prints each 32-bit value with the digits of a 64-bit one.
                row.numbers(&[z, y, x].map(|value| f64::from(value as f32)), 15).end(out)?;
            }
            Ok(())
        })
    };
    table("TotalAcceleration.csv", &|tick| sensor.accelerometer.values(sensor.acc_steps(tick)))?;
    table("Gyroscope.csv", &|tick| sensor.gyroscope.values(sensor.gyro_steps(tick)))?;
    table("Accelerometer.csv", &|tick| {
        let pose = sensor.world.pose(sensor.site, tick.true_s);
        let total = sensor.accelerometer.values(sensor.acc_steps_in(&pose, tick));
        let gravity = pose.gravity();
        std::array::from_fn(|axis| total[axis] - gravity[axis])
    })
}
