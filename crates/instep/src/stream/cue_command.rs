//! Starts the user's programs when the cue changes, and never waits for one to end.

use std::io;
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};
use std::str::FromStr;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, SyncSender};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use instep_console::terminal::complain_of;
use instep_model::Finding;
use instep_stream::Event;

/// Of each of the two commands. One that never ends must not fill the machine.
const MOST_RUNNING: usize = 8;

/// A command gets this long to end before the next starts, so that "off" does not overtake "on".
const HEAD_START: Duration = Duration::from_millis(250);

/// The last command gets this long before Instep exits without it.
const LAST_WAIT: Duration = Duration::from_secs(2);

/// Only a replay faster than real time can fill this, and then waits.
const MOST_QUEUED: usize = 64;

/// A program that was found, and its arguments.
#[derive(Debug, Clone)]
pub(super) struct CueCommand {
    program: PathBuf,
    arguments: Vec<String>,
}

impl FromStr for CueCommand {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let mut words = shlex::split(text).ok_or("a quote in it never closes")?.into_iter();
        let name = words.next().ok_or("name a program")?;
        let program = which::which(&name).map_err(|_| {
            format!("there is no program {name:?}; one that is not on the PATH needs a path")
        })?;
        Ok(Self { program, arguments: words.collect() })
    }
}

/// The thread that starts the commands, if there are any.
pub(super) struct CueCommands(Option<(SyncSender<Event>, JoinHandle<()>)>);

impl CueCommands {
    pub(super) fn start(on: Option<CueCommand>, off: Option<CueCommand>) -> Self {
        Self((on.is_some() || off.is_some()).then(|| {
            let (sender, cues) = mpsc::sync_channel(MOST_QUEUED);
            (sender, thread::spawn(move || start_each(&cues, [on, off])))
        }))
    }

    /// Has the command started that belongs to `event`, if one does.
    pub(super) fn take(&self, event: &Event) {
        if let Some((sender, _)) = &self.0
            && [Event::CUE_ON, Event::CUE_OFF].contains(&event.name.as_str())
        {
            _ = sender.send(event.clone());
        }
    }

    /// Returns once every command has been started.
    pub(super) fn finish(self) {
        if let Some((sender, thread)) = self.0 {
            drop(sender);
            _ = thread.join();
        }
    }
}

struct Running {
    child: Child,
    cue: String,
    started: Instant,
}

fn start_each(cues: &Receiver<Event>, [on, off]: [Option<CueCommand>; 2]) {
    let mut running: Vec<Running> = Vec::new();
    loop {
        let event = match cues.recv_timeout(HEAD_START) {
            Ok(event) => event,
            Err(RecvTimeoutError::Timeout) => {
                running.retain_mut(Running::goes_on);
                continue;
            }
            Err(RecvTimeoutError::Disconnected) => return wait_for(&mut running, LAST_WAIT),
        };
        let Some(command) = (if event.name == Event::CUE_ON { &on } else { &off }) else {
            continue;
        };
        wait_for(&mut running, HEAD_START);
        let started = match running.iter().filter(|one| one.cue == event.name).count() {
            MOST_RUNNING.. => Err(io::Error::other(format!("{MOST_RUNNING} have not yet ended"))),
            _ => command.start(&event),
        };
        match started {
            Ok(child) => running.push(Running { child, cue: event.name, started: Instant::now() }),
            Err(error) => warn(&event.name, &format!("was not started: {error}")),
        }
    }
}

/// Waits until each has ended, or has run for `limit`.
fn wait_for(running: &mut Vec<Running>, limit: Duration) {
    running.retain_mut(Running::goes_on);
    while running.iter().any(|one| one.started.elapsed() < limit) {
        thread::sleep(Duration::from_millis(1));
        running.retain_mut(Running::goes_on);
    }
}

impl CueCommand {
    /// The event holds a phone's own text, so it goes in variables and never among the arguments.
    fn start(&self, event: &Event) -> io::Result<Child> {
        Command::new(&self.program)
            .args(&self.arguments)
            .env("INSTEP_EVENT", &event.name)
            .env("INSTEP_EVENT_JSON", serde_json::to_string(event)?)
            .env_remove(super::TOKEN_VARIABLE)
            .stdin(Stdio::null())
            .stdout(io::stderr())
            .spawn()
    }
}

impl Running {
    fn goes_on(&mut self) -> bool {
        match self.child.try_wait() {
            Ok(None) => return true,
            Ok(Some(status)) if status.success() => {}
            Ok(Some(status)) => warn(&self.cue, &format!("failed, with {status}")),
            Err(error) => warn(&self.cue, &format!("cannot be followed: {error}")),
        }
        false
    }
}

fn warn(cue: &str, what: &str) {
    complain_of(&Finding::warning("cue_command", format!("The command for {cue} {what}.")));
}
