//! Runs a pipeline's live stages on samples as they arrive; see `docs/streaming.md`.
//!
//! An [`Engine`] takes one person's samples, cleans, filters and resamples them causally, gives each
//! [`LiveStage`](instep_stage::LiveStage) the rows that it asks for, and tells a [`Listener`] of
//! events and problems. It takes one sample at a time and reads no clock, so its events do not
//! depend on how the samples were bunched or paced. Its memory is bounded.
//!
//! [`TextInput`] feeds an engine from CSV or JSON lines. [`Phones`] keeps an engine for each
//! recording that Sensor Logger pushes, and [`http`] receives those.

mod cue;
mod engine;
mod event;
mod join;
mod port;
mod push;
mod setup;
mod signal;
mod text;

pub use engine::{Engine, StreamId};
pub use event::{CueReason, Event, Listener};
pub use port::Unit;
pub use push::{Phones, Rejection, http};
pub use setup::{PhoneSign, Settings, Setup, Unstreamable};
pub use text::{TextInput, TextOptions, TimeUnit};

const SECOND_NS: i64 = 1_000_000_000;

/// Whole seconds apart from the rest, so that a Unix time on a tick stays exactly on it.
fn seconds(time_ns: i64) -> f64 {
    (time_ns / SECOND_NS) as f64 + (time_ns % SECOND_NS) as f64 / 1e9
}

/// The start of someone's `text`, in quotes, and with nothing in it that a terminal would obey.
fn excerpt(text: &str) -> String {
    const MOST_CHARS: usize = 60;
    let end = text.char_indices().nth(MOST_CHARS).map_or(text.len(), |(at, _)| at);
    format!("{:?}{}", &text[..end], if end < text.len() { "…" } else { "" })
}
