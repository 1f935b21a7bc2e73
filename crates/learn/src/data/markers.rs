//! One C3D trial with its gaps filled, and the filtered window that a model takes from it (after
//! Park and others 2024).

use std::collections::BTreeMap;
use std::ops::Range;
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use instep_c3d::Trial;
use instep_filter::{Band, Design, Family, Filter};
use instep_posture::unwrap_degrees;
use serde::{Deserialize, Serialize};

use crate::files::read_whole;
use crate::settings::{Part, Signal};

/// As for the gaps in a day. A marker that is hidden for longer may have gone anywhere.
const LONGEST_GAP_S: f64 = 0.25;
const LOW_PASS_HZ: f64 = 10.0;

/// The paper's turn runs between these angles of the pelvis.
const TURN_DEGREES: Range<f64> = 10.0..360.0;

/// Someone who stops short of the full turn by less than this has still made it.
const SHORTFALL_DEGREES: f64 = 30.0;

/// Plug-in Gait's names for it. Only its movement over the floor is used.
const CENTRE_OF_MASS: [&str; 2] = ["CENTREOFMASS", "COM"];

type Point = [f32; 3];

/// The window that a model takes from a trial.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct MarkerFeed {
    pub(crate) markers: Vec<String>,
    pub(crate) signal: Signal,
    pub(crate) part: Part,
    pub(crate) rate_hz: u32,
    pub(crate) window_samples: usize,
}

/// The markers of a trial in millimetres, by their names without the subject's.
#[derive(Debug)]
pub(crate) struct Markers {
    rate_hz: f64,
    frames: usize,
    positions: BTreeMap<String, Vec<Point>>,
}

/// The pelvis's yaw over the longest stretch in which it is seen.
pub(crate) struct Yaw {
    pub(crate) first_frame: usize,
    pub(crate) degrees: Vec<f64>,
    vertical_axis: usize,
}

impl Markers {
    pub(crate) fn read(path: &Path) -> Result<Self> {
        Self::of(&Trial::read(&read_whole(path)?)?)
    }

    pub(crate) fn of(trial: &Trial) -> Result<Self> {
        let millimetres = match trial.unit.to_lowercase().as_str() {
            "mm" | "" => 1.0,
            "cm" => 10.0,
            "m" => 1000.0,
            other => bail!("Its positions are in `{other}`. Export them in mm, cm or m."),
        };
        let mut positions = BTreeMap::new();
        for marker in trial.markers.iter().filter(|marker| !marker.is_model_output) {
            let name = marker.name.rsplit(':').next().unwrap_or_default();
            // Some programs write zeros for a marker that was not seen.
            let scaled = |point: &Point| {
                point.map(|v| if *point == [0.0; 3] { f32::NAN } else { v * millimetres })
            };
            let points: Vec<Point> = marker.positions.iter().map(scaled).collect();
            let is_labelled = !name.starts_with('*') && !name.starts_with("unlabeled_point_");
            if is_labelled && points.iter().any(is_seen) {
                let is_new = positions.insert(name.to_owned(), points).is_none();
                ensure!(is_new, "Two markers are called {name}. Export one subject at a time.");
            }
        }
        Ok(Self { rate_hz: trial.rate_hz, frames: trial.frames(), positions })
    }

    pub(crate) fn names(&self) -> Vec<String> {
        self.positions.keys().cloned().collect()
    }

    /// When it starts in seconds, and its values, one channel after another.
    pub(crate) fn window(&self, feed: &MarkerFeed) -> Result<(f64, Vec<f32>)> {
        let frames = match feed.part {
            Part::Turn => self.yaw()?.full_turn()?,
            Part::Whole => 0..self.frames,
        };
        ensure!(frames.len() >= 3, "It has under three frames.");
        let step = self.rate_hz / f64::from(feed.rate_hz);
        let samples = ((frames.len() - 1) as f64 / step + 1e-6) as usize + 1;
        ensure!(
            samples <= feed.window_samples,
            "Its {:.2} s are longer than the window. Raise `window_s`.",
            frames.len() as f64 / self.rate_hz
        );
        let mut values = Vec::new();
        for name in &feed.markers {
            let points =
                self.with_gaps_filled(name).with_context(|| format!("It has no marker {name}."))?;
            let points = &points[frames.clone()];
            ensure!(
                points.iter().all(is_seen),
                "{name} is missing for over {LONGEST_GAP_S} s, or at an end."
            );
            let is_centre = CENTRE_OF_MASS.contains(&name.to_uppercase().as_str());
            let unused = is_centre.then(|| self.yaw().map_or(2, |yaw| yaw.vertical_axis));
            for axis in 0..3 {
                let end = values.len() + feed.window_samples;
                if unused != Some(axis) {
                    let own: Vec<f32> = points.iter().map(|point| point[axis]).collect();
                    let own = self.centred_signal(&own, feed.signal);
                    values.extend((0..samples).map(|at| between(&own, at as f64 * step)));
                }
                values.resize(end, 0.0);
            }
        }
        Ok((frames.start as f64 / self.rate_hz, values))
    }

