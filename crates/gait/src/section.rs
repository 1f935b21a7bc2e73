//! The gait section of a day's report: the count, and what is needed to judge it.

use std::collections::BTreeMap;

use instep_stage::{Axis, Plot, Run, Section, spoken_duration};

use crate::bouts::{Bout, STEADY_STEPS};
use crate::numbers::{median, sample_sd, shown};
use crate::sampling::{RATE_HZ, run_at};
use crate::settings::Method;
use crate::source::StepSource;
use crate::step::Step;
use crate::track::StepTrack;

/// An example shows so many seconds of a bout, and this margin on each side.
const EXAMPLE_S: f64 = 10.0;
const MARGIN_S: f64 = 1.5;

/// The most points of one source in the plot of movement.
const MOVEMENT_POINTS: f64 = 2000.0;

pub(crate) fn describe(bouts: &[Bout], tracks: &[StepTrack], method: Method) -> Section {
    let mut section = Section::new("Gait");
    if tracks.is_empty() {
        section.text(
            "This day has no accelerometer with three axes and no insole to count steps from.",
        );
        return section;
    }
    figures(&mut section, bouts);
    section.plots([movement(bouts, tracks)]);
    if !bouts.is_empty() {
        section.plots([running_count(bouts, tracks)]).caption(
            "Sources that were worn together should rise together. The count takes each walk from one of them.",
        );
        section.plots([cadence(bouts, tracks)]).heading("Examples");
        for (title, bout) in examples(bouts) {
            section.plots([example(title, bout, &tracks[bout.track])]);
        }
        section.caption(
            "A sensor on one leg feels that foot. The other foot's steps are inferred, halfway between.",
        );
    }
    section.heading("Sources").table(
        [
            "Source",
            "Place",
            "Usable time",
            "Steps it found",
            "Steps taken from it",
            "Counted steps it confirms",
        ],
        tracks.iter().enumerate().map(|(index, track)| source_row(index, track, bouts)),
    );
    section.caption(match method {
        Method::Rhythm { .. } => {
            "Steps are found in the rhythm of walking, or where a foot takes load."
        }
        Method::Peaks { .. } => {
            "With the original preset every peak is a step, whatever the movement."
        }
    });
    section
}

fn figures(section: &mut Section, bouts: &[Bout]) {
    let steady = || bouts.iter().filter(|bout| bout.steps.len() >= STEADY_STEPS);
    let typical = |value: fn(&Bout) -> f64, decimals, unit| {
        shown(median(steady().map(value)), decimals, unit)
    };
    section.figures([
        ("Steps", bouts.iter().map(|bout| bout.steps.len()).sum::<usize>().to_string()),
        ("Bouts", bouts.len().to_string()),
        ("Walking", spoken_duration(bouts.iter().map(|bout| bout.end - bout.start).sum())),
        ("Cadence", typical(|bout| bout.cadence_per_min, 0, " /min")),
        ("Stride time", typical(|bout| bout.stride_time_s, 2, " s")),
        ("Variability", typical(|bout| bout.stride_time_cv_percent, 1, "%")),
        ("Asymmetry", typical(|bout| bout.step_time_asymmetry_percent, 1, "%")),
    ]);
    section.caption(format!(
        "The last four are medians over bouts of {STEADY_STEPS} steps or more, of which there are {}. \
         Variability is the SD of stride time over its mean. Asymmetry is the difference between the \
         feet's step times over their mean, and needs a source that feels both. They are no diagnosis.",
        steady().count()
    ));
}

/// A single device keeps the colour that it has in the rest of the report.
fn label(track: &StepTrack) -> String {
    match &track.source {
        StepSource::Motion(sensor) => sensor.device().clone(),
        StepSource::Force(_) => "insole force".to_owned(),
    }
}

fn usable_s(track: &StepTrack) -> f64 {
    track.traces.iter().map(|runs| runs.iter().map(Run::duration_s).sum()).fold(0.0, f64::max)
}

/// Movement outside the bouts is where missed walking would show.
fn movement(bouts: &[Bout], tracks: &[StepTrack]) -> Plot {
    let moving = || tracks.iter().filter(|track| matches!(track.source, StepSource::Motion(_)));
    let (shown, y): (Vec<&StepTrack>, _) = match moving().next() {
        Some(_) => (moving().collect(), "SD of acceleration (m/s²)"),
        None => (tracks.iter().collect(), "SD of force (N)"),
    };
    let plot = Plot::new("Movement, and the bouts found in it", Axis::time(), Axis::new(y));
    let plot = plot.spans("bout", bouts.iter().map(|bout| (bout.start, bout.end)));
    shown.into_iter().fold(plot, |plot, track| {
        let rows = ((usable_s(track) / MOVEMENT_POINTS).max(1.0) * RATE_HZ) as usize;
        let points = track.traces[0].iter().flat_map(|run| {
            let levels = run.values().chunks(rows).enumerate().map(move |(index, values)| {
                let values: Vec<f64> = values.iter().map(|&value| value.into()).collect();
                (run.time(index * rows + values.len() / 2), sample_sd(&values))
            });
            levels.chain([(run.time(run.len()), f64::NAN)])
        });
        plot.line(label(track), points)
    })
}

