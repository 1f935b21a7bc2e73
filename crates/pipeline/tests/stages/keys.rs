//! A plug-in's keys are checked like any stage's.

use std::fs;

use instep_pipeline::config::{ConfigError, Plan};

fn load(text: &str) -> Result<Plan, ConfigError> {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("mine.toml"), text.replace("; ", "\n")).unwrap();
    Plan::load(folder.path().join("mine.toml"), crate::PLUGINS)
}

#[test]
fn the_resolved_pipeline_has_every_stage_and_default_and_reads_back() {
    let plan = load("extends = 'twente'; [[stage]]; kind = 'count'").unwrap();
    let resolved = plan.resolved_toml();
    let expected = "kind = \"count\"\nname = \"count\"\nfactor = 0.1\nmood = \"calm\"\n\n[[stage]]\nkind = \"report\"\n";
    assert!(resolved.ends_with(expected) && !resolved.contains("extends"), "{resolved}");
    let again = load(&resolved.replace("; ", ", ")).unwrap();
    assert_eq!((again.analyses(), again.recipe("acc")), (plan.analyses(), plan.recipe("acc")));
}

#[test]
fn a_mistake_is_refused_at_its_line() {
    let program = "kind = 'program'; name = 'mine'";
    for (stage, line, says) in [
        ("kind = 'cuont'", 3, "Did you mean `count`?"),
        ("kind = 'count'; factr = 2", 4, "Did you mean `factor`? What the count is multiplied by."),
        ("kind = 'count'; factor = 11", 4, "a number from 0 to 10"),
        ("kind = 'count'; mood = 'clam'", 4, "Did you mean `calm`?"),
        ("kind = 'count'; device = ''", 4, "It is empty. Name one."),
        ("kind = 'count'; name = '../up'", 4, "cannot be a stage's name"),
        ("kind = 'count'; [[stage]]; kind = 'count'", 4, "Two stages are called `count`"),
        ("kind = 'drift'; [[stage]]; kind = 'drift'", 5, "already sets this `drift`"),
        (&format!("{program}; command = ['no-such-program mine.py']"), 5, "There is no program"),
        (&format!("{program}; command = []"), 5, "takes at least 1"),
    ] {
        let error = load(&format!("extends = 'default'; [[stage]]; {stage}")).unwrap_err();
        assert!(format!("{error} {}", error.fix()).contains(says), "{error} {}", error.fix());
        assert_eq!(error.line(), Some(line), "{error}");
    }
    let early = ["restructure", "resample", "count", "store"]
        .map(|kind| format!("[[stage]]; kind = '{kind}'; "));
    assert!(
        load(&early.concat())
            .unwrap_err()
            .to_string()
            .contains("`store` cannot come after `count`")
    );
}
