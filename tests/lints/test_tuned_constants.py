"""scripts/check_tuned_constants.py, on small crates."""

import subprocess
import sys
from pathlib import Path

import pytest

SCRIPT = Path(__file__).parents[2] / "scripts" / "check_tuned_constants.py"


@pytest.mark.parametrize(
    ("file", "text", "is_stray"),
    [
        ("sync/src/a.rs", "const X: f64 = 0.5;", True),
        ("sync/src/a/b.rs", "pub(crate) static X: f64 = 1e-4;", True),
        ("drift/src/a.rs", "fn f() { const X: [f32; 2] = [1_000.0, 2.0]; }", True),
        ("drift/src/a.rs", "#[cfg(test)] mod tests {} const X: f64 = 2.0 * Y;", True),
        ("drift/src/a.rs", "#[cfg(test)] mod tests { const X: f64 = 0.5; }", False),
        ("drift/src/a.rs", "const X: Range<usize> = 2..56;", False),
        ("drift/src/a.rs", 'const X: &str = "0.5"; // const X: f64 = 0.5;', False),
        ("drift/src/tuning/a.rs", "const X: f64 = 0.5;", False),
    ],
)
def test_a_decimal_constant_is_stray_outside_the_table_and_tests(tmp_path, file, text, is_stray):
    (tmp_path / file).parent.mkdir(parents=True)
    (tmp_path / file).write_text(text)
    done = subprocess.run([sys.executable, SCRIPT, tmp_path], capture_output=True, text=True)
    assert (f"{file} X: move it" in done.stdout) == is_stray
    assert "RATE_HZ has gone" in done.stdout
