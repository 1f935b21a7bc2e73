//! The reasons for which a day needs review, beyond the solver's verdicts.

use std::collections::{BTreeMap, BTreeSet};

use instep_model::{Basis, DateBasis, Finding, Severity};
use instep_restructure::Day;

use super::reader_findings::{Review, review_of};
use crate::run::overrides::name_of;
use crate::run::recording::{PartId, Recording};
use crate::run::solve::{Clocks, DayClocks};

/// How the names of the doubts about overrides begin.
pub(in crate::run) const UNAPPLIED: &str = "override_unmatched";
pub(in crate::run) const CONTRADICTED: &str = "override_contradicted";

/// Adds each reason to `of_day` twice: as a sentence, and as a doubt that a sign-off can name.
pub(super) fn add_reasons(
    recordings: &[Recording],
    clocks: &Clocks,
    day: &Day,
    of_day: &mut DayClocks,
) {
    of_day.doubts = solvers_doubts(recordings, of_day);
    add_overrides(of_day);
    add_findings(recordings, clocks, of_day);
    if let Some(sentence) = lone_device(recordings, clocks, day) {
        of_day.doubts.push("lone_device".to_owned());
        of_day.timing.review.push(sentence);
    }
}

/// The solver has put these into sentences already.
fn solvers_doubts(recordings: &[Recording], of_day: &DayClocks) -> Vec<String> {
    let mut doubts = BTreeSet::new();
    for (part, alignment) in &of_day.alignments {
        let id = &recordings[part.recording].info.id;
        let warnings = alignment.findings.iter().filter(|f| f.severity > Severity::Note);
        doubts.extend(warnings.map(|finding| format!("{}: {id}", finding.code)));
        doubts.extend((alignment.basis == Basis::Stated).then(|| format!("not_placed: {id}")));
    }
    let is_disputed = of_day.timing.date_basis == DateBasis::Disputed;
    doubts.into_iter().chain(is_disputed.then(|| "date_disputed".to_owned())).collect()
}

fn add_overrides(DayClocks { timing, unapplied, doubts, .. }: &mut DayClocks) {
    for one in &timing.overrides {
        let Some(how) = &one.contradiction else { continue };
        doubts.push(format!("{CONTRADICTED}: {}", name_of(one)));
        timing.review.push(format!(
            "The `{}` override of {} was applied against the evidence. {how}",
            one.kind, one.recording
        ));
    }
    for one in unapplied {
        doubts.push(format!("{UNAPPLIED}: {}", one.name));
        timing.review.push(without_fix(one.error.clone()));
    }
}

/// One sentence for each code, since a day may have hundreds of recordings with the same fault.
fn add_findings(recordings: &[Recording], clocks: &Clocks, of_day: &mut DayClocks) {
    let has_sure_start = |index: usize| {
        let mut findings = recordings[index].findings.iter();
        findings.all(|finding| review_of(finding) == Review::Never)
    };
    let mut by_code: BTreeMap<&str, BTreeMap<&str, (&Finding, &str)>> = BTreeMap::new();
    let parts: Vec<PartId> = of_day.alignments.keys().copied().collect();
    for parts in parts.chunk_by(|a, b| a.recording == b.recording) {
        let Recording { info, findings, .. } = &recordings[parts[0].recording];
        let is_start_confirmed =
            || parts.iter().all(|&part| clocks.confirms_start(part, has_sure_start));
        for finding in findings {
            let more = match review_of(finding) {
                Review::Always => "",
                Review::UnlessStartIsConfirmed if !is_start_confirmed() => {
                    " No other device confirms its time."
                }
                Review::UnlessPartsAreConfirmed if !clocks.confirms_parts(parts) => {
                    " No other device confirms the result."
                }
                _ => continue,
            };
            by_code.entry(&finding.code).or_default().entry(&info.id).or_insert((finding, more));
        }
    }
    for (code, found) in by_code {
        of_day.doubts.extend(found.keys().map(|id| format!("{code}: {id}")));
        let Some((&id, &(first, more))) = found.first_key_value() else { continue };
        let first = match first.source {
            Some(_) => first.clone(),
            None => first.clone().in_source(id),
        };
        let others = match found.len() - 1 {
            0 => String::new(),
            1 => " Another recording has this finding too.".to_owned(),
            count => format!(" {count} other recordings have this finding too."),
        };
        of_day.timing.review.push(format!("{}{more}{others}", without_fix(first)));
    }
}

fn without_fix(mut finding: Finding) -> String {
    finding.fix = None;
    finding.to_string()
}

/// The reason for review if one clock alone recorded, and the patient has other devices. Two
/// insoles in one file count as one. A clock that is wrong by days makes just such a day.
fn lone_device(recordings: &[Recording], clocks: &Clocks, day: &Day) -> Option<String> {
    let devices_of = |index: usize| -> BTreeSet<&str> {
        recordings[index].spool.streams().iter().map(|stream| stream.device.as_str()).collect()
    };
    let present: BTreeSet<usize> = day.streams.iter().map(|stream| stream.recording).collect();
    let today: BTreeSet<&str> = present.iter().flat_map(|&index| devices_of(index)).collect();
    if present.iter().all(|&index| devices_of(index) != today) {
        return None;
    }
    let is_used = |&recording: &usize| {
        let mut parts = 0..recordings[recording].spool.parts().len();
        parts.any(|part| !clocks.is_excluded(PartId { recording, part }))
    };
    let mut all = (0..recordings.len()).filter(is_used).flat_map(devices_of);
    // The others are not named, so that a device on another day does not change this one.
    all.any(|device| !today.contains(device)).then(|| {
        format!(
            "Only {} recorded on this date, and none of the patient's other devices. Its \
             clock may be on the wrong day, or their files may be missing.",
            Vec::from_iter(today).join(" and ")
        )
    })
}
