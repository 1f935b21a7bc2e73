//! Several streams of a day as one.

use crate::{Day, Form, Run, StageError};

/// The stretches in which each of some streams was worn and alive.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Joined {
    /// Each row holds the channels of each stream in turn; see [`Run::side_by_side`].
    pub runs: Vec<Run>,
    /// How much was left out because the devices' clocks could not be brought together.
    pub unsynchronised_s: f64,
}

impl Joined {
    /// Puts the [worn runs](Day::worn_runs) of `streams`, each a device and a name, side by side.
    /// They must have one rate in `form`, which [`Form::Native`] does not promise.
    ///
    /// A row counts as a gap where the streams' bounds on the timing error add up to more than
    /// `max_uncertainty_s`. The streams of one device share a clock, and need no such limit.
    pub fn read<'a>(
        day: &dyn Day,
        streams: impl IntoIterator<Item = (&'a str, &'a str)>,
        form: Form,
        max_uncertainty_s: Option<f32>,
    ) -> Result<Self, StageError> {
        let mut joined: Option<Vec<Run>> = None;
        for (device, stream) in streams {
            let runs = day.worn_runs(device, stream, form)?;
            if let (Some([earlier, ..]), [own, ..]) = (joined.as_deref(), &runs[..])
                && earlier.rate_hz() != own.rate_hz()
            {
                return Err(StageError::new(format!(
                    "{device}/{stream} is at {} Hz, and cannot be put beside a stream at {} Hz. \
                     Ask for both at one rate.",
                    own.rate_hz(),
                    earlier.rate_hz()
                )));
            }
            joined = Some(match joined {
                Some(joined) => Run::side_by_side(&joined, &runs),
                None => runs,
            });
        }
        let length_s = |runs: &[Run]| runs.iter().map(Run::duration_s).sum::<f64>();
        let mut runs = joined.unwrap_or_default();
        let all_s = length_s(&runs);
        if let Some(max_s) = max_uncertainty_s {
            let is_close = |run: &Run, row: usize| run.sync_uncertainty_s()[row] <= max_s;
            runs = runs.into_iter().flat_map(|run| run.keep(is_close)).collect();
        }
        Ok(Self { unsynchronised_s: all_s - length_s(&runs), runs })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{MemoryDay, flags};

    fn read(second: &str, max_uncertainty_s: Option<f32>) -> Result<Joined, StageError> {
        let run = |rate_hz, value| Run::new(0.0, rate_hz, 1, vec![value; 6]);
        let flags = vec![flags::NOT_WORN, flags::CLIPPED, 0, flags::FROZEN, 0, 0];
        let bounds_s = vec![0.25, 0.25, 0.25, 0.25, 0.25, 0.5];
        let mut day = MemoryDay::new("P01", "1970-01-01");
        day.add("ankle", "acc", run(1.0, 1.0).with_quality(flags, vec![0.25; 6]));
        day.add("trunk", "acc", run(1.0, 2.0).with_quality(vec![0; 6], bounds_s));
        day.add("wrist", "acc", run(2.0, 3.0));
        Joined::read(&day, [("ankle", "acc"), (second, "acc")], Form::Native, max_uncertainty_s)
    }

    #[test]
    fn only_rows_that_are_worn_alive_and_on_one_time_are_kept() {
        for (max_s, spans, left_out_s) in
            [(None, [(1.0, 3.0), (4.0, 6.0)], 0.0), (Some(0.5), [(1.0, 3.0), (4.0, 5.0)], 1.0)]
        {
            let Joined { runs, unsynchronised_s } = read("trunk", max_s).unwrap();
            let found: Vec<_> = runs.iter().map(|run| (run.time(0), run.time(run.len()))).collect();
            assert_eq!((&found[..], unsynchronised_s), (&spans[..], left_out_s));
            assert!(runs.iter().flat_map(Run::rows).all(|row| row == [1.0, 2.0]));
        }
    }

    #[test]
    fn streams_of_two_rates_are_refused() {
        assert!(read("wrist", None).unwrap_err().to_string().starts_with("wrist/acc is at 2 Hz"));
    }
}
