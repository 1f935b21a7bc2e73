//! Runs anyone's program as a stage, under a time limit. `docs/plug-ins.md` has the protocol.

use std::fs::{self, File};
use std::io::{self, Read, Seek, SeekFrom};
use std::path::{Path, absolute};
use std::process::{Child, Command, Stdio};
use std::thread::sleep;
use std::time::{Duration, Instant};

use instep_model::{Finding, spreadsheet};
use instep_plan::ProgramStage;
use instep_results::StoredDay;
use instep_results::analysis_output::{Found, MOST_TABLES, REST_FILE, Rest};
use instep_results::failure::Failure;
use instep_results::layout::Log;
use instep_stage::StageError;
use sysinfo::{Pid, ProcessRefreshKind, ProcessesToUpdate, System};

/// What it leaves is held in memory until it is written.
const MOST_OUTPUT_BYTES: u64 = 1 << 30;
/// A program that prints more than this is taken to be in a loop.
const MOST_LOG_BYTES: u64 = 100 << 20;
const LONGEST_QUOTE_CHARS: usize = 300;
const POLL: Duration = Duration::from_millis(10);

/// Starts the program in `folder`, on copies of the day's files in `scratch`, so that it cannot
/// harm the results.
pub(super) fn run(
    stage: &ProgramStage,
    folder: &Path,
    day: &StoredDay,
    scratch: &Path,
    log: &Log,
) -> Result<Found, Failure> {
    let scratch = absolute(scratch)?;
    let copy = scratch.join(day.path().file_name().unwrap_or_default());
    let (parameters, out) = (scratch.join("parameters.json"), scratch.join("out"));
    fs::copy(day.path(), &copy)?;
    if stage.reads_raw {
        fs::create_dir(scratch.join("raw"))?;
        fs::copy(StoredDay::raw_path(day.path()), StoredDay::raw_path(&copy))?;
    }
    fs::write(&parameters, serde_json::to_vec(&stage.parameters).map_err(io::Error::other)?)?;
    fs::create_dir(&out)?;
    log.path.parent().map(fs::create_dir_all).transpose()?;
    let printed = File::create(&log.path)?;

    let program = stage.program(folder).unwrap_or_else(|| stage.command[0].clone().into());
    let mut command = Command::new(program);
    command.args(&stage.command[1..]).args([&copy, &parameters, &out]).current_dir(folder);
    command.stdin(Stdio::null()).stdout(printed.try_clone()?).stderr(printed.try_clone()?);
    let child = command.spawn();
    let child =
        child.map_err(|error| Failure::Refused(format!("it could not be started: {error}")))?;
    if let Some(cause) = wait(child, stage.time_limit_s, &printed)? {
        let last = last_line(&log.path, &[&scratch, folder]).unwrap_or_default();
        let last = if last.is_empty() { last } else { format!(" It last printed: {last:?}.") };
        return Err(Failure::Refused(format!("{cause}.{last} See {}", log.name)));
    }
    Ok(collect(&out)?)
}

/// Waits for its end, and says what went wrong if anything did.
fn wait(mut child: Child, time_limit_s: f64, printed: &File) -> io::Result<Option<String>> {
    let started = Instant::now();
    let cause = loop {
        if let Some(status) = child.try_wait()? {
            return Ok((!status.success()).then(|| format!("it ended with {status}")));
        }
        if started.elapsed().as_secs_f64() > time_limit_s {
            break format!("it was stopped at its time_limit_s of {time_limit_s} s");
        }
        if printed.metadata().is_ok_and(|file| file.len() > MOST_LOG_BYTES) {
            break format!("it was stopped after it printed {} MB", MOST_LOG_BYTES >> 20);
        }
        sleep(POLL);
    };
    kill_with_descendants(&mut child)?;
    Ok(Some(cause))
}

