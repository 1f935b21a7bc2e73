//! Which of the findings on a recording put its days up for review.

use instep_model::{Finding, Severity};

/// When a finding is a reason for review.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Review {
    /// Samples were dropped, or their times or values may be wrong.
    Always,
    /// The whole recording may be at the wrong time, which another device or a person can settle.
    UnlessStartIsConfirmed,
    /// The clock stepped, and another device can show where each part belongs.
    UnlessPartsAreConfirmed,
    /// All that was recorded is there, at its time.
    Never,
}

/// The rule for each warning. One that is not listed is always reviewed, so that a new code cannot
/// pass unseen.
const WARNINGS: &[(Review, &[&str])] = &[
    // Dropped.
    (Review::Always, &["unreadable_cells", "short_rows", "long_rows", "unreadable_times"]),
    (Review::Always, &["damaged_blocks", "missing_blocks", "foreign_blocks", "copies_differ"]),
    (Review::Always, &["unknown_side", "empty_stream", "table_not_read", "unsupported_entry"]),
    (Review::Always, &["too_many_markers"]),
    // Moved, from some row on, which a match of the rest does not show.
    (Review::Always, &["blank_rows", "line_skipped", "rounded_times", "unlikely_rate"]),
    (Review::Always, &["next_day_assumed", "missed_clock_change", "mapping_warning"]),
    // Pauses may be closed up or the unit of time wrong, besides the start.
    (Review::Always, &["uncertain_start", "unlikely_date"]),
    // Perhaps in the wrong unit, sign or column.
    (Review::Always, &["unlikely_gravity", "identical_axes", "units_disagree", "unknown_platform"]),
    // The start is a guess, or its zone is.
    (Review::UnlessStartIsConfirmed, &["start_from_name", "unknown_start", "ambiguous_local_time"]),
    (Review::UnlessStartIsConfirmed, &["unknown_timezone", "bad_header"]),
    (Review::UnlessStartIsConfirmed, &["epoch_inferred", "starts_disagree"]),
    (Review::UnlessPartsAreConfirmed, &["recording_split"]),
    // Put right without a guess.
    (Review::Never, &["rows_reordered", "repeated_session", "repeated_blocks"]),
    // What is missing was never a whole sample.
    (Review::Never, &["cut_off_line", "zero_rows", "empty_file", "no_samples"]),
    // The device did not record it.
    (Review::Never, &["no_raw_signals", "no_gravity", "not_calibrated"]),
];

/// An error means that input was not read, and a note that nothing needs doing.
pub(super) fn review_of(finding: &Finding) -> Review {
    let listed = || WARNINGS.iter().find(|(_, codes)| codes.contains(&finding.code.as_str()));
    match finding.severity {
        Severity::Note => Review::Never,
        Severity::Warning => listed().map_or(Review::Always, |(review, _)| *review),
        Severity::Error => Review::Always,
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;

    #[test]
    fn no_code_has_two_rules() {
        let codes: Vec<_> = WARNINGS.iter().flat_map(|(_, codes)| *codes).collect();
        assert_eq!(BTreeSet::from_iter(&codes).len(), codes.len());
    }

    #[test]
    fn errors_and_unknown_warnings_are_reviewed_and_notes_are_not() {
        let findings = [
            Finding::error("too_many_clock_steps", ""),
            Finding::error("bad_header", ""),
            Finding::warning("of_a_later_reader", ""),
            Finding::note("unknown_platform", ""),
            Finding::warning("rows_reordered", ""),
        ];
        let is_reviewed = findings.map(|finding| review_of(&finding) == Review::Always);
        assert_eq!(is_reviewed, [true, true, true, false, false]);
    }
}
