//! A stream that has been cleaned once, to be put on any number of grids.

use instep_model::{ClockMap, Samples, StreamInfo};

use crate::native::Native;
use crate::{Grid, IdleSleep, Processed, Recipe, Slices};

/// One stream's cleaned samples, at their own rate.
pub struct Cleaned {
    recipe: Recipe,
    stream: StreamInfo,
    natives: Vec<Native>,
    maps: Vec<ClockMap>,
}

impl Cleaned {
    /// Cleans each part's samples, as those of the day that `grid` covers.
    pub fn new(
        recipe: Recipe,
        grid: Grid,
        stream: StreamInfo,
        parts: Vec<(Samples, &ClockMap)>,
        sleeps: Vec<IdleSleep>,
    ) -> Self {
        let (natives, maps) = Slices::new(&recipe, grid, &stream).asleep(sleeps).clean(grid, parts);
        Self { recipe, stream, natives, maps: maps.into_iter().cloned().collect() }
    }

    /// The stream on `grid`, without the counts and findings of its cleaning.
    pub fn on(&self, grid: Grid) -> Processed {
        self.resample(grid, self.natives.clone())
    }

    /// The same for the last time, which needs no copy of the samples.
    #[doc(hidden)]
    pub fn into_grid(mut self, grid: Grid) -> Processed {
        let natives = std::mem::take(&mut self.natives);
        self.resample(grid, natives)
    }

    fn resample(&self, grid: Grid, natives: Vec<Native>) -> Processed {
        let mut slices = Slices::new(&self.recipe, grid, &self.stream);
        slices.resample(grid, natives, &Vec::from_iter(&self.maps));
        slices.finish()
    }

    /// The memory that it takes.
    pub fn bytes(&self) -> usize {
        self.natives.iter().map(Native::bytes).sum()
    }
}
