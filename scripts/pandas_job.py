#!/usr/bin/env python3
"""The main job as a lab would script it with pandas, SciPy and h5py: the benchmark's yardstick.

    pandas_job.py STUDY OUT

It knows only the layout of the study that `cargo xtask bench` makes. It parses, stores raw days,
filters, shifts each device by one correlation, interpolates to 32 Hz and stores the result. It does
no cleaning, finds no drift or loss and writes no report, so it does less than Instep.
"""

import sys
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from xml.etree import ElementTree

import h5py
import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import signal

Array = NDArray[np.float64]
RATE_HZ = 32
COMPRESSION = {"compression": "gzip", "compression_opts": 1, "shuffle": True}


@dataclass
class Stream:
    name: str
    seconds: Array
    values: Array


def phone(folder: Path) -> Iterator[Stream]:
    files = {"acc": "TotalAcceleration", "gyro": "Gyroscope", "linear_acc": "Accelerometer"}
    for name, file in files.items():
        table = pd.read_csv(folder / f"{file}.csv")
        yield Stream(name, table["seconds_elapsed"].to_numpy(), table[list("xyz")].to_numpy())


def empatica(path: Path) -> Iterator[Stream]:
    with zipfile.ZipFile(path) as session:
        for name in "acc", "bvp", "eda", "temp", "hr":
            with session.open(f"{name.upper()}.csv") as file:
                rows = pd.read_csv(file, header=None).to_numpy(float)
            yield Stream(name, np.arange(len(rows) - 2) / rows[1, 0], rows[2:])


def movisens(folder: Path) -> Iterator[Stream]:
    for entry in ElementTree.parse(folder / "unisens.xml").findall("{*}signalEntry"):
        facts = entry.attrib
        counts = np.fromfile(folder / facts["id"], facts["dataType"])
        values = counts.reshape(-1, len(entry.findall("{*}channel"))) * float(facts["lsbValue"])
        name = facts["contentClass"].replace("angularRate", "gyro")
        yield Stream(name, np.arange(len(values)) / float(facts["sampleRate"]), values)


def insole(table: pd.DataFrame, side: str) -> Iterator[Stream]:
    words = {"acc": "acceleration", "gyro": "angular", "pressure": "pressure"}
    for name, word in (words | {"force": "total force", "cop": "center of pressure"}).items():
        columns = table.filter(regex=f"^{side} {word}").dropna()
        yield Stream(name, table["# time"][columns.index].to_numpy(), columns.to_numpy())


def devices(patient: Path, day: int) -> Iterator[tuple[str, Iterator[Stream]]]:
    def source(device: str) -> Path:
        return sorted((patient / device).iterdir())[day]

    yield "android", phone(source("phone"))
    yield "empatica", empatica(source("empatica"))
    yield "movisens", movisens(source("movisens"))
    table = pd.read_csv(source("moticon"), sep="\t", skiprows=5)
    for side in "left", "right":
        yield f"moticon_{side}", insole(table, side)


def low_passed(stream: Stream) -> Array:
    rate_hz = (len(stream.seconds) - 1) / float(stream.seconds[-1] - stream.seconds[0])
    if stream.name == "bvp":
        sections = signal.cheby2(4, 20, (0.5, 5), "bandpass", fs=rate_hz, output="sos")
    elif stream.name in ("acc", "gyro", "linear_acc"):
        sections = signal.butter(4, 10, fs=rate_hz, output="sos")
    elif stream.name in ("pressure", "force", "cop"):
        sections = signal.butter(2, 15, fs=rate_hz, output="sos")
    elif stream.name in ("eda", "temp") and rate_hz > 2:
        sections = signal.butter(4, 1, fs=rate_hz, output="sos")
    else:
        return stream.values
    return np.asarray(signal.sosfiltfilt(sections, stream.values, axis=0))


def on_grid(grid: Array, seconds: Array, values: Array) -> Array:
    return np.column_stack([np.interp(grid, seconds, channel) for channel in values.T])


def morning(stream: Stream) -> Array:
    """How much the acceleration changes, over the first ten minutes."""
    values = on_grid(np.arange(600 * RATE_HZ) / RATE_HZ, stream.seconds, stream.values)
    return np.asarray(np.linalg.norm(np.diff(values, axis=0), axis=1))


def write_day(patient: Path, day: int, raw: h5py.File, synchronised: h5py.File) -> None:
    high_pass = signal.butter(4, 0.5, "highpass", fs=RATE_HZ, output="sos")
    grid = reference = np.empty(0)
    for device, reader in devices(patient, day):
        streams = {stream.name: stream for stream in reader}
        own = morning(streams["acc"])
        if device == "android":
            grid, reference = np.arange(0, streams["acc"].seconds[-1], 1 / RATE_HZ), own
            synchronised.create_dataset("time", data=grid, **COMPRESSION)
        shift_s = (signal.correlate(reference, own).argmax() - len(own) + 1) / RATE_HZ
        raw.create_dataset(f"{device}/time", data=streams["acc"].seconds, **COMPRESSION)
        for name, stream in streams.items():
            path = f"{device}/{name}"
            raw.create_dataset(path, data=stream.values, dtype="f4", **COMPRESSION)
            values = on_grid(grid, stream.seconds + shift_s, low_passed(stream))
            if name in ("acc", "gyro"):
                values = signal.sosfiltfilt(high_pass, values, axis=0)
            synchronised.create_dataset(path, data=values, dtype="f4", **COMPRESSION)


def main() -> None:
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    patient, out = Path(sys.argv[1], "P01"), Path(sys.argv[2])
    out.mkdir(parents=True, exist_ok=True)
    for day in range(len(list((patient / "moticon").iterdir()))):
        with (
            h5py.File(out / f"raw-{day}.h5", "w") as raw,
            h5py.File(out / f"{day}.h5", "w") as file,
        ):
            write_day(patient, day, raw, file)


if __name__ == "__main__":
    main()
