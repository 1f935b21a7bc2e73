"""BIDS, as its validator judges it and as pandas reads it."""

import gzip
import json
import os
import subprocess

import numpy as np
import pandas as pd
import pytest
import stored
from numpy.testing import assert_allclose, assert_array_equal

# These ask for what only the study knows, such as its authors and its institution.
EXPECTED_WARNINGS = {"JSON_KEY_RECOMMENDED", "SIDECAR_KEY_RECOMMENDED", "NO_AUTHORS"}
EXPECTED_WARNINGS |= {"TOO_FEW_AUTHORS", "EVENTS_TSV_MISSING"}


def issues(dataset):
    command = ["bids-validator-deno", dataset, "--format", "json", "--max-rows", "100000"]
    env = {**os.environ, "DENO_NO_UPDATE_CHECK": "1"}
    done = subprocess.run(command, capture_output=True, text=True, check=False, env=env)
    found = json.loads(done.stdout)["issues"]["issues"]
    found = [issue for issue in found if issue["code"] not in EXPECTED_WARNINGS]
    assert found or done.returncode == 0, done.stderr
    return found


def read_tsv(path, **options):
    return pd.read_csv(path, sep="\t", na_values="n/a", keep_default_na=False, **options)


def recordings(session):
    """Each file of samples with its device, its start and its columns."""
    (scans,) = session.glob("*_scans.tsv")
    for name, start in read_tsv(scans).itertuples(index=False):
        stem = name.removesuffix(".gz").removesuffix(".tsv")
        sidecar = json.loads((session / f"{stem}.json").read_text())
        if stem.endswith("_motion"):
            names = read_tsv(session / f"{stem.removesuffix('motion')}channels.tsv").name
        else:
            names = sidecar["Columns"]
            assert sidecar["StartTime"] == 0
        table = read_tsv(session / name, header=None, dtype=np.float32)
        table.columns = names
        device = stem.split("_")[-2].split("-")[1]
        yield device, pd.Timestamp(start), sidecar["SamplingFrequency"], table


@pytest.mark.parametrize("options", [[], ["--shift-dates", "--max-uncertainty-s", "0.01"]])
def test_the_validator_finds_nothing(results, export, options):
    assert issues(export(results, "bids", *options)) == []


@pytest.mark.parametrize("stream", ["eda", "tags"])
def test_a_selection_with_no_motion_is_valid_too(demo, export, stream):
    assert issues(export(demo, "bids", "--stream", stream)) == []


def test_the_validator_would_find_a_fault(demo, export):
    out = export(demo, "bids", "--stream", "movisens/acc", "--to", "08:35")
    (channels,) = out.rglob("*_channels.tsv")
    channels.write_text(channels.read_text().replace("ACCEL", "SPEED"))
    assert any(issue["severity"] == "error" for issue in issues(out))


def test_every_value_and_event_is_at_its_true_time(results, export):
    out = export(results, "bids")
    subjects = read_tsv(out / "participants.tsv").set_index("patient").participant_id
    for day in stored.days(results):
        subject = subjects[{'=1+1 "Zoë"': "'=1+1 'Zoë'"}.get(day.patient, day.patient)]
        session = out / subject / f"ses-{day.date.replace('-', '')}"
        rows = np.flatnonzero(day.has_data())
        rows, kept = slice(rows[0], rows[-1] + 1), day.has_data()[rows[0] : rows[-1] + 1]
        unseen = {key for key, values in day.values.items() if np.isfinite(values).any()}
        for label, start, rate_hz, table in recordings(session):
            assert_array_equal(start.timestamp() + np.arange(len(table)) / rate_hz, day.time[rows])
            (device,) = (name for name in day.uncertainty if name.replace("_", "") == label)
            for end, name in enumerate(table):
                if name.endswith("_flags"):
                    key = device, name.removesuffix("_flags")
                    values = day.values[key][rows]
                    assert_array_equal(table.iloc[:, end - values.shape[1] : end], values)
                    assert_array_equal(table[name][kept], day.flags[key][rows][kept])
                    unseen.discard(key)
        assert not unseen
        if day.events:
            (path,) = session.glob("motion/*_events.tsv")
            events, (time, _, name, _, _) = read_tsv(path), zip(*day.events, strict=True)
            assert_allclose(start.timestamp() + events.onset, time, rtol=0, atol=2e-6)
            assert tuple(events.trial_type) == name


def test_motion_is_typed_and_the_rest_is_physio(demo, export):
    motion = export(demo, "bids", "--to", "08:35") / "sub-P01" / "ses-20240312" / "motion"
    stem = "sub-P01_ses-20240312_task-home"
    channels = read_tsv(motion / f"{stem}_tracksys-movisens_channels.tsv").set_index("name")
    assert list(channels.loc["acc_y", ["component", "type", "units"]]) == ["y", "ACCEL", "m/s^2"]
    assert list(channels.loc["gyro_z", ["component", "type", "units"]]) == ["z", "GYRO", "rad/s"]
    physio = json.loads((motion / f"{stem}_recording-empatica_physio.json").read_text())
    assert {"bvp", "eda", "hr", "temp"} <= set(physio["Columns"])
    assert physio["eda"]["Units"] == "uS"


def test_shifted_dates_keep_the_rhythm_and_leave_no_trace_of_the_true_ones(awkward, export):
    out = export(awkward, "bids", "--shift-dates", "--patient", "P01")
    # Tuesday 14 November 2023, and the day after.
    sessions = sorted((out / "sub-P01").iterdir())
    assert [session.name for session in sessions] == ["ses-19000102", "ses-19000103"]
    starts = {str(start) for _, start, _, _ in recordings(sessions[1])}
    assert starts == {"1900-01-03 00:00:00"}
    for path in [path for path in out.rglob("*") if path.is_file()]:
        content = gzip.decompress(path.read_bytes()) if path.suffix == ".gz" else path.read_bytes()
        text = str(path.relative_to(out)) + content.decode()
        assert not any(sign in text for sign in ["2023-", "202311", "\t17000", "Amsterdam", "+01"])
