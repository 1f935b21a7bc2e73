//! Finds Python, and installs packages into a folder of the build's own.

use std::path::Path;
use std::process::Command;

/// Windows has the launcher `py`, and often a `python3` that only opens its store.
const PYTHONS: [&str; 3] = ["python3", "python", "py"];

/// A Python that can import `packages`. If it has not got them, they are installed into `folder`.
pub(crate) fn with_packages(folder: &Path, packages: &[&str]) -> Result<Command, String> {
    let program = find()?;
    let python = || {
        let mut python = Command::new(program);
        python.env("PYTHONPATH", folder);
        python
    };
    if !succeeds(python().arg("-c").arg(format!("import {}", packages.join(", ")))) {
        eprintln!("Installing {} in {}", packages.join(", "), folder.display());
        install(folder, packages)?;
    }
    Ok(python())
}

/// Installs `requirements` under `folder`, and nowhere else.
pub(crate) fn install(folder: &Path, requirements: &[&str]) -> Result<(), String> {
    let mut pip = Command::new(find()?);
    pip.args(["-m", "pip", "install", "--quiet", "--disable-pip-version-check"]);
    pip.args(["--upgrade", "--only-binary", ":all:", "--target"]).arg(folder);
    crate::run(pip.args(requirements))
}

fn find() -> Result<&'static str, String> {
    let has_pip = |python: &&str| succeeds(Command::new(python).args(["-m", "pip", "--version"]));
    PYTHONS.into_iter().find(has_pip).ok_or_else(|| "no Python with pip is on the PATH".to_owned())
}

fn succeeds(command: &mut Command) -> bool {
    command.output().is_ok_and(|output| output.status.success())
}
