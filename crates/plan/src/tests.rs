//! Whole files in; settings, or a refusal with its line and its fix, out.

mod extension;
mod mappings;

use std::fs;

use chrono::NaiveTime;
use chrono_tz::Tz;
use instep_model::Site;
use instep_settings::{ConfigError, parse_timezone};
use instep_signal::FilterStep;
use instep_study::Study;
use miette::{GraphicalReportHandler, GraphicalTheme};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::Plan;

/// A pipeline from a short form, in which `;` ends a stage, `|` a line, and the kind comes first.
fn pipeline(stages: &str) -> String {
    let table = |stage: &str| {
        let (kind, keys) = stage.split_once('|').unwrap_or((stage, ""));
        format!("[[stage]]\nkind = \"{}\"\n{}\n", kind.trim(), keys.replace('|', "\n"))
    };
    stages.split(';').map(table).collect()
}

fn drawn(error: &ConfigError) -> String {
    let mut text = String::new();
    let handler = GraphicalReportHandler::new_themed(GraphicalTheme::none()).with_width(500);
    handler.render_report(&mut text, error).unwrap();
    text
}

/// The error must point at the line that holds `line`, and say `says`.
#[track_caller]
fn check_refusal(text: &str, error: &ConfigError, line: &str, says: &str) {
    let drawn = drawn(error);
    let blamed = error.line().and_then(|number| text.lines().nth(number - 1));
    assert!(blamed.is_some_and(|blamed| blamed.contains(line)), "not at {line:?}:\n{drawn}");
    assert!(drawn.contains(says), "no {says:?} in:\n{drawn}");
}

#[track_caller]
fn refused(stages: &str, line: &str, says: &str) {
    let text = pipeline(stages);
    check_refusal(&text, &Plan::from_toml("mine.toml", &text).unwrap_err(), line, says);
}

#[track_caller]
fn filter_refused(keys: &str, line: &str, says: &str) {
    refused(&format!("restructure; resample; filter|{keys}; store"), line, says);
}

fn in_words(steps: &[FilterStep]) -> String {
    let words = steps.iter().map(|step| match &step.keep_removed_as {
        Some(name) => format!("{} -> {name}", step.design),
        None => step.design.to_string(),
    });
    words.collect::<Vec<_>>().join("; ")
}

#[test]
fn shipped_pipelines_give_each_stream_its_filters() {
    let motion = "Butterworth order 4 low-pass 10 Hz";
    let slow = "Butterworth order 4 low-pass 1 Hz";
    let insole = "Butterworth order 2 low-pass 15 Hz";
    let expected = [
        ("acc", motion, "Butterworth order 4 high-pass 0.5 Hz -> gravity"),
        ("gyro", motion, "Butterworth order 4 high-pass 0.5 Hz -> gyro_slow"),
        ("linear_acc", motion, "Butterworth order 4 high-pass 0.5 Hz"),
        (
            "bvp",
            "Chebyshev II order 4 low-pass 5 Hz (stop band 20 dB down)",
            "Chebyshev II order 4 high-pass 0.5 Hz (stop band 20 dB down)",
        ),
        ("eda", slow, ""),
        ("temp", slow, ""),
        ("force", insole, ""),
        ("cop", insole, ""),
        ("pressure", insole, ""),
        ("hr", "", ""),
    ];
    for name in &["default", "twente"] {
        let plan = Plan::load(name, &[]).unwrap();
        assert_eq!((plan.name(), plan.rate_hz(), plan.shortest_day_s()), (*name, 32, 600.0));
        assert!(plan.writes_reports());
        for (stream, native, resampled) in expected {
            let recipe = plan.recipe(stream);
            assert_eq!(recipe.max_gap_s, 0.25);
            assert_eq!(
                [in_words(&recipe.native), in_words(&recipe.resampled)],
                [native, resampled]
            );
        }
        assert_eq!(Plan::from_toml("stored", plan.resolved_toml()).unwrap(), plan);
    }
}

