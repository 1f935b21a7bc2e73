//! ActiGraph: the device's own `.gt3x`, and the raw CSV that ActiLife exports from it.
//!
//! The layouts are those of the maker's `GT3X-File-Format` and `NHANES-GT3X-File-Format`.

mod csv;
mod csv_header;
mod csv_times;
mod filled_rows;
mod gt3x;
mod info;
mod log;
mod pauses;
mod records;

use instep_model::{DeviceTime, Event, Finding, names};

use crate::Discovery;
use crate::inventory::Inventory;
use crate::read::Reading;

pub(super) fn find(inventory: &Inventory, found: &mut Discovery) {
    gt3x::find(inventory, found);
    csv::find(inventory, found);
    // ActiLife's SQLite database, which only ever holds counts.
    for candidate in inventory.unclaimed().filter(|c| c.member.extension() == "agd") {
        found.findings.push(epoch_counts("An .agd file").in_source(candidate.claim().path));
    }
}

/// The refusal of activity counts, which `subject` holds.
fn epoch_counts(subject: &str) -> Finding {
    let message = format!("{subject} holds ActiGraph epoch counts, which are no raw acceleration.");
    Finding::error("epoch_counts", message).with_fix(
        "Use the recording's .gt3x file, or export its raw data from ActiLife as CSV, and move \
         this file away.",
    )
}

fn report_idle_sleep(start: DeviceTime, seconds: f64, reading: &mut Reading) {
    let event = Event { time: start, value: Some(seconds), label: String::new() };
    reading.event(names::ACTIGRAPH, names::IDLE_SLEEP, event);
}

/// A device falls asleep after 10 s within 40 mg. This allows for the noise of 8-bit steps.
const STILL_WITHIN_M_S2: f32 = 1.0;

fn is_near(a: [f32; 3], b: [f32; 3]) -> bool {
    a.iter().zip(b).all(|(a, b)| (a - b).abs() <= STILL_WITHIN_M_S2)
}
