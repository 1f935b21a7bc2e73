//! Recalls a measurement on traces in place of making it again.
//!
//! A measurement is known by all that goes into it, so recalling it gives the same bits as making it.

use std::sync::Arc;

use instep_model::Fingerprint;
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::Trace;
use crate::measurements::{Measurements, TraceIdentity};
use crate::typed::{Clock, Partner};

/// What `measure` gives, or gave before. It must depend on nothing but the `traces` and the
/// `inputs`, and `what` must be a name that no other caller has.
pub fn remembered<T: Serialize + DeserializeOwned>(
    what: &str,
    traces: &[&Trace],
    inputs: impl Serialize,
    measure: impl FnOnce() -> T,
) -> T {
    let Some((measurements, key)) = key_of(what, traces, inputs) else { return measure() };
    // The log of the candidates that were weighed is written while measuring.
    let is_logged = tracing::enabled!(tracing::Level::DEBUG);
    let known = if is_logged { None } else { measurements.recall(&key) };
    known.and_then(|bytes| postcard::from_bytes(&bytes).ok()).unwrap_or_else(|| {
        let result = measure();
        if let Ok(bytes) = postcard::to_allocvec(&result) {
            measurements.keep(key, bytes);
        }
        result
    })
}

/// The same for a measurement of the sensors in `own` against `partners` and their clocks.
pub(crate) fn remembered_against<T: Serialize + DeserializeOwned>(
    what: &str,
    (own, partners): (&[&Trace], &[Partner]),
    inputs: impl Serialize,
    measure: impl FnOnce() -> T,
) -> T {
    let theirs = partners.iter().map(|partner| partner.trace);
    let traces: Vec<&Trace> = own.iter().copied().chain(theirs).collect();
    let clocks: Vec<&Clock> = partners.iter().map(|partner| partner.clock).collect();
    remembered(what, &traces, (clocks, inputs), measure)
}

fn key_of<'a>(
    what: &str,
    traces: &[&'a Trace],
    inputs: impl Serialize,
) -> Option<(&'a Measurements, String)> {
    let measurements = &traces.first()?.identity.as_ref()?.measurements;
    let keys = traces.iter().map(|trace| Some(&trace.identity.as_ref()?.key));
    let keys: Vec<&String> = keys.collect::<Option<_>>()?;
    let bytes = postcard::to_allocvec(&(what, keys, inputs)).ok()?;
    Some((measurements, Fingerprint::of_bytes(&bytes)))
}

impl Trace {
    /// Has what is measured on it kept in `measurements`. No other content may have this `key`.
    #[doc(hidden)]
    pub fn remember_as(&mut self, key: &str, measurements: &Arc<Measurements>) {
        let (key, measurements) = (key.to_owned(), Arc::clone(measurements));
        self.identity = Some(TraceIdentity { key, measurements });
    }
}
