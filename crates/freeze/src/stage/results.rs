//! What the stage gives for a day: the table of episodes, the series and the report's section.

use instep_stage::{
    Analysis, Axis, Finding, Plot, Run, Section, Series, Stream, Table, flags, spoken_duration,
};

use crate::Preset;
use crate::detector::{Detection, Detector, Episode, Scorer};
use crate::measures::AXES;
use crate::sensors::MOST_UNCERTAINTY_S;
use crate::span::Span;

const TITLE: &str = "Freezing of gait";

/// Samples that were mended or cut off. Each can put power into the freeze band.
const DOUBTFUL: u16 = flags::INTERPOLATED | flags::ARTEFACT | flags::CLIPPED;

/// The index is drawn from a hundredth to a hundred, so that rest and tremor do not flatten the rest.
const SHOWN_INDEX: [f64; 2] = [0.01, 100.0];

/// One row of the table.
struct FreezeRow {
    span: Span,
    peak_score: f64,
    flagged_share: f64,
    sync_uncertainty_s: f64,
    is_cut_short: bool,
}

impl FreezeRow {
    fn new(run: &Run, track: &Detection, episode: &Episode) -> Self {
        let (rows, frames) = (run.rows_between(episode.span.0, episode.span.1), &episode.frames);
        let flagged = run.flags()[rows.clone()].iter().filter(|&bits| bits & DOUBTFUL != 0).count();
        let bounds = run.sync_uncertainty_s()[rows.clone()].iter().copied();
        Self {
            span: episode.span,
            peak_score: track.scores[frames.clone()].iter().copied().fold(f64::MIN, f64::max),
            flagged_share: flagged as f64 / rows.len() as f64,
            sync_uncertainty_s: bounds.fold(0.0, f32::max).into(),
            is_cut_short: frames.start == 0 || frames.end == track.scores.len(),
        }
    }

    fn duration_s(&self) -> f64 {
        self.span.1 - self.span.0
    }
}

pub(super) fn not_searched(cause: &str) -> Analysis {
    let mut section = Section::new(TITLE);
    section
        .text("This day was not searched, so its empty table does not mean that it had no freeze.");
    let mut analysis = Analysis::new(section);
    analysis.tables.push(table(&[]));
    let finding =
        Finding::warning("freeze_not_searched", format!("Freezes were not sought. {cause}"));
    analysis
        .findings
        .push(finding.with_fix("Check `device` or `model_devices` in the freeze stage."));
    analysis
}

pub(super) fn of(detector: &Detector, streams: &[&Stream], runs: &[Run]) -> Analysis {
    let window_rows = detector.measures().window_rows();
    let runs: Vec<&Run> = runs.iter().filter(|run| run.len() >= window_rows).collect();
    let devices: Vec<_> = streams.iter().map(|stream| stream.device.as_str()).collect();
    let devices = devices.join(" and ");
    if runs.is_empty() {
        return not_searched(&format!("There is no whole window of usable data from {devices}."));
    }
    let tracks: Vec<Detection> = runs.iter().map(|run| detector.track(run)).collect();
    let mut freezes = Vec::new();
    for (run, track) in runs.iter().zip(&tracks) {
        freezes.extend(track.freezes.iter().map(|episode| FreezeRow::new(run, track, episode)));
    }
    let searched_s: f64 = runs.iter().map(|run| run.duration_s()).sum();

    let mut section = Section::new(TITLE);
    section.figures(figures(&freezes, searched_s, &devices));
    section
        .plots([score_plot(detector, &tracks)])
        .plots([movement_plot(&runs, &tracks, streams[0])]);
    section.caption(caption(detector));
    let mut analysis = Analysis::new(section);
    analysis.tables.push(table(&freezes));
    if let Scorer::Model(_) = detector.scorer {
        let index = Detector::new(Scorer::Preset(Preset::Default));
        let of_index: Vec<Detection> = runs.iter().map(|run| index.track(run)).collect();
        analysis.series.push(series("freeze_index", "index", &of_index));
        analysis.series.push(series("freeze_score", "score", &tracks));
    } else {
        analysis.series.push(series("freeze_index", "index", &tracks));
    }
    let is_loose = |freeze: &&FreezeRow| freeze.sync_uncertainty_s > MOST_UNCERTAINTY_S.into();
    let loose = freezes.iter().filter(is_loose).count();
    if loose > 0 {
        let message = format!(
            "The times of {loose} of these episodes may be over {MOST_UNCERTAINTY_S} s off from \
             those of the other devices. Their lengths are not affected."
        );
        analysis.findings.push(Finding::note("freeze_times_uncertain", message));
    }
    analysis
}

