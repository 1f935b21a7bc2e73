//! Step counts against the truth, and where there should be none.

use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use instep_stage::LiveEvent;

use super::study::{Recording, Results};
use crate::lines;
use crate::page::{Section, table};

const PAGE: &str = "gait.md";
const STAGES: &str =
    "[[stage]]\nkind = 'gait'\n[[stage]]\nkind = 'gait'\nname = 'original'\npreset = 'original'\n";
const COUNTERS: [&str; 3] = ["Default", "Live", "`original`"];

const MOST_MEAN_ERROR: f64 = 0.03;
const MOST_STEPS_A_MINUTE_AT_REST: f64 = 0.1;

const SITES: [&str; 5] = ["torso", "right_arm", "left_arm", "right_leg", "left_leg"];
const ACTIVITIES: [(&str, &[f64]); 4] =
    [("Sitting", &[1.0]), ("Standing", &[2.0]), ("Lying", &[3.0, 4.0]), ("Walking", &[9.0])];
pub(super) const ACTIVITIES_HZ: f64 = 25.0;

/// On the walks of the Oxford step counter data set. The counter is not told where the phone was.
pub(crate) fn on_walks(folder: &Path) -> Result<Section> {
    let mut walks = Vec::new();
    for (index, path) in tables_in(folder)?.iter().enumerate() {
        let rows = lines::numbers::<7>(path, "a time in ns, x, y, z and three step counts")?;
        let (first, last) = (rows[0], rows[rows.len() - 1]);
        let sample = |row: &[f64; 7]| ((row[0] - first[0]) / 1e9, vec![acceleration(&row[1..])]);
        let rows = rows.iter().map(sample).collect();
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        let title = name.split(['_', '.']).take(2).collect::<Vec<_>>().join(" ");
        let recording = Recording { name: format!("W{index}"), devices: vec!["sensor"], rows };
        ensure!(last[5] > first[5], "{} has no true steps in its sixth column", path.display());
        walks.push((title, last[5] - first[5], recording));
    }
    let results = Results::of(walks.iter().map(|walk| &walk.2), STAGES)?;
    let (mut rows, mut errors) = (Vec::new(), [0.0; COUNTERS.len()]);
    for (title, truth, recording) in &walks {
        let mut row = vec![title.clone(), truth.to_string()];
        for (count, mean_error) in counts(&results, recording)?.into_iter().zip(&mut errors) {
            let error = count as f64 / truth - 1.0;
            *mean_error += error.abs() / walks.len() as f64;
            row.push(format!("{count} ({:+.1}%)", 100.0 * error));
        }
        rows.push(row);
    }
    let means = errors.map(|error| format!("**{:.1}%**", 100.0 * error));
    rows.push([&["**Mean size of the error**".to_owned(), String::new()], &means[..]].concat());
    Ok(Section {
        page: PAGE,
        name: "walks",
        markdown: table(&[&["Walk", "True steps"], &COUNTERS[..]].concat(), rows.into_iter()),
        failure: (errors[0] > MOST_MEAN_ERROR)
            .then(|| format!("step counts are {:.1}% off on average", 100.0 * errors[0])),
    })
}

/// On the daily activities of Altun, Barshan and Tunçel, with each of five sensors alone.
pub(crate) fn at_rest(folder: &Path) -> Result<Section> {
    let mut clips = Vec::new();
    for path in tables_in(folder)? {
        let all = lines::numbers::<17>(&path, "an activity, a sample's number and five sensors")?;
        for rows in all.chunk_by(|a, b| a[0] == b[0]) {
            for (index, site) in SITES.into_iter().enumerate() {
                let sample = |row: &[f64; 17]| {
                    (row[1] / ACTIVITIES_HZ, vec![acceleration(&row[2 + 3 * index..])])
                };
                let (name, samples) =
                    (format!("C{}", clips.len()), rows.iter().map(sample).collect());
                clips.push((rows[0][0], Recording { name, devices: vec![site], rows: samples }));
            }
        }
    }
    let results = Results::of(clips.iter().map(|clip| &clip.1), STAGES)?;
    let (mut rows, mut failure) = (Vec::new(), None);
    for (activity, codes) in ACTIVITIES {
        let places: &[&str] = if activity == "Walking" { &["torso", "arm", "leg"] } else { &[""] };
        for place in places {
            let (mut minutes, mut totals) = (0.0, [0; COUNTERS.len()]);
            for (code, clip) in &clips {
                if codes.contains(code) && clip.devices[0].ends_with(place) {
                    minutes += clip.rows.len() as f64 / ACTIVITIES_HZ / 60.0;
                    totals.iter_mut().zip(counts(&results, clip)?).for_each(|(sum, n)| *sum += n);
                }
            }
            ensure!(minutes > 0.0, "{} has nobody who is {activity}", folder.display());
            let rates = totals.map(|steps| steps as f64 / minutes);
            if place.is_empty() && rates[0] > MOST_STEPS_A_MINUTE_AT_REST {
                failure = Some(format!("{activity} gives {:.1} steps a minute", rates[0]));
            }
            let title =
                format!("{activity}, {}", if place.is_empty() { "any place" } else { place });
            let rates = rates.map(|rate| format!("{rate:.1}"));
            rows.push([&[title, format!("{minutes:.0}")], &rates[..]].concat());
        }
    }
    let heads = [&["Steps a minute", "Minutes"], &COUNTERS[..]].concat();
    Ok(Section { page: PAGE, name: "rest", markdown: table(&heads, rows.into_iter()), failure })
}

/// By each of [`COUNTERS`].
fn counts(results: &Results, recording: &Recording) -> Result<[usize; COUNTERS.len()]> {
    let live = recording.streamed("gait")?.iter().filter(|one| one.name == LiveEvent::STEP).count();
    Ok([results.rows(recording, "steps")?, live, results.rows(recording, "original_steps")?])
}

pub(super) fn acceleration(columns: &[f64]) -> [f32; 3] {
    [0, 1, 2].map(|axis| columns[axis] as f32)
}

pub(super) fn tables_in(folder: &Path) -> Result<Vec<PathBuf>> {
    let mut paths = lines::files_in(folder)?;
    paths.retain(|path| path.to_string_lossy().trim_end_matches(".gz").ends_with(".csv"));
    ensure!(!paths.is_empty(), "{} holds no .csv or .csv.gz file", folder.display());
    Ok(paths)
}
