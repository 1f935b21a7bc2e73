//! An Empatica E4 session's zip.

use std::io::{self, BufWriter, Seek, Write};
use std::path::Path;

use zip::ZipWriter;
use zip::write::SimpleFileOptions;

use super::text::Row;
use super::write_file;
use crate::motion::World;
use crate::recording::Recording;
use crate::{SimulateError, Simulation, Site};

/// The pulse's rate, which is also the resolution of the beats.
const BVP_HZ: f64 = 64.0;

/// The heart rate is a mean over this many seconds, so its file starts that much later.
const HR_DELAY_S: usize = 10;

pub(super) fn write(
    path: &Path,
    simulation: &Simulation,
    recording: &Recording,
) -> Result<(), SimulateError> {
    let sensor = simulation.sensor(recording, Site::Wrist);
    let world = sensor.world;
    let start = recording.start.seconds();
    write_file(path, |file| {
        let mut zip = ZipWriter::new(file);
        entry(&mut zip, "ACC.csv", |out| {
            writeln!(out, "{start:.6}, {start:.6}, {start:.6}\n32.000000, 32.000000, 32.000000")?;
            let mut row = Row::new(b',');
            recording.ticks(recording.rate_hz).try_for_each(|tick| {
                row.numbers(&sensor.acc_steps(tick).map(f64::from), 0).end(out)
            })
        })?;
        let mut column = |name, hz: f64, skip, decimals, noise: f64, value: &dyn Fn(f64) -> f64| {
            entry(&mut zip, name, |out| {
                writeln!(out, "{:.6}\n{hz:.6}", start + skip as f64 / hz)?;
                let (mut row, key) = (Row::new(b','), recording.key.of(name));
                recording.ticks(hz).skip(skip).try_for_each(|tick| {
                    let noise = noise * key.at(tick.index).unit();
                    row.number(value(tick.true_s) + noise, decimals).end(out)
                })
            })
        };
        column("BVP.csv", BVP_HZ, 0, 2, 1.5, &|time_s| world.blood_volume(time_s))?;
        column("EDA.csv", 4.0, 0, 6, 0.004, &|time_s| world.skin_conductance(time_s))?;
        column("TEMP.csv", 4.0, 0, 2, 0.04, &|time_s| world.celsius(Site::Wrist, time_s))?;
        column("HR.csv", 1.0, HR_DELAY_S, 2, 0.5, &|time_s| {
            60.0 * world.heart(time_s - HR_DELAY_S as f64 / 2.0).1
        })?;
        entry(&mut zip, "IBI.csv", |out| beats(out, world, recording))?;
        entry(&mut zip, "tags.csv", |out| {
            let pressed = |index| recording.key.of("tags").at(index).unit() < 1.0 / 1800.0;
            (recording.ticks(1.0).filter(|tick| pressed(tick.index)))
                .try_for_each(|tick| writeln!(out, "{:.2}", start + tick.stated_s))
        })?;
        entry(&mut zip, "info.txt", |out| writeln!(out, "A simulated E4 session."))?;
        zip.finish()?;
        Ok(())
    })
}

/// Lists a beat only if the pulse was clear since the one before, as the device does.
fn beats(out: &mut impl Write, world: &World, recording: &Recording) -> io::Result<()> {
    writeln!(out, "{:.6}, IBI", recording.start.seconds())?;
    let mut row = Row::new(b',');
    for &run in recording.parts.iter().flatten() {
        let (mut count, mut beat_before_s) = (None, None);
        for tick in recording.ticks_of(run, BVP_HZ) {
            if !world.pulse_is_clear(tick.true_s) {
                (count, beat_before_s) = (None, None);
                continue;
            }
            let now = world.heart(tick.true_s).0 as i64;
            if count.replace(now).is_some_and(|before| before != now)
                && let Some(before_s) = beat_before_s.replace(tick.stated_s)
            {
                row.numbers(&[tick.stated_s, tick.stated_s - before_s], 6).end(out)?;
            }
        }
    }
    Ok(())
}

fn entry<W: Write + Seek>(
    zip: &mut ZipWriter<W>,
    name: &str,
    fill: impl FnOnce(&mut BufWriter<&mut ZipWriter<W>>) -> io::Result<()>,
) -> io::Result<()> {
    // The default date is a fixed one, so that the same scenario gives the same bytes.
    let options = SimpleFileOptions::default().last_modified_time(zip::DateTime::default());
    zip.start_file(name, options.compression_level(Some(2)))?;
    let mut out = BufWriter::with_capacity(1 << 16, zip);
    fill(&mut out)?;
    out.flush()
}