#[test]
fn default_does_everything_and_twente_only_the_rotation() {
    let settings = |name| Plan::load(name, &[]).unwrap().sync_settings(&Study::default());
    let mut default = settings(Plan::DEFAULT);
    let delays = std::mem::take(&mut default.drift.as_mut().unwrap().step_delays_s);
    let of_standard = ["empatica", "movisens", "moticon_right"].map(|name| delays[name]);
    assert_eq!((of_standard, delays.get("android")), ([0.01, -0.03, -0.04], Some(&0.0)));
    assert_eq!(default, instep_sync::Settings::default());
    let twente = settings("twente");
    assert!(twente.rotation.is_some() && twente.drift.is_none());
    assert_eq!(twente.shared_clocks, [["android", "moticon_left", "moticon_right"]]);
}

#[test]
fn a_dropped_stage_does_nothing() {
    let plan = Plan::from_toml("dir/bare.toml", &pipeline("restructure; resample; store")).unwrap();
    let settings = plan.sync_settings(&Study::default());
    assert_eq!((settings.rotation, settings.drift), (None, None));
    assert_eq!(plan.recipe("acc"), instep_signal::Recipe::new(0.0, vec![], vec![]));
    assert_eq!((plan.name(), plan.writes_reports()), ("bare", false));
}

#[test]
fn changed_values_reach_the_settings_and_defaults_are_filled_in() {
    let text = pipeline(
        "sync|min_score = 0.7; drift|max_loss_s = 0; restructure|day_starts_at = 04:30:00;
         filter|streams = ['bvp']|design = 'chebyshev2'|high_pass_hz = 1|low_pass_hz = 4;
         resample|rate_hz = 50.0; store",
    );
    let plan = Plan::from_toml("mine.toml", &text).unwrap();
    let settings = plan.sync_settings(&Study::default());
    assert_eq!(settings.rotation.unwrap().min_score, 0.7);
    assert_eq!(settings.drift.unwrap().max_loss_s, 0.0);
    assert_eq!(plan.calendar(Tz::UTC).day_start(), NaiveTime::from_hms_opt(4, 30, 0).unwrap());
    assert_eq!(plan.rate_hz(), 50);
    assert!(in_words(&plan.recipe("bvp").native).contains("band-pass 1 to 4 Hz"));
    for line in
        ["format_version = 1", "max_drift_ppm = 1000.0", "order = 4", "attenuation_db = 20.0"]
    {
        assert!(plan.resolved_toml().contains(line), "{}", plan.resolved_toml());
    }
}

#[test]
fn misspellings_get_a_suggestion() {
    refused("sync; drfit", "drfit", "Did you mean `drift`?");
    refused("sync; teleport", "teleport", "The choices are `sync`, `drift`,");
    refused("sync|min_scor = 0.5", "min_scor", "Did you mean `min_score`?");
    refused("resample|rate = 50", "rate =", "Did you mean `rate_hz`?");
    refused("fill_gaps|max_gap_ms = 250", "max_gap_ms", "in seconds");
    refused("store|rate_hz = 50", "rate_hz", "belongs to a `resample` stage");
    refused("sync|[[stages]]", "[[stages]]", "Did you mean `stage`?");
    refused("sync|[[stage]]|type = 'drift'", "type", "Did you mean `kind`?");
    refused(
        "sync|shared_clocks = [['andriod', 'moticon']]; restructure; resample; store",
        "andriod",
        "`android`?",
    );
    filter_refused("streams = ['acc']|lowpass = 5", "lowpass", "Did you mean `low_pass_hz`?");
    filter_refused("streams = [|'acc',|'gyroscope']|low_pass_hz = 5", "gyroscope", "`gyro`?");
    filter_refused("streams = ['acc']|design = 'butter'", "butter", "`butterworth`?");
}

