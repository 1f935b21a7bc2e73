"""Makes the benchmark's studies, and measures one run of a program."""

import filecmp
import os
import re
import shutil
import subprocess
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from subprocess import PIPE, STDOUT

# As `instep -v` logs them. The third holds the three that follow, which overlap.
STAGES = {
    "read the recordings": "Reading",
    "solved the clocks": "Solving the clocks",
    "wrote the days": "Writing the days, in which:",
    "wrote the day file": "- day files",
    "wrote the raw day": "- raw day files, alongside",
    "wrote the report": "- reports",
}


@dataclass
class Measured:
    wall_s: float
    cpu_s: float
    peak_mb: float
    disk_mb: float
    stages_s: dict[str, float]
    log: str


def megabytes(folder: Path, pattern: str) -> float:
    return sum(path.stat().st_size for path in folder.rglob(pattern) if path.is_file()) / 1e6


def measure(command: list[str], out: Path, lines: Path = Path(os.devnull)) -> Measured:
    shutil.rmtree(out, ignore_errors=True)
    return measure_again(command, out, lines)


def measure_again(command: list[str], out: Path, lines: Path = Path(os.devnull)) -> Measured:
    # Or this run would pay for writing the last one's files to disk.
    os.sync()
    started = time.perf_counter()
    with (
        lines.open("rb") as stdin,
        subprocess.Popen(command, stdin=stdin, stdout=PIPE, stderr=STDOUT) as process,
    ):
        log = process.stdout.read().decode() if process.stdout else ""
        _, status, usage = os.wait4(process.pid, 0)
    wall_s = time.perf_counter() - started
    if status != 0:
        sys.exit(f"{log}\n{command[0]} failed")
    stages_s: dict[str, float] = {}
    for stage, seconds in re.findall(f"({'|'.join(STAGES)}) in ([0-9.]+) s", log):
        stages_s[stage] = stages_s.get(stage, 0) + float(seconds)
    peak_mb = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6
    cpu_s = usage.ru_utime + usage.ru_stime
    return Measured(wall_s, cpu_s, peak_mb, megabytes(out, "*.h5"), stages_s, log)


def are_identical(one: Path, other: Path) -> bool:
    names = [{path.relative_to(root) for path in root.rglob("*.h5")} for root in (one, other)]
    alike = (filecmp.cmp(one / name, other / name, shallow=False) for name in names[0])
    return bool(names[0]) and names[0] == names[1] and all(alike)


def simulated(simulator: str, folder: Path, days: int, hours: float, *flags: str) -> Path:
    """A study of one patient, which is kept for the next time."""
    folder = folder / f"instep-bench-{days}x{hours:g}h{''.join(flags)}"
    study, partial = folder / "study", folder / "partial"
    if not study.exists():
        print(f"Simulating the study in {study}", file=sys.stderr)
        shutil.rmtree(partial, ignore_errors=True)
        subprocess.run([simulator, partial, str(days), str(hours), *flags], check=True)
        partial.rename(study)
    return study


def copied(single: Path, patients: int) -> Path:
    """A study in which so many patients have the recordings of the one in `single`."""
    study = single.with_name("patients")
    shutil.rmtree(study, ignore_errors=True)
    shutil.copytree(single, study, copy_function=os.link)
    patient = next(path for path in study.iterdir() if path.is_dir())
    for number in range(1, patients):
        shutil.copytree(patient, f"{patient}-{number}", copy_function=os.link)
    return study


def median_pair(
    runs: int, first: Callable[[], Measured], second: Callable[[], Measured]
) -> tuple[Measured, Measured]:
    """Runs the two in turn, since a host's speed drifts. Gives the pair with the median ratio."""
    pairs = [(first(), second()) for _ in range(runs)]
    return sorted(pairs, key=lambda pair: pair[1].wall_s / pair[0].wall_s)[len(pairs) // 2]
