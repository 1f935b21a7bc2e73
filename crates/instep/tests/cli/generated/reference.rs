//! The pipeline's JSON Schema as a page of the manual.

use serde_json::Value;

const OPENING: &str = "\
# Pipeline reference

Every key of a [pipeline file](pipelines.md). This page is generated from the program's types, as are its checks
and its [JSON Schema](installation.md#editors). To change it, edit a field's doc comment and run `INSTEP_UPDATE=1 cargo xtask test`.
";

pub(super) fn page(schema: &Value) -> String {
    let stages = list(&schema["properties"]["stage"]["items"]["oneOf"]);
    let kind = |stage: &Value| stage["properties"]["kind"]["const"].as_str().unwrap().to_owned();
    let links: Vec<_> = stages.iter().map(|stage| format!("[`{0}`](#{0})", kind(stage))).collect();
    let mut page = format!("{OPENING}\nThe stages are {}.\n", links.join(", "));
    page += &format!("\n## The file\n{}", table(schema));
    for stage in stages {
        page += &format!("\n## `{}`\n\n{}\n{}", kind(stage), description(stage), table(stage));
    }
    page
}

fn table(object: &Value) -> String {
    match rows("", object) {
        rows if rows.is_empty() => String::new(),
        rows => format!("\n| Key | Takes | Default | Meaning |\n|---|---|---|---|\n{rows}"),
    }
}

fn rows(prefix: &str, object: &Value) -> String {
    let keys = object["properties"].as_object().into_iter().flatten();
    let row = |(key, own): (&String, &Value)| {
        let default = match &own["default"] {
            _ if list(&object["required"]).contains(&key.as_str().into()) => "required".to_owned(),
            value if ["null", "[]", "{}", "\"\""].contains(&&*value.to_string()) => String::new(),
            value => format!("`{}`", as_toml(value)),
        };
        let words = forms(own).into_iter().filter(|form| form["const"].is_string());
        let words = words.map(|word| format!(" `{}`: {}", word["const"], description(word)));
        let meaning = description(own) + &words.collect::<String>();
        let inner = rows(&format!("{key}[]."), &own["items"]);
        format!("| `{prefix}{key}` | {} | {default} | {meaning} |\n{inner}", takes(own))
    };
    keys.filter(|(key, _)| *key != "kind").map(row).collect()
}

/// The alternatives that a schema allows, however deeply they are nested.
fn forms(schema: &Value) -> Vec<&Value> {
    match [list(&schema["anyOf"]), list(&schema["oneOf"])] {
        [[], []] => vec![schema],
        choices => choices.into_iter().flatten().flat_map(forms).collect(),
    }
}

fn takes(schema: &Value) -> String {
    let one = |form: &Value| match form["type"].as_str().unwrap() {
        "string" if form["const"].is_string() => format!("`{}`", form["const"]),
        "string" if form["enum"].is_array() => list(&form["enum"])
            .iter()
            .map(|word| format!("`{word}`"))
            .collect::<Vec<_>>()
            .join(", "),
        "string" => "text".to_owned(),
        "boolean" => "`true`, `false`".to_owned(),
        "number" => format!("number{}", range(&form["minimum"], &form["maximum"])),
        "integer" => format!("whole number{}", range(&form["minimum"], &form["maximum"])),
        "array" => format!("list ({})", takes(&form["items"])),
        "object" if form["additionalProperties"].is_object() => {
            format!("table ({})", takes(&form["additionalProperties"]))
        }
        "object" => "table".to_owned(),
        other => panic!("the reference cannot describe the type {other}"),
    };
    let mut forms: Vec<_> = forms(schema).into_iter().map(one).collect();
    forms.dedup();
    forms.join(", ")
}

fn range(least: &Value, most: &Value) -> String {
    match (least.as_f64(), most.as_f64()) {
        (Some(least), Some(most)) => format!(", {least} to {most}"),
        (Some(least), None) => format!(", from {least}"),
        (None, Some(most)) => format!(", up to {most}"),
        (None, None) => String::new(),
    }
}

fn as_toml(value: &Value) -> String {
    match value {
        Value::Number(number) => number.as_f64().unwrap().to_string(),
        Value::Array(items) => {
            format!("[{}]", items.iter().map(as_toml).collect::<Vec<_>>().join(", "))
        }
        Value::Object(keys) => {
            let keys = keys.iter().map(|(key, value)| format!("{key} = {}", as_toml(value)));
            format!("{{ {} }}", keys.collect::<Vec<_>>().join(", "))
        }
        other => other.to_string(),
    }
}

/// Every stage and key must have one, since it is also their help in errors and editors.
fn description(schema: &Value) -> String {
    let text = schema["description"].as_str().unwrap_or_else(|| panic!("no help for {schema}"));
    text.replace('|', "\\|")
}

fn list(value: &Value) -> &[Value] {
    value.as_array().map_or(&[], Vec::as_slice)
}
