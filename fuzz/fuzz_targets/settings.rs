//! Each kind of TOML file, column mappings included.
#![no_main]

use std::fs;

use instep_plan::Plan;
use instep_settings::ConfigError;
use instep_study::{Overrides, Study};
use miette::GraphicalReportHandler;

libfuzzer_sys::fuzz_target!(|input: &[u8]| read_settings(input));

/// Reads `input` as each kind of TOML file. A refusal must print, and a pipeline must read back.
fn read_settings(input: &[u8]) {
    let folder = tempfile::tempdir().expect("a temporary folder");
    for name in ["study.toml", "overrides.toml", "pipeline.toml"] {
        fs::write(folder.path().join(name), input).expect("room on disk");
    }
    printed(Study::load(folder.path()));
    printed(Overrides::load(folder.path()));
    if let Some(plan) = printed(Plan::load(folder.path().join("pipeline.toml"), &[])) {
        let again = Plan::from_toml("resolved", plan.resolved_toml()).expect("it reads back");
        assert_eq!(again.resolved_toml(), plan.resolved_toml());
    }
}

fn printed<T>(result: Result<T, ConfigError>) -> Option<T> {
    let print = |error: &ConfigError| {
        GraphicalReportHandler::new().render_report(&mut String::new(), error).expect("it prints");
    };
    result.inspect_err(print).ok()
}
