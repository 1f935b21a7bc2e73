//! Lists the solver's tuned constants, and reads the options that change them.

use std::collections::BTreeSet;
use std::sync::Mutex;

use anyhow::{Context, Result, bail, ensure};
use instep_drift::tuning::{Constant, TOPICS};

use crate::page::text_table;

/// One constant at another value than the shipped one.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Change {
    pub(crate) constant: &'static Constant,
    pub(crate) value: f64,
}

impl Change {
    /// Reads `NAME=VALUE`.
    pub(crate) fn parse(text: &str) -> Result<Self> {
        let (name, value) = text.split_once('=').context("write it as NAME=VALUE")?;
        let [constant] = named(name.trim())?[..] else {
            bail!("{name} names several constants, and only one can be given a value");
        };
        let value: f64 = value.trim().parse().ok().context("its value is not a number")?;
        // Many are divisors or the sizes of steps.
        let has_its_sign = constant.shipped == 0.0 || value * constant.shipped > 0.0;
        ensure!(
            value.is_finite() && has_its_sign,
            "{} is shipped as {}: give a finite value of the same sign, and not 0",
            constant.name,
            shown(constant.shipped)
        );
        ensure!(
            !constant.is_whole || value.fract() == 0.0,
            "{} is a count: give a whole number",
            constant.name
        );
        Ok(Self { constant, value })
    }

    /// The present value of `constant` times each of `factors`, leaving out those that come to the
    /// same count.
    pub(crate) fn by_factors(constant: &'static Constant, factors: &[f64]) -> Vec<Self> {
        let mut changes: Vec<Self> = Vec::new();
        for factor in factors {
            let exact = constant.value() * factor;
            let value = if constant.is_whole { exact.round().max(1.0) } else { exact };
            if value != constant.value() && changes.iter().all(|known| known.value != value) {
                changes.push(Self { constant, value });
            }
        }
        changes
    }
}

/// The constant or the topic that is called `name`, or `all`.
pub(crate) fn named(name: &str) -> Result<Vec<&'static Constant>> {
    let is_named = |&(topic, constant): &(&str, &Constant)| {
        ["all", topic, constant.name].iter().any(|own| own.eq_ignore_ascii_case(name))
    };
    let found: Vec<_> = all().filter(is_named).map(|(_, constant)| constant).collect();
    ensure!(!found.is_empty(), "no constant or topic is called {name:?}: --constants lists them");
    Ok(found)
}

/// A table of every constant.
pub(crate) fn listing() -> String {
    let row = |(topic, constant): (&str, &Constant)| {
        let Constant { name, shipped, meaning, origin, .. } = *constant;
        vec![topic.into(), name.into(), shown(shipped), meaning.into(), origin.to_string()]
    };
    text_table(&["Topic", "Constant", "Value", "Meaning", "Origin"], all().map(row))
}

/// `value` to ten digits, which hides the rounding of a product.
pub(crate) fn shown(value: f64) -> String {
    let value: f64 = format!("{value:.9e}").parse().unwrap_or(value);
    if value != 0.0 && value.abs() < 1e-3 { format!("{value:e}") } else { value.to_string() }
}

/// A value far from the shipped one may overrun an array of the solver, on every thread. That is an
/// outcome of the experiment, so it gets one line for each place.
pub(crate) fn shorten_panics() {
    let seen = Mutex::new(BTreeSet::new());
    std::panic::set_hook(Box::new(move |panic| {
        let place = panic.location().map(ToString::to_string).unwrap_or_default();
        if seen.lock().is_ok_and(|mut seen| seen.insert(place.clone())) {
            eprintln!("note: stopped at {place}: {}", panic.payload_as_str().unwrap_or_default());
        }
    }));
}

pub(crate) fn parse_factor(text: &str) -> Result<f64> {
    let factor = text.parse().ok().filter(|factor: &f64| factor.is_finite() && *factor > 0.0);
    factor.context("give a number above 0")
}

fn all() -> impl Iterator<Item = (&'static str, &'static Constant)> {
    TOPICS.iter().flat_map(|&(topic, constants)| constants.iter().map(move |&one| (topic, one)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_means_one_constant_and_each_has_a_sentence() {
        for (_, constant) in all() {
            assert_eq!(named(constant.name).unwrap().len(), 1, "{}", constant.name);
            let meaning = constant.meaning;
            assert!(meaning.ends_with('.') && !meaning.contains('|'), "{}", constant.name);
        }
        assert_eq!(named("all").unwrap().len(), all().count());
    }

    #[test]
    fn a_value_that_the_solver_would_misread_is_refused() {
        assert_eq!(Change::parse("loss_cost = 9.5").unwrap().value, 9.5);
        for (text, says) in [
            ("LOSS_COST", "NAME=VALUE"),
            ("LOSS_KOST=9", "--constants"),
            ("paths=9", "several"),
            ("LOSS_COST=9,5", "not a number"),
            ("LOSS_COST=NaN", "finite"),
            ("LOSS_COST=inf", "finite"),
            ("LOSS_COST=-1", "sign"),
            ("RATE_STEP=0", "not 0"),
            ("MAX_ROUNDS=2.5", "whole"),
        ] {
            let error = Change::parse(text).unwrap_err().to_string();
            assert!(error.contains(says), "{text}: {error}");
        }
    }

    #[test]
    fn a_count_stays_whole_and_is_not_tried_twice() {
        let constant = named("MAX_ROUNDS").unwrap()[0];
        let changes = Change::by_factors(constant, &[1e-6, 1e-5, 1.0001, 2.0]);
        let values: Vec<f64> = changes.iter().map(|change| change.value).collect();
        assert_eq!(values, [1.0, 2.0 * constant.shipped]);
    }
}
