#!/usr/bin/env python3
"""Check that three ActiLife files in one folder become three aligned devices, with no study.toml.

The movement is real: ActiGraphs at the ankle, waist and wrist, from Har-Lab's HumanActivityData.
Each session is written as ActiLife exports it, with a few more seconds of error on two clocks.
"""

import argparse
import json
import subprocess
import sys
import tempfile
from datetime import datetime, timedelta
from pathlib import Path

import h5py
import numpy as np

START = datetime.fromisoformat("2023-04-28T12:00:00")
ADDED_ERROR_S = {"waist": 0, "ankle": 7, "wrist": -4}
CM_S2_PER_G = 980.665


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("instep")
    parser.add_argument("sessions", type=Path, nargs="+", help="files such as harlab_002.npz")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        study, results = Path(scratch, "study"), Path(scratch, "results")
        truths = {path.stem: write_session(path, study / path.stem) for path in arguments.sessions}
        command = [arguments.instep, "run", study, "--out", results, "--timezone", "UTC"]
        subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
        passes = [is_aligned(results / name, *truth) for name, truth in truths.items()]
    return 0 if all(passes) else 1


def write_session(path: Path, folder: Path) -> tuple[dict[str, float], float]:
    """Gives the true offset of each site's file, and how well those are known."""
    arrays = np.load(path)
    facts = json.loads(str(arrays["facts"]))
    folder.mkdir(parents=True)
    offsets_s = {}
    # In some sessions one of the three is missing.
    for number, site in enumerate([facts["reference"], *facts["truth"]]):
        error_s = ADDED_ERROR_S[site]
        steps_s = arrays[f"{site}_step_us"] / 1e6
        start = START + timedelta(seconds=round(steps_s[0]) + error_s)
        header = [
            f"{'-' * 12} Data File Created By ActiGraph GT3X+ ActiLife v6.13.4 Firmware v1.7.2 "
            f"date format M/d/yyyy at {1 / np.median(steps_s):.0f} Hz  Filter Normal {'-' * 11}",
            f"Serial Number: TAS1H0000000{number}",
            f"Start Time {start:%H:%M:%S}",
            f"Start Date {start.month}/{start.day}/{start.year}",
            "Epoch Period (hh:mm:ss) 00:00:00",
            "Download Time 18:00:00",
            f"Download Date {start.month}/{start.day}/{start.year}",
            "Current Memory Address: 0",
            "Current Battery Voltage: 4.19     Mode = 12",
            "-" * 50,
            "Accelerometer X,Accelerometer Y,Accelerometer Z",
        ]
        rows = arrays[f"{site}_cm_s2"] / CM_S2_PER_G
        np.savetxt(
            folder / f"002{site}.csv", rows, "%.3f", ",", header="\n".join(header), comments=""
        )
        own_s = facts["truth"].get(site, {"offset_s": 0.0})["offset_s"]
        offsets_s[site] = own_s + steps_s[0] - round(steps_s[0]) - error_s
    return offsets_s, facts["tolerance_s"]


def is_aligned(folder: Path, offsets_s: dict[str, float], tolerance_s: float) -> bool:
    with h5py.File(folder / f"{START.date()}.h5") as day:
        if set(day) - {"time"} != {f"actigraph_{site}" for site in offsets_s}:
            print(f"{folder.name}: has the devices {sorted(set(day) - {'time'})}")
            return False
        errors_s = {}
        for site, offset_s in offsets_s.items():
            knots = day[f"actigraph_{site}/clock"][:]
            errors_s[site] = float(np.median(knots["time"] - knots["device_time"])) - offset_s
    print(f"{folder.name}:", ", ".join(f"{site} {1e3 * s:+.0f} ms" for site, s in errors_s.items()))
    return all(abs(error_s) <= tolerance_s for error_s in errors_s.values())


if __name__ == "__main__":
    sys.exit(main())
