//! Joins the traces of recordings that follow each other on one clock.

use std::array::from_fn;
use std::sync::Arc;

use crate::Trace;
use crate::trace::{ACCELERATION_SCALE, Detail, Page, SAMPLES_PER_SECOND};

impl Trace {
    /// Adds a `later` trace, which starts no earlier than this one's last page.
    #[doc(hidden)]
    pub fn append(&mut self, later: &Self) {
        let both = self.identity.take().zip(later.identity.as_ref());
        self.identity = both.map(|(own, later)| own.joined(later));
        self.repeats.extend(&later.repeats);
        self.seams.append(&later.seams);
        for page in &later.pages {
            match self.pages.last_mut() {
                Some(last) if last.number == page.number => *last = merged(last, page),
                // Rounded starts can overlap by a second, and so reach into the page before.
                Some(last) if last.number > page.number => {}
                _ => self.pages.push(page.clone()),
            }
        }
    }
}

/// Each second is the first page's, if that has it.
fn merged(first: &Page, second: &Page) -> Page {
    let owner = |index: usize| if first.seconds[index].is_some() { first } else { second };
    let seconds = from_fn(|index| owner(index).seconds[index]);
    let detail_at = |sample: usize| owner(sample / SAMPLES_PER_SECOND).detail.as_deref();
    let at_rest = |sample: usize| {
        let mean = seconds[sample / SAMPLES_PER_SECOND].map_or([0.0; 3], |own| own.mean);
        mean.map(|value| (value * ACCELERATION_SCALE).round() as i16)
    };
    let detail = (first.detail.is_some() || second.detail.is_some()).then(|| Detail {
        acceleration: from_fn(|sample| {
            detail_at(sample).map_or_else(|| at_rest(sample), |own| own.acceleration[sample])
        }),
        features: from_fn(|feature| {
            from_fn(|sample| detail_at(sample).map_or(0, |own| own.features[feature][sample]))
        }),
    });
    Page { number: first.number, seconds, detail: detail.map(Arc::new) }
}

#[cfg(test)]
mod tests {
    use std::ops::Range;

    use instep_model::{DeviceTime, Samples, Timing};

    use crate::TraceBuilder;

    use super::*;

    fn trace(seconds: Range<i32>, swing: f32) -> Trace {
        let mut samples = Samples::with_capacity(3, 0);
        for row in 64 * seconds.start..=64 * seconds.end {
            let time = DeviceTime::from_seconds(f64::from(row) / 64.0);
            samples.push(time, &[swing * (row as f32 * 0.2).sin(), 1.0, 9.75]);
        }
        let mut builder = TraceBuilder::new(Timing::Stamped);
        builder.push(&samples);
        builder.finish()
    }

    #[test]
    fn a_page_that_two_recordings_share_keeps_the_samples_of_both() {
        let (still, moving) = (trace(0..20, 0.0), trace(23..60, 3.0));
        let mut both = still.clone();
        both.append(&moving);
        assert_eq!(both.acceleration(0..20 * 32), still.acceleration(0..20 * 32));
        assert_eq!(both.acceleration(20 * 32..23 * 32), [None; 3 * 32]);
        assert_eq!(both.acceleration(23 * 32..60 * 32), moving.acceleration(23 * 32..60 * 32));
    }
}
