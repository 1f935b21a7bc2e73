//! Events go to standard output as JSON lines, and problems to standard error.

use std::collections::BTreeMap;
use std::io::{self, Write};
use std::time::{Duration, Instant};

use instep_console::terminal::{complain, complain_of};
use instep_model::{Finding, Severity};
use instep_stream::{Event, Listener};

use super::cue_command::CueCommands;

/// A fault can come with every sample. So many of each kind are shown, and then one now and then.
const ALWAYS_SHOWN: u64 = 5;
const QUIET: Duration = Duration::from_secs(10);

pub(super) struct Output {
    commands: CueCommands,
    /// For each code, how many there were and when one was last shown.
    problems: BTreeMap<String, (u64, Instant)>,
    has_errors: bool,
    failure: Option<io::Error>,
}

impl Output {
    pub(super) fn new(commands: CueCommands) -> Self {
        Self { commands, problems: BTreeMap::new(), has_errors: false, failure: None }
    }

    /// Whether events can no longer be written, as when their reader has gone.
    pub(super) fn is_closed(&self) -> bool {
        self.failure.is_some()
    }

    /// Counts the problems that were not all shown, and says whether any was an error.
    pub(super) fn finish(self) -> io::Result<bool> {
        self.commands.finish();
        let many = self.problems.iter().filter(|(_, (count, _))| *count > ALWAYS_SHOWN);
        let totals: Vec<_> = many.map(|(code, (count, _))| format!("{count} {code}")).collect();
        if !totals.is_empty() {
            complain(&format!("In all: {}.\n", totals.join(", ")));
        }
        self.failure.map_or(Ok(self.has_errors), Err)
    }
}

impl Listener for Output {
    fn event(&mut self, event: Event) {
        // First, so that a slow reader does not hold up this cue.
        self.commands.take(&event);
        if self.failure.is_none() {
            let mut line = serde_json::to_vec(&event).expect("an event is plain data");
            line.push(b'\n');
            let mut stdout = io::stdout().lock();
            self.failure = stdout.write_all(&line).and_then(|()| stdout.flush()).err();
        }
    }

    fn problem(&mut self, mut finding: Finding) {
        let (now, is_error) = (Instant::now(), finding.severity == Severity::Error);
        self.has_errors |= is_error;
        let (count, shown_at) = self.problems.entry(finding.code.clone()).or_insert((0, now));
        *count += 1;
        if *count <= ALWAYS_SHOWN || is_error || now - *shown_at >= QUIET {
            if *count > ALWAYS_SHOWN {
                finding.message += &format!(" That makes {count} of this kind.");
            }
            *shown_at = now;
            complain_of(&finding);
        }
    }
}
