//! One step of the person.

/// A foot's landing.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Step {
    /// In Unix seconds.
    pub(crate) time: f64,
    pub(crate) side: Option<Side>,
    /// It was not felt, and is placed by the steps around it.
    pub(crate) is_inferred: bool,
    /// It keeps the rhythm of the step before, so that the two are of different feet.
    pub(crate) follows: bool,
    /// How alike the strides around it are, from −1 to 1. NaN where that is not measured.
    pub(crate) regularity: f32,
}

/// Steps in order of time, with no pause and no gap in the data between them. It is never empty.
pub(crate) type Walk = Vec<Step>;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Side {
    Left,
    Right,
}

impl Step {
    /// A step that was felt, of which nothing else is known.
    pub(crate) fn at(time: f64) -> Self {
        Self { time, side: None, is_inferred: false, follows: true, regularity: f32::NAN }
    }

    /// The other foot's step before this one, which was not felt.
    pub(crate) fn other_at(self, time: f64) -> Self {
        Self { time, side: self.side.map(Side::other), is_inferred: true, ..self }
    }
}

impl Side {
    pub(crate) fn other(self) -> Self {
        match self {
            Self::Left => Self::Right,
            Self::Right => Self::Left,
        }
    }

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Left => "left",
            Self::Right => "right",
        }
    }
}

/// The times of the first and the last of some steps.
pub(crate) fn span(steps: &[Step]) -> (f64, f64) {
    (steps[0].time, steps[steps.len() - 1].time)
}