fn table(freezes: &[FreezeRow]) -> Table {
    let column = |cell: fn(&FreezeRow) -> f64| freezes.iter().map(cell);
    Table::new("freezes")
        .numbers("start", 3, column(|freeze| freeze.span.0))
        .numbers("end", 3, column(|freeze| freeze.span.1))
        .numbers("duration_s", 3, column(FreezeRow::duration_s))
        .numbers("peak_score", 3, column(|freeze| freeze.peak_score))
        .numbers("flagged_share", 3, column(|freeze| freeze.flagged_share))
        .numbers("sync_uncertainty_s", 3, column(|freeze| freeze.sync_uncertainty_s))
        .numbers("cut_short", 0, column(|freeze| u8::from(freeze.is_cut_short).into()))
}

fn series(name: &str, channel: &str, tracks: &[Detection]) -> Series {
    let mut series = Series::new(name, "1", [channel]);
    for (time, score) in tracks.iter().flat_map(|track| track.times.iter().zip(&track.scores)) {
        series.push(*time, &[*score as f32]);
    }
    series
}

fn figures(freezes: &[FreezeRow], searched_s: f64, devices: &str) -> Vec<(&'static str, String)> {
    let durations = || freezes.iter().map(FreezeRow::duration_s);
    let mut figures = vec![("Episodes", freezes.len().to_string())];
    if let Some(longest_s) = durations().reduce(f64::max) {
        figures.extend([
            ("Time frozen", spoken_duration(durations().sum())),
            ("Longest", spoken_duration(longest_s)),
        ]);
    }
    figures.extend([("Searched", spoken_duration(searched_s)), ("From", devices.to_owned())]);
    figures
}

fn with_episodes(title: &str, y: Axis, tracks: &[Detection]) -> Plot {
    let freezes = tracks.iter().flat_map(|track| &track.freezes).map(|episode| episode.span);
    let tremors = tracks.iter().flat_map(|track| &track.tremors).map(|episode| episode.span);
    let plot = Plot::new(title, Axis::time(), y).spans("freeze", freezes);
    match tremors.clone().next() {
        Some(_) => plot.spans("trembling away from walking", tremors),
        None => plot,
    }
}

fn score_plot(detector: &Detector, tracks: &[Detection]) -> Plot {
    let [low, high] = SHOWN_INDEX;
    let (title, y, [low, high]) = match detector.scorer {
        Scorer::Preset(_) => {
            ("Freeze index", Axis::new("Index").log().between(low, high), SHOWN_INDEX)
        }
        Scorer::Model(_) => ("The model's score", Axis::new("Score"), [f64::MIN, f64::MAX]),
    };
    let points = tracks.iter().flat_map(|track| {
        let scores = track.scores.iter().map(|score| score.clamp(low, high));
        let gap = track.times.last().map(|&time| (time, f64::NAN));
        track.times.iter().copied().zip(scores).chain(gap)
    });
    with_episodes(title, y, tracks).line("score", points).level("threshold", detector.threshold)
}

/// Lets a reader see whether an episode lies in walking.
fn movement_plot(runs: &[&Run], tracks: &[Detection], stream: &Stream) -> Plot {
    let size = |row: &[f32]| row[..AXES].iter().map(|&v| f64::from(v).powi(2)).sum::<f64>().sqrt();
    let points = runs.iter().flat_map(|run| {
        let rows = run.rows().enumerate().map(move |(row, values)| (run.time(row), size(values)));
        rows.chain([(run.time(run.len()), f64::NAN)])
    });
    let plot = with_episodes("Size of the acceleration", Axis::new("m/s²"), tracks);
    plot.line(&stream.device, points).with_height(150)
}

fn caption(detector: &Detector) -> String {
    let method = match &detector.scorer {
        Scorer::Preset(Preset::Default) => {
            "The index is the power from 3 to 8 Hz over that of the \
            strides, on all three axes. Trembling only counts as a freeze near walking."
                .to_owned()
        }
        Scorer::Preset(preset) => format!(
            "The preset {} divides the upright axis's power from 3 to 8 Hz by that from 0.5 to 3 Hz.",
            preset.name()
        ),
        Scorer::Model(model) => format!("The score is that of {model}."),
    };
    format!(
        "{method} A freeze with no trembling can be missed, and shuffling or stamping can be taken \
         for one. These are candidates for research, not a diagnosis."
    )
}
