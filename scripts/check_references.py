#!/usr/bin/env python3
"""Compares `instep learn` with the libraries that define what it computes.

images    recurrence plots and Gramian fields, with pyts
c3d       every point of real and made-up C3D files, with ezc3d
networks  outputs, gradients and running statistics from the same random weights, with torchvision
onnx      a model that PyTorch exported, run as a stage, with PyTorch itself
"""

import argparse
import subprocess
import sys
import tempfile
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

# What was compared, the greatest difference, and the most that it may be.
Difference = tuple[str, float, float]


def run(*command: object) -> None:
    subprocess.run([str(word) for word in command], check=True, stdout=subprocess.DEVNULL)


def relative(ours: Any, theirs: Any) -> float:
    """The greatest difference, as a share of their greatest value."""
    theirs = np.asarray(theirs)
    return float(np.abs(np.reshape(ours, theirs.shape) - theirs).max() / np.abs(theirs).max())


def images(args: argparse.Namespace, folder: Path) -> Iterator[Difference]:
    from pyts.approximation import PiecewiseAggregateApproximation
    from pyts.image import GramianAngularField, RecurrencePlot

    random, differences = np.random.default_rng(1), []
    for length, size in [(50, 50), (896, 224), (1000, 224), (331, 97), (7, 3)]:
        for series in random.normal(size=(1, length)).cumsum(axis=1), np.full((1, length), 2.5):
            np.savetxt(folder / "series.csv", series[0])
            means = PiecewiseAggregateApproximation(None, size, overlapping=False).transform(series)
            field = GramianAngularField(size).transform(series)
            for kind, theirs in ("gasf", field), ("recurrence", RecurrencePlot().transform(means)):
                flags = f"--kind={kind}", f"--size={size}", f"--out={folder / 'image.npy'}"
                run(args.learn, "image", folder / "series.csv", *flags)
                differences.append(np.abs(np.load(folder / "image.npy") - theirs[0]).max())
    # A field takes the root of 1 − x², which turns a rounding error at the ends into about 1e-8.
    yield f"{len(differences)} images", float(np.max(differences)), 1e-7


def c3d(args: argparse.Namespace, folder: Path) -> Iterator[Difference]:
    import ezc3d

    made = ezc3d.c3d()
    points = np.random.default_rng(1).normal(size=(4, 300, 40)) * 500
    points[:, 7, 10:20] = np.nan
    made["parameters"]["POINT"]["RATE"]["value"] = [120]
    made["parameters"]["POINT"]["LABELS"]["value"] = [f"M{index}" for index in range(300)]
    made["data"]["points"] = points
    made.write(str(folder / "300 markers.c3d"))
    real = sorted(args.c3d.rglob("*.c3d")) if args.c3d else []
    if args.c3d and not real:
        sys.exit(f"{args.c3d} holds no .c3d file")
    for path in [folder / "300 markers.c3d", *real]:
        theirs = ezc3d.c3d(str(path))
        run(args.learn, "trial", path, "--out", folder / "points.csv")
        table = pd.read_csv(folder / "points.csv")
        expected = theirs["data"]["points"][:3].T
        ours = table.to_numpy()[:, 1:].reshape(expected.shape)
        lists = theirs["parameters"]["POINT"]
        labels = lists["LABELS"]["value"] + lists.get("LABELS2", {"value": []})["value"]
        names = [name.removesuffix("_x").split("#")[0] for name in table.columns[1::3]]
        times = np.arange(len(ours)) / theirs["header"]["points"]["frame_rate"]
        is_alike = names == labels[: len(names)] and np.allclose(table["time"], times, atol=1e-6)
        is_alike &= np.array_equal(np.isnan(ours), np.isnan(expected))
        what = f"{path.name}: {expected.size // 3} points, {np.isnan(ours).sum() // 3} missing"
        yield what, float(np.nanmax(np.abs(ours - expected))) if is_alike else np.inf, 1e-6


