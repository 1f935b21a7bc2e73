"""Checks the example mappings in configs/mappings against pandas, on the public data they are for.

    python scripts/check_mappings.py INSTEP DATA

DATA holds vendor/custom_app, daphnet and shake_pair. Each is run as a study with nothing but its
mapping, and every time and value in the raw day files is compared with what pandas reads.
"""

import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

import h5py
import numpy as np
import pandas as pd
from numpy.typing import NDArray

MAPPINGS = Path(__file__).resolve().parent.parent / "configs" / "mappings"
G = 9.80665

# For each "device/stream", Unix nanoseconds and values in Instep's units.
Streams = dict[str, tuple[NDArray[np.int64], NDArray[np.float64]]]


def main() -> None:
    instep, data = sys.argv[1], Path(sys.argv[2])
    runs = sorted((data / "daphnet").glob("S*"))
    if not runs:
        sys.exit(f"{data / 'daphnet'} holds no runs")
    check(instep, "tug_phone", [data / "vendor/custom_app/s01_01_sp.csv"], tug_phone)
    check(instep, "daphnet", runs, daphnet)
    check(instep, "shake_pair", [data / "shake_pair/faros.csv.gz"], faros)
    check(instep, "shake_pair", [data / "shake_pair/physilog.csv.gz"], physilog)


def tug_phone(file: Path) -> Streams:
    table = pd.read_csv(file)
    times = table["timestamp"].to_numpy() * 1_000_000
    return {
        f"android/{name}": (times, table[[f"{axis}_{name}" for axis in "xyz"]].to_numpy())
        for name in ("acc", "gyro")
    }


def daphnet(file: Path) -> Streams:
    table = (
        pd.read_csv(file) if ".csv" in file.suffixes else pd.read_csv(file, sep=" ", header=None)
    )
    times = pd.Timestamp("2008-01-01 10:00:00Z").value + table.iloc[:, 0].to_numpy() * 1_000_000
    streams = {}
    for first, device in ((1, "ankle"), (4, "thigh"), (7, "trunk")):
        values = table.iloc[:, first : first + 3].to_numpy() * G / 1000
        values[(values == 0).all(axis=1)] = np.nan
        streams[f"{device}/acc"] = (times, values)
    return streams


def faros(file: Path) -> Streams:
    return {
        "faros/acc": shaken(file, "Accel", G / 1000),
        "faros/ecg": shaken(file, "ECG", 1e-3),
    }


def physilog(file: Path) -> Streams:
    return {
        "physilog/acc": shaken(file, "Accel", G),
        "physilog/gyro": shaken(file, "Gyro", np.pi / 180),
    }


def shaken(file: Path, word: str, factor: float) -> tuple[NDArray[np.int64], NDArray[np.float64]]:
    table = pd.read_csv(file, index_col=0).filter(like=word).dropna(how="all")
    elapsed = pd.to_datetime(table.index, format="ISO8601").to_numpy("datetime64[ns]")
    start = pd.Timestamp("2020-01-01 12:00:00Z").value
    return start + elapsed.astype(np.int64), table.to_numpy() * factor


def check(instep: str, mapping: str, files: list[Path], read: Callable[[Path], Streams]) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        study, results = Path(scratch, "study"), Path(scratch, "results")
        for number, file in enumerate(files):
            (study / f"P{number}").mkdir(parents=True)
            shutil.copy(file, study / f"P{number}")
        shutil.copy(MAPPINGS / f"{mapping}.toml", study / "study.toml")
        command = [instep, "run", str(study), "--out", str(results), "--timezone", "UTC"]
        subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
        for number, file in enumerate(files):
            (day,) = (results / f"P{number}" / "raw").glob("*.h5")
            found, expected = raw_streams(day), read(file)
            np.testing.assert_equal(sorted(found), sorted(expected))
            for name, (times, values) in expected.items():
                np.testing.assert_array_equal(found[name][0], times, err_msg=name)
                np.testing.assert_allclose(found[name][1], values, rtol=1e-6, err_msg=name)
            samples = sum(len(times) for times, _ in expected.values())
            print(f"{file.name}: {samples} samples of {len(expected)} streams agree with pandas")


def raw_streams(day: Path) -> Streams:
    streams: Streams = {}
    with h5py.File(day) as file:
        (part,) = file["recording_000"].values()
        for device, group in part.items():
            for name in set(group) - {"events"}:
                streams[f"{device}/{name}"] = (group[name]["time_ns"][:], group[name]["values"][:])
    return streams


if __name__ == "__main__":
    main()
