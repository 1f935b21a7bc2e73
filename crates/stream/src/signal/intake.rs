//! Turns one stream's samples as they arrive into clean runs with a known rate.

use instep_clean::Limits;
use instep_model::{Finding, names};
use instep_signal::Recipe;
use instep_stage::Stream;

use super::despike::{Despiked, Despiker};
use super::order::{Order, Ordered};
use super::rows::Rows;
use super::spacing::{GAP_PERIODS, Spaced, Spacing};
use crate::{SECOND_NS, seconds};

/// The year 2096. No two times within this of 1970 are too far apart to subtract.
const FURTHEST_NS: i64 = 4_000_000_000 * SECOND_NS;

/// For a pipeline with no limits of its own: sums of squares of these still fit an f32.
const WIDEST_LIMITS: Limits = Limits { lowest: -1e9, highest: 1e9 };

/// The rate is measured over this long, or this many samples. A run's first samples wait for it.
const MEASURE_NS: i64 = SECOND_NS;
const MOST_MEASURED: usize = 8192;

/// A rate that rises by more than this factor is stated again.
const NOTABLE_RISE: f64 = 1.25;

/// What an [`Intake`] makes of its samples.
pub(crate) enum Item<'a> {
    /// A finite sample, later than the one before in its run. Within a run the rate changes seldom,
    /// and only upward.
    Sample {
        time_ns: i64,
        row: &'a [f32],
        rate_hz: f64,
    },
    /// Too many samples are missing: the run has ended.
    Gap,
    Problem(Finding),
}

#[derive(Debug)]
pub(crate) struct Intake {
    limits: Limits,
    /// An accelerometer that reads exactly zero on every axis is not delivering.
    is_zero_missing: bool,
    order: Order,
    runs: Runs,
}

/// The steps after the samples are in order.
#[derive(Debug)]
struct Runs {
    spacing: Spacing,
    cleaner: Cleaner,
    /// The newest time that was believed.
    now_ns: i64,
}

/// The steps within one run.
#[derive(Debug)]
struct Cleaner {
    label: String,
    despiker: Despiker,
    meter: RateMeter,
}

#[derive(Debug, Default)]
struct RateMeter {
    /// The rate that was stated for this run.
    rate_hz: Option<f64>,
    rows: Rows,
}

impl Intake {
    pub(crate) fn new(stream: &Stream, recipe: &Recipe) -> Self {
        let cleaner = Cleaner {
            label: format!("{}/{}", stream.device, stream.name),
            despiker: Despiker::new(recipe.cleaning.spikes),
            meter: RateMeter::default(),
        };
        let own = recipe.cleaning.limits.unwrap_or(WIDEST_LIMITS);
        let (lowest, highest) =
            (own.lowest.max(WIDEST_LIMITS.lowest), own.highest.min(WIDEST_LIMITS.highest));
        Self {
            limits: Limits { lowest, highest },
            is_zero_missing: stream.name == names::ACC,
            order: Order::default(),
            runs: Runs { spacing: Spacing::new(recipe.max_gap_s), cleaner, now_ns: 0 },
        }
    }

