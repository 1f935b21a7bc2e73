//! An evaluation as a page, and as tables.

use instep_report::Page;
use instep_stage::{Section, Table};

use super::scores::{Accuracy, Scores};
use super::{Evaluation, Outcome, plots};
use crate::settings::Split;

/// Beyond this rank, a variant shows its confusion matrix and no plots.
const MOST_PLOTTED: usize = 8;

impl Evaluation {
    pub(crate) fn page(&self) -> Page {
        let mut summary = Section::new(if self.variants.len() > 1 { "Ranking" } else { "Result" });
        if self.labels_shuffled {
            summary.text(
                "The labels were shuffled. \
                 An accuracy clearly above chance would mean that something leaks.",
            );
        }
        let (headings, rows) = self.summary();
        summary.table(headings, rows).plots([plots::ranking(&self.ranked())]).caption(
            "Every score is on people whom the network has not seen. Chance is what always naming the \
             commonest class would score. The baseline is a logistic regression on each channel's strength \
             in five frequency bands, on the same splits. Balanced accuracy is the mean of each class's \
             recall. The best of many variants looks better than it is. This is research software, and \
             makes no diagnosis.",
        );
        let mut sections = vec![summary];
        if !self.findings.is_empty() {
            let mut section = Section::new("What was left out");
            let rows =
                self.findings.iter().map(|one| vec![one.severity.to_string(), one.to_string()]);
            section.table(["Kind", "What"], rows);
            sections.push(section);
        }
        let details = self.ranked().into_iter().enumerate();
        sections.extend(details.map(|(rank, outcome)| outcome.section(rank < MOST_PLOTTED)));
        Page::new(format!("Experiment {}", self.experiment), &self.description, sections)
    }

    /// The headings and the rows of the ranking.
    pub(crate) fn summary(&self) -> (Vec<String>, Vec<Vec<String>>) {
        let by_person = self.variants.iter().any(|outcome| outcome.network.people.is_some());
        let row = |outcome: &&Outcome| {
            let Outcome { name, network, baseline, .. } = outcome;
            let people = network.people.as_ref().map_or("–".into(), |one| percent(one.accuracy));
            let accuracies =
                [network.examples.accuracy, network.examples.chance, baseline.examples.accuracy];
            let mut cells = vec![name.clone()];
            cells.extend(accuracies.map(percent).into_iter().chain(by_person.then_some(people)));
            cells.extend([percent(network.balanced_accuracy), auroc(network)]);
            cells
        };
        let headings =
            ["Variant", "Accuracy", "Chance", "Baseline", "By person", "Balanced", "AUROC"];
        let headings = headings.into_iter().filter(|heading| by_person || *heading != "By person");
        (headings.map(str::to_owned).collect(), self.ranked().iter().map(row).collect())
    }

    /// A row for each example that each split of each variant tested.
    pub(crate) fn predictions(&self) -> Table {
        let all = || {
            self.variants.iter().flat_map(|outcome| {
                outcome.predictions[0]
                    .iter()
                    .zip(&outcome.places)
                    .map(move |(one, place)| (outcome, one, place))
            })
        };
        let table = Table::new("predictions")
            .texts("variant", all().map(|(outcome, ..)| &outcome.name))
            .numbers("split", 0, all().map(|(_, one, _)| (one.split + 1) as f64))
            .texts("subject", all().map(|(outcome, one, _)| &outcome.people[one.person]))
            .texts("source", all().map(|(.., place)| &place.0))
            .numbers("start", 3, all().map(|(.., place)| place.1))
            .texts("label", all().map(|(outcome, one, _)| &outcome.classes[one.class]))
            .texts("predicted", all().map(|(outcome, one, _)| &outcome.classes[one.predicted()]));
        let classes: std::collections::BTreeSet<_> =
            self.variants.iter().flat_map(|one| &one.classes).collect();
        classes.into_iter().fold(table, |table, class| {
            let shares = all().map(|(outcome, one, _)| {
                outcome.classes.binary_search(class).map_or(f64::NAN, |at| one.shares[at].into())
            });
            table.numbers(format!("score_{class}"), 6, shares)
        })
    }

    /// By balanced accuracy, which is the plain one where the classes are of one size.
    fn ranked(&self) -> Vec<&Outcome> {
        let mut ranked: Vec<_> = self.variants.iter().collect();
        ranked.sort_by(|a, b| b.network.balanced_accuracy.total_cmp(&a.network.balanced_accuracy));
        ranked
    }
}

impl Outcome {
    fn section(&self, has_plots: bool) -> Section {
        let (mut section, noun) = (Section::new(&self.name), self.noun);
        section.text(self.method());
        let row = |what: String, network: &Accuracy, baseline: &Accuracy| {
            let [low, high] = network.interval.map(percent);
            let with_margin =
                format!("{} ± {:.1}", percent(network.accuracy), 100.0 * network.margin);
            vec![
                what,
                with_margin,
                format!("{low} to {high}"),
                percent(network.chance),
                percent(baseline.accuracy),
            ]
        };
        let (network, baseline) = (&self.network, &self.baseline);
        let people = network.people.as_ref().zip(baseline.people.as_ref());
        let mut rows = vec![row(
            format!("{} {noun}s", network.examples.count),
            &network.examples,
            &baseline.examples,
        )];
        rows.extend(
            people
                .map(|(own, other)| row(format!("{} people, by majority", own.count), own, other)),
        );
        section.table(["Of", "Accuracy", "95% interval", "Chance", "Baseline"], rows).caption(format!(
            "The ± is 1.96 √(p (1 − p) / n), which takes all {noun}s to be independent. The interval \
             counts people, and is the one to quote. AUROC is {}, and the baseline's {}.",
            auroc(network),
            auroc(baseline)
        ));
        let tables = [
            (format!("{noun}s"), Some(&network.examples)),
            ("people".into(), network.people.as_ref()),
        ];
        for (what, accuracy) in tables.into_iter().filter_map(|(what, one)| Some((what, one?))) {
            let rows = self.classes.iter().zip(&accuracy.confusion);
            let rows = rows.map(|(class, row)| {
                (format!("{class} {what}"), row.iter().map(|&count| count as f64).collect())
            });
            section.matrix(self.classes.iter().map(|class| format!("taken for {class}")), rows, 0);
        }
        if has_plots {
            section
                .plots([plots::by_person(self)])
                .plots(plots::roc(self).into_iter().chain([plots::losses(self)]));
        }
        section
    }

    fn method(&self) -> String {
        let (settings, word) = (&self.settings, |value: serde_json::Value| {
            value.as_str().unwrap_or_default().to_owned()
        });
        let splits = match settings.split {
            Split::LeaveOneOut => {
                format!("Each of {} people is left out in turn", self.splits.len())
            }
            Split::Random => {
                let each: Vec<_> =
                    self.network.accuracy_by_split.iter().copied().map(percent).collect();
                format!("The random splits by person scored {}, and are pooled", each.join(", "))
            }
        };
        format!(
            "The {} network, on {} input from {}: {} s at {} Hz. {splits}.",
            word(serde_json::json!(settings.network)),
            word(serde_json::json!(settings.input)),
            settings.sensors.join(", "),
            settings.window_s,
            settings.rate_hz,
        )
    }
}

fn percent(share: f64) -> String {
    format!("{:.1}%", 100.0 * share)
}

fn auroc(scores: &Scores) -> String {
    scores.auroc.map_or("–".into(), |area| format!("{area:.3}"))
}
