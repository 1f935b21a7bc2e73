//! What the day page says beyond its tables, and how large it can get.

use instep_model::{
    ActivityEvidence, AppliedOverride, Basis, ClockMap, CommonTime, DeviceTime, Finding, Knot,
    LagPoint, RotationCandidate, RotationEvidence, SourceFile, Span, Verdict,
};
use instep_report::{
    DayReport, Excerpt, FilterFacts, Overview, PartOfDay, Presence, Rotation, Spectrum, Stretch,
    Timeline, Trace, Walk,
};

use super::{MARKUP, START_S, assert_says_in_order, day};

const LONGEST_DAY_S: u32 = 25 * 3600;

fn common(seconds: u32) -> CommonTime {
    CommonTime::from_seconds(START_S + f64::from(seconds))
}

fn own(seconds: u32) -> DeviceTime {
    DeviceTime::from_seconds(START_S + 1234.56789 + f64::from(seconds))
}

fn methods(day: &DayReport) -> String {
    let json: serde_json::Value = serde_json::from_str(&day.to_json().unwrap()).unwrap();
    json["methods"].as_str().unwrap().to_owned()
}

/// Five sensors that move and drop out for 25 hours, with `text` in every name.
fn fullest_day(text: &str) -> DayReport {
    let mut full = day(text, Verdict::Uncertain);
    full.span = Span::new(common(0), common(LONGEST_DAY_S));
    let names: Vec<_> = (0..5).map(|index| format!("{text}{index}")).collect();
    let wave = |rows: u16| (0..rows).map(|row| 9.87 * f32::from(row).sin()).collect::<Vec<_>>();
    let excerpt = |start, channels: &[Vec<f32>]| {
        Excerpt::new(start, 16.0, names.iter().map(|name| Trace::new(name, channels)).collect())
    };
    let turns = [60, 600, 80_000, 89_000];
    for at in turns {
        let excerpt = excerpt(common(at), &[0; 3].map(|_| wave(68 * 16)));
        let span = Span::new(common(at), common(at + 60));
        full.rotations.push(Rotation::new(span, excerpt, vec![1.5; 5]));
    }
    for when in [PartOfDay::Early, PartOfDay::Middle, PartOfDay::Late] {
        full.walks.push(Walk::new(when, true, excerpt(common(900), &[wave(384)])));
    }
    let (recording, mut stream) = (full.recordings.remove(0), full.streams.remove(0));
    let bands: Vec<_> = (1..=110).map(|band| [f64::from(band) / 7.0, 0.0123, 1.23e-7]).collect();
    stream.applied = vec![FilterFacts::new(text.into(), false, Some(Spectrum::new(64, &bands))); 2];
    full.streams = vec![stream; 18];
    for name in &names {
        let mut recording = recording.clone();
        let mut overview = Overview::new(name, 1);
        (0..LONGEST_DAY_S).for_each(|second| overview.push(own(second), [1.0, 2.0, 9.0], 0.5));
        recording.overviews.push(overview);
        let knot = |at| Knot { device: own(at), common: common(at), uncertainty_s: Some(0.0123) };
        let knots = (0..LONGEST_DAY_S).step_by(30).map(knot).collect();
        recording.alignment.map = ClockMap::new(vec![knots]).unwrap();
        let point = |at| LagPoint { time: own(at), residual_s: -0.1234, strength: 0.77 };
        let points = (0..LONGEST_DAY_S).step_by(8).map(point).collect();
        let evidence = &mut recording.alignment.evidence;
        evidence.activity.push(ActivityEvidence { partner: text.into(), points });
        evidence.rotations.extend(turns.map(|at| RotationEvidence {
            device: name.clone(),
            partner: text.into(),
            span: Span::new(own(at), own(at + 60)),
            common: common(at),
            score: 0.99,
            uncertainty_s: 0.004,
            used: true,
            curve: (0..480u16).map(|step| (f32::from(step) / 16.0 - 15.0, 0.8765)).collect(),
            rivals: vec![RotationCandidate { shift_s: 5.4321, score: 0.8765 }; 4],
        }));
        let file = |index| SourceFile::new(format!("{name}/{index}.csv"), 1, "af".repeat(16));
        recording.files = (0..700).map(file).collect();
        full.recordings.push(recording);
        let stretch = |index: u32| Stretch {
            state: [Presence::Recorded, Presence::Missing][index as usize % 2],
            span: Span::new(common(index * 150), common(index * 150 + 150)),
        };
        full.timelines.push(Timeline::new(name, "acc", (0..600).map(stretch).collect()));
    }
    let finding = |line| Finding::warning("cell", "A cell is not a number.").at_line(line);
    full.findings.extend((0..5000).map(finding));
    full
}

