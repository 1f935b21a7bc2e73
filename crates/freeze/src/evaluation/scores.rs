//! Compares the episodes that a detector found with the labels.

use serde::Serialize;

use crate::detector::Detection;
use crate::labels::Annotation;
use crate::ranking::{self, Scored};
use crate::span::{Span, covers, first_meeting, joined};

/// What Bächlin et al. (2010) forgive at each end of a freeze.
const TOLERANCE_S: f64 = 2.0;

/// How a detector did on one subject, or on all. A figure that is not defined is `None`.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Scores {
    /// The annotated time that it had frames for.
    pub scored_s: f64,
    /// The area under the receiver operating characteristic, over strict frames.
    pub auroc: Option<f64>,
    /// Each frame against the label at its window's centre.
    pub strict: FrameScores,
    /// The same, but a wrong frame within 2 s of a freeze's start or end is not counted.
    pub tolerant: FrameScores,
    /// The labelled freezes in the scored time.
    pub freezes: usize,
    /// Those that an episode overlaps.
    pub caught: usize,
    /// Those of the caught whose episode had begun by their start. Their delay is 0.
    pub caught_at_start: usize,
    /// From a caught freeze's start to that of its episode.
    pub median_delay_s: Option<f64>,
    /// The same over those that were not caught at their start.
    pub median_later_delay_s: Option<f64>,
    /// Episodes in annotated time that are not within 2 s of a freeze.
    pub false_alarms: usize,
    /// The same for each hour of scored time.
    pub false_alarms_per_hour: Option<f64>,
}

/// How frames were judged.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct FrameScores {
    /// The share of freezing frames that were called so.
    pub sensitivity: Option<f64>,
    /// The share of other frames that were called so.
    pub specificity: Option<f64>,
    /// The share of the frames called freezing that were.
    pub precision: Option<f64>,
    /// The harmonic mean of sensitivity and precision.
    pub f1: Option<f64>,
}

/// Counts of frames, by whether they were freezing and then by whether they were called so.
type Confusion = [[usize; 2]; 2];

/// The counts behind [`Scores`], which can be added up.
#[derive(Debug, Default)]
pub(super) struct Tally {
    scored_s: f64,
    ranked: Vec<Scored>,
    strict: Confusion,
    tolerant: Confusion,
    freezes: usize,
    pub(super) delays_s: Vec<f64>,
    false_alarms: usize,
}

impl Tally {
    /// Counts a day that has frames at `times`, and in which these episodes were `found`.
    pub(super) fn add(&mut self, truth: &Annotation, times: &[f64], hop_s: f64, found: &[Span]) {
        let around = |time: f64, reach_s: f64| (time - reach_s, time + reach_s);
        let edges = truth.freezes.iter().flat_map(|freeze| [freeze.0, freeze.1]);
        let forgiven = joined(edges.map(|edge| around(edge, TOLERANCE_S)));
        let mut scored = Vec::new();
        for &time in times {
            let Some(is_freezing) = truth.is_freezing(time) else { continue };
            let is_called = covers(found, time);
            let [row, column] = [is_freezing, is_called].map(usize::from);
            self.strict[row][column] += 1;
            self.tolerant[row][column] += usize::from(row == column || !covers(&forgiven, time));
            scored.push(around(time, hop_s / 2.0));
        }
        self.scored_s += scored.len() as f64 * hop_s;
        let is_scored = |span: &&Span| first_meeting(&scored, **span).is_some();
        for freeze in truth.freezes.iter().filter(is_scored) {
            self.freezes += 1;
            self.delays_s
                .extend(first_meeting(found, *freeze).map(|hit| (hit.0 - freeze.0).max(0.0)));
        }
        let is_false = |(start, end): &&Span| {
            first_meeting(&truth.freezes, (start - TOLERANCE_S, end + TOLERANCE_S)).is_none()
        };
        self.false_alarms += found.iter().filter(is_scored).filter(is_false).count();
    }

