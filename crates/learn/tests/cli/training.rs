//! `instep learn train`, and its model as a stage.

use std::process::Stdio;

use crate::folder::Folder;

const TRAIN: &str = "learn train results --labels labels.csv --experiment e.toml --out";
const APPLY: &str = "run study --out results --pipeline apply.toml";

#[test]
fn a_killed_training_goes_on_and_ends_with_the_same_model() {
    let folder = Folder::with_cohort(6);
    folder.write("e.toml", "epochs = 60\npatience = 60");
    folder.instep(&format!("{TRAIN} whole.safetensors --threads 1"), 0);
    let command = format!("{TRAIN} killed.safetensors");
    let mut child = folder.command(&command).stderr(Stdio::null()).spawn().unwrap();
    let has_checkpoint = || {
        let mut files = folder
            .path("killed.safetensors.checkpoints")
            .read_dir()
            .into_iter()
            .flatten()
            .flatten();
        files.any(|file| !file.file_name().to_string_lossy().starts_with('.'))
    };
    while !has_checkpoint() {
        assert!(child.try_wait().unwrap().is_none(), "it ended with no checkpoint");
        std::thread::sleep(std::time::Duration::from_millis(1));
    }
    child.kill().unwrap();
    child.wait().unwrap();
    folder.says(&command, 0, "Going on after epoch");
    assert!(folder.bytes("killed.safetensors") == folder.bytes("whole.safetensors"));
    assert!(!folder.path("killed.safetensors.checkpoints").exists());

    folder.write("e.toml", "epochs = 60\npatience = 60\nseed = 2");
    folder.instep(&format!("{TRAIN} other.safetensors"), 0);
    assert!(folder.bytes("other.safetensors") != folder.bytes("whole.safetensors"));
}

#[test]
fn a_model_runs_as_a_stage_and_refuses_what_does_not_fit() {
    let folder = Folder::with_cohort(6);
    folder.write("e.toml", "epochs = 20\nrotate = false");
    folder.instep(&format!("{TRAIN} m.safetensors"), 0);
    folder.stage("model = 'm.safetensors'");
    folder.instep(APPLY, 0);
    for (patient, label) in [("P00", "tremor"), ("P01", "<b>control")] {
        let rows = folder.rows(&format!("results/{patient}/2024-03-05.predictions.csv"));
        assert_eq!(rows[0], ["start", "end", "predicted", "score_<b>control", "score_tremor"]);
        assert!(rows.len() == 25 && rows[1..].iter().all(|row| row[2] == label), "{rows:?}");
    }

    folder.stage("model = 'm.safetensors'\nmodel_devices = ['leg']");
    folder.instep(APPLY, 0);
    assert_eq!(folder.rows("results/P00/2024-03-05.predictions.csv").len(), 1);
    assert!(folder.text("results/P00/2024-03-05.json").contains("The model needs leg/acc"));
    folder.stage("model = 'm.safetensors'\nrate_hz = 50");
    folder.says(APPLY, 2, "carries its own preprocessing");

    let model = folder.bytes("m.safetensors");
    folder.stage("model = 'changed.safetensors'");
    for (from, to, status, says) in [
        (r#"format_version\":1"#, r#"format_version\":2"#, 2, "Upgrade Instep"),
        (r#"window_samples\":100"#, r#"window_samples\":200"#, 2, "description is damaged"),
        ("conv2.bias", "conv3.bias", 2, "no array of floats called conv2.bias"),
        ("m/s²", "N/s²", 1, "takes arm/acc in N/s²"),
        (r#"\"z\""#, r#"\"w\""#, 1, "takes arm/acc with w"),
    ] {
        let at = model.windows(from.len()).position(|bytes| bytes == from.as_bytes()).unwrap();
        folder.write(
            "changed.safetensors",
            [&model[..at], to.as_bytes(), &model[at + from.len()..]].concat(),
        );
        folder.says(APPLY, status, says);
    }
    folder.write("changed.safetensors", &model[..model.len() - 1]);
    folder.says(APPLY, 2, "not a whole safetensors file");
}

#[test]
fn given_weights_are_started_from_unless_they_are_another_networks() {
    let folder = Folder::with_cohort(4);
    folder.write("e.toml", "epochs = 1");
    folder.instep(&format!("{TRAIN} first.safetensors"), 0);
    folder.write(
        "e.toml",
        "epochs = 1\nseed = 9\nlearning_rate = 1e-8\nweights = 'first.safetensors'",
    );
    folder.instep(&format!("{TRAIN} second.safetensors"), 0);
    let first_weight = |file: &str, name: &str| {
        let bytes = folder.bytes(file);
        let array = safetensors::SafeTensors::deserialize(&bytes).unwrap().tensor(name).unwrap();
        f32::from_le_bytes(*array.data().first_chunk().unwrap())
    };
    let change = |name| {
        (first_weight("first.safetensors", name) - first_weight("second.safetensors", name)).abs()
    };
    assert!(change("conv2.weight") < 1e-6 && change("fc.weight") > 1e-4);

    folder.write(
        "e.toml",
        "sensors = ['arm']\ninput = 'gasf'\nimage_size = 32\n\
         network = 'squeezenet1_0'\nweights = 'first.safetensors'",
    );
    folder.says(
        &format!("{TRAIN} third.safetensors"),
        1,
        "first.safetensors does not fit this network",
    );
}
