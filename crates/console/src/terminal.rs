//! Standard output and standard error, shared by logs, progress bars and messages.
//!
//! Unlike `println!`, nothing here panics when the reader of a pipe has gone.

use std::io::{self, IsTerminal, Write};
use std::sync::LazyLock;

use indicatif::{MultiProgress, ProgressBar, ProgressFinish, ProgressIterator, ProgressStyle};
use instep_model::Finding;
use tracing::level_filters::LevelFilter;

/// Every progress bar, so that a log line can be printed above them. They hide when piped.
pub static BARS: LazyLock<MultiProgress> = LazyLock::new(MultiProgress::new);

/// Sends logs to standard error: none by default, more for each `-v`.
pub(crate) fn start_logging(verbosity: u8) {
    let level = match verbosity {
        0 => return,
        1 => LevelFilter::INFO,
        2 => LevelFilter::DEBUG,
        _ => LevelFilter::TRACE,
    };
    tracing_subscriber::fmt()
        .with_max_level(level)
        .with_timer(tracing_subscriber::fmt::time::uptime())
        .with_target(false)
        .with_ansi(stderr_has_colour())
        .with_writer(|| AboveBars)
        .log_internal_errors(false)
        .init();
}

/// Writes `text` to standard error. If that fails there is nowhere left to say so.
pub fn complain(text: &str) {
    let _ = AboveBars.write_all(text.as_bytes());
}

/// Writes a line with `finding` to standard error.
pub fn complain_of(finding: &Finding) {
    complain(&(printable(&format!("{}: {finding}", finding.severity)) + "\n"));
}

/// Gives the `items`, while a bar shows how many have been taken.
pub fn counting<I: ExactSizeIterator>(doing: &str, items: I) -> impl Iterator<Item = I::Item> {
    let bar = bar(doing, items.len());
    items.progress_with(bar)
}

/// A bar that counts up to `total`, and leaves nothing behind.
pub fn bar(doing: &str, total: usize) -> ProgressBar {
    let style = ProgressStyle::with_template(&format!("{doing} {{bar:30}} {{pos}} of {{len}}"));
    let bar = ProgressBar::new(total as u64).with_finish(ProgressFinish::AndClear);
    BARS.add(bar.with_style(style.expect("the template is a constant")))
}

/// Writes `text` to standard output. A reader that has gone is no error: the exit status should
/// still tell how the command went.
pub fn say(text: &str) -> io::Result<()> {
    let mut stdout = io::stdout().lock();
    match stdout.write_all(text.as_bytes()).and_then(|()| stdout.flush()) {
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        other => other,
    }
}

/// `text` with its control characters spelt out, since a terminal would obey them.
pub fn printable(text: &str) -> String {
    let spelt = |c: char| if c.is_control() { c.escape_default().collect() } else { c.to_string() };
    text.chars().map(spelt).collect()
}

/// A number and its noun, such as `1 day` or `2 days`.
pub fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

/// A table as text. Its first column is on the left, and the others are on the right.
pub fn columns(headings: &[impl AsRef<str>], rows: impl Iterator<Item = Vec<String>>) -> String {
    let rows = rows.map(|cells| cells.iter().map(|cell| printable(cell)).collect());
    aligned(headings, rows, |column| column > 0).join("\n") + "\n"
}

/// The lines of a table, with each column as wide as its widest cell.
pub fn aligned(
    headings: &[impl AsRef<str>],
    rows: impl Iterator<Item = Vec<String>>,
    is_on_right: impl Fn(usize) -> bool,
) -> Vec<String> {
    let first = headings.iter().map(|heading| heading.as_ref().to_owned()).collect();
    let rows: Vec<Vec<String>> = std::iter::once(first).chain(rows).collect();
    let widest = |column: usize| rows.iter().map(|row| row[column].chars().count()).max();
    let widths: Vec<usize> = (0..headings.len()).filter_map(widest).collect();
    let line = |row: &Vec<String>| {
        let cells = row.iter().zip(&widths).enumerate().map(|(column, (cell, width))| {
            let padding = " ".repeat(width - cell.chars().count());
            if is_on_right(column) { padding + cell } else { format!("{cell}{padding}") }
        });
        cells.collect::<Vec<_>>().join("  ").trim_end().to_owned()
    };
    rows.iter().map(line).collect()
}

/// Whether `error` only means that nobody reads the output any more, as after `| head`.
pub(crate) fn is_closed_pipe(error: &anyhow::Error) -> bool {
    error.chain().any(|cause| {
        let from_json = || cause.downcast_ref::<serde_json::Error>()?.io_error_kind();
        let kind = cause.downcast_ref::<io::Error>().map(io::Error::kind).or_else(from_json);
        kind == Some(io::ErrorKind::BrokenPipe)
    })
}

/// Whether standard error is a terminal whose user has not asked for plain text.
pub(crate) fn stderr_has_colour() -> bool {
    io::stderr().is_terminal()
        && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
        && std::env::var_os("TERM").is_none_or(|name| name != "dumb")
}

struct AboveBars;

impl Write for AboveBars {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        BARS.suspend(|| io::stderr().write_all(bytes)).map(|()| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        io::stderr().flush()
    }
}
