//! A refusal that names the file, the place, the cause and the fix.

use std::fmt;
use std::ops::Range;

use miette::{Diagnostic, LabeledSpan, NamedSource, SourceCode};

/// Longer lines are not quoted: they would fill the screen, and miette cannot pad out to them.
const LONGEST_QUOTED_LINE_BYTES: usize = 1000;

/// Why a pipeline, a study's file or an option was refused.
///
/// It displays as the file, the line and the cause. As a [`Diagnostic`] it also quotes the line
/// and gives the fix.
#[derive(Debug)]
pub struct ConfigError(Box<Details>);

#[derive(Debug)]
struct Details {
    file: Option<String>,
    line: Option<usize>,
    message: String,
    fix: String,
    quoted: Option<NamedSource<String>>,
    labels: Vec<LabeledSpan>,
}

impl ConfigError {
    #[doc(hidden)]
    pub fn new(message: impl Into<String>, fix: impl Into<String>) -> Self {
        let (message, fix) = (message.into(), fix.into());
        Self(Box::new(Details {
            file: None,
            line: None,
            message,
            fix,
            quoted: None,
            labels: vec![],
        }))
    }

    #[doc(hidden)]
    pub fn in_file(mut self, file: impl fmt::Display) -> Self {
        self.0.file = Some(file.to_string());
        self
    }

    /// Points at `span` in the `text` of `file`.
    pub(crate) fn at(mut self, file: &str, text: &str, mut span: Range<usize>) -> Self {
        // A mark past the end of the file would not be drawn, so it goes on the last character.
        if span.start >= text.len()
            && let Some((start, last)) = text.trim_end().char_indices().next_back()
        {
            span = start..start + last.len_utf8();
        }
        self.0.line = Some(text.bytes().take(span.start).filter(|&byte| byte == b'\n').count() + 1);
        if text.lines().all(|line| line.len() <= LONGEST_QUOTED_LINE_BYTES) {
            // A terminal would obey control characters. Stand-ins of equal length keep spans true.
            let mut printable = String::with_capacity(text.len());
            for c in text.chars() {
                match c.is_control() && !matches!(c, '\n' | '\t') {
                    true => printable.push_str(&"?".repeat(c.len_utf8())),
                    false => printable.push(c),
                }
            }
            self.0.quoted = Some(NamedSource::new(file, printable));
            self.0.labels.push(LabeledSpan::new_primary_with_span(Some("here".into()), span));
        }
        self.in_file(file)
    }

    /// Points at a second place in the same text.
    pub(crate) fn and_at(mut self, span: Range<usize>, label: String) -> Self {
        self.0.labels.push(LabeledSpan::at(span, label));
        self
    }

    /// The line at fault, counted from 1.
    pub fn line(&self) -> Option<usize> {
        self.0.line
    }

    /// What to do about it.
    pub fn fix(&self) -> &str {
        &self.0.fix
    }
}

impl fmt::Display for ConfigError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (&self.0.file, self.0.line) {
            (Some(file), Some(line)) => write!(f, "{file}, line {line}: ")?,
            (Some(file), None) => write!(f, "{file}: ")?,
            (None, _) => {}
        }
        f.write_str(&self.0.message)
    }
}

impl std::error::Error for ConfigError {}

impl Diagnostic for ConfigError {
    fn help(&self) -> Option<Box<dyn fmt::Display + '_>> {
        Some(Box::new(self.fix()))
    }

    fn source_code(&self) -> Option<&dyn SourceCode> {
        self.0.quoted.as_ref().map(|source| source as &dyn SourceCode)
    }

    fn labels(&self) -> Option<Box<dyn Iterator<Item = LabeledSpan> + '_>> {
        self.0.quoted.as_ref().map(|_| Box::new(self.0.labels.iter().cloned()) as _)
    }
}
