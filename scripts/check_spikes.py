#!/usr/bin/env python3
"""Check that the spikes put into a made study, and nothing else, are flagged in its day files.

MADE/truth/<patient>/<date>.json gives `day_start` in Unix seconds, and for each of its `devices`
the `spikes` in seconds since then. It exits with 1 if one is missed, if anything else in an
accelerometer is flagged as an artefact, or if there is no spike to look for.
"""

import argparse
import json
import sys
from pathlib import Path

import h5py  # type: ignore[import-untyped, unused-ignore]
import numpy as np

# A tick of the day file, and the error that is left in a device's clock.
WITHIN_S = 0.1


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("made", type=Path)
    parser.add_argument("results", type=Path)
    arguments = parser.parse_args()
    total, faults = 0, []
    for path in sorted(arguments.made.glob("truth/*/*.json")):
        truth = json.loads(path.read_text())
        if not any(facts.get("spikes") for facts in truth["devices"].values()):
            continue
        with h5py.File(arguments.results / path.parent.name / f"{path.stem}.h5") as day:
            seconds = day["time"][:] - truth["day_start"]
            for device, facts in truth["devices"].items():
                flags = day[f"{device}/flags/acc"]
                bit = 1 << list(flags.attrs["bits"]).index("artefact")
                flagged, spikes = seconds[flags[:] & bit != 0], np.array(facts.get("spikes", []))
                is_near = np.abs(flagged[:, None] - spikes) <= WITHIN_S
                where = f"{path.parent.name} {path.stem} {device}"
                faults += [f"{where}: missed {at:.2f} s" for at in spikes[~is_near.any(axis=0)]]
                faults += [f"{where}: flagged {at:.2f} s" for at in flagged[~is_near.any(axis=1)]]
                total += len(spikes)
    for fault in faults:
        print(fault, file=sys.stderr)
    print(f"Spikes put in: {total}. Faults: {len(faults)}.")
    return 1 if faults or not total else 0


if __name__ == "__main__":
    sys.exit(main())
