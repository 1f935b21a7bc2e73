//! Walking signatures (Kiprijanovska and others): each step's peak acceleration against distance.

use instep_stage::{Analysis, Axis, Plot, Section, StageError, Table};
use rayon::prelude::*;

use super::{Person, Tables, spread};
use crate::numbers::{mean, shown};

/// Every pair of these is compared.
pub(super) const MOST: usize = 600;

/// Under three strides have no shape. Of a long walk the start is taken, about as much as the
/// longest of the paper's trials, so that walks at home can be compared.
const STEPS: std::ops::RangeInclusive<usize> = 6..=30;
const POINTS: usize = 60;

/// What a page can show. The tables have everybody.
const MOST_PLOTTED: usize = 12;
const MOST_LINES: usize = 8;
const MOST_IN_MATRIX: usize = 30;

#[derive(Debug)]
pub(super) struct Signature {
    bout: f64,
    peaks: [f32; POINTS],
}

pub(super) fn of_day(tables: Tables) -> Result<Vec<Signature>, StageError> {
    let columns = tables.columns("steps", &["bout", "time", "peak_m_s2"])?;
    let steps: Vec<[f64; 3]> =
        (0..columns[0].len()).map(|row| [0, 1, 2].map(|column| columns[column][row])).collect();
    let signature = |steps: &[[f64; 3]]| {
        let felt = steps.iter().take(*STEPS.end()).take_while(|step| step[2].is_finite());
        let felt: Vec<(f64, f64)> = felt.map(|&[_, time, peak]| (time, peak)).collect();
        let is_fit = STEPS.contains(&felt.len()) && felt.is_sorted_by(|a, b| a.0 < b.0);
        is_fit.then(|| Signature { bout: steps[0][0], peaks: interpolated(&felt) })
    };
    Ok(steps.chunk_by(|a, b| a[0] == b[0]).filter_map(signature).collect())
}

/// At a constant speed, even shares of the time are even shares of the distance.
fn interpolated(steps: &[(f64, f64)]) -> [f32; POINTS] {
    let (first, last) = (steps[0].0, steps[steps.len() - 1].0);
    std::array::from_fn(|point| {
        let time = first + (last - first) * share(point);
        let next = steps.partition_point(|step| step.0 <= time).clamp(1, steps.len() - 1);
        let ((from, low), (to, high)) = (steps[next - 1], steps[next]);
        (low + (high - low) * (time - from) / (to - from)) as f32
    })
}

fn share(point: usize) -> f64 {
    point as f64 / (POINTS - 1) as f64
}

/// Dynamic time warping: the least sum of differences along a path through both.
fn warped_distance(one: &[f32], other: &[f32]) -> f64 {
    let mut costs = vec![f32::INFINITY; other.len()];
    for (row, a) in one.iter().enumerate() {
        let (mut diagonal, mut left) = (if row == 0 { 0.0 } else { f32::INFINITY }, f32::INFINITY);
        for (cost, b) in costs.iter_mut().zip(other) {
            left = (a - b).abs() + diagonal.min(*cost).min(left);
            diagonal = std::mem::replace(cost, left);
        }
    }
    costs.last().map_or(f64::NAN, |&cost| cost.into())
}

/// The mean over all pairs of one's and the other's walks. No walk is paired with itself.
fn distance(one: &Person<Signature>, other: &Person<Signature>) -> f64 {
    let pairs = one.things.iter().enumerate().flat_map(|(index, (_, a))| {
        let skipped = if one.patient == other.patient { index + 1 } else { 0 };
        other.things.iter().skip(skipped).map(|(_, b)| warped_distance(&a.peaks, &b.peaks))
    });
    mean(pairs)
}

pub(super) fn compare(people: &[Person<Signature>]) -> Analysis {
    let count = people.len();
    let pairs: Vec<_> = (0..count).flat_map(|a| (0..=a).map(move |b| (a, b))).collect();
    let found: Vec<f64> =
        pairs.par_iter().map(|&(a, b)| distance(&people[a], &people[b])).collect();
    let between = |a: usize, b: usize| found[a.max(b) * (a.max(b) + 1) / 2 + a.min(b)];

    let all_pairs = || (0..count).flat_map(|a| (0..count).map(move |b| (a, b)));
    let distances = Table::new("distances")
        .texts("patient", all_pairs().map(|(a, _)| people[a].patient))
        .texts("other", all_pairs().map(|(_, b)| people[b].patient))
        .numbers("distance", 3, all_pairs().map(|(a, b)| between(a, b)));
    let mut analysis = Analysis::new(section(people, &between));
    analysis.tables = vec![table(people), distances];
    analysis
}

