//! The pages and the JSON, made from one invented day.
#![allow(clippy::unwrap_used)]

mod day_page;

use chrono::NaiveDate;
use instep_model::{
    Alignment, Basis, ClockKind, ClockMap, CommonTime, DateBasis, DayTiming, DeviceTime,
    DeviceTiming, Finding, Jump, JumpKind, RecordingInfo, SourceFile, Span, StreamInfo, Timing,
    Verdict,
};
use instep_report::{
    DayReport, PatientSummary, PipelineFacts, RecordingFacts, ReportError, SetAside, StreamFacts,
    StudyIndex,
};

/// 08:00 in Amsterdam on 5 March 2024.
const START_S: f64 = 1_709_622_000.0;
const MARKUP: &str = "<script>alert(\"1\")</script>'&";

fn march(day: u32) -> NaiveDate {
    NaiveDate::from_ymd_opt(2024, 3, day).unwrap()
}

/// A day with a phone and an ankle sensor that lost data. `text` goes wherever a user's text can.
fn day(text: &str, verdict: Verdict) -> DayReport {
    let device = |device: &str, verdict, reason: &str, median_uncertainty_s| {
        DeviceTiming::new(device.into(), verdict, reason.into(), median_uncertainty_s)
    };
    let bound_s = (verdict != Verdict::NotSynchronised).then_some(0.012);
    let review = (verdict != Verdict::Synchronised).then(|| format!("Look at {text}."));
    let mut timing = DayTiming::new(
        "android",
        DateBasis::Confirmed,
        vec![
            device("android", Verdict::Synchronised, "It is the reference.", Some(0.0)),
            device(text, verdict, text, bound_s),
        ],
    );
    timing.review = review.into_iter().collect();
    let common = |seconds: f64| CommonTime::from_seconds(START_S + seconds);
    let own = |seconds: f64| DeviceTime::from_seconds(START_S + seconds);
    let span = Span::new(common(0.0), common(50_400.0));
    let pipeline = PipelineFacts::new(text, 32.0, format!("name = {text}"));
    let zone = chrono_tz::Europe::Amsterdam;
    let mut day = DayReport::new(text, march(5), zone, span, timing, pipeline);

    let map = ClockMap::shifted(Span::new(own(0.0), own(50_000.0)), -2.5, bound_s);
    let mut alignment = Alignment::new(map, Basis::Rotation, text);
    alignment.drift_ppm = Some(310.0);
    alignment.findings.push(Finding::warning("loss", "Data was lost."));
    alignment.jumps.push(Jump::new(
        JumpKind::Loss,
        own(10_800.0),
        common(10_800.0),
        Span::new(own(10_790.0), own(10_810.0)),
        113.0,
        0.02,
    ));
    let mut recording =
        RecordingInfo::new(text.into(), "movisens_unisens".into(), ClockKind::FreeRunning);
    recording.attributes.insert("serial".into(), text.into());
    recording.files.push(SourceFile::new(text.into(), 19_200_000, "af".repeat(16)));
    day.recordings.push(RecordingFacts::new(&recording, 0, vec![text.into()], alignment));
    let stream = StreamInfo::new(
        text.into(),
        "acc".into(),
        "m/s²".into(),
        vec![text.into()],
        Timing::Stamped,
    );
    let mut stream = StreamFacts::new(&stream, 45_000.0);
    stream.native_rate_hz = Some(64.0);
    stream.filters.push("Butterworth low-pass, order 4, 10 Hz".into());
    day.streams.push(stream);
    day.findings.push(Finding::error("unreadable", text).in_source(text).at_line(7).with_fix(text));
    day
}

fn patient(id: &str, verdict: Verdict) -> PatientSummary {
    let mut summary = PatientSummary::new(id);
    summary.days.push(day(id, verdict).summary());
    summary.set_aside.push(SetAside::new(march(9), id, 180.0, 18_000, vec![id.into()]));
    summary.findings.push(Finding::error("unreadable", "The zip is cut off.").in_source(id));
    summary
}

#[track_caller]
fn assert_says_in_order(page: &str, phrases: &[&str]) {
    let mut rest = page;
    for phrase in phrases {
        rest = rest.split_once(phrase).unwrap_or_else(|| panic!("no {phrase:?} in {rest}")).1;
    }
}

#[test]
fn a_day_gives_its_verdict_first_then_its_facts_in_local_time() {
    let page = day("ankle", Verdict::NotSynchronised).to_html().unwrap();
    assert_says_in_order(
        &page,
        &[
            "08:00 to 22:00",
            "Not synchronised: ankle.",
            "Look at ankle.",
            "1 error",
            "unbounded",
            "−2.500 s",
            "+310.0 ppm",
            "5 Mar, 11:00:00",
            "113 s lost",
            "64 Hz",
            "12 h 30 min",
            "ankle, line 7",
            "Data was lost.",
            "19.2 MB",
            "Butterworth",
            "name = ankle",
            "makes no diagnosis",
        ],
    );
}

#[test]
fn a_day_to_review_is_never_shown_as_fine() {
    let mut day = day("ankle", Verdict::Synchronised);
    assert!(day.to_html().unwrap().contains("class=\"verdict synchronised\""));
    day.timing.review.push("The phone's clock was moved.".into());
    assert!(day.to_html().unwrap().contains("class=\"verdict uncertain\""));
}