#[test]
fn the_fullest_day_fits_in_3_mb_and_keeps_text_out_of_its_scripts() {
    let full = fullest_day("</script><!--");
    let page = full.to_html().unwrap();
    assert!(page.len() < 3_000_000, "{} bytes", page.len());
    assert_eq!([page.matches("</script").count(), page.matches("<!--").count()], [3, 0]);
    assert_says_in_order(&page, &["0.990", "0.876 at +5.4 s", "are in the JSON"]);
    assert_eq!(DayReport::from_json(&full.to_json().unwrap()).unwrap().walks, full.walks);
}

#[test]
fn what_no_stage_looked_for_is_not_called_absent() {
    let mut day = day("ankle", Verdict::Synchronised);
    day.timelines.push(Timeline::new("ankle", "acc", Vec::new()));
    let unchecked = |day: &DayReport| day.to_html().unwrap().matches(">not checked<").count();
    assert_eq!(unchecked(&day), 9);
    assert!(methods(&day).contains("not screened for artefacts or non-wear"));

    let counts = [("spike", 0), ("clipped", 48)];
    day.streams[0].cleaned_samples.extend(counts.map(|(fault, count)| (fault.to_owned(), count)));
    day.streams[0].flagged_s.insert("not_worn".to_owned(), 600.0);
    day.pipeline.non_wear_still_s = 300.0;
    assert_eq!(unchecked(&day), 5);
    assert_says_in_order(&day.to_html().unwrap(), &["10 min 0 s", ">0<", ">48<"]);
    let said = ["spikes (none found) and clipping (48 samples flagged).", "5 min", "10 min 0 s"];
    assert_says_in_order(&methods(&day), &said);
}

#[test]
fn a_calibration_is_shown_with_its_figures_or_its_reason() {
    use instep_report::{CalibrationFacts, CalibrationOutcome};
    let mut day = day("ankle", Verdict::Synchronised);
    let mut applied = CalibrationFacts::new("morning", 0, CalibrationOutcome::Applied);
    (applied.gain[1], applied.offset_m_s2[2]) = (1.0204, -0.25);
    (applied.error_before_m_s2, applied.error_after_m_s2) = (Some(0.2), Some(0.01));
    let refused = CalibrationFacts::new("<evening>", 0, CalibrationOutcome::TooFewPoses);
    day.streams[0].calibrations = vec![applied, refused];
    let shown = ["1.000, 1.020, 1.000", "−0.250", "0.200", "0.010", "&lt;evening", "too few poses"];
    assert_says_in_order(&day.to_html().unwrap(), &shown);
    assert_says_in_order(&methods(&day), &["in morning 0.200 to 0.010", "did not allow"]);
}

#[test]
fn the_methods_say_only_what_was_done() {
    let mut day = day("ankle", Verdict::Synchronised);
    day.streams[0].applied.push(FilterFacts::new("low-pass 10 Hz".into(), false, None));
    let done = ["made together", "ankle +310 ppm", "ankle 113.0 s", "12 ms", "acc: low-pass 10 Hz"];
    assert_says_in_order(&methods(&day), &done);

    let alignment = &mut day.recordings[0].alignment;
    (alignment.basis, alignment.drift_ppm, alignment.jumps) = (Basis::Stated, None, Vec::new());
    day.timing.devices[1].median_uncertainty_s = None;
    day.streams[0].applied.clear();
    assert!(methods(&day).contains("ankle could not be determined"));
    assert!(done.iter().all(|phrase| !methods(&day).contains(phrase)), "{}", methods(&day));
}

#[test]
fn a_contradicted_override_is_called_out_in_the_verdict() {
    let mut day = day("ankle", Verdict::Uncertain);
    day.timing.overrides.push(AppliedOverride::new(
        "offset".into(),
        "ankle".into(),
        "3 s are added.".into(),
        MARKUP.into(),
        Some("The rotation says 5 s.".into()),
    ));
    let said = ["contradicts", "What to do next", "3 s are added.", "says 5 s.", "&lt;script&gt;"];
    assert_says_in_order(&day.to_html().unwrap(), &said);

    day.timing.accepted = Some("Good enough.".into());
    let page = day.to_html().unwrap();
    assert_says_in_order(&page, &["accepted it", "Good enough.", "contradicts"]);
    assert!(!page.contains("What to do next"));
}
