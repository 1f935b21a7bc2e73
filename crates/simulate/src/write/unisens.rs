//! A Movisens sensor's Unisens folder, with binary signals.

use std::io::Write;
use std::path::Path;

use super::{local, write_file};
use crate::recording::{Recording, Tick};
use crate::{SimulateError, Simulation, Site};

/// One signal file, and what the header says of it.
struct Signal<'a> {
    name: &'a str,
    unit: &'a str,
    step: f64,
    bits: usize,
    rate_hz: f64,
    channels: &'a [&'a str],
    /// The first of these are the channels.
    steps: &'a dyn Fn(Tick) -> [i32; 3],
}

pub(super) fn write(
    folder: &Path,
    simulation: &Simulation,
    recording: &Recording,
) -> Result<(), SimulateError> {
    let sensor = simulation.sensor(recording, Site::Ankle);
    let motion = Signal {
        name: "acc",
        unit: "g",
        step: 1.0 / 2048.0,
        bits: 16,
        rate_hz: recording.rate_hz,
        channels: &["accX", "accY", "accZ"],
        steps: &|tick| sensor.acc_steps(tick),
    };
    let signals = [
        Signal {
            name: "angularRate",
            unit: "dps",
            step: 0.07,
            channels: &["angularRateX", "angularRateY", "angularRateZ"],
            steps: &|tick| sensor.gyro_steps(tick),
            ..motion
        },
        Signal {
            name: "temp",
            unit: "Grad Celsius",
            step: 0.1,
            bits: 16,
            rate_hz: 1.0,
            channels: &["temp"],
            steps: &|tick| [(sensor.world.celsius(sensor.site, tick.true_s) / 0.1) as i32; 3],
        },
        Signal {
            name: "press",
            unit: "Pa",
            step: 0.03,
            bits: 32,
            rate_hz: 8.0,
            channels: &["press"],
            steps: &|tick| {
                let noise = 1.5 * recording.key.of("press").at(tick.index).bell();
                [((sensor.world.air_pressure(tick.true_s) + noise) / 0.03) as i32; 3]
            },
        },
        motion,
    ];

    let mut entries = String::new();
    for &Signal { name, unit, step, bits, rate_hz, channels, steps } in &signals {
        write_file(&folder.join(format!("{name}.bin")), |out| {
            for tick in recording.ticks(rate_hz) {
                for value in &steps(tick)[..channels.len()] {
                    out.write_all(&value.to_le_bytes()[..bits / 8])?;
                }
            }
            Ok(())
        })?;
        let channels: String =
            channels.iter().map(|c| format!("<channel name=\"{c}\"/>")).collect();
        entries += &format!(
            r#"  <signalEntry id="{name}.bin" contentClass="{name}" dataType="int{bits}" lsbValue="{step}" sampleRate="{rate_hz}" unit="{unit}">
    <binFileFormat endianess="LITTLE"/>
    {channels}
  </signalEntry>
"#
        );
    }
    let start =
        local(recording.start, simulation.scenario.timezone).format("%Y-%m-%dT%H:%M:%S%.3f");
    write_file(&folder.join("unisens.xml"), |out| {
        writeln!(
            out,
            r#"<?xml version="1.0" encoding="UTF-8"?>
<unisens xmlns="http://www.unisens.org/unisens2.0" version="2.0" comment="simulated" timestampStart="{start}">
  <customAttributes>
    <customAttribute key="sensorSerialNumber" value="00001"/>
    <customAttribute key="sensorLocation" value="right_ankle"/>
  </customAttributes>
{entries}</unisens>"#
        )
    })
}
