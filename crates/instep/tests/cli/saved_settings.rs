//! Our TOML files as word processors and habit leave them.

use instep_pipeline::config::{ConfigError, Overrides, Plan};

use crate::study::Study;

const PLAIN: &str = "description = \"Zoë’s – 1,5 “x”\"\n\
                     [[stage]]\nkind = \"sync\"\nmin_score = 0.5 # it’s 0,5\n\
                     [[stage]]\nkind = \"restructure\"\n\
                     [[stage]]\nkind = \"resample\"\n\
                     [[stage]]\nkind = \"store\"\n";

fn resolved(text: &str) -> Result<String, ConfigError> {
    let study = Study::new();
    study.write("mine.toml", text);
    Plan::load(study.path("mine.toml"), &[]).map(|plan| plan.resolved_toml().to_owned())
}

#[test]
fn a_pipeline_means_the_same_however_it_was_typed() {
    let expected = resolved(PLAIN).unwrap();
    for (plain, typed) in [
        ("0.5", "0,5"),
        (" = ", "\u{a0}=\u{a0}"),
        ("\"sync\"", "“sync”"),
        ("\"store\"", "‘store’"),
        ("\"sync\"", "\"SYNC\""),
        ("kind", "Kind"),
        ("min_score", "MIN_SCORE"),
        ("[[stage]]", "[[Stage]]"),
    ] {
        assert_eq!(resolved(&PLAIN.replace(plain, typed)).unwrap(), expected, "{typed}");
    }
}

#[test]
fn what_has_two_meanings_or_none_is_still_refused_as_typed() {
    assert_eq!(resolved(&PLAIN.replace("0.5", "1,000")).unwrap_err().line(), Some(4));
    let error = resolved(&PLAIN.replace("sync", "SINK")).unwrap_err();
    assert!(error.to_string().contains("`SINK`"), "{error}");
}

#[test]
fn an_override_may_have_a_unicode_minus() {
    let study = Study::new();
    let text = "[[Override]]\nkind = “offset”\npatient = 'P01'\nrecording = 'Wrist'\n\
                offset_s = −1,5\nuncertainty_s = 2\nreason = 'x'\n";
    study.write("study/overrides.toml", text);
    let read = format!("{:?}", Overrides::load(&study.path("study")).unwrap());
    assert!(read.contains("-1.5") && read.contains("Wrist"), "{read}");
}
