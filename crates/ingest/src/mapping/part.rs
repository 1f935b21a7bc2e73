//! One table and the mapping that fits it, ready to be read.

use std::collections::BTreeSet;
use std::sync::Arc;

use instep_model::{ClockKind, Finding, Timing, names};

use super::columns::TableFormat;
use super::language::{Clock, ColumnName, Mapping};
use super::layout::{Layout, Misfit, top_of};
use super::start::{Origin, Search};
use super::table::{Storage, position};
use super::timing::{Base, Cells, RowTimes};
use crate::container::{Member, unreadable};
use crate::inventory::{Candidate, Inventory};
use crate::wildcards::Words;

/// A file of a recording.
#[derive(Debug)]
pub(super) struct Part {
    pub(super) mapping: Arc<Mapping>,
    pub(super) member: Member,
    /// The file that holds its start.
    pub(super) companion: Option<Member>,
    storage: Storage,
    pub(super) layout: Layout,
    pub(super) times: RowTimes,
    /// What was settled on the way.
    pub(super) notes: Vec<Finding>,
}

impl Part {
    pub(super) fn fit(
        mapping: &Arc<Mapping>,
        candidate: &Candidate,
        words: &Words,
        format: Option<&Arc<dyn TableFormat>>,
        inventory: &Inventory,
    ) -> Result<Self, Misfit> {
        let member = &candidate.member;
        let mut top = top_of(candidate, mapping, words, format)?;
        let mut notes = Vec::new();
        let mut layout = Layout::of(mapping, &top, &mut notes)?;

        let own_start = mapping.start.as_ref().filter(|start| start.file.is_none());
        let own_start = own_start.and_then(|start| start.column.clone()).map(ColumnName::Name);
        let own_start = own_start.and_then(|column| position(&top.names, &column));
        let columns: BTreeSet<usize> = layout.columns().into_iter().chain(own_start).collect();
        top.fetch_rows(member, &Vec::from_iter(columns))
            .map_err(|error| Misfit::Fault(unreadable(&member.path, &error).into()))?;
        if top.rows.is_empty() {
            return Err(Misfit::Fault(
                Finding::warning("no_samples", "It has only a header.").into(),
            ));
        }

        let mut companion = None;
        let (top, read) = (&top, &mut companion);
        let search = mapping.start.as_ref().map(|start| {
            move |notes: &mut Vec<Finding>| {
                Search { start, member, top, words, inventory }.run(read, notes)
            }
        });
        let time = mapping.time.clone().unwrap_or_default();
        let times = RowTimes::of(&time, &layout, top, search, &mut notes).map_err(Misfit::Fault)?;
        if let Cells::Absent { rate_hz } = times.cells
            && !mapping.held
        {
            layout.signals.iter_mut().for_each(|s| s.info.timing = Timing::Counted { rate_hz });
        }
        notes.extend(mapping.warning.iter().map(|text| Finding::warning("mapping_warning", text)));
        let (mapping, storage) = (Arc::clone(mapping), top.storage.clone());
        Ok(Self { mapping, member: member.clone(), companion, storage, layout, times, notes })
    }

    pub(super) fn table(&self) -> (&Member, &Storage) {
        (&self.member, &self.storage)
    }

    /// A phone's clock is only to be trusted if the file has kept its time.
    pub(super) fn clock(&self) -> ClockKind {
        let is_phone = match self.mapping.clock {
            Some(clock) => clock == Clock::Phone,
            None => self.layout.signals.iter().all(|signal| signal.info.device == names::ANDROID),
        };
        let is_lost = matches!(self.times.base, Base::Start(Origin::Unknown, _))
            || self
                .notes
                .iter()
                .any(|note| matches!(&*note.code, "uncertain_start" | "unlikely_date"));
        if is_phone && !is_lost { ClockKind::Phone } else { ClockKind::FreeRunning }
    }
}
