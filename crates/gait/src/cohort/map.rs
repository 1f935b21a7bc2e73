//! A t-SNE map (van der Maaten and Hinton 2008) of the windows' features.

use bhtsne::{Neighbor, tSNE};
use instep_stage::{Analysis, Axis, Plot, Section, StageError, Table};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rayon::prelude::*;

use super::{Person, Tables, spread};
use crate::features;
use crate::numbers::{mean, sample_sd};

/// More dots would hide each other.
pub(super) const MOST: usize = 3000;
const FEWEST: usize = 20;

/// The usual settings, which are also scikit-learn's.
const PERPLEXITY: usize = 30;
const THETA: f64 = 0.5;

/// That of van der Maaten's own code. With the library's default, the map stays crowded.
const LEARNING_RATE: f64 = 200.0;

/// A feature that more of the windows lack, as without a gyroscope, is not used.
const MOST_LACKING: f64 = 0.02;

#[derive(Debug)]
pub(super) struct Window {
    start: f64,
    features: Vec<f32>,
}

/// At `most` so many of a day's windows of walking.
pub(super) fn windows(tables: Tables, most: usize) -> Result<Vec<Window>, StageError> {
    let features = features::names();
    let names: Vec<&str> =
        ["start", "bout"].into_iter().chain(features.iter().map(|n| &**n)).collect();
    let columns = tables.columns("gait_features", &names)?;
    let walking = (0..columns[0].len()).filter(|&row| !columns[1][row].is_nan()).collect();
    let window = |row: usize| Window {
        start: columns[0][row],
        features: columns[2..].iter().map(|column| column[row] as f32).collect(),
    };
    Ok(spread(walking, most).into_iter().map(window).collect())
}

pub(super) fn of(people: &[Person<Window>]) -> Analysis {
    let mut rows: Vec<(&str, &str, &Window)> = Vec::new();
    for Person { patient, things } in people {
        rows.extend(things.iter().map(|&(date, window)| (*patient, date, window)));
    }
    let points = standardised(&rows.iter().map(|row| row.2).collect::<Vec<_>>());
    let used = points.first().map_or(0, Vec::len);
    let mut section = Section::new("A map of the windows");
    let places = if rows.len() >= FEWEST && used > 0 { embed(&points) } else { Vec::new() };
    if places.is_empty() {
        section.text(format!(
            "A map needs {FEWEST} windows of walking that differ. There are {}.",
            rows.len()
        ));
        rows.clear();
    } else {
        let [x, y] = ["t-SNE 1", "t-SNE 2"].map(Axis::new);
        let (mut plot, mut left) = (Plot::new("t-SNE", x, y).with_height(560), &places[..]);
        for person in people {
            let own = left.split_off(..person.things.len()).unwrap_or_default();
            plot = plot.dots(person.patient, own.iter().map(|&[x, y]| (x, y)));
        }
        section.plots([plot]).caption(format!(
            "Each dot is one of {} windows of walking, placed by {used} standardised features. Near \
             dots are alike, but the size of a cluster and its distance from others mean little. \
             The axes' features also depend on how each sensor was turned.",
            rows.len()
        ));
    }
    let mut analysis = Analysis::new(section);
    analysis.tables.push(
        Table::new("map")
            .texts("patient", rows.iter().map(|row| row.0))
            .texts("date", rows.iter().map(|row| row.1))
            .numbers("start", 3, rows.iter().map(|row| row.2.start))
            .numbers("x", 3, places.iter().map(|place| place[0]))
            .numbers("y", 3, places.iter().map(|place| place[1])),
    );
    analysis
}

/// The features that vary and that nearly all have, in standard deviations from their means. The
/// odd missing value stands at the mean.
fn standardised(windows: &[&Window]) -> Vec<Vec<f64>> {
    let mut points = vec![Vec::new(); windows.len()];
    for feature in 0..windows.first().map_or(0, |window| window.features.len()) {
        let all = || windows.iter().map(|window| f64::from(window.features[feature]));
        let known: Vec<f64> = all().filter(|value| value.is_finite()).collect();
        let (centre, sd) = (mean(known.iter().copied()), sample_sd(&known));
        if known.len() as f64 >= (1.0 - MOST_LACKING) * windows.len() as f64 && sd > 1e-9 {
            for (point, value) in points.iter_mut().zip(all()) {
                point.push(if value.is_finite() { (value - centre) / sd } else { 0.0 });
            }
        }
    }
    points
}

/// The library's own search and start are random, and its sums depend on the number of threads. So
/// it is given exact neighbours, a seeded start and one thread.
fn embed(points: &[Vec<f64>]) -> Vec<[f64; 2]> {
    let perplexity = PERPLEXITY.min((points.len() - 1) / 3);
    let nearest = |own: usize| {
        let neighbour = |index: usize| {
            let squares = points[own].iter().zip(&points[index]).map(|(a, b)| (a - b) * (a - b));
            Neighbor { index, distance: squares.sum::<f64>().sqrt() }
        };
        let mut all: Vec<_> = (0..points.len()).filter(|&at| at != own).map(neighbour).collect();
        all.sort_by(|a, b| a.distance.total_cmp(&b.distance));
        all.drain(..3 * perplexity).collect::<Vec<_>>()
    };
    let neighbours: Vec<_> = (0..points.len()).into_par_iter().map(nearest).collect();
    let mut random = ChaCha8Rng::seed_from_u64(1);
    let start: Vec<f64> = (0..2 * points.len()).map(|_| random.random_range(-1e-4..1e-4)).collect();
    let fit = || {
        let mut map: tSNE<f64, Vec<f64>> = tSNE::new(points);
        map.perplexity(perplexity as f64)
            .learning_rate(LEARNING_RATE)
            .initial_embedding(start.clone());
        map.barnes_hut_with_neighbors(THETA, &neighbours).embedding()
    };
    let alone = rayon::ThreadPoolBuilder::new().num_threads(1).build();
    alone.map_or_else(|_| fit(), |pool| pool.install(fit)).as_chunks().0.to_vec()
}
