//! The columns of a table of samples, in the order that every format has them.

use instep_dayfile::StoredStream;

use crate::rows::{Block, SelectedDevice};

/// One column, and where a [`Block`] of the same devices has it.
#[derive(Clone, Copy)]
pub(crate) struct Column<'a> {
    pub(crate) device: &'a SelectedDevice,
    device_index: usize,
    pub(crate) content: Content<'a>,
}

#[derive(Clone, Copy)]
pub(crate) enum Content<'a> {
    Values { stream: &'a StoredStream, index: usize, channel: usize },
    Flags { stream: &'a StoredStream, index: usize },
    Uncertainty,
}

/// A column's cells in one block.
#[derive(Clone, Copy)]
pub(crate) enum Cells<'a> {
    Numbers(&'a [f32]),
    Flags(&'a [u16]),
}

/// For each device, the values and flags of the streams that are `wanted`, and then the bound on
/// its timing. A device with no such stream has no column.
pub(crate) fn of<'a>(
    devices: &'a [SelectedDevice],
    wanted: impl Fn(&StoredStream) -> bool,
) -> Vec<Column<'a>> {
    let mut columns = Vec::new();
    for (device_index, device) in devices.iter().enumerate() {
        let mut contents = Vec::new();
        for (index, stream) in device.streams.iter().enumerate().filter(|(_, s)| wanted(s)) {
            let channels = 0..stream.channels.len();
            contents.extend(channels.map(|channel| Content::Values { stream, index, channel }));
            contents.push(Content::Flags { stream, index });
        }
        if !contents.is_empty() {
            contents.push(Content::Uncertainty);
        }
        columns.extend(contents.into_iter().map(|content| Column {
            device,
            device_index,
            content,
        }));
    }
    columns
}

impl<'a> Column<'a> {
    /// Its name within its device, such as `acc_x`, `pressure_1` or `eda`.
    pub(crate) fn name(&self) -> String {
        match self.content {
            Content::Values { stream, channel, .. } => {
                let channel = &stream.channels[channel];
                match channel.strip_prefix(&stream.name) {
                    Some(rest) if rest.is_empty() || rest.starts_with('_') => channel.clone(),
                    _ => format!("{}_{channel}", stream.name),
                }
            }
            Content::Flags { stream, .. } => format!("{}_flags", stream.name),
            Content::Uncertainty => "sync_uncertainty".to_owned(),
        }
    }

    /// The unit as the day file spells it. Flags have none.
    pub(crate) fn unit(&self) -> Option<&'a str> {
        match self.content {
            Content::Values { stream, .. } => Some(&stream.unit),
            Content::Flags { .. } => None,
            Content::Uncertainty => Some("s"),
        }
    }

    pub(crate) fn is_values(&self) -> bool {
        matches!(self.content, Content::Values { .. })
    }

    pub(crate) fn cells<'b>(&self, block: &'b Block) -> Cells<'b> {
        let device = &block.devices[self.device_index];
        match self.content {
            Content::Values { index, channel, .. } => {
                Cells::Numbers(&device.streams[index].channels[channel])
            }
            Content::Flags { index, .. } => Cells::Flags(&device.streams[index].flags),
            Content::Uncertainty => Cells::Numbers(&device.uncertainty_s),
        }
    }
}
