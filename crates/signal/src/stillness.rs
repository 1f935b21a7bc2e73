//! What a whole day's still moments say of an accelerometer: its calibration, and when it lay still.

use std::collections::BTreeMap;
use std::ops::Range;

use instep_clean::{Calibration, StillWindow};
use instep_model::{ClockMap, CommonTime, DeviceTime, Span};

use crate::native::NativeRun;
use crate::{Cleaning, IdleSleep, Processed};

/// A device falls asleep at three times the movement that counts as still here (40 against 13 mg),
/// so a resting person can keep it asleep. One unbroken sleep must last this many times as long as
/// other stillness to suggest non-wear. This is a judgement, and was not fitted to any data.
const SLEEP_FACTOR: f64 = 3.0;

/// What has been learnt from one stream's parts so far.
pub(crate) struct Stillness<'a> {
    cleaning: &'a Cleaning,
    day: Span<CommonTime>,
    /// By part, for a stream that is taken in slices.
    surveyed: BTreeMap<usize, Surveyed>,
    calibrations: Vec<Calibration>,
    lay_still: Option<Vec<Span<CommonTime>>>,
}

enum Surveyed {
    Windows(Vec<StillWindow>),
    /// They have been judged. This is the index of the calibration, if any was asked for.
    Judged(Option<usize>),
}

impl<'a> Stillness<'a> {
    pub(crate) fn new(cleaning: &'a Cleaning, day: Span<CommonTime>) -> Self {
        Self { cleaning, day, surveyed: BTreeMap::new(), calibrations: Vec::new(), lay_still: None }
    }

    pub(crate) fn is_wanted(&self, channels: usize) -> bool {
        channels == 3 && (self.cleaning.calibrator.is_some() || self.cleaning.non_wear.is_some())
    }

    pub(crate) fn was_surveyed(&self) -> bool {
        !self.surveyed.is_empty()
    }

    /// Notes the still windows of `part` that start in `slice`. Slices come in order.
    pub(crate) fn survey(
        &mut self,
        (part, map): (usize, &ClockMap),
        slice: Span<CommonTime>,
        all: &NativeRun<'_>,
        frozen: &[Range<usize>],
    ) {
        let surveyed = self.surveyed.entry(part).or_insert(Surveyed::Windows(Vec::new()));
        let Surveyed::Windows(windows) = surveyed else { return };
        // Where a clock is set back, two slices have the same moment.
        let latest = windows.last().map(|window| window.times[0]);
        let own = StillWindow::all_in(all.times, all.values.as_chunks().0, frozen).into_iter();
        let own = own.filter(|w| Some(w.times[0]) > latest && common(map, w.times[0]) < slice.end);
        windows.extend(own.skip_while(|window| common(map, window.times[0]) < slice.start));
    }

    /// Calibrates `all`, which is the whole of `part` unless that was surveyed.
    pub(crate) fn apply(
        &mut self,
        (part, map): (usize, &ClockMap),
        all: NativeRun<'_>,
        frozen: &[Range<usize>],
        sleep: &IdleSleep,
    ) {
        let rows = all.values.as_chunks_mut().0;
        let calibration = match self.surveyed.remove(&part) {
            None => self.judge(&StillWindow::all_in(all.times, rows, frozen), map, sleep),
            Some(surveyed) => {
                let calibration = match surveyed {
                    Surveyed::Windows(windows) => self.judge(&windows, map, sleep),
                    Surveyed::Judged(calibration) => calibration,
                };
                self.surveyed.insert(part, Surveyed::Judged(calibration));
                calibration
            }
        };
        if let Some(Ok(correction)) = calibration.map(|index| &self.calibrations[index].correction)
        {
            correction.apply(rows);
        }
    }

    fn judge(
        &mut self,
        windows: &[StillWindow],
        map: &ClockMap,
        sleep: &IdleSleep,
    ) -> Option<usize> {
        if let Some(non_wear) = &self.cleaning.non_wear {
            let span = |[first, last]: [i64; 2]| Span::new(common(map, first), common(map, last));
            let is_shown = |still: &[i64; 2]| {
                let [first, last] = still.map(DeviceTime::from_nanos);
                let shortest_s = SLEEP_FACTOR * non_wear.min_still_s;
                !sleep.is_mostly_shorter(Span::new(first, last), shortest_s)
            };
            let spans = non_wear.find(windows).into_iter().filter(is_shown).map(span);
            self.lay_still.get_or_insert_default().extend(spans);
        }
        let calibrator = self.cleaning.calibrator.as_ref()?;
        // Without the margins, whose length depends on the other stages.
        let today = windows.iter().filter(|w| self.day.contains(common(map, w.times[0])));
        // A held value is one noisy sample, and no mean.
        let today = today.filter(|w| !sleep.contains(DeviceTime::from_nanos(w.times[1])));
        self.calibrations.push(calibrator.fit(&today.map(|w| w.mean).collect::<Vec<_>>()));
        Some(self.calibrations.len() - 1)
    }

    pub(crate) fn finish(self, processed: &mut Processed) {
        (processed.calibrations, processed.lay_still) = (self.calibrations, self.lay_still);
    }
}

fn common(map: &ClockMap, time_ns: i64) -> CommonTime {
    map.to_common(DeviceTime::from_nanos(time_ns))
}
