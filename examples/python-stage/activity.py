"""An Instep stage: one device's mean acceleration in each epoch, as a table and a plot."""

import csv
import json
import sys
from pathlib import Path

import h5py
import numpy as np


def epochs(day: h5py.File, device: str, epoch_s: float) -> list[tuple[float, float]]:
    """The start and the mean magnitude of each epoch that was worn and has no gap."""
    if f"{device}/acc" not in day:
        return []
    size = np.linalg.norm(day[f"{device}/acc"][:], axis=1)
    flags = day[f"{device}/flags/acc"]
    size[flags[:] & (1 << list(flags.attrs["bits"]).index("not_worn")) != 0] = np.nan
    rows = round(epoch_s * day.attrs["rate_hz"])
    whole = len(size) // rows * rows
    means = size[:whole].reshape(-1, rows).mean(axis=1)
    starts = day["time"][:whole][::rows]
    return [(float(t), float(m)) for t, m in zip(starts, means, strict=True) if np.isfinite(m)]


def main() -> None:
    day_file, parameters_file, out = map(Path, sys.argv[1:])
    parameters = json.loads(parameters_file.read_text(encoding="utf-8"))
    device, epoch_s = parameters["device"], parameters["epoch_s"]
    with h5py.File(day_file) as day:
        rows = epochs(day, device, epoch_s)

    with open(out / "activity.csv", "w", newline="", encoding="utf-8") as table:
        csv.writer(table).writerows([("time", "acc_m_s2"), *rows])

    # The rest is optional.
    bars = [(start, start + epoch_s, mean) for start, mean in rows]
    plot = {
        "title": "Mean acceleration, without gravity",
        "x": {"is_time": True, "label": "Time of day"},
        "y": {"label": "m/s²"},
        "layers": [{"name": device, "marks": {"bars": bars}}],
    }
    blocks = [{"figures": [{"label": "Epochs", "value": str(len(rows))}]}, {"plots": [plot]}]
    analysis = {"format_version": 1, "section": {"title": "Activity", "blocks": blocks}}
    (out / "analysis.json").write_text(json.dumps(analysis), encoding="utf-8")


if __name__ == "__main__":
    main()
