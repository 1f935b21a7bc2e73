//! Takes one run from its native samples to the grid.

use std::collections::BTreeMap;

use instep_model::{ClockPiece, CommonTime, DeviceTime, Finding, Span, flags};
use instep_resample::Resampler;

use crate::bridge::bridge;
use crate::canvas::Canvas;
use crate::native::{NativeRun, cells};
use crate::pieces::{RankedPiece, inclusive};
use crate::steps::AppliedFilter;
use crate::to_grid::{Complete, Resampled, to_grid};
use crate::{Grid, Processed, Recipe, Removed};

/// Channels that lack values at other times than the rest are copied out this many at once, which
/// keeps the copy small beside a 16-channel stream.
const CHANNELS_PER_COPY: usize = 4;

/// Pieces that merely touch can share a tick or two. Only more than this is worth a finding.
const NOTABLE_OVERLAP_S: f64 = 1.0;

/// Two runs that are fewer than this many usual steps apart have no sample missing between them.
const STEPS_IN_A_JOINT: f64 = 1.5;

/// The state of one stream's way through a recipe.
pub(crate) struct Chain<'a> {
    grid: Grid,
    /// The ticks that are being filled.
    slice: Grid,
    /// Nothing further than this from them is resampled.
    margin_s: f64,
    max_gap_s: f64,
    native: Vec<AppliedFilter<'a>>,
    resampler: Resampler,
    resampled: Vec<AppliedFilter<'a>>,
    canvas: Canvas,
    /// The span of each stretch of values so far, and its usual step in seconds.
    runs: Vec<(Span<CommonTime>, f64)>,
}

/// Some channels of a run, over rows in which they have every value.
struct Stretch<'a> {
    times: &'a [i64],
    values: &'a [f32],
    channels: &'a [usize],
    period_s: f64,
}

impl<'a> Chain<'a> {
    /// A chain for about `length_s` of samples in all.
    pub(crate) fn new(recipe: &'a Recipe, grid: Grid, channels: usize, length_s: f64) -> Self {
        let steps = recipe.native.iter().chain(&recipe.resampled);
        let kept = steps.filter(|step| step.keep_removed_as.is_some()).count();
        let step = |step| AppliedFilter::new(step, length_s);
        Self {
            grid,
            slice: grid,
            margin_s: recipe.filter_margin_s(),
            max_gap_s: recipe.max_gap_s,
            native: recipe.native.iter().map(step).collect(),
            resampler: Resampler::new(grid.rate_hz().into()),
            resampled: recipe.resampled.iter().map(step).collect(),
            canvas: Canvas::new(grid, channels, kept + 1),
            runs: Vec::new(),
        }
    }

    /// Says that only the ticks of `slice` are filled next.
    pub(crate) fn begin_slice(&mut self, slice: Grid) {
        self.slice = slice;
        self.canvas.begin_slice(slice);
    }

    /// Says that the runs of `piece` come next. Pieces come best first.
    pub(crate) fn begin_piece(&mut self, piece: &RankedPiece<'_>) {
        self.canvas.begin_piece(piece);
    }

    /// Puts `run` on the grid.
    pub(crate) fn add(&mut self, mut run: NativeRun<'_>, piece: &ClockPiece) {
        let span = self.span_of(run.times, piece);
        if self.slice.rows_in(span).is_empty() {
            return;
        }
        self.canvas.count_overlap(span);

        let stretches = bridge(&mut run, self.max_gap_s);
        self.carry_flags(&run, piece);

        let mut channels_by_rows: BTreeMap<(usize, usize), Vec<usize>> = BTreeMap::new();
        for (channel, stretches) in stretches.iter().enumerate() {
            for rows in stretches {
                channels_by_rows.entry((rows.start, rows.end)).or_default().push(channel);
            }
        }
        for ((start, end), channels) in channels_by_rows {
            let (times, period_s) = (&run.times[start..end], run.period_s);
            let values = &run.values[cells(&(start..end), run.channels)];
            if channels.len() == run.channels {
                self.add_stretch(Stretch { times, values, channels: &channels, period_s }, piece);
                continue;
            }
            for channels in channels.chunks(CHANNELS_PER_COPY) {
                let mut copy = Vec::with_capacity(times.len() * channels.len());
                for row in values.chunks_exact(run.channels) {
                    copy.extend(channels.iter().map(|&channel| row[channel]));
                }
                self.add_stretch(Stretch { times, values: &copy, channels, period_s }, piece);
            }
        }
    }

    fn add_stretch(&mut self, stretch: Stretch<'_>, piece: &ClockPiece) {
        let Stretch { times, values, channels, period_s } = stretch;
        let span = self.span_of(times, piece);
        self.runs.push((span, period_s));
        let Span { start, end } = self.slice.span();
        let reach = Span::new(start.plus_seconds(-self.margin_s), end.plus_seconds(self.margin_s));
        let Some(within_reach) = span.intersection(reach) else { return };
        let ticks = Grid::covering(within_reach, self.grid.rate_hz());
        let width = channels.len();
        let (mut made, within) = match self.canvas.lend(ticks, channels) {
            Some((stream, cells)) => (stream, Some(cells)),
            None => (vec![0.0; ticks.len() * width], None),
        };
        let all = 0..made.len();
        let (output, mut layer) = (&mut made[within.clone().unwrap_or(all)], 0);

        let rows = Complete { times, values, channels: width, period_s };
        let Resampled { removed, mut settling_s } =
            to_grid(&rows, &mut self.native, &mut self.resampler, (piece, ticks), output);
        let mut draw_removed = |removed: Vec<f32>| {
            self.canvas.draw(layer, ticks, channels, &removed);
            layer += 1;
        };
        removed.into_iter().for_each(&mut draw_removed);
        for step in &mut self.resampled {
            let rate_hz = self.grid.rate_hz().into();
            settling_s = settling_s.map(|so_far_s| so_far_s + step.settling_s(rate_hz));
            step.apply(output, width, rate_hz).into_iter().for_each(&mut draw_removed);
        }
        match within {
            Some(_) => self.canvas.take_back(made),
            None => self.canvas.draw(layer, ticks, channels, &made),
        }

        let settled_from = span.start.plus_seconds(settling_s[0]).min(span.end);
        let settled_to = span.end.plus_seconds(-settling_s[1]).max(span.start);
        self.canvas.flag(Span::new(span.start, settled_from), flags::FILTER_EDGE);
        self.canvas.flag(Span::new(settled_to, span.end), flags::FILTER_EDGE);
    }

