//! Finds where, between the matches on either side, a clock jumps.
//!
//! Each second speaks for the lag before the cut or the lag after it in two ways: by whether the
//! partners move when this sensor does, and by whether their waveform predicts its own. In a rest
//! neither can tell, but the cut may show as a sudden step in the direction of gravity.

use std::ops::Range;

use crate::dot;
use crate::gravity_steps::cut_odds;
use crate::remembered::remembered_against;
use crate::signature::{CENTRE, CROSSED, Signature, cubic_taps};
use crate::trace::{PAGE_S, SAMPLES_PER_SECOND, Trace};
use crate::tuning::{
    ACTIVITY_WEIGHT, LOSS_PLACE_TAIL, MAX_WAVEFORM_EVIDENCE, PREDICTOR_TRUST, PRIOR_ACTIVITY_COUNT,
    TAIL_NATS, TEACHING_PAGES,
};
use crate::typed::{Clock, DeviceSeconds, Partner};

/// The predictor reaches this many samples either way.
const PREDICTOR_REACH: usize = 8;

/// The likeliest place of cut `index` of `clock`, and the stretch that holds it with 99.4%
/// probability; `None` if the cut is exact.
pub fn locate_cut(
    own: &[&Trace],
    clock: &Clock,
    index: usize,
    partners: &[Partner],
) -> Option<(DeviceSeconds, Range<DeviceSeconds>)> {
    remembered_against("locate a cut", (own, partners), (clock, index), || {
        weigh_seconds(own, clock, index, partners)
    })
}

fn weigh_seconds(
    own: &[&Trace],
    clock: &Clock,
    index: usize,
    partners: &[Partner],
) -> Option<(DeviceSeconds, Range<DeviceSeconds>)> {
    let mut search = clock.cuts()[index].search.clone()?;
    if clock.is_undone_loss(index) {
        // It ends with its recording, so it lies in the one whose matches it has moved.
        let restarts = clock.restarts_in(search.start..search.end - 2.0 * PAGE_S);
        search.start = restarts.last().map_or(search.start, |restart| restart.next_up());
    }
    let neighbours = [index.checked_sub(1), Some(index + 1)];
    let mut neighbours = neighbours.into_iter().filter_map(|other| clock.cuts().get(other?));
    if neighbours.any(|cut| clock.is_rounded_start(cut) && search.contains(&cut.at)) {
        // It may be on either side of that start, and cannot be moved past it.
        return None;
    }
    let first = search.start.max(clock.segment_span(index).start).unix_s().ceil() as i64;
    let last = search.end.min(clock.segment_span(index + 1).end).step_number(1.0).max(first);
    // How much better each second fits the lag before the cut than the lag after it.
    let mut leanings = vec![0.0; (last - first) as usize];
    let pairs = own.iter().flat_map(|trace| partners.iter().map(move |partner| (*trace, *partner)));
    let mut speakers = 0;
    for (trace, partner) in pairs {
        let Some(agreement) = Agreement::learn(trace, clock, partner) else { continue };
        speakers += 1;
        let sides = [(index, 1.0), (index + 1, -1.0)]
            .map(|(segment, sign)| (SensorPair { trace, clock, segment, partner }, sign));
        // Both lags get both predictors, or a walk would lean to the side whose gait is more like it.
        let predictors =
            sides.iter().filter_map(|(pair, sign)| pair.predictor(&search, *sign > 0.0));
        let predictors: Vec<Signature> = predictors.collect();
        for (pair, sign) in sides {
            for (second, leaning) in (first..).zip(&mut leanings) {
                *leaning += sign * pair.evidence(second, &agreement, &predictors);
            }
        }
    }
    // The partners are on one body, so each further one says much the same again.
    let share = 1.0 / f64::from(speakers.max(1)).sqrt();
    let mut log_odds = vec![0.0];
    leanings
        .iter()
        .for_each(|leaning| log_odds.push(log_odds[log_odds.len() - 1] + share * leaning));
    let best = log_odds.iter().copied().fold(f64::MIN, f64::max);
    let (mut cumulative, mut total) = (Vec::with_capacity(log_odds.len()), 0.0);
    let steps: Vec<Vec<f64>> = own.iter().map(|trace| cut_odds(trace, first..=last)).collect();
    for (second, odds) in log_odds.iter().enumerate() {
        let step = steps.iter().map(|odds| odds[second]).reduce(f64::max).unwrap_or(1.0);
        total += (1.0 + (best - odds) / TAIL_NATS.get()).powf(-TAIL_NATS.get()) * step;
        cumulative.push(total);
    }
    let quantile =
        |share: f64| first + cumulative.partition_point(|&sum| sum < share * total) as i64;
    let time_at = |share: f64| DeviceSeconds::of_second(quantile(share));
    let within = time_at(LOSS_PLACE_TAIL.get()) - 1.0..time_at(1.0 - LOSS_PLACE_TAIL.get()) + 1.0;
    // A loss ends with its recording, as the clock times the next anew. So a jump that lasts is
    // likelier at a restart, where the clock may have been set, and one that goes back is sure to be.
    let restarts = match clock.cut_size_s(index) < 0.0 {
        true => clock.restarts_in(search),
        false if clock.is_undone_loss(index) => &[],
        false => clock.restarts_in(within.clone()),
    };
    let apart_s = |at: &DeviceSeconds| (*at - time_at(0.5)).abs();
    let nearest = restarts.iter().copied().min_by(|a, b| apart_s(a).total_cmp(&apart_s(b)));
    match nearest {
        Some(at) if clock.cut_size_s(index) < 0.0 => {
            Some((at, restarts[0]..restarts[restarts.len() - 1]))
        }
        _ => Some((nearest.unwrap_or(time_at(0.5)), within)),
    }
}

