//! Puts a calibration into the words of the report and the day file.

use instep_clean::{Calibration, Refusal};
use instep_report::{CalibrationFacts, CalibrationOutcome};
use instep_restructure::DayStream;

use crate::run::days::PatientDay;

/// The facts of `calibration`, which was made from `share`.
pub(in crate::run) fn calibration_facts(
    day: &PatientDay<'_>,
    share: &DayStream,
    calibration: &Calibration,
) -> CalibrationFacts {
    let outcome = match calibration.correction {
        Ok(_) => CalibrationOutcome::Applied,
        Err(Refusal::TooFewPoses) => CalibrationOutcome::TooFewPoses,
        Err(Refusal::PosesTooAlike) => CalibrationOutcome::PosesTooAlike,
        Err(_) => CalibrationOutcome::PoorFit,
    };
    let mut facts = CalibrationFacts::new(day.recording_id(share), share.part, outcome);
    facts.poses = calibration.poses;
    facts.error_before_m_s2 = calibration.error_before_m_s2;
    if let Ok(correction) = &calibration.correction {
        (facts.gain, facts.offset_m_s2) = (correction.gain, correction.offset_m_s2);
        facts.error_after_m_s2 = Some(correction.error_after_m_s2);
    }
    facts
}