fn table(people: &[Person<Signature>]) -> Table {
    let rows = || {
        let walks = people.iter().flat_map(|one| one.things.iter().map(|walk| (one.patient, walk)));
        walks.flat_map(|(patient, &(date, walk))| {
            (0..POINTS).map(move |at| (patient, date, walk, at))
        })
    };
    Table::new("signatures")
        .texts("patient", rows().map(|row| row.0))
        .texts("date", rows().map(|row| row.1))
        .numbers("bout", 0, rows().map(|row| row.2.bout))
        .numbers("distance_percent", 2, rows().map(|row| 100.0 * share(row.3)))
        .numbers("peak_m_s2", 3, rows().map(|(.., walk, at)| walk.peaks[at].into()))
}

fn section(people: &[Person<Signature>], between: &dyn Fn(usize, usize) -> f64) -> Section {
    let (mut section, count) = (Section::new("Walking signatures"), people.len());
    if people.is_empty() {
        section.text(format!("No accelerometer felt a bout of {} steps or more.", STEPS.start()));
        return section;
    }
    let with_pairs = || (0..count).filter(|&one| !between(one, one).is_nan());
    let apart = (0..count).flat_map(|a| (0..a).map(move |b| between(a, b)));
    let is_nearest = |&a: &usize| (0..count).all(|b| b == a || between(a, a) < between(a, b));
    let nearest =
        format!("{} of {}", with_pairs().filter(is_nearest).count(), with_pairs().count());
    section.figures([
        ("Walks", people.iter().map(|one| one.things.len()).sum::<usize>().to_string()),
        ("Distance within people", shown(mean(with_pairs().map(|one| between(one, one))), 1, "")),
        ("Distance between people", shown(mean(apart), 1, "")),
        ("Nearest to their own walks", nearest),
    ]);
    let plotted = &people[..count.min(MOST_PLOTTED)];
    let peaks = plotted.iter().flat_map(|one| &one.things).flat_map(|(_, walk)| walk.peaks);
    let top = f64::from(peaks.fold(0.1, f32::max));
    for people in plotted.chunks(3) {
        section.plots(people.iter().map(|person| plot(person, top)));
    }
    let named = &people[..count.min(MOST_IN_MATRIX)];
    let row =
        |a: usize| (named[a].patient.to_owned(), (0..named.len()).map(|b| between(a, b)).collect());
    section.heading("Mean distances");
    section.matrix(named.iter().map(|one| one.patient), (0..named.len()).map(row), 0);
    section.caption(format!(
        "A signature is the peak acceleration of a bout's first {} steps at most, at {POINTS} even \
         shares of the way, taking the speed as constant. A distance is the sum of the differences, \
         in m/s², after dynamic time warping. The page draws up to {MOST_PLOTTED} patients and lists \
         up to {MOST_IN_MATRIX}; signatures.csv and distances.csv have all.",
        STEPS.end()
    ));
    section
}

fn plot(person: &Person<Signature>, top: f64) -> Plot {
    let (x, y) = (Axis::new("Distance (%)"), Axis::new("Peak (m/s²)").between(0.0, top));
    let plot = Plot::new(person.patient, x, y).with_height(170);
    spread(person.things.clone(), MOST_LINES).into_iter().fold(plot, |plot, (_, walk)| {
        plot.line(person.patient, (0..POINTS).map(|at| (100.0 * share(at), walk.peaks[at].into())))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn warping_forgives_pace_but_not_height() {
        assert_eq!(warped_distance(&[0.0, 2.0, 2.0, 1.0], &[0.0, 0.0, 2.0, 1.0, 1.0]), 0.0);
        // The best path pairs 1 with 2, 3 with 2, 4 with 4, and 9 with 4.
        assert_eq!(warped_distance(&[1.0, 3.0, 4.0, 9.0], &[2.0, 4.0]), 7.0);
        assert_eq!(warped_distance(&[2.0, 4.0], &[1.0, 3.0, 4.0, 9.0]), 7.0);
    }

    #[test]
    fn peaks_are_placed_by_their_time() {
        let peaks = interpolated(&[(10.0, 1.0), (11.0, 2.0), (69.0, 60.0)]);
        assert!((0..POINTS).all(|point| (peaks[point] - (point + 1) as f32).abs() < 1e-4));
    }
}
