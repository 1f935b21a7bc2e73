//! An evaluation as tables and plots.

use instep_stage::{Axis, Plot, Section};

use super::{Evaluation, Outcome, Scores};

/// A curve is drawn through about this many of its points.
const CURVE_POINTS: usize = 400;
const LONGEST_SHOWN_DELAY_S: f64 = 8.0;

const READING: &str = "A frame is labelled at its window's centre. Tolerant scores do not count a \
    wrong frame within 2 s of a freeze's start or end. A freeze is caught if an episode overlaps it, \
    and its delay is 0 if that episode had already begun. A false alarm is over 2 s from every \
    freeze. A live detector is timed by when it speaks. Each method is trained, and its threshold \
    chosen, without the subject that it is scored on. This is for research, and is no diagnosis.";

impl Scores {
    /// The heading of each of [`Self::cells`].
    pub(crate) const HEADINGS: &[&str] = &[
        "AUROC",
        "F1",
        "Sens.",
        "Spec.",
        "Tol. F1",
        "Tol. sens.",
        "Tol. spec.",
        "Caught",
        "Delay",
        "False/h",
    ];

    /// The main figures, for a row of a table.
    pub(crate) fn cells(&self) -> Vec<String> {
        let shown = |value: Option<f64>, decimals: usize, unit: &str| {
            value.map_or("–".to_owned(), |value| format!("{value:.decimals$}{unit}"))
        };
        let frames =
            [&self.strict, &self.tolerant].map(|of| [of.f1, of.sensitivity, of.specificity]);
        let shares = [self.auroc].into_iter().chain(frames.into_iter().flatten());
        let episodes = [
            format!("{}/{}", self.caught, self.freezes),
            shown(self.median_delay_s, 2, " s"),
            shown(self.false_alarms_per_hour, 1, ""),
        ];
        shares.map(|share| shown(share, 3, "")).chain(episodes).collect()
    }
}

impl Outcome {
    /// The detector's name, and whether it ran live.
    pub(crate) fn title(&self) -> String {
        format!("{}{}", self.detector, if self.live { ", live" } else { "" })
    }

    /// Its title, its devices and its pooled [`Scores::cells`].
    pub fn cells(&self) -> Vec<String> {
        [vec![self.title(), self.devices.join("+")], self.pooled.cells()].concat()
    }

    /// The heading of each of [`Self::cells`].
    pub fn headings() -> Vec<&'static str> {
        [&["Detector", "Devices"], Scores::HEADINGS].concat()
    }

    /// For each subject, their name and their [`Scores::cells`].
    pub(crate) fn subject_rows(&self) -> impl Iterator<Item = Vec<String>> {
        self.subjects.iter().map(|(name, scores)| [vec![name.clone()], scores.cells()].concat())
    }
}

impl Evaluation {
    /// The sections of a page that shows it.
    pub fn sections(&self) -> Vec<Section> {
        let mut pooled = Section::new("All subjects together");
        for finding in self.failures.iter().chain(&self.findings) {
            pooled.text(format!("{}: {finding}", finding.severity));
        }
        let rows = |live| {
            let outcomes = self.outcomes.iter().filter(move |outcome| outcome.live == live);
            outcomes.map(|one| [vec![one.detector.clone()], one.cells().split_off(1)].concat())
        };
        let has_live = self.outcomes.iter().any(|outcome| outcome.live);
        pooled.table(Outcome::headings(), rows(false));
        if has_live {
            pooled.heading("Live").table(Outcome::headings(), rows(true));
        }
        pooled.caption(READING);
        pooled.plots([self.curves()].into_iter().chain(has_live.then(|| self.delays())));

        let mut apart = Section::new("Subject by subject");
        let mut names: Vec<&String> =
            self.outcomes.iter().flat_map(|of| of.subjects.keys()).collect();
        names.sort();
        names.dedup();
        let whole = || self.outcomes.iter().filter(|outcome| !outcome.live);
        let auroc = |name: &String| {
            let of = |outcome: &Outcome| outcome.subjects.get(name).and_then(|scores| scores.auroc);
            (name.clone(), whole().map(|outcome| of(outcome).unwrap_or(f64::NAN)).collect())
        };
        apart.heading("AUROC").matrix(whole().map(Outcome::title), names.into_iter().map(auroc), 2);
        for outcome in &self.outcomes {
            let headings = [&["Subject"], Scores::HEADINGS].concat();
            apart.heading(outcome.title()).table(headings, outcome.subject_rows());
        }
        vec![pooled, apart]
    }

    fn curves(&self) -> Plot {
        let [x, y] =
            ["1 − specificity", "Sensitivity"].map(|label| Axis::new(label).between(0.0, 1.0));
        let mut plot = Plot::new("Receiver operating characteristic", x, y).with_height(360);
        for Outcome { detector, curve, .. } in
            self.outcomes.iter().filter(|of| !of.curve.is_empty())
        {
            // The last step can be a long one, over all the frames that tie at the lowest score.
            let (most, last_step) = curve.split_at(curve.len() - 2);
            let points = most.iter().step_by(curve.len().div_ceil(CURVE_POINTS)).chain(last_step);
            plot = plot.line(detector, points.copied());
        }
        plot
    }

    fn delays(&self) -> Plot {
        let x = Axis::new("Seconds since the freeze began").between(0.0, LONGEST_SHOWN_DELAY_S);
        let y = Axis::new("Share of all freezes").between(0.0, 1.0);
        let mut plot = Plot::new("Freezes announced live", x, y).with_height(360);
        for outcome in self.outcomes.iter().filter(|outcome| outcome.live) {
            let point = |tenths: u32| {
                let seconds = f64::from(tenths) / 10.0;
                let announced = outcome.delays_s.iter().filter(|&&delay| delay <= seconds).count();
                (seconds, announced as f64 / outcome.pooled.freezes as f64)
            };
            plot = plot
                .line(&outcome.detector, (0..=(LONGEST_SHOWN_DELAY_S * 10.0) as u32).map(point));
        }
        plot
    }
}