#[test]
fn bad_values_are_refused() {
    for value in ["0", "-32", "31.5", "1e9", "nan", "inf"] {
        refused(&format!("resample|rate_hz = {value}"), "rate_hz", "whole number from 1 to 1000");
    }
    refused("sync|min_score = 90", "min_score", "from 0 to 1");
    refused("resample|rate_hz = '32 Hz'", "rate_hz", "no quotes and no unit");
    refused("sync|shared_clocks = ['android', 'moticon']", "shared_clocks", "square brackets");
    refused("restructure|day_starts_at = '24:00'; resample; store", "24:00", "\"23:59\"");
    filter_refused("streams = []", "streams", "at least 1");
    filter_refused("low_pass_hz = 5", "[[stage]]", "has no `streams`");
    filter_refused("streams = 'acc'", "streams", "square brackets");
    filter_refused("streams = ['acc', 'acc']", "streams", "listed twice");
    let acc = |keys, line, says| filter_refused(&format!("streams = ['acc']|{keys}"), line, says);
    acc("order = 2", "[[stage]]", "no cut-off");
    acc("low_pass_hz = 5|order = 0", "order", "from 1 to 16");
    acc("low_pass_hz = 16", "low_pass_hz", "below 16 Hz");
    acc("low_pass_hz = 1|high_pass_hz = 2", "high_pass_hz", "nothing of `acc`");
    acc("high_pass_hz = 2; filter|streams = ['acc']|low_pass_hz = 1", "low_pass", "nothing of");
    acc("low_pass_hz = 5|attenuation_db = 40", "attenuation_db", "chebyshev2");
    acc("high_pass_hz = 1|keep_removed_as = { gyro = 'slow' }", "keep", "does not filter `gyro`");
    acc("high_pass_hz = 1|keep_removed_as = { acc = 'a/b' }", "keep", "cannot name a stream");
    acc("high_pass_hz = 1|keep_removed_as = { acc = 'jumps' }", "keep", "already taken");
}

#[test]
fn impossible_orders_are_refused() {
    let filter = "filter|streams = ['acc']|high_pass_hz = 1";
    refused(&format!("{filter}; sync"), "sync", "Put the `sync` stage above the `filter` stage.");
    refused("sync; restructure; drift", "drift", "before days are cut");
    refused("drift; sync", "sync", "this comes too early");
    refused("restructure; resample; fill_gaps", "fill_gaps", "above the `resample` stage");
    refused("restructure; resample; resample; store", "resample", "listed twice");
    refused("restructure; resample; report; store", "store", "above the `report` stage");
    refused(&format!("restructure; resample; store; {filter}"), "filter", "above the `store`");
    refused("restructure; store", "store", "kind = \"resample\" above this one");
    refused("restructure; resample", "resample", "kind = \"store\" at the end");
    let kept = format!("restructure; {filter}|keep_removed_as.acc = 'gravity'; resample; store");
    refused(&kept, "keep_removed_as", "below the `resample` stage");
}

#[test]
fn cleaning_comes_in_order_between_days_and_gaps() {
    refused("remove_spikes; restructure", "restructure", "above the `remove_spikes` stage");
    refused("remove_spikes; remove_impossible", "remove_impossible", "would mislead");
    refused("fill_gaps; remove_spikes", "remove_spikes", "its shape as recorded");
    refused("calibrate_gravity; flag_clipping", "flag_clipping", "values as recorded");
    refused("flag_non_wear; flag_frozen", "flag_frozen", "pass for a still one");
    refused("resample; calibrate_gravity", "calibrate_gravity", "above the `resample` stage");
    let limits = |keys| format!("restructure; remove_impossible|{keys}; resample; store");
    refused(&limits("hr_bpm = [200, 30]"), "hr_bpm", "leave nothing of `hr`");
    refused(&limits("hr_bpm = [200]"), "hr_bpm", "at least 2");
    refused(&limits("hr_bpm = [0, inf]"), "hr_bpm", "must be a number");
}

#[test]
fn default_cleans_with_each_stages_defaults_and_twente_does_not_clean() {
    let bare = pipeline(
        "restructure; remove_impossible; remove_spikes; flag_clipping; flag_frozen; flag_non_wear;
         calibrate_gravity; resample; store",
    );
    let bare = Plan::from_toml("mine.toml", &bare).unwrap();
    let [default, twente] = ["default", "twente"].map(|name| Plan::load(name, &[]).unwrap());
    assert_eq!(default.signs_of_wear(), bare.signs_of_wear());
    for stream in ["acc", "linear_acc", "gyro", "bvp", "eda", "temp", "hr", "pressure", "force"] {
        let cleaning = default.recipe(stream).cleaning;
        assert_eq!(cleaning, bare.recipe(stream).cleaning);
        assert_eq!(cleaning.calibrator.is_some(), stream == "acc");
        assert_eq!(twente.recipe(stream).cleaning, Default::default());
    }
    // An insole with no load repeats itself for as long as it likes.
    assert!(
        ["pressure", "force", "cop"].iter().all(|s| default.recipe(s).cleaning.frozen.is_none())
    );
}

