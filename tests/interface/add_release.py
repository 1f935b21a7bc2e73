"""Writes Rust that uses the whole public interface of a release, into `src/v<version>/`.

    python tests/interface/add_release.py CHECKOUT_OF_THE_RELEASE

Then name the new module in `src/lib.rs`, and any new crate or feature in `Cargo.toml`.
"""

import argparse
import json
import os
import subprocess
import tempfile
from pathlib import Path

from public_paths import Crate
from uses import uses_of

# JSON is an unstable output of rustdoc. Set for all of Cargo, the variable would rebuild every
# dependency, and turn on unstable code in some.
RUSTDOC = """#!/bin/sh
RUSTC_BOOTSTRAP=1 exec rustdoc -Z unstable-options --output-format json "$@"
"""

# It implements each trait. The pointer keeps it from being `Send` or `Sync` by itself, so that a
# trait which starts to ask for either is noticed.
IMPLEMENTOR = "struct Implementor<T>(*const T);"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("checkout", type=Path)
    parser.add_argument("--json", type=Path, help="a folder that has rustdoc's JSON already")
    arguments = parser.parse_args()

    command = ["cargo", "metadata", "--no-deps", "--format-version", "1"]
    workspace = json.loads(subprocess.check_output(command, cwd=arguments.checkout))
    libraries = {
        target["name"]: package["version"]
        for package in workspace["packages"]
        for target in package["targets"]
        if package["publish"] != [] and "lib" in target["kind"]
    }
    documents = arguments.json or document(arguments.checkout, Path(workspace["target_directory"]))
    release: dict[str, Crate] = {}
    for name in sorted(libraries):
        release[name] = Crate(json.loads((documents / f"{name}.json").read_bytes()), release)

    (version,) = set(libraries.values())
    folder = Path(__file__).parent / "src" / f"v{version.replace('.', '_')}"
    folder.mkdir(exist_ok=True)
    heading = f"// Written by add_release.py from release {version}. Do not edit."
    modules = {name.removeprefix("instep_"): crate for name, crate in release.items()}
    for module, crate in modules.items():
        write(folder / f"{module}.rs", [heading, *uses_of(crate)])
    write(folder / "mod.rs", [heading, *(f"mod {name};" for name in modules), IMPLEMENTOR])


def document(checkout: Path, target: Path) -> Path:
    """Runs rustdoc on every library, and gives the folder of its JSON."""
    with tempfile.TemporaryDirectory() as folder:
        rustdoc = Path(folder) / "rustdoc"
        rustdoc.write_text(RUSTDOC)
        rustdoc.chmod(0o755)
        command = ["cargo", "doc", "--release", "--locked", "--workspace", "--lib", "--no-deps"]
        subprocess.run(
            command, cwd=checkout, env=os.environ | {"RUSTDOC": str(rustdoc)}, check=True
        )
    return target / "doc"


def write(file: Path, lines: list[str]) -> None:
    file.write_text("".join(f"{line}\n" for line in lines), encoding="utf-8", newline="\n")


if __name__ == "__main__":
    main()