fn running_count(bouts: &[Bout], tracks: &[StepTrack]) -> Plot {
    fn rising<'a>(walks: impl Iterator<Item = &'a Vec<Step>>) -> Vec<(f64, f64)> {
        let (mut points, mut total) = (Vec::new(), 0.0);
        for walk in walks {
            let (start, end) = crate::step::span(walk);
            points.extend([(start, total), (end, total + walk.len() as f64)]);
            total += walk.len() as f64;
        }
        points.sort_by(|a, b| a.0.total_cmp(&b.0));
        points
    }
    let plot = Plot::new("Steps so far", Axis::time(), Axis::new("Steps"));
    let others = tracks.iter().filter(|_| tracks.len() > 1);
    let plot = others.fold(plot, |plot, track| plot.line(label(track), rising(track.walks.iter())));
    plot.line("counted", rising(bouts.iter().map(|bout| &bout.steps)))
}

fn cadence(bouts: &[Bout], tracks: &[StepTrack]) -> Plot {
    let mut by_track: BTreeMap<usize, Vec<(f64, f64)>> = BTreeMap::new();
    for bout in bouts {
        let point = (bout.start.midpoint(bout.end), bout.cadence_per_min);
        by_track.entry(bout.track).or_default().push(point);
    }
    let y = Axis::new("Steps a minute").between(0.0, 220.0);
    let plot = Plot::new("Cadence of each bout, by its source", Axis::time(), y).with_height(170);
    by_track.into_iter().fold(plot, |plot, (track, dots)| plot.dots(label(&tracks[track]), dots))
}

/// The best case, the usual one, and the one most likely to be wrong.
fn examples(bouts: &[Bout]) -> Vec<(String, &Bout)> {
    let mut order: Vec<usize> = (0..bouts.len()).collect();
    order.sort_by_key(|&index| bouts[index].steps.len());
    let spread = |index: usize| bouts[index].stride_time_cv_percent.max(0.0);
    let uneven = order.iter().copied().max_by(|&a, &b| spread(a).total_cmp(&spread(b)));
    let picks = [
        ("The longest bout", order.last().copied()),
        ("A bout of middling length", order.get(order.len() / 2).copied()),
        ("The least even bout", uneven),
    ];
    let mut seen = Vec::new();
    let mut found = Vec::new();
    for (title, index) in picks {
        if let Some(index) = index.filter(|index| !seen.contains(index)) {
            seen.push(index);
            let steps = bouts[index].steps.len();
            found.push((format!("{title}: number {}, of {steps} steps", index + 1), &bouts[index]));
        }
    }
    found
}

fn example(title: String, bout: &Bout, track: &StepTrack) -> Plot {
    let (from, to) = (bout.start - MARGIN_S, bout.end.min(bout.start + EXAMPLE_S) + MARGIN_S);
    let y = match track.source {
        StepSource::Force(_) => "Force (N)",
        StepSource::Motion(_) => "Acceleration (m/s²)",
    };
    let mut plot = Plot::new(title, Axis::new("Seconds from its first step"), Axis::new(y));
    let mut top = 0.0_f64;
    for (sensor, runs) in track.source.sensors().iter().zip(&track.traces) {
        if let Some(run) = run_at(runs, bout.start) {
            let point = |row| (run.time(row) - bout.start, f64::from(run.values()[row]));
            let points: Vec<(f64, f64)> = run.rows_between(from, to).map(point).collect();
            top = points.iter().fold(top, |top, point| top.max(point.1));
            plot = plot.line(sensor.device(), points);
        }
    }
    for (name, is_inferred) in [("step", false), ("inferred step", true)] {
        let steps =
            bout.steps.iter().filter(|step| step.time <= to && step.is_inferred == is_inferred);
        let dots: Vec<_> = steps.map(|step| (step.time - bout.start, 1.05 * top)).collect();
        if !dots.is_empty() {
            plot = plot.dots(name, dots);
        }
    }
    plot.with_height(170)
}

fn source_row(index: usize, track: &StepTrack, bouts: &[Bout]) -> Vec<String> {
    let taken = bouts.iter().filter(|bout| bout.track == index).map(|bout| bout.steps.len());
    // Of the steps that were counted while it recorded, those that fall within a walk of its own.
    let steps = bouts.iter().flat_map(|bout| &bout.steps);
    let witnessed = steps.filter(|step| track.bound_s(step.time).is_finite());
    let is_confirmed = |step: &Step| {
        let begun = track.walks.partition_point(|walk| walk[0].time <= step.time + 0.5);
        track.walks[..begun].last().is_some_and(|walk| step.time <= crate::step::span(walk).1 + 0.5)
    };
    let share = crate::numbers::mean(witnessed.map(|step| is_confirmed(step).into()));
    vec![
        track.source.name(),
        track.source.place().name().to_owned(),
        spoken_duration(usable_s(track)),
        track.steps().to_string(),
        taken.sum::<usize>().to_string(),
        shown(100.0 * share, 0, "%"),
    ]
}