    /// Keeps the scores of `track` for the curve. What it set aside as tremor ranks lowest.
    pub(super) fn rank(&mut self, truth: &Annotation, track: &Detection) {
        let mut scores = track.scores.clone();
        track.tremors.iter().for_each(|tremor| scores[tremor.frames.clone()].fill(f64::MIN));
        let frames = scores.into_iter().zip(&track.times);
        self.ranked
            .extend(frames.filter_map(|(score, &time)| Some((score, truth.is_freezing(time)?))));
    }

    pub(super) fn and(mut self, other: Self) -> Self {
        for (sums, counts) in
            [(&mut self.strict, other.strict), (&mut self.tolerant, other.tolerant)]
        {
            sums.iter_mut().flatten().zip(counts.iter().flatten()).for_each(|(sum, n)| *sum += n);
        }
        self.scored_s += other.scored_s;
        self.ranked.extend(other.ranked);
        self.freezes += other.freezes;
        self.delays_s.extend(other.delays_s);
        self.false_alarms += other.false_alarms;
        self
    }

    pub(super) fn is_empty(&self) -> bool {
        self.scored_s == 0.0
    }

    pub(super) fn curve(&self) -> Vec<(f64, f64)> {
        ranking::curve(self.ranked.clone())
    }

    pub(super) fn scores(&self) -> Scores {
        let later: Vec<f64> = self.delays_s.iter().copied().filter(|&delay| delay > 0.0).collect();
        let hours = (!self.is_empty()).then_some(self.scored_s / 3600.0);
        Scores {
            scored_s: self.scored_s,
            auroc: ranking::area_under(&self.curve()),
            strict: FrameScores::of(self.strict),
            tolerant: FrameScores::of(self.tolerant),
            freezes: self.freezes,
            caught: self.delays_s.len(),
            caught_at_start: self.delays_s.len() - later.len(),
            median_delay_s: median(self.delays_s.clone()),
            median_later_delay_s: median(later),
            false_alarms: self.false_alarms,
            false_alarms_per_hour: hours.map(|hours| self.false_alarms as f64 / hours),
        }
    }
}

impl FrameScores {
    fn of([[cleared, invented], [missed, found]]: Confusion) -> Self {
        let share = |part: usize, rest: usize| {
            (part + rest > 0).then(|| part as f64 / (part + rest) as f64)
        };
        Self {
            sensitivity: share(found, missed),
            specificity: share(cleared, invented),
            precision: share(found, invented),
            f1: share(2 * found, missed + invented),
        }
    }
}

fn median(mut values: Vec<f64>) -> Option<f64> {
    values.sort_by(f64::total_cmp);
    let upper = *values.get(values.len() / 2)?;
    Some((values[(values.len() - 1) / 2] + upper) / 2.0)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Label, Labels};

    #[test]
    fn a_day_worked_out_on_paper() {
        let mut labels = Labels::default();
        labels.add("P", "P", Label::Annotated, (0.0, 100.0)).unwrap();
        for freeze in [(10.0, 20.0), (40.0, 46.0), (60.0, 70.0), (150.0, 155.0)] {
            labels.add("P", "P", Label::Freeze, freeze).unwrap();
        }
        let times: Vec<f64> = (0..120).map(|second| f64::from(second) + 0.5).collect();
        // Late by 3 s and over by 1 s; early by 1 s; false; and where nobody looked.
        let found = [(13.0, 21.0), (59.0, 70.0), (80.0, 84.0), (110.0, 115.0)];
        let mut tally = Tally::default();
        tally.add(&labels.of("P").unwrap().annotation((0.0, 200.0)), &times, 1.0, &found);

        assert_eq!((tally.strict, tally.tolerant), ([[68, 6], [9, 17]], [[68, 4], [3, 17]]));
        let scores = tally.scores();
        assert_eq!((scores.freezes, scores.caught, scores.caught_at_start), (3, 2, 1));
        assert_eq!((scores.median_delay_s, scores.median_later_delay_s), (Some(1.5), Some(3.0)));
        assert_eq!((scores.false_alarms, scores.false_alarms_per_hour), (1, Some(36.0)));
        assert_eq!(scores.strict.f1, Some(34.0 / 49.0));
    }
}
