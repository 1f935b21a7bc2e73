#!/usr/bin/env python3
"""Times Instep on a full-size simulated study, stage by stage, beside a pandas script.

It also times a study of many patients, reruns after an override, `instep stream`, and how solving
the clocks grows with the size of a study, and estimates what 16 cores would give.
Each run but the reruns starts from an empty folder. It needs Linux or macOS, and an idle machine.
"""

import argparse
import filecmp
import os
import re
import shutil
import subprocess
import sys
import time
from dataclasses import dataclass
from datetime import datetime, timedelta
from pathlib import Path
from subprocess import PIPE, STDOUT

import many_cores

# As `instep -v` logs them. The third holds the three that follow, which overlap.
STAGES = {
    "read the recordings": "Reading",
    "solved the clocks": "Solving the clocks",
    "wrote the days": "Writing the days, in which:",
    "wrote the day file": "- day files",
    "wrote the raw day": "- raw day files, alongside",
    "wrote the report": "- reports",
}

# The length of each recording in the study of many patients.
PATIENT_HOURS = 0.75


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


def simulated(simulator: str, folder: Path, days: int, hours: float) -> Path:
    """A study of one patient, which is kept for the next time."""
    folder = folder / f"instep-bench-{days}x{hours:g}h"
    study, partial = folder / "study", folder / "partial"
    if not study.exists():
        print(f"Simulating the study in {study}", file=sys.stderr)
        shutil.rmtree(partial, ignore_errors=True)
        subprocess.run([simulator, partial, str(days), str(hours)], check=True)
        partial.rename(study)
    return study


def time_patients(args: argparse.Namespace) -> many_cores.Part:
    """A study in which each core of the estimate has a patient, all with the same recordings."""
    single = simulated(args.simulator, args.folder, 1, min(args.hours, PATIENT_HOURS))
    study, outs = single.with_name("patients"), [single.with_name(out) for out in ("many", "one")]
    shutil.rmtree(study, ignore_errors=True)
    shutil.copytree(single, study, copy_function=os.link)
    patient = next(path for path in study.iterdir() if path.is_dir())
    for number in range(1, many_cores.CORES):
        shutil.copytree(patient, f"{patient}-{number}", copy_function=os.link)

    def run(threads: int, out: Path) -> Measured:
        flags = [f"--out={out}", f"--threads={threads}", "-v"]
        return measure([args.instep, "run", str(study), *flags], out)

    pairs = [(run(args.threads, outs[0]), run(1, outs[1])) for _ in range(args.runs)]
    many, one = sorted(pairs, key=lambda pair: pair[1].wall_s / pair[0].wall_s)[len(pairs) // 2]
    if not are_identical(*outs):
        sys.exit("The day files of patients side by side depend on the number of threads.")
    for folder in study, *outs:
        shutil.rmtree(folder)
    name = f"{many_cores.CORES} patients of {min(args.hours, PATIENT_HOURS):g} h"
    print(f"\n| {name} | Time | Times as fast | CPU time | Peak memory |\n|---|" + "--:|" * 4)
    for threads, row in (args.threads, many), (1, one):
        print(
            f"| {threads} thread{'s' * (threads > 1)} | {row.wall_s:.1f} s "
            f"| {one.wall_s / row.wall_s:.2f} | {row.cpu_s:.1f} s | {row.peak_mb:.0f} MB |"
        )
    return many_cores.part_of_study(name, one.wall_s, one.log)


def estimate_many_cores(args: argparse.Namespace, study: Path) -> None:
    out = study.with_name("in-detail")
    run = measure([args.instep, "run", str(study), f"--out={out}", "--threads=1", "-vv"], out)
    shutil.rmtree(out)
    parts = many_cores.parts_of_patient(run.wall_s, run.log)
    many_cores.print_estimate([*parts, time_patients(args)])


def time_reruns(args: argparse.Namespace, original: Path) -> None:
    """Corrects the ankle sensor of the first day in two ways, beside a first run of that day."""
    study, out, fresh = (original.with_name(name) for name in ("corrected", "rerun", "fresh"))
    shutil.rmtree(study, ignore_errors=True)
    shutil.copytree(original, study, copy_function=os.link)
    ankle = min(study.rglob("unisens.xml")).parent
    start = datetime.strptime(ankle.name, "%Y-%m-%d %H.%M.%S")
    first, last = ((start + timedelta(minutes=minutes)).isoformat() for minutes in (5, 10))
    overrides = {"offset": "offset_s = 1.5", "exclude": f'from = "{first}"\nto = "{last}"'}

    def command(study: Path, out: Path) -> list[str]:
        return [args.instep, "run", str(study), f"--out={out}", f"--threads={args.threads}", "-v"]

    one_day = simulated(args.simulator, args.folder, 1, args.hours)
    rows = {"A first run of one day": measure(command(one_day, fresh), fresh)}
    rows[f"A first run of {args.days} x {args.hours:g} h"] = measure(command(study, out), out)
    shortcuts_mb = megabytes(out / ".instep", "*")
    for kind, keys in overrides.items():
        (study / "overrides.toml").write_text(
            f'[[override]]\nkind = "{kind}"\npatient = "P01"\nreason = "To time a rerun"\n'
            f'recording = "{ankle.relative_to(study / "P01")}"\n{keys}\n'
        )
        rows[f"Its rerun after an `{kind}`"] = measure_again(command(study, out), out)
    measure(command(study, fresh), fresh)
    if not are_identical(out, fresh):
        sys.exit("The day files of a rerun are not those of a first run.")
    hdf5_mb = megabytes(out, "*.h5")
    for folder in study, out, fresh:
        shutil.rmtree(folder)
    print("\n| | Time | CPU time | Reading | Solving | Writing |\n|---|" + "--:|" * 5)
    for name, run in rows.items():
        stages = " | ".join(f"{run.stages_s[stage]:.1f} s" for stage in list(STAGES)[:3])
        print(f"| {name} | {run.wall_s:.1f} s | {run.cpu_s:.1f} s | {stages} |")
    print(f"\nThe shortcuts take {shortcuts_mb:.0f} MB, beside {hdf5_mb:.0f} MB of HDF5 files.")


def time_streams(instep: str, study: Path, day_s: float) -> None:
    """Steps and freezes in the first day of two devices, each streamed as fast as it will go."""
    phone = min(study.rglob("TotalAcceleration.csv"))
    ankle = min(study.rglob("unisens.xml")).parent
    stream, unused = [instep, "stream"], study.with_name("unused")
    rows = {
        "The phone's lines on standard input, 100 Hz": measure(stream, unused, phone),
        "A replay of the ankle, 64 Hz": measure([*stream, f"--replay={ankle}"], unused),
    }
    print("\n| Streamed | Time | Times real time | Peak memory |\n|---|" + "--:|" * 3)
    for name, run in rows.items():
        print(f"| {name} | {run.wall_s:.1f} s | {day_s / run.wall_s:.0f} | {run.peak_mb:.0f} MB |")


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="cargo xtask bench", description=__doc__)
    for hidden in "--instep", "--simulator", "--growth":
        parser.add_argument(hidden, required=True, help=argparse.SUPPRESS)
    parser.add_argument("--folder", type=Path, required=True, help="where to work: 5 GB a day")
    parser.add_argument("--days", type=int, default=1, help="default: 1")
    parser.add_argument("--hours", type=float, default=14, help="of each day; default: 14")
    parser.add_argument("--runs", type=int, default=3, help="of Instep; the median counts")
    parser.add_argument("--threads", type=int, default=2, help="to compare with 1; default: 2")
    parser.add_argument("--minutes", default="10", help="of a day, to time growth; default: 10")
    parser.add_argument("--rows", help="of the table of growth, as `cargo xtask growth` takes them")
    return parser.parse_args()


