"""A study in the layout of configs/mappings/twente.toml, whose clocks are known.

A real file is a week long. These are cut down to two sessions either side of a midnight, each with
its own rotation, so that every file still spans two days and a gap.
"""

import shutil
from dataclasses import dataclass
from pathlib import Path

import h5py
import numpy as np
import pandas as pd

EXAMPLE = Path(__file__).parents[2] / "configs/mappings/twente.toml"
DAYS = ["2024-03-05", "2024-03-06"]
START_S = 1_709_678_400  # 23:40 in Amsterdam, when the ankle sensor is switched on.
SESSIONS_S, SESSION_LENGTH_S, LENGTH_S = (60, 1500), 720, 2280
TURN_S = (40, 52)
G = 9.80665


@dataclass
class Clock:
    ahead_s: float
    ppm: float = 0

    def stated(self, seconds):
        return START_S + self.ahead_s + seconds * (1 + self.ppm * 1e-6)

    def true(self, stated):
        return (stated - START_S - self.ahead_s) / (1 + self.ppm * 1e-6)


CLOCKS = {
    "android": Clock(0),
    "moticon_left": Clock(0),
    "moticon_right": Clock(0),
    "empatica": Clock(-3.25),
    "movisens": Clock(7.5, ppm=200),
}


def noise(seconds, rate_hz, seed):
    knots = np.arange(0, LENGTH_S + 10, 1 / rate_hz)
    return np.interp(seconds, knots, np.random.default_rng(seed).normal(size=len(knots)))


def acceleration(seconds, seed, is_in_case=True):
    """In m/s², at true seconds since the start. Each device lies its own way in the case."""
    session = (seconds >= SESSIONS_S[1]).astype(int)
    since = seconds - np.take(SESSIONS_S, session)
    progress = np.clip((since - TURN_S[0]) / (TURN_S[1] - TURN_S[0]), 0, 1)
    unevenly = progress + 0.03 * np.sin(np.pi * progress) ** 2 * noise(seconds, 1, 1)
    angle = 2 * np.pi * (2 + session) * unevenly * is_in_case
    gravity = G * np.stack([0 * angle, np.sin(angle), np.cos(angle)], axis=1)
    is_walking = (since > 120) & (since < SESSION_LENGTH_S) & (noise(seconds, 0.05, 2) > -0.5)
    phase = 2 * np.pi * (1.8 * seconds + 0.4 * noise(seconds, 0.3, 3))
    steps = 3 * np.sin(phase) + 4 * np.exp(8 * (np.cos(phase) - 1)) + noise(seconds, 12, 4)
    hiss = np.random.default_rng(seed).normal(0, 0.03, gravity.shape)
    return np.roll(gravity + np.outer(is_walking * steps, [0.3, 0.2, 1.0]) + hiss, seed, axis=1)


def ticks(rate_hz):
    session = np.arange(SESSION_LENGTH_S * rate_hz) / rate_hz
    return np.concatenate([start + session for start in SESSIONS_S])


def waves(seconds, channels, middle=0.0, height=1.0):
    return middle + height * np.sin(np.outer(seconds, 1 + np.arange(channels) / 7))


def tables():
    """The content of each file, by its name without the ending."""

    def timed(device, seconds, values, per_second=1):
        time = CLOCKS[device].stated(seconds) * per_second
        return np.column_stack([time.round() if per_second > 1 else time, values.round(4)])

    def insole(side):
        seconds = ticks(50) + side / 100
        acc = acceleration(seconds, 3 + side, is_in_case=False) / G
        loads = [waves(seconds, 16, 5), waves(seconds, 1, 400, 300), waves(seconds, 2, 0.2, 0.1)]
        values = np.column_stack([0 * seconds + side, acc, waves(seconds, 3, 0, 90), *loads])
        return timed("moticon_left", seconds, values, 1000)

    phone = (ticks(100) * 1000 + np.random.default_rng(5).integers(0, 4, len(ticks(100)))) / 1000
    ankle = CLOCKS["movisens"].true(CLOCKS["movisens"].stated(0) + np.arange(LENGTH_S * 64) / 64)
    counts = np.clip(np.round(acceleration(ticks(32), 1) / G * 64), -128, 127)
    insoles = np.concatenate([insole(0), insole(1)])
    return {
        "android_acc": timed("android", phone, acceleration(phone, 0), 1000),
        "android_gyro": timed("android", phone, waves(phone, 3), 1000),
        "empatica_acc": timed("empatica", ticks(32), counts),
        "empatica_bvp": timed("empatica", ticks(64), waves(7 * ticks(64), 1, 0, 40)),
        "empatica_eda": timed("empatica", ticks(4), waves(ticks(4) / 50, 1, 2)),
        "empatica_temp": timed("empatica", ticks(4), waves(ticks(4) / 90, 1, 32)),
        "movisens_acc": (acceleration(ankle, 2) / G).round(4),
        "movisens_gyro": waves(ankle, 3, 0, 60).round(4),
        "moticon": insoles[np.argsort(insoles[:, 0], kind="stable")],
    }


def as_csv(path, table):
    frame = pd.DataFrame(table, columns=[f"column_{n + 1}" for n in range(table.shape[1])])
    if path.name == "moticon":
        frame["column_2"] = np.where(table[:, 1] == 0, "LEFT", "RIGHT")
    frame.to_csv(path.with_suffix(".csv"), index=False)


def with_h5py(path, table):
    with h5py.File(path.with_suffix(".h5"), "w") as file:
        file.create_dataset("data", data=table, compression="gzip", compression_opts=1)


def with_pandas(path, table):
    layout = "table" if path.name.startswith("empatica") else "fixed"
    pd.DataFrame(table).to_hdf(path.with_suffix(".h5"), key="df", format=layout)


# The same week, saved in three ways.
PATIENTS = {"P01": as_csv, "P02": with_h5py, "P03": with_pandas}


def write(study, content):
    for patient, save in PATIENTS.items():
        (study / patient).mkdir(parents=True)
        for name, table in content.items():
            save(study / patient / name, table)
        (study / patient / "movisens_start.txt").write_text("2024-03-05 23:40:07.500\n")
    shutil.copy(EXAMPLE, study / "study.toml")
