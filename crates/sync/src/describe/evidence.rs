//! Gathers what a report needs to draw the evidence for one clock.

use std::collections::BTreeMap;

use instep_model::{
    ActivityEvidence, CommonTime, DeviceTime, Evidence, LagPoint, RotationCandidate,
    RotationEvidence, Span,
};

use super::SolverResults;
use crate::rigid::ScoreCurve;
use crate::rotations::{SharedGesture, gesture_sigma_s};
use instep_drift::typed::DeviceSeconds;

/// The score is drawn this far either side of a match: over two turns, which are its chief rivals.
const CURVE_S: f64 = 15.0;
const RIVALS: usize = 4;
/// The gain of a window that matches beyond doubt.
const FULL_GAIN: f64 = 10.0;

impl SolverResults<'_> {
    pub(super) fn evidence(&self, index: usize) -> Evidence {
        let mut evidence = Evidence::default();
        evidence.rotations = self.refined.gestures[index]
            .iter()
            .map(|(gesture, used)| self.rotation(index, gesture, *used))
            .collect();
        let marked = self.marked[index].iter().filter(|marked| !self.was_found(index, marked));
        evidence.rotations.extend(marked.map(|gesture| {
            self.rotation(index, gesture, self.groups[index] == self.groups[gesture.partner])
        }));
        evidence.rotations.sort_by_key(|rotation| rotation.span.start);

        let clocks = &self.refined.clocks;
        let mut by_partner: BTreeMap<&str, Vec<LagPoint>> = BTreeMap::new();
        for tie in self.placements[index]
            .link
            .iter()
            .flat_map(|link| &link.ties)
            .filter(|tie| !tie.is_gesture)
        {
            by_partner
                .entry(self.recordings[tie.partner].sensors[tie.partner_sensor].device)
                .or_default()
                .push(LagPoint {
                    time: DeviceTime::from(tie.time),
                    residual_s: (clocks[tie.partner].common(tie.partner_time)
                        - clocks[index].common(tie.time)) as f32,
                    strength: (tie.gain / FULL_GAIN).min(1.0) as f32,
                });
        }
        evidence.activity = by_partner
            .into_iter()
            .map(|(partner, points)| ActivityEvidence { partner: partner.to_owned(), points })
            .collect();
        evidence
    }

    /// Whether a `marked` rotation of `index` is shown already, by either of its recordings.
    fn was_found(&self, index: usize, marked: &SharedGesture) -> bool {
        let has = |own: usize, partner: usize, time: DeviceSeconds, gestures: &[SharedGesture]| {
            let found = self.refined.gestures[own].iter().map(|(gesture, _)| gesture);
            found
                .chain(gestures)
                .any(|other| other.partner == partner && other.span.contains(&time))
        };
        // Where both were marked, the first shows it.
        let theirs = if marked.partner < index { &self.marked[marked.partner][..] } else { &[] };
        has(index, marked.partner, marked.time(), &[])
            || has(marked.partner, index, marked.partner_time(), theirs)
    }

    fn rotation(&self, index: usize, gesture: &SharedGesture, used: bool) -> RotationEvidence {
        let (mine, theirs) = (
            &self.recordings[index].sensors[gesture.sensor],
            &self.recordings[gesture.partner].sensors[gesture.partner_sensor],
        );
        let lag_s = gesture.fit.lag_s;
        let curve = ScoreCurve::new(
            mine.trace,
            &gesture.span,
            theirs.trace,
            lag_s - CURVE_S..lag_s + CURVE_S,
        );
        let elsewhere = self.placements[index].link.iter().flat_map(|link| &link.gestures);
        let elsewhere = elsewhere
            .filter(|other| other.span == gesture.span && other.partner == gesture.partner);
        let mut rivals: Vec<RotationCandidate> = Vec::new();
        let mut candidates: Vec<(f64, f64)> = curve
            .peaks()
            .into_iter()
            .chain(elsewhere.map(|other| (other.fit.lag_s, other.score)))
            .collect();
        candidates.sort_by(|a, b| b.1.total_cmp(&a.1));
        for (shift_s, score) in candidates.into_iter().map(|(other, score)| (other - lag_s, score))
        {
            if rivals.len() < RIVALS
                && shift_s.abs() > 0.2
                && rivals.iter().all(|rival| (rival.shift_s - shift_s).abs() > 0.2)
            {
                rivals.push(RotationCandidate { shift_s, score });
            }
        }
        RotationEvidence {
            device: mine.device.to_owned(),
            partner: theirs.device.to_owned(),
            span: Span::new(
                DeviceTime::from(gesture.span.start),
                DeviceTime::from(gesture.span.end),
            ),
            common: CommonTime::from(self.refined.clocks[index].common(gesture.span.start)),
            score: gesture.score,
            uncertainty_s: 1.96 * gesture_sigma_s(gesture),
            used,
            curve: curve.about(lag_s).into_iter().step_by(2).collect(),
            rivals,
        }
    }
}