    /// It rises to the left, if the laboratory's axes are right-handed with the vertical one up.
    pub(crate) fn yaw(&self) -> Result<Yaw> {
        let lacking = "Finding a turn takes the markers LASI and RASI. \
            For all of a trial, set part = \"whole\".";
        let [left, right] =
            ["LASI", "RASI"].map(|name| self.with_gaps_filled(name).context(lacking));
        let across =
            |(left, right): (Point, Point)| std::array::from_fn(|axis| left[axis] - right[axis]);
        let across: Vec<Point> = left?.into_iter().zip(right?).map(across).collect();
        let frames = seen_runs(&across)
            .max_by_key(Range::len)
            .context("LASI and RASI are never seen together.")?;
        // The line between the hips stays level. If it never turns, a laboratory's z is nearly always up.
        let reach = |axis: usize| {
            across[frames.clone()].iter().map(|line| line[axis].abs()).fold(0.0, f32::max)
        };
        let vertical_axis = if reach(2) > 0.8 * reach(0).max(reach(1)) {
            usize::from(reach(1) < reach(0))
        } else {
            2
        };
        let angle = |line: &Point| {
            f64::from(line[(vertical_axis + 2) % 3].atan2(line[(vertical_axis + 1) % 3]))
                .to_degrees()
        };
        let mut degrees: Vec<f64> = across[frames.clone()].iter().map(angle).collect();
        unwrap_degrees(&mut degrees);
        Ok(Yaw { first_frame: frames.start, degrees, vertical_axis })
    }

    /// A marker with its short gaps bridged, and each unbroken run filtered.
    fn with_gaps_filled(&self, name: &str) -> Option<Vec<Point>> {
        let (_, points) = self.positions.iter().find(|(own, _)| own.eq_ignore_ascii_case(name))?;
        let (runs, mut points) = (seen_runs(points).collect::<Vec<_>>(), points.clone());
        for [before, after] in runs.array_windows() {
            let (last, next) = (before.end - 1, after.start);
            if (next - before.end) as f64 <= LONGEST_GAP_S * self.rate_hz {
                for frame in before.end..next {
                    let share = (frame - last) as f64 / (next - last) as f64;
                    points[frame] = std::array::from_fn(|axis| {
                        between(&[points[last][axis], points[next][axis]], share)
                    });
                }
            }
        }
        let design = Design::new(Family::Butterworth, 4, Band::LowPass { cutoff_hz: LOW_PASS_HZ });
        if let Ok(filter) = design.and_then(|design| Filter::new(design, self.rate_hz)) {
            for run in seen_runs(&points).collect::<Vec<_>>() {
                filter.apply(points[run].as_flattened_mut(), 3);
            }
        }
        Some(points)
    }

    fn centred_signal(&self, positions: &[f32], signal: Signal) -> Vec<f32> {
        let second_difference = |frame: usize| {
            let at = frame.clamp(1, positions.len() - 2);
            (positions[at - 1] - 2.0 * positions[at] + positions[at + 1])
                * self.rate_hz.powi(2) as f32
        };
        let values = match signal {
            Signal::Position => positions.to_vec(),
            Signal::Acceleration => (0..positions.len()).map(second_difference).collect(),
        };
        let mut sorted = values.clone();
        sorted.sort_by(f32::total_cmp);
        let median = between(&sorted, (sorted.len() - 1) as f64 / 2.0);
        values.iter().map(|value| value - median).collect()
    }
}

