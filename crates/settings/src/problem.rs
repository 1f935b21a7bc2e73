//! What a check found in a TOML file, before its line is known.

use std::fmt;

use instep_stage::ParameterError;

/// What a check found, placed by the keys and list positions that lead to it.
#[derive(Debug)]
pub struct Problem {
    /// The cause.
    pub message: String,
    /// What to do about it.
    pub fix: String,
    /// Outermost first.
    pub(crate) path: Vec<String>,
    /// Whether the last key of the path is at fault, and not its value.
    pub(crate) blames_key: bool,
    /// Another place that has a part in it, and its label.
    pub(crate) related: Option<Box<(Vec<String>, String)>>,
}

impl Problem {
    /// A problem with the value in hand. Each caller on the way out adds its step by [`Self::within`].
    pub fn new(message: impl Into<String>, fix: impl Into<String>) -> Self {
        let (message, fix) = (message.into(), fix.into());
        Self { message, fix, path: Vec::new(), blames_key: false, related: None }
    }

    /// The same problem as seen from the table or list that holds the value at `step`.
    pub fn within(mut self, step: impl fmt::Display) -> Self {
        self.path.insert(0, step.to_string());
        if let Some((path, _)) = self.related.as_deref_mut() {
            path.insert(0, step.to_string());
        }
        self
    }

    /// If it lies in an item of the list `key`: the item's index, and the problem as seen from the item.
    pub fn in_item_of(mut self, key: &str) -> (Option<usize>, Self) {
        let index = match &self.path[..] {
            [list, index, ..] if list == key => index.parse().ok(),
            _ => None,
        };
        if index.is_some() {
            self.path.drain(..2);
            self.related = None;
        }
        (index, self)
    }

    /// Blames `key` itself.
    pub fn with_key(self, key: &str) -> Self {
        Self { blames_key: true, ..self.within(key) }
    }

    /// Also points at `path`, which starts from where this problem's own path now does.
    pub fn related_to(self, path: Vec<String>, label: impl Into<String>) -> Self {
        Self { related: Some(Box::new((path, label.into()))), ..self }
    }
}

impl From<ParameterError> for Problem {
    fn from(error: ParameterError) -> Self {
        let keys = error.key.rsplit('.').filter(|key| !key.is_empty());
        keys.fold(Self::new(error.message, error.fix), Self::within)
    }
}
