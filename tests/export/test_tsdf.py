"""TSDF, as the tsdf package reads it."""

import pandas as pd
import stored
import tsdf
from numpy.testing import assert_allclose, assert_array_equal
from tsdf.validator import validate_tsdf_format


def load(meta):
    """The arrays of one metadata file by their suffix, and their Unix times."""
    assert validate_tsdf_format(str(meta))
    listed = tsdf.load_metadata_from_path(meta)
    arrays = {}
    for name, own in listed.items():
        suffix = name.removesuffix(".bin").rsplit("_", 1)[1]
        arrays[suffix] = tsdf.load_dataframe_from_binaries([own])[0]
    time = pd.Timestamp(own.start_iso8601).timestamp() + arrays["time"].time
    assert abs(time.iloc[-1] - pd.Timestamp(own.end_iso8601).timestamp()) < 2e-6
    return own, time, arrays


def test_every_value_flag_and_bound_comes_back_exactly(results, export):
    out = export(results, "tsdf", "--study-name", "At home")
    for day in stored.days(results):
        for device in [device for device in day.uncertainty if day.has_data(device).any()]:
            meta, time, arrays = load(out / day.patient / day.date / f"{device}_meta.json")
            assert (meta.study_id, meta.subject_id) == ("At home", day.patient)
            assert meta.device_id == device
            kept = day.has_data(device)
            assert_array_equal(time, day.time[kept])
            assert_array_equal(
                arrays["uncertainty"].sync_uncertainty, day.uncertainty[device][kept]
            )
            first = 0
            for stream in [stream for own, stream in day.values if own == device]:
                values = day.values[device, stream][kept]
                columns = arrays["values"].iloc[:, first : first + values.shape[1]]
                assert all(name.startswith(stream) for name in columns)
                assert_array_equal(columns, values)
                assert_array_equal(
                    arrays["flags"][f"{stream}_flags"], day.flags[device, stream][kept]
                )
                first += values.shape[1]
            assert first == arrays["values"].shape[1]


def test_events_come_back_with_their_labels(results, export):
    out, seen = export(results, "tsdf"), 0
    for day in stored.days(results):
        events = pd.DataFrame(day.events, columns=["time", "device", "name", "value", "label"])
        for (device, name), own in events.groupby(["device", "name"]):
            meta, time, arrays = load(out / day.patient / day.date / f"{device}_{name}_meta.json")
            assert_allclose(time, own.time, rtol=0, atol=1e-6)
            assert_array_equal(arrays["values"].value, own.value)
            assert meta.instep.get("labels", [""] * len(own)) == list(own.label)
            seen += len(own)
    assert seen > 0
