//! Compares the movement that two sensors share before a seam with what they share after it.
//!
//! Across a gap the lag between the two stays as it is, and across a step it changes by the seam's
//! size. So the signature of the movement before the seam is compared with the signature after it
//! under both readings. No search is needed, and the lag between the body sites cancels, so this
//! sees steps that are too small or too large for a path to jump by.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::ops::Range;

use crate::signature::{CENTRE, LAGS_PER_SECOND, Signature};
use crate::trace::{PAGE_S, page_middle};
use crate::tuning::{
    LEAST_SEAM_SIMILARITY, NEAREST_SEAM_PAGES, RIVAL_SEAM_SHARE, SAME_JUMP_S, SEAM_PAGES,
    SEAM_REACH_S,
};
use crate::typed::{Clock, DeviceSeconds, Partner};
use crate::{Seam, Trace, dot};

/// Signatures are compared over this many lags on each side, 0.3 s, as those of like gaits are.
const REACH: usize = 19;
/// The lag may change by this many lags, 0.09 s, for other reasons: drift, and another gait.
const MOST_SLACK: usize = 6;

/// How alike the movement on the two sides of a seam is, up to 1, under each reading of the seam.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) struct SeamLikeness {
    /// If samples are missing there.
    pub(crate) as_gap: f32,
    /// If the clock was set ahead there.
    pub(crate) as_step: f32,
}

impl SeamLikeness {
    /// Whether it clearly shows a gap.
    pub(crate) fn shows_gap(self) -> bool {
        is_clear(self.as_gap, self.as_step)
    }

    /// Whether it clearly shows a step.
    pub(crate) fn shows_step(self) -> bool {
        is_clear(self.as_step, self.as_gap)
    }
}

fn is_clear(likeness: f32, rival: f32) -> bool {
    likeness >= LEAST_SEAM_SIMILARITY.get() && rival < RIVAL_SEAM_SHARE.get() * likeness
}

/// What `partner` says about a `seam` of `own`. The clocks must agree on one side of it at least.
pub(crate) fn likeness(own: Partner, seam: &Seam, partner: Partner) -> SeamLikeness {
    let wide = compare(own, seam, partner, SEAM_PAGES.get());
    if !wide.shows_step() {
        return wide;
    }
    // The partner may have lost just as much a little later or earlier.
    let near = compare(own, seam, partner, NEAREST_SEAM_PAGES.get());
    if near.shows_gap() { near } else { wide }
}

/// Compares the `count` nearest pages of shared movement on each side.
fn compare(own: Partner, seam: &Seam, partner: Partner, count: usize) -> SeamLikeness {
    let page = |time: DeviceSeconds| time.step_number(PAGE_S);
    let lively = |pages: Range<i64>| {
        own.trace.pages_in(pages).iter().filter(|page| page.is_lively()).map(|page| page.number)
    };
    let earlier = lively(page(seam.before - SEAM_REACH_S.get())..page(seam.before));
    let later = lively(page(seam.after) + 1..page(seam.after + SEAM_REACH_S.get()));
    // The stretch in which the solver may have put a jump for this seam.
    let from = earlier.clone().rev().take(count).last();
    let (Some(from), Some(to)) = (from, later.clone().take(count).last()) else {
        return SeamLikeness::default();
    };
    let pair = Unjumped::new(own, partner, seam.size_s(), page_middle(from)..page_middle(to));

    // Either side may be the one that the clocks agree on. These are the seconds to add before
    // and after the seam.
    let (size_s, jumped_s) = (seam.size_s(), pair.jumped_s);
    let gaps = [(0.0, 0.0), (jumped_s, jumped_s)];
    let steps = [(0.0, -size_s), (jumped_s + size_s, jumped_s)];
    let readings = || gaps.iter().chain(&steps);
    let before = pair.side(earlier.rev(), count, readings().map(|reading| reading.0).collect());
    let after = pair.side(later, count, readings().map(|reading| reading.1).collect());

    let slack = ((size_s * LAGS_PER_SECOND / 2.0) as usize).min(MOST_SLACK);
    let scores = |readings: [(f64, f64); 2]| {
        readings.map(|(first, second)| {
            products(&before.signature(first), &after.signature(second), slack)
        })
    };
    let (gaps, steps) = (scores(gaps), scores(steps));
    // One scale for all, since an echo a stride away has the true signature's shape but is fainter.
    let scale = gaps.iter().chain(&steps).map(|score| score.1).fold(f32::MIN_POSITIVE, f32::max);
    let best = |scores: [(f32, f32); 2]| scores[0].0.max(scores[1].0) / scale;
    SeamLikeness { as_gap: best(gaps), as_step: best(steps) }
}

