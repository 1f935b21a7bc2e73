//! Finds or installs the CMake that builds the HDF5 library.

use std::env;
use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::python;

/// The oldest version that the HDF5 sources accept.
const OLDEST: (u32, u32) = (3, 26);

/// The CMake to name in the `CMAKE` variable, or `None` if the machine's own will do.
///
/// If there is none that is new enough, it is installed under `tools`, and nowhere else.
pub(crate) fn provide(tools: &Path) -> Result<Option<PathBuf>, String> {
    let oldest = format!("{}.{}", OLDEST.0, OLDEST.1);
    if let Some(named) = env::var_os("CMAKE") {
        let refusal = format!("CMAKE is {named:?}, which is not CMake {oldest} or later; unset it");
        return if will_do(&named) { Ok(None) } else { Err(refusal) };
    }
    if will_do("cmake") {
        return Ok(None);
    }
    let mut own = tools.to_owned();
    own.extend(["cmake", "data", "bin", &format!("cmake{}", env::consts::EXE_SUFFIX)]);
    if !will_do(&own) {
        eprintln!("HDF5 needs CMake {oldest} or later. Installing it in {}", tools.display());
        let installed = python::install(tools, &[&format!("cmake>={oldest}")]).is_ok();
        if !installed || !will_do(&own) {
            return Err(format!(
                "Python's pip is missing, or could not install CMake. \
                 Install CMake {oldest} or later, and try again:\n    {}",
                install_command()
            ));
        }
    }
    Ok(Some(own))
}

fn install_command() -> &'static str {
    match env::consts::OS {
        "windows" => "winget install Kitware.CMake",
        "macos" => "brew install cmake",
        _ => "sudo apt-get install cmake    (or, if that is too old: pipx install cmake)",
    }
}

fn will_do(cmake: impl AsRef<OsStr>) -> bool {
    let said = crate::output_of(Command::new(cmake).arg("--version"));
    said.ok().and_then(|text| version(&text)).is_some_and(|it| it >= OLDEST)
}

fn version(text: &str) -> Option<(u32, u32)> {
    let mut numbers = text.split_once("version ")?.1.split('.');
    Some((numbers.next()?.parse().ok()?, numbers.next()?.parse().ok()?))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn versions_are_compared_as_numbers() {
        assert_eq!(version("cmake version 4.1.0-rc1\r\n\r\nCMake suite"), Some((4, 1)));
        assert!(version("cmake3 version 3.9.6\n").unwrap() < OLDEST);
        assert_eq!(version("command not found"), None);
    }
}