def main() -> None:
    args = parse_arguments()
    study = simulated(args.simulator, args.folder, args.days, args.hours)
    folder = study.parent

    rows: dict[str, Measured] = {}
    outs = [folder / "on-many", folder / "on-one"]
    for threads, out in zip((args.threads, 1), outs, strict=True):
        command = [args.instep, "run", str(study), f"--out={out}", f"--threads={threads}", "-v"]
        runs = sorted((measure(command, out) for _ in range(args.runs)), key=lambda run: run.wall_s)
        rows[f"Instep, {threads} thread{'s' * (threads > 1)}"] = runs[len(runs) // 2]
    is_identical = are_identical(*outs)
    script, outs = Path(__file__).with_name("pandas_job.py"), [*outs, folder / "by-pandas"]
    pandas = measure([sys.executable, str(script), str(study), str(outs[-1])], outs[-1])
    for out in outs:
        shutil.rmtree(out)

    print(f"{args.days} x {args.hours:g} h, {megabytes(study, '*'):.0f} MB of input\n")
    print("| | Time | Times as fast | CPU time | Peak memory | HDF5 files |\n|---|" + "--:|" * 5)
    for name, run in (rows | {"pandas and SciPy": pandas}).items():
        print(
            f"| {name} | {run.wall_s:.1f} s | {pandas.wall_s / run.wall_s:.1f} | {run.cpu_s:.1f} s "
            f"| {run.peak_mb:.0f} MB | {run.disk_mb:.0f} MB |"
        )
    print(f"\n| Stage | {' | '.join(rows)} |\n|---|" + "--:|" * len(rows))
    for stage, name in STAGES.items():
        print(f"| {name} | {' | '.join(f'{run.stages_s[stage]:.2f} s' for run in rows.values())} |")
    estimate_many_cores(args, study)
    time_reruns(args, study)
    time_streams(args.instep, study, args.hours * 3600)
    print(flush=True)
    only = [f"--rows={args.rows}"] if args.rows else []
    subprocess.run([args.growth, f"--minutes={args.minutes}", *only], check=True)
    if not is_identical:
        sys.exit("The day files depend on the number of threads.")
    print("\nThe day files are the same, byte for byte, on both numbers of threads.")


if __name__ == "__main__":
    main()