#[test]
fn slips_in_typing_toml_are_named() {
    refused("sync|min_score = 0,5", "0,5", "with a point");
    refused("restructure|day_starts_at = “04:00”", "04:00", "curly quotes");
    refused("sync|min_score\u{a0}= 1", "min_score", "non-breaking");
    refused("sync|kind = 'drift'", "drift", "each key once");
    refused(&format!("sync|{}?", " ".repeat(70_000)), "?", "not valid TOML");
    let text = "[[stage]]\nkind = 'syn";
    check_refusal(text, &Plan::from_toml("a", text).unwrap_err(), "syn", "here");
    let text = "[stage]\nkind = 'sync'";
    check_refusal(text, &Plan::from_toml("a", text).unwrap_err(), "[stage]", "[[stage]]");
    let text = "a_later_key = 1\nformat_version = 2";
    check_refusal(text, &Plan::from_toml("a", text).unwrap_err(), "format_version", "Upgrade");
    assert!(drawn(&Plan::from_toml("a", "").unwrap_err()).contains("has no `stage`"));
    assert!(!drawn(&Plan::from_toml("a", "a = '\u{1b}[2J'").unwrap_err()).contains('\u{1b}'));
}

#[test]
fn a_pipeline_is_found_by_name_or_by_path() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("mine.toml");
    fs::write(&path, pipeline("restructure; resample; store")).unwrap();
    assert_eq!(Plan::load(&path, &[]).unwrap().name(), "mine");
    assert!(Plan::load(path.with_extension(""), &[]).unwrap_err().fix().contains("mine.toml"));
    assert_eq!(Plan::load("twnete", &[]).unwrap_err().fix(), "Did you mean `twente`?");
    assert!(Plan::load("zzz", &[]).unwrap_err().fix().contains("`twente`"));
    assert!(Plan::load(folder.path(), &[]).unwrap_err().to_string().contains("is a folder"));
    fs::write(&path, vec![b'#'; (1 << 20) + 1]).unwrap();
    assert!(Plan::load(&path, &[]).unwrap_err().to_string().contains("larger than 1 MiB"));
}

#[test]
fn the_example_study_and_the_manuals_examples_are_valid() {
    let study = Study::from_toml("example", include_str!("../../../configs/study.toml")).unwrap();
    assert_eq!(study.timezone(), Some(Tz::Europe__Amsterdam));
    let settings = Plan::load(Plan::DEFAULT, &[]).unwrap().sync_settings(&study);
    assert_eq!(settings.reference.as_deref(), Some("android"));
    assert_eq!(settings.shared_clocks, [["android", "moticon_left", "moticon_right"]]);

    let manual = include_str!("../../../docs/pipelines.md");
    let examples = manual.split("```toml").skip(1).filter_map(|rest| rest.split("```").next());
    let [pipeline, extending, study] = examples.collect::<Vec<_>>()[..] else {
        panic!("three examples")
    };
    assert_eq!(Plan::from_toml("manual", extending).unwrap().rate_hz(), 64);
    assert_eq!(Plan::from_toml("manual", pipeline).unwrap().rate_hz(), 64);
    assert!(Study::from_toml("manual", study).unwrap().timezone().is_some());
}

#[test]
fn clocks_declared_by_study_and_pipeline_are_joined() {
    let text = "reference = 'moticon'\n\
                shared_clocks = [['movisens', 'empatica'], ['empatica', 'moticon_right']]";
    let study = Study::from_toml("study.toml", text).unwrap();
    let settings = Plan::load("twente", &[]).unwrap().sync_settings(&study);
    let all = ["android", "empatica", "moticon_left", "moticon_right", "movisens"];
    assert_eq!(settings.shared_clocks, [all]);
    assert_eq!(settings.reference.as_deref(), Some("moticon_left"));
}

