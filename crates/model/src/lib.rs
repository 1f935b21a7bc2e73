//! Time, devices, streams, clock maps and findings: the words that Instep's crates share.
//!
//! Nothing here touches a file.

mod alignment;
mod clock_map;
mod device;
mod evidence;
#[doc(hidden)]
pub mod fault;
mod filter_facts;
mod finding;
mod fingerprint;
pub mod flags;
mod kind;
pub mod names;
mod recording;
#[doc(hidden)]
pub mod result_names;
mod site;
pub mod spreadsheet;
mod stream;
mod time;
pub mod units;

pub use alignment::{
    Alignment, AppliedOverride, Basis, DateBasis, DayTiming, DeviceTiming, Jump, JumpKind, Verdict,
};
pub use clock_map::{ClockMap, ClockMapError, ClockPiece, Knot};
pub use device::{Device, SiteSource};
pub use evidence::{ActivityEvidence, Evidence, LagPoint, RotationCandidate, RotationEvidence};
pub use filter_facts::{FilterFacts, Spectrum};
pub use finding::{Finding, Severity};
pub use fingerprint::Fingerprint;
pub use kind::Kind;
pub use recording::{ClockKind, Event, EventTable, RecordingInfo, SampleSink, SourceFile};
pub use site::{Region, Side, Site};
pub use stream::{Samples, StreamInfo, Timing};
pub use time::{CommonTime, DeviceTime, Span};
