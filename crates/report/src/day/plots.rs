//! The numbers that a day's page draws, cut to the day and thinned so that the page stays small.

use chrono::{DateTime, Offset};
use chrono_tz::Tz;
use instep_model::{Basis, CommonTime, DeviceTime, JumpKind, Kind, Knot, RotationEvidence, Span};
use serde_json::{Value, json};

use super::{DayReport, RecordingFacts, Rotation};
use crate::html;

/// What all recordings together may draw. With the overviews, these keep a page under 3 MB.
const MOST_LAG_POINTS: usize = 10_000;
const MOST_KNOTS: usize = 4_000;
const MOST_CURVES_PER_ROTATION: usize = 10;

/// Zones change their offset on a whole quarter of an hour.
const ZONE_STEP_S: usize = 900;
/// An overview may reach a little beyond its day, and no further than this from its start.
const ZONE_REACH_S: i64 = 2 * 86_400;

/// JSON that can stand inside a `<script>` element, whatever text it holds.
pub(super) fn data(day: &DayReport) -> String {
    let fitted = day.recordings.iter().filter(|recording| has_clock_plot(recording)).count();
    let clocks = day.recordings.iter().map(|r| has_clock_plot(r).then(|| clock(day, r, fitted)));
    let overviews = day.recordings.iter().flat_map(|recording| {
        recording.overviews.iter().filter_map(move |overview| {
            Some(json!({
                "recording": recording.id,
                "part": part(recording),
                "is_placed": recording.alignment.basis != Basis::Stated,
                "zone": zone(day.timezone, overview.runs.first()?.start.seconds()),
                "ends": ends(day, recording),
                "overview": overview,
            }))
        })
    });
    let timelines = day.timelines.iter().map(|timeline| {
        let stretches = timeline.stretches.iter().map(|stretch| {
            (since(day, stretch.span.start), since(day, stretch.span.end), stretch.state)
        });
        json!({ "device": timeline.device, "stretches": stretches.collect::<Vec<_>>() })
    });
    let curves = day.rotations.iter().map(|rotation| {
        let pairs = evidence_of(day, rotation).take(MOST_CURVES_PER_ROTATION).map(|pair| {
            let curve = pair.curve.iter().map(|&(s, score)| [s, score].map(|v| round(v.into(), 3)));
            json!({
                "device": pair.device,
                "partner": pair.partner,
                "curve": curve.collect::<Vec<_>>(),
                "rivals": pair.rivals,
            })
        });
        pairs.collect::<Vec<_>>()
    });
    let strays = day.recordings.iter().filter(|r| r.alignment.basis == Basis::Stated);
    let strays = strays.map(|stray| json!({ "recording": stray.id, "part": part(stray) }));
    let spectra = day.streams.iter().map(|stream| (&stream.unit, &stream.applied));
    let derived = json!({
        "patient": day.patient,
        "date": day.date,
        "span": day.span,
        "sign_off_keys": day.sign_off_keys,
        "zone": zone(day.timezone, day.span.start.seconds()),
        "reference": day.timing.reference,
        "devices": day.timing.devices,
        "standard_devices": Vec::from_iter(Kind::all().iter().filter(|k| k.is_standard).map(|k| k.name)),
        "strays": strays.collect::<Vec<_>>(),
        "timelines": timelines.collect::<Vec<_>>(),
        "curves": curves.collect::<Vec<_>>(),
        "clocks": clocks.collect::<Vec<_>>(),
        "overviews": overviews.collect::<Vec<_>>(),
    });
    // A `Value` would widen each f32, and print it with twice the digits.
    let all = (derived, &day.rotations, &day.walks, spectra.collect::<Vec<_>>());
    html::script_data(&all)
}

/// Whether anything was done to this recording's clock, or measured against it.
pub(super) fn has_clock_plot(recording: &RecordingFacts) -> bool {
    let alignment = &recording.alignment;
    match alignment.basis {
        Basis::Stated => false,
        _ if !alignment.jumps.is_empty() => true,
        Basis::Reference => alignment.offset_s != 0.0 || !alignment.evidence.activity.is_empty(),
        _ => true,
    }
}

/// Each pair of devices that was matched in `rotation`.
pub(super) fn evidence_of<'a>(
    day: &'a DayReport,
    rotation: &'a Rotation,
) -> impl Iterator<Item = &'a RotationEvidence> {
    let all = day.recordings.iter().flat_map(|recording| &recording.alignment.evidence.rotations);
    // Stored times are rounded, so a start may fall just outside.
    let span = Span::new(rotation.span.start.plus_seconds(-1e-3), rotation.span.end);
    all.filter(move |pair| span.contains(pair.common))
}

/// The `part` that an override must give, if any.
fn part(recording: &RecordingFacts) -> Option<usize> {
    (recording.parts > 1).then_some(recording.part)
}

