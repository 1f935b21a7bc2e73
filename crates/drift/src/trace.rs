//! What the solver keeps of an accelerometer.

use instep_model::{Samples, Timing};

/// What the solver keeps of one accelerometer.
#[derive(Debug, Clone, Default)]
pub struct Trace {
    samples: usize,
}

impl Trace {
    /// Whether it holds nothing.
    pub fn is_empty(&self) -> bool {
        self.samples == 0
    }
}

/// Makes a [`Trace`] from blocks of three-channel acceleration in m/s².
#[derive(Debug)]
pub struct TraceBuilder {
    trace: Trace,
}

impl TraceBuilder {
    /// A builder for a stream with this timing.
    pub fn new(_timing: Timing) -> Self {
        Self { trace: Trace::default() }
    }

    /// Takes the next block. Times may repeat or jitter backwards, and values may be NaN.
    pub fn push(&mut self, samples: &Samples) {
        self.trace.samples += samples.len();
    }

    /// The trace of all that was pushed.
    pub fn finish(self) -> Trace {
        self.trace
    }
}
