//! What a day's timing was when somebody signed it off, and how it has changed since.

use std::collections::{BTreeMap, BTreeSet};

use instep_model::{ClockMap, CommonTime, DayTiming, DeviceTime, Span, Verdict};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// Clocks are written to the millisecond, and knots that add no more than that are left out.
const PRECISION_S: f64 = 0.001;

/// All that a sign-off is given for.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct SignedState {
    /// By the device's name.
    pub verdicts: BTreeMap<String, Verdict>,
    /// The other reasons for review, each as a code and what it is about, since sentences may be
    /// reworded.
    pub doubts: Vec<String>,
    pub clocks: Vec<SignedClock>,
}

/// The clock of one recording on one day.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct SignedClock {
    /// The recording's path below the patient's folder.
    recording: String,
    /// Which part of the recording, from 0.
    #[serde(default)]
    part: u32,
    /// Pairs of a time on the device's clock, in Unix seconds, and the seconds that were added there.
    #[schemars(length(min = 2))]
    offsets: Vec<[f64; 2]>,
}

impl SignedState {
    /// The state of a day with this `timing`.
    pub fn new(timing: &DayTiming, mut doubts: Vec<String>, mut clocks: Vec<SignedClock>) -> Self {
        doubts.sort();
        clocks.sort_by(|a, b| (&a.recording, a.part).cmp(&(&b.recording, b.part)));
        clocks.dedup();
        let verdicts = timing.devices.iter().map(|own| (own.device.clone(), own.verdict));
        Self { verdicts: verdicts.collect(), doubts, clocks }
    }

    /// Each way in which the day is `now` something that was not signed for, as a sentence. A
    /// recording that has left the day, or a verdict that has improved, is none. Nor is a move
    /// within `tolerance_s`, which the verdict "synchronised" allows too.
    pub fn changes(&self, now: &Self, tolerance_s: f64) -> Vec<String> {
        let signed: BTreeMap<_, _> =
            self.clocks.iter().map(|own| ((&own.recording, own.part), own)).collect();
        let moved =
            now.clocks.iter().filter_map(|own| match signed.get(&(&own.recording, own.part)) {
                Some(before) => before.change(own, tolerance_s),
                None => Some(format!("{} has joined the day.", own.name())),
            });
        let worse = now.verdicts.iter().filter_map(|(device, &verdict)| {
            let before = self.verdicts.get(device).copied().unwrap_or(Verdict::Synchronised);
            let verdict_now = name_of(verdict).replace('_', " ");
            (verdict > before).then(|| format!("{device} is now {verdict_now}."))
        });
        let (before, after) = (counted(&self.doubts), counted(&now.doubts));
        let new = after.into_iter().filter(|(doubt, count)| before.get(doubt) < Some(count));
        let new: BTreeSet<_> = new.map(|(doubt, _)| doubt).collect();
        let new =
            new.into_iter().map(|doubt| format!("There is a new reason for review ({doubt})."));
        moved.chain(worse).chain(new).collect()
    }

    /// The keys of a `reviewed` override that hold this state.
    pub fn to_toml(&self) -> String {
        let text = |text: &str| toml::Value::from(text).to_string();
        let list = |items: Vec<String>| match items.is_empty() {
            true => "[]".to_owned(),
            false => format!("[\n  {},\n]", items.join(",\n  ")),
        };
        let verdicts = self
            .verdicts
            .iter()
            .map(|(device, &verdict)| format!("{} = {}", text(device), text(name_of(verdict))));
        let clocks = self.clocks.iter().map(|SignedClock { recording, part, offsets }| {
            format!("{{ recording = {}, part = {part}, offsets = {offsets:?} }}", text(recording))
        });
        format!(
            "verdicts = {{ {} }}\ndoubts = {}\nclocks = {}\n",
            verdicts.collect::<Vec<_>>().join(", "),
            list(self.doubts.iter().map(|doubt| text(doubt)).collect()),
            list(clocks.collect())
        )
    }
}

