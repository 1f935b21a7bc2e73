//! Packs the programs, and all that goes with them, into one archive for this kind of machine.

use std::env;
use std::fs;
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::{notices, output_of, run};

/// From the top of the repository. A folder goes in whole, and keeps the manual's links working.
const COPIED: [&str; 9] = [
    "README.md",
    "LICENSE-APACHE",
    "LICENSE-MIT",
    "configs",
    "crates/learn/experiments",
    "docs",
    "examples",
    "pipelines",
    "schemas",
];

/// These make `configs` and `pipelines` crates, which is of no use beside a built program.
const LEFT_OUT: [&str; 4] =
    ["configs/Cargo.toml", "configs/src", "pipelines/Cargo.toml", "pipelines/src"];

/// Each shell, and where it looks below a prefix such as `~/.local`.
const COMPLETIONS: [(&str, &str); 4] = [
    ("bash", "share/bash-completion/completions/instep"),
    ("fish", "share/fish/vendor_completions.d/instep.fish"),
    ("zsh", "share/zsh/site-functions/_instep"),
    ("powershell", "share/powershell/instep.ps1"),
];

/// Writes the archive into `folder`, and returns its path. `instep-learn` lies beside `instep`.
pub(crate) fn pack(instep: &Path, folder: &Path) -> Result<PathBuf, String> {
    let (version, system) = (env!("CARGO_PKG_VERSION"), env::consts::OS);
    let name = format!("instep-{version}-{}-{system}", env::consts::ARCH);
    let root = folder.join(&name);
    match fs::remove_dir_all(&root) {
        Err(error) if error.kind() != ErrorKind::NotFound => return Err(failure(&root)(error)),
        _ => fill(instep, &root)?,
    }
    let archive = format!("{name}.{}", if cfg!(windows) { "zip" } else { "tar.gz" });
    let mut tar = Command::new("tar");
    if system == "linux" {
        // Otherwise the archive names whoever made it.
        tar.args(["--owner=0", "--group=0", "--numeric-owner"]);
    }
    run(tar.current_dir(folder).args(["-caf", &archive, &name]))?;
    fs::remove_dir_all(&root).map_err(failure(&root))?;
    Ok(folder.join(archive))
}

fn fill(instep: &Path, root: &Path) -> Result<(), String> {
    // The page that instep-learn writes of itself replaces that of `instep learn`.
    for name in ["instep", "instep-learn"] {
        let name = format!("{name}{}", env::consts::EXE_SUFFIX);
        let program = instep.with_file_name(&name);
        copy(&program, &root.join("bin").join(&name), &[])?;
        run(Command::new(program).arg("man").arg(root.join("share/man/man1")))?;
    }
    for (shell, path) in COMPLETIONS {
        write(&root.join(path), &output_of(Command::new(instep).args(["completions", shell]))?)?;
    }
    let (repository, manual) = (crate::repository(), root.join("share/doc/instep"));
    let left_out = LEFT_OUT.map(|path| repository.join(path));
    for path in COPIED {
        copy(&repository.join(path), &manual.join(path), &left_out)?;
    }
    write(&manual.join("THIRD-PARTY.txt"), &notices::gather()?)
}

fn copy(from: &Path, to: &Path, left_out: &[PathBuf]) -> Result<(), String> {
    if left_out.iter().any(|path| path == from) || from.ends_with("__pycache__") {
        return Ok(());
    }
    if !from.is_dir() {
        make_parent(to)?;
        return fs::copy(from, to).map(drop).map_err(failure(from));
    }
    for entry in fs::read_dir(from).map_err(failure(from))? {
        let name = entry.map_err(failure(from))?.file_name();
        copy(&from.join(&name), &to.join(&name), left_out)?;
    }
    Ok(())
}

fn write(path: &Path, text: &str) -> Result<(), String> {
    make_parent(path)?;
    fs::write(path, text).map_err(failure(path))
}

fn make_parent(path: &Path) -> Result<(), String> {
    path.parent().map_or(Ok(()), fs::create_dir_all).map_err(failure(path))
}

fn failure(path: &Path) -> impl Fn(io::Error) -> String {
    move |error| format!("{}: {error}", path.display())
}
