//! From a patient's solved clocks to one day's reference, bounds and verdicts.

use std::collections::{BTreeMap, BTreeSet};

use instep_drift::tuning::{BRIEF_S, NEAR_S, SYNCHRONISED_SHARE};
use instep_model::{
    Alignment, Basis, CommonTime, DateBasis, DayTiming, DeviceTime, DeviceTiming, Severity, Span,
    Verdict,
};

use crate::bounds::Against;
use crate::describe::{unfitted, words};
use crate::track_summary::TrackSummary;
use crate::{Settings, Solution};

const IS_REFERENCE: &str = "It is the reference.";

/// One day's timing.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct SolvedDay {
    /// The reference, the verdicts, and what needs review.
    pub timing: DayTiming,
    /// The alignment of each track that is present, in the order given. They map as those of the
    /// [`Solution`] do, but their bounds are against this day's reference.
    pub alignments: Vec<Alignment>,
}

impl Solution {
    /// The timing of `day`. `present` holds the index of each track with samples in it.
    ///
    /// # Panics
    /// If an index is not that of a track.
    pub fn day(&self, present: &[usize], day: Span<CommonTime>) -> SolvedDay {
        let reference = self.reference(present);
        let references: Vec<usize> = present
            .iter()
            .copied()
            .filter(|&index| self.summaries[index].devices.contains(&reference))
            .collect();
        let of_day = |&index: &usize| {
            let mut alignment = self.against(index, &references);
            let is_today = |time| day.contains(alignment.map.to_common(time));
            alignment.findings = self.summaries[index].findings_at(&alignment.findings, is_today);
            alignment
        };
        let alignments: Vec<Alignment> = present.iter().map(of_day).collect();

        let mut by_device: BTreeMap<&String, Vec<(&TrackSummary, &Alignment)>> = BTreeMap::new();
        for (&index, alignment) in present.iter().zip(&alignments) {
            let summary = &self.summaries[index];
            summary
                .devices
                .iter()
                .for_each(|device| by_device.entry(device).or_default().push((summary, alignment)));
        }
        let mut devices: Vec<DeviceTiming> = by_device
            .iter()
            .map(|(device, tracks)| judge(device, tracks, day, self.tolerance_s))
            .collect();
        for timing in devices.iter_mut().filter(|timing| timing.device != reference) {
            timing.reason = timing.reason.replace(IS_REFERENCE, "It shares the reference's clock.");
        }
        let date_basis = self.date_basis(present, &references);

        let mut review = Vec::new();
        for (timing, tracks) in devices.iter().zip(by_device.values()) {
            let stray = tracks.iter().find(|(_, alignment)| alignment.basis == Basis::Stated);
            review.extend(match (timing.verdict, stray) {
                (Verdict::NotSynchronised, _) => {
                    Some(format!("{} is not synchronised. {}", timing.device, timing.reason))
                }
                (_, Some((_, stray))) => Some(format!(
                    "One recording of {} is not synchronised. {}",
                    timing.device, stray.reason
                )),
                (Verdict::Uncertain, None) => {
                    Some(format!("{} is uncertain. {}", timing.device, timing.reason))
                }
                (Verdict::Synchronised, None) => None,
            });
        }
        let warnings = alignments
            .iter()
            .flat_map(|alignment| &alignment.findings)
            .filter(|finding| finding.severity >= Severity::Warning);
        review.extend(warnings.map(|finding| finding.message.clone()).collect::<BTreeSet<_>>());
        if date_basis == DateBasis::Disputed {
            review.push(format!(
                "No other device bears out the date of {reference}, which was kept."
            ));
        }
        let mut timing = DayTiming::new(reference, date_basis, devices);
        (timing.review, timing.tolerance_s) = (review, self.tolerance_s);
        SolvedDay { timing, alignments }
    }

    /// The chosen device, else the phone, else the one that most others are tied to, and of
    /// those the preferred one.
    fn reference(&self, present: &[usize]) -> String {
        let mut of_groups: BTreeMap<usize, BTreeSet<&String>> = BTreeMap::new();
        for summary in present.iter().map(|&index| &self.summaries[index]) {
            of_groups.entry(summary.group).or_default().extend(summary.devices.first());
        }
        let standing = |&(index, device): &(usize, &String)| {
            let summary = &self.summaries[index];
            let followers = of_groups[&summary.group].len();
            (
                summary.is_named_reference,
                self.chosen_reference.as_ref() == Some(device),
                summary.is_phone && (followers > 1 || summary.span.seconds() >= BRIEF_S.get()),
                followers,
                summary.is_root,
                Settings::preference(&self.reference_order, device),
                (summary.span.seconds() / BRIEF_S.get()) as i64,
                summary.is_phone,
                summary.span.seconds() as i64,
                std::cmp::Reverse(device.clone()),
            )
        };
        let devices = present.iter().flat_map(|&index| {
            self.summaries[index].devices.iter().map(move |device| (index, device))
        });
        devices.max_by_key(standing).map(|(_, device)| device.clone()).unwrap_or_default()
    }

