//! Reads some rows of a day as columns, without the rows in which nothing is left.

use std::ops::Range;

use instep_dayfile::{DayFile, StoreError, StoredStream};

/// 34 minutes at 32 Hz, and 35 MB for the five usual devices. It is also a Parquet row group.
const BLOCK_ROWS: usize = 1 << 16;

/// A device, and its selected streams.
#[derive(Debug, Clone)]
pub(crate) struct SelectedDevice {
    pub(crate) name: String,
    /// Its side and site, such as `left_ankle`, or its name if its site is unknown.
    pub(crate) tracked_point: String,
    pub(crate) streams: Vec<StoredStream>,
}

/// Columns of equal length.
pub(crate) struct Block {
    /// Each row's index in the day file.
    pub(crate) rows: Vec<usize>,
    pub(crate) devices: Vec<DeviceBlock>,
}

pub(crate) struct DeviceBlock {
    pub(crate) streams: Vec<StreamBlock>,
    pub(crate) uncertainty_s: Vec<f32>,
    /// Whether it had a value before the bound on the timing was applied.
    pub(crate) had_data: bool,
}

pub(crate) struct StreamBlock {
    pub(crate) channels: Vec<Vec<f32>>,
    pub(crate) flags: Vec<u16>,
}

/// Cuts `rows` where the day file's chunks tend to end.
pub(crate) fn blocks(rows: Range<usize>) -> impl Iterator<Item = Range<usize>> {
    (rows.start / BLOCK_ROWS..rows.end.div_ceil(BLOCK_ROWS)).map(move |block| {
        (block * BLOCK_ROWS).max(rows.start)..((block + 1) * BLOCK_ROWS).min(rows.end)
    })
}

impl Block {
    /// Where a device's timing is not within `bound_s`, it is as if it had not recorded.
    pub(crate) fn read(
        file: &DayFile,
        devices: &[SelectedDevice],
        rows: Range<usize>,
        bound_s: Option<f32>,
    ) -> Result<Self, StoreError> {
        let read = |device| DeviceBlock::read(file, device, rows.clone(), bound_s);
        let mut devices = devices.iter().map(read).collect::<Result<Vec<_>, _>>()?;
        let mut is_kept = vec![false; rows.len()];
        for channel in devices.iter().flat_map(|d| &d.streams).flat_map(|s| &s.channels) {
            is_kept.iter_mut().zip(channel).for_each(|(kept, value)| *kept |= !value.is_nan());
        }
        let mut rows: Vec<usize> = rows.collect();
        if is_kept.contains(&false) {
            keep(&mut rows, &is_kept);
            for device in &mut devices {
                keep(&mut device.uncertainty_s, &is_kept);
                for stream in &mut device.streams {
                    keep(&mut stream.flags, &is_kept);
                    stream.channels.iter_mut().for_each(|channel| keep(channel, &is_kept));
                }
            }
        }
        Ok(Self { rows, devices })
    }
}

impl DeviceBlock {
    fn read(
        file: &DayFile,
        device: &SelectedDevice,
        rows: Range<usize>,
        bound_s: Option<f32>,
    ) -> Result<Self, StoreError> {
        let uncertainty_s = file.sync_uncertainty_s(&device.name, rows.clone())?;
        let read = |stream| StreamBlock::read(file, stream, rows.clone());
        let mut streams = device.streams.iter().map(read).collect::<Result<Vec<_>, _>>()?;
        let had_data = streams.iter().any(StreamBlock::has_data);
        let is_within = |own: f32| bound_s.is_none_or(|bound_s| own <= bound_s);
        for row in (0..rows.len()).filter(|&row| !is_within(uncertainty_s[row])) {
            for stream in &mut streams {
                stream.flags[row] = 0;
                stream.channels.iter_mut().for_each(|channel| channel[row] = f32::NAN);
            }
        }
        Ok(Self { streams, uncertainty_s, had_data })
    }

    pub(crate) fn has_data(&self) -> bool {
        self.streams.iter().any(StreamBlock::has_data)
    }
}

impl StreamBlock {
    fn read(file: &DayFile, stream: &StoredStream, rows: Range<usize>) -> Result<Self, StoreError> {
        let values = file.values(&stream.device, &stream.name, rows.clone())?;
        let width = stream.channels.len();
        let channel = |index| values.chunks_exact(width).map(|row| row[index]).collect();
        let flags = file.flags(&stream.device, &stream.name, rows)?;
        Ok(Self { channels: (0..width).map(channel).collect(), flags })
    }

    pub(crate) fn has_data(&self) -> bool {
        self.channels.iter().flatten().any(|value| !value.is_nan())
    }
}

fn keep<T>(column: &mut Vec<T>, is_kept: &[bool]) {
    let mut is_kept = is_kept.iter();
    column.retain(|_| is_kept.next() == Some(&true));
}