#[test]
fn the_index_lists_the_worst_days_first_then_failures_and_set_asides() {
    let patients = vec![
        patient("P2", Verdict::Uncertain),
        PatientSummary::new("P3"),
        patient("P1", Verdict::Synchronised),
    ];
    assert_says_in_order(
        &StudyIndex::new(patients).to_html().unwrap(),
        &[
            "1 of 2 days needs review.",
            "1 patient has no day at all.",
            "<table id=\"day-table\">",
            "P3",
            "href=\"P2/2024-03-05.html\"",
            "Look at P2.",
            "12:30",
            "+310",
            "1 min 53 s",
            "href=\"P1/2024-03-05.html\"",
            "The zip is cut off.",
            "2024-03-09",
            "makes no diagnosis",
        ],
    );
    assert!(StudyIndex::new(Vec::new()).to_html().unwrap().contains("No day was written."));
}

#[test]
fn an_accepted_day_keeps_its_verdict_and_comes_after_those_to_review() {
    let mut accepted = patient("P1", Verdict::NotSynchronised);
    accepted.days[0].timing.accepted = Some("Only the phone is used.".into());
    let mut moved = patient("P2", Verdict::Synchronised);
    moved.days[0].timing.review.push("The phone's clock was moved.".into());
    let index = StudyIndex::new(vec![accepted, moved]);
    let rows = index.rows();
    let rows = rows.iter().map(|row| (row.patient, row.verdict.name(), row.needs_review));
    assert_eq!(
        rows.collect::<Vec<_>>(),
        [
            ("P2", "uncertain", true),
            ("P1", "not_synchronised", false),
            ("P1", "set_aside", false),
            ("P2", "set_aside", false),
        ]
    );
    assert_says_in_order(&index.to_html().unwrap(), &["1 day has been accepted", "Only the phone"]);
}

#[test]
fn a_days_summary_has_its_own_losses_once_and_only_worn_time() {
    let mut day = day("ankle", Verdict::Synchronised);
    day.streams[0].flagged_s.insert("not_worn".into(), 5_000.0);
    let recording = &mut day.recordings[0];
    recording.devices.push("android".into());
    let loss = recording.alignment.jumps[0];
    let (mut next_day, mut repeat, mut step) = (loss, loss, loss);
    next_day.common = loss.common.plus_seconds(86_400.0);
    repeat.kind = JumpKind::Repeat;
    (step.kind, step.size_s) = (JumpKind::ClockStep, 2.0);
    recording.alignment.jumps.extend([next_day, repeat, step]);

    let summary = day.summary();
    let ankle = &summary.devices["ankle"];
    assert_eq!((ankle.recorded_s, ankle.wear_s), (45_000.0, 40_000.0));
    assert_eq!(ankle.drift_ppm, Some(310.0));
    assert_eq!([&summary.losses_s, &ankle.losses_s], [&[113.0]; 2]);
    assert_eq!(summary.clock_steps_s, [2.0]);
}

#[test]
fn a_day_without_a_report_has_no_link() {
    let mut summary = patient("P1", Verdict::Synchronised);
    summary.days[0].has_report = false;
    assert!(!StudyIndex::new(vec![summary]).to_html().unwrap().contains("2024-03-05.html"));
}

#[test]
fn users_text_stays_text() {
    let index = StudyIndex::new(vec![patient(MARKUP, Verdict::Uncertain)]).to_html().unwrap();
    assert!(index.contains("href=\"%3Cscript%3Ealert%28%221%22%29%3C%2Fscript%3E%27%26/2024"));
    for page in [index, day(MARKUP, Verdict::Uncertain).to_html().unwrap()] {
        assert!(page.contains("&lt;script&gt;alert(&quot;1&quot;)"));
        assert!(!page.contains("<script>alert") && !page.contains("\"1\")"));
    }
}

#[test]
fn json_is_versioned_and_reads_back() {
    let day = day(MARKUP, Verdict::NotSynchronised);
    let json = day.to_json().unwrap();
    assert_says_in_order(&json, &["\"format_version\": 1", "no diagnosis", "\"evidence\""]);
    // Its list of findings also has those about clocks, as the page's does.
    let mut read = DayReport::from_json(&json).unwrap();
    assert_eq!(read.to_json().unwrap(), json);
    let about_clocks = &day.recordings[0].alignment.findings[0];
    assert!(read.findings.iter().any(|finding| finding.message == about_clocks.message));
    assert!(day.findings.iter().all(|finding| read.findings.contains(finding)));
    read.findings.clone_from(&day.findings);
    assert_eq!(read, day);

    let summary = patient("P1", Verdict::Uncertain);
    let json = summary.to_json().unwrap();
    assert_eq!(PatientSummary::from_json(&json).unwrap(), summary);
    let later = json.replace("\"format_version\": 1", "\"format_version\": 2");
    assert!(matches!(PatientSummary::from_json(&later), Err(ReportError::NewerFormat(2))));
    assert!(matches!(PatientSummary::from_json(&json[..40]), Err(ReportError::Json(_))));
}

#[test]
fn a_run_of_some_days_keeps_the_rows_of_the_others() {
    let row = |date, verdict| {
        let mut row = day("P1", verdict).summary();
        row.date = march(date);
        row
    };
    let mut earlier = patient("P1", Verdict::Uncertain);
    earlier.days.extend([row(6, Verdict::Uncertain), row(7, Verdict::Uncertain)]);
    let mut now = PatientSummary::new("P1");
    now.days.push(row(6, Verdict::Synchronised));

    now.keep_earlier_days(earlier, |date| date != march(7));
    assert_eq!(now.days, [row(5, Verdict::Uncertain), row(6, Verdict::Synchronised)]);
    assert_eq!(now.set_aside.len(), 1);
}
