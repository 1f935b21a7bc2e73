"""`instep run --slurm` against a real Slurm.

INSTEP=target/release/instep tests/slurm/with_cluster.sh python -m pytest tests/slurm
"""

import contextlib
import fcntl
import os
import re
import shutil
import signal
import subprocess
import time
from pathlib import Path

import pytest

INSTEP = Path(os.environ["INSTEP"]).resolve()
VENDOR = Path(__file__).resolve().parents[2] / "fixtures/vendor"
ODD = ["-x $(touch made) `touch made`", 'O\'Neil "%a" Zoë; touch made', "a\n#SBATCH --hold"]


def run(study, out, *flags, status=0):
    command = [INSTEP, "run", study, "--out", out, "--timezone", "UTC", *flags]
    ran = subprocess.run(command, capture_output=True, text=True, cwd=study.parent, timeout=200)
    assert ran.returncode == status, ran.stdout + ran.stderr
    return ran.stdout + ran.stderr


def slurm(*command):
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline, slurm("squeue")
        time.sleep(0.2)


def child_of(parent):
    for status in Path("/proc").glob("[0-9]*/status"):
        with contextlib.suppress(OSError):
            if f"\nPPid:\t{parent}\n" in status.read_text():
                return int(status.parent.name)
    raise AssertionError(f"process {parent} has no child")


def results(folder):
    files = (path for path in folder.rglob("*") if path.is_file() and ".instep" not in path.parts)
    return {path.relative_to(folder): path.read_bytes() for path in files}


@pytest.fixture
def study(tmp_path):
    # Never submit to a cluster that other people use.
    assert "ClusterName=test" in Path(os.environ["SLURM_CONF"]).read_text()
    folder = tmp_path / "100%j of 'my' $HOME" / "study"
    for patient in ODD:
        shutil.copytree(VENDOR / "e4", folder / patient)
    return folder


def test_the_results_are_those_of_a_local_run(study, tmp_path):
    subprocess.run([INSTEP, "demo", "--out", tmp_path / "demo"], check=True, capture_output=True)
    shutil.move(tmp_path / "demo/study/P01", study / "P01")
    local, out = study.parent / "local", study.parent / "on %a cluster"
    run(study, local)
    limits = ["--slurm", "--partition", "other", "--time", "5", "--memory", "3G", "--threads", "1"]

    scripts = run(study, out, *limits, "--dry-run")
    assert "#SBATCH --array=0-3\n" in scripts and "#SBATCH --partition=other\n" in scripts
    assert "\n#SBATCH --hold" not in scripts and not out.exists() and not slurm("squeue", "-h")

    said = run(study, out, *limits, "--wait")
    assert "Submitted 4 tasks" in said and "4 of 4 tasks finished" in said
    assert results(out) == results(local) and Path("index.parquet") in results(out)
    assert not list(tmp_path.rglob("made")) and not list(tmp_path.rglob("slurm-*.out"))
    # This cluster allows three tasks in an array.
    job = slurm("scontrol", "show", "job", re.search(r"as job (\d+), \d+\.", said)[1] + "_0")
    for limit in "Partition=other", "TimeLimit=00:05:00", "MinMemoryNode=3G", "NumCPUs=1":
        assert limit in job
    logs = list(out.glob(".instep/slurm/*/[01]-*.log"))
    assert len(logs) == 4 and all("on 1 thread" in log.read_text() for log in logs)

    assert "Nothing to submit" in run(study, out, "--slurm")
    assert results(out) == results(local)


def test_cancelled_and_killed_tasks_are_reported_and_redone(study):
    local, out = study.parent / "local", study.parent / "out"
    run(study, local)
    # The first task waits for this lock until it is cancelled, and the others wait for its CPUs.
    lock = out / ".instep/patients" / ODD[0] / "lock"
    lock.parent.mkdir(parents=True)
    with subprocess.Popen(["flock", "--no-fork", lock, "cat"], stdin=subprocess.PIPE):
        job = re.search(r"as job (\d+)", run(study, out, "--slurm"))[1]
        wait_until(lambda: list(out.glob(".instep/slurm/*/0-0.log")))
        slurm("scancel", f"{job}_1")
        slurm("scancel", f"{job}_0")
        wait_until(lambda: f"{job}_0" not in slurm("squeue", "-h", "-o", "%i"))
    wait_until(lambda: not slurm("squeue", "-h"))

    [log] = out.glob(".instep/slurm/*/index.log")
    assert log.with_suffix(".status").read_text() == "1\n"
    assert "1 of 3 tasks finished" in log.read_text()
    index = (out / "index.html").read_text()
    assert "was cancelled before it began" in index and "0-0.log" in index
    assert "CANCELLED" in log.with_name("0-0.log").read_text()

    assert "Submitted 2 tasks for 3 patients" in run(study, out, "--slurm", "--wait")
    assert results(out) == results(local)


