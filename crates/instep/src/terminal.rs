//! Standard output and standard error, shared by logs, progress bars and messages.
//!
//! Unlike `println!`, nothing here panics when the reader of a pipe has gone.

use std::io::{self, IsTerminal, Write};
use std::sync::LazyLock;

use indicatif::MultiProgress;
use tracing::level_filters::LevelFilter;

/// Every progress bar, so that a log line can be printed above them. They hide when piped.
pub(crate) static BARS: LazyLock<MultiProgress> = LazyLock::new(MultiProgress::new);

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
pub(crate) fn complain(text: &str) {
    let _ = AboveBars.write_all(text.as_bytes());
}

/// Writes `text` to standard output. A reader that has gone is no error: the exit status should
/// still tell how the command went.
pub(crate) fn say(text: &str) -> io::Result<()> {
    let mut stdout = io::stdout().lock();
    match stdout.write_all(text.as_bytes()).and_then(|()| stdout.flush()) {
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        other => other,
    }
}

/// `text` with its control characters spelt out, since a terminal would obey them.
pub(crate) fn printable(text: &str) -> String {
    let spelt = |c: char| if c.is_control() { c.escape_default().collect() } else { c.to_string() };
    text.chars().map(spelt).collect()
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
