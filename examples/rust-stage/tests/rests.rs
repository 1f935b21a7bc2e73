//! Runs the example both as a program and inside the pipeline's own process.

#![allow(clippy::unwrap_used, reason = "a helper that fails should fail its test")]

use std::fs;
use std::path::Path;
use std::sync::Arc;

use instep_pipeline::{RunOptions, Silent};

const START: f64 = 1_709_625_600.0;

/// Runs `pipeline` on a wrist that moves, rests from 20 to 60 s, and moves again.
fn run(pipeline: &str) -> [Vec<u8>; 2] {
    let folder = tempfile::tempdir().unwrap();
    let path = |below: &str| folder.path().join(below);
    let swing = |row: i32| {
        if (640..1920).contains(&row) { 0 } else { [20, 0, -20, 0][row as usize / 4 % 4] }
    };
    let rows: String = (0..2560).map(|row| format!("{},{},64\n", swing(row), row % 2)).collect();
    fs::create_dir_all(path("study/P01")).unwrap();
    fs::write(path("study/study.toml"), "timezone = 'UTC'").unwrap();
    let header = format!("{START:.1},{START:.1},{START:.1}\n32.0,32.0,32.0\n");
    fs::write(path("study/P01/ACC.csv"), header + &rows).unwrap();
    fs::write(path("pipeline.toml"), pipeline).unwrap();

    let mut options = RunOptions::new(path("study"), path("out"));
    (options.pipeline, options.plugins) = (path("pipeline.toml"), vec![example_rust_stage::PLUGIN]);
    let outcome = instep_pipeline::run(&options, Arc::new(Silent)).unwrap();
    assert!(!outcome.has_errors(), "{outcome:?}");
    assert!(fs::read_to_string(path("out/P01/2024-03-05.html")).unwrap().contains("<h2>Rests"));
    ["2024-03-05.rests.csv", "series/2024-03-05.rests.h5"]
        .map(|name| fs::read(path("out/P01").join(name)).unwrap())
}

#[test]
fn both_ways_find_the_one_rest() {
    let program = Path::new(env!("CARGO_BIN_EXE_example-rust-stage"));
    let shipped = include_str!("../pipeline.toml");
    let as_program = run(&shipped.replace("\"example-rust-stage\"", &format!("{program:?}")));
    let inside =
        run("extends = 'default'\n[[stage]]\nkind = 'rests'\ndevice = 'empatica'\nshortest_s = 30");
    assert!(as_program == inside);

    let table = String::from_utf8(inside[0].clone()).unwrap();
    let ["start,end", rest] = table.lines().collect::<Vec<_>>()[..] else { panic!("{table}") };
    for (cell, expected_s) in rest.split(',').zip([20.0, 60.0]) {
        assert!((cell.parse::<f64>().unwrap() - START - expected_s).abs() < 0.5, "{rest}");
    }
}
