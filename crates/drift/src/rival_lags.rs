//! Logs the strongest matches that a path left aside.

use std::collections::BTreeMap;

use crate::tuning::{LOSS_COST, MIN_JUMP_S, REPEAT_COST};
use crate::typed::{Clock, Match, Partner, Path};
use crate::weighed;

/// Chance gives hundreds of weak ones.
const MOST_LOGGED: usize = 5;

/// Logs the bouts whose `matches` agree on a lag that is not that of `path`.
pub(crate) fn log_rival_lags(
    matches: &[Match],
    path: Option<&Path>,
    base: &Clock,
    partners: &[Partner],
) {
    if !tracing::enabled!(tracing::Level::DEBUG) {
        return;
    }
    let ahead_of = |clock: &Clock, m: &Match| {
        partners[m.partner].clock.common(m.partner_time) - clock.common(m.time)
    };
    let is_aside =
        |m: &&Match| path.is_none_or(|path| ahead_of(&path.clock, m).abs() >= MIN_JUMP_S.get());
    let mut of_bouts: BTreeMap<_, Vec<&Match>> = BTreeMap::new();
    for m in matches.iter().filter(is_aside) {
        of_bouts.entry(m.bout.ok_or(m.time.unix_s().to_bits())).or_default().push(m);
    }
    let mut rivals = Vec::new();
    for mut aside in of_bouts.into_values() {
        aside.sort_by(|a, b| ahead_of(base, a).total_cmp(&ahead_of(base, b)));
        let is_close =
            |a: &&Match, b: &&Match| ahead_of(base, b) - ahead_of(base, a) < MIN_JUMP_S.get() / 2.0;
        for alike in aside.chunk_by(is_close) {
            rivals.push((alike.iter().map(|m| m.gain).sum::<f64>(), alike[alike.len() / 2]));
        }
    }
    rivals.sort_by(|a, b| b.0.total_cmp(&a.0));
    for &(gain, m) in rivals.iter().take(MOST_LOGGED) {
        let why = match path {
            None => "no chain of matches is firm (FIRM_GAIN)",
            Some(_) if gain < LOSS_COST.get().min(REPEAT_COST.get()) => {
                "it gains less than a jump to it costs (LOSS_COST, REPEAT_COST)"
            }
            Some(_) => "the best path does without it, or only makes a detour to it",
        };
        weighed!(
            "a rival lag",
            (false, why),
            at_s = m.time - base.span().start,
            offset_s = ahead_of(base, m),
            off_path_s = path.map_or(f64::NAN, |path| ahead_of(&path.clock, m)),
            gain = gain,
        );
    }
}
