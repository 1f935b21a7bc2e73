"""Estimates from the stages' timings how much of a run is serial, and what 16 cores would give.

The timings are those of `instep run --threads 1 -vv`. The longest piece of each stage counts as
serial. The estimate assumes that the disk and the memory keep up with that many cores.
"""

import re
from dataclasses import dataclass

CORES = 16


@dataclass
class Part:
    """Some of a run's work, in seconds: on one thread, its serial part, and on `CORES`."""

    name: str
    one_s: float
    serial_s: float
    many_s: float


def logged_s(log: str, what: str) -> list[float]:
    return [float(seconds) for seconds in re.findall(f"{what} in ([0-9.]+) s", log)]


def stage(name: str, one_s: float, longest_s: float) -> Part:
    """The other cores do the rest of a stage beside its longest piece."""
    return Part(name, one_s, longest_s, max(longest_s, one_s / CORES))


def parts_of_patient(wall_s: float, log: str) -> list[Part]:
    """Parsing and solving do use several threads, but the log cannot tell how well."""
    reading_s = sum(logged_s(log, "read the recordings"))
    solving_s = sum(logged_s(log, "solved the clocks"))
    writing_s = sum(logged_s(log, "wrote the days"))
    stream_s = max(logged_s(log, r"processed and compressed \S+"))
    rest_s = max(wall_s - reading_s - solving_s - writing_s, 0)
    parts = [
        stage("Reading", reading_s, max(logged_s(log, r'read ".*" \(.*\)'))),
        stage("Solving the clocks", solving_s, solving_s),
        stage("Writing", writing_s, stream_s + max(logged_s(log, "wrote the report"))),
        stage("The rest", rest_s, rest_s),
    ]
    serial_s, many_s = sum(p.serial_s for p in parts), sum(p.many_s for p in parts)
    return [*parts, Part("One patient, in all", wall_s, serial_s, many_s)]


def part_of_study(name: str, wall_s: float, log: str) -> Part:
    """With a patient for each core, only what comes before and after all patients is serial."""
    serial_s = sum(logged_s(log, "found the recordings") + logged_s(log, "wrote the index"))
    return Part(name, wall_s, serial_s, serial_s + (wall_s - serial_s) / CORES)


def print_estimate(parts: list[Part]) -> None:
    print(f"\n| Estimate | Serial | Times as fast on {CORES} cores as on one |\n|---|--:|--:|")
    for part in parts:
        if part.one_s > 0:
            serial, gain = part.serial_s / part.one_s, part.one_s / part.many_s
            print(f"| {part.name} | {serial:.1%} | {gain:.1f} |")
