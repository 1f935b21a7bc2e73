//! A part of a report, as plain data. Instep draws it, so no text in it can act as markup.

use std::fmt::Display;

use serde::{Deserialize, Serialize};

use crate::Plot;

/// A titled part of a report.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Section {
    /// Its heading. If it is empty, the stage's name stands in.
    pub title: String,
    /// What it shows, from top to bottom.
    pub blocks: Vec<Block>,
}

/// One thing that a section shows.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
#[non_exhaustive]
pub enum Block {
    /// A heading within the section.
    Heading(String),
    /// A paragraph.
    Text(String),
    /// A paragraph in small print, on a method or on how to read a plot.
    Caption(String),
    /// A row of headline figures.
    Figures(Vec<Figure>),
    /// A small table. The page shows its first 200 rows.
    #[non_exhaustive]
    Table {
        /// The heading of each column.
        columns: Vec<String>,
        /// The cells of each row.
        rows: Vec<Vec<String>>,
    },
    /// A table of numbers, each shaded by its size, such as distances or a confusion matrix.
    #[non_exhaustive]
    Matrix {
        /// The heading of each column.
        columns: Vec<String>,
        /// The heading of each row, and its numbers.
        rows: Vec<(String, Vec<Option<f64>>)>,
        /// How many decimals are shown.
        decimals: u8,
    },
    /// Plots. Several stand side by side.
    Plots(Vec<Plot>),
}

/// One headline figure.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Figure {
    /// What it is.
    pub label: String,
    /// The figure with its unit.
    pub value: String,
}

impl Section {
    /// A section with nothing in it yet.
    pub fn new(title: impl Into<String>) -> Self {
        Self { title: title.into(), blocks: Vec::new() }
    }

    /// Adds a heading.
    pub fn heading(&mut self, text: impl Into<String>) -> &mut Self {
        self.push(Block::Heading(text.into()))
    }

    /// Adds a paragraph.
    pub fn text(&mut self, text: impl Into<String>) -> &mut Self {
        self.push(Block::Text(text.into()))
    }

    /// Adds a paragraph in small print.
    pub fn caption(&mut self, text: impl Into<String>) -> &mut Self {
        self.push(Block::Caption(text.into()))
    }

    /// Adds a row of figures, each a label and a value.
    pub fn figures(
        &mut self,
        figures: impl IntoIterator<Item = (impl Into<String>, impl Display)>,
    ) -> &mut Self {
        let figures = figures.into_iter();
        let figures =
            figures.map(|(label, value)| Figure { label: label.into(), value: value.to_string() });
        self.push(Block::Figures(figures.collect()))
    }

    /// Adds a small table.
    pub fn table(
        &mut self,
        columns: impl IntoIterator<Item = impl Into<String>>,
        rows: impl IntoIterator<Item = Vec<String>>,
    ) -> &mut Self {
        let columns = columns.into_iter().map(Into::into).collect();
        self.push(Block::Table { columns, rows: rows.into_iter().collect() })
    }

    /// Adds a shaded table of numbers. NaN is an empty cell.
    pub fn matrix(
        &mut self,
        columns: impl IntoIterator<Item = impl Into<String>>,
        rows: impl IntoIterator<Item = (String, Vec<f64>)>,
        decimals: u8,
    ) -> &mut Self {
        let cell = |value: f64| value.is_finite().then_some(value);
        let rows = rows.into_iter().map(|(name, row)| (name, row.into_iter().map(cell).collect()));
        let columns = columns.into_iter().map(Into::into).collect();
        self.push(Block::Matrix { columns, rows: rows.collect(), decimals })
    }

    /// Adds one plot as wide as the page, or several side by side.
    pub fn plots(&mut self, plots: impl IntoIterator<Item = Plot>) -> &mut Self {
        self.push(Block::Plots(plots.into_iter().collect()))
    }

    fn push(&mut self, block: Block) -> &mut Self {
        self.blocks.push(block);
        self
    }
}

/// A length of time for a person to read, in the unit that suits it.
pub fn spoken_duration(seconds: f64) -> String {
    // A sum of nothing is −0.
    match seconds + 0.0 {
        seconds @ ..120.0 => format!("{seconds:.1} s"),
        ..7200.0 => format!("{:.1} min", seconds / 60.0),
        _ => format!("{:.1} h", seconds / 3600.0),
    }
}
