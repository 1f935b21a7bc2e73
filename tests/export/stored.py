"""What the day files hold, read with h5py alone, for an export to be compared with."""

from dataclasses import dataclass

import h5py
import numpy as np


@dataclass
class Day:
    patient: str
    date: str
    time: np.ndarray
    values: dict  # by device and stream
    flags: dict
    uncertainty: dict  # by device
    events: list  # time, device, name, value and label, in order

    def has_data(self, device=None):
        arrays = [array for (own, _), array in self.values.items() if device in (None, own)]
        return np.isfinite(np.hstack(arrays)).any(axis=1)


def days(results):
    found = [read(path) for path in sorted(results.glob("*/????-??-??.h5"))]
    assert found
    return found


def read(path):
    with h5py.File(path) as file:
        day = Day(path.parent.name, path.stem, file["time"][:], {}, {}, {}, [])
        for device in set(file) - {"time"}:
            group = file[device]
            for name in sorted(name for name in group if "channels" in group[name].attrs):
                day.values[device, name] = group[name][:]
                day.flags[device, name] = group["flags"][
                    group[name].attrs.get("removed_from", name)
                ][:]
                day.uncertainty[device] = group["sync_uncertainty"][:]
            for name, table in group.get("events", {}).items():
                day.events += [(t, device, name, v, label.decode()) for t, v, label in table[:]]
        day.events.sort(key=lambda event: event[:3])
        return day
