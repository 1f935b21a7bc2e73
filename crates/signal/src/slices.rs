//! Takes a stream to the grid one slice of time after another, so that only a slice is held at its own rate.

use instep_model::{ClockMap, DeviceTime, Finding, Samples, Span, StreamInfo};

use crate::chain::Chain;
use crate::cleaning::Cleaner;
use crate::native::Native;
use crate::{Grid, IdleSleep, Processed, Recipe, pieces};

/// One stream on its way. What a step learns from the samples, such as where they clip, it learns
/// from each slice alone.
pub struct Slices<'a> {
    recipe: &'a Recipe,
    grid: Grid,
    stream: &'a StreamInfo,
    cleaner: Cleaner<'a>,
    /// It is made when the first slice has been cleaned.
    chain: Option<Chain<'a>>,
    findings: Vec<Finding>,
    /// One for each part, if any slept.
    sleeps: Vec<IdleSleep>,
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
            chain: None,
            findings: Vec::new(),
            sleeps: Vec::new(),
        }
    }

    /// Tells when each part slept, in the order in which [`Self::add`] gets them.
    #[must_use]
    pub fn asleep(self, sleeps: Vec<IdleSleep>) -> Self {
        Self { sleeps, ..self }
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
        let (recipe, channels) = (self.recipe, self.stream.channels.len());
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
        let (timing, awake) = (self.stream.timing, IdleSleep::default());
        let clean = |(index, (samples, map)): (usize, (Samples, &'m ClockMap))| {
            let sleep = self.sleeps.get(index).unwrap_or(&awake);
            let samples = match device_span(map, slice, recipe.margin_s()) {
                Some(within) => sleep.fill(samples, timing, within),
                None => samples,
            };
            let mut native = Native::new(samples, map, timing, recipe.max_gap_s);
            self.cleaner.clean(&mut native, map, sleep);
            (native, map)
        };
        parts.into_iter().map(clean).unzip()
    }

    pub(crate) fn resample(&mut self, slice: Grid, mut natives: Vec<Native>, maps: &[&ClockMap]) {
        let (recipe, channels) = (self.recipe, self.stream.channels.len());
        let length_s = match slice == self.grid {
            true => natives.iter().map(Native::length_s).sum(),
            false => self.grid.span().seconds(),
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