/// Two sensors whose clocks are rid of the jumps that a step would explain. Any other jump
/// stays: without it neither reading would be right, and an echo a stride away could win.
struct Unjumped<'a> {
    traces: [&'a Trace; 2],
    clocks: [Clock; 2],
    /// What those jumps added to the first sensor's common time, against the second's.
    jumped_s: f64,
}

impl<'a> Unjumped<'a> {
    /// For a step of `own` ahead by `step_s`, whose jump may have been put anywhere in `stretch`.
    fn new(
        own: Partner<'a>,
        partner: Partner<'a>,
        step_s: f64,
        stretch: Range<DeviceSeconds>,
    ) -> Self {
        let without_jumps = |clock: &Clock, stretch: Range<DeviceSeconds>, size_s: f64| {
            let (mut unjumped, mut jumped_s) = (clock.clone(), 0.0);
            for (index, cut) in clock.cuts().iter().enumerate() {
                let is_explained = (clock.cut_size_s(index) - size_s).abs() < SAME_JUMP_S.get();
                if cut.search.is_some() && is_explained && stretch.contains(&cut.at) {
                    jumped_s += clock.cut_size_s(index);
                    unjumped.resize_cut(index, 0.0);
                }
            }
            (unjumped, jumped_s)
        };
        let theirs = |time| partner.clock.device(own.clock.common(time));
        let (their_clock, theirs_s) =
            without_jumps(partner.clock, theirs(stretch.start)..theirs(stretch.end), step_s);
        let (own_clock, own_s) = without_jumps(own.clock, stretch, -step_s);
        Self {
            traces: [own.trace, partner.trace],
            clocks: [own_clock, their_clock],
            jumped_s: own_s - theirs_s,
        }
    }

    fn partner_time(&self, page: i64, added_s: f64) -> DeviceSeconds {
        self.clocks[1].device(self.clocks[0].common(page_middle(page)) + added_s)
    }

    /// The first `count` of `pages` in which the partner moves too, with any of `added_s`.
    fn side(&self, pages: impl Iterator<Item = i64>, count: usize, added_s: Vec<f64>) -> Side<'_> {
        let is_shared = |&page: &i64| {
            added_s.iter().any(|&added| self.traces[1].is_lively_at(self.partner_time(page, added)))
        };
        let pages = pages.filter(is_shared).take(count).collect();
        Side { pair: self, pages, measured: RefCell::default() }
    }
}

/// The shared movement on one side of a seam.
struct Side<'a> {
    pair: &'a Unjumped<'a>,
    pages: Vec<i64>,
    /// By the milliseconds that were added. Most readings agree on one side.
    measured: RefCell<BTreeMap<i64, Signature>>,
}

impl Side<'_> {
    fn signature(&self, added_s: f64) -> Signature {
        let measure = || {
            let timed =
                self.pages.iter().map(|&page| (page, self.pair.partner_time(page, added_s)));
            Signature::measure(self.pair.traces[0], self.pair.traces[1], &Vec::from_iter(timed))
        };
        let milliseconds = (added_s * 1e3).round() as i64;
        self.measured.borrow_mut().entry(milliseconds).or_insert_with(measure).clone()
    }
}

/// The greatest dot product of two signatures that are shifted by up to `slack` lags against each
/// other, and the product of their lengths.
fn products(first: &Signature, second: &Signature, slack: usize) -> (f32, f32) {
    fn middle(signature: &Signature, centre: usize) -> &[f32] {
        signature.crossed[centre - REACH..=centre + REACH].as_flattened()
    }
    let (own, other) = (middle(first, CENTRE), middle(second, CENTRE));
    let shifted = (CENTRE - slack..=CENTRE + slack).map(|centre| dot(own, middle(second, centre)));
    (shifted.fold(0.0, f32::max), (dot(own, own) * dot(other, other)).sqrt())
}
