#!/usr/bin/env python3
"""Count what the cleaning stages find in public recordings, as a table for docs/cleaning.md.

DATA holds the folders daphnet, steps, tug and activities. Each sensor of each file is rewritten as
a phone's export, and run as a patient of its own.
"""

import argparse
import gzip
import json
import subprocess
import tempfile
from collections import Counter, defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

START_S = 1_700_040_000
FAULTS = ["impossible", "spike", "clipped", "frozen"]
# The data set, its file for the stream, times in seconds, and three columns of values.
Sensor = tuple[str, str, Any, Any]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("instep", type=Path)
    parser.add_argument("data", type=Path)
    arguments = parser.parse_args()
    totals: dict[str, Counter[str]] = defaultdict(Counter)
    with tempfile.TemporaryDirectory() as folder:
        study, results = Path(folder, "study"), Path(folder, "results")
        names = []
        for number, (name, file, seconds, values) in enumerate(sensors(arguments.data)):
            write(study / str(number) / f"{file}.csv", seconds - seconds[0], values)
            totals[name]["samples"] += len(values)
            names.append(name)
        run = [arguments.instep.resolve(), "run", study, "--out", results, "--timezone", "UTC"]
        subprocess.run(run, check=True, stdout=subprocess.DEVNULL)
        for number, name in enumerate(names):
            [report] = (results / str(number)).glob("????-??-??.json")
            stream = json.loads(report.read_text(encoding="utf-8"))["streams"][0]
            totals[name].update(stream["cleaned_samples"])
            totals[name]["not_worn"] += round(stream["flagged_s"].get("not_worn", 0))
    print("| Data | Samples | Impossible | Spike | Clipped | Frozen | Not worn, s |")
    print("|---" * 7 + "|")
    for name, counts in totals.items():
        cells = [f"{counts[key]:,}" for key in ["samples", *FAULTS, "not_worn"]]
        print("|", " | ".join([name, *cells]), "|")


def sensors(data: Path) -> Iterator[Sensor]:
    acc = "TotalAcceleration"
    for table in tables(data / "daphnet", 10):
        for site, first in ("ankle", 1), ("thigh", 4), ("trunk", 7):
            values = table[:, first : first + 3] * 9.80665e-3
            yield f"Daphnet, {site}", acc, table[:, 0] / 1e3, values
    for table in tables(data / "steps", 4):
        yield "Oxford steps", acc, table[:, 0] / 1e9, table[:, 1:]
    for table in tables(data / "tug", 7):
        yield "Timed up and go, acc", acc, table[:, 6] / 1e3, table[:, :3]
        yield "Timed up and go, gyro", "Gyroscope", table[:, 6] / 1e3, table[:, 3:6]
    for table in tables(data / "activities", 17):
        # A pause between activities keeps them from being joined.
        seconds = np.arange(len(table)) / 25 + 10 * table[:, 0]
        for first in range(2, 17, 3):
            yield "Daily and sports activities", acc, seconds, table[:, first : first + 3]


def tables(folder: Path, columns: int) -> Iterator[Any]:
    paths = sorted(folder.glob("*.gz"))
    if not paths:
        raise SystemExit(f"{folder} holds no .gz file")
    for path in paths:
        lines = gzip.decompress(path.read_bytes()).decode().replace(",", " ").splitlines()
        yield np.loadtxt(lines[lines[0][0].isalpha() :], usecols=range(columns))


def write(path: Path, seconds: Any, values: Any) -> None:
    path.parent.mkdir(parents=True)
    times = (START_S * 10**9 + np.round(seconds * 1e9).astype(np.int64)).tolist()
    rows = zip(times, values.tolist(), strict=True)
    lines = (f"{time},0,{z:.5f},{y:.5f},{x:.5f}\n" for time, (x, y, z) in rows)
    path.write_text("time,seconds_elapsed,z,y,x\n" + "".join(lines))


if __name__ == "__main__":
    main()
