"""What is doubtful in a file that can be read is said."""

import json

import h5py
import numpy as np
import pandas as pd
import pytest

MAPPING = """
[[mapping]]
files = "*.h5"
dataset = "{dataset}"
device = "belt"
time = {{ column = 1, unit = "s" }}
start = {{ at = 1700000000 }}
stream = [{{ name = "{name}", columns = "{columns}", unit = "{unit}" }}]
"""
ACC = MAPPING.format(dataset="acc", name="acc", columns="2..4", unit="g")


def rows(first_s=0, kind="f8"):
    times = first_s + np.arange(640) / 64
    return np.column_stack([times, np.sin(times) / 9, 0 * times, 1 + 0 * times]).astype(kind)


def problems(instep, folder, toml, files, status=0):
    for name, tables in files.items():
        with h5py.File(folder / name, "w") as file:
            file.update(tables)
    (folder / "study.toml").write_text(toml)
    findings = json.loads(instep("inspect", folder, "--json", status=status).stdout)["findings"]
    return [finding["code"] for finding in findings if finding["severity"] != "note"]


@pytest.mark.parametrize(
    ("dataset", "columns", "status", "expected"),
    [
        ("gyro", "2..4", 0, []),
        ("gyro", "3..5", 1, ["mapping_does_not_fit"]),
        ("giro", "2..4", 0, ["table_not_read"]),
    ],
)
def test_a_second_table_is_not_lost_in_silence(
    instep, tmp_path, dataset, columns, status, expected
):
    toml = ACC + MAPPING.format(dataset=dataset, name="gyro", columns=columns, unit="rad/s")
    files = {"week.h5": {"acc": rows(), "gyro": rows()}}
    assert problems(instep, tmp_path, toml, files, status) == expected


def test_tables_in_files_of_their_own_are_no_problem(instep, tmp_path):
    toml = ACC + MAPPING.format(dataset="gyro", name="gyro", columns="2..4", unit="rad/s")
    files = {"a.h5": {"acc": rows()}, "b.h5": {"gyro": rows()}}
    assert problems(instep, tmp_path, toml, files) == []


@pytest.mark.parametrize(
    ("first_s", "kind", "expected"),
    [(600_000, "f4", ["rounded_times"]), (600_000, "f8", []), (200_000, "f4", [])],
)
def test_elapsed_times_in_single_precision(instep, tmp_path, first_s, kind, expected):
    assert problems(instep, tmp_path, ACC, {"week.h5": {"acc": rows(first_s, kind)}}) == expected


def with_a_list(path):
    table = pd.DataFrame(rows(), columns=["t", "acc_x", "acc_y", "acc_z"]).assign(temp=[[1]] * 640)
    table.attrs["start_time"] = 1_700_000_000
    table.to_parquet(path)


def with_a_slower_signal(path):
    with h5py.File(path, "w") as file:
        file.update({"t": rows()[:, 0], "acc": rows()[:, 1:], "hr": np.full(10, 60)})
        file.attrs["Start_Time"] = "2023-11-14T22:13:20Z"


@pytest.mark.parametrize("write", [with_a_list, with_a_slower_signal])
def test_a_proposal_takes_the_start_and_leaves_what_cannot_be_read(instep, tmp_path, write):
    write(tmp_path / "week.data")
    (proposal,) = json.loads(instep("inspect", tmp_path, "--json", status=1).stdout)["proposals"]
    (tmp_path / "study.toml").write_text(proposal["toml"])
    (stream,) = json.loads(instep("inspect", tmp_path, "--json").stdout)["streams"]
    assert (stream["stream"], stream["samples"], stream["start"]) == ("acc", 640, 1.7e9)


@pytest.mark.parametrize(("fill", "samples", "mean"), [(-32768, 400, 1), (-1, 640, 0.25)])
def test_unwritten_rows_are_missing_if_their_fill_is_a_marker(
    instep, tmp_path, fill, samples, mean
):
    with h5py.File(tmp_path / "week.h5", "w") as file:
        file["acc/t"] = rows()[:, 0]
        file.create_dataset("acc/v", (640, 3), "i2", chunks=(64, 3), fillvalue=fill)[:400] = 1
    (tmp_path / "study.toml").write_text(ACC)
    (stream,) = json.loads(instep("inspect", tmp_path, "--json").stdout)["streams"]
    assert (stream["samples"], stream["mean"][0]) == (samples, pytest.approx(mean * 9.80665))
