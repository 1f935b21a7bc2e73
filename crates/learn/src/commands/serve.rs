//! `instep-learn serve`: runs a model for the `learn` stage, over standard input and output.

use std::io;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Result, bail, ensure};
use instep_infer::wire::{self, Answer, Description};

use crate::data::WindowFeed;
use crate::files::read_whole;
use crate::model::Model;
use crate::onnx::Onnx;

#[derive(Debug, clap::Args)]
pub(crate) struct Args {
    #[arg(long)]
    for_version: String,
    model: PathBuf,
}

enum Served {
    Own(Box<Model>),
    Onnx(Box<Onnx>),
}

pub(crate) fn run(args: &Args) -> Result<ExitCode> {
    // A panic on a malformed model becomes an answer, and the stage reports that.
    std::panic::set_hook(Box::new(|_| {}));
    let (mut input, mut output) = (io::stdin().lock(), io::stdout().lock());
    let loaded = answer(|| {
        let own = env!("CARGO_PKG_VERSION");
        ensure!(
            args.for_version == own,
            "instep-learn is {own}, and instep {}. Install both again.",
            args.for_version
        );
        Served::load(&args.model)
    });
    wire::send(&mut output, &loaded.as_ref().map(|(_, description)| description), &[])?;
    let Ok((served, _)) = loaded else { return Ok(ExitCode::FAILURE) };
    while let Some((shape, values)) = wire::receive::<Vec<usize>>(&mut input)? {
        let outputs = answer(|| served.run(&shape, values));
        wire::send(
            &mut output,
            &outputs.as_ref().map(|_| ()),
            outputs.as_deref().unwrap_or_default(),
        )?;
    }
    Ok(ExitCode::SUCCESS)
}

fn answer<T>(work: impl FnOnce() -> Result<T>) -> Answer<T> {
    match catch_unwind(AssertUnwindSafe(work)) {
        Ok(outcome) => outcome.map_err(|error| format!("{error:#}")),
        Err(_) => Err("The model is malformed, or cannot take this input. Export it again.".into()),
    }
}

impl Served {
    fn load(path: &Path) -> Result<(Self, Description)> {
        if path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("onnx")) {
            let onnx = Onnx::load(path)?;
            let description = Description { shape: onnx.shape.clone(), own: None };
            return Ok((Self::Onnx(onnx.into()), description));
        }
        let model = Model::read(&read_whole(path)?)?;
        let WindowFeed::Days(feed) = model.card.takes.clone() else {
            bail!("It was trained on C3D trials. Apply it with `instep learn trial --model`.");
        };
        let shape = vec![None, Some(feed.channels()), Some(feed.window_samples)];
        let description = Description { shape, own: Some((feed, model.card.classes.clone())) };
        Ok((Self::Own(model.into()), description))
    }

    fn run(&self, shape: &[usize], values: Vec<f32>) -> Result<Vec<f32>> {
        match self {
            Self::Onnx(onnx) => onnx.run(shape, values),
            Self::Own(model) => {
                let steps = &model.card.preprocessing;
                let windows: Vec<_> = values.chunks_exact(steps.channels * steps.samples).collect();
                Ok(model.card.predict(&model.weights, &windows).concat())
            }
        }
    }
}
