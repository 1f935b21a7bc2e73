//! Keeps two runs apart even where the system's lock does not reach from one node to another.
//!
//! Lustre mounted with `localflock`, and NFS with `nolock` or `local_lock`, grant the same lock on
//! every node and give no sign of it. Creating a file that must be new is atomic on both. So a run
//! that has the lock also creates a claim beside it, and adds a byte to the claim every few seconds.
//! A claim is taken over only if its process is known to be dead, or has fallen silent.

use std::fs::{self, File};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant, SystemTime};

use instep_model::{Finding, Fingerprint};
use instep_results::lock::Lock;
use sysinfo::{Pid, ProcessRefreshKind, ProcessStatus, ProcessesToUpdate, System};

/// The first word of a claim, with the version of its form.
const FORMAT: &str = "instep-claim-1";

const PACE: Pace = Pace {
    beat: Duration::from_secs(5),
    poll: Duration::from_millis(200),
    silence: Duration::from_secs(90),
    age: Duration::from_secs(15 * 60),
};

#[derive(Debug, Clone, Copy)]
struct Pace {
    /// How often the holder shows that it lives.
    beat: Duration,
    /// How often a run that waits looks at the claim.
    poll: Duration,
    /// A claim that is seen not to change for so long is dead. NFS caches a file's size for up to 60 s.
    silence: Duration,
    /// So is one whose time stamp is this old. It is far more than a cluster's clocks differ by.
    age: Duration,
}

/// What a claim held at one moment. If it holds the same much later, it has been silent since.
#[derive(Debug, Clone)]
pub(super) struct Sighting {
    content: Vec<u8>,
    since: Instant,
}

impl Sighting {
    /// That of the claim beside the lock at `path`, if there is one.
    pub(super) fn of(path: &Path) -> Option<Self> {
        Some(Self { content: fs::read(claim_of(path)).ok()?, since: Instant::now() })
    }
}

fn claim_of(lock: &Path) -> PathBuf {
    lock.with_added_extension("claim")
}

/// The sole right to write some results, until it is dropped.
#[derive(Debug)]
pub(super) struct Exclusive {
    /// It is given up first, so that the next run to get the lock finds no claim.
    claim: io::Result<Claim>,
    _lock: Lock,
}

impl Exclusive {
    /// Takes the lock at `path`, and its claim. If another run has either, this calls `on_wait` and waits.
    /// An `earlier` sighting shortens the wait for a claim that is dead.
    pub(super) fn take(
        path: &Path,
        earlier: Option<Sighting>,
        on_wait: impl FnOnce(),
    ) -> io::Result<Self> {
        let mut on_wait = Some(on_wait);
        let mut announce = || on_wait.take().into_iter().for_each(|on_wait| on_wait());
        let lock = Lock::take(path, &mut announce)?;
        let claim = Claim::take(&claim_of(path), &node(), PACE, earlier, announce);
        Ok(Self { claim, _lock: lock })
    }

    /// Whether no other run can be at work, so that any temporary file is a dead run's.
    pub(super) fn is_certain(&self) -> bool {
        self.claim.as_ref().is_ok_and(Claim::is_held)
    }

    /// The warning to give if that is not so.
    pub(super) fn warning(&self) -> Option<Finding> {
        let message = match &self.claim {
            Ok(claim) if claim.is_held() => return None,
            Ok(_) => "Another run took these results over while this one stood still.".to_owned(),
            Err(error) => format!("The results could not be locked against other runs: {error}."),
        };
        let fix = "If another run had the same patient at the same time, run this one again.";
        Some(Finding::warning("not_locked", message).with_fix(fix))
    }
}

/// A file that names the process that holds it, and is removed when this is dropped.
#[derive(Debug)]
struct Claim {
    path: PathBuf,
    /// Its first line, which no other claim has.
    line: String,
    /// The thread that keeps it alive, which ends when the sender is dropped.
    heart: Option<(mpsc::Sender<()>, JoinHandle<()>)>,
}

impl Claim {
    fn take(
        path: &Path,
        node: &str,
        pace: Pace,
        mut earlier: Option<Sighting>,
        mut on_wait: impl FnMut(),
    ) -> io::Result<Self> {
        let now = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_nanos();
        let line = format!("{FORMAT} {node} {} {now}\n", std::process::id());
        let mut is_takeover = false;
        loop {
            match File::create_new(path) {
                Ok(file) => {
                    let claim = Self::start(file, path, &line, pace)?;
                    // Another run may have found the same claim dead, and be about to remove this one.
                    if is_takeover {
                        thread::sleep(pace.poll);
                    }
                    if !is_takeover || claim.is_held() {
                        return Ok(claim);
                    }
                }
                Err(error) if error.kind() == ErrorKind::AlreadyExists => {
                    is_takeover = outlast(path, node, pace, earlier.take(), &mut on_wait)?;
                }
                Err(error) => return Err(error),
            }
        }
    }

    fn start(mut file: File, path: &Path, line: &str, pace: Pace) -> io::Result<Self> {
        file.write_all(line.as_bytes()).inspect_err(|_| _ = fs::remove_file(path))?;
        let mut claim = Self { path: path.to_owned(), line: line.to_owned(), heart: None };
        let (sender, receiver) = mpsc::channel();
        let heart = thread::Builder::new().spawn(move || {
            while receiver.recv_timeout(pace.beat) == Err(RecvTimeoutError::Timeout) {
                // Other nodes see a write only once it is flushed. If this keeps failing the claim
                // is lost, which `is_held` then tells.
                _ = file.write_all(b".").and_then(|()| file.sync_data());
            }
        })?;
        claim.heart = Some((sender, heart));
        Ok(claim)
    }

