//! Takes a stream to the grid one slice of time after another, so that only a slice is held at its own rate.

use instep_model::{ClockMap, DeviceTime, Finding, Samples, Span, StreamInfo};

use crate::chain::Chain;
use crate::cleaning::Cleaner;
use crate::native::Native;
use crate::stillness::Stillness;
use crate::{Grid, IdleSleep, Processed, Recipe, pieces};

/// One stream on its way. What a step learns from the samples, such as where they clip, it learns
/// from each slice alone. Calibration and non-wear need the whole day, or else a survey of it.
pub struct Slices<'a> {
    recipe: &'a Recipe,
    grid: Grid,
    stream: &'a StreamInfo,
    cleaner: Cleaner<'a>,
    stillness: Stillness<'a>,
    /// It is made when the first slice has been cleaned.
    chain: Option<Chain<'a>>,
    findings: Vec<Finding>,
    /// One for each part, if any slept.
    sleeps: Vec<IdleSleep>,
    awake: IdleSleep,
    /// About how many seconds have samples.
    length_s: f64,
}

impl<'a> Slices<'a> {
    /// Starts `stream` on `grid`.
    pub fn new(recipe: &'a Recipe, grid: Grid, stream: &'a StreamInfo) -> Self {
        let cleaner = Cleaner::new(&recipe.cleaning, grid);
        Self {
            recipe,
            grid,
            stream,
            cleaner,
            stillness: Stillness::new(&recipe.cleaning, grid.span()),
            chain: None,
            findings: Vec::new(),
            sleeps: Vec::new(),
            awake: IdleSleep::default(),
            length_s: grid.span().seconds(),
        }
    }

    /// Tells when each part slept, in the order in which [`Self::add`] gets them.
    #[must_use]
    pub fn asleep(self, sleeps: Vec<IdleSleep>) -> Self {
        Self { sleeps, ..self }
    }

    /// Tells about how many seconds have samples, over which those for the spectra are then spread.
    #[doc(hidden)]
    #[must_use]
    pub fn lasting(self, length_s: f64) -> Self {
        Self { length_s, ..self }
    }

    /// Goes through the day once before it is added in slices of `rows`, if the recipe calibrates or
    /// looks for non-wear. `read` gives each part's samples in a slice and so many seconds around it.
    #[doc(hidden)]
    pub fn survey<'m, E>(
        &mut self,
        rows: usize,
        mut read: impl FnMut(Grid, f64) -> Result<Vec<(Samples, &'m ClockMap)>, E>,
    ) -> Result<(), E> {
        let (cleaning, channels) = (&self.recipe.cleaning, self.stream.channels.len());
        let (Span { start, end }, reach_s) = (self.grid.span(), self.recipe.margin_s());
        let widened = Span::new(start.plus_seconds(-reach_s), end.plus_seconds(reach_s));
        let (margin_s, is_wanted) = (self.local_margin_s(), self.stillness.is_wanted(channels));
        let slices = Grid::covering(widened, self.grid.rate_hz()).slices(rows);
        for slice in slices.filter(|_| is_wanted) {
            let mut uncounted = Cleaner::new(cleaning, slice);
            let parts = read(slice, margin_s)?.into_iter().enumerate();
            for (index, (samples, map)) in parts.filter(|(_, own)| own.0.channels() == channels) {
                let sleep = self.sleeps.get(index).unwrap_or(&self.awake);
                let mut native = self.native(samples, (map, sleep), (slice, margin_s));
                let frozen = uncounted.clean(&mut native, map, sleep);
                self.stillness.survey((index, map), slice.span(), &native.whole(), &frozen);
            }
        }
        Ok(())
    }

    /// The seconds around a slice that [`Self::add`] needs: fewer than the recipe's after a survey.
    #[doc(hidden)]
    pub fn margin_s(&self) -> f64 {
        if self.stillness.was_surveyed() { self.local_margin_s() } else { self.recipe.margin_s() }
    }

    fn local_margin_s(&self) -> f64 {
        self.recipe.filter_margin_s() + self.recipe.cleaning.local_reach_s()
    }

