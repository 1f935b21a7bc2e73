"""Reads samples back from a patient's raw day files."""

import h5py
import numpy as np


def samples(patient, device, stream):
    """The times in nanoseconds and the values of one stream, over all days."""
    times, values = [], []
    for path in sorted(patient.glob("raw/**/*.h5"), key=lambda path: path.name):
        with h5py.File(path) as day:
            for part in (part for recording in day.values() for part in recording.values()):
                if isinstance(part, h5py.Group) and f"{device}/{stream}" in part:
                    times.append(part[f"{device}/{stream}/time_ns"][:])
                    values.append(part[f"{device}/{stream}/values"][:])
    assert times, f"{patient.name} has no {device}/{stream}"
    return np.concatenate(times), np.concatenate(values)
