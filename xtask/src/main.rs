//! Development tasks: set up, build, test, measure and pack Instep.
//!
//! This crate has no dependencies, because it must run before CMake is there.

mod cmake;
mod dist;
mod notices;
mod python;

use std::env;
use std::ffi::OsString;
use std::fs;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode, Stdio};

const USAGE: &str = "\
Usage: cargo xtask TASK [ARGUMENTS]

  demo        Build Instep, run it on a simulated study, and print its error. Arguments go to `instep demo`
  test        Run all tests. Arguments go to `cargo test`
  build       Build instep and instep-learn, and print where the first is. Arguments go to `cargo build`
  dist        Build both programs, pack them with the manual, and print where the archive is
  validate    Measure accuracy, and rewrite the tables in docs/. See `validate --help`
  bench       Time Instep on a full-size simulated study, beside a pandas script. See `bench --help`
  growth      Time only how solving the clocks grows with a study. See `growth --help`
  references  Compare `instep learn` with pyts, ezc3d and PyTorch. It installs about 6 GB of them
  rerun       Build Instep, rerun a study, and list what changed per day. Arguments go to `instep run`

If CMake is missing, each task first installs it into the build folder with Python's pip.";

fn main() -> ExitCode {
    let mut arguments = env::args_os().skip(1);
    let task = arguments.next().unwrap_or_default();
    let arguments: Vec<OsString> = arguments.collect();
    let outcome = match task.to_str() {
        Some("demo") => demo(&arguments),
        Some("rerun") => {
            build(&[]).and_then(|program| run(Command::new(program).arg("run").args(&arguments)))
        }
        Some("test") => cargo("test").and_then(|mut cargo| run(cargo.args(&arguments))),
        Some("build") => build_both(&arguments).map(|program| println!("{}", program.display())),
        Some("dist") => dist(&arguments).map(|archive| println!("{}", archive.display())),
        Some("bench") => bench(&arguments),
        Some("growth") => growth(&arguments),
        Some("references") => references(&arguments),
        Some("validate") => validate(&arguments),
        Some("help" | "--help" | "-h") => {
            println!("{USAGE}");
            Ok(())
        }
        _ => {
            eprintln!("{USAGE}");
            return ExitCode::from(2);
        }
    };
    outcome.map_or_else(
        |reason| {
            eprintln!("error: {reason}");
            ExitCode::FAILURE
        },
        |()| ExitCode::SUCCESS,
    )
}

fn demo(arguments: &[OsString]) -> Result<(), String> {
    let mut demo = Command::new(build(&[])?);
    demo.arg("demo").args(arguments);
    if !arguments.iter().any(|argument| argument.to_string_lossy().starts_with("--out")) {
        // It is a build product, and one from before a change to the simulator would mislead.
        let folder = build_folder()?.join("demo");
        match fs::remove_dir_all(&folder) {
            Err(error) if error.kind() != ErrorKind::NotFound => {
                return Err(format!("cannot clear {}: {error}", folder.display()));
            }
            _ => demo.arg("--out").arg(folder),
        };
    }
    run(&mut demo)
}

fn dist(arguments: &[OsString]) -> Result<PathBuf, String> {
    dist::pack(&build_both(arguments)?, &build_folder()?.join("dist"))
}

fn validate(arguments: &[OsString]) -> Result<(), String> {
    run(Command::new(build_program("instep-validate", &learning())?).args(arguments))
}

fn references(arguments: &[OsString]) -> Result<(), String> {
    let (instep, folder) = (build_both(&[])?, build_folder()?.join("tools").join("references"));
    let packages = ["ezc3d", "onnxscript", "pandas", "pyts", "safetensors", "torchvision"];
    let mut python = python::with_packages(&folder, &packages)?;
    python.arg(repository().join("scripts/check_references.py"));
    run(python.arg("--instep").arg(instep).args(arguments))
}

