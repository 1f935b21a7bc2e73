//! Postures and turns against what people labelled.

use std::path::Path;

use anyhow::{Context, Result, ensure};
use instep_posture::{Posture, PostureSettings, Postures};

use super::steps::{ACTIVITIES_HZ, acceleration, tables_in};
use super::study::{Recording, Results, START};
use crate::lines;
use crate::page::{Section, table};

const PAGE: &str = "posture.md";
const LEAST_LYING_SHARE: f64 = 0.95;
const LEAST_TURNS_SHARE: f64 = 0.9;

/// Each activity is put this far after the one before, as on a day with gaps.
const SLOT_S: f64 = 600.0;

const ACTIVITIES: [(f64, &str, Posture); 5] = [
    (1.0, "Sitting", Posture::Sitting),
    (2.0, "Standing", Posture::Standing),
    (9.0, "Walking", Posture::Standing),
    (3.0, "Lying on the back", Posture::Lying),
    (4.0, "Lying on the side", Posture::Lying),
];

/// On the daily activities of Altun, Barshan and Tunçel. No axis is given, so each person's walk shows which is up.
pub(crate) fn on_activities(folder: &Path) -> Result<Section> {
    let mut people = Vec::new();
    for path in tables_in(folder)? {
        let all = lines::numbers::<17>(&path, "an activity, a sample's number and five sensors")?;
        let sample = |row: &[f64; 17]| {
            (
                row[0] * SLOT_S + row[1] / ACTIVITIES_HZ,
                vec![acceleration(&row[2..]), acceleration(&row[11..])],
            )
        };
        let (name, devices) = (format!("P{}", people.len()), vec!["torso", "right_leg"]);
        people.push(Recording { name, devices, rows: all.iter().map(sample).collect() });
    }
    let (days, mut with_thigh) = (Results::of(&people, "")?, PostureSettings::default());
    with_thigh.thigh = Some("right_leg".into());
    // For each activity: its samples, those on the right side of lying, and those wholly right.
    let mut counts = [[0.0; 3]; ACTIVITIES.len()];
    for person in &people {
        let day = days.day_of(person)?;
        let (trunk, both) =
            (Postures::of(&day, &PostureSettings::default())?, Postures::of(&day, &with_thigh)?);
        for (time, _) in &person.rows {
            let Some(at) = ACTIVITIES.iter().position(|one| one.0 == (time / SLOT_S).floor())
            else {
                continue;
            };
            let is_lying = trunk.at(START + time).map(|found| found == Posture::Lying);
            let truth = ACTIVITIES[at].2;
            let hits = [
                true,
                is_lying == Some(truth == Posture::Lying),
                both.at(START + time) == Some(truth),
            ];
            counts[at].iter_mut().zip(hits).for_each(|(count, hit)| *count += f64::from(hit));
        }
    }
    let all = [0, 1, 2].map(|column| counts.iter().map(|row| row[column]).sum::<f64>());
    ensure!(all[0] > 0.0, "{} has none of the activities", folder.display());
    let row = |(title, [samples, lying, whole]): (&str, [f64; 3])| {
        let minutes = format!("{:.0}", samples / ACTIVITIES_HZ / 60.0);
        vec![title.to_owned(), minutes, percent(lying / samples), percent(whole / samples)]
    };
    let rows = ACTIVITIES.iter().map(|one| one.1).zip(counts).chain([("**All**", all)]).map(row);
    let heads = [
        "Time that was told right",
        "Minutes",
        "Lying or upright, by the chest",
        "One of three, with the thigh",
    ];
    Ok(Section {
        page: PAGE,
        name: "postures",
        markdown: table(&heads, rows),
        failure: (all[1] < LEAST_LYING_SHARE * all[0])
            .then(|| format!("lying was told on {}", percent(all[1] / all[0]))),
    })
}

/// On the Timed-Up-and-Go runs of Matey-Sanz, Casteleyn and Granell.
pub(crate) fn on_turns(folder: &Path) -> Result<Section> {
    let mut runs = Vec::new();
    for path in tables_in(folder)? {
        let rows = lines::labelled::<7>(
            &path,
            "three accelerations, three rates, a time in ms and a label",
        )?;
        let time = |(row, _): &([f64; 7], String)| (row[6] - rows[0].0[6]) / 1e3;
        let phases = rows.chunk_by(|a, b| a.1 == b.1).filter(|phase| phase[0].1 == "TURNING");
        let turns: Vec<_> =
            phases.map(|phase| [time(&phase[0]), time(&phase[phase.len() - 1])]).collect();
        let samples = rows
            .iter()
            .map(|one| (time(one), vec![acceleration(&one.0), acceleration(&one.0[3..])]));
        let (name, devices) = (format!("T{}", runs.len()), vec!["phone", "phone gyro"]);
        runs.push((Recording { name, devices, rows: samples.collect() }, turns));
    }
    let results =
        Results::of(runs.iter().map(|run| &run.0), "[[stage]]\nkind = 'turns'\ndevice = 'phone'")?;
    let (mut covered, mut angles, mut others) = (Vec::new(), Vec::new(), 0);
    for (recording, labelled) in &runs {
        let found = results.numbers::<4>(recording, "turns")?;
        let shared_s = |[start, end]: &[f64; 2], turn: &[f64; 4]| {
            (end.min(turn[1] - START) - start.max(turn[0] - START)).max(0.0)
        };
        for turn in &found {
            match labelled.iter().any(|label| shared_s(label, turn) > 0.0) {
                true => angles.push(turn[2].abs()),
                false => others += 1,
            }
        }
        covered.extend(labelled.iter().map(|label| {
            found.iter().map(|turn| shared_s(label, turn)).sum::<f64>() / (label[1] - label[0])
        }));
    }
    angles.sort_by(f64::total_cmp);
    let count = |least: f64| covered.iter().filter(|&&share| share > least).count();
    let rows = [
        (
            "Labelled turns that a found one overlaps",
            format!("{} of {}", count(0.0), covered.len()),
        ),
        ("Those of which it covers over half", count(0.5).to_string()),
        ("Turns found where none is labelled", others.to_string()),
        (
            "Median angle, of half turns",
            format!("{:.0}°", angles.get(angles.len() / 2).context("no turn was found")?),
        ),
    ];
    Ok(Section {
        page: PAGE,
        name: "turns",
        markdown: table(
            &["With the defaults", "Measured"],
            rows.into_iter().map(|(what, value)| vec![what.into(), value]),
        ),
        failure: ((count(0.0) as f64) < LEAST_TURNS_SHARE * covered.len() as f64)
            .then(|| format!("only {} of {} turns were found", count(0.0), covered.len())),
    })
}

pub(super) fn percent(share: f64) -> String {
    format!("{:.1}%", 100.0 * share)
}
