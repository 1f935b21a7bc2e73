//! The plots of an evaluation's page.

use instep_stage::{Axis, Plot};

use super::{Outcome, scores};

const WHO: [&str; 2] = ["network", "baseline"];

pub(super) fn ranking(ranked: &[&Outcome]) -> Plot {
    let names = Axis::of_categories(ranked.iter().map(|outcome| &outcome.name));
    let bars = |who: usize| {
        ranked.iter().enumerate().map(move |(at, outcome)| {
            bar(at, who, [&outcome.network, &outcome.baseline][who].balanced_accuracy)
        })
    };
    let chance = 100.0 / ranked[0].classes.len() as f64;
    let plot = Plot::new("Balanced accuracy", names, percent_axis());
    plot.bars(WHO[0], bars(0)).bars(WHO[1], bars(1)).level("chance", chance)
}

pub(super) fn by_person(outcome: &Outcome) -> Plot {
    let hits = outcome.predictions.each_ref().map(|all| scores::hits_by_person(all));
    let names = Axis::of_categories(hits[0].keys().map(|&person| &outcome.people[person]));
    let bars = |who: usize| {
        hits[who]
            .values()
            .enumerate()
            .map(move |(at, &(hits, all))| bar(at, who, hits as f64 / all as f64))
    };
    let plot = Plot::new(
        format!("Each person's {}s that were right", outcome.noun),
        names,
        percent_axis(),
    );
    plot.bars(WHO[0], bars(0)).bars(WHO[1], bars(1))
}

/// Only two classes have one curve. It is that of the rarer.
pub(super) fn roc(outcome: &Outcome) -> Option<Plot> {
    let [first, second] = &outcome.network.examples.confusion[..] else { return None };
    let rarer = usize::from(second.iter().sum::<usize>() <= first.iter().sum());
    let class = &outcome.classes[rarer];
    let [x, y] = ["False positive rate", "True positive rate"]
        .map(|label| Axis::new(label).between(0.0, 1.0));
    let mut plot = Plot::new(format!("Finding {class}"), x, y);
    for (name, predictions) in WHO.into_iter().zip(&outcome.predictions) {
        plot = plot.line(name, scores::roc(predictions, rarer)?);
    }
    Some(plot.line("chance", [(0.0, 0.0), (1.0, 1.0)]))
}

/// The mean over the splits that reached each epoch.
pub(super) fn losses(outcome: &Outcome) -> Plot {
    let mut plot =
        Plot::new("Loss, as the mean over splits", Axis::new("Epoch"), Axis::new("Cross-entropy"));
    for name in ["training", "validation"] {
        let histories = outcome.splits.iter().map(|split| &split.history);
        let curves = histories
            .map(|one| if name == "training" { &one.training_loss } else { &one.validation_loss });
        let mean = |epoch: usize| {
            let losses: Vec<f64> =
                curves.clone().filter_map(|curve| Some(f64::from(*curve.get(epoch)?))).collect();
            (!losses.is_empty())
                .then(|| ((epoch + 1) as f64, losses.iter().sum::<f64>() / losses.len() as f64))
        };
        let points: Vec<_> = (0..).map_while(mean).collect();
        plot = match points.len() {
            0 => plot,
            1 => plot.dots(name, points),
            _ => plot.line(name, points),
        };
    }
    plot
}

/// The network's bar stands left of its place, and the baseline's right.
fn bar(place: usize, who: usize, share: f64) -> (f64, f64, f64) {
    let from = place as f64 + 0.3 * (who as f64 - 1.0);
    (from, from + 0.3, 100.0 * share)
}

fn percent_axis() -> Axis {
    Axis::new("%").between(0.0, 100.0)
}
