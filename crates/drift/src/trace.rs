//! What the solver keeps of an accelerometer.

use std::ops::Range;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::Repeat;
use crate::measurements::TraceIdentity;
use crate::seams::{Seam, Seams};
use crate::tuning::MOVING_LEVEL;
use crate::typed::DeviceSeconds;

/// The rate of a trace. Its samples lie on whole multiples of 1/32 s of the device's clock.
pub const RATE_HZ: f64 = 32.0;
pub(crate) const SAMPLES_PER_SECOND: usize = RATE_HZ as usize;
/// A page is the window that gets one lag: long enough for a dozen strides, and short enough that
/// a clock 1000 ppm off slips only half a sample in it.
pub(crate) const PAGE_SECONDS: usize = 16;
pub(crate) const PAGE_S: f64 = PAGE_SECONDS as f64;
pub(crate) const PAGE_SAMPLES: usize = PAGE_SECONDS * SAMPLES_PER_SECOND;
/// Counts per m/s², for a range of ±16 g.
pub(crate) const ACCELERATION_SCALE: f32 = 200.0;
/// Counts per standard deviation. Clipping at 3.5 keeps one bump from deciding a match.
pub(crate) const FEATURE_SCALE: f32 = 36.0;

/// The whitened signals that are compared between devices, by index.
pub(crate) mod feature {
    /// The length of the acceleration vector.
    pub(crate) const MAGNITUDE: usize = 0;
    /// The envelope of the vibration above 5 Hz, which marks impacts.
    pub(crate) const IMPACT: usize = 1;
    /// Along gravity. The two horizontal axes follow.
    pub(crate) const VERTICAL: usize = 2;
    pub(crate) const COUNT: usize = 5;
    /// Those that are crossed with each other: impacts and the three axes. Magnitude adds nothing.
    pub(crate) const CROSSED: std::ops::Range<usize> = IMPACT..COUNT;
}

/// A light copy of one accelerometer: a summary of every second, and detail where it moves.
#[derive(Debug, Clone, Default)]
pub struct Trace {
    /// Sorted by number, with none for a stretch without data.
    pub(crate) pages: Vec<Page>,
    pub(crate) repeats: Vec<Repeat>,
    pub(crate) counted_period_s: Option<f64>,
    pub(crate) seams: Seams,
    pub(crate) identity: Option<TraceIdentity>,
}

#[derive(Debug, Clone)]
pub(crate) struct Page {
    /// The device's time at its start, in pages.
    pub(crate) number: i64,
    pub(crate) seconds: [Option<Second>; PAGE_SECONDS],
    pub(crate) detail: Option<Arc<Detail>>,
}

#[derive(Debug, Clone)]
pub(crate) struct Detail {
    pub(crate) acceleration: [[i16; 3]; PAGE_SAMPLES],
    pub(crate) features: [[i8; PAGE_SAMPLES]; feature::COUNT],
}

/// One second of a [`Trace`].
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Second {
    /// The mean acceleration, in m/s².
    pub mean: [f32; 3],
    /// The root mean square distance from that mean, in m/s².
    pub level: f32,
}

impl Second {
    /// Whether there is more in it than sensor noise.
    pub fn is_moving(&self) -> bool {
        self.level > MOVING_LEVEL.get()
    }
}

impl Trace {
    /// Whether it holds nothing.
    pub fn is_empty(&self) -> bool {
        self.pages.is_empty()
    }

    /// The stretches that repeat earlier samples exactly. The trace itself leaves them out.
    pub fn repeats(&self) -> &[Repeat] {
        &self.repeats
    }

    /// The gaps in its timestamps, in order. A recording that counts its samples has none.
    #[doc(hidden)]
    pub fn seams(&self) -> &[Seam] {
        &self.seams.gaps
    }

    /// The pauses between the recordings that it was joined from, if those stamp their samples.
    #[doc(hidden)]
    pub fn pauses(&self) -> &[Seam] {
        &self.seams.pauses
    }

    /// The seam from its last timestamp to the first of `next`, if both stamp their samples.
    #[doc(hidden)]
    pub fn seam_to(&self, next: &Self) -> Option<Seam> {
        Some(Seam { after: next.seams.ends?.after, ..self.seams.ends? })
    }

    /// The time between samples, if the recording counts them in place of stamping them.
    pub fn counted_period_s(&self) -> Option<f64> {
        self.counted_period_s
    }

    /// The second that starts at `time`, if it has data.
    pub fn second(&self, time: i64) -> Option<Second> {
        let seconds = PAGE_SECONDS as i64;
        self.page(time.div_euclid(seconds))?.seconds[time.rem_euclid(seconds) as usize]
    }

    /// Every second with data and its start, in order.
    pub fn seconds(&self) -> impl Iterator<Item = (i64, Second)> {
        self.pages.iter().flat_map(Page::seconds_with_data)
    }

