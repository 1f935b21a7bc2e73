//! The sections that plug-ins give, in a day's report or on a page of their own.

use instep_model::Finding;
use instep_stage::{Block, Section};
use minijinja::value::Serde;
use minijinja::{Value, context};
use serde::{Deserialize, Serialize};

use crate::{ReportError, html};

/// What one plug-in stage adds to a day's report.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct AnalysisFacts {
    /// The stage's name in the pipeline.
    pub stage: String,
    /// The files that it wrote, by their paths below the patient's folder.
    pub files: Vec<String>,
    /// What it noticed, or why it failed.
    pub findings: Vec<Finding>,
    /// What it shows.
    pub section: Section,
}

impl AnalysisFacts {
    /// The facts of a stage that has no file or finding yet.
    pub fn new(stage: impl Into<String>, mut section: Section) -> Self {
        let stage = stage.into();
        if section.title.is_empty() {
            section.title.clone_from(&stage);
        }
        Self { stage, files: Vec::new(), findings: Vec::new(), section }
    }
}

/// A page of sections alone, such as that of a cohort or of a model's evaluation.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Page {
    /// Its heading.
    pub(crate) title: String,
    /// A line below that, on what it was made from.
    pub(crate) subtitle: String,
    /// What it shows. A time axis is in UTC.
    pub sections: Vec<Section>,
}

impl Page {
    /// A page of these `sections`.
    pub fn new(
        title: impl Into<String>,
        subtitle: impl Into<String>,
        sections: Vec<Section>,
    ) -> Self {
        Self { title: title.into(), subtitle: subtitle.into(), sections }
    }

    /// The page, which needs no other file.
    pub fn to_html(&self) -> Result<String, ReportError> {
        let script = [html::PLOT_SCRIPT, "addSections({ zone: [] });\ndrawPlots();\n"].concat();
        let facts = context! {
            title => self.title.as_str(),
            subtitle => self.subtitle.as_str(),
            sections => Serde(&self.sections),
            section_plots => plots(&self.sections),
            style => Value::from_safe_string(html::PLOT_STYLE.to_owned()),
            script => Value::from_safe_string(script),
            program_version => env!("CARGO_PKG_VERSION"),
        };
        let page = html::environment().and_then(|mut environment| {
            environment.add_template("own.html", include_str!("../templates/sections/own.html"))?;
            environment.get_template("own.html")?.render(facts)
        });
        page.map_err(|error| ReportError::Page(format!("{error:#}")))
    }
}

/// The plots of each section in turn, as JSON that can stand inside a `<script>` element.
pub(crate) fn plots<'a>(sections: impl IntoIterator<Item = &'a Section>) -> Value {
    let of_section = |section: &'a Section| {
        let rows = section.blocks.iter().filter_map(|block| match block {
            Block::Plots(plots) => Some(plots),
            _ => None,
        });
        rows.flatten().collect::<Vec<_>>()
    };
    let all: Vec<_> = sections.into_iter().map(of_section).collect();
    Value::from_safe_string(html::script_data(&all))
}