impl Yaw {
    /// The frames of the paper's turn, counted from the heading at the start.
    pub(crate) fn full_turn(&self) -> Result<Range<usize>> {
        let turned: Vec<f64> =
            self.degrees.iter().map(|now| (now - self.degrees[0]).abs()).collect();
        let most = turned.iter().copied().fold(0.0, f64::max);
        ensure!(
            most >= TURN_DEGREES.end - SHORTFALL_DEGREES,
            "The pelvis turns by {most:.0}° at most, which is no full turn."
        );
        let last =
            turned.iter().position(|&angle| angle >= most.min(TURN_DEGREES.end)).unwrap_or(0);
        let before =
            turned[..last].iter().rposition(|&angle| angle < TURN_DEGREES.start).unwrap_or(0);
        Ok(self.first_frame + before + 1..self.first_frame + last + 1)
    }
}

fn is_seen(point: &Point) -> bool {
    point.iter().all(|value| value.is_finite())
}

fn seen_runs(points: &[Point]) -> impl Iterator<Item = Range<usize>> {
    let mut end = 0;
    points.chunk_by(|a, b| is_seen(a) == is_seen(b)).filter_map(move |alike| {
        end += alike.len();
        is_seen(&alike[0]).then(|| end - alike.len()..end)
    })
}

/// The value on the straight line through the `values` beside `place`.
fn between(values: &[f32], place: f64) -> f32 {
    let [before, after] = [0, 1].map(|next| values[(place as usize + next).min(values.len() - 1)]);
    before + (after - before) * place.fract() as f32
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A second of standing, and then 100° a second for four. The laboratory's `up` axis varies.
    fn trial(up: usize, sense: f32, hidden: Range<usize>) -> Markers {
        let marker = |radius: f32, hidden: &Range<usize>| {
            let point = |frame: usize| {
                let (sin, cos) =
                    (sense * frame.saturating_sub(200) as f32 / 2.0).to_radians().sin_cos();
                let mut point = [radius * cos + 500.0, radius * sin, 900.0 + frame as f32];
                point.rotate_right((up + 1) % 3);
                if hidden.contains(&frame) { [f32::NAN; 3] } else { point }
            };
            (0..1000).map(point).collect()
        };
        let markers = [
            ("S:LASI", 120.0, &(0..0)),
            ("S:RASI", -120.0, &(0..0)),
            ("S:CentreOfMass", 300.0, &hidden),
        ];
        Markers::of(&Trial::new(
            200.0,
            markers.map(|(name, radius, hidden)| (name.into(), marker(radius, hidden))),
        ))
        .unwrap()
    }

    fn feed(signal: Signal) -> MarkerFeed {
        MarkerFeed {
            markers: vec!["CentreOfMass".into()],
            signal,
            part: Part::Turn,
            rate_hz: 100,
            window_samples: 896,
        }
    }

    #[test]
    fn the_turn_runs_from_10_to_360_degrees_either_way_about_any_axis() {
        for (up, sense) in [(2, 1.0), (2, -1.0), (1, 1.0), (0, -1.0)] {
            let markers = trial(up, sense, 0..0);
            let yaw = markers.yaw().unwrap();
            let turn = yaw.full_turn().unwrap();
            assert!(turn.start.abs_diff(220) <= 1 && turn.end.abs_diff(921) <= 1, "{turn:?}");
            assert_eq!((yaw.degrees[999] - yaw.degrees[0]).signum(), f64::from(sense));
            let (_, values) = markers.window(&feed(Signal::Acceleration)).unwrap();
            let size =
                |at: usize| (0..3).map(|axis| values[axis * 896 + at].powi(2)).sum::<f32>().sqrt();
            assert!(
                (size(170) / (300.0 * 100_f32.to_radians().powi(2)) - 1.0).abs() < 0.06,
                "{}",
                size(170)
            );
            assert!(
                size(360) == 0.0 && values[up * 896..][..896].iter().all(|&value| value == 0.0)
            );
        }
        assert!(
            trial(2, 0.5, 0..0)
                .window(&feed(Signal::Position))
                .unwrap_err()
                .to_string()
                .contains("200°")
        );
    }

    #[test]
    fn a_short_gap_is_bridged_and_a_long_one_only_matters_within_the_turn() {
        let window =
            |hidden| trial(2, 1.0, hidden).window(&feed(Signal::Position)).map(|one| one.1);
        let whole = window(0..0).unwrap();
        for hidden in [500..530, 0..100] {
            assert!(window(hidden).unwrap().iter().zip(&whole).all(|(a, b)| (a - b).abs() < 4.0));
        }
        assert!(window(500..560).unwrap_err().to_string().contains("missing for over 0.25 s"));
    }
}
