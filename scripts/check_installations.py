"""Installs Instep in each of the ways that the manual gives, and uses it outside the checkout.

    python scripts/check_installations.py [git] [crates] [archive] [--build-folder DIR]

It takes what is committed, except for the archive, and needs CMake on the PATH.
"""

import argparse
import os
import shutil
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

REPOSITORY = Path(__file__).resolve().parent.parent
PROGRAMS = ["instep", "instep-learn"]

# What every Linux with the GNU C library has.
SYSTEM_LIBRARIES = ("linux-vdso", "ld-linux", "libc.so", "libm.so", "libgcc_s.so")


def run(*command: str | Path, cwd: Path, env: dict[str, str] | None = None) -> str:
    done = subprocess.run(command, cwd=cwd, env=env, stdout=subprocess.PIPE, text=True, check=False)
    require(done.returncode == 0, f"{command} ended with {done.returncode}:\n{done.stdout}")
    return done.stdout


def require(holds: bool, otherwise: str) -> None:
    if not holds:
        sys.exit(f"Failed: {otherwise}")


def forget_own_crates(build: Path) -> None:
    """Cargo takes its own Git checkouts never to change, and would link another commit's crates."""
    for fingerprint in build.glob("release/.fingerprint/instep*"):
        shutil.rmtree(fingerprint)


def from_git(work: Path, build: Path) -> Path:
    root = work / "root"
    install: list[str | Path] = ["cargo", "install", "--locked", "--root", root]
    run(*install, "--target-dir", build, "--git", REPOSITORY.as_uri(), *PROGRAMS, cwd=work)
    return root


def from_crates(work: Path, build: Path) -> Path:
    """Installs from the crates alone, with the clone that made them gone."""
    clone, crates, root = work / "clone", work / "crates", work / "root"
    run("git", "clone", "--quiet", REPOSITORY, clone, cwd=work)
    package = ["cargo", "package", "--workspace", "--locked", "--no-verify", "--quiet"]
    run(*package, "--target-dir", clone / "target", cwd=clone)
    for crate in (clone / "target" / "package").glob("instep*.crate"):
        with tarfile.open(crate) as archive:
            archive.extractall(crates, filter="data")
    shutil.rmtree(clone)
    # In place of a registry, in which they would find each other.
    folders = {path.name.rsplit("-", 1)[0]: path for path in crates.iterdir()}
    lines = [f"{name} = {{ path = '{path}' }}\n" for name, path in folders.items()]
    patch = work / "patch.toml"
    patch.write_text("[patch.crates-io]\n" + "".join(lines))
    for program in PROGRAMS:
        install: list[str | Path] = ["cargo", "install", "--config", patch, "--root", root]
        run(*install, "--target-dir", build, "--path", folders[program], cwd=work)
    return root


def from_archive(work: Path, _: Path) -> Path:
    path = run("cargo", "xtask", "dist", "--locked", cwd=REPOSITORY).strip()
    with tarfile.open(path) as archive:
        archive.extractall(work / "unpacked", filter="data")
    (root,) = (work / "unpacked").iterdir()
    for program in PROGRAMS:
        for line in run("ldd", root / "bin" / program, cwd=work).splitlines():
            require(any(name in line for name in SYSTEM_LIBRARIES), f"{program} needs {line}")
    check_extras(root, work)
    return root


def check_extras(root: Path, work: Path) -> None:
    share = root / "share"
    pages = {"instep": "Exit status", "instep-export": "--shift-dates", "instep-learn": "evaluate"}
    for page, words in pages.items():
        env = {**os.environ, "MANPATH": str(share / "man"), "MANWIDTH": "200", "LC_ALL": "C"}
        require(words in run("man", page, cwd=work, env=env), f"man {page} lacks {words}")
    complete = (
        'source "$1"; COMP_WORDS=(instep export --format p); COMP_CWORD=3;'
        '_instep instep p --format; echo "${COMPREPLY[@]}"'
    )
    script = share / "bash-completion" / "completions" / "instep"
    offered = run("bash", "-c", complete, "bash", script, cwd=work).split()
    require(offered == ["parquet"], f"Bash completes `--format p` to {offered}")
    for path in ["zsh/site-functions/_instep", "fish/vendor_completions.d/instep.fish"]:
        require("shift-dates" in (share / path).read_text(), f"{path} lacks an option")
    manual = share / "doc" / "instep"
    require("The HDF Group" in (manual / "THIRD-PARTY.txt").read_text(), "HDF5's notice is missing")
    require((manual / "schemas" / "study.schema.json").is_file(), "the schemas are missing")


def use(root: Path, work: Path) -> None:
    """With nothing on the PATH but the programs, so that no Python, CMake or Cargo is in reach."""
    env = {"PATH": str(root / "bin")}
    said = run("instep", "demo", cwd=work, env=env)
    results = work / "instep-demo" / "results"
    require((results / "P01" / "2024-03-12.h5").is_file(), f"the demo wrote no day:\n{said}")
    study = results.with_name("study")
    run("instep", "run", study, "--out", results, "--pipeline", "gait", cwd=work, env=env)
    require((results / "P01" / "2024-03-12.steps.csv").is_file(), "a shipped pipeline is missing")
    (work / "series.csv").write_text("1\n3\n2\n5\n")
    image = ["instep", "learn", "image", "series.csv", "--kind", "gasf", "--out", "field.png"]
    run(*image, cwd=work, env=env)
    require((work / "field.png").is_file(), "instep learn wrote no image")


def main() -> None:
    ways = {"git": from_git, "crates": from_crates, "archive": from_archive}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("ways", nargs="*", default=list(ways), help=", ".join(ways))
    parser.add_argument("--build-folder", type=Path, help="keeps the dependencies, for next time")
    arguments = parser.parse_args()
    for way in arguments.ways:
        require(way in ways, f"the ways are {', '.join(ways)}, and not {way}")
        with tempfile.TemporaryDirectory() as folder:
            work = Path(folder)
            build = (arguments.build_folder or work / "build").resolve()
            forget_own_crates(build)
            use(ways[way](work, build), work)
        print(f"Installed from {way}, it runs the demo, a shipped pipeline and instep learn.")


if __name__ == "__main__":
    main()
