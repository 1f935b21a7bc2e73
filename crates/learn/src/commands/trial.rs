//! `instep learn trial`: what one C3D file holds.

use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Context, Result, bail};
use instep_c3d::{Marker, Trial};
use instep_console::files::{existing_path, save, spare};
use instep_console::terminal::{self, columns, count, printable};
use instep_console::usage::Usage;
use instep_posture::{TurnSettings, find_turns};
use instep_stage::Table;

use crate::data::{Markers, WindowFeed};
use crate::files::read_whole;
use crate::model::Model;

#[derive(Debug, clap::Args)]
pub(crate) struct Args {
    /// A C3D file
    #[arg(value_parser = existing_path)]
    trial: PathBuf,
    /// Write every point as it is in the file to this CSV. One that was not seen is left empty
    #[arg(long, value_name = "CSV")]
    out: Option<PathBuf>,
    /// Apply this model, which was trained on trials
    #[arg(long, value_name = "MODEL")]
    model: Option<PathBuf>,
}

pub(crate) fn run(args: &Args) -> Result<ExitCode> {
    let file = || printable(&args.trial.display().to_string());
    let trial =
        read_whole(&args.trial).and_then(|file| Ok(Trial::read(&file)?)).with_context(file)?;
    let mut text = describe(&trial);
    let markers = Markers::of(&trial);
    let turns = markers
        .as_ref()
        .map_err(|why| anyhow::anyhow!("{why}"))
        .and_then(|all| turns(all, trial.rate_hz));
    text +=
        &turns.unwrap_or_else(|why| printable(&format!("No turns were looked for. {why}")) + "\n");
    if let Some(out) = &args.out {
        spare(out, &[&args.trial])?;
        save(out, table(&trial).to_csv()?)?;
    }
    terminal::say(&text)?;
    if let Some(model) = &args.model {
        let (model, feed) =
            load(model).map_err(|why| Usage::new(format!("{}: {why}", model.display())))?;
        let (_, window) = markers.and_then(|markers| markers.window(&feed)).with_context(file)?;
        let shares = model.card.predict(&model.weights, &[&window]).concat();
        let rows = model
            .card
            .classes
            .iter()
            .zip(shares)
            .map(|(class, share)| vec![class.clone(), format!("{share:.3}")]);
        terminal::say(&format!("\n{}", columns(&["Class", "Score"], rows)))?;
    }
    Ok(ExitCode::SUCCESS)
}

fn load(path: &Path) -> Result<(Model, crate::data::MarkerFeed)> {
    let model = Model::read(&read_whole(path)?)?;
    let WindowFeed::Trials(feed) = model.card.takes.clone() else {
        bail!("It was trained on day files. Apply it with a `learn` stage in a pipeline.");
    };
    Ok((model, feed))
}

fn describe(trial: &Trial) -> String {
    let (markers, outputs): (Vec<_>, Vec<_>) =
        trial.markers.iter().partition(|one| !one.is_model_output);
    let row = |marker: &&Marker| {
        let gaps = marker.positions.split(|point| !point[0].is_nan()).map(<[_]>::len);
        let longest_s = gaps.clone().max().unwrap_or(0) as f64 / trial.rate_hz;
        vec![marker.name.clone(), gaps.sum::<usize>().to_string(), format!("{longest_s:.2} s")]
    };
    format!(
        "{} at {} Hz, in {}: {}, and {} of a model.\n\n{}\n",
        count(trial.frames(), "frame"),
        trial.rate_hz as f32,
        printable(&trial.unit),
        count(markers.len(), "marker"),
        count(outputs.len(), "output"),
        columns(&["Marker", "Missing frames", "Longest gap"], markers.iter().map(row))
    )
}

fn turns(markers: &Markers, rate_hz: f64) -> Result<String> {
    let (yaw, mut text) = (markers.yaw()?, String::new());
    let seconds = |frame: usize| frame as f64 / rate_hz;
    for turn in find_turns(&yaw.degrees, rate_hz, &TurnSettings::default()) {
        let [start, end] =
            [turn.rows.start, turn.rows.end].map(|row| seconds(yaw.first_frame + row));
        let side = if turn.angle_deg > 0.0 { "left" } else { "right" };
        writeln!(
            text,
            "A turn of {:.0}° to the {side}, from {start:.2} to {end:.2} s.",
            turn.angle_deg.abs()
        )?;
    }
    match yaw.full_turn() {
        Ok(frames) => writeln!(
            text,
            "The full turn runs from {:.2} to {:.2} s.",
            seconds(frames.start),
            seconds(frames.end)
        )?,
        Err(why) => writeln!(text, "{why}")?,
    }
    Ok(text)
}

fn table(trial: &Trial) -> Table {
    let times = (0..trial.frames()).map(|frame| frame as f64 / trial.rate_hz);
    let mut table = Table::new("points").numbers("time", 6, times);
    for (index, Marker { name, positions, .. }) in trial.markers.iter().enumerate() {
        let is_repeat = trial.markers[..index].iter().any(|other| other.name == *name);
        let name = if is_repeat { format!("{name}#{}", index + 1) } else { name.clone() };
        for (at, axis) in ["x", "y", "z"].into_iter().enumerate() {
            table = table.numbers(
                format!("{name}_{axis}"),
                6,
                positions.iter().map(|point| point[at].into()),
            );
        }
    }
    table
}
