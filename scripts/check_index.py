#!/usr/bin/env python3
"""Check index.csv and index.parquet against each other, the days' own facts and the page.

The tables are read with Polars and with pandas, as their users would.
It exits with 1 if anything differs, or if there is no day.
"""

import argparse
import json
import re
import sys
from pathlib import Path
from typing import Any

import pandas as pd  # type: ignore[import-untyped, unused-ignore]
import polars as pl

# Where a spreadsheet would start a formula, and the apostrophe that prevents it.
FORMULA = re.compile(r"(^|[;\t\r\n])[\s\"]*[-=+@]")
GUARD = re.compile(r"(^|[;\t\r\n])'(?=[\s\"]*[-=+@＝＋－＠])")  # noqa: RUF001


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("results", type=Path)
    results: Path = parser.parse_args().results
    table = pl.read_parquet(results / "index.parquet")
    faults = compare_with_csv(table, results) + compare_with_days(table, results)
    if pd.read_parquet(results / "index.parquet")["patient"].tolist() != table["patient"].to_list():
        faults.append("pandas and Polars read different patients from index.parquet")
    page = (results / "index.html").read_text(encoding="utf-8")
    if re.findall(r'<tr [^>]*data-verdict="(\w+)"', page) != table["verdict"].to_list():
        faults.append("index.html has other rows than index.parquet")
    print("\n".join(faults) or f"The index's {table.height} rows agree in every form.")
    return 1 if faults else 0


def compare_with_csv(table: pl.DataFrame, results: Path) -> list[str]:
    csv = pl.read_csv(results / "index.csv", schema_overrides=table.schema)
    if not csv.shape == table.shape == pd.read_csv(results / "index.csv").shape:
        return ["index.csv has another shape than index.parquet"]
    faults = []
    for name in table.columns:
        for exact, cell in zip(table[name], csv[name], strict=True):
            is_text = isinstance(cell, str)
            if is_text and FORMULA.search(cell):
                faults.append(f"index.csv: {name} holds a formula: {cell!r}")
            if (GUARD.sub(r"\1", cell) if is_text else cell) != exact:
                faults.append(f"index.csv: {name} is {cell!r}, and not {exact!r}")
    return faults


def compare_with_days(table: pl.DataFrame, results: Path) -> list[str]:
    written = table.filter(~pl.col("verdict").is_in(["no_data", "set_aside"]))
    rows = {results / row["patient"] / f"{row['date']}.h5": row for row in written.to_dicts()}
    if not rows or set(rows) != set(results.glob("*/????-??-??.h5")):
        return ["The rows are not those of the day files, or there is none"]
    faults = []
    for path, row in rows.items():
        facts = json.loads(path.with_suffix(".json").read_text(encoding="utf-8"))
        for name, value in expected_cells(facts).items():
            if row[name] != value:
                faults.append(f"{path}: {name} is {row[name]!r} in the index, and not {value!r}")
    return faults


def expected_cells(facts: dict[str, Any]) -> dict[str, Any]:
    timing = facts["timing"]
    cells = {"reference": timing["reference"], "accepted": timing["accepted"]}
    for key in "by", "at":
        cells[f"accepted_{key}"] = facts["sign_off"][key] if timing["accepted"] else None
    cells["needs_review"] = bool(timing["review"]) and timing["accepted"] is None
    cells["tolerance_s"] = timing.get("tolerance_s", 1 / 32)
    for device in timing["devices"]:
        name = device["device"]
        cells[f"{name}_verdict"] = device["verdict"]
        cells[f"{name}_median_uncertainty_s"] = device["median_uncertainty_s"]
        own = [recording for recording in facts["recordings"] if name in recording["devices"]]
        if len(own) == 1:
            cells[f"{name}_drift_ppm"] = own[0]["alignment"]["drift_ppm"]
    for stream in facts["streams"]:
        if stream["stream"] == "acc":
            not_worn_s = stream["flagged_s"].get("not_worn", 0)
            cells[f"{stream['device']}_wear_s"] = stream["recorded_s"] - not_worn_s
    return cells


if __name__ == "__main__":
    sys.exit(main())
