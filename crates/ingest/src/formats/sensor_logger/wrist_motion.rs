//! An Apple Watch's `WristMotion.csv`, which has all of Core Motion's values in one table.

use std::io::Read;

use instep_model::units::STANDARD_GRAVITY;
use instep_model::{Samples, Timing, names};

use super::metadata::Metadata;
use crate::gravity::{magnitude, usual_size};
use crate::quantity;
use crate::read::{Failure, Reading};
use crate::text::{Columns, Head, Header, TextTable, TimeColumn, parse_number};

/// Acceleration without gravity, and then gravity.
pub(super) const COLUMNS: &[&str] =
    &["accelerationx", "accelerationy", "accelerationz", "gravityx", "gravityy", "gravityz"];

/// As the files have them, and as the app's manual does.
const TURN_RATES: [[&str; 3]; 2] =
    [["rotationratex", "rotationratey", "rotationratez"], ["rotationx", "rotationy", "rotationz"]];

/// `columns` are those of [`COLUMNS`].
pub(super) fn table(
    (head, header): (&Head, &Header),
    time: TimeColumn,
    columns: Vec<usize>,
    metadata: &Metadata,
) -> TextTable {
    // The manual says g, and is silent on what standardising does here. Gravity's size tells.
    let gravity = |row: Vec<String>| {
        let value = |at: usize| row.get(columns[at]).and_then(|cell| parse_number(cell));
        Some(magnitude([value(3)?, value(4)?, value(5)?]))
    };
    let size = usual_size(head.rows(header).filter_map(gravity));
    // Apple gives the pull of gravity, and Android the force that resists it.
    let factor = match size.is_none_or(|size| size < STANDARD_GRAVITY / 2.0) {
        true => -STANDARD_GRAVITY,
        false if metadata.is_standardised => 1.0,
        false => -1.0,
    };
    let turn_rates = TURN_RATES.iter().find_map(|names| header.columns(names));
    let turn_rates = turn_rates.map(|columns| Columns::new(columns, 1.0));
    TextTable::under(
        header,
        time,
        [Columns::new(columns, factor)].into_iter().chain(turn_rates).collect(),
    )
}

pub(super) fn read(
    table: &TextTable,
    content: &mut dyn Read,
    reading: &mut Reading,
) -> Result<(), Failure> {
    let [total_stream, linear_stream, gyro_stream] =
        [quantity::ACC, quantity::LINEAR_ACC, quantity::GYRO]
            .map(|quantity| quantity.stream(names::WATCH, 3, Timing::Stamped));
    table.read(content, reading, |reading, rows| {
        let mut streams = rows.streams.into_iter();
        let (times, values) = streams.next().unwrap_or_default();
        let rows = || values.as_chunks::<6>().0.iter();
        let total = rows().flat_map(|row| [0, 1, 2].map(|axis| row[axis] + row[axis + 3]));
        let linear = rows().flat_map(|row| [row[0], row[1], row[2]]);
        reading.emit(&total_stream, Samples::from_parts(3, times.clone(), total.collect()))?;
        reading.emit(&linear_stream, Samples::from_parts(3, times, linear.collect()))?;
        streams.try_for_each(|(times, values)| {
            reading.emit(&gyro_stream, Samples::from_parts(3, times, values))
        })
    })
}
