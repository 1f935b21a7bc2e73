"""The worked example of the Twente study's layout, from its files to synchronised days."""

import h5py
import numpy as np
import pytest
import raw_days
import twente_study
from twente_study import CLOCKS, DAYS, PATIENTS, SESSIONS_S, START_S, TURN_S, G

SAMPLE_S = 1 / 32
DEGREE = np.pi / 180


@pytest.fixture(scope="module")
def content():
    return twente_study.tables()


@pytest.fixture(scope="module")
def results(instep, content, tmp_path_factory):
    folder = tmp_path_factory.mktemp("twente")
    twente_study.write(folder / "study", content)
    assert instep("check", folder / "study").stderr == ""
    for pipeline in ["default", "twente"]:
        instep("run", folder / "study", "--out", folder / pipeline, "--pipeline", pipeline)
    return folder


def expected_streams(content):
    """Each device and stream, with its times in seconds and its values in Instep's units."""
    for stream in ["acc", "gyro"]:
        table = content[f"android_{stream}"]
        yield "android", stream, table[:, 0] / 1000, table[:, 1:]
    for stream, scale in [("acc", G / 64), ("bvp", 1), ("eda", 1), ("temp", 1)]:
        table = content[f"empatica_{stream}"]
        yield "empatica", stream, table[:, 0], table[:, 1:] * scale
    for stream, scale in [("acc", G), ("gyro", DEGREE)]:
        table = content[f"movisens_{stream}"]
        yield "movisens", stream, START_S + 7.5 + np.arange(len(table)) / 64, table * scale
    streams = [("acc", 2, 5, G), ("gyro", 5, 8, DEGREE), ("pressure", 8, 24, 1)]
    for side, device in enumerate(["moticon_left", "moticon_right"]):
        table = content["moticon"][content["moticon"][:, 1] == side]
        for stream, start, end, scale in [*streams, ("force", 24, 25, 1), ("cop", 25, 27, 1)]:
            yield device, stream, table[:, 0] / 1000, table[:, start:end] * scale


@pytest.mark.parametrize("patient", PATIENTS)
def test_the_raw_days_hold_every_sample_with_its_own_time(results, content, patient):
    for device, stream, seconds, values in expected_streams(content):
        found_ns, found = raw_days.samples(results / "default" / patient, device, stream)
        np.testing.assert_allclose(found_ns / 1e9, seconds, rtol=0, atol=1e-6)
        np.testing.assert_allclose(found, values, rtol=1e-6, err_msg=f"{device}/{stream}")


def errors_s(day, device, seconds):
    """How much too late the day file places these true seconds since the start."""
    clock = day[f"{device}/clock"][:]
    stated = CLOCKS[device].stated(seconds)
    assert clock["device_time"].min() <= stated.min() <= stated.max() <= clock["device_time"].max()
    return np.interp(stated, clock["device_time"], clock["time"]) - START_S - seconds


@pytest.mark.parametrize("patient", PATIENTS)
def test_the_default_pipeline_has_every_device_within_a_sample(results, patient):
    assert sorted(path.stem for path in (results / "default" / patient).glob("*.h5")) == DAYS
    for date, session_s in zip(DAYS, SESSIONS_S, strict=True):
        with h5py.File(results / "default" / patient / f"{date}.h5") as day:
            for device in CLOCKS:
                errors = errors_s(day, device, session_s + np.arange(10, 710))
                assert np.abs(errors).max() < SAMPLE_S, (date, device)
                assert day[device].attrs["verdict"] == "synchronised", (date, device)


@pytest.mark.parametrize("patient", PATIENTS)
def test_the_twente_pipeline_gives_one_offset_and_leaves_the_drift(results, patient):
    at_turns = {device: [] for device in CLOCKS}
    for date, session_s in zip(DAYS, SESSIONS_S, strict=True):
        with h5py.File(results / "twente" / patient / f"{date}.h5") as day:
            for device, clock in CLOCKS.items():
                seconds = session_s + np.mean(TURN_S) + np.array([0, 600])
                at_turn, later = errors_s(day, device, seconds)
                assert later - at_turn == pytest.approx(600e-6 * clock.ppm, abs=1e-3), device
                at_turns[device].append(at_turn)
    for device, (first, second) in at_turns.items():
        drift_s = (SESSIONS_S[1] - SESSIONS_S[0]) * 1e-6 * CLOCKS[device].ppm
        assert (first, second) == pytest.approx((-drift_s / 2, drift_s / 2), abs=SAMPLE_S), device


@pytest.mark.parametrize("pipeline", ["default", "twente"])
def test_csv_and_hdf5_give_the_same_days(results, pipeline):
    def streams(patient, date):
        with h5py.File(results / pipeline / patient / f"{date}.h5") as day:
            return {name: day[f"{name}/acc"][:] for name in CLOCKS}

    for date in DAYS:
        first, *others = (streams(patient, date) for patient in PATIENTS)
        for device, values in first.items():
            assert np.isfinite(values).all(axis=1).sum() > 700 * 32
            for other in others:
                np.testing.assert_allclose(other[device], values, atol=1e-3)