def networks(args: argparse.Namespace, folder: Path) -> Iterator[Difference]:
    import torch
    import torchvision
    from safetensors.torch import load_file, save_file

    for name in "resnet18", "densenet121", "squeezenet1_0":
        torch.manual_seed(1)
        model = torchvision.models.get_model(name, num_classes=10)
        for key, values in model.state_dict().items():
            # Or every bias, scale and statistic would be 0 or 1, and a mix-up would not show.
            if values.dim() == 1:
                values += torch.rand_like(values) * (0.5 if "var" in key else 0.1)
        for module in model.modules():
            if isinstance(module, torch.nn.Dropout):
                module.p = 0
        batch = torch.randn(4, 3, 224, 224)
        save_file(model.state_dict() | {"input": batch}, folder / "given")
        run(args.learn, "forward", name, 10, folder / "given", folder / "ours")
        ours = {key: values.numpy() for key, values in load_file(folder / "ours").items()}

        model, batch = model.double(), batch.double()
        yield f"{name}, outputs", relative(ours["logits"], model.eval()(batch).detach()), 1e-4
        torch.nn.functional.cross_entropy(model.train()(batch), torch.arange(4)).backward()
        slopes = [(ours[key], one.grad.flatten().numpy()) for key, one in model.named_parameters()]
        own, theirs = (np.concatenate(side) for side in zip(*slopes, strict=True))
        # In 32 bits, a few rectifiers at zero fall the other way, so the whole is compared.
        apart = np.linalg.norm(own - theirs) / np.linalg.norm(theirs)
        yield f"{name}, gradients", float(apart), 0.02
        running = [relative(ours[key], one) for key, one in model.named_buffers() if key in ours]
        if running:
            yield f"{name}, running statistics", max(running), 1e-4


def onnx(args: argparse.Namespace, folder: Path) -> Iterator[Difference]:
    import torch
    from torch import nn

    class Recurrent(nn.Module):  # type: ignore[misc]
        def __init__(self) -> None:
            super().__init__()
            self.front = nn.Sequential(nn.Conv1d(3, 8, 5), nn.BatchNorm1d(8), nn.MaxPool1d(2))
            self.memory, self.head = nn.LSTM(8, 6, batch_first=True), nn.Linear(6, 2)

        def forward(self, windows: Any) -> Any:
            return self.head(self.memory(self.front(windows).transpose(1, 2))[0].mean(1))

    warnings.simplefilter("ignore")  # The exporters have much to say about any LSTM.
    torch.manual_seed(1)
    model, time = Recurrent().eval(), np.arange(32 * 60) / 32
    in_g = np.stack([np.sin(time * 7) * time / 60, np.cos(time * 3) / 2, 1 + np.sin(time) / 9])
    (folder / "study/P").mkdir(parents=True)
    np.savetxt(folder / "study/P/arm.csv", np.c_[1.7e9 + time, in_g.T], "%.6f", ",")
    (folder / "study/study.toml").write_text(
        "timezone = 'UTC'\n[[mapping]]\nname = 'arm'\nfiles = 'arm.csv'\n"
        "time = { column = 1, unit = 's' }\n"
        "stream = [{ name = 'acc', device = 'arm', columns = '2..4', unit = 'g' }]\n"
    )
    (folder / "apply.toml").write_text(
        "extends = 'default'\n[[stage]]\nkind = 'learn'\nmodel = 'm.onnx'\nrate_hz = 32\n"
        "window_s = 2\noutputs = ['a', 'b']\nactivation = 'softmax'\n"
        "inputs = [{ device = 'arm', stream = 'acc', channels = ['x', 'y', 'z'], unit = 'g' }]\n"
    )
    windows = torch.tensor(in_g, dtype=torch.float32).unfold(1, 64, 32).transpose(0, 1)
    expected = model(windows).softmax(1).detach()
    for exporter, dynamo in ("current", True), ("older", False):
        torch.onnx.export(model, (windows[:1],), folder / "m.onnx", dynamo=dynamo, verbose=False)
        flags = "--out", folder / "results", "--pipeline", folder / "apply.toml"
        run(args.instep, "run", folder / "study", *flags)
        ours = pd.read_csv(folder / "results/P/2023-11-14.predictions.csv")[["score_a", "score_b"]]
        yield f"convolution and LSTM, {exporter} exporter", relative(ours, expected), 1e-4


PARTS = {"images": images, "c3d": c3d, "networks": networks, "onnx": onnx}


def main() -> None:
    parser = argparse.ArgumentParser(
        "cargo xtask references", description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("--instep", type=Path, required=True, help=argparse.SUPPRESS)
    parser.add_argument("--part", action="append", choices=PARTS, help="only this; may be repeated")
    parser.add_argument("--c3d", type=Path, metavar="DIR", help="a folder of real C3D files")
    args, failures = parser.parse_args(), 0
    args.learn = args.instep.with_stem("instep-learn")
    print("| Part | Compared | Difference | Allowed |\n|---|---|--:|--:|")
    for part in args.part or PARTS:
        with tempfile.TemporaryDirectory() as folder:
            for what, difference, allowed in PARTS[part](args, Path(folder)):
                print(f"| {part} | {what} | {difference:.0e} | {allowed:.0e} |", flush=True)
                failures += not difference <= allowed
    if failures:
        sys.exit(f"{failures} differences are too large.")


if __name__ == "__main__":
    main()
