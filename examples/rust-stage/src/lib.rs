//! An Instep stage that finds the rests: stretches in which a worn device hardly moves.

use std::path::Path;

use instep_stage::{
    Analysis, Axis, Day, Form, ParameterError, Parameters, Plot, Plugin, Run, Section, Series,
    Stage, StageError, Table, flags, names,
};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// The stage, for `instep_results::serve` or `RunOptions::plugins`.
pub const PLUGIN: Plugin = Plugin::of::<Rests>();

/// A sensor that is carried about passes this, in m/s², and one on a seated person does not.
const MOVING: f32 = 0.5;

#[derive(Clone, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct Rests {
    /// The device to look at.
    device: String,
    /// The shortest rest, in seconds.
    #[schemars(range(min = 1.0))]
    shortest_s: f64,
}

impl Parameters for Rests {
    const KIND: &str = "rests";

    fn build(&mut self, _folder: &Path) -> Result<Box<dyn Stage>, ParameterError> {
        Ok(Box::new(self.clone()))
    }
}

impl Stage for Rests {
    fn analyse(&self, day: &dyn Day) -> Result<Analysis, StageError> {
        let runs = match day.stream(&self.device, names::ACC) {
            Some(_) => day.runs(&self.device, names::ACC, Form::Synchronised)?,
            None => Vec::new(),
        };
        let (mut rests, mut sizes) = (Vec::new(), Series::new("acc", "m/s²", ["magnitude"]));
        // Each run is taken alone, so no rest reaches across a gap or a time of non-wear.
        for run in runs.into_iter().flat_map(|run| run.without(flags::NOT_WORN)) {
            let size: Vec<f32> =
                run.rows().map(|row| row.iter().fold(0.0, |a, &b| b.hypot(a))).collect();
            size.iter().enumerate().for_each(|(row, &size)| sizes.push(run.time(row), &[size]));
            let still = run.keep(|_, row| size[row] < MOVING);
            let long = still.iter().filter(|rest| rest.duration_s() >= self.shortest_s);
            rests.extend(long.map(|rest: &Run| (rest.time(0), rest.time(rest.len()))));
        }

        let plot =
            Plot::new("When it lay still", Axis::time(), Axis::of_categories([&self.device]));
        let mut section = Section::new("Rests");
        section.figures([("Rests", rests.len())]);
        section.plots([plot.spans("rest", rests.clone()).with_height(90)]);
        let mut analysis = Analysis::new(section);
        analysis.series.push(sizes);
        analysis.tables.push(
            Table::new("rests").numbers("start", 3, rests.iter().map(|rest| rest.0)).numbers(
                "end",
                3,
                rests.iter().map(|rest| rest.1),
            ),
        );
        Ok(analysis)
    }
}
