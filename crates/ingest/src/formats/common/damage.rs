//! Counting the places of one kind of fault in a file, so that they are one finding.

use instep_model::Finding;

/// How often a fault was met, and where first.
#[derive(Debug, Default)]
pub(crate) struct Damage {
    count: u64,
    first: u64,
}

impl Damage {
    /// `place` is a byte in a binary file, and a line in text.
    pub(crate) fn add(&mut self, count: u64, place: u64) {
        if self.count == 0 {
            self.first = place;
        }
        self.count = self.count.saturating_add(count);
    }

    pub(crate) fn count(&self) -> u64 {
        self.count
    }

    /// The warning for a binary file, which opens with `what`.
    pub(crate) fn by_byte(&self, code: &str, what: &str) -> Option<Finding> {
        self.warning(code, what, &format!("at byte {}", self.first))
    }

    /// The warning for a text file, which opens with `what`.
    pub(crate) fn by_line(&self, code: &str, what: &str) -> Option<Finding> {
        self.warning(code, what, "on this line").map(|finding| finding.at_line(self.first))
    }

    fn warning(&self, code: &str, what: &str, place: &str) -> Option<Finding> {
        let message = match self.count {
            0 => return None,
            1 => format!("{what}: 1, {place}."),
            count => format!("{what}: {count}, the first {place}."),
        };
        let fix = "If the device still holds the recording, download it again.";
        Some(Finding::warning(code, message).with_fix(fix))
    }
}
