//! Writes the files of one day.

use std::io;

use instep_model::{Finding, Severity};
use instep_report::PatientSummary;
use instep_results::cache::Cache;
use instep_results::failure::{Failure, guarded};
use instep_results::key::Key;
use instep_results::layout::{DayPath, foreign};

use super::days::PatientDay;
use super::{Context, raw_day, report, synchronised_day, timed};

/// A day, and which of its files to write.
pub(super) struct Job<'a> {
    pub(super) day: PatientDay<'a>,
    pub(super) key: Key,
    pub(super) raw_key: Key,
    /// The files that the day should have, besides its raw one.
    pub(super) files: Vec<DayPath>,
    /// The names that are taken by files which Instep did not write.
    pub(super) foreign: Vec<DayPath>,
    pub(super) writes_day: bool,
    pub(super) writes_raw: bool,
}

/// What came of a job.
#[derive(Default)]
pub(super) struct Done {
    pub(super) written: Vec<DayPath>,
    /// One for each of those.
    pub(super) hashes: Vec<io::Result<String>>,
    /// What the day now adds to the index, if it was made anew.
    pub(super) rows: Option<PatientSummary>,
    /// Whether the report is only a draft, which waits for the analyses.
    pub(super) report_waits: bool,
    /// What was not written, and why.
    pub(super) errors: Vec<Finding>,
}

/// Writes the day file with its report, and the raw day file beside them, in `bytes` of memory.
pub(super) fn write(context: &Context<'_>, cache: &Cache<'_>, job: &Job<'_>, bytes: u64) -> Done {
    let (day, span, file) = (&job.day, tracing::Span::current(), raw_day::path_of(&job.day));
    let (mut done, mut raw) = (Done::default(), Done::default());
    rayon::join(
        || {
            if job.writes_day && !day.is_set_aside() {
                span.in_scope(|| write_synchronised(context, cache, job, bytes, &mut done));
            }
        },
        || {
            if job.writes_raw {
                let write = || timed("wrote the raw day", || raw_day::write(context, day));
                span.in_scope(|| job.attempt(&[file], &mut raw, write));
                raw.hash_the_rest(cache, day);
            }
        },
    );
    if day.is_set_aside() && raw.errors.is_empty() {
        let rows = done.rows.insert(PatientSummary::new(day.patient));
        rows.set_aside.push(report::set_aside(context, day));
    }
    done.written.extend(raw.written);
    done.hashes.extend(raw.hashes);
    done.errors.extend(raw.errors);
    done
}

/// Without a day file there is no report, and no row for the index.
fn write_synchronised(
    context: &Context<'_>,
    cache: &Cache<'_>,
    job: &Job<'_>,
    bytes: u64,
    done: &mut Done,
) {
    let day = &job.day;
    let write = || timed("wrote the day file", || synchronised_day::write(context, day, bytes));
    let Some(written) = job.attempt(&[DayPath::Synchronised], done, write) else { return };
    let span = tracing::Span::current();
    let hash = || span.in_scope(|| cache.hash(day.day.date, DayPath::Synchronised));
    let ((), hash) =
        rayon::join(|| span.in_scope(|| write_report(context, job, written, done)), hash);
    done.hashes.push(hash);
    done.hash_the_rest(cache, day);
}

fn write_report(context: &Context<'_>, job: &Job<'_>, written: report::Written, done: &mut Done) {
    let day = &job.day;
    let mut rows = PatientSummary::new(day.patient);
    let errors = written.findings.iter().filter(|finding| finding.severity == Severity::Error);
    rows.findings.extend(errors.cloned());

    let facts = report::facts(context, day, written);
    let mut row = facts.summary();
    let write = || timed("wrote the report", || report::write(context, &facts));
    let is_free = !job.foreign.iter().any(|file| DayPath::REPORT.contains(file));
    if context.plan.writes_reports() && !context.plan.analyses().is_empty() && is_free {
        done.report_waits = guarded(|| report::write_draft(context, &facts)).is_ok();
    }
    row.has_report = context.plan.writes_reports()
        && (done.report_waits || job.attempt(&DayPath::REPORT, done, write).is_some());
    rows.days.push(row);
    done.rows = Some(rows);
}

impl Done {
    fn hash_the_rest(&mut self, cache: &Cache<'_>, day: &PatientDay<'_>) {
        let unhashed = &self.written[self.hashes.len()..];
        self.hashes.extend(unhashed.iter().map(|&file| cache.hash(day.day.date, file)));
    }
}

impl Job<'_> {
    /// The units of progress that [`write`] reports.
    pub(super) fn work(&self) -> u64 {
        let writes_day = self.writes_day && !self.day.is_set_aside();
        u64::from(self.writes_raw) * raw_day::work(&self.day)
            + u64::from(writes_day) * synchronised_day::work(&self.day)
    }

    /// Has `write` make `files`, unless one of their names is taken.
    fn attempt<T>(
        &self,
        files: &[DayPath],
        done: &mut Done,
        write: impl FnOnce() -> Result<T, Failure>,
    ) -> Option<T> {
        let date = self.day.day.date;
        if let Some(taken) = files.iter().find(|file| self.foreign.contains(file)) {
            done.errors.push(foreign(&taken.name(date)));
            return None;
        }
        let outcome = guarded(write).inspect(|_| done.written.extend(files));
        let what = format!("{} was not written", files[0].name(date));
        outcome.map_err(|failure| done.errors.push(failure.finding("not_written", what))).ok()
    }
}
