//! A model's outputs over one day, as a table and a section.

use instep_stage::{Analysis, Axis, Finding, Plot, Section, Table};

use crate::model::Model;

/// The report has no more colours than this.
const MOST_LINES: usize = 8;

/// `starts` and `outputs` have an entry for each window.
pub(crate) fn of(model: &Model, starts: &[f64], outputs: &[Vec<f32>]) -> Analysis {
    let class = |row: &Vec<f32>| {
        let finite = (0..row.len()).filter(|&at| row[at].is_finite());
        finite.max_by(|&a, &b| row[a].total_cmp(&row[b]))
    };
    let classes: Vec<Option<usize>> = outputs.iter().map(class).collect();
    let mut table = Table::new("predictions").numbers("start", 3, starts.iter().copied()).numbers(
        "end",
        3,
        starts.iter().map(|start| start + model.feed.window_s()),
    );
    if model.has_classes {
        let name = |class: &Option<usize>| class.map_or("", |at| &model.outputs[at]);
        table = table.texts("predicted", classes.iter().map(name));
    }
    for (at, field) in model.fields().enumerate() {
        table = table.numbers(field, 6, outputs.iter().map(|row| row[at].into()));
    }
    let mut analysis = Analysis::new(section(model, starts, outputs, &classes));
    analysis.tables.push(table);
    let unusable = outputs.iter().filter(|row| row.iter().any(|value| !value.is_finite())).count();
    if unusable > 0 {
        let message =
            format!("For {unusable} of {} windows, an output is no number.", starts.len());
        let fix = "Check the units, and whether the model divides by a window's spread.";
        analysis.findings.push(Finding::warning("learn_no_number", message).with_fix(fix));
    }
    analysis
}

fn section(
    model: &Model,
    starts: &[f64],
    outputs: &[Vec<f32>],
    classes: &[Option<usize>],
) -> Section {
    let (feed, name) = (&model.feed, model.file.file_name().unwrap_or_default().display());
    let mut section = Section::new(format!("Model {name}"));
    if starts.is_empty() {
        section.text("This day has no whole window of what the model needs.");
        return section;
    }
    let shown = || model.outputs.iter().enumerate().take(MOST_LINES);
    let count = starts.len() as f64;
    let figure = |(at, name): (usize, &String)| match model.has_classes {
        true => {
            let share = classes.iter().filter(|class| **class == Some(at)).count() as f64 / count;
            (format!("Taken for {name}"), format!("{:.1}%", 100.0 * share))
        }
        false => {
            let mean = outputs.iter().map(|row| f64::from(row[at])).sum::<f64>() / count;
            (format!("Mean of {name}"), format!("{mean:.3}"))
        }
    };
    section.figures(
        [("Windows".to_owned(), count.to_string())].into_iter().chain(shown().map(figure)),
    );
    let hop_s = feed.hop_samples as f64 / f64::from(feed.rate_hz);
    let mut plot = Plot::new("The model's outputs", Axis::time(), Axis::new("Score"));
    for (at, name) in shown() {
        let points = starts.iter().enumerate().flat_map(|(index, &start)| {
            let is_after_gap = index > 0 && start - starts[index - 1] > 1.5 * hop_s;
            let point = (start + feed.window_s() / 2.0, f64::from(outputs[index][at]));
            is_after_gap.then_some((point.0, f64::NAN)).into_iter().chain([point])
        });
        plot = plot.line(name, points);
    }
    let streams: Vec<_> =
        feed.inputs.iter().map(|one| format!("{}/{}", one.device, one.stream)).collect();
    section.plots([plot]).caption(format!(
        "Windows of {:.2} s every {hop_s:.2} s, from {} at {} Hz. A model's output is no diagnosis.",
        feed.window_s(),
        streams.join(", "),
        feed.rate_hz
    ));
    section
}
