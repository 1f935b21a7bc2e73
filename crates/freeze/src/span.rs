//! Stretches of time, and lists of them.

/// From a start up to an end, in Unix seconds.
pub(crate) type Span = (f64, f64);

/// In order, with those that overlap or touch as one.
pub(crate) fn joined(spans: impl Iterator<Item = Span>) -> Vec<Span> {
    let mut spans: Vec<Span> = spans.collect();
    spans.sort_by(|a, b| a.0.total_cmp(&b.0));
    spans.dedup_by(|next, kept| {
        let is_joined = next.0 <= kept.1;
        kept.1 = if is_joined { kept.1.max(next.1) } else { kept.1 };
        is_joined
    });
    spans
}

/// The first of `spans`, which are in order and apart, that overlaps `span`.
pub(crate) fn first_meeting(spans: &[Span], span: Span) -> Option<Span> {
    let next = spans.get(spans.partition_point(|one| one.1 <= span.0));
    next.copied().filter(|one| one.0 < span.1)
}

/// Whether one of `spans`, which are in order and apart, holds `time`.
pub(crate) fn covers(spans: &[Span], time: f64) -> bool {
    first_meeting(spans, (time, time.next_up())).is_some()
}

pub(crate) fn meet(a: Span, b: Span) -> bool {
    a.0 < b.1 && b.0 < a.1
}
