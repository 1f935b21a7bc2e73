//! What can be evaluated on a cohort.

use std::sync::Arc;

use crate::{Method, Model, Preset};

/// Something to evaluate.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub enum Candidate {
    /// A detector that needs no training.
    Preset(Preset),
    /// For each subject, a model of this method that was trained on all the others.
    Method(Method),
    /// A model as it is. The result only means something if it never saw these subjects.
    Model(Arc<Model>),
}

impl Candidate {
    /// Every preset and every method.
    pub fn all() -> Vec<Self> {
        let presets = Preset::ALL.iter().copied().map(Self::Preset);
        presets.chain(Method::ALL.iter().copied().map(Self::Method)).collect()
    }

    /// The name of the preset or method, or `model`.
    pub fn name(&self) -> &'static str {
        match self {
            Self::Preset(preset) => preset.name(),
            Self::Method(method) => method.name(),
            Self::Model(_) => "model",
        }
    }
}
