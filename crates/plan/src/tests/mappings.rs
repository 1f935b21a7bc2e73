//! Mistakes in a mapping, and the mappings that the project shows.

use instep_study::Study;

use super::check_refusal;

const SOUND: &str = r#"[[mapping]]
files = "{sensor}.csv"
device = "ankle"
time = { column = "t", unit = "ms" }
start = { file = "{sensor}.txt" }

[[mapping.stream]]
name = "acc"
columns = ["x", "y", "z"]
unit = "g"
"#;

#[test]
fn a_mistake_is_refused_at_its_line_with_a_suggestion() {
    assert_eq!(Study::from_toml("study.toml", SOUND).unwrap().mappings().devices().len(), 1);
    let time = "time = { column = \"t\", unit = \"ms\" }";
    for (from, to, line, says) in [
        ("files", "file", "file =", "Did you mean `files`?"),
        ("[[mapping]]", "[mapping]", "[mapping]", "double brackets"),
        ("\"ankle\"", "\"Left Ankle\"", "Left Ankle", "small letters"),
        ("\"ankle\"", "\"moticon\"", "[[mapping.stream]]", "moticon_left"),
        ("device = \"ankle\"", "", "[[mapping.stream]]", "no device"),
        ("\"ankle\"", "\"a\"\nclock = \"free\"", "clock", "Did you mean `free_running`?"),
        ("\"ankle\"", "\"a\"\ndelimiter = '\\t'", "delimiter", "double quotes"),
        ("\"ankle\"", "\"a\"\nside = { column = 2, left = 1 }", "side", "State both"),
        ("\"ms\"", "\"msec\"", "msec", "`ms`"),
        ("\"ms\"", "\"ms\", rate_hz = 5", "rate_hz", "does not go with `unit`"),
        ("unit = \"ms\"", "format = \"yyyy-MM-dd HH:mm:ss\"", "yyyy", "%Y for the year"),
        ("unit = \"ms\"", "format = \"%Y-%M-%d %H:%M:%S\"", "%Y", "%m the month"),
        ("column = \"t\"", "column = 0", "column = 0", "from 1"),
        (time, "", "[[mapping]]", "no `time`"),
        (time, "time = \"t\"", "time", "{ column = \"t\""),
        ("file = \"{sensor}.txt\"", "at = \"03/04/2024 10:00\"", "03/04", "day or the month"),
        ("file = \"{sensor}.txt\"", "at = \"soon\"", "soon", "2024-03-05 08:00:00"),
        ("{sensor}.txt", "{sensr}.txt", "sensr", "Did you mean `sensor`?"),
        (".txt\"", ".txt\", in_name = true", "in_name", "one place"),
        ("\"acc\"", "\"accel\"", "accel", "Did you mean `acc`?"),
        (", \"z\"", "", "columns", "takes 3 columns here, not 2"),
        ("\"z\"", "\"y\"", "columns", "used twice"),
        ("\"g\"", "\"m/s\"", "m/s", "Did you mean `m/s2`?"),
        ("unit = \"g\"", "held = true", "held", "not a key of this stream"),
        ("[[mapping]]", "reference = \"ankel\"\n[[mapping]]", "ankel", "Did you mean `ankle`?"),
    ] {
        let text = SOUND.replacen(from, to, 1);
        check_refusal(&text, &Study::from_toml("study.toml", &text).unwrap_err(), line, says);
    }
}

#[test]
fn the_examples_and_the_profiles_are_sound() {
    let configs = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("../../configs");
    for folder in ["mappings", "profiles"] {
        for file in configs.join(folder).read_dir().unwrap() {
            assert!(!Study::read(&file.unwrap().path()).unwrap().mappings().devices().is_empty());
        }
    }
    let manual = std::fs::read_to_string(configs.join("../docs/mappings.md")).unwrap();
    let examples: Vec<_> =
        manual.split("```toml").skip(1).filter_map(|rest| rest.split("```").next()).collect();
    assert!(examples.len() >= 4);
    examples.iter().for_each(|text| drop(Study::from_toml("manual", text).unwrap()));
}
