"""Scripts go by a finding's code, so the manual lists each, and none may be renamed."""

import re

from pages import ROOT

# The code behind `instep run` and `instep inspect`. Other commands only print their findings.
SOURCES = ["ingest/src", "restructure/src", "sync/src", "pipeline/src", "posture/src", "infer/src"]
SOURCES += ["gait/src", "freeze/src/stage", "instep/src/inspect", "instep/src/slurm"]
SOURCES += ["model/src/fault.rs", "plan/src", "results/src", "signal/src", "study/src"]
LEFT_OUT = {"cohort", "numbers.rs", "sheet.rs", "small_table.rs", "tests.rs"}
MADE = re.compile(r'(?:Finding::(?:error|warning|note)|\bfinding)\(\s*"(\w+)"')


def source():
    paths = sorted((ROOT / "crates").glob("*/src/**/*.rs"))
    starts = tuple(str(ROOT / "crates" / start) for start in SOURCES)
    own = [path for path in paths if str(path).startswith(starts)]
    own = [path for path in own if LEFT_OUT.isdisjoint(path.relative_to(ROOT).parts)]
    return "".join(path.read_text().split("#[cfg(test)]\nmod tests {")[0] for path in own)


def listed():
    tables = (ROOT / "docs/findings.md").read_text().split("\n## ", 1)[1]
    cells = re.findall(r"^\| (`.*?) \|", tables, re.MULTILINE)
    return {code for cell in cells for code in re.findall(r"`(\w+)`", cell)}


def test_every_code_is_listed():
    made = set(MADE.findall(source()))
    assert len(made) > 100
    assert made - listed() == set()


def test_every_listed_code_exists():
    text = source()
    assert {code for code in listed() if f'"{code}"' not in text} == set()