    /// Those of [`Self::seconds`] that start within `times`.
    #[doc(hidden)]
    pub fn seconds_in(&self, times: &Range<DeviceSeconds>) -> impl Iterator<Item = (i64, Second)> {
        let seconds = self.pages_during(times).iter().flat_map(Page::seconds_with_data);
        seconds.filter(|(time, _)| times.contains(&DeviceSeconds::of_second(*time)))
    }

    /// The pages that hold any of `times`.
    pub(crate) fn pages_during(&self, times: &Range<DeviceSeconds>) -> &[Page] {
        self.pages_in(times.start.step_number(PAGE_S)..(times.end.unix_s() / PAGE_S).ceil() as i64)
    }

    /// The acceleration at each of `samples`, in m/s². Where the sensor lay still it is the mean
    /// of that second.
    pub fn acceleration(&self, samples: Range<i64>) -> Vec<Option<[f32; 3]>> {
        let mut values = vec![None; (samples.end - samples.start).max(0) as usize];
        for (page, inside, at) in self.overlapping(samples) {
            for (value, sample) in values[at..].iter_mut().zip(inside) {
                *value = page.seconds[sample / SAMPLES_PER_SECOND].map(|second| {
                    page.detail.as_ref().map_or(second.mean, |detail| {
                        detail.acceleration[sample].map(|v| f32::from(v) / ACCELERATION_SCALE)
                    })
                });
            }
        }
        values
    }

    /// Fills `values` with one feature from sample `first` on; zero where nothing moves.
    pub(crate) fn read_feature(&self, feature: usize, first: i64, values: &mut [f32]) {
        values.fill(0.0);
        for (page, inside, at) in self.overlapping(first..first + values.len() as i64) {
            let Some(detail) = &page.detail else { continue };
            for (value, &stored) in values[at..].iter_mut().zip(&detail.features[feature][inside]) {
                *value = f32::from(stored) * (1.0 / FEATURE_SCALE);
            }
        }
    }

    /// The pages with enough movement to be worth matching.
    pub(crate) fn lively_pages(&self) -> impl Iterator<Item = &Page> {
        self.pages.iter().filter(|page| page.is_lively())
    }

    /// Whether a lively page holds `time`.
    pub(crate) fn is_lively_at(&self, time: DeviceSeconds) -> bool {
        self.page(time.step_number(PAGE_S)).is_some_and(Page::is_lively)
    }

    /// The pages whose numbers are in `numbers`.
    pub(crate) fn pages_in(&self, numbers: Range<i64>) -> &[Page] {
        let index = |number| self.pages.partition_point(|page| page.number < number);
        &self.pages[index(numbers.start)..index(numbers.end.max(numbers.start))]
    }

    pub(crate) fn page(&self, number: i64) -> Option<&Page> {
        let found = self.pages.binary_search_by_key(&number, |page| page.number);
        found.ok().map(|index| &self.pages[index])
    }

    /// Each page that `samples` touches, the samples of it, and their place in `samples`.
    fn overlapping(
        &self,
        samples: Range<i64>,
    ) -> impl Iterator<Item = (&Page, Range<usize>, usize)> {
        let size = PAGE_SAMPLES as i64;
        let numbers = samples.start.div_euclid(size)..(samples.end - 1).div_euclid(size) + 1;
        self.pages_in(numbers).iter().map(move |page| {
            let start = page.number * size;
            let (from, to) = (samples.start.max(start), samples.end.min(start + size));
            (page, (from - start) as usize..(to - start) as usize, (from - samples.start) as usize)
        })
    }
}

impl Page {
    fn seconds_with_data(&self) -> impl Iterator<Item = (i64, Second)> {
        let times = self.number * PAGE_SECONDS as i64..;
        times.zip(&self.seconds).filter_map(|(time, second)| Some((time, (*second)?)))
    }

    pub(crate) fn middle(&self) -> DeviceSeconds {
        page_middle(self.number)
    }

    pub(crate) fn moving_seconds(&self) -> usize {
        let least = MOVING_LEVEL.get();
        self.seconds.iter().flatten().filter(|second| second.level > least).count()
    }

    pub(crate) fn is_lively(&self) -> bool {
        self.detail.is_some() && self.moving_seconds() >= 3
    }

    /// How promising it is to match: high for movement that is both strong and sustained.
    pub(crate) fn vigour(&self) -> f32 {
        self.seconds.iter().flatten().map(|second| second.level.min(2.0)).sum()
    }
}

/// The device's time in the middle of page `number`.
pub(crate) fn page_middle(number: i64) -> DeviceSeconds {
    DeviceSeconds::new((number as f64 + 0.5) * PAGE_S)
}
