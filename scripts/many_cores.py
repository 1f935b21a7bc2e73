"""Estimates from the stages' timings how much of a run is serial, and what 16 cores would give.

It assumes that the disk and the memory keep up with that many cores.
"""

import re
from dataclasses import dataclass

CORES = 16

# As `instep -v` logs them.
OF_A_PATIENT = {
    "read the recordings": "A day: reading",
    "solved the clocks": "A day: solving the clocks",
    "wrote the days": "A day: writing",
}
OF_THE_STUDY = ("found the recordings", "wrote the index")


@dataclass
class Part:
    """Some of a run's work, with its seconds on one thread and those that no thread can share."""

    name: str
    one_s: float
    serial_s: float
    # The longest piece that a single thread must do, though others work beside it.
    longest_s: float = 0

    def on_many_s(self) -> float:
        return max(self.serial_s + (self.one_s - self.serial_s) / CORES, self.longest_s)


def logged_s(log: str, what: str) -> list[float]:
    return [float(seconds) for seconds in re.findall(f"{what} in ([0-9.]+) s", log)]


def serial_s(one_s: float, many_s: float, threads: int) -> float:
    """Amdahl's law, solved for the serial time. Noise can put that out of its bounds."""
    return min(max((threads * many_s - one_s) / (threads - 1), 0), one_s)


def parts_of_day(wall_s: float, logs: tuple[str, str], threads: int, streams: str) -> list[Part]:
    """`wall_s` is on one thread, `logs` are on one and on `threads`, and `streams` is from -vv."""
    parts = []
    for stage, name in OF_A_PATIENT.items():
        one_s, many_s = (sum(logged_s(log, stage)) for log in logs)
        parts.append(Part(name, one_s, serial_s(one_s, many_s, threads)))
    parts[-1].longest_s = max(logged_s(streams, r"processed and compressed \S+"))
    rest_s = max(wall_s - sum(part.one_s for part in parts), 0)
    return [*parts, Part("A day: the rest", rest_s, rest_s)]


def part_of_study(name: str, wall_s: float, log: str) -> Part:
    """With a patient for each core, only what comes before and after all patients is serial."""
    return Part(name, wall_s, sum(sum(logged_s(log, stage)) for stage in OF_THE_STUDY))


def print_estimate(day: list[Part], study: Part) -> None:
    one_s, serial = sum(part.one_s for part in day), sum(part.serial_s for part in day)
    whole = Part("A day, in all", one_s, serial, sum(part.on_many_s() for part in day))
    print(f"\n| Estimate | On 1 thread | Serial | On {CORES} cores | Times as fast |")
    print("|---|" + "--:|" * 4)
    for part in [*day, whole, study]:
        if part.one_s > 0:
            print(
                f"| {part.name} | {part.one_s:.1f} s | {part.serial_s / part.one_s:.0%} "
                f"| {part.on_many_s():.1f} s | {part.one_s / part.on_many_s():.1f} |"
            )