    fn native(
        &self,
        samples: Samples,
        (map, sleep): (&ClockMap, &IdleSleep),
        (slice, margin_s): (Grid, f64),
    ) -> Native {
        let samples = match device_span(map, slice, margin_s) {
            Some(within) => sleep.fill(samples, self.stream.timing, within),
            None => samples,
        };
        Native::new(samples, map, self.stream.timing, self.recipe.max_gap_s)
    }

    /// Fills the ticks of `slice`, from each part's samples in it and in [`Recipe::margin_s`] around it.
    pub fn add(&mut self, slice: Grid, parts: Vec<(Samples, &ClockMap)>) {
        let (natives, maps) = self.clean(slice, parts);
        self.resample(slice, natives, &maps);
    }

    pub(crate) fn clean<'m>(
        &mut self,
        slice: Grid,
        parts: Vec<(Samples, &'m ClockMap)>,
    ) -> (Vec<Native>, Vec<&'m ClockMap>) {
        let (margin_s, channels) = (self.margin_s(), self.stream.channels.len());
        let (parts, misfits): (Vec<_>, Vec<_>) = parts
            .into_iter()
            .enumerate()
            .partition(|(_, (samples, _))| samples.channels() == channels);
        for (_, (samples, _)) in misfits {
            let message = format!(
                "One recording of {} has {} channels where another has {channels}, so it is \
                 left out of the synchronised day.",
                self.name(),
                samples.channels()
            );
            let finding = Finding::warning("channels_differ", message);
            self.findings.push(finding.with_fix("Give each its own device name."));
        }
        self.cleaner.begin_slice(slice);
        let clean = |(index, (samples, map)): (usize, (Samples, &'m ClockMap))| {
            let sleep = self.sleeps.get(index).unwrap_or(&self.awake);
            let mut native = self.native(samples, (map, sleep), (slice, margin_s));
            let frozen = self.cleaner.clean(&mut native, map, sleep);
            if self.stillness.is_wanted(channels) {
                self.stillness.apply((index, map), native.whole(), &frozen, sleep);
            }
            (native, map)
        };
        parts.into_iter().map(clean).unzip()
    }

    pub(crate) fn resample(&mut self, slice: Grid, mut natives: Vec<Native>, maps: &[&ClockMap]) {
        let (recipe, channels) = (self.recipe, self.stream.channels.len());
        let length_s = match slice == self.grid {
            true => natives.iter().map(Native::length_s).sum(),
            false => self.length_s,
        };
        let chain =
            self.chain.get_or_insert_with(|| Chain::new(recipe, self.grid, channels, length_s));
        chain.begin_slice(slice);
        for ranked in pieces::best_first(maps) {
            chain.begin_piece(&ranked);
            natives[ranked.map].for_each_run(ranked.index, |run| chain.add(run, ranked.piece));
        }
    }

    /// The stream on the whole grid.
    pub fn finish(self) -> Processed {
        let (name, channels) = (self.name(), self.stream.channels.len());
        let chain = self.chain.unwrap_or_else(|| Chain::new(self.recipe, self.grid, channels, 0.0));
        let mut processed = chain.finish(&name);
        self.cleaner.finish(&name, &mut processed);
        self.stillness.finish(&mut processed);
        processed.findings.extend(self.findings);
        processed
    }

    fn name(&self) -> String {
        format!("{}/{}", self.stream.device, self.stream.name)
    }
}

/// The device times that `map` puts in `slice` or within `margin_s` of it, and any that lie between those.
pub fn device_span(map: &ClockMap, slice: Grid, margin_s: f64) -> Option<Span<DeviceTime>> {
    let (pieces, Span { start, end }) = (map.pieces(), slice.span());
    let within = |index: usize| {
        let mut first = pieces[index].to_device(start).plus_seconds(-margin_s);
        let mut last = pieces[index].to_device(end).plus_seconds(margin_s);
        // The first and the last piece also map whatever lies beyond them.
        if index > 0 {
            first = first.max(pieces[index].device_span().start);
        }
        if let Some(next) = pieces.get(index + 1) {
            last = last.min(next.device_span().start);
        }
        (first < last).then(|| Span::new(first, last))
    };
    (0..pieces.len()).filter_map(within).reduce(Span::hull)
}
