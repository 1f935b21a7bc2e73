//! A plot in a report, as plain data.

use serde::{Deserialize, Serialize};

/// A line with more points keeps only the least and the greatest of each few.
const MOST_LINE_POINTS: usize = 12_000;

/// A plot that can be zoomed along x. All plots of a section that have a time axis zoom together.
///
/// Each call adds a layer in front of the last. Its `name` is its entry in the legend, unless that
/// is empty. Layers of one name share a colour all through a section, and a device's name has the
/// device's colour.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Plot {
    /// What it shows.
    title: String,
    /// The axis along the bottom.
    x: Axis,
    /// The axis up the side.
    y: Axis,
    /// What is drawn, from back to front.
    layers: Vec<Layer>,
    /// Its height in pixels, in place of 220.
    height: Option<u16>,
}

/// One axis of a plot.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Axis {
    /// The quantity and its unit.
    label: String,
    /// Whether its values are Unix seconds, to be shown as the time of day. Only for x.
    is_time: bool,
    /// Whether it is logarithmic.
    is_log: bool,
    /// Its ends, in place of those of the data.
    range: Option<[f64; 2]>,
    /// Names for the places 0, 1, 2 and so on, in place of numbers.
    categories: Vec<String>,
}

/// One set of marks in one colour.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Layer {
    #[serde(default)]
    name: String,
    /// What is drawn.
    marks: Marks,
}

/// What a layer draws.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
enum Marks {
    /// A line through `(x, y)` with x not falling. It is broken where there is no y.
    Line(Vec<(f64, Option<f32>)>),
    /// Dots at `(x, y)`.
    Dots(Vec<(f64, f32)>),
    /// Bars `(from, to, height)` that stand on zero.
    Bars(Vec<(f64, f64, f32)>),
    /// Stretches `(from, to)` of x, shaded over the whole height.
    Spans(Vec<(f64, f64)>),
    /// A dashed line across the plot at this y, such as a threshold.
    Level(f32),
}

impl Plot {
    /// A plot with no layer yet.
    pub fn new(title: impl Into<String>, x: Axis, y: Axis) -> Self {
        Self { title: title.into(), x, y, ..Self::default() }
    }

    /// Adds a line, which a y of NaN breaks. A long one is thinned, and keeps its peaks and breaks.
    #[must_use]
    pub fn line(
        self,
        name: impl Into<String>,
        points: impl IntoIterator<Item = (f64, f64)>,
    ) -> Self {
        let points: Vec<_> = points.into_iter().filter(|(x, _)| x.is_finite()).collect();
        let stride = (2 * points.len()).div_ceil(MOST_LINE_POINTS).max(1);
        let kept = points.chunks(stride).flat_map(outline);
        self.with(name, Marks::Line(kept.map(|(x, y)| (x, shown(y))).collect()))
    }

    /// Adds dots. One with a NaN is left out.
    #[must_use]
    pub fn dots(
        self,
        name: impl Into<String>,
        points: impl IntoIterator<Item = (f64, f64)>,
    ) -> Self {
        let points = points.into_iter().filter(|(x, _)| x.is_finite());
        self.with(name, Marks::Dots(points.filter_map(|(x, y)| Some((x, shown(y)?))).collect()))
    }

    /// Adds bars, each `(from, to, height)`. One with a NaN is left out.
    #[must_use]
    pub fn bars(
        self,
        name: impl Into<String>,
        bars: impl IntoIterator<Item = (f64, f64, f64)>,
    ) -> Self {
        let bars = bars.into_iter().filter(|(from, to, _)| (to - from).is_finite());
        let bars = bars.filter_map(|(from, to, height)| Some((from, to, shown(height)?)));
        self.with(name, Marks::Bars(bars.collect()))
    }

    /// Adds shaded stretches of x, each `(from, to)`.
    #[must_use]
    pub fn spans(
        self,
        name: impl Into<String>,
        spans: impl IntoIterator<Item = (f64, f64)>,
    ) -> Self {
        let spans = spans.into_iter().filter(|(from, to)| (to - from).is_finite());
        self.with(name, Marks::Spans(spans.collect()))
    }

    /// Adds a dashed line across the plot.
    #[must_use]
    pub fn level(self, name: impl Into<String>, y: f64) -> Self {
        match shown(y) {
            Some(y) => self.with(name, Marks::Level(y)),
            None => self,
        }
    }

    /// Sets its height in pixels.
    #[must_use]
    pub fn with_height(self, height_px: u16) -> Self {
        Self { height: Some(height_px), ..self }
    }

    fn with(mut self, name: impl Into<String>, marks: Marks) -> Self {
        self.layers.push(Layer { name: name.into(), marks });
        self
    }
}

impl Axis {
    /// A linear axis that follows the data.
    pub fn new(label: impl Into<String>) -> Self {
        Self { label: label.into(), ..Self::default() }
    }

    /// The time of day, for values in Unix seconds.
    pub fn time() -> Self {
        Self { is_time: true, ..Self::new("Time of day") }
    }

    /// An axis with these names at 0, 1, 2 and so on.
    pub fn of_categories(names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { categories: names.into_iter().map(Into::into).collect(), ..Self::default() }
    }

    /// Makes it logarithmic.
    #[must_use]
    pub fn log(self) -> Self {
        Self { is_log: true, ..self }
    }

    /// Fixes its ends.
    #[must_use]
    pub fn between(self, low: f64, high: f64) -> Self {
        Self { range: (high - low).is_finite().then_some([low, high]), ..self }
    }
}

/// To four figures, which is finer than a pixel and keeps a page small.
fn shown(value: f64) -> Option<f32> {
    format!("{value:.3e}").parse().ok().filter(|value: &f32| value.is_finite())
}

/// The least and the greatest of `points`, and the first break, in their order.
fn outline(points: &[(f64, f64)]) -> Vec<(f64, f64)> {
    let drawn = || (0..points.len()).filter(|&index| points[index].1.is_finite());
    let by_height = |a: &usize, b: &usize| points[*a].1.total_cmp(&points[*b].1);
    let broken = points.iter().position(|(_, y)| !y.is_finite());
    let picked = [drawn().min_by(by_height), drawn().max_by(by_height), broken];
    let mut picked: Vec<usize> = picked.into_iter().flatten().collect();
    picked.sort_unstable();
    picked.dedup();
    picked.into_iter().map(|index| points[index]).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn line(points: impl Iterator<Item = (f64, f64)>) -> Vec<(f64, Option<f32>)> {
        let Marks::Line(line) = Plot::default().line("", points).layers.remove(0).marks else {
            panic!()
        };
        line
    }

    #[test]
    fn a_long_line_is_thinned_but_keeps_its_peak_and_its_break() {
        let height = |x| match x {
            70_001 => 9.0,
            123_457 => f64::NAN,
            _ => f64::from(x % 3),
        };
        let line = line((0..200_000).map(|x| (f64::from(x), height(x))));
        assert!(line.len() <= MOST_LINE_POINTS + 1);
        assert!(line.contains(&(70_001.0, Some(9.0))) && line.contains(&(123_457.0, None)));
        assert!(line.is_sorted_by_key(|point| point.0));
    }

    #[test]
    fn a_short_line_keeps_every_point() {
        let points = [(0.0, 1.23456), (1.0, f64::INFINITY), (2.0, -1e-7)];
        assert_eq!(line(points.into_iter()), [(0.0, Some(1.235)), (1.0, None), (2.0, Some(-1e-7))]);
    }
}