    /// The alignment of `index`, with its bound against the reference's tracks.
    fn against(&self, index: usize, references: &[usize]) -> Alignment {
        let (summary, mut alignment) = (&self.summaries[index], self.alignments[index].clone());
        let tied: Vec<usize> = references
            .iter()
            .copied()
            .filter(|&other| self.summaries[other].group == summary.group)
            .collect();
        let against = if references.contains(&index) {
            (alignment.basis, alignment.reason) = (Basis::Reference, IS_REFERENCE.to_owned());
            Against::Itself
        } else if let Some(holder) = self.override_for(index).filter(|_| tied.is_empty()) {
            if holder == index {
                (alignment.basis, alignment.reason) = (
                    Basis::Override,
                    "An override gave its offset, and nothing ties it to the reference.".to_owned(),
                );
            }
            Against::Override(holder)
        } else if tied.is_empty() {
            (alignment.basis, alignment.reason) = (Basis::Stated, summary.if_unmatched.clone());
            Against::Nothing
        } else {
            if alignment.basis == Basis::Reference {
                let theirs = &self.alignments[tied[0]];
                (alignment.basis, alignment.reason) =
                    (theirs.basis, "The reference was placed against it.".to_owned());
            }
            Against::Nearest(&tied)
        };
        match self.bounds.map(index, summary.span, against) {
            Ok(map) => alignment.map = map,
            Err(_) => alignment = unfitted(&summary.devices.join(" and "), summary.span),
        }
        alignment
    }

    /// The track whose true time a person stated, and which `index` is or hangs on.
    fn override_for(&self, index: usize) -> Option<usize> {
        let is_its_root = |&other: &usize| {
            self.summaries[other].is_root
                && self.summaries[other].group == self.summaries[index].group
        };
        [index]
            .into_iter()
            .chain((0..self.summaries.len()).filter(is_its_root))
            .find(|&other| self.bounds.has_word(other))
    }

    fn date_basis(&self, present: &[usize], references: &[usize]) -> DateBasis {
        let groups: BTreeSet<usize> =
            references.iter().map(|&index| self.summaries[index].group).collect();
        let tied = present.iter().filter(|&&index| {
            groups.contains(&self.summaries[index].group) && self.summaries[index].has_own_clock
        });
        let (mut agreeing, mut dissenting) = (BTreeSet::new(), 0);
        for &index in tied {
            if self.alignments[index].offset_s.abs() < NEAR_S.get()
                || self.summaries[index].is_set_by_hand
            {
                agreeing.insert(self.summaries[index].devices.first());
            } else {
                dissenting += 1;
            }
        }
        let is_moved = |&index: &usize| {
            !self.summaries[index].is_set_by_hand
                && (self.summaries[index].was_outvoted
                    || self.alignments[index].offset_s.abs() >= NEAR_S.get())
        };
        match (references.iter().any(is_moved), agreeing.len(), dissenting) {
            (true, 1.., _) => DateBasis::Outvoted,
            (_, 2.., _) => DateBasis::Confirmed,
            (false, _, 1..) => DateBasis::Disputed,
            _ => DateBasis::Unconfirmed,
        }
    }
}

fn judge(
    device: &str,
    tracks: &[(&TrackSummary, &Alignment)],
    day: Span<CommonTime>,
    tolerance_s: f64,
) -> DeviceTiming {
    let bounds_at = |times: &dyn Fn(&TrackSummary) -> Vec<DeviceTime>| -> Vec<f64> {
        let of_track = |&(summary, alignment): &(&TrackSummary, &Alignment)| {
            let inside = times(summary)
                .into_iter()
                .filter(|&time| day.contains(alignment.map.to_common(time)));
            inside.map(|time| alignment.map.uncertainty_s(time)).collect::<Vec<_>>()
        };
        let mut bounds: Vec<f64> = tracks.iter().flat_map(of_track).collect();
        bounds.sort_by(f64::total_cmp);
        bounds
    };
    let mut throughout = bounds_at(&|summary| {
        let steps = (summary.span.seconds() / 30.0).ceil().clamp(1.0, 1e5);
        (0..steps as usize)
            .map(|step| {
                summary
                    .span
                    .start
                    .plus_seconds(summary.span.seconds() * (step as f64 + 0.5) / steps)
            })
            .collect()
    });
    // The reason is that of the recording which has most of the day.
    let in_day_s = |(_, alignment): &&(&TrackSummary, &Alignment)| {
        alignment.map.common_span().intersection(day).map_or(0, |span| span.seconds() as i64)
    };
    let (main, alignment) = tracks.iter().max_by_key(in_day_s).unwrap_or(&tracks[0]);
    if throughout.is_empty() {
        throughout.push(alignment.map.uncertainty_s(main.span.start));
    }
    let moving = bounds_at(&|summary| {
        summary.moving_times.iter().map(|&time| DeviceTime::from(time)).collect()
    });
    // A few moments of movement, such as the rotation alone, cannot speak for the day.
    let judged = if moving.len() >= 40 { &moving } else { &throughout };
    let mostly_s = judged[((judged.len() - 1) as f64 * SYNCHRONISED_SHARE.get()) as usize];
    let median_s = throughout[throughout.len() / 2];

    let (verdict, reason) = if mostly_s <= tolerance_s {
        (Verdict::Synchronised, alignment.reason.clone())
    } else if median_s.is_infinite() {
        (Verdict::NotSynchronised, alignment.reason.clone())
    } else if mostly_s.is_infinite() {
        (Verdict::Uncertain, format!("{} Part of its day is not synchronised.", alignment.reason))
    } else {
        let [bound, tolerance] = [mostly_s, tolerance_s].map(words::duration);
        let excess = format!("It may be off by up to {bound}, and the tolerance is {tolerance}.");
        (Verdict::Uncertain, format!("{} {excess}", alignment.reason))
    };
    DeviceTiming::new(device.to_owned(), verdict, reason, median_s.is_finite().then_some(median_s))
}
