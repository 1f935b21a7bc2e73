"""The demo of learned models: its evaluation's page, and its model in a day's report."""

import json
import os
import subprocess

from playwright.sync_api import expect


def test_the_demo_is_drawn_and_its_model_applies(page, tmp_path):
    def instep(*arguments):
        done = subprocess.run([os.environ["INSTEP"], *arguments], cwd=tmp_path, capture_output=True)
        assert done.returncode == 0, done.stdout + done.stderr

    instep("learn", "demo", "--out", ".")
    variants = json.loads((tmp_path / "evaluation/evaluation.json").read_text())["variants"]
    assert max(variant["network"]["examples"]["interval"][0] for variant in variants) > 0.5

    page.goto((tmp_path / "evaluation/evaluation.html").as_uri())
    expect(page.locator(".plot")).to_have_count(1 + 3 * len(variants))
    for variant in variants:
        accuracy = f"{100 * variant['network']['examples']['accuracy']:.1f}%"
        row = page.get_by_role("row", name=f"{variant['name']} {accuracy} 50.0%")
        expect(row).to_be_visible()

    instep("run", "study", "--out", "results", "--pipeline", "apply.toml", "--patient", "P01")
    page.goto((tmp_path / "results/P01/2024-03-05.html").as_uri())
    expect(page.locator("#stage-posture dt")).to_have_text(["lying", "sitting", "standing"])
    expect(page.locator("#stage-learn dd").first).to_have_text("190")
