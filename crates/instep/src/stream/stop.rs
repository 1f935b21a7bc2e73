//! Lets a stream that is told to stop turn its cue off first.

use std::io;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use signal_hook::consts::TERM_SIGNALS;
use signal_hook::flag;

/// Whether Ctrl-C, or the like, has come.
pub(super) struct Stop(Arc<AtomicBool>);

impl Stop {
    /// From now on the first signal only asks, and a second ends the program at once.
    pub(super) fn on_signals() -> io::Result<Self> {
        let is_asked = Arc::new(AtomicBool::new(false));
        for &signal in TERM_SIGNALS {
            flag::register_conditional_default(signal, Arc::clone(&is_asked))?;
            flag::register(signal, Arc::clone(&is_asked))?;
        }
        Ok(Self(is_asked))
    }

    pub(super) fn is_asked(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}
