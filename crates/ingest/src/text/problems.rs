//! Counting what is wrong in a table, so that each kind of fault is one finding.

use instep_model::Finding;

#[derive(Debug, Clone, Copy)]
pub(super) enum Problem {
    UnreadableCell,
    UnreadableTime,
    ShortRow,
    LongRow,
    CutOffLine,
    BlankAmongCountedRows,
}

/// For each kind of problem, how often it was met and on which line first.
#[derive(Debug, Default)]
pub(super) struct Problems([(u64, u64); 6]);

impl Problems {
    #[cold]
    pub(super) fn add(&mut self, problem: Problem, line: u64) {
        self.add_many(problem as usize, 1, line);
    }

    pub(super) fn add_blanks(&mut self, count: u64, line: u64) {
        self.add_many(Problem::BlankAmongCountedRows as usize, count, line);
    }

    /// Adds those of a later block, whose lines were counted from after `lines_before`.
    pub(super) fn append(&mut self, later: &Self, lines_before: u64) {
        for (kind, &(count, line)) in later.0.iter().enumerate() {
            self.add_many(kind, count, lines_before + line);
        }
    }

    fn add_many(&mut self, kind: usize, count: u64, line: u64) {
        let (total, first_line) = &mut self.0[kind];
        if *total == 0 {
            *first_line = line;
        }
        *total += count;
    }

    pub(super) fn findings(&self) -> impl Iterator<Item = Finding> {
        // In the order of `Problem`.
        const TEXTS: [(&str, &str); 6] = [
            ("unreadable_cells", "Cells that are not numbers were read as missing"),
            ("unreadable_times", "Rows without a readable time were left out"),
            ("short_rows", "Rows with too few cells were read as missing the last ones"),
            ("long_rows", "Rows with too many cells were read as missing"),
            ("cut_off_line", "The file ends in the middle of a row, which was left out"),
            (
                "blank_rows",
                "Blank rows were passed over, so later times are early if they were samples",
            ),
        ];
        let met = TEXTS.into_iter().zip(self.0).filter(|(_, (count, _))| *count > 0);
        met.map(|((code, text), (count, line))| {
            let message = match count {
                1 if code == "cut_off_line" => format!("{text}."),
                1 => format!("{text}: 1, on this line."),
                _ => format!("{text}: {count}, the first on this line."),
            };
            Finding::warning(code, message).at_line(line)
        })
    }
}
