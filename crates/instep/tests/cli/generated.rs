//! The files that are made from the program's types. `INSTEP_UPDATE=1 cargo xtask test` rewrites them.

mod reference;

use std::path::Path;
use std::{env, fs};

use crate::study::Study;

fn schema(kind: &str) -> String {
    Study::new().instep(&["schema", kind]).exits(0).stdout
}

#[track_caller]
fn assert_is_current(name: &str, content: &str) {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("../..").join(name);
    if env::var_os("INSTEP_UPDATE").is_some() {
        fs::write(&path, content).unwrap();
    }
    let stored = fs::read_to_string(path).unwrap().replace("\r\n", "\n");
    assert!(stored == content, "{name} is out of date. Run the tests with INSTEP_UPDATE=1");
}

#[test]
fn the_shipped_schemas_are_those_of_the_program() {
    for kind in ["study", "pipeline", "overrides"] {
        assert_is_current(&format!("schemas/{kind}.schema.json"), &schema(kind));
    }
}

#[test]
fn the_pipeline_reference_is_that_of_the_program() {
    let page = reference::page(&serde_json::from_str(&schema("pipeline")).unwrap());
    assert_is_current("docs/pipeline-reference.md", &page);
}
