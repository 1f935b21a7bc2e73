"""The files that the manual takes a reader to have, under the names that it gives them."""

import shutil
import stat

import ezc3d
import numpy as np
import onnx
from onnx import TensorProto, helper
from pages import ROOT

PATIENTS = [f"P{number:02}" for number in range(1, 9)]
START = 1_710_230_400  # 09:00 on the demo's day

# The demo's patient is too slow to train on in a test, so the others wear one sensor for a minute.
MAPPING = """
[[mapping]]
files = "{device}.csv"
device = "{device}"
time = {{ column = "t", unit = "s" }}
stream = [
    {{ name = "acc", columns = "2..4", unit = "m/s2" }},
    {{ name = "gyro", columns = "2..4", unit = "deg/s" }},
]
"""


def walking(seed, rate_hz=64):
    """A minute of steps, with a freeze from 30 to 40 s."""
    time, random = np.arange(60 * rate_hz) / rate_hz, np.random.default_rng(seed)
    frequency_hz = np.where((time > 30) & (time < 40), 5.5, 1.6 + seed / 20)
    phase = 2 * np.pi * np.cumsum(frequency_hz) / rate_hz
    axes = np.c_[2 * np.sin(phase / 2), 9.81 + 3 * np.sin(phase), np.cos(phase)]
    return np.c_[START + time, axes + random.normal(0, 0.05, axes.shape)]


def write_table(path, rows, header):
    path.parent.mkdir(parents=True, exist_ok=True)
    np.savetxt(path, rows, "%.6f", ",", header=header, comments="")


def write_cohort(study, devices):
    for seed, patient in enumerate(PATIENTS):
        for device in devices:
            write_table(study / patient / f"{device}.csv", walking(seed), "t,x,y,z")
    mappings = "".join(MAPPING.format(device=device) for device in devices)
    clocks = f"shared_clocks = [{devices!r}]\n"
    (study / "study.toml").write_text(f'timezone = "Europe/Amsterdam"\n{clocks}{mappings}')


def write_trial(path, seed):
    """A pelvis that turns once on the spot, in four seconds."""
    time = np.arange(600) / 100
    angle = 2.1 * np.pi * np.clip((time - 1) / (3.5 + seed / 10), 0, 1)
    side = 120 * np.array([np.cos(angle), np.sin(angle), 0 * angle])
    markers = {"LASI": side, "RASI": -side, "C7": side / 9, "CentreOfMass": side / 20}
    trial = ezc3d.c3d()
    trial["parameters"]["POINT"]["RATE"]["value"] = [100]
    trial["parameters"]["POINT"]["UNITS"]["value"] = ["mm"]
    trial["parameters"]["POINT"]["LABELS"]["value"] = list(markers)
    points = np.stack(list(markers.values()), axis=1) + 1000
    trial["data"]["points"] = np.concatenate([points, np.ones_like(points[:1])])
    path.parent.mkdir(parents=True, exist_ok=True)
    trial.write(str(path))


def write_onnx(path):
    """Six channels of 128 samples in, and three numbers out."""
    weights = onnx.numpy_helper.from_array(np.eye(6, 3, dtype=np.float32), "weights")
    nodes = [
        helper.make_node("ReduceMean", ["window"], ["means"], axes=[2], keepdims=0),
        helper.make_node("MatMul", ["means", "weights"], ["logits"]),
    ]
    takes = helper.make_tensor_value_info("window", TensorProto.FLOAT, ["batch", 6, 128])
    gives = helper.make_tensor_value_info("logits", TensorProto.FLOAT, ["batch", 3])
    graph = helper.make_graph(nodes, "mine", [takes], [gives], [weights])
    onnx.save(helper.make_model(graph, opset_imports=[helper.make_opsetid("", 13)]), path)


def write_small_files(desk):
    shutil.copytree(ROOT / "examples" / "reading", desk / "examples" / "reading")
    shutil.copy(ROOT / "examples" / "python-stage" / "activity.py", desk)
    shutil.copy(ROOT / "pipelines" / "twente.toml", desk / "mine.toml")
    shutil.copy(ROOT / "fixtures" / "version-1" / "model.safetensors", desk / "tremor.safetensors")
    write_onnx(desk / "mine.onnx")
    write_table(desk / "SERIES.csv", np.sin(np.arange(64) / 3), "")
    write_table(desk / "hip_1.csv", walking(0) * [1000, 1, 1, 1], "timestamp,ax,ay,az")
    write_table(desk / "sensor.csv", walking(0), "time,x,y,z")
    (desk / "token.txt").write_text("only for this test\n".replace(" ", "-"))
    scores = "".join(f"{id},{3 * n},{n * n}\n" for n, id in enumerate(PATIENTS))
    (desk / "scores.csv").write_text("patient,fog,pdq8\n" + scores)
    steps = "".join(f"{id},{10 + n}\n" for n, id in enumerate(PATIENTS))
    (desk / "TRIALS.csv").write_text("patient,steps\n" + steps)
    for seed, patient in enumerate(PATIENTS):
        write_trial(desk / "TRIALS" / patient / "turn1.c3d", seed)
    write_trial(desk / "P01" / "turn1.c3d", 0)
    sensor = desk / "bin" / "my_sensor"
    sensor.parent.mkdir()
    sensor.write_text("#!/bin/sh\nexec cat sensor.csv\n")
    sensor.chmod(sensor.stat().st_mode | stat.S_IXUSR)


def interval_labels():
    rows = (
        f"{id},{START},{START + 60},annotated\n{id},{START + 30},{START + 40},freeze\n"
        for id in PATIENTS
    )
    return "patient,start,end,label\n" + "".join(rows)


def person_labels():
    rows = (f"{id},{['parkinson', 'control'][n % 2]}\n" for n, id in enumerate(PATIENTS))
    return "patient,label\n" + "".join(rows)
