//! The comparison of traces, in plain seconds.

use std::ops::Range;

use super::{Clock, device_span, plain_span};
use crate::typed::{self, DeviceSeconds, Seconds};
use crate::{Limits, Trace};

/// One moment at which a sensor and a partner agree.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct Match {
    /// Its time on the clock being solved.
    pub time: f64,
    /// The index of the partner.
    pub partner: usize,
    /// The same instant on the partner's clock, give or take the lag between body sites.
    pub partner_time: f64,
    /// The log of the odds that it adds to the path.
    pub gain: f64,
    /// The index of its bout of movement, or `None` for an anchor.
    pub bout: Option<usize>,
}

/// A sensor that is already on the common time.
#[derive(Debug, Clone, Copy)]
pub struct Partner<'a> {
    /// Its movement.
    pub trace: &'a Trace,
    /// Its clock.
    pub clock: &'a Clock,
}

impl<'a> Partner<'a> {
    fn typed(&self) -> typed::Partner<'a> {
        typed::Partner { trace: self.trace, clock: &self.clock.typed }
    }
}

/// A match that was found by other means, such as a shared rotation.
#[derive(Debug, Clone, Copy)]
pub struct Anchor {
    /// Its time on the clock being solved.
    pub time: f64,
    /// The index of the partner.
    pub partner: usize,
    /// The same instant on the partner's clock.
    pub partner_time: f64,
    /// The log of the odds that it is no coincidence.
    pub gain: f64,
}

/// The way through time and lag along which a recording agrees with its partners.
#[derive(Debug, Clone)]
pub struct Path {
    /// The clock, good to some tens of milliseconds. Its new cuts are not yet narrowed down.
    pub clock: Clock,
    /// The matches along it, in order.
    pub matches: Vec<Match>,
    /// The log of its odds against no match at all.
    pub score: f64,
    /// The number of bouts of movement that match firmly.
    pub matched_bouts: usize,
    /// The number of bouts during which, on this path, a partner moves too.
    pub shared_bouts: usize,
    jumps: usize,
}

impl Path {
    /// The number of jumps that it adds to those already known.
    pub fn jumps(&self) -> usize {
        self.jumps
    }
}

/// A weighted sum of lags: `Σ weight × (common(time) - partner's common(partner_time))`.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct GaitLag {
    /// Each term's time, partner's time and weight.
    pub terms: Vec<(f64, f64, f64)>,
    /// The value of the sum on true clocks.
    pub value_s: f64,
    /// Its standard deviation.
    pub sigma_s: f64,
    /// Whether it includes the lag between the body sites. In a contrast that cancels.
    pub has_site_lag: bool,
}

/// The best path for the sensors in `own`, which share a clock. `base` is that clock as stated,
/// with the jumps already known, and `expected_s` is roughly what must be added to it.
pub fn follow(
    own: &[&Trace],
    base: &Clock,
    expected_s: f64,
    anchors: &[Anchor],
    partners: &[Partner],
    limits: Limits,
) -> Option<Path> {
    let anchor = |&Anchor { time, partner, partner_time, gain }| {
        let [time, partner_time] = [time, partner_time].map(Seconds::new);
        typed::Anchor { time, partner, partner_time, gain }
    };
    let anchors: Vec<_> = anchors.iter().map(anchor).collect();
    let partners: Vec<_> = partners.iter().map(Partner::typed).collect();
    let path = typed::follow(own, &base.typed, (expected_s, None), &anchors, &partners, limits)?;
    let plain = |&typed::Match { time, partner, partner_time, gain, bout, .. }| {
        let [time, partner_time] = [time, partner_time].map(Seconds::unix_s);
        Match { time, partner, partner_time, gain, bout }
    };
    Some(Path {
        jumps: path.jumps(),
        clock: Clock::of(path.clock),
        matches: path.matches.iter().map(plain).collect(),
        score: path.score,
        matched_bouts: path.matched_bouts,
        shared_bouts: path.shared_bouts,
    })
}

/// All that everyday movement says about two sensors whose clocks agree to about 0.1 s already.
/// `excluded` holds stretches of `own`'s time in which the sensors were not being worn.
pub fn compare_gaits(own: Partner, partner: Partner, excluded: &[Range<f64>]) -> Vec<GaitLag> {
    let excluded: Vec<_> = excluded.iter().cloned().map(device_span).collect();
    let term = |(time, partner_time, weight): (DeviceSeconds, DeviceSeconds, f64)| {
        (time.unix_s(), partner_time.unix_s(), weight)
    };
    let plain = |typed::GaitLag { terms, value_s, sigma_s, has_site_lag }| {
        let terms = terms.into_iter().map(term).collect();
        GaitLag { terms, value_s, sigma_s, has_site_lag }
    };
    typed::compare_gaits(own.typed(), partner.typed(), &excluded).into_iter().map(plain).collect()
}

/// The likeliest place of cut `index` of `clock`, and the stretch that holds it with 99.4%
/// probability; `None` if the cut is exact.
pub fn locate_cut(
    own: &[&Trace],
    clock: &Clock,
    index: usize,
    partners: &[Partner],
) -> Option<(f64, Range<f64>)> {
    let partners: Vec<_> = partners.iter().map(Partner::typed).collect();
    let (at, within) = typed::locate_cut(own, &clock.typed, index, &partners)?;
    Some((at.unix_s(), plain_span(within)))
}
