//! Finds and starts `instep-learn`, and has it run a model.

use std::env;
use std::io::BufReader;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::time::Duration;

use serde::de::DeserializeOwned;
use serde_json::Value;

use crate::wire::{self, Answer, Description};

const PROGRAM: &str = "instep-learn";

/// What to tell someone for whom [`find_program`] finds nothing.
pub const INSTALL_HELP: &str = "Learned models need the program instep-learn, which is neither \
    beside instep nor on the PATH. Copy it from the archive's bin folder, or install it as you did \
    instep: in the source folder, `cargo install --locked --path crates/learn`.";

/// For loading a model, and for one batch. An ONNX file can hold a loop that never ends.
const TIME_LIMIT: Duration = Duration::from_secs(600);

/// The program `instep-learn`: beside this one, or else on the PATH.
pub fn find_program() -> Option<PathBuf> {
    let name = format!("{PROGRAM}{}", env::consts::EXE_SUFFIX);
    let beside = env::current_exe().ok().map(|own| own.with_file_name(name));
    beside.filter(|path| path.is_file()).or_else(|| which::which(PROGRAM).ok())
}

/// A running `instep-learn serve`. It is stopped when this is dropped.
#[derive(Debug)]
pub(crate) struct Server {
    child: Child,
    answers: Receiver<(Answer<Value>, Vec<f32>)>,
}

impl Server {
    pub(crate) fn start(program: &Path, model: &Path) -> Answer<(Self, Description)> {
        let mut command = Command::new(program);
        command.args(["serve", "--for-version", env!("CARGO_PKG_VERSION"), "--"]).arg(model);
        // So that Ctrl-C leaves it running while a stream takes in its last samples.
        #[cfg(unix)]
        std::os::unix::process::CommandExt::process_group(&mut command, 0);
        let child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn();
        let mut child = child.map_err(|error| format!("{PROGRAM} cannot be started: {error}."))?;
        let (sender, answers) = channel();
        if let Some(mut output) = child.stdout.take().map(BufReader::new) {
            std::thread::spawn(move || {
                while let Ok(Some(answer)) = wire::receive(&mut output)
                    && sender.send(answer).is_ok()
                {}
            });
        }
        let server = Self { child, answers };
        let (description, _) = server.answer()?;
        Ok((server, description))
    }

    /// The model's outputs for one batch.
    pub(crate) fn run(&mut self, shape: &[usize], values: &[f32]) -> Answer<Vec<f32>> {
        // If it has gone, the wait for its answer tells.
        _ = self.child.stdin.as_mut().map(|input| wire::send(input, &shape, values));
        self.answer().map(|((), outputs)| outputs)
    }

    fn answer<T: DeserializeOwned>(&self) -> Answer<(T, Vec<f32>)> {
        let (head, values) =
            self.answers.recv_timeout(TIME_LIMIT).map_err(|error| match error {
                RecvTimeoutError::Timeout => "The model gave no answer in ten minutes.".to_owned(),
                RecvTimeoutError::Disconnected => format!("{PROGRAM} stopped with no answer."),
            })?;
        let unlike = |_| format!("{PROGRAM} is of another build. Install both programs again.");
        Ok((serde_json::from_value(head?).map_err(unlike)?, values))
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        // It holds nothing that needs saving, and may have ended already.
        _ = self.child.kill();
        _ = self.child.wait();
    }
}
