//! Decides when each device was not worn, and flags that on all of its streams.
//!
//! Its accelerometer says when it lay still for long. So does that of someone fast asleep, but then
//! the device is warm, or bears a foot.

use std::collections::BTreeMap;
use std::io;

use instep_model::{CommonTime, Span, StreamInfo, flags};
use instep_plan::Plan;
use instep_signal::{Grid, Processed};

use super::days::PatientDay;

/// What has been decided about a day's devices so far.
pub(super) struct Wear {
    /// Each stream that can show wear, and the value from which it does.
    signs: Vec<(&'static str, f32)>,
    not_worn: BTreeMap<String, Vec<Span<CommonTime>>>,
}

impl Wear {
    pub(super) fn new(plan: &Plan) -> Self {
        Self { signs: plan.signs_of_wear(), not_worn: BTreeMap::new() }
    }

    /// Flags `stream` where it has values and was not worn. A device's `acc` must come first.
    pub(super) fn flag(
        &mut self,
        day: &PatientDay<'_>,
        grid: Grid,
        info: &StreamInfo,
        stream: &mut Processed,
        has_value: &[bool],
    ) -> io::Result<()> {
        if let Some(still) = stream.lay_still.take() {
            let spans = self.without_signs_of_wear(day, &info.device, still)?;
            self.not_worn.insert(info.device.clone(), spans);
        }
        let Some(spans) = self.not_worn.get(&info.device) else { return Ok(()) };
        stream.checked_flags |= flags::NOT_WORN;
        for row in spans.iter().flat_map(|&span| grid.rows_in(span)) {
            if has_value[row] {
                stream.flags[row] |= flags::NOT_WORN;
            }
        }
        Ok(())
    }

    /// Drops each of `still` in which most of some stream's samples show wear.
    fn without_signs_of_wear(
        &self,
        day: &PatientDay<'_>,
        device: &str,
        mut still: Vec<Span<CommonTime>>,
    ) -> io::Result<Vec<Span<CommonTime>>> {
        for &(name, least) in &self.signs {
            let mut votes = vec![0_i64; still.len()];
            for share in day.ordered_streams().filter(|_| !still.is_empty()) {
                let info = day.info(share);
                if info.device != device || info.name != name {
                    continue;
                }
                let samples =
                    day.clocks.kept(share.into(), share.select(day.spool(share))?.read()?);
                let map = &day.alignment(share).map;
                // Ten seconds of a stream say no more than one sample, and a day has millions.
                let stride = (samples.len() / 10_000).max(1);
                let rows = samples.rows().step_by(stride).filter(|(_, row)| row[0].is_finite());
                for (time, row) in rows {
                    let time = map.to_common(time);
                    // The stretches of recordings that overlap do so too.
                    for (_, votes) in still.iter().zip(&mut votes).filter(|(s, _)| s.contains(time))
                    {
                        *votes += if row[0] >= least { 1 } else { -1 };
                    }
                }
            }
            let mut votes = votes.into_iter();
            still.retain(|_| votes.next().is_some_and(|balance| balance <= 0));
        }
        Ok(still)
    }
}
