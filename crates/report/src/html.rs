//! What all pages share. Every value is escaped, and a page needs no other file.

use chrono_tz::Tz;
use minijinja::value::Serde;
use minijinja::{Environment, Error, UndefinedBehavior};
use serde::Serialize;

use crate::wording;

/// The `.html` in a name is what turns escaping on.
const TEMPLATES: [(&str, &str); 4] = [
    ("page.html", include_str!("../templates/page.html")),
    ("parts.html", include_str!("../templates/parts.html")),
    ("sections/blocks.html", include_str!("../templates/sections/blocks.html")),
    ("style.css", include_str!("../templates/style.css")),
];

/// What a page with plots needs besides `style.css`.
pub(crate) const PLOT_STYLE: &str = concat!(
    include_str!("../templates/plot/layout.css"),
    include_str!("../templates/plot/plot.css")
);

/// Each file may use what those before it declare.
pub(crate) const PLOT_SCRIPT: &str = concat!(
    include_str!("../templates/plot/format.js"),
    include_str!("../templates/plot/scales.js"),
    include_str!("../templates/plot/layers.js"),
    include_str!("../templates/plot/plot.js"),
    include_str!("../templates/plot/draw.js"),
    include_str!("../templates/sections/sections.js"),
);

/// JSON that can stand inside a `<script>` element, whatever text it holds.
pub(crate) fn script_data(data: &impl Serialize) -> String {
    serde_json::to_string(data).unwrap_or_default().replace('<', "\\u003c")
}

/// The shared templates, and the filters that put facts into words.
pub(crate) fn environment() -> Result<Environment<'static>, Error> {
    let mut environment = Environment::new();
    // A renamed fact must fail a test, and not leave a blank on the page.
    environment.set_undefined_behavior(UndefinedBehavior::Strict);
    environment.add_global("notice", wording::NOTICE);
    environment.add_filter("duration", wording::duration);
    environment.add_filter("offset", wording::offset);
    environment.add_filter("signed", wording::signed);
    environment.add_filter("figure", wording::figure);
    environment.add_filter("thousandths", wording::thousandths);
    environment.add_filter("decimals", wording::decimals);
    environment.add_filter("file_size", wording::file_size);
    environment.add_filter("url_segment", wording::url_segment);
    environment.add_filter("basis", |Serde(basis)| wording::basis(basis));
    environment.add_filter("local_time", |seconds: f64, Serde(zone): Serde<Tz>, pattern: &str| {
        wording::local_time(seconds, zone, pattern)
    });
    for (name, source) in TEMPLATES {
        environment.add_template(name, source)?;
    }
    Ok(environment)
}