impl SignedClock {
    /// As much of `map` as falls on `day`.
    pub fn new(recording: &str, part: usize, map: &ClockMap, day: Span<CommonTime>) -> Self {
        let is_on_day = map.pieces().iter().any(|p| p.common_span().intersection(day).is_some());
        let day = if is_on_day { day } else { map.common_span() };
        let pair = |device: DeviceTime, common: CommonTime| {
            [device.seconds(), common.seconds_since(CommonTime::from_nanos(device.nanos()))]
        };
        let mut offsets = Vec::new();
        for piece in map.pieces() {
            let Some(span) = piece.common_span().intersection(day) else { continue };
            let mut all = vec![pair(piece.to_device(span.start), span.start)];
            let inside =
                piece.knots().iter().filter(|k| span.start < k.common && k.common < span.end);
            all.extend(inside.map(|knot| pair(knot.device, knot.common)));
            all.push(pair(piece.to_device(span.end), span.end));
            offsets.push(all[0]);
            add_bends(&all, &mut offsets);
        }
        let rounded = |seconds: f64| (seconds * 1e3).round() / 1e3 + 0.0;
        let mut offsets: Vec<_> = offsets.into_iter().map(|pair| pair.map(rounded)).collect();
        // Rounding must not put the two sides of a jump out of order.
        (1..offsets.len()).for_each(|at| offsets[at][0] = offsets[at][0].max(offsets[at - 1][0]));
        Self { recording: recording.to_owned(), part: part as u32, offsets }
    }

    pub(super) fn is_in_order(&self) -> bool {
        self.offsets.is_sorted_by(|a, b| a[0] <= b[0])
    }

    fn name(&self) -> String {
        match self.part {
            0 => self.recording.clone(),
            part => format!("Part {part} of {}", self.recording),
        }
    }

    fn change(&self, now: &Self, tolerance_s: f64) -> Option<String> {
        let ends = |clock: &Self| Some([clock.offsets.first()?[0], clock.offsets.last()?[0]]);
        let Some((before, after)) = ends(self).zip(ends(now)) else {
            return Some(format!("{} has no clock to compare.", now.name()));
        };
        let mut times: Vec<f64> = self.offsets.iter().chain(&now.offsets).map(|at| at[0]).collect();
        times.sort_by(f64::total_cmp);
        times.retain(|time| (before[0].max(after[0])..=before[1].min(after[1])).contains(time));
        // Both are straight between these times. A sliver is only the rounding of a jump's place.
        let stretches = times.windows(2).filter(|ends| ends[1] - ends[0] > 2.0 * PRECISION_S);
        let differences = stretches.flat_map(|ends| {
            let middle = ends[0].midpoint(ends[1]);
            [ends[0], ends[1]].map(|time| now.offset_s(middle, time) - self.offset_s(middle, time))
        });
        let moved_s = differences.map(f64::abs).fold(0.0, f64::max);
        if moved_s > tolerance_s {
            return Some(format!("{} has moved by up to {moved_s:.3} s.", now.name()));
        }
        // Another zone or a start that was edited moves the stated times, and leaves the offsets.
        let [start_s, end_s] = [0, 1].map(|end| after[end] - before[end]);
        let (end, by_s) =
            if start_s.abs() > tolerance_s { ("starts", start_s) } else { ("ends", end_s) };
        (by_s.abs() > tolerance_s).then(|| {
            let way = if by_s > 0.0 { "later" } else { "earlier" };
            format!("{} now {end} {:.3} s {way} on its own clock.", now.name(), by_s.abs())
        })
    }

    /// The offset at `time`, along the straight stretch that holds `inside`.
    fn offset_s(&self, inside: f64, time: f64) -> f64 {
        let after = self.offsets.partition_point(|pair| pair[0] <= inside);
        let after = after.clamp(1, self.offsets.len() - 1);
        along(self.offsets[after - 1], self.offsets[after], time)
    }
}

fn along(from: [f64; 2], to: [f64; 2], time: f64) -> f64 {
    let share = if to[0] > from[0] { (time - from[0]) / (to[0] - from[0]) } else { 0.0 };
    from[1] + share * (to[1] - from[1])
}

/// Adds those of `all`, after the first, that a line needs to pass close to the rest
/// (Ramer, Douglas and Peucker).
fn add_bends(all: &[[f64; 2]], kept: &mut Vec<[f64; 2]>) {
    let (first, last) = (all[0], all[all.len() - 1]);
    let miss_s = |index: usize| (all[index][1] - along(first, last, all[index][0])).abs();
    let worst = (1..all.len() - 1).max_by(|&a, &b| miss_s(a).total_cmp(&miss_s(b)));
    match worst.filter(|&index| miss_s(index) > PRECISION_S) {
        Some(index) => {
            add_bends(&all[..=index], kept);
            add_bends(&all[index..], kept);
        }
        None => kept.push(last),
    }
}

fn counted(doubts: &[String]) -> BTreeMap<&String, usize> {
    let mut counts = BTreeMap::new();
    doubts.iter().for_each(|doubt| *counts.entry(doubt).or_default() += 1);
    counts
}

fn name_of(verdict: Verdict) -> &'static str {
    match verdict {
        Verdict::Synchronised => "synchronised",
        Verdict::Uncertain => "uncertain",
        Verdict::NotSynchronised => "not_synchronised",
    }
}

#[cfg(test)]
mod tests;
