"""Does what each page of the manual shows, from top to bottom, in a folder of its own."""

import json
import os
import re
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import desk
import jsonschema
import pytest
from pages import PAGES, ROOT, kind_of, pieces

# Most pages get the demo's study. These get eight patients with these sensors, and these labels.
COHORTS = {
    "freezing.md": (["ankle", "thigh", "trunk"], desk.interval_labels),
    "gait.md": (["ankle", "trunk"], desk.person_labels),
    "learning.md": (["wrist", "ankle"], desk.person_labels),
}

# A test neither submits to a cluster nor listens beyond this machine. tests/slurm does the first.
REWORDED = {"--slurm": "--slurm --dry-run", "0.0.0.0:8000": "127.0.0.1:0"}
REWORDED |= {"--listen --on-cue": "--listen 127.0.0.1:0 --on-cue", "aplay": "echo"}
# Nor does it wait two minutes for the first step.
REWORDED |= {"--speed 1": "--speed 50"}

# These go on for hours. Each must come as far as saying this, and is then killed.
ENDLESS = {"--listen": "Listening", "--speed": '"event"', "--experiment turns": "epoch 1"}


class Reader:
    def __init__(self, folder, instep):
        self.folder, self.instep = folder, instep
        program = Path(os.environ["INSTEP"]).resolve()
        places = [program.parent, folder / "bin", Path(sys.executable).parent, os.environ["PATH"]]
        self.options = {
            "cwd": folder,
            "env": {**os.environ, "PATH": os.pathsep.join(map(str, places))},
            "stdout": subprocess.PIPE,
            "stderr": subprocess.STDOUT,
            "text": True,
        }

    def type(self, command):
        for shown, typed in REWORDED.items():
            command = command.replace(shown, typed)
        awaited = next((words for sign, words in ENDLESS.items() if sign in command), None)
        if awaited is None:
            shell = ["bash", "-o", "pipefail", "-c", command]
            done = subprocess.run(shell, **self.options, check=False, timeout=900)
            assert done.returncode == 0, f"{command}\n{done.stdout}"
            return done.stdout
        said = ""
        with subprocess.Popen(["bash", "-c", f"exec {command} -v"], **self.options) as process:
            while awaited not in said and (line := process.stdout.readline()):
                said += line
            process.kill()
        assert awaited in said, f"{command}\n{said}"
        return said

    def run_python(self, text):
        (self.folder / "shown.py").write_text(text)
        self.type("python shown.py")

    def use_toml(self, text):
        kind = kind_of(text)
        (self.folder / "shown.toml").write_text(text)
        if kind == "experiment":
            self.type(
                "instep learn evaluate RESULTS --labels labels.csv --experiment shown.toml"
                " --out SHOWN"
            )
            return
        assert_fits_schema(text, kind)
        if kind == "pipeline":
            self.type("instep run STUDY --out SHOWN --pipeline shown.toml")
        elif kind == "study":
            study = self.folder / "shown"
            shutil.copytree(ROOT / "fixtures" / "vendor" / "e4", study / "P01" / "P01_wrist")
            (study / "study.toml").write_text(text)
            self.type("instep check shown --timezone UTC")
            shutil.rmtree(study)
            shutil.copy(self.folder / "shown.toml", self.folder / "my.toml")
        elif (self.folder / "instep-demo").exists():
            (self.folder / "instep-demo" / "study" / "overrides.toml").write_text(text)
        else:
            (self.folder / "STUDY" / "overrides.toml").write_text(text)
            self.type("instep run STUDY --out RESULTS")


def assert_fits_schema(toml, kind):
    schema = json.loads((ROOT / "schemas" / f"{kind}.schema.json").read_text())
    jsonschema.Draft7Validator.check_schema(schema)
    jsonschema.Draft7Validator(schema).validate(tomllib.loads(toml))


@pytest.fixture(scope="session")
def demo(instep, tmp_path_factory):
    folder = tmp_path_factory.mktemp("demo")
    instep("demo", "--out", folder)
    return folder


@pytest.fixture
def reader(instep, tmp_path):
    desk.write_small_files(tmp_path)
    yield Reader(tmp_path, instep)
    shutil.rmtree(tmp_path)


def lay_out(page, reader, demo):
    study, results = reader.folder / "STUDY", reader.folder / "RESULTS"
    if page in COHORTS:
        devices, labels = COHORTS[page]
        desk.write_cohort(study, devices)
        (reader.folder / "labels.csv").write_text(labels())
        reader.instep("run", study, "--out", results)
        return
    shutil.copytree(demo / "study", study)
    shutil.copytree(demo / "results", results)
    if page == "starting.md":
        (study / "study.toml").unlink()


def is_runnable(piece):
    return piece.language in ["sh", "toml", "python"]


@pytest.mark.parametrize(
    "page", [p for p in PAGES if any(map(is_runnable, pieces(p)))], ids=lambda p: p.name
)
def test_what_a_page_shows_works(page, reader, demo):
    lay_out(page.name, reader, demo)
    actions = {"sh": reader.type, "toml": reader.use_toml, "python": reader.run_python}
    said = [actions[piece.language](piece.text) for piece in filter(is_runnable, pieces(page))]
    if page.name == "first-study.md":
        assert "1 day needs review" in said[3] and "No day needs review" in said[5]
    if page.name == "reading.md":
        figures = [re.findall(r"\d+ good rows of \d+\nmean .*", text) for text in said[:3]]
        assert len(figures[0]) == 1 and figures == [figures[0]] * 3


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for link in re.findall(r"\]\((?!https?:)([^)]+)\)", page.read_text()):
        path, _, anchor = link.partition("#")
        target = page.parent / path if path else page
        assert target.exists(), link
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE)
            anchors = [re.sub(r"[^\w -]", "", one.lower()).replace(" ", "-") for one in headings]
            assert anchor in anchors, link


def test_the_readme_lists_every_page():
    assert all(f"(docs/{page.name})" in PAGES[0].read_text() for page in PAGES[1:])


def test_shipped_files_fit_their_schemas_and_mistakes_do_not():
    folders = ["configs/mappings", "pipelines", "examples", "fixtures/version-1"]
    files = [path for folder in folders for path in (ROOT / folder).rglob("*.toml")]
    files += [ROOT / "configs" / "study.toml", ROOT / "configs" / "overrides.toml"]
    for path in files:
        if path.name not in ["Cargo.toml", "experiment.toml"]:
            assert_fits_schema(path.read_text(), kind_of(path.read_text()))
    for mistake in [
        "time_zone = 'UTC'",
        "[[stage]]\nkind = 'resample'\nrate_hz = 0",
        "[[stage]]\nkind = 'gait'\nprest = 'original'",
        "[[stage]]\nmin_bout_steps = 4",
        "[[override]]\nkind = 'reviewed'\npatient = 'P01'\nday = '2024-03-12'",
    ]:
        with pytest.raises(jsonschema.ValidationError):
            assert_fits_schema(mistake, kind_of(mistake))
