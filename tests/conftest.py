"""Runs the program that INSTEP names."""

import os
import subprocess

import pytest


@pytest.fixture(scope="session")
def instep():
    program = os.environ.get("INSTEP") or pytest.fail("set INSTEP to the program's path")

    def run(*arguments, status=0):
        done = subprocess.run(
            [program, *arguments], capture_output=True, text=True, check=False, timeout=120
        )
        assert done.returncode == status, done.stdout + done.stderr
        return done

    return run
