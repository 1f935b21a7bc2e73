//! Works out from a scenario which recordings each device makes, and where they are interrupted.

use std::ops::Range;

use instep_model::DeviceTime;

use crate::check::Timetable;
use crate::clock::Clock;
use crate::random::Key;
use crate::recording::{KNOT_SPACING_S, Recording, SampleRange};
use crate::{Device, Fault, Scenario};

/// The least that must be recorded before and after an interruption.
const LEAST_RUN_S: f64 = 2.0;

/// From switching a device on to switching it off.
#[derive(Clone)]
struct Spell {
    device: Device,
    day: usize,
    clock: Clock,
    span_s: Range<f64>,
    /// The true time and the length of each interruption, in order.
    interruptions: Vec<(f64, f64, Fault)>,
}

/// All recordings, by day and then by device.
pub(crate) fn recordings(
    scenario: &Scenario,
    timetable: &Timetable,
) -> Result<Vec<Recording>, String> {
    let mut all = Vec::new();
    for day in 0..scenario.days.len() {
        for &device in Device::ALL {
            if scenario.has(device, day, Fault::Missing) || first_day(scenario, device, day) < day {
                continue;
            }
            let days = (day..scenario.days.len())
                .take_while(|&later| first_day(scenario, device, later) == day);
            let days = day..day + days.count();
            let whole = spell(scenario, timetable, device, days.clone())?;
            let record = |spell| record(scenario, timetable, &spell);
            let mut made =
                restarts(whole).into_iter().map(record).collect::<Result<Vec<_>, _>>()?;
            let spikes = days.flat_map(|day| scenario.faults_of(device, day)).map(|f| match f {
                Fault::Spikes { count } => count,
                _ => 0,
            });
            add_spikes(&mut made, spikes.sum());
            all.extend(made);
        }
    }
    Ok(all)
}

/// The day on which the device was switched on, if it is on during `day`.
fn first_day(scenario: &Scenario, device: Device, day: usize) -> usize {
    let there = |day| !scenario.has(device, day, Fault::Missing);
    let left_on = |&day: &usize| there(day) && scenario.has(device, day, Fault::LeftOn);
    (0..day).rev().take_while(|before| there(day) && left_on(before)).last().unwrap_or(day)
}

fn spell(
    scenario: &Scenario,
    timetable: &Timetable,
    device: Device,
    days: Range<usize>,
) -> Result<Spell, String> {
    let (first, last) = (days.start, days.end - 1);
    let mut draw = Key::new(scenario.seed).of("switch").at(device as i64).at(first as i64).draw();
    let mut on_s = timetable.days[first].start + draw.between(0.0, 15.0);
    let mut off_s = timetable.days[last].end - draw.between(0.0, 6.0);
    let mut interruptions = Vec::new();
    for day in days {
        let start_s = timetable.days[day].start;
        for fault in scenario.faults_of(device, day) {
            match fault {
                Fault::OnAt { at_s } if day == first => on_s = start_s + at_s,
                Fault::OffAt { at_s } if day == last => off_s = start_s + at_s,
                Fault::OnAt { .. } | Fault::OffAt { .. } => {
                    let day = day + 1;
                    return Err(format!("on day {day}, {device:?} has {fault:?}, but is left on"));
                }
                _ => interruptions.extend(
                    fault.interruption().map(|(at_s, length_s)| (start_s + at_s, length_s, fault)),
                ),
            }
        }
    }
    interruptions.sort_by(|a, b| a.0.total_cmp(&b.0));

    let keeper =
        if scenario.has(device, first, Fault::OnPhoneClock) { Device::Android } else { device };
    let set_on = first_day(scenario, keeper, first);
    let clock = Clock::new(scenario, keeper, set_on, timetable.days[set_on].start);
    Ok(Spell { device, day: first, clock, span_s: on_s..off_s, interruptions })
}

/// Cuts a spell wherever a device with no timestamps has to start a new recording.
fn restarts(whole: Spell) -> Vec<Spell> {
    if !whole.device.counts_samples() {
        return vec![whole];
    }
    let mut spells = Vec::new();
    let mut open = Spell { interruptions: Vec::new(), ..whole.clone() };
    for (at_s, length_s, fault) in whole.interruptions {
        let (on_s, clock) = match fault {
            Fault::Gap { .. } => (at_s + length_s, open.clock),
            Fault::StepBack { .. } => (at_s, open.clock.set_back(length_s)),
            Fault::StepAhead { .. } => (at_s, open.clock.set_back(-length_s)),
            _ => {
                open.interruptions.push((at_s, length_s, fault));
                continue;
            }
        };
        let span_s = on_s..whole.span_s.end;
        let next = Spell { clock, span_s, interruptions: Vec::new(), ..open };
        open.span_s.end = at_s;
        spells.push(std::mem::replace(&mut open, next));
    }
    spells.push(open);
    spells
}

