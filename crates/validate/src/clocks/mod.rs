//! How well clocks are solved, on simulated motion, on real motion with made faults, and on real clocks.

mod real;
mod sessions;
mod simulated;
mod tables;
mod tally;
mod trial;
mod varied;

use anyhow::{Context, Result};
use instep_simulate::{Day, Device, Fault};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rayon::prelude::*;

pub(crate) use self::sessions::on_real_clocks;
use self::tally::Tally;
use self::trial::Trial;
pub(crate) use self::varied::print_varied;
use crate::daphnet::Subject;
use crate::page::Section;

const DAY_S: f64 = 86_400.0;

/// The bounds are 95% bounds.
const LEAST_SHARE_HOLDING: f64 = 0.95;

/// Of the moving seconds of all trials together. Bounds would also hold if nothing were placed.
const LEAST_SHARE_WITHIN_ONE_SAMPLE: f64 = 0.95;

/// Which trials to run.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Choice<'a> {
    pub(crate) only: Option<&'a str>,
    pub(crate) round: u32,
}

impl Choice<'_> {
    fn includes(self, name: &str) -> bool {
        self.only.is_none_or(|text| name.contains(text))
    }
}

pub(crate) fn on_simulated_motion(choice: Choice) -> Result<Vec<Section>> {
    sections("simulated", &simulated::trials(choice.round), None, choice)
}

pub(crate) fn on_real_motion(subjects: &[Subject], choice: Choice) -> Result<Vec<Section>> {
    sections("daphnet", &real::trials(subjects, choice.round)?, Some(real::ORDINARY), choice)
}

/// The manual's tables, and with an `ordinary` situation the README's too. There are none if no
/// trial is chosen.
fn sections(
    name: &'static str,
    trials: &[Trial],
    ordinary: Option<&str>,
    choice: Choice,
) -> Result<Vec<Section>> {
    let is_chosen = |trial: &&Trial| choice.includes(&trial.name());
    let trials: Vec<&Trial> = trials.iter().filter(is_chosen).collect();
    if trials.is_empty() {
        return Ok(Vec::new());
    }
    println!("Running {} {name} trials", trials.len());
    let run = |&trial| Ok((trial, Trial::run(trial).with_context(|| trial.name())?));
    let results: Vec<(&Trial, Tally)> = trials.par_iter().map(run).collect::<Result<_>>()?;
    for (trial, tally) in &results {
        for note in tally.notes.iter().filter(|note| note.is_mistake || choice.only.is_some()) {
            println!("{}: {}", trial.name(), note.text);
        }
    }
    let pooled = Tally::pool(results.iter().map(|(_, tally)| tally));
    let in_manual = Section {
        page: "accuracy.md",
        name,
        markdown: tables::all(&results),
        failure: failure(name, &pooled).or_else(|| below_floor(name, &pooled, choice)),
    };
    let in_readme = ordinary.filter(|_| choice.only.is_none()).map(|ordinary| Section {
        page: "README.md",
        name: "comparison",
        markdown: tables::comparison(&results, ordinary),
        failure: None,
    });
    Ok([in_manual].into_iter().chain(in_readme).collect())
}

fn failure(name: &str, pooled: &Tally) -> Option<String> {
    match pooled.claims().share_holding() {
        Some(share) if share >= LEAST_SHARE_HOLDING => None,
        Some(share) => Some(format!("only {:.2}% of the {name} bounds hold", 100.0 * share)),
        None => Some(format!("no {name} trial claimed a bound")),
    }
}

/// Some situations cannot reach the floor, so it is only for all of the published trials together.
fn below_floor(name: &str, pooled: &Tally, choice: Choice) -> Option<String> {
    let share = pooled.moving.score().map_or(0.0, |score| score.within_one_sample);
    (choice.only.is_none() && choice.round == 0 && share < LEAST_SHARE_WITHIN_ONE_SAMPLE)
        .then(|| format!("only {:.2}% of the {name} seconds are within one sample", 100.0 * share))
}

/// A seed that depends on the trial's name alone (by FNV-1a), so that nobody picks it, and adding
/// a trial changes no other.
fn seed(situation: &str, case: &str, round: u32) -> u64 {
    let text = format!("{situation} {case} {round}");
    let step = |hash: u64, byte| (hash ^ u64::from(byte)).wrapping_mul(0x0100_0000_01b3);
    text.bytes().fold(0xcbf2_9ce4_8422_2325, step) % 1_000_000
}

/// Draws the sizes and places of a trial's faults.
struct Draw(ChaCha8Rng);

impl Draw {
    fn new(seed: u64) -> Self {
        Self(ChaCha8Rng::seed_from_u64(seed))
    }

    fn between(&mut self, least: f64, most: f64) -> f64 {
        self.0.random_range(least..most)
    }

    /// Of a size between these, and of either sign.
    fn signed(&mut self, least: f64, most: f64) -> f64 {
        self.between(least, most) * self.one_of(&[-1.0, 1.0])
    }

    fn one_of<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.0.random_range(0..choices.len() as u32) as usize]
    }

    /// Gives `device` one loss in each of `count` equal parts of the day, whatever the wearer is
    /// doing then. Lengths are even on a log scale, from 0.5 s to 10 minutes or a third of a part.
    fn losses(&mut self, mut day: Day, device: Device, count: u32) -> Day {
        // The devices are worn from before the first of these times until after the last.
        let (first_s, last_s) = (240.0, day.length_s - 120.0);
        let part_s = (last_s - first_s) / f64::from(count);
        for part in 0..count {
            let length_s = self.between(0.5f64.ln(), (part_s / 3.0).min(600.0).ln()).exp();
            let into_part_s = self.between(5.0, part_s - length_s - 5.0);
            let at_s = first_s + f64::from(part) * part_s + into_part_s;
            day = day.with(device, Fault::Loss { at_s, length_s });
        }
        day
    }
}
