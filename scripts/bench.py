#!/usr/bin/env python3
"""Times Instep on a full-size simulated study, stage by stage, beside a pandas script.

It also times larger studies, reruns after an override, `instep stream`, and how solving
the clocks grows with the size of a study, and estimates what 16 cores would give.
Each run but the reruns starts from an empty folder. It needs Linux or macOS, and an idle machine.
"""

import argparse
import os
import shutil
import subprocess
import sys
from collections.abc import Callable
from datetime import datetime, timedelta
from pathlib import Path

import many_cores
from measuring import (
    STAGES,
    Measured,
    are_identical,
    copied,
    measure,
    measure_again,
    median_pair,
    megabytes,
    simulated,
)

# The length of each recording in the study of many patients.
PATIENT_HOURS = 0.75

PARTS = ["day", "cores", "sizes", "reruns", "streams", "growth"]


def instep_run(
    args: argparse.Namespace, study: Path, out: Path, *flags: str
) -> Callable[[], Measured]:
    threads = [] if any("--threads" in flag for flag in flags) else [f"--threads={args.threads}"]
    command = [args.instep, "run", str(study), f"--out={out}", "-v", *threads, *flags]
    return lambda: measure(command, out)


def print_pairs(title: str, pairs: dict[str, tuple[Measured, Measured]]) -> None:
    print(f"\n| {title} | Times | Ratio | CPU times | Peak memory | HDF5 files |")
    print("|---|" + "--:|" * 5)
    for name, (one, other) in pairs.items():
        print(
            f"| {name} | {one.wall_s:.1f} and {other.wall_s:.1f} s "
            f"| {other.wall_s / one.wall_s:.2f} | {one.cpu_s:.1f} and {other.cpu_s:.1f} s "
            f"| {one.peak_mb:.0f} and {other.peak_mb:.0f} MB "
            f"| {one.disk_mb:.0f} and {other.disk_mb:.0f} MB |",
            flush=True,
        )


def time_day(args: argparse.Namespace, study: Path) -> None:
    many, one, other = (study.with_name(name) for name in ("on-many", "on-one", "other"))
    usual, script = instep_run(args, study, many), Path(__file__).with_name("pandas_job.py")
    phone = simulated(args.simulator, args.folder, args.days, args.hours, "--phone")
    rivals = {
        "pandas and SciPy": lambda: measure(
            [sys.executable, str(script), str(study), str(other)], other
        ),
        "1 thread": instep_run(args, study, one, "--threads=1"),
        "`--pipeline live`": instep_run(args, study, other, "--pipeline=live"),
        "The phone alone": instep_run(args, phone, other),
    }
    pairs = {name: median_pair(args.runs, usual, rival) for name, rival in rivals.items()}
    if not are_identical(many, one):
        sys.exit("The day files depend on the number of threads.")
    for out in many, one, other:
        shutil.rmtree(out)
    print(f"{args.days} x {args.hours:g} h, {megabytes(study, '*'):.0f} MB of input")
    print_pairs(f"Instep on {args.threads} threads, and", pairs)
    print(f"\n| Stage | {args.threads} threads | 1 thread |\n|---|--:|--:|")
    for stage, name in STAGES.items():
        print(f"| {name} | {' | '.join(f'{r.stages_s[stage]:.2f} s' for r in pairs['1 thread'])} |")
    print("\nThe day files are the same, byte for byte, on both numbers of threads.")


def time_sizes(args: argparse.Namespace) -> None:
    """Ten times the days and the patients, and one recording that lasts for many days."""
    hours = min(args.hours, PATIENT_HOURS)
    single, days = (simulated(args.simulator, args.folder, count, hours) for count in (1, 10))
    patients, out = copied(single, 10), single.with_name("sizes")
    larger = {f"1 and 10 days of {hours:g} h": days, f"1 and 10 patients of {hours:g} h": patients}
    small = instep_run(args, single, out)
    pairs = {
        name: median_pair(args.runs, small, instep_run(args, study, out))
        for name, study in larger.items()
    }
    short, long = (
        simulated(args.simulator, args.folder, count, args.hours, "--nonstop")
        for count in (max(args.nonstop // 10, 1), args.nonstop)
    )
    name = f"One ankle sensor, nonstop for {max(args.nonstop // 10, 1)} and {args.nonstop} days"
    pairs[name] = median_pair(1, instep_run(args, short, out), instep_run(args, long, out))
    for folder in patients, out:
        shutil.rmtree(folder)
    print_pairs("Two sizes", pairs)


def time_patients(args: argparse.Namespace) -> many_cores.Part:
    """A study in which each core of the estimate has a patient, all with the same recordings."""
    single = simulated(args.simulator, args.folder, 1, min(args.hours, PATIENT_HOURS))
    study = copied(single, many_cores.CORES)
    outs = [single.with_name(out) for out in ("many", "one")]
    runs = instep_run(args, study, outs[0]), instep_run(args, study, outs[1], "--threads=1")
    many, one = median_pair(args.runs, *runs)
    if not are_identical(*outs):
        sys.exit("The day files of patients side by side depend on the number of threads.")
    for folder in study, *outs:
        shutil.rmtree(folder)
    name = f"{many_cores.CORES} patients of {min(args.hours, PATIENT_HOURS):g} h"
    print_pairs(f"{args.threads} threads and 1", {name: (many, one)})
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
        "The phone's lines on standard input": measure(stream, unused, phone),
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
    parser.add_argument("--runs", type=int, default=3, help="of each pair; the median counts")
    parser.add_argument("--threads", type=int, default=2, help="to compare with 1; default: 2")
    parser.add_argument("--minutes", default="10", help="of a day, to time growth; default: 10")
    parser.add_argument("--rows", help="of the table of growth, as `cargo xtask growth` takes them")
    parser.add_argument("--nonstop", type=int, default=30, help="days of one sensor; default: 30")
    parser.add_argument("--part", action="append", choices=PARTS, help="only these; default: all")
    return parser.parse_args()


def main() -> None:
    args = parse_arguments()
    study = simulated(args.simulator, args.folder, args.days, args.hours)
    rows = [f"--rows={args.rows}"] if args.rows else []
    parts: dict[str, Callable[[], object]] = {
        "day": lambda: time_day(args, study),
        "cores": lambda: estimate_many_cores(args, study),
        "sizes": lambda: time_sizes(args),
        "reruns": lambda: time_reruns(args, study),
        "streams": lambda: time_streams(args.instep, study, args.hours * 3600),
        "growth": lambda: subprocess.run(
            [args.growth, f"--minutes={args.minutes}", *rows], check=True
        ),
    }
    for part in args.part or PARTS:
        parts[part]()
        print(flush=True)


if __name__ == "__main__":
    main()
