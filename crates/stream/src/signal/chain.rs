//! Takes one stream's clean runs to the rows that one stage asked for.

use instep_signal::{FilterStep, Recipe};
use instep_stage::Form;

use super::filters::Filters;
use super::resample::{Decimator, Interpolator};

/// A stream up to this much faster than the grid has too little to alias to be worth a low-pass.
const SAME_RATE: f64 = 1.05;

/// The fine grid is this many times as fast as the stream, so that the cubic's images do not alias.
const OVERSAMPLING: f64 = 2.0;

/// Bounds the work for each second of samples.
const FASTEST_FINE_HZ: f64 = 8000.0;

#[derive(Debug)]
pub(crate) struct Chain {
    native: Vec<FilterStep>,
    resampled: Vec<FilterStep>,
    channels: usize,
    /// The channels, and as many again if what the filters remove is to be put back.
    width: usize,
    /// The stream's rate and the grid's, while there is a run.
    rates_hz: Option<(f64, u32)>,
    resampler: Option<Resampler>,
    grid: Option<OnGrid>,
    last: (i64, Vec<f32>),
}

#[derive(Debug)]
struct Resampler {
    interpolator: Interpolator,
    filters: Filters,
    decimator: Decimator,
}

/// What lasts for a whole run, even if its rate changes.
#[derive(Debug)]
struct OnGrid {
    filters: Filters,
    last_tick: Option<i64>,
    output: Vec<f32>,
}

impl Chain {
    pub(crate) fn new(recipe: Recipe, form: Form, channels: usize) -> Self {
        let (native, resampled) = match form {
            Form::Synchronised | Form::Recombined => (recipe.native, recipe.resampled),
            _ => Default::default(),
        };
        let width = if form == Form::Recombined { 2 * channels } else { channels };
        let last = (0, vec![0.0; channels]);
        Self {
            native,
            resampled,
            channels,
            width,
            rates_hz: None,
            resampler: None,
            grid: None,
            last,
        }
    }

    /// Says that the next sample is of a stream at `sampled_hz`, and for a grid at `rate_hz`.
    pub(crate) fn set_rates(
        &mut self,
        sampled_hz: f64,
        rate_hz: u32,
        out: &mut impl FnMut(i64, &[f32]),
    ) {
        if self.rates_hz.replace((sampled_hz, rate_hz)) == Some((sampled_hz, rate_hz)) {
            return;
        }
        self.grid.get_or_insert_with(|| OnGrid {
            filters: Filters::new(&self.resampled, self.channels, rate_hz.into(), f64::INFINITY),
            last_tick: None,
            output: vec![0.0; self.channels],
        });
        if self.resampler.is_some() {
            self.flush_resampler(out);
            self.start_resampler();
        }
    }

    /// Takes the run's next sample, and gives the rows that it completes, each with its tick.
    pub(crate) fn push(&mut self, time_ns: i64, row: &[f32], out: &mut impl FnMut(i64, &[f32])) {
        self.last.0 = time_ns;
        self.last.1.copy_from_slice(row);
        match (&mut self.resampler, &mut self.grid) {
            (Some(resampler), Some(grid)) => resampler.push(time_ns, row, grid, out),
            _ => self.start_resampler(),
        }
    }

    /// Gives the rows up to the last sample, and forgets the run.
    pub(crate) fn end_run(&mut self, out: &mut impl FnMut(i64, &[f32])) {
        self.flush_resampler(out);
        (self.rates_hz, self.grid) = (None, None);
    }

    fn start_resampler(&mut self) {
        let Some((sampled_hz, rate_hz)) = self.rates_hz else { return };
        let factor = match sampled_hz <= SAME_RATE * f64::from(rate_hz) {
            true => 1,
            false => ((OVERSAMPLING * sampled_hz).min(FASTEST_FINE_HZ) / f64::from(rate_hz)).ceil()
                as u32,
        };
        let fine_hz = factor * rate_hz;
        self.resampler = Some(Resampler {
            interpolator: Interpolator::new(fine_hz.into(), self.width, self.last.0, &self.last.1),
            filters: Filters::new(&self.native, self.channels, fine_hz.into(), sampled_hz),
            decimator: Decimator::new(factor as usize, self.width),
        });
    }

    fn flush_resampler(&mut self, out: &mut impl FnMut(i64, &[f32])) {
        if let (Some(mut resampler), Some(grid)) = (self.resampler.take(), &mut self.grid) {
            resampler.push(self.last.0, &self.last.1, grid, out);
            resampler.decimator.flush(&mut |tick, row| grid.take(tick, row, out));
        }
    }
}

impl Resampler {
    fn push(
        &mut self,
        time_ns: i64,
        row: &[f32],
        grid: &mut OnGrid,
        out: &mut impl FnMut(i64, &[f32]),
    ) {
        self.interpolator.push(time_ns, row, &mut |tick, row| {
            self.filters.step(row);
            self.decimator.push(tick, row, &mut |tick, row| grid.take(tick, row, out));
        });
    }
}

impl OnGrid {
    fn take(&mut self, tick: i64, row: &mut [f64], out: &mut impl FnMut(i64, &[f32])) {
        // Where the rate changes on a tick, both resamplers give it.
        if self.last_tick.replace(tick) == Some(tick) {
            return;
        }
        self.filters.step(row);
        let (values, kept) = row.split_at(self.output.len());
        for (channel, output) in self.output.iter_mut().enumerate() {
            *output = (values[channel] + kept.get(channel).unwrap_or(&0.0)) as f32;
        }
        out(tick, &self.output);
    }
}