/// The log of how much likelier each state of a sensor is, given a partner's: `[partner][own]`.
struct Agreement([[f64; 2]; 2]);

impl Agreement {
    /// `None` if the two were never on together.
    fn learn(trace: &Trace, clock: &Clock, partner: Partner) -> Option<Self> {
        let mut counts = [[PRIOR_ACTIVITY_COUNT.get(); 2]; 2];
        for (time, second) in trace.seconds().step_by(3) {
            let time = DeviceSeconds::of_second(time) + 0.5;
            let theirs =
                partner.trace.second(partner.clock.device(clock.common(time)).step_number(1.0));
            if let Some(theirs) = theirs.filter(|_| !clock.is_in_doubt(time, 0.0)) {
                counts[usize::from(theirs.is_moving())][usize::from(second.is_moving())] += 1.0;
            }
        }
        let total: f64 = counts.as_flattened().iter().sum();
        let ratio = |theirs: usize, own: usize| {
            (counts[theirs][own] * total
                / ((counts[theirs][0] + counts[theirs][1]) * (counts[0][own] + counts[1][own])))
                .ln()
        };
        (total > 4.0 * PRIOR_ACTIVITY_COUNT.get())
            .then(|| Self([0, 1].map(|theirs| [0, 1].map(|own| ratio(theirs, own)))))
    }
}

/// One sensor against one partner, on the assumption that a second is in `segment`.
struct SensorPair<'a> {
    trace: &'a Trace,
    clock: &'a Clock,
    segment: usize,
    partner: Partner<'a>,
}