/// A process group of its own would be simpler, but Ctrl-C would then not reach the program.
fn kill_with_descendants(child: &mut Child) -> io::Result<()> {
    let mut system = System::new();
    system.refresh_processes_specifics(ProcessesToUpdate::All, true, ProcessRefreshKind::nothing());
    // It goes first, so that it cannot go on to its next command when a child of its own dies.
    child.kill()?;
    let mut parents = vec![Pid::from_u32(child.id())];
    while let Some(parent) = parents.pop() {
        for process in
            system.processes().values().filter(|process| process.parent() == Some(parent))
        {
            process.kill();
            parents.push(process.pid());
        }
    }
    child.wait().map(drop)
}

/// The last line of the log, with the paths below `folders` made relative.
fn last_line(log: &Path, folders: &[&Path]) -> io::Result<String> {
    let (mut file, mut tail) = (File::open(log)?, Vec::new());
    file.seek(SeekFrom::Start(file.metadata()?.len().saturating_sub(4096)))?;
    file.take(4096).read_to_end(&mut tail)?;
    let tail = String::from_utf8_lossy(&tail);
    let line = tail.trim().lines().last().unwrap_or_default().to_owned();
    let relative =
        |line: String, folder: &&Path| line.replace(&folder.join("").display().to_string(), "");
    let folders = folders.iter().filter(|folder| folder.parent().is_some());
    Ok(folders.fold(line, relative).chars().take(LONGEST_QUOTE_CHARS).collect())
}

/// Reads what the program left in `out`.
fn collect(out: &Path) -> Result<Found, StageError> {
    let unread = |error| StageError::new(format!("Its output cannot be read: {error}."));
    let mut entries: Vec<_> = fs::read_dir(out).and_then(Iterator::collect).map_err(unread)?;
    entries.sort_by_key(fs::DirEntry::file_name);
    let bytes: u64 = entries.iter().flat_map(fs::DirEntry::metadata).map(|file| file.len()).sum();
    if entries.len() > MOST_TABLES || bytes > MOST_OUTPUT_BYTES {
        let limit = MOST_OUTPUT_BYTES >> 30;
        return Err(StageError::new(format!("It left over {MOST_TABLES} files or {limit} GB.")));
    }
    let (mut tables, mut rest, mut strays) = (Vec::new(), Rest::default(), Vec::new());
    for entry in entries {
        let name = entry.file_name().display().to_string();
        let read = || fs::read(entry.path()).map_err(unread);
        match name.strip_suffix(".csv") {
            _ if !entry.file_type().is_ok_and(|kind| kind.is_file()) => strays.push(name),
            Some(table) => tables.push((table.to_owned(), safe_csv(&name, &read()?)?)),
            None if name == REST_FILE => rest = Rest::from_json(&read()?)?,
            None => strays.push(name),
        }
    }
    if !strays.is_empty() {
        let message =
            format!("Only tables and {REST_FILE} are kept, so these are not: {strays:?}.");
        rest.findings.push(Finding::warning("stage_output_ignored", message));
    }
    let found = Found { tables, rest };
    found.check_names().map(|()| found)
}

/// The same table, checked, and with no text that a spreadsheet would take for a formula.
fn safe_csv(name: &str, csv: &[u8]) -> Result<Vec<u8>, StageError> {
    let unfit = |error: csv::Error| {
        StageError::new(format!("In its {name}: {error}. Write UTF-8, with commas and a header."))
    };
    let safe = |cell: &str| match cell.parse::<f64>() {
        Ok(_) => cell.to_owned(),
        Err(_) => spreadsheet::as_text(cell),
    };
    let mut writer = csv::Writer::from_writer(Vec::new());
    for row in csv::ReaderBuilder::new().has_headers(false).from_reader(csv).records() {
        writer.write_record(row.map_err(unfit)?.iter().map(safe)).map_err(unfit)?;
    }
    let csv = writer.into_inner().map_err(|error| unfit(error.into_error().into()))?;
    Ok(spreadsheet::marked_as_utf8(csv))
}
