#!/usr/bin/env python3
"""Check that the clock solver has no tuned constant outside crates/drift/src/tuning.

It looks for a `const` or `static` with a decimal number in its value, outside the tests.
It exits with 1 if there is one that is not listed here, or if one that is listed has gone.
"""

import argparse
import re
import sys
from collections.abc import Iterator
from pathlib import Path

from check_module_circles import TEST_ONLY, take_item, tokens_of

CRATES = ["drift", "sync"]

# Each of these is no matter of accuracy, for the reason given.
NOT_TUNED = {
    "a unit, a date or geometry": [
        "drift/src/features.rs ACROSS",
        "drift/src/features.rs POLE",
        "sync/src/date.rs QUARTER_HOUR_S",
        "sync/src/describe/words.rs UNITS",
        "sync/src/solver_recording.rs UNSET_BEFORE",
    ],
    "the layout of a trace, and its filters": [
        "drift/src/features.rs KERNELS",
        "drift/src/signature.rs LAGS_PER_SECOND",
        "drift/src/trace.rs ACCELERATION_SCALE",
        "drift/src/trace.rs FEATURE_SCALE",
        "drift/src/trace.rs RATE_HZ",
        "sync/src/solver_recording.rs BUSY_WINDOW_S",
    ],
    "how a result is stored or drawn": [
        "drift/src/fit.rs BESIDE_S",
        "drift/src/restarts.rs EXACT_S",
        "sync/src/bounds.rs EDGE_S",
        "sync/src/bounds.rs MAX_KNOTS",
        "sync/src/describe/clock_steps.rs ROUNDING_S",
        "sync/src/describe/evidence.rs CURVE_S",
        "sync/src/describe/evidence.rs FULL_GAIN",
    ],
    "released as a `const`": ["drift/src/fit.rs UNKNOWN_RATE"],
}

# The tokens of a number are joined again before this is looked for.
DECIMAL = re.compile(r"(?<![\w.])\d[\d_]*(\.\d|e-?\d|_?f(32|64))")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    default = Path(__file__).parent.parent / "crates"
    parser.add_argument("crates", type=Path, nargs="?", default=default, help="their folder")
    folder: Path = parser.parse_args().crates
    found = {
        f"{file.relative_to(folder).as_posix()} {name}"
        for crate in CRATES
        for file in (folder / crate / "src").rglob("*.rs")
        if file.parent.name != "tuning" and file.name != "tests.rs"
        for name in decimal_constants(file)
    }
    listed = {name for names in NOT_TUNED.values() for name in names}
    faults = [
        f"{name}: move it to drift/src/tuning, or list it in NOT_TUNED with the reason"
        for name in sorted(found - listed)
    ] + [f"{name} has gone: take it out of NOT_TUNED" for name in sorted(listed - found)]
    print("\n".join(faults) or "The solver has no tuned constant outside drift/src/tuning.")
    return 1 if faults else 0


def decimal_constants(file: Path) -> Iterator[str]:
    tokens = tokens_of(file)
    while len(tokens) >= len(TEST_ONLY):
        if [tokens[at] for at in range(len(TEST_ONLY))] == TEST_ONLY:
            take_item(tokens)
        elif tokens.popleft() in {"const", "static"} and tokens[0].isupper() and tokens[1] == ":":
            name, *rest = take_item(tokens)
            if DECIMAL.search("".join(rest)):
                yield name


if __name__ == "__main__":
    sys.exit(main())
