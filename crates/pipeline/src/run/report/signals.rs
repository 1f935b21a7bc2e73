//! Collects what a report shows of each stream, as the streams pass on their way to the day file.

use std::collections::BTreeMap;

use instep_model::{JumpKind, Samples, Span, StreamInfo};
use instep_report::{DayReport, Overview, Timeline};
use instep_restructure::DayStream;
use instep_results::failure::Failure;
use instep_signal::{Grid, Processed};

use super::overview::Periods;
use super::walks::{self, Magnitude};
use super::{rotations, timeline};
use crate::run::days::PatientDay;
use crate::run::is_acceleration;
use crate::run::recording::PartId;

/// Putting the sensors down and on again is no walk, however much they all move.
const HANDLING_S: f64 = 10.0;

/// What has been kept of some of a day's streams.
#[derive(Debug, Default)]
pub(in crate::run) struct Signals {
    overviews: BTreeMap<PartId, Vec<Overview>>,
    unfinished: BTreeMap<PartId, Periods>,
    timelines: Vec<Timeline>,
    magnitudes: Vec<Magnitude>,
    grid: Option<Grid>,
}

impl Signals {
    /// Looks at `share` as it was read, or at one slice of it.
    pub(in crate::run) fn see_samples(
        &mut self,
        day: &PatientDay<'_>,
        share: &DayStream,
        samples: &Samples,
    ) {
        if is_acceleration(day.info(share)) {
            let periods = self.unfinished.entry(share.into()).or_insert_with(|| {
                let all = day.ordered_streams().filter(|other| is_acceleration(day.info(other)));
                Periods::new(Overview::period_for(all.map(|other| other.span.seconds()).sum()))
            });
            periods.add(samples);
        }
    }

    /// Looks at a stream on the grid, once all its samples have been seen.
    pub(in crate::run) fn see_values(&mut self, grid: Grid, info: &StreamInfo, stream: &Processed) {
        self.grid = Some(grid);
        for (part, periods) in std::mem::take(&mut self.unfinished) {
            self.overviews.entry(part).or_default().push(periods.finish(&info.device));
        }
        if is_acceleration(info) {
            self.magnitudes.push(Magnitude::of(&info.device, stream));
        }
    }

    /// Looks at where the stream that was made from `shares` has values, and at its flags.
    pub(in crate::run) fn see_flags(
        &mut self,
        day: &PatientDay<'_>,
        grid: Grid,
        info: &StreamInfo,
        shares: &[&DayStream],
        has_value: &[bool],
        flags: &[u16],
    ) {
        let own = day.ordered_streams().filter(|share| day.info(share).device == info.device);
        let main = own.max_by_key(|share| (is_acceleration(day.info(share)), share.rows));
        if main.is_some_and(|share| day.info(share).name == info.name) {
            let jumps = shares.iter().flat_map(|share| &day.alignment(share).jumps);
            let losses = jumps.filter(|jump| jump.kind == JumpKind::Loss);
            let losses: Vec<_> =
                losses.map(|j| Span::new(j.common, j.common.plus_seconds(j.size_s))).collect();
            let stretches = timeline::stretches(grid, has_value, flags, &losses);
            self.timelines.push(Timeline::new(&info.device, &info.name, stretches));
        }
    }

    /// Takes over what was kept of other streams.
    pub(in crate::run) fn extend(&mut self, other: Self) {
        for (part, overviews) in other.overviews {
            self.overviews.entry(part).or_default().extend(overviews);
        }
        self.timelines.extend(other.timelines);
        self.magnitudes.extend(other.magnitudes);
        self.grid = self.grid.or(other.grid);
    }

    /// Fills in `report`, whose recordings are those of `day`, in order.
    pub(super) fn add_to(
        mut self,
        report: &mut DayReport,
        day: &PatientDay<'_>,
    ) -> Result<(), Failure> {
        for (recording, part) in report.recordings.iter_mut().zip(day.clocks.alignments.keys()) {
            recording.overviews = self.overviews.remove(part).unwrap_or_default();
        }
        report.timelines = self.timelines;
        let Some(grid) = self.grid else { return Ok(()) };
        let rotations = rotations::of(day);
        let handled = rotations.iter().flatten().map(|rotation| {
            let Span { start, end } = rotation.span;
            Span::new(start.plus_seconds(-HANDLING_S), end.plus_seconds(HANDLING_S))
        });
        report.walks = walks::pick(grid, &self.magnitudes, &handled.collect::<Vec<_>>());
        report.rotations = rotations?;
        Ok(())
    }
}