fn bench(arguments: &[OsString]) -> Result<(), String> {
    let (instep, simulator) = (build(&[])?, build_program("instep-bench-study", &[])?);
    let packages = build_folder()?.join("tools").join("bench");
    let mut python = python::with_packages(&packages, &["h5py", "pandas", "scipy"])?;
    python.arg(repository().join("scripts/bench.py"));
    python.arg("--instep").arg(instep).arg("--simulator").arg(simulator);
    python.arg("--growth").arg(build_program("instep-bench-growth", &[])?);
    run(python.arg("--folder").arg(build_folder()?.join("bench")).args(arguments))
}

fn growth(arguments: &[OsString]) -> Result<(), String> {
    run(Command::new(build_program("instep-bench-growth", &[])?).args(arguments))
}

fn build(arguments: &[OsString]) -> Result<PathBuf, String> {
    build_program("instep", arguments)
}

fn build_both(arguments: &[OsString]) -> Result<PathBuf, String> {
    build(&[&learning(), arguments].concat())
}

/// What has Cargo also build the program for learned models, which the main job does without.
fn learning() -> [OsString; 2] {
    ["--bin".into(), "instep-learn".into()]
}

/// Builds a program, and returns its path.
fn build_program(name: &str, arguments: &[OsString]) -> Result<PathBuf, String> {
    // Asking for examples makes Cargo turn on the same features as it does for tests.
    run(cargo("build")?.args(["--bin", name, "--examples"]).args(arguments))?;
    Ok(build_folder()?.join("release").join(format!("{name}{}", env::consts::EXE_SUFFIX)))
}

/// Every task has the same profile and packages, so that HDF5 and the rest are compiled once.
fn cargo(subcommand: &str) -> Result<Command, String> {
    let mut cargo = plain_cargo();
    cargo.args([subcommand, "--release", "--workspace"]);
    if let Some(cmake) = cmake::provide(&build_folder()?.join("tools"))? {
        cargo.env("CMAKE", cmake);
    }
    Ok(cargo)
}

fn plain_cargo() -> Command {
    let mut cargo = Command::new(env::var_os("CARGO").unwrap_or_else(|| "cargo".into()));
    // Cargo sets these for this program. Build scripts that watch them would run again.
    for (name, _) in env::vars_os() {
        let prefixes = ["CARGO_PKG_", "CARGO_MANIFEST_"];
        if prefixes.iter().any(|prefix| name.to_string_lossy().starts_with(prefix)) {
            cargo.env_remove(name);
        }
    }
    cargo
}

/// As Cargo tells it at run time, since two clones may share a build folder.
fn repository() -> PathBuf {
    let own = env::var_os("CARGO_MANIFEST_DIR").unwrap_or(env!("CARGO_MANIFEST_DIR").into());
    Path::new(&own).join("..")
}

/// Found from this program's own path, so it follows `CARGO_TARGET_DIR` and Cargo's configuration.
fn build_folder() -> Result<PathBuf, String> {
    let program = env::current_exe().map_err(|error| format!("cannot find xtask: {error}"))?;
    let folder = program.parent().and_then(Path::parent).map(Path::to_owned);
    folder.ok_or_else(|| "run this as `cargo xtask`".to_owned())
}

fn run(command: &mut Command) -> Result<(), String> {
    let program = command.get_program().to_string_lossy().into_owned();
    match command.status() {
        Ok(status) if status.success() => Ok(()),
        Ok(status) => Err(format!("{program} failed ({status})")),
        Err(error) => Err(format!("cannot start {program}: {error}")),
    }
}

fn output_of(command: &mut Command) -> Result<String, String> {
    let program = command.get_program().to_string_lossy().into_owned();
    match command.stderr(Stdio::inherit()).output() {
        Ok(done) if done.status.success() => Ok(String::from_utf8_lossy(&done.stdout).into_owned()),
        Ok(done) => Err(format!("{program} failed ({})", done.status)),
        Err(error) => Err(format!("cannot start {program}: {error}")),
    }
}
