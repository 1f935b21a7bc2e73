//! One table and the mapping that fits it, ready to be read.

use std::collections::BTreeSet;
use std::sync::Arc;

use instep_model::{ClockKind, Finding, Timing, names};

use super::columns::TableFormat;
use super::language::{Clock, Mapping, NegateIf};
use super::layout::{Layout, Misfit, top_of};
use super::plausible;
use super::start::{self, Origin, Search};
use super::table::Storage;
use super::timing::{Base, Cells, RowTimes};
use crate::container::{Member, unreadable};
use crate::inventory::{Candidate, Inventory};
use crate::wildcards::Words;
use crate::written::Kind;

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

        let own_start = mapping.start.iter().flat_map(|start| start::columns(start, &top.names));
        let columns: BTreeSet<usize> = layout.columns().into_iter().chain(own_start).collect();
        let columns = Vec::from_iter(columns);
        top.fetch_rows(member, &columns)
            .map_err(|error| Misfit::Fault(unreadable(&member.path, &error).into()))?;
        if top.rows.is_empty() {
            return Err(Misfit::Fault(
                Finding::warning("no_samples", "It has only a header.").into(),
            ));
        }

        // Times that are cut to seconds may not step once in the first rows.
        let stands_still =
            |&at: &usize| top.cells(at).all(|time| Some(time) == top.cells(at).next());
        if mapping.only_if_plausible || layout.time.last().is_some_and(stands_still) {
            top = top.with_more_rows(member, &columns);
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
        if mapping.only_if_plausible
            && let Some(objection) = plausible::objection(&layout, top, &times.cells)
        {
            return Err(Misfit::OtherTable(objection.into()));
        }
        if matches!(times.cells, Cells::Written { kind: Kind::Local | Kind::Utc, .. }) {
            notes.extend(layout.signals.iter_mut().filter_map(|s| s.negate_for(NegateIf::Dated)));
        }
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
