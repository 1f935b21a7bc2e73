//! The Sensor Logger app, which records a phone and its watch.
//!
//! `files`, `combined` and `json` each find one of its exports, and list the `signal` of each
//! `sensor` in it. From those, `export` chooses what a device's streams are made of, and `read`
//! reads them.

mod combined;
mod export;
mod files;
mod gravity;
mod json;
mod layout;
mod metadata;
mod read;
mod sensor;
mod signal;

use crate::Discovery;
use crate::inventory::Inventory;

pub(super) fn find(inventory: &Inventory, found: &mut Discovery) {
    // A combined table also has the columns by which a single sensor's is known.
    combined::find(inventory, found);
    files::find(inventory, found);
    json::find(inventory, found);
}