    /// Takes a sample, and says whether time went on. Each item comes with the time at which it was
    /// known.
    pub(crate) fn push(
        &mut self,
        time_ns: i64,
        row: &[f32],
        out: &mut impl FnMut(Item<'_>, i64),
    ) -> bool {
        let (before_ns, Limits { lowest, highest }) = (self.runs.now_ns, self.limits);
        let fault = if !(-FURTHEST_NS..=FURTHEST_NS).contains(&time_ns) {
            Some(("wild_time", "has an impossible time"))
        } else if row.iter().any(|value| value.is_nan()) {
            Some(("missing_value", "lacks a value"))
        } else if self.is_zero_missing && row.iter().all(|&value| value == 0.0) {
            Some(("missing_value", "is zero on every axis"))
        } else if row.iter().any(|value| !(lowest..=highest).contains(value)) {
            Some(("impossible_value", "has an impossible value"))
        } else {
            None
        };
        match fault {
            Some((code, why)) => {
                out(dropped(&self.runs.cleaner.label, code, time_ns, why), before_ns)
            }
            None => self.order.push(time_ns, row, &mut |ordered| self.runs.take(ordered, out)),
        }
        self.runs.now_ns != before_ns
    }

    /// Passes on all that is held, and returns the newest time. The caller ends the run.
    pub(crate) fn flush(&mut self, out: &mut impl FnMut(Item<'_>, i64)) -> i64 {
        self.order.flush(&mut |ordered| self.runs.take(ordered, out));
        let now_ns = self.runs.now_ns;
        self.runs.flush(&mut |item| out(item, now_ns));
        now_ns
    }
}

impl Runs {
    fn take(&mut self, ordered: Ordered<'_>, out: &mut impl FnMut(Item<'_>, i64)) {
        if let Ordered::Sample(time_ns, _) = ordered {
            self.now_ns = time_ns;
        }
        let (now_ns, label) = (self.now_ns, &self.cleaner.label);
        let out = &mut |item: Item<'_>| out(item, now_ns);
        match ordered {
            Ordered::Sample(time_ns, row) => {
                self.spacing.push(time_ns, row, &mut |spaced| self.cleaner.take(spaced, out));
            }
            Ordered::Late(time_ns) => {
                out(dropped(label, "late_sample", time_ns, "came after later ones"));
            }
            Ordered::Wild(time_ns) => {
                out(dropped(label, "wild_time", time_ns, "is ahead of those that followed it"));
            }
            Ordered::SetBack(from_ns, to_ns) => {
                let [from, to] = [from_ns, to_ns].map(seconds);
                let message =
                    format!("The clock of {label} went back from {from:.3} to {to:.3} s.");
                out(Item::Problem(Finding::warning("clock_set_back", message)));
                self.flush(out);
                out(Item::Gap);
            }
        }
    }

    fn flush(&mut self, out: &mut impl FnMut(Item<'_>)) {
        self.spacing.flush(&mut |spaced| self.cleaner.take(spaced, out));
        self.cleaner.flush(out);
    }
}

impl Cleaner {
    fn take(&mut self, spaced: Spaced<'_>, out: &mut impl FnMut(Item<'_>)) {
        let Self { label, despiker, meter } = self;
        let missing = |from_ns: i64, to_ns: i64, effect: &str| {
            let [from, length] = [from_ns, to_ns - from_ns].map(seconds);
            format!("{label} has no samples for {length:.3} s after {from:.3} s. {effect}")
        };
        match spaced {
            Spaced::Sample(time_ns, row) => {
                despiker.push(time_ns, row, &mut |despiked| meter.take(despiked, label, out));
            }
            Spaced::Repeated(time_ns) => {
                out(dropped(label, "repeated_sample", time_ns, "repeats the one before"));
            }
            Spaced::Bridged(from_ns, to_ns) => {
                let message = missing(from_ns, to_ns, "That was bridged.");
                out(Item::Problem(Finding::note("short_gap", message)));
            }
            Spaced::Gap(from_ns, to_ns) => {
                let message = missing(from_ns, to_ns, "Its stages start afresh.");
                self.flush(out);
                out(Item::Problem(Finding::warning("gap", message)));
                out(Item::Gap);
            }
        }
    }

    fn flush(&mut self, out: &mut impl FnMut(Item<'_>)) {
        self.despiker.flush(&mut |despiked| self.meter.take(despiked, &self.label, out));
        // A run too short to measure is too short for a step or a freeze.
        self.meter = RateMeter::default();
    }
}

impl RateMeter {
    fn take(&mut self, despiked: Despiked<'_>, label: &str, out: &mut impl FnMut(Item<'_>)) {
        let (time_ns, row) = match despiked {
            Despiked::Sample(time_ns, row) => (time_ns, row),
            Despiked::Spike(time_ns) => return out(dropped(label, "spike", time_ns, "is a spike")),
        };
        self.rows.push(time_ns, row);
        if let Some(rate_hz) = self.rate_hz {
            out(Item::Sample { time_ns, row, rate_hz });
        }
        if self.rows.span_ns() < MEASURE_NS && self.rows.len() < MOST_MEASURED {
            return;
        }
        let rate_hz = rate_hz(&self.rows);
        if self.rate_hz.is_none() {
            self.rows.iter().for_each(|(time_ns, row)| out(Item::Sample { time_ns, row, rate_hz }));
        }
        if self.rate_hz.is_none_or(|stated_hz| rate_hz > NOTABLE_RISE * stated_hz) {
            self.rate_hz = Some(rate_hz);
        }
        self.rows.truncate(0);
    }
}

/// The mean rate, without the steps that lost a sample if those are few.
fn rate_hz(rows: &Rows) -> f64 {
    let span_ns = rows.span_ns() as f64;
    let longest_ns = GAP_PERIODS * span_ns / (rows.len() - 1) as f64;
    let steps = rows.times.windows(2).map(|pair| (pair[1] - pair[0]) as f64);
    let (count, sum_ns) = (steps.filter(|&step_ns| step_ns <= longest_ns))
        .fold((0.0, 0.0), |(count, sum_ns), step_ns| (count + 1.0, sum_ns + step_ns));
    1e9 * if sum_ns >= span_ns / 2.0 { count / sum_ns } else { (rows.len() - 1) as f64 / span_ns }
}

fn dropped(label: &str, code: &str, time_ns: i64, why: &str) -> Item<'static> {
    let message =
        format!("The sample of {label} at {:.3} s {why}, and was dropped.", seconds(time_ns));
    Item::Problem(Finding::warning(code, message))
}
