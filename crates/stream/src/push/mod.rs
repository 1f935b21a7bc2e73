//! The messages that the Sensor Logger app pushes, from any number of phones.

pub mod http;
mod message;
mod pace;
mod reorder;
mod session;

use std::time::{Duration, Instant};

use instep_model::Finding;
use serde_json::Value;

use crate::{CueReason, Listener, Setup};
use message::Message;
use session::{Session, Tagged};

const MOST_SESSIONS: usize = 16;

/// The app does not say when a recording ends. One that is silent for this long, and has missed two
/// batches, has.
const SESSION_LASTS: Duration = Duration::from_secs(60);

/// One that is silent for this long makes room for a new one.
const SESSION_YIELDS: Duration = Duration::from_secs(10);

/// Keeps each recording of each phone apart, with an [`Engine`](crate::Engine) and a cue of its own.
pub struct Phones<'a> {
    setup: &'a Setup,
    device: String,
    sessions: Vec<Session<'a>>,
    /// The rows of the sessions that have ended.
    earlier_rows: u64,
}

/// Why a message was not taken.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Rejection {
    /// It is not what the app sends.
    #[error("It is no message of Sensor Logger: {0}.")]
    Malformed(String),
    /// It is from one recording too many.
    #[error("{MOST_SESSIONS} recordings are being streamed, which is the most. Stop one.")]
    TooManySessions,
}

impl<'a> Phones<'a> {
    /// No phones yet. The stages will know each as `device`.
    pub fn new(setup: &'a Setup, device: &str) -> Self {
        Self { setup, device: device.to_owned(), sessions: Vec::new(), earlier_rows: 0 }
    }

    /// Takes a message in JSON, which came at `now`.
    pub fn take(
        &mut self,
        json: &[u8],
        now: Instant,
        listener: &mut dyn Listener,
    ) -> Result<(), Rejection> {
        let json = json.strip_prefix("\u{feff}".as_bytes()).unwrap_or(json);
        let value = serde_json::from_slice(json)
            .map_err(|error| Rejection::Malformed(error.to_string()))?;
        self.take_value(&value, now, listener)
    }

    pub(crate) fn take_value(
        &mut self,
        value: &Value,
        now: Instant,
        listener: &mut dyn Listener,
    ) -> Result<(), Rejection> {
        let message = Message::read(value)?;
        let ids = (message.device_id.clone(), message.session_id.clone());
        let mut problem = |finding| Tagged { ids: &ids, listener }.problem(finding);
        if message.bad_readings > 0 {
            let count = message.bad_readings;
            let text =
                format!("A message has readings without a name, a time, or x, y and z: {count}.");
            problem(Finding::warning("bad_reading", text));
        }
        let at = match self.sessions.iter().position(|session| session.ids == ids) {
            Some(at) => at,
            None if message.readings.is_empty() => {
                let note =
                    Finding::note("no_motion", "A message came, with no acceleration in it.");
                problem(note.with_fix("If it was no test, turn on Accelerometer and Gravity."));
                return Ok(());
            }
            None => {
                if self.sessions.len() >= MOST_SESSIONS {
                    self.end_silent_sessions(now, SESSION_YIELDS, listener);
                }
                if self.sessions.len() >= MOST_SESSIONS {
                    return Err(Rejection::TooManySessions);
                }
                self.sessions.push(Session::new(self.setup, &self.device, ids, now));
                self.sessions.len() - 1
            }
        };
        self.sessions[at].take(message, now, listener);
        Ok(())
    }

    /// Lets time pass: gives up on messages that have not come, turns off the cue of a phone that
    /// has stalled, and ends the recordings that are over. Call it several times a second.
    pub fn tick(&mut self, now: Instant, listener: &mut dyn Listener) {
        self.sessions.iter_mut().for_each(|session| session.tick(now, listener));
        self.end_silent_sessions(now, SESSION_LASTS, listener);
    }

    /// See [`Engine::rows`](crate::Engine::rows).
    pub(crate) fn rows(&self) -> u64 {
        self.earlier_rows + self.sessions.iter().map(Session::rows).sum::<u64>()
    }

    /// The silence that counts as a stall of the phone that sends least often.
    pub(crate) fn stall_limit(&self) -> Option<Duration> {
        self.sessions.iter().map(|session| session.pace.stall_limit()).max()
    }

    /// Ends every recording.
    pub fn finish(&mut self, reason: CueReason, listener: &mut dyn Listener) {
        self.end_sessions(|_| true, reason, listener);
    }

    fn end_silent_sessions(
        &mut self,
        now: Instant,
        silence: Duration,
        listener: &mut dyn Listener,
    ) {
        let is_silent = |session: &Session<'_>| {
            let limit = silence.max(session.pace.two_batches_missed());
            now.saturating_duration_since(session.heard_at) >= limit
        };
        self.end_sessions(is_silent, CueReason::Stall, listener);
    }

    fn end_sessions(
        &mut self,
        ends: impl Fn(&Session<'_>) -> bool,
        reason: CueReason,
        listener: &mut dyn Listener,
    ) {
        for mut session in self.sessions.extract_if(.., |session| ends(session)) {
            session.finish(reason, listener);
            self.earlier_rows += session.rows();
        }
    }
}