    fn is_held(&self) -> bool {
        fs::read(&self.path).is_ok_and(|content| content.starts_with(self.line.as_bytes()))
    }
}

impl Drop for Claim {
    fn drop(&mut self) {
        if let Some((sender, heart)) = self.heart.take() {
            drop(sender);
            _ = heart.join();
        }
        // One that stays is taken over by the next run.
        if self.is_held() {
            _ = fs::remove_file(&self.path);
        }
    }
}

/// Waits until another's claim has gone, and says whether it was dead and had to be removed.
fn outlast(
    path: &Path,
    node: &str,
    pace: Pace,
    earlier: Option<Sighting>,
    on_wait: &mut impl FnMut(),
) -> io::Result<bool> {
    let (mut last, mut changed) =
        earlier.map_or((Vec::new(), Instant::now()), |seen| (seen.content, seen.since));
    loop {
        // It is opened each time, since only that makes an NFS client ask its server again.
        let content = match fs::read(path) {
            Err(error) if is_gone(&error) && !path.is_symlink() => return Ok(false),
            content => content?,
        };
        if content != last {
            (last, changed) = (content, Instant::now());
        }
        let age = fs::metadata(path).and_then(|file| file.modified()).map(|time| time.elapsed());
        let is_old = matches!(age, Ok(Ok(age)) if age > pace.age);
        if is_old || changed.elapsed() > pace.silence || has_died_on(node, &last) {
            // Asking after a process takes time, in which the claim may have changed hands.
            if fs::read(path).is_ok_and(|content| content != last) {
                continue;
            }
            return match fs::remove_file(path) {
                Err(error) if !is_gone(&error) => Err(error),
                _ => Ok(true),
            };
        }
        on_wait();
        thread::sleep(pace.poll);
    }
}

fn is_gone(error: &io::Error) -> bool {
    matches!(error.kind(), ErrorKind::NotFound | ErrorKind::StaleNetworkFileHandle)
}

/// Whether the `claim` is that of a process of this `node` that has ended.
fn has_died_on(node: &str, claim: &[u8]) -> bool {
    let claim = String::from_utf8_lossy(claim);
    let [FORMAT, its_node, pid, _] = claim.split(' ').collect::<Vec<_>>()[..] else { return false };
    let Some(pid) = pid.parse().ok().filter(|_| its_node == node).map(Pid::from_u32) else {
        return false;
    };
    let (mut system, only) = (System::new(), ProcessesToUpdate::Some(&[pid]));
    system.refresh_processes_specifics(only, true, ProcessRefreshKind::nothing());
    system.process(pid).is_none_or(|process| process.status() == ProcessStatus::Zombie)
}

/// Tells apart the places in which a process ID has one meaning: machines, and on Linux containers.
/// A user may be unable to see another's processes, so each user has their own.
fn node() -> String {
    let boot = fs::read_to_string("/proc/sys/kernel/random/boot_id").ok();
    let container = fs::read_link("/proc/self/ns/pid").ok();
    let place = (System::host_name(), boot, container, std::env::home_dir());
    Fingerprint::of_bytes(format!("{place:?}").as_bytes())
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::{AtomicUsize, Ordering};

    use super::*;

    const QUICK: Pace =
        Pace { beat: Duration::from_millis(2), poll: Duration::from_millis(1), ..PACE };

    #[test]
    fn nodes_whose_locks_do_not_meet_take_turns() {
        let folder = tempfile::tempdir().unwrap();
        let (path, at_work) = (&folder.path().join("claim"), &AtomicUsize::new(0));
        thread::scope(|scope| {
            for node in ["a", "b", "c", "d"] {
                scope.spawn(move || {
                    for _ in 0..10 {
                        let claim = Claim::take(path, node, QUICK, None, || {}).unwrap();
                        assert_eq!(at_work.fetch_add(1, Ordering::SeqCst), 0);
                        thread::sleep(QUICK.beat);
                        assert!(claim.is_held());
                        at_work.fetch_sub(1, Ordering::SeqCst);
                    }
                });
            }
        });
        assert!(!path.exists());
    }

    #[test]
    fn silence_counts_from_the_first_sighting() {
        let folder = tempfile::tempdir().unwrap();
        let lock = folder.path().join("lock");
        fs::write(claim_of(&lock), format!("{FORMAT} a 1 1\n")).unwrap();
        let (earlier, pace) = (Sighting::of(&lock), Pace { silence: QUICK.beat, ..QUICK });
        thread::sleep(2 * pace.silence);
        let claim = Claim::take(&claim_of(&lock), "b", pace, earlier, || panic!("it waited"));
        assert!(claim.unwrap().is_held());
    }

    #[test]
    fn a_claim_shows_that_its_holder_lives() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("claim");
        let claim = Claim::take(&path, "a", QUICK, None, || {}).unwrap();
        while !fs::read(&path).unwrap().ends_with(b"...") {
            thread::sleep(QUICK.poll);
        }
        assert!(claim.is_held());
    }

    #[test]
    fn a_silent_claim_is_taken_over_and_its_holder_then_leaves_the_new_one_alone() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("claim");
        let suspended =
            Claim::take(&path, "a", Pace { beat: PACE.age, ..QUICK }, None, || {}).unwrap();
        let claim =
            Claim::take(&path, "b", Pace { silence: QUICK.beat, ..QUICK }, None, || {}).unwrap();
        assert!(!suspended.is_held());
        drop(suspended);
        assert!(claim.is_held());
    }
}
