"""A small study of a phone and a wristband, in which the second day cannot be synchronised."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

# Whatever a user can name holds markup, quotes and a formula. A folder's name has no "/", but a
# recording's path does.
PATIENT = "=1+1 <script>alert(\"P\")<'&"
FAILED_RECORDING = 'wrist \\ "2" </script><script>alert(2)'
GOOD_DAY, FAILED_DAY = "2024-03-05", "2024-03-06"

MORNING_S = 1_709_622_000.0  # 08:00 in Amsterdam on the good day
DAY_S = 86_400.0
LENGTH_S = 720
TURN_S = (40.0, 46.0)
# The wristband's clock on the failed day. It was never worn, so only its one turn can place it.
AHEAD_S = 5 * 3600 + 17.25


@dataclass
class Morning:
    """The movement of one morning, as a function of the seconds since switching on."""

    seed: int
    turns: int

    def in_case(self, seconds):
        progress = np.clip((seconds - TURN_S[0]) / (TURN_S[1] - TURN_S[0]) / self.turns, 0, 1)
        unevenly = progress + 0.3 * np.sin(np.pi * progress) ** 2 * self.noise(seconds, 1) / 10
        angle = 2 * np.pi * self.turns * unevenly
        return 9.81 * np.stack([0 * angle, np.sin(angle), np.cos(angle)], axis=1)

    def walking(self, seconds):
        is_in_bout = (seconds > 120) & (seconds % 60 < 40)
        phase = 2 * np.pi * (1.8 * seconds + 0.4 * self.noise(seconds, 0.3))
        steps = 3 * np.sin(phase) + 4 * np.exp(8 * (np.cos(phase) - 1)) + self.noise(seconds, 12)
        return np.outer(is_in_bout * steps, [0.3, 0.2, 1.0])

    def noise(self, seconds, rate_hz):
        knots = np.arange(0, LENGTH_S + 10, 1 / rate_hz)
        return np.interp(seconds, knots, np.random.default_rng(self.seed).normal(size=len(knots)))

    def sensed(self, rate_hz, is_worn):
        seconds = np.arange(LENGTH_S * rate_hz) / rate_hz
        hiss = np.random.default_rng(rate_hz).normal(0, 0.03, (len(seconds), 3))
        return seconds, self.in_case(seconds) + is_worn * self.walking(seconds) + hiss


def write(study):
    patient = study / PATIENT
    good, failed = Morning(seed=1, turns=3), Morning(seed=2, turns=1)
    write_phone(patient / "phone 1", MORNING_S, good)
    write_wristband(patient / "wrist 1", MORNING_S + 2.5, good, is_worn=True)
    write_phone(patient / "phone 2", MORNING_S + DAY_S, failed)
    write_wristband(patient / FAILED_RECORDING, MORNING_S + DAY_S + AHEAD_S, failed, is_worn=False)
    (study / "study.toml").write_text('timezone = "Europe/Amsterdam"\n')


def write_phone(folder: Path, start_s, morning):
    folder.mkdir(parents=True)
    rows = (
        f"{int(start_s) * 10**9 + round(s * 1e9)},{s:.2f},{z:.4f},{y:.4f},{x:.4f}\n"
        for s, (x, y, z) in zip(*morning.sensed(50, is_worn=True), strict=True)
    )
    (folder / "TotalAcceleration.csv").write_text("time,seconds_elapsed,z,y,x\n" + "".join(rows))


def write_wristband(folder: Path, start_s, morning, is_worn):
    folder.mkdir(parents=True)
    _, acceleration = morning.sensed(32, is_worn)
    counts = np.clip(np.round(acceleration[:, [2, 0, 1]] / 9.81 * 64), -128, 127)
    header = f"{start_s:.6f}, {start_s:.6f}, {start_s:.6f}\n32.000000, 32.000000, 32.000000"
    np.savetxt(folder / "ACC.csv", counts, fmt="%d", delimiter=",", header=header, comments="")
