//! The formats. A new one is a module with a `find` function, and a row in [`FORMATS`]. A new kind
//! of device also has a row in the model's table of kinds.

mod actigraph;
mod axivity;
mod common;
mod e4;
mod embrace_plus;
mod geneactiv;
mod moticon;
pub(crate) mod phyphox;
pub(crate) mod radar;
mod sensor_logger;
mod single_file;
mod unisens;

use instep_model::Finding;

use crate::Discovery;
use crate::inventory::Inventory;
use crate::read::Reader;
use crate::text::excerpt;

pub(crate) struct Format {
    /// How messages name it.
    pub(crate) description: &'static str,
    /// Claims its files, and adds the recordings that they make up.
    pub(crate) find: fn(&Inventory, &mut Discovery),
}

/// Unisens comes first, because its `acc.csv` is only known by the header that lists it.
pub(crate) const FORMATS: &[Format] = &[
    Format { description: "Movisens Unisens (with its unisens.xml)", find: unisens::find },
    Format { description: "Axivity .cwa", find: axivity::find },
    Format { description: "ActiGraph .gt3x and ActiLife raw CSV", find: actigraph::find },
    Format { description: "GENEActiv .bin", find: geneactiv::find },
    Format { description: "Moticon OpenGo text export", find: moticon::find },
    Format { description: "Sensor Logger CSV and JSON", find: sensor_logger::find },
    Format { description: "RADAR-base phone CSV", find: radar::find },
    Format { description: "Empatica EmbracePlus Avro and converted CSV", find: embrace_plus::find },
    Format { description: "Empatica E4 CSV", find: e4::find },
];

/// The note that lists what a recording holds besides raw signals and events.
fn not_read(names: &[String]) -> Option<Finding> {
    let message = format!("Derived or other values that were not read: {}.", list(names));
    (!names.is_empty()).then(|| Finding::note("not_raw_signals", message))
}

/// The warning for a recording with nothing but derived values.
fn no_raw_signals(names: &[String], fix: &str) -> Finding {
    let message = match names {
        [] => "It holds no raw signals.".to_owned(),
        _ => format!("It holds no raw signals, only derived or other values: {}.", list(names)),
    };
    Finding::warning("no_raw_signals", message).with_fix(fix)
}

pub(crate) fn list(names: &[String]) -> String {
    const LONGEST: usize = 8;
    let shown: Vec<String> = names.iter().take(LONGEST).map(|name| excerpt(name)).collect();
    match names.len().saturating_sub(LONGEST) {
        0 => shown.join(", "),
        more => format!("{} and {more} more", shown.join(", ")),
    }
}