fn record(scenario: &Scenario, timetable: &Timetable, spell: &Spell) -> Result<Recording, String> {
    let &Spell { device, day, clock, .. } = spell;
    let key = Key::new(scenario.seed).of("recording").at(device as i64);
    let rate_hz = match device {
        // A phone delivers nearly, but not quite, the rate that was asked for.
        Device::Android => key.draw().between(98.5, 100.5),
        Device::Empatica => 32.0,
        Device::Movisens => 64.0,
        Device::Moticon => scenario.insole_rate_hz.into(),
    };
    // An E4 states its start in whole seconds, and the others in milliseconds.
    let grain_ms = if device == Device::Empatica { 1000 } else { 1 };
    let start_ms = (clock.reading_s(spell.span_s.start) * 1e3 / grain_ms as f64).ceil() as i64;
    let start_ms = start_ms * grain_ms;
    let start_s = start_ms as f64 / 1e3;
    let sample_at = |true_s| ((clock.reading_s(true_s) - start_s) * rate_hz).round() as i64;
    let refusal = |reason| format!("in the recording of {device:?} from day {}, {reason}", day + 1);
    let parts = parts(spell, rate_hz, sample_at).map_err(refusal)?;
    let late_batches = late_batches(spell, rate_hz, sample_at, &parts).map_err(refusal)?;
    let is_newest_first = scenario.has(device, day, Fault::NewestFirst);
    if device.counts_samples() && (is_newest_first || !late_batches.is_empty()) {
        return Err(refusal("rows cannot be out of order, as they have no timestamps".to_owned()));
    }

    let [changes_rate, stamps_bunches] =
        [Fault::ChangingRate, Fault::Bunches].map(|fault| scenario.has(device, day, fault));
    if device != Device::Android && (changes_rate || stamps_bunches) {
        return Err(refusal(
            "the rate cannot change, nor times bunch, as it is no phone".to_owned(),
        ));
    }

    let length_s = clock.reading_s(spell.span_s.end) - start_s;
    let knots = 0..=(length_s / KNOT_SPACING_S) as u32 + 2;
    Ok(Recording {
        device,
        day,
        key: key.at(day as i64).at(start_ms),
        other_person: scenario.has(device, day, Fault::OtherPerson),
        start: DeviceTime::from_nanos(timetable.origin.nanos() + start_ms * 1_000_000),
        rate_hz,
        rate_ppm: clock.rate_ppm,
        knots_s: knots.map(|k| clock.true_s(start_s + f64::from(k) * KNOT_SPACING_S)).collect(),
        parts,
        late_batches,
        is_newest_first,
        changes_rate,
        stamps_bunches,
        spikes: Vec::new(),
    })
}

fn parts(
    spell: &Spell,
    rate_hz: f64,
    sample_at: impl Fn(f64) -> i64,
) -> Result<Vec<Vec<SampleRange>>, String> {
    let least = (LEAST_RUN_S * rate_hz) as i64;
    let (mut parts, mut runs) = (Vec::new(), Vec::new());
    let mut open = SampleRange { first: 0, end: sample_at(spell.span_s.end), shift: 0 };
    for &(at_s, length_s, fault) in &spell.interruptions {
        let (at, length) = (sample_at(at_s), (length_s * rate_hz).round() as i64);
        let (skip, shift, steps_back) = match fault {
            Fault::LateBatch { .. } => continue,
            Fault::Loss { .. } => (length, -length, false),
            Fault::StepBack { .. } => (0, -length, true),
            Fault::StepAhead { .. } => (0, length, false),
            Fault::Repeat { .. } if spell.device.counts_samples() => (-length, length, false),
            Fault::Repeat { .. } => (-length, 0, true),
            _ => (length, 0, false),
        };
        if at < open.first + least || at + skip < open.first || at.max(at + skip) + least > open.end
        {
            return Err(format!("{fault:?} does not fit between its ends and its other faults"));
        }
        runs.push(SampleRange { end: at, ..open });
        open = SampleRange { first: at + skip, shift: open.shift + shift, ..open };
        if steps_back {
            parts.push(std::mem::take(&mut runs));
        }
    }
    if open.end < open.first + least {
        return Err(format!("under {LEAST_RUN_S} s are left between switching on and off"));
    }
    runs.push(open);
    parts.push(runs);
    Ok(parts)
}

fn late_batches(
    spell: &Spell,
    rate_hz: f64,
    sample_at: impl Fn(f64) -> i64,
    parts: &[Vec<SampleRange>],
) -> Result<Vec<(i64, i64)>, String> {
    let (mut batches, mut free_from) = (Vec::new(), 0);
    let is_late = |(.., fault): &&(f64, f64, Fault)| matches!(fault, Fault::LateBatch { .. });
    for &(at_s, length_s, fault) in spell.interruptions.iter().filter(is_late) {
        let (first, length) = (sample_at(at_s), (length_s * rate_hz).round() as i64);
        let holds = |run: &SampleRange| run.first <= first && first + 2 * length <= run.end;
        if first < free_from || !parts.iter().flatten().any(holds) {
            return Err(format!("{fault:?} does not fit between its ends and its other faults"));
        }
        batches.push((first, length));
        free_from = first + 2 * length;
    }
    Ok(batches)
}

/// Puts one spike in the middle half of each of `count` equal shares of the samples.
fn add_spikes(recordings: &mut [Recording], count: u32) {
    let runs = recordings.iter().flat_map(|recording| recording.parts.iter().flatten());
    let share = runs.map(|run| run.end - run.first).sum::<i64>() as f64 / f64::from(count);
    let mut draw = recordings[0].key.of("spikes").draw();
    let place = |index| ((f64::from(index) + draw.between(0.25, 0.75)) * share) as i64;
    let mut places = (0..count).map(place).peekable();
    let mut passed = 0;
    for recording in recordings {
        for run in recording.parts.iter().flatten() {
            while let Some(place) = places.next_if(|place| place - passed < run.end - run.first) {
                recording.spikes.push(run.first + place - passed);
            }
            passed += run.end - run.first;
        }
        recording.spikes.sort_unstable();
    }
}
