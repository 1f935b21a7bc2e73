//! How a batch of windows is laid into a model's input.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// The windows in a batch, if the model leaves that free.
const BATCH_WINDOWS: usize = 256;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Layout {
    /// Batch, channel, sample, as is usual in PyTorch.
    ChannelsFirst,
    /// Batch, sample, channel, as is usual in Keras.
    ChannelsLast,
}

/// A model's input, with every size settled but perhaps the batch's.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Arrangement {
    pub(crate) layout: Layout,
    batch: Option<usize>,
    window: Vec<usize>,
    channels: usize,
}

impl Arrangement {
    /// How windows of this size go into an input of `shape` in this `layout`, if they can. Any
    /// further axes must have a size of 1.
    pub(crate) fn fit(
        shape: &[Option<usize>],
        layout: Layout,
        channels: usize,
        samples: usize,
    ) -> Option<Self> {
        let (&batch, axes) = shape.split_first().filter(|(batch, _)| **batch != Some(0))?;
        let [first, second] = match layout {
            Layout::ChannelsFirst => [channels, samples],
            Layout::ChannelsLast => [samples, channels],
        };
        let pairs = (0..axes.len()).flat_map(|a| (a + 1..axes.len()).map(move |b| (a, b)));
        let apart = pairs.map(|(a, b)| {
            let mut sizes = vec![1; axes.len()];
            (sizes[a], sizes[b]) = (first, second);
            sizes
        });
        let fits = |sizes: &Vec<usize>| {
            let mut pairs = sizes.iter().zip(axes);
            sizes.len() == axes.len() && pairs.all(|(size, axis)| axis.is_none_or(|a| a == *size))
        };
        let window = apart.chain([vec![first * second]]).find(fits)?;
        Some(Self { layout, batch, window, channels })
    }

    pub(crate) fn batch_windows(&self) -> usize {
        self.batch.unwrap_or(BATCH_WINDOWS)
    }

    /// The shape and the values of a batch. One of a fixed size is filled up with its last window.
    pub(crate) fn batch(&self, windows: &[Vec<f32>]) -> (Vec<usize>, Vec<f32>) {
        let count = self.batch.unwrap_or(windows.len());
        let mut values = Vec::new();
        for window in (0..count).map(|index| &windows[index.min(windows.len() - 1)]) {
            let samples = window.len() / self.channels;
            let across = |at: usize| window[at % self.channels * samples + at / self.channels];
            match self.layout {
                Layout::ChannelsFirst => values.extend(window),
                Layout::ChannelsLast => values.extend((0..window.len()).map(across)),
            }
        }
        ([&[count], &self.window[..]].concat(), values)
    }
}

#[cfg(test)]
mod tests {
    use super::Layout::{ChannelsFirst, ChannelsLast};
    use super::*;

    #[test]
    fn a_window_fits_only_where_its_sizes_do() {
        // 0 stands for a free size.
        for (shape, first, last) in [
            (&[0, 3, 100][..], true, false),
            (&[1, 100, 3], false, true),
            (&[0, 0, 3], false, true),
            (&[0, 1, 3, 100], true, false),
            (&[0, 100, 3, 1], false, true),
            (&[0, 300], true, true),
            (&[0, 6, 100], false, false),
            (&[0, 2, 3, 100], false, false),
            (&[300], false, false),
        ] {
            let shape: Vec<_> = shape.iter().map(|&size| (size > 0).then_some(size)).collect();
            let fits = |layout| Arrangement::fit(&shape, layout, 3, 100).is_some();
            assert_eq!([fits(ChannelsFirst), fits(ChannelsLast)], [first, last], "{shape:?}");
        }
    }

    #[test]
    fn a_fixed_batch_is_filled_up_and_its_channels_go_last() {
        let fitted = Arrangement::fit(&[Some(2), Some(3), Some(2)], ChannelsLast, 2, 3).unwrap();
        let (shape, values) = fitted.batch(&[vec![1.0, 2.0, 3.0, 10.0, 20.0, 30.0]]);
        assert_eq!(shape, [2, 3, 2]);
        assert_eq!(values, [1.0, 10.0, 2.0, 20.0, 3.0, 30.0].repeat(2));
    }
}