    /// A sample's flags go to the tick nearest to it, and to every tick between its two neighbours.
    fn carry_flags(&mut self, run: &NativeRun<'_>, piece: &ClockPiece) {
        let common = |row: usize| piece.to_common(DeviceTime::from_nanos(run.times[row]));
        let whole = self.span_of(run.times, piece);
        let mut end = 0;
        while let Some(start) = next_flagged(run.flags, end) {
            let bits = run.flags[start];
            end = start + run.flags[start..].iter().take_while(|&&other| other == bits).count();
            let first = common(start);
            let last = if end - start == 1 { first } else { common(end - 1) };
            // Over one step, the two clocks keep the same time.
            let beside = |time: CommonTime, row: usize, other: usize| {
                CommonTime::from_nanos(
                    time.nanos().saturating_add(run.times[other] - run.times[row]),
                )
            };
            let (previous, next) = (start.saturating_sub(1), end.min(run.times.len() - 1));
            let within = inclusive(beside(last, end - 1, next), beside(first, start, previous));
            let (before, after, nearest) =
                (within.end, within.start, self.nearest_ticks(first, last));
            if let Some(span) = nearest.hull(Span::new(before, after)).intersection(whole) {
                self.canvas.flag(span, bits);
            }
        }
    }

    /// From the first of `times` to the last. If no tick lies there, the nearest one stands in.
    fn span_of(&self, times: &[i64], piece: &ClockPiece) -> Span<CommonTime> {
        let [first, last] =
            [0, times.len() - 1].map(|row| piece.to_common(DeviceTime::from_nanos(times[row])));
        let span = inclusive(first, last);
        if !Grid::covering(span, self.grid.rate_hz()).is_empty() {
            return span;
        }
        let middle = first.plus_seconds(span.seconds() / 2.0);
        self.nearest_ticks(middle, middle)
    }

    /// A span that holds the ticks from the one nearest to `first` to the one nearest to `last`.
    fn nearest_ticks(&self, first: CommonTime, last: CommonTime) -> Span<CommonTime> {
        let half_tick_s = 0.5 / f64::from(self.grid.rate_hz());
        Span::new(first.plus_seconds(-half_tick_s), last.plus_seconds(half_tick_s))
    }

    /// Where a clock was stepped, one run goes straight on from another, and a tick can lie between.
    fn bridge_joints(&mut self) {
        self.runs.sort_by_key(|(span, _)| span.start);
        for pair in self.runs.windows(2) {
            let between = Span::new(pair[0].0.end, pair[1].0.start);
            let longest_s = (STEPS_IN_A_JOINT * pair[0].1).min(self.max_gap_s);
            if between.start < between.end && between.seconds() < longest_s {
                self.canvas.bridge(between, flags::INTERPOLATED);
            }
        }
    }

    /// The result, with findings that call the stream `name`.
    pub(crate) fn finish(mut self, name: &str) -> Processed {
        self.bridge_joints();
        let hidden_s = self.canvas.hidden_s();
        let (layers, flags) = self.canvas.into_arrays();
        let mut layers = layers.into_iter();
        let (mut filters, mut removed, mut findings) = (Vec::new(), Vec::new(), Vec::new());
        for step in self.native.iter().chain(&self.resampled) {
            if let Some(name) = step.keeps() {
                let taken =
                    step.descriptions().map(|filter| format!("what is removed by {filter}"));
                let filters = filters.iter().cloned().chain(taken).collect();
                let values = layers.next().unwrap_or_default();
                removed.push(Removed { name: name.to_owned(), values, filters });
            }
            filters.extend(step.descriptions());
            findings.extend(step.finding(name));
        }
        if hidden_s > NOTABLE_OVERLAP_S {
            let message = format!(
                "{hidden_s:.0} s of {name} fall on times that another stretch of its recordings \
                 covers. The better synchronised, or else the earlier, is used; the raw day has both."
            );
            findings.push(Finding::note("samples_overlap", message));
        }
        let native = self.native.iter().filter_map(|step| step.facts(false));
        let applied = native.chain(self.resampled.iter().filter_map(|s| s.facts(true))).collect();
        let values = layers.next().unwrap_or_default();
        let bridged = if self.max_gap_s > 0.0 { flags::INTERPOLATED } else { 0 };
        let checked_flags = bridged | flags::FILTER_EDGE;
        let unclean = Processed::default();
        Processed { values, flags, checked_flags, removed, filters, applied, findings, ..unclean }
    }
}

/// The first row from `from` on that has a flag.
fn next_flagged(flags: &[u16], from: usize) -> Option<usize> {
    let is_clear = |block: &&[u16; 32]| block.iter().fold(0, |any, bits| any | bits) == 0;
    let from = from + 32 * flags[from..].as_chunks().0.iter().take_while(is_clear).count();
    Some(from + flags[from..].iter().position(|&bits| bits != 0)?)
}
