//! Decides how much memory a run plans to use, and how many patients it takes at once.

use std::cmp::Reverse;
use std::path::Path;

use sysinfo::{MemoryRefreshKind, ProcessRefreshKind, ProcessesToUpdate, System};

use super::batch::next_batch;

/// One thread needs about this for a 14 hour day, and twice this is under 1 GB.
const BYTES_PER_THREAD: u64 = 450 << 20;

/// What a thread keeps for itself: its stack, its share of the allocator, and the blocks it works on.
pub(super) const RESIDENT_BYTES_PER_THREAD: u64 = 20 << 20;

/// With less than this each, patients would only wait for each other's memory.
const BYTES_PER_PATIENT: u64 = 256 << 20;

/// Each has about nine files open, and a process may often have only 1024.
const MOST_PATIENTS_AT_ONCE: usize = 64;

/// The spool is about half the size of text, and text shrinks up to eightfold in a zip.
const SPOOL_BYTES_PER_INPUT_BYTE: u64 = 4;

/// The memory that a run on `threads` plans to use, given what the user `asked` for.
pub(super) fn memory_bytes(asked: Option<u64>, threads: usize) -> u64 {
    let slurm = slurm_limit(|name| std::env::var(name).ok()?.parse().ok());
    within(system_limits().into_iter().chain(slurm), asked, threads)
}

/// A run that passes one of the `limits` is killed, and its needs are only estimates. So it keeps
/// a quarter clear.
fn within(limits: impl Iterator<Item = u64>, asked: Option<u64>, threads: usize) -> u64 {
    let wanted = asked.unwrap_or(BYTES_PER_THREAD * threads.max(2) as u64);
    // Both Slurm and a system that cannot tell say 0.
    limits.filter(|&limit| limit > 0).map(|limit| limit / 4 * 3).fold(wanted, u64::min)
}

/// As many of the `wanted` threads as take a third of the memory for themselves, or two.
pub(super) fn threads_within(wanted: usize, memory_bytes: u64) -> usize {
    let fitting = usize::try_from(memory_bytes / 3 / RESIDENT_BYTES_PER_THREAD);
    wanted.min(fitting.unwrap_or(usize::MAX).max(2))
}

/// The machine's memory, and the limits of cgroups v1 and v2.
fn system_limits() -> Vec<u64> {
    let mut system = System::new();
    system.refresh_memory_specifics(MemoryRefreshKind::nothing().with_ram());
    let own = sysinfo::get_current_pid().ok().and_then(|pid| {
        let only = ProcessesToUpdate::Some(&[pid]);
        system.refresh_processes_specifics(only, true, ProcessRefreshKind::nothing());
        system.process(pid)?.cgroup_limits()
    });
    // A container may see its own group as the root, and not under the name that its processes have.
    let groups = [own, system.cgroup_limits()].into_iter().flatten();
    groups.map(|group| group.total_memory).chain([system.total_memory()]).collect()
}

/// Not every cluster enforces it with a cgroup. Slurm's variables are in MiB.
fn slurm_limit(variable: impl Fn(&str) -> Option<u64>) -> Option<u64> {
    let cpus = variable("SLURM_CPUS_PER_TASK").or(variable("SLURM_CPUS_ON_NODE")).unwrap_or(1);
    let of_cpus = variable("SLURM_MEM_PER_CPU").map(|each| each.saturating_mul(cpus));
    variable("SLURM_MEM_PER_NODE").or(of_cpus).map(|mebibytes| mebibytes.saturating_mul(1 << 20))
}

/// How many patients to take at once, so that even the spools of those with the most input fit on
/// the disk together.
pub(super) fn patients_at_once(
    threads: usize,
    memory_bytes: u64,
    free_disk_bytes: Option<u64>,
    mut input_bytes: Vec<u64>,
) -> usize {
    input_bytes.sort_by_key(|&bytes| Reverse(bytes));
    let room = free_disk_bytes.unwrap_or(u64::MAX) / SPOOL_BYTES_PER_INPUT_BYTE;
    let fitting = next_batch(&mut &input_bytes[..], room, |&bytes| bytes).len();
    let by_memory = usize::try_from(memory_bytes / BYTES_PER_PATIENT).unwrap_or(usize::MAX);
    fitting.min(threads).min(by_memory).clamp(1, MOST_PATIENTS_AT_ONCE)
}

/// The space that is left on the disk of `folder`, if the system tells.
#[cfg(unix)]
pub(super) fn free_disk_bytes(folder: &Path) -> Option<u64> {
    let disk = rustix::fs::statvfs(folder).ok().filter(|disk| disk.f_blocks > 0)?;
    Some(disk.f_bavail.saturating_mul(disk.f_frsize))
}

#[cfg(not(unix))]
pub(super) fn free_disk_bytes(_folder: &Path) -> Option<u64> {
    None
}

#[cfg(test)]
mod tests {
    use super::*;

    const GIB: u64 = 1 << 30;

    #[test]
    fn the_default_grows_with_the_threads_and_nothing_passes_the_lowest_limit() {
        let budget =
            |limits: &[u64], asked, threads| within(limits.iter().copied(), asked, threads);
        assert!(budget(&[64 * GIB], None, 2) < 1_000_000_000);
        assert_eq!(budget(&[64 * GIB], None, 16), 8 * budget(&[64 * GIB], None, 2));
        assert_eq!(budget(&[64 * GIB, 4 * GIB, 0], None, 16), 3 * GIB);
        assert_eq!(budget(&[64 * GIB], Some(8 * GIB), 2), 8 * GIB);
        assert_eq!(budget(&[8 * GIB], Some(u64::MAX), 2), 6 * GIB);
    }

    #[test]
    fn a_small_budget_on_a_large_machine_gets_fewer_threads() {
        assert_eq!([0, 600 << 20, 4 * GIB].map(|memory| threads_within(64, memory)), [2, 10, 64]);
        assert_eq!(threads_within(1, 0), 1);
    }

    #[test]
    fn the_spools_of_the_largest_patients_must_fit_on_the_disk_together() {
        let at_once = |free| patients_at_once(16, 64 * GIB, free, vec![1, 10, 1, 20, 5]);
        assert_eq!([0, 119, 120, 140].map(|free| at_once(Some(free))), [1, 1, 2, 3]);
        assert_eq!(at_once(None), 5);
    }

    #[cfg(unix)]
    #[test]
    fn the_system_tells_its_memory_and_its_free_disk() {
        assert!(system_limits().into_iter().all(|limit| limit > 0));
        assert!(free_disk_bytes(&std::env::temp_dir()).is_some_and(|bytes| bytes > 0));
    }
}