impl SensorPair<'_> {
    /// The partner's time, unless the partner itself may be off there.
    fn partner_time(&self, time: DeviceSeconds) -> Option<DeviceSeconds> {
        let time = self.partner.clock.device(self.clock.common_in(self.segment, time));
        (!self.partner.clock.is_in_doubt(time, 0.5)).then_some(time)
    }

    /// Both sides are white, so their correlations are the weights that predict one from the other.
    fn predictor(&self, search: &Range<DeviceSeconds>, is_before: bool) -> Option<Signature> {
        let span = self.clock.segment_span(self.segment);
        let sure = if is_before {
            span.start..search.start + PAGE_S
        } else {
            search.end - PAGE_S..span.end
        };
        let shared = self
            .trace
            .lively_pages()
            .filter(|page| sure.contains(&page.middle()))
            .filter_map(|page| {
                let partner_time = self.partner_time(page.middle())?;
                self.partner.trace.is_lively_at(partner_time).then_some((page.number, partner_time))
            });
        let shared: Vec<(i64, DeviceSeconds)> = shared.collect();
        let nearest = if is_before {
            shared.rchunks(TEACHING_PAGES.get()).next()
        } else {
            shared.chunks(TEACHING_PAGES.get()).next()
        };
        nearest.map(|pages| Signature::measure(self.trace, self.partner.trace, pages))
    }

    /// The log likelihood ratio of `second` being here, against being unrelated to the partner.
    fn evidence(&self, second: i64, agreement: &Agreement, predictors: &[Signature]) -> f64 {
        let Some(start) = self.partner_time(DeviceSeconds::of_second(second)) else { return 0.0 };
        let (Some(own), Some(theirs)) =
            (self.trace.second(second), self.partner.trace.second(start.unix_s().round() as i64))
        else {
            return 0.0;
        };
        let activity = ACTIVITY_WEIGHT.get()
            * agreement.0[usize::from(theirs.is_moving())][usize::from(own.is_moving())];
        if predictors.is_empty() || !own.is_moving() || !theirs.is_moving() {
            return activity;
        }
        let odds = predictors.iter().map(|one| self.waveform_evidence(second, start, one).exp());
        activity + (odds.sum::<f64>() / predictors.len() as f64).ln()
    }

    fn waveform_evidence(
        &self,
        second: i64,
        partner_start: DeviceSeconds,
        predictor: &Signature,
    ) -> f64 {
        const WIDE: usize = SAMPLES_PER_SECOND + 2 * PREDICTOR_REACH;
        let taps =
            cubic_taps(partner_start.unix_s() * SAMPLES_PER_SECOND as f64 - PREDICTOR_REACH as f64);
        let trust = PREDICTOR_TRUST.get();
        let mut predicted = [[0.0; SAMPLES_PER_SECOND]; CROSSED.end - CROSSED.start];
        for (theirs, feature) in CROSSED.enumerate() {
            let mut stored = [0.0; WIDE + 3];
            self.partner.trace.read_feature(feature, taps[0].0, &mut stored);
            let values: [f32; WIDE] =
                std::array::from_fn(|at| dot(&stored[at..], &taps.map(|tap| tap.1)));
            for (own, predicted) in predicted.iter_mut().enumerate() {
                for lag in 0..=2 * PREDICTOR_REACH {
                    let weight = predictor.crossed[CENTRE + 2 * lag - 2 * PREDICTOR_REACH]
                        [own * CROSSED.len() + theirs];
                    predicted
                        .iter_mut()
                        .zip(&values[lag..])
                        .for_each(|(sum, value)| *sum += trust * weight * value);
                }
            }
        }
        let fit = |(feature, predicted): (usize, &[f32; SAMPLES_PER_SECOND])| {
            let mut seen = [0.0; SAMPLES_PER_SECOND];
            self.trace.read_feature(feature, second * SAMPLES_PER_SECOND as i64, &mut seen);
            dot(&seen, predicted) - dot(predicted, predicted) / 2.0
        };
        // Half the time the predictor does not apply, as when the hand is busy during a walk.
        let log_ratio = f64::from(trust * CROSSED.zip(&predicted).map(fit).sum::<f32>());
        (0.5 + 0.5 * log_ratio.min(MAX_WAVEFORM_EVIDENCE.get()).exp()).ln()
    }
}
