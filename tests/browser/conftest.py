"""Runs the program that INSTEP names, and opens its pages in the Chromium on PATH."""

import os
import shutil
import subprocess

import made_study
import pytest
from playwright.sync_api import sync_playwright


class Study:
    """The made study and its results, in a folder of their own."""

    def __init__(self, folder):
        self.input, self.results = folder / "study", folder / "results"
        made_study.write(self.input)

    def run(self, *flags):
        program = os.environ.get("INSTEP") or pytest.fail("set INSTEP to the program's path")
        command = [program, "run", self.input, "--out", self.results, *flags]
        done = subprocess.run(command, capture_output=True, text=True, check=False)
        assert done.returncode == 0, done.stdout + done.stderr

    def file(self, day, ending):
        return self.results / made_study.PATIENT / f"{day}.{ending}"


@pytest.fixture
def study(tmp_path):
    made = Study(tmp_path)
    made.run()
    return made


@pytest.fixture(scope="session")
def browser():
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if chromium is None:
        pytest.fail("there is no chromium on PATH, so the reports cannot be tested")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium)


@pytest.fixture
def page(browser):
    """A tab that fails the test on any console message, dialog, or request but for a page."""
    context = browser.new_context(
        viewport={"width": 1300, "height": 900},
        offline=True,
        # A page must show the study's time, wherever it is read.
        timezone_id="Asia/Kathmandu",
        permissions=["clipboard-read", "clipboard-write"],
    )
    tab, problems = context.new_page(), []

    def check_request(request):
        if not (request.is_navigation_request() and request.url.startswith("file:")):
            problems.append(f"request: {request.url}")

    def refuse(dialog):
        problems.append(f"dialog: {dialog.message}")
        dialog.dismiss()

    tab.on("console", lambda message: problems.append(f"{message.type}: {message.text}"))
    tab.on("pageerror", lambda error: problems.append(f"uncaught: {error}"))
    tab.on("request", check_request)
    tab.on("dialog", refuse)
    yield tab
    context.close()
    assert problems == []
