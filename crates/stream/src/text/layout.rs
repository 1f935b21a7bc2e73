//! Which cells of a line are the time, and which are each stream's values.

use super::cell::{Cell, Stamp};
use super::names::{self, Group, Role, Sensor};
use crate::{TimeUnit, excerpt};

/// More than any table of sensors has. It bounds the work of reading a header.
pub(super) const MOST_COLUMNS: usize = 512;

#[derive(Debug, Clone, Default, PartialEq)]
pub(super) struct Layout {
    pub(super) time: Option<(usize, Option<TimeUnit>)>,
    pub(super) device: Option<usize>,
    pub(super) stream: Option<usize>,
    /// Each stream, and its columns in the order x, y, z.
    pub(super) groups: Vec<(Group, Vec<usize>)>,
}

impl Layout {
    /// What these names of columns say. They may say nothing.
    pub(super) fn of(names: &[impl AsRef<str>]) -> Self {
        let mut layout = Self::default();
        let mut found: Vec<(Group, [Option<usize>; 4])> = Vec::new();
        for (column, name) in names.iter().enumerate().take(MOST_COLUMNS) {
            match names::role(name.as_ref()) {
                // Of several times the first is taken, unless another is called just `time`.
                Role::Time(unit) if name.as_ref() == "time" => layout.time = Some((column, unit)),
                Role::Time(unit) => _ = layout.time.get_or_insert((column, unit)),
                Role::Device => _ = layout.device.get_or_insert(column),
                Role::Stream => _ = layout.stream.get_or_insert(column),
                Role::Channel { group, axis } => {
                    let at =
                        found.iter().position(|(known, _)| *known == group).unwrap_or_else(|| {
                            found.push((group, [None; 4]));
                            found.len() - 1
                        });
                    found[at].1[axis.unwrap_or(3)].get_or_insert(column);
                }
                Role::Unknown => {}
            }
        }
        for (group, columns) in found.into_iter().filter(|(group, _)| group.sensor != Sensor::Other)
        {
            match columns {
                [Some(x), Some(y), Some(z), _] => layout.groups.push((group, vec![x, y, z])),
                [.., Some(only)] => layout.groups.push((group, vec![only])),
                _ => {}
            }
        }
        // Beside a named acceleration, `foo_x` is more likely some other quantity than a device's.
        let is_acceleration = |group: &Group| matches!(group.sensor, Sensor::Acceleration(_));
        if layout.groups.iter().any(|(group, _)| is_acceleration(group)) {
            layout.groups.retain(|(group, _)| group.sensor != Sensor::Unsaid);
        }
        layout
    }

    /// For a line with no names: x, y and z, after a time if there are more than three values.
    pub(super) fn by_position(cells: &[Cell<'_>]) -> Option<Self> {
        let first = usize::from(cells.len() > 3);
        let time = (first == 1).then_some((0, None));
        let groups = vec![(Group::default(), (first..first + 3).collect())];
        let layout = Self { time, groups, ..Self::default() };
        let are_numbers = cells.get(first..first + 3)?.iter().all(|cell| cell.number().is_some());
        (are_numbers && layout.stamp(cells).is_ok()).then_some(layout)
    }

    /// For a header with a time and no axes: the three columns after the time.
    pub(super) fn after_time(mut self, columns: usize) -> Option<Self> {
        let (time, _) = self.time.filter(|(time, _)| time + 3 < columns)?;
        self.groups.push((Group::default(), (time + 1..=time + 3).collect()));
        Some(self)
    }

    pub(super) fn stamp<'a>(&self, cells: &'a [Cell<'_>]) -> Result<Stamp<'a>, String> {
        let Some((column, _)) = self.time else { return Ok(Stamp::Counted) };
        let cell = cells.get(column).ok_or("It has no time.")?;
        cell.stamp().ok_or_else(|| {
            format!(
                "{} is no time: write a number, or as in 2024-03-05T09:00:00.25Z.",
                excerpt(&cell.text())
            )
        })
    }
}

/// Puts the numbers of `columns` in `row`. A cell that is empty, or beyond the end, is NaN.
pub(super) fn read_values(
    cells: &[Cell<'_>],
    columns: &[usize],
    row: &mut Vec<f32>,
) -> Result<(), String> {
    row.clear();
    for cell in columns.iter().map(|&column| cells.get(column).unwrap_or(&Cell::Number(f64::NAN))) {
        let number =
            cell.number().ok_or_else(|| format!("{} is no number.", excerpt(&cell.text())))?;
        row.push(number as f32);
    }
    Ok(())
}
