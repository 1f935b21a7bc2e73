//! Samples of a day that are only in its raw file. They put the day up for review.

use std::collections::BTreeSet;

use instep_model::{Finding, Severity};
use instep_restructure::DayStream;

use super::days::PatientDay;

/// As for the finding itself: restarts and rounded starts overlap by less.
const NOTABLE_OVERLAP_S: f64 = 1.0;

/// An overlap within one recording is data that the file holds twice. One between the recordings of
/// `shares` leaves other samples out, so its note among `findings` becomes a warning.
pub(super) fn warn_of_overlap(
    day: &PatientDay<'_>,
    shares: &[&DayStream],
    findings: &mut [Finding],
) {
    for finding in findings.iter_mut().filter(|finding| finding.code == "samples_overlap") {
        let overlaps = |own: &&&DayStream| {
            let others = shares.iter().filter(|other| other.recording != own.recording);
            let mut shared = others.filter_map(|other| other.span.intersection(own.span));
            shared.any(|span| span.seconds() > NOTABLE_OVERLAP_S)
        };
        let ids: BTreeSet<&str> =
            shares.iter().filter(overlaps).map(|s| day.recording_id(s)).collect();
        if !ids.is_empty() {
            let fix = format!(
                "If they are of two devices, give each a [[device]] in study.toml. If not, exclude \
                 one of them there with an override. The recordings are {}.",
                Vec::from_iter(ids).join(" and ")
            );
            (finding.severity, finding.fix) = (Severity::Warning, Some(fix));
        }
    }
}

/// A reason for review: its name in a sign-off, and its sentence.
type Reason = (String, String);

/// The reason for review, if the `findings` on a stream of `device` say that samples were left out.
pub(super) fn of_stream(device: &str, findings: &[Finding]) -> Option<Reason> {
    let is_left_out = |f: &Finding| f.code == "samples_overlap" && f.severity > Severity::Note;
    findings.iter().any(is_left_out).then(|| {
        let sentence = format!(
            "Recordings of {device} overlap, so some of their samples were left out of the day \
             file. They may be of two devices."
        );
        (format!("samples_overlap: {device}"), sentence)
    })
}

/// The reasons for review that concern whole recordings, given the `findings` on those that do not
/// fit the others.
pub(super) fn of_recordings(day: &PatientDay<'_>, findings: &[Finding]) -> BTreeSet<Reason> {
    let misfits = findings.iter().filter_map(|finding| finding.source.as_deref());
    let misfits = misfits.map(|id| (id, "its channels differ from another recording's"));
    let jumbled = day.day.streams.iter().filter(|s| day.spool(s).parts()[s.part].is_jumbled());
    let jumbled = jumbled.map(|share| (day.recording_id(share), "they are in no order of time"));
    let reason = |(id, why)| {
        let sentence = format!("Samples of {id} were left out of the day file, because {why}.");
        (format!("samples_left_out: {id}"), sentence)
    };
    misfits.chain(jumbled).map(reason).collect()
}