#[test]
fn the_solver_goes_by_each_devices_site_and_kind() {
    let device = |name: &str, kind: &str, site| {
        let mut device = instep_model::Device::named(name);
        (device.kind, device.site) = (kind.to_owned(), Some(site));
        device
    };
    let devices = [
        device("arm", "axivity", Site::Wrist),
        device("leg", "axivity", Site::Ankle),
        device("movisens", "movisens", Site::Chest),
        device("phone", "android", Site::Pocket),
    ];
    let text = "reference = 'axivity'\nshared_clocks = [['android', 'movisens', 'axivity']]";
    let (study, mut findings) = (Study::from_toml("study.toml", text).unwrap(), Vec::new());
    let plan = Plan::load(Plan::DEFAULT, &[]).unwrap();
    let settings = plan.sync_settings_for(&study, &devices, &mut findings);
    let delays = Vec::from_iter(settings.drift.unwrap().step_delays_s);
    assert_eq!(delays, [("arm".to_owned(), 0.01), ("leg".to_owned(), -0.03)]);
    assert_eq!(settings.reference_order, ["movisens", "phone", "leg", "arm"]);
    assert_eq!(settings.reference.as_deref(), Some("leg"));
    assert_eq!(settings.shared_clocks, [["movisens", "phone"]]);
    assert!(findings[0].message.contains("could be leg or arm"), "{findings:?}");
    let by_site = Study::from_toml("study.toml", "reference = 'movisens_chest'").unwrap();
    let settings = plan.sync_settings_for(&by_site, &devices, &mut findings);
    assert_eq!(settings.reference.as_deref(), Some("movisens"));
}

#[test]
fn a_bad_study_is_refused() {
    for (line, says) in [
        ("time_zone = 'UTC'", "Did you mean `timezone`?"),
        ("timezone = 'Europe/Amsterdm'", "Did you mean `Europe/Amsterdam`?"),
        ("timezone = 'New York'", "Did you mean `America/New_York`?"),
        ("timezone = 'GMT+1'", "Give an IANA name"),
        ("reference = 'movisense'", "Did you mean `movisens`?"),
        ("reference = 'phone'", "The choices are `android`,"),
        ("shared_clocks = [['android'], ['movisens']]", "two devices"),
        ("format_version = 0", "whole number"),
    ] {
        let text = format!("# Our study\n{line}\n");
        check_refusal(&text, &Study::from_toml("study.toml", &text).unwrap_err(), line, says);
    }
    assert_eq!(parse_timezone("europe/amsterdam").unwrap(), Tz::Europe__Amsterdam);
}

#[test]
fn a_study_file_is_optional_but_never_overlooked() {
    let folder = tempfile::tempdir().unwrap();
    assert_eq!(Study::load(folder.path()).unwrap(), Study::default());
    let misnamed = folder.path().join("study.toml.txt");
    fs::write(&misnamed, "timezone = 'UTC'").unwrap();
    assert!(Study::load(folder.path()).unwrap_err().fix().contains("Rename"));
    fs::rename(misnamed, folder.path().join("Study.TOML")).unwrap();
    assert_eq!(Study::load(folder.path()).unwrap().timezone(), Some(Tz::UTC));
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 200,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn a_resolved_pipeline_gives_the_same_plan(
        name in any::<String>(),
        min_score in 0.0..=1.0,
        cutoff_hz in 0.001..0.5,
        rate_hz in 1..=1000,
    ) {
        let stages = pipeline(&format!(
            "sync|min_score = {min_score:?}; restructure; resample|rate_hz = {rate_hz};
             filter|streams = ['acc']|high_pass_hz = {cutoff_hz:?}|keep_removed_as.acc = 'g'; store"
        ));
        let text = format!("name = {}\n{stages}", toml::Value::String(name));
        let plan = Plan::from_toml("mine.toml", &text).unwrap();
        prop_assert_eq!(Plan::from_toml("stored", plan.resolved_toml()).unwrap(), plan);
    }

    #[test]
    fn any_slip_gives_a_plan_or_a_line(
        place in any::<prop::sample::Index>(),
        removed in 0..6_usize,
        typed in "[\\[\\]{}\"'=.,#\n\t0-9a-zé“\u{1b}\u{85}-]{0,3}",
    ) {
        let mut text = Plan::load("twente", &[]).unwrap().resolved_toml().to_owned();
        let start = place.index(text.len());
        text.replace_range(start..text.len().min(start + removed), &typed);
        if let Err(error) = Plan::from_toml("mine.toml", &text) {
            prop_assert!(error.line().is_some() && drawn(&error).contains("here"), "{error}");
        }
    }
}