def test_a_task_prunes_no_other_patient(study):
    out = study.parent / "out"
    run(study, out)
    shutil.move(study / ODD[0], study / "renamed")
    assert "Submitted 1 task for 3" in run(study, out, "--slurm", "--wait", "--prune")
    run(study, study.parent / "local")
    assert results(out) == results(study.parent / "local")


def test_slurms_refusal_is_passed_on(study):
    said = run(study, study.parent / "out", "--slurm", "--partition", "absent", status=2)
    assert "invalid partition" in said and "Nothing was submitted" in said


def test_variables_meant_for_other_jobs_do_no_harm(study, monkeypatch):
    variables = {"ARRAY_INX": "1-2", "WAIT": "1", "EXPORT": "NONE", "ERROR": study.parent / "said"}
    for name, value in variables.items():
        monkeypatch.setenv(f"SBATCH_{name}", str(value))
    assert "3 of 3 tasks finished" in run(study, study.parent / "out", "--slurm", "--wait")


@pytest.mark.parametrize(
    ("variable", "flags", "granted"),
    [
        ("SBATCH_MEM_PER_CPU", [], "MinMemoryCPU=1500M"),
        ("SBATCH_MEM_PER_NODE", [], "MinMemoryNode=1500M"),
        ("SBATCH_MEM_PER_CPU", ["--memory", "3G"], "MinMemoryNode=3G"),
    ],
)
def test_a_variable_for_memory_overrules_only_the_default(
    study, monkeypatch, variable, flags, granted
):
    monkeypatch.setenv(variable, "1500M")
    said = run(study, study.parent / "out", "--slurm", "--wait", "--patient", ODD[1], *flags)
    assert granted in slurm("scontrol", "show", "job", re.search(r"as job (\d+)", said)[1])


@pytest.fixture
def stand_in(tmp_path, monkeypatch):
    """Puts a script in the place of a program, since a choice of clusters needs a database."""
    (tmp_path / "bin").mkdir()
    monkeypatch.setenv("PATH", str(tmp_path / "bin"), prepend=os.pathsep)

    def write(program, script):
        (tmp_path / "bin" / program).write_text(f"#!/bin/sh\n{script}\n")
        (tmp_path / "bin" / program).chmod(0o755)

    return write


@pytest.mark.parametrize(
    ("variable", "clusters", "tasks"),
    [
        ("SBATCH_CLUSTERS", "", 9),
        ("SBATCH_CLUSTERS", "north", 2),
        ("SLURM_CLUSTERS", "north,south", 1),
        ("SBATCH_CLUSTERS", "west,north", 2),
        ("SBATCH_CLUSTERS", "all", 1),
    ],
)
def test_the_array_limit_is_that_of_the_chosen_clusters(
    study, stand_in, monkeypatch, variable, clusters, tasks
):
    sizes = "*=north) n=2;; *=south) n=1;; *=west) n=0;; show) n=9;;"
    stand_in("scontrol", f'case $1 in {sizes} esac; echo "MaxArraySize = $n"')
    stand_in("sacctmgr", "echo north; echo south")
    stand_in("sbatch", "echo 7")
    monkeypatch.setenv(variable, clusters)
    run(study, study.parent / "out", "--slurm")
    [stated] = study.parent.glob("out/.instep/slurm/*/tasks-per-array")
    assert int(stated.read_text()) == tasks


def test_the_index_follows_its_tasks_to_their_cluster(study, tmp_path, stand_in):
    calls = tmp_path / "calls"
    stand_in("sbatch", f'echo "$@" >>{calls}; echo "7;north"; echo "low on credit" >&2')
    assert "low on credit" in run(study, study.parent / "out", "--slurm")
    array, index = calls.read_text().splitlines()
    assert "--clusters" not in array and "--clusters=north --dependency=afterany:7 " in index


def test_a_task_that_runs_again_drops_its_old_status_and_a_kill_is_named(study):
    out = study.parent / "out"
    run(study, out, "--slurm", "--wait", "--patient", ODD[1])
    [script] = out.glob(".instep/slurm/*/array-0.sh")
    status = script.with_name("0-0.status")
    assert status.read_text() == "0\n"
    # The second try waits for this lock until it is killed, as a cgroup does it.
    with (out / ".instep/patients" / ODD[1] / "lock").open() as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        task = os.environ | {"SLURM_ARRAY_TASK_ID": "0", "SLURM_CPUS_PER_TASK": "1"}
        with subprocess.Popen(["bash", script], env=task) as again:
            wait_until(lambda: "Waiting" in status.with_suffix(".log").read_text())
            assert not status.exists()
            os.kill(child_of(again.pid), signal.SIGKILL)
    subprocess.run(["bash", script.with_name("index.sh")], env=task, check=False)
    assert "runs out of memory" in script.with_name("index.log").read_text()
