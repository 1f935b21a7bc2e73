//! What a rerun changed about a day's timing, in words.

use std::collections::{BTreeMap, BTreeSet};

use instep_model::{DayTiming, Verdict};

use crate::manifest::{ClockRecord, DayRecord};

impl ClockRecord {
    fn name(&self) -> String {
        match self.part {
            0 => self.recording.clone(),
            part => format!("{}, part {}", self.recording, part + 1),
        }
    }

    /// Compared as they are shown, so that no change reads "from 1.000 to 1.000".
    fn figures(&self) -> [(&'static str, String); 3] {
        let rounded = |value: f64, scale: f64| (value * scale).round() / scale + 0.0;
        let drift = self.drift_ppm.map(|ppm| format!("{:+.1} ppm", rounded(ppm, 10.0)));
        let losses = match self.losses_s.len() {
            0 => "none".to_owned(),
            count => format!("{count} ({:.2} s)", self.losses_s.iter().sum::<f64>()),
        };
        [
            ("offset", format!("{:+.3} s", rounded(self.offset_s, 1000.0))),
            ("drift", drift.unwrap_or_else(|| "not measured".to_owned())),
            ("losses", losses),
        ]
    }
}

/// One line for each verdict, offset, drift or loss that differs.
pub fn between(before: &DayRecord, after: &DayRecord) -> Vec<String> {
    let mut lines = Vec::new();
    let mut compare = |what: &str, before: &str, after: &str| {
        lines.extend((before != after).then(|| format!("{what}: {before} -> {after}")));
    };
    compare("verdict", verdict(before), verdict(after));
    if let (Some(before), Some(after)) = (timing(before), timing(after)) {
        let [was, is] = [before, after].map(|timing| format!("{} s", timing.tolerance_s));
        compare("tolerance", &was, &is);
        compare("reference", &before.reference, &after.reference);
        let devices = before.devices.iter().chain(&after.devices);
        for device in devices.map(|timing| &timing.device).collect::<BTreeSet<_>>() {
            compare(device, device_verdict(before, device), device_verdict(after, device));
        }
    }
    // A day that was found again without its manifest has no figures to compare with.
    if before.clocks.is_empty() {
        return lines;
    }
    let figures = |day: &DayRecord| -> BTreeMap<_, _> {
        day.clocks.iter().map(|clock| (clock.name(), clock.figures())).collect()
    };
    let (before, after) = (figures(before), figures(after));
    for name in before.keys().chain(after.keys()).collect::<BTreeSet<_>>() {
        match (before.get(name), after.get(name)) {
            (Some(before), Some(after)) => {
                for ((what, before), (_, after)) in before.iter().zip(after) {
                    compare(&format!("{name}: {what}"), before, after);
                }
            }
            (Some(_), None) => compare(name, "on this day", "absent"),
            (None, _) => compare(name, "absent", "on this day"),
        }
    }
    lines
}

fn timing(day: &DayRecord) -> Option<&DayTiming> {
    Some(&day.rows.as_ref()?.days.first()?.timing)
}

fn verdict(day: &DayRecord) -> &'static str {
    match timing(day) {
        Some(timing) if timing.needs_review() => "needs review",
        Some(timing) if !timing.review.is_empty() => "accepted",
        Some(_) => "no review needed",
        None if day.rows.as_ref().is_some_and(|rows| !rows.set_aside.is_empty()) => "set aside",
        None => "unknown",
    }
}

fn device_verdict(timing: &DayTiming, device: &str) -> &'static str {
    match timing.devices.iter().find(|own| own.device == device).map(|own| own.verdict) {
        Some(Verdict::Synchronised) => "synchronised",
        Some(Verdict::Uncertain) => "uncertain",
        Some(Verdict::NotSynchronised) => "not synchronised",
        None => "absent",
    }
}
