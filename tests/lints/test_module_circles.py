"""scripts/check_module_circles.py, on small crates."""

import subprocess
import sys
from pathlib import Path

import pytest

SCRIPT = Path(__file__).parents[2] / "scripts" / "check_module_circles.py"

# `a` uses `b`. Each case gives the text of `b`.
FILES = {
    "lib.rs": "mod a; mod b; pub use a::{Other as Renamed, Thing}; const N: u8 = a::inner::M;",
    "a/mod.rs": "pub mod inner; use crate::b::Part; pub struct Thing; pub struct Other;",
    "a/inner.rs": "use super::Thing; pub const M: u8 = 1;",
}


def check(folder, files):
    for name, text in files.items():
        (file := folder / "src" / name).parent.mkdir(parents=True, exist_ok=True)
        file.write_text(text)
    return subprocess.run([sys.executable, SCRIPT, folder], capture_output=True, text=True)


@pytest.mark.parametrize(
    ("text", "circle"),
    [
        ("use crate::a::Thing;", "a -> b -> a"),
        ("use crate::{a::{self, inner::M}};", "a -> b -> a"),
        ("use crate::Thing;", "a -> b -> a"),
        ("use super::Renamed;", "a -> b -> a"),
        ("fn f<'a>(_: &'a u8) { let _ = ('\"', crate::a::inner::M, '\"'); }", "a -> b -> a"),
        ("#[cfg(test)] mod tests { fn f() {} } use crate::Thing;", "a -> b -> a"),
        ("use crate::N;", "crate -> a -> b -> crate"),
    ],
)
def test_a_circle_is_found_however_the_name_is_reached(tmp_path, text, circle):
    done = check(tmp_path, FILES | {"b.rs": text})
    assert done.returncode == 1
    assert f": {circle}\n" in done.stdout


@pytest.mark.parametrize(
    "text",
    [
        "use other::a::Thing;",
        "/// See [`crate::Thing`].\npub struct Part;",
        'const TEXT: &str = r#"a " crate::Thing"#;',
        "#[cfg(test)] mod tests { use crate::Thing; }",
    ],
)
def test_comments_strings_tests_and_other_crates_make_no_circle(tmp_path, text):
    done = check(tmp_path, FILES | {"b.rs": text})
    assert (done.returncode, done.stderr) == (0, "")


def test_the_modules_of_one_folder_are_compared(tmp_path):
    files = {"a/mod.rs": "mod x; mod y;", "a/x.rs": "use super::y::Y;", "a/y.rs": "use super::x;"}
    done = check(tmp_path, files | {"lib.rs": "mod a;"})
    assert ": a::x -> a::y -> a::x\n" in done.stdout
