//! Somebody's ONNX model, over days and in a stream.

use std::fs::File;

use serde_json::Value;

use crate::folder::{Folder, recording};

const APPLY: &str = "run study --out results --pipeline apply.toml";
const DECLARED: &str = "model = 'm.onnx'\nrate_hz = 32\nwindow_s = 2\noutputs = ['up', 'side']\n\
    inputs = [{ device = 'arm', stream = 'acc', channels = ['z', 'x'], unit = 'g' }]";

/// A protobuf field that holds bytes. All of ours are short.
fn field(number: u8, parts: &[&[u8]]) -> Vec<u8> {
    let body = parts.concat();
    [&[number << 3 | 2, body.len() as u8 | 0x80, (body.len() >> 7) as u8][..], &body].concat()
}

/// A model that reduces one `axis` of an input of `shape`, in which 0 is a free size.
fn model(operator: &str, shape: [u8; 3], axis: u8) -> Vec<u8> {
    let size = |size: u8| field(1, &[&if size == 0 { field(2, &[b"n"]) } else { vec![8, size] }]);
    let floats = |shape: &[u8]| field(2, &[&field(1, &[&[8, 1], shape])]);
    let axes = field(5, &[&field(1, &[b"axes"]), &[8 << 3, axis, 0xa0, 1, 7]]);
    let node = field(
        1,
        &[&field(1, &[b"x"]), &field(2, &[b"y"]), &field(4, &[operator.as_bytes()]), &axes],
    );
    let input = field(11, &[&field(1, &[b"x"]), &floats(&field(2, &[&shape.map(size).concat()]))]);
    let output = field(12, &[&field(1, &[b"y"]), &floats(&[])]);
    [vec![8, 8], field(7, &[&node, &input, &output]), field(8, &[&[2 << 3, 13]])].concat()
}

#[test]
fn it_gets_the_declared_channels_in_the_declared_unit_in_either_layout() {
    let folder = Folder::with_cohort(1);
    folder.stage(DECLARED);
    for (shape, axis) in [([0, 2, 64], 2), ([5, 64, 2], 1)] {
        folder.write("m.onnx", model("ReduceMax", shape, axis));
        folder.instep(APPLY, 0);
        let rows = folder.rows("results/P00/2024-03-05.predictions.csv");
        assert_eq!(rows[0], ["start", "end", "score_up", "score_side"]);
        assert_eq!(rows.len(), 1 + 39);
        for row in &rows[1..] {
            let [up, side] = [2, 3].map(|at| row[at].parse::<f64>().unwrap());
            assert!((up - 1.002).abs() < 0.002 && (side - 0.102).abs() < 0.004, "{row:?}");
        }
    }
}

#[test]
fn it_runs_again_when_any_file_that_may_hold_its_weights_changes() {
    let folder = Folder::with_cohort(1);
    folder.stage(DECLARED);
    folder.write("m.onnx", model("ReduceMax", [0, 2, 64], 2));
    folder.instep(APPLY, 0);
    let manifest = || folder.bytes("results/P00/.manifest.json");
    for (name, content, is_tracked) in [
        ("weights.data", "1", true),
        ("weights.data", "2", true),
        ("part.data_1", "1", true),
        ("m.onnx_data_2", "1", true),
        ("m.data.txt", "1", false),
    ] {
        let before = manifest();
        folder.write(name, content);
        folder.instep(APPLY, 0);
        assert_eq!(manifest() != before, is_tracked, "{name}");
    }
}

#[test]
fn a_declaration_that_does_not_fit_is_refused_before_any_work() {
    let folder = Folder::with_cohort(1);
    folder.write("m.onnx", model("ReduceMax", [0, 2, 64], 2));
    for (from, to, says) in [
        (
            "rate_hz = 32",
            "rate_hz = 50",
            "any × 2 × 64, with the batch first. That does not fit 2 channels of 100",
        ),
        ("window_s = 2", "window_s = 2.01", "64.32 samples"),
        ("window_s = 2", "", "Declare all of"),
        ("'g'", "'rad/s'", "acc cannot be given in rad/s"),
        ("'z', ", "", "1 channels of 64"),
        ("'up', ", "", "gives 2 numbers for a window, and `outputs` names 1"),
    ] {
        folder.stage(&DECLARED.replace(from, to));
        folder.says(APPLY, 2, says);
    }
    folder.stage(DECLARED);
    for (file, says) in [
        (model("ReduceMax", [0, 0, 0], 2), "does not tell where the channels go"),
        (model("Divine", [0, 2, 64], 2), "Divine"),
        (b"not a model".to_vec(), "cannot be loaded as an ONNX model"),
    ] {
        folder.write("m.onnx", file);
        folder.says(APPLY, 2, says);
    }
}

#[test]
fn one_stream_may_come_twice_in_different_units() {
    let folder = Folder::new();
    folder.write("m.onnx", model("ReduceMax", [1, 2, 64], 2));
    let again = "['z'], unit = 'mg' }, { device = 'arm', stream = 'acc', channels = ['z']";
    folder.stage(&DECLARED.replace("['z', 'x']", again));
    folder.write("lines.csv", recording(1));
    let mut command = folder.command("stream --pipeline apply.toml --device arm");
    let output = command.stdin(File::open(folder.path("lines.csv")).unwrap()).output().unwrap();
    let first: Value =
        serde_json::from_slice(output.stdout.split(|&b| b == b'\n').next().unwrap()).unwrap();
    let [up, side] = ["score_up", "score_side"].map(|name| first[name].as_f64().unwrap());
    assert!((up / side - 1000.0).abs() < 0.01, "{first}");
}

#[test]
fn in_a_stream_it_gives_predictions_and_can_turn_the_cue_on() {
    let folder = Folder::new();
    folder.write("m.onnx", model("ReduceMax", [1, 2, 64], 2));
    folder.stage(&format!("{DECLARED}\nfreeze_output = 'side'\nthreshold = 0.05"));
    let (calm, trembling) = (recording(1), recording(0));
    let rows = calm.lines().zip(trembling.lines()).enumerate();
    let rows = rows
        .map(|(row, (calm, trembling))| if (320..640).contains(&row) { trembling } else { calm });
    folder.write("lines.csv", rows.collect::<Vec<_>>().join("\n") + "\n");
    let mut command = folder.command("stream --pipeline apply.toml --device arm");
    let output = command.stdin(File::open(folder.path("lines.csv")).unwrap()).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let events = serde_json::Deserializer::from_slice(&output.stdout)
        .into_iter::<Value>()
        .map(Result::unwrap);
    let (predictions, others): (Vec<_>, Vec<_>) =
        events.partition(|event| event["event"] == "prediction");
    assert!((38..=39).contains(&predictions.len()), "{}", predictions.len());
    assert!(
        predictions.iter().all(|one| (one["score_up"].as_f64().unwrap() - 1.002).abs() < 0.002)
    );
    assert_eq!(
        others.iter().map(|event| &event["event"]).collect::<Vec<_>>(),
        ["freeze_start", "cue_on", "freeze_end", "cue_off"]
    );
    assert!((others[2]["duration_s"].as_f64().unwrap() - 11.0).abs() <= 1.0, "{others:?}");
}
