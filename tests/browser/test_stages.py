"""The sections that stages add to a report: the Python example's, and one with every block."""

import csv
import json
import sys
from pathlib import Path

import h5py
import numpy as np
from made_study import GOOD_DAY, MORNING_S
from playwright.sync_api import expect

EXAMPLE = Path(__file__).parents[2] / "examples" / "python-stage"
MARKUP = '</script><img src=x onerror="alert(1)">'


def test_the_python_example(study, page):
    study.run("--pipeline", EXAMPLE / "pipeline.toml")
    with open(study.file(GOOD_DAY, "activity.csv"), newline="") as table:
        rows = list(csv.DictReader(table))
    with h5py.File(study.file(GOOD_DAY, "h5")) as day:
        time, acc = day["time"][:], day["empatica/acc"][:]
    assert len(rows) >= 10
    for row in rows:
        inside = (time >= float(row["time"])) & (time < float(row["time"]) + 60)
        assert np.isclose(float(row["acc_m_s2"]), np.linalg.norm(acc[inside], axis=1).mean())

    page.goto(study.file(GOOD_DAY, "html").as_uri())
    page.get_by_role("link", name="Activity", exact=True).click()
    section = page.locator("#stage-activity")
    expect(section.locator("dd")).to_have_text(str(len(rows)))
    bars = section.locator(".plot g path").first.get_attribute("d")
    assert bars.count("M") == len(rows)


def test_every_block_is_drawn_and_its_text_stays_text(study, page, tmp_path):
    def plot(x, y, start):
        marks = [
            {"spans": [[start + 20, start + 90]]},
            {"bars": [[start, start + 60, 2]]},
            {"line": [[start, 1], [start + 100, 3], [start + 150, None], [start + 200, 0]]},
            {"dots": [[start + 50, 1.5]]},
            {"level": 2.5},
        ]
        layers = [{"name": f"{MARKUP} {n}", "marks": each} for n, each in enumerate(marks)]
        return {"title": MARKUP, "x": x, "y": y, "layers": layers}

    timed = plot({"is_time": True}, {"label": MARKUP, "is_log": True}, MORNING_S + 100)
    blocks = [
        {"heading": MARKUP},
        {"text": MARKUP},
        {"caption": MARKUP},
        {"figures": [{"label": MARKUP, "value": MARKUP}]},
        {"table": {"columns": [MARKUP, "n"], "rows": [[MARKUP, "1"]] * 201}},
        {"matrix": {"columns": [MARKUP, "b"], "rows": [[MARKUP, [-1.25, None]]], "decimals": 2}},
        {"plots": [timed]},
        {"plots": [plot({}, {"categories": [MARKUP, "b", "c", "d"]}, 0), {"title": "Empty"}]},
    ]
    series = {"name": "s", "unit": "µS", "channels": ["a", "b"], "time": [1], "values": [2, None]}
    analysis = {
        "section": {"title": MARKUP, "blocks": blocks},
        "series": [series, series | {"name": "none", "time": [], "values": []}],
        "findings": [{"severity": "note", "code": "mine", "message": MARKUP}],
    }
    (tmp_path / "analysis.json").write_text(json.dumps(analysis))
    script = "import shutil, sys; shutil.copy('analysis.json', sys.argv[3])"
    command = [sys.executable, "-c", script]
    stage = f"kind = 'program'\nname = 'all'\ncommand = {json.dumps(command)}"
    (tmp_path / "all.toml").write_text(f"extends = 'default'\n[[stage]]\n{stage}")
    study.run("--pipeline", tmp_path / "all.toml")

    page.goto(study.file(GOOD_DAY, "html").as_uri())
    section = page.locator("#stage-all")
    expect(page.locator("img")).to_have_count(0)
    expect(section.locator("h3")).to_have_text(MARKUP)
    expect(section.locator(".matrix td").first).to_have_text("−1.25")
    expect(section).to_contain_text("the first 200 of 201 rows")
    paths = section.locator(".plot g path").evaluate_all("all => all.map(p => p.getAttribute('d'))")
    assert len(paths) == 10 and all(path and "NaN" not in path for path in paths)
    section.locator(".plot svg").first.hover()
    expect(section.locator(".tip").first).to_be_visible()

    with h5py.File(study.file(GOOD_DAY, "h5").parent / "series" / f"{GOOD_DAY}.all.h5") as file:
        assert (file.attrs["format"], file.attrs["stage"]) == ("instep-series", "all")
        assert list(file["s/values"].attrs["channels"]) == ["a", "b"]
        assert np.array_equal(file["s/values"][:], [[2, np.nan]], equal_nan=True)
        assert file["none/values"].shape == (0, 2)
