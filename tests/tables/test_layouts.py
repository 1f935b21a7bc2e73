"""Every layout of HDF5 and Parquet gives exactly the samples that were put in it."""

import json

import layouts
import numpy as np
import pytest
import raw_days

pytestmark = pytest.mark.filterwarnings("ignore::pandas.errors.PerformanceWarning")

# Only the raw files are looked at, so the least is done besides.
PIPELINE = """format_version = 1
name = "least"
[[stage]]
kind = "restructure"
[[stage]]
kind = "resample"
rate_hz = 1
[[stage]]
kind = "store"
"""


@pytest.fixture(scope="module")
def study(instep, tmp_path_factory):
    """A patient for each layout, run once."""
    folder = tmp_path_factory.mktemp("layouts")
    toml = f'timezone = "{layouts.ZONE}"\n'
    for name, (write, differences) in layouts.ALL.items():
        (folder / "study" / name).mkdir(parents=True)
        write(folder / "study" / name / name)
        toml += layouts.mapping(name, differences)
    (folder / "study/study.toml").write_text(toml)
    (folder / "least.toml").write_text(PIPELINE)
    instep("run", folder / "study", "--out", folder / "out", "--pipeline", folder / "least.toml")
    return folder


@pytest.mark.parametrize("name", layouts.ALL)
def test_the_samples_are_those_that_were_written(study, name):
    for side, device in enumerate(["moticon_left", "moticon_right"]):
        times, values = raw_days.samples(study / "out" / name, device, "acc")
        np.testing.assert_array_equal(times, layouts.MS[side::2] * 1_000_000)
        np.testing.assert_array_equal(values, layouts.ACC[side::2])


@pytest.mark.parametrize("ending", ["h5", "parquet"])
def test_inspect_proposes_a_mapping_that_reads_the_file(instep, tmp_path, ending):
    table = layouts.frame(layouts.LOCAL).rename(columns={axis: f"acc_{axis} (g)" for axis in "xyz"})
    table = table.rename(columns={"t": "time"}).set_index("time").assign(tags="none")
    path = tmp_path / f"insoles.{ending}"
    table.to_hdf(path, key="week") if ending == "h5" else table.to_parquet(path)
    shown = instep("inspect", path, status=1)
    text = shown.stdout + shown.stderr
    assert "acc_x (g)" in text
    (tmp_path / "study.toml").write_text(shown.stdout[shown.stdout.index("[[mapping]]") :])
    read = instep("inspect", path, "--json", "--study", tmp_path / "study.toml")
    streams = json.loads(read.stdout)["streams"]
    assert [(s["stream"], s["samples"]) for s in streams] == [("acc", layouts.ROWS // 2)] * 2
    assert streams[0]["start"] == layouts.START_MS / 1000
    assert streams[0]["mean"][0] == pytest.approx(layouts.ACC[::2, 0].mean() * 9.80665)
