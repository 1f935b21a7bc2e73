//! Makes a program of a plug-in, so that any Instep can run it as a stage.

use std::error::Error;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use instep_stage::Plugin;

use crate::StoredDay;
use crate::analysis_output::{Found, REST_FILE};

/// The whole `main` of a program that runs `plugin` as a stage of the kind `program`.
///
/// Its last three arguments are the day file, the parameters and the folder for its output.
pub fn serve(plugin: Plugin) -> ExitCode {
    let arguments: Vec<PathBuf> = std::env::args_os().skip(1).map(PathBuf::from).collect();
    let [.., day, parameters, out] = &arguments[..] else {
        eprintln!("This is an Instep stage. Its arguments are DAY.h5 PARAMETERS.json OUT_FOLDER.");
        return ExitCode::from(2);
    };
    match analyse(plugin, day, parameters, out) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("{error}");
            ExitCode::FAILURE
        }
    }
}

fn analyse(
    plugin: Plugin,
    day: &Path,
    parameters: &Path,
    out: &Path,
) -> Result<(), Box<dyn Error>> {
    let read =
        fs::read(parameters).map_err(|error| format!("{}: {error}", parameters.display()))?;
    let stage = plugin.build(serde_json::from_slice(&read)?, Path::new("."))?.stage;
    let Found { tables, rest } = stage.analyse(&StoredDay::open(day)?)?.try_into()?;
    fs::create_dir_all(out)?;
    for (name, csv) in tables {
        fs::write(out.join(format!("{name}.csv")), csv)?;
    }
    Ok(fs::write(out.join(REST_FILE), serde_json::to_vec(&rest)?)?)
}
