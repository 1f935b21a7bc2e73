"""Two folders of results: the demo's, and one with awkward names and a device out of step."""

import shutil
from pathlib import Path

import numpy as np
import pytest

FIXTURES = Path(__file__).parents[2] / "fixtures"

MAPPING = """
timezone = "Europe/Amsterdam"

[[mapping]]
files = "belt.csv"
device = "belt_2"
time = { column = "t", unit = "s" }
stream = [
    { name = "raw_breath", columns = ["=a+1", "b,c"], unit = "mm" },
    { name = "raw_sway", columns = ["d"], unit = "m/s²" },
]
"""


@pytest.fixture(scope="session")
def demo(instep, tmp_path_factory):
    folder = tmp_path_factory.mktemp("demo")
    instep("demo", "--out", folder)
    return folder / "results"


@pytest.fixture(scope="session")
def awkward(instep, tmp_path_factory):
    study = tmp_path_factory.mktemp("study")
    (study / "study.toml").write_text(MAPPING)
    for patient in ["P-01", "P01", '=1+1 "Zoë"', "患者"]:
        for device in ["sensor_logger", "e4", "unisens"]:
            shutil.copytree(FIXTURES / "vendor" / device, study / patient / device)
    # Over midnight, with a gap of ten minutes.
    time = 1_700_002_800 + np.r_[-1400:-700:0.1, -100:800:0.1]
    rows = np.c_[time, np.sin(time), np.cos(time), np.sin(2 * time)]
    header = 't,=a+1,"b,c",d'
    np.savetxt(study / "P01" / "belt.csv", rows, "%.4f", ",", header=header, comments="")
    results = tmp_path_factory.mktemp("results")
    instep("run", study, "--out", results)
    return results


@pytest.fixture(params=["demo", "awkward"])
def results(request):
    return request.getfixturevalue(request.param)


@pytest.fixture
def export(instep, tmp_path):
    def run(results, kind, *options):
        instep("export", results, "--format", kind, "--out", tmp_path / kind, *options)
        return tmp_path / kind

    return run
