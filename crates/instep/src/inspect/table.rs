//! An inspection as text for a terminal.

use chrono::TimeZone;
use chrono_tz::Tz;
use instep_console::terminal::aligned;

use super::summary::StreamSummary;
use super::{Inspection, Recording};

const COLUMNS: usize = 8;
const HEADINGS: [&str; COLUMNS] =
    ["device", "stream", "samples", "Hz", "start", "length", "unit", "mean"];
const ALIGNED_RIGHT: [usize; 3] = [2, 3, 5];
const MEANS_SHOWN: usize = 3;

pub(super) fn render(inspection: &Inspection, zone: Tz) -> String {
    let mut lines = Vec::new();
    for recording in &inspection.recordings {
        lines.push(title(recording));
        let streams = inspection.streams.iter().filter(|stream| stream.source == recording.source);
        let rows = streams.map(|stream| row(stream, zone).to_vec());
        let table = aligned(&HEADINGS, rows, |column| ALIGNED_RIGHT.contains(&column));
        lines.extend(table.iter().map(|line| format!("  {line}")));
        let events =
            recording.events.iter().map(|e| format!("{}/{} {}", e.device, e.name, e.count));
        if !recording.events.is_empty() {
            lines.push(format!("  events: {}", events.collect::<Vec<_>>().join(", ")));
        }
        lines.push(String::new());
    }
    if !inspection.recordings.is_empty() {
        lines.push(format!("Times are by each device's own clock, shown in {zone}."));
    }
    lines.extend(
        inspection.findings.iter().map(|finding| format!("{}: {finding}", finding.severity)),
    );
    if !inspection.proposals.is_empty() {
        lines.push(String::new());
        lines.push(
            "# To read these tables, check what follows and add it to the end of study.toml."
                .into(),
        );
    }
    for proposal in &inspection.proposals {
        let more = proposal.sources.len() - 1;
        let more = if more > 0 { format!(" and {more} more") } else { String::new() };
        lines.extend([String::new(), format!("# For {}{more}", proposal.sources[0])]);
        lines.extend(proposal.toml.lines().map(str::to_owned));
    }
    // Names come from the user's files, and must not reach the terminal as commands.
    lines.iter().map(|line| line.replace(char::is_control, "\u{fffd}") + "\n").collect()
}

fn title(recording: &Recording) -> String {
    let facts = recording.attributes.iter().map(|(key, value)| format!(", {key} {value}"));
    format!("{} ({}{})", recording.source, recording.format, facts.collect::<String>())
}

fn row(stream: &StreamSummary, zone: Tz) -> [String; COLUMNS] {
    let number = |value: Option<f64>| value.map_or("-".to_owned(), |value| format!("{value:.2}"));
    let mut means: Vec<String> =
        stream.mean.iter().take(MEANS_SHOWN).copied().map(number).collect();
    if stream.mean.len() > MEANS_SHOWN {
        means.push(format!("({} more)", stream.mean.len() - MEANS_SHOWN));
    }
    let seconds = stream.end.seconds_since(stream.start).round() as u64;
    [
        stream.device.clone(),
        stream.stream.clone(),
        stream.samples.to_string(),
        number(stream.rate_hz),
        zone.timestamp_nanos(stream.start.nanos()).naive_local().to_string()[..19].to_owned(),
        format!("{}:{:02}:{:02}", seconds / 3600, seconds / 60 % 60, seconds % 60),
        stream.unit.clone(),
        means.join(" "),
    ]
}
