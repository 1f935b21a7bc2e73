"""Reads a day file, and sums up the ankle's movement where it is in step with the other devices.

    python read_day.py RESULTS/P01/2024-03-12.h5

It needs h5py.
"""

import json
import sys
from datetime import datetime
from zoneinfo import ZoneInfo

import h5py
import numpy as np

with h5py.File(sys.argv[1]) as day:
    time = day["time"][:]  # Unix seconds
    start = datetime.fromtimestamp(time[0], ZoneInfo(day.attrs["timezone"]))
    print(f"{day.attrs['patient']} from {start:%Y-%m-%d %H:%M:%S}")
    for verdict in json.loads(day.attrs["verdicts"]):
        print(f"{verdict['device']}: {verdict['verdict']}")

    acc = day["movisens/acc"][:]  # [n, 3] in m/s², without gravity; NaN where there is no data
    flags = day["movisens/flags/acc"][:]  # 0 where nothing is amiss
    in_step = day["movisens/sync_uncertainty"][:] <= 1 / day.attrs["rate_hz"]

good = np.isfinite(acc).all(axis=1) & (flags == 0) & in_step
print(f"{good.sum()} good rows of {len(time)}")
print(f"mean magnitude {np.linalg.norm(acc[good].astype(float), axis=1).mean():.4f} m/s2")
