//! Writes the series that one plug-in stage found on one day.

use std::path::Path;

use instep_stage::Series;

use crate::attributes::Attributes;
use crate::chunks::{Layout, Packed};
use crate::header::Kind;
use crate::output::{Output, checked, group};
use crate::{Cause, Header, StoreError};

/// Writes each of `series` as a group with its `time` and `values`. `header` is the day's.
pub fn write_series(
    path: &Path,
    header: &Header,
    stage: &str,
    series: &[Series],
) -> Result<(), StoreError> {
    let output = Output::create(path, Kind::Series, header)?;
    output.write(|file| {
        file.set_text("stage", stage)?;
        for one in series {
            let (name, rows, channels) = (one.name(), one.times().len(), one.channels().len());
            if channels == 0 || rows * channels != one.values().len() {
                let values = one.values().len();
                return Err(Cause::Unfit(format!(
                    "the series {name} has {values} values for {rows} times and {channels} channels"
                )));
            }
            let group = group(file, &[checked(name, &[])?])?;
            let time = Packed::new(one.times(), Layout::new(&[rows], f64::NAN));
            time.write(&group, "time")?.set_text("unit", "s")?;
            let values = Packed::values(one.values(), channels).write(&group, "values")?;
            values.set_text("unit", one.unit())?;
            values.set_texts("channels", one.channels())?;
        }
        Ok(())
    })?;
    output.finish()
}
