"""CSV and Parquet, as pandas reads them with no options."""

import json

import numpy as np
import pandas as pd
import polars as pl
import pytest
import stored
from numpy.testing import assert_allclose, assert_array_equal

READERS = {"csv": pd.read_csv, "parquet": pd.read_parquet}


@pytest.mark.parametrize("kind", READERS)
def test_every_value_flag_and_bound_comes_back_exactly(results, export, kind):
    out = export(results, kind)
    for day in stored.days(results):
        stem = out / day.patient / day.date
        table, kept = READERS[kind](f"{stem}.{kind}"), day.has_data()
        facts = json.loads(stem.with_suffix(".json").read_text())
        assert facts["rows"] == len(table)
        assert [column["name"] for column in facts["columns"]] == list(table)[1:]
        assert_array_equal(table.time, day.time[kept])
        columns = pd.DataFrame(facts["columns"])
        for (device, stream), values in day.values.items():
            own = columns[columns.device == device]
            names = own[own.stream == stream].groupby("kind").name.apply(list)
            assert_array_equal(table[names["values"]].to_numpy(np.float32), values[kept])
            assert_array_equal(table[names["flags"][0]], day.flags[device, stream][kept])
            bounds = table[f"{device}_sync_uncertainty"].to_numpy(np.float32)
            assert_array_equal(bounds, day.uncertainty[device][kept])


@pytest.mark.parametrize("kind", READERS)
def test_events_come_back(results, export, kind):
    out = export(results, kind)
    days = [day for day in stored.days(results) if day.events]
    assert days
    for day in days:
        table = READERS[kind](out / day.patient / f"{day.date}.events.{kind}")
        time, device, name, value, label = zip(*day.events, strict=True)
        assert_allclose(table.time, time, rtol=0, atol=1e-6)
        assert_allclose(table.value, value, rtol=1e-12)
        assert (tuple(table.device), tuple(table.name)) == (device, name)
        assert tuple(table.label.fillna("")) == label


def test_polars_reads_the_same_parquet(demo, export):
    path = export(demo, "parquet") / "P01" / "2024-03-12.parquet"
    assert_array_equal(pl.read_parquet(path).to_numpy(), pd.read_parquet(path).to_numpy())


def test_a_bound_blanks_each_device_where_its_own_timing_is_wider(demo, export):
    (day,) = stored.days(demo)
    bound = float(np.median(day.uncertainty["movisens"]))
    out = export(demo, "parquet", "--stream", "acc", "--max-uncertainty-s", str(bound))
    table = pd.read_parquet(out / "P01" / f"{day.date}.parquet").set_index("time").reindex(day.time)
    assert 0.3 < table.movisens_acc_x.notna().mean() < 0.7
    for device, uncertainty in day.uncertainty.items():
        expected = np.where(uncertainty <= bound, day.values[device, "acc"][:, 0], np.nan)
        assert_array_equal(table[f"{device}_acc_x"], expected)
    assert not any("gyro" in name or "gravity" in name for name in table)
