#!/usr/bin/env python3
"""Check that no heel strike of a real insole walk is taken for a spike, however hard it is.

Each Moticon text export is run as it is, and scaled so that each foot peaks at 16 g and 2000 dps,
at its own rate and at a half and a quarter of it. One more copy gets a spike, which must be found,
so that the check cannot pass by not looking. It exits with 1 on any other count.
"""

import argparse
import json
import subprocess
import sys
import tempfile
from pathlib import Path

FULL_SCALES = {"acceleration": 16.0, "angular": 2000.0}
Rows = list[list[str]]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("instep", type=Path)
    parser.add_argument("exports", type=Path, nargs="+")
    arguments = parser.parse_args()
    expected, faults = {}, []
    with tempfile.TemporaryDirectory() as folder:
        study, results = Path(folder, "study"), Path(folder, "results")
        for number, export in enumerate(arguments.exports):
            lines = export.read_text(encoding="utf-8").splitlines()
            head = [line for line in lines if line.startswith("#")]
            rows = [line.split("\t") for line in lines if line and not line.startswith("#")]
            for name, copy in copies(head[-1].split("\t"), rows).items():
                patient = study / f"{number}-{name}"
                patient.mkdir(parents=True)
                text = "\n".join([*head, *map("\t".join, copy), ""])
                (patient / "walk.txt").write_text(text, encoding="utf-8")
                expected[patient.name] = int(name == "spiked")
        run = [arguments.instep.resolve(), "run", study, "--out", results, "--timezone", "UTC"]
        subprocess.run(run, check=True, stdout=subprocess.DEVNULL)
        for name, count in expected.items():
            [report] = (results / name).glob("????-??-??.json")
            streams = json.loads(report.read_text(encoding="utf-8"))["streams"]
            motion = [stream for stream in streams if stream["stream"] in ("acc", "gyro")]
            found = sum(stream["cleaned_samples"]["spike"] for stream in motion)
            if found != count or not motion:
                faults.append(f"{name}: {found} spikes in {len(motion)} streams, not {count}")
    for fault in faults:
        print(fault, file=sys.stderr)
    print(f"Walks: {len(expected)}. Faults: {len(faults)}.")
    return 1 if faults else 0


def copies(header: list[str], rows: Rows) -> dict[str, Rows]:
    scaled = [row.copy() for row in rows]
    for side in "left", "right":
        for quantity, full_scale in FULL_SCALES.items():
            columns = [i for i, name in enumerate(header) if name.startswith(f"{side} {quantity}")]
            cells = [(row, i) for row in scaled for i in columns if row[i].strip()]
            factor = full_scale / max(abs(float(row[i])) for row, i in cells)
            for row, i in cells:
                row[i] = f"{float(row[i]) * factor:.4f}"
    spiked, column = [row.copy() for row in rows], header.index("left acceleration Y[g]")
    with_value = [row for row in spiked if row[column].strip()]
    with_value[len(with_value) // 2][column] = "10.0"
    thinned = {f"16g-{k}-of-{n}": scaled[k::n] for n in (1, 2, 4) for k in range(n)}
    return {"as-recorded": rows, "spiked": spiked} | thinned


if __name__ == "__main__":
    sys.exit(main())