/// Where each piece of a clock map begins and ends on this day: on the device's clock, and in
/// seconds since the day's first sample.
fn ends(day: &DayReport, recording: &RecordingFacts) -> Vec<([DeviceTime; 2], [f64; 2])> {
    let pieces = recording.alignment.map.pieces().iter().filter_map(|piece| {
        let Span { start, end } = piece.common_span().intersection(day.span)?;
        Some(([start, end].map(|t| piece.to_device(t)), [start, end].map(|t| since(day, t))))
    });
    pieces.collect()
}

/// One recording's clock, with times in seconds since the day's first sample.
fn clock(day: &DayReport, recording: &RecordingFacts, among: usize) -> Value {
    let (alignment, map) = (&recording.alignment, &recording.alignment.map);
    let offset_s = |device: DeviceTime, common: CommonTime| {
        round(common.seconds_since(CommonTime::from_nanos(device.nanos())), 5)
    };
    let pieces = map.pieces().iter().filter_map(|piece| {
        let span = piece.common_span().intersection(day.span)?;
        let knot_at = |common| Knot {
            device: piece.to_device(common),
            common,
            uncertainty_s: Some(piece.uncertainty_s(common)).filter(|bound| bound.is_finite()),
        };
        let inside = piece.knots().iter().filter(|knot| span.contains(knot.common)).copied();
        let inside = thinned(inside.collect(), MOST_KNOTS / among / map.pieces().len());
        let knots = [knot_at(span.start)].into_iter().chain(inside).chain([knot_at(span.end)]);
        let row = |knot: Knot| {
            let bound_s = knot.uncertainty_s.map(|bound| round(bound, 4));
            (since(day, knot.common), offset_s(knot.device, knot.common), bound_s)
        };
        Some(knots.map(row).collect::<Vec<_>>())
    });
    let partners = &alignment.evidence.activity;
    let evidence = partners.iter().map(|partner| {
        let points = partner.points.iter().map(|point| (map.to_common(point.time), point));
        let points = points.filter(|(time, _)| day.span.contains(*time)).map(|(time, point)| {
            let residual_ms = round(1e3 * f64::from(point.residual_s), 1);
            (since(day, time).round() as i64, residual_ms, round(point.strength.into(), 1))
        });
        let points = thinned(points.collect(), MOST_LAG_POINTS / among / partners.len());
        json!({ "partner": partner.partner, "points": points })
    });
    let jumps = alignment.jumps.iter().filter(|jump| day.span.contains(jump.common)).map(|jump| {
        let at = since(day, jump.common);
        let [from, to] =
            [jump.within.start, jump.within.end].map(|t| at + t.seconds_since(jump.at));
        // A loss whose place is exact was stated by a person, who can take that back instead.
        let is_stated = jump.kind == JumpKind::Loss && jump.within.seconds() == 0.0;
        // Nor can it be denied that the timestamps go back where a part begins.
        let is_opening = jump.kind == JumpKind::ClockStep && recording.part > 0 && jump.at <= map.pieces()[0].device_span().start.plus_seconds(1e-3);
        let own = (!is_stated && !is_opening)
            .then(|| json!({ "time": jump.at, "zone": zone(day.timezone, jump.at.seconds()) }));
        json!({ "at": at, "from": from, "to": to, "size_s": jump.size_s, "kind": jump.kind, "own": own })
    });
    let rotations = alignment.evidence.rotations.iter().filter(|rotation| rotation.used);
    json!({
        "recording": recording.id,
        "part": part(recording),
        "pieces": pieces.collect::<Vec<_>>(),
        "evidence": evidence.collect::<Vec<_>>(),
        "jumps": jumps.collect::<Vec<_>>(),
        "rotations": rotations.map(|rotation| since(day, rotation.common)).collect::<Vec<_>>(),
    })
}

/// An even sample of at most `most` items.
fn thinned<T>(items: Vec<T>, most: usize) -> Vec<T> {
    let step = items.len().div_ceil(most.max(1)).max(1);
    items.into_iter().step_by(step).collect()
}

fn since(day: &DayReport, time: CommonTime) -> f64 {
    round(time.seconds_since(day.span.start), 2)
}

fn round(value: f64, decimals: i32) -> f64 {
    let scale = 10f64.powi(decimals);
    (value * scale).round() / scale
}

/// Each offset from UTC that holds around `start_s`, as (Unix seconds, whole minutes). The page
/// does not ask the browser, whose zone rules may differ from those that cut the days.
fn zone(zone: Tz, start_s: f64) -> Vec<(i64, i32)> {
    let first = (start_s / 3600.0).floor() as i64 * 3600;
    let offsets = (first..first + ZONE_REACH_S).step_by(ZONE_STEP_S).filter_map(|time| {
        let local = DateTime::from_timestamp(time, 0)?.with_timezone(&zone);
        Some((time, local.offset().fix().local_minus_utc() / 60))
    });
    let mut offsets: Vec<_> = offsets.collect();
    offsets.dedup_by_key(|(_, minutes)| *minutes);
    offsets
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_zone_changes_when_the_clocks_go_back() {
        let midnight = 1_729_980_000;
        let offsets = zone(chrono_tz::Europe::Amsterdam, midnight as f64 + 0.5);
        assert_eq!(offsets, [(midnight, 120), (midnight + 3 * 3600, 60)]);
    }
}
